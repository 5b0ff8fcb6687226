//! Reading one rule.

use super::input::{self, Parsed, after_word, attempt, enter, expect, expected, fail};
use super::parser::Parser;
use super::tree::{Attributes, Cost, RuleSyntax};
use super::variables::mentions;
use super::{pattern, rust};
use crate::diagnostic::Diagnostic;
use proc_macro2::{Delimiter, TokenStream, TokenTree};
use syn::Token;
use syn::parse::ParseStream;

pub(super) const SHAPE: &str =
    "a rule looks like `reg = Add(a: reg, b: reg) [1] => asm.add(a, b);`";

/// Whether the next item has begun, so that what came before only lacks its `;`.
fn starts_item(input: ParseStream) -> bool {
    input.peek(Token![#]) || matches!(after_word(input), Some('=' | '@' | ':'))
}

/// Whether a guard or an action stops here.
fn ends_code(input: ParseStream) -> bool {
    input.peek(Token![=>]) || input.peek(Token![;])
}

impl Parser<'_> {
    /// A rule with an error is kept without its pattern. That tells which nonterminal lost a rule.
    pub(super) fn rule(&mut self, input: ParseStream, attributes: Attributes) -> Parsed<()> {
        let mut place_binding = None;
        if after_word(input) == Some('@') {
            place_binding = Some(input::rust_name(input, "a name")?);
            attempt::<Token![@]>(input);
        }
        let nonterminal = input::name(input, "a nonterminal")?;
        let mut rule = RuleSyntax::new(nonterminal, self.layer_id());
        rule.place_binding = place_binding;
        rule.attributes = attributes;
        let outcome = self.rule_body(input, &mut rule);
        self.syntax.rules.push(rule);
        outcome
    }

    fn rule_body(&mut self, input: ParseStream, rule: &mut RuleSyntax) -> Parsed<()> {
        expect::<Token![=]>(input, "`=` and a pattern")?;
        let pattern = pattern::parse(input)?;
        self.costs(input, rule)?;
        rule.guard = self.guard(input)?;
        let mut needs_semicolon = true;
        if attempt::<Token![=>]>(input).is_some() {
            let block = lone_block(input);
            needs_semicolon = block.is_none();
            let action = match block {
                Some(block) => block,
                None => rust::expression(input, "an action", starts_item, ends_code)?,
            };
            // An action can only emit an instruction through the context.
            let context = self.layer.header.context.as_ref();
            rule.emits = context.map(|context| mentions(&action, &context.name.text));
            rule.action = Some(self.grouped(action));
        } else if !(input.is_empty() || input.peek(Token![;]) || starts_item(input)) {
            return fail(expected(input, "`if`, `=>` or `;` after the cost").help(SHAPE));
        }
        rule.pattern = Some(pattern);
        if needs_semicolon {
            self.end_item(input);
        }
        Ok(())
    }

    /// `[cost]`, or `[cost, cost]` with one for each cost model.
    fn costs(&self, input: ParseStream, rule: &mut RuleSyntax) -> Parsed<()> {
        let Some(inside) = enter(input, Delimiter::Bracket) else {
            return fail(expected(input, "the rule's cost in brackets").help(SHAPE));
        };
        let brackets = input::last_place(input);
        rule.place = rule.place.to(brackets);
        let mut costs = input::list(&inside, |input| self.cost(input))?.into_iter();
        let Some(first) = costs.next() else {
            return fail(Diagnostic::error(brackets, "expected a cost"));
        };
        rule.cost = first;
        rule.other_costs = costs.collect();
        Ok(())
    }

    fn cost(&self, input: ParseStream) -> Parsed<Cost> {
        let tokens = rust::expression(input, "a cost", |_| false, |next| next.peek(Token![,]))?;
        Ok(Cost::Computed(self.grouped(tokens)))
    }

    pub(super) fn guard(&self, input: ParseStream) -> Parsed<Option<TokenStream>> {
        if attempt::<Token![if]>(input).is_none() {
            return Ok(None);
        }
        let condition = rust::expression(input, "a condition", starts_item, ends_code)?;
        Ok(Some(self.grouped(condition)))
    }
}

/// Takes a block that is a whole action. As in a `match`, it needs nothing after it.
fn lone_block(input: ParseStream) -> Option<TokenStream> {
    let (_, _, after) = input.cursor().group(Delimiter::Brace)?;
    let continues = after.punct().is_some_and(|(next, _)| next.as_char() != '#')
        || after.ident().is_some_and(|(next, _)| next == "as");
    if continues { None } else { attempt::<TokenTree>(input).map(TokenStream::from) }
}
