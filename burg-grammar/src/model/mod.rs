//! A grammar with every name resolved.

mod constants;
mod declarations;
mod families;
mod lists;
mod operators;
mod pattern;
mod payloads;
mod removals;
mod rules;
mod sorts;

pub use declarations::variant_name;
pub(crate) use operators::integer_domain;

use crate::numbering::Map;
use crate::syntax::{
    Attributes, ConstSyntax, Cost, EnumSyntax, Header, Layer, Name, Property, RuleSyntax, Syntax,
    may_use,
};
use crate::{Diagnostic, Lint, Place};
use burg_core::tables::Storage;
use proc_macro2::{Span, TokenStream};
use std::collections::BTreeMap;

/// The declarations, and the rules that have no errors.
#[derive(Clone, Debug, Default)]
pub struct Model {
    /// The grammars that this one extends, then its own.
    pub layers: Vec<Layer>,
    /// The last layer with an `operators` block; `None` for burg's IR.
    pub operators_layer: Option<usize>,
    /// The names of the operators' sorts.
    pub sorts: Vec<String>,
    /// The sorts that stand for a choice, as `pointer | int` does, each with its members. Only
    /// operands have such a sort.
    pub unions: BTreeMap<u16, Vec<u16>>,
    /// In order of declaration.
    pub operators: Vec<Operator>,
    /// The lines of the `operators` blocks, which stand for those.
    pub declarations: Vec<Declaration>,
    /// The kinds of list that operators with any number of operands take.
    pub lists: Vec<List>,
    /// The enums that fields use.
    pub enums: Vec<EnumSyntax>,
    /// The `const` items.
    pub constants: Vec<ConstSyntax>,
    /// The type of the names that `as` binds, unless that is `NodeId`.
    pub node_type: Option<syn::Type>,
    /// In order of declaration.
    pub nonterminals: Vec<Nonterminal>,
    /// The goal of a root that names none.
    pub start: u16,
    /// In order of declaration.
    pub families: Vec<Family>,
    /// In source order.
    pub rules: Vec<Rule>,
    /// How many rules were read, but are left out because of an error.
    pub dropped_rules: usize,
    pub(crate) nevers: Vec<(Node, Place)>,
    /// Whether it came from a burg, iburg or lburg file.
    pub classic: bool,
}

/// One operator.
#[derive(Clone, Debug)]
pub struct Operator {
    /// Its name, with the values of its fields: `Add<I32>`.
    pub name: Name,
    /// An index into [`Model::declarations`], unless it is part of burg's IR or of a list.
    pub declaration: Option<usize>,
    /// For each field, an index into [`Model::enums`], and the position of its variant there.
    pub fields: Vec<(usize, usize)>,
    /// If its last operand is a list, an index into [`Model::lists`].
    pub list: Option<usize>,
    /// The type of its payload.
    pub payload: Option<Payload>,
    /// The sort of each operand.
    pub operands: Vec<u16>,
    /// The sort of its result; a statement has none.
    pub result: Option<u16>,
    pub(crate) commutative: bool,
}

/// One line of an `operators` block.
#[derive(Clone, Debug)]
pub struct Declaration {
    /// Its name.
    pub name: Name,
    /// Its attributes.
    pub attributes: Attributes,
    /// The names of its fields.
    pub fields: Vec<Name>,
    /// The first of the operators that it stands for.
    pub first: u16,
    /// Which layer it is in.
    pub layer: usize,
}

/// Any number of operands, as a chain of nodes.
#[derive(Clone, Debug)]
pub struct List {
    /// The sort of those nodes.
    pub sort: u16,
    /// The operator of the empty list.
    pub end: u16,
    /// For each sort of element, the operator that puts one before a list.
    pub links: std::ops::Range<u16>,
}

