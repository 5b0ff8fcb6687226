//! Runs the code of both targets under qemu, and compares it with the interpreter.

/// Makes a test for each target of each function that takes a [`Machine`].
macro_rules! on_both_targets {
    ($($test:ident),* $(,)?) => {$(
        mod $test {
            #[test]
            fn mips() {
                super::$test(&crate::MIPS);
            }

            #[test]
            fn sparc() {
                super::$test(&crate::SPARC);
            }
        }
    )*};
}

mod addresses;
mod clang;
mod custom;
mod exhaustive;
mod families;
mod faults;
mod floats;
mod leaves;
mod limits;
mod pic;
mod random;
mod rules;
mod stages;
mod with_c;
mod with_libc;

use burg::Selector;
use burg::ir::{Module, Number};
use burg_backend::{Assembly, Error, Options, Runner, Statistics, Toolchain};
use burg_conformance::programs::Program;

struct Machine {
    name: &'static str,
    toolchain: Toolchain,
    gcc: &'static str,
    /// The compiler for a program that uses the C library.
    hosted_gcc: &'static str,
    /// What that needs in order to take code that is not position-independent.
    fixed_address_flags: &'static str,
    /// The emulator for such a program, and where it finds the dynamic linker and the libraries.
    hosted_emulator: &'static str,
    library_folder: &'static str,
    compile: fn(&Module, &Options) -> Result<Assembly, Error>,
    rules: fn() -> Vec<String>,
    grammar: &'static str,
}

const MIPS: Machine = Machine {
    name: "mips",
    toolchain: burg_mips::TOOLCHAIN,
    gcc: "mips-linux-gnu-gcc -march=mips32 -mabi=32 -mfp32 -mno-abicalls -G0",
    hosted_gcc: "mips-linux-gnu-gcc",
    fixed_address_flags: "-static",
    hosted_emulator: "qemu-mips",
    library_folder: "/usr/mips-linux-gnu/lib",
    compile: burg_mips::compile_with,
    rules: rules_of::<burg_mips::Selector>,
    grammar: include_str!("../../../mips/src/grammar.rs"),
};

const SPARC: Machine = Machine {
    name: "sparc",
    toolchain: burg_sparc::TOOLCHAIN,
    gcc: "sparc64-linux-gnu-gcc -m32 -mcpu=v8",
    hosted_gcc: "sparc64-linux-gnu-gcc -m32",
    fixed_address_flags: "-fno-pie -static",
    hosted_emulator: "qemu-sparc32plus",
    library_folder: "/usr/sparc64-linux-gnu/lib32",
    compile: burg_sparc::compile_with,
    rules: rules_of::<burg_sparc::Selector>,
    grammar: include_str!("../../../sparc/src/grammar.rs"),
};

fn rules_of<S: Selector + Default>() -> Vec<String> {
    S::default().rules().iter().map(|rule| rule.text().into()).collect()
}

fn parse(text: &str) -> Module {
    format!("burg_ir 2\n{text}").parse().unwrap_or_else(|error| panic!("{error} in\n{text}"))
}

/// The module of this text, with calls of its function `f`.
fn program<const N: usize>(text: &str, arguments: &[[i32; N]]) -> Program {
    let calls = arguments.iter().map(|given| ("f".into(), given.map(Number::from).into()));
    Program { module: parse(text), calls: calls.collect() }
}

fn position_independent() -> Options {
    let mut options = Options::default();
    options.pic = true;
    options
}

impl Machine {
    fn statistics(&self, module: &Module, options: &Options) -> Statistics {
        (self.compile)(module, options).unwrap().statistics().clone()
    }

    /// Asserts that the compiled program gives the interpreter's results, and that its covers cost
    /// what they emitted. Returns the results, and statistics that include the runner's driver.
    fn check_with(&self, program: &Program, options: &Options) -> (Vec<Vec<Number>>, Statistics) {
        let mut statistics = Statistics::default();
        let built = Runner::new(self.toolchain).build(&program.module, &program.calls, |module| {
            (self.compile)(module, options)
                .inspect(|assembly| statistics = assembly.statistics().clone())
        });
        let outcome =
            built.and_then(|executable| executable.run()).unwrap_or_else(|error| panic!("{error}"));
        assert!(!outcome.trapped, "{:?} trapped", program.calls[outcome.results.len()]);
        for ((call, found), expected) in
            program.calls.iter().zip(&outcome.results).zip(program.interpret())
        {
            assert_eq!(*found, expected, "{call:?} on {}", self.name);
        }
        assert_eq!(statistics.cover_cost, statistics.selected);
        (outcome.results, statistics)
    }

    fn check(&self, program: &Program) -> Vec<Vec<Number>> {
        self.check_with(program, &Options::default()).0
    }
}
