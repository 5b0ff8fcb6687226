//! Deciding whether a grammar is DAG-optimal. The question is from M. Anton Ertl, *Optimal Code
//! Selection in DAGs* (POPL 1999), and docs/proofs.md has the argument for this answer.
//!
//! The selector labels a DAG as if it were a tree. That can lose when a node is shared:
//!
//! ```text
//! reg = Mul(reg, reg) [3];    reg = Add(reg, reg) [1];    reg = Add(reg, Mul(reg, reg)) [3];
//! ```
//!
//! On the tree `Add(x, Mul(y, z))` the fused rule wins, at 3 against 1 + 3. But if another user
//! needs the product anyway, the plain `Add` would cost only 1 more, and the fused rule costs 3.
//!
//! The *exchange condition* rules out just such cases. Call each rule that could derive an item,
//! but is not chosen for it, a *rival*. The condition is that the chosen derivation adds no more
//! than the rival costs, even if the rival's operands are already paid for. A grammar is
//! DAG-optimal exactly if that holds for every rival on every tree. Above, 3 is more than 1, so it
//! fails.
//!
//! These modules prove the condition, so a "yes" rests on them and on the automaton:
//!
//! - [`choice`] works out what one derivation adds to another at a single node;
//! - [`extras`] works out the most that it can add below that node;
//! - [`exchange`] tests each rival against the sum of the two;
//! - [`ties`] chooses among equally cheap rules so that the tests pass, if it can;
//! - [`one_use`] excuses the failures that `#[one_use]` prevents;
//! - [`analysis`] runs those steps in order.
//!
//! The others explain a failure, and [`report`] runs them in order. A "no" needs a DAG on which the
//! real selector has been beaten. [`search`](mod@search) looks for one where there is no whole
//! automaton.

mod analysis;
mod causes;
mod choice;
mod confirm;
mod conflict;
mod exchange;
mod extras;
mod listing;
mod message;
mod one_use;
mod realise;
mod remedy;
mod report;
mod search;
mod subject;
#[cfg(test)]
mod testing;
mod ties;
mod witness;

pub(crate) use analysis::Analysis;
pub use conflict::Conflict;
pub(crate) use conflict::Extent;
pub(crate) use exchange::Proof;
pub(crate) use report::Reporter;
pub(crate) use search::{Searched, search};
pub(crate) use subject::Subject;
