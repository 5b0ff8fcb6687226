//! What guards and cost expressions have said about one graph.
//!
//! Users are promised that a guard runs at most once a node. But a node may turn out to be missing
//! from the cache after some of its guards have run, and the cache may turn out to be full halfway
//! through a graph. So the answers are kept for the second attempt.

use crate::NodeId;
use crate::ids::ProductionId;
use crate::select::derivation::Judge;
use alloc::vec::Vec;
use core::cell::RefCell;

#[derive(Clone, Copy, Debug)]
pub(in crate::select) struct Answer {
    node: NodeId,
    production: ProductionId,
    price: Option<u32>,
}

pub(in crate::select) struct Answers<'a, J> {
    judge: &'a J,
    log: RefCell<&'a mut Vec<Answer>>,
}

impl<'a, J: Judge> Answers<'a, J> {
    pub(in crate::select) fn new(judge: &'a J, buffer: &'a mut Vec<Answer>) -> Self {
        buffer.clear();
        Self { judge, log: RefCell::new(buffer) }
    }

    /// Asks a question that has not been asked.
    #[inline(always)]
    pub(super) fn ask(&self, production: ProductionId, node: NodeId) -> Option<u32> {
        let price = (self.judge)(production, node);
        self.log.borrow_mut().push(Answer { node, production, price });
        price
    }

    /// Asks about the node that is being labelled, unless the answer is known.
    pub(super) fn recall_or_ask(&self, production: ProductionId, node: NodeId) -> Option<u32> {
        let log = self.log.borrow();
        let mut about_node = log.iter().rev().take_while(|answer| answer.node == node);
        let known = about_node.find(|answer| answer.production == production).copied();
        drop(log);
        known.map_or_else(|| self.ask(production, node), |answer| answer.price)
    }

    /// A judge for any node, which only asks what has not been asked.
    pub(in crate::select) fn into_judge(self) -> impl Judge {
        let (judge, log) = (self.judge, self.log.into_inner());
        let question = |answer: &Answer| (answer.node, answer.production);
        log.sort_unstable_by_key(question);
        move |production, node| match log.binary_search_by_key(&(node, production), question) {
            Ok(position) => log[position].price,
            Err(_) => judge(production, node),
        }
    }
}
