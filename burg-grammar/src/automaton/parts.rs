//! The automaton as data. The [parent module](super) explains the terms with an example.

use super::state::{ItemId, State};
use crate::model::PayloadRange;
use crate::normal::{PartSet, ShapeId};
use burg_core::__private::{IdVec, NonterminalId, OperatorId, ProductionId, SortId, define_id};

define_id! {
    /// A [`State`], in order of discovery.
    pub(crate) struct StateId(u32);
    /// An [`OperandView`].
    pub(crate) struct ViewId(u32);
    /// A [`Class`], in order of discovery.
    pub(crate) struct ClassId(u32);
    /// A [`Group`].
    pub(crate) struct GroupId(u32);
    /// One of a group's [`PayloadClass`]es.
    pub(crate) struct PayloadClassId(u32);
    /// A [`Transition`], in order of discovery.
    pub(crate) struct TransitionId(u32);
    /// One of a transition's [`Candidate`]s.
    pub(crate) struct CandidateId(u16);
}

/// A deterministic automaton that labels trees from the leaves up.
#[derive(Clone, Debug, Default)]
pub(crate) struct Automaton {
    pub(crate) states: IdVec<StateId, State>,
    /// How many of the first states are those of leaves.
    pub(crate) leaf_states: usize,
    /// Each state's class in every view that takes its sort.
    pub(crate) memberships: IdVec<StateId, Vec<ClassId>>,
    pub(crate) views: IdVec<ViewId, OperandView>,
    pub(crate) classes: IdVec<ClassId, Class>,
    pub(crate) groups: IdVec<GroupId, Group>,
    /// In order of discovery, so roughly by height.
    pub(crate) transitions: IdVec<TransitionId, Transition>,
    /// Whether its states are [trimmed](super::trim).
    pub(crate) is_trimmed: bool,
}

/// The part of a state that some operand positions look at.
#[derive(Clone, Debug)]
pub(crate) struct OperandView {
    /// The sorts that those positions take.
    pub(crate) sorts: Vec<SortId>,
    /// Whether some production wants the nonterminal there.
    pub(crate) wanted: IdVec<NonterminalId, bool>,
    /// The parts that some `never` pattern wants there.
    pub(crate) parts: PartSet,
    pub(crate) classes: Vec<ClassId>,
}

/// The states that look alike in one view. Proebsting calls this a representer state.
#[derive(Clone, Debug)]
pub(crate) struct Class {
    pub(crate) view: ViewId,
    /// Its position among the view's classes.
    pub(crate) rank: usize,
    /// What the view sees of those states.
    pub(crate) seen: State,
    /// Each nonterminal's item in `seen`.
    pub(crate) items: IdVec<NonterminalId, Option<ItemId>>,
    /// The state by which it was discovered.
    pub(crate) first_state: StateId,
}

/// Operators that the grammar treats alike.
#[derive(Clone, Debug)]
pub(crate) struct Group {
    pub(crate) operators: Vec<OperatorId>,
    /// The base productions that match those operators.
    pub(crate) productions: Vec<ProductionId>,
    /// The levels of `never` patterns that match them.
    pub(crate) shapes: Vec<ShapeId>,
    /// The sort of their results.
    pub(crate) sort: Option<SortId>,
    /// By operand.
    pub(crate) views: Vec<ViewId>,
    /// The ends of all ranges cut the payloads into *segments*. These are the least payloads of all
    /// segments but the first, ascending.
    pub(crate) bounds: Vec<i64>,
    /// By segment, the class of its payloads.
    pub(crate) segments: Vec<PayloadClassId>,
    pub(crate) payload_classes: IdVec<PayloadClassId, PayloadClass>,
    /// One for each choice of operand classes.
    pub(crate) cells: Vec<Cell>,
}

/// The payloads that lie in just the same ranges of a group's patterns.
#[derive(Clone, Copy, Debug)]
pub(crate) struct PayloadClass {
    /// The one that stands for them all.
    pub(crate) payload: i64,
    /// The segment around `payload`.
    pub(crate) span: PayloadRange,
    /// Whether the payload's type has such a value.
    pub(crate) is_possible: bool,
}

