//! Reading the user's Rust. syn finds where it ends, and the tokens themselves are passed on, so
//! that rustc's errors and an editor's completion work inside them.

use super::input::{Parsed, attempt, expected, fail, is_punct, since, skip_until};
use proc_macro2::{Delimiter, Group, Span, TokenStream, TokenTree};
use syn::parse::ParseStream;
use syn::parse::discouraged::Speculative;
use syn::{Expr, Type};

/// Takes an expression, which `what` describes.
///
/// `is_stop` recognises the token that should follow it. `is_end` recognises anything else that may
/// follow a whole expression, such as the next item if a `;` is missing. What does not parse is
/// taken up to the next stop, and left for rustc to explain: its author may still be typing.
pub(super) fn expression(
    input: ParseStream,
    what: &str,
    is_end: impl Fn(ParseStream) -> bool,
    is_stop: impl Fn(ParseStream) -> bool,
) -> Parsed<TokenStream> {
    let start = input.cursor();
    let fork = input.fork();
    if attempt::<Expr>(&fork).is_some() && (fork.is_empty() || is_stop(&fork) || is_end(&fork)) {
        input.advance_to(&fork);
    } else {
        skip_until(input, is_stop);
    }
    if input.cursor() == start { fail(expected(input, what)) } else { Ok(since(start, input)) }
}

/// Puts real parentheses around the expressions that `macro_rules` has substituted. They arrive in
/// invisible groups, which rustc ignores when a macro hands them back. Without parentheses,
/// `5 * $e` would be `5 * 1 + 1`.
pub(super) fn keep_grouping(tokens: TokenStream) -> TokenStream {
    let trees: Vec<TokenTree> = tokens.into_iter().collect();
    let rewrite = |(position, tree): (usize, &TokenTree)| {
        let TokenTree::Group(group) = tree else { return tree.clone() };
        let follows_hash = is_punct(trees[..position].last(), '#');
        if follows_hash && group.delimiter() == Delimiter::Bracket {
            // What an attribute holds need not be an expression.
            return tree.clone();
        }
        let has_method =
            is_punct(trees.get(position + 1), '.') && !is_punct(trees.get(position + 2), '.');
        regroup(group, has_method).into()
    };
    trees.iter().enumerate().map(rewrite).collect()
}

/// `has_method` tells whether a method call or a field follows the group.
fn regroup(group: &Group, has_method: bool) -> Group {
    let contents = keep_grouping(group.stream());
    if group.delimiter() == Delimiter::None && can_come_apart(group.stream(), has_method) {
        let mut parenthesised = Group::new(Delimiter::Parenthesis, contents);
        // With the macro's span, no lint calls the parentheses needless.
        parenthesised.set_span(Span::mixed_site().located_at(group.span()));
        return parenthesised;
    }
    let mut same = Group::new(group.delimiter(), contents);
    same.set_span(group.span());
    same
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
        // `&$t` would be `&dyn A + B`.
        Err(_) => {
            matches!(syn::parse2(fragment), Ok(Type::TraitObject(sum)) if sum.bounds.len() > 1)
        }
    }
}
