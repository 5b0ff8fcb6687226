//! Reading a grammar's items. After an error it resumes at the next item, so that all of a
//! grammar's errors come at once.

use super::attributes::{self, Owner};
use super::cfg::Conditions;
use super::input::{
    self, Parsed, after_word, attempt, eat_word, enter, expect, expected, fail, skip_item,
};
use super::{Attributes, ConstSyntax, FamilySyntax, Layer, Name, NonterminalSyntax, RemovalSyntax};
use super::{Syntax, header, nesting, operators, pattern, rule, rust};
use crate::{Diagnostic, limits};
use proc_macro2::{Delimiter, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::parse::{ParseStream, Parser as _};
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

pub(super) struct Parser<'a> {
    pub(super) syntax: &'a mut Syntax,
    pub(super) errors: &'a mut Vec<Diagnostic>,
    pub(super) layer: Layer,
    conditions: Conditions<'a>,
    has_fragments: bool,
}

/// `options` are the `cfg` options that are set, if this is no build.
pub(super) fn parse_layer(
    tokens: TokenStream,
    options: Option<&[String]>,
    syntax: &mut Syntax,
    errors: &mut Vec<Diagnostic>,
) {
    let known_errors = errors.len();
    let nesting::Screened { tokens, has_fragments } = nesting::screen(tokens, errors);
    syntax.lost_declaration |= errors.len() > known_errors;
    let parse = |input: ParseStream| {
        let conditions = Conditions::read(input, options);
        Parser { syntax, errors, layer: Layer::default(), conditions, has_fragments }.run(input);
        Ok(())
    };
    // syn objects to tokens that were skipped, and those have had their errors.
    let _ = parse.parse2(tokens);
}

