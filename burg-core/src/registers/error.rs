//! Why a tree gets no code.

use crate::NodeId;
use core::fmt;

/// The most ways to derive one unmarked nonterminal at one node that are kept.
pub(super) const MAX_WAYS: usize = 256;

/// Why registers cannot be allocated. No action has run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum RegisterError {
    /// No program computes the input with so few registers.
    #[non_exhaustive]
    TooFew {
        /// A node that cannot be computed.
        node: NodeId,
        /// The fewest registers with which the whole input has a program.
        needed: u32,
        /// How many there are.
        available: u32,
    },
    /// This node has operands and several users, and cannot be kept in memory for them.
    Shared(NodeId),
    /// This root is wanted in a register, which the roots after it would overwrite.
    RootInRegister(NodeId),
    /// This node is not in the graph, or does not come before its user.
    UnknownNode(NodeId),
    /// The grammar has no `#[registers]` nonterminal, or has a `#[register]` one.
    NotARegisterMachine,
    /// The unmarked nonterminals at this node can hold registers in more than 256 ways, none of
    /// which is always better than another.
    TooManyWays(NodeId),
    /// The input needs tables of 2³² entries or more.
    TooLarge,
}

impl fmt::Display for RegisterError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::TooFew { node, needed, available } => {
                let registers = if available == 1 { "register" } else { "registers" };
                write!(f, "node {node} cannot be computed with {available} {registers}: ")?;
                write!(f, "the input needs {needed}")
            }
            Self::Shared(node) => {
                write!(f, "node {node} has several users, and cannot be kept in memory for them")
            }
            Self::RootInRegister(node) => write!(
                f,
                "root {node} is wanted in a register, which the roots after it would overwrite"
            ),
            Self::UnknownNode(node) => {
                write!(f, "node {node} is not in the graph, or does not come before its user")
            }
            Self::NotARegisterMachine => f.write_str(
                "allocating needs a `#[registers]` nonterminal, and no `#[register]` nonterminal",
            ),
            Self::TooManyWays(node) => write!(
                f,
                "the unmarked nonterminals at node {node} can hold registers in more than \
                 {MAX_WAYS} ways: mark them `#[registers]` or `#[memory]`"
            ),
            Self::TooLarge => f.write_str("the input needs tables of 2^32 entries or more"),
        }
    }
}

impl core::error::Error for RegisterError {}
