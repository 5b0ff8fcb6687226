//! Small grammars for the unit tests of the automaton and of what is made from it.

use super::parts::{Automaton, StateId};
use crate::grammar::Grammar;
use crate::model::Model;
use crate::normal::Normal;

/// A grammar, taken as far as its automaton.
pub(crate) struct Fixture {
    pub(crate) model: Model,
    pub(crate) normal: Normal,
    pub(crate) automaton: Automaton,
}

impl Fixture {
    /// The example in the [parent module](super)'s documentation.
    pub(crate) fn sums() -> Self {
        Self::new(
            "Const -> int; Add(int, int) -> int;",
            "imm; imm = Const [0]; reg = imm [1];
             reg = Add(reg, reg) [1]; reg = Add(reg, imm) [1];",
        )
    }

    /// Panics if there is no automaton.
    pub(crate) fn new(operators: &str, rules: &str) -> Self {
        let (model, normal) = Self::normalise(operators, rules);
        let automaton = Automaton::new(&model, &normal).ok().expect("the states close");
        Self { model, normal, automaton }
    }

    /// The start nonterminal is `reg`, and `rules` must declare any other.
    pub(crate) fn normalise(operators: &str, rules: &str) -> (Model, Normal) {
        let grammar = Grammar::parse(&format!("G; operators {{ {operators} }} start reg; {rules}"));
        assert!(grammar.is_well_formed, "{:?}", grammar.diagnostics);
        let normal = Normal::new(&grammar.model).expect("the grammar is small");
        (grammar.model, normal)
    }

    /// The state of the first transition that the named operator has.
    pub(crate) fn state_of(&self, name: &str) -> StateId {
        let Automaton { transitions, groups, .. } = &self.automaton;
        let transition = transitions.iter().find(|transition| {
            let mut operators = groups[transition.group].operators.iter();
            operators.any(|&operator| self.model.operators[operator].name.text == name)
        });
        transition.expect("the operator has a transition").state
    }
}
