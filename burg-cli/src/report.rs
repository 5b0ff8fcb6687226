//! Messages on standard error, in rustc's style, and in colour only on a terminal.

use annotate_snippets::{Group, Level, Renderer};
use std::fmt::Display;
use std::io::Write;

/// What went wrong has been reported.
pub(crate) enum Failure {
    /// The input has errors, which is exit status 1.
    Input,
    /// The command line has errors, which is exit status 2.
    Usage,
}

pub(crate) fn print(group: Group) {
    // If standard error is closed, the exit status still tells.
    let _ = writeln!(anstream::stderr(), "{}\n", Renderer::styled().render(&[group]));
}

pub(crate) fn fail(message: impl Display) -> Failure {
    print(Group::with_title(Level::ERROR.primary_title(message.to_string())));
    Failure::Input
}

pub(crate) fn misuse(message: impl Display) -> Failure {
    fail(message);
    Failure::Usage
}

pub(crate) fn warn(message: impl Display) {
    print(Group::with_title(Level::WARNING.primary_title(message.to_string())));
}
