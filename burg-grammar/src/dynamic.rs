//! A selector for a grammar that is read at run time. It runs the same engine on the same tables
//! as a generated one, with closures in place of the grammar's Rust.

use crate::automaton::Example;
use crate::model::Model;
use burg_core::__private::tables::{PayloadType, Tables};
use burg_core::__private::{
    ActionInternals, Buffers, OperatorInternals, SelectorInternals, Values,
};
use burg_core::__private::{NonterminalId, OperatorId, ProductionId, select_by_cover};
use burg_core::{Actions, Dag, Graph, NodeId, Operator, Reduced, Root, SelectError, Selector};
use std::convert::Infallible;

/// An operator of a grammar that is read at run time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct DynamicOp {
    id: OperatorId,
    arity: u8,
    payload: PayloadType,
}

impl Operator for DynamicOp {
    #[inline]
    fn index(self) -> usize {
        self.id.index()
    }

    #[inline]
    fn arity(self) -> usize {
        self.arity.into()
    }

    #[inline]
    fn internals(self) -> impl OperatorInternals<Self> {
        self
    }
}

impl OperatorInternals<Self> for DynamicOp {
    #[inline]
    fn payload_type(self) -> PayloadType {
        self.payload
    }
}

impl Model {
    /// The operator with this id.
    pub fn op(&self, id: OperatorId) -> DynamicOp {
        let operator = &self.operators[id];
        let arity = operator.operands.len() as u8;
        DynamicOp { id, arity, payload: operator.payload_type() }
    }
}

impl Example {
    /// The example as an input for [`Dynamic`]. Its nodes keep their numbers.
    pub(crate) fn dag(&self, model: &Model) -> Dag<DynamicOp> {
        let mut dag = Dag::new();
        for node in &self.nodes {
            let operands: Vec<_> = node.operands.iter().map(|operand| NodeId(operand.0)).collect();
            dag.push_with(model.op(node.operator), node.payload.unwrap_or(0), &operands)
                .expect("examples are trees of the grammar's operators");
        }
        dag
    }
}

/// The selector. Its goals are indices into [`Model::nonterminals`], and its values are
/// (goal, number) pairs.
#[derive(Debug)]
pub struct Dynamic<'a> {
    tables: &'a Tables<'a>,
    buffers: Buffers<(u16, i64)>,
}

/// One application of a rule, as its action sees it.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Applied<'a> {
    /// The rule's index.
    pub rule: usize,
    /// The node at the root of its pattern.
    pub node: NodeId,
    /// The register or temporary of its result.
    pub place: u32,
    /// The values of its pattern's nonterminals, left to right in the input.
    pub operands: &'a [i64],
}

/// Stands in for guards and actions. At first every guard fails, a rule whose cost is an
/// expression never applies, and every action returns 0.
pub struct Context<'a> {
    tables: &'a Tables<'a>,
    judge: Box<dyn Fn(ProductionId, NodeId) -> Option<u32> + 'a>,
    act: Box<dyn FnMut(Applied) -> i64 + 'a>,
}

impl<'a> Dynamic<'a> {
    pub(crate) fn new(tables: &'a Tables<'a>) -> Self {
        Self { tables, buffers: Buffers::default() }
    }

    /// A context for this selector.
    pub fn context<'b>(&self) -> Context<'b>
    where
        'a: 'b,
    {
        Context { tables: self.tables, judge: Box::new(|_, _| None), act: Box::new(|_| 0) }
    }
}

impl<'a> Context<'a> {
    /// Asks `price` about each rule with a guard or a cost expression, at a node that it matches.
    /// The answer is `None` if the guard fails, and else the rule's cost.
    pub fn with_guards(self, price: impl Fn(usize, NodeId) -> Option<u32> + 'a) -> Self {
        let tables = self.tables;
        let judge = move |id, node| price(tables.production(id).rule?.index(), node);
        Self { judge: Box::new(judge), ..self }
    }

    /// Tells a commutative rule's operand orders apart, as its real guard could.
    pub(crate) fn with_production_guards(
        self,
        holds: &'a dyn Fn(ProductionId, NodeId) -> bool,
    ) -> Self {
        let tables = self.tables;
        let judge = move |id, node| holds(id, node).then_some(tables.production(id).cost);
        Self { judge: Box::new(judge), ..self }
    }

    /// Runs `act` as every rule's action.
    pub fn with_actions(self, act: impl FnMut(Applied) -> i64 + 'a) -> Self {
        Self { act: Box::new(act), ..self }
    }
}

impl Selector for Dynamic<'_> {
    type Op = DynamicOp;
    type Goal = u16;
    type Value = (u16, i64);
    type Error = Infallible;
}

impl SelectorInternals<DynamicOp, u16, (u16, i64)> for Dynamic<'_> {
    fn tables(&self) -> &Tables<'_> {
        self.tables
    }

    fn parts(&mut self) -> (&Tables<'_>, &mut Buffers<(u16, i64)>) {
        (self.tables, &mut self.buffers)
    }

    fn nonterminal(goal: u16) -> NonterminalId {
        NonterminalId(goal)
    }

    fn goal_at(nonterminal: NonterminalId) -> u16 {
        nonterminal.0
    }

    fn op_at(&self, id: OperatorId) -> DynamicOp {
        let operator = &self.tables.operators[id.index()];
        DynamicOp { id, arity: operator.arity, payload: operator.payload }
    }
}

impl Actions<Context<'_>> for Dynamic<'_> {}

impl<'c> ActionInternals<Context<'c>> for Dynamic<'_> {
    fn run<'a, G: Graph<Op = DynamicOp>>(
        &'a mut self,
        graph: &'a G,
        roots: &[impl Root<u16>],
        context: &mut Context<'c>,
    ) -> Result<Reduced<'a, Self>, SelectError<Infallible>> {
        select_by_cover(self, graph, roots, context)
    }

    fn judge<G: Graph>(production: u16, _: &G, node: NodeId, context: &Context) -> Option<u32> {
        (context.judge)(ProductionId(production), node)
    }

    fn act<G: Graph>(
        production: u16,
        graph: &G,
        node: NodeId,
        place: u32,
        values: &Values<Self::Value>,
        context: &mut Context,
    ) -> Result<Self::Value, Infallible> {
        let id = ProductionId(production);
        let mut operands = Vec::new();
        context.tables.for_each_leaf(graph, node, id, &mut |leaf| {
            let number =
                |&(goal, number): &(u16, i64)| (goal == leaf.nonterminal.0).then_some(number);
            operands.push(
                values.find(leaf.node, number).expect("operands are reduced before their users"),
            );
        });
        let production = context.tables.production(id);
        let rule = production.rule.expect("a helper is never a step").index();
        let number = (context.act)(Applied { rule, node, place, operands: &operands });
        Ok((production.nonterminal.0, number))
    }
}
