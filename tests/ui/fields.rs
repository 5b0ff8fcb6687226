burg::grammar! {
    Toy;
    enum Ty { I32, F64 }
    enum Cond { Eq, Ne }
    enum Twice { A, A }
    family Mixed { Ty::I32, Cond::Eq }
    operators {
        Num<ty: Ty>[i32] -> ty;
        Add<ty: Ty>(ty, ty) -> ty;
        Neg(Ty::I32) -> Ty::I32;
        Cmp<cond: Cnod>(Ty::I32) -> Ty::I32;
        Call(Ty..);
    }
    start reg;

    reg = Num [1];
    reg = Add(Ty::I64, reg, reg) [1];
    reg = Add(Cond::Eq, reg, reg) [1];
    reg = Add(I32, reg, reg) [1];
    reg = Add(1..4, reg, reg) [1];
    reg = Add(_, _, reg, reg) [1];
    reg = Call(reg) [1];
    reg = Neg(reg..) [1];
    reg = Ty::Neg(reg) [1];
}

burg::grammar! {
    Shapes;
    operators {
        Num -> int;
        Call(int.., int);
        DivRem(int, int) -> (int, int);
        Name[&String] -> int;
    }
    node u32;
    node u64;
    start reg;
}

fn main() {}
