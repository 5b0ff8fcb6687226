//! Ramanath and Solomon's PARTITION, and the parser that finds its input in a flow graph.
//!
//! The paper builds two covers of each statement: an optimal one, and the best *open* one, in which
//! a path starts at the statement's first block and a path ends at one of its exits. Here a forward
//! pass records only how the two compare, and a backward pass links the one that is wanted.

use super::arcs::{Links, Targets};
use super::loops::Loops;
use super::{Entry, FlowGraph};
use alloc::{vec, vec::Vec};

/// An optimal cover, if the graph is made of sequence, if-then, if-then-else and repeat-until.
pub(super) fn cover(graph: &FlowGraph, loops: &Loops, entry: Entry) -> Option<Links> {
    let statements = Parser::new(graph, loops, entry.block()).parse(entry.block())?;
    let mut links = Links::none(graph.blocks().len());
    let mut must_open = vec![false; statements.len()];
    *must_open.last_mut()? = matches!(entry, Entry::First(_));
    for (index, statement) in statements.iter().enumerate().rev() {
        let open = must_open[index] || statement.open_is_optimal;
        let mut open_up = |part: u32| {
            must_open[part as usize] = true;
            statements[part as usize]
        };
        match statement.shape {
            Shape::Sequence(first, second) if open => {
                links.set(open_up(first).end, open_up(second).start);
            }
            Shape::Block | Shape::Sequence(..) => {}
            Shape::Choice { fallen_into } => links.set(statement.start, open_up(fallen_into).start),
            Shape::Repeat { body } => {
                links.set(open_up(body).end, statement.end);
                if !open {
                    links.set(statement.end, statement.start);
                }
            }
        }
    }
    Some(links)
}

#[derive(Clone, Copy)]
struct Statement {
    shape: Shape,
    start: u32,
    /// The exit at which a path of the open cover ends.
    end: u32,
    /// If not, the open cover has one more path than the optimal one.
    open_is_optimal: bool,
    /// Whether `start` and `end` lie on different paths of the open cover.
    nice: bool,
}

/// Parts are positions in the list of statements.
#[derive(Clone, Copy)]
enum Shape {
    Block,
    Sequence(u32, u32),
    Choice { fallen_into: u32 },
    Repeat { body: u32 },
}

/// A statement in the graph that remains, named by its first block.
#[derive(Clone, Copy)]
struct Region {
    statement: u32,
    /// Only a single block can have two.
    successors: Targets,
    predecessors: u32,
    /// The exclusive or of the predecessors, which names the predecessor when there is one.
    predecessor: u32,
}

struct Parser<'a> {
    loops: &'a Loops,
    regions: Vec<Region>,
    remaining: usize,
    /// Parts come before the statements that hold them. Block `b` is statement `b`.
    statements: Vec<Statement>,
}

impl<'a> Parser<'a> {
    fn new(graph: &FlowGraph, loops: &'a Loops, entry: u32) -> Self {
        let region = |statement| Region {
            statement,
            successors: Targets::new([]),
            predecessors: 0,
            predecessor: 0,
        };
        let statement = |block| Statement {
            shape: Shape::Block,
            start: block,
            end: block,
            open_is_optimal: true,
            nice: false,
        };
        let mut parser = Self {
            loops,
            regions: graph.blocks().map(region).collect(),
            remaining: graph.blocks().len(),
            statements: graph.blocks().map(statement).collect(),
        };
        graph.blocks().for_each(|block| parser.redirect(block, Targets::of(graph, block)));
        // Nothing may absorb the entry, even if only one arc leads to it.
        parser.regions[entry as usize].predecessors += 2;
        parser
    }

    /// Returns the statements, the whole graph's last.
    fn parse(mut self, entry: u32) -> Option<Vec<Statement>> {
        for mut region in (0..self.regions.len() as u32).rev() {
            while self.grow(region) {
                while self.grow(region) {}
                let Region { predecessors: 1, predecessor, .. } = self.regions[region as usize]
                else {
                    break;
                };
                region = predecessor;
            }
        }
        (self.remaining == 1 && self.successors(entry).is_empty()).then_some(self.statements)
    }

