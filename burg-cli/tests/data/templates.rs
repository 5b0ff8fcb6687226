burg::grammar! {
    /// An imported grammar.
    #[allow(underivable)]
    pub Templates<TemplatesOp>;

    operators {
        STORE(node, node);
        LOAD(node) -> node;
        PLUS(node, node) -> node;
        TIMES(node, node) -> node;
        NUM -> node;
        type2 -> node;
    }

    start stmt;
    addr;
    reg;
    small;
    stmt;

    stmt = STORE(addr, reg) [1]; // "st %1,[%0]\n"
    reg = type2 [0];             // "# in a register\n"
    reg = LOAD(addr) [2];        // "ld [%0],%c\n"
    reg = PLUS(reg, reg) [1];    // "add %0,%1,%c ; \"sum\"\n"
    reg = TIMES(reg, reg) [3];   // "mul %0,%1,%c\n"
    reg = NUM [1];               // "set %a,%c\n"
    // small = NUM [?];          // "%a" cost: range(a, 0, 255)
    addr = PLUS(reg, small) [0]; // "%0+%1"
    addr = reg [0];              // "%0"
}
