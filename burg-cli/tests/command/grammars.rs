use crate::{GCD, burg, burg_with};
use serde_json::{Value, json};

fn check(line: &str) -> Value {
    serde_json::from_str(&burg(&format!("check --json {line}")).done()).unwrap()
}

#[test]
fn check_prints_verdicts_and_the_conflict_as_json() {
    let found = check("numbered.brg");
    let verdicts = ["rules", "complete", "dag_optimal", "rtg"].map(|field| found[field].clone());
    assert_eq!(verdicts, [json!(11), json!(true), json!(false), json!(null)]);
    assert_eq!(found["reasons"]["rtg"], "no nonterminal is marked `#[register]`");
    let conflict = &found["conflicts"][0];
    let leaf = json!(["NUM", []]);
    assert_eq!(conflict["nodes"], json!([leaf, leaf, leaf, ["TIMES", [1, 2]], ["PLUS", [0, 3]]]));
    assert_eq!(conflict["goals"], json!([[4, "reg"], [0, "reg"], [3, "reg"]]));
    assert_eq!((&conflict["chosen_cost"], &conflict["best_cost"]), (&json!(9), &json!(7)));
    assert_eq!(found["diagnostics"][0]["lint"], "duplicate");
}

#[test]
fn a_missed_requirement_is_status_1_and_shows_the_source_line() {
    let text = "#[require(complete)] G;\nstart reg;\nreg = Const [1];";
    let run = burg_with("check - --json", text);
    assert!(run.status == 1 && run.out.contains("\"complete\":false"));
    assert!(run.err.contains("<stdin>:1:11") && run.err.contains("1 | #[require(complete)] G;"));
    burg_with("check -", "G; start reg; reg = Cnost [1];").fails(1, &["did you mean `Const`?"]);
}

#[test]
fn cover_prices_trees_dags_and_best_covers() {
    let costs = |flags| burg(&format!("cover numbered.brg forests.dag {flags}")).done();
    assert_eq!([costs("--trees"), costs(""), costs("--exact")], ["8\n3\n", "8\n3\n", "6\n3\n"]);
    assert!(costs("--coverage").ends_with("8 of 11 rules used\n"));
    let starved = burg("cover numbered.brg forests.dag --exact --budget 1");
    assert!(starved.out == "8\n3\n" && starved.err.contains("forest 1 is not proved optimal"));
}

#[test]
fn a_bad_forest_names_its_line_and_leaves_no_output() {
    for (bad, cause) in [
        ("0 type -\nroots 0", "node 0 (`type`) has no cover as `stmt`"),
        ("0 NUMB 1", "did you mean `NUM`?"),
        ("0 LOAD -", "takes 1 operand, not 0"),
        ("0 LOAD - 0", "an earlier node"),
        ("7 NUM 1", "expected `0`"),
        ("0 NUM x", "the node's value"),
        ("0 NUM 1", "has no roots"),
    ] {
        let text = format!("0 NUM 1\n1 STORE - 0 0\nroots 1\n{bad}");
        burg_with("cover numbered.brg -", text).fails(1, &["<stdin>:4:", cause]);
    }
}

#[test]
fn every_cost_in_c_is_kept_and_those_that_are_guessed_are_named() {
    let found = check("templates.md");
    let facts = ["rules", "dropped_rules", "labeller"].map(|field| found[field].clone());
    assert_eq!(facts, [json!(12), json!(0), json!("tables")]);
    let text = "reg = TIMES(reg, small) [2] if guard_weigh_a_2()";
    let assumption = json!({ "text": text, "line": 24, "cost": 2, "expression": "weigh(a) + 2" });
    assert_eq!(found["assumptions"], json!([assumption]));
    assert!(burg("check templates.md").done().contains("; assuming the cost of 1 rule)\n"));
    assert_eq!(burg("cover templates.md forests.dag").done(), "6\n3\n");
}

#[test]
fn a_flag_gives_all_costs_in_c_one_value() {
    assert_eq!(
        check("templates.md --expression-cost 9")["assumptions"].as_array().unwrap().len(),
        4
    );
    assert_eq!(burg("cover templates.md forests.dag --expression-cost 9").done(), "6\n5\n");
}

#[test]
fn a_rule_with_an_error_counts_as_dropped() {
    let run = burg_with("check - --json", "G; start reg; reg = Get [0]; reg = Cnost [1];");
    assert!(run.out.contains("\"dropped_rules\":1") && run.out.contains("\"labeller\":null"));
}

