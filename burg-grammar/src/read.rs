//! The ways into a [`Grammar`].

use crate::classic;
use crate::diagnostic::{Diagnostic, Place, list};
use crate::dynamic::DynamicOp;
use crate::grammar::Grammar;
use crate::model::Model;
use crate::options::Options;
use crate::syntax::{Syntax, find_grammars};
use burg_core::__private::{IdVec, OperatorId};
use burg_core::Operator as _;
use proc_macro2::TokenStream;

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

    /// Reads a Rust file with a `grammar!`, the bare contents of one, or a burg, iburg or lburg
    /// file.
    pub fn parse(text: &str) -> Self {
        Self::parse_with(text, &Options::default())
    }

    /// Like [`parse`](Self::parse), with options.
    pub fn parse_with(text: &str, options: &Options) -> Self {
        let mut diagnostics = Vec::new();
        let syntax = read_file(text, options, &mut diagnostics).unwrap_or_else(|errors| {
            diagnostics.extend(errors);
            Syntax::unreadable()
        });
        Self::new(syntax, options.cost_model.as_deref(), diagnostics)
    }

    /// The operator with this name.
    pub fn op(&self, name: &str) -> Option<DynamicOp> {
        self.ops().find_map(|(known, op)| (known == name).then_some(op))
    }

    /// Every operator, with its name.
    pub fn ops(&self) -> impl Iterator<Item = (&str, DynamicOp)> {
        let operators = self.model.operators.entries();
        operators.map(|(id, operator)| (operator.name.text.as_str(), self.model.op(id)))
    }

    /// The name of an operator.
    pub fn op_name(&self, op: DynamicOp) -> &str {
        &self.model.operators[OperatorId::new(op.index())].name.text
    }

    /// The nonterminal with this name, as a goal of the grammar's [`Dynamic`](crate::Dynamic).
    pub fn goal(&self, name: &str) -> Option<u16> {
        let goal = self.model.nonterminals.ids().find(|&goal| self.model.name(goal) == name)?;
        Some(goal.0)
    }
}

/// The grammar in `text` as Rust, with a selector named after `name`, and a stub for each guard.
/// Templates, rule numbers and costs in C become comments. `None` if `text` is no burg, iburg or
/// lburg file, or has syntax errors.
pub fn import(text: &str, name: &str, options: &Options) -> Option<String> {
    let has_underivable = |syntax| {
        let model = Model::new(syntax, &mut Vec::new());
        model.derivable(IdVec::filled(false, model.nonterminals.len())).contains(&false)
    };
    classic::import(text, name, options, has_underivable)
}

/// `Err` if nothing of the file can be used. Errors that leave the rest usable go to `diagnostics`.
fn read_file(
    text: &str,
    options: &Options,
    diagnostics: &mut Vec<Diagnostic>,
) -> Result<Syntax, Vec<Diagnostic>> {
    if classic::is_classic(text) {
        return classic::read(text, options);
    }
    let tokens = choose_grammar(text, options.name.as_deref()).map_err(|error| vec![*error])?;
    Ok(Syntax::parse(vec![tokens], Some(&options.cfg), diagnostics))
}

/// The contents of the only `grammar!` in a Rust file, or of the only one that is `wanted`.
fn choose_grammar(text: &str, wanted: Option<&str>) -> Result<TokenStream, Box<Diagnostic>> {
    let error = |message: &str, help: &str| {
        Err(Diagnostic::error(Place::FILE_START, message).help(help).into())
    };
    let found = find_grammars(text)?;
    if found.is_empty() {
        let help = "expected Rust with a `grammar! { .. }`, or a burg file with a `%%` line; \
                    an extension of another crate's grammar is checked when it is compiled";
        return error("this file has no grammar", help);
    }
    let names = list(found.iter().map(|grammar| format!("`{}`", grammar.name)));
    let chosen = found.iter().filter(|grammar| wanted.is_none_or(|name| name == grammar.name));
    match (&chosen.collect::<Vec<_>>()[..], wanted) {
        ([only], _) => Ok(only.tokens.clone()),
        ([], Some(name)) => {
            error(&format!("this file has no grammar `{name}`"), &format!("it has {names}"))
        }
        _ => error(&format!("this file has several grammars: {names}"), "choose one with `--name`"),
    }
}
