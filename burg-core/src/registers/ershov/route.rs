//! Which operands of one instruction to store, when registers are too few to keep them all.
//!
//! This is the problem of scheduling jobs on one machine so that the fewest are late. An operand
//! is a job whose length is the registers that it holds. It is late if the operands before it hold
//! so many that too few are left to compute it. Moore and Hodgson's rule solves the problem: take
//! the jobs in order of their deadlines, and whenever one is late, drop the longest so far.
//!
//! Suppose that there are three registers, and three operands that need 3, 3 and 2 and hold one
//! each. The second is late, because the first holds one of its three registers. So the first is
//! stored. The third then fits beside the second, and the first is reloaded after both.

use super::form::Form;
use crate::NodeId;
use crate::registers::demand::Demand;

/// How an operand reaches its instruction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Route {
    /// It is computed into registers, and stays there.
    Kept,
    /// It is stored beforehand, and loaded after the kept operands are computed.
    Reloaded,
    /// The instruction reads it from memory. Unless it is a leaf, it is stored beforehand.
    Memory,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Operand {
    pub(super) node: NodeId,
    /// Its position among the operands of its user, from the left.
    pub(super) position: usize,
    pub(super) demand: Demand,
    pub(super) route: Route,
}

/// The terms on which to route an instruction's operands.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Attempt {
    /// The index of the operand that the instruction reads from memory, if there is one.
    in_memory: Option<usize>,
    /// How many registers may be used.
    limit: u32,
}

/// What an [`Attempt`] costs. Less is better, and the fields are in order of importance.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Outcome {
    stores: usize,
    need: u32,
    reloads: usize,
}

/// Gives `operands` the routes that store the fewest, and then need the fewest registers. Returns
/// that need, or `None` if `registers` are too few. The operands must be in order of their rank.
pub(super) fn choose(
    form: Form,
    operands: &mut [Operand],
    registers: u32,
    is_leaf: impl Fn(NodeId) -> bool,
) -> Option<u32> {
    debug_assert!(operands.is_sorted_by_key(|operand| operand.demand.rank()));
    let memory_operand = memory_operand(form, operands);
    // A leaf is in memory already, so reading it from there takes no store.
    let memory_leaf = memory_operand.filter(|&index| is_leaf(operands[index].node));
    let mut route = |attempt: Attempt| {
        let reloads = fit(operands, attempt)?;
        let stores_memory_operand = attempt.in_memory.is_some() && memory_leaf.is_none();
        let stores = reloads + usize::from(stores_memory_operand);
        let need = need_of_routed(operands).max(form.width());
        (form.width() <= attempt.limit).then_some(Outcome { stores, need, reloads })
    };

    if let Some(outcome) = route(Attempt { in_memory: memory_leaf, limit: registers })
        && outcome.stores == 0
    {
        return Some(outcome.need);
    }
    // Storing a pair may leave one register to spare, but never two.
    let limits = [registers, registers.saturating_sub(1)];
    let attempts = [memory_operand, None]
        .into_iter()
        .flat_map(|in_memory| limits.map(|limit| Attempt { in_memory, limit }));
    let (_, best) = attempts.filter_map(|attempt| Some((route(attempt)?, attempt))).min()?;
    // Each attempt has overwritten the routes, so the best one runs again.
    route(best).map(|outcome| outcome.need)
}

/// The registers that an instruction itself takes, however much is stored.
pub(super) fn fewest_registers(form: Form, operands: &[Operand]) -> u32 {
    let all: u32 = operands.iter().map(|operand| operand.demand.held).sum();
    let spared = memory_operand(form, operands).map_or(0, |index| operands[index].demand.held);
    form.width().max(all - spared)
}

/// The index of the operand that the instruction may read from memory.
#[inline]
fn memory_operand(form: Form, operands: &[Operand]) -> Option<usize> {
    if !form.memory_last {
        return None;
    }
    operands.iter().position(|operand| operand.position + 1 == operands.len())
}

