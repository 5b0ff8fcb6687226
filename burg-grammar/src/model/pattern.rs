//! What rules match.

use super::operator::FamilyId;
use crate::syntax::Name;
use burg_core::__private::{NonterminalId, OperatorId};

/// What a rule matches.
#[derive(Clone, Debug)]
#[expect(clippy::large_enum_variant, reason = "a grammar has few patterns, made once")]
pub enum Pattern {
    /// Anything; only under `never`.
    Any,
    /// Whatever derives a nonterminal.
    Nonterminal {
        /// The nonterminal.
        nonterminal: NonterminalId,
        /// The name for its value.
        binding: Option<Name>,
        /// What the pattern says about the node itself.
        marks: Marks,
    },
    /// An operator over more patterns.
    Node(Box<Node>),
}

/// One operator's place in a pattern.
#[derive(Clone, Debug, Default)]
pub struct Node {
    /// The operators that may stand here, ascending.
    pub operators: Vec<OperatorId>,
    /// The family, if exactly one was named.
    pub family: Option<FamilyId>,
    /// The name for the operator, or for its value in the family.
    pub binding: Option<Name>,
    /// The names for fields, each with the field's position.
    pub fields: Vec<FieldBinding>,
    /// What it says about the node itself.
    pub marks: Marks,
    /// The name for the payload.
    pub payload: Option<Name>,
    /// The patterns of its operands.
    pub operands: Vec<Pattern>,
    /// The payloads that it matches, disjoint and ascending. If empty, it matches any payload.
    pub(crate) ranges: Vec<PayloadRange>,
    /// The operators as they are printed: `Add`, or `(Add | Sub)`.
    pub(crate) head: String,
    /// The tests of its fields and of its payload, as they are printed.
    pub(crate) tests: Vec<String>,
}

/// What a pattern says about a node itself, whatever it is matched as.
///
/// In `Mul(x: reg, x)`, both operands have the identity `x`, and the second is a repeat.
#[derive(Clone, Debug, Default)]
pub struct Marks {
    /// The name that `as` gives it.
    pub node_name: Option<Name>,
    /// The parts of a pattern that have the same identity must match one and the same node.
    pub(crate) identity: Option<String>,
    /// Whether an earlier part has the same identity.
    pub(crate) is_repeat: bool,
    /// Whether the pattern must be its only use.
    pub(crate) has_one_use: bool,
}

/// The name that a pattern gives to a field.
#[derive(Clone, Debug)]
pub struct FieldBinding {
    /// The position of the field among its operator's fields.
    pub position: usize,
    /// The name.
    pub name: Name,
}

/// The packed payloads from `low` to `high`, both included.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct PayloadRange {
    pub(crate) low: i64,
    pub(crate) high: i64,
}

impl Pattern {
    /// A nonterminal without any marks.
    pub(super) fn nonterminal(nonterminal: NonterminalId, binding: Option<Name>) -> Self {
        Self::Nonterminal { nonterminal, binding, marks: Marks::default() }
    }

    /// What it says about its root node.
    pub fn marks(&self) -> Option<&Marks> {
        match self {
            Self::Any => None,
            Self::Nonterminal { marks, .. } => Some(marks),
            Self::Node(node) => Some(&node.marks),
        }
    }

    pub(crate) fn marks_mut(&mut self) -> Option<&mut Marks> {
        match self {
            Self::Any => None,
            Self::Nonterminal { marks, .. } => Some(marks),
            Self::Node(node) => Some(&mut node.marks),
        }
    }

    /// Calls `visitor` on every part, users before operands and left to right.
    pub(crate) fn visit<'a>(&'a self, visitor: &mut impl FnMut(&'a Self)) {
        visitor(self);
        if let Self::Node(node) = self {
            for operand in &node.operands {
                operand.visit(visitor);
            }
        }
    }

    /// Like [`visit`](Self::visit), to change the parts.
    pub(crate) fn visit_mut(&mut self, visitor: &mut impl FnMut(&mut Self)) {
        visitor(self);
        if let Self::Node(node) = self {
            for operand in &mut node.operands {
                operand.visit_mut(visitor);
            }
        }
    }
}

impl Node {
    /// The names that it gives to its operator, its fields and its payload.
    pub(crate) fn names(&self) -> impl Iterator<Item = &Name> {
        let fields = self.fields.iter().map(|field| &field.name);
        self.binding.iter().chain(fields).chain(&self.payload)
    }

    /// The node over operands that print as given.
    pub(crate) fn text(&self, operands: impl Iterator<Item = String>) -> String {
        let parts: Vec<String> = self.tests.iter().cloned().chain(operands).collect();
        if parts.is_empty() {
            self.head.clone()
        } else {
            format!("{}({})", self.head, parts.join(", "))
        }
    }
}
