//! Finds the variables that each block must take as parameters.
//!
//! This is the pruned form of Cytron and others (1991): a block takes a variable where different
//! assignments meet and the variable is alive.

use super::flow::Flow;
use super::lists::Lists;
use crate::ids::IdVec;
use crate::ir::kinds::Kind;
use crate::ir::{Block, CallSite, Function, Variable};
use crate::{Graph as _, Payload};
use alloc::vec::Vec;

/// For each variable, the blocks that read it before they assign it, and those that assign it.
struct Occurrences {
    reads: Lists<Block>,
    writes: Lists<Block>,
}

impl Occurrences {
    fn of(function: &Function, flow: &Flow) -> Self {
        let (dag, count) = (function.dag(), function.variables().len());
        let (mut reads, mut writes) = (Vec::new(), Vec::new());
        let mut read_in: IdVec<Variable, _> = IdVec::filled(None, count);
        let mut written_in: IdVec<Variable, _> = IdVec::filled(None, count);
        for (block, source) in flow.sources.entries() {
            for node in source.iter().flat_map(|&source| function.block_nodes(source)) {
                let variable = Variable::unpack(dag.payload(node));
                let written = match dag.op(node).kind() {
                    Kind::Get => {
                        if written_in[variable] != Some(block)
                            && read_in[variable].replace(block) != Some(block)
                        {
                            reads.push((variable.0, block));
                        }
                        continue;
                    }
                    Kind::Set => core::slice::from_ref(&variable),
                    Kind::Call => &function.call(CallSite::unpack(dag.payload(node))).results,
                    _ => continue,
                };
                for &variable in written {
                    if written_in[variable].replace(block) != Some(block) {
                        writes.push((variable.0, block));
                    }
                }
            }
        }
        Self { reads: Lists::new(count, &reads), writes: Lists::new(count, &writes) }
    }
}

pub(super) fn place(function: &Function, flow: &Flow) -> Lists<Variable> {
    let Occurrences { reads, writes } = Occurrences::of(function, flow);
    let frontiers = flow.frontiers();
    // Each holds, for each block, the latest variable of which it is true.
    let [mut assigns, mut is_alive, mut meets] =
        [(); 3].map(|()| IdVec::<Block, _>::filled(None, flow.len()));
    let (mut placed, mut pending, mut joins) = (Vec::new(), Vec::new(), Vec::new());
    for variable in function.variables.ids() {
        let (reads, writes) = (reads.of(variable.0), writes.of(variable.0));
        // Most variables are assigned in one block, which comes before all their reads.
        let precedes_reads =
            |&write: &Block| reads.iter().all(|&read| read != write && flow.dominates(write, read));
        if reads.is_empty() || matches!(writes, [only] if precedes_reads(only)) {
            continue;
        }
        writes.iter().for_each(|&block| assigns[block] = Some(variable));
        pending.extend(writes);
        while let Some(Block(number)) = pending.pop() {
            for &join in frontiers.of(number) {
                if meets[join].replace(variable) != Some(variable) {
                    joins.push(join);
                    pending.push(join);
                }
            }
        }
        // A path from a join to an earlier block meets another join on the way, so the search for
        // where the variable is alive need not go back beyond the first.
        let Some(first) = joins.iter().map(|&join| flow.rank(join)).min() else { continue };
        pending.extend(reads);
        while let Some(block) = pending.pop() {
            if flow.rank(block) >= first && is_alive[block].replace(variable) != Some(variable) {
                pending.extend(
                    flow.predecessors(block).filter(|&from| assigns[from] != Some(variable)),
                );
            }
        }
        let alive = joins.drain(..).filter(|&join| is_alive[join] == Some(variable));
        placed.extend(alive.map(|join| (join.0, variable)));
    }
    Lists::new(flow.len(), &placed)
}
