//! The procedural macro behind `burg::grammar!`. It turns burg-grammar's result into Rust, and
//! decides nothing. Depend on the `burg` crate instead.
#![forbid(unsafe_code)]

mod actions;
mod bindings;
mod decisions;
mod diagnostics;
mod extend;
mod impls;
mod names;
mod numbered;
mod operators;
mod reading;
mod selector;
mod tables;

use burg_grammar::syntax::cfg_answer;
use burg_grammar::{Grammar, Reading};
use names::Names;
use proc_macro2::{TokenStream, TokenTree};
use quote::quote;

/// Takes the path of the `burg` crate, a `[..]` with a `{..}` for each grammar that is extended,
/// and then the grammar.
#[doc(hidden)]
#[proc_macro]
pub fn __grammar(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    expand(input.into()).into()
}

fn expand(input: TokenStream) -> TokenStream {
    let mut input = input.into_iter();
    let (Some(burg), Some(TokenTree::Group(bases))) = (input.next(), input.next()) else {
        return quote!(::core::compile_error!("call this through `burg::grammar!`"););
    };
    let contents =
        |base| if let TokenTree::Group(base) = base { Some(base.stream()) } else { None };
    let mut layers: Vec<TokenStream> = bases.stream().into_iter().filter_map(contents).collect();
    layers.push(input.collect());

    let grammar = match Grammar::from_tokens(layers.clone()) {
        Reading::Grammar(grammar) => grammar,
        Reading::Nothing => return TokenStream::new(),
        Reading::Depends(condition) => {
            let ([yes, no], own) =
                ([true, false].map(|it| cfg_answer(&condition, it)), layers.last());
            return quote! {
                #[cfg(#condition)]
                #burg::__grammar! { #burg #bases #yes #own }
                #[cfg(not(#condition))]
                #burg::__grammar! { #burg #bases #no #own }
            };
        }
    };
    let mut output: TokenStream = grammar.diagnostics.iter().map(diagnostics::emit).collect();
    // The selector is emitted beside any errors, so that its users get no errors of their own.
    if let Some(names) = Names::new(burg, &grammar.model) {
        output.extend([
            operators::emit(&grammar.model, &names),
            selector::shared_items(&grammar, &names),
            selector::emit(&grammar, &names, impls::emit(&grammar, &names)),
            extend::emit(&grammar.model, &names, layers),
        ]);
        for other in &grammar.other_models {
            let names = names.for_cost_model(other);
            output.extend(selector::emit(other, &names, impls::emit(other, &names)));
        }
    }
    output
}
