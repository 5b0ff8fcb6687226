//! Covers a function and runs the actions.

use crate::passing::Passing;
use crate::{Code, Emitter, Error, Options, Statistics, Target};
use alloc::string::{String, ToString};
use alloc::vec::Vec;
use alloc::{format, vec};
use burg::ir::{CallSite, Function, Module, Op, Symbol, Type, Variable};
use burg::registers::ByNeed;
use burg::{Actions, CoverError, Dag, Graph, NodeId, Operator, Payload};
use burg::{Reduced, SelectError, Selection, Selector};
use core::fmt::Display;

/// A selector for burg's IR whose actions fill an [`Emitter`] of the target `T`.
pub trait Grammar<T: Target>: for<'f> Actions<Emitter<'f, T>, Op = Op, Error: Display> {}

impl<T: Target, S> Grammar<T> for S where S: for<'f> Actions<Emitter<'f, T>, Op = Op, Error: Display>
{}

/// Selects the instructions of one of a module's functions, and does no more.
pub fn select<T: Target>(
    selector: &mut impl Grammar<T>,
    module: &Module,
    function: Symbol,
    options: &Options,
) -> Result<Code<T::Opcode>, Error> {
    let name = module.name(function);
    let function =
        module.function(name).ok_or_else(|| String::from("it is not a defined function"));
    function
        .and_then(|function| run(selector, function, options, &mut Statistics::default()))
        .map_err(|message| Error::new::<T>(name, message))
}

pub(crate) fn run<T: Target>(
    selector: &mut impl Grammar<T>,
    function: &Function,
    options: &Options,
    statistics: &mut Statistics,
) -> Result<Code<T::Opcode>, String> {
    let (outgoing, mut variables) = (survey::<T>(function)?, function.variables().to_vec());
    let trees = (!options.dag_covers).then(|| cut_shared_nodes(function, &mut variables));
    let (dag, roots) = trees.as_ref().map_or((function.dag(), function.roots()), |t| (&t.0, &t.1));
    let mut emitter = Emitter::new(function, variables, outgoing);
    statistics.rules.resize(selector.rules().len(), 0);

    // Only a search or a restriction needs the cover before the actions run.
    if options.disabled_rules.is_empty() && selector.is_optimal_on(dag) {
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
    statistics.nodes += function.dag().node_count() as u64;
    statistics.functions += 1;
    emitter.finish()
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
        [] => selection.exact(options.exact_budget, emitter),
        disabled => selection.restrict(|rule| !disabled.contains(&rule), emitter)?,
    };
    Ok(if options.need_order { selection.order_by_need() } else { selection })
}

fn count<S: Selector>(reduced: &Reduced<S>, statistics: &mut Statistics) {
    statistics.cover_cost += reduced.cost();
    reduced.rules().for_each(|rule| statistics.rules[rule] += 1);
}

/// Refuses word memory, and returns the room that the arguments of calls need.
fn survey<T: Target>(function: &Function) -> Result<u32, String> {
    let (dag, mut words) = (function.dag(), 0);
    let needs_words =
        |op: &Op| matches!(op, Op::LoadWord | Op::StoreWord | Op::SymbolWord | Op::SlotWord);
    if let Some(op) = dag.nodes().map(|node| dag.op(node)).find(needs_words) {
        return Err(format!("`{}` needs word memory, which the target lacks", op.name()));
    }
    for &root in function.roots() {
        if matches!(dag.op(root), Op::Call | Op::CallIndirect) {
            let call = function.call(CallSite::unpack(dag.payload(root)));
            let types = call.signature.parameters.iter().copied();
            let last = Passing::of(&call.signature).place::<T>(types).last();
            words = words.max(last.map_or(0, |(_, end)| end)).max(T::CONVENTION.arguments.len());
        }
    }
    Ok((4 * words as u32).next_multiple_of(8))
}

/// The function as trees: each shared node with operands is assigned to a new variable, and each
/// use of a leaf has its own copy.
fn cut_shared_nodes(function: &Function, variables: &mut Vec<Type>) -> (Dag<Op>, Vec<NodeId>) {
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
                    _ => (Op::Set, Op::Get),
                };
                let variable = Variable(variables.len() as u32).pack();
                variables.push(ty);
                roots.push(push(set, variable, &[copy]));
                uses[node.index()] = Use::Leaf(get, variable);
            }
            Some(_) => {}
        }
    }
    (trees, roots)
}
