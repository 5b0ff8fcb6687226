#![deny(deprecated)]

burg::grammar! {
    Drifting;
    start stmt;
    fast;
    slow;

    fast = Get          [0];
    slow = Get          [0];
    fast = Neg(fast)    [1];
    slow = Neg(slow)    [2];
    fast = Not(fast)    [2];
    slow = Not(slow)    [1];
    stmt = Return(fast) [9];
    stmt = Return(slow) [1];
}

burg::grammar! {
    Computed;
    start reg;

    reg = Const(k) [k.count_ones()];
}

fn main() {}