impl Parser<'_> {
    fn run(mut self, input: ParseStream) {
        self.header(input);
        while !input.is_empty() && self.errors.len() <= limits::ERRORS {
            let start = input.cursor();
            if let Err(error) = self.item(input) {
                self.errors.push(*error);
                if input.cursor() == start {
                    attempt::<TokenTree>(input);
                }
                skip_item(input);
            }
        }
        self.syntax.lost_declaration |= !input.is_empty();
        match self.conditions.open.take() {
            Some(condition) if self.conditions.count() >= limits::CONDITIONS => {
                let message =
                    format!("this passes the limit of {} `cfg` conditions", limits::CONDITIONS);
                self.errors.push(Diagnostic::error(crate::Place::of_tokens(&condition), message));
            }
            open => self.syntax.open_condition = open,
        }
        self.syntax.layers.push(self.layer);
    }

    pub(super) fn layer_index(&self) -> usize {
        self.syntax.layers.len()
    }

    /// The user's Rust, ready to be handed back to rustc.
    pub(super) fn grouped(&self, tokens: TokenStream) -> TokenStream {
        if self.has_fragments { rust::keep_grouping(tokens) } else { tokens }
    }

    fn attributes(&mut self, written: Vec<syn::Attribute>, owner: Owner) -> Option<Attributes> {
        attributes::interpret(written, owner, &mut self.conditions, self.errors)
    }

    fn header(&mut self, input: ParseStream) {
        let written = attributes::take(input, self.errors);
        let attributes = self.attributes(written, Owner::Header);
        self.syntax.is_configured_out = attributes.is_none();
        self.layer.header.attributes = attributes.unwrap_or_default();
        let is_missing = header::is_missing(input);
        if let Err(error) = header::parse(input, &mut self.layer.header) {
            self.errors.push(*error);
            if !is_missing && !header::is_missing(input) {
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
        match self.attributes(written, owner) {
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
        let (start, layer) = (input.cursor(), self.layer_index());
        if input.peek(Token![use]) {
            expect::<syn::ItemUse>(input, "a `use` line that ends in `;`")?;
            self.layer.uses.push(input::since(start, input));
            return Ok(());
        }
        let keyword =
            input::name(input, "a rule or a declaration").map_err(|it| it.help(rule::SHAPE))?;
        match keyword.text.as_str() {
            "start" => {
                self.syntax.starts.push((input::name(input, "the start nonterminal")?, layer))
            }
            "never" => self.syntax.nevers.push(pattern::parse(input)?),
            "node" => {
                self.syntax.node_types.push((keyword.place, expect(input, "the type of a node")?))
            }
            "const" => self.constant(input, attributes)?,
            "costs" => self.cost_models(input, &keyword)?,
            "remove" => self.removal(input)?,
            "family" => return self.family(input, attributes),
            "operators" => return self.operators(input, &keyword),
            "enum" | "extern" => {
                let is_declared_here = keyword.text == "enum";
                if !is_declared_here {
                    expect::<Token![enum]>(input, "`enum`")?;
                }
                let outcome = operators::enumeration(input, attributes, is_declared_here, layer);
                let declared = self.recover(outcome);
                self.syntax.enums.extend(declared);
                return Ok(());
            }
            _ => {
                let error = expected(input, &format!("`=` or `:` after `{}`", keyword.text));
                return fail(error.suggest(&keyword.text, KEYWORDS, rule::SHAPE));
            }
        }
        self.end(input);
        Ok(())
    }

    /// Reports an error inside braces, after which reading can go on at once.
    fn recover<T>(&mut self, outcome: Parsed<T>) -> Option<T> {
        self.syntax.lost_declaration |= outcome.is_err();
        outcome.map_err(|error| self.errors.push(*error)).ok()
    }

    /// A missing `;` is reported, and reading goes on as if it were there.
    pub(super) fn end(&mut self, input: ParseStream) {
        if attempt::<Token![;]>(input).is_none() {
            self.errors
                .push(Diagnostic::error(input::last_place(input), "expected `;` after this"));
            if input::word(input).is_none() && !input.peek(Token![#]) {
                skip_item(input);
            }
        }
    }

    fn constant(&mut self, input: ParseStream, attributes: Attributes) -> Parsed<()> {
        let name = input::rust_name(input, "the constant's name")?;
        expect::<Token![:]>(input, "`:` and the constant's type")?;
        let rust_type = expect(input, "a type")?;
        expect::<Token![=]>(input, "`=` and the constant's value")?;
        let value =
            self.grouped(rust::expression(input, "a value", |_| true, |it| it.peek(Token![;]))?);
        let layer = self.layer_index();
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
        let (pattern, guard) = (pattern::parse(input)?, self.guard(input)?);
        let layer = self.layer_index();
        self.syntax.removals.push(RemovalSyntax { nonterminal, pattern, guard, layer });
        Ok(())
    }

    fn operators(&mut self, input: ParseStream, keyword: &Name) -> Parsed<()> {
        let base = eat_word(input, "extends")
            .then(|| expect::<Type>(input, "the type of the base's operators"));
        let base = base.transpose()?;
        let Some(inside) = enter(input, Delimiter::Brace) else {
            return fail(expected(input, "`{` and the operators"));
        };
        if self.layer.declares_operators {
            self.errors
                .push(Diagnostic::error(keyword.place, "a grammar has one `operators` block"));
        } else if self.layer_index() > 0 && base.is_none() {
            let error =
                Diagnostic::error(keyword.place, "an extension adds to the operators of its base");
            self.errors
                .push(error.help("name their type, as in `operators extends burg::ir::Op { .. }`"));
            self.syntax.lost_declaration = true;
            return Ok(());
        }
        self.layer.declares_operators = true;
        self.layer.base_operators = base.map(ToTokens::into_token_stream);
        while !inside.is_empty() && self.errors.len() <= limits::ERRORS {
            let written = attributes::take(&inside, self.errors);
            let attributes = self.attributes(written, Owner::Operator);
            let is_kept = attributes.is_some();
            match operators::operator(&inside, attributes.unwrap_or_default(), self.layer_index()) {
                Ok(operator) => self.syntax.operators.extend(is_kept.then_some(operator)),
                Err(error) => {
                    let help = "operators look like `Num[i64] -> int;` and `Add(int, int) -> int;`";
                    self.errors.push(if error.help.is_some() { *error } else { error.help(help) });
                    self.syntax.lost_declaration = true;
                    skip_item(&inside);
                }
            }
        }
        Ok(())
    }

    fn family(&mut self, input: ParseStream, attributes: Attributes) -> Parsed<()> {
        let name = input::name(input, "the family's name")?;
        let Some(inside) = enter(input, Delimiter::Brace) else {
            return fail(expected(input, "`{` and the family's operators"));
        };
        let members = input::list(&inside, |input| {
            let written = attributes::take(input, self.errors);
            let is_kept = self.attributes(written, Owner::Other).is_some();
            let name = input::path(input, "an operator")?;
            let value = attempt::<Token![=>]>(input)
                .map(|_| rust::expression(input, "a value", |_| false, |it| it.peek(Token![,])));
            let value = value.transpose()?.map(|value| self.grouped(value));
            Ok(is_kept.then_some((name, value)))
        });
        if let Some(members) = self.recover(members) {
            let (members, layer) = (members.into_iter().flatten().collect(), self.layer_index());
            self.syntax.families.push(FamilySyntax {
                name,
                members,
                lints: attributes.lints,
                layer,
            });
        }
        Ok(())
    }

    fn nonterminal(&mut self, input: ParseStream, attributes: Attributes) -> Parsed<()> {
        let name = input::name(input, "a nonterminal")?;
        let mut rust_type = None;
        if attempt::<Token![:]>(input).is_some() {
            // No type is followed by brackets, as a pattern is by its cost.
            let has_cost = input.peek2(syn::token::Bracket)
                || (input.peek2(syn::token::Paren) && input.peek3(syn::token::Bracket));
            if has_cost && input.peek(syn::Ident) {
                let error = Diagnostic::error(name.place, "a rule is written with `=`, not `:`");
                return fail(error.help(rule::SHAPE));
            }
            let written: Type = expect(input, "a Rust type")?;
            let is_unit =
                matches!(rust::ungrouped(&written), Type::Tuple(it) if it.elems.is_empty());
            rust_type = (!is_unit).then(|| quote!(#written));
        }
        let layer = self.layer_index();
        self.syntax.nonterminals.push(NonterminalSyntax { attributes, name, rust_type, layer });
        self.end(input);
        Ok(())
    }
}
