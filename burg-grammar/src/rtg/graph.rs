//! The register transfer graph, and the rules that miss the criterion.

use crate::model::Model;
use burg_core::tables::Storage;
use std::collections::{BTreeMap, VecDeque};
use std::fmt::Write;

/// A set of registers.
pub(super) type Registers = u64;

/// The registers that an operand's value occupies, and those that computing it overwrites.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Usage {
    pub(super) holds: Registers,
    pub(super) touches: Registers,
}

/// A rule moves a value from one nonterminal to another, or clobbers the first on its way.
#[derive(Clone, Copy, Debug)]
pub(super) struct Edge {
    pub(super) from: u16,
    pub(super) to: u16,
    pub(super) rule: usize,
    pub(super) clobbers: bool,
}

pub(super) struct Graph<'m> {
    model: &'m Model,
    /// By nonterminal, its register, if it is one.
    pub(super) registers: Vec<Registers>,
    /// By the nonterminal that they leave.
    edges: Vec<Vec<Edge>>,
    /// By nonterminal, what any of its derivations may use.
    usage: Vec<Usage>,
}

/// A rule whose operands may have no order.
pub(super) struct Violation {
    pub(super) rule: usize,
    /// The operands that may each overwrite the one before, and the first the last.
    pub(super) operands: Vec<u16>,
    /// How they do. It is empty if they are simply the same register.
    pub(super) cycle: Vec<Edge>,
}

impl<'m> Graph<'m> {
    /// Registers past the 64th are left out.
    pub(super) fn new(model: &'m Model) -> Self {
        let mut bits = (0..Registers::BITS).map(|bit| 1 << bit);
        let registers: Vec<Registers> = (model.nonterminals.iter())
            .map(|it| if it.storage() == Storage::Register { bits.next().unwrap_or(0) } else { 0 })
            .collect();
        let mut edges = vec![Vec::new(); registers.len()];
        for (index, rule) in model.rules.iter().enumerate() {
            let clobbered = rule.clobbers.iter().filter(|&&it| it != rule.nonterminal);
            let read = rule.leaves().into_iter().map(|leaf| (leaf, false));
            for (from, clobbers) in read.chain(clobbered.map(|&it| (it, true))) {
                let edge = Edge { from, to: rule.nonterminal, rule: index, clobbers };
                edges[usize::from(from)].push(edge);
            }
        }
        let mut graph = Self { model, registers, edges, usage: Vec::new() };
        let holds = graph.spread(graph.registers.clone(), |edge| graph.carries(edge));
        let touches = graph.spread(holds.clone(), |edge| holds[usize::from(edge.to)] != 0);
        let usage = holds.into_iter().zip(touches);
        graph.usage = usage.map(|(holds, touches)| Usage { holds, touches }).collect();
        graph
    }

    /// Whether a nonterminal's value stays where its operands are, as an addressing mode's does.
    pub(super) fn is_mode(&self, nonterminal: u16) -> bool {
        let storage = self.model.nonterminals[usize::from(nonterminal)].storage();
        storage == Storage::Unmarked && nonterminal != self.model.start
    }

    fn carries(&self, edge: &Edge) -> bool {
        !edge.clobbers && self.is_mode(edge.to)
    }

    /// Lets sets flow along some of the edges until nothing changes.
    fn spread(&self, mut sets: Vec<u64>, follows: impl Fn(&Edge) -> bool) -> Vec<u64> {
        let mut pending: Vec<usize> = (0..sets.len()).collect();
        while let Some(from) = pending.pop() {
            for edge in self.edges[from].iter().filter(|edge| follows(edge)) {
                let to = usize::from(edge.to);
                if sets[from] & !sets[to] != 0 {
                    sets[to] |= sets[from];
                    pending.push(to);
                }
            }
        }
        sets
    }

    /// The rules that miss the criterion, in source order.
    pub(super) fn violations(&self) -> impl Iterator<Item = Violation> {
        (0..self.model.rules.len()).filter_map(|rule| self.violation(rule))
    }

