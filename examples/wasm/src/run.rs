//! `burg-wasm run`.

use crate::Input;
use burg_backend::RunError;
use burg_wasm::{Program, Value};
use std::error::Error;
use std::process::{ExitCode, ExitStatus};
use std::time::{Duration, Instant};

const HINT: &str = "an access may be less aligned than its hint says: leave out --trust-hints";

fn check_imports(program: &Program) -> Result<(), String> {
    match program.unbound_imports() {
        [] => Ok(()),
        [first, ..] => Err(format!(
            "nothing provides {first}; compile the module, and link it with code that does"
        )),
    }
}

pub(crate) fn check_command(program: &Program) -> Result<(), String> {
    if program.module().symbol(Program::MAIN).is_none() {
        return Err("it is no WASI command, since it exports no `_start`; call an export with `run --invoke`".into());
    }
    check_imports(program)
}

/// Calls an export, and returns its results.
pub(crate) fn invoke(
    input: &Input,
    program: &Program,
    name: &str,
    arguments: &[String],
    timeout: Duration,
) -> Result<Vec<Value>, Box<dyn Error>> {
    check_imports(program)?;
    let export = program.export(name)?;
    let (types, given) = (export.parameters(), arguments.len());
    if types.len() != given {
        let types = types.iter().map(ToString::to_string).collect::<Vec<_>>().join(", ");
        return Err(format!("{name:?} takes the arguments ({types}), but is given {given}").into());
    }
    // The results come back through the standard output, so the program cannot share it.
    if program.module().symbol("write").is_some() {
        return Err(
            "it can write to its standard output, so it runs only as a command, without --invoke"
                .into(),
        );
    }
    let values = types.iter().zip(arguments).map(|(&ty, text)| Value::parse(ty, text));
    let numbers = export.arguments(&values.collect::<Result<Vec<_>, _>>()?);
    let mut calls =
        vec![(Program::INITIALIZE.to_owned(), Vec::new()), (export.symbol().into(), numbers)];
    calls.extend(export.further_results().map(|symbol| (symbol, Vec::new())));
    let runner = input.target.runner().with_timeout(timeout);
    let outcome =
        match runner.build(program.module(), &calls, |module| input.compile(module))?.run() {
            Err(RunError::Crash(cause)) if cause.contains("SIGBUS") && input.trust_hints => {
                return Err(format!("{}; {HINT}", RunError::Crash(cause)).into());
            }
            outcome => outcome?,
        };
    match &outcome.results[..] {
        [] => Err("trap in the start function".into()),
        [_] => Err(format!("trap in a call of {name:?}").into()),
        [_, results @ ..] => {
            Ok(results.iter().filter_map(|numbers| Value::from_numbers(numbers)).collect())
        }
    }
}

/// Runs a WASI command on our own standard streams, and returns its exit status.
pub(crate) fn command(
    input: &Input,
    program: &Program,
    arguments: &[String],
    timeout: Option<Duration>,
) -> Result<ExitCode, Box<dyn Error>> {
    check_command(program)?;
    let (runner, directory) = (input.target.command_runner(), tempfile::tempdir()?);
    let path = directory.path().join("program");
    runner.link(&input.compile(program.module())?, &path)?;
    // A core file lands in our own directory.
    let mut command = runner.command(&path);
    let started = command.args(arguments).current_dir(&directory).spawn();
    let mut child = started.map_err(|error| {
        format!("{:?} cannot be started; is it installed? {error}", command.get_program())
    })?;
    let start = Instant::now();
    while let Some(limit) = timeout
        && child.try_wait()?.is_none()
    {
        if start.elapsed() > limit {
            child.kill()?;
            child.wait()?;
            return Err(RunError::Timeout(limit).into());
        }
        std::thread::sleep(Duration::from_millis(5));
    }
    Ok(exit_code(child.wait()?, input.trust_hints)?)
}

fn exit_code(status: ExitStatus, trusts_hints: bool) -> Result<ExitCode, String> {
    let signal = status.to_string();
    match status.code() {
        Some(code) => Ok(ExitCode::from(code as u8)),
        None if ["SIGILL", "SIGTRAP", "SIGFPE"].iter().any(|name| signal.contains(name)) => {
            Err("trap".into())
        }
        None if signal.contains("SIGBUS") && trusts_hints => {
            Err(format!("the program crashed: {signal}; {HINT}"))
        }
        None => Err(format!("the program crashed: {signal}")),
    }
}
