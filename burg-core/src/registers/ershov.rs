//! Ershov numbers, and which operands to store when registers are too few.

use super::RegisterError;
use super::order::Demand;
use crate::{Graph, NodeId, graph};
use alloc::{vec, vec::Vec};
use core::cmp::Reverse;
use core::fmt;

/// Where an operator's instruction wants its operands and puts its result.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[must_use]
pub struct Form {
    memory_last: bool,
    pair_first: bool,
    pair_result: bool,
}

impl Form {
    /// Each operand in a register, and the result in any register.
    pub const REGISTERS: Self = Self { memory_last: false, pair_first: false, pair_result: false };

    /// The last operand may also be in memory.
    pub const fn memory_last(self) -> Self {
        Self { memory_last: true, ..self }
    }

    /// The first operand is held in two consecutive registers, as a dividend often is.
    pub const fn pair_first(self) -> Self {
        Self { pair_first: true, ..self }
    }

    /// The result is held in two consecutive registers, as a product often is.
    pub const fn pair_result(self) -> Self {
        Self { pair_result: true, ..self }
    }

    pub(super) fn width(self) -> u32 {
        1 + u32::from(self.pair_result)
    }
}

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
    pub(super) graph: &'a G,
    pub(super) root: NodeId,
    /// `None` outside the tree.
    forms: Vec<Option<Form>>,
    numbers: Vec<u32>,
}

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
    pub(super) position: usize,
    pub(super) demand: Demand,
    pub(super) route: Route,
}

impl<'a, G: Graph> Ershov<'a, G> {
    /// Labels the tree under `root`. Only its leaves may be shared.
    pub fn label(
        graph: &'a G,
        root: NodeId,
        form: impl Fn(G::Op) -> Form,
    ) -> Result<Self, RegisterError> {
        if root.index() >= graph.node_count() {
            return Err(RegisterError::UnknownNode(root));
        }
        let mut forms = vec![None; root.index() + 1];
        forms[root.index()] = Some(form(graph.op(root)));
        for node in (0..=root.0).rev().map(NodeId) {
            if forms[node.index()].is_none() {
                continue;
            }
            for operand in graph::operands(graph, node) {
                if operand >= node {
                    return Err(RegisterError::UnknownNode(operand));
                }
                let is_shared = forms[operand.index()].replace(form(graph.op(operand))).is_some();
                if is_shared && !is_leaf(graph, operand) {
                    return Err(RegisterError::Shared(operand));
                }
            }
        }
        let mut tree = Self { graph, root, forms, numbers: Vec::new() };
        tree.numbers = tree.needs(u32::MAX)?;
        Ok(tree)
    }

    /// The node's Ershov number, or `None` if it is not in the tree.
    pub fn number(&self, node: NodeId) -> Option<u32> {
        self.numbers.get(node.index()).copied().filter(|&number| number > 0)
    }

    pub(super) fn form(&self, node: NodeId) -> Form {
        self.forms[node.index()].unwrap_or_default()
    }

    /// Whether the node is a leaf below the root. Its user decides if it is loaded at all.
    fn is_leaf_operand(&self, node: NodeId) -> bool {
        node != self.root && is_leaf(self.graph, node)
    }

    fn nodes(&self) -> impl Iterator<Item = NodeId> {
        (0..=self.root.0).map(NodeId).filter(|node| self.forms[node.index()].is_some())
    }

    /// What each node needs, once the fewest operands are stored that let it fit in `registers`.
    pub(super) fn needs(&self, registers: u32) -> Result<Vec<u32>, RegisterError> {
        let (mut needs, mut operands) = (vec![0; self.forms.len()], Vec::new());
        for node in self.nodes() {
            if self.is_leaf_operand(node) {
                needs[node.index()] = self.form(node).width();
                continue;
            }
            let Some(need) = self.route(node, registers, &needs, &mut operands) else {
                let computed = self.nodes().filter(|&node| !self.is_leaf_operand(node));
                let least = computed.map(|node| self.least(node, &needs, &mut operands));
                let needed = least.max().unwrap_or(0);
                return Err(RegisterError::TooFew { node, needed, available: registers });
            };
            needs[node.index()] = need;
        }
        Ok(needs)
    }

