//! Puts the blocks in their final order, and ends each with the branches and jumps that it needs.

use crate::code::WordId;
use crate::{BasicBlock, Code, Instruction, Kind, Opcode, Operand, Options, Statistics, Target};
use alloc::string::{String, ToString};
use alloc::vec::Vec;
use alloc::{format, vec};
use burg::layout::{Ending, Entry, Exit, FlowGraph};

/// Instructions under one label, which is the run's position. Control leaves only at its end.
pub(crate) struct Run<O> {
    pub(crate) instructions: Vec<Instruction<O>>,
    /// For a switch, the labels of the default and of each case.
    pub(crate) table: Vec<u32>,
    /// For a position-independent switch, the word that holds its table's address.
    pub(crate) table_address: Option<WordId>,
}

pub(crate) fn arrange<T: Target>(
    code: Code<T::Opcode>,
    options: &Options,
    statistics: &mut Statistics,
) -> Result<Vec<Run<T::Opcode>>, String> {
    let (mut blocks, entry) = skip_empty_blocks(code.blocks);
    let (order, endings): (Vec<u32>, Vec<Ending>) = if options.layout {
        let mut graph = FlowGraph::new();
        for block in &blocks {
            graph.push(exit(block));
        }
        let layout = graph.lay_out(Entry::First(entry)).map_err(|error| error.to_string())?;
        statistics.minimal_layouts += u64::from(layout.is_minimal());
        layout.order().iter().map(|&block| (block, layout.ending(block))).unzip()
    } else {
        let order: Vec<_> =
            [entry].into_iter().chain((0..blocks.len() as u32).filter(|&b| b != entry)).collect();
        let ending =
            |at: usize| plain_ending(exit(&blocks[order[at] as usize]), order.get(at + 1).copied());
        (0..order.len()).map(|at| (order[at], ending(at))).unzip()
    };
    statistics.jumps += endings.iter().filter(|ending| ending.jump.is_some()).count() as u64;

    // Bounds on where each block starts and ends: delay slots and far jumps are still to come.
    let further_jumps =
        2 * u64::from(T::HELPERS.jumps[1].form().size() + u32::from(T::HAS_DELAY_SLOTS));
    let (mut bounds, mut end) = (vec![(0, 0); blocks.len()], 0u64);
    for &block in &order {
        let instructions = blocks[block as usize].instructions.iter();
        let has_slot = |it: &Instruction<_>| T::HAS_DELAY_SLOTS && it.kind().has_delay_slot();
        let size: u64 = instructions.map(|it| u64::from(it.size()) + u64::from(has_slot(it))).sum();
        bounds[block as usize] = (end, end + size + further_jumps);
        end += size + further_jumps;
    }
    let passes = |reach: u32, from: u32, to: u32| {
        bounds[from as usize].1.abs_diff(bounds[to as usize].0) + 16 > reach.into()
    };
    let is_far = |from, to| passes(T::BRANCH_REACH, from, to);
    let pic = T::PIC.filter(|_| options.pic);
    let (mut labels, mut count) = (vec![0; blocks.len()], 0);
    for (&block, ending) in order.iter().zip(&endings) {
        if pic.is_some() && ending.branch.into_iter().chain(ending.jump).any(|to| is_far(block, to))
        {
            return Err(format!(
                "a position-independent jump reaches about {} instructions, and one here would go \
                 further; split the function",
                T::BRANCH_REACH
            ));
        }
        labels[block as usize] = count;
        let further = |to| u32::from(is_far(block, to)) + u32::from(ending.jump.is_some());
        count += 1 + ending.branch.map_or(0, further);
    }

    let label = |label| Operand::Label { label, skips: false };
    let mut runs: Vec<Run<T::Opcode>> = Vec::with_capacity(count as usize);
    for (&block, ending) in order.iter().zip(&endings) {
        let jump = |to: u32| {
            let usual = T::HELPERS.jumps[usize::from(passes(T::JUMP_REACH, block, to))];
            let opcode = pic.map_or(usual, |pic| pic.jump);
            Instruction::new(opcode, None, label(labels[to as usize]))
        };
        let alone = |instruction| Run {
            instructions: vec![instruction],
            table: Vec::new(),
            table_address: None,
        };
        let contents = &mut blocks[block as usize];
        let table = contents.table().map(|to| labels[to as usize]).collect();
        let table_address = contents.table_address;
        let mut instructions = core::mem::take(&mut contents.instructions);
        let last = instructions.pop_if(|last| matches!(last.kind(), Kind::Jump | Kind::Branch));
        let Some((mut branch, to)) = last.zip(ending.branch) else {
            instructions.extend(ending.jump.map(jump));
            runs.push(Run { instructions, table, table_address });
            continue;
        };
        let far = is_far(block, to);
        branch.inverted = ending.inverted != far;
        branch.operands[2] = label(if far { runs.len() as u32 + 2 } else { labels[to as usize] });
        instructions.push(branch);
        runs.push(Run { instructions, table, table_address });
        runs.extend(far.then_some(to).into_iter().chain(ending.jump).map(jump).map(alone));
    }
    Ok(runs)
}

fn exit<O: Opcode>(block: &BasicBlock<O>) -> Exit<'_> {
    match (block.last().kind(), &block.successors[..]) {
        (Kind::Switch, targets) => Exit::Switch(targets),
        (_, &[yes, no]) if yes != no => Exit::Branch(yes, no),
        (_, &[to, ..]) => Exit::Goto(to),
        (_, []) => Exit::Return,
    }
}

fn plain_ending(exit: Exit<'_>, next: Option<u32>) -> Ending {
    let mut ending = Ending::default();
    match exit {
        Exit::Goto(to) => ending.jump = Some(to),
        Exit::Branch(yes, no) if Some(yes) == next => {
            (ending.branch, ending.inverted) = (Some(no), true)
        }
        Exit::Branch(yes, no) => (ending.branch, ending.jump) = (Some(yes), Some(no)),
        _ => {}
    }
    ending.jump = ending.jump.filter(|&to| Some(to) != next);
    ending
}

/// Removes the blocks that only jump, and returns the others and the new entry.
fn skip_empty_blocks<O: Opcode>(mut blocks: Vec<BasicBlock<O>>) -> (Vec<BasicBlock<O>>, u32) {
    const UNSEEN: u32 = u32::MAX;
    let (mut destinations, mut path) = (vec![UNSEEN; blocks.len()], Vec::new());
    for mut block in 0..blocks.len() {
        // A block on the path is its own destination for now, which ends an empty loop.
        while destinations[block] == UNSEEN {
            destinations[block] = block as u32;
            if blocks[block].instructions.len() == 1 && blocks[block].last().kind() == Kind::Jump {
                path.push(block);
                block = blocks[block].successors[0] as usize;
            }
        }
        let destination = destinations[block];
        path.drain(..).for_each(|passed| destinations[passed] = destination);
    }
    let (mut numbers, mut count) = (Vec::with_capacity(blocks.len()), 0);
    blocks.retain(|_| {
        let stays = destinations[numbers.len()] as usize == numbers.len();
        numbers.push(count);
        count += u32::from(stays);
        stays
    });
    let renumber = |block: u32| numbers[destinations[block as usize] as usize];
    blocks.iter_mut().flat_map(|block| &mut block.successors).for_each(|to| *to = renumber(*to));
    (blocks, renumber(0))
}
