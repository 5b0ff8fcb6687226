//! What the selector benchmarks share: the selectors, their input and their peers.

// The code that ISLE generates names it.
extern crate alloc;

pub mod contest;
pub mod greedy;
pub mod peers;
pub mod race;
pub mod ranged;
pub mod timing;
pub mod workload;

use burg::{Actions, CoverError, Dag, NodeId};

include!(concat!(env!("OUT_DIR"), "/risc.rs"));
include!(concat!(env!("OUT_DIR"), "/acting.rs"));

/// The burg file that every selector here was made from.
pub const GRAMMAR: &str = include_str!(env!("GRAMMAR_PATH"));

/// Labels a graph and does no more.
// Inlined into the timing loop, it would have fewer registers than it has in `cover`.
#[inline(never)]
pub fn label<S: Actions<()>>(selector: &mut S, dag: &Dag<S::Op>) -> Result<(), CoverError> {
    burg::__private::label(selector, dag, &[] as &[NodeId], &())
}

/// What [`Acting`]'s actions build: a rule and up to three registers for each step.
#[derive(Debug, Default)]
pub struct Code(pub Vec<(u16, [u32; 3])>);

impl Code {
    #[inline]
    fn emit<const N: usize>(&mut self, rule: u16, operands: [u32; N]) -> u32 {
        self.0.push((rule, std::array::from_fn(|at| operands.get(at).copied().unwrap_or(0))));
        self.0.len() as u32
    }
}
