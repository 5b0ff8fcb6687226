//! Resolving one pattern: what its names stand for, and whether its operators get their operands.
//!
//! The parser cannot tell the arguments of `Load(Ty::I32, offset, base: reg)` apart. Here the
//! operator is known, so they are sorted from the right: the last are its operands, and those
//! before them are its fields and then its payload.

use super::names::Expected;
use super::{Meaning, Purpose, Resolver, all_resolved};
use crate::diagnostic::{Diagnostic, Place, count};
use crate::model::{Model, Node, Operator, Pattern};
use crate::syntax::{Form, Name, PatternSyntax};
use burg_core::__private::OperatorId;

const NEVER_HAS_NO_NONTERMINALS: &str = "`never` describes inputs, which have no nonterminals";

impl Resolver<'_> {
    /// Resolves all of the pattern of one rule, `remove` line or `never` line.
    pub(super) fn whole_pattern(
        &mut self,
        syntax: &PatternSyntax,
        purpose: Purpose,
    ) -> Option<Pattern> {
        self.named_parts.clear();
        let mut pattern = self.part(syntax, purpose)?;
        if let Some(place) = syntax.one_use {
            let message = "`one_use` is for a node that a rule folds in, not for its root";
            return self.fail(Diagnostic::error(place, message).help("move it to an operand"));
        }
        self.mark_repeated_parts(&mut pattern, syntax.place)?;
        Some(pattern)
    }

    fn part(&mut self, syntax: &PatternSyntax, purpose: Purpose) -> Option<Pattern> {
        let error = |message| Diagnostic::error(syntax.place, message);
        if purpose == Purpose::Never && syntax.has_marks() {
            let message =
                "`never` describes shapes, and can neither name nodes nor count their uses";
            return self.fail(error(message));
        }
        let mut pattern = self.unmarked_part(syntax, purpose)?;
        let Some(marks) = pattern.marks_mut() else { return Some(pattern) };
        marks.node_name.clone_from(&syntax.node_name);
        marks.has_one_use = syntax.one_use.is_some();
        if marks.is_repeat && (syntax.binding.is_some() || syntax.node_name.is_some()) {
            return self.fail(error("this node already has a name").help("use that one"));
        }
        self.check_extent(&pattern, syntax.place)?;
        self.remember_names(&pattern);
        Some(pattern)
    }

    /// A part, as yet without its `as` and its `#[one_use]`.
    fn unmarked_part(&mut self, syntax: &PatternSyntax, purpose: Purpose) -> Option<Pattern> {
        let error = |message| Diagnostic::error(syntax.place, message);
        match (&syntax.form, purpose) {
            (Form::Any, Purpose::Never) => Some(Pattern::Any),
            (Form::Any, Purpose::Rule) => self.fail(
                error("a rule cannot match `_`: something has to compute that operand")
                    .help("name a nonterminal here"),
            ),
            (Form::Ranges(_), _) => self.fail(
                error("a range stands where an operand belongs")
                    .help("ranges test payloads, as in `Const(1..=8)`"),
            ),
            (Form::OpenEnded(_), Purpose::Never) => {
                self.fail(error(NEVER_HAS_NO_NONTERMINALS).help("write `_` for any operands"))
            }
            (Form::OpenEnded(name), Purpose::Rule) => {
                Some(Pattern::nonterminal(self.list_of(name)?, syntax.binding.clone()))
            }
            (Form::Names { names, arguments: None }, _) if let [name] = &names[..] => {
                self.bare_name(syntax, name, purpose)
            }
            (Form::Names { names, arguments }, _) => {
                self.node(syntax, names, arguments.as_deref(), purpose)
            }
        }
    }

    /// One name without parentheses is a nonterminal, an earlier part again, or an operator.
    fn bare_name(
        &mut self,
        syntax: &PatternSyntax,
        name: &Name,
        purpose: Purpose,
    ) -> Option<Pattern> {
        match (self.meaning(name), purpose) {
            (Some(Meaning::Nonterminal(nonterminal)), Purpose::Rule) => {
                Some(Pattern::nonterminal(nonterminal, syntax.binding.clone()))
            }
            (Some(Meaning::Nonterminal(_)), Purpose::Never) => {
                let error = Diagnostic::error(syntax.place, NEVER_HAS_NO_NONTERMINALS);
                self.fail(error.help("write `_` for any operand"))
            }
            (None, _) if let Some(repeat) = self.repeat_named(name) => Some(repeat),
            (None, Purpose::Rule) if name.owner.is_none() => {
                let error = self.unknown_operand(name, syntax.binding.is_some())?;
                self.fail(error)
            }
            _ => self.node(syntax, std::slice::from_ref(name), None, purpose),
        }
    }

    /// The error for a bare name that is not declared, if it should be reported.
    fn unknown_operand(&mut self, name: &Name, is_bound: bool) -> Option<Diagnostic> {
        let is_capital = name.text.starts_with(char::is_uppercase);
        let expected = if is_capital { Expected::Operator } else { Expected::Nonterminal };
        // An operator with operands cannot stand bare, so it is not worth suggesting.
        let fits = |model: &Model, meaning| match meaning {
            Meaning::Operator(op) => model.operators[op].operands.is_empty(),
            _ => true,
        };
        let error = self.unknown(name, expected, fits)?;
        // One or two letters are far more likely meant as a variable.
        let is_like_variable = name.text.len() <= 2 && name.text.starts_with(char::is_lowercase);
        if is_bound || self.model.classic || !is_like_variable {
            return Some(error);
        }
        let example = format!("{}: NONTERMINAL", name.text);
        Some(error.note(format!("to name an operand, give its nonterminal too: `{example}`")))
    }

    /// Operators over their arguments. `None` for those means that there are no parentheses.
    fn node(
        &mut self,
        syntax: &PatternSyntax,
        names: &[Name],
        arguments: Option<&[PatternSyntax]>,
        purpose: Purpose,
    ) -> Option<Pattern> {
        let Some(mut node) = self.head(names) else {
            // The first argument may be a payload, so its errors could be made up.
            for argument in arguments.unwrap_or_default().iter().skip(1) {
                self.part(argument, purpose);
            }
            return None;
        };
        node.binding.clone_from(&syntax.binding);
        if arguments.is_none() && purpose == Purpose::Never {
            node.operands = vec![Pattern::Any; self.first_operator(&node).operands.len()];
        } else {
            self.fill_node(&mut node, arguments.unwrap_or_default(), syntax.place, purpose)?;
        }
        Some(Pattern::Node(Box::new(node)))
    }

    /// Gives a node its fields, its payload and its operands.
    fn fill_node(
        &mut self,
        node: &mut Node,
        arguments: &[PatternSyntax],
        place: Place,
        purpose: Purpose,
    ) -> Option<()> {
        let operator = self.first_operator(node);
        let arity = operator.operands.len();
        // The fields and the payload come first, and may be left out from the right.
        let (leading, operands) = arguments.split_at(arguments.len().saturating_sub(arity));
        let (fields, rest) = leading.split_at(operator.fields.len().min(leading.len()));
        let rest_fits = match rest {
            [] => true,
            [payload] => operator.payload.is_some() && self.can_be_payload(payload),
            _ => false,
        };
        if operands.len() < arity || !rest_fits {
            return self.fail(self.wrong_arity(node, place, arguments));
        }
        if !leading.is_empty() {
            self.check_agreement(&node.operators, place, describe_fields)?;
        }

        // Every argument is resolved even after an error, so that all errors come at once.
        let mut is_resolved = true;
        for (position, field) in fields.iter().enumerate() {
            is_resolved &= self.field(position, field, node).is_some();
        }
        if let [payload] = rest {
            is_resolved &= self.payload(payload, node).is_some();
        }
        if let Some(marked) = leading.iter().find(|argument| argument.has_marks()) {
            let message = "this is part of its operator's node, and no node itself";
            self.errors.push(Diagnostic::error(marked.place, message));
            is_resolved = false;
        }
        // A `_` is printed only if a later test needs it to keep its position.
        while node.tests.pop_if(|test| test == "_").is_some() {}
        node.operands = all_resolved(operands.iter().map(|operand| self.part(operand, purpose)))?;
        if is_resolved { self.check_lists(node, place) } else { None }
    }

    /// A node for the operators that these names stand for, as yet without arguments.
    fn head(&mut self, names: &[Name]) -> Option<Node> {
        let named = all_resolved(names.iter().map(|name| self.operators_named(name)))?;
        let mut operators: Vec<_> = named.iter().flatten().map(|member| member.operator).collect();
        operators.sort_unstable();
        operators.dedup();
        let place = names[0].place.to(names[names.len() - 1].place);
        self.check_agreement(&operators, place, describe_arity)?;
        let mut node = Node { operators, ..Node::default() };
        if let [name] = names {
            node.head.clone_from(&name.text);
            if let Some(Meaning::Family(family)) = self.meaning(name) {
                node.family = Some(family);
            }
        } else {
            let names: Vec<&str> = names.iter().map(|name| name.text.as_str()).collect();
            node.head = format!("({})", names.join(" | "));
        }
        Some(node)
    }

    /// The first of a node's operators. It speaks for all in whatever they have to agree on.
    pub(super) fn first_operator(&self, node: &Node) -> &Operator {
        &self.model.operators[node.operators[0]]
    }

    /// Checks that operators which share a pattern all have the same description.
    pub(super) fn check_agreement(
        &mut self,
        operators: &[OperatorId],
        place: Place,
        describe: fn(&Model, &Operator) -> String,
    ) -> Option<()> {
        let model = &self.model;
        let mut operators = operators.iter().map(|&op| &model.operators[op]);
        let first = operators.next()?;
        let differs = |operator: &&Operator| describe(model, operator) != describe(model, first);
        let Some(different) = operators.find(differs) else { return Some(()) };
        let message = format!(
            "`{}` has {}, but `{}` has {}",
            first.name.text,
            describe(model, first),
            different.name.text,
            describe(model, different),
        );
        self.fail(Diagnostic::error(place, message).help("give them separate rules"))
    }

    fn wrong_arity(&self, node: &Node, place: Place, found: &[PatternSyntax]) -> Diagnostic {
        let takes = count(self.first_operator(node).operands.len(), "operand");
        let message = format!("`{}` takes {takes}, not {}", node.head, found.len());
        Diagnostic::error(place, message).help(self.arity_help(node, found))
    }

    fn arity_help(&self, node: &Node, found: &[PatternSyntax]) -> String {
        if self.model.classic {
            return "use it with one number of operands throughout".to_owned();
        }
        let operator = self.first_operator(node);
        let shape = node.text(operator.operands.iter().map(|&sort| self.model.sorts[sort].clone()));
        if !operator.fields.is_empty() {
            let fields = count(operator.fields.len(), "field");
            let payload = if operator.payload.is_some() { ", and then its payload," } else { "" };
            return format!("its shape is `{shape}`; its {fields}{payload} may come first");
        }
        let Some(payload) = &operator.payload else {
            return format!("its shape is `{shape}`, and it has no payload");
        };
        // With one argument too many, the first was probably meant as the payload.
        if found.len() == operator.operands.len() + 1
            && let Form::Names { names, arguments } = &found[0].form
        {
            if let Some(Name { text, .. }) = &found[0].binding {
                return format!("a payload's type is its operator's, so bind it as plain `{text}`");
            }
            if arguments.is_none() {
                return format!(
                    "`{}` is declared in this grammar; to bind the payload, give it a new name",
                    names[0].text
                );
            }
        }
        format!("its shape is `{shape}`; its `{}` payload may come first", payload.name)
    }
}

fn describe_arity(_: &Model, operator: &Operator) -> String {
    let arity = operator.operands.len();
    match operator.list {
        Some(_) => format!("{} and then any number", count(arity - 1, "operand")),
        None => count(arity, "operand"),
    }
}

fn describe_fields(model: &Model, operator: &Operator) -> String {
    if operator.fields.is_empty() {
        return "no fields".to_owned();
    }
    let enums = operator.fields.iter().map(|field| model.enums[field.of_enum].name.text.as_str());
    format!("the fields `<{}>`", enums.collect::<Vec<_>>().join(", "))
}
