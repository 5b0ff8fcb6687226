//! The operators that are calls of a function in `runtime.wat`, and the names of operators.

use crate::Error;
use crate::function::translate;
use crate::instance::Instance;
use crate::source::{Signature, Source};
use burg::ir::{Module, Symbol};
use std::sync::LazyLock;
use wasmparser::Operator;

static BINARY: LazyLock<Vec<u8>> =
    LazyLock::new(|| wat::parse_str(include_str!("runtime.wat")).expect("it is well-formed"));
static SOURCE: LazyLock<Source<'static>> =
    LazyLock::new(|| Source::read(&BINARY).expect("it uses only what is supported"));

/// The functions that are needed so far, each with its position in `runtime.wat`.
#[derive(Default)]
pub(crate) struct Runtime(Vec<(Symbol, u32)>);

impl Runtime {
    /// The function that does an operator's work.
    pub(crate) fn function(
        &mut self,
        operator: &Operator<'_>,
        module: &mut Module,
    ) -> Result<(Symbol, &'static Signature), Error> {
        let name = name(operator);
        let export = SOURCE.exports.iter().find(|(exported, _)| *exported == name);
        let &(_, index) = export.ok_or_else(|| Error::unsupported(format!("`{name}`")))?;
        let signature = &SOURCE.type_of(index).0;
        if let Some(symbol) = module.symbol(&name) {
            return Ok((symbol, signature));
        }
        let symbol = module.declare_function(&name, signature.lowered())?;
        module.make_private(symbol);
        self.0.push((symbol, index));
        Ok((symbol, signature))
    }

    /// Translates the functions that are needed, and those that they need.
    pub(crate) fn define(mut self, instance: &Instance, module: &mut Module) -> Result<(), Error> {
        while let Some((symbol, index)) = self.0.pop() {
            translate(&SOURCE, index, module.define_function(symbol), instance, &mut self)?;
        }
        Ok(())
    }
}

/// An operator's name in the text format, such as `i64.div_u` for `I64DivU`.
fn name(operator: &Operator<'_>) -> String {
    const GROUPS: [&str; 8] =
        ["memory", "table", "ref", "data", "elem", "struct", "array", "atomic"];
    let mut name = String::new();
    for letter in format!("{operator:?}").chars().take_while(char::is_ascii_alphanumeric) {
        if letter.is_ascii_uppercase() && !name.is_empty() {
            let is_type = name.ends_with(|c: char| c.is_ascii_digit()) && !name.contains('.');
            let is_group = GROUPS.contains(&&*name) || name.ends_with(".atomic");
            name.push(if is_type || is_group { '.' } else { '_' });
        }
        name.push(letter.to_ascii_lowercase());
    }
    name
}
