//! Why a module is refused.

use std::fmt;

/// Why a module cannot be translated, or a function not be called.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// The input is not valid. The message has the place and the cause.
    Invalid(String),
    /// The module is valid, but needs something that this compiler lacks.
    #[non_exhaustive]
    Unsupported {
        /// The operator, type or feature.
        name: String,
        /// Where it is used, or nothing.
        place: String,
    },
}

impl Error {
    pub(crate) fn unsupported(name: impl Into<String>) -> Self {
        Self::Unsupported { name: name.into(), place: String::new() }
    }

    pub(crate) fn at(self, place: String) -> Self {
        match self {
            Self::Unsupported { name, .. } => Self::Unsupported { name, place },
            Self::Invalid(message) => Self::Invalid(format!("{place}: {message}")),
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Invalid(message) => f.write_str(message),
            Self::Unsupported { name, place } if place.is_empty() => {
                write!(f, "{name} is not supported")
            }
            Self::Unsupported { name, place } => write!(f, "{place}: {name} is not supported"),
        }
    }
}

impl std::error::Error for Error {}

impl From<wasmparser::BinaryReaderError> for Error {
    fn from(error: wasmparser::BinaryReaderError) -> Self {
        Self::Invalid(error.to_string())
    }
}

impl From<wat::Error> for Error {
    fn from(error: wat::Error) -> Self {
        Self::Invalid(error.to_string())
    }
}

impl From<burg::ir::Error> for Error {
    fn from(error: burg::ir::Error) -> Self {
        Self::Invalid(error.to_string())
    }
}
