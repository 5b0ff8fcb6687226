//! What can be wrong with a text, apart from what a module or a builder refuses.

use super::version::Version;
use crate::ir::error::Error;
use crate::ir::module::Module;
use crate::ir::table::Op;
use crate::ir::types::Type;
use alloc::string::String;
use core::fmt;

#[derive(Debug)]
pub(super) enum TextError {
    TooLong,
    UnknownVersion(u32),
    /// The feature that this phrase names is newer than the version in the header.
    NeedsVersion {
        feature: &'static str,
        version: Version,
    },
    /// `found` is an [`excerpt`] of the token, and is empty at the end of the text.
    Unexpected {
        expected: Expected,
        found: String,
    },
    NameNotUtf8,
    UndeclaredSymbol {
        name: String,
    },
    UnknownName {
        namespace: Namespace,
        name: String,
    },
    DefinedTwice {
        namespace: Namespace,
        name: String,
    },
    LooseArgument,
    UnusedValue(Op),
    StatementAsValue(Op),
    WrongType {
        op: Op,
        expected: Type,
        found: Type,
    },
}

/// What the parser could have accepted.
#[derive(Clone, Copy, Debug)]
pub(super) enum Expected {
    Header,
    /// Exactly this text.
    Token(&'static str),
    /// A name that has been defined.
    Name(Namespace),
    /// Anything that this phrase describes, such as "a number".
    Phrase(&'static str),
}

/// What a name in a function's body stands for. One name can stand for one of each.
#[derive(Clone, Copy, Debug)]
pub(super) enum Namespace {
    Variable,
    Slot,
    Block,
    Value,
}

/// As much of a token as a message quotes.
pub(super) fn excerpt(token: &str) -> String {
    token.chars().take(40).collect()
}

impl From<TextError> for Error {
    fn from(error: TextError) -> Self {
        Self::new(error)
    }
}

impl fmt::Display for TextError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::TooLong => {
                write!(f, "a module's text has at most {} bytes", Module::MAX_TEXT_BYTES)
            }
            Self::UnknownVersion(found) => {
                write!(f, "this is format {found}; only 1 to {} are known", Version::LATEST.0)
            }
            Self::NeedsVersion { feature, version: Version(number) } => {
                write!(f, "{feature} needs the header `burg_ir {number}`")
            }
            Self::Unexpected { expected, found } if found.is_empty() => {
                write!(f, "expected {expected}, found the end of the text")
            }
            Self::Unexpected { expected, found } => {
                write!(f, "expected {expected}, found `{}`", found.escape_debug())
            }
            Self::NameNotUtf8 => f.write_str("a symbol's name must be UTF-8"),
            Self::UndeclaredSymbol { name } => write!(f, "{name:?} is not declared"),
            Self::UnknownName { namespace, name } => write!(f, "no {namespace} is named `{name}`"),
            Self::DefinedTwice { namespace, name } => {
                write!(f, "`{name}` is already a {namespace}")
            }
            Self::LooseArgument => f.write_str("arguments go inside `Call`"),
            Self::UnusedValue(op) => write!(f, "the value of {op:?} is not used"),
            Self::StatementAsValue(op) => write!(f, "{op:?} is a statement and has no value"),
            Self::WrongType { op, expected, found } => {
                write!(f, "{op:?} needs an {expected} here, not an {found}")
            }
        }
    }
}

impl fmt::Display for Expected {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Header => f.write_str("the header `burg_ir 1`"),
            Self::Token(text) => write!(f, "`{text}`"),
            Self::Name(namespace) => write!(f, "a {namespace}"),
            Self::Phrase(phrase) => f.write_str(phrase),
        }
    }
}

impl fmt::Display for Namespace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Variable => "variable",
            Self::Slot => "slot",
            Self::Block => "block",
            Self::Value => "value of this block",
        })
    }
}
