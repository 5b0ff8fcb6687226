//! The operand orders that a `#[commutative]` rule stands for.
//!
//! `Add(reg, Mul(reg, con))` has two commutative operators, and so four orders. They are made from
//! the leaves up: a node combines every order of each operand, and then adds each result swapped.
//! The order that was written always comes first.
//!
//! Swapping the operands of `Add(reg, reg)` gives the same shape again, which is of no use to the
//! automaton. But a guard, a cost or a condition can tell the two apart, so such a rule keeps both.

use super::Resolver;
use crate::diagnostic::{Diagnostic, Place};
use crate::limits;
use crate::model::{Node, Pattern, Rule};

impl Resolver<'_> {
    /// `place` is that of the rule's `#[commutative]`.
    pub(super) fn add_orders(&mut self, rule: &mut Rule, place: Place) {
        let keeps_same_shapes = rule.is_judged() || rule.has_conditions();
        let Some(orders) = self.orders(rule.pattern(), keeps_same_shapes) else {
            let message =
                format!("this rule passes the limit of {} operand orders", limits::ORDERS);
            self.errors.push(Diagnostic::error(place, message));
            return;
        };
        let mut has_commutative = false;
        rule.pattern().visit(&mut |part| {
            has_commutative |= matches!(part, Pattern::Node(node) if self.swapped(node).is_some());
        });
        if !has_commutative {
            let error = Diagnostic::error(place, "no operator in this pattern is commutative");
            self.errors.push(error.help("remove the attribute, or mark the operator too"));
        }
        rule.orders = orders;
    }

    /// Every order of a pattern, or `None` if there are too many.
    fn orders(&self, pattern: &Pattern, keeps_same_shapes: bool) -> Option<Vec<Pattern>> {
        let Pattern::Node(node) = pattern else { return Some(vec![pattern.clone()]) };
        let mut nodes = vec![Node { operands: Vec::new(), ..Node::clone(node) }];
        for operand in &node.operands {
            let orders = self.orders(operand, keeps_same_shapes)?;
            if nodes.len() * orders.len() > limits::ORDERS {
                return None;
            }
            nodes = with_next_operand(&nodes, &orders);
        }
        if keeps_same_shapes || self.has_unlike_operands(node) {
            let swapped: Vec<Node> = nodes.iter().filter_map(|node| self.swapped(node)).collect();
            nodes.extend(swapped);
        }
        if nodes.len() > limits::ORDERS {
            return None;
        }
        Some(nodes.into_iter().map(|node| Pattern::Node(Box::new(node))).collect())
    }

    fn has_unlike_operands(&self, node: &Node) -> bool {
        match &node.operands[..] {
            [left, right] => self.model.text(left) != self.model.text(right),
            _ => false,
        }
    }

    /// The node with its operands swapped, for those of its operators that allow that, if any do.
    fn swapped(&self, node: &Node) -> Option<Node> {
        let mut swapped = node.clone();
        swapped.operators.retain(|&op| self.model.operators[op].commutative);
        swapped.operands.reverse();
        (!swapped.operators.is_empty()).then_some(swapped)
    }
}

/// Each of the nodes with each of the choices as one more operand.
fn with_next_operand(nodes: &[Node], choices: &[Pattern]) -> Vec<Node> {
    let mut longer = Vec::new();
    for node in nodes {
        for choice in choices {
            let mut node = node.clone();
            node.operands.push(choice.clone());
            longer.push(node);
        }
    }
    longer
}
