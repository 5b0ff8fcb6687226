//! Reading declarations and rules. After an error it resumes at the next item, so that all of
//! a grammar's errors come at once.

use super::attributes::{self, Owner};
use super::cursor::{Cursor, Kind, Parsed, fail};
use super::{Attributes, Cost, FamilySyntax, Layer, NonterminalSyntax, OperatorSyntax};
use super::{RuleSyntax, Syntax, header, is_keyword, mention, pattern};
use crate::{Diagnostic, limits};
use proc_macro2::{Delimiter, Span, TokenStream};

const RULE: &str = "a rule looks like `reg = Add(a: reg, b: reg) [1] => asm.add(a, b);`";

struct Parser<'a> {
    cursor: Cursor,
    syntax: &'a mut Syntax,
    errors: &'a mut Vec<Diagnostic>,
    layer: Layer,
}

pub(super) fn parse_layer(tokens: TokenStream, syntax: &mut Syntax, errors: &mut Vec<Diagnostic>) {
    let cursor = Cursor::new(tokens, Span::call_site());
    let mut parser = Parser { cursor, syntax, errors, layer: Layer::default() };
    parser.header();
    while !parser.cursor.is_empty() && parser.errors.len() <= limits::ERRORS {
        let start = parser.cursor.at;
        if let Err(error) = parser.item() {
            parser.errors.push(*error);
            parser.cursor.at = parser.cursor.at.max(start + 1);
            skip_item(&mut parser.cursor);
        }
    }
    parser.syntax.lost_declaration |= !parser.cursor.is_empty();
    parser.syntax.layers.push(parser.layer);
}

fn skip_item(cursor: &mut Cursor) {
    while !cursor.is_empty() && !cursor.eat(";") {
        cursor.at += 1;
    }
}

/// Whether a rule starts after the next token, so that an action which ends there lacks its `;`.
fn precedes_rule(cursor: &Cursor) -> bool {
    let ends_expression = match cursor.kind(0) {
        Some(Kind::Punct(punct, _)) => *punct == '?',
        Some(Kind::Word(word)) => !is_keyword(word),
        _ => true,
    };
    ends_expression && cursor.word(1).is_some() && cursor.is(2, "=")
}

