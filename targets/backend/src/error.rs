//! Why a module cannot be compiled.

use alloc::string::String;
use core::fmt;

/// Why a module cannot be compiled.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Error {
    /// The target's name.
    pub target: &'static str,
    /// The function or data at fault.
    pub symbol: String,
    /// The cause.
    pub message: String,
}

impl Error {
    pub(crate) fn new<T: crate::Target>(symbol: &str, message: String) -> Self {
        Self { target: T::NAME, symbol: symbol.into(), message }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "cannot compile {:?} for {}: {}", self.symbol, self.target, self.message)
    }
}

impl core::error::Error for Error {}
