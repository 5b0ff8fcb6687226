//! The operators and the rules. A cost is a number of instructions.

use crate::glue::Node;
use crate::machine::{Address, Code, Condition, Instruction as I, Operand, Reg};
use cranelift_codegen::ir::ExtFuncData;
use cranelift_codegen::ir::condcodes::IntCC;

burg::grammar! {
    /// The selector.
    #[require(complete, dag_optimal)]
    pub(crate) Tiny<Op>(code: &mut Code);

    enum Ty { I8, I16, I32, I64 }
    enum Alu {
        Add, Sub, Mul, MulHigh, MulHighSigned, And, Or, Xor, Min, MinSigned, Max, MaxSigned,
        Div, DivSigned, Rem, RemSigned,
    }
    enum Shift { Left, Right, RightSigned, RotateLeft, RotateRight }
    enum Single { Neg, Not, Abs, LeadingZeros, LeadingSigns, TrailingZeros, Ones, Reverse, SwapBytes }
    enum Checked { Add, AddSigned, Sub, SubSigned, Mul, MulSigned }
    enum Fill { Zeros, Sign }
    extern enum IntCC {
        Equal, NotEqual, SignedLessThan, SignedGreaterThanOrEqual, SignedGreaterThan, SignedLessThanOrEqual,
        UnsignedLessThan, UnsignedGreaterThanOrEqual, UnsignedGreaterThan, UnsignedLessThanOrEqual,
    }

    operators {
        Read<ty: Ty> -> ty;
        Assign<ty: Ty>(ty);
        Const<ty: Ty>[i64] -> ty;
        Slot[i32] -> Ty::I64;
        Load<ty: Ty>[i32](Ty::I64) -> ty;
        LoadNarrow<fill: Fill, from: Ty, ty: Ty>[i32](Ty::I64) -> ty;
        Store<width: Ty, ty: Ty>[i32](Ty::I64, ty);
        Binary<alu: Alu, ty: Ty>(ty, ty) -> ty;
        Shifted<shift: Shift, ty: Ty, by: Ty>(ty, by) -> ty;
        Unary<single: Single, ty: Ty>(ty) -> ty;
        Overflowing<checked: Checked, ty: Ty>(ty, ty) -> (Wrapped: ty, Overflowed: Ty::I8);
        Resize<fill: Fill, from: Ty, ty: Ty>(from) -> ty;
        Compare<cond: IntCC, ty: Ty>(ty, ty) -> Ty::I8;
        Select<test: Ty, ty: Ty>(test, ty, ty) -> ty;
        Label;
        Nop;
        Jump(Ty..);
        Branch<test: Ty>(test, Ty..);
        Table(Ty::I32, Ty..);
        Call[&ExtFuncData](Ty..);
        Return(Ty..);
        Trap;
        TrapIf<test: Ty>[bool](test);
    }
    node Node<'_>;

    start stmt;
    reg: Reg;
    imm: i32;
    source: Operand;
    addr: Address;
    test: Condition;
    both: (Reg, Reg);

    imm    = Const(_, k @ i32::MIN..=i32::MAX)         [0] => k as i32;
    source = k: imm                                    [0] => Operand::Immediate(k.into());
    source = a: reg                                    [0] => Operand::Reg(a);
    addr   = base: reg                                 [0] => Address { base, offset: 0 };
    addr   = Binary(Alu::Add, Ty::I64, base: reg, k: imm) [0] => Address { base, offset: k.into() };
    addr   = Slot(offset)                              [0] => Address::in_frame(offset);
    test   = a: reg                                    [0] => Condition::is_set(a);
    test   = Compare(cond, ty, a: reg, b: source) [0] => Condition { cond, ty, a, b };

    reg  = Read as value                               [0] => value.home();
    stmt = Assign(ty, a: source) as value              [1] => code.push(I::Move { ty, to: value.home(), from: a });
    reg  = Const(ty, k)                                [1] => code.value(|to| I::Move { ty, to, from: Operand::Immediate(k) });
    reg  = Slot(offset)                                [1] => code.value(|to| I::Address { to, at: Address::in_frame(offset) });
    reg  = Load(ty, offset, at: addr)                  [1] => code.load(Fill::Zeros, (ty, ty), at.plus(offset));
    reg  = LoadNarrow(fill, from, ty, offset, at: addr) [1] => code.load(fill, (from, ty), at.plus(offset));
    stmt = Store(width, _, offset, at: addr, a: source) [1] => code.push(I::Store { width, at: at.plus(offset), from: a });

    reg  = Binary(alu, ty, a: reg, b: source)          [1] => code.value(|to| I::Binary { alu, ty, to, a, b });
    reg  = Binary(alu, ty, a: reg, #[one_use] Load(_, offset, at: addr))
        [1] => code.value(|to| I::Binary { alu, ty, to, a, b: Operand::Memory(at.plus(offset)) });
    stmt = Store(width, ty, offset, at: addr, #[one_use] Binary(alu, _, #[one_use] Load(_, old, at), b: source))
        [1] if width == ty && offset == old => code.push(I::Update { alu, ty, at: at.plus(offset), b });
    reg  = Shifted(shift, ty, a: reg, by: source)      [1] => code.value(|to| I::Shift { shift, ty, to, a, by });
    reg  = Unary(single, ty, a: reg)                   [1] => code.value(|to| I::Unary { single, ty, to, a });
    reg  = Resize(fill, from, ty, a: reg)              [1] => code.value(|to| I::Resize { fill, from, ty, to, a });
    reg  = Compare(cond, ty, a: reg, b: source)        [1] => code.value(|to| I::Set { to, test: Condition { cond, ty, a, b } });
    reg  = Select(when: test, a: reg, b: reg)          [1] => code.value(|to| I::Select { to, test: when, a, b });
    both = Overflowing(checked, ty, a: reg, b: source) [1] => code.checked(checked, ty, a, b);
    reg  = Wrapped(results: both)                      [0] => results.0;
    reg  = Overflowed(results: both)                   [0] => results.1;

    stmt = Label as block                              [0] => code.label(block.block());
    stmt = Nop                                         [0];
    stmt = Jump(arguments: reg..) as jump              [1] => { let edges = code.edges(jump.targets(), arguments); code.push(I::Jump { edges }) }
    stmt = Branch(when: test, arguments: reg..) as branch
        [1] => { let edges = code.edges(branch.targets(), arguments); code.push(I::Branch { test: when, edges }) }
    stmt = Table(index: reg, arguments: reg..) as table
        [1] => { let edges = code.edges(table.targets(), arguments); code.push(I::Table { index, edges }) }
    stmt = Call(callee, arguments: reg..) as call      [1] => code.call(callee, arguments, call.result_homes());
    stmt = Return(results: reg..)                      [1] => { let results = code.list(results); code.push(I::Return { results }) }
    stmt = Trap                                        [1] => code.push(I::Trap);
    stmt = TrapIf(_, wanted, when: test)               [1] => code.push(I::TrapIf { test: when, wanted });
}
