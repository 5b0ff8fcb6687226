//! The `burg-wasm` command.

mod run;

use burg::ir::Module;
use burg_backend::{Assembly, Options};
use burg_wasm::{Alignment, Machine, Program, Settings};
use clap::{Args, Parser, ValueEnum};
use std::error::Error;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Duration;

/// Compiles WebAssembly to machine code. On mips and sparc it is no sandbox: accesses are not checked.
#[derive(Parser)]
#[command(name = "burg-wasm", version)]
enum Command {
    /// Writes assembly for GNU as, or an executable
    Compile {
        #[command(flatten)]
        input: Input,
        /// Writes to this file, not to standard output
        #[arg(short, long, value_name = "OUT")]
        output: Option<PathBuf>,
        /// Writes burg's IR instead
        #[arg(long, conflicts_with = "statistics")]
        ir: bool,
        /// Assembles and links a WASI command, which needs GNU binutils
        #[arg(long, requires = "output", conflicts_with = "ir")]
        executable: bool,
        /// Prints counts of instructions, jumps and spills to standard error
        #[arg(long)]
        statistics: bool,
    },
    /// Runs a WASI command, or calls an exported function and prints its results
    Run {
        #[command(flatten)]
        input: Input,
        /// The export to call
        #[arg(long, value_name = "NAME")]
        invoke: Option<String>,
        /// The arguments of the command or of the export; put -- before any that starts with -
        #[arg(value_name = "ARG", allow_negative_numbers = true)]
        arguments: Vec<String>,
        /// Stops the program after this many seconds; with --invoke the default is 60
        #[arg(long, value_name = "SECONDS")]
        timeout: Option<u64>,
    },
}

#[derive(Args)]
struct Input {
    /// A .wasm or .wat file
    file: PathBuf,
    /// The machine
    #[arg(long)]
    target: Machine,
    /// Believes alignment hints, which makes quicker code on mips and sparc, and may crash it
    #[arg(long)]
    trust_hints: bool,
    /// Does not believe them, which is the default
    #[arg(long, conflicts_with = "trust_hints")]
    unaligned: bool,
    /// Selects for size, not for speed; x86-64 only
    #[arg(long)]
    small: bool,
    /// Switches methods off, to measure what they are worth
    #[arg(long, value_name = "METHOD", value_delimiter = ',')]
    without: Vec<Method>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Method {
    DagCovers,
    LeastCost,
    Layout,
    NeedOrder,
}

impl Input {
    fn translate(&self) -> Result<Program, Box<dyn Error>> {
        if self.small && self.target != Machine::X86_64 {
            return Err("only x86-64 has costs for size".into());
        }
        let mut settings = Settings::new(self.target);
        settings.alignment = if self.trust_hints { Alignment::Hinted } else { Alignment::Unknown };
        Ok(Program::with_settings(&std::fs::read(&self.file)?, &settings)?)
    }

    fn compile(&self, module: &Module) -> Result<Assembly, burg_backend::Error> {
        let mut options = Options::default();
        options.dag_covers = !self.without.contains(&Method::DagCovers);
        options.least_cost = !self.without.contains(&Method::LeastCost);
        options.layout = !self.without.contains(&Method::Layout);
        options.need_order = !self.without.contains(&Method::NeedOrder);
        if self.small {
            options.aligns_loops = false;
            return burg_backend::compile(&mut burg_x86::SelectorSize::default(), module, &options);
        }
        self.target.compile(module, &options)
    }
}

fn main() -> ExitCode {
    let command = Command::parse();
    let (Command::Compile { input, .. } | Command::Run { input, .. }) = &command;
    execute(&command, input).unwrap_or_else(|error| {
        eprintln!("error: {}: {error}", input.file.display());
        ExitCode::FAILURE
    })
}

fn execute(command: &Command, input: &Input) -> Result<ExitCode, Box<dyn Error>> {
    let program = input.translate()?;
    match command {
        Command::Compile { output, ir: true, .. } => {
            write(output.as_deref(), &program.module().to_string())?
        }
        Command::Compile { output, statistics, executable, .. } => {
            if *executable {
                run::check_command(&program)?;
            }
            let assembly = input.compile(program.module())?;
            if *statistics {
                report(assembly.statistics());
            }
            match output {
                Some(path) if *executable => input.target.command_runner().link(&assembly, path)?,
                _ => write(output.as_deref(), assembly.text())?,
            }
        }
        Command::Run { invoke: Some(name), arguments, timeout, .. } => {
            let results = run::invoke(
                input,
                &program,
                name,
                arguments,
                Duration::from_secs(timeout.unwrap_or(60)),
            )?;
            write(None, &results.iter().map(|value| format!("{value}\n")).collect::<String>())?;
        }
        Command::Run { arguments, timeout, .. } => {
            return run::command(input, &program, arguments, timeout.map(Duration::from_secs));
        }
    }
    Ok(ExitCode::SUCCESS)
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
