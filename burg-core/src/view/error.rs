//! Why an IR cannot be viewed.

use crate::DagError;
use core::fmt;

/// The indices of an SSA function address a table, so they have a limit.
pub(super) const MOST_INDICES: usize = 1 << 26;

/// A node does not fit the grammar's operators, or is out of place. The view is left empty.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ViewError<N> {
    node: N,
    cause: Cause,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Cause {
    Unsupported,
    Shape(DagError),
    Reference,
    ListedTwice,
    UsedEarly,
    IndexTooLarge,
}

impl<N: Copy> ViewError<N> {
    pub(super) fn new(node: N, cause: Cause) -> Self {
        Self { node, cause }
    }

    /// The node at fault.
    pub fn node(&self) -> N {
        self.node
    }
}

impl<N: fmt::Debug> fmt::Display for ViewError<N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "at {:?}: ", self.node)?;
        match self.cause {
            Cause::Unsupported => f.write_str("the grammar has no operator for this"),
            Cause::Shape(error) => error.fmt(f),
            Cause::Reference => f.write_str(
                "`with_ref` is for exactly the operators whose payload is a reference to that type",
            ),
            Cause::ListedTwice => {
                f.write_str("this is listed twice, or another node has its index")
            }
            Cause::UsedEarly => f.write_str("this is used in its block before it is defined"),
            Cause::IndexTooLarge => {
                write!(f, "its index passes the limit of {MOST_INDICES}")
            }
        }
    }
}

impl<N: fmt::Debug> core::error::Error for ViewError<N> {}
