//! Runs the targets' code, and compares it with the interpreter.

/// Makes a test for MIPS and one for SPARC of each function that takes a [`Machine`].
macro_rules! on_both_targets {
    ($($test:ident),* $(,)?) => { $(on_machines!($test: mips = MIPS, sparc = SPARC);)* };
}

/// The same for all four targets.
macro_rules! on_all_targets {
    ($($test:ident),* $(,)?) => {
        $(on_machines!($test: mips = MIPS, sparc = SPARC, riscv64 = RISCV64, x86_64 = X86_64);)*
    };
}

macro_rules! on_machines {
    ($test:ident: $($name:ident = $machine:ident),*) => {
        mod $test {$(
            #[test]
            fn $name() {
                super::$test(&crate::$machine);
            }
        )*}
    };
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
mod optimiser;
mod pic;
mod random;
mod rules;
mod stages;
mod with_c;
mod with_libc;
mod with_wide_libc;

use burg::Selector;
use burg::ir::{MemoryLayout, Module, Number};
use burg_backend::{Assembly, Error, Options, Runner, Statistics, Toolchain};
use burg_conformance::programs::Program;

struct Machine {
    name: &'static str,
    layout: MemoryLayout,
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
    layout: MemoryLayout::Big32,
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
    layout: MemoryLayout::Big32,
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

const RISCV64: Machine = Machine {
    name: "riscv64",
    layout: MemoryLayout::Little64,
    toolchain: burg_riscv::TOOLCHAIN,
    gcc: "riscv64-linux-gnu-gcc",
    hosted_gcc: "riscv64-linux-gnu-gcc",
    fixed_address_flags: "-static",
    hosted_emulator: "qemu-riscv64",
    library_folder: "/usr/riscv64-linux-gnu/lib",
    compile: burg_riscv::compile_with,
    rules: rules_of::<burg_riscv::Selector>,
    grammar: include_str!("../../../riscv/src/grammar.rs"),
};

const X86_64: Machine = Machine {
    name: "x86_64",
    layout: MemoryLayout::Little64,
    toolchain: burg_x86::TOOLCHAIN,
    gcc: "x86_64-linux-gnu-gcc",
    hosted_gcc: "x86_64-linux-gnu-gcc",
    fixed_address_flags: "-pie",
    hosted_emulator: "qemu-x86_64",
    library_folder: "/lib/x86_64-linux-gnu",
    compile: burg_x86::compile_with,
    rules: rules_of::<burg_x86::Selector>,
    grammar: include_str!("../../../x86/src/grammar.rs"),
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
        let (mut statistics, mut options) = (Statistics::default(), options.clone());
        options.checks_allocation = true;
        let built = Runner::new(self.toolchain).build(&program.module, &program.calls, |module| {
            (self.compile)(module, &options)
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
        // The costs of x86-64 estimate time, and the others count instructions.
        assert!(
            self.name == "x86_64" || statistics.cover_cost == statistics.selected,
            "{statistics:?}"
        );
        (outcome.results, statistics)
    }

    fn check(&self, program: &Program) -> Vec<Vec<Number>> {
        self.check_with(program, &Options::default()).0
    }
}