    /// The registers that the node's own instruction takes, however much is stored.
    fn least(&self, node: NodeId, needs: &[u32], operands: &mut Vec<Operand>) -> u32 {
        self.list_operands(node, needs, operands);
        let form = self.form(node);
        let in_memory = |it: &&Operand| form.memory_last && it.position + 1 == operands.len();
        let held = operands.iter().filter(|it| !in_memory(it)).map(|it| it.demand.held);
        form.width().max(held.sum())
    }

    fn list_operands(&self, node: NodeId, needs: &[u32], operands: &mut Vec<Operand>) {
        let pair_first = self.form(node).pair_first;
        operands.clear();
        operands.extend(graph::operands(self.graph, node).enumerate().map(|(position, node)| {
            let held = if pair_first && position == 0 { 2 } else { self.form(node).width() };
            let demand = Demand { need: needs[node.index()].max(held), held };
            Operand { node, position, demand, route: Route::Kept }
        }));
        // Storing the bigger of two operands that tie keeps few temporaries alive.
        operands.sort_unstable_by_key(|it| {
            (it.demand.rank(), Reverse(self.number(it.node)), it.position)
        });
    }

    /// Fills `operands` in order of evaluation, with the routes that store the fewest and then
    /// need the fewest registers. Returns that need, or `None` if `registers` are too few.
    pub(super) fn route(
        &self,
        node: NodeId,
        registers: u32,
        needs: &[u32],
        operands: &mut Vec<Operand>,
    ) -> Option<u32> {
        self.list_operands(node, needs, operands);
        let (form, count) = (self.form(node), operands.len());
        let last = operands.iter().position(|it| form.memory_last && it.position + 1 == count);
        let is_free = last.is_some_and(|at| is_leaf(self.graph, operands[at].node));
        let mut attempt = |in_memory: Option<usize>, limit: u32| {
            let (reloads, need) = fit(operands, in_memory, limit)?;
            let stores = reloads + usize::from(in_memory.is_some() && !is_free);
            (form.width() <= limit).then_some((stores, need.max(form.width()), reloads))
        };
        if let Some((0, need, _)) = attempt(last.filter(|_| is_free), registers) {
            return Some(need);
        }
        // Storing a pair may leave one register to spare, but never two.
        let limits = [registers, registers.saturating_sub(1)];
        let choices = [last, None].into_iter().flat_map(|it| limits.map(|limit| (it, limit)));
        let (_, in_memory, limit) =
            choices.filter_map(|(it, limit)| Some((attempt(it, limit)?, it, limit))).min()?;
        attempt(in_memory, limit).map(|(_, need, _)| need)
    }
}

/// Routes sorted operands within `limit` registers, and returns the reloads and the need.
///
/// An operand is a job that takes `held` and is due at `limit - need + held`, so Moore and
/// Hodgson's rule stores the fewest: when one is late, drop the longest so far.
fn fit(operands: &mut [Operand], in_memory: Option<usize>, limit: u32) -> Option<(usize, u32)> {
    let (mut held, mut all, mut reloads) = (0_u32, 0_u32, 0);
    let mut first_of_width = [0, 0];
    let mut pairs_kept = 0;
    for at in 0..operands.len() {
        if in_memory == Some(at) {
            operands[at].route = Route::Memory;
            continue;
        }
        let demand = operands[at].demand;
        operands[at].route = Route::Kept;
        let is_late = held.saturating_add(demand.need) > limit;
        all = all.checked_add(demand.held).filter(|&all| all <= limit)?;
        held += demand.held;
        pairs_kept += demand.held - 1;
        if is_late {
            let width = 1 + pairs_kept.min(1);
            let first = &mut first_of_width[width as usize - 1];
            let is_longest = |it: &Operand| it.route == Route::Kept && it.demand.held == width;
            *first += operands[*first..].iter().position(is_longest)?;
            operands[*first].route = Route::Reloaded;
            (held, pairs_kept, reloads) = (held - width, pairs_kept - (width - 1), reloads + 1);
        }
    }
    let kept = operands.iter().filter(|it| it.route == Route::Kept).map(|it| it.demand);
    Some((reloads, Demand::of_all(kept).need.max(all)))
}

pub(super) fn is_leaf<G: Graph>(graph: &G, node: NodeId) -> bool {
    graph::operands(graph, node).len() == 0
}

impl<G> fmt::Debug for Ershov<'_, G> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Ershov").field("numbers", &self.numbers).finish_non_exhaustive()
    }
}
