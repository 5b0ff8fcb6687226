//! A grammar with every name resolved.

mod declarations;
mod operators;
mod pattern;
mod rules;
mod sorts;

pub(crate) use declarations::variant_name;
pub(crate) use operators::integer_domain;

use crate::numbering::Map;
use crate::syntax::{Attributes, Cost, Header, Layer, Name, Property, RuleSyntax, Syntax, may_use};
use crate::{Diagnostic, Lint, Place};
use burg_core::tables::Storage;
use proc_macro2::{Span, TokenStream};

/// The declarations, and the rules that have no errors.
#[derive(Clone, Debug, Default)]
pub struct Model {
    /// The grammars that this one extends, then its own.
    pub layers: Vec<Layer>,
    /// The layer with the `operators` block; `None` for burg's IR.
    pub operators_layer: Option<usize>,
    /// The names of the operators' sorts.
    pub sorts: Vec<String>,
    /// In order of declaration.
    pub operators: Vec<Operator>,
    /// In order of declaration.
    pub nonterminals: Vec<Nonterminal>,
    /// The goal of a root that names none.
    pub start: u16,
    /// In order of declaration.
    pub families: Vec<Family>,
    /// In source order.
    pub rules: Vec<Rule>,
    pub(crate) nevers: Vec<(Node, Place)>,
    pub(crate) classic: bool,
}

/// One operator.
#[derive(Clone, Debug)]
pub struct Operator {
    /// Its name.
    pub name: Name,
    /// Its doc comments.
    pub docs: TokenStream,
    /// The type of its payload.
    pub payload: Option<Payload>,
    /// The sort of each operand.
    pub operands: Vec<u16>,
    /// The sort of its result; a statement has none.
    pub result: Option<u16>,
    pub(crate) commutative: bool,
}

/// The Rust type of a payload.
#[derive(Clone, Debug)]
pub struct Payload {
    /// The type as text.
    pub name: String,
    /// Its tokens, unless it is a primitive or a type in `burg::ir`, named by burg's IR.
    pub tokens: Option<TokenStream>,
}

/// One of the user's nonterminals.
#[derive(Clone, Debug)]
pub struct Nonterminal {
    /// Its name.
    pub name: Name,
    /// Its name as an enum variant.
    pub variant: String,
    /// The type of its values, unless that is `()`.
    pub rust_type: Option<TokenStream>,
    /// Its attributes.
    pub attributes: Attributes,
    /// Which layer declares it.
    pub layer: usize,
    /// What its trees can yield, ascending; `None` stands for statements.
    pub(crate) sorts: Vec<Option<u16>>,
    /// Whether some operator makes it from itself, as instructions do with registers.
    pub(crate) is_recursive: bool,
}

/// A named set of operators.
#[derive(Clone, Debug)]
pub struct Family {
    /// Its operators. Either all have a value or none has.
    pub members: Vec<(u16, Option<TokenStream>)>,
    /// Which layer declares it.
    pub layer: usize,
}

/// One of the user's rules.
#[derive(Clone, Debug)]
pub struct Rule {
    /// What it derives.
    pub nonterminal: u16,
    /// Its pattern, then the other operand orders that it stands for.
    pub orders: Vec<Pattern>,
    /// The rule without its bindings and action.
    pub text: String,
    /// Its cost, guard and action.
    pub syntax: RuleSyntax,
    pub(crate) clobbers: Vec<u16>,
}

/// What a rule matches.
#[derive(Clone, Debug)]
pub enum Pattern {
    /// Anything; only under `never`.
    Any,
    /// A nonterminal, and the name for its value.
    Nonterminal(u16, Option<Name>),
    /// An operator over more patterns.
    Node(Box<Node>),
}

/// One operator's place in a pattern.
#[derive(Clone, Debug)]
pub struct Node {
    /// The operators that may stand here, ascending.
    pub operators: Vec<u16>,
    /// The family, if exactly one was named.
    pub family: Option<usize>,
    /// The name for the operator, or for its value in the family.
    pub binding: Option<Name>,
    /// The name for the payload.
    pub payload: Option<Name>,
    /// The patterns of its operands.
    pub operands: Vec<Pattern>,
    /// Disjoint and ascending. Empty allows any payload.
    pub(crate) ranges: Vec<(i64, i64)>,
    /// The operators and the ranges, as they are printed.
    pub(crate) head: String,
    pub(crate) range_text: Option<String>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Meaning {
    Operator(u16),
    Nonterminal(u16),
    Family(usize),
    /// Its declaration has an error, which is already reported.
    Broken,
}

struct Resolver<'a> {
    model: Model,
    names: Map<String, (Meaning, Option<Place>)>,
    errors: &'a mut Vec<Diagnostic>,
    /// Whether a name may be unknown only because of an error that is already reported.
    lost_declaration: bool,
    /// Each unknown name is reported once.
    reported: Vec<String>,
}

