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
    answers: Vec<Answer>,
    /// The first condition that has no answer yet.
    pub(super) open: Option<TokenStream>,
}

/// What rustc has said about one condition.
struct Answer {
    /// The condition, as [`text`] gives it.
    condition: String,
    holds: bool,
}

/// What to put before a grammar to tell it whether a condition holds.
pub fn cfg_answer(condition: &TokenStream, holds: bool) -> TokenStream {
    quote!(@ #holds (#condition))
}

/// The tokens without any spaces.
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
            let condition = text(&inside.cursor().token_stream());
            answers.push(Answer { condition, holds: holds.value });
        }
        Self { options, answers, open: None }
    }

    /// How many conditions have been answered.
    pub(super) fn count(&self) -> usize {
        self.answers.len()
    }

    /// Whether a condition holds. One without an answer is noted as open, and taken to hold.
    pub(super) fn holds(&mut self, condition: TokenStream) -> bool {
        if let Some(options) = self.options {
            return evaluate(condition, options);
        }
        let wanted = text(&condition);
        if let Some(answer) = self.answers.iter().find(|answer| answer.condition == wanted) {
            return answer.holds;
        }
        self.open.get_or_insert(condition);
        true
    }
}

/// Whether a condition holds outside a build. Only `options` are set then, and those that describe
/// the system and the processor that this runs on.
fn evaluate(condition: TokenStream, options: &[String]) -> bool {
    if let Ok(Meta::List(list)) = syn::parse2(condition.clone()) {
        let parts = list.parse_args_with(Punctuated::<Meta, Token![,]>::parse_terminated);
        let mut parts =
            parts.into_iter().flatten().map(|part| evaluate(part.into_token_stream(), options));
        return match text(&list.path).as_str() {
            "all" => parts.all(|holds| holds),
            "any" => parts.any(|holds| holds),
            // This is `not`.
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
