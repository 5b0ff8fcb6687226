burg::grammar! {
    /// An imported grammar.
    pub Templates<TemplatesOp>;

    operators {
        STORE(node, node);
        LOAD(node) -> node;
        PLUS(node, node) -> node;
        TIMES(node, node) -> node;
        NUM[i64] -> node;
        type2 -> node;
    }

    start stmt;
    addr;
    reg;
    small;
    stmt;

    stmt = STORE(addr, reg) [1];                 // "st %1,[%0]\n"
    reg = type2 [0];                             // "# in a register\n"
    reg = LOAD(addr) [2];                        // "ld [%0],%c\n"
    reg = PLUS(reg, reg) [1];                    // "add %0,%1,%c ; \"sum\"\n"
    reg = TIMES(reg, reg) [3];                   // "mul %0,%1,%c\n"
    reg = NUM [1];                               // "set %a,%c\n"
    small = NUM(0..=255) [0];                    // "%a" cost: range(a, 0, 255)
    addr = PLUS(reg, small) [0];                 // "%0+%1"
    addr = reg [0];                              // "%0"
    reg = PLUS(reg, small) [1] if guard_cpu_2(); // "addi %0,%1,%c\n" cost: SINCE(2, 1)
    reg = TIMES(reg, small) [2] if guard_weigh_a_2(); // "muli %0,%1,%c\n" cost assumed for: weigh(a) + 2
    reg = LOAD(LOAD(addr)) [3];                  // "ldi [%0],%c\n" cost: slow(2)
}

// Fill this in. In C, it is: cpu >= 2
fn guard_cpu_2() -> bool {
    false
}

// Fill this in. In C, it is: weigh(a) + 2 < LBURG_MAX
fn guard_weigh_a_2() -> bool {
    false
}
