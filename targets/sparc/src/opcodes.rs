//! The instructions. A sequence that `%y`, `%g1` or the word at `%fp-8` ties together is one opcode.

burg_backend::opcodes! {
    /// A SPARC V8 instruction, or a short sequence that must stay together.
    pub enum Opcode {
        Add:     Pure -> I32 = "add @a, @b, @d";
        Sub:     Pure -> I32 = "sub @a, @b, @d";
        Smul:    Pure -> I32 = "smul @a, @b, @d";
        And:     Pure -> I32 = "and @a, @b, @d";
        Or:      Pure -> I32 = "or @a, @b, @d";
        Xor:     Pure -> I32 = "xor @a, @b, @d";
        Xnor:    Pure -> I32 = "xnor @a, @b, @d";
        Sll:     Pure -> I32 = "sll @a, @b, @d";
        Sra:     Pure -> I32 = "sra @a, @b, @d";
        Srl:     Pure -> I32 = "srl @a, @b, @d";
        Sethi:   Pure -> I32 = "sethi @a, @d";
        Mov:     Pure -> I32 = "mov @a, @d";
        Nop:     Pure = "nop";

        SmulY:   Pure -> I32 = "smul @a, @b, %g0\nrd %y, @d";
        UmulY:   Pure -> I32 = "umul @a, @b, %g0\nrd %y, @d";
        Sdiv:    Ordered -> I32 = "sra @a, 31, %g1\nwr %g1, %g0, %y\nnop\nnop\nnop\nsdiv @a, @b, @d";
        Udiv:    Ordered -> I32 = "wr %g0, %g0, %y\nnop\nnop\nnop\nudiv @a, @b, @d";

        Cmp:     Flags = "cmp @a, @b";
        Btst:    Flags = "andcc @a, @b, %g0";
        CmpHigh: Flags = "subxcc @a, @b, %g0";
        LessCarry: Flags -> I32 = "subx @a, 0, @d";
        IsCarry: Flags -> I32 = "addx %g0, 0, @d";
        NoCarry: Flags -> I32 = "subx %g0, -1, @d";
        IsL:     Flags -> I32 = "bl,a .+12\nmov 1, @d\nmov 0, @d";
        IsLe:    Flags -> I32 = "ble,a .+12\nmov 1, @d\nmov 0, @d";
        IsG:     Flags -> I32 = "bg,a .+12\nmov 1, @d\nmov 0, @d";
        IsGe:    Flags -> I32 = "bge,a .+12\nmov 1, @d\nmov 0, @d";

        Ldsb:    Ordered -> I32 = "ldsb [@a+@b], @d";
        Ldub:    Ordered -> I32 = "ldub [@a+@b], @d";
        Ldsh:    Ordered -> I32 = "ldsh [@a+@b], @d";
        Lduh:    Ordered -> I32 = "lduh [@a+@b], @d";
        Ld:      Ordered -> I32 = "ld [@a+@b], @d";
        Ldf:     Ordered -> F32 = "ld [@a+@b], @d";
        Lddf:    Ordered -> F64 = "ldd [@a+@b], @d";
        Stb:     Ordered = "stb @c, [@a+@b]";
        Sth:     Ordered = "sth @c, [@a+@b]";
        St:      Ordered = "st @c, [@a+@b]";
        Stdf:    Ordered = "std @c, [@a+@b]";

        ConstS:  Pure -> F32 = "sethi %hi(@a), %g1\nld [%g1+%lo(@a)], @d";
        ConstD:  Pure -> F64 = "sethi %hi(@a), %g1\nldd [%g1+%lo(@a)], @d";
        Fadds:   Pure -> F32 = "fadds @a, @b, @d";
        Fsubs:   Pure -> F32 = "fsubs @a, @b, @d";
        Fmuls:   Pure -> F32 = "fmuls @a, @b, @d";
        Fdivs:   Pure -> F32 = "fdivs @a, @b, @d";
        Fnegs:   Pure -> F32 = "fnegs @a, @d";
        Fabss:   Pure -> F32 = "fabss @a, @d";
        Fmovs:   Pure -> F32 = "fmovs @a, @d";
        Fsqrts:  Pure -> F32 = "fsqrts @a, @d";
        Faddd:   Pure -> F64 = "faddd @a, @b, @d";
        Fsubd:   Pure -> F64 = "fsubd @a, @b, @d";
        Fmuld:   Pure -> F64 = "fmuld @a, @b, @d";
        Fdivd:   Pure -> F64 = "fdivd @a, @b, @d";
        Fsqrtd:  Pure -> F64 = "fsqrtd @a, @d";
        NegPair: Pure -> F64 = "fnegs @a, @d\nfmovs @A, @D";
        AbsPair: Pure -> F64 = "fabss @a, @d\nfmovs @A, @D";
        MovPair: Pure -> F64 = "fmovs @a, @d\nfmovs @A, @D";
        Fitos:   Pure -> F32 = "fitos @a, @d";
        Fitod:   Pure -> F64 = "fitod @a, @d";
        Fdtos:   Pure -> F32 = "fdtos @a, @d";
        Fstod:   Pure -> F64 = "fstod @a, @d";
        Fstoi:   Pure -> F32 = "fstoi @a, @d";
        Fdtoi:   Pure -> F32 = "fdtoi @a, @d";
        ToWord:    Pure -> I32 = "st @a, [%fp-8]\nld [%fp-8], @d";
        ToLowWord: Pure -> I32 = "st @A, [%fp-8]\nld [%fp-8], @d";
        FromWord:  Pure -> F32 = "st @a, [%fp-8]\nld [%fp-8], @d";
        FromWords: Pure -> F64 = "st @a, [%fp-8]\nst @b, [%fp-4]\nldd [%fp-8], @d";
        Fcmps:   Flags = "fcmps @a, @b\nnop";
        Fcmpd:   Flags = "fcmpd @a, @b\nnop";
        IsFe:    Flags -> I32 = "fbe,a .+12\nmov 1, @d\nmov 0, @d";
        IsFne:   Flags -> I32 = "fbne,a .+12\nmov 1, @d\nmov 0, @d";
        IsFl:    Flags -> I32 = "fbl,a .+12\nmov 1, @d\nmov 0, @d";
        IsFle:   Flags -> I32 = "fble,a .+12\nmov 1, @d\nmov 0, @d";
        IsFg:    Flags -> I32 = "fbg,a .+12\nmov 1, @d\nmov 0, @d";
        IsFge:   Flags -> I32 = "fbge,a .+12\nmov 1, @d\nmov 0, @d";

        Be:      Branch = "be@n @c" | "bne@n @c";
        Bne:     Branch = "bne@n @c" | "be@n @c";
        Bl:      Branch = "bl@n @c" | "bge@n @c";
        Ble:     Branch = "ble@n @c" | "bg@n @c";
        Bg:      Branch = "bg@n @c" | "ble@n @c";
        Bge:     Branch = "bge@n @c" | "bl@n @c";
        Blu:     Branch = "blu@n @c" | "bgeu@n @c";
        Bleu:    Branch = "bleu@n @c" | "bgu@n @c";
        Bgu:     Branch = "bgu@n @c" | "bleu@n @c";
        Bgeu:    Branch = "bgeu@n @c" | "blu@n @c";
        Fbe:     Branch = "fbe@n @c" | "fbne@n @c";
        Fbne:    Branch = "fbne@n @c" | "fbe@n @c";
        Fbl:     Branch = "fbl@n @c" | "fbuge@n @c";
        Fble:    Branch = "fble@n @c" | "fbug@n @c";
        Fbg:     Branch = "fbg@n @c" | "fbule@n @c";
        Fbge:    Branch = "fbge@n @c" | "fbul@n @c";
        Ba:      Jump = "ba @a";
        Jmp:     Jump = "sethi %hi(@a), %g1\njmp %g1+%lo(@a)";
        JmpTable: Switch = "sll @a, 2, %g1\nbgeu,a .+8\nmov -4, %g1\nsethi %hi(@t), %o7\n\
                            add %o7, %g1, %g1\nld [%g1+%lo(@t)], %g1\njmp %g1";
        Call:    Call = "call @a";
        Ret:     Return = "ret";
        Save:    Ordered -> I32 = "save @a, @b, @d";
        Restore: Ordered = "restore";
        Unimp:   Trap = "unimp 0";
        Retl:    Return = "retl";

        // For results in memory.
        ResultSize:  Flags = "unimp @a";
        RetPastSize: Return = "jmp %i7+12";

        // For position-independent code. `call` leaves its own address in `%o7`.
        Table:      Pure -> I32 = "sethi %pc22(.Laddresses-4), @d\ncall .+8\n\
                                   add @d, %pc10(.Laddresses+4), @d\nadd @d, %o7, @d";
        TableLd:    Pure -> I32 = "ld [@a+@b], @d";
        TableLdf:   Pure -> F32 = "ld [@a+@b], @d";
        TableLddf:  Pure -> F64 = "ldd [@a+@b], @d";
        JmpTableAt: Switch = "sll @a, 2, %g1\nbgeu,a .+8\nmov -4, %g1\nld [@c+%g1], %g1\njmp %g1";

        // Conditional moves. A branch that is not taken annuls the move in its slot.
        MovE:    Flags -> I32 = "be,a .+8\nmov @b, @d".tied();
        MovNe:   Flags -> I32 = "bne,a .+8\nmov @b, @d".tied();
        MovL:    Flags -> I32 = "bl,a .+8\nmov @b, @d".tied();
        MovLe:   Flags -> I32 = "ble,a .+8\nmov @b, @d".tied();
        MovG:    Flags -> I32 = "bg,a .+8\nmov @b, @d".tied();
        MovGe:   Flags -> I32 = "bge,a .+8\nmov @b, @d".tied();
        MovLu:   Flags -> I32 = "blu,a .+8\nmov @b, @d".tied();
        MovLeu:  Flags -> I32 = "bleu,a .+8\nmov @b, @d".tied();
        MovGu:   Flags -> I32 = "bgu,a .+8\nmov @b, @d".tied();
        MovGeu:  Flags -> I32 = "bgeu,a .+8\nmov @b, @d".tied();
        FmovsNe: Flags -> F32 = "bne,a .+8\nfmovs @b, @d".tied();
        MovPairNe: Flags -> F64 = "be .+16\nnop\nfmovs @b, @d\nfmovs @B, @D".tied();
    }
}
