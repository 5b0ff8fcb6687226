//! Fills delay slots: from before the transfer if possible, else from where it goes.

use crate::arrange::Run;
use crate::{Convention, Instruction, Kind, Opcode, Operand, Operation, Reg, Statistics, Target};
use alloc::vec;
use alloc::vec::Vec;
use burg::ir::optimise::Lists;

/// How far back to look for an instruction that can move into a slot.
const WINDOW: usize = 8;

pub(crate) fn fill_slots<T: Target>(
    runs: &mut [Run<T::Opcode>],
    has_frame: bool,
    statistics: &mut Statistics,
) {
    let convention = T::LEAF.filter(|_| !has_frame).unwrap_or(T::CONVENTION);
    let after_return = T::HELPERS.after_return.filter(|_| has_frame);
    let alive = alive_registers(runs, &convention);
    let mut spare = Vec::new();
    let is_open: Vec<_> = runs
        .iter_mut()
        .map(|run| fill_from_before::<T>(run, after_return, &mut spare, statistics))
        .collect();
    for at in (0..runs.len()).filter(|&at| is_open[at]) {
        let last = runs[at].instructions.len() - 1;
        let mut transfer = runs[at].instructions[last];
        let target = label(&transfer).expect("only jumps and branches stay open") as usize;
        let first = |run: usize| runs.get(run)?.instructions.first().copied().filter(fits_slot);
        let is_harmless = |instruction: &Instruction<_>, elsewhere: usize| {
            instruction.kind() != Kind::Ordered && writes(instruction) & alive[elsewhere] == 0
        };
        let is_branch = transfer.kind() == Kind::Branch;
        let needs_annulling = |copy: &Instruction<_>| is_branch && !is_harmless(copy, at + 1);
        let copy = first(target).filter(|copy| can_annul(&transfer) || !needs_annulling(copy));
        // A branch backwards is mostly taken. Otherwise the next instruction may serve as the
        // slot where it stands.
        if is_branch
            && (target > at || copy.is_none())
            && first(at + 1).is_some_and(|next| is_harmless(&next, target))
        {
            continue;
        }
        if let Some(copy) = &copy {
            transfer.annulled = needs_annulling(copy);
            transfer.operands[if is_branch { 2 } else { 0 }] =
                Operand::Label { label: target as u32, skips: true };
        }
        runs[at].instructions[last] = transfer;
        runs[at].instructions.push(copy.unwrap_or_else(|| nop::<T>(statistics)));
    }
}

fn nop<T: Target>(statistics: &mut Statistics) -> Instruction<T::Opcode> {
    statistics.nops += 1;
    Instruction::new(T::HELPERS.nop, None, ())
}

fn can_annul<O: Opcode>(branch: &Instruction<O>) -> bool {
    matches!(branch.operation, Operation::Machine(opcode) if opcode.form().shape.annuls)
}

fn fits_slot<O: Opcode>(instruction: &Instruction<O>) -> bool {
    instruction.size() == 1
        && matches!(instruction.kind(), Kind::Pure | Kind::Ordered | Kind::Flags)
}

pub(crate) fn label<O>(instruction: &Instruction<O>) -> Option<u32> {
    instruction.operands.iter().find_map(|operand| match *operand {
        Operand::Label { label, .. } => Some(label),
        _ => None,
    })
}

fn set(regs: &[Reg]) -> u64 {
    regs.iter().fold(0, |set, reg| set | reg.bit())
}

fn reads<O: Opcode>(instruction: &Instruction<O>) -> u64 {
    instruction.reads().fold(0, |set, reg| set | reg.bit())
}

fn writes<O: Opcode>(instruction: &Instruction<O>) -> u64 {
    instruction.result.map_or(0, Reg::bit)
        | instruction.form().map_or(0, |form| set(form.registers.clobbers))
}