    /// Merges `region` with the successors that complete a statement, if there are any.
    fn grow(&mut self, region: u32) -> bool {
        let owned = |part: u32| part != region && self.regions[part as usize].predecessors == 1;
        let (statement, last, other) = match *self.successors(region) {
            [next] if owned(next) => match *self.successors(next) {
                [] | [_] => (self.sequence(region, next), next, None),
                [a, b] if a == region || b == region => (self.repeat(region, next), next, None),
                _ => return false,
            },
            // The paper's Theorem 5.1: the arc that skips an if-then's body is never needed.
            [body, join] | [join, body] if owned(body) && self.successors(body) == [join] => {
                (self.sequence(region, body), body, None)
            }
            [a, b] if owned(a) && owned(b) && self.end_alike(a, b) => {
                (self.choice(region, a, b), a, Some(b))
            }
            _ => return false,
        };
        let is_repeat = matches!(statement.shape, Shape::Repeat { .. });
        let onward = self.successors(last).iter().copied().filter(|&to| !is_repeat || to != region);
        self.redirect(region, Targets::new(onward));
        for part in [last].into_iter().chain(other) {
            self.redirect(part, Targets::new([]));
            self.remaining -= 1;
        }
        self.regions[region as usize].statement = self.statements.len() as u32;
        self.statements.push(statement);
        true
    }

    fn sequence(&self, first: u32, second: u32) -> Statement {
        let ((first, p), (second, q)) = (self.statement(first), self.statement(second));
        Statement {
            shape: Shape::Sequence(first, second),
            start: p.start,
            end: q.end,
            open_is_optimal: p.open_is_optimal || q.open_is_optimal,
            nice: p.nice || q.nice,
        }
    }

    fn choice(&self, test: u32, then: u32, otherwise: u32) -> Statement {
        let (a, b) = (self.statement(then), self.statement(otherwise));
        // Where the paper has a free choice, the arm that falls out is the one with the hotter end.
        let (a_heat, b_heat) = (self.loops.heat(a.1.end), self.loops.heat(b.1.end));
        let enters_b = match (a.1.open_is_optimal, b.1.open_is_optimal) {
            (true, true) => a_heat > b_heat,
            (false, false) => b_heat > a_heat,
            (_, b_is_optimal) => b_is_optimal,
        };
        let ((fallen_into, p), (_, q)) = if enters_b { (b, a) } else { (a, b) };
        Statement {
            shape: Shape::Choice { fallen_into },
            start: test,
            end: if q.open_is_optimal { q.end } else { p.end },
            open_is_optimal: true,
            nice: q.open_is_optimal || p.nice,
        }
    }

    fn repeat(&self, body: u32, test: u32) -> Statement {
        let (body, p) = self.statement(body);
        Statement { shape: Shape::Repeat { body }, end: test, open_is_optimal: !p.nice, ..p }
    }

    fn statement(&self, region: u32) -> (u32, Statement) {
        let index = self.regions[region as usize].statement;
        (index, self.statements[index as usize])
    }

    fn successors(&self, region: u32) -> &[u32] {
        self.regions[region as usize].successors.as_slice()
    }

    fn end_alike(&self, a: u32, b: u32) -> bool {
        self.successors(a).len() < 2 && self.successors(a) == self.successors(b)
    }

    fn redirect(&mut self, region: u32, successors: Targets) {
        let old = core::mem::replace(&mut self.regions[region as usize].successors, successors);
        for (targets, change) in [(old, -1), (successors, 1)] {
            for &to in targets.as_slice() {
                let target = &mut self.regions[to as usize];
                target.predecessors = target.predecessors.wrapping_add_signed(change);
                target.predecessor ^= region;
            }
        }
    }
}
