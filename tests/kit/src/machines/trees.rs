//! Expression trees.

use super::{Machine, Symbol};
use burg::{Dag, NodeId, Operator};
use fastrand::Rng;

impl Symbol {
    pub(super) fn from_letter(letter: u8) -> Option<Self> {
        use Symbol::*;
        let symbols = [Var, Const, Neg, Ind, Add, Sub, Mul, Div, Pick, Put];
        symbols.into_iter().zip(b"vk~@+-*/?!").find_map(|(it, &own)| (own == letter).then_some(it))
    }

    /// A hash, so that a wrong operator, operand or order gives a wrong value.
    pub(super) fn apply(self, payload: u32, operands: &[u64]) -> u64 {
        let mix = |state: u64, word: &u64| Rng::with_seed(state.rotate_left(23) ^ word).u64(..);
        [self.index() as u64, payload.into()].iter().chain(operands).fold(1, mix)
    }

    /// Takes its operands, of which the leftmost is on top.
    pub(super) fn pop<T>(self, stack: &mut Vec<T>) -> Vec<T> {
        stack.drain(stack.len() - self.arity()..).rev().collect()
    }
}

/// An expression whose leaves are all different.
#[derive(Clone, Debug)]
pub struct Tree {
    /// Its nodes.
    pub dag: Dag<Symbol>,
    /// The last of them.
    pub root: NodeId,
}

impl Tree {
    /// Reads prefix notation: `v` is a variable and `k` a constant; `~` and `@` take one operand,
    /// `+ - * /` and the statement `!` take two, and `?` takes three.
    pub fn parse(text: &str) -> Self {
        let (mut dag, mut stack) = (Dag::new(), Vec::new());
        for (at, letter) in text.bytes().enumerate().rev() {
            let symbol = Symbol::from_letter(letter).unwrap();
            let payload = if symbol.arity() == 0 { at } else { 0 };
            let operands = symbol.pop(&mut stack);
            stack.push(dag.push_with(symbol, payload, &operands).unwrap());
        }
        assert_eq!(stack.len(), 1, "{text}");
        Self { dag, root: stack[0] }
    }

    /// The text of a tree of about `size` nodes, made of the machine's patterns so that they match.
    pub fn random_text(rng: &mut Rng, machine: &Machine, size: usize) -> String {
        let patterns = machine.instructions().filter(|it| it.0 != b's' && it.1.len() > 1);
        let patterns: Vec<_> = patterns.map(|it| it.1).collect();
        let mut text = vec![b'r'];
        while text.len() < size {
            let holes = (0..text.len()).filter(|&at| Symbol::from_letter(text[at]).is_none());
            let Some(at) = rng.choice(holes.collect::<Vec<_>>()) else { break };
            let Some(pattern) = rng.choice(&patterns) else { break };
            text.splice(at..=at, pattern.iter().copied());
        }
        let leaf = |letter| if Symbol::from_letter(letter).is_some() { letter } else { b'v' };
        text.into_iter().map(|letter| char::from(leaf(letter))).collect()
    }
}

/// Named families of trees with about `nodes` nodes, for measuring how time grows.
pub fn large_trees(nodes: usize) -> Vec<(&'static str, Tree)> {
    let split = |left_share: &mut dyn FnMut(usize) -> usize| {
        let (mut text, mut pending) = (String::new(), vec![nodes / 2]);
        while let Some(leaves) = pending.pop() {
            text.push(if leaves == 1 { 'v' } else { '+' });
            if leaves > 1 {
                let left = left_share(leaves);
                pending.extend([leaves - left, left]);
            }
        }
        Tree::parse(&text)
    };
    let mut rng = Rng::with_seed(1);
    vec![
        ("deep", split(&mut |_| 1)),
        (
            "deep with spills",
            split(&mut |leaves| if leaves > 32 { leaves - 16 } else { leaves / 2 }),
        ),
        ("wide", split(&mut |leaves| leaves / 2)),
        ("random", split(&mut |leaves| rng.usize(1..leaves))),
    ]
}
