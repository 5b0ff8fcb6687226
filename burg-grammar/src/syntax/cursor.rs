//! Reading one level of a token stream.

use super::Name;
use crate::{Diagnostic, Place};
use proc_macro2::{Delimiter, Spacing, Span, TokenStream, TokenTree};

pub(super) type Parsed<T> = Result<T, Box<Diagnostic>>;

pub(super) fn fail<T>(diagnostic: Diagnostic) -> Parsed<T> {
    Err(Box::new(diagnostic))
}

/// A token, read once: each question put to the compiler's own tokens is slow.
pub(super) enum Kind {
    Word(String),
    Punct(char, Spacing),
    Literal,
    Group(Delimiter),
}

pub(super) struct Cursor {
    trees: Vec<TokenTree>,
    kinds: Vec<Kind>,
    pub(super) at: usize,
    /// Where an error at the end points, if there is no token at all.
    end: Span,
}

impl Cursor {
    pub(super) fn new(tokens: TokenStream, end: Span) -> Self {
        let trees: Vec<TokenTree> = tokens.into_iter().map(unwrap_fragment).collect();
        let kind = |tree: &TokenTree| match tree {
            TokenTree::Ident(ident) => Kind::Word(ident.to_string()),
            TokenTree::Punct(punct) => Kind::Punct(punct.as_char(), punct.spacing()),
            TokenTree::Literal(_) => Kind::Literal,
            TokenTree::Group(group) => Kind::Group(group.delimiter()),
        };
        Self { kinds: trees.iter().map(kind).collect(), trees, at: 0, end }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.at >= self.trees.len()
    }

    pub(super) fn kind(&self, ahead: usize) -> Option<&Kind> {
        if self.at + ahead < self.kinds.len() { Some(&self.kinds[self.at + ahead]) } else { None }
    }

    pub(super) fn word(&self, ahead: usize) -> Option<&str> {
        if let Some(Kind::Word(word)) = self.kind(ahead) { Some(word) } else { None }
    }

    pub(super) fn is_group(&self, ahead: usize, delimiter: Delimiter) -> bool {
        matches!(self.kind(ahead), Some(Kind::Group(found)) if *found == delimiter)
    }

    /// Whether exactly this punctuation stands there: `=` is not the start of `=>` or `==`.
    pub(super) fn is(&self, ahead: usize, text: &str) -> bool {
        let (mut rest, mut at) = (text.as_bytes(), ahead);
        while let [wanted, more @ ..] = rest {
            let Some(&Kind::Punct(found, spacing)) = self.kind(at) else { return false };
            let joint = matches!(spacing, Spacing::Joint);
            if found != *wanted as char || !(joint || more.is_empty()) {
                return false;
            }
            if more.is_empty() && joint {
                let Some(&Kind::Punct(next, _)) = self.kind(at + 1) else { return true };
                return !matches!((found, next), ('=', '=' | '>') | (':', ':') | ('.', '='));
            }
            (rest, at) = (more, at + 1);
        }
        true
    }

    pub(super) fn eat(&mut self, text: &str) -> bool {
        let found = self.is(0, text);
        self.at += if found { text.len() } else { 0 };
        found
    }

    pub(super) fn eat_word(&mut self, word: &str) -> bool {
        let found = self.word(0) == Some(word);
        self.at += usize::from(found);
        found
    }

    pub(super) fn expect(&mut self, text: &str, purpose: &str) -> Parsed<()> {
        if self.eat(text) { Ok(()) } else { fail(self.expected(&format!("`{text}` {purpose}"))) }
    }

    pub(super) fn name(&mut self, what: &str) -> Parsed<Name> {
        match (self.word(0), self.trees.get(self.at)) {
            (Some(word), Some(TokenTree::Ident(ident))) if word != "_" && word != "$crate" => {
                let text = word.strip_prefix("r#").unwrap_or(word).to_owned();
                let name = Name { text, place: self.place(), ident: Some(ident.clone()) };
                self.at += 1;
                Ok(name)
            }
            _ => fail(self.expected(what)),
        }
    }

