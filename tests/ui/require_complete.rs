burg::grammar! {
    #[require(complete)]
    OnlyImmediates;
    operators { Reg -> int; Num[i32] -> int; Mul(int, int) -> int; }
    start reg;
    imm;

    imm = Num           [0];
    reg = imm           [1];
    reg = Reg           [0];
    reg = Mul(reg, imm) [1];
}

burg::grammar! {
    #[require(complete)]
    NoFallback;
    operators { Num[i32] -> int; }
    start reg;

    reg = Num(..=255) [1];
    reg = Num(k)      [2] if k % 256 == 0;
}

burg::grammar! {
    #[require(complete)]
    NoFloats;
    operators { Int -> int; Float -> float; Print(int); PrintFloat(float); }
    start stmt;
    reg;

    reg  = Int        [1];
    stmt = Print(reg) [1];
}

fn main() {}
