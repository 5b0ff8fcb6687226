//! Reading the user's Rust. syn finds where it ends, and the tokens themselves are passed on, so
//! that rustc's errors and an editor's completion work inside them.

use super::input::{Parsed, attempt, expected, fail, since, skip_until};
use proc_macro2::{Delimiter, Group, Span, TokenStream, TokenTree};
use syn::parse::ParseStream;
use syn::parse::discouraged::Speculative;
use syn::{Expr, Type};

/// An expression after which `is_end` holds. What does not parse as one is taken up to where
/// `is_stop` holds, and left for rustc to explain: its author may still be typing.
pub(super) fn expression(
    input: ParseStream,
    what: &str,
    is_end: impl Fn(ParseStream) -> bool,
    is_stop: impl Fn(ParseStream) -> bool,
) -> Parsed<TokenStream> {
    let (start, fork) = (input.cursor(), input.fork());
    if attempt::<Expr>(&fork).is_some() && (fork.is_empty() || is_stop(&fork) || is_end(&fork)) {
        input.advance_to(&fork);
    } else {
        skip_until(input, is_stop);
    }
    if input.cursor() == start { fail(expected(input, what)) } else { Ok(since(start, input)) }
}

/// A type without the brackets, visible or not, that only group it.
pub fn ungrouped(mut rust_type: &Type) -> &Type {
    loop {
        rust_type = match rust_type {
            Type::Group(group) => &group.elem,
            Type::Paren(group) => &group.elem,
            _ => return rust_type,
        };
    }
}

/// Puts real parentheses around the expressions that `macro_rules` has substituted. They arrive in
/// invisible groups, which rustc ignores when a macro hands them back: `5 * $e` would be `5 * 1 + 1`.
pub(super) fn keep_grouping(tokens: TokenStream) -> TokenStream {
    let trees: Vec<TokenTree> = tokens.into_iter().collect();
    let punct = |at: usize| match trees.get(at) {
        Some(TokenTree::Punct(punct)) => Some(punct.as_char()),
        _ => None,
    };
    let rewrite = |(at, tree): (usize, &TokenTree)| {
        let TokenTree::Group(group) = tree else { return tree.clone() };
        let is_attribute =
            group.delimiter() == Delimiter::Bracket && punct(at.wrapping_sub(1)) == Some('#');
        if is_attribute {
            return tree.clone();
        }
        let has_method = punct(at + 1) == Some('.') && punct(at + 2) != Some('.');
        let (delimiter, span) = match group.delimiter() {
            // With the macro's span, no lint calls the parentheses needless.
            Delimiter::None if can_come_apart(group.stream(), has_method) => {
                (Delimiter::Parenthesis, Span::mixed_site().located_at(group.span()))
            }
            delimiter => (delimiter, group.span()),
        };
        let mut rewritten = Group::new(delimiter, keep_grouping(group.stream()));
        rewritten.set_span(span);
        rewritten.into()
    };
    trees.iter().enumerate().map(rewrite).collect()
}

/// Whether a fragment could be read otherwise next to other tokens.
fn can_come_apart(fragment: TokenStream, has_method: bool) -> bool {
    match syn::parse2(fragment.clone()) {
        // A negative number may bound a range in a pattern, where parentheses are not allowed.
        Ok(Expr::Unary(unary)) => {
            has_method || !matches!((unary.op, *unary.expr), (syn::UnOp::Neg(_), Expr::Lit(_)))
        }
        Ok(expression) => matches!(
            expression,
            Expr::Assign(_)
                | Expr::Binary(_)
                | Expr::Break(_)
                | Expr::Cast(_)
                | Expr::Closure(_)
                | Expr::If(_)
                | Expr::Match(_)
                | Expr::Range(_)
                | Expr::RawAddr(_)
                | Expr::Reference(_)
                | Expr::Return(_)
                | Expr::Struct(_)
                | Expr::Unsafe(_)
        ),
        Err(_) => matches!(syn::parse2(fragment), Ok(Type::TraitObject(it)) if it.bounds.len() > 1),
    }
}
