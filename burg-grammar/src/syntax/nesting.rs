//! Refusing tokens that nest too deeply for syn, which recurses.
//!
//! Brackets are not the only way down: `!!!x`, `a = b = c`, `|| || x` and `Box<Box<T>>` nest too,
//! and a long chain of calls makes a deep tree. So this counts all that could add a level within
//! one expression, and may count too much.
//!
//! For example, `!f(-x, y)` is three levels deep at `x`: one for the `!`, one for the parentheses
//! and one for the `-`. The comma ends that expression, so at `y` it is two again.

use super::input::is_punct;
use super::name::is_keyword;
use super::pattern::Extent;
use crate::diagnostic::{Diagnostic, Place};
use crate::limits;
use proc_macro2::{Delimiter, Spacing, TokenStream, TokenTree};

/// A token that opens no level still counts as this share of one.
const TOKENS_PER_LEVEL: usize = 32;

/// What a look at all of a grammar's tokens found.
pub(super) struct Screened {
    /// The tokens, without the items that nest too deeply.
    pub(super) tokens: TokenStream,
    /// Whether `macro_rules` has put a fragment in them.
    pub(super) has_fragments: bool,
}

/// How deep one expression has gone so far, inside one pair of brackets.
#[derive(Clone, Copy, Default)]
struct Run {
    /// The depth of the brackets themselves, in shares of a level.
    outer: usize,
    /// The prefix operators, assignments, closures and keywords so far.
    levels: usize,
    tokens: usize,
    /// Each `<` that no `>` has closed. It may open generic arguments, and then it is a level.
    open_angles: usize,
    /// Whether a comma may be one between a closure's parameters.
    in_parameters: bool,
    previous: Previous,
}

/// The token before the one at hand.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Previous {
    /// An operator or a keyword, or nothing.
    #[default]
    Operator,
    /// Punctuation that the next token touches, so that both may be one operator.
    Joint {
        first: char,
        is_prefix: bool,
    },
    Operand,
    Block,
    Else,
}

/// Reports each item that nests too deeply, and drops it up to its `;`.
pub(super) fn screen(tokens: TokenStream, errors: &mut Vec<Diagnostic>) -> Screened {
    let mut kept = Vec::new();
    let mut item_start = 0;
    let mut is_dropping = false;
    let mut run = Run::default();
    let mut has_fragments = false;
    for tree in tokens {
        let ends_item = is_punct(Some(&tree), ';');
        if !is_dropping && let Err(place) = run.take(&tree, &mut has_fragments) {
            errors.push(too_deep(&kept[item_start..], place));
            kept.truncate(item_start);
            run = Run::default();
            is_dropping = true;
        }
        if !is_dropping {
            kept.push(tree);
        }
        if ends_item {
            item_start = kept.len();
            is_dropping = false;
        }
    }
    Screened { tokens: kept.into_iter().collect(), has_fragments }
}

/// The error for an item that starts with these tokens. A pattern has a lower limit of its own.
fn too_deep(item: &[TokenTree], place: Place) -> Diagnostic {
    let is_in_pattern = match item {
        [.., TokenTree::Punct(equals), _] if equals.as_char() == '=' => !item
            .iter()
            .any(|tree| matches!(tree, TokenTree::Ident(word) if word == "const" || word == "if")),
        [TokenTree::Ident(word), _] => word == "never",
        _ => false,
    };
    let extent = Extent { depth: limits::NESTING, size: 0 };
    match extent.past_limits(place) {
        Some(error) if is_in_pattern => error,
        _ => Diagnostic::past_limit(place, limits::NESTING, "levels of nesting")
            .help("move a part into a function"),
    }
}

impl Run {
    /// Counts one more token. It recurses into brackets, but no further than the limit.
    fn take(&mut self, tree: &TokenTree, has_fragments: &mut bool) -> Result<(), Place> {
        self.tokens += 1;
        self.previous = match tree {
            TokenTree::Punct(punct) => self.take_punct(punct.as_char(), punct.spacing()),
            TokenTree::Ident(ident) => self.take_word(&ident.to_string()),
            TokenTree::Group(group) if group.delimiter() == Delimiter::Brace => Previous::Block,
            _ => Previous::Operand,
        };
        let depth = self.outer + (self.levels + self.open_angles) * TOKENS_PER_LEVEL + self.tokens;
        if depth > limits::NESTING * TOKENS_PER_LEVEL {
            return Err(Place::of(tree.span()));
        }
        if let TokenTree::Group(group) = tree {
            *has_fragments |= group.delimiter() == Delimiter::None;
            let mut inner = Self { outer: depth + TOKENS_PER_LEVEL, ..Self::default() };
            for tree in group.stream() {
                inner.take(&tree, has_fragments)?;
            }
        }
        Ok(())
    }

