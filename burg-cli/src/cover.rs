//! `burg cover` and `burg explain`.

use crate::arguments::{self, GrammarFile, Search};
use crate::program;
use crate::report::{self, Failure};
use crate::source::{PROGRAM_BYTES, Source};
use burg::{Coverage, Dag, Explanation, Graph, NodeId, Operator, Selection, Selector};
use burg_grammar::syntax::Cost;
use burg_grammar::{Context, Dynamic, DynamicOp, Forest, Forests, Grammar, Options, Place};
use std::fmt::Write;
use std::path::Path;

/// One forest, or one function of IR.
struct Input<'a> {
    name: Name<'a>,
    dag: &'a Dag<DynamicOp>,
    roots: &'a [NodeId],
    source: &'a Source,
    /// By node; empty for IR, whose nodes are shared and folded as they are read.
    lines: &'a [usize],
}

enum Name<'a> {
    Forest(usize),
    Function(&'a str),
}

impl std::fmt::Display for Name<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Forest(number) => write!(f, "forest {number}"),
            Self::Function(name) => write!(f, "function {}", name.escape_debug()),
        }
    }
}

impl Input<'_> {
    fn fail(&self, node: NodeId, message: impl std::fmt::Display) -> Failure {
        let message = format!("in {}, {message}", self.name);
        match self.lines.get(node.index()) {
            Some(&line) => self
                .source
                .fail_at(Place::Text { line, column: 0, length: PROGRAM_BYTES as usize }, message),
            None => report::fail(format!("{}: {message}", self.source.name)),
        }
    }

    fn cover<'s, 't>(
        &'s self,
        selector: &'s mut Dynamic<'t>,
        context: &Context,
        search: &Search,
    ) -> Result<Selection<'s, Dynamic<'t>, Dag<DynamicOp>>, Failure> {
        let selection = selector.cover(self.dag, self.roots, context);
        let selection = selection.map_err(|error| self.fail(error.node(), &error))?;
        if !search.exact {
            return Ok(selection);
        }
        let selection = selection.exact(search.budget, context);
        if !selection.is_optimal() {
            report::warn(format!("{} is not proved optimal: try a larger `--budget`", self.name));
        }
        Ok(selection)
    }
}

/// A rule whose cost is an expression never applies, since no Rust is run.
pub(crate) fn context<'a>(
    grammar: &'a Grammar,
    selector: &Dynamic<'a>,
    guards_hold: bool,
) -> Context<'a> {
    selector.context().with_guards(move |rule, _| match grammar.model.rules[rule].syntax.cost {
        Cost::Fixed(cost) if guards_hold => Some(cost),
        _ => None,
    })
}

fn load(file: &GrammarFile, inputs: &Path, search: &Search) -> Result<(Grammar, Source), Failure> {
    if file.grammar == Path::new("-") && inputs == Path::new("-") {
        return Err(report::misuse("only one file can be standard input"));
    }
    let (grammar_source, mut grammar) = file.load()?;
    let rules = grammar.model.rules.iter().map(|rule| &rule.syntax);
    let is_left_out = |rule: &&burg_grammar::syntax::RuleSyntax| {
        matches!(rule.cost, Cost::Computed(_)) || (rule.guard.is_some() && !search.guards_hold)
    };
    let lines: Vec<String> =
        rules.filter(is_left_out).map(|it| it.place.line().to_string()).collect();
    if !lines.is_empty() {
        report::warn(format!(
            "guards and cost expressions are not run here, so rules that have one are left out \
             (line {}); `--guards-hold` takes guards to hold",
            lines.join(", ")
        ));
    }
    let source = Source::read(inputs, PROGRAM_BYTES)?;
    // A burg file declares no sorts, so a forest need not keep to those that were inferred.
    if grammar.model.classic
        && grammar.model.sorts.len() > 1
        && has_ill_typed_forest(&grammar, &source)
    {
        let options = Options { without_sorts: true, ..file.options() };
        grammar = Grammar::parse_with(&grammar_source.text, &options);
    }
    Ok((grammar, source))
}

/// It stops at the first error in the file, which is reported when the forests are covered.
fn has_ill_typed_forest(grammar: &Grammar, source: &Source) -> bool {
    let (model, mut forests) = (&grammar.model, Forests::new(&source.text, grammar.ops()));
    while let Ok(Some(Forest { dag, .. })) = forests.read() {
        let operator = |node| &model.operators[dag.op(node).index()];
        let fits = |(operand, wanted): (NodeId, &u16)| {
            operator(operand).result.is_some_and(|sort| model.members(wanted).contains(&sort))
        };
        if !dag.nodes().all(|node| dag.operands(node).zip(&operator(node).operands).all(fits)) {
            return true;
        }
    }
    false
}

