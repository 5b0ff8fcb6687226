//! The enums that operators' fields use, and the names of their values.

use super::{Meaning, Resolver, ValueSet};
use crate::diagnostic::Diagnostic;
use crate::model::EnumId;
use crate::numbering::Set;
use crate::syntax::{EnumSyntax, Name, VariantId};

impl Resolver<'_> {
    pub(super) fn declare_enums(&mut self, mut declared: Vec<EnumSyntax>) {
        self.keep_to_limit(&mut declared, "enums", |syntax| syntax.name.place);
        for syntax in declared {
            if let Some(error) = error_in_variants(&syntax) {
                self.errors.push(error);
                self.declare(&syntax.name, Meaning::Broken);
            } else if self.declare(&syntax.name, Meaning::Enum(self.model.enums.next_id())) {
                self.model.enums.push(syntax);
            }
        }
    }

    /// The enum that `name` stands for.
    pub(super) fn enumeration(&mut self, name: &Name) -> Option<EnumId> {
        match self.meaning(name) {
            Some(Meaning::Enum(id)) => Some(id),
            Some(Meaning::Broken) => None,
            _ if !self.should_report(name) => None,
            _ => {
                let known = self.model.enums.iter().map(|known| known.name.text.as_str());
                let help = format!(
                    "list its variants: `enum {0} {{ .. }}`, \
                     or `extern enum {0} {{ .. }}` if it exists",
                    name.text
                );
                let error = Diagnostic::error(name.place, format!("unknown enum `{}`", name.text));
                self.fail(error.suggest(&name.text, known, help))
            }
        }
    }

    /// Whether the name is one such as `Cond::Eq`, or that of a family of those.
    pub(super) fn is_field_value(&self, name: &Name) -> bool {
        match &name.owner {
            Some(owner) => matches!(self.meaning(owner), Some(Meaning::Enum(_))),
            None => matches!(self.meaning(name), Some(Meaning::ValueSet(_))),
        }
    }

    /// The values that these names stand for. All must be of one enum: `wanted`, if that is given.
    pub(super) fn field_values(
        &mut self,
        names: &[Name],
        mut wanted: Option<EnumId>,
    ) -> Option<ValueSet> {
        let mut variants = Vec::new();
        for name in names {
            let found = self.values_named(name, wanted)?;
            let expected = *wanted.get_or_insert(found.of_enum);
            if found.of_enum != expected {
                let message = format!(
                    "expected a value of `{}`, but this is one of `{}`",
                    self.model.enums[expected].name.text, self.model.enums[found.of_enum].name.text
                );
                return self.fail(Diagnostic::error(name.place, message));
            }
            variants.extend(found.variants);
        }
        Some(ValueSet { of_enum: wanted?, variants })
    }

    /// The values that one name stands for. `wanted` only serves the message if it stands for none.
    fn values_named(&mut self, name: &Name, wanted: Option<EnumId>) -> Option<ValueSet> {
        if let Some(owner) = &name.owner {
            let of_enum = self.enumeration(owner)?;
            return Some(ValueSet { of_enum, variants: vec![self.variant(of_enum, name)?] });
        }
        match self.meaning(name) {
            Some(Meaning::ValueSet(set)) => Some(self.value_sets[set].clone()),
            Some(Meaning::Broken) => None,
            _ => {
                let wanted = wanted.map_or("Enum", |wanted| &self.model.enums[wanted].name.text);
                let message = format!("expected a value of `{wanted}`, found `{}`", name.text);
                let help = format!(
                    "test the field with `{wanted}::VARIANT`, \
                     bind it to a new lowercase name, or write `_`"
                );
                self.fail(Diagnostic::error(name.place, message).help(help))
            }
        }
    }

    fn variant(&mut self, of_enum: EnumId, name: &Name) -> Option<VariantId> {
        let declared = &self.model.enums[of_enum];
        let known = declared.variants.iter().map(|variant| variant.name.text.as_str());
        if let Some(position) = known.clone().position(|variant| variant == name.text) {
            return Some(VariantId::new(position));
        }
        let message = format!("`{}` has no variant `{}`", declared.name.text, name.text);
        let error = Diagnostic::error(name.place, message);
        self.fail(error.suggest(&name.text, known, "add it to the enum in the grammar"))
    }
}

fn error_in_variants(syntax: &EnumSyntax) -> Option<Diagnostic> {
    if syntax.variants.is_empty() {
        return Some(Diagnostic::error(syntax.name.place, "this enum has no variants"));
    }
    let mut seen = Set::default();
    let mut names = syntax.variants.iter().map(|variant| &variant.name);
    let twice = names.find(|name| !seen.insert(&name.text))?;
    Some(Diagnostic::error(twice.place, format!("`{}` is in this enum twice", twice.text)))
}
