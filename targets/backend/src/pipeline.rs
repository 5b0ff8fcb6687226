//! The stages, in order.

use crate::allocate::Allocator;
use crate::flow::Flow;
use crate::loops::Loops;
use crate::print::Printer;
use crate::{Assembly, Error, Grammar, Options, Statistics, Target};
use crate::{arrange, convention, delay, flow, hoist, prune, select, simplify, ssa};
use burg::ir::Module;

/// Compiles a module for the target `T`, with its own selector or an extension of that.
pub fn compile<T: Target>(
    selector: &mut impl Grammar<T>,
    module: &Module,
    options: &Options,
) -> Result<Assembly, Error> {
    compile_in_stages(selector, module, options, &mut |_| {})
}

/// [`compile`], which calls `finished` with the name of each stage as it ends, for profiling.
#[doc(hidden)]
pub fn compile_in_stages<T: Target>(
    selector: &mut impl Grammar<T>,
    module: &Module,
    options: &Options,
    finished: &mut dyn FnMut(&'static str),
) -> Result<Assembly, Error> {
    let mut printer = Printer::<T>::new(module)?;
    let (mut allocator, mut statistics) = (Allocator::new::<T>(), Statistics::default());
    for (symbol, function) in module.functions() {
        let fail = |message| Error::new::<T>(module.name(symbol), message);

        let mut code = select::run(selector, function, options, &mut statistics).map_err(fail)?;
        finished("select");

        flow::split_critical_edges::<T>(&mut code);
        let flow = Flow::new(&code.blocks);
        ssa::convert(&mut code, &flow);
        let loops = Loops::new(&flow);
        if options.simplifying {
            simplify::simplify::<T>(&mut code, &flow, &loops);
        }
        prune::remove_unused(&mut code, &flow);
        if options.hoisting {
            hoist::hoist_invariants::<T>(&mut code, &flow, &loops);
        }
        finished("ssa");

        let lowered = convention::lower::<T>(&mut code, &flow, &function.signature().parameters);
        allocator.run::<T>(&mut code, &lowered, &mut statistics).map_err(fail)?;
        finished("allocate");

        let mut runs = arrange::arrange::<T>(code, options, &mut statistics).map_err(fail)?;
        finished("layout");

        delay::fill_slots::<T>(&mut runs, &mut statistics);
        finished("delay slots");

        statistics.instructions += printer.function(symbol, &runs);
        finished("print");
    }
    Ok(Assembly { text: printer.finish()?, statistics })
}
