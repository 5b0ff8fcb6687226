//! The ways into a [`Grammar`].

use crate::diagnostic::list;
use crate::syntax::{self, Layer, Syntax};
use crate::{Diagnostic, Grammar, Place, classic};
use burg_core::Operator as _;
use proc_macro2::TokenStream;

/// How to read a grammar file.
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// Which `grammar!` of a Rust file to read. Needed if it has several.
    pub name: Option<String>,
    /// If given, an lburg rule whose cost is a C expression always applies, at this cost.
    pub expression_cost: Option<u32>,
    /// Whether to leave an lburg file untyped, even if its terms have lcc's names.
    pub without_sorts: bool,
    /// The cost model to use, if not the first.
    pub cost_model: Option<String>,
    /// The `cfg` options that are set, beside those that describe this machine.
    pub cfg: Vec<String>,
}

/// What came of reading a macro's input.
#[derive(Debug)]
pub enum Reading {
    /// The grammar, with or without errors.
    Grammar(Box<Grammar>),
    /// It depends on this `cfg` condition: see [`cfg_answer`](crate::syntax::cfg_answer).
    Depends(TokenStream),
    /// A `cfg` on its header leaves it out.
    Nothing,
}

impl Grammar {
    /// Reads the contents of a `grammar!`, after those of the grammars that it extends.
    pub fn from_tokens(layers: Vec<TokenStream>) -> Reading {
        let mut diagnostics = Vec::new();
        let mut syntax = Syntax::parse(layers, None, &mut diagnostics);
        match syntax.open_condition.take() {
            _ if syntax.is_configured_out => Reading::Nothing,
            Some(condition) => Reading::Depends(condition),
            None => Reading::Grammar(Box::new(Self::new(syntax, None, diagnostics))),
        }
    }

    /// Reads a Rust file with a `grammar!`, the bare contents of one, or a burg, iburg or lburg file.
    pub fn parse(text: &str) -> Self {
        Self::parse_with(text, &Options::default())
    }

    /// Like [`parse`](Self::parse), with options.
    pub fn parse_with(text: &str, options: &Options) -> Self {
        let mut diagnostics = Vec::new();
        let syntax = if classic::is_classic(text) {
            classic::read(text, options, &mut diagnostics)
        } else {
            match choose(text, options) {
                Ok(tokens) => Syntax::parse(vec![tokens], Some(&options.cfg), &mut diagnostics),
                Err(error) => Syntax::unreadable(vec![*error], &mut diagnostics),
            }
        };
        Self::new(syntax, options.cost_model.as_deref(), diagnostics)
    }

    /// The operator with this name.
    pub fn op(&self, name: &str) -> Option<crate::DynamicOp> {
        self.ops().find(|op| op.0 == name).map(|op| op.1)
    }

    /// Every operator, with its name.
    pub fn ops(&self) -> impl Iterator<Item = (&str, crate::DynamicOp)> {
        let operators = self.model.operators.iter().zip(0..);
        operators.map(|(operator, index)| (operator.name.text.as_str(), self.model.op(index)))
    }

    /// The name of an operator.
    pub fn op_name(&self, op: crate::DynamicOp) -> &str {
        &self.model.operators[op.index()].name.text
    }

    /// The nonterminal with this name.
    pub fn goal(&self, name: &str) -> Option<u16> {
        self.model.nonterminals.iter().position(|it| it.name.text == name).map(|goal| goal as u16)
    }
}

impl Syntax {
    pub(crate) fn unreadable(errors: Vec<Diagnostic>, diagnostics: &mut Vec<Diagnostic>) -> Self {
        diagnostics.extend(errors);
        let layers = vec![Layer { declares_operators: true, ..Layer::default() }];
        Self { layers, lost_declaration: true, ..Self::default() }
    }
}

fn choose(text: &str, options: &Options) -> Result<TokenStream, Box<Diagnostic>> {
    let mut found = syntax::find_grammars(text)?;
    let names = list(found.iter().map(|(name, _)| format!("`{name}`")));
    let error =
        |message: String| Diagnostic::error(Place::Text { line: 1, column: 0, length: 0 }, message);
    if found.is_empty() {
        let help = "expected Rust with a `grammar! { .. }`, or a burg file with a `%%` line; \
                    an extension of another crate's grammar is checked when it is compiled";
        return Err(error("this file has no grammar".to_owned()).help(help).into());
    }
    found.retain(|(name, _)| options.name.as_ref().is_none_or(|wanted| wanted == name));
    match (found.pop(), &options.name) {
        (Some((_, tokens)), _) if found.is_empty() => Ok(tokens),
        (None, Some(name)) => Err(error(format!("this file has no grammar `{name}`"))
            .help(format!("it has {names}"))
            .into()),
        _ => Err(error(format!("this file has several grammars: {names}"))
            .help("choose one with `--name`")
            .into()),
    }
}
