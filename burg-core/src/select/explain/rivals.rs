//! The rules that could derive an item, and what stops each.
//!
//! If `reg = Add(reg, imm)` does not apply, "n1 is no `imm`" is true but of little help. So we dig
//! into the rules for `imm`, and look for one that only just fails: "n1 is 70000, outside -128..=127".

use super::Contender;
use crate::ids::ProductionId;
use crate::select::engine::Engine;
use crate::tables::{Item, Production, Tables};
use crate::{Graph, NodeId};
use alloc::{format, string::String, vec, vec::Vec};

/// How many nonterminals deep to look for the range or the guard behind a failure.
const DIGGING_DEPTH: usize = 2;

pub(super) struct Contest<'a, G> {
    pub(super) tables: &'a Tables<'a>,
    pub(super) graph: &'a G,
    /// It has its `matches`.
    pub(super) engine: &'a Engine,
}

/// Why a production does not apply.
struct Obstacle {
    text: String,
    /// Whether the input has the right shape, and only a range or a guard fails.
    is_near_miss: bool,
}

impl<G: Graph> Contest<'_, G> {
    pub(super) fn contender(&self, node: NodeId, production: ProductionId) -> Contender {
        let rule = self.tables.rule_of_step(production);
        let source = self.tables.rule(rule);
        let outcome = self.tree_cost(node, production).map_err(|obstacle| obstacle.text);
        Contender { rule: rule.index(), text: source.text.into(), line: source.line, outcome }
    }

    /// The other rules for the same item: first those that apply, cheapest first.
    pub(super) fn rivals(&self, node: NodeId, chosen: ProductionId) -> Vec<Contender> {
        // Any chain rule could be listed anywhere, so only those that apply or nearly do are.
        let is_relevant = |&production: &ProductionId| {
            !self.tables.production(production).chain
                || self
                    .tree_cost(node, production)
                    .err()
                    .is_none_or(|obstacle| obstacle.is_near_miss)
        };
        let item = Item { node, nonterminal: self.tables.production(chosen).nonterminal };
        let relevant = self.productions_for(item).filter(is_relevant);
        let mut rivals: Vec<Contender> =
            relevant.map(|production| self.contender(node, production)).collect();
        rivals.sort_by_key(|rival| (rival.outcome.as_ref().copied().map_err(drop), rival.rule));
        // A commutative rule shows once, in its best operand order.
        let mut listed = vec![self.tables.rule_of_step(chosen).index()];
        rivals.retain(|rival| {
            let is_new = !listed.contains(&rival.rule);
            listed.push(rival.rule);
            is_new
        });
        rivals
    }

    /// The base rules of the item's operator, and the chain rules, that derive its nonterminal.
    fn productions_for(&self, item: Item) -> impl Iterator<Item = ProductionId> {
        let bases = self.tables.operator_at(self.graph, item.node).productions;
        let all = bases.iter().chain(self.tables.chains).copied();
        all.filter(move |&id| self.tables.production(id).nonterminal == item.nonterminal)
    }

    /// What the tree at `node` costs with this production at its root.
    fn tree_cost(&self, node: NodeId, production: ProductionId) -> Result<u64, Obstacle> {
        let matches = &self.engine.matches;
        let Some(found) = matches.at(node).iter().find(|found| found.production == production)
        else {
            return Err(self.obstacle(node, production, DIGGING_DEPTH));
        };
        let operands = self.tables.operand_items(self.graph, node, production);
        Ok(operands
            .map(|operand| matches.tree_cost(operand))
            .fold(found.cost.into(), u64::saturating_add))
    }

    /// Why a production of the node's operator, or a chain rule, does not apply.
    fn obstacle(&self, node: NodeId, id: ProductionId, depth: usize) -> Obstacle {
        let mut operands = self.tables.operand_items(self.graph, node, id);
        if let Some(operand) = operands.find(|&operand| self.engine.matches.best(operand).is_none())
        {
            return self.underived(operand, depth);
        }
        let production = self.tables.production(id);
        let text = match production.admits_payload(self.graph, node) {
            true => self.refusal(production),
            false => self.out_of_range(node, production),
        };
        Obstacle { text, is_near_miss: true }
    }

    /// Why a production whose whole pattern matches does not apply.
    fn refusal(&self, production: &Production) -> String {
        let line = production.rule.map_or(0, |rule| self.tables.rule(rule).line);
        let is_excluded =
            production.rule.is_some_and(|rule| self.engine.excluded.get(rule) == Some(&true));
        if is_excluded {
            format!("the rule on line {line} is not allowed")
        } else if production.conditions.is_empty() {
            format!("the guard on line {line} does not hold")
        } else {
            let or_guard = if production.judged { ", or its guard does not hold" } else { "" };
            format!("the nodes are not shared as line {line} asks{or_guard}")
        }
    }

    fn out_of_range(&self, node: NodeId, production: &Production) -> String {
        let range = |&(low, high): &(i64, i64)| {
            if low == high { format!("{low}") } else { format!("{low}..={high}") }
        };
        let ranges: Vec<String> = production.ranges.iter().map(range).collect();
        format!("n{node} is {}, outside {}", self.graph.payload(node), ranges.join(" | "))
    }

    /// Why an item has no derivation.
    fn underived(&self, item: Item, depth: usize) -> Obstacle {
        let nonterminal = self.tables.nonterminal(item.nonterminal);
        let text = format!("n{} is no `{}`", item.node, nonterminal.name);
        let mut productions = self.productions_for(item);
        let deeper_cause = if nonterminal.helper.is_some() {
            // A helper is part of the same rule's pattern, and so counts as no level.
            productions.next().map(|id| self.obstacle(item.node, id, depth))
        } else if depth > 0 {
            let mut causes = productions.map(|id| self.obstacle(item.node, id, depth - 1));
            let near_miss = causes.find(|cause| cause.is_near_miss);
            near_miss.map(|cause| Obstacle { text: format!("{text}: {}", cause.text), ..cause })
        } else {
            None
        };
        deeper_cause.unwrap_or(Obstacle { text, is_near_miss: false })
    }
}
