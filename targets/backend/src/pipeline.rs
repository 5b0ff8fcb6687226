//! The stages, in order.

use crate::allocate::Allocator;
use crate::flow::Flow;
use crate::listing::Listing;
use crate::pic::AddressTable;
use crate::print::Printer;
use crate::{Assembly, Error, Grammar, Options, Statistics, Target};
use crate::{arrange, delay, flow, hoist, prune, select, simplify, ssa};
use alloc::string::String;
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
    run(selector, module, options, finished, &mut Listing::discarded(module))
}

/// Compiles a module, and returns each function's code after every stage, for people to read.
///
/// Each part starts with a heading such as `== gcd: select ==`. The format is not stable.
#[doc(hidden)]
pub fn stages<T: Target>(
    selector: &mut impl Grammar<T>,
    module: &Module,
    options: &Options,
) -> Result<String, Error> {
    let mut listing = Listing::kept(module);
    run(selector, module, options, &mut |_| {}, &mut listing)?;
    Ok(listing.into_text())
}

fn run<T: Target>(
    selector: &mut impl Grammar<T>,
    module: &Module,
    options: &Options,
    finished: &mut dyn FnMut(&'static str),
    listing: &mut Listing<'_, T>,
) -> Result<Assembly, Error> {
    let mut printer = Printer::<T>::new(module, options.pic)?;
    let mut addresses = AddressTable::default();
    let mut allocator = Allocator::new::<T>();
    let mut statistics = Statistics::default();
    for (symbol, function) in module.functions() {
        let fail = |message| Error::new::<T>(module.name(symbol), message);

        let mut code = select::run(selector, function, options, &mut statistics).map_err(fail)?;
        listing.blocks(symbol, "select", &code);
        if options.pic {
            addresses.rewrite::<T>(&mut code, module).map_err(fail)?;
            listing.blocks(symbol, "select, pic", &code);
        }
        finished("select");

        flow::split_critical_edges::<T>(&mut code);
        let flow = Flow::new(&code.blocks);
        ssa::convert(&mut code, &flow);
        listing.blocks(symbol, "ssa", &code);
        let loops = flow.loops();
        if options.simplifying {
            simplify::simplify::<T>(&mut code, &flow, &loops);
            listing.blocks(symbol, "ssa, simplify", &code);
        }
        prune::remove_unused(&mut code, &flow);
        listing.blocks(symbol, "ssa, prune", &code);
        if options.hoisting {
            hoist::hoist_invariants::<T>(&mut code, &flow, &loops);
            listing.blocks(symbol, "ssa, hoist", &code);
        }
        finished("ssa");

        allocator
            .run::<T>(&mut code, &flow, function.signature(), &mut statistics)
            .map_err(fail)?;
        listing.allocated_blocks(symbol, "allocate", &code);
        finished("allocate");

        let has_frame = !code.frame.is_omitted;
        let mut runs = arrange::arrange::<T>(code, options, &mut statistics).map_err(fail)?;
        listing.runs(symbol, "layout", &runs);
        finished("layout");

        delay::fill_slots::<T>(&mut runs, has_frame, &mut statistics);
        listing.runs(symbol, "delay slots", &runs);
        finished("delay slots");

        let start = printer.text().len();
        statistics.instructions += printer.function(symbol, &runs);
        listing.assembly(symbol, "print", &printer.text()[start..]);
        finished("print");
    }
    Ok(Assembly { text: printer.finish(&addresses)?, statistics })
}
