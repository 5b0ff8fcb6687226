//! Small grammars for the unit tests of the proof.

use super::subject::Subject;
use crate::automaton::{Automaton, Candidate, CandidateId, ItemId, TransitionId};
use crate::grammar::Grammar;
use crate::possible::Possible;

/// A grammar, and its automaton with the ties as the builder left them.
pub(super) struct Fixture {
    pub(super) grammar: Grammar,
    automaton: Automaton,
    pub(super) possible: Possible,
}

/// Where a rule is a candidate.
pub(super) struct Found {
    pub(super) transition: TransitionId,
    pub(super) id: CandidateId,
    pub(super) candidate: Candidate,
}

impl Fixture {
    pub(super) fn new(rules: &str) -> Self {
        let grammar = Grammar::parse(&format!(
            "Test;
             operators {{
                 Leaf -> int; Const -> int; Neg(int) -> int; Load(int) -> int;
                 Add(int, int) -> int; Mul(int, int) -> int; Use(int);
             }}
             {rules}"
        ));
        assert!(grammar.is_well_formed, "{:?}", grammar.diagnostics);
        let Ok(automaton) = Automaton::new(&grammar.model, &grammar.normal) else {
            panic!("the grammar has no automaton")
        };
        let possible = Possible::new(&automaton);
        Self { grammar, automaton, possible }
    }

    pub(super) fn subject(&self) -> Subject<'_> {
        Subject { normal: &self.grammar.normal, automaton: &self.automaton }
    }

    /// The first place at which the rule with this text is a candidate.
    pub(super) fn candidate(&self, text: &str) -> Found {
        for (transition, at_node) in self.automaton.transitions.entries() {
            for (id, &candidate) in at_node.candidates.entries() {
                let rule = self.grammar.normal.rule(candidate.production);
                if rule.is_some_and(|rule| self.grammar.model.rules[rule].text == text) {
                    return Found { transition, id, candidate };
                }
            }
        }
        panic!("`{text}` applies nowhere")
    }

    /// The item of the nonterminal with this name, in the state that a transition leads to.
    pub(super) fn item(&self, transition: TransitionId, name: &str) -> ItemId {
        let model = &self.grammar.model;
        let nonterminal = model.nonterminals.ids().find(|&id| model.name(id) == name).unwrap();
        let state = self.automaton.transitions[transition].state;
        self.automaton.states[state].item(nonterminal).unwrap()
    }
}
