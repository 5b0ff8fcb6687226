//! Works the examples of Ershov, of Aho and Johnson, and of Ramanath and Solomon.
//!
//!     cargo run --example papers

use burg::layout::{Entry, Exit, FlowGraph};
use burg::registers::{Ershov, Form};
use burg::{Dag, NodeId, Selector};
use std::error::Error;
use std::fmt::Write;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

burg::grammar! {
    /// A two-address machine whose right operands may be in memory.
    TwoAddress<Symbol>(code: &mut Vec<String>);

    operators {
        Name[u8] -> word;
        Neg(word) -> word;
        Deref(word) -> word;
        Add(word, word) -> word;
        Sub(word, word) -> word;
        Mul(word, word) -> word;
        Div(word, word) -> word;
    }
    family Unary { Neg => "neg", Deref => "ind" }
    family Binary { Add => "add", Sub => "sub", Mul => "mul", Div => "div" }

    start reg;
    #[registers] reg: String;
    #[memory] mem: String;

    mem     = Name(letter)                [0] => char::from(letter).to_string();
    n @ reg = m: mem                      [1] => emit(code, "ld", format!("r{n}"), &m);
    n @ mem = r: reg                      [1] => emit(code, "st", format!("t{n}"), &r);
    reg     = op @ Unary(a: reg)          [1] => emit(code, op, a.clone(), &a);
    reg     = op @ Binary(a: reg, b: reg) [1] => emit(code, op, a, &b);
    reg     = op @ Binary(a: reg, b: mem) [1] => emit(code, op, a, &b);
}

fn emit(code: &mut Vec<String>, mnemonic: &str, to: String, from: &str) -> String {
    code.push(format!("{mnemonic:3} {to}, {from}"));
    to
}

/// Reads an expression whose binary operators bind at least as tightly as `level`.
fn parse(text: &mut &[u8], level: u8, dag: &mut Dag<Symbol>) -> Result<NodeId> {
    let mut left = match *text.split_off_first().ok_or("an operand is missing")? {
        b'(' => {
            let inner = parse(text, 0, dag)?;
            text.split_off_first();
            inner
        }
        sign @ (b'-' | b'*') => {
            let operand = parse(text, 2, dag)?;
            dag.push(if sign == b'-' { Symbol::Neg } else { Symbol::Deref }, &[operand])?
        }
        letter => dag.push_with(Symbol::Name, letter, &[])?,
    };
    loop {
        let (symbol, own_level) = match (text.first(), level) {
            (Some(b'+'), 0) => (Symbol::Add, 0),
            (Some(b'-'), 0) => (Symbol::Sub, 0),
            (Some(b'*'), ..=1) => (Symbol::Mul, 1),
            (Some(b'/'), ..=1) => (Symbol::Div, 1),
            _ => return Ok(left),
        };
        text.split_off_first();
        let right = parse(text, own_level + 1, dag)?;
        left = dag.push(symbol, &[left, right])?;
    }
}

fn ershov(out: &mut String) -> Result<()> {
    writeln!(out, "Ershov: instructions with r registers")?;
    writeln!(out, "{:26} number  r=2  r=3  r=2, storing wherever the number exceeds r", "")?;
    for text in [
        "(a-b)+e*(c+d)",
        "((a-b)+e*(c+d))+f",
        "a/(b+c)-d*(e+f)",
        "a+b*(c*(d+e))",
        "(-a+*p)*((b-*q)/(-c+*r))",
    ] {
        let mut dag = Dag::new();
        let root = parse(&mut text.as_bytes(), 0, &mut dag)?;
        let tree = Ershov::label(&dag, root, |_| Form::REGISTERS)?;
        let number = tree.number(root).ok_or("the root has a number")?;
        let (two, three) = (tree.code(2)?.instructions().len(), tree.code(3)?.instructions().len());
        let over = dag.nodes().filter(|&node| tree.number(node) > Some(2)).count();
        let eager = dag.nodes().len() + 2 * over;
        writeln!(out, "  {text:24} {number:6} {two:4} {three:4} {eager:4}")?;
    }
    Ok(())
}

fn aho_johnson(out: &mut String) -> Result<()> {
    writeln!(out, "\nAho and Johnson: cost vectors and code with 2 registers")?;
    let mut selector = TwoAddress::default();
    for text in ["(a-b)+c*(d/e)", "a/(b+c)-d*(e+f)"] {
        let (mut dag, mut code) = (Dag::new(), Vec::new());
        let root = parse(&mut text.as_bytes(), 0, &mut dag)?;
        let allocation = selector.cover(&dag, &[root], &code)?.allocate(2, &code)?;
        let costs: Vec<u64> = allocation.cost_vector(root).flatten().collect();
        allocation.reduce(&mut code)?;
        writeln!(out, "  {text}: c = {costs:?}\n      {}", code.join("\n      "))?;
    }
    Ok(())
}

/// H(n) in the order of its source: the tests B(n) to B(1), S(0), and then each S(i), followed
/// for odd i by the loop's test C(i). The last block returns.
fn h(n: u32) -> FlowGraph {
    let (b, s) = (|i: u32| n - i, |i: u32| n + i + i / 2);
    // Where control goes once H(i) is done: the nearest test of a loop around it, or the end.
    let after = |i: u32| (i + 1..=n).find(|j| j % 2 == 1).map_or(s(n) + 1 + n % 2, |j| s(j) + 1);
    let mut graph = FlowGraph::new();
    for i in (1..=n).rev() {
        graph.push(Exit::Branch(b(i) + 1, s(i)));
    }
    for i in 0..=n {
        if i % 2 == 1 {
            graph.push(Exit::Goto(s(i) + 1));
            graph.push(Exit::Branch(after(i), b(i)));
        } else {
            graph.push(Exit::Goto(after(i)));
        }
    }
    graph.push(Exit::Return);
    graph
}

fn ramanath_solomon(out: &mut String) -> Result<()> {
    let (mut sizes, mut fewest, mut usual) = (String::new(), String::new(), String::new());
    for n in 1..=8 {
        let mut graph = h(n);
        let end = graph.blocks().end - 1;
        let breaks = (1..end).filter(|&block| !graph.successors(block - 1).contains(&block));
        write!(sizes, "{n:3}")?;
        write!(usual, "{:3}", 1 + breaks.count())?;
        // As one arm of an if-then-else, a statement costs as many jumps as it has paths.
        let other_arm = graph.push(Exit::Goto(end));
        let test = graph.push(Exit::Branch(0, other_arm));
        write!(fewest, "{:3}", graph.lay_out(Entry::Anywhere(test))?.jumps())?;
    }
    writeln!(out, "\nRamanath and Solomon: paths that cover H(n)")?;
    Ok(writeln!(out, "  n     {sizes}\n  fewest{fewest}\n  usual {usual}")?)
}

pub(crate) fn report() -> Result<String> {
    let mut out = String::new();
    ershov(&mut out)?;
    aho_johnson(&mut out)?;
    ramanath_solomon(&mut out)?;
    Ok(out)
}

fn main() -> Result<()> {
    print!("{}", report()?);
    Ok(())
}
