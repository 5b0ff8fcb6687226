//! Numbers the temporaries of a finished schedule, with as few numbers as that order allows.

use super::Input;
use crate::select::engine::Step;
use crate::select::items::ItemMap;
use crate::tables::Storage;
use crate::{Graph, NodeId};
use alloc::vec::Vec;

const NONE: u32 = u32::MAX;

#[derive(Clone, Debug, Default)]
pub(super) struct Temporaries {
    /// By step, the last step that needs its result.
    last_use: Vec<u32>,
    /// Steps that only describe an operand, such as addressing modes, each with that operand.
    aliases: Vec<(u32, u32)>,
    /// By step, the first of the temporaries that die there; by temporary, the next.
    first_dying: Vec<u32>,
    next_dying: Vec<u32>,
    free: Vec<u32>,
}

impl Temporaries {
    pub(super) fn assign<G: Graph>(
        &mut self,
        input: &Input<G>,
        steps: &[Step],
        roots: &[(NodeId, u16)],
        latest: &mut ItemMap<u32>,
        places: &mut Vec<u32>,
    ) {
        places.clear();
        places.resize(steps.len(), 0);
        if !steps.iter().any(|&step| input.tables.is_placed(step.production())) {
            return;
        }
        self.find_last_uses(input, steps, roots, latest);
        self.first_dying.clear();
        self.first_dying.resize(steps.len() + 1, NONE);
        self.next_dying.clear();
        self.free.clear();
        for (at, &step) in steps.iter().enumerate() {
            // Taking before freeing lets an action write its result before it reads its operands.
            if input.tables.is_placed(step.production()) {
                places[at] = self.free.pop().unwrap_or_else(|| {
                    self.next_dying.push(NONE);
                    self.next_dying.len() as u32 - 1
                });
                let first = &mut self.first_dying[self.last_use[at] as usize];
                self.next_dying[places[at] as usize] = core::mem::replace(first, places[at]);
            }
            let mut dying = self.first_dying[at];
            while dying != NONE {
                self.free.push(dying);
                dying = self.next_dying[dying as usize];
            }
        }
    }

    fn find_last_uses<G: Graph>(
        &mut self,
        input: &Input<G>,
        steps: &[Step],
        roots: &[(NodeId, u16)],
        latest: &mut ItemMap<u32>,
    ) {
        let tables = input.tables;
        let storage = |nonterminal: u16| tables.nonterminals[usize::from(nonterminal)].storage;
        latest.reset(input.graph.node_count());
        self.last_use.clear();
        self.aliases.clear();
        for (at, &step) in (0..).zip(steps) {
            let nonterminal = tables.production(step.production()).nonterminal;
            let describes = match storage(nonterminal) {
                Storage::Unmarked => nonterminal != tables.start,
                Storage::Memory => !input.tables.is_placed(step.production()),
                Storage::Register | Storage::Registers => false,
            };
            input.for_each_leaf(step, |node, goal| {
                let operand = *latest.get(node, goal).expect("operands come first");
                self.last_use[operand as usize] = at;
                self.aliases.extend(describes.then_some((at, operand)));
            });
            self.last_use.push(at);
            latest.insert(step.node(), nonterminal, at);
        }
        for &(node, goal) in roots {
            if goal != tables.start || storage(goal) == Storage::Memory {
                let root = *latest.get(node, goal).expect("each root has a step");
                self.last_use[root as usize] = steps.len() as u32;
            }
        }
        for &(alias, operand) in self.aliases.iter().rev() {
            let until = self.last_use[alias as usize].max(self.last_use[operand as usize]);
            self.last_use[operand as usize] = until;
        }
    }
}