#[test]
fn the_names_of_lccs_operators_give_them_sorts() {
    assert_eq!(check("typed.md")["complete"], json!(true));
    assert_eq!(check("typed.md --no-sorts")["complete"], json!(false));
    let text = std::fs::read_to_string(crate::data("typed.md")).unwrap();
    let without_floats =
        burg_with("check -", text.replace("freg: INDIRF8(reg)", "freg: INDIRF8(ADDRLP4)"));
    assert!(without_floats.done().contains("INDIRF8(INDIRP4("));
    // A forest need not keep to sorts that its grammar never declared.
    let ill_typed = "0 CNSTI4 1\n1 ASGNI4 - 0 0\nroots 1";
    assert_eq!(burg_with("cover typed.md -", ill_typed).done(), "2\n");
}

#[test]
fn rules_can_be_separated_by_hashes_as_in_rafts() {
    let text = "%start r\n%term A B\n%%\nr: A\t#2# lit #asm-lit\nr: B(r) #13#\tun \\ (x;\t#\n%%\n: forth ;";
    let rust = burg_with("import -", text).done();
    assert!(rust.contains("r = A [2];     // lit #asm-lit\n    r = B(r) [13]; // un"), "{rust}");
}

#[test]
fn other_dialects_and_syntax_errors_are_named_with_their_line() {
    for (text, parts) in [
        ("%term A\n%%\nr: A { emit(); }", &["monoburg or OLIVE", ":3:6"][..]),
        ("#include <a.h>\n%%\n%termprefix E_\n", &["monoburg", "Jato", ":3:1"]),
        ("r: INT_ADD(r, r)\n13\nEMIT_INSTRUCTION\nEMIT(P(p));", &["Jikes RVM", ":3:1"]),
        ("OPTIONS\n\nREGISTERS\n\tr3 int;\nPATTERNS\n", &["ACK's mcg", ":3:1"]),
        ("%term A\n%declare<int> r<>;\n%%", &["`%declare` belongs to OLIVE", ":2:1"]),
        ("%term A of int | B\n%%", &["ML-Burg", ":1:16"]),
        ("%term A\n%%\nr: A = 1\nr: A( = 2;", &["expected `;`", "expected a term", ":4:7"]),
        ("%{\nint x;", &["this `%{` has no `%}`"]),
        ("%term A\n%%\nr: A(r) = 1;\nr: A = 2;", &["`A` takes 1 operand, not 0", ":4:4"]),
        ("fn main() {}", &["this file has no grammar"]),
    ] {
        burg_with("check -", text).fails(1, parts);
    }
}

#[test]
fn an_import_keeps_comments_and_costs_and_renames_what_rust_reserves() {
    for file in ["numbered.brg", "templates.md"] {
        let rust = burg(&format!("import {file}")).done();
        let forests =
            std::fs::read_to_string(crate::data("forests.dag")).unwrap().replace("type", "type2");
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join("g.rs"), &rust).unwrap();
        let imported = burg_with(&format!("cover {}/g.rs -", folder.path().display()), forests);
        assert_eq!(imported.done(), burg(&format!("cover {file} forests.dag")).done());
    }
    burg("import select.rs").fails(1, &["already holds a `grammar!`"]);
}

#[allow(deprecated, unreachable_pub)]
mod imported {
    include!("../data/numbered.rs");
    include!("../data/templates.rs");
    include!("../data/typed.rs");
}

#[test]
fn an_import_compiles_as_it_stands() {
    assert_eq!(burg("import numbered.brg").done(), include_str!("../data/numbered.rs"));
    assert_eq!(burg("import templates.md").done(), include_str!("../data/templates.rs"));
    assert_eq!(burg("import typed.md").done(), include_str!("../data/typed.rs"));
    assert_eq!(json!(imported::Numbered::STATES), check("numbered.brg")["states"]);
    assert_eq!(json!(imported::Templates::STATES), check("templates.md")["states"]);
}

#[test]
fn an_operand_of_several_sorts_takes_each_of_them_and_no_other() {
    use burg::Selector;
    use imported::{Typed, TypedOp};
    let store_through = |address| {
        let mut dag = burg::Dag::new();
        let operands = [address, TypedOp::CNSTI4].map(|leaf| dag.push(leaf, &[]).unwrap());
        let store = dag.push(TypedOp::ASGNI4, &operands).unwrap();
        let outcome = Typed::new().select(&dag, &[store], &mut ()).map(|done| done.cost());
        outcome.map_err(|error| error.to_string())
    };
    assert_eq!([TypedOp::ADDRLP4, TypedOp::VREGP].map(store_through), [Ok(3), Ok(1)]);
    assert!(
        store_through(TypedOp::CNSTI4)
            .unwrap_err()
            .contains("operand 1 of `ASGNI4` is `vreg | p4`")
    );
}

