//! Checks that a module suits a target, and tells the optimiser about the target.

use crate::{Emitter, Error, Grammar, Options, Reg, Target};
use alloc::format;
use alloc::string::String;
use burg::ir::optimise::{Lacks, Machine, Prices, RegisterCount};
use burg::ir::{CallSite, Definition, Function, Memory, Module, Op, Signature};
use burg::{Dag, Graph, NodeId, Payload};

/// The costs of a selector's rules.
pub(crate) struct RulePrices<'a, T: Target, S> {
    pub(crate) selector: &'a mut S,
    /// What the guards read.
    pub(crate) context: &'a Emitter<'a, T>,
}

impl<T: Target, S: Grammar<T>> Prices for RulePrices<'_, T, S> {
    fn price(&mut self, dag: &Dag<Op>, statement: NodeId) -> Option<u64> {
        Some(self.selector.cover(dag, &[statement], self.context).ok()?.cost())
    }
}

pub(crate) fn machine<T: Target>(selector: &impl Grammar<T>, options: &Options) -> Machine {
    let convention = T::CONVENTION;
    let count = |is_float: bool| {
        let among = |registers: &[Reg]| {
            registers.iter().filter(|reg| reg.is_machine_float() == is_float).count()
        };
        let kept = among(convention.callee_saved);
        RegisterCount { all: kept + among(convention.caller_saved), kept }
    };
    let first_stacked = convention.aligns_stacked_pairs.then_some(convention.arguments.len());
    Machine {
        operators: Op::ALL.iter().map(|&op| selector.has_rule_for(op)).collect(),
        layout: T::LAYOUT,
        offset_bits: T::HELPERS.offset_bits,
        pairs_align_from: convention.aligns_doubles.then_some(0).or(first_stacked),
        integers: count(false),
        floats: count(true),
        simplifies: options.simplifying,
        hoists: options.hoisting,
        adds_index_and_offset: false,
    }
}

pub(crate) fn describe(Lacks(op): Lacks) -> String {
    format!("it needs `{}`, for which the target has no rule", op.name())
}

/// Refuses what no rewriting can mend.
pub(crate) fn check<T: Target>(module: &Module) -> Result<(), Error> {
    module.symbols().try_for_each(|symbol| {
        let outcome = match module.definition(symbol) {
            Definition::Function(function) => check_function::<T>(module, function),
            Definition::Data(data) if data.memory == Memory::Words => {
                Err("it is in word memory, which the target lacks".into())
            }
            Definition::Data(_) => check_layout::<T>(module),
            _ => Ok(()),
        };
        outcome.map_err(|message| Error::new::<T>(module.name(symbol), message))
    })
}

pub(crate) fn check_function<T: Target>(
    module: &Module,
    function: &Function,
) -> Result<(), String> {
    let dag = function.dag();
    check_result::<T>(module, function.signature())?;
    dag.nodes().try_for_each(|node| match dag.op(node) {
        op @ (Op::LoadWord | Op::StoreWord | Op::SymbolWord | Op::SlotWord) => {
            Err(format!("`{}` needs word memory, which the target lacks", op.name()))
        }
        op @ (Op::Call | Op::CallIndirect) => {
            check_result::<T>(
                module,
                &function.call(CallSite::unpack(dag.payload(node))).signature,
            )?;
            if op == Op::Call { Ok(()) } else { check_layout::<T>(module) }
        }
        Op::Symbol | Op::SymbolI64 | Op::Slot | Op::SlotI64 => check_layout::<T>(module),
        op if module.layout() != T::LAYOUT && op.takes_address() => check_layout::<T>(module),
        _ => Ok(()),
    })
}

/// For what depends on the layout of memory. A module that only computes suits every target.
fn check_layout<T: Target>(module: &Module) -> Result<(), String> {
    if module.layout() == T::LAYOUT {
        return Ok(());
    }
    Err(format!(
        "it uses memory, and the module has `{}` where the target has `{}`",
        module.layout(),
        T::LAYOUT
    ))
}

fn check_result<T: Target>(module: &Module, signature: &Signature) -> Result<(), String> {
    let limit = T::CONVENTION.largest_struct_in_registers;
    match signature.result_bytes {
        Some(size) if size <= limit => Err(format!(
            "C on the target returns a struct of up to {limit} bytes in registers, unlike {signature}; \
             declare those registers as the results"
        )),
        Some(_) => check_layout::<T>(module),
        None => Ok(()),
    }
}
