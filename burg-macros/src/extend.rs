//! The macro that `#[extensible(..)]` exports. It carries the grammar's tokens to the crate that
//! extends it, where everything is checked again.

use crate::names::Names;
use burg_grammar::model::Model;
use proc_macro2::{Group, TokenStream, TokenTree};
use quote::{format_ident, quote, quote_spanned};

pub(crate) fn emit(model: &Model, names: &Names, layers: Vec<TokenStream>) -> TokenStream {
    let Some(name) = &model.header().attributes.extensible else { return TokenStream::new() };
    let Names { burg, visibility, selector, .. } = names;
    // Exported macros share the crate's root, so the real name has to be unique there.
    let (line, column) = name.place.start();
    let hidden = format_ident!("__burg_{selector}_{}_{line}_{column}", name.text);
    let name = &name.ident;
    let export = (visibility.to_string() == "pub").then(|| quote!(#[macro_export] #[doc(hidden)]));
    let layers = layers.into_iter().map(anchor_paths);
    let about = format!(
        "Like `burg::grammar!`, but the grammar also has all that `{selector}` declares, and its rules."
    );
    quote! {
        #[doc = #about]
        #export
        macro_rules! #hidden {
            ($($grammar:tt)*) => { #burg::__grammar! { #burg [#({ #layers })*] $($grammar)* } };
        }
        #[doc(inline)]
        #visibility use #hidden as #name;
    }
}

/// Makes `crate::` mean this crate wherever the tokens end up.
fn anchor_paths(tokens: TokenStream) -> TokenStream {
    let mut anchored = Vec::new();
    let mut tokens = tokens.into_iter().peekable();
    while let Some(tree) = tokens.next() {
        match tree {
            TokenTree::Ident(word) if word == "crate" && tokens.peek().is_some() => {
                // With our own span, `$crate` would be the crate that defines `grammar!`.
                anchored.extend(quote_spanned!(word.span()=> $crate));
            }
            TokenTree::Group(group) => {
                let mut inner = Group::new(group.delimiter(), anchor_paths(group.stream()));
                inner.set_span(group.span());
                anchored.push(inner.into());
            }
            other => anchored.push(other),
        }
    }
    anchored.into_iter().collect()
}
