//! Merging the states that no selector can tell apart, by Moore's algorithm (1956).
//!
//! The automaton keeps differences that only the proofs need. For example, with the rules
//!
//! ```text
//! reg = A [1];   imm = A [0];   reg = B [2];   imm = B [0];
//! reg = Neg(reg) [5];   reg = Neg(imm) [1];
//! ```
//!
//! `A` is in the state `{reg 1, imm 0}` and `B` is in `{reg 2, imm 0}`. But `Neg` takes either as
//! an `imm`, so as operands they can share one *block*, and one entry in the table for `Neg`.
//!
//! All states start in one block. Each round splits two states if some user of them gets different
//! rows, or lands in different blocks. The invariant is that states in different blocks really do
//! differ in some context. When a round splits nothing, the states within a block do not.

use super::grid::Grid;
use super::rows::Row;
use crate::automaton::{Automaton, Cell, ClassId, Outcome, StateId, TransitionId};
use crate::numbering::Numbering;
use burg_core::__private::{IdVec, ProductionId, define_id};

define_id! {
    /// A set of states that behave alike as operands.
    pub(super) struct BlockId(u32);
}

impl BlockId {
    /// The states that are of no use as operands, since nothing above them derives anything. It
    /// also stands for an operand of the wrong sort.
    pub(super) const DEAD: Self = Self(0);
}

/// The block of each state, given the row of each transition.
pub(super) fn blocks(
    automaton: &Automaton,
    rows: &IdVec<TransitionId, Row>,
) -> IdVec<StateId, BlockId> {
    let users = automaton.groups.iter().filter(|group| !group.views.is_empty());
    let grids: Vec<Grid> = users.map(|group| Grid::new(automaton, group)).collect();
    let mut blocks = IdVec::filled(BlockId::DEAD, automaton.states.len());
    let mut count = 1;
    loop {
        let mut signer = Signer { automaton, rows, blocks: &blocks, compounds: Numbering::new() };
        let behaviours = signer.behaviours(&grids);
        let new_count = split(automaton, &behaviours, &mut blocks);
        debug_assert!(new_count >= count, "blocks are only ever split");
        if new_count == count {
            return blocks;
        }
        count = new_count;
    }
}

/// Puts two states in one block if their classes behave alike. Returns the number of blocks.
fn split(
    automaton: &Automaton,
    behaviours: &IdVec<ClassId, Option<usize>>,
    blocks: &mut IdVec<StateId, BlockId>,
) -> usize {
    let mut distinct = Numbering::new();
    // The dead block comes first, even if no state is in it.
    distinct.number(Vec::new());
    for (state, classes) in automaton.memberships.entries() {
        let of_classes = classes.iter().filter_map(|&class| behaviours[class]).collect();
        blocks[state] = BlockId::new(distinct.number(of_classes));
    }
    distinct.len()
}

/// A number that two cells of one group share only if they behave alike.
///
/// Most cells ask no questions, and a round would be slow if it hashed them all. So such a cell's
/// number is computed from its row and block, and is even. The others are counted, and are odd.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Signature(usize);

impl Signature {
    /// That of the empty row in the dead block.
    const DEAD: Self = Self(0);

    /// There are at most `blocks` blocks.
    #[inline(always)]
    fn plain(row: Row, block: BlockId, blocks: usize) -> Self {
        let row = 2 * row.start + row.is_doubtful as usize;
        Self(2 * (row * blocks + block.index()))
    }

    fn compound(number: usize) -> Self {
        Self(2 * number + 1)
    }
}

/// A question about a node, and what follows from each answer.
#[derive(PartialEq, Eq, Hash)]
struct Compound {
    question: Question,
    answers: Vec<Signature>,
}

#[derive(PartialEq, Eq, Hash)]
enum Question {
    Payload,
    Guard(ProductionId),
}

/// Gives cells their signatures, under one round's blocks.
struct Signer<'a> {
    automaton: &'a Automaton,
    rows: &'a IdVec<TransitionId, Row>,
    blocks: &'a IdVec<StateId, BlockId>,
    compounds: Numbering<Compound>,
}