/// Returns whether the run ends in a jump or a branch whose slot is still open.
fn fill_from_before<T: Target>(
    run: &mut Run<T::Opcode>,
    after_return: Option<T::Opcode>,
    spare: &mut Vec<Instruction<T::Opcode>>,
    statistics: &mut Statistics,
) -> bool {
    spare.clear();
    spare.append(&mut run.instructions);
    let (out, mut settled) = (&mut run.instructions, 0);
    for &instruction in spare.iter() {
        let kind = instruction.kind();
        if !kind.has_delay_slot() {
            out.push(instruction);
            continue;
        }
        let slot = match (kind, after_return) {
            (Kind::Return, Some(opcode)) => Some(Instruction::new(opcode, None, ())),
            // A switch may leave for its default before its last line.
            (Kind::Switch, _) => None,
            _ => movable::<T>(&out[settled..], &instruction).map(|at| out.remove(settled + at)),
        };
        out.push(instruction);
        if slot.is_none() && matches!(kind, Kind::Jump | Kind::Branch) {
            return true;
        }
        out.push(slot.unwrap_or_else(|| nop::<T>(statistics)));
        settled = out.len();
    }
    false
}

/// The position of an instruction that can run after the rest of `before`, and after `transfer`.
fn movable<T: Target>(
    before: &[Instruction<T::Opcode>],
    transfer: &Instruction<T::Opcode>,
) -> Option<usize> {
    let (mut read, mut written, mut is_ordered) =
        (reads(transfer), set(T::CONVENTION.scratch), false);
    for (at, candidate) in before.iter().enumerate().rev().take(WINDOW) {
        let kind = candidate.kind();
        // What follows a change of frame may rely on it without naming the stack pointer. SPARC's
        // `save` even renames the registers. So it passes only a transfer that reads no register.
        if changes_frame::<T>(candidate) && (at + 1 < before.len() || reads(transfer) != 0) {
            return None;
        }
        let may_pass = kind == Kind::Pure || kind == Kind::Ordered && !is_ordered;
        let conflicts = writes(candidate) & (read | written) | reads(candidate) & written;
        if may_pass && conflicts == 0 && candidate.size() == 1 {
            return Some(at);
        }
        read |= reads(candidate);
        written |= writes(candidate);
        is_ordered |= kind == Kind::Ordered;
    }
    None
}

/// Whether it writes a register that is neither allocated nor scratch, such as the stack pointer.
fn changes_frame<T: Target>(instruction: &Instruction<T::Opcode>) -> bool {
    let convention = &T::CONVENTION;
    let ordinary =
        set(convention.caller_saved) | set(convention.callee_saved) | set(convention.scratch);
    writes(instruction) & !ordinary != 0
}

/// For each run, a superset of the registers whose values are needed at its start.
fn alive_registers<O: Opcode>(runs: &[Run<O>], convention: &Convention) -> Vec<u64> {
    let (clobbered, scratch) = (set(convention.caller_saved), set(convention.scratch));
    let reserved = !(clobbered | set(convention.callee_saved)) | scratch;
    let passed = set(convention.arguments)
        | set(convention.leading_floats)
        | set(convention.float_arguments);
    let returned = !clobbered | set(&convention.returns) | convention.float_result.bit();
    let (mut alive, mut kept, mut edges) =
        (vec![reserved; runs.len() + 1], vec![!0; runs.len()], Vec::new());
    for (at, run) in runs.iter().enumerate() {
        for instruction in run.instructions.iter().rev() {
            let (read, written) = match instruction.kind() {
                Kind::Call => (passed, clobbered),
                Kind::Return => (returned, 0),
                _ => (0, writes(instruction)),
            };
            alive[at] = alive[at] & !written | read | reads(instruction) | reserved;
            kept[at] &= !written;
        }
        let last = run.instructions.last();
        let ends = last.is_some_and(|last| {
            matches!(last.kind(), Kind::Jump | Kind::Switch | Kind::Return | Kind::Trap)
        });
        let successors = last.and_then(label).into_iter().chain(run.table.iter().copied());
        edges.extend(successors.chain((!ends).then_some(at as u32 + 1)).map(|to| (to, at as u32)));
    }
    let predecessors = Lists::new(runs.len() + 1, &edges);
    let mut pending: Vec<_> = (0..runs.len() as u32).collect();
    while let Some(run) = pending.pop() {
        for &from in predecessors.of(run) {
            let added = alive[run as usize] & kept[from as usize] & !alive[from as usize];
            if added != 0 {
                alive[from as usize] |= added;
                pending.push(from);
            }
        }
    }
    alive
}
