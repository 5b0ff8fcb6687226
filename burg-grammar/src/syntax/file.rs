//! Finding `grammar! { .. }` in a Rust file.

use super::input::is_punct;
use crate::diagnostic::{Diagnostic, Place};
use proc_macro2::{TokenStream, TokenTree};

/// One `grammar!` of a file.
pub(crate) struct FoundGrammar {
    /// The name of its selector.
    pub(crate) name: String,
    /// What stands between its braces.
    pub(crate) tokens: TokenStream,
}

/// Each `grammar!` in `text`, in order. A text without any is taken for the contents of one, if it
/// has a `start` line.
pub(crate) fn find_grammars(text: &str) -> Result<Vec<FoundGrammar>, Box<Diagnostic>> {
    let tokens: TokenStream = text.parse().map_err(|error: proc_macro2::LexError| {
        let help = "look for an unclosed bracket, string or comment, or a stray character";
        Diagnostic::error(Place::of(error.span()), "this is not valid Rust").help(help)
    })?;
    let mut found = macro_bodies(tokens.clone());
    let is_start = |tree| matches!(tree, TokenTree::Ident(name) if name == "start");
    if found.is_empty() && tokens.clone().into_iter().any(is_start) {
        found.push(tokens);
    }
    let named = |tokens| FoundGrammar { name: selector_name(&tokens), tokens };
    Ok(found.into_iter().map(named).collect())
}

/// The contents of every call of `grammar!`. This keeps its own stack, since nothing has limited
/// the nesting yet.
fn macro_bodies(tokens: TokenStream) -> Vec<TokenStream> {
    let mut bodies = Vec::new();
    let mut levels = vec![tokens.into_iter()];
    let mut after_name = false;
    let mut after_bang = false;
    while let Some(level) = levels.last_mut() {
        let tree = level.next();
        match &tree {
            Some(TokenTree::Group(group)) if after_bang => bodies.push(group.stream()),
            Some(TokenTree::Group(group)) => levels.push(group.stream().into_iter()),
            Some(_) => {}
            None => _ = levels.pop(),
        }
        after_bang = after_name && is_punct(tree.as_ref(), '!');
        after_name = matches!(&tree, Some(TokenTree::Ident(name)) if name == "grammar");
    }
    bodies
}

/// The first word of a grammar, apart from `pub`. Attributes are in brackets, and so not seen.
fn selector_name(tokens: &TokenStream) -> String {
    let name = tokens.clone().into_iter().find_map(|tree| match tree {
        TokenTree::Ident(word) if word != "pub" => Some(word.to_string()),
        _ => None,
    });
    name.unwrap_or_default()
}