impl Parser<'_> {
    fn header(&mut self) {
        let header = &mut self.layer.header;
        header.attributes = attributes::read(&mut self.cursor, Owner::Header, self.errors);
        let is_missing = header::is_missing(&self.cursor);
        if let Err(error) = header::parse(&mut self.cursor, header) {
            self.errors.push(*error);
            if !is_missing && !header::is_missing(&self.cursor) {
                skip_item(&mut self.cursor);
                self.syntax.lost_declaration = true;
            }
        }
    }

    fn item(&mut self) -> Parsed<()> {
        let cursor = &mut self.cursor;
        if cursor.eat(";") {
            return Ok(());
        }
        let start = cursor.at;
        attributes::skip(cursor);
        let owner = if cursor.is(1, "=") || cursor.is(1, "@") {
            Owner::Rule
        } else if cursor.is(1, ":") || cursor.is(1, ";") {
            Owner::Nonterminal
        } else {
            Owner::Other
        };
        cursor.at = start;
        let attributes = attributes::read(cursor, owner, self.errors);
        let result = match owner {
            Owner::Rule => return self.rule(attributes),
            Owner::Nonterminal => self.nonterminal(attributes),
            _ => self.keyword_item(),
        };
        self.syntax.lost_declaration |= result.is_err();
        result
    }

    fn keyword_item(&mut self) -> Parsed<()> {
        const KEYWORDS: [&str; 5] = ["start", "operators", "family", "never", "use"];
        let (start, layer) = (self.cursor.at, self.syntax.layers.len());
        let keyword = self.cursor.name("a rule or a declaration").map_err(|e| e.help(RULE))?;
        match keyword.text.as_str() {
            "start" => {
                self.syntax.starts.push((self.cursor.name("the start nonterminal")?, layer));
                self.end();
            }
            "never" => {
                self.syntax.nevers.push(pattern::parse(&mut self.cursor)?);
                self.end();
            }
            "use" => {
                self.cursor.until("a path", |cursor| cursor.is(0, ";"))?;
                self.cursor.expect(";", "to end the `use`")?;
                self.layer.uses.push(self.cursor.since(start));
            }
            "family" => self.family()?,
            "operators" => {
                let Some(inside) = self.cursor.enter(Delimiter::Brace) else {
                    return fail(self.cursor.expected("`{` and the operators"));
                };
                if layer > 0 {
                    let error =
                        Diagnostic::error(keyword.place, "an extension cannot add operators");
                    self.errors.push(error.help("declare them in the grammar that it extends"));
                    self.syntax.lost_declaration = true;
                    return Ok(());
                }
                if self.syntax.operators.is_some() {
                    let message = "a grammar has one `operators` block";
                    self.errors.push(Diagnostic::error(keyword.place, message));
                }
                self.syntax.operators_layer = layer;
                self.operators(inside);
            }
            _ => {
                let error = self.cursor.expected(&format!("`=` or `:` after `{}`", keyword.text));
                return fail(error.suggest(&keyword.text, KEYWORDS, RULE));
            }
        }
        Ok(())
    }

    /// A missing `;` is reported, and reading goes on as if it were there.
    fn end(&mut self) {
        if !self.cursor.eat(";") {
            self.errors
                .push(Diagnostic::error(self.cursor.last_place(), "expected `;` after this"));
            if self.cursor.word(0).is_none() && !self.cursor.is(0, "#") {
                skip_item(&mut self.cursor);
            }
        }
    }

    fn operators(&mut self, mut cursor: Cursor) {
        let operators = self.syntax.operators.get_or_insert_default();
        while !cursor.is_empty() && self.errors.len() <= limits::ERRORS {
            let attributes = attributes::read(&mut cursor, Owner::Operator, self.errors);
            match operator(&mut cursor, attributes) {
                Ok(operator) => operators.push(operator),
                Err(error) => {
                    let help = "operators look like `Num[i64] -> int;` and `Add(int, int) -> int;`";
                    self.errors.push(if error.help.is_some() { *error } else { error.help(help) });
                    self.syntax.lost_declaration = true;
                    skip_item(&mut cursor);
                }
            }
        }
    }

    fn family(&mut self) -> Parsed<()> {
        let name = self.cursor.name("the family's name")?;
        let Some(inside) = self.cursor.enter(Delimiter::Brace) else {
            return fail(self.cursor.expected("`{` and the family's operators"));
        };
        let members = inside.list(|cursor| {
            let name = cursor.name("an operator")?;
            let value = cursor.eat("=>").then(|| cursor.until("a value", |it| it.is(0, ",")));
            Ok((name, value.transpose()?))
        });
        match members {
            Ok(members) => {
                let layer = self.syntax.layers.len();
                self.syntax.families.push(FamilySyntax { name, members, layer });
            }
            Err(error) => {
                self.errors.push(*error);
                self.syntax.lost_declaration = true;
            }
        }
        Ok(())
    }

    fn nonterminal(&mut self, attributes: Attributes) -> Parsed<()> {
        let name = self.cursor.name("a nonterminal")?;
        let mut rust_type = None;
        if self.cursor.eat(":") {
            let start = self.cursor.at;
            let starts_item = |cursor: &Cursor| {
                let is_named = cursor.word(0).is_some() && (cursor.is(1, ":") || cursor.is(1, "="));
                cursor.at > start && (is_named || cursor.is(0, "#"))
            };
            rust_type = Some(self.cursor.until_outside_angles("a Rust type", starts_item)?);
            if self.cursor.at > start + 1 && ends_like_rule(&mut self.cursor, start) {
                let error = Diagnostic::error(name.place, "a rule is written with `=`, not `:`");
                return fail(error.help(RULE));
            }
        }
        let layer = self.syntax.layers.len();
        self.syntax.nonterminals.push(NonterminalSyntax { attributes, name, rust_type, layer });
        self.end();
        Ok(())
    }

    fn rule(&mut self, attributes: Attributes) -> Parsed<()> {
        let mut place_binding = None;
        if self.cursor.is(1, "@") {
            place_binding = Some(pattern::rust_name(self.cursor.name("a name")?)?);
            self.cursor.at += 1;
        }
        let nonterminal = self.cursor.name("a nonterminal")?;
        let mut rule = RuleSyntax {
            place_binding,
            cost: Cost::Fixed(0),
            guard: None,
            action: None,
            layer: self.syntax.layers.len(),
            place: nonterminal.place,
            attributes,
            nonterminal,
            pattern: None,
            emits: None,
        };
        let result = self.rule_body(&mut rule);
        self.syntax.rules.push(rule);
        result
    }

    fn rule_body(&mut self, rule: &mut RuleSyntax) -> Parsed<()> {
        let cursor = &mut self.cursor;
        cursor.expect("=", "and a pattern")?;
        let pattern = pattern::parse(cursor)?;
        let Some(cost) = cursor.enter(Delimiter::Bracket) else {
            return fail(cursor.expected("the rule's cost in brackets").help(RULE));
        };
        rule.place = rule.place.to(cursor.last_place());
        rule.cost = parse_cost(cost)?;
        if cursor.eat_word("if") {
            let ends = |cursor: &Cursor| cursor.is(0, "=>") || cursor.is(0, ";");
            rule.guard = Some(cursor.until("a condition", ends)?);
        }
        let mut needs_semicolon = true;
        if cursor.eat("=>") {
            // As in a `match`, a block needs nothing after it.
            let continues = matches!(cursor.kind(1), Some(Kind::Punct(next, _)) if *next != '#');
            needs_semicolon = !cursor.is_group(0, Delimiter::Brace) || continues;
            let mut is_over = false;
            let action = cursor.until("an action", |cursor| {
                let is_last = !needs_semicolon || precedes_rule(cursor);
                let is_stray =
                    matches!(cursor.kind(0), Some(Kind::Punct(';' | '#', _))) || cursor.is(0, "=>");
                std::mem::replace(&mut is_over, is_last) || is_stray
            })?;
            let context = self.layer.header.context.as_ref();
            rule.emits = context.map(|(name, _)| mention(&action, &name.text).is_some());
            rule.action = Some(action);
        } else if !(cursor.is_empty() || cursor.is(0, ";") || cursor.is(1, "=")) {
            return fail(cursor.expected("`if`, `=>` or `;` after the cost").help(RULE));
        }
        rule.pattern = Some(pattern);
        if needs_semicolon {
            self.end();
        }
        Ok(())
    }
}

