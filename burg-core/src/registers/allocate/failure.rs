//! Finding out why a tree has no program.

use super::forest::{Forest, Tree};
use super::label::Labeller;
use super::problem::Problem;
use super::program::Solution;
use super::table::CostTable;
use crate::NodeId;
use crate::registers::error::RegisterError;

/// The error for a tree that has no program. It overwrites the labeller's table.
#[cold]
pub(super) fn explain(problem: Problem, labeller: &mut Labeller, tree: Tree) -> RegisterError {
    let node = node_at_fault(problem.forest, &labeller.table, tree);
    match fewest_registers(problem, labeller) {
        Ok(needed) => RegisterError::TooFew { node, needed, available: problem.registers },
        Err(error) => error,
    }
}

/// The lowest node that derives nothing, or else the root of the tree.
fn node_at_fault(forest: &Forest, table: &CostTable, tree: Tree) -> NodeId {
    let mut below_root = forest.copies().take_while(|&copy| copy < tree.root);
    let underived = below_root.find(|&copy| table.entries_at(copy).len() == 0);
    forest.original(underived.unwrap_or(tree.root))
}

/// The fewest registers with which every tree has a program. The search doubles the number until
/// it is enough, and then bisects.
fn fewest_registers(problem: Problem, labeller: &mut Labeller) -> Result<u32, RegisterError> {
    let mut too_few = problem.registers;
    let mut enough = too_few.saturating_add(1);
    while let Some(tree) = failing_tree(Problem { registers: enough, ..problem }, labeller)? {
        // The input has a cover, so with a register for every node only sharing can be to blame.
        if enough as usize >= problem.forest.copies().len() {
            return Err(RegisterError::Shared(shared_node_at_fault(problem.forest, tree)));
        }
        too_few = enough;
        enough = enough.saturating_mul(2);
    }
    while enough - too_few > 1 {
        let middle = too_few.midpoint(enough);
        match failing_tree(Problem { registers: middle, ..problem }, labeller)? {
            Some(_) => too_few = middle,
            None => enough = middle,
        }
    }
    Ok(enough)
}

/// The first tree that has no program.
fn failing_tree(problem: Problem, labeller: &mut Labeller) -> Result<Option<Tree>, RegisterError> {
    labeller.label(problem)?;
    let Labeller { table, turns, .. } = labeller;
    let mut trees = problem.forest.trees.iter().copied();
    Ok(trees.find(|&tree| Solution::of_tree(problem, table, turns, tree).is_none()))
}

/// A definition is itself at fault. For any other tree, blame the last shared node that is read.
fn shared_node_at_fault(forest: &Forest, tree: Tree) -> NodeId {
    if tree.goal.is_none() {
        return forest.original(tree.root);
    }
    let up_to_root = forest.copies().take_while(|&copy| copy <= tree.root);
    let last_read = up_to_root.filter(|&copy| forest.definition(copy).is_some()).last();
    forest.original(last_read.unwrap_or(tree.root))
}
