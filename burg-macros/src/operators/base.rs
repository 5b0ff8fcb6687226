//! The check that a type which the user names has the operators of the extended grammar.

use crate::names::Names;
use burg_grammar::model::Model;
use proc_macro2::TokenStream;
use quote::quote;

/// A constant that fails to compile unless `of_type` has just the model's first `count` operators.
/// The tables go by their numbers, so any other type would select wrongly.
pub(super) fn must_have_operators(
    model: &Model,
    names: &Names,
    of_type: &TokenStream,
    count: usize,
) -> TokenStream {
    // Those of burg's IR have no declaration, and their number tells them apart well enough.
    let inherited = model.operators.iter().take(count).enumerate();
    let declared = inherited.filter(|(_, operator)| operator.declaration.is_some());
    let (indices, texts): (Vec<usize>, Vec<&String>) =
        declared.map(|(index, operator)| (index, &operator.name.text)).unzip();
    let burg = &names.burg;
    let compare_names = (!indices.is_empty()).then(|| quote! {
        let (indices, names, mut at) = ([#(#indices),*], [#(#texts),*], 0);
        while is_same && at < names.len() {
            is_same = #burg::__private::is_same_name(<#of_type>::ALL[indices[at]].name(), names[at]);
            at += 1;
        }
    });
    quote! {
        #[allow(unused_mut)]
        const _: () = {
            let mut is_same = <#of_type>::ALL.len() == #count;
            #compare_names
            ::core::assert!(is_same, "these are not the operators of the grammar that this extends");
        };
    }
}
