//! The instructions, in AT&T syntax. Any of them may overwrite the flags, except the moves.

use crate::machine::{R10, R11, RAX, RCX, RDX};

burg_backend::opcodes! {
    /// An x86-64 instruction, or a short sequence that must stay together.
    pub enum Opcode {
        // Two-address arithmetic. The second operand is a register, an immediate or memory.
        Addl:       Pure -> I32 = "addl @4b, @4d".tied();
        Addq:       Pure -> I64 = "addq @8b, @8d".tied();
        Subl:       Pure -> I32 = "subl @4b, @4d".tied();
        Subq:       Pure -> I64 = "subq @8b, @8d".tied();
        Andl:       Pure -> I32 = "andl @4b, @4d".tied();
        Andq:       Pure -> I64 = "andq @8b, @8d".tied();
        Orl:        Pure -> I32 = "orl @4b, @4d".tied();
        Orq:        Pure -> I64 = "orq @8b, @8d".tied();
        Xorl:       Pure -> I32 = "xorl @4b, @4d".tied();
        Xorq:       Pure -> I64 = "xorq @8b, @8d".tied();
        Imull:      Pure -> I32 = "imull @4b, @4d".tied();
        Imulq:      Pure -> I64 = "imulq @8b, @8d".tied();
        Negl:       Pure -> I32 = "negl @4d".tied();
        Negq:       Pure -> I64 = "negq @8d".tied();
        Notl:       Pure -> I32 = "notl @4d".tied();
        Notq:       Pure -> I64 = "notq @8d".tied();
        ImullBy:    Pure -> I32 = "imull @4b, @4a, @4d";
        ImulqBy:    Pure -> I64 = "imulq @8b, @8a, @8d";
        Leal:       Pure -> I32 = "leal @a, @4d";
        Leaq:       Pure -> I64 = "leaq @a, @8d";

        // Read, modify and write memory.
        AddlTo:     Ordered = "addl @4b, @a";
        AddqTo:     Ordered = "addq @8b, @a";
        SublTo:     Ordered = "subl @4b, @a";
        SubqTo:     Ordered = "subq @8b, @a";
        AndlTo:     Ordered = "andl @4b, @a";
        AndqTo:     Ordered = "andq @8b, @a";
        OrlTo:      Ordered = "orl @4b, @a";
        OrqTo:      Ordered = "orq @8b, @a";
        XorlTo:     Ordered = "xorl @4b, @a";
        XorqTo:     Ordered = "xorq @8b, @a";

        // Shifts and rotations, by an immediate or by `%cl`.
        Shll:       Pure -> I32 = "shll @1b, @4d".tied();
        ShllCl:     Pure -> I32 = "shll @1b, @4d".tied().operand_in(1, RCX);
        Shlq:       Pure -> I64 = "shlq @1b, @8d".tied();
        ShlqCl:     Pure -> I64 = "shlq @1b, @8d".tied().operand_in(1, RCX);
        Sarl:       Pure -> I32 = "sarl @1b, @4d".tied();
        SarlCl:     Pure -> I32 = "sarl @1b, @4d".tied().operand_in(1, RCX);
        Sarq:       Pure -> I64 = "sarq @1b, @8d".tied();
        SarqCl:     Pure -> I64 = "sarq @1b, @8d".tied().operand_in(1, RCX);
        Shrl:       Pure -> I32 = "shrl @1b, @4d".tied();
        ShrlCl:     Pure -> I32 = "shrl @1b, @4d".tied().operand_in(1, RCX);
        Shrq:       Pure -> I64 = "shrq @1b, @8d".tied();
        ShrqCl:     Pure -> I64 = "shrq @1b, @8d".tied().operand_in(1, RCX);
        Roll:       Pure -> I32 = "roll @1b, @4d".tied();
        RollCl:     Pure -> I32 = "roll @1b, @4d".tied().operand_in(1, RCX);
        Rolq:       Pure -> I64 = "rolq @1b, @8d".tied();
        RolqCl:     Pure -> I64 = "rolq @1b, @8d".tied().operand_in(1, RCX);
        Rorl:       Pure -> I32 = "rorl @1b, @4d".tied();
        RorlCl:     Pure -> I32 = "rorl @1b, @4d".tied().operand_in(1, RCX);
        Rorq:       Pure -> I64 = "rorq @1b, @8d".tied();
        RorqCl:     Pure -> I64 = "rorq @1b, @8d".tied().operand_in(1, RCX);

        // These work on `%rdx` and `%rax`.
        Idivl:      Ordered -> I32 = "cltd\nidivl @4b".operand_in(0, RAX).result_in(RAX).clobbers(&[RDX]);
        IdivlRest:  Ordered -> I32 = "cltd\nidivl @4b".operand_in(0, RAX).result_in(RDX).clobbers(&[RAX]);
        Divl:       Ordered -> I32 = "xorl %edx, %edx\ndivl @4b".operand_in(0, RAX).result_in(RAX).clobbers(&[RDX]);
        DivlRest:   Ordered -> I32 = "xorl %edx, %edx\ndivl @4b".operand_in(0, RAX).result_in(RDX).clobbers(&[RAX]);
        Idivq:      Ordered -> I64 = "cqto\nidivq @8b".operand_in(0, RAX).result_in(RAX).clobbers(&[RDX]);
        IdivqRest:  Ordered -> I64 = "cqto\nidivq @8b".operand_in(0, RAX).result_in(RDX).clobbers(&[RAX]);
        Divq:       Ordered -> I64 = "xorl %edx, %edx\ndivq @8b".operand_in(0, RAX).result_in(RAX).clobbers(&[RDX]);
        DivqRest:   Ordered -> I64 = "xorl %edx, %edx\ndivq @8b".operand_in(0, RAX).result_in(RDX).clobbers(&[RAX]);
        ImulqHigh:  Pure -> I64 = "imulq @8b".operand_in(0, RAX).result_in(RDX).clobbers(&[RAX]);
        MulqHigh:   Pure -> I64 = "mulq @8b".operand_in(0, RAX).result_in(RDX).clobbers(&[RAX]);

        // The position of the highest or the lowest one, or the second operand if there is none.
        Bsrl:       Pure -> I32 = "bsrl @4a, @4d\ncmovel @4b, @4d";
        Bsrq:       Pure -> I64 = "bsrq @8a, @8d\ncmoveq @8b, @8d";
        Bsfl:       Pure -> I32 = "bsfl @4a, @4d\ncmovel @4b, @4d";
        Bsfq:       Pure -> I64 = "bsfq @8a, @8d\ncmoveq @8b, @8d";

        // Moves. Whatever writes 32 bits of a register clears the rest.
        Zero:       Pure -> I64 = "xorl @4d, @4d";
        Movl:       Pure -> I32 = "movl @4a, @4d";
        Movq:       Pure -> I64 = "movq @8a, @8d";
        Movabsq:    Pure -> I64 = "movabsq @8a, @8d";
        Movzbl:     Pure -> I32 = "movzbl @1a, @4d";
        Movsbl:     Pure -> I32 = "movsbl @1a, @4d";
        Movzwl:     Pure -> I32 = "movzwl @2a, @4d";
        Movswl:     Pure -> I32 = "movswl @2a, @4d";
        Movslq:     Pure -> I64 = "movslq @4a, @8d";
        MovbTo:     Ordered = "movb @1b, @a";
        MovwTo:     Ordered = "movw @2b, @a";
        MovlTo:     Ordered = "movl @4b, @a";
        MovqTo:     Ordered = "movq @8b, @a";
        FromGot:    Pure -> I64 = "movq @a@@GOTPCREL(%rip), @d";

        // The pipeline gives the address of a place in the frame as two operands.
        ReloadQ:    Ordered -> I64 = "movq @b(@a), @d";
        SpillQ:     Ordered = "movq @c, @b(@a)";
        ReloadSs:   Ordered -> F32 = "movss @b(@a), @d";
        SpillSs:    Ordered = "movss @c, @b(@a)";
        ReloadSd:   Ordered -> F64 = "movsd @b(@a), @d";
        SpillSd:    Ordered = "movsd @c, @b(@a)";

        Cmpb:       Flags = "cmpb @1b, @1a";
        Cmpl:       Flags = "cmpl @4b, @4a";
        Cmpq:       Flags = "cmpq @8b, @8a";
        Testl:      Flags = "testl @4b, @4a";
        Testq:      Flags = "testq @8b, @8a";
        Sete:       Flags -> I32 = "sete @1d\nmovzbl @1d, @4d";
        Setne:      Flags -> I32 = "setne @1d\nmovzbl @1d, @4d";
        Setl:       Flags -> I32 = "setl @1d\nmovzbl @1d, @4d";
        Setle:      Flags -> I32 = "setle @1d\nmovzbl @1d, @4d";
        Setg:       Flags -> I32 = "setg @1d\nmovzbl @1d, @4d";
        Setge:      Flags -> I32 = "setge @1d\nmovzbl @1d, @4d";
        Setb:       Flags -> I32 = "setb @1d\nmovzbl @1d, @4d";
        Setbe:      Flags -> I32 = "setbe @1d\nmovzbl @1d, @4d";
        Seta:       Flags -> I32 = "seta @1d\nmovzbl @1d, @4d";
        Setae:      Flags -> I32 = "setae @1d\nmovzbl @1d, @4d";
        Cmove:      Flags -> I64 = "cmoveq @8b, @8d".tied();
        Cmovne:     Flags -> I64 = "cmovneq @8b, @8d".tied();
        Cmovl:      Flags -> I64 = "cmovlq @8b, @8d".tied();
        Cmovle:     Flags -> I64 = "cmovleq @8b, @8d".tied();
        Cmovg:      Flags -> I64 = "cmovgq @8b, @8d".tied();
        Cmovge:     Flags -> I64 = "cmovgeq @8b, @8d".tied();
        Cmovb:      Flags -> I64 = "cmovbq @8b, @8d".tied();
        Cmovbe:     Flags -> I64 = "cmovbeq @8b, @8d".tied();
        Cmova:      Flags -> I64 = "cmovaq @8b, @8d".tied();
        Cmovae:     Flags -> I64 = "cmovaeq @8b, @8d".tied();
        Je:         Branch = "je @c" | "jne @c";
        Jne:        Branch = "jne @c" | "je @c";
        Jl:         Branch = "jl @c" | "jge @c";
        Jle:        Branch = "jle @c" | "jg @c";
        Jg:         Branch = "jg @c" | "jle @c";
        Jge:        Branch = "jge @c" | "jl @c";
        Jb:         Branch = "jb @c" | "jae @c";
        Jbe:        Branch = "jbe @c" | "ja @c";
        Ja:         Branch = "ja @c" | "jbe @c";
        Jae:        Branch = "jae @c" | "jb @c";

        // Floats. An operand in no order sets the parity flag, along with those of `e` and `b`.
        Addss:      Pure -> F32 = "addss @b, @d".tied();
        Subss:      Pure -> F32 = "subss @b, @d".tied();
        Mulss:      Pure -> F32 = "mulss @b, @d".tied();
        Divss:      Pure -> F32 = "divss @b, @d".tied();
        Cmpeqss:    Pure -> F32 = "cmpeqss @b, @d".tied();
        Cmpneqss:   Pure -> F32 = "cmpneqss @b, @d".tied();
        Andps:      Pure -> F32 = "andps @b, @d".tied();
        Xorps:      Pure -> F32 = "xorps @b, @d".tied();
        Sqrtss:     Pure -> F32 = "sqrtss @d, @d".tied();
        Cvtsd2ss:   Pure -> F32 = "cvtsd2ss @a, @d";
        Movaps:     Pure -> F32 = "movaps @a, @d";
        Movss:      Ordered -> F32 = "movss @a, @d";
        MovssTo:    Ordered = "movss @b, @a";
        ConstS:     Pure -> F32 = "movss @a(%rip), @d";
        ZeroS:      Pure -> F32 = "xorps @d, @d";
        Ucomiss:    Flags = "ucomiss @b, @a";
        MovapsIfNe: Flags -> F32 = "je 1f\nmovaps @b, @d\n1:".tied();
        Cvtsi2ssl:  Pure -> F32 = "xorps @d, @d\ncvtsi2ssl @4a, @d";
        Cvttss2sil: Pure -> I32 = "cvttss2si @a, @4d";
        Cvtsi2ssq:  Pure -> F32 = "xorps @d, @d\ncvtsi2ssq @8a, @d";
        Cvttss2siq: Pure -> I64 = "cvttss2si @a, @8d";

        Addsd:      Pure -> F64 = "addsd @b, @d".tied();
        Subsd:      Pure -> F64 = "subsd @b, @d".tied();
        Mulsd:      Pure -> F64 = "mulsd @b, @d".tied();
        Divsd:      Pure -> F64 = "divsd @b, @d".tied();
        Cmpeqsd:    Pure -> F64 = "cmpeqsd @b, @d".tied();
        Cmpneqsd:   Pure -> F64 = "cmpneqsd @b, @d".tied();
        Andpd:      Pure -> F64 = "andpd @b, @d".tied();
        Xorpd:      Pure -> F64 = "xorpd @b, @d".tied();
        Sqrtsd:     Pure -> F64 = "sqrtsd @d, @d".tied();
        Cvtss2sd:   Pure -> F64 = "cvtss2sd @a, @d";
        Movapd:     Pure -> F64 = "movaps @a, @d";
        Movsd:      Ordered -> F64 = "movsd @a, @d";
        MovsdTo:    Ordered = "movsd @b, @a";
        ConstD:     Pure -> F64 = "movsd @a(%rip), @d";
        ZeroD:      Pure -> F64 = "xorps @d, @d";
        Ucomisd:    Flags = "ucomisd @b, @a";
        MovapdIfNe: Flags -> F64 = "je 1f\nmovaps @b, @d\n1:".tied();
        Cvtsi2sdl:  Pure -> F64 = "xorps @d, @d\ncvtsi2sdl @4a, @d";
        Cvttsd2sil: Pure -> I32 = "cvttsd2si @a, @4d";
        Cvtsi2sdq:  Pure -> F64 = "xorps @d, @d\ncvtsi2sdq @8a, @d";
        Cvttsd2siq: Pure -> I64 = "cvttsd2si @a, @8d";

        MovdOut:    Pure -> I32 = "movd @a, @4d";
        MovdIn:     Pure -> F32 = "movd @4a, @d";
        MovqOut:    Pure -> I64 = "movq @a, @8d";
        MovqIn:     Pure -> F64 = "movq @8a, @d";
        JeOrdered:  Branch = "jp 1f\nje @c\n1:" | "jp @c\njne @c";
        JneOrUnordered: Branch = "jp @c\njne @c" | "jp 1f\nje @c\n1:";

        Jmp:        Jump = "jmp @a";
        JmpTable:   Switch = "cmpl @4b, @4a\njae @e\nleaq @t(%rip), %r11\nmovslq (%r11,@a,4), %r10\n\
                                  addq %r11, %r10\njmp *%r10".clobbers(&[R10, R11]);
        Call:       Call = "call @a@@PLT";
        CallAt:     Call = "call *@a";
        // `%al` bounds the number of floating-point registers that a variadic callee is given.
        VariadicCall: Call = "movl $8, %eax\ncall @a@@PLT";
        VariadicCallAt: Call = "movl $8, %eax\ncall *@a";
        Ret:        Return = "ret";
        Ud2:        Trap = "ud2";
    }
}
