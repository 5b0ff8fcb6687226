//! The `burg` command.

fn main() {}
