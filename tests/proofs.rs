//! The checks on grammars whose answers are known, and on grammars at and past the limits.

use burg::{Dag, Graph, NodeId, Selector};
use burg_grammar::{DynamicOp, Grammar, Lint, Verdict};

/// Rules in burg's notation, `nonterminal: PATTERN cost`, between semicolons.
fn grammar(terms: &str, rules: &str) -> Grammar {
    let rule = |rule: &str| {
        let (rule, cost) = rule.rsplit_once(' ').unwrap();
        format!("{rule} = 0 ({cost});\n")
    };
    Grammar::parse(&format!(
        "%term {terms}\n%%\n{}",
        rules.split(';').map(rule).collect::<String>()
    ))
}

fn cost(grammar: &Grammar, nodes: &[(&str, &[u32])]) -> u64 {
    let mut dag = Dag::new();
    for (op, operands) in nodes {
        dag.push(grammar.op(op).unwrap(), &Vec::from_iter(operands.iter().copied().map(NodeId)))
            .unwrap();
    }
    let root = NodeId(nodes.len() as u32 - 1);
    grammar.with_selector(|selector| {
        selector.cover(&dag, &[root], &selector.context()).unwrap().cost()
    })
}

fn operators(grammar: &Grammar, dag: &Dag<DynamicOp>) -> String {
    Vec::from_iter(dag.nodes().map(|node| grammar.op_name(dag.op(node)))).join(" ")
}

fn first_error(text: &str) -> String {
    let grammar = Grammar::parse(text);
    assert!(grammar.has_errors());
    grammar.diagnostics[0].message.clone()
}

#[test]
fn ertls_example_is_optimal() {
    let ertl = grammar(
        "Reg Int Fetch Plus",
        "start: reg 0; reg: Reg 0; reg: Int 1; reg: Fetch(addr) 2; reg: Plus(reg,reg) 2;
         addr: reg 0; addr: Int 0; addr: Plus(reg,Int) 0",
    );
    assert_eq!((ertl.dag_optimal.holds(), ertl.complete.holds()), (Some(true), Some(true)));
    let sum = [("Reg", &[][..]), ("Int", &[]), ("Plus", &[0, 1]), ("Fetch", &[2])];
    assert_eq!(cost(&ertl, &[&sum[..], &[("Fetch", &[3])]].concat()), 4);
    assert_eq!(cost(&ertl, &[&sum[..], &[("Plus", &[2, 3])]].concat()), 7);
    assert!(ertl.normal_form().ends_with("addr = Plus(reg, #1) [0];\n#1 = Int [0];\n"));
}

const CONSTANTS: &str = "reg: cons 1; cons: Cons 0; reg: Reg 0; reg: Plus(reg,reg) 1;
                         reg: Plus(reg,cons) 1; reg: Plus(cons,reg) 1";

#[test]
fn two_constants_conflict_until_they_are_folded() {
    let open = grammar("Cons Reg Plus", CONSTANTS);
    let [conflict] = &open.conflicts[..] else { panic!("{:?}", open.conflicts) };
    assert_eq!(operators(&open, &conflict.dag), "Cons Cons Plus");
    assert_eq!((conflict.chosen.cost, conflict.best.cost, conflict.most_lost), (3, 2, Some(1)));
    assert_eq!(conflict.mend.as_deref(), Some("cons = Plus(cons, cons) [0]"));
    assert_eq!((open.dag_optimal.holds(), open.states()), (Some(false), Some(5)));

    let mended = grammar("Cons Reg Plus", &format!("{CONSTANTS}; cons: Plus(cons,cons) 0"));
    assert_eq!(mended.dag_optimal, Verdict::Proved(None));
}

const FUSED: &str =
    "reg: Reg 0; reg: Add(reg,reg) 1; reg: Mul(reg,reg) 3; reg: Add(reg,Mul(reg,reg))";

#[test]
fn a_shared_product_beats_multiply_and_add() {
    let fused = grammar("Reg Add Mul", &format!("{FUSED} 3"));
    let [conflict] = &fused.conflicts[..] else { panic!("{:?}", fused.conflicts) };
    assert_eq!(operators(&fused, &conflict.dag), "Reg Reg Reg Mul Add");
    assert_eq!((conflict.chosen.cost, conflict.best.cost, &conflict.mend), (6, 4, &None));
}

