//! Resolving names: from [`Syntax`] to a [`Model`].
//!
//! [`Model::new`] lists the steps. Each is a method of [`Resolver`], in the file for its kind of
//! item. All of them treat errors alike, so that one mistake gives one message:
//!
//! - A method that returns `None` has reported why, or knows that the reason is reported already.
//! - An item with an error is left out of the model, and the next item is resolved all the same.
//! - The name of a declaration with an error means [`Meaning::Broken`], and its uses fail silently.

mod arguments;
mod constants;
mod enums;
mod families;
mod lists;
mod names;
mod nonterminals;
mod operand_sorts;
mod operators;
mod orders;
mod patterns;
mod removals;
mod repeats;
mod rules;
mod sort_check;
mod versions;

use super::{EnumId, FamilyId, Model, Pattern};
use crate::diagnostic::{Diagnostic, Place};
use crate::limits;
use crate::numbering::Map;
use crate::syntax::{Syntax, VariantId};
use burg_core::__private::{IdVec, NonterminalId, OperatorId, define_id};

define_id! {
    /// A family of a field's values.
    struct ValueSetId(u32);
}

/// The model so far, and what is needed only while it is built.
struct Resolver<'a> {
    model: Model,
    errors: &'a mut Vec<Diagnostic>,
    /// All declarations share one namespace.
    names: Map<String, Declared>,
    /// The operators that burg's IR gained after version 1. A grammar may have used their names
    /// before that, so they give way to any declaration.
    later_operators: Map<&'static str, OperatorId>,
    /// Whether a name may be unknown only because of an error that is already reported.
    lost_declaration: bool,
    /// The unknown names that have been reported. Each is reported once.
    reported: Vec<String>,
    /// The values of the constants that are plain arithmetic.
    constants: Map<String, i128>,
    value_sets: IdVec<ValueSetId, ValueSet>,
    /// The parts of the pattern at hand that have names, and that later parts may thus repeat.
    named_parts: Vec<NamedPart>,
}

/// An entry of the namespace.
struct Declared {
    meaning: Meaning,
    /// `None` for an operator of burg's IR.
    place: Option<Place>,
}

/// What a name stands for.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Meaning {
    Operator(OperatorId),
    Nonterminal(NonterminalId),
    Family(FamilyId),
    Enum(EnumId),
    ValueSet(ValueSetId),
    Constant,
    /// Its declaration has an error, which is already reported.
    Broken,
}

/// Some of the variants of one enum.
#[derive(Clone)]
struct ValueSet {
    of_enum: EnumId,
    variants: Vec<VariantId>,
}

/// A name for a part of a pattern, and what a later use of that name stands for.
struct NamedPart {
    name: String,
    repeat: Pattern,
}

/// What a pattern is written for.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Purpose {
    /// A rule, or the removal of one. Its leaves are nonterminals.
    Rule,
    /// A `never` line. Its leaves are `_`.
    Never,
}

impl Model {
    /// Resolves names and checks each rule by itself.
    pub(crate) fn new(syntax: Syntax, errors: &mut Vec<Diagnostic>) -> Self {
        let mut resolver = Resolver {
            model: Self { layers: syntax.layers, classic: syntax.classic, ..Self::default() },
            errors,
            names: Map::default(),
            later_operators: Map::default(),
            lost_declaration: syntax.lost_declaration,
            reported: Vec::new(),
            constants: Map::default(),
            value_sets: IdVec::new(),
            named_parts: Vec::new(),
        };
        resolver.declare_enums(syntax.enums);
        resolver.declare_operators(&syntax.operators);
        resolver.declare_constants(syntax.constants);
        resolver.declare_node_type(syntax.node_types);
        resolver.declare_nonterminals(syntax.nonterminals, &syntax.starts);
        resolver.declare_list_nonterminals(&syntax.rules);
        resolver.declare_families(syntax.families);
        let lost_a_rule = resolver.resolve_rules(syntax.rules);
        resolver.resolve_nevers(&syntax.nevers);
        resolver.remove_rules(&syntax.removals);
        resolver.settle_later_operators();
        resolver.add_list_rules();
        resolver.check_sorts(&lost_a_rule);
        resolver.model
    }
}

impl Resolver<'_> {
    /// Reports an error, and gives up on the item at hand.
    fn fail<T>(&mut self, error: Diagnostic) -> Option<T> {
        self.errors.push(error);
        None
    }

    /// Reports and drops the items past the limit. `what` names them in the plural.
    fn keep_to_limit<T>(&mut self, items: &mut Vec<T>, what: &str, place: impl Fn(&T) -> Place) {
        if let Some(extra) = items.get(limits::DECLARATIONS) {
            self.errors.push(Diagnostic::past_limit(place(extra), limits::DECLARATIONS, what));
            self.lost_declaration = true;
            items.truncate(limits::DECLARATIONS);
        }
    }
}

/// All of the values, or `None` if one is missing. Unlike `collect`, it goes on after a failure, so
/// that the errors of the later items are reported too.
fn all_resolved<T>(outcomes: impl Iterator<Item = Option<T>>) -> Option<Vec<T>> {
    let outcomes: Vec<Option<T>> = outcomes.collect();
    outcomes.into_iter().collect()
}