    /// Begins the next expression inside the same brackets.
    fn start_afresh(&mut self) {
        *self = Self { outer: self.outer, ..Self::default() };
    }

    fn take_word(&mut self, word: &str) -> Previous {
        // A word after a block starts a statement, unless it continues the expression.
        if self.previous == Previous::Block && !matches!(word, "else" | "as" | "in") {
            self.start_afresh();
        }
        match word {
            "else" => Previous::Else,
            // syn reads a chain of `else if` in a loop.
            "if" if self.previous == Previous::Else => Previous::Operator,
            "as" => Previous::Operator,
            "self" | "Self" | "crate" | "super" | "true" | "false" | "await" | "_" => {
                Previous::Operand
            }
            _ if is_keyword(word) => {
                self.levels += 1;
                Previous::Operator
            }
            _ => Previous::Operand,
        }
    }

    fn take_punct(&mut self, punct: char, spacing: Spacing) -> Previous {
        let is_prefix = match self.previous {
            Previous::Operand | Previous::Block => false,
            // The second half of `&&` or `||` is what its first half was.
            Previous::Joint { first, is_prefix } if first == punct && "&|".contains(punct) => {
                self.in_parameters = false;
                if is_prefix {
                    self.levels += 1;
                } else {
                    // Generic arguments have no such operator, so any `<` was a comparison.
                    self.open_angles = 0;
                }
                return Previous::Operator;
            }
            _ => true,
        };
        match (punct, self.previous) {
            (';', _) => self.start_afresh(),
            (',', _) if self.open_angles == 0 && !self.in_parameters => self.start_afresh(),
            // `=>` starts an arm, and `->` a type.
            ('>', Previous::Joint { first: '=', .. }) => self.start_afresh(),
            ('>', Previous::Joint { first: '-', .. }) => self.levels += 1,
            ('>', _) => self.open_angles = self.open_angles.saturating_sub(1),
            ('<', _) => self.open_angles += 1,
            ('?', _) => return Previous::Operand,
            ('|', _) if self.in_parameters => self.in_parameters = false,
            ('|', _) if is_prefix => {
                self.in_parameters = true;
                self.levels += 1;
            }
            // The first half of `==` has been taken for an assignment.
            ('=', Previous::Joint { first: '=', .. }) => {
                self.levels = self.levels.saturating_sub(1)
            }
            // Nor are `!=` and `..=` assignments.
            ('=', Previous::Joint { first: '!' | '.', .. }) => {}
            // Assignments and bindings nest to the right, and so does a prefix `..`.
            ('=' | '@', _) => self.levels += 1,
            ('.', Previous::Joint { first: '.', is_prefix: true }) => self.levels += 1,
            ('!' | '-' | '*' | '&', _) if is_prefix => self.levels += 1,
            _ => {}
        }
        if spacing == Spacing::Joint {
            Previous::Joint { first: punct, is_prefix }
        } else {
            Previous::Operator
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// What is left of the text, without spaces.
    fn kept(text: &str) -> String {
        let screened = screen(text.parse().unwrap(), &mut Vec::new());
        screened.tokens.to_string().replace(' ', "")
    }

    #[test]
    fn only_the_item_that_nests_too_deeply_is_dropped() {
        for level in ["! ", "a = ", "|| ", "Box<", "return "] {
            let deep = level.repeat(limits::NESTING + 1);
            assert_eq!(kept(&format!("before; {deep} x; after;")), "before;after;", "{level}");
        }
    }

    #[test]
    fn long_but_flat_code_is_kept() {
        for piece in ["-x,", "a<b&&", "a==b||", " if a {} else"] {
            let text = piece.repeat(2 * limits::NESTING) + " x;";
            assert_eq!(kept(&text), text.replace(' ', ""), "{piece}");
        }
    }
}
