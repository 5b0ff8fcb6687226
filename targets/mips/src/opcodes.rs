//! The instructions. A sequence that hidden state or `$at` ties together is one opcode.

burg_backend::opcodes! {
    /// A MIPS32 instruction, or a short sequence that must stay together.
    pub enum Opcode {
        Addu:    Pure -> I32 = "addu @d, @a, @b";
        Addiu:   Pure -> I32 = "addiu @d, @a, @b";
        Subu:    Pure -> I32 = "subu @d, @a, @b";
        Mul:     Pure -> I32 = "mul @d, @a, @b";
        And:     Pure -> I32 = "and @d, @a, @b";
        Andi:    Pure -> I32 = "andi @d, @a, @b";
        Or:      Pure -> I32 = "or @d, @a, @b";
        Ori:     Pure -> I32 = "ori @d, @a, @b";
        Xor:     Pure -> I32 = "xor @d, @a, @b";
        Xori:    Pure -> I32 = "xori @d, @a, @b";
        Nor:     Pure -> I32 = "nor @d, @a, @b";
        Sll:     Pure -> I32 = "sll @d, @a, @b";
        Sllv:    Pure -> I32 = "sllv @d, @a, @b";
        Sra:     Pure -> I32 = "sra @d, @a, @b";
        Srav:    Pure -> I32 = "srav @d, @a, @b";
        Srl:     Pure -> I32 = "srl @d, @a, @b";
        Srlv:    Pure -> I32 = "srlv @d, @a, @b";
        Slt:     Pure -> I32 = "slt @d, @a, @b";
        Slti:    Pure -> I32 = "slti @d, @a, @b";
        Sltu:    Pure -> I32 = "sltu @d, @a, @b";
        Sltiu:   Pure -> I32 = "sltiu @d, @a, @b";
        Lui:     Pure -> I32 = "lui @d, @a";
        Move:    Pure -> I32 = "or @d, @a, $zero";
        Nop:     Pure = "nop";
        AddToStack: Ordered -> I32 = "addu @d, @a, @b";

        MultHi:  Pure -> I32 = "mult @a, @b\nmfhi @d";
        MultuHi: Pure -> I32 = "multu @a, @b\nmfhi @d";
        Div:     Ordered -> I32 = "div $zero, @a, @b\nteq @b, $zero, 7\nmflo @d";
        Divu:    Ordered -> I32 = "divu $zero, @a, @b\nteq @b, $zero, 7\nmflo @d";
        Rem:     Ordered -> I32 = "div $zero, @a, @b\nteq @b, $zero, 7\nmfhi @d";
        Remu:    Ordered -> I32 = "divu $zero, @a, @b\nteq @b, $zero, 7\nmfhi @d";
        DivLo:   Pure -> I32 = "div $zero, @a, @b\nmflo @d";
        DivuLo:  Pure -> I32 = "divu $zero, @a, @b\nmflo @d";
        DivHi:   Pure -> I32 = "div $zero, @a, @b\nmfhi @d";
        DivuHi:  Pure -> I32 = "divu $zero, @a, @b\nmfhi @d";
        Mult:    Flags = "mult @a, @b";
        Madd:    Flags = "madd @a, @b";
        Mflo:    Flags -> I32 = "mflo @d";

        Lb:      Ordered -> I32 = "lb @d, @b(@a)";
        Lbu:     Ordered -> I32 = "lbu @d, @b(@a)";
        Lh:      Ordered -> I32 = "lh @d, @b(@a)";
        Lhu:     Ordered -> I32 = "lhu @d, @b(@a)";
        Lw:      Ordered -> I32 = "lw @d, @b(@a)";
        Lwc1:    Ordered -> F32 = "lwc1 @d, @b(@a)";
        Ldc1:    Ordered -> F64 = "ldc1 @d, @b(@a)";
        Sb:      Ordered = "sb @c, @b(@a)";
        Sh:      Ordered = "sh @c, @b(@a)";
        Sw:      Ordered = "sw @c, @b(@a)";
        Swc1:    Ordered = "swc1 @c, @b(@a)";
        Sdc1:    Ordered = "sdc1 @c, @b(@a)";

        ConstS:  Pure -> F32 = "lui $at, %hi(@a)\nlwc1 @d, %lo(@a)($at)";
        ConstD:  Pure -> F64 = "lui $at, %hi(@a)\nldc1 @d, %lo(@a)($at)";
        AddS:    Pure -> F32 = "add.s @d, @a, @b";
        SubS:    Pure -> F32 = "sub.s @d, @a, @b";
        MulS:    Pure -> F32 = "mul.s @d, @a, @b";
        DivS:    Pure -> F32 = "div.s @d, @a, @b";
        NegS:    Pure -> F32 = "neg.s @d, @a";
        AbsS:    Pure -> F32 = "abs.s @d, @a";
        SqrtS:   Pure -> F32 = "sqrt.s @d, @a";
        AddD:    Pure -> F64 = "add.d @d, @a, @b";
        SubD:    Pure -> F64 = "sub.d @d, @a, @b";
        MulD:    Pure -> F64 = "mul.d @d, @a, @b";
        DivD:    Pure -> F64 = "div.d @d, @a, @b";
        NegD:    Pure -> F64 = "neg.d @d, @a";
        AbsD:    Pure -> F64 = "abs.d @d, @a";
        SqrtD:   Pure -> F64 = "sqrt.d @d, @a";
        MovS:    Pure -> F32 = "mov.s @d, @a";
        MovD:    Pure -> F64 = "mov.d @d, @a";
        CvtSW:   Pure -> F32 = "cvt.s.w @d, @a";
        CvtDW:   Pure -> F64 = "cvt.d.w @d, @a";
        CvtSD:   Pure -> F32 = "cvt.s.d @d, @a";
        CvtDS:   Pure -> F64 = "cvt.d.s @d, @a";
        TruncWS: Pure -> F32 = "trunc.w.s @d, @a";
        TruncWD: Pure -> F32 = "trunc.w.d @d, @a";
        Mfc1:     Pure -> I32 = "mfc1 @d, @a";
        Mfc1High: Pure -> I32 = "mfc1 @d, @A";
        Mtc1:     Pure -> F32 = "mtc1 @a, @d";
        Mtc1Pair: Pure -> F64 = "mtc1 @a, @D\nmtc1 @b, @d";
        CEqS:    Flags = "c.eq.s @a, @b";
        CLtS:    Flags = "c.olt.s @a, @b";
        CLeS:    Flags = "c.ole.s @a, @b";
        CEqD:    Flags = "c.eq.d @a, @b";
        CLtD:    Flags = "c.olt.d @a, @b";
        CLeD:    Flags = "c.ole.d @a, @b";
        IsTrue:  Flags -> I32 = "addiu @d, $zero, 1\nmovf @d, $zero, $fcc0";
        IsFalse: Flags -> I32 = "addiu @d, $zero, 1\nmovt @d, $zero, $fcc0";

        Beq:     Branch = "beq@n @a, @b, @c" | "bne@n @a, @b, @c";
        Bne:     Branch = "bne@n @a, @b, @c" | "beq@n @a, @b, @c";
        Bltz:    Branch = "bltz@n @a, @c" | "bgez@n @a, @c";
        Bgez:    Branch = "bgez@n @a, @c" | "bltz@n @a, @c";
        Blez:    Branch = "blez@n @a, @c" | "bgtz@n @a, @c";
        Bgtz:    Branch = "bgtz@n @a, @c" | "blez@n @a, @c";
        Bc1t:    Branch = "bc1t@n @c" | "bc1f@n @c";
        Bc1f:    Branch = "bc1f@n @c" | "bc1t@n @c";
        J:       Jump = "j @a";
        JrTable: Switch = "lui $at, %hi(@t-4)\nbnel @a, $zero, .+8\naddu $at, $at, @b\nlw $at, %lo(@t-4)($at)\njr $at";
        Jal:     Call = "jal @a";
        Jalr:    Call = "jalr @a";
        JrRa:    Return = "jr $ra";
        Break:   Trap = "break";

        // For position-independent code. `bal` skips the word, and leaves its address in `$ra`.
        Table:     Pure -> I32 = "or $at, $ra, $zero\nbal .+12\nnop\n.word .Laddresses-.\n\
                                  lw @d, 0($ra)\naddu @d, @d, $ra\nor $ra, $at, $zero";
        TableLw:   Pure -> I32 = "lw @d, @b(@a)";
        TableLwc1: Pure -> F32 = "lwc1 @d, @b(@a)";
        TableLdc1: Pure -> F64 = "ldc1 @d, @b(@a)";
        B:         Jump = "b @a";
        JrTableAt: Switch = "or $at, @c, $zero\nbnel @a, $zero, .+8\naddu $at, $at, @b\nlw $at, -4($at)\njr $at";

        Movn:    Pure -> I32 = "movn @d, @b, @c".tied();
        MovnS:   Pure -> F32 = "movn.s @d, @b, @c".tied();
        MovnD:   Pure -> F64 = "movn.d @d, @b, @c".tied();
        Clz:     Pure -> I32 = "clz @d, @a";
        Ulw:     Ordered -> I32 = "lwl @d, @b(@a)\nlwr @d, @b+3(@a)";
        Usw:     Ordered = "swl @c, @b(@a)\nswr @c, @b+3(@a)";
    }
}
