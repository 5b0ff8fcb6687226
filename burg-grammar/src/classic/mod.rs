//! The files of burg (Fraser, Henry and Proebsting), iburg and lburg (Fraser and Hanson).

mod import;
mod parser;
mod scanner;

pub use import::import;

use crate::numbering::Map;
use crate::syntax::{Attributes, Cost, Form, Header, Layer, Name, NonterminalSyntax};
use crate::syntax::{OperatorSyntax, PatternSyntax, ResultSyntax, RuleSyntax, Syntax};
use crate::{Diagnostic, Lint, Options, Place};

/// These files have no types, so all values have this one sort.
const SORT: &str = "node";

#[derive(Default)]
struct File {
    terms: Vec<Name>,
    start: Option<Name>,
    rules: Vec<Rule>,
}

struct Rule {
    nonterminal: Name,
    pattern: PatternSyntax,
    place: Place,
    /// A number, or else a C expression.
    cost: Result<u32, String>,
    /// What identifies it to its reducer: `= 12`, or an assembly template in its quotes.
    tag: String,
}

/// Whether `text` is in this family of formats, and not Rust.
pub(crate) fn is_classic(text: &str) -> bool {
    let is_directive = |line: &str| {
        ["%%", "%{", "%term", "%start"].iter().any(|start| line.trim_start().starts_with(start))
    };
    text.lines().any(is_directive) && !text.contains("grammar!")
}

pub(crate) fn read(text: &str, options: &Options, diagnostics: &mut Vec<Diagnostic>) -> Syntax {
    match parser::parse(text) {
        Ok(file) => file.syntax(options, diagnostics),
        Err(errors) => Syntax::unreadable(errors, diagnostics),
    }
}

impl Rule {
    fn cost(&self, options: &Options) -> Option<u32> {
        self.cost.as_ref().ok().copied().or(options.expression_cost)
    }
}

/// Visits every name in a pattern with its number of operands and its depth.
fn visit<'a>(
    pattern: &'a PatternSyntax,
    depth: usize,
    visitor: &mut impl FnMut(&'a Name, usize, usize),
) {
    if let Form::Names(names, operands) = &pattern.form {
        let operands = operands.as_deref().unwrap_or_default();
        visitor(&names[0], operands.len(), depth);
        operands.iter().for_each(|operand| visit(operand, depth + 1, visitor));
    }
}

impl File {
    fn start(&self) -> &Name {
        self.start.as_ref().unwrap_or(&self.rules[0].nonterminal)
    }

    /// By name, so that the order of the rules changes nothing.
    fn nonterminals(&self) -> Vec<&Name> {
        let mut names: Vec<&Name> = self.rules.iter().map(|rule| &rule.nonterminal).collect();
        names.sort_by_key(|name| &name.text);
        names.dedup_by_key(|name| &name.text);
        names
    }

    /// The terms that rules use, each with its arity and whether it yields a value. One that only
    /// ever derives the start nonterminal is a statement, if no pattern has that as an operand.
    fn operators(&self) -> Vec<(&Name, usize, bool)> {
        let (mut uses, start) = (Map::default(), &self.start().text);
        for rule in &self.rules {
            visit(&rule.pattern, 0, &mut |name, arity, depth| {
                let (_, is_value) = uses.entry(&name.text).or_insert((arity, false));
                *is_value |= depth > 0 || rule.nonterminal.text != *start;
            });
        }
        let has_values = self.terms.iter().any(|term| uses.get(&term.text).is_some_and(|it| it.1));
        let all_are_values = uses.contains_key(start) || !has_values;
        let used = self.terms.iter().filter_map(|term| Some((term, uses.remove(&term.text)?)));
        used.map(|(term, (arity, is_value))| (term, arity, is_value || all_are_values)).collect()
    }

    fn syntax(&self, options: &Options, diagnostics: &mut Vec<Diagnostic>) -> Syntax {
        let operators = self.operators().into_iter().map(|(name, arity, is_value)| {
            let sort = Name { text: SORT.to_owned(), ..name.clone() };
            OperatorSyntax {
                attributes: Attributes::default(),
                name: name.clone(),
                fields: Vec::new(),
                payload: None,
                operands: vec![sort.clone(); arity],
                further_operands: Vec::new(),
                result: if is_value { ResultSyntax::One(sort) } else { ResultSyntax::None },
                layer: 0,
            }
        });
        let left_out: Vec<&Rule> =
            self.rules.iter().filter(|it| it.cost(options).is_none()).collect();
        diagnostics.extend(warn_of(&left_out));
        let nonterminals = self.nonterminals().into_iter().map(|name| {
            let mut attributes = Attributes::default();
            let lost_a_rule = left_out.iter().any(|rule| rule.nonterminal.text == name.text);
            attributes.allowed.extend(lost_a_rule.then_some(Lint::Underivable));
            NonterminalSyntax { attributes, name: name.clone(), rust_type: None, layer: 0 }
        });
        let rules = self.rules.iter().filter_map(|rule| {
            Some(RuleSyntax {
                cost: Cost::Fixed(rule.cost(options)?),
                place: rule.place,
                pattern: Some(rule.pattern.clone()),
                // In lburg, a template that ends a line is an instruction.
                emits: rule.tag.starts_with('"').then(|| rule.tag.ends_with("\\n\"")),
                ..RuleSyntax::new(rule.nonterminal.clone(), 0)
            })
        });
        let header = Header { name: Some(self.start().clone()), ..Header::default() };
        Syntax {
            layers: vec![Layer { header, declares_operators: true, ..Layer::default() }],
            operators: operators.collect(),
            starts: vec![(self.start().clone(), 0)],
            nonterminals: nonterminals.collect(),
            rules: rules.collect(),
            classic: true,
            ..Syntax::default()
        }
    }
}

fn warn_of(left_out: &[&Rule]) -> Option<Diagnostic> {
    let message = match left_out.len() {
        1 => "1 rule is left out, because its cost is a C expression".to_owned(),
        rules => format!("{rules} rules are left out, because their costs are C expressions"),
    };
    let line = |rule: &&Rule| {
        let (line, pattern) =
            (rule.place.line(), import::pattern_text(&rule.pattern, &Clone::clone));
        let cost = import::printable(rule.cost.as_ref().err().map_or("", String::as_str));
        format!("\n  line {line}: {} = {pattern} [{cost}]", rule.nonterminal.text)
    };
    let warning = Diagnostic::error(left_out.first()?.place, message)
        .note(format!("they are:{}", left_out.iter().map(line).collect::<String>()))
        .help("`--expression-cost N` keeps them, at cost N");
    Some(Diagnostic { is_error: false, ..warning })
}