impl Model {
    /// Resolves names and checks each rule by itself.
    pub(crate) fn new(syntax: Syntax, errors: &mut Vec<Diagnostic>) -> Self {
        let model = Self { layers: syntax.layers, classic: syntax.classic, ..Self::default() };
        let (names, reported) = (Map::default(), Vec::new());
        let lost_declaration = syntax.lost_declaration;
        let mut resolver = Resolver { model, names, errors, lost_declaration, reported };
        match syntax.operators {
            Some(operators) => resolver.declare_operators(operators, syntax.operators_layer),
            None => resolver.declare_ir(),
        }
        resolver.declare_nonterminals(syntax.nonterminals, syntax.starts);
        resolver.declare_families(syntax.families);
        let broken = resolver.resolve_rules(syntax.rules, &syntax.nevers);
        resolver.check_sorts(&broken);
        resolver.model
    }

    /// The header of the grammar itself, not of one that it extends.
    pub fn header(&self) -> &Header {
        &self.layers[self.layers.len() - 1].header
    }

    /// Where a message about the whole grammar points.
    pub(crate) fn place(&self) -> Place {
        self.header().name.as_ref().map_or(Place::of(Span::call_site()), |name| name.place)
    }

    /// Where the grammar requires a property, if it does.
    pub(crate) fn requirement(&self, property: Property) -> Option<Place> {
        let required = &self.header().attributes.required;
        required.iter().find(|required| required.0 == property).map(|required| required.1)
    }

    /// Whether a warning about an item is unwanted. Nothing can be done about inherited items.
    pub(crate) fn excuses(&self, lint: Lint, attributes: &Attributes, layer: usize) -> bool {
        attributes.allowed.contains(&lint) || self.is_inherited(layer)
    }

    pub(crate) fn is_inherited(&self, layer: usize) -> bool {
        layer + 1 < self.layers.len()
    }

    /// Whether a rule's guard can see the context, itself or in the value of a family.
    pub(crate) fn reads_context(&self, rule: &Rule) -> bool {
        let Some(guard) = &rule.syntax.guard else { return false };
        let mut code = vec![guard];
        rule.orders[0].visit(&mut |part| {
            if let Pattern::Node(node) = part
                && let (Some(family), Some(_)) = (node.family, &node.binding)
            {
                code.extend(self.families[family].members.iter().filter_map(|it| it.1.as_ref()));
            }
        });
        let mut contexts = self.layers.iter().filter_map(|layer| layer.header.context.as_ref());
        contexts.any(|(name, _)| code.iter().any(|tokens| may_use(tokens, &name.text)))
    }

    /// A rule's text in backticks, and where it is.
    pub(crate) fn cite(&self, rule: usize) -> String {
        let rule = &self.rules[rule];
        if self.is_inherited(rule.syntax.layer) {
            format!("`{}` (inherited)", rule.text)
        } else {
            format!("`{}` (line {})", rule.text, rule.syntax.place.line())
        }
    }

    pub(crate) fn name(&self, nonterminal: u16) -> &str {
        &self.nonterminals[usize::from(nonterminal)].name.text
    }

    /// A pattern without its bindings.
    pub(crate) fn text(&self, pattern: &Pattern) -> String {
        match pattern {
            Pattern::Any => "_".to_owned(),
            Pattern::Nonterminal(nonterminal, _) => self.name(*nonterminal).to_owned(),
            Pattern::Node(node) => node.text(node.operands.iter().map(|it| self.text(it))),
        }
    }
}

impl Nonterminal {
    /// What it is marked as.
    pub fn storage(&self) -> Storage {
        self.attributes.storage.unwrap_or(Storage::Unmarked)
    }
}

impl Rule {
    /// Its cost, unless that is an expression.
    pub(crate) fn cost(&self) -> Option<u32> {
        if let Cost::Fixed(cost) = self.syntax.cost { Some(cost) } else { None }
    }

    /// Whether it has a guard or a cost expression.
    pub fn is_judged(&self) -> bool {
        self.syntax.guard.is_some() || self.cost().is_none()
    }

    /// The nonterminals in its pattern, left to right.
    pub(crate) fn leaves(&self) -> Vec<u16> {
        let mut leaves = Vec::new();
        self.orders[0].visit(&mut |part| {
            if let Pattern::Nonterminal(nonterminal, _) = part {
                leaves.push(*nonterminal);
            }
        });
        leaves
    }

    /// The nonterminal that is its whole pattern, if it is a chain rule.
    pub(crate) fn chain_source(&self) -> Option<u16> {
        if let Pattern::Nonterminal(source, _) = self.orders[0] { Some(source) } else { None }
    }
}

impl Pattern {
    /// Calls `visitor` on every part, users before operands and left to right.
    pub(crate) fn visit<'a>(&'a self, visitor: &mut impl FnMut(&'a Self)) {
        visitor(self);
        if let Self::Node(node) = self {
            node.operands.iter().for_each(|operand| operand.visit(visitor));
        }
    }
}

impl Node {
    /// The node over operands that print as given.
    pub(crate) fn text(&self, operands: impl Iterator<Item = String>) -> String {
        let parts: Vec<String> = self.range_text.iter().cloned().chain(operands).collect();
        if parts.is_empty() {
            self.head.clone()
        } else {
            format!("{}({})", self.head, parts.join(", "))
        }
    }
}
