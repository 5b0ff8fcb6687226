//! `burg-clif FILE..` runs the `; run:` lines of files in Cranelift's text form on the small
//! machine, and then times selection on their functions beside the hand-written `match`.

use burg_clif::machine::Code;
use burg_clif::simulator::{self, Stop};
use burg_clif::{Lowering, by_hand};
use cranelift_codegen::data_value::DataValue;
use cranelift_codegen::ir::Function;
use cranelift_reader::{Comparison, ParseOptions, RunCommand, parse_run_command, parse_test};
use std::collections::HashMap;
use std::process::ExitCode;
use std::time::{Duration, Instant};

#[derive(Default)]
struct Tally {
    passed: usize,
    failed: usize,
    out_of_scope: usize,
    /// The functions that are in scope.
    functions: Vec<Function>,
}

fn bits(value: &DataValue) -> Option<u64> {
    match *value {
        DataValue::I8(value) => Some((value as u8).into()),
        DataValue::I16(value) => Some((value as u16).into()),
        DataValue::I32(value) => Some((value as u32).into()),
        DataValue::I64(value) => Some(value as u64),
        _ => None,
    }
}

/// Whether the run gives what it should. `None` if it is out of scope.
fn judge(codes: &HashMap<String, Code>, function: &Function, command: &RunCommand) -> Option<bool> {
    let RunCommand::Run(call, comparison, expected) = command else { return None };
    let all_bits = |values: &[DataValue]| values.iter().map(bits).collect::<Option<Vec<u64>>>();
    let (arguments, expected) = (all_bits(&call.args)?, all_bits(expected)?);
    // A bare `; run` means the function above it. Some functions want a context from the caller.
    let name =
        if call.func == "default" { function.name.to_string() } else { format!("%{}", call.func) };
    (arguments.len() == function.signature.params.len()).then_some(())?;
    match simulator::run(codes, &name, &arguments) {
        Ok(results) => Some((results == expected) == (*comparison == Comparison::Equals)),
        Err(Stop::Missing(_)) => None,
        Err(_) => Some(false),
    }
}

fn run_file(path: &str, tally: &mut Tally) -> Result<(), String> {
    let text = std::fs::read_to_string(path).map_err(|error| error.to_string())?;
    // These lines set up Cranelift's own back ends, which are not built in. Line numbers stay.
    let is_setting = |line: &str| line.starts_with("target ") || line.starts_with("set ");
    let lines = text.lines().map(|line| if is_setting(line) { "" } else { line });
    let text = Vec::from_iter(lines).join("\n");
    let file = parse_test(&text, ParseOptions::default()).map_err(|error| error.to_string())?;
    let (mut codes, mut lowering) = (HashMap::new(), Lowering::default());
    let flags = cranelift_codegen::settings::Flags::new(cranelift_codegen::settings::builder());
    for (function, _) in &file.functions {
        let mut code = Code::default();
        let is_valid = cranelift_codegen::verify_function(function, &flags).is_ok();
        if is_valid
            && function.layout.entry_block().is_some()
            && lowering.lower(function, &mut code).is_ok()
        {
            codes.insert(function.name.to_string(), code);
            tally.functions.push(function.clone());
        }
    }
    for (function, details) in &file.functions {
        for comment in &details.comments {
            let Ok(Some(command)) = parse_run_command(comment.text, &function.signature) else {
                continue;
            };
            match judge(&codes, function, &command) {
                Some(true) => tally.passed += 1,
                None => tally.out_of_scope += 1,
                Some(false) => {
                    tally.failed += 1;
                    println!("{path}: failed {}", comment.text);
                }
            }
        }
    }
    Ok(())
}

/// The two take turns, and each one's best pass counts.
fn print_speed(functions: &[Function]) {
    let (mut grammar, mut hand, mut code) =
        (Lowering::default(), by_hand::Lowering::default(), Code::default());
    let (mut best, mut sizes) = ([Duration::MAX; 2], [0; 2]);
    for turn in 0..400 {
        let (start, contender) = (Instant::now(), turn % 2);
        sizes[contender] = 0;
        for function in functions {
            let is_lowered = match contender {
                0 => grammar.lower(function, &mut code).is_ok(),
                _ => hand.lower(function, &mut code).is_some(),
            };
            assert!(is_lowered, "both have the same scope");
            sizes[contender] += code.size();
        }
        best[contender] = start.elapsed().min(best[contender]);
    }
    let instructions: usize = functions.iter().map(|function| function.dfg.num_insts()).sum();
    println!("{} functions of {instructions} instructions:", functions.len());
    for (name, (time, size)) in
        ["the grammar", "by hand"].into_iter().zip(best.into_iter().zip(sizes))
    {
        println!(
            "  {name}: {:.0} ns each, giving {size}",
            time.as_nanos() as f64 / instructions.max(1) as f64
        );
    }
}

fn main() -> ExitCode {
    let (paths, mut tally, mut unread) =
        (Vec::from_iter(std::env::args().skip(1)), Tally::default(), 0);
    if paths.is_empty() {
        eprintln!("usage: burg-clif FILE.clif..");
        return ExitCode::from(2);
    }
    for path in &paths {
        if let Err(error) = run_file(path, &mut tally) {
            eprintln!("{path}: {error}");
            unread += 1;
        }
    }
    let Tally { passed, failed, out_of_scope, functions } = tally;
    println!("{passed} runs passed, {failed} failed, and {out_of_scope} are out of scope");
    print_speed(&functions);
    ExitCode::from(u8::from(failed + unread > 0))
}