#[test]
fn explain_shows_lines_rivals_and_failures() {
    let run = burg(&format!("explain select.rs {GCD} --only gcd"));
    assert!(run.err.contains("rules that have one are left out (line 16)"), "{}", run.err);
    let text = run.done();
    assert!(
        text.contains("chosen  line 14   stmt = (BranchEq | BranchNe)(reg, reg) [1]"),
        "{text}"
    );
    assert!(
        text.contains(" is 0, outside 1..=9")
            && text.contains("the guard on line 16 does not hold")
    );
    assert!(
        burg(&format!("explain select.rs {GCD} --guards-hold")).done().contains("rival   line 14")
    );
    burg(&format!("explain select.rs {GCD} --only lcm")).fails(1, &["no forest or function `lcm`"]);
    burg(&format!("explain numbered.brg {GCD}")).fails(1, &["its own operators"]);
}

#[test]
#[ignore = "needs Graphviz"]
fn graphviz_draws_covers_and_counterexamples_with_the_users_text_intact() {
    let draw = |line: &str| {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, burg(line).done()).unwrap();
        let drawn =
            std::process::Command::new("dot").arg("-Tsvg").arg(file.path()).output().unwrap();
        assert!(drawn.status.success(), "{}", String::from_utf8_lossy(&drawn.stderr));
        String::from_utf8(drawn.stdout).unwrap()
    };
    let guard = r#"k == 0 &amp;&amp; &quot;\&quot;&quot; != &quot;\\&quot;"#;
    assert!(draw(&format!("explain select.rs {GCD} --dot --guards-hold")).contains(guard));
    let both = draw("explain numbered.brg --dot");
    assert!(
        both.contains("cover: cost 9, not proved optimal")
            && both.contains("cover: cost 7, optimal")
    );
}

#[test]
fn check_prints_the_normal_form_and_samples() {
    assert!(burg("check numbered.brg --normal-form").done().contains("reg = PLUS(reg, #2) [3];\n"));
    let samples = burg("check select.rs --samples").done();
    assert!(
        samples.contains("    BranchEq(Const(0), Const(9))\n")
            && samples.contains("if guards hold")
    );
}

#[test]
fn a_file_with_several_grammars_needs_a_name() {
    let text = "grammar! { A; start r; r = Get [0]; } burg::grammar! { pub B; start r; r = Get [0]; r = Const [0]; }";
    burg_with("check -", text).fails(1, &["several grammars: `A` and `B`", "--name"]);
    assert!(burg_with("check - --name B", text).done().starts_with("rules        2\n"));
}

#[test]
fn a_grammar_that_misses_its_requirement_can_still_be_explained() {
    let text = "grammar! { #[require(dag_optimal)] G; start r; r = Get [0]; r = Neg(r) [1];
                r = Not(r) [2]; r = Neg(Not(r)) [2]; }";
    assert_eq!(burg_with("check -", text).status, 1);
    let run = burg_with("explain -", text);
    assert!(run.err.contains("misses what it requires"), "{}", run.err);
    assert!(run.done().contains("conflict 1, the best cover"));
    burg_with("explain -", text.replace("Get", "Got")).fails(1, &["unknown operator `Got`"]);
}

#[test]
fn a_value_outside_its_payload_type_is_an_error() {
    burg_with("cover select.rs -", "0 Const 2147483648\nroots 0")
        .fails(1, &["`i32` payload", ":1:9"]);
}

#[test]
fn every_stage_from_rules_to_tables_is_printed_as_its_snapshot_shows() {
    let stages = burg("check stages.rs --stages").done();
    let path = crate::data("stages.txt");
    if std::env::var_os("BURG_BLESS").is_some() {
        std::fs::write(&path, &stages).unwrap();
    }
    assert_eq!(
        stages,
        std::fs::read_to_string(path).unwrap(),
        "BURG_BLESS=1 rewrites the snapshot"
    );
}

#[test]
fn a_comment_in_a_burg_file_may_speak_of_its_grammar() {
    let text = "/* What a grammar! */\n%term A\n%%\nr: A = 1;";
    assert!(burg_with("check -", text).done().starts_with("rules        1\n"));
}