/// Whether what was read as a type since `start` holds `PATTERN [COST]`, as no type can.
fn ends_like_rule(cursor: &mut Cursor, start: usize) -> bool {
    let end = std::mem::replace(&mut cursor.at, start);
    let ahead = 1 + usize::from(cursor.is_group(1, Delimiter::Parenthesis));
    let is_rule = cursor.word(0).is_some() && cursor.is_group(ahead, Delimiter::Bracket);
    cursor.at = end;
    is_rule
}

fn operator(cursor: &mut Cursor, attributes: Attributes) -> Parsed<OperatorSyntax> {
    let name = pattern::rust_name(cursor.name("an operator")?)?;
    let payload = cursor.enter(Delimiter::Bracket);
    let payload = payload.map(|mut inside| inside.until("the payload's type", |_| false));
    let operands = cursor.enter(Delimiter::Parenthesis);
    let operands = operands.map(|inside| inside.list(|cursor| cursor.name("a sort")));
    let (payload, operands) = (payload.transpose()?, operands.transpose()?.unwrap_or_default());
    let result = cursor.eat("->").then(|| cursor.name("the result's sort")).transpose()?;
    cursor.expect(";", "to end the operator")?;
    Ok(OperatorSyntax { attributes, name, payload, operands, result })
}

fn parse_cost(mut cursor: Cursor) -> Parsed<Cost> {
    let first = cursor.place();
    let is_negative = cursor.eat("-");
    if let Some(literal) = cursor.literal().filter(|_| cursor.is_empty()) {
        let value = pattern::integer(&literal).and_then(|value| u32::try_from(value).ok());
        let message = format!("a cost is a whole number from 0 to {}", u32::MAX);
        return match value.filter(|_| !is_negative) {
            Some(cost) => Ok(Cost::Fixed(cost)),
            None => fail(Diagnostic::error(first.to(cursor.last_place()), message)),
        };
    }
    cursor.at = 0;
    cursor.until("a cost", |_| false).map(Cost::Computed)
}