fn for_each_input(
    grammar: &Grammar,
    source: &Source,
    mut visit: impl FnMut(Input) -> Result<(), Failure>,
) -> Result<(), Failure> {
    if !source.text.lines().any(|line| line.trim_start().starts_with("burg_ir")) {
        let (mut forests, mut number) = (Forests::new(&source.text, grammar.ops()), 0);
        let fail = |error: Box<_>| {
            source.report(&error);
            Failure::Input
        };
        while let Some(forest) = forests.read().map_err(fail)? {
            number += 1;
            let (name, dag, roots) = (Name::Forest(number), &forest.dag, &forest.roots);
            visit(Input { name, dag, roots, source, lines: &forest.lines })?;
        }
        if number == 0 {
            return Err(report::fail(format!("{} has no forest and no IR", source.name)));
        }
        return Ok(());
    }
    if grammar.model.operators_layer.is_some() {
        let message =
            format!("{} is burg's IR, but this grammar has its own operators", source.name);
        return Err(report::fail(message));
    }
    let module = program::parse(source)?;
    for (symbol, function) in module.functions() {
        let (ir, mut dag) = (function.dag(), Dag::new());
        for node in ir.nodes() {
            let (op, operands) =
                (grammar.model.op(ir.op(node).index() as u16), Vec::from_iter(ir.operands(node)));
            dag.push_with(op, ir.payload(node), &operands).map_err(report::fail)?;
        }
        let name = Name::Function(module.name(symbol));
        visit(Input { name, dag: &dag, roots: function.roots(), source, lines: &[] })?;
    }
    Ok(())
}

pub(crate) fn cover(arguments: &arguments::Cover) -> Result<String, Failure> {
    let (grammar, source) = load(&arguments.file, &arguments.forests, &arguments.search)?;
    grammar.with_selector(|selector| {
        let context = context(&grammar, selector, arguments.search.guards_hold);
        let (mut costs, mut coverage) = (String::new(), Coverage::new(selector));
        for_each_input(&grammar, &source, |input| {
            let mut selection = input.cover(selector, &context, &arguments.search)?;
            if arguments.coverage {
                coverage.record(&selection);
                return Ok(());
            }
            let cost = if arguments.trees {
                selection.tree_cost(&context)
            } else {
                Some(selection.cost())
            };
            let cost =
                cost.ok_or_else(|| input.fail(input.roots[0], "the cost as trees passes 2^64"))?;
            writeln!(costs, "{cost}").map_err(report::fail)
        })?;
        Ok(if arguments.coverage { format!("{coverage}\n") } else { costs })
    })
}

pub(crate) fn explain(arguments: &arguments::Explain) -> Result<String, Failure> {
    let Some(inputs) = &arguments.forests else {
        return Ok(explain_conflicts(&arguments.file.load()?.1, arguments.dot));
    };
    let (grammar, source) = load(&arguments.file, inputs, &arguments.search)?;
    let is_wanted = |name: &Name| match (name, &arguments.only) {
        (Name::Forest(number), Some(only)) => only.parse() == Ok(*number),
        (Name::Function(name), Some(only)) => only == name,
        (_, None) => true,
    };
    let mut explained = Vec::new();
    grammar.with_selector(|selector| {
        let context = context(&grammar, selector, arguments.search.guards_hold);
        for_each_input(&grammar, &source, |input| {
            if is_wanted(&input.name) {
                let mut selection = input.cover(selector, &context, &arguments.search)?;
                explained.push((input.name.to_string(), selection.explain(&context)));
            }
            Ok(())
        })
    })?;
    if let (Some(only), []) = (&arguments.only, &explained[..]) {
        return Err(report::fail(format!("{} has no forest or function `{only}`", source.name)));
    }
    Ok(render(explained.iter().map(|(title, it)| (title.clone(), it)), arguments.dot))
}

pub(crate) fn explain_conflicts(grammar: &Grammar, dot: bool) -> String {
    if grammar.conflicts.is_empty() {
        report::warn(format!("there is no counterexample; DAG-optimal: {}", grammar.dag_optimal));
    }
    let covers = grammar.conflicts.iter().zip(1..).flat_map(|(conflict, number)| {
        let titles =
            ["the selector's cover", "the best cover"].map(|it| format!("conflict {number}, {it}"));
        titles.into_iter().zip(&conflict.explanations)
    });
    render(covers, dot)
}

fn render<'a>(covers: impl Iterator<Item = (String, &'a Explanation)>, dot: bool) -> String {
    let covers: Vec<_> = covers.collect();
    if dot {
        return Explanation::dot_side_by_side(&Vec::from_iter(
            covers.iter().map(|it| (&it.0[..], it.1)),
        ));
    }
    Vec::from_iter(covers.iter().map(|(title, cover)| format!("{title}:\n{cover}\n"))).join("\n")
}
