//! A grammar as written. Types, guards and actions stay opaque tokens, which keeps their spans
//! for rustc and for editors, and spares users the build of a Rust parser.

mod attributes;
mod cursor;
mod file;
mod header;
mod items;
mod pattern;
mod tokens;

pub(crate) use file::find_grammars;
pub use tokens::mention;
pub(crate) use tokens::{is_keyword, may_use, source_text};

use crate::{Diagnostic, Lint, Place};
use burg_core::tables::Storage;
use proc_macro2::{Ident, TokenStream};

/// An identifier and where it stands.
#[derive(Clone, Debug)]
pub struct Name {
    /// Without any `r#`.
    pub text: String,
    /// Where it stands.
    pub place: Place,
    /// The token itself, unless the file is not Rust.
    pub ident: Option<Ident>,
}

/// Everything in one grammar, and in those that it extends.
#[derive(Clone, Debug, Default)]
pub(crate) struct Syntax {
    /// The grammars that this one extends, then its own.
    pub(crate) layers: Vec<Layer>,
    pub(crate) operators: Option<Vec<OperatorSyntax>>,
    /// The layer that declares `operators`.
    pub(crate) operators_layer: usize,
    pub(crate) starts: Vec<(Name, usize)>,
    pub(crate) nonterminals: Vec<NonterminalSyntax>,
    pub(crate) families: Vec<FamilySyntax>,
    pub(crate) nevers: Vec<PatternSyntax>,
    pub(crate) rules: Vec<RuleSyntax>,
    /// Whether it came from a burg, iburg or lburg file.
    pub(crate) classic: bool,
    /// Whether a syntax error hid something other than a rule, which later errors may stem from.
    pub(crate) lost_declaration: bool,
}

/// What belongs to one `grammar!` alone, when several make up a grammar.
#[derive(Clone, Debug, Default)]
pub struct Layer {
    /// Its first line.
    pub header: Header,
    /// Its `use` lines.
    pub uses: Vec<TokenStream>,
}

/// The line that names the selector.
#[derive(Clone, Debug, Default)]
pub struct Header {
    /// Its attributes.
    pub attributes: Attributes,
    /// `pub`, `pub(crate)` or nothing.
    pub visibility: TokenStream,
    /// The selector's name; `None` after an error.
    pub name: Option<Name>,
    /// The type of the operators, if it is named.
    pub operators: Option<TokenStream>,
    /// Generic parameters, each with its bounds.
    pub generics: Vec<TokenStream>,
    /// The context's name, and the type behind its `&mut`.
    pub context: Option<(Name, TokenStream)>,
    /// What `?` converts to.
    pub error: Option<TokenStream>,
    /// The predicates after `where`.
    pub bounds: Vec<TokenStream>,
}

/// A property that `#[require(..)]` can demand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Property {
    Complete,
    DagOptimal,
    Rtg,
}

/// What stands in `#[..]` before an item.
#[derive(Clone, Debug, Default)]
pub struct Attributes {
    /// Doc comments, as attributes.
    pub docs: TokenStream,
    /// The name of the macro that `#[extensible(..)]` exports.
    pub extensible: Option<Name>,
    pub(crate) allowed: Vec<Lint>,
    pub(crate) required: Vec<(Property, Place)>,
    pub(crate) storage: Option<Storage>,
    pub(crate) commutative: Option<Place>,
    pub(crate) clobbers: Vec<Name>,
}

#[derive(Clone, Debug)]
pub(crate) struct OperatorSyntax {
    pub(crate) attributes: Attributes,
    pub(crate) name: Name,
    pub(crate) payload: Option<TokenStream>,
    pub(crate) operands: Vec<Name>,
    pub(crate) result: Option<Name>,
}

#[derive(Clone, Debug)]
pub(crate) struct NonterminalSyntax {
    pub(crate) attributes: Attributes,
    pub(crate) name: Name,
    pub(crate) rust_type: Option<TokenStream>,
    pub(crate) layer: usize,
}

#[derive(Clone, Debug)]
pub(crate) struct FamilySyntax {
    pub(crate) name: Name,
    pub(crate) members: Vec<(Name, Option<TokenStream>)>,
    pub(crate) layer: usize,
}

/// A rule, apart from its pattern.
#[derive(Clone, Debug)]
pub struct RuleSyntax {
    /// The name for the place of its result.
    pub place_binding: Option<Name>,
    /// Its cost.
    pub cost: Cost,
    /// What follows `if`.
    pub guard: Option<TokenStream>,
    /// What follows `=>`.
    pub action: Option<TokenStream>,
    /// Which [`Layer`] it is in.
    pub layer: usize,
    /// From the nonterminal to the cost.
    pub place: Place,
    pub(crate) attributes: Attributes,
    pub(crate) nonterminal: Name,
    /// `None` after a syntax error.
    pub(crate) pattern: Option<PatternSyntax>,
    /// Whether it emits an instruction, where that can be told.
    pub(crate) emits: Option<bool>,
}

/// What stands in a rule's brackets.
#[derive(Clone, Debug)]
pub enum Cost {
    /// A number.
    Fixed(u32),
    /// A Rust expression.
    Computed(TokenStream),
}

#[derive(Clone, Debug)]
pub(crate) struct PatternSyntax {
    pub(crate) binding: Option<Name>,
    pub(crate) place: Place,
    pub(crate) form: Form,
}

#[derive(Clone, Debug)]
pub(crate) enum Form {
    /// `_`
    Any,
    /// Names joined by `|`, and what follows them in parentheses.
    Names(Vec<Name>, Option<Vec<PatternSyntax>>),
    Ranges(Vec<RangeSyntax>),
}

/// Inclusive bounds; `None` is open.
pub(crate) type RangeSyntax = (Option<i128>, Option<i128>, Place);

impl Syntax {
    /// Reads the contents of each `grammar!`, those that are extended first.
    pub(crate) fn parse(layers: Vec<TokenStream>, diagnostics: &mut Vec<Diagnostic>) -> Self {
        let mut syntax = Self::default();
        for tokens in layers {
            items::parse_layer(tokens, &mut syntax, diagnostics);
        }
        syntax
    }
}