#[test]
fn ties_are_broken_so_that_the_proof_holds_and_it_says_so() {
    let tied = grammar("Reg Add Mul", &format!("{FUSED} 4"));
    assert!(matches!(&tied.dag_optimal, Verdict::Proved(Some(remark)) if remark.contains("ties")));
}

#[test]
fn one_bad_rule_gives_one_conflict_and_two_give_two() {
    let plain =
        "reg: Reg 0; reg: Mul(reg,reg) 3; any: reg 0; reg: Add(reg,reg) 1; reg: Add(Reg,reg) 0;
                 reg: Sub(reg,reg) 1";
    let conflicts =
        |more: &str| grammar("Reg Add Sub Mul", &format!("{plain}; {more}")).conflicts.len();
    assert_eq!(conflicts("reg: Add(reg,Mul(reg,reg)) 2"), 1);
    assert_eq!(conflicts("reg: Add(reg,Mul(reg,reg)) 2; reg: Sub(reg,Mul(reg,reg)) 2"), 2);
}

#[test]
fn a_loss_without_bound_is_found_even_with_huge_costs() {
    let twins = grammar(
        "Leaf Neg Use",
        "s: Use(a) 4000000000; s: Use(b) 4000000000; a: Leaf 0; b: Leaf 0; a: Neg(a) 1; b: Neg(b) 1",
    );
    assert_eq!(twins.conflicts[0].most_lost, None);
    assert_eq!(operators(&twins, &twins.conflicts[0].dag), "Leaf Neg Use");
}

#[test]
fn costs_that_drift_one_way_are_trimmed_and_proved() {
    let rules = "a: Leaf 0; b: Leaf 0; a: Neg(a) 1; b: Neg(b) 2";
    let refuted = grammar("Leaf Neg Use", &format!("s: Use(a) 9; s: Use(b) 1; {rules}"));
    let proved = grammar("Leaf Neg Use Drop", &format!("s: Use(a) 1; s: Drop(b) 1; {rules}"));
    assert!(refuted.is_trimmed() && proved.is_trimmed());
    assert_eq!([refuted, proved].map(|it| it.dag_optimal.holds()), [Some(false), Some(true)]);
}

#[test]
fn costs_that_drift_both_ways_are_named_and_still_get_a_counterexample() {
    let drifting = grammar(
        "Leaf Neg Not Use",
        "s: Use(a) 9; s: Use(b) 1; a: Leaf 0; b: Leaf 0; a: Neg(a) 1; b: Neg(b) 2; a: Not(a) 2; b: Not(b) 1",
    );
    let verdicts = [&drifting.complete, &drifting.dag_optimal].map(Verdict::holds);
    assert_eq!((drifting.states(), verdicts), (None, [Some(true), Some(false)]));
    let warning =
        drifting.diagnostics.iter().find(|it| it.lint == Some(Lint::DynamicProgramming)).unwrap();
    assert!(
        warning.message.contains("drift apart without bound") && warning.notes[0].contains("(t)`")
    );
    assert_eq!(cost(&drifting, &[("Leaf", &[]), ("Neg", &[0]), ("Use", &[1])]), 3);
}

#[test]
fn a_cost_expression_leaves_the_other_rules_open_to_a_counterexample() {
    let text =
        "G; start r; r = Get [0]; r = Const(k) [k.count_ones()]; r = Neg(r) [1]; r = Not(r) [2];";
    let undecided = Grammar::parse(text).dag_optimal;
    assert!(
        undecided.holds().is_none()
            && undecided.to_string().contains("inputs of any size that match no")
    );
    assert_eq!(
        Grammar::parse(&format!("{text} r = Neg(Not(r)) [2];")).dag_optimal.holds(),
        Some(false)
    );
    // Only the expression could make this one cheaper, and its value is not known.
    assert_eq!(Grammar::parse(&format!("{text} r = Neg(Const) [2];")).dag_optimal.holds(), None);
}

