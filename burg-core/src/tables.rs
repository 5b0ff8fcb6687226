//! The data that a grammar compiles to. Not a public interface: `grammar!` and the `burg`
//! command fill it, and they are pinned to this crate's exact version.

use crate::{Graph, NodeId};

pub use crate::payload::PayloadType;
pub use crate::survey::OperatorSet;

/// A grammar in normal form, and its automaton if it has one.
#[derive(Clone, Copy, Debug)]
pub struct Tables<'a> {
    /// By [`Operator::index`](crate::Operator::index).
    pub operators: &'a [OperatorInfo<'a>],
    /// The user's nonterminals in order of declaration, then the helpers.
    pub nonterminals: &'a [Nonterminal<'a>],
    /// The goal of a root that names none.
    pub start: u16,
    /// The user's rules, in source order.
    pub rules: &'a [Rule<'a>],
    /// The rules in normal form.
    pub productions: &'a [Production<'a>],
    /// The productions that are chain rules.
    pub chains: &'a [u16],
    /// Whether some production has conditions.
    pub has_conditions: bool,
    /// Whether some condition is [`Condition::OneUse`].
    pub counts_uses: bool,
    /// By rule, the smallest tree that uses it, in postfix order; empty if none is known.
    pub samples: &'a [&'a [SampleNode]],
    /// Without one, the selector builds its states on demand.
    pub automaton: Option<Automaton<'a>>,
}

/// An operator, and the least and the greatest payload that it may have.
pub type SampleNode = (u16, i64, i64);

/// One operator.
#[derive(Clone, Copy, Debug)]
pub struct OperatorInfo<'a> {
    /// Its name.
    pub name: &'a str,
    /// How many operands it has.
    pub arity: u8,
    /// The type of its payload.
    pub payload: PayloadType,
    /// The sort of its result; a statement has none.
    pub sort: Option<&'a str>,
    /// The sort of each operand. If it takes several, ` | ` joins them.
    pub operand_sorts: &'a [&'a str],
    /// The productions that have it at their root.
    pub productions: &'a [u16],
}

/// One nonterminal.
#[derive(Clone, Copy, Debug)]
pub struct Nonterminal<'a> {
    /// Its name; for a helper, the nested pattern that it stands for.
    pub name: &'a str,
    /// What it is marked as.
    pub storage: Storage,
    /// For a helper, its only production.
    pub helper: Option<u16>,
}

/// Where a nonterminal's values are kept.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Storage {
    /// Nowhere: a constant, an addressing mode or a statement.
    Unmarked,
    /// One register.
    Register,
    /// Any of n alike registers.
    Registers,
    /// Unbounded memory.
    Memory,
}

/// A rule as its author wrote it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Rule<'a> {
    #[doc(hidden)]
    pub text: &'a str,
    #[doc(hidden)]
    pub line: u32,
    #[doc(hidden)]
    pub clobbers: &'a [u16],
    #[doc(hidden)]
    pub placed: bool,
}

impl<'a> Rule<'a> {
    /// The rule without its bindings and action, such as `reg = Add(reg, imm) [1]`.
    pub const fn text(&self) -> &'a str {
        self.text
    }

    /// The line of its source file on which it starts.
    pub const fn line(&self) -> u32 {
        self.line
    }
}

/// A chain rule `a = b`, or a base rule `a = Op(b, c)` for one or more operators.
#[derive(Clone, Copy, Debug)]
pub struct Production<'a> {
    /// What it derives.
    pub nonterminal: u16,
    /// The user's rule whose root it is. A helper has none.
    pub rule: Option<u16>,
    /// Its cost, unless that is an expression.
    pub cost: u32,
    /// Whether `operands[0]` is derived at the same node.
    pub chain: bool,
    /// Whether it has a guard or a cost expression.
    pub judged: bool,
    /// What it asks of the nodes themselves. The automaton counts these as part of its guard.
    pub conditions: &'a [Condition<&'a [u8]>],
    /// The nonterminal that each operand must derive.
    pub operands: &'a [u16],
    /// The inclusive ranges in which the payload must lie. Empty allows any.
    pub ranges: &'a [(i64, i64)],
}

