//! The answer that a check gives about a grammar.

use std::fmt;

/// What a check found.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// The property holds, perhaps with a remark.
    Proved(Option<String>),
    /// It does not, for this reason.
    Refuted(String),
    /// It was not decided or does not apply, for this reason.
    Unproved(String),
}

impl Verdict {
    /// Whether the property holds, if that is known.
    pub fn holds(&self) -> Option<bool> {
        match self {
            Self::Proved(_) => Some(true),
            Self::Refuted(_) => Some(false),
            Self::Unproved(_) => None,
        }
    }

    /// The remark or the reason.
    pub fn reason(&self) -> Option<&str> {
        match self {
            Self::Proved(remark) => remark.as_deref(),
            Self::Refuted(reason) | Self::Unproved(reason) => Some(reason),
        }
    }

    /// The verdict on a grammar that is not well formed, and so is not checked.
    pub(crate) fn malformed() -> Self {
        Self::Unproved("the grammar has errors".to_owned())
    }

    /// Adds a clause to the remark or the reason.
    pub(crate) fn add_proviso(&mut self, proviso: String) {
        match self {
            Self::Proved(remark @ None) => *remark = Some(proviso),
            Self::Proved(Some(reason)) | Self::Refuted(reason) | Self::Unproved(reason) => {
                *reason += &format!("; {proviso}");
            }
        }
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Proved(_) => "yes",
            Self::Refuted(_) => "no",
            Self::Unproved(_) => "unproved",
        })?;
        self.reason().map_or(Ok(()), |reason| write!(f, " ({reason})"))
    }
}