#[test]
fn a_gap_that_closes_late_is_not_called_divergent() {
    let rules =
        "s: Use(a) 1; s: Use(b) 1; a: Leaf 0; b: Leaf 0; a: Neg(a) 1; b: Neg(b) 2; b: a 300";
    assert!(grammar("Leaf Neg Use", rules).states().is_some());
}

#[test]
fn a_thousand_rules_and_wide_tables_work() {
    // Each of 300 nonterminals has its own class, column and cost, so no table can stay narrow.
    let rule = |n| format!("n{n}: L{n} 1; s: Two(n{n},any) {n}; any: n{n} 0; n{n}: Top 2");
    let terms: String = (0..300).map(|n| format!(" L{n}")).collect();
    let wide = grammar(
        &format!("Two Top{terms}"),
        &Vec::from_iter((0..300).map(rule)).join(";").replacen(
            "n0: L0 1; s: Two(n0,any) 0",
            "s: Two(n0,any) 0; n0: L0 1",
            1,
        ),
    );
    assert!(wide.model.rules.len() == 1200 && wide.states().is_some(), "{}", wide.dag_optimal);
    assert_eq!(cost(&wide, &[("L299", &[]), ("L7", &[]), ("Two", &[0, 1])]), 301);
    assert_eq!(cost(&wide, &[("Top", &[]), ("L7", &[]), ("Two", &[0, 1])]), 3);
}

#[test]
fn many_alike_guards_stay_on_the_tables() {
    let rules: String =
        (0..40).map(|k| format!("reg = Mul(reg, Const(k)) [1] if k == {k};")).collect();
    let guarded =
        Grammar::parse(&format!("G; start reg; reg = Const [1]; reg = Mul(reg, reg) [4]; {rules}"));
    assert_eq!(guarded.dag_optimal.holds(), Some(true));
}

#[test]
fn each_limit_is_named_when_it_is_passed() {
    let rules = |rules: String| format!("G; start reg; reg = Const [1]; {rules}");
    let nest =
        |depth: usize| format!("reg = {}reg{} [1];", "Neg(".repeat(depth), ")".repeat(depth));
    assert!(!Grammar::parse(&rules(nest(31))).has_errors());
    let wide = |arity| {
        format!("G; operators {{ L -> v; W({}) -> v; }} start r; r = L [0];", "v, ".repeat(arity))
    };
    let ranges: String = (0..300).map(|k| format!("{} | ", 2 * k)).collect();
    let nevers: String = (0..200).map(|k| format!("never Neg(Const({k}));")).collect();
    for (text, limit) in [
        (rules(nest(200)), "32 levels"),
        (rules(nest(100_000)), "32 levels"),
        (rules("reg = Get [0];".repeat(5000)), "4096 rules"),
        (rules(format!("reg = Const({ranges} 1) [0];")), "256 ranges"),
        (rules(nevers), "128 nested parts"),
        (wide(65), "64 operands"),
        (
            format!("%term A\n%%\nr: {}r{} = 1;", "A(".repeat(100_000), ")".repeat(100_000)),
            "32 levels",
        ),
    ] {
        assert!(first_error(&text).ends_with(&format!("the limit of {limit}")), "{limit}");
    }
}

#[test]
fn too_many_states_leave_a_requirement_unproved() {
    let rules =
        (0..14).map(|n| format!("n{n}; n{n} = Const(k) [0] if bit(k, {n}); reg = Neg(n{n}) [1];"));
    let text = format!("#[require(dag_optimal)] G; start reg; {}", rules.collect::<String>());
    let message = "cannot prove `dag_optimal`: the automaton passes the limit of 8192 states";
    assert_eq!(first_error(&text), message);
    let warned = Grammar::parse(&text.replace("#[require(dag_optimal)]", ""));
    assert!(!warned.has_errors() && warned.diagnostics[0].lint == Some(Lint::DynamicProgramming));
}

#[test]
fn a_sort_that_no_statement_contains_still_needs_rules() {
    let text =
        "G; operators { Int -> int; Print(int); Float -> float; Sum(float, float) -> float; }
                start stmt; reg; freg; reg = Int [1]; stmt = Print(reg) [1]; freg = Float [1];";
    let reason = "`Sum(Float, Float)` has no cover";
    assert_eq!(Grammar::parse(text).complete, Verdict::Refuted(reason.to_owned()));
    let mended = Grammar::parse(&format!("{text} freg = Sum(freg, freg) [1];"));
    assert_eq!(mended.complete, Verdict::Proved(None));
}