impl Production<'_> {
    /// Whether its operands and ranges leave open if it applies, or what it costs.
    #[inline]
    pub(crate) fn needs_judging(&self) -> bool {
        self.judged || !self.conditions.is_empty()
    }
}

/// What a pattern asks of its nodes, each given by the operand positions that lead to it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Condition<Path> {
    /// These two are one node.
    Same(Path, Path),
    /// This one is an operand once, and no root.
    OneUse(Path),
}

impl<Path: AsRef<[u8]>> Condition<Path> {
    /// The same, with its paths as slices.
    pub fn borrowed(&self) -> Condition<&[u8]> {
        match self {
            Self::Same(one, other) => Condition::Same(one.as_ref(), other.as_ref()),
            Self::OneUse(path) => Condition::OneUse(path.as_ref()),
        }
    }
}

/// The minimised automaton.
///
/// A node's label is a *class*, which is all that its users' labels depend on, and above the
/// class's bits the number of a *row*. A row has a plan for each nonterminal that it derives.
#[derive(Clone, Copy, Debug)]
pub struct Automaton<'a> {
    /// By operator and by an operand's class, what the operand adds to the index in `entries` when
    /// it is on the left and on the right.
    pub offsets: &'a [&'a Window<[u8; 2]>],
    /// By operator, its labels or decisions.
    pub entries: &'a [&'a Window<u16>],
    /// What the entries leave open.
    pub decisions: &'a [Decision],
    /// The class maps and outcomes of `decisions`.
    pub links: &'a [u16],
    /// The bounds of range decisions.
    pub bounds: &'a [i64],
    /// How many low bits of a label are its class: 8, or 15 when there are too many for a byte.
    pub class_bits: u32,
    /// The entries from here up are decisions, not labels.
    pub first_decision: u16,
    /// By class, the row that its labels count from. Empty if a byte can number all rows.
    pub first_row: &'a [u16],
    /// By row, where its plans start. The rows interleave, and no two that differ start alike.
    pub first_plan: &'a [u32],
    /// By nonterminal, its column in a row. Two that no row derives both can share a column.
    /// The start nonterminal has column 0.
    pub columns: &'a [u16],
    /// Columns per row.
    pub width: usize,
    /// How items are derived.
    pub plans: &'a [Plan],
    /// By plan, its demands in the form that a sweep over trees needs.
    pub pushes: &'a [Push],
    /// By row, whether sharing could make another cover cheaper. Empty if it never can.
    pub doubtful: &'a [bool],
    /// A well-formed graph without these operators has no doubtful node.
    pub doubtful_operators: OperatorSet,
}

/// The most columns that a plan's demands can name.
pub const SWEEP_WIDTH: usize = u32::BITS as usize;

/// How many bits the number of a column takes, in rows of this width.
pub const fn column_bits(width: usize) -> u32 {
    width.next_power_of_two().trailing_zeros()
}

/// A part of a shared table that any byte can index without a check. Windows overlap.
pub type Window<T> = [T; 256];

/// The window that starts at this position.
pub const fn window<T>(table: &[T], start: usize) -> &Window<T> {
    table.split_at(start).1.first_chunk().expect("a table is padded by a whole window")
}

/// A question about a node, whose answer gives a label or another decision.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Decision {
    /// A production, and the entries for when its guard fails and holds.
    Guard(u16, u16, u16),
    /// The start and length of ascending `bounds`, and where in `links` the outcomes start.
    /// The number of bounds at or below the payload picks one.
    Range(u32, u32, u32),
    /// An operand's position, and where in `links` its class map and the outcomes start.
    Operand(u8, u32, u32),
}

/// How many steps a [`Plan`] can hold.
pub const PLAN_STEPS: usize = 4;

/// Everything that reducing one nonterminal at one node takes, chain rules included.
#[derive(Clone, Copy, Debug)]
pub struct Plan {
    /// Their [`step_code`]s in emission order, padded in front. The last is always the production
    /// chosen for the nonterminal itself, even if it is a helper's or `count` is too large.
    pub steps: [u32; PLAN_STEPS],
    /// The column in demand at each of the first two operands, as a bit.
    pub demands: [u32; 2],
    /// The cost of the steps.
    pub cost: u32,
    /// What it derives; `u16::MAX` in a gap between rows.
    pub nonterminal: u16,
    /// How many steps there are; above `PLAN_STEPS` if the plan cannot hold them.
    pub count: u16,
}

