//! Refusing tokens that nest too deeply for syn, which recurses.
//!
//! Brackets are not the only way down: `!!!x`, `a = b = c`, `|| || x` and `Box<Box<T>>` nest too,
//! and a long chain of calls makes a deep tree. So this counts all that could add a level within
//! one expression, and may count too much.

use super::{PatternSyntax, is_keyword};
use crate::{Diagnostic, Place, limits};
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
    levels: usize,
    tokens: usize,
    open_angles: usize,
    /// Whether a comma may be one between a closure's parameters.
    in_parameters: bool,
    previous: Previous,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Previous {
    /// An operator or a keyword, or nothing.
    #[default]
    Operator,
    /// The first character of an operator, and whether that operator is a prefix.
    Joint(char, bool),
    Operand,
    Block,
    Else,
}

pub(super) fn screen(tokens: TokenStream, errors: &mut Vec<Diagnostic>) -> Screened {
    let (mut kept, mut item_start, mut is_dropping) = (Vec::new(), 0, false);
    let (mut run, mut has_fragments) = (Run::default(), false);
    for tree in tokens {
        let ends_item = matches!(&tree, TokenTree::Punct(punct) if punct.as_char() == ';');
        if !is_dropping && let Err(place) = run.take(&tree, &mut has_fragments) {
            errors.push(too_deep(&kept[item_start..], place));
            kept.truncate(item_start);
            (run, is_dropping) = (Run::default(), true);
        }
        kept.extend((!is_dropping).then_some(tree));
        if ends_item {
            (item_start, is_dropping) = (kept.len(), false);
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
    PatternSyntax::past_limits(place, limits::NESTING, 0).filter(|_| is_in_pattern).unwrap_or_else(
        || {
            let message = format!("this passes the limit of {} levels of nesting", limits::NESTING);
            Diagnostic::error(place, message).help("move a part into a function")
        },
    )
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

    fn start_afresh(&mut self) {
        *self = Self { outer: self.outer, ..Self::default() };
    }

    fn take_word(&mut self, word: &str) -> Previous {
        if self.previous == Previous::Block && !matches!(word, "else" | "as" | "in") {
            self.start_afresh();
        }
        match word {
            "else" => Previous::Else,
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
            Previous::Joint(first, is_prefix) if first == punct && "&|".contains(punct) => {
                self.open_angles *= usize::from(is_prefix);
                self.in_parameters = false;
                self.levels += usize::from(is_prefix);
                return Previous::Operator;
            }
            _ => true,
        };
        match (punct, self.previous) {
            (';', _) => self.start_afresh(),
            (',', _) if self.open_angles == 0 && !self.in_parameters => self.start_afresh(),
            ('>', Previous::Joint('=', _)) => self.start_afresh(),
            ('>', Previous::Joint('-', _)) => self.levels += 1,
            ('>', _) => self.open_angles = self.open_angles.saturating_sub(1),
            ('<', _) => self.open_angles += 1,
            ('?', _) => return Previous::Operand,
            ('|', _) if self.in_parameters => self.in_parameters = false,
            ('|', _) if is_prefix => (self.in_parameters, self.levels) = (true, self.levels + 1),
            // The first half of `==` has been taken for an assignment.
            ('=', Previous::Joint('=', _)) => self.levels = self.levels.saturating_sub(1),
            ('=', Previous::Joint('!' | '.', _)) => {}
            ('=' | '@', _) | ('.', Previous::Joint('.', true)) => self.levels += 1,
            ('!' | '-' | '*' | '&', _) if is_prefix => self.levels += 1,
            _ => {}
        }
        if spacing == Spacing::Joint {
            Previous::Joint(punct, is_prefix)
        } else {
            Previous::Operator
        }
    }
}
