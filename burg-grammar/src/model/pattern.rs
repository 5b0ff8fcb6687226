//! Resolving one pattern: names, arities, and nodes that it names twice.

use super::{Marks, Meaning, Node, Operator, Pattern, Resolver};
use crate::diagnostic::count;
use crate::syntax::{Form, Name, PatternSyntax};
use crate::{Diagnostic, Place};

impl Resolver<'_> {
    /// `None` if it has errors. Under `never`, operands are `_` instead of nonterminals.
    pub(super) fn whole_pattern(&mut self, syntax: &PatternSyntax, never: bool) -> Option<Pattern> {
        self.named_parts.clear();
        let mut pattern = self.pattern(syntax, never)?;
        if let Some(place) = syntax.one_use {
            let error = Diagnostic::error(
                place,
                "`one_use` is for a node that a rule folds in, not for its root",
            );
            self.errors.push(error.help("move it to an operand"));
            return None;
        }
        // Each part that is repeated learns of it only now.
        let mut repeated = Vec::new();
        pattern.visit(&mut |part| repeated.extend(part.marks().and_then(|it| it.identity.clone())));
        let mut is_possible = true;
        pattern.visit_mut(&mut |part| {
            let name = names_of_node(part).into_iter().find(|name| repeated.contains(name));
            if let Some(marks) = part.marks_mut() {
                marks.identity = marks.identity.take().or(name);
                is_possible &= !(marks.has_one_use && marks.identity.is_some());
            }
        });
        if !is_possible {
            let message = "a node that the pattern names twice has more than one use";
            self.errors
                .push(Diagnostic::error(syntax.place, message).help("remove its `#[one_use]`"));
        }
        is_possible.then_some(pattern)
    }

    fn pattern(&mut self, syntax: &PatternSyntax, never: bool) -> Option<Pattern> {
        if never && (syntax.one_use.is_some() || syntax.node_name.is_some()) {
            let message =
                "`never` describes shapes, and can neither name nodes nor count their uses";
            self.errors.push(Diagnostic::error(syntax.place, message));
            return None;
        }
        let mut pattern = self.unmarked(syntax, never)?;
        let Some(marks) = pattern.marks_mut() else { return Some(pattern) };
        marks.node_name.clone_from(&syntax.node_name);
        marks.has_one_use = syntax.one_use.is_some();
        if marks.is_repeat && (syntax.binding.is_some() || syntax.node_name.is_some()) {
            let error = Diagnostic::error(syntax.place, "this node already has a name");
            self.errors.push(error.help("use that one"));
            return None;
        }
        // Repeats count towards the limits as if they were written out.
        let (depth, size) = extent(&pattern);
        if let Some(error) = PatternSyntax::past_limits(syntax.place, depth, size) {
            self.errors.push(error);
            return None;
        }
        let names = names_of_node(&pattern);
        for name in &names {
            self.named_parts.push((name.clone(), repeat_of(&pattern, &names[0])));
        }
        Some(pattern)
    }

    fn unmarked(&mut self, syntax: &PatternSyntax, never: bool) -> Option<Pattern> {
        let (message, help) = match &syntax.form {
            Form::Any if never => return Some(Pattern::Any),
            Form::Any => (
                "a rule cannot match `_`: something has to compute that operand",
                "name a nonterminal here",
            ),
            Form::Ranges(_) => (
                "a range stands where an operand belongs",
                "ranges test payloads, as in `Const(1..=8)`",
            ),
            Form::OpenEnded(_) if never => (
                "`never` describes inputs, which have no nonterminals",
                "write `_` for any operands",
            ),
            Form::OpenEnded(name) => {
                return Some(Pattern::Nonterminal(
                    self.list_of(name)?,
                    syntax.binding.clone(),
                    Marks::default(),
                ));
            }
            Form::Names(names, arguments) => {
                let meaning = self.names.get(&names[0].text).map(|entry| entry.0);
                match (meaning, &names[..], arguments) {
                    (Some(Meaning::Nonterminal(_)), [_], None) if never => (
                        "`never` describes inputs, which have no nonterminals",
                        "write `_` for any operand",
                    ),
                    (Some(Meaning::Nonterminal(nonterminal)), [_], None) => {
                        return Some(Pattern::Nonterminal(
                            nonterminal,
                            syntax.binding.clone(),
                            Marks::default(),
                        ));
                    }
                    (None, [name], None)
                        if let Some((_, part)) =
                            self.named_parts.iter().find(|it| it.0 == name.text) =>
                    {
                        return Some(part.clone());
                    }
                    (None, [name], None) if !never && name.owner.is_none() => {
                        self.unknown_operand(name, syntax.binding.is_some());
                        return None;
                    }
                    _ => {
                        let node = self.node(syntax, names, arguments.as_deref(), never)?;
                        return Some(Pattern::Node(Box::new(node)));
                    }
                }
            }
        };
        self.errors.push(Diagnostic::error(syntax.place, message).help(help));
        None
    }

    /// A bare name can only be a nonterminal, or stand for operators without operands.
    fn unknown_operand(&mut self, name: &Name, is_bound: bool) {
        let is_leaf = |op: u16| self.operator(op).operands.is_empty();
        let leaves: Vec<bool> = (0..self.model.operators.len() as u16).map(is_leaf).collect();
        let errors = self.errors.len();
        self.unknown(
            name,
            |meaning| !matches!(meaning, Meaning::Operator(op) if !leaves[usize::from(op)]),
        );
        // One or two letters are far more likely meant as a variable.
        if let Some(error) = self.errors.get_mut(errors)
            && !is_bound
            && !self.model.classic
            && name.text.len() <= 2
            && name.text.starts_with(char::is_lowercase)
        {
            let note = format!(
                "to name an operand, give its nonterminal too: `{}: NONTERMINAL`",
                name.text
            );
            error.notes.push(note);
        }
    }

    pub(super) fn operator(&self, operator: u16) -> &Operator {
        &self.model.operators[usize::from(operator)]
    }

    fn node(
        &mut self,
        syntax: &PatternSyntax,
        names: &[Name],
        arguments: Option<&[PatternSyntax]>,
        never: bool,
    ) -> Option<Node> {
        let Some(mut node) = self.head(names) else {
            // The first argument may be a payload, so its errors could be made up.
            for argument in arguments.unwrap_or_default().iter().skip(1) {
                self.pattern(argument, never);
            }
            return None;
        };
        node.binding.clone_from(&syntax.binding);
        let first = self.operator(node.operators[0]);
        let (arity, fields) = (first.operands.len(), first.fields.len());
        if arguments.is_none() && never {
            node.operands = vec![Pattern::Any; arity];
            return Some(node);
        }
        // The fields and the payload come first, and may be left out from the right.
        let arguments = arguments.unwrap_or_default();
        let (leading, operands) = arguments.split_at(arguments.len().saturating_sub(arity));
        let (field_arguments, payload) = leading.split_at(fields.min(leading.len()));
        let is_payload = |it| first.payload.is_some() && self.is_payload(it);
        if operands.len() < arity || payload.len() > 1 || !payload.iter().all(is_payload) {
            let error = self.wrong_arity(&node, syntax.place, arguments);
            self.errors.push(error);
            return None;
        }
        if !leading.is_empty() {
            self.agree_on_fields(&node.operators, syntax.place)?;
        }
        let mut is_resolved = true;
        for (position, field) in field_arguments.iter().enumerate() {
            is_resolved &= self.field(position, field, &mut node).is_some();
        }
        is_resolved &= payload.iter().all(|payload| self.payload(payload, &mut node).is_some());
        if let Some(marked) =
            leading.iter().find(|it| it.one_use.is_some() || it.node_name.is_some())
        {
            let message = "this is part of its operator's node, and no node itself";
            self.errors.push(Diagnostic::error(marked.place, message));
            is_resolved = false;
        }
        while node.tests.pop_if(|test| test == "_").is_some() {}
        node.operands = self.operands(operands, never).filter(|_| is_resolved)?;
        self.check_lists(&node, syntax.place)?;
        Some(node)
    }

    fn agree_on_fields(&mut self, operators: &[u16], place: Place) -> Option<()> {
        let enums: Vec<String> = self.model.enums.iter().map(|it| it.name.text.clone()).collect();
        self.agree(operators, place, |op| match &op.fields[..] {
            [] => "no fields".to_owned(),
            fields => format!(
                "the fields `<{}>`",
                Vec::from_iter(fields.iter().map(|it| &enums[it.0][..])).join(", ")
            ),
        })
    }

    fn operands(&mut self, syntax: &[PatternSyntax], never: bool) -> Option<Vec<Pattern>> {
        let operands: Vec<_> = syntax.iter().map(|it| self.pattern(it, never)).collect();
        operands.into_iter().collect()
    }

    fn head(&mut self, names: &[Name]) -> Option<Node> {
        let families: Vec<_> = names.iter().map(|name| self.family(name)).collect();
        let mut operators = Vec::new();
        for family in families {
            operators.extend(family?.members.iter().map(|member| member.0));
        }
        operators.sort_unstable();
        operators.dedup();
        let place = names[0].place.to(names[names.len() - 1].place);
        self.agree(&operators, place, |op| match op.list {
            Some(_) => format!("{} and then any number", count(op.operands.len() - 1, "operand")),
            None => count(op.operands.len(), "operand"),
        })?;
        let (head, family) = match (names, self.names[&names[0].text].0) {
            ([name], Meaning::Family(family)) => (name.text.clone(), Some(family)),
            ([name], _) => (name.text.clone(), None),
            _ => {
                let names: Vec<_> = names.iter().map(|name| name.text.as_str()).collect();
                (format!("({})", names.join(" | ")), None)
            }
        };
        Some(Node { operators, family, head, ..Node::default() })
    }

    /// Checks that operators which share a pattern have the same of something.
    pub(super) fn agree(
        &mut self,
        operators: &[u16],
        place: Place,
        describe: impl Fn(&Operator) -> String,
    ) -> Option<()> {
        let mut operators = operators.iter().map(|&op| self.operator(op));
        let first = operators.next()?;
        let Some(other) = operators.find(|other| describe(other) != describe(first)) else {
            return Some(());
        };
        let (one, another) = (&first.name.text, &other.name.text);
        let message =
            format!("`{one}` has {}, but `{another}` has {}", describe(first), describe(other));
        self.errors.push(Diagnostic::error(place, message).help("give them separate rules"));
        None
    }

    fn is_payload(&self, syntax: &PatternSyntax) -> bool {
        match &syntax.form {
            Form::Names(names, None) if self.is_constant(&names[0]) => true,
            Form::OpenEnded(name) => {
                !matches!(self.names.get(&name.text), Some((Meaning::Nonterminal(_), _)))
            }
            Form::Names(names, None) if names.len() == 1 && syntax.binding.is_none() => {
                !self.names.contains_key(&names[0].text)
            }
            Form::Names(..) => false,
            Form::Any | Form::Ranges(_) => true,
        }
    }

    fn wrong_arity(&self, node: &Node, place: Place, found: &[PatternSyntax]) -> Diagnostic {
        let operator = self.operator(node.operators[0]);
        let (head, arity) = (&node.head, operator.operands.len());
        let message = format!("`{head}` takes {}, not {}", count(arity, "operand"), found.len());
        let sorts =
            operator.operands.iter().map(|&sort| self.model.sorts[usize::from(sort)].clone());
        let shape = node.text(sorts);
        let help = match (&operator.payload, found.first().map(|first| &first.form)) {
            _ if self.model.classic => "use it with one number of operands throughout".to_owned(),
            (payload, _) if !operator.fields.is_empty() => {
                let fields = count(operator.fields.len(), "field");
                let payload = if payload.is_some() { ", and then its payload," } else { "" };
                format!("its shape is `{shape}`; its {fields}{payload} may come first")
            }
            (Some(_), Some(Form::Names(..)))
                if found.len() == arity + 1
                    && let Some(name) = &found[0].binding =>
            {
                format!("a payload's type is its operator's, so bind it as plain `{}`", name.text)
            }
            (Some(_), Some(Form::Names(names, None))) if found.len() == arity + 1 => format!(
                "`{}` is declared in this grammar; to bind the payload, give it a new name",
                names[0].text
            ),
            (Some(payload), _) => {
                format!("its shape is `{shape}`; its `{}` payload may come first", payload.name)
            }
            (None, _) => format!("its shape is `{shape}`, and it has no payload"),
        };
        Diagnostic::error(place, message).help(help)
    }
}