/// Routes the operands by Moore and Hodgson's rule, and returns how many are reloaded. It fails if
/// the instruction's operands do not fit in the registers all at once.
#[inline]
fn fit(operands: &mut [Operand], attempt: Attempt) -> Option<usize> {
    let mut kept = Kept::default();
    let mut held_by_all = 0_u32;
    let mut reloads = 0;
    for index in 0..operands.len() {
        if attempt.in_memory == Some(index) {
            operands[index].route = Route::Memory;
            continue;
        }
        let demand = operands[index].demand;
        held_by_all = held_by_all.checked_add(demand.held).filter(|&all| all <= attempt.limit)?;
        let is_late = kept.held.saturating_add(demand.need) > attempt.limit;
        kept.add(&mut operands[index]);
        if is_late {
            kept.store_widest(operands)?;
            reloads += 1;
        }
    }
    Some(reloads)
}

/// The registers that it takes to compute the kept operands, and then to reload the others.
#[inline]
fn need_of_routed(operands: &[Operand]) -> u32 {
    let with_route = |route| operands.iter().filter(move |operand| operand.route == route);
    let kept = Demand::of_all(with_route(Route::Kept).map(|operand| operand.demand));
    let reloaded: u32 = with_route(Route::Reloaded).map(|operand| operand.demand.held).sum();
    kept.need.max(kept.held + reloaded)
}

/// The operands so far that stay in registers.
#[derive(Default)]
struct Kept {
    /// How many registers they hold.
    held: u32,
    /// How many of them hold a pair.
    pairs: u32,
    /// Where the searches for a single register and for a pair resume, which keeps them linear.
    first_single: usize,
    first_pair: usize,
}

impl Kept {
    #[inline]
    fn add(&mut self, operand: &mut Operand) {
        operand.route = Route::Kept;
        self.held += operand.demand.held;
        if operand.demand.held == 2 {
            self.pairs += 1;
        }
    }

    /// Stores the first kept pair, or the first kept operand if none is a pair.
    fn store_widest(&mut self, operands: &mut [Operand]) -> Option<()> {
        let (width, first) = if self.pairs > 0 {
            self.pairs -= 1;
            (2, &mut self.first_pair)
        } else {
            (1, &mut self.first_single)
        };
        let is_widest =
            |operand: &Operand| operand.route == Route::Kept && operand.demand.held == width;
        *first += operands[*first..].iter().position(is_widest)?;
        operands[*first].route = Route::Reloaded;
        self.held -= width;
        Some(())
    }
}

#[cfg(test)]
mod tests {
    use super::Route::{Kept, Memory, Reloaded};
    use super::*;

    fn operand(position: usize, need: u32, held: u32) -> Operand {
        Operand { node: NodeId(0), position, demand: Demand { need, held }, route: Kept }
    }

    #[test]
    fn a_late_operand_has_an_earlier_one_stored() {
        let mut operands = [operand(0, 3, 1), operand(1, 3, 1), operand(2, 2, 1)];
        assert_eq!(choose(Form::REGISTERS, &mut operands, 3, |_| false), Some(3));
        assert_eq!(operands.map(|operand| operand.route), [Reloaded, Kept, Kept]);
        assert_eq!(choose(Form::REGISTERS, &mut operands, 2, |_| false), None);
    }

    #[test]
    fn a_pair_is_stored_before_a_single_register() {
        let mut operands = [operand(0, 4, 1), operand(1, 4, 2), operand(2, 3, 1)];
        assert_eq!(choose(Form::REGISTERS, &mut operands, 4, |_| false), Some(4));
        assert_eq!(operands.map(|operand| operand.route), [Kept, Reloaded, Kept]);
    }

    #[test]
    fn a_stored_operand_is_read_from_memory_if_the_form_allows() {
        let mut operands = [operand(0, 2, 1), operand(1, 2, 1)];
        assert_eq!(choose(Form::REGISTERS.memory_last(), &mut operands, 2, |_| false), Some(2));
        assert_eq!(operands.map(|operand| operand.route), [Kept, Memory]);
    }
}
