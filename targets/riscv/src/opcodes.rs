//! The instructions. The assembler picks the compressed form wherever one fits.

use crate::Reg;

const T5: Reg = Reg::integer(30);

burg_backend::opcodes! {
    /// An RV64GC instruction, or a short sequence that must stay together.
    pub enum Opcode {
        Add:      Pure -> I64 = "add @d, @a, @b";
        Addi:     Pure -> I64 = "addi @d, @a, @b";
        Sub:      Pure -> I64 = "sub @d, @a, @b";
        Mul:      Pure -> I64 = "mul @d, @a, @b";
        Mulh:     Pure -> I64 = "mulh @d, @a, @b";
        Mulhu:    Pure -> I64 = "mulhu @d, @a, @b";
        And:      Pure -> I64 = "and @d, @a, @b";
        Andi:     Pure -> I64 = "andi @d, @a, @b";
        Or:       Pure -> I64 = "or @d, @a, @b";
        Ori:      Pure -> I64 = "ori @d, @a, @b";
        Xor:      Pure -> I64 = "xor @d, @a, @b";
        Xori:     Pure -> I64 = "xori @d, @a, @b";
        Sll:      Pure -> I64 = "sll @d, @a, @b";
        Slli:     Pure -> I64 = "slli @d, @a, @b";
        Srl:      Pure -> I64 = "srl @d, @a, @b";
        Srli:     Pure -> I64 = "srli @d, @a, @b";
        Sra:      Pure -> I64 = "sra @d, @a, @b";
        Srai:     Pure -> I64 = "srai @d, @a, @b";
        Slt:      Pure -> I64 = "slt @d, @a, @b";
        Slti:     Pure -> I64 = "slti @d, @a, @b";
        Sltu:     Pure -> I64 = "sltu @d, @a, @b";
        Sltiu:    Pure -> I64 = "sltiu @d, @a, @b";
        Lui:      Pure -> I64 = "lui @d, @a";
        Mv:       Pure -> I64 = "mv @d, @a";

        // These read the low words of their operands, and extend the sign of their result.
        Addw:     Pure -> I32 = "addw @d, @a, @b";
        Addiw:    Pure -> I32 = "addiw @d, @a, @b";
        Subw:     Pure -> I32 = "subw @d, @a, @b";
        Mulw:     Pure -> I32 = "mulw @d, @a, @b";
        Sllw:     Pure -> I32 = "sllw @d, @a, @b";
        Slliw:    Pure -> I32 = "slliw @d, @a, @b";
        Srlw:     Pure -> I32 = "srlw @d, @a, @b";
        Srliw:    Pure -> I32 = "srliw @d, @a, @b";
        Sraw:     Pure -> I32 = "sraw @d, @a, @b";
        Sraiw:    Pure -> I32 = "sraiw @d, @a, @b";

        // The machine does not trap on a division by zero by itself.
        Div:      Ordered -> I64 = "bnez @b, 1f\nebreak\n1: div @d, @a, @b";
        Divu:     Ordered -> I64 = "bnez @b, 1f\nebreak\n1: divu @d, @a, @b";
        Rem:      Ordered -> I64 = "bnez @b, 1f\nebreak\n1: rem @d, @a, @b";
        Remu:     Ordered -> I64 = "bnez @b, 1f\nebreak\n1: remu @d, @a, @b";
        Divw:     Ordered -> I32 = "bnez @b, 1f\nebreak\n1: divw @d, @a, @b";
        Divuw:    Ordered -> I32 = "bnez @b, 1f\nebreak\n1: divuw @d, @a, @b";
        Remw:     Ordered -> I32 = "bnez @b, 1f\nebreak\n1: remw @d, @a, @b";
        Remuw:    Ordered -> I32 = "bnez @b, 1f\nebreak\n1: remuw @d, @a, @b";

        Lb:       Ordered -> I32 = "lb @d, @b(@a)";
        Lbu:      Ordered -> I32 = "lbu @d, @b(@a)";
        Lh:       Ordered -> I32 = "lh @d, @b(@a)";
        Lhu:      Ordered -> I32 = "lhu @d, @b(@a)";
        Lw:       Ordered -> I32 = "lw @d, @b(@a)";
        Lwu:      Ordered -> I64 = "lwu @d, @b(@a)";
        Ld:       Ordered -> I64 = "ld @d, @b(@a)";
        Flw:      Ordered -> F32 = "flw @d, @b(@a)";
        Fld:      Ordered -> F64 = "fld @d, @b(@a)";
        Sb:       Ordered = "sb @c, @b(@a)";
        Sh:       Ordered = "sh @c, @b(@a)";
        Sw:       Ordered = "sw @c, @b(@a)";
        Sd:       Ordered = "sd @c, @b(@a)";
        Fsw:      Ordered = "fsw @c, @b(@a)";
        Fsd:      Ordered = "fsd @c, @b(@a)";

        // Addresses and constants, relative to the program counter.
        Lla:      Pure -> I64 = "1: auipc @d, %pcrel_hi(@a)\naddi @d, @d, %pcrel_lo(1b)";
        La:       Pure -> I64 = "1: auipc @d, %got_pcrel_hi(@a)\nld @d, %pcrel_lo(1b)(@d)";
        LdAt:     Ordered -> I64 = "1: auipc @d, %pcrel_hi(@a)\nld @d, %pcrel_lo(1b)(@d)";
        FlwAt:    Ordered -> F32 = "1: auipc t6, %pcrel_hi(@a)\nflw @d, %pcrel_lo(1b)(t6)";
        FldAt:    Ordered -> F64 = "1: auipc t6, %pcrel_hi(@a)\nfld @d, %pcrel_lo(1b)(t6)";

        FaddS:    Pure -> F32 = "fadd.s @d, @a, @b";
        FsubS:    Pure -> F32 = "fsub.s @d, @a, @b";
        FmulS:    Pure -> F32 = "fmul.s @d, @a, @b";
        FdivS:    Pure -> F32 = "fdiv.s @d, @a, @b";
        FsgnjS:   Pure -> F32 = "fsgnj.s @d, @a, @b";
        FsqrtS:   Pure -> F32 = "fsqrt.s @d, @a";
        FnegS:    Pure -> F32 = "fneg.s @d, @a";
        FabsS:    Pure -> F32 = "fabs.s @d, @a";
        FmvS:     Pure -> F32 = "fmv.s @d, @a";
        FeqS:     Pure -> I32 = "feq.s @d, @a, @b";
        FltS:     Pure -> I32 = "flt.s @d, @a, @b";
        FleS:     Pure -> I32 = "fle.s @d, @a, @b";
        FcvtSW:   Pure -> F32 = "fcvt.s.w @d, @a";
        FcvtWS:   Pure -> I32 = "fcvt.w.s @d, @a, rtz";
        FcvtSWu:  Pure -> F32 = "fcvt.s.wu @d, @a";
        FcvtWuS:  Pure -> I32 = "fcvt.wu.s @d, @a, rtz";
        FcvtSL:   Pure -> F32 = "fcvt.s.l @d, @a";
        FcvtLS:   Pure -> I64 = "fcvt.l.s @d, @a, rtz";
        FcvtSLu:  Pure -> F32 = "fcvt.s.lu @d, @a";
        FcvtLuS:  Pure -> I64 = "fcvt.lu.s @d, @a, rtz";

        FaddD:    Pure -> F64 = "fadd.d @d, @a, @b";
        FsubD:    Pure -> F64 = "fsub.d @d, @a, @b";
        FmulD:    Pure -> F64 = "fmul.d @d, @a, @b";
        FdivD:    Pure -> F64 = "fdiv.d @d, @a, @b";
        FsgnjD:   Pure -> F64 = "fsgnj.d @d, @a, @b";
        FsqrtD:   Pure -> F64 = "fsqrt.d @d, @a";
        FnegD:    Pure -> F64 = "fneg.d @d, @a";
        FabsD:    Pure -> F64 = "fabs.d @d, @a";
        FmvD:     Pure -> F64 = "fmv.d @d, @a";
        FeqD:     Pure -> I32 = "feq.d @d, @a, @b";
        FltD:     Pure -> I32 = "flt.d @d, @a, @b";
        FleD:     Pure -> I32 = "fle.d @d, @a, @b";
        FcvtDW:   Pure -> F64 = "fcvt.d.w @d, @a";
        FcvtWD:   Pure -> I32 = "fcvt.w.d @d, @a, rtz";
        FcvtDWu:  Pure -> F64 = "fcvt.d.wu @d, @a";
        FcvtWuD:  Pure -> I32 = "fcvt.wu.d @d, @a, rtz";
        FcvtDL:   Pure -> F64 = "fcvt.d.l @d, @a";
        FcvtLD:   Pure -> I64 = "fcvt.l.d @d, @a, rtz";
        FcvtDLu:  Pure -> F64 = "fcvt.d.lu @d, @a";
        FcvtLuD:  Pure -> I64 = "fcvt.lu.d @d, @a, rtz";

        FcvtSD:   Pure -> F32 = "fcvt.s.d @d, @a";
        FcvtDS:   Pure -> F64 = "fcvt.d.s @d, @a";
        FmvXW:    Pure -> I32 = "fmv.x.w @d, @a";
        FmvWX:    Pure -> F32 = "fmv.w.x @d, @a";
        FmvXD:    Pure -> I64 = "fmv.x.d @d, @a";
        FmvDX:    Pure -> F64 = "fmv.d.x @d, @a";

        // A conditional move is a branch over a move.
        MvEq:     Pure -> I64 = "bne @c, @C, 1f\nmv @d, @b\n1:".tied();
        MvNe:     Pure -> I64 = "beq @c, @C, 1f\nmv @d, @b\n1:".tied();
        MvLt:     Pure -> I64 = "bge @c, @C, 1f\nmv @d, @b\n1:".tied();
        MvGe:     Pure -> I64 = "blt @c, @C, 1f\nmv @d, @b\n1:".tied();
        MvLtu:    Pure -> I64 = "bgeu @c, @C, 1f\nmv @d, @b\n1:".tied();
        MvGeu:    Pure -> I64 = "bltu @c, @C, 1f\nmv @d, @b\n1:".tied();
        FmvSNez:  Pure -> F32 = "beqz @c, 1f\nfmv.s @d, @b\n1:".tied();
        FmvDNez:  Pure -> F64 = "beqz @c, 1f\nfmv.d @d, @b\n1:".tied();

        Beq:      Branch = "beq @a, @b, @c" | "bne @a, @b, @c";
        Bne:      Branch = "bne @a, @b, @c" | "beq @a, @b, @c";
        Blt:      Branch = "blt @a, @b, @c" | "bge @a, @b, @c";
        Bge:      Branch = "bge @a, @b, @c" | "blt @a, @b, @c";
        Bltu:     Branch = "bltu @a, @b, @c" | "bgeu @a, @b, @c";
        Bgeu:     Branch = "bgeu @a, @b, @c" | "bltu @a, @b, @c";
        J:        Jump = "j @a";
        FarJ:     Jump = "1: auipc t6, %pcrel_hi(@a)\njalr zero, %pcrel_lo(1b)(t6)";
        JrTable:  Switch = "bltu @a, @b, 1f\njump @e, t6\n1: auipc t6, %pcrel_hi(@t)\naddi t6, t6, %pcrel_lo(1b)\n\
                            slli t5, @a, 2\nadd t5, t5, t6\nlw t5, 0(t5)\nadd t5, t5, t6\njr t5".clobbers(&[T5]);
        Call:     Call = "call @a@@plt";
        Jalr:     Call = "jalr @a";
        Ret:      Return = "ret";
        Ebreak:   Trap = "ebreak";
    }
}