impl Signer<'_> {
    /// For each class, a number for all that follows from it; `None` if all of that is dead.
    fn behaviours(&mut self, grids: &[Grid]) -> IdVec<ClassId, Option<usize>> {
        // Two classes of one view meet their cells in the same order, so their lists are
        // comparable.
        let mut effects = IdVec::filled(Vec::new(), self.automaton.classes.len());
        for grid in grids {
            let signatures: Vec<Signature> =
                grid.cells.iter().map(|cell| self.cell(cell)).collect();
            for position in 0..grid.dimensions.len() {
                for (cell, &signature) in grid.cells.iter().zip(&signatures) {
                    effects[cell.classes[position]].push(signature);
                }
            }
        }
        let mut distinct = Numbering::new();
        let mut behaviours = IdVec::new();
        for (class, effects) in self.automaton.classes.iter().zip(effects) {
            let is_dead = effects.iter().all(|&effect| effect == Signature::DEAD);
            let behaviour =
                if is_dead { None } else { Some(distinct.number((class.view, effects))) };
            behaviours.push(behaviour);
        }
        behaviours
    }

    fn cell(&mut self, cell: &Cell) -> Signature {
        if let [only] = &*cell.outcomes {
            return self.outcome(only);
        }
        let answers = cell.outcomes.iter().map(|outcome| self.outcome(outcome)).collect();
        self.compound(Question::Payload, answers)
    }

    fn outcome(&mut self, outcome: &Outcome) -> Signature {
        match outcome {
            Outcome::Transition(id) => {
                let block = self.blocks[self.automaton.transitions[*id].state];
                // Each state could have a block of its own, beside the dead one.
                Signature::plain(self.rows[*id], block, self.blocks.len() + 1)
            }
            Outcome::Guard { production, if_fails, if_holds } => {
                let answers = vec![self.outcome(if_fails), self.outcome(if_holds)];
                self.compound(Question::Guard(*production), answers)
            }
        }
    }

    /// A question whose answer makes no difference counts as no question.
    fn compound(&mut self, question: Question, answers: Vec<Signature>) -> Signature {
        if answers.iter().all(|&answer| answer == answers[0]) {
            return answers[0];
        }
        Signature::compound(self.compounds.number(Compound { question, answers }))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::automaton::fixture::Fixture;
    use crate::compile::rows::Rows;

    /// The blocks of the named leaves.
    fn blocks_of<const N: usize>(fixture: &Fixture, leaves: [&str; N]) -> [BlockId; N] {
        let Fixture { normal, automaton, .. } = fixture;
        let is_doubtful = IdVec::filled(false, automaton.transitions.len());
        let blocks = blocks(automaton, &Rows::new(normal, automaton, &is_doubtful).of_transition);
        leaves.map(|leaf| blocks[fixture.state_of(leaf)])
    }

    #[test]
    fn states_merge_unless_a_user_chooses_differently() {
        let fixture = Fixture::new(
            "A -> int; B -> int; C -> int; Unused -> int; Neg(int) -> int;",
            "imm; reg = A [1]; imm = A [0]; reg = B [2]; imm = B [0]; reg = C [1];
             reg = Neg(reg) [5]; reg = Neg(imm) [1];",
        );
        assert_ne!(fixture.state_of("A"), fixture.state_of("B"));
        let [a, b, c, unused] = blocks_of(&fixture, ["A", "B", "C", "Unused"]);
        assert_eq!(a, b);
        assert_ne!(a, c);
        assert_eq!(unused, BlockId::DEAD);
    }

    #[test]
    fn a_difference_that_shows_two_levels_up_still_splits() {
        // `Neg` has the same row over both leaves, but `Use` then weighs their costs.
        let fixture = Fixture::new(
            "A -> int; B -> int; Neg(int) -> mid; Use(mid) -> out;",
            "x; y; p; q;
             x = A [0]; y = A [1]; x = B [1]; y = B [0]; p = Neg(x) [1]; q = Neg(y) [1];
             reg = Use(p) [1]; reg = Use(q) [1];",
        );
        let [a, b] = blocks_of(&fixture, ["A", "B"]);
        assert_ne!(a, b);
    }
}
