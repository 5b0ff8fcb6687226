//! Finding `grammar! { .. }` in a Rust file.

use crate::{Diagnostic, Place};
use proc_macro2::{TokenStream, TokenTree};

/// The contents of each `grammar!` in `text`, in order, with the selector's name. A text without
/// any is taken for the contents of one, if it has a `start` line.
pub(crate) fn find_grammars(text: &str) -> Result<Vec<(String, TokenStream)>, Box<Diagnostic>> {
    let tokens: TokenStream = text.parse().map_err(|error: proc_macro2::LexError| {
        let help = "look for an unclosed bracket, string or comment, or a stray character";
        Diagnostic::error(Place::of(error.span()), "this is not valid Rust").help(help)
    })?;
    let (mut found, mut levels) = (Vec::new(), vec![tokens.clone().into_iter()]);
    let (mut after_name, mut after_bang) = (false, false);
    while let Some(level) = levels.last_mut() {
        let tree = level.next();
        match &tree {
            Some(TokenTree::Group(group)) if after_bang => found.push(group.stream()),
            Some(TokenTree::Group(group)) => levels.push(group.stream().into_iter()),
            Some(_) => {}
            None => drop(levels.pop()),
        }
        after_bang = after_name && matches!(&tree, Some(TokenTree::Punct(p)) if p.as_char() == '!');
        after_name = matches!(&tree, Some(TokenTree::Ident(name)) if name == "grammar");
    }
    let is_start = |tree| matches!(tree, TokenTree::Ident(name) if name == "start");
    if found.is_empty() && tokens.clone().into_iter().any(is_start) {
        found.push(tokens);
    }
    Ok(found.into_iter().map(|tokens| (selector_name(&tokens), tokens)).collect())
}

fn selector_name(tokens: &TokenStream) -> String {
    let word = |tree| if let TokenTree::Ident(word) = tree { Some(word.to_string()) } else { None };
    tokens.clone().into_iter().filter_map(word).find(|word| word != "pub").unwrap_or_default()
}
