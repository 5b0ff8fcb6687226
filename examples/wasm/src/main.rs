//! The `burg-wasm` command.

use burg::ir::{Module, Number};
use burg_backend::{Assembly, Options, RunError, Runner};
use burg_wasm::{Alignment, Program, Value};
use clap::{Args, Parser, ValueEnum};
use std::error::Error;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Duration;

/// Compiles trusted WebAssembly 1.0 to MIPS or SPARC. It is no sandbox.
#[derive(Parser)]
#[command(name = "burg-wasm", version)]
enum Command {
    /// Writes assembly for GNU as
    Compile {
        #[command(flatten)]
        input: Input,
        /// Writes to this file, not to standard output
        #[arg(short, long, value_name = "OUT")]
        output: Option<PathBuf>,
        /// Writes burg's IR instead
        #[arg(long, conflicts_with = "statistics")]
        ir: bool,
        /// Prints counts of instructions, jumps and spills to standard error
        #[arg(long)]
        statistics: bool,
    },
    /// Calls an exported function under qemu, and prints its result
    Run {
        #[command(flatten)]
        input: Input,
        /// The export's name
        #[arg(long, value_name = "NAME")]
        invoke: String,
        /// Its arguments
        #[arg(value_name = "ARG", allow_negative_numbers = true)]
        arguments: Vec<String>,
        /// Stops the program after this many seconds
        #[arg(long, value_name = "SECONDS", default_value_t = 60)]
        timeout: u64,
    },
}

#[derive(Args)]
struct Input {
    /// A .wasm or .wat file
    file: PathBuf,
    /// The machine
    #[arg(long)]
    target: Target,
    /// Does not believe alignment hints, and moves each byte on its own
    #[arg(long)]
    unaligned: bool,
    /// Switches methods off, to measure what they are worth
    #[arg(long, value_name = "METHOD", value_delimiter = ',')]
    without: Vec<Method>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Target {
    Mips,
    Sparc,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Method {
    DagCovers,
    Layout,
    NeedOrder,
}

impl Input {
    fn translate(&self) -> Result<Program, Box<dyn Error>> {
        let alignment = if self.unaligned { Alignment::Unknown } else { Alignment::Hinted };
        Ok(Program::new(&std::fs::read(&self.file)?, alignment)?)
    }

    fn compile(&self, module: &Module) -> Result<Assembly, burg_backend::Error> {
        let mut options = Options::default();
        options.dag_covers = !self.without.contains(&Method::DagCovers);
        options.layout = !self.without.contains(&Method::Layout);
        options.need_order = !self.without.contains(&Method::NeedOrder);
        match self.target {
            Target::Mips => burg_mips::compile_with(module, &options),
            Target::Sparc => burg_sparc::compile_with(module, &options),
        }
    }
}

fn main() -> ExitCode {
    let command = Command::parse();
    let (Command::Compile { input, .. } | Command::Run { input, .. }) = &command;
    match execute(&command, input) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {}: {error}", input.file.display());
            ExitCode::FAILURE
        }
    }
}

fn execute(command: &Command, input: &Input) -> Result<(), Box<dyn Error>> {
    let program = input.translate()?;
    match command {
        Command::Compile { output, ir: true, .. } => {
            write(output.as_deref(), &program.module().to_string())
        }
        Command::Compile { output, statistics, .. } => {
            let assembly = input.compile(program.module())?;
            if *statistics {
                report(assembly.statistics());
            }
            write(output.as_deref(), assembly.text())
        }
        Command::Run { invoke, arguments, timeout, .. } => {
            let result = run(input, &program, invoke, arguments, Duration::from_secs(*timeout))?;
            result.map_or(Ok(()), |value| write(None, &format!("{value}\n")))
        }
    }
}

fn run(
    input: &Input,
    program: &Program,
    name: &str,
    arguments: &[String],
    timeout: Duration,
) -> Result<Option<Value>, Box<dyn Error>> {
    let export = program.export(name)?;
    let (types, given) = (export.parameters(), arguments.len());
    if types.len() != given {
        let types = types.iter().map(ToString::to_string).collect::<Vec<_>>().join(", ");
        return Err(format!("{name:?} takes the arguments ({types}), but is given {given}").into());
    }
    let mut numbers: Vec<Number> = Vec::new();
    for (&ty, text) in types.iter().zip(arguments) {
        numbers.extend(Value::parse(ty, text)?.numbers());
    }
    let toolchain = match input.target {
        Target::Mips => burg_mips::TOOLCHAIN,
        Target::Sparc => burg_sparc::TOOLCHAIN,
    };
    let calls = [(Program::INITIALIZE, Vec::new()), (export.symbol(), numbers)];
    let runner = Runner::new(toolchain).with_timeout(timeout);
    let outcome =
        match runner.build(program.module(), &calls, |module| input.compile(module))?.run() {
            Err(RunError::Crash(cause)) if cause.contains("SIGBUS") && !input.unaligned => {
                let hint = "an access may be less aligned than its hint says: try --unaligned";
                return Err(format!("{}; {hint}", RunError::Crash(cause)).into());
            }
            outcome => outcome?,
        };
    match &outcome.results[..] {
        [_, numbers] => Ok(Value::from_numbers(numbers)),
        [_] => Err(format!("trap in a call of {name:?}").into()),
        _ => Err("trap in the start function".into()),
    }
}

fn report(statistics: &burg_backend::Statistics) {
    for (name, count) in [
        ("functions", statistics.functions),
        ("cover cost", statistics.cover_cost),
        ("instructions", statistics.instructions),
        ("jumps", statistics.jumps),
        ("minimal layouts", statistics.minimal_layouts),
        ("spills", statistics.spills),
        ("reloads", statistics.reloads),
        ("moves", statistics.moves),
        ("nops", statistics.nops),
    ] {
        eprintln!("{name}: {count}");
    }
}

fn write(path: Option<&Path>, text: &str) -> Result<(), Box<dyn Error>> {
    let Some(path) = path else {
        return match io::stdout().write_all(text.as_bytes()) {
            Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(error.into()),
            _ => Ok(()),
        };
    };
    std::fs::write(path, text).map_err(|error| {
        // Half a file would pass for a whole one.
        if path.is_file() && error.kind() != io::ErrorKind::PermissionDenied {
            _ = std::fs::remove_file(path);
        }
        format!("cannot write {}: {error}", path.display()).into()
    })
}