/// One entry of a group's table: what becomes of a node whose operands are in these classes.
#[derive(Clone, Debug)]
pub(crate) struct Cell {
    /// By operand.
    pub(crate) classes: Vec<ClassId>,
    pub(crate) outcomes: IdVec<PayloadClassId, Outcome>,
}

/// A decision tree over guards, with transitions at its leaves.
#[derive(Clone, Debug)]
pub(crate) enum Outcome {
    Transition(TransitionId),
    Guard { production: ProductionId, if_fails: Box<Outcome>, if_holds: Box<Outcome> },
}

/// What a production's guard said about a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct GuardAnswer {
    pub(crate) production: ProductionId,
    pub(crate) holds: bool,
}

/// One kind of node, given by its operator, operand classes, payload and guards.
#[derive(Clone, Debug)]
pub(crate) struct Transition {
    pub(crate) group: GroupId,
    /// By operand.
    pub(crate) classes: Vec<ClassId>,
    pub(crate) payload_class: PayloadClassId,
    /// The guards that were asked. Any other could not have won.
    pub(crate) guards: Vec<GuardAnswer>,
    /// Whether `never` or the payload's type rules it out, or a cost expression leaves it open.
    pub(crate) is_excluded: bool,
    /// The state of such a node.
    pub(crate) state: StateId,
    /// Every production that applies, or would if its unasked guard held.
    pub(crate) candidates: IdVec<CandidateId, Candidate>,
    /// The winner for each item of the state. The chosen chain rules never form a cycle.
    pub(crate) chosen: IdVec<ItemId, CandidateId>,
}

/// One way to derive an item at a node.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Candidate {
    pub(crate) production: ProductionId,
    /// The item that it derives.
    pub(crate) item: ItemId,
    /// The item that it starts from, if it is a chain rule.
    pub(crate) source: Option<ItemId>,
    /// Whether it is known to apply, and no other is cheaper on a tree.
    pub(crate) is_cheapest: bool,
}

impl Automaton {
    /// The payloads that take a transition.
    pub(crate) fn payload_class(&self, transition: &Transition) -> PayloadClass {
        self.groups[transition.group].payload_classes[transition.payload_class]
    }
}

impl Transition {
    /// The candidate that wins for an item.
    #[inline(always)]
    pub(crate) fn chosen_candidate(&self, item: ItemId) -> Candidate {
        self.candidates[self.chosen[item]]
    }
}

impl OperandView {
    /// What this view sees of a state.
    pub(super) fn project(&self, state: &State) -> State {
        let mut seen = State { parts: state.parts & self.parts, ..State::default() };
        let is_trimmed = !state.gaps.is_empty();
        let mut trimmed_items = Vec::new();
        for index in 0..state.nonterminals.len() {
            let item = ItemId::new(index);
            let nonterminal = state.nonterminals[item];
            if self.wanted[nonterminal] {
                seen.nonterminals.as_mut_vec().push(nonterminal);
                seen.costs.as_mut_vec().push(state.costs[item]);
                if is_trimmed {
                    trimmed_items.push(item);
                }
            }
        }
        seen.gaps = state.gaps.among(&trimmed_items);
        seen.normalise();
        seen
    }

    /// The class that would come next in this view, whose id is `view`.
    pub(super) fn next_class(&self, view: ViewId, seen: State, first_state: StateId) -> Class {
        let mut items = IdVec::filled(None, self.wanted.len());
        for (item, &nonterminal) in seen.nonterminals.entries() {
            items[nonterminal] = Some(item);
        }
        Class { view, rank: self.classes.len(), seen, items, first_state }
    }
}

impl Group {
    /// The payloads of the segment at this position.
    pub(crate) fn span(&self, segment: usize) -> PayloadRange {
        PayloadRange {
            low: segment.checked_sub(1).map_or(i64::MIN, |before| self.bounds[before]),
            high: self.bounds.get(segment).map_or(i64::MAX, |next| next - 1),
        }
    }
}
