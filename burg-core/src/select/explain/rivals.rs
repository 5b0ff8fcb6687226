//! The rules that could derive an item, and what stops each.

use super::Contender;
use crate::select::matches::{Matches, in_range};
use crate::tables::Tables;
use crate::{Graph, NodeId, Operator};
use alloc::{format, string::String, vec::Vec};

/// How many nonterminals deep to look for the range or the guard behind a failure.
const DIGGING: usize = 2;

pub(super) struct Contest<'a, G> {
    pub(super) tables: &'a Tables<'a>,
    pub(super) graph: &'a G,
    pub(super) matches: &'a Matches,
    /// By rule, whether `restrict` forbids it.
    pub(super) excluded: &'a [bool],
}

struct Obstacle {
    text: String,
    /// Whether the input has the right shape, and only a range or a guard fails.
    is_narrow: bool,
}

impl<G: Graph> Contest<'_, G> {
    pub(super) fn at(&self, node: NodeId, chosen: u16) -> (Contender, Vec<Contender>) {
        let winner = self.contender(node, chosen).0;
        let others = self.productions(node, self.tables.production(chosen).nonterminal);
        let others = others.map(|id| (id, self.contender(node, id)));
        // Any chain rule could be listed anywhere, so only its near misses are.
        let others =
            others.filter(|(id, (_, is_near))| *is_near || !self.tables.production(*id).chain);
        let mut rivals: Vec<Contender> = others.map(|(_, (rival, _))| rival).collect();
        rivals.sort_by_key(|rival| (rival.outcome.clone().map_err(drop), rival.rule));
        // A commutative rule shows once, in its best operand order.
        let mut listed = alloc::vec![winner.rule];
        rivals.retain(|rival| {
            let is_new = !listed.contains(&rival.rule);
            listed.push(rival.rule);
            is_new
        });
        (winner, rivals)
    }

    fn productions(&self, node: NodeId, goal: u16) -> impl Iterator<Item = u16> {
        let bases = self.tables.operators[self.graph.op(node).index()].productions;
        let all = bases.iter().chain(self.tables.chains).copied();
        all.filter(move |&id| self.tables.production(id).nonterminal == goal)
    }

    /// With whether the input has the rule's shape.
    fn contender(&self, node: NodeId, id: u16) -> (Contender, bool) {
        let rule = self.tables.production(id).rule.map_or(0, usize::from);
        let (outcome, is_near) = match self.matches.at(node).iter().find(|it| it.production == id) {
            Some(found) => {
                let operands = self.tables.operand_items(self.graph, node, id);
                let costs = operands.map(|(node, goal)| self.matches.tree_cost(node, goal));
                (Ok(costs.fold(found.cost.into(), u64::saturating_add)), true)
            }
            None => {
                let Obstacle { text, is_narrow } = self.obstacle(node, id, DIGGING);
                (Err(text), is_narrow)
            }
        };
        let source = &self.tables.rules[rule];
        (Contender { rule, text: source.text.into(), line: source.line, outcome }, is_near)
    }

    /// Why a production of the node's operator, or a chain rule, does not apply.
    fn obstacle(&self, node: NodeId, id: u16, digging: usize) -> Obstacle {
        let mut operands = self.tables.operand_items(self.graph, node, id);
        if let Some((operand, goal)) = operands.find(|it| self.matches.best(it.0, it.1).is_none()) {
            return self.underived(operand, goal, digging);
        }
        let production = self.tables.production(id);
        let text = if in_range(production, self.graph, node) {
            let line = production.rule.map_or(0, |rule| self.tables.rules[usize::from(rule)].line);
            match production.rule.and_then(|rule| self.excluded.get(usize::from(rule))) {
                Some(true) => format!("the rule on line {line} is not allowed"),
                _ if !production.conditions.is_empty() => {
                    let or_guard =
                        if production.judged { ", or its guard does not hold" } else { "" };
                    format!("the nodes are not shared as line {line} asks{or_guard}")
                }
                _ => format!("the guard on line {line} does not hold"),
            }
        } else {
            let range = |&(low, high): &(i64, i64)| {
                if low == high { format!("{low}") } else { format!("{low}..={high}") }
            };
            let ranges: Vec<String> = production.ranges.iter().map(range).collect();
            format!("n{node} is {}, outside {}", self.graph.payload(node), ranges.join(" | "))
        };
        Obstacle { text, is_narrow: true }
    }

    fn underived(&self, node: NodeId, goal: u16, digging: usize) -> Obstacle {
        let nonterminal = &self.tables.nonterminals[usize::from(goal)];
        let text = format!("n{node} is no `{}`", nonterminal.name);
        let mut productions = self.productions(node, goal);
        let cause = match (nonterminal.helper, digging.checked_sub(1)) {
            (Some(_), _) => productions.next().map(|id| self.obstacle(node, id, digging)),
            (None, Some(digging)) => {
                let mut causes = productions.map(|id| self.obstacle(node, id, digging));
                let cause = causes.find(|cause| cause.is_narrow);
                cause.map(|cause| Obstacle { text: format!("{text}: {}", cause.text), ..cause })
            }
            (None, None) => None,
        };
        cause.unwrap_or(Obstacle { text, is_narrow: false })
    }
}
