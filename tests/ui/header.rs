burg::grammar! {}

burg::grammar! {
    start reg;
    reg = Const [1];
}

burg::grammar! {
    Owned(asm: String);
}

burg::grammar! {
    Two(asm: &mut String, more: &mut u32);
}

burg::grammar! {
    Unended
    start reg;
    reg = Const [1];
}

fn main() {}