    fn violation(&self, rule: usize) -> Option<Violation> {
        let leaves = self.model.rules[rule].leaves();
        let usage: Vec<_> = leaves.iter().map(|&leaf| self.usage[usize::from(leaf)]).collect();
        let stuck = unordered(&usage);
        let pairs = stuck.iter().flat_map(|&a| stuck.iter().map(move |&b| (a, b)));
        if let Some((a, b)) =
            { pairs }.find(|&(a, b)| a < b && usage[a].holds & usage[b].holds != 0)
        {
            return Some(Violation { rule, operands: vec![leaves[a], leaves[b]], cycle: vec![] });
        }
        // Each of them is overwritten by another, so following that must come round.
        let lost = |victim: usize, other: usize| usage[victim].holds & usage[other].touches;
        let mut ring = vec![*stuck.first()?];
        loop {
            let last = ring[ring.len() - 1];
            let next = *stuck.iter().find(|&&other| other != last && lost(last, other) != 0)?;
            if let Some(start) = ring.iter().position(|&seen| seen == next) {
                ring.drain(..start);
                break;
            }
            ring.push(next);
        }
        let steps = ring.iter().zip(ring.iter().cycle().skip(1));
        let cycle = steps.flat_map(|(&from, &to)| self.path(lost(from, to), leaves[to])).collect();
        Some(Violation { rule, operands: ring.iter().map(|&at| leaves[at]).collect(), cycle })
    }

    /// A shortest path that avoids memory, from any of these registers.
    fn path(&self, from: Registers, to: u16) -> Vec<Edge> {
        let is_start = |at: usize| self.registers[at] & from != 0;
        let mut arrivals: Vec<Option<Edge>> = vec![None; self.edges.len()];
        let mut queue: VecDeque<_> = (0..self.edges.len()).filter(|&at| is_start(at)).collect();
        while let Some(at) = queue.pop_front() {
            for &edge in &self.edges[at] {
                let next = usize::from(edge.to);
                if self.usage[next].holds != 0 && !is_start(next) && arrivals[next].is_none() {
                    arrivals[next] = Some(edge);
                    queue.push_back(next);
                }
            }
        }
        let back = |edge: &Edge| arrivals[usize::from(edge.from)];
        let mut path: Vec<_> = std::iter::successors(arrivals[usize::from(to)], back).collect();
        path.reverse();
        path
    }

    /// The graph for Graphviz. Edges carry the numbers of their rules, which a legend lists.
    pub(super) fn dot(&self, violations: &[Violation]) -> String {
        let storage = |at: usize| self.model.nonterminals[at].storage();
        let marked = (0..self.edges.len()).map(|at| u64::from(storage(at) != Storage::Unmarked));
        let shown = self.spread(marked.collect(), |edge| self.carries(edge));
        let mut dot = String::from("digraph rtg {\n");
        for at in (0..shown.len()).filter(|&at| shown[at] != 0) {
            let shape = match storage(at) {
                Storage::Register => "circle",
                Storage::Memory | Storage::Registers => "doublecircle",
                Storage::Unmarked => "plaintext",
            };
            let _ = writeln!(dot, "  \"{}\" [shape={shape}];", escape(self.model.name(at as u16)));
        }
        let key = |edge: &Edge| (edge.from, edge.to, edge.clobbers);
        let mut bundles: BTreeMap<_, Vec<usize>> = BTreeMap::new();
        for edge in self.edges.iter().flatten() {
            if shown[usize::from(edge.from)] != 0 && shown[usize::from(edge.to)] != 0 {
                bundles.entry(key(edge)).or_default().push(edge.rule);
            }
        }
        let faulty: Vec<_> = violations.iter().flat_map(|it| &it.cycle).map(key).collect();
        let mut legend = BTreeMap::new();
        for ((from, to, clobbers), mut rules) in bundles {
            rules.dedup();
            legend.extend(rules.iter().map(|&rule| (rule + 1, &self.model.rules[rule].text)));
            let numbers: Vec<_> = rules.iter().map(|rule| (rule + 1).to_string()).collect();
            let style = if clobbers { ", style=dashed" } else { "" };
            let colour = if faulty.contains(&(from, to, clobbers)) { ", color=red" } else { "" };
            let [from, to] = [from, to].map(|it| escape(self.model.name(it)));
            let label = numbers.join(", ");
            let _ = writeln!(dot, "  \"{from}\" -> \"{to}\" [label=\"{label}\"{style}{colour}];");
        }
        // Graphviz limits the length of one quoted string, but not of a sum of them.
        dot += "  label=\"\"";
        for (number, text) in legend {
            let _ = write!(dot, "\n    + \"{number}: {}\\l\"", escape(text));
        }
        dot + ";\n}\n"
    }
}

/// The operands that are left when each that can go first has gone. If none is, there is an order.
pub(super) fn unordered(operands: &[Usage]) -> Vec<usize> {
    let mut left: Vec<usize> = (0..operands.len()).filter(|&at| operands[at].holds != 0).collect();
    while let Some(first) = left.iter().position(|&first| {
        left.iter().all(|&at| at == first || operands[at].touches & operands[first].holds == 0)
    }) {
        left.remove(first);
    }
    left
}

fn escape(text: &str) -> String {
    text.replace('\\', "\\\\").replace('"', "\\\"").replace('\n', " ").replace('&', "&amp;")
}
