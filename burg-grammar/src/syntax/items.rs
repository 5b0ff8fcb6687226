//! Reading a grammar's items. After an error it resumes at the next item, so that all of a
//! grammar's errors come at once.
//!
//! The keywords are not reserved. What an item is depends on the token after its first word: with
//! `=` or `@` it is a rule, and with `:` or `;` a nonterminal. Only otherwise is that word a
//! keyword. So a nonterminal may well be called `start`.

use super::attributes::{self, Owner};
use super::cfg::Conditions;
use super::input::{
    self, Parsed, after_word, attempt, eat_word, enter, expect, expected, fail, skip_item,
};
use super::name::Name;
use super::parser::Parser;
use super::tree::{
    Attributes, ConstSyntax, FamilySyntax, Layer, LayerId, MemberSyntax, NodeTypeSyntax,
    NonterminalSyntax, RemovalSyntax, StartSyntax, Syntax,
};
use super::types::ungrouped;
use super::{header, nesting, operators, pattern, rule, rust};
use crate::diagnostic::{Diagnostic, Place};
use crate::limits;
use proc_macro2::{Delimiter, TokenStream, TokenTree};
use quote::ToTokens;
use syn::parse::ParseStream;
use syn::{Token, Type};

const KEYWORDS: [&str; 11] = [
    "start",
    "operators",
    "family",
    "never",
    "use",
    "const",
    "costs",
    "enum",
    "extern",
    "node",
    "remove",
];

impl Syntax {
    /// Reads the contents of each `grammar!`, those that are extended first. `options` are the
    /// `cfg` options that are set, if this is no build.
    pub(crate) fn parse(
        layers: Vec<TokenStream>,
        options: Option<&[String]>,
        errors: &mut Vec<Diagnostic>,
    ) -> Self {
        let mut syntax = Self::default();
        for tokens in layers {
            syntax.parse_layer(tokens, options, errors);
        }
        syntax
    }

    fn parse_layer(
        &mut self,
        tokens: TokenStream,
        options: Option<&[String]>,
        errors: &mut Vec<Diagnostic>,
    ) {
        let earlier_errors = errors.len();
        let nesting::Screened { tokens, has_fragments } = nesting::screen(tokens, errors);
        self.lost_declaration |= errors.len() > earlier_errors;
        input::parse_leniently(tokens, |input| {
            let conditions = Conditions::read(input, options);
            let layer = Layer::default();
            Parser { syntax: self, errors, layer, conditions, has_fragments }.run(input);
        });
    }
}

