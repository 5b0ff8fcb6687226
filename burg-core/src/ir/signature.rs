//! The types that a function takes and returns.

use super::types::Type;
use alloc::vec::Vec;
use core::fmt;

/// The types that a function takes and returns.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Signature {
    /// The types of the parameters.
    pub parameters: Vec<Type>,
    /// The types of the results: none, one, or two `i32`.
    pub results: Vec<Type>,
}

impl Signature {
    /// The most parameters that a function may have.
    pub const MAX_PARAMETERS: usize = 1 << 16;

    /// A signature. It is checked where it is used.
    pub fn new(parameters: impl Into<Vec<Type>>, results: impl Into<Vec<Type>>) -> Self {
        Self { parameters: parameters.into(), results: results.into() }
    }
}

impl fmt::Display for Signature {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "({})", commas(&self.parameters))?;
        if !self.results.is_empty() {
            write!(f, " -> {}", commas(&self.results))?;
        }
        Ok(())
    }
}

/// Displays the items with commas between them.
pub(super) fn commas(items: impl IntoIterator<Item: fmt::Display> + Clone) -> impl fmt::Display {
    fmt::from_fn(move |f| {
        let mut separator = "";
        for item in items.clone() {
            write!(f, "{separator}{item}")?;
            separator = ", ";
        }
        Ok(())
    })
}
