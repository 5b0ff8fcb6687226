//! Resolving one pattern: names, arities, payloads and ranges.

use super::{Meaning, Node, Operator, Pattern, Resolver};
use crate::diagnostic::count;
use crate::syntax::{Form, Name, PatternSyntax, is_keyword};
use crate::{Diagnostic, Place};

impl Resolver<'_> {
    /// `None` if it has errors. Under `never`, operands are `_` instead of nonterminals.
    pub(super) fn pattern(&mut self, syntax: &PatternSyntax, never: bool) -> Option<Pattern> {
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
            Form::Names(names, arguments) => {
                let meaning = self.names.get(&names[0].text).map(|entry| entry.0);
                match (meaning, &names[..], arguments) {
                    (Some(Meaning::Nonterminal(_)), [_], None) if never => (
                        "`never` describes inputs, which have no nonterminals",
                        "write `_` for any operand",
                    ),
                    (Some(Meaning::Nonterminal(nonterminal)), [_], None) => {
                        return Some(Pattern::Nonterminal(nonterminal, syntax.binding.clone()));
                    }
                    (None, [name], None) if !never => {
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

    fn operator(&self, operator: u16) -> &Operator {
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
        let (arity, has_payload) = (first.operands.len(), first.payload.is_some());
        let operands = match arguments {
            None if never => {
                node.operands = vec![Pattern::Any; arity];
                return Some(node);
            }
            Some([payload, operands @ ..])
                if operands.len() == arity && has_payload && self.is_payload(payload) =>
            {
                let resolved = self.payload(payload, &mut node);
                let operands = self.operands(operands, never);
                resolved.and(operands)
            }
            _ if arguments.unwrap_or_default().len() == arity => {
                self.operands(arguments.unwrap_or_default(), never)
            }
            _ => {
                let error = self.wrong_arity(&node, syntax.place, arguments.unwrap_or_default());
                self.errors.push(error);
                None
            }
        };
        node.operands = operands?;
        Some(node)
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
        self.agree(&operators, place, |op| count(op.operands.len(), "operand"))?;
        let (head, family) = match (names, self.names[&names[0].text].0) {
            ([name], Meaning::Family(family)) => (name.text.clone(), Some(family)),
            ([name], _) => (name.text.clone(), None),
            _ => {
                let names: Vec<_> = names.iter().map(|name| name.text.as_str()).collect();
                (format!("({})", names.join(" | ")), None)
            }
        };
        let (operands, ranges) = (Vec::new(), Vec::new());
        let (binding, payload, range_text) = (None, None, None);
        Some(Node { operators, family, binding, payload, operands, ranges, head, range_text })
    }

    /// Checks that operators which share a pattern have the same of something.
    fn agree(
        &mut self,
        operators: &[u16],
        place: Place,
        describe: fn(&Operator) -> String,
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

    fn payload(&mut self, syntax: &PatternSyntax, node: &mut Node) -> Option<()> {
        node.payload.clone_from(&syntax.binding);
        if matches!(syntax.form, Form::Any) && node.payload.is_none() {
            return Some(());
        }
        self.agree(&node.operators, syntax.place, |op| match &op.payload {
            Some(payload) => format!("a payload of type `{}`", payload.name),
            None => "no payload".to_owned(),
        })?;
        let error = match &syntax.form {
            Form::Names(names, _) if is_keyword(&names[0].text) => {
                Diagnostic::error(syntax.place, format!("`{}` is a Rust keyword", names[0].text))
                    .help("bind the payload to a name, and test it in a guard")
            }
            Form::Names(names, _) if names[0].text.starts_with(char::is_uppercase) => {
                let message = format!("`{}` would bind the payload, not test it", names[0].text);
                Diagnostic::error(syntax.place, message)
                    .help("bind the payload to a lowercase name, and test it in a guard")
            }
            Form::Names(names, _) => {
                node.payload = Some(names[0].clone());
                return Some(());
            }
            Form::Ranges(ranges) => match self.ranges(ranges, syntax.place, node) {
                Ok(()) => return Some(()),
                Err(error) => *error,
            },
            Form::Any => return Some(()),
        };
        self.errors.push(error);
        None
    }

    fn ranges(
        &self,
        written: &[(Option<i128>, Option<i128>, Place)],
        place: Place,
        node: &mut Node,
    ) -> Result<(), Box<Diagnostic>> {
        let operator = self.operator(node.operators[0]);
        let rust_type = operator.payload.as_ref().map_or("", |payload| &payload.name);
        let Some((least, most)) = operator.domain() else {
            let message = format!(
                "ranges test integers, but the payload of `{}` is `{rust_type}`",
                node.head
            );
            return Err(Diagnostic::error(place, message).help("use a guard").into());
        };
        let (mut texts, mut ranges) = (Vec::new(), Vec::new());
        for &(low, high, place) in written {
            let (low, high) = (low.unwrap_or(least), high.unwrap_or(most));
            if [low, high].iter().any(|bound| !(least..=most).contains(bound)) {
                let message = format!("this range does not fit the `{rust_type}` payload");
                let help = format!("keep it within {least}..={most}");
                return Err(Diagnostic::error(place, message).help(help).into());
            }
            if low > high {
                let help = "put the lower bound first; `a..b` leaves `b` out";
                return Err(Diagnostic::error(place, "this range is empty").help(help).into());
            }
            texts.push(if low == high { low.to_string() } else { format!("{low}..={high}") });
            // The upper half of `u64` is packed as the negative numbers.
            if low <= i128::from(i64::MAX) && high > i128::from(i64::MAX) {
                ranges.extend([(low as i64, i64::MAX), (i64::MIN, high as i64)]);
            } else {
                ranges.push((low as i64, high as i64));
            }
        }
        ranges.sort_unstable();
        for (low, high) in ranges {
            match node.ranges.last_mut() {
                Some(last) if low <= last.1.saturating_add(1) => last.1 = last.1.max(high),
                _ => node.ranges.push((low, high)),
            }
        }
        node.range_text = Some(texts.join(" | "));
        Ok(())
    }
}
