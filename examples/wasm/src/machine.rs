//! The machines, and the little run-time system of each.

use burg::ir::{MemoryLayout, Module};
use burg_backend::{Assembly, Error, Options, Runner, Target, Toolchain};

/// A machine to compile for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Machine {
    /// MIPS32; no sandbox, since accesses are not checked
    #[default]
    Mips,
    /// SPARC V8; no sandbox, since accesses are not checked
    Sparc,
    /// RV64GC
    Riscv64,
    /// x86-64, which runs natively
    #[value(name = "x86-64")]
    X86_64,
}

/// A machine's start-up code, for a driver's calls and for a WASI command.
macro_rules! startups {
    ($file:literal) => {
        [include_str!($file), concat!(include_str!($file), "\t.set __burg_main, main_wasm\n")]
    };
}

impl Machine {
    /// All of them.
    pub const ALL: [Self; 4] = [Self::Mips, Self::Sparc, Self::Riscv64, Self::X86_64];

    pub(crate) fn layout(self) -> MemoryLayout {
        match self {
            Self::Mips => burg_mips::Mips::LAYOUT,
            Self::Sparc => burg_sparc::Sparc::LAYOUT,
            Self::Riscv64 => burg_riscv::RiscV::LAYOUT,
            Self::X86_64 => burg_x86::X86::LAYOUT,
        }
    }

    /// Whether an access outside memory traps, and so does running out of stack.
    pub fn is_guarded(self) -> bool {
        matches!(self, Self::Riscv64 | Self::X86_64)
    }

    /// Whether its arithmetic gives the NaNs that WebAssembly asks for.
    pub(crate) fn has_canonical_nans(self) -> bool {
        matches!(self, Self::Riscv64 | Self::X86_64)
    }

    /// Compiles a [program's module](crate::Program::module).
    pub fn compile(self, module: &Module, options: &Options) -> Result<Assembly, Error> {
        match self {
            Self::Mips => burg_mips::compile_with(module, options),
            Self::Sparc => burg_sparc::compile_with(module, options),
            Self::Riscv64 => burg_riscv::compile_with(module, options),
            Self::X86_64 => burg_x86::compile_with(module, options),
        }
    }

    /// A runner that makes calls of a program's functions.
    pub fn runner(self) -> Runner {
        Runner::new(self.toolchains()[0])
    }

    /// A runner whose [`link`](Runner::link) makes an executable of a WASI command.
    pub fn command_runner(self) -> Runner {
        Runner::new(self.toolchains()[1])
    }

    fn toolchains(self) -> [Toolchain; 2] {
        let (tools, startups) = match self {
            Self::Mips => (burg_mips::TOOLCHAIN, startups!("runtime/mips.s")),
            Self::Sparc => (burg_sparc::TOOLCHAIN, startups!("runtime/sparc.s")),
            Self::Riscv64 => (burg_riscv::TOOLCHAIN, startups!("runtime/riscv64.s")),
            Self::X86_64 => (burg_x86::TOOLCHAIN, startups!("runtime/x86-64.s")),
        };
        startups.map(|startup| Toolchain { startup, ..tools })
    }
}
