// Enough of burg's IR for examples/gcd.ir.
mod select {
    burg::grammar! {
        #[require(dag_optimal)]
        pub Gcd(out: &mut String);
        start stmt;
        reg;

        reg  = Get                             [0];
        reg  = Const                           [1];
        reg  = RemU(reg, reg)                  [2];
        stmt = Set(reg)                        [1];
        stmt = Return(reg)                     [1];
        stmt = (BranchEq | BranchNe)(reg, reg) [1];
        stmt = BranchEq(reg, Const(1..=9))     [1];
        stmt = BranchNe(reg, Const(k))         [1] if k == 0 && "\"" != "\\" => out.push('z');
    }
}
