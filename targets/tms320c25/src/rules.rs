//! The instruction set. Costs are cycles; where a rule's cases differ, a usual case's.

use crate::assembler::Assembler;
use crate::chip::{Branch, Long, Memory, Plain, Shifted, Short, Update};
use crate::code::{AR1, Value, Word};
use crate::operands::{Comparand, Division, Part, Relation, Scaled, Sign, Source, Twins};

burg::grammar! {
    /// The accumulator holds a 16-bit value in its low half. What needs the high half too, such
    /// as a comparison, reads memory.
    #[require(rtg)]
    #[allow(not_dag_optimal)]
    pub(crate) C25<burg::ir::Op>(asm: &mut Assembler<'_>);

    start stmt;
    #[register] a;
    #[register] t;
    #[register] p;
    #[register] ar;
    #[memory] m: Word;
    // A constant or an address.
    long: Value;
    // A word to write, without AR1 or in any way.
    fixed: Word;
    dest: Word;
    // A word to read in any way, and one that is shifted left as it is read.
    src: Word;
    scaled: Scaled;
    // What one instruction can store.
    result: Source;

    family Logic {
        AndI16 => Twins { memory: Memory::And, immediate: Long::Andk },
        OrI16 => Twins { memory: Memory::Or, immediate: Long::Ork },
        XorI16 => Twins { memory: Memory::Xor, immediate: Long::Xork },
    }
    family Right { ShrI16 => Sign::Signed, ShrUI16 => Sign::Unsigned }
    family Divide {
        DivI16 => Division { part: Part::Quotient, sign: Sign::Signed },
        DivUI16 => Division { part: Part::Quotient, sign: Sign::Unsigned },
        RemI16 => Division { part: Part::Remainder, sign: Sign::Signed },
        RemUI16 => Division { part: Part::Remainder, sign: Sign::Unsigned },
    }
    family Compare {
        EqI16 => Relation::signed(Branch::Bz), NeI16 => Relation::signed(Branch::Bnz),
        LtI16 => Relation::signed(Branch::Blz), LeI16 => Relation::signed(Branch::Blez),
        GtI16 => Relation::signed(Branch::Bgz), GeI16 => Relation::signed(Branch::Bgez),
        LtUI16 => Relation::unsigned(Branch::Blz), LeUI16 => Relation::unsigned(Branch::Blez),
        GtUI16 => Relation::unsigned(Branch::Bgz), GeUI16 => Relation::unsigned(Branch::Bgez),
    }
    family Test {
        BranchEqI16 => Relation::signed(Branch::Bz), BranchNeI16 => Relation::signed(Branch::Bnz),
        BranchLtI16 => Relation::signed(Branch::Blz), BranchLeI16 => Relation::signed(Branch::Blez),
        BranchGtI16 => Relation::signed(Branch::Bgz), BranchGeI16 => Relation::signed(Branch::Bgez),
        BranchLtUI16 => Relation::unsigned(Branch::Blz),
        BranchLeUI16 => Relation::unsigned(Branch::Blez),
        BranchGtUI16 => Relation::unsigned(Branch::Bgz),
        BranchGeUI16 => Relation::unsigned(Branch::Bgez),
    }

    // Constants and addresses.
    long   = ConstI16(k)                            [0] => Value::Number(k as u16);
    long   = SymbolWord(at)                         [0] => Value::Data(at);
    long   = SlotWord(at)                           [0] => asm.slot(at);
    fixed  = at: long                               [0] => Word::Direct(at);
    fixed  = GetI16(v)                              [0] if asm.is_pointer(v) => asm.through(v);
    dest   = to: fixed                              [0] => to;
    dest   = ar                                     [0] => Word::Indirect(AR1);
    ar     = at: long                               [2] => asm.lrlk(AR1, at);
    ar     = x: src                                 [1] => asm.lar(AR1, x);
    ar     = AddI16(ar, ConstI16(k @ -255..=255))   [1] => asm.advance(AR1, k);
    #[commutative]
    ar     = AddI16(ar, x: m)                       [2] => asm.index(Update::AddAr0, x);
    ar     = SubI16(ar, x: m)                       [2] => asm.index(Update::SubtractAr0, x);

    // Reading memory.
    m      = GetI16(v)                              [0] => asm.get(v);
    m      = LoadWord(from: fixed)                  [0] => from;
    src    = x: m                                   [0] => x;
    src    = LoadWord(ar)                           [0] => Word::Indirect(AR1);
    scaled = x: src                                 [0] => Scaled { word: x, shift: 0 };
    scaled = ShlI16(x: src, ConstI16(k @ 0..=15))   [0] => Scaled { word: x, shift: k as u8 };
    scaled = MulI16(x: src, ConstI16(k))            [0] if k.count_ones() == 1 => Scaled { word: x, shift: k.trailing_zeros() as u8 };

    // Writing memory.
    result = a                                      [0] => Source::Accumulator(0);
    result = ShlI16(a, ConstI16(k @ 0..=7))         [0] => Source::Accumulator(k as u8);
    result = p                                      [0] => Source::Product;
    n @ m  = x: result                              [1] => asm.spill(x, n);
    stmt   = StoreWord(to: dest, x: result)         [1] => asm.store(x, to);
    stmt   = SetI16(v, x: result)                   [1] => asm.set(v, x);
    stmt   = SetI16(v, x: src)                      [1] if asm.is_pointer(v) => asm.lar(asm.pointer(v), x);
    stmt   = SetI16(v, at: long)                    [2] if asm.is_pointer(v) => asm.lrlk(asm.pointer(v), at);
    stmt   = SetI16(v, AddI16(GetI16(w), ConstI16(k @ -255..=255)))
                                                    [1] if v == w && asm.is_pointer(v) => asm.advance(asm.pointer(v), k);

    // The accumulator.
    a      = ConstI16(k @ 0..=255)                  [1] => asm.short(Short::Lack, k);
    a      = k: long                                [2] => asm.long(Long::Lalk, k);
    a      = x: scaled                              [1] => asm.load(x.word, x.shift);
    #[commutative]
    a      = AddI16(a, x: scaled)                   [1] => asm.shifted(Shifted::Add, x.word, x.shift);
    a      = AddI16(a, ConstI16(k @ 0..=255))       [1] => asm.short(Short::Addk, k);
    a      = AddI16(a, ConstI16(k @ -255..=-1))     [1] => asm.short(Short::Subk, -k);
    #[commutative]
    a      = AddI16(a, k: long)                     [2] => asm.long(Long::Adlk, k);
    a      = SubI16(a, x: scaled)                   [1] => asm.shifted(Shifted::Sub, x.word, x.shift);
    a      = SubI16(a, k: long)                     [2] => asm.long(Long::Sblk, k);
    a      = SubI16(x: scaled, a)                   [2] => asm.subtract_from(x);
    #[commutative]
    a      = op @ Logic(a, x: src)                  [1] => asm.memory(op.memory, x);
    a      = op @ Logic(a, k: long)                 [2] => asm.long(op.immediate, k);
    a      = NegI16(a)                              [1] => asm.plain(Plain::Neg);
    a      = NotI16(a)                              [1] => asm.plain(Plain::Cmpl);

    // The multiplier.
    t      = x: src                                 [1] => asm.lt(x);
    #[commutative]
    p      = MulI16(t, x: src)                      [1] => asm.memory(Memory::Mpy, x);
    p      = MulI16(t, ConstI16(k @ -4096..=4095))  [1] => asm.short(Short::Mpyk, k);
    a      = p                                      [1] => asm.product(Plain::Pac);
    #[commutative]
    a      = AddI16(a, p)                           [1] => asm.product(Plain::Apac);
    a      = SubI16(a, p)                           [1] => asm.product(Plain::Spac);

    // Shifts and division.
    a      = ShlI16(a, ConstI16(1))                 [1] => asm.plain(Plain::Sfl);
    a      = ShlI16(x: src, t)                      [1] => asm.memory(Memory::Lact, x);
    a      = sign @ Right(x: src, ConstI16(1))      [2] => asm.halve(sign, x);
    #[clobbers(a)]
    n @ m  = sign @ Right(x: src, ConstI16(k @ 1..=15)) [2] => {
        let to = asm.frame.temporary(n);
        asm.shift_right(sign, x, k as u8, to);
        to
    }
    #[clobbers(a)]
    stmt   = StoreWord(to: fixed, sign @ Right(x: src, ConstI16(k @ 1..=15)))
                                                    [2] => asm.shift_right(sign, x, k as u8, to);
    #[clobbers(a)]
    stmt   = SetI16(v, sign @ Right(x: src, ConstI16(k @ 1..=15)))
                                                    [2] if !asm.is_pointer(v) => asm.shift_right(sign, x, k as u8, asm.frame.variable(v));
    #[clobbers(a, t)]
    n @ m  = sign @ Right(x: src, count: m)         [6] => asm.shift_right_by(sign, x, count, n);
    #[clobbers(a, t, p)]
    n @ m  = op @ Divide(x: m, y: m)                [30] => asm.divide(op, x, y, n);

    // Comparisons. AR1 can reach one operand or the other.
    a      = op @ Compare(x: src, y: m)             [6] => asm.compare(op, x, Comparand::Word(y));
    a      = op @ Compare(x: m, y: src)             [6] => asm.compare(op, x, Comparand::Word(y));
    a      = op @ Compare(x: src, ConstI16(k @ 0..=255))     [5] => asm.compare(op, x, Comparand::Constant(k));
    a      = op @ Compare(x: src, ConstI16(k @ 256..=32767)) [7] => asm.compare(op, x, Comparand::Constant(k));
    #[clobbers(a)]
    stmt   = op @ Test(to, x: src, y: m)            [4] => asm.test(op, x, Comparand::Word(y), to);
    #[clobbers(a)]
    stmt   = op @ Test(to, x: m, y: src)            [4] => asm.test(op, x, Comparand::Word(y), to);
    #[clobbers(a)]
    stmt   = op @ Test(to, x: src, ConstI16(k @ 0..=255))     [4] => asm.test(op, x, Comparand::Constant(k), to);
    #[clobbers(a)]
    stmt   = op @ Test(to, x: src, ConstI16(k @ 256..=32767)) [5] => asm.test(op, x, Comparand::Constant(k), to);

    // Control.
    stmt   = Jump(to)                               [2] => asm.jump(to);
    #[clobbers(a)]
    stmt   = SwitchI16(table, x: src)               [11] => asm.switch(table, x);
    stmt   = ArgI16(x: result)                      [1] => asm.argument(x);
    #[clobbers(a, t, p, ar)]
    stmt   = Call(site)                             [2] => asm.call(site);
    stmt   = ReturnI16(a)                           [2] => asm.ret();
    stmt   = ReturnVoid                             [2] => asm.ret();
    stmt   = Trap                                   [2] => asm.trap();
}
