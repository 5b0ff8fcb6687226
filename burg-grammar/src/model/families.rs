//! Families: named sets of operators, or of a field's values.

use super::{Family, Meaning, Resolver};
use crate::Diagnostic;
use crate::numbering::Map;
use crate::syntax::{FamilySyntax, Name};

impl Resolver<'_> {
    /// Each is declared after those that it names, wherever they are written.
    pub(super) fn declare_families(&mut self, mut declared: Vec<FamilySyntax>) {
        self.keep_to_limit(&mut declared, "families", |family| family.name.place);
        let by_name = declared.iter().enumerate().rev().map(|(at, it)| (it.name.text.as_str(), at));
        let by_name: Map<&str, usize> = by_name.collect();
        let (mut is_started, mut is_done) =
            (vec![false; declared.len()], vec![false; declared.len()]);
        let mut stack: Vec<usize> = (0..declared.len()).rev().collect();
        while let Some(&at) = stack.last() {
            let syntax = &declared[at];
            let mut waits_for = syntax.members.iter().filter_map(|(name, _)| {
                let other = *by_name.get(name.text.as_str())?;
                (name.owner.is_none() && !self.names.contains_key(&name.text))
                    .then_some((other, name))
            });
            is_started[at] = true;
            let meaning = match waits_for.next() {
                _ if is_done[at] => None,
                Some((other, _)) if !is_started[other] => {
                    stack.push(other);
                    continue;
                }
                Some((_, name)) => {
                    let message = format!("the family `{}` would contain itself", name.text);
                    self.errors.push(Diagnostic::error(name.place, message));
                    Some(Meaning::Broken)
                }
                None => Some(self.define_family(syntax).unwrap_or(Meaning::Broken)),
            };
            meaning.map(|meaning| self.declare(&syntax.name, meaning));
            is_done[at] = true;
            stack.pop();
        }
    }

    fn define_family(&mut self, syntax: &FamilySyntax) -> Option<Meaning> {
        if !syntax.members.first().is_some_and(|(name, _)| self.is_field_value(name)) {
            let family = self.resolve_family(syntax)?;
            self.model.families.push(family);
            return Some(Meaning::Family(self.model.families.len() - 1));
        }
        if let Some((name, _)) = syntax.members.iter().find(|member| member.1.is_some()) {
            let error = Diagnostic::error(name.place, "a family of a field's values has no `=>`");
            self.errors.push(error.help("bind the field, and convert it in the action"));
            return None;
        }
        let names: Vec<Name> = syntax.members.iter().map(|(name, _)| name.clone()).collect();
        let set = self.field_values(&names, None)?;
        self.value_sets.push(set);
        Some(Meaning::ValueSet(self.value_sets.len() - 1))
    }

    /// Whether the name is one such as `Cond::Eq`, or that of a family of those.
    fn is_field_value(&self, name: &Name) -> bool {
        let meaning = self.names.get(&name.owner.as_deref().unwrap_or(name).text).map(|it| it.0);
        matches!(
            (meaning, &name.owner),
            (Some(Meaning::Enum(_)), Some(_)) | (Some(Meaning::ValueSet(_)), None)
        )
    }

    /// The enum and the variants that these names stand for. All are of one enum: `wanted`, if
    /// that is given.
    pub(super) fn field_values(
        &mut self,
        names: &[Name],
        mut wanted: Option<usize>,
    ) -> Option<(usize, Vec<usize>)> {
        let mut variants = Vec::new();
        for name in names {
            let (of_enum, found) = match (&name.owner, self.names.get(&name.text).map(|it| it.0)) {
                (Some(owner), _) => {
                    let of_enum = self.enumeration(owner)?;
                    (of_enum, vec![self.variant(of_enum, name)?])
                }
                (None, Some(Meaning::ValueSet(set))) => self.value_sets[set].clone(),
                (None, Some(Meaning::Broken)) => return None,
                (None, _) => {
                    let of_enum = wanted.map_or("Enum", |it| &self.model.enums[it].name.text);
                    let error = Diagnostic::error(
                        name.place,
                        format!("expected a value of `{of_enum}`, found `{}`", name.text),
                    );
                    let help = format!(
                        "test the field with `{of_enum}::VARIANT`, bind it to a new lowercase name, or write `_`"
                    );
                    self.errors.push(error.help(help));
                    return None;
                }
            };
            let expected = *wanted.get_or_insert(of_enum);
            if expected != of_enum {
                let [expected, found] =
                    [expected, of_enum].map(|it| &self.model.enums[it].name.text);
                let message =
                    format!("expected a value of `{expected}`, but this is one of `{found}`");
                self.errors.push(Diagnostic::error(name.place, message));
                return None;
            }
            variants.extend(found);
        }
        Some((wanted?, variants))
    }

    fn variant(&mut self, of_enum: usize, name: &Name) -> Option<usize> {
        let declared = &self.model.enums[of_enum];
        let known = declared.variants.iter().map(|(variant, _)| variant.text.as_str());
        let position = known.clone().position(|variant| variant == name.text);
        if position.is_none() {
            let message = format!("`{}` has no variant `{}`", declared.name.text, name.text);
            let error = Diagnostic::error(name.place, message);
            self.errors.push(error.suggest(&name.text, known, "add it to the enum in the grammar"));
        }
        position
    }

    fn resolve_family(&mut self, syntax: &FamilySyntax) -> Option<Family> {
        let named: Vec<_> = syntax.members.iter().map(|(name, _)| self.family(name)).collect();
        let mut members: Vec<(u16, Option<_>)> = Vec::new();
        for ((name, value), named) in syntax.members.iter().zip(named) {
            for (op, inner) in named?.members {
                let value = value.clone().or(inner);
                let op_name = &self.model.operators[usize::from(op)].name.text;
                let problem = if members.iter().any(|member| member.0 == op) {
                    format!("`{op_name}` is in this family twice")
                } else if members.first().is_some_and(|it| it.1.is_some() != value.is_some()) {
                    "either every operator of a family has a value, or none has".to_owned()
                } else {
                    members.push((op, value));
                    continue;
                };
                self.errors.push(Diagnostic::error(name.place, problem));
                return None;
            }
        }
        if members.is_empty() {
            let error = Diagnostic::error(syntax.name.place, "this family has no operators");
            self.errors.push(error.help("list them, as in `family Alu { Add, Sub }`"));
            return None;
        }
        Some(Family { members, lints: syntax.lints.clone(), layer: syntax.layer })
    }
}
