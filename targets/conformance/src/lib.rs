//! Tests a port of burg's back end, by running its code and comparing that with the interpreter.
//!
//! ```no_run
//! # use burg_riscv as my_port;
//! let selector = &mut my_port::Selector::default();
//! let c_compiler = ["riscv64-linux-gnu-gcc"];
//! let report = burg_conformance::check::<my_port::RiscV>(selector, my_port::TOOLCHAIN, &c_compiler)?;
//! println!("{report}");
//! # Ok::<(), burg_conformance::Failure>(())
//! ```

#[doc(hidden)]
pub mod cases;
mod patterns;
mod port;
#[doc(hidden)]
pub mod programs;
mod random;
mod rules;
mod tree;
mod with_c;

use burg::ir::Type;
use burg_backend::{Grammar, Target, Toolchain};
use port::Port;
use std::fmt;

/// What a port has passed. It displays as one sentence.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Report {
    /// The rules of its grammar. Each has been executed.
    pub rules: usize,
    /// The small functions that did so, each with one operator or one rule's pattern.
    pub cases: usize,
    /// The random functions.
    pub random_functions: usize,
    /// The signatures with which it called C, and was called by it.
    pub signatures: usize,
    /// The floating-point types that were left out, because no rule reads a variable of that type.
    pub missing_types: Vec<Type>,
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { rules, cases, random_functions, signatures, missing_types } = self;
        write!(
            f,
            "{rules} rules in {cases} cases, {random_functions} random functions and {signatures} signatures passed"
        )?;
        let missing: Vec<_> = missing_types.iter().map(|ty| ty.name()).collect();
        if missing.is_empty() { Ok(()) } else { write!(f, ", without {}", missing.join(" and ")) }
    }
}

/// The first thing that went wrong. For a wrong result, it shows the function, its arguments, both
/// results and the assembly.
#[derive(Clone, PartialEq, Eq)]
pub struct Failure(String);

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

/// The same as `Display`, so that `unwrap` shows the lines as they are.
impl fmt::Debug for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Failure {}

/// Runs the whole suite on the target `T`, with its own selector or an extension of that.
///
/// - Each operator runs with constants at and beside the limits of every range in the grammar, and
///   each rule must be executed.
/// - Random functions run with loops, calls, aliasing stores and spills. There are 80 of them, or as
///   many as the environment variable `BURG_CASES` says.
/// - Code from `c_compiler` calls the port's code and is called by it. That is a command and its first
///   arguments, and must take gcc's flags. No C library is needed.
///
/// regalloc2's checker looks at every allocation.
pub fn check<T: Target>(
    selector: &mut impl Grammar<T>,
    toolchain: Toolchain,
    c_compiler: &[&str],
) -> Result<Report, Failure> {
    let grammar = patterns::Patterns::of(selector);
    let mut compile =
        |module: &_, options: &_| burg_backend::compile::<T>(selector, module, options);
    let port = &mut Port::new(&mut compile, &grammar, T::LAYOUT, toolchain);
    Ok(Report {
        rules: grammar.rules.len(),
        cases: rules::check(port, &grammar)?,
        random_functions: random::check(port)?,
        signatures: with_c::check(port, c_compiler)?,
        missing_types: [Type::F32, Type::F64]
            .into_iter()
            .filter(|ty| !port.types.contains(ty))
            .collect(),
    })
}

/// What the names of operators on this type end in.
fn suffix(ty: Type) -> String {
    if ty == Type::I32 { String::new() } else { ty.name().to_uppercase() }
}
