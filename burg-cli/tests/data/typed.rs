burg::grammar! {
    /// An imported grammar.
    pub Typed<TypedOp>;

    operators {
        VREGP -> vreg;
        ADDRLP4 -> p4;
        CNSTI4 -> i4;
        INDIRP4(p4 | vreg) -> p4;
        INDIRF8(p4 | vreg) -> f8;
        ASGNI4(p4 | vreg, i4);
        ASGNF8(p4 | vreg, f8);
    }

    start stmt;
    freg;
    reg;
    stmt;

    reg = ADDRLP4 [1];              // "lea %c,%a\n"
    reg = CNSTI4 [1];               // "set %c,%a\n"
    reg = INDIRP4(VREGP) [0];       // "# read\n"
    freg = INDIRF8(VREGP) [0];      // "# read\n"
    stmt = ASGNI4(VREGP, reg) [0];  // "# write\n"
    stmt = ASGNF8(VREGP, freg) [0]; // "# write\n"
    reg = INDIRP4(reg) [1];         // "ld %c,[%0]\n"
    freg = INDIRF8(reg) [1];        // "ldf %c,[%0]\n"
    stmt = ASGNI4(reg, reg) [1];    // "st [%0],%1\n"
    stmt = ASGNF8(reg, freg) [1];   // "stf [%0],%1\n"
}