    pub(super) fn literal(&mut self) -> Option<String> {
        let Some(Kind::Literal) = self.kind(0) else { return None };
        self.at += 1;
        Some(self.trees[self.at - 1].to_string())
    }

    /// Steps over a group with this delimiter, and returns a cursor on its contents.
    pub(super) fn enter(&mut self, delimiter: Delimiter) -> Option<Self> {
        let Some(TokenTree::Group(group)) = self.trees.get(self.at) else { return None };
        let inside = self.is_group(0, delimiter).then(|| Self::new(group.stream(), group.span()));
        self.at += usize::from(inside.is_some());
        inside
    }

    /// Reads the rest as items between commas; a last comma is allowed.
    pub(super) fn list<T>(
        mut self,
        mut item: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        let mut items = Vec::new();
        while !self.is_empty() {
            items.push(item(&mut self)?);
            if !self.is_empty() {
                self.expect(",", "or the end of the list")?;
            }
        }
        Ok(items)
    }

    /// The tokens from `start` up to the cursor.
    pub(super) fn since(&self, start: usize) -> TokenStream {
        self.trees[start..self.at].iter().cloned().collect()
    }

    /// Takes tokens up to the first at which `stop` holds. There must be at least one.
    pub(super) fn until(
        &mut self,
        what: &str,
        mut stop: impl FnMut(&Self) -> bool,
    ) -> Parsed<TokenStream> {
        let start = self.at;
        while !self.is_empty() && !stop(self) {
            self.at += 1;
        }
        if self.at == start { fail(self.expected(what)) } else { Ok(self.since(start)) }
    }

    /// Like [`until`](Self::until), but never stops between `<` and its `>`.
    pub(super) fn until_outside_angles(
        &mut self,
        what: &str,
        stop: impl Fn(&Self) -> bool,
    ) -> Parsed<TokenStream> {
        let (mut depth, mut after_minus) = (0_usize, false);
        self.until(what, |cursor| {
            let ends_arrow = std::mem::replace(&mut after_minus, cursor.is(0, "->"));
            if cursor.is(0, ";") || (depth == 0 && !ends_arrow && stop(cursor)) {
                return true;
            }
            depth += usize::from(cursor.is(0, "<"));
            depth = depth.saturating_sub(usize::from(cursor.is(0, ">") && !ends_arrow));
            false
        })
    }

    /// The next token, or the last if there is no next.
    pub(super) fn place(&self) -> Place {
        Place::of(self.trees.get(self.at).or(self.trees.last()).map_or(self.end, TokenTree::span))
    }

    /// The token before the cursor.
    pub(super) fn last_place(&self) -> Place {
        let last = self.at.checked_sub(1).and_then(|last| self.trees.get(last));
        Place::of(last.map_or(self.end, TokenTree::span))
    }

    pub(super) fn expected(&self, what: &str) -> Diagnostic {
        let found = match self.kind(0) {
            None if self.trees.is_empty() => String::new(),
            None => " after this".to_owned(),
            Some(Kind::Group(Delimiter::Parenthesis)) => ", found `(`".to_owned(),
            Some(Kind::Group(Delimiter::Bracket)) => ", found `[`".to_owned(),
            Some(Kind::Group(_)) => ", found `{`".to_owned(),
            Some(Kind::Literal) => ", found a literal".to_owned(),
            Some(_) if self.is(0, "=>") => ", found `=>`".to_owned(),
            Some(_) => format!(", found `{}`", self.trees[self.at]),
        };
        Diagnostic::error(self.place(), format!("expected {what}{found}"))
    }
}

/// `macro_rules` wraps what it substitutes in an invisible group.
fn unwrap_fragment(tree: TokenTree) -> TokenTree {
    if let TokenTree::Group(group) = &tree
        && group.delimiter() == Delimiter::None
    {
        let mut inside = group.stream().into_iter();
        if let (Some(only), None) = (inside.next(), inside.next()) {
            return only;
        }
    }
    tree
}
