//! The documentation of one operator.

use burg_grammar::model::{Declaration, Model};
use burg_grammar::syntax::Attributes;
use proc_macro2::TokenStream;
use quote::quote;

/// A declaration's doc comments and lint levels, with a line that shows its shape.
pub(super) fn attributes(model: &Model, declaration: &Declaration) -> TokenStream {
    let operator = &model.operators[declaration.first];
    let operands: Vec<&str> =
        operator.operands.iter().map(|&sort| model.sorts[sort].as_str()).collect();
    let payload =
        operator.payload.as_ref().map_or(String::new(), |payload| format!("[{}]", payload.name));
    let result = operator.result.map_or(String::new(), |sort| format!(" -> {}", model.sorts[sort]));
    let for_example = if declaration.fields.is_empty() { "" } else { "For example, " };
    let shape = format!(
        "\n{for_example}`{}{payload}({}){result}`",
        operator.name.text,
        operands.join(", ")
    );
    let Attributes { docs, lints, .. } = &declaration.attributes;
    quote!(#docs #[doc = #shape] #lints)
}
