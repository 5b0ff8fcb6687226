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
    /// The types of the results: none, one, two `i32` or two `i64`.
    pub results: Vec<Type>,
    /// If the function is variadic, the number of parameters before the `...`. In a declaration,
    /// that is all of them. In the signature of a call, the further arguments follow as parameters.
    pub fixed_parameters: Option<usize>,
    /// If the function returns through memory, as C returns a struct, the size of the result. The
    /// first parameter is then the address to write it to, and `results` is empty.
    pub result_bytes: Option<u32>,
}

impl Signature {
    /// The most parameters that a function may have.
    pub const MAX_PARAMETERS: usize = 1 << 16;

    /// A signature. It is checked where it is used.
    pub fn new(parameters: impl Into<Vec<Type>>, results: impl Into<Vec<Type>>) -> Self {
        Self { parameters: parameters.into(), results: results.into(), ..Self::default() }
    }

    /// The same signature with `...` after its parameters.
    #[must_use]
    pub fn variadic(self) -> Self {
        Self { fixed_parameters: Some(self.parameters.len()), ..self }
    }

    /// The same signature for a function that returns this many bytes through memory. Its first
    /// parameter is their address.
    #[must_use]
    pub fn returning_bytes(self, size: u32) -> Self {
        Self { result_bytes: Some(size), ..self }
    }

    /// Whether a call with the signature `call` suits a function that is declared with this one.
    pub(super) fn accepts(&self, call: &Self) -> bool {
        let fixed = call.fixed_parameters.unwrap_or(call.parameters.len());
        call.parameters.get(..fixed) == Some(&self.parameters)
            && call.results == self.results
            && call.fixed_parameters == self.fixed_parameters
            && call.result_bytes == self.result_bytes
    }

    /// Displays the arrow and what follows it, if the function returns anything.
    pub(super) fn arrow(&self) -> impl fmt::Display {
        fmt::from_fn(move |f| {
            if !self.results.is_empty() {
                write!(f, " -> {}", commas(&self.results))?;
            }
            self.result_bytes.map_or(Ok(()), |size| write!(f, " -> {size} bytes"))
        })
    }
}

impl fmt::Display for Signature {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut parameters: Vec<&str> = self.parameters.iter().map(|ty| ty.name()).collect();
        if let Some(fixed) = self.fixed_parameters {
            parameters.insert(fixed.min(parameters.len()), "...");
        }
        write!(f, "({}){}", commas(&parameters), self.arrow())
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