/// What a [`Plan`] pushes onto a stack of goals: the columns of its operands, [`column_bits`] each
/// with the last one lowest, above six bits that say how many bits those take.
#[derive(Clone, Copy, Debug)]
pub struct Push(pub u16);

impl Push {
    /// That of a plan in rows of this width.
    pub fn new(plan: &Plan, width: usize) -> Self {
        let (mut columns, mut bits) = (0, 0);
        for demand in plan.demands.into_iter().filter(|&demand| demand != 0) {
            columns = columns << column_bits(width) | demand.trailing_zeros();
            bits += column_bits(width);
        }
        Self((columns << 6 | bits) as u16)
    }

    #[inline(always)]
    pub(crate) fn bits(self) -> u16 {
        self.0 % 64
    }

    #[inline(always)]
    pub(crate) fn columns(self) -> u64 {
        u64::from(self.0) >> 6
    }
}

impl Automaton<'_> {
    #[inline(always)]
    pub(crate) fn class(&self, label: u16) -> usize {
        usize::from(label) & ((1 << self.class_bits) - 1)
    }

    #[inline(always)]
    pub(crate) fn row(&self, label: u16) -> usize {
        let first = if self.first_row.is_empty() { 0 } else { self.first_row[self.class(label)] };
        usize::from(first) + usize::from(label >> self.class_bits)
    }

    #[inline(always)]
    pub(crate) fn plan(&self, label: u16, column: usize) -> &Plan {
        &self.plans[self.first_plan[self.row(label)] as usize + column]
    }

    /// The production that was chosen for `nonterminal` at a node with this label.
    #[inline(always)]
    pub(crate) fn chosen(&self, label: u16, nonterminal: u16) -> Option<u16> {
        let plan = self.plan(label, self.columns[usize::from(nonterminal)].into());
        (plan.nonterminal == nonterminal).then_some(plan.production())
    }
}

impl Plan {
    #[inline(always)]
    pub(crate) fn production(&self) -> u16 {
        self.steps[PLAN_STEPS - 1] as u16
    }
}

/// A production and its rule in one word.
#[inline]
pub fn step_code(production: u16, rule: Option<u16>) -> u32 {
    u32::from(rule.unwrap_or(0)) << 16 | u32::from(production)
}

impl Tables<'_> {
    #[inline(always)]
    pub(crate) fn production(&self, production: u16) -> &Production<'_> {
        &self.productions[usize::from(production)]
    }

    /// Whether the production's rule binds the number of its result's place.
    pub(crate) fn is_placed(&self, production: u16) -> bool {
        self.production(production).rule.is_some_and(|rule| self.rules[usize::from(rule)].placed)
    }

    /// The items that a production applied at `node` reads directly, helpers included.
    pub(crate) fn operand_items<'s, G: Graph>(
        &'s self,
        graph: &'s G,
        node: NodeId,
        production: u16,
    ) -> impl DoubleEndedIterator<Item = (NodeId, u16)> + 's {
        let production = self.production(production);
        production.operands.iter().enumerate().map(move |(position, &nonterminal)| {
            (if production.chain { node } else { graph.operand(node, position) }, nonterminal)
        })
    }

    /// Visits the (node, nonterminal) at each leaf of a rule's pattern, left to right.
    /// It recurses only as deep as the pattern, which has a small limit.
    pub fn for_each_leaf<G: Graph>(
        &self,
        graph: &G,
        node: NodeId,
        production: u16,
        visit: &mut impl FnMut(NodeId, u16),
    ) {
        for (operand, nonterminal) in self.operand_items(graph, node, production) {
            match self.nonterminals[usize::from(nonterminal)].helper {
                Some(helper) => self.for_each_leaf(graph, operand, helper, visit),
                None => visit(operand, nonterminal),
            }
        }
    }
}
