//! Moore's algorithm: two states stay together unless some user of them gets another row, or
//! reaches states that do not.

use crate::automaton::{Automaton, Group, Outcome};
use crate::numbering::Numbering;

/// Stands for an operand of the wrong sort, whose users derive nothing.
const DEAD: usize = 0;

impl Group {
    /// For each operand, how many classes it has and how far apart their cells lie in
    /// [`grid`](Self::grid).
    pub(super) fn axes(&self, automaton: &Automaton) -> Vec<(usize, usize)> {
        let mut stride = 1;
        let axis = |&view: &usize| {
            let classes = automaton.views[view].classes.len();
            let next = classes.saturating_mul(stride);
            (classes, std::mem::replace(&mut stride, next))
        };
        self.views.iter().map(axis).collect()
    }

    /// The cells' indices, ordered by their operands' classes.
    pub(super) fn grid(&self, automaton: &Automaton) -> Vec<usize> {
        let (axes, mut grid) = (self.axes(automaton), vec![0; self.cells.len()]);
        for (index, cell) in self.cells.iter().enumerate() {
            let mut at = 0;
            for (position, &class) in cell.classes.iter().enumerate() {
                at += automaton.classes[class].rank * axes[position].1;
            }
            grid[at] = index;
        }
        grid
    }
}

/// By state, the number of its block. Block 0 is what no operand can use.
pub(super) fn blocks(automaton: &Automaton, rows: &[usize]) -> Vec<usize> {
    let users = automaton.groups.iter().filter(|it| !it.views.is_empty() && !it.cells.is_empty());
    let users: Vec<_> = users.map(|it| (it, it.grid(automaton))).collect();
    let (mut blocks, mut count) = (vec![0; automaton.states.len()], 1);
    loop {
        // For each class, all that follows from it.
        let mut effects = vec![Vec::new(); automaton.classes.len()];
        let mut signer = Signer { automaton, rows, blocks: &blocks, compounds: Numbering::new() };
        for (group, grid) in &users {
            let cells = grid.iter().map(|&cell| &group.cells[cell]);
            let signed: Vec<_> = cells.map(|cell| (cell, signer.cell(&cell.outcomes))).collect();
            for position in 0..group.views.len() {
                for &(cell, signature) in &signed {
                    effects[cell.classes[position]].push(signature);
                }
            }
        }
        let mut kinds = Numbering::new();
        let kind = |(class, effects): (usize, Vec<usize>)| {
            let is_dead = effects.iter().all(|&effect| effect == DEAD);
            (!is_dead).then(|| kinds.number((automaton.classes[class].view, effects)))
        };
        let kinds: Vec<Option<usize>> = effects.into_iter().enumerate().map(kind).collect();
        let mut finer = Numbering::new();
        finer.number(Vec::new());
        for (block, classes) in blocks.iter_mut().zip(&automaton.memberships) {
            *block = finer.number(classes.iter().filter_map(|&class| kinds[class]).collect());
        }
        if std::mem::replace(&mut count, finer.len()) == count {
            return blocks;
        }
    }
}

struct Signer<'a> {
    automaton: &'a Automaton,
    rows: &'a [usize],
    blocks: &'a [usize],
    compounds: Numbering<Vec<usize>>,
}

impl Signer<'_> {
    /// A number that two cells of one group share only if they behave alike. It is even for a
    /// plain label, and [`DEAD`] for row 0 in block 0.
    fn cell(&mut self, outcomes: &[Outcome]) -> usize {
        if let [only] = outcomes {
            return self.outcome(only);
        }
        let parts: Vec<usize> = outcomes.iter().map(|outcome| self.outcome(outcome)).collect();
        self.compound(usize::MAX, &parts)
    }

    fn outcome(&mut self, outcome: &Outcome) -> usize {
        match outcome {
            Outcome::Transition(index) => {
                let block = self.blocks[self.automaton.transitions[*index].state];
                (self.rows[*index] * (self.blocks.len() + 1) + block) * 2
            }
            Outcome::Guard(production, answers) => {
                let parts = [self.outcome(&answers[0]), self.outcome(&answers[1])];
                self.compound(usize::from(*production), &parts)
            }
        }
    }

    fn compound(&mut self, question: usize, parts: &[usize]) -> usize {
        if parts.iter().all(|&part| part == parts[0]) {
            return parts[0];
        }
        self.compounds.number([&[question], parts].concat()) * 2 + 1
    }
}
