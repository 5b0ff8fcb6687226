//! A grammar as written, read with syn. Guards and actions are kept as the user's own tokens.

mod attributes;
mod cfg;
mod file;
mod header;
mod input;
mod items;
mod nesting;
mod operators;
mod pattern;
mod rule;
mod rust;
mod tokens;
mod variables;

pub use cfg::cfg_answer;
pub(crate) use file::find_grammars;
pub use rust::ungrouped;
pub(crate) use tokens::{is_keyword, source_text};
pub(crate) use variables::{free_use, may_use};
pub use variables::{may_return_a_value, mentions};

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
        self.owner
            .as_ref()
            .map_or(self.text.clone(), |owner| format!("{}::{}", owner.text, self.text))
    }
}

/// Everything in one grammar, and in those that it extends.
#[derive(Clone, Debug, Default)]
pub(crate) struct Syntax {
    /// The grammars that this one extends, then its own.
    pub(crate) layers: Vec<Layer>,
    pub(crate) operators: Vec<OperatorSyntax>,
    pub(crate) enums: Vec<EnumSyntax>,
    pub(crate) constants: Vec<ConstSyntax>,
    /// The names after `costs`.
    pub(crate) cost_models: Vec<Name>,
    /// The type after each `node`.
    pub(crate) node_types: Vec<(Place, syn::Type)>,
    pub(crate) removals: Vec<RemovalSyntax>,
    pub(crate) starts: Vec<(Name, usize)>,
    pub(crate) nonterminals: Vec<NonterminalSyntax>,
    pub(crate) families: Vec<FamilySyntax>,
    pub(crate) nevers: Vec<PatternSyntax>,
    pub(crate) rules: Vec<RuleSyntax>,
    /// Whether it came from a burg, iburg or lburg file.
    pub(crate) classic: bool,
    /// Whether a syntax error hid something other than a rule, which later errors may stem from.
    pub(crate) lost_declaration: bool,
    /// A `cfg` condition that rustc has to answer before the grammar can be known.
    pub(crate) open_condition: Option<TokenStream>,
    /// Whether a `cfg` on the header leaves the whole grammar out.
    pub(crate) is_configured_out: bool,
}

/// What belongs to one `grammar!` alone, when several make up a grammar.
#[derive(Clone, Debug, Default)]
pub struct Layer {
    /// Its first line.
    pub header: Header,
    /// Its `use` lines.
    pub uses: Vec<TokenStream>,
    /// Whether it has an `operators` block.
    pub declares_operators: bool,
    /// The type after `operators extends`.
    pub base_operators: Option<TokenStream>,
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
    pub generics: Vec<syn::GenericParam>,
    /// The context's name, and the type behind its `&mut`.
    pub context: Option<(Name, syn::Type)>,
    /// What `?` converts to.
    pub error: Option<TokenStream>,
    /// Its `where` and the predicates.
    pub where_clause: Option<syn::WhereClause>,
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
    /// The levels of Rust's own lints, as attributes.
    pub lints: TokenStream,
    /// The name of the macro that `#[extensible(..)]` exports.
    pub extensible: Option<Name>,
    pub(crate) allowed: Vec<Lint>,
    pub(crate) required: Vec<(Property, Place)>,
    pub(crate) storage: Option<Storage>,
    pub(crate) commutative: Option<Place>,
    pub(crate) clobbers: Vec<Name>,
    pub(crate) replace: Option<Place>,
}

#[derive(Clone, Debug)]
pub(crate) struct OperatorSyntax {
    pub(crate) attributes: Attributes,
    pub(crate) name: Name,
    pub(crate) fields: Vec<FieldSyntax>,
    pub(crate) payload: Option<syn::Type>,
    /// For each operand, the sorts that it may have.
    pub(crate) operands: Vec<Vec<Name>>,
    /// The sorts that any number of further operands may have. Empty if it takes no more.
    pub(crate) further_operands: Vec<Name>,
    pub(crate) result: ResultSyntax,
    pub(crate) layer: usize,
}

#[derive(Clone, Debug)]
pub(crate) struct FieldSyntax {
    pub(crate) name: Name,
    pub(crate) of_enum: Name,
}

#[derive(Clone, Debug)]
pub(crate) enum ResultSyntax {
    None,
    One(Name),
    /// For each result, the operator that picks it, and its sort.
    Several(Vec<(Name, Name)>),
}

/// An enum whose values can be fields of operators.
#[derive(Clone, Debug)]
pub struct EnumSyntax {
    /// Its attributes.
    pub attributes: Attributes,
    /// Its name.
    pub name: Name,
    /// Each variant with its doc comments.
    pub variants: Vec<(Name, TokenStream)>,
    /// If not, it is `extern`, and only describes an enum that exists.
    pub is_declared_here: bool,
    /// Which [`Layer`] it is in.
    pub layer: usize,
}

/// A `const` item.
#[derive(Clone, Debug)]
pub struct ConstSyntax {
    /// Its attributes.
    pub attributes: Attributes,
    /// Its name.
    pub name: Name,
    /// Its type.
    pub rust_type: syn::Type,
    /// Its expression.
    pub value: TokenStream,
    /// Which [`Layer`] it is in.
    pub layer: usize,
}

/// `remove nonterminal = pattern if guard;`
#[derive(Clone, Debug)]
pub(crate) struct RemovalSyntax {
    pub(crate) nonterminal: Name,
    pub(crate) pattern: PatternSyntax,
    pub(crate) guard: Option<TokenStream>,
    pub(crate) layer: usize,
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
    pub(crate) lints: TokenStream,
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
    /// Its attributes.
    pub attributes: Attributes,
    /// Its costs in the second and further cost models, if they have their own.
    pub(crate) other_costs: Vec<Cost>,
    pub(crate) nonterminal: Name,
    /// `None` after a syntax error.
    pub(crate) pattern: Option<PatternSyntax>,
    /// Whether it emits an instruction, where that can be told.
    pub(crate) emits: Option<bool>,
    /// The C expression that its cost only stands in for.
    pub(crate) assumed_for: Option<String>,
}

impl RuleSyntax {
    /// A rule at cost 0, as yet without a pattern.
    pub(crate) fn new(nonterminal: Name, layer: usize) -> Self {
        Self {
            place_binding: None,
            cost: Cost::Fixed(0),
            guard: None,
            action: None,
            layer,
            place: nonterminal.place,
            attributes: Attributes::default(),
            other_costs: Vec::new(),
            nonterminal,
            pattern: None,
            emits: None,
            assumed_for: None,
        }
    }
}

/// What stands in a rule's brackets. Resolving makes a number of each expression that it can.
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
    /// What follows `as`.
    pub(crate) node_name: Option<Name>,
    /// Where `#[one_use]` stands, if it does.
    pub(crate) one_use: Option<Place>,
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
    /// `name..`: any number of a nonterminal, or the numbers from a constant up.
    OpenEnded(Name),
}

/// A bound that is `None` is open.
#[derive(Clone, Debug)]
pub(crate) struct RangeSyntax {
    pub(crate) low: Option<syn::Expr>,
    pub(crate) high: Option<syn::Expr>,
    pub(crate) includes_high: bool,
    pub(crate) place: Place,
}

impl Syntax {
    /// Reads the contents of each `grammar!`, those that are extended first. `options` are the
    /// `cfg` options that are set, if this is no build.
    pub(crate) fn parse(
        layers: Vec<TokenStream>,
        options: Option<&[String]>,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Self {
        let mut syntax = Self::default();
        for tokens in layers {
            items::parse_layer(tokens, options, &mut syntax, diagnostics);
        }
        syntax
    }
}
