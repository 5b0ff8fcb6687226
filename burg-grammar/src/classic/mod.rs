//! The files of burg (Fraser, Henry and Proebsting), iburg and lburg (Fraser and Hanson), and of
//! the burg that rafts uses (Ertl and Pirker).
//!
//! The [`parser`] gives a [`File`]. A [`Translation`] adds what such a file leaves implicit: the
//! terms' [`signatures`], and the [`pricing`] of costs that are written in C. From there it becomes
//! either syntax to check, or source text to [`import`](mod@import).

mod c;
mod dialects;
mod import;
mod lcc;
mod parser;
mod pricing;
mod scanner;
mod signatures;
mod translation;

pub(crate) use import::import;

use crate::diagnostic::{Diagnostic, Place};
use crate::options::Options;
use crate::syntax::{Form, Name, PatternSyntax, Syntax};
use translation::Translation;

#[derive(Default)]
struct File<'a> {
    terms: Vec<Name>,
    start: Option<Name>,
    rules: Vec<Rule>,
    /// The C before and after the rules.
    code: Vec<&'a str>,
}

struct Rule {
    nonterminal: Name,
    pattern: PatternSyntax,
    place: Place,
    cost: WrittenCost,
    /// What identifies it to its reducer: `= 12`, an assembly template in its quotes, or Forth.
    tag: String,
}

enum WrittenCost {
    Number(u32),
    /// A C expression.
    Expression(String),
}

/// Whether `text` is in this family of formats, and not Rust.
pub(crate) fn is_classic(text: &str) -> bool {
    let is_directive = |line: &str| {
        ["%%", "%{", "%term", "%start"].iter().any(|start| line.trim_start().starts_with(start))
    };
    // Without a bracket after it, the word is only part of some comment.
    let mut after_word = text.split("grammar!").skip(1);
    let calls_macro = after_word.any(|rest| rest.trim_start().starts_with(['{', '(', '[']));
    !calls_macro && (text.lines().any(is_directive) || dialects::recognise(text).is_some())
}

/// The grammar in such a file, or its syntax errors.
pub(crate) fn read(text: &str, options: &Options) -> Result<Syntax, Vec<Diagnostic>> {
    let file = parser::parse(text)?;
    Ok(Translation::new(&file, options).syntax())
}

/// Visits every name in a pattern, with its operands and its depth.
fn visit<'a>(
    pattern: &'a PatternSyntax,
    depth: usize,
    visitor: &mut impl FnMut(&'a Name, &'a [PatternSyntax], usize),
) {
    if let Form::Names { names, arguments } = &pattern.form {
        let operands = arguments.as_deref().unwrap_or_default();
        visitor(&names[0], operands, depth);
        operands.iter().for_each(|operand| visit(operand, depth + 1, visitor));
    }
}

impl File<'_> {
    fn start(&self) -> &Name {
        self.start.as_ref().unwrap_or(&self.rules[0].nonterminal)
    }

    /// By name, so that the order of the rules changes nothing.
    fn nonterminals(&self) -> Vec<&Name> {
        let mut names: Vec<&Name> = self.rules.iter().map(|rule| &rule.nonterminal).collect();
        names.sort_by_key(|name| &name.text);
        names.dedup_by_key(|name| &name.text);
        names
    }
}

impl Rule {
    /// Whether it emits an instruction, if it has a template: in lburg, those end a line.
    fn emits(&self) -> Option<bool> {
        self.tag.starts_with('"').then(|| self.tag.ends_with("\\n\""))
    }

    /// The name that is its whole pattern, if that has no operands.
    fn lone_name(&self) -> Option<&Name> {
        match &self.pattern.form {
            Form::Names { names, arguments: None } => Some(&names[0]),
            _ => None,
        }
    }
}
