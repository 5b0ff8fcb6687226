//! Labelling a tree with the registers that each node needs.

use super::form::Form;
use super::route::{self, Operand, Route};
use crate::ids::IdVec;
use crate::registers::demand::Demand;
use crate::registers::error::RegisterError;
use crate::{Graph, NodeId, Operator, graph};
use alloc::vec::Vec;
use core::cmp::Reverse;
use core::fmt;

/// How many registers each node takes to compute. It is 0 outside the tree.
pub(super) type Needs = IdVec<NodeId, u32>;

/// A tree labelled with Ershov numbers: the registers that each node needs if nothing is stored.
///
/// The machine has one instruction for each operator, a load and a store. Leaves are in memory.
///
/// ```
/// use burg_core::registers::{Ershov, Form};
/// use burg_core::{Dag, ir::Op};
///
/// let mut dag = Dag::new();
/// let leaf = dag.push(Op::Get, &[])?;
/// let sum = dag.push(Op::Add, &[leaf, leaf])?;
/// let difference = dag.push(Op::Sub, &[leaf, leaf])?;
/// let product = dag.push(Op::Mul, &[sum, difference])?;
///
/// let tree = Ershov::label(&dag, product, |_| Form::REGISTERS)?;
/// assert_eq!(tree.number(product), Some(3));
/// assert_eq!(tree.code(2)?.stores(), 1);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Ershov<'a, G> {
    graph: &'a G,
    pub(super) root: NodeId,
    /// The form of each node up to the root; `None` outside the tree.
    forms: IdVec<NodeId, Option<Form>>,
    /// The needs on a machine with so many registers that nothing is stored.
    numbers: Needs,
}

impl<'a, G: Graph> Ershov<'a, G> {
    /// Labels the tree under `root`. Only its leaves may be shared.
    pub fn label(
        graph: &'a G,
        root: NodeId,
        form: impl Fn(G::Op) -> Form,
    ) -> Result<Self, RegisterError> {
        let forms = forms_of_tree(graph, root, form)?;
        let mut tree = Self { graph, root, forms, numbers: Needs::new() };
        tree.numbers = tree.needs(u32::MAX)?;
        Ok(tree)
    }

    /// The node's Ershov number, or `None` if it is not in the tree.
    pub fn number(&self, node: NodeId) -> Option<u32> {
        self.numbers.get(node).copied().filter(|&number| number > 0)
    }

    pub(super) fn form(&self, node: NodeId) -> Form {
        self.forms[node].unwrap_or_default()
    }

    pub(super) fn is_leaf(&self, node: NodeId) -> bool {
        self.graph.op(node).arity() == 0
    }

    /// Whether the node is a leaf below the root. Its user decides if it is loaded at all.
    fn is_leaf_operand(&self, node: NodeId) -> bool {
        node != self.root && self.is_leaf(node)
    }

    /// The nodes of the tree, operands first.
    fn nodes(&self) -> impl Iterator<Item = NodeId> {
        self.forms.ids().filter(|&node| self.forms[node].is_some())
    }

    /// What each node needs, once the fewest operands are stored that let it fit in `registers`.
    pub(super) fn needs(&self, registers: u32) -> Result<Needs, RegisterError> {
        let mut needs = Needs::filled(0, self.forms.len());
        let mut operands = Vec::new();
        for node in self.nodes() {
            if self.is_leaf_operand(node) {
                needs[node] = self.form(node).width();
                continue;
            }
            let Some(need) = self.route_operands(node, registers, &needs, &mut operands) else {
                let needed = self.fewest_registers(&needs);
                return Err(RegisterError::TooFew { node, needed, available: registers });
            };
            debug_assert!(need <= registers);
            needs[node] = need;
        }
        Ok(needs)
    }

    /// Fills `operands` with those of `node` in order of evaluation, each with its best route.
    /// Returns the node's need, or `None` if `registers` are too few.
    pub(super) fn route_operands(
        &self,
        node: NodeId,
        registers: u32,
        needs: &Needs,
        operands: &mut Vec<Operand>,
    ) -> Option<u32> {
        self.list_operands(node, needs, operands);
        route::choose(self.form(node), operands, registers, |operand| self.is_leaf(operand))
    }

    /// The registers that the widest instruction of the tree takes, however much is stored.
    fn fewest_registers(&self, needs: &Needs) -> u32 {
        let mut operands = Vec::new();
        let mut fewest = 0;
        for node in self.nodes().filter(|&node| !self.is_leaf_operand(node)) {
            self.list_operands(node, needs, &mut operands);
            fewest = fewest.max(route::fewest_registers(self.form(node), &operands));
        }
        fewest
    }

    /// Fills `operands` with those of `node`, in order of evaluation.
    fn list_operands(&self, node: NodeId, needs: &Needs, operands: &mut Vec<Operand>) {
        let pair_first = self.form(node).pair_first;
        operands.clear();
        operands.extend(graph::operands(self.graph, node).enumerate().map(|(position, node)| {
            let held = if pair_first && position == 0 { 2 } else { self.form(node).width() };
            let demand = Demand { need: needs[node].max(held), held };
            Operand { node, position, demand, route: Route::Kept }
        }));
        // Of two operands that tie, the first is the one that may get stored. Making that the
        // bigger one keeps few temporaries alive.
        operands.sort_unstable_by_key(|operand| {
            (operand.demand.rank(), Reverse(self.number(operand.node)), operand.position)
        });
    }
}

/// Finds the nodes under `root`, checks that they are a tree, and gives each its form.
fn forms_of_tree<G: Graph>(
    graph: &G,
    root: NodeId,
    form: impl Fn(G::Op) -> Form,
) -> Result<IdVec<NodeId, Option<Form>>, RegisterError> {
    if root.index() >= graph.node_count() {
        return Err(RegisterError::UnknownNode(root));
    }
    let mut forms = IdVec::filled(None, root.index() + 1);
    forms[root] = Some(form(graph.op(root)));
    for node in forms.ids().rev() {
        if forms[node].is_none() {
            continue;
        }
        for operand in graph::operands(graph, node) {
            if operand >= node {
                return Err(RegisterError::UnknownNode(operand));
            }
            let is_shared = forms[operand].is_some();
            forms[operand] = Some(form(graph.op(operand)));
            if is_shared && graph.op(operand).arity() > 0 {
                return Err(RegisterError::Shared(operand));
            }
        }
    }
    Ok(forms)
}

impl<G> fmt::Debug for Ershov<'_, G> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Ershov").field("numbers", &self.numbers).finish_non_exhaustive()
    }
}
