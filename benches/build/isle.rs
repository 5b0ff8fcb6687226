//! A grammar's rules in ISLE, which has no costs: it takes the first rule that matches from the
//! root down. So larger patterns come first, then cheaper ones, and chain rules last.
//!
//! A *narrow* nonterminal derives only leaves, and is tested for. Any other is taken to match.

use burg_grammar::model::{Model, Pattern, Rule};
use burg_grammar::syntax::Cost;
use cranelift_isle::codegen::CodegenOptions;
use std::{error::Error, fs, path::Path};

/// One rule's parts.
#[derive(Default)]
struct Translation {
    tests: String,
    reductions: String,
    leaves: usize,
    size: usize,
}

struct Translator<'a> {
    model: &'a Model,
    narrow: Vec<bool>,
}

pub(crate) fn matcher(model: &Model, scratch: &Path) -> Result<String, Box<dyn Error>> {
    let is_leaf =
        |rule: &Rule| matches!(&rule.orders[0], Pattern::Node(it) if it.operands.is_empty());
    let own = |id: usize| model.rules.iter().filter(move |it| it.nonterminal.index() == id);
    let narrow = (0..model.nonterminals.len()).map(|id| own(id).all(is_leaf)).collect();
    let translator = Translator { model, narrow };
    let operators = Vec::from_iter(model.operators.iter().map(|it| it.name.text.as_str()));
    let mut isle = format!(
        "(type Unit (primitive Unit))\n(type Node (primitive Node))\n\
         (type Op extern (enum {}))\n\
         (decl node (Op Node Node) Node)\n(extern extractor infallible node node)\n\
         (decl emit (u16) Unit)\n(extern constructor emit emit)\n\
         (decl start (Node) Unit)\n(rule (start n) (as_{} n))\n",
        operators.join(" "),
        model.start.index()
    );
    for id in 0..model.nonterminals.len() {
        isle += &format!("(decl rec as_{id} (Node) Unit)\n");
        if translator.narrow[id] {
            isle += &format!("(decl pure partial is_{id} (Node) bool)\n");
            for rule in own(id) {
                let leaf = translator.pattern(&rule.orders[0], &mut Translation::default());
                isle += &format!("(rule (is_{id} {leaf}) true)\n");
            }
        }
    }
    fs::write(scratch, isle + &translator.rules())?;
    compile(scratch)
}

/// The Rust for a file of ISLE.
pub(crate) fn compile(file: &Path) -> Result<String, Box<dyn Error>> {
    let options = CodegenOptions { exclude_global_allow_pragmas: true, ..Default::default() };
    Ok(cranelift_isle::compile::from_files([file], &options).map_err(|it| format!("{it:?}"))?)
}

impl Translator<'_> {
    fn pattern(&self, pattern: &Pattern, into: &mut Translation) -> String {
        match pattern {
            Pattern::Node(node) => {
                into.size += 1;
                let name = &self.model.operators[node.operators[0]].name.text;
                let [left, right] = [0, 1]
                    .map(|at| self.pattern(node.operands.get(at).unwrap_or(&Pattern::Any), into));
                format!("(node (Op.{name}) {left} {right})")
            }
            Pattern::Nonterminal { nonterminal: id, .. } => {
                let id = id.index();
                let leaf = format!("v{}", into.leaves);
                into.leaves += 1;
                if self.narrow[id] {
                    into.size += 1;
                    into.tests += &format!("(if-let true (is_{id} {leaf})) ");
                }
                into.reductions += &format!("(_ Unit (as_{id} {leaf})) ");
                leaf
            }
            Pattern::Any => "_".to_owned(),
        }
    }

    /// Only rules that can overlap get different priorities, so that ISLE still builds one `match`.
    fn rules(&self) -> String {
        let mut rules = Vec::new();
        for (index, rule) in self.model.rules.iter().enumerate() {
            let mut parts = Translation::default();
            let pattern = self.pattern(&rule.orders[0], &mut parts);
            let root = if let Pattern::Node(node) = &rule.orders[0] {
                Some(node.operators[0])
            } else {
                None
            };
            let cost = if let Cost::Fixed(cost) = rule.syntax.cost { cost } else { 0 };
            rules.push((
                (rule.nonterminal.index(), root),
                (std::cmp::Reverse(parts.size), cost, index),
                pattern,
                parts,
            ));
        }
        rules.sort_by_key(|rule| (rule.0, rule.1));
        let mut isle = String::new();
        for rivals in rules.chunk_by(|a, b| a.0 == b.0) {
            for (rank, ((id, root), (.., index), pattern, parts)) in rivals.iter().enumerate() {
                let priority = if root.is_some() { 1000 } else { 0 } + rivals.len() - rank;
                let Translation { tests, reductions, .. } = parts;
                isle += &format!(
                    "(rule {priority} (as_{id} {pattern}) {tests}(let ({reductions}) (emit {index})))\n"
                );
            }
        }
        isle
    }
}
