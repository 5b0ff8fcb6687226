//! Families: named sets of operators, or of a field's values.
//!
//! A family may name others that are written later, as `family Alu { Add, Logic }` does before
//! `family Logic { And, Or }`. So families are declared in depth-first order, each after those that
//! it names. The search keeps its own stack, because a chain of families can be thousands long.

use super::{Meaning, Resolver};
use crate::diagnostic::Diagnostic;
use crate::model::{Family, Member};
use crate::numbering::Map;
use crate::syntax::{FamilySyntax, Name};
use burg_core::__private::{IdVec, define_id};

define_id! {
    /// A `family` item, in source order.
    struct ItemId(u32);
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Progress {
    NotStarted,
    /// It is on the stack, and waits for the families above it.
    Started,
    Declared,
}

impl Resolver<'_> {
    pub(super) fn declare_families(&mut self, mut declared: Vec<FamilySyntax>) {
        self.keep_to_limit(&mut declared, "families", |family| family.name.place);
        let items: IdVec<ItemId, FamilySyntax> = declared.into();
        // In reverse, so that the first of several items with one name stays in the map.
        let by_name: Map<&str, ItemId> =
            items.entries().rev().map(|(item, family)| (family.name.text.as_str(), item)).collect();
        let mut progress = IdVec::filled(Progress::NotStarted, items.len());
        let mut stack: Vec<ItemId> = items.ids().rev().collect();
        while let Some(&item) = stack.last() {
            if progress[item] == Progress::Declared {
                stack.pop();
                continue;
            }
            progress[item] = Progress::Started;
            let family = &items[item];
            let awaited = family.members.iter().map(|member| &member.name).find(|name| {
                let is_family = name.owner.is_none() && by_name.contains_key(name.text.as_str());
                is_family && !self.names.contains_key(&name.text)
            });
            let meaning = match awaited {
                None => self.define_family(family),
                Some(name) if progress[by_name[name.text.as_str()]] == Progress::NotStarted => {
                    stack.push(by_name[name.text.as_str()]);
                    continue;
                }
                Some(name) => {
                    let message = format!("the family `{}` would contain itself", name.text);
                    self.fail(Diagnostic::error(name.place, message))
                }
            };
            self.declare(&family.name, meaning.unwrap_or(Meaning::Broken));
            progress[item] = Progress::Declared;
        }
    }

    /// The first member tells which kind of family it is.
    fn define_family(&mut self, syntax: &FamilySyntax) -> Option<Meaning> {
        match syntax.members.first() {
            Some(first) if self.is_field_value(&first.name) => self.define_value_set(syntax),
            Some(_) => self.define_operator_family(syntax),
            None => {
                let error = Diagnostic::error(syntax.name.place, "this family has no operators");
                self.fail(error.help("list them, as in `family Alu { Add, Sub }`"))
            }
        }
    }

    fn define_value_set(&mut self, syntax: &FamilySyntax) -> Option<Meaning> {
        if let Some(member) = syntax.members.iter().find(|member| member.value.is_some()) {
            let message = "a family of a field's values has no `=>`";
            let help = "bind the field, and convert it in the action";
            return self.fail(Diagnostic::error(member.name.place, message).help(help));
        }
        let names: Vec<Name> = syntax.members.iter().map(|member| member.name.clone()).collect();
        let set = self.field_values(&names, None)?;
        Some(Meaning::ValueSet(self.value_sets.push(set)))
    }

    fn define_operator_family(&mut self, syntax: &FamilySyntax) -> Option<Meaning> {
        // All names are looked up first, so that every unknown one is reported.
        let named: Vec<Option<Vec<Member>>> =
            syntax.members.iter().map(|member| self.operators_named(&member.name)).collect();
        let mut members = Vec::new();
        for (written, named) in syntax.members.iter().zip(named) {
            for Member { operator, value } in named? {
                // `Logic => x` overrides the values that the family `Logic` gives.
                let member = Member { operator, value: written.value.clone().or(value) };
                if let Some(message) = self.objection_to_member(&member, &members) {
                    return self.fail(Diagnostic::error(written.name.place, message));
                }
                members.push(member);
            }
        }
        let family = Family { members, lints: syntax.lints.clone(), layer: syntax.layer };
        Some(Meaning::Family(self.model.families.push(family)))
    }

    /// Why `new` cannot join these members.
    fn objection_to_member(&self, new: &Member, members: &[Member]) -> Option<String> {
        if members.iter().any(|member| member.operator == new.operator) {
            let name = &self.model.operators[new.operator].name.text;
            Some(format!("`{name}` is in this family twice"))
        } else if members.first()?.value.is_some() != new.value.is_some() {
            Some("either every operator of a family has a value, or none has".to_owned())
        } else {
            None
        }
    }
}
