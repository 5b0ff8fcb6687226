//! The cheapest cover of a DAG, by trying every rule at every item.

use crate::grammars::{Node, RandomGrammar};

/// A node and a nonterminal.
pub type Item = (usize, usize);

/// A rule's index, and the items that it needs.
pub type Way = (usize, Vec<Item>);

/// All the ways to derive each item of one input.
#[derive(Debug)]
pub struct Derivations<'a> {
    grammar: &'a RandomGrammar,
    /// By node and nonterminal.
    ways: Vec<Vec<Vec<Way>>>,
}

impl<'a> Derivations<'a> {
    /// `holds` says whether a rule's guard holds at a node.
    pub fn new(
        grammar: &'a RandomGrammar,
        nodes: &[Node],
        goals: &[Item],
        holds: impl Fn(usize, usize) -> bool,
    ) -> Self {
        let roots: Vec<usize> = goals.iter().map(|goal| goal.0).collect();
        let mut ways = vec![vec![Vec::new(); grammar.nonterminals]; nodes.len()];
        for (at, ways) in ways.iter_mut().enumerate() {
            for (index, rule) in grammar.rules.iter().enumerate() {
                if rule.guard.is_none() || holds(index, at) {
                    let mut found = rule.pattern.matches(nodes, at, rule.commutative);
                    found.retain(|_| rule.conditions_hold(nodes, &roots, at));
                    ways[rule.nonterminal].extend(found.into_iter().map(|needs| (index, needs)));
                }
            }
        }
        Self { grammar, ways }
    }

    /// The ways to derive an item, whether or not what they need can be derived.
    pub fn of(&self, item: Item) -> &[Way] {
        &self.ways[item.0][item.1]
    }

    /// The least total cost of a set of derivations that holds the goals and all that they need.
    pub fn cheapest(&self, goals: &[Item]) -> Option<u64> {
        let mut best = None;
        self.search(&mut goals.to_vec(), &mut Vec::new(), 0, &mut best);
        best
    }

    fn search<'s>(
        &'s self,
        wanted: &mut Vec<Item>,
        chosen: &mut Vec<(Item, &'s [Item])>,
        cost: u64,
        best: &mut Option<u64>,
    ) {
        if best.is_some_and(|best| cost >= best) {
            return;
        }
        let is_open = |item: &&Item| chosen.iter().all(|done| done.0 != **item);
        let Some(&item) = wanted.iter().filter(is_open).max() else {
            *best = Some(cost);
            return;
        };
        for (rule, needs) in self.of(item) {
            if needs.iter().any(|&need| depends(chosen, need, item)) {
                continue;
            }
            wanted.extend(needs);
            chosen.push((item, needs));
            self.search(wanted, chosen, cost + u64::from(self.grammar.rules[*rule].cost), best);
            chosen.pop();
            wanted.truncate(wanted.len() - needs.len());
        }
    }
}

/// Whether `from` is `on`, or is derived from it by chain rules.
fn depends(chosen: &[(Item, &[Item])], from: Item, on: Item) -> bool {
    let mut needs =
        chosen.iter().filter(|done| done.0 == from && from.0 == on.0).flat_map(|done| done.1);
    from == on || needs.any(|&need| depends(chosen, need, on))
}
