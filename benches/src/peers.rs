//! Matchers that iburg or burg generates from the same grammar, each in a process of its own.

use burg::__private::{GraphInternals, Head};
use burg::{Dag, Graph, NodeId, Operator};
use std::collections::HashMap;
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
    /// By the number that the grammar gives a rule.
    rule_costs: HashMap<&'static str, u64>,
}

/// A grammar in burg's format, and trees to match with it.
#[derive(Debug)]
pub struct Task<'a, O> {
    /// Its text. Each term has a number, and each rule a line of its own with a number and a cost.
    pub grammar: &'static str,
    /// The trees.
    pub dag: &'a Dag<O>,
    /// Their roots.
    pub roots: &'a [NodeId],
    /// The name of an operator's term.
    pub name: fn(O) -> &'static str,
}

fn run(command: &mut Command) -> Result<Vec<u8>, Box<dyn Error>> {
    let output = command.output().map_err(|error| format!("{command:?}: {error}"))?;
    if !output.status.success() {
        return Err(format!("{command:?}: {}", String::from_utf8_lossy(&output.stderr)).into());
    }
    Ok(output.stdout)
}

/// The number and the cost of the rule on this line, if it has one.
fn rule_cost(line: &str) -> Option<(&str, u64)> {
    let (number, rest) = line.split_once("= ")?.1.split_once(" (")?;
    Some((number, rest.split_once(')')?.0.parse().ok()?))
}

impl Peer {
    /// Generates a matcher with this executable and these options, and builds it with `cc -O2`.
    pub fn start<O: Operator>(
        generator: &OsStr,
        options: &[&str],
        &Task { grammar, dag, roots, name }: &Task<O>,
    ) -> Result<Self, Box<dyn Error>> {
        let folder = tempfile::tempdir()?;
        let path = |name: &str| folder.path().join(name);
        fs::write(path("rules.brg"), grammar)?;
        fs::write(
            path("matcher.c"),
            run(Command::new(generator).args(options).arg(path("rules.brg")))?,
        )?;
        fs::write(path("driver.c"), include_str!("../peers.c"))?;
        let flags = ["-O2", "-std=gnu11", "-DNDEBUG", "-w", "driver.c", "-o", "driver"];
        run(Command::new("cc").args(flags).current_dir(folder.path()))?;

        let mut trees = format!("{} {}\n", dag.node_count(), roots.len());
        let numbers: HashMap<_, _> =
            grammar.split_whitespace().filter_map(|word| word.split_once('=')).collect();
        for node in dag.nodes() {
            let Head { op, left, right } = dag.head(node.index());
            let number = numbers.get(name(op)).ok_or("a term has no number")?;
            trees += &format!("{number} {left} {right}\n");
        }
        trees.extend(roots.iter().map(|root| format!("{root}\n")));
        let mut process =
            Command::new(path("driver")).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
        let answers = BufReader::new(process.stdout.take().ok_or("no output")?);
        let mut peer =
            Self { process, answers, rule_costs: grammar.lines().filter_map(rule_cost).collect() };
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
        let rules = self.ask("r")?;
        let costs: Option<u64> = rules.split_whitespace().map(|it| self.rule_costs.get(it)).sum();
        Ok(costs.ok_or("a rule has no cost")?)
    }
}

impl Drop for Peer {
    fn drop(&mut self) {
        // Waiting closes its input first, which ends it.
        let _ = self.process.wait();
    }
}
