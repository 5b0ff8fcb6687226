//! The grammar and the forests or functions that `burg cover` and `burg explain` work on.

use crate::arguments::{GrammarFile, Search};
use crate::program;
use crate::report::{self, Failure};
use crate::source::{PROGRAM_BYTES, Source};
use burg::__private::{OperatorId, SortId};
use burg::{Dag, Graph, NodeId, Operator, Selection, Selector};
use burg_grammar::syntax::{Cost, RuleSyntax};
use burg_grammar::{Context, Dynamic, DynamicOp, Forest, Forests, Grammar, Options, Place};
use std::path::Path;

/// One forest, or one function of IR.
pub(crate) struct Input<'a> {
    pub(crate) name: Name<'a>,
    dag: &'a Dag<DynamicOp>,
    pub(crate) roots: &'a [NodeId],
    source: &'a Source,
    /// By node; empty for IR, whose nodes are shared and folded as they are read.
    lines: &'a [usize],
}

/// What messages call an input. Forests count from 1.
pub(crate) enum Name<'a> {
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
    /// Reports an error at the line of a node, if it has one.
    pub(crate) fn fail(&self, node: NodeId, message: impl std::fmt::Display) -> Failure {
        let message = format!("in {}, {message}", self.name);
        match self.lines.get(node.index()) {
            Some(&line) => self
                .source
                .fail_at(Place::Text { line, column: 0, length: PROGRAM_BYTES as usize }, message),
            None => report::fail(format!("{}: {message}", self.source.name)),
        }
    }

    pub(crate) fn cover<'s, 't>(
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

/// Reads a grammar, and the text of its inputs.
pub(crate) fn load(
    file: &GrammarFile,
    inputs: &Path,
    search: &Search,
) -> Result<(Grammar, Source), Failure> {
    if file.grammar == Path::new("-") && inputs == Path::new("-") {
        return Err(report::misuse("only one file can be standard input"));
    }
    let (grammar_source, mut grammar) = file.load()?;
    warn_of_rules_left_out(&grammar, search);
    let source = Source::read(inputs, PROGRAM_BYTES)?;
    // A burg file declares no sorts, so a forest need not keep to those that were inferred.
    let has_inferred_sorts = grammar.model.classic && grammar.model.sorts.len() > 1;
    if has_inferred_sorts && has_ill_typed_forest(&grammar, &source) {
        let options = Options { without_sorts: true, ..file.options() };
        grammar = Grammar::parse_with(&grammar_source.text, &options);
    }
    Ok((grammar, source))
}

fn warn_of_rules_left_out(grammar: &Grammar, search: &Search) {
    let is_left_out = |rule: &&RuleSyntax| {
        matches!(rule.cost, Cost::Computed(_)) || (rule.guard.is_some() && !search.guards_hold)
    };
    let left_out = grammar.model.rules.iter().map(|rule| &rule.syntax).filter(is_left_out);
    let lines: Vec<String> = left_out.map(|rule| rule.place.line().to_string()).collect();
    if !lines.is_empty() {
        report::warn(format!(
            "guards and cost expressions are not run here, so rules that have one are left out \
             (line {}); `--guards-hold` takes guards to hold",
            lines.join(", ")
        ));
    }
}

/// It stops at the first error in the file, which is reported when the forests are covered.
fn has_ill_typed_forest(grammar: &Grammar, source: &Source) -> bool {
    let model = &grammar.model;
    let mut forests = Forests::new(&source.text, grammar.ops());
    while let Ok(Some(Forest { dag, .. })) = forests.read() {
        let operator = |node| &model.operators[OperatorId::new(dag.op(node).index())];
        let fits = |(operand, wanted): (NodeId, &SortId)| {
            operator(operand).result.is_some_and(|sort| model.members(wanted).contains(&sort))
        };
        if !dag.nodes().all(|node| dag.operands(node).zip(&operator(node).operands).all(fits)) {
            return true;
        }
    }
    false
}

/// Visits each forest of the source, or each function if it is IR.
pub(crate) fn for_each_input(
    grammar: &Grammar,
    source: &Source,
    visit: impl FnMut(Input) -> Result<(), Failure>,
) -> Result<(), Failure> {
    let is_ir = source.text.lines().any(|line| line.trim_start().starts_with("burg_ir"));
    if is_ir {
        for_each_function(grammar, source, visit)
    } else {
        for_each_forest(grammar, source, visit)
    }
}

fn for_each_forest(
    grammar: &Grammar,
    source: &Source,
    mut visit: impl FnMut(Input) -> Result<(), Failure>,
) -> Result<(), Failure> {
    let mut forests = Forests::new(&source.text, grammar.ops());
    let mut count = 0;
    let fail = |error: Box<_>| {
        source.report(&error);
        Failure::Input
    };
    while let Some(Forest { dag, roots, lines }) = forests.read().map_err(fail)? {
        count += 1;
        visit(Input { name: Name::Forest(count), dag, roots, source, lines })?;
    }
    if count == 0 {
        return Err(report::fail(format!("{} has no forest and no IR", source.name)));
    }
    Ok(())
}

fn for_each_function(
    grammar: &Grammar,
    source: &Source,
    mut visit: impl FnMut(Input) -> Result<(), Failure>,
) -> Result<(), Failure> {
    if grammar.model.operators_layer.is_some() {
        let message =
            format!("{} is burg's IR, but this grammar has its own operators", source.name);
        return Err(report::fail(message));
    }
    let module = program::parse(source)?;
    for (symbol, function) in module.functions() {
        // The same nodes again, with the type of operator that the grammar's selector takes.
        let ir = function.dag();
        let mut dag = Dag::new();
        for node in ir.nodes() {
            let op = grammar.model.op(OperatorId::new(ir.op(node).index()));
            let operands: Vec<NodeId> = ir.operands(node).collect();
            dag.push_with(op, ir.payload(node), &operands).map_err(report::fail)?;
        }
        let name = Name::Function(module.name(symbol));
        visit(Input { name, dag: &dag, roots: function.roots(), source, lines: &[] })?;
    }
    Ok(())
}
