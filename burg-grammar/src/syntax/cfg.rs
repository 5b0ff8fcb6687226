//! Which `#[cfg]` conditions hold.
//!
//! A macro cannot evaluate one. So on meeting a new condition it expands to two calls of itself,
//! one under the condition and one under its opposite, and each call starts with the answer:
//! `@ true (unix)`. A grammar that is extended keeps those answers, which are its own crate's.

use super::input::{attempt, enter};
use proc_macro2::{Delimiter, TokenStream};
use quote::{ToTokens, quote};
use std::env::consts;
use syn::parse::ParseStream;
use syn::punctuated::Punctuated;
use syn::{LitBool, Meta, Token};

/// Answers for one layer of a grammar.
#[derive(Default)]
pub(super) struct Conditions<'a> {
    /// Outside a build, the options that are set, such as `unix` or `feature="x"`.
    options: Option<&'a [String]>,
    /// Each condition that rustc has answered, as text.
    answers: Vec<(String, bool)>,
    /// The first condition that has no answer yet.
    pub(super) open: Option<TokenStream>,
}

/// What to put before a grammar to tell it whether a condition holds.
pub fn cfg_answer(condition: &TokenStream, holds: bool) -> TokenStream {
    quote!(@ #holds (#condition))
}

fn text(tokens: &impl ToTokens) -> String {
    tokens.to_token_stream().to_string().split_whitespace().collect()
}

impl<'a> Conditions<'a> {
    /// Takes the answers at the start of a grammar.
    pub(super) fn read(input: ParseStream, options: Option<&'a [String]>) -> Self {
        let mut answers = Vec::new();
        while input.peek2(LitBool)
            && attempt::<Token![@]>(input).is_some()
            && let Some(holds) = attempt::<LitBool>(input)
            && let Some(inside) = enter(input, Delimiter::Parenthesis)
        {
            answers.push((text(&inside.cursor().token_stream()), holds.value));
        }
        Self { options, answers, open: None }
    }

    /// How many conditions have been answered.
    pub(super) fn count(&self) -> usize {
        self.answers.len()
    }

    /// Whether a condition holds. One that is still open is taken to.
    pub(super) fn holds(&mut self, condition: TokenStream) -> bool {
        if let Some(options) = self.options {
            return evaluate(condition, options);
        }
        let wanted = text(&condition);
        let answer = self.answers.iter().find(|(known, _)| *known == wanted).map(|it| it.1);
        answer.unwrap_or_else(|| {
            self.open.get_or_insert(condition);
            true
        })
    }
}

/// Only `options` are set, and those that describe this machine's system and processor.
fn evaluate(condition: TokenStream, options: &[String]) -> bool {
    if let Ok(Meta::List(list)) = syn::parse2(condition.clone()) {
        let parts = list.parse_args_with(Punctuated::<Meta, Token![,]>::parse_terminated);
        let mut parts =
            parts.into_iter().flatten().map(|it| evaluate(it.into_token_stream(), options));
        return match text(&list.path).as_str() {
            "all" => parts.all(|holds| holds),
            "any" => parts.any(|holds| holds),
            _ => !parts.any(|holds| holds),
        };
    }
    let host = [
        "true".to_owned(),
        consts::FAMILY.to_owned(),
        format!("target_family={:?}", consts::FAMILY),
        format!("target_os={:?}", consts::OS),
        format!("target_arch={:?}", consts::ARCH),
    ];
    let unquoted = |option: &str| option.replace(['"', ' '], "");
    host.iter().chain(options).any(|option| unquoted(option) == unquoted(&text(&condition)))
}
