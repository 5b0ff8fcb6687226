//! The bottom-up tree automaton of a grammar in normal form (Chase 1987; Proebsting 1995).
//!
//! Dynamic programming finds a tree's cheapest cover by computing, at each node, the least cost of
//! every nonterminal. Only the differences between those costs decide which rules win further up.
//! For most grammars there are finitely many such differences, so they can be listed in advance.
//! They are the automaton's *states*. Take this grammar:
//!
//! ```text
//! imm = Const [0];    reg = imm [1];    reg = Add(reg, reg) [1];    reg = Add(reg, imm) [1];
//! ```
//!
//! `Const` is in the state `{reg 1, imm 0}`, and every sum is in the state `{reg 0}`. Each entry of
//! a state is an *item*. The left operand of `Add` is only ever wanted as a `reg`, and in that
//! *view* both states look like `{reg 0}`, so they form one *class*. The right operand's view has
//! two classes. So `Add` has two *transitions*, and each chooses one of its rules.
//!
//! The invariant is that two trees in one state get the same rules above them in any context.
//!
//! Unlike a classic BURS automaton, this one keeps every item and is not minimised, because a rule
//! that never wins on a tree can win on a DAG. Guards and ranges are inputs, like the operator.
//! States also carry the node's sort and the parts of `never` patterns that it matches, so that
//! proofs can leave impossible inputs out.
//!
//! [`groups`] finds the alphabet, and [`build`] finds the states, asking [`derive`](mod@derive)
//! about each node. If costs drift apart for ever, [`divergence`] notices, and [`trim`] may still
//! close the states. [`trees`] turns states back into examples. The data types are in [`parts`]
//! and [`state`].

mod avoid;
mod build;
mod derive;
mod divergence;
#[cfg(test)]
pub(crate) mod fixture;
mod groups;
mod listing;
mod parts;
mod state;
mod trees;
mod trim;

pub(crate) use build::{Explored, Failure};
pub(crate) use divergence::Divergence;
pub(crate) use parts::*;
pub(crate) use state::{ItemId, State};
pub(crate) use trees::{Example, ExampleNode, ExampleNodeId, Smallest, TreeId, TreeSize, Trees};
