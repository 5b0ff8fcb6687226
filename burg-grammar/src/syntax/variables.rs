//! Which names the user's Rust uses.
//!
//! A macro sees only tokens, so each answer can be wrong in one direction. [`mentions`] and
//! [`may_use`] may see a use that is none, and suit decisions where that is safe. [`free_use`] may
//! miss a use, and suits errors, which must never be made up.

use proc_macro2::{Ident, TokenStream, TokenTree};
use syn::ext::IdentExt;
use syn::punctuated::Punctuated;
use syn::visit::{self, Visit};
use syn::{Expr, Token};

/// Whether `is_found` holds for the tokens from some position on, inside any brackets.
fn any_position(tokens: &TokenStream, is_found: impl Fn(&[TokenTree]) -> bool) -> bool {
    let mut levels = vec![tokens.clone()];
    while let Some(level) = levels.pop() {
        let level: Vec<TokenTree> = level.into_iter().collect();
        for position in 0..level.len() {
            if let TokenTree::Group(group) = &level[position] {
                levels.push(group.stream());
            } else if is_found(&level[position..]) {
                return true;
            }
        }
    }
    false
}

/// Whether the tokens spell `name` in any role, also in a format string.
pub fn mentions(tokens: &TokenStream, name: &str) -> bool {
    any_position(tokens, |rest| match &rest[0] {
        TokenTree::Ident(word) => word.to_string().trim_start_matches("r#") == name,
        TokenTree::Literal(literal) => {
            let text = literal.to_string();
            let ends_word = |character: char| !character.is_alphanumeric() && character != '_';
            text.contains('{') && text.split(ends_word).any(|word| word == name)
        }
        _ => false,
    })
}

/// Whether the tokens can use the variable `name`. They can if they spell it, and also if they
/// call a macro, which may make the name up. `matches!` does not.
pub(crate) fn may_use(tokens: &TokenStream, name: &str) -> bool {
    mentions(tokens, name)
        || any_position(tokens, |rest| match rest {
            [TokenTree::Ident(word), TokenTree::Punct(bang), TokenTree::Group(_), ..] => {
                bang.as_char() == '!' && word != "matches"
            }
            _ => false,
        })
}

/// Whether the tokens have a `return` of anything but an `Err`.
pub fn may_return_a_value(tokens: &TokenStream) -> bool {
    any_position(tokens, |rest| match rest {
        [_, TokenTree::Ident(next), ..] if next == "Err" => false,
        [TokenTree::Ident(word), ..] => word == "return",
        _ => false,
    })
}

/// Where an expression uses the variable `name` of the scope around it, if it plainly does.
pub(crate) fn free_use(tokens: &TokenStream, name: &str) -> Option<Ident> {
    // Parsing is slow, and most expressions do not even spell the name.
    if !mentions(tokens, name) {
        return None;
    }
    let expression: Expr = syn::parse2(tokens.clone()).ok()?;
    let mut search = Search { name, is_hidden: false, found: None };
    search.visit_expr(&expression);
    search.found
}

/// Looks for the first use of a variable, and follows Rust's scopes as it goes.
struct Search<'a> {
    name: &'a str,
    /// Whether a pattern in scope binds the name anew.
    is_hidden: bool,
    found: Option<Ident>,
}

impl Search<'_> {
    /// Visits a scope, whose bindings end with it.
    fn in_scope(&mut self, visit: impl FnOnce(&mut Self)) {
        let was_hidden = self.is_hidden;
        visit(self);
        self.is_hidden = was_hidden;
    }
}

impl<'ast> Visit<'ast> for Search<'_> {
    fn visit_expr(&mut self, expression: &'ast Expr) {
        match expression {
            Expr::Path(path) if !self.is_hidden && self.found.is_none() => {
                self.found =
                    path.path.get_ident().filter(|word| word.unraw() == self.name).cloned();
            }
            // What a pattern is matched against comes before the pattern's names.
            Expr::Let(binding) => {
                self.visit_expr(&binding.expr);
                self.visit_pat(&binding.pat);
            }
            Expr::ForLoop(each) => self.in_scope(|search| {
                search.visit_expr(&each.expr);
                search.visit_pat(&each.pat);
                search.visit_block(&each.body);
            }),
            Expr::Closure(_) | Expr::If(_) | Expr::While(_) => {
                self.in_scope(|search| visit::visit_expr(search, expression));
            }
            _ => visit::visit_expr(self, expression),
        }
    }

    fn visit_block(&mut self, block: &'ast syn::Block) {
        self.in_scope(|search| visit::visit_block(search, block));
    }

    fn visit_arm(&mut self, arm: &'ast syn::Arm) {
        self.in_scope(|search| visit::visit_arm(search, arm));
    }

    fn visit_local(&mut self, local: &'ast syn::Local) {
        if let Some(init) = &local.init {
            self.visit_local_init(init);
        }
        self.visit_pat(&local.pat);
    }

    fn visit_pat_ident(&mut self, pattern: &'ast syn::PatIdent) {
        self.is_hidden |= pattern.ident.unraw() == self.name;
        visit::visit_pat_ident(self, pattern);
    }

    /// An item sees no variables, but it can hide one.
    fn visit_item(&mut self, item: &'ast syn::Item) {
        self.is_hidden |= mentions(&quote::ToTokens::to_token_stream(item), self.name);
    }

    /// Only a macro's first argument is surely an expression: the second of `matches!` is not.
    fn visit_macro(&mut self, call: &'ast syn::Macro) {
        let arguments = call.parse_body_with(Punctuated::<Expr, Token![,]>::parse_terminated);
        if let Some(first) = arguments.as_ref().ok().and_then(Punctuated::first)
            && ["matches", "dbg", "assert"].iter().any(|known| call.path.is_ident(known))
        {
            self.visit_expr(first);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn tokens(text: &str) -> TokenStream {
        text.parse().unwrap()
    }

    #[test]
    fn a_free_use_follows_scopes() {
        let uses_a = |text| free_use(&tokens(text), "a").is_some();
        assert!(uses_a("{ let a = a; true }"));
        assert!(uses_a("list.any(|a| a) || a"));
        assert!(!uses_a("{ let a = 1; a > 0 }"));
        assert!(!uses_a("cpu.a && matches!(k, a)"));
    }

    #[test]
    fn a_format_string_or_a_macro_may_use_a_name() {
        assert!(mentions(&tokens(r#"f("{a:x}")"#), "a"));
        assert!(!mentions(&tokens(r#"f("a")"#), "a"));
        assert!(may_use(&tokens("has_feature!()"), "a"));
        assert!(!may_use(&tokens("matches!(k, 1)"), "a"));
    }
}
