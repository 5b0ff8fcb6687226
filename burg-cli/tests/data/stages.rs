burg::grammar! {
    Tiny;
    operators { Arg -> int; Num[i8] -> int; Neg(int) -> int; Add(int, int) -> int; }
    start reg;

    reg = Arg                  [0];
    reg = Num                  [1];
    reg = Neg(reg)             [1];
    reg = Add(reg, reg)        [1];
    reg = Add(reg, Num(1..=8)) [1];
    reg = Add(reg, Neg(reg))   [1];
}
