//! Writes one burg file as a `grammar!` without actions, as one with actions, and as ISLE rules.
//! The file is `risc.brg` beside the forests in `$CORPUS`, or else `load_store.brg`.
//! Also compiles `load_store.isle`, and writes the grammars that have no tables.

mod isle;
mod variants;

use burg_core::__private::NonterminalId;
use burg_grammar::model::{Model, Pattern};
use burg_grammar::{Grammar, Options};
use std::path::{Path, PathBuf};
use std::{env, error::Error, fs};

const ALLOWED: &str = "#[allow(incomplete, not_dag_optimal, never_chosen, folded_cost, duplicate, unreachable, dynamic_programming)]";

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-env-changed=CORPUS\ncargo::rustc-check-cfg=cfg(corpus)");
    let out = PathBuf::from(env::var("OUT_DIR")?);
    let mut path = Path::new("load_store.brg").canonicalize()?;
    if let Some(corpus) = env::var_os("CORPUS").filter(|corpus| !corpus.is_empty()) {
        // A relative path starts at the workspace.
        let given = Path::new("..").join(corpus);
        let given = given.canonicalize().map_err(|error| format!("$CORPUS: {error}"))?;
        let folder = given.parent().filter(|_| given.is_file()).unwrap_or(&given);
        println!("cargo::rustc-cfg=corpus\ncargo::rustc-env=CORPUS_PATH={}", given.display());
        path = folder.join("risc.brg");
        fs::write(out.join("cisc.rs"), import(&read(&folder.join("cisc.brg"))?, "Cisc")?)?;
    }
    let text = read(&path)?;
    println!("cargo::rustc-env=GRAMMAR_PATH={}", path.display());
    let model = Grammar::parse(&text).model;
    fs::write(out.join("risc.rs"), import(&text, "Risc")?)?;
    fs::write(out.join("acting.rs"), with_actions(&import(&text, "Acting")?, &model))?;
    fs::write(out.join("greedy.rs"), isle::matcher(&model, &out.join("greedy.isle"))?)?;
    println!("cargo::rerun-if-changed=load_store.isle");
    fs::write(out.join("load_store.rs"), isle::compile(Path::new("load_store.isle"))?)?;
    let drifting = variants::drifting(&model);
    fs::write(out.join("drifting.rs"), import(&drifting, "Drifting")?)?;
    fs::write(out.join("drifting.brg"), drifting)?;
    write_large_grammar(&out)
}

/// The lburg file in `$LARGE_GRAMMAR`, as it is and with every cost in C set to 1.
fn write_large_grammar(out: &Path) -> Result<(), Box<dyn Error>> {
    println!(
        "cargo::rerun-if-env-changed=LARGE_GRAMMAR\ncargo::rustc-check-cfg=cfg(large_grammar)"
    );
    let Some(path) = env::var_os("LARGE_GRAMMAR").filter(|path| !path.is_empty()) else {
        return Ok(());
    };
    println!("cargo::rustc-cfg=large_grammar");
    let text = read(&Path::new("..").join(path))?;
    let options = Options { expression_cost: Some(1), ..Options::default() };
    let plain = variants::plain(&Grammar::parse_with(&text, &options).model);
    fs::write(out.join("large.rs"), import(&plain, "Large")? + &import(&text, "Guarded")?)?;
    Ok(fs::write(out.join("large.brg"), plain)?)
}

fn read(path: &Path) -> Result<String, String> {
    println!("cargo::rerun-if-changed={}", path.display());
    fs::read_to_string(path).map_err(|error| format!("{}: {error}", path.display()))
}

fn import(text: &str, name: &str) -> Result<String, &'static str> {
    // The peers know no sorts, and random trees keep to none.
    let options = Options { without_sorts: true, ..Options::default() };
    let rust = burg_grammar::import(text, name, &options).ok_or("not a burg file")?;
    Ok(rust.replacen("    pub ", &format!("    {ALLOWED}\n    pub "), 1))
}

/// Each action records its rule and its operands' registers, and returns a new register.
fn with_actions(imported: &str, model: &Model) -> String {
    let declarations = imported.split_once("    start ").map_or("", |parts| parts.0);
    let mut rust = declarations.replacen("Op>;", "Op>(code: &mut Code);", 1);
    let name = |id: NonterminalId| &model.nonterminals[id].name.text;
    rust += &format!("start {};\n", name(model.start));
    rust.extend(model.nonterminals.iter().map(|it| format!("{}: u32;\n", it.name.text)));
    for (index, rule) in model.rules.iter().enumerate() {
        let mut leaves = Vec::new();
        let pattern = bind(model, &rule.orders[0], &mut leaves);
        let cost = &rule.text[rule.text.find('[').unwrap_or(0)..];
        let (result, leaves) = (name(rule.nonterminal), leaves.join(", "));
        rust += &format!("{result} = {pattern} {cost} => code.emit({index}, [{leaves}]);\n");
    }
    rust + "}\n"
}

fn bind(model: &Model, pattern: &Pattern, leaves: &mut Vec<String>) -> String {
    match pattern {
        Pattern::Node(node) => {
            let operands = Vec::from_iter(node.operands.iter().map(|it| bind(model, it, leaves)));
            let operator = &model.operators[node.operators[0]];
            format!("{}({})", operator.name.text, operands.join(", "))
        }
        Pattern::Nonterminal { nonterminal: id, .. } => {
            leaves.push(format!("v{}", leaves.len()));
            format!("v{}: {}", leaves.len() - 1, model.nonterminals[*id].name.text)
        }
        Pattern::Any => "_".to_owned(),
    }
}
