//! What the `burg` command can choose about reading a file.

/// How to read a grammar file.
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// Which `grammar!` of a Rust file to read. Needed if it has several.
    pub name: Option<String>,
    /// If given, an lburg rule whose cost is a C expression always applies, at this cost.
    pub expression_cost: Option<u32>,
    /// Whether to leave an lburg file untyped, even if its terms have lcc's names.
    pub without_sorts: bool,
    /// The cost model to use, if not the first.
    pub cost_model: Option<String>,
    /// The `cfg` options that are set, beside those that describe this machine.
    pub cfg: Vec<String>,
}
