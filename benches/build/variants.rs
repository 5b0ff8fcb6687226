//! Grammars in burg's format that are made from others.

use burg_core::__private::NonterminalId;
use burg_grammar::model::{Model, Pattern, Rule};
use burg_grammar::syntax::Cost;

/// The same rules, without guards, ranges and templates.
pub(crate) fn plain(model: &Model) -> String {
    let rules = model.rules.iter().map(|rule| (text(model, rule, ""), cost(rule)));
    file(model, rules)
}

/// Every rule twice, as if for two register banks without a move between them. In the second bank,
/// a third of the instructions are dearer and a third cheaper. So the gap between the banks has no
/// bound either way, and decides the cover at the root.
pub(crate) fn drifting(model: &Model) -> String {
    let rules = model.rules.iter().zip(0..).flat_map(|(rule, number)| {
        let second_cost = if cost(rule) == 0 { 0 } else { 2 * cost(rule) + number % 3 - 1 };
        [(text(model, rule, ""), 2 * cost(rule)), (text(model, rule, "_b"), second_cost)]
    });
    file(model, rules)
}

fn cost(rule: &Rule) -> u32 {
    if let Cost::Fixed(cost) = rule.syntax.cost { cost } else { 0 }
}

fn file(model: &Model, rules: impl Iterator<Item = (String, u32)>) -> String {
    let mut out = format!("%start {}\n", nonterminal(model, model.start, ""));
    for (operator, number) in model.operators.iter().zip(1..) {
        out += &format!("%term {}={number}\n", operator.name.text);
    }
    out += "%%\n";
    for ((rule, cost), number) in rules.zip(1..) {
        out += &format!("{rule} = {number} ({cost});\n");
    }
    out
}

/// `suffix` goes after each nonterminal but the start.
fn text(model: &Model, rule: &Rule, suffix: &str) -> String {
    format!(
        "{}: {}",
        nonterminal(model, rule.nonterminal, suffix),
        pattern(model, &rule.orders[0], suffix)
    )
}

fn nonterminal(model: &Model, id: NonterminalId, suffix: &str) -> String {
    let name = &model.nonterminals[id].name.text;
    if id == model.start { name.clone() } else { format!("{name}{suffix}") }
}

fn pattern(model: &Model, part: &Pattern, suffix: &str) -> String {
    match part {
        Pattern::Nonterminal { nonterminal: id, .. } => nonterminal(model, *id, suffix),
        Pattern::Node(node) => {
            let name = &model.operators[node.operators[0]].name.text;
            let operands: Vec<_> =
                node.operands.iter().map(|it| pattern(model, it, suffix)).collect();
            if operands.is_empty() {
                name.clone()
            } else {
                format!("{name}({})", operands.join(","))
            }
        }
        Pattern::Any => unreachable!("only `never` has wildcards"),
    }
}