/// The names by which a later part of the pattern can repeat this one.
fn names_of_node(pattern: &Pattern) -> Vec<String> {
    let value = if let Pattern::Nonterminal(_, name, _) = pattern { name.as_ref() } else { None };
    let node = pattern.marks().and_then(|marks| marks.node_name.as_ref());
    value.into_iter().chain(node).map(|name| name.text.clone()).collect()
}

/// The same shape without any names or conditions, which hold already if the node is the same.
fn repeat_of(pattern: &Pattern, identity: &str) -> Pattern {
    let mut repeat = pattern.clone();
    repeat.visit_mut(&mut |part| match part {
        Pattern::Nonterminal(_, name, marks) => (*name, *marks) = Default::default(),
        Pattern::Node(node) => {
            (node.binding, node.payload, node.fields, node.marks) = Default::default()
        }
        Pattern::Any => {}
    });
    if let Some(marks) = repeat.marks_mut() {
        (marks.identity, marks.is_repeat) = (Some(identity.to_owned()), true);
    }
    repeat
}

/// A pattern's levels and its parts.
fn extent(pattern: &Pattern) -> (usize, usize) {
    let operands = if let Pattern::Node(node) = pattern { &node.operands[..] } else { &[] };
    operands.iter().map(extent).fold((1, 1), |all, one| (all.0.max(one.0 + 1), all.1 + one.1))
}
