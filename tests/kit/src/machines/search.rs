//! Two judges that share nothing with the allocator: a search over all programs, and Aho and
//! Johnson's recurrence as they print it.

use super::{Machine, Symbol, Tree};
use burg::{Graph, NodeId};
use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashSet};

/// A whole instruction at a node, with its addressing modes spelt out.
#[derive(Clone, Default)]
struct Tile {
    cost: u64,
    /// The node and the letter of each register or memory operand.
    operands: Vec<(NodeId, u8)>,
    /// The nodes under its operators.
    inside: Vec<NodeId>,
}

/// Every instruction that computes `node` as `goal`.
fn tiles(machine: &Machine, tree: &Tree, node: NodeId, goal: u8) -> Vec<Tile> {
    let instructions = machine.instructions().filter(|&(result, ..)| result == goal);
    let mut found = Vec::new();
    for (_, pattern, cost) in instructions {
        let (mut partial, mut pending) = (vec![Tile { cost, ..Tile::default() }], vec![node]);
        for &letter in pattern {
            let node = pending.pop().unwrap();
            let options = match Symbol::from_letter(letter) {
                Some(symbol) if symbol != tree.dag.op(node) => Vec::new(),
                Some(_) => {
                    pending.extend(tree.dag.operands(node).rev());
                    vec![Tile { inside: vec![node], ..Tile::default() }]
                }
                None if b"ax".contains(&letter) => tiles(machine, tree, node, letter),
                None => vec![Tile { operands: vec![(node, letter)], ..Tile::default() }],
            };
            let pairs = partial.iter().flat_map(|a| options.iter().map(move |b| (a, b)));
            let joined = pairs.map(|(a, b)| Tile {
                cost: a.cost + b.cost,
                operands: [&a.operands[..], &b.operands].concat(),
                inside: [&a.inside[..], &b.inside].concat(),
            });
            partial = joined.collect();
            if partial.is_empty() {
                break;
            }
        }
        found.extend(partial);
    }
    found
}

/// The least cost of any sequence of instructions, contiguous or not, that computes `tree` as
/// `goal` and never has more than `registers` values in registers. It is Dijkstra's search over
/// the states that say where each node's value is, one byte to a node.
pub fn cheapest_program(machine: &Machine, tree: &Tree, goal: u8, registers: u32) -> Option<u64> {
    const USED: u8 = 1;
    let mut moves = Vec::new();
    for node in tree.dag.nodes() {
        for result in *b"rqms" {
            moves.extend(
                tiles(machine, tree, node, result).into_iter().map(|it| (node, result, it)),
            );
        }
    }
    let start = tree.dag.nodes().map(|it| if tree.dag.op(it) == Symbol::Var { b'm' } else { 0 });
    let mut queue = BinaryHeap::from([(Reverse(0), start.collect::<Vec<u8>>())]);
    let mut seen = HashSet::new();
    while let Some((Reverse(cost), state)) = queue.pop() {
        if state[tree.root.index()] == goal {
            return Some(cost);
        }
        if !seen.insert(state.clone()) {
            continue;
        }
        for (node, result, tile) in &moves {
            if tile.operands.iter().all(|&(node, letter)| state[node.index()] == letter)
                && tile.inside.iter().all(|node| state[node.index()] == 0)
            {
                let mut next = state.clone();
                let read = tile.operands.iter().map(|operand| &operand.0).chain(&tile.inside);
                read.for_each(|node| next[node.index()] = USED);
                next[node.index()] = *result;
                let alive = next.iter().filter(|&&place| place == b'r' || place == b'q').count();
                if alive <= registers as usize && !seen.contains(&next) {
                    queue.push((Reverse(cost + tile.cost), next));
                }
            }
        }
    }
    None
}

/// Each node's costs c0 to cn, by trying every permutation of every instruction's operands.
pub fn cost_vectors(machine: &Machine, tree: &Tree, registers: u32) -> Vec<Vec<Option<u64>>> {
    /// By node, letter and number of free registers. Memory's entries are all alike.
    type Table = Vec<[Vec<Option<u64>>; 3]>;
    fn row(letter: u8) -> usize {
        b"mrq".iter().position(|&own| own == letter).unwrap()
    }
    fn in_any_order(table: &Table, operands: &[(NodeId, u8)], free: usize) -> Option<u64> {
        let orders = operands.iter().enumerate().filter_map(|(at, &(node, letter))| {
            let first = table[node.index()][row(letter)][free]?;
            let rest = [&operands[..at], &operands[at + 1..]].concat();
            Some(first + in_any_order(table, &rest, free - usize::from(letter != b'm'))?)
        });
        if operands.is_empty() { Some(0) } else { orders.min() }
    }
    let least = |a: Option<u64>, b: Option<u64>| a.into_iter().chain(b).min();
    let (n, mut table) = (registers as usize, Table::new());
    for node in tree.dag.nodes() {
        let is_variable = tree.dag.op(node) == Symbol::Var;
        table.push([is_variable.then_some(0), None, None].map(|cost| vec![cost; n + 1]));
        let found = b"mrq".map(|letter| tiles(machine, tree, node, letter));
        let mut before = None;
        while before.replace(table[node.index()].clone()).as_ref() != table.last() {
            for (row, tile) in (0..3).flat_map(|row| found[row].iter().map(move |it| (row, it))) {
                for free in usize::from(row > 0)..=n {
                    let cost =
                        in_any_order(&table, &tile.operands, if row == 0 { n } else { free });
                    let known = &mut table[node.index()][row][free];
                    *known = least(*known, cost.map(|cost| cost + tile.cost));
                }
            }
        }
    }
    let vector = |[m, r, q]: &[Vec<_>; 3]| {
        (0..=n).map(|free| if free == 0 { m[0] } else { least(r[free], q[free]) }).collect()
    };
    table.iter().map(vector).collect()
}
