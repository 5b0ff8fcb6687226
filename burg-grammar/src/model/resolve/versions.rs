//! Which of the operators that burg's IR gained after version 1 a grammar answers for.
//!
//! A grammar that was complete must stay so when the IR grows. So a later operator is ruled out, as
//! if by `never`, unless a rule mentions it or the header says `#[ir(2)]`. A rule also overrides a
//! plain `never` of such an operator, so that an extension can add what its base lacks.

use super::Resolver;
use crate::model::{Never, Node, Pattern};
use burg_core::__private::{IdVec, OperatorId};
use burg_core::Operator as _;

impl Resolver<'_> {
    pub(super) fn settle_later_operators(&mut self) {
        let mut later: Vec<OperatorId> = self.later_operators.values().copied().collect();
        later.sort_unstable();
        let mut is_mentioned = IdVec::filled(false, self.model.operators.len());
        for rule in &self.model.rules {
            rule.pattern().visit(&mut |part| {
                if let Pattern::Node(node) = part {
                    node.operators.iter().for_each(|&operator| is_mentioned[operator] = true);
                }
            });
        }
        for Never { node, .. } in &mut self.model.nevers {
            if node.ranges.is_empty() && node.operands.iter().all(|it| matches!(it, Pattern::Any)) {
                node.operators.retain(|it| !(is_mentioned[*it] && later.binary_search(it).is_ok()));
            }
        }
        self.model.nevers.retain(|never| !never.node.operators.is_empty());

        if self.model.layers.iter().any(|layer| layer.header.attributes.asks_for_ir_2) {
            return;
        }
        later.retain(|&operator| !is_mentioned[operator]);
        let arity = |operator: &OperatorId| burg_core::ir::Op::ALL[operator.index()].arity();
        later.sort_by_key(arity);
        for operators in later.chunk_by(|left, right| arity(left) == arity(right)) {
            let operands = vec![Pattern::Any; arity(&operators[0])];
            let node = Node { operators: operators.into(), operands, ..Node::default() };
            self.model.nevers.push(Never { node, place: self.model.place() });
        }
    }
}
