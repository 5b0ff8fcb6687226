//! Two machines over one IR. An instruction costs 2, and a memory operand or an index 1 more.

burg::grammar! {
    /// A load-store machine.
    #[require(complete, dag_optimal)]
    #[extensible(extend_load_store)]
    pub LoadStore<Op>(code: &mut crate::contest::code::Code);

    use crate::contest::code::{Address, FRAME, GLOBALS, NO_REG};

    operators {
        Num[i64] -> v; Local[i32] -> v; Global -> v; Label;
        Load(v) -> v; LoadNarrow(v) -> v; Store(v, v); StoreNarrow(v, v);
        Add(v, v) -> v; Sub(v, v) -> v; Mul(v, v) -> v; Div(v, v) -> v;
        And(v, v) -> v; Or(v, v) -> v; Xor(v, v) -> v; Shl(v, v) -> v; Shr(v, v) -> v;
        Neg(v) -> v; Not(v) -> v; Convert(v) -> v; Retype(v) -> v;
        IfEqual(v, v); IfUnequal(v, v); IfLess(v, v); IfGreater(v, v);
        Jump(v); Arg(v); Call(v) -> v; Return(v);
    }
    start stmt;
    reg: crate::contest::code::Reg;
    addr: crate::contest::code::Address;
    imm: i32;

    family Loads { Load, LoadNarrow }
    family Stores { Store, StoreNarrow }
    family Alu { Add, Sub, Mul, Div, And, Or, Xor, Shl, Shr }
    family Branch { IfEqual, IfUnequal, IfLess, IfGreater }

    imm  = Num(k @ -32768..=32767)        [0] => k as i32;
    addr = base: reg                      [0] => Address::new(base, 0);
    addr = Add(base: reg, k: imm)         [0] => Address::new(base, k);
    addr = Local(k)                       [0] => Address::new(FRAME, k);
    addr = Global                         [0] => Address::new(GLOBALS, 0);

    reg  = Num(k)                         [2] => code.immediate(Op::Num, NO_REG, k as i32);
    reg  = Local(k)                       [2] => code.immediate(Op::Add, FRAME, k);
    reg  = Global                         [2] => code.immediate(Op::Add, GLOBALS, 0);
    reg  = op @ Loads(at: addr)           [2] => code.memory(op, NO_REG, at);
    reg  = op @ Alu(a: reg, b: reg)       [2] => code.registers(op, a, b);
    reg  = op @ Alu(a: reg, k: imm)       [2] => code.immediate(op, a, k);
    reg  = Mul(a: reg, Num(k))            [1] if k.count_ones() == 1 => code.immediate(Op::Shl, a, k.trailing_zeros() as i32);
    reg  = op @ (Neg | Not | Convert | Call)(a: reg) [2] => code.registers(op, a, NO_REG);
    reg  = Call(Global)                   [2] => code.immediate(Op::Call, NO_REG, 0);
    reg  = Retype(a: reg)                 [0] => a;

    stmt = reg                            [0];
    stmt = op @ Stores(at: addr, a: reg)  [2] => _ = code.memory(op, a, at);
    stmt = op @ Branch(a: reg, b: reg)    [2] => _ = code.registers(op, a, b);
    stmt = op @ (Jump | Arg | Return)(a: reg) [2] => _ = code.registers(op, a, NO_REG);
    stmt = Jump(Global)                   [2] => _ = code.immediate(Op::Jump, NO_REG, 0);
    stmt = Label                          [0] => _ = code.immediate(Op::Label, NO_REG, 0);
}

extend_load_store! {
    /// The same, with memory operands and scaled indices. Its patterns go four levels down.
    #[require(complete)]
    #[allow(not_dag_optimal, folded_cost)]
    pub MemoryOperands<Op>(code: &mut crate::contest::code::Code);

    use crate::contest::code::{Address, NO_REG};

    index: (crate::contest::code::Reg, u8);

    index = Shl(a: reg, Num(k @ 1..=3))           [0] => (a, k as u8);
    addr  = Add(i: index, base: reg)              [1] => Address::indexed(base, i, 0);
    addr  = Add(Add(i: index, base: reg), k: imm) [1] => Address::indexed(base, i, k);
    reg   = op @ Alu(a: reg, Load(at: addr))      [3] => code.memory(op, a, at);
    stmt  = op @ Stores(at: addr, k: imm)         [2] => _ = code.immediate_and_memory(op, k, at);
    stmt  = op @ Branch(a: reg, k: imm)           [2] => _ = code.immediate(op, a, k);
    stmt  = op @ Branch(a: reg, Load(at: addr))   [3] => _ = code.memory(op, a, at);
    stmt  = op @ Branch(Load(at: addr), k: imm)   [3] => _ = code.immediate_and_memory(op, k, at);
    stmt  = Arg(k: imm)                           [2] => _ = code.immediate(Op::Arg, NO_REG, k);
    stmt  = Arg(Load(at: addr))                   [3] => _ = code.memory(Op::Arg, NO_REG, at);
}
