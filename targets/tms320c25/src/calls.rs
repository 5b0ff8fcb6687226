//! The call graph, which has to fit the chip's stack of return addresses.

use crate::Error;
use crate::chip::STACK_DEPTH;
use alloc::{collections::BTreeMap, format, vec::Vec};
use burg::ir::{Definition, Function, Module, Op, Symbol};
use burg::{Graph, Payload};

/// The callee of each call, in order.
pub(crate) fn callees(function: &Function) -> impl DoubleEndedIterator<Item = Symbol> {
    let dag = function.dag();
    let calls = function.roots().iter().filter(|&&root| dag.op(root) == Op::Call);
    calls.filter_map(|&root| function.call(Payload::unpack(dag.payload(root))).callee)
}

/// Every function, after all that it calls. They must all be defined.
pub(crate) fn callees_first(module: &Module) -> Result<Vec<(Symbol, &Function)>, Error> {
    let mut search =
        Search { module, path: Vec::new(), depths: BTreeMap::new(), order: Vec::new() };
    for (symbol, _) in module.functions() {
        search.visit(symbol)?;
    }
    Ok(search.order)
}

struct Search<'m> {
    module: &'m Module,
    path: Vec<Symbol>,
    /// The return addresses that a call of each finished function needs, its own included.
    depths: BTreeMap<Symbol, usize>,
    order: Vec<(Symbol, &'m Function)>,
}

impl Search<'_> {
    /// It recurses no deeper than the chip can.
    fn visit(&mut self, symbol: Symbol) -> Result<usize, Error> {
        let known = self.depths.get(&symbol).copied();
        if let Some(depth) = known.filter(|depth| self.path.len() + depth <= STACK_DEPTH) {
            return Ok(depth);
        }
        let repeated = self.path.iter().position(|&caller| caller == symbol);
        self.path.push(symbol);
        if let Some(start) = repeated {
            return Err(self.refuse(start, "it is recursive"));
        }
        if self.path.len() > STACK_DEPTH {
            return Err(self.refuse(0, "its calls nest too deep"));
        }
        let Definition::Function(function) = self.module.definition(symbol) else {
            unreachable!("undefined functions have been refused");
        };
        let mut depth = 1;
        for callee in callees(function) {
            depth = depth.max(1 + self.visit(callee)?);
        }
        self.path.pop();
        self.depths.insert(symbol, depth);
        self.order.push((symbol, function));
        Ok(depth)
    }

    fn refuse(&self, start: usize, cause: &str) -> Error {
        let names = self.path[start..].iter().map(|&at| format!("{:?}", self.module.name(at)));
        let chain = names.collect::<Vec<_>>().join(" calls ");
        let limit = format!("the TMS320C25's stack holds {STACK_DEPTH} return addresses");
        Error::at(self.module, self.path[start], format!("{cause} ({chain}), and {limit}"))
    }
}
