burg::grammar! {
    Toy;
    start stmt;
    reg;
    addr;

    stmt = Store(adr, reg)  [1];
    reg  = Laod(addr)       [1];
    reg  = Fetch(addr)      [1];
    reg  = Add(reg, number) [1];
    regs = Const            [1];
    reg  = reg(addr)        [1];
    Const = reg             [1];
    addr = reg              [0];
}

// The selector exists in spite of its errors, so this adds none.
fn main() {
    let _ = (Toy::new(), ToyGoal::Addr);
}
