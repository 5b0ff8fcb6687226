//! The direct matcher's decision trees as Rust. Like the tables they hold none of the user's
//! tokens, and so are written as text.

use burg_core::__private::{IdVec, NonterminalId};
use burg_grammar::matcher::{ClassifierId, Matcher, OperatorArm, PayloadArm, Switch, Tree};
use proc_macro2::TokenStream;

/// What a classifier returns if it does not know.
const UNKNOWN: &str = "u16::MAX";
/// That of a classifier and of a chooser. The generated block imports the two names.
const SIGNATURE: &str = "(probe:&mut impl __BurgProbe,node:__BurgNode)->u16";
/// A classifier with no more arms and questions than this is always inlined.
const SMALL: usize = 6;

pub(crate) struct Decisions<'a> {
    matcher: &'a Matcher,
    /// Whether a classifier can return [`UNKNOWN`].
    is_partial: IdVec<ClassifierId, bool>,
}

fn lex(text: &str) -> TokenStream {
    text.parse().expect("a decision tree is valid Rust")
}

impl<'a> Decisions<'a> {
    pub(crate) fn new(matcher: &'a Matcher) -> Self {
        let mut decisions = Self { matcher, is_partial: IdVec::new() };
        for classifier in &matcher.classifiers {
            let is_partial = classifier.trees().any(|tree| decisions.can_give_up(tree));
            decisions.is_partial.push(is_partial);
        }
        decisions
    }

    fn can_give_up(&self, tree: &Tree) -> bool {
        match tree {
            Tree::Unknown => true,
            Tree::Operand { classifier, .. } if self.is_partial[*classifier] => true,
            _ => tree.branches().into_iter().any(|branch| self.can_give_up(branch)),
        }
    }

    /// A function for each classifier.
    pub(crate) fn classifiers(&self) -> TokenStream {
        let mut text = String::new();
        for (index, switch) in self.matcher.classifiers.iter().enumerate() {
            let size: usize = switch.trees().map(|tree| tree.questions() + 1).sum();
            let inline = if size <= SMALL { "inline(always)" } else { "inline" };
            let body = self.switch(switch, UNKNOWN);
            text +=
                &format!("#[{inline}] #[allow(dead_code)] fn __kind_{index}{SIGNATURE}{{{body}}}");
        }
        lex(&text)
    }

    /// The method that chooses a nonterminal's production.
    pub(crate) fn chooser(&self, nonterminal: NonterminalId) -> TokenStream {
        let by_label = format!("probe.by_label(node,{})", nonterminal.0);
        let body = self.switch(&self.matcher.choosers[nonterminal], &by_label);
        lex(&format!("#[inline(always)] fn choose{SIGNATURE}{{{body}}}"))
    }

    /// `unknown` is the expression for an answer that the tree does not have.
    fn switch(&self, switch: &Switch, unknown: &str) -> String {
        let mut text = String::from("match probe.op(node){");
        for OperatorArm { operators, tree } in &switch.arms {
            let operators: Vec<String> =
                operators.iter().map(|operator| operator.0.to_string()).collect();
            text += &format!("{}=>{},", operators.join("|"), self.tree(tree, unknown));
        }
        text + &format!("_=>{}}}", self.tree(&switch.otherwise, unknown))
    }

    fn tree(&self, tree: &Tree, unknown: &str) -> String {
        match tree {
            Tree::Answer(answer) => answer.to_string(),
            Tree::Unknown => unknown.to_owned(),
            Tree::Payload { arms, otherwise } => {
                let mut text = String::from("match probe.payload(node){");
                for PayloadArm { ranges, tree } in arms {
                    let ranges = ranges.iter().map(|range| format!("{range:?}"));
                    let ranges = ranges.collect::<Vec<_>>().join("|");
                    text += &format!("{ranges}=>{},", self.tree(tree, unknown));
                }
                text + &format!("_=>{}}}", self.tree(otherwise, unknown))
            }
            Tree::Operand { position, classifier, by_kind } => {
                let mut outcomes =
                    Vec::from_iter(by_kind.iter().map(|tree| self.tree(tree, unknown)));
                if self.is_partial[*classifier] {
                    outcomes.push(unknown.to_owned());
                }
                // The last outcome takes the wildcard, so that the `match` has no arm to spare.
                let last = outcomes.pop().unwrap_or_default();
                let arms = outcomes
                    .iter()
                    .enumerate()
                    .map(|(kind, outcome)| format!("{kind}=>{outcome},"));
                let arms: String = arms.collect();
                let kind = format!("__kind_{}(probe,probe.operand(node,{position}))", classifier.0);
                format!("match {kind}{{{arms}_=>{last}}}")
            }
            Tree::Guard { production, fails, holds } => {
                let [holds, fails] = [holds, fails].map(|tree| self.tree(tree, unknown));
                format!("if probe.holds({},node){{{holds}}}else{{{fails}}}", production.0)
            }
        }
    }
}
