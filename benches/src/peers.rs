//! Matchers that iburg or burg generates from the same grammar, each in a process of its own.

use crate::{GRAMMAR, RiscOp};
use burg::{Dag, Graph, NodeId};
use std::error::Error;
use std::ffi::OsStr;
use std::io::{BufRead, BufReader, Write};
use std::process::{Child, ChildStdout, Command, Stdio};
use std::{fs, time::Duration};

/// A peer that has read the trees and waits to be timed.
#[derive(Debug)]
pub struct Peer {
    process: Child,
    answers: BufReader<ChildStdout>,
}

fn run(command: &mut Command) -> Result<Vec<u8>, Box<dyn Error>> {
    let output = command.output().map_err(|error| format!("{command:?}: {error}"))?;
    if !output.status.success() {
        return Err(format!("{command:?}: {}", String::from_utf8_lossy(&output.stderr)).into());
    }
    Ok(output.stdout)
}

/// The number that the grammar gives a term.
fn term_number(name: &str) -> Option<&'static str> {
    GRAMMAR.split_whitespace().find_map(|word| word.strip_prefix(name)?.strip_prefix('='))
}

/// A rule's cost, by the number that the grammar gives the rule.
fn rule_cost(number: &str) -> Option<u64> {
    let tag = format!("= {number} (");
    GRAMMAR.split_once(&tag)?.1.split_once(')')?.0.parse().ok()
}

impl Peer {
    /// Generates a matcher with this executable and these options, and builds it with `cc -O2`.
    pub fn start(
        generator: &OsStr,
        options: &[&str],
        (dag, roots): (&Dag<RiscOp>, &[NodeId]),
    ) -> Result<Self, Box<dyn Error>> {
        let folder = tempfile::tempdir()?;
        let path = |name: &str| folder.path().join(name);
        fs::write(path("rules.brg"), GRAMMAR)?;
        fs::write(
            path("matcher.c"),
            run(Command::new(generator).args(options).arg(path("rules.brg")))?,
        )?;
        fs::write(path("driver.c"), include_str!("../peers.c"))?;
        let flags = ["-O2", "-std=gnu11", "-DNDEBUG", "-w", "driver.c", "-o", "driver"];
        run(Command::new("cc").args(flags).current_dir(folder.path()))?;

        let mut trees = format!("{} {}\n", dag.node_count(), roots.len());
        let numbers =
            RiscOp::ALL.iter().map(|op| term_number(op.name()).ok_or("a term has no number"));
        let numbers: Vec<&str> = numbers.collect::<Result<_, _>>()?;
        for node in dag.nodes() {
            let (op, [left, right]) = dag.head(node.index());
            trees += &format!("{} {left} {right}\n", numbers[op as usize]);
        }
        trees.extend(roots.iter().map(|root| format!("{root}\n")));
        let mut process =
            Command::new(path("driver")).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
        let answers = BufReader::new(process.stdout.take().ok_or("no output")?);
        let mut peer = Self { process, answers };
        peer.ask(&(trees + "l"))?;
        Ok(peer)
    }

    fn ask(&mut self, question: &str) -> Result<String, Box<dyn Error>> {
        self.process.stdin.as_mut().ok_or("no input")?.write_all(question.as_bytes())?;
        let mut answer = String::new();
        self.answers.read_line(&mut answer)?;
        Ok(answer)
    }

    /// Times one pass over all trees, which labels them and may also list each cover's rules.
    pub fn time(&mut self, cover: bool) -> Result<Duration, Box<dyn Error>> {
        Ok(Duration::from_nanos(self.ask(if cover { "c" } else { "l" })?.trim().parse()?))
    }

    /// The total cost of its covers.
    pub fn cost(&mut self) -> Result<u64, Box<dyn Error>> {
        self.time(true)?;
        let costs = self.ask("r")?.split_whitespace().map(rule_cost).sum::<Option<u64>>();
        Ok(costs.ok_or("a rule has no cost")?)
    }
}

impl Drop for Peer {
    fn drop(&mut self) {
        // Waiting closes its input first, which ends it.
        let _ = self.process.wait();
    }
}