/// The Rust type of a payload.
#[derive(Clone, Debug)]
pub struct Payload {
    /// The type as text.
    pub name: String,
    /// Its tokens, unless it is a primitive or a type in `burg::ir`, named by burg's IR.
    pub tokens: Option<TokenStream>,
    /// Whether the payload is a reference to that type.
    pub is_reference: bool,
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
    /// For a list such as `reg..`, the nonterminal of its elements.
    pub element: Option<u16>,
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
    /// The levels of Rust's lints for its values, as attributes.
    pub lints: TokenStream,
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
    /// All of its guard and its cost expression, which `text` may cut short.
    pub(crate) code_text: String,
}

/// What a rule matches.
#[derive(Clone, Debug)]
#[expect(clippy::large_enum_variant, reason = "a grammar has few patterns, made once")]
pub enum Pattern {
    /// Anything; only under `never`.
    Any,
    /// A nonterminal, and the name for its value.
    Nonterminal(u16, Option<Name>, Marks),
    /// An operator over more patterns.
    Node(Box<Node>),
}

/// What a pattern says about a node itself, whatever it is matched as.
#[derive(Clone, Debug, Default)]
pub struct Marks {
    /// The name that `as` gives it.
    pub node_name: Option<Name>,
    /// A name for it, if it must be one node with another part of the pattern that has the same.
    pub(crate) identity: Option<String>,
    /// Whether this part only repeats that other.
    pub(crate) is_repeat: bool,
    /// Whether the pattern must be its only use.
    pub(crate) has_one_use: bool,
}

