//! Finds the structured statements in a flow graph, under any numbering of its blocks.
//!
//! The graph shrinks as it is parsed. Its nodes are *regions*: statements that are not yet part of
//! another, each named by its first block. A region grows by absorbing successors that only it
//! leads to, when together they have one of these shapes:
//!
//! ```text
//! sequence         repeat-until      if-then          if-then-else
//! R → a → next     R ⇄ a → next      R → a → next     R → a → next
//!                                    R ----→ next     R → b → next
//! ```
//!
//! The graph is structured if one region is left, and that has no successor.

use super::statements::{StatementId, Statements};
use crate::ids::IdVec;
use crate::layout::flow::{FallTargets, FlowGraph};
use crate::layout::heat::HeatMap;
use crate::layout::ids::BlockId;

/// The statements of a structured graph. The last one is the whole graph.
pub(super) fn parse(graph: &FlowGraph, heat: &HeatMap, entry: BlockId) -> Option<Statements> {
    let mut parser = Parser::new(graph, heat, entry);
    for region in parser.regions.ids().rev() {
        parser.grow_outwards(region);
    }
    let is_structured = parser.region_count == 1 && parser.successors(entry).is_empty();
    is_structured.then_some(parser.statements)
}

struct Parser<'a> {
    heat: &'a HeatMap,
    /// An absorbed region keeps its place, with no arcs.
    regions: IdVec<BlockId, Region>,
    /// How many regions have not been absorbed.
    region_count: usize,
    statements: Statements,
}

struct Region {
    statement: StatementId,
    /// Only a single block can have two.
    successors: FallTargets,
    entrances: Entrances,
}

/// The sources of the arcs into a region, in constant space.
#[derive(Default)]
struct Entrances {
    count: u32,
    /// The exclusive or of the sources, which names the source when there is only one.
    sources: u32,
}

impl Entrances {
    fn add(&mut self, source: BlockId) {
        self.count += 1;
        self.sources ^= source.number();
    }

    fn remove(&mut self, source: BlockId) {
        self.count -= 1;
        self.sources ^= source.number();
    }

    fn only_source(&self) -> Option<BlockId> {
        (self.count == 1).then_some(BlockId(self.sources))
    }
}

/// The successors with which a region completes a statement.
#[derive(Clone, Copy)]
enum Growth {
    Sequence { second: BlockId },
    Repeat { test: BlockId },
    Choice { then: BlockId, otherwise: BlockId },
}

impl<'a> Parser<'a> {
    fn new(graph: &FlowGraph, heat: &'a HeatMap, entry: BlockId) -> Self {
        let region = |block| Region {
            statement: Statements::of_block(block),
            successors: FallTargets::default(),
            entrances: Entrances::default(),
        };
        let mut parser = Self {
            heat,
            regions: graph.block_ids().map(region).collect(),
            region_count: graph.block_count(),
            statements: Statements::new(graph.block_count()),
        };
        for block in graph.block_ids() {
            parser.set_successors(block, graph.fall_targets(block));
        }
        // Nothing may absorb the entry, so it must never seem to have exactly one entrance.
        parser.regions[entry].entrances.count += 2;
        parser
    }

    /// Grows `region` as far as it can. That may complete a statement of the region before it, which
    /// then grows in turn.
    fn grow_outwards(&mut self, mut region: BlockId) {
        while self.grow(region) {
            while self.grow(region) {}
            match self.regions[region].entrances.only_source() {
                Some(source) => region = source,
                None => break,
            }
        }
    }

    /// Lets `region` absorb the successors that complete a statement, and tells whether any did.
    fn grow(&mut self, region: BlockId) -> bool {
        let Some(growth) = self.find_growth(region) else { return false };
        let own = self.regions[region].statement;
        let (statement, successors) = match growth {
            Growth::Sequence { second } => {
                let statement = self.statements.sequence(own, self.regions[second].statement);
                (statement, self.absorb(second))
            }
            Growth::Repeat { test } => {
                let statement = self.statements.repeat(own, test);
                (statement, self.absorb(test).filter(|exit| exit != region))
            }
            Growth::Choice { then, otherwise } => {
                let then_arm = self.regions[then].statement;
                let else_arm = self.regions[otherwise].statement;
                let statement = self.statements.choice(region, then_arm, else_arm, self.heat);
                self.absorb(otherwise);
                (statement, self.absorb(then))
            }
        };
        self.regions[region].statement = statement;
        self.set_successors(region, successors);
        true
    }

    fn find_growth(&self, region: BlockId) -> Option<Growth> {
        let owns = |part: BlockId| part != region && self.regions[part].entrances.count == 1;
        match *self.successors(region) {
            [next] if owns(next) => match self.successors(next) {
                [] | [_] => Some(Growth::Sequence { second: next }),
                both if both.contains(&region) => Some(Growth::Repeat { test: next }),
                _ => None,
            },
            // An if-then counts as a sequence. By the paper's Theorem 5.1, the arc that skips its
            // body is never needed.
            [body, join] | [join, body] if owns(body) && self.successors(body) == [join] => {
                Some(Growth::Sequence { second: body })
            }
            [then, otherwise] if owns(then) && owns(otherwise) && self.rejoin(then, otherwise) => {
                Some(Growth::Choice { then, otherwise })
            }
            _ => None,
        }
    }

    /// Whether two arms go on to the same one region, or both go nowhere.
    fn rejoin(&self, then: BlockId, otherwise: BlockId) -> bool {
        self.successors(then).len() < 2 && self.successors(then) == self.successors(otherwise)
    }

    fn successors(&self, region: BlockId) -> &[BlockId] {
        &self.regions[region].successors
    }

    /// Takes `part` out of the graph, and returns the successors that it had.
    fn absorb(&mut self, part: BlockId) -> FallTargets {
        self.region_count -= 1;
        self.set_successors(part, FallTargets::default())
    }

    /// Replaces the arcs out of `region`, and returns the old ones.
    fn set_successors(&mut self, region: BlockId, new: FallTargets) -> FallTargets {
        let old = core::mem::replace(&mut self.regions[region].successors, new);
        for &target in old.iter() {
            self.regions[target].entrances.remove(region);
        }
        for &target in new.iter() {
            self.regions[target].entrances.add(region);
        }
        old
    }
}
