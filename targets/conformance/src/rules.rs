//! Runs every rule, with its constants at their limits.

use crate::Failure;
use crate::cases::{self, Case};
use crate::patterns::Patterns;
use crate::port::Port;
use crate::programs::Program;
use burg_backend::Options;
use fastrand::Rng;

/// How many cases are drawn from each rule's pattern in one round.
const DRAWS: usize = 12;
/// How many rounds a rule gets to be chosen.
const ROUNDS: usize = 30;

/// Returns how many cases ran.
pub(crate) fn check(port: &mut Port<'_>, grammar: &Patterns) -> Result<usize, Failure> {
    // As it stands, a case reaches the rules that it was written for.
    let mut plain = Options::default();
    (plain.simplifying, plain.hoisting) = (false, false);
    let mut tally = Tally { uses: vec![0; grammar.rules.len()], cases: 0 };

    let by_operator = cases::all(port.layout, &port.types, &grammar.limits());
    tally.run(port, &by_operator, &plain)?;
    let divisions: Vec<_> = by_operator
        .iter()
        .filter(|case| case.text.contains("(Div") || case.text.contains("(Rem"))
        .cloned()
        .collect();
    tally.run(port, &divisions, &Options::default())?;
    let mut shared = plain.clone();
    shared.pic = true;
    let symbols: Vec<_> = by_operator
        .iter()
        .filter(|case| case.text.starts_with("()") && case.text.contains("Symbol"))
        .cloned()
        .collect();
    tally.run(port, &symbols, &shared)?;
    tally.traps(port, &plain)?;

    let mut rng = Rng::with_seed(0);
    for round in 0..ROUNDS {
        let wanted = (0..grammar.rules.len()).filter(|&rule| round == 0 || tally.uses[rule] == 0);
        let draws = wanted.flat_map(|rule| std::iter::repeat_n(rule, DRAWS));
        let drawn: Vec<Case> = draws
            .filter_map(|rule| grammar.draw(rule, port.layout, &port.types, &mut rng))
            .collect();
        tally.run(port, &drawn, &plain)?;
    }
    // An extension may hide a rule of its base, which then runs with the later rules switched off.
    for rule in 0..grammar.rules.len() {
        for _ in 0..DRAWS {
            let case = grammar.draw(rule, port.layout, &port.types, &mut rng);
            if let Some(case) = case.filter(|_| tally.uses[rule] == 0) {
                tally.uncover(port, rule, case, &plain)?;
            }
        }
    }
    let unused: Vec<&str> = grammar
        .rules
        .iter()
        .zip(tally.uses)
        .filter(|&(_, uses)| uses == 0)
        .map(|(rule, _)| &**rule)
        .collect();
    if unused.is_empty() {
        return Ok(tally.cases);
    }
    Err(Failure(format!(
        "no case got these rules chosen; a cheaper rule may hide them, or the builder may fold their patterns away:\n  {}",
        unused.join("\n  ")
    )))
}

struct Tally {
    /// How often each rule was used in a function that ran.
    uses: Vec<u64>,
    cases: usize,
}

impl Tally {
    fn run(
        &mut self,
        port: &mut Port<'_>,
        cases: &[Case],
        options: &Options,
    ) -> Result<(), Failure> {
        // A case that has no call would count for its rules, without having run.
        let trial = cases::program(port.layout, cases);
        let called: std::collections::BTreeSet<&str> =
            trial.calls.iter().map(|(name, _)| &**name).collect();
        let running =
            cases.iter().enumerate().filter(|(at, _)| called.contains(&*format!("f{at}")));
        let running: Vec<&Case> = running.map(|(_, case)| case).collect();
        if running.is_empty() {
            return Ok(());
        }
        let program = if running.len() == cases.len() {
            trial
        } else {
            cases::program(port.layout, running.iter().copied())
        };
        port.judge(&program, options)?;
        self.count(port, &program, options)?;
        self.cases += running.len();
        Ok(())
    }

    /// Runs a case without the rules after this one that it would use.
    fn uncover(
        &mut self,
        port: &mut Port<'_>,
        rule: usize,
        case: Case,
        options: &Options,
    ) -> Result<(), Failure> {
        let (module, mut options) = (cases::program(port.layout, [&case]).module, options.clone());
        let uses = port.statistics(&module, &options)?.rules;
        options.disabled_rules.extend((rule + 1..uses.len()).rev().find(|&later| uses[later] > 0));
        if port.statistics(&module, &options).is_ok_and(|without| without.rules[rule] > 0) {
            self.run(port, &[case], &options)?;
        }
        Ok(())
    }

    fn count(
        &mut self,
        port: &mut Port<'_>,
        program: &Program,
        options: &Options,
    ) -> Result<(), Failure> {
        let more = port.statistics(&program.module, options)?.rules;
        self.uses.iter_mut().zip(more).for_each(|(uses, more)| *uses += more);
        Ok(())
    }

    /// A trap ends the process, so each has a program of its own.
    fn traps(&mut self, port: &mut Port<'_>, options: &Options) -> Result<(), Failure> {
        let divisions = ["Div", "DivU", "Rem", "RemU"].into_iter().flat_map(|name| {
            [
                format!("Set(x, {name}(7, x)) ReturnVoid()"),
                format!("SetI64(y, {name}I64(7, y)) ReturnVoid()"),
            ]
        });
        for body in divisions.chain(["Trap()".into()]) {
            let module = port.parse(&format!("function f(x: i32, y: i64) {{ {body} }}"));
            let program =
                Program { module, calls: vec![("f".into(), vec![0.into(), 0_i64.into()])] };
            if !port.run(&port.runner.clone(), &program, options)?.trapped {
                return Err(Failure(format!(
                    "`{body}` must trap if x and y are 0, with SIGILL, SIGTRAP or SIGFPE"
                )));
            }
            self.count(port, &program, options)?;
            self.cases += 1;
        }
        Ok(())
    }
}
