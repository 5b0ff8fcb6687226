//! The automaton as text, for someone who is debugging the generator.

use super::parts::{Automaton, Transition};
use super::state::State;
use crate::model::Model;
use crate::normal::{Normal, operators_text};
use burg_core::__private::IdVec;

impl Automaton {
    /// The states with their costs, the classes with their states, and the transitions with the
    /// productions that they choose.
    pub(crate) fn listing(&self, model: &Model, normal: &Normal) -> String {
        let mut lines = Vec::new();
        lines.push(if self.is_trimmed { "states (trimmed):" } else { "states:" }.to_owned());
        for (id, state) in self.states.entries() {
            let sort = state.sort.map_or("statement", |sort| &model.sorts[sort]);
            lines.push(format!("  s{}: {sort} {}", id.index(), items_text(model, normal, state)));
        }

        lines.push("operand classes:".to_owned());
        let mut members = IdVec::filled(String::new(), self.classes.len());
        for (state, classes) in self.memberships.entries() {
            for &class in classes {
                members[class] += &format!(" s{}", state.index());
            }
        }
        for ((id, class), members) in self.classes.entries().zip(members) {
            let items = items_text(model, normal, &class.seen);
            let view = class.view.index();
            lines.push(format!("  c{}: {items} in view {view}, for{members}", id.index()));
        }

        lines.push("transitions:".to_owned());
        let mut transitions: Vec<&Transition> = self.transitions.iter().collect();
        transitions.sort_by_key(|transition| transition.group);
        for transition in transitions {
            self.list_transition(model, normal, transition, &mut lines);
        }
        lines.join("\n") + "\n"
    }

    fn list_transition(
        &self,
        model: &Model,
        normal: &Normal,
        transition: &Transition,
        lines: &mut Vec<String>,
    ) {
        let group = &self.groups[transition.group];
        let mut parts = Vec::new();
        if !group.bounds.is_empty() {
            parts.push(format!("like {}", self.payload_class(transition).payload));
        }
        parts.extend(transition.classes.iter().map(|class| format!("c{}", class.index())));
        let mut node = operators_text(model, &group.operators);
        if !parts.is_empty() {
            node += &format!("({})", parts.join(", "));
        }
        let remark = if transition.is_excluded { " (ruled out)" } else { "" };
        lines.push(format!("  {node} -> s{}{remark}", transition.state.index()));
        for guard in &transition.guards {
            let answer = if guard.holds { "holds" } else { "fails" };
            let production = normal.production_text(model, guard.production);
            lines.push(format!("    when the guard of `{production}` {answer}"));
        }
        for item in transition.chosen.ids() {
            let production = transition.chosen_candidate(item).production;
            lines.push(format!("    {}", normal.production_text(model, production)));
        }
    }
}

/// A state's items with their costs, such as `{reg 1, imm 0}`.
fn items_text(model: &Model, normal: &Normal, state: &State) -> String {
    let items = state.nonterminals.entries().map(|(item, &nonterminal)| {
        format!("{} {}", normal.name(model, nonterminal), state.costs[item])
    });
    format!("{{{}}}", items.collect::<Vec<_>>().join(", "))
}

#[cfg(test)]
mod tests {
    use crate::automaton::fixture::Fixture;

    #[test]
    fn sums_have_two_states_and_add_has_two_transitions() {
        let Fixture { model, normal, automaton } = Fixture::sums();
        let expected = "\
states:
  s0: int {reg 1, imm 0}
  s1: int {reg 0}
operand classes:
  c0: {reg 0} in view 0, for s0 s1
  c1: {reg 1, imm 0} in view 1, for s0
  c2: {reg 0} in view 1, for s1
transitions:
  Const -> s0
    reg = imm [1]
    imm = Const [0]
  Add(c0, c1) -> s1
    reg = Add(reg, imm) [1]
  Add(c0, c2) -> s1
    reg = Add(reg, reg) [1]
";
        assert_eq!(automaton.listing(&model, &normal), expected);
    }
}