impl Parser<'_> {
    fn run(mut self, input: ParseStream) {
        self.header(input);
        while self.can_go_on(input) {
            let start = input.cursor();
            if let Err(error) = self.item(input) {
                self.errors.push(*error);
                // At least one token goes, or the same error would come forever.
                if input.cursor() == start {
                    attempt::<TokenTree>(input);
                }
                skip_item(input);
            }
        }
        self.syntax.lost_declaration |= !input.is_empty();
        match self.conditions.open.take() {
            Some(condition) if self.conditions.count() >= limits::CONDITIONS => {
                let place = Place::of_tokens(&condition);
                let error = Diagnostic::past_limit(place, limits::CONDITIONS, "`cfg` conditions");
                self.errors.push(error);
            }
            open => self.syntax.open_condition = open,
        }
        self.syntax.layers.push(self.layer);
    }

    fn header(&mut self, input: ParseStream) {
        let attributes = self.attributes(input, Owner::Header);
        self.syntax.is_configured_out = attributes.is_none();
        self.layer.header.attributes = attributes.unwrap_or_default();
        if let Err(error) = header::parse(input, &mut self.layer.header) {
            self.errors.push(*error);
            // If an item follows, only the header or its end is missing, and nothing is lost.
            if !header::is_missing(input) {
                skip_item(input);
                self.syntax.lost_declaration = true;
            }
        }
    }

    fn item(&mut self, input: ParseStream) -> Parsed<()> {
        if attempt::<Token![;]>(input).is_some() {
            return Ok(());
        }
        let written = attributes::take(input, self.errors);
        let owner = match after_word(input) {
            Some('=' | '@') => Owner::Rule,
            Some(':' | ';') => Owner::Nonterminal,
            _ => Owner::Other,
        };
        match attributes::interpret(written, owner, &mut self.conditions, self.errors) {
            Some(attributes) => self.item_body(input, owner, attributes),
            // An item that is configured out is read all the same, to find its end, and forgotten.
            None => {
                let mut aside = Parser {
                    syntax: &mut Syntax::default(),
                    errors: self.errors,
                    layer: Layer::default(),
                    conditions: Conditions::default(),
                    has_fragments: false,
                };
                aside.item_body(input, owner, Attributes::default())
            }
        }
    }

    fn item_body(
        &mut self,
        input: ParseStream,
        owner: Owner,
        attributes: Attributes,
    ) -> Parsed<()> {
        let outcome = match owner {
            Owner::Rule => return self.rule(input, attributes),
            Owner::Nonterminal => self.nonterminal(input, attributes),
            _ => self.keyword_item(input, attributes),
        };
        self.syntax.lost_declaration |= outcome.is_err();
        outcome
    }

    fn keyword_item(&mut self, input: ParseStream, attributes: Attributes) -> Parsed<()> {
        if input.peek(Token![use]) {
            return self.use_line(input);
        }
        let keyword = input::name(input, "a rule or a declaration");
        let keyword = keyword.map_err(|error| error.help(rule::SHAPE))?;
        match keyword.text.as_str() {
            // These end in braces.
            "family" => return self.family(input, attributes),
            "operators" => return self.operators(input, &keyword),
            "enum" | "extern" => return self.enumeration(input, &keyword, attributes),
            // These end in `;`.
            "start" => self.start(input)?,
            "never" => self.syntax.nevers.push(pattern::parse(input)?),
            "node" => self.node_type(input, &keyword)?,
            "const" => self.constant(input, attributes)?,
            "costs" => self.cost_models(input, &keyword)?,
            "remove" => self.removal(input)?,
            _ => {
                let error = expected(input, &format!("`=` or `:` after `{}`", keyword.text));
                return fail(error.suggest(&keyword.text, KEYWORDS, rule::SHAPE));
            }
        }
        self.end_item(input);
        Ok(())
    }

    fn use_line(&mut self, input: ParseStream) -> Parsed<()> {
        let start = input.cursor();
        expect::<syn::ItemUse>(input, "a `use` line that ends in `;`")?;
        self.layer.uses.push(input::since(start, input));
        Ok(())
    }

    fn start(&mut self, input: ParseStream) -> Parsed<()> {
        let name = input::name(input, "the start nonterminal")?;
        self.syntax.starts.push(StartSyntax { name, layer: self.layer_id() });
        Ok(())
    }

    fn node_type(&mut self, input: ParseStream, keyword: &Name) -> Parsed<()> {
        let rust_type = expect(input, "the type of a node")?;
        self.syntax.node_types.push(NodeTypeSyntax { place: keyword.place, rust_type });
        Ok(())
    }

    fn enumeration(
        &mut self,
        input: ParseStream,
        keyword: &Name,
        attributes: Attributes,
    ) -> Parsed<()> {
        let is_declared_here = keyword.text == "enum";
        if !is_declared_here {
            expect::<Token![enum]>(input, "`enum`")?;
        }
        let outcome = operators::enumeration(input, attributes, is_declared_here, self.layer_id());
        if let Some(declared) = self.recover(outcome) {
            self.syntax.enums.push(declared);
        }
        Ok(())
    }

    fn constant(&mut self, input: ParseStream, attributes: Attributes) -> Parsed<()> {
        let name = input::rust_name(input, "the constant's name")?;
        expect::<Token![:]>(input, "`:` and the constant's type")?;
        let rust_type = expect(input, "a type")?;
        expect::<Token![=]>(input, "`=` and the constant's value")?;
        let value = rust::expression(input, "a value", |_| true, |next| next.peek(Token![;]))?;
        let value = self.grouped(value);
        let layer = self.layer_id();
        self.syntax.constants.push(ConstSyntax { attributes, name, rust_type, value, layer });
        Ok(())
    }

    fn cost_models(&mut self, input: ParseStream, keyword: &Name) -> Parsed<()> {
        let mut names = vec![input::rust_name(input, "the name of a cost model")?];
        while attempt::<Token![,]>(input).is_some() {
            names.push(input::rust_name(input, "the name of a cost model")?);
        }
        if !self.syntax.cost_models.is_empty() {
            return fail(Diagnostic::error(keyword.place, "a grammar has one `costs` line"));
        }
        self.syntax.cost_models = names;
        Ok(())
    }

    fn removal(&mut self, input: ParseStream) -> Parsed<()> {
        let nonterminal = input::name(input, "the nonterminal of the rule to remove")?;
        expect::<Token![=]>(input, "`=` and a pattern")?;
        let pattern = pattern::parse(input)?;
        let guard = self.guard(input)?;
        let layer = self.layer_id();
        self.syntax.removals.push(RemovalSyntax { nonterminal, pattern, guard, layer });
        Ok(())
    }

    fn operators(&mut self, input: ParseStream, keyword: &Name) -> Parsed<()> {
        let mut base = None;
        if eat_word(input, "extends") {
            base = Some(expect::<Type>(input, "the type of the base's operators")?);
        }
        let Some(inside) = enter(input, Delimiter::Brace) else {
            return fail(expected(input, "`{` and the operators"));
        };
        let error = |message| Diagnostic::error(keyword.place, message);
        if self.layer.declares_operators {
            self.errors.push(error("a grammar has one `operators` block"));
        } else if self.layer_id() != LayerId::FIRST && base.is_none() {
            let help = "name their type, as in `operators extends burg::ir::Op { .. }`";
            self.lose_declaration(
                error("an extension adds to the operators of its base").help(help),
            );
            return Ok(());
        }
        self.layer.declares_operators = true;
        self.layer.base_operators = base.map(ToTokens::into_token_stream);
        while self.can_go_on(&inside) {
            self.operator(&inside);
        }
        Ok(())
    }

    fn operator(&mut self, input: ParseStream) {
        let attributes = self.attributes(input, Owner::Operator);
        let is_configured_out = attributes.is_none();
        match operators::operator(input, attributes.unwrap_or_default(), self.layer_id()) {
            Ok(_) if is_configured_out => {}
            Ok(operator) => self.syntax.operators.push(operator),
            Err(error) => {
                let help = "operators look like `Num[i64] -> int;` and `Add(int, int) -> int;`";
                self.lose_declaration(if error.help.is_some() { *error } else { error.help(help) });
                skip_item(input);
            }
        }
    }

    fn family(&mut self, input: ParseStream, attributes: Attributes) -> Parsed<()> {
        let name = input::name(input, "the family's name")?;
        let Some(inside) = enter(input, Delimiter::Brace) else {
            return fail(expected(input, "`{` and the family's operators"));
        };
        let members = input::list(&inside, |input| self.member(input));
        if let Some(members) = self.recover(members) {
            self.syntax.families.push(FamilySyntax {
                name,
                members: members.into_iter().flatten().collect(),
                lints: attributes.lints,
                layer: self.layer_id(),
            });
        }
        Ok(())
    }

    /// One member of a family, unless a `cfg` leaves it out.
    fn member(&mut self, input: ParseStream) -> Parsed<Option<MemberSyntax>> {
        let is_kept = self.attributes(input, Owner::Other).is_some();
        let name = input::path(input, "an operator")?;
        let mut value = None;
        if attempt::<Token![=>]>(input).is_some() {
            let tokens =
                rust::expression(input, "a value", |_| false, |next| next.peek(Token![,]))?;
            value = Some(self.grouped(tokens));
        }
        Ok(is_kept.then_some(MemberSyntax { name, value }))
    }

    fn nonterminal(&mut self, input: ParseStream, attributes: Attributes) -> Parsed<()> {
        let name = input::name(input, "a nonterminal")?;
        let mut rust_type = None;
        if attempt::<Token![:]>(input).is_some() {
            if looks_like_pattern_and_cost(input) {
                let error = Diagnostic::error(name.place, "a rule is written with `=`, not `:`");
                return fail(error.help(rule::SHAPE));
            }
            let written: Type = expect(input, "a Rust type")?;
            if !matches!(ungrouped(&written), Type::Tuple(tuple) if tuple.elems.is_empty()) {
                rust_type = Some(written.into_token_stream());
            }
        }
        let layer = self.layer_id();
        self.syntax.nonterminals.push(NonterminalSyntax { attributes, name, rust_type, layer });
        self.end_item(input);
        Ok(())
    }
}

/// Whether `Name [..]` or `Name(..) [..]` comes next. No type is like that, but a rule is.
fn looks_like_pattern_and_cost(input: ParseStream) -> bool {
    let has_cost = input.peek2(syn::token::Bracket)
        || (input.peek2(syn::token::Paren) && input.peek3(syn::token::Bracket));
    has_cost && input.peek(syn::Ident)
}
