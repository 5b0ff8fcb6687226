//! Errors and warnings on the user's tokens, as far as stable Rust allows.

use burg_grammar::{Diagnostic, Lint};
use proc_macro2::{Ident, Span, TokenStream};
use quote::{quote, quote_spanned};

pub(crate) fn emit(diagnostic: &Diagnostic) -> TokenStream {
    let (first, last) = diagnostic.place.spans();
    if diagnostic.is_error {
        return error(first, last, &diagnostic.to_string());
    }
    // A macro cannot warn, but it can use something deprecated.
    let name = diagnostic.lint.map_or("warning", Lint::name);
    let note = format!("{diagnostic}\nnote: `#[allow({name})]` inside the grammar silences this");
    let declared = Ident::new(name, Span::call_site());
    let used = Ident::new(name, first);
    quote! {
        const _: () = {
            #[deprecated(note = #note)]
            const #declared: () = ();
            #used
        };
    }
}

/// rustc underlines from the first token of the invocation to the last.
pub(crate) fn error(first: Span, last: Span, message: &str) -> TokenStream {
    let name = quote_spanned!(first=> ::core::compile_error!);
    let argument = quote_spanned!(last=> { #message });
    quote!(#name #argument)
}
