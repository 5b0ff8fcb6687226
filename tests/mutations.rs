//! Mutated and random input never makes a reader or a check panic or hang.

use burg_grammar::{Forests, Grammar, Options};
use burg_testkit::cases;
use burg_testkit::grammars::RandomGrammar;
use fastrand::Rng;

const RUST: &str = "#[require(dag_optimal, complete, rtg)] #[extensible(more)]
    pub Toy<Op, 'a, C: Fn() -> u8>(asm: &mut Asm<'a>) -> Error where C: Copy; use crate::x;
    operators { Num[i8] -> v; Var -> v; #[commutative] Add(v, v) -> v; Sub(v, v) -> v; Put[u64](v); }
    start stmt; #[register] reg: Reg; #[memory] mem; imm: i8;
    family Alu { Add => 1, Sub => 2 } never Alu(Num(0), _);
    stmt = Put(1.., reg) [1]; n @ mem = reg [1]; reg = mem [1] => 0; reg = Var [0] => { 0 }
    #[clobbers(reg)] reg = op @ Alu(a: reg, mem) [2] => asm.op(op, a)?;
    #[commutative] reg = (Add | Sub)(a: reg, k: imm) [1] => a; reg = Num(k) [3] if k > 0 => 0;
    imm = Num(k @ -8..8 | i8::MAX) [0] => k;";

const CONSTRUCTS: &str = "#[cfg(all())] #[allow(dead_code)] Toy<Op>(asm: &mut dyn Asm); costs speed, size;
    enum Ty { A, B } extern enum Cond { Eq, Ne } family Any { Ty::A, Ty::B } const K: u32 = 1 << 2;
    operators { Num<ty: Ty>[i8] -> ty; Cmp<c: Cond, ty: Ty>(ty, ty) -> Ty::A; Call[&Sig](Ty..);
        Two(Ty::A) -> (Low: Ty::A, High: Ty::B); }
    node Handle<'_>; start stmt; reg: u8; pair;
    reg = Op::Num(Any, k @ 0..K) [K - 1, 2] => k; reg = Num [3] => return Ok(0);
    reg = Cmp(Cond::Eq | Cond::Ne, t, a: reg, a) as n [1] if n.is(|a| a, t) => a;
    reg = Cmp(reg, #[one_use] Low(pair)) [2] => 0; pair = Two(reg) [1]; reg = (Low | High)(pair) [0] => 0;
    #[cfg(unix)] stmt = Call(s, all: reg..) [1] => { asm.call(s, all) }";

const CLASSIC: &str = "%{\nint x;\n%}\n%start s\n%term A=1 B='+' /* c */ C\n%%\n\
    s: A(r, B(r)) = 1 (2, 3);\nr: C = 2;\nr: B(r) \"neg %0\\n\" 1\nr: B(C) \"x\" f(a)\n%%\nrest";

const FOREST: &str = "0 C 5\n1 B - 0\n2 A - 0 1\nroots 2\n# note\n0 C -\nroots 0\n";

/// Words, and single other characters.
fn pieces(text: &str) -> Vec<&str> {
    let is_word = |byte: &u8| byte.is_ascii_alphanumeric() || *byte == b'_';
    let pieces = text.as_bytes().chunk_by(|a, b| is_word(a) && is_word(b));
    pieces.map(|piece| std::str::from_utf8(piece).unwrap()).collect()
}

/// Brackets mostly stay, since rustc would not pass on a stream in which they do not match.
fn mutate(rng: &mut Rng, text: &str) -> String {
    let (mut mutated, pool) = (pieces(text), pieces(text));
    let odd = [
        "é",
        "\u{202e}",
        "99999999999999999999999",
        "4294967295",
        "r#fn",
        "_",
        "()",
        "[]",
        "{}",
        "$",
        "\0",
    ];
    let is_fixed = |piece: &str| "()[]{}".contains(piece);
    for _ in 0..if rng.u8(..10) == 0 { 200 } else { rng.usize(1..4) } {
        let at = rng.usize(..mutated.len());
        let other = if rng.u8(..8) == 0 {
            odd[rng.usize(..odd.len())]
        } else {
            pool[rng.usize(..pool.len())]
        };
        let is_alike =
            other.starts_with(char::is_alphabetic) == mutated[at].starts_with(char::is_alphabetic);
        match rng.u8(..4) {
            _ if (is_fixed(mutated[at]) || (other.len() == 1 && is_fixed(other)))
                && rng.u8(..50) > 0 => {}
            0 => mutated[at] = "",
            1 => mutated.insert(at, other),
            _ if is_alike => mutated[at] = other,
            _ => {}
        }
    }
    mutated.concat()
}

fn survive(seed: u64, text: &str, read: impl Fn() -> bool + std::panic::UnwindSafe) -> u64 {
    u64::from(std::panic::catch_unwind(read).unwrap_or_else(|_| panic!("seed {seed}:\n{text}")))
}

fn mutated_grammars(original: impl Fn(&mut Rng) -> String) {
    let mut accepted = 0;
    for seed in 0..cases(400) {
        let rng = &mut Rng::with_seed(seed);
        let text = original(rng);
        let text = mutate(rng, &text);
        accepted += survive(seed, &text, || {
            let grammar = Grammar::parse(&text);
            let lines = text.lines().count() + 1;
            assert!(grammar.diagnostics.iter().all(|it| it.place.line() <= lines));
            if grammar.is_well_formed {
                let _ = (grammar.normal_form(), grammar.rtg_dot());
                if let Some(rust) = burg_grammar::import(&text, "x", &Options::default()) {
                    assert!(!Grammar::parse(&rust).has_errors(), "{rust}");
                }
            }
            grammar.is_well_formed
        });
    }
    assert!((cases(400) / 20..cases(400) * 19 / 20).contains(&accepted), "{accepted} accepted");
}

#[test]
fn mutated_macros() {
    mutated_grammars(|_| RUST.to_owned());
}

#[test]
fn mutated_constructs() {
    mutated_grammars(|_| CONSTRUCTS.to_owned());
}

#[test]
fn mutated_random_grammars() {
    mutated_grammars(|rng| RandomGrammar::new(rng).text());
}

#[test]
fn mutated_burg_files() {
    mutated_grammars(|_| CLASSIC.to_owned());
}

#[test]
fn mutated_forests() {
    let (grammar, mut accepted) = (Grammar::parse(CLASSIC), 0);
    let operators: Vec<_> = grammar.ops().collect();
    for seed in 0..cases(400) {
        let text = mutate(&mut Rng::with_seed(seed), FOREST);
        accepted += survive(seed, &text, || {
            let mut forests = Forests::new(&text, operators.iter().copied());
            std::iter::from_fn(|| forests.read().map(|it| it.map(drop)).transpose())
                .all(|it| it.is_ok())
        });
    }
    assert!((1..cases(400)).contains(&accepted));
}
