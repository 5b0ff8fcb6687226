//! The decision trees as text, for someone who is debugging the generator.

use super::switch::{ClassifierId, Switch, Tree};
use crate::model::Model;
use crate::normal::{Normal, operators_text};
use burg_core::__private::{IdVec, NonterminalId, ProductionId};

/// A line for each case of each question, indented by its depth.
pub(super) fn switches(
    model: &Model,
    normal: &Normal,
    choosers: &IdVec<NonterminalId, Switch>,
    classifiers: &IdVec<ClassifierId, Switch>,
) -> String {
    let mut printer = Printer { model, normal, is_chooser: true, text: String::new() };
    for (nonterminal, switch) in choosers.entries() {
        printer.switch(&format!("to derive {}", model.name(nonterminal)), switch);
    }
    printer.is_chooser = false;
    for (id, switch) in classifiers.entries() {
        printer.switch(&format!("classifier {}", id.index()), switch);
    }
    printer.text
}

struct Printer<'a> {
    model: &'a Model,
    normal: &'a Normal,
    /// Whether answers are productions, and not kinds.
    is_chooser: bool,
    text: String,
}

impl Printer<'_> {
    fn switch(&mut self, title: &str, switch: &Switch) {
        self.text += &format!("{title}:\n");
        for arm in &switch.arms {
            self.case(1, &operators_text(self.model, &arm.operators), &arm.tree);
        }
        self.case(1, "any other operator", &switch.otherwise);
    }

    /// Prints a condition, and the tree that follows when it is met.
    fn case(&mut self, depth: usize, condition: &str, tree: &Tree) {
        let result = match tree {
            Tree::Answer(production) if self.is_chooser => {
                format!(" {}", self.normal.production_text(self.model, ProductionId(*production)))
            }
            Tree::Answer(kind) => format!(" kind {kind}"),
            Tree::Unknown => " unknown, so labels decide".to_owned(),
            _ => String::new(),
        };
        self.text += &format!("{}{condition}:{result}\n", "  ".repeat(depth));
        match tree {
            Tree::Answer(_) | Tree::Unknown => {}
            Tree::Payload { arms, otherwise } => {
                for arm in arms {
                    let ranges =
                        Vec::from_iter(arm.ranges.iter().map(|range| format!("{range:?}")));
                    self.case(depth + 1, &format!("payload {}", ranges.join(" | ")), &arm.tree);
                }
                self.case(depth + 1, "any other payload", otherwise);
            }
            Tree::Operand { position, classifier, by_kind } => {
                let classifier = classifier.index();
                for (kind, tree) in by_kind.iter().enumerate() {
                    let condition =
                        format!("operand {position} is kind {kind} of classifier {classifier}");
                    self.case(depth + 1, &condition, tree);
                }
            }
            Tree::Guard { production, fails, holds } => {
                let production = self.normal.production_text(self.model, *production);
                self.case(depth + 1, &format!("the guard of `{production}` holds"), holds);
                self.case(depth + 1, "it fails", fails);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::automaton::fixture::Fixture;
    use crate::matcher::Matcher;

    #[test]
    fn a_sum_asks_only_about_its_right_operand() {
        let Fixture { model, normal, automaton } = Fixture::sums();
        let expected = "\
to derive reg:
  Const: reg = imm [1]
  any other operator:
    operand 1 is kind 0 of classifier 0: reg = Add(reg, imm) [1]
    operand 1 is kind 1 of classifier 0: reg = Add(reg, reg) [1]
to derive imm:
  any other operator: imm = Const [0]
classifier 0:
  Const: kind 0
  any other operator: kind 1
";
        assert_eq!(Matcher::new(&model, &normal, &automaton).listing(&model, &normal), expected);
    }
}
