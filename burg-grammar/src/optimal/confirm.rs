//! Running the real selector on a witness, to see it lose.
//!
//! The witness's root and its rival's operands become the roots of a DAG, which makes those
//! operands shared. The DAG is covered twice, by the selector and by the exact search. Only if the
//! second cover is cheaper is there a [`Conflict`], so no mistake in the proof can give a false
//! "no".

use super::conflict::Conflict;
use super::exchange::Violation;
use super::realise::{Keep, Root};
use super::remedy;
use super::subject::Subject;
use crate::automaton::{Example, ExampleNodeId, GuardAnswer};
use crate::compile::Compiled;
use crate::dynamic::{Context, Dynamic, DynamicOp};
use crate::model::Model;
use burg_core::__private::ProductionId;
use burg_core::__private::SelectorInternals;
use burg_core::{Cover, Dag, Explanation, NodeId, Selector};
use std::cell::Cell;

/// The steps that the exact search may take on one DAG.
const EXACT_BUDGET: u64 = 10_000_000;

/// Tries out one violation.
pub(super) struct Trial<'a> {
    pub(super) model: &'a Model,
    pub(super) subject: Subject<'a>,
    /// The selector that users get.
    pub(super) compiled: &'a Compiled,
    pub(super) violation: &'a Violation,
    pub(super) most_lost: Option<u64>,
}

/// Roots for which the exact search beats the selector, and the two covers.
struct Defeat {
    goals: Vec<(NodeId, u16)>,
    chosen: Cover,
    best: Cover,
    explanations: [Explanation; 2],
}

impl Trial<'_> {
    /// The conflict that this tree leads to, if the selector really loses on it.
    pub(super) fn confirm(&self, mut tree: Example) -> Option<Conflict> {
        // The automaton does not ask a guard that cannot win on a tree, but the rival must apply.
        let rival_applies = GuardAnswer { production: self.rival(), holds: true };
        let root = tree.root();
        let guards = &mut tree.nodes[root].guards;
        if self.subject.production(self.rival()).is_judged && !guards.contains(&rival_applies) {
            guards.push(rival_applies);
        }
        [Keep::First, Keep::Second].into_iter().find_map(|keep| {
            self.conflict_on(tree.merged(self.model, self.subject.normal, keep)?)
        })
    }

    fn rival(&self) -> ProductionId {
        self.subject.production_at(self.violation.transition, self.violation.rival)
    }

    fn conflict_on(&self, example: Example) -> Option<Conflict> {
        let rivalry = self.violation.rivalry(self.subject);
        // Merging nodes can take the rival's pattern apart.
        let pattern = &self.model.rules[rivalry.rival.rule].orders[rivalry.rival.order];
        if !example.matches(example.root(), pattern) {
            return None;
        }
        let dag = example.dag(self.model);
        let defeat = self.compiled.with_selector(|selector| self.beat(selector, &example, &dag))?;
        let rules = rivalry.rules();
        Some(Conflict {
            dag,
            goals: defeat.goals,
            guards: self.needed_guards(&example),
            chosen: defeat.chosen,
            best: defeat.best,
            explanations: defeat.explanations,
            rules: (rules.chosen.index(), rules.rival.index()),
            most_lost: self.most_lost,
            mend: None,
            folds: Vec::from_iter(remedy::find_fold(self.model, &example, rivalry)),
            example,
            rivalry,
            cause: rules.chosen,
            pairs: vec![rules],
        })
    }

    /// Covers the DAG both ways for one set of roots after another, until the selector loses.
    fn beat(
        &self,
        selector: &mut Dynamic,
        example: &Example,
        dag: &Dag<DynamicOp>,
    ) -> Option<Defeat> {
        // No cost expression can be run here, so a DAG on which one matters shows nothing.
        let has_met_expression = Cell::new(false);
        let guard_holds = |production: ProductionId, node: NodeId| {
            if self.subject.production(production).is_computed {
                has_met_expression.set(true);
            }
            let guards = &example.nodes[ExampleNodeId::new(node.index())].guards;
            guards.contains(&GuardAnswer { production, holds: true })
        };
        let context: Context = selector.context().with_production_guards(&guard_holds);
        let usual = self.usual_roots(selector, example, dag);
        for roots in example.root_sets(self.subject.normal, usual) {
            let goals: Vec<_> =
                roots.iter().map(|root| (node_id(root.node), root.goal.0)).collect();
            let Ok(mut selection) = selector.cover(dag, &goals, &context) else { continue };
            let chosen = selection.to_cover();
            let why_chosen = selection.explain(&context);
            let mut selection = selection.exact(EXACT_BUDGET, &context);
            if selection.cost() < chosen.cost && !has_met_expression.get() {
                let best = selection.to_cover();
                let explanations = [why_chosen, selection.explain(&context)];
                return Some(Defeat { goals, chosen, best, explanations });
            }
        }
        None
    }

    /// The example's root, wanted as what the rival derives, and then the rival's operands.
    fn usual_roots(
        &self,
        selector: &Dynamic,
        example: &Example,
        dag: &Dag<DynamicOp>,
    ) -> Vec<Root> {
        let rival = self.rival();
        let root = example.root();
        let mut roots = vec![Root { node: root, goal: self.subject.production(rival).nonterminal }];
        selector.tables().for_each_leaf(dag, node_id(root), rival, &mut |leaf| {
            roots
                .push(Root { node: ExampleNodeId::new(leaf.node.index()), goal: leaf.nonterminal });
        });
        roots
    }

    /// The answers that the example needs from the user's own code, as [`Conflict::guards`] lists
    /// them. Conditions on the nodes themselves can be read off the DAG, and are left out.
    fn needed_guards(&self, example: &Example) -> Vec<(NodeId, usize, bool)> {
        let mut needed = Vec::new();
        for (id, node) in example.nodes.entries() {
            for guard in &node.guards {
                if let Some(rule) = self.subject.normal.rule(guard.production)
                    && self.model.rules[rule].is_judged()
                {
                    needed.push((node_id(id), rule.index(), guard.holds));
                }
            }
        }
        needed
    }
}

/// A node keeps its number when an example becomes a [`Dag`].
fn node_id(node: ExampleNodeId) -> NodeId {
    NodeId(node.0)
}