#[test]
fn of_two_equally_small_counterexamples_the_one_without_guards_is_shown() {
    let fused = Grammar::parse(
        "G; start reg; reg = Const [1]; reg = Get [0]; reg = Add(reg, reg) [1];
         reg = Mul(reg, reg) [3]; reg = Mul(reg, Const(k)) [1] if k == 2;
         reg = Add(reg, Mul(reg, reg)) [3];",
    );
    assert_eq!(fused.conflicts[0].guards, []);
}

#[test]
fn a_rule_that_conflicts_with_itself_is_shown_in_both_orders() {
    let message = first_error(
        "#[require(dag_optimal)] G; start reg; imm; imm = Const [0]; reg = imm [1];
         #[commutative] reg = Add(reg, imm) [1];",
    );
    assert!(message.contains("as `Add(reg, imm)`") && message.contains("as `Add(imm, reg)`"));
}

#[test]
fn guards_that_read_different_payloads_are_no_duplicates() {
    let repeats = |second: &str| {
        let rules = format!("r = Sub(Const(a), Const(b)) [1] if a > b; r = {second} [1] if a > b;");
        let found = Grammar::parse(&format!("G; start r; {rules}")).diagnostics;
        found.iter().any(|it| it.lint == Some(Lint::Duplicate))
    };
    assert!(repeats("Sub(Const(a), Const(b))") && !repeats("Sub(Const(b), Const(a))"));
}

/// A machine whose arithmetic can read and write memory, with `mark` before all that is folded.
fn memory_operands(mark: &str) -> Grammar {
    let mut text = String::from(
        "Cisc; operators { Reg -> v; Load(v) -> v; Store(v, v); Add(v, v) -> v; Sub(v, v) -> v; And(v, v) -> v; }
         start stmt; reg;
         reg = Reg [0]; reg = Load(reg) [3]; stmt = reg [0]; stmt = Store(reg, reg) [3];",
    );
    for op in ["Add", "Sub", "And"] {
        text += &format!(
            "reg = {op}(reg, reg) [1]; reg = {op}(reg, {mark} Load(reg)) [3];
             stmt = Store(at: reg, {mark} {op}({mark} Load(at), reg)) [5];"
        );
    }
    Grammar::parse(&text)
}

#[test]
fn rules_that_fold_the_same_operator_get_one_message_whose_remedy_gives_a_proof() {
    let plain = memory_operands("");
    let [message] = &plain.diagnostics[..] else { panic!("{:#?}", plain.diagnostics) };
    let help = message.help.as_deref().unwrap();
    assert!(
        help.contains("#[one_use] Load(reg))`, and likewise in 5 more rules; that was checked"),
        "{help}"
    );
    let marked = memory_operands("#[one_use]");
    assert_eq!((marked.dag_optimal.holds(), marked.diagnostics.len()), (Some(true), 0));
}

