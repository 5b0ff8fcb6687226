//! The state that is kept while one layer is read.

use super::attributes::{self, Owner};
use super::cfg::Conditions;
use super::input::{self, Parsed, attempt, skip_item};
use super::rust;
use super::tree::{Attributes, Layer, LayerId, Syntax};
use crate::diagnostic::Diagnostic;
use crate::limits;
use proc_macro2::TokenStream;
use syn::Token;
use syn::parse::ParseStream;

pub(super) struct Parser<'a> {
    /// The earlier layers, and the items of this one so far.
    pub(super) syntax: &'a mut Syntax,
    pub(super) errors: &'a mut Vec<Diagnostic>,
    /// This layer, which joins `syntax` at its end.
    pub(super) layer: Layer,
    pub(super) conditions: Conditions<'a>,
    /// Whether `macro_rules` has put a fragment anywhere in this layer.
    pub(super) has_fragments: bool,
}

impl Parser<'_> {
    pub(super) fn layer_id(&self) -> LayerId {
        self.syntax.layers.next_id()
    }

    /// Whether another item follows, and there are not too many errors to read it.
    pub(super) fn can_go_on(&self, input: ParseStream) -> bool {
        !input.is_empty() && self.errors.len() <= limits::ERRORS
    }

    /// The user's Rust, ready to be handed back to rustc.
    pub(super) fn grouped(&self, tokens: TokenStream) -> TokenStream {
        if self.has_fragments { rust::keep_grouping(tokens) } else { tokens }
    }

    /// Takes the attributes of an owner that is known. `None` if a `cfg` leaves the owner out.
    pub(super) fn attributes(&mut self, input: ParseStream, owner: Owner) -> Option<Attributes> {
        let written = attributes::take(input, self.errors);
        attributes::interpret(written, owner, &mut self.conditions, self.errors)
    }

    /// Reports an error that cost the grammar a declaration.
    pub(super) fn lose_declaration(&mut self, error: Diagnostic) {
        self.errors.push(error);
        self.syntax.lost_declaration = true;
    }

    /// Reports an error inside braces, after which reading can go on at once.
    pub(super) fn recover<T>(&mut self, outcome: Parsed<T>) -> Option<T> {
        outcome.map_err(|error| self.lose_declaration(*error)).ok()
    }

    /// Takes the `;` after an item. If it is missing, reading goes on as if it were there.
    pub(super) fn end_item(&mut self, input: ParseStream) {
        if attempt::<Token![;]>(input).is_some() {
            return;
        }
        self.errors.push(Diagnostic::error(input::last_place(input), "expected `;` after this"));
        let can_start_item = input::word(input).is_some() || input.peek(Token![#]);
        if !can_start_item {
            skip_item(input);
        }
    }
}
