//! Covers a function and runs the actions.

use crate::emitter::Start;
use crate::optimise::check_function;
use crate::{Code, Emitter, Error, Options, Statistics, Target};
use alloc::string::{String, ToString};
use alloc::vec;
use alloc::vec::Vec;
use burg::ir::{Function, Module, Op, Symbol, Type, Variable};
use burg::registers::ByNeed;
use burg::{Actions, CoverError, Dag, Graph, NodeId, Operator, Payload};
use burg::{Reduced, SelectError, Selection, Selector};
use core::fmt::Display;

/// A selector for burg's IR whose actions fill an [`Emitter`] of the target `T`.
pub trait Grammar<T: Target>: for<'f> Actions<Emitter<'f, T>, Op = Op, Error: Display> {}

impl<T: Target, S> Grammar<T> for S where S: for<'f> Actions<Emitter<'f, T>, Op = Op, Error: Display>
{}

/// Selects the instructions of one of a module's functions as it stands, and does no more. The
/// function is not optimised, so the grammar must have rules for all its operators.
pub fn select<T: Target>(
    selector: &mut impl Grammar<T>,
    module: &Module,
    function: Symbol,
    options: &Options,
) -> Result<Code<T::Opcode>, Error> {
    let name = module.name(function);
    let function =
        module.function(name).ok_or_else(|| String::from("it is not a defined function"));
    let code = function.and_then(|function| {
        check_function::<T>(module, function)?;
        run(selector, module, function, options, &mut Statistics::default())?
            .finish(Start::ParametersAndZeros)
    });
    code.map_err(|message| Error::new::<T>(name, message))
}

pub(crate) fn run<'f, T: Target>(
    selector: &mut impl Grammar<T>,
    module: &'f Module,
    function: &'f Function,
    options: &Options,
    statistics: &mut Statistics,
) -> Result<Emitter<'f, T>, String> {
    let mut emitter = Emitter::new(module, function, options);
    let trees =
        (!options.dag_covers).then(|| cut_shared_nodes(function, |ty| emitter.add_variable(ty)));
    let (dag, roots) = trees.as_ref().map_or((function.dag(), function.roots()), |t| (&t.0, &t.1));
    statistics.rules.resize(selector.rules().len(), 0);

    // Only a search or a restriction needs the cover before the actions run.
    if options.least_cost && options.disabled_rules.is_empty() && selector.is_optimal_on(dag) {
        let outcome = match options.need_order {
            true => selector
                .select(&ByNeed::new(dag, roots), roots, &mut emitter)
                .map(|it| count(&it, statistics)),
            false => selector.select(dag, roots, &mut emitter).map(|it| count(&it, statistics)),
        };
        outcome.map_err(|error| match error {
            SelectError::Action(failure) => failure.error.to_string(),
            other => other.to_string(),
        })?;
        statistics.optimal_covers += 1;
    } else {
        let selection =
            search(selector, dag, roots, options, &emitter).map_err(|e| e.to_string())?;
        statistics.optimal_covers += u64::from(selection.is_optimal());
        count(&selection.reduce(&mut emitter).map_err(|it| it.error.to_string())?, statistics);
    }

    statistics.selected += emitter.size;
    statistics.functions += 1;
    Ok(emitter)
}

/// The best cover that the options allow and the budget finds.
fn search<'a, T: Target, S: Grammar<T>>(
    selector: &'a mut S,
    dag: &'a Dag<Op>,
    roots: &[NodeId],
    options: &Options,
    emitter: &Emitter<T>,
) -> Result<Selection<'a, S, Dag<Op>>, CoverError> {
    let selection = selector.cover(dag, roots, emitter)?;
    let selection = match &options.disabled_rules[..] {
        [] if !options.least_cost => selection.greedily(emitter),
        [] if options.exact_budget == 0 => selection,
        [] => selection.exact(options.exact_budget, emitter),
        disabled => selection.restrict(|rule| !disabled.contains(&rule), emitter)?,
    };
    Ok(if options.need_order { selection.order_by_need() } else { selection })
}

fn count<S: Selector>(reduced: &Reduced<S>, statistics: &mut Statistics) {
    statistics.cover_cost += reduced.cost();
    reduced.rules().for_each(|rule| statistics.rules[rule] += 1);
}

/// The function as trees: each shared node with operands is assigned to a new variable, and each
/// use of a leaf has its own copy.
fn cut_shared_nodes(
    function: &Function,
    mut new_variable: impl FnMut(Type) -> Variable,
) -> (Dag<Op>, Vec<NodeId>) {
    #[derive(Clone, Copy)]
    enum Use {
        Node(NodeId),
        Leaf(Op, i64),
    }
    let dag = function.dag();
    let mut users = vec![0u32; dag.node_count()];
    dag.nodes().flat_map(|node| dag.operands(node)).for_each(|operand| users[operand.index()] += 1);
    let (mut trees, mut roots, mut uses) = (Dag::new(), Vec::new(), Vec::<Use>::new());
    let mut push = |op, payload: i64, operands: &[NodeId]| {
        trees
            .push_with(op, payload, operands)
            .expect("a function's nodes are far fewer than a DAG holds")
    };
    for node in dag.nodes() {
        let (op, payload) = (dag.op(node), dag.payload(node));
        if op.arity() == 0 && op.result_type().is_some() {
            uses.push(Use::Leaf(op, payload));
            continue;
        }
        let operands = dag.operands(node).map(|operand| match uses[operand.index()] {
            Use::Node(copy) => copy,
            Use::Leaf(op, payload) => push(op, payload, &[]),
        });
        let operands: Vec<_> = operands.collect();
        let copy = push(op, payload, &operands);
        uses.push(Use::Node(copy));
        match op.result_type() {
            None => roots.push(copy),
            Some(ty) if users[node.index()] > 1 => {
                let (set, get) = match ty {
                    Type::I16 => (Op::SetI16, Op::GetI16),
                    Type::F32 => (Op::SetF32, Op::GetF32),
                    Type::F64 => (Op::SetF64, Op::GetF64),
                    Type::I64 => (Op::SetI64, Op::GetI64),
                    _ => (Op::Set, Op::Get),
                };
                let variable = new_variable(ty).pack();
                roots.push(push(set, variable, &[copy]));
                uses[node.index()] = Use::Leaf(get, variable);
            }
            Some(_) => {}
        }
    }
    (trees, roots)
}