/// One operator's place in a pattern.
#[derive(Clone, Debug, Default)]
pub struct Node {
    /// The operators that may stand here, ascending.
    pub operators: Vec<u16>,
    /// The family, if exactly one was named.
    pub family: Option<usize>,
    /// The name for the operator, or for its value in the family.
    pub binding: Option<Name>,
    /// The names for fields, each with the field's position.
    pub fields: Vec<(usize, Name)>,
    /// What it says about the node itself.
    pub marks: Marks,
    /// The name for the payload.
    pub payload: Option<Name>,
    /// The patterns of its operands.
    pub operands: Vec<Pattern>,
    /// Disjoint and ascending. Empty allows any payload.
    pub(crate) ranges: Vec<(i64, i64)>,
    /// The operators, and the tests of fields and ranges, as they are printed.
    pub(crate) head: String,
    pub(crate) tests: Vec<String>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Meaning {
    Operator(u16),
    Nonterminal(u16),
    Family(usize),
    Enum(usize),
    /// An index into [`Resolver::value_sets`].
    ValueSet(usize),
    Constant,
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
    constants: constants::Constants,
    /// The families of a field's values: each an enum, and some of its variants.
    value_sets: Vec<(usize, Vec<usize>)>,
    /// In the pattern at hand, the parts so far that have names, which later parts may repeat.
    named_parts: Vec<(String, Pattern)>,
}

impl Model {
    /// Resolves names and checks each rule by itself.
    pub(crate) fn new(syntax: Syntax, errors: &mut Vec<Diagnostic>) -> Self {
        let model = Self { layers: syntax.layers, classic: syntax.classic, ..Self::default() };
        let mut resolver = Resolver {
            model,
            names: Map::default(),
            errors,
            lost_declaration: syntax.lost_declaration,
            reported: Vec::new(),
            constants: constants::Constants::default(),
            value_sets: Vec::new(),
            named_parts: Vec::new(),
        };
        resolver.declare_enums(syntax.enums);
        resolver.declare_operators(syntax.operators);
        resolver.declare_constants(syntax.constants);
        resolver.declare_node_type(syntax.node_types);
        resolver.declare_nonterminals(syntax.nonterminals, syntax.starts);
        resolver.declare_list_nonterminals(&syntax.rules);
        resolver.declare_families(syntax.families);
        let broken = resolver.resolve_rules(syntax.rules, &syntax.nevers);
        resolver.remove_rules(&syntax.removals);
        resolver.add_list_rules();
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

    pub(crate) fn sort_named(&self, name: &str) -> Option<u16> {
        self.sorts.iter().position(|sort| sort == name).map(|sort| sort as u16)
    }

    pub(crate) fn name(&self, nonterminal: u16) -> &str {
        &self.nonterminals[usize::from(nonterminal)].name.text
    }

    /// A pattern without its bindings.
    pub(crate) fn text(&self, pattern: &Pattern) -> String {
        let text = match pattern {
            Pattern::Any => return "_".to_owned(),
            Pattern::Nonterminal(nonterminal, ..) => self.name(*nonterminal).to_owned(),
            Pattern::Node(node) => node.text(node.operands.iter().map(|it| self.text(it))),
        };
        match pattern.marks() {
            Some(Marks { identity: Some(name), is_repeat: true, .. }) => name.clone(),
            Some(Marks { identity: Some(name), .. }) => format!("{text} as {name}"),
            Some(Marks { has_one_use: true, .. }) => format!("#[one_use] {text}"),
            _ => text,
        }
    }
}

impl Operator {
    /// A statement without operands, fields or a payload.
    fn leaf(name: Name) -> Self {
        Self {
            name,
            declaration: None,
            fields: Vec::new(),
            list: None,
            payload: None,
            operands: Vec::new(),
            result: None,
            commutative: false,
        }
    }
}

impl Family {
    /// These operators, without values.
    fn of(operators: impl Iterator<Item = u16>) -> Self {
        Self {
            members: operators.map(|op| (op, None)).collect(),
            lints: TokenStream::new(),
            layer: 0,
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

    /// Whether it asks for one node in two places, or for a node with one use.
    pub(crate) fn has_conditions(&self) -> bool {
        let mut found = false;
        self.orders[0].visit(&mut |part| {
            found |= part.marks().is_some_and(|marks| marks.is_repeat || marks.has_one_use);
        });
        found
    }

    /// Whether it can fail to apply where its operators and ranges match.
    pub(crate) fn is_conditional(&self) -> bool {
        self.syntax.guard.is_some() || self.has_conditions()
    }

    /// The nonterminals in its pattern, left to right.
    pub(crate) fn leaves(&self) -> Vec<u16> {
        let mut leaves = Vec::new();
        self.orders[0].visit(&mut |part| {
            if let Pattern::Nonterminal(nonterminal, ..) = part {
                leaves.push(*nonterminal);
            }
        });
        leaves
    }

    /// The nonterminal that is its whole pattern, if it is a chain rule.
    pub(crate) fn chain_source(&self) -> Option<u16> {
        if let Pattern::Nonterminal(source, ..) = self.orders[0] { Some(source) } else { None }
    }
}

impl Pattern {
    /// What it says about its root node.
    pub fn marks(&self) -> Option<&Marks> {
        match self {
            Self::Any => None,
            Self::Nonterminal(_, _, marks) => Some(marks),
            Self::Node(node) => Some(&node.marks),
        }
    }

    pub(crate) fn marks_mut(&mut self) -> Option<&mut Marks> {
        match self {
            Self::Any => None,
            Self::Nonterminal(_, _, marks) => Some(marks),
            Self::Node(node) => Some(&mut node.marks),
        }
    }

    /// Like [`visit`](Self::visit), to change the parts.
    pub(crate) fn visit_mut(&mut self, visitor: &mut impl FnMut(&mut Self)) {
        visitor(self);
        if let Self::Node(node) = self {
            node.operands.iter_mut().for_each(|operand| operand.visit_mut(visitor));
        }
    }

    /// Calls `visitor` on every part, users before operands and left to right.
    pub(crate) fn visit<'a>(&'a self, visitor: &mut impl FnMut(&'a Self)) {
        visitor(self);
        if let Self::Node(node) = self {
            node.operands.iter().for_each(|operand| operand.visit(visitor));
        }
    }
}

impl Node {
    /// The names that it gives to its operator, its fields and its payload.
    pub(crate) fn names(&self) -> impl Iterator<Item = &Name> {
        self.binding.iter().chain(self.fields.iter().map(|(_, name)| name)).chain(&self.payload)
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
