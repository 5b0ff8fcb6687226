//! Reading one rule.

use super::input::{self, Parsed, after_word, attempt, enter, expect, expected, fail};
use super::items::Parser;
use super::{Attributes, Cost, RuleSyntax, mentions, pattern, rust};
use crate::Diagnostic;
use proc_macro2::{Delimiter, TokenStream, TokenTree};
use syn::Token;
use syn::parse::ParseStream;

pub(super) const SHAPE: &str =
    "a rule looks like `reg = Add(a: reg, b: reg) [1] => asm.add(a, b);`";

/// Whether the next item has begun, so that what came before only lacks its `;`.
fn starts_item(input: ParseStream) -> bool {
    input.peek(Token![#]) || matches!(after_word(input), Some('=' | '@' | ':'))
}

impl Parser<'_> {
    pub(super) fn rule(&mut self, input: ParseStream, attributes: Attributes) -> Parsed<()> {
        let mut place_binding = None;
        if after_word(input) == Some('@') {
            place_binding = Some(input::rust_name(input, "a name")?);
            attempt::<Token![@]>(input);
        }
        let nonterminal = input::name(input, "a nonterminal")?;
        let mut rule = RuleSyntax::new(nonterminal, self.layer_index());
        (rule.place_binding, rule.attributes) = (place_binding, attributes);
        let outcome = self.rule_body(input, &mut rule);
        self.syntax.rules.push(rule);
        outcome
    }

    fn rule_body(&mut self, input: ParseStream, rule: &mut RuleSyntax) -> Parsed<()> {
        expect::<Token![=]>(input, "`=` and a pattern")?;
        let pattern = pattern::parse(input)?;
        let Some(costs) = enter(input, Delimiter::Bracket) else {
            return fail(expected(input, "the rule's cost in brackets").help(SHAPE));
        };
        rule.place = rule.place.to(input::last_place(input));
        if costs.is_empty() {
            return fail(Diagnostic::error(input::last_place(input), "expected a cost"));
        }
        rule.other_costs = input::list(&costs, |input| self.cost(input))?;
        rule.cost = rule.other_costs.remove(0);
        rule.guard = self.guard(input)?;
        let mut needs_semicolon = true;
        if attempt::<Token![=>]>(input).is_some() {
            let block = lone_block(input);
            needs_semicolon = block.is_none();
            let is_stop = |it: ParseStream| it.peek(Token![;]) || it.peek(Token![=>]);
            let action = match block {
                Some(block) => block,
                None => rust::expression(input, "an action", starts_item, is_stop)?,
            };
            let context = self.layer.header.context.as_ref();
            rule.emits = context.map(|(name, _)| mentions(&action, &name.text));
            rule.action = Some(self.grouped(action));
        } else if !(input.is_empty() || input.peek(Token![;]) || starts_item(input)) {
            return fail(expected(input, "`if`, `=>` or `;` after the cost").help(SHAPE));
        }
        rule.pattern = Some(pattern);
        if needs_semicolon {
            self.end(input);
        }
        Ok(())
    }

    fn cost(&self, input: ParseStream) -> Parsed<Cost> {
        let tokens = rust::expression(input, "a cost", |_| false, |it| it.peek(Token![,]))?;
        Ok(Cost::Computed(self.grouped(tokens)))
    }

    pub(super) fn guard(&self, input: ParseStream) -> Parsed<Option<TokenStream>> {
        if attempt::<Token![if]>(input).is_none() {
            return Ok(None);
        }
        let is_stop = |it: ParseStream| it.peek(Token![=>]) || it.peek(Token![;]);
        Ok(Some(self.grouped(rust::expression(input, "a condition", starts_item, is_stop)?)))
    }
}

/// Takes a block that is a whole action. As in a `match`, it needs nothing after it.
fn lone_block(input: ParseStream) -> Option<TokenStream> {
    let (_, _, after) = input.cursor().group(Delimiter::Brace)?;
    let continues = after.punct().is_some_and(|(next, _)| next.as_char() != '#')
        || after.ident().is_some_and(|(next, _)| next == "as");
    if continues { None } else { attempt::<TokenTree>(input).map(TokenStream::from) }
}
