//! What `burg check --samples` prints: for each rule, small trees whose covers use it.

use crate::grammar::context;
use burg::__private::{IdVec, OperatorId, RuleId};
use burg::{Dag, Graph, NodeId, Operator, Selector};
use burg_grammar::{DynamicOp, Grammar};

pub(crate) fn listing(grammar: &Grammar) -> String {
    let rules = &grammar.model.rules;
    let mut lines: IdVec<RuleId, String> = IdVec::filled(String::new(), rules.len());
    grammar.with_selector(|selector| {
        // Guards cannot be run here. They are taken to hold only for the rules that need it.
        for (guards_hold, proviso) in [(false, ""), (true, ", if guards hold")] {
            let context = context(grammar, selector, guards_hold);
            let mut samples = selector.samples(&context);
            samples.retain(|sample| lines[RuleId::new(sample.rule)].is_empty());
            for sample in samples {
                let (root, _) = sample.root;
                let tree = tree_text(grammar, &sample.dag, root);
                lines[RuleId::new(sample.rule)] += &format!("    {tree}{proviso}\n");
            }
        }
    });
    let entries = rules.iter().zip(lines).map(|(rule, lines)| {
        let lines = if lines.is_empty() { "    none found\n" } else { &lines };
        format!("line {}: {}\n{lines}", rule.syntax.place.line(), rule.text)
    });
    entries.collect()
}

/// A sample's size is limited, and with it the recursion.
fn tree_text(grammar: &Grammar, dag: &Dag<DynamicOp>, node: NodeId) -> String {
    let operator = &grammar.model.operators[OperatorId::new(dag.op(node).index())];
    let integer_payload = operator.domain().map(|_| dag.payload(node).to_string());
    let operands = dag.operands(node).map(|operand| tree_text(grammar, dag, operand));
    let parts: Vec<String> = integer_payload.into_iter().chain(operands).collect();
    let name = &operator.name.text;
    if parts.is_empty() { name.clone() } else { format!("{name}({})", parts.join(", ")) }
}
