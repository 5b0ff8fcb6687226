//! Writes seeded random grammars as calls of `grammar!`, with a test for each.
//! `$BURG_GRAMMARS` sets how many.

#[allow(dead_code, unreachable_pub, reason = "the tests use the rest")]
#[path = "../kit/src/conditions.rs"]
mod conditions;
#[allow(dead_code, unreachable_pub, reason = "the tests use the rest")]
#[path = "../kit/src/grammars.rs"]
mod grammars;

mod expressions;

use fastrand::Rng;
use grammars::{OPERATORS, Pattern, RandomGrammar, Rule};
use std::{env, error::Error, fs, path::Path};

const ALLOWED: &str = "incomplete, not_dag_optimal, never_chosen, folded_cost, \
                       dynamic_programming, duplicate, unreachable";

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-env-changed=BURG_GRAMMARS");
    let count = env::var("BURG_GRAMMARS").map_or(Ok(48), |count| count.parse())?;
    let modules: String = (0..count).map(module).collect();
    let folder = env::var("OUT_DIR")?;
    fs::write(
        Path::new(&folder).join("expressions.rs"),
        String::from_iter((0..count / 2).map(expressions::module)),
    )?;
    Ok(fs::write(Path::new(&folder).join("grammars.rs"), modules)?)
}

fn module(seed: u64) -> String {
    let grammar = RandomGrammar::new(&mut Rng::with_seed(seed));
    // Every node carries a number, so that guards can tell nodes apart.
    let mut text = grammar.operators_text(|_| true);
    text.extend((0..grammar.nonterminals).map(|id| format!("n{id}: u64;\n")));
    text.extend(grammar.nevers.iter().map(|never| format!("never {};\n", never.text())));
    text.extend(grammar.rules.iter().enumerate().map(|(index, it)| rule(index, it)));
    let operators = OPERATORS[..grammar.operators].iter().map(|op| format!("Op::{},", op.0));
    let goals = (0..grammar.nonterminals).map(|id| format!("RandomGoal::N{id},"));
    let values = (0..grammar.nonterminals).map(|id| format!("RandomValue::N{id}(value)"));
    format!(
        "mod seed_{seed} {{
            burg::grammar! {{
                #[allow({ALLOWED})]
                Random<Op>(log: &mut crate::Log) -> crate::Refused;
                start n0;
                {text}
            }}

            #[test]
            fn select_agrees_with_the_tables() {{
                let number = |value: &RandomValue| match *value {{ {} => value }};
                crate::compare::<Random>({seed}, &[{}], &[{}], number);
            }}
        }}\n",
        values.collect::<Vec<_>>().join(" | "),
        operators.collect::<String>(),
        goals.collect::<String>(),
    )
}

/// Its action records its operands and its place. Some guards read the context, and some do not.
fn rule(index: usize, rule: &Rule) -> String {
    let mut names = Vec::new();
    let pattern = bind(&rule.pattern, &mut names);
    let root = if let Pattern::Node(..) = rule.pattern { "k0" } else { "-1" };
    let guard = match rule.guard {
        Some(name) if name % 3 == 0 => format!("if log.holds({index}, {root})"),
        Some(_) => format!("if crate::holds({index}, {root})"),
        None => String::new(),
    };
    let attribute = if rule.commutative { "#[commutative]" } else { "" };
    let Rule { nonterminal, cost, .. } = rule;
    let operands: String = names.iter().map(|name| format!("{name} as u64, ")).collect();
    format!(
        "{attribute} place @ n{nonterminal} = {pattern} [{cost}] {guard} \
         => log.act({index}, place, &[{operands}])?;\n"
    )
}

/// The pattern with a name for each payload, and for two in three nonterminals.
fn bind(pattern: &Pattern, names: &mut Vec<String>) -> String {
    let number = names.len();
    match pattern {
        Pattern::Nonterminal(id) if (id + number) % 3 != 2 => {
            names.push(format!("v{number}"));
            format!("v{number}: n{id}")
        }
        Pattern::Node(operators, range, operands) => {
            names.push(format!("k{number}"));
            let operators: Vec<_> = operators.iter().map(|&op| OPERATORS[op].0).collect();
            let range = range.map_or(String::new(), |(low, high)| format!(" @ {low}..={high}"));
            let operands: String =
                operands.iter().map(|it| format!(", {}", bind(it, names))).collect();
            format!("({})(k{number}{range}{operands})", operators.join(" | "))
        }
        _ => pattern.text(),
    }
}
