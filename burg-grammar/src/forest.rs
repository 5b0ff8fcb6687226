//! Forests as text: a line `ID OPERATOR VALUE OPERAND..` for each node, then `roots ID..`.
//!
//! Ids count up from 0 in each forest, and operands come before their users. This is `x + 1`:
//!
//! ```text
//! 0 Local 8
//! 1 Const 1
//! 2 Add - 0 1
//! roots 2
//! ```

use crate::diagnostic::{Diagnostic, Place};
use crate::numbering::Map;
use burg_core::{Dag, DagError, NodeId, Operator};

const FORMAT: &str =
    "a line is `ID OPERATOR VALUE OPERAND..`, with `-` for no value, or `roots ID..`";

/// The most characters of an unknown operator that an error repeats.
const LONGEST_NAME: usize = 60;

/// One DAG and its roots.
#[derive(Clone, Debug)]
pub struct Forest<O> {
    /// The nodes.
    pub dag: Dag<O>,
    /// The roots, in order.
    pub roots: Vec<NodeId>,
    /// The line of each node, from 1.
    pub lines: Vec<usize>,
}

/// Reads forests one at a time, into the same memory.
pub struct Forests<'a, O> {
    lines: std::iter::Enumerate<std::str::Lines<'a>>,
    operators: Map<&'a str, O>,
    /// Those of the node at hand. The vector is kept for its memory.
    operands: Vec<NodeId>,
    forest: Forest<O>,
}

/// One line, without its comment.
struct Line<'a> {
    /// From 1.
    number: usize,
    text: &'a str,
    /// The words that have not been read yet.
    words: std::str::SplitWhitespace<'a>,
}

impl Line<'_> {
    /// `word` is a slice of this line, or `None` for its end.
    fn error(&self, word: Option<&str>, message: String) -> Diagnostic {
        // The word's address tells its column, so that reading good lines need not track one.
        let start =
            word.map_or(self.text.len(), |word| word.as_ptr().addr() - self.text.as_ptr().addr());
        let column = self.text[..start].chars().count();
        let length = word.map_or(0, |word| word.chars().count());
        Diagnostic::error(Place::Text { line: self.number, column, length }, message)
    }

    /// Reads the rest of the line into `nodes`, as ids below `known`.
    fn nodes(&mut self, known: usize, nodes: &mut Vec<NodeId>) -> Result<(), Box<Diagnostic>> {
        nodes.clear();
        while let Some(word) = self.words.next() {
            let Some(id) = word.parse().ok().filter(|&id| (id as usize) < known) else {
                let message = "expected the id of an earlier node of this forest".to_owned();
                return Err(self.error(Some(word), message).into());
            };
            nodes.push(NodeId(id));
        }
        Ok(())
    }
}

impl<'a, O: Operator> Forests<'a, O> {
    /// A reader that knows these operators by name.
    pub fn new(text: &'a str, operators: impl IntoIterator<Item = (&'a str, O)>) -> Self {
        Self {
            lines: text.lines().enumerate(),
            operators: operators.into_iter().collect(),
            operands: Vec::new(),
            forest: Forest { dag: Dag::new(), roots: Vec::new(), lines: Vec::new() },
        }
    }

    /// The next forest, or `None` at the end of the text. `#` starts a comment.
    pub fn read(&mut self) -> Result<Option<&Forest<O>>, Box<Diagnostic>> {
        self.forest.dag.clear();
        self.forest.lines.clear();
        while let Some((index, text)) = self.lines.next() {
            let text = text.split_once('#').map_or(text, |(before, _)| before).trim_end();
            let mut line = Line { number: index + 1, text, words: text.split_whitespace() };
            match line.words.next() {
                None => {}
                Some("roots") => {
                    line.nodes(self.forest.lines.len(), &mut self.forest.roots)?;
                    return Ok(Some(&self.forest));
                }
                Some(id) => self.node(id, &mut line)?,
            }
        }
        let Some(&line) = self.forest.lines.last() else { return Ok(None) };
        let error = Diagnostic::error(
            Place::Text { line, column: 0, length: 0 },
            "the last forest has no roots",
        );
        Err(error.help("end it with a line `roots ID..`").into())
    }

    /// Reads the rest of a line that starts with `id`, and adds its node to the forest.
    fn node(&mut self, id: &str, line: &mut Line) -> Result<(), Box<Diagnostic>> {
        let next = self.forest.lines.len();
        if id.parse() != Ok(next) {
            let message = format!("expected `{next}`, the id of the next node, or `roots`");
            return Err(line.error(Some(id), message).help(FORMAT).into());
        }
        let Some(name) = line.words.next() else {
            return Err(line.error(None, "expected an operator".to_owned()).help(FORMAT).into());
        };
        let Some(&op) = self.operators.get(name) else {
            return Err(self.unknown_operator(name, line).into());
        };
        let value = line.words.next();
        let Some(payload) = value.and_then(parse_payload) else {
            let message = "expected the node's value: a 64-bit integer, or `-`".to_owned();
            return Err(line.error(value, message).help(FORMAT).into());
        };
        line.nodes(next, &mut self.operands)?;
        if let Err(error) = self.forest.dag.push_with(op, payload, &self.operands) {
            let word = if matches!(error, DagError::Payload { .. }) { value } else { Some(name) };
            return Err(line.error(word, error.to_string()).into());
        }
        self.forest.lines.push(line.number);
        Ok(())
    }

    fn unknown_operator(&self, name: &str, line: &Line) -> Diagnostic {
        let mut known: Vec<&str> = self.operators.keys().copied().collect();
        known.sort_unstable();
        let node = self.forest.lines.len();
        let shown: String = name.escape_debug().take(LONGEST_NAME).collect();
        let message = format!("node {node} has no cover: no rule mentions `{shown}`");
        line.error(Some(name), message).suggest(name, known, "add a rule for it to the grammar")
    }
}

/// A value may be signed or unsigned. The upper half of `u64` is packed as the negative numbers.
fn parse_payload(word: &str) -> Option<i64> {
    if word == "-" {
        return Some(0);
    }
    word.parse::<i64>().ok().or_else(|| word.parse::<u64>().ok().map(u64::cast_signed))
}
