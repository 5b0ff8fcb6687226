//! Names, and what Rust allows of them.

use crate::diagnostic::Place;
use proc_macro2::Ident;

/// An identifier and where it stands.
#[derive(Clone, Debug)]
pub struct Name {
    /// Without any `r#`.
    pub text: String,
    /// Where it stands.
    pub place: Place,
    /// The token itself, unless the file is not Rust.
    pub ident: Option<Ident>,
    /// What comes before it in a path, as `Op` does in `Op::Add`.
    pub owner: Option<Box<Name>>,
}

impl Name {
    /// A name that no token spells.
    pub(crate) fn made_up(text: impl Into<String>, place: Place) -> Self {
        Self { text: text.into(), place, ident: None, owner: None }
    }

    /// The name with its owner, if it has one.
    pub(crate) fn full_text(&self) -> String {
        match &self.owner {
            Some(owner) => format!("{}::{}", owner.text, self.text),
            None => self.text.clone(),
        }
    }
}

/// The name as that of an enum variant: `mem_op` as `MemOp`.
pub fn variant_name(name: &str) -> String {
    let mut variant = String::new();
    for word in name.split('_') {
        let mut letters = word.chars();
        if let Some(first) = letters.next() {
            variant.push(first.to_ascii_uppercase());
            variant.extend(letters);
        }
    }
    variant
}

/// Whether Rust reserves the word.
pub(crate) fn is_keyword(word: &str) -> bool {
    matches!(word, "Self" | "abstract" | "as" | "async" | "await" | "become" | "box" | "break")
        || matches!(word, "const" | "continue" | "crate" | "do" | "dyn" | "else" | "enum" | "fn")
        || matches!(word, "extern" | "false" | "final" | "for" | "gen" | "if" | "impl" | "in")
        || matches!(word, "let" | "loop" | "macro" | "match" | "mod" | "move" | "mut" | "override")
        || matches!(word, "priv" | "pub" | "ref" | "return" | "self" | "static" | "struct")
        || matches!(word, "super" | "trait" | "true" | "try" | "type" | "typeof" | "unsafe")
        || matches!(word, "unsized" | "use" | "virtual" | "where" | "while" | "yield" | "_")
}
