burg::grammar! {
    /// An imported grammar.
    pub Numbered<NumberedOp>;

    operators {
        STORE(node, node);
        LOAD(node) -> node;
        PLUS(node, node) -> node;
        TIMES(node, node) -> node;
        NUM -> node;
        type2 -> node;
    }

    start stmt;
    Reg;
    addr;
    reg2;
    stmt;

    stmt = STORE(addr, reg2) [1];             // = 1
    reg2 = LOAD(addr) [2];                    // = 2
    reg2 = PLUS(reg2, reg2) [1];              // = 3
    reg2 = PLUS(reg2, reg2) [1];              // = 4
    reg2 = PLUS(reg2, TIMES(reg2, reg2)) [3]; // = 5
    reg2 = TIMES(reg2, reg2) [3];             // = 6
    reg2 = NUM [1];
    reg2 = Reg [0];                           // = 8
    Reg = type2 [0];                          // = 9
    addr = reg2 [0];                          // = 10
    addr = PLUS(reg2, NUM) [0];               // = 11
}
