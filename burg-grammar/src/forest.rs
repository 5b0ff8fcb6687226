//! Forests as text: a line `ID OPERATOR VALUE OPERAND..` for each node, then `roots ID..`.

use crate::numbering::Map;
use crate::{Diagnostic, Place};
use burg_core::{Dag, DagError, NodeId, Operator};

const FORMAT: &str =
    "a line is `ID OPERATOR VALUE OPERAND..`, with `-` for no value, or `roots ID..`";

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
    operands: Vec<NodeId>,
    forest: Forest<O>,
}

struct Line<'a> {
    number: usize,
    text: &'a str,
    words: std::str::SplitWhitespace<'a>,
}

impl Line<'_> {
    /// `word` is part of this line, or `None` for its end.
    fn error(&self, word: Option<&str>, message: String) -> Diagnostic {
        let start =
            word.map_or(self.text.len(), |word| word.as_ptr().addr() - self.text.as_ptr().addr());
        let (column, length) =
            (self.text[..start].chars().count(), word.map_or(0, |it| it.chars().count()));
        Diagnostic::error(Place::Text { line: self.number, column, length }, message)
    }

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
            let mut known: Vec<&str> = self.operators.keys().copied().collect();
            known.sort_unstable();
            let shown: String = name.escape_debug().take(60).collect();
            let error = line
                .error(Some(name), format!("node {next} has no cover: no rule mentions `{shown}`"));
            return Err(error.suggest(name, known, "add a rule for it to the grammar").into());
        };
        let value = line.words.next();
        let payload = value.and_then(|value| match value {
            "-" => Some(0),
            _ => value.parse::<i64>().ok().or_else(|| Some(value.parse::<u64>().ok()? as i64)),
        });
        let Some(payload) = payload else {
            let message = "expected the node's value: a 64-bit integer, or `-`".to_owned();
            return Err(line.error(value, message).help(FORMAT).into());
        };
        line.nodes(next, &mut self.operands)?;
        (self.forest.dag.push_with(op, payload, &self.operands)).map_err(|error| {
            let word = if matches!(error, DagError::Payload { .. }) { value } else { Some(name) };
            line.error(word, error.to_string())
        })?;
        self.forest.lines.push(line.number);
        Ok(())
    }
}