#[test]
fn one_use_does_not_hide_a_user_that_is_wanted_in_two_ways() {
    let grammar = Grammar::parse(
        "Twice; operators { Reg -> v; Load(v) -> v; Add(v, v) -> v; } start reg; addr;
         reg = Reg [0]; reg = Load(addr) [3]; addr = reg [0]; addr = Add(reg, reg) [0];
         reg = Add(reg, reg) [1]; reg = Add(reg, #[one_use] Load(addr)) [3];",
    );
    let costs = Vec::from_iter(grammar.conflicts.iter().map(|it| (it.chosen.cost, it.best.cost)));
    assert!(costs.contains(&(6, 3)), "{costs:?}: {}", grammar.dag_optimal);
}

#[test]
fn a_rule_that_no_lack_of_registers_can_help_is_reported() {
    let is_reported = |cost: u32, spills: &str| {
        let grammar = Grammar::parse(&format!(
            "Few; operators {{ Num -> v; Add(v, v) -> v; }} start reg; #[registers] reg; {spills}
             reg = Num [1]; reg = Add(reg, reg) [1]; reg = Add(reg, Num) [{cost}];"
        ));
        grammar.diagnostics.iter().any(|it| it.message.contains("never chosen"))
    };
    let spills = "#[memory] mem; n @ mem = reg [1]; reg = mem [1];";
    assert_eq!(
        [is_reported(9, ""), is_reported(9, spills), is_reported(3, spills)],
        [true, true, false]
    );
}

#[test]
fn a_required_completeness_lists_all_that_is_left_to_do() {
    let grammar = Grammar::parse(
        "#[require(complete)] Port; start reg; reg = Const(0..) [1]; reg = Get [0]; reg = Neg(Get) [1];",
    );
    let notes = grammar.diagnostics[0].notes.join("\n");
    for op in burg::ir::Op::ALL {
        assert_eq!(
            notes.contains(&format!("`{}`", op.name())),
            op.name() != "Get" && op.version() == 1,
            "{op:?}"
        );
    }
}

#[test]
fn a_grammar_answers_for_a_later_operator_if_it_mentions_it_or_asks_for_all() {
    let is_complete = |attribute: &str, items: &str| {
        let leaves =
            "Const | ConstI16 | ConstF32 | ConstF64 | GetI16 | GetF32 | GetF64 | Symbol | Slot";
        let statements = "Call | Jump | ReturnVoid | Trap";
        let unary = burg::ir::Op::ALL
            .iter()
            .filter(|op| op.version() == 1 && !op.operand_types().is_empty());
        let nevers: String = unary.map(|op| format!("never {};", op.name())).collect();
        let grammar = Grammar::parse(&format!(
            "#[require(complete)] {attribute} Port; start reg; reg = Get [0]; {items} {nevers}
             never ({leaves} | SymbolWord | SlotWord); never ({statements});"
        ));
        !grammar.diagnostics.iter().any(|it| it.message.contains("incomplete"))
    };
    assert!(is_complete("", ""));
    assert!(is_complete("", "reg = Clz(reg) [1];"));
    assert!(!is_complete("", "reg = Clz(Get) [1];"));
    assert!(!is_complete("", "never Clz; reg = Clz(Get) [1];"));
    assert!(!is_complete("#[ir(2)]", ""));
    // A name that the grammar declares hides the operator, unless that is written with its type.
    assert!(is_complete("", "family Clz { Get } other; other = Clz [0]; reg = other [1];"));
    assert!(!is_complete("", "family Clz { Get } reg = Op::Clz(Get) [1];"));
}

#[test]
fn rust_that_nests_too_deeply_is_refused_and_long_rust_is_not() {
    let is_refused = |action: String| {
        let grammar =
            Grammar::parse(&format!("Deep; start reg; reg = Const [1] if {action} => {action};"));
        grammar.diagnostics.iter().any(|it| it.message.contains("128 levels of nesting"))
    };
    let nests = [
        ("(", ")"),
        ("!", ""),
        ("|a, b| ", ""),
        ("|| ", ""),
        ("x = ", ""),
        ("return ", ""),
        ("x as A<B, ", ">"),
        ("x.f() + ", ""),
        ("&", ""),
        (".. ", ""),
        ("if x { ", "}"),
    ];
    for (open, close) in nests {
        let nested = |levels: usize| format!("{}x{}", open.repeat(levels), close.repeat(levels));
        assert!(is_refused(nested(20_000)) && !is_refused(nested(30)), "{open}");
        // Whatever the limit lets through fits the stack.
        (100..130).chain([500, 670]).for_each(|levels| _ = is_refused(nested(levels)));
    }
    assert!(!is_refused(format!("{{ {} }}", "x = -y; if a < b { f(); } ".repeat(2000))));
}

#[test]
fn too_many_kinds_of_list_are_refused() {
    let variants: String = (0..2000).map(|number| format!("V{number},")).collect();
    let lists = (0..9)
        .map(|number| format!("Leaf{number} -> s{number}; Call{number}((Ty | s{number})..);"));
    let operators: String = lists.collect();
    let text = format!(
        "G; enum Ty {{ {variants} }} operators {{ Num<ty: Ty> -> ty; {operators} }} start r; r = Num [0];"
    );
    assert_eq!(
        first_error(&text),
        "this passes the limit of 16384 operators, counting those of lists"
    );
}
