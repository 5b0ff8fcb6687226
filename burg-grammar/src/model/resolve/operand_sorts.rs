//! The sorts of operands: plain ones, choices such as `pointer | int`, and lists such as `int..`.
//!
//! A choice or a list is a sort of its own. It is named after what it is made of, so two operators
//! that ask for the same one find it by its name, and share it.

use super::{Resolver, all_resolved};
use crate::diagnostic::{Diagnostic, Place};
use crate::limits;
use crate::model::{List, Operator};
use crate::syntax::Name;
use burg_core::__private::{OperatorId, SortId};

impl Resolver<'_> {
    fn sort(&mut self, name: &Name) -> Option<SortId> {
        let sort = self.model.sort_named(&name.text);
        if sort.is_none() && self.should_report(name) {
            let message = format!("no operator yields the sort `{}`", name.text);
            let known = self.model.sorts.iter().map(String::as_str);
            let help = format!("declare one, such as `Leaf -> {};`", name.text);
            let error = Diagnostic::error(name.place, message);
            return self.fail(error.suggest(&name.text, known, help));
        }
        sort
    }

    /// The sort of an operand that may have any of these. A choice of one sort is that sort.
    pub(super) fn any_of(&mut self, names: &[Name]) -> Option<SortId> {
        let mut members = all_resolved(names.iter().map(|name| self.sort(name)))?;
        members.sort_unstable();
        members.dedup();
        let name = self.sort_names(&members).join(" | ");
        if let Some(known) = self.model.sort_named(&name) {
            return Some(known);
        }
        if self.model.unions.len() == limits::DECLARATIONS {
            let what = "choices of sorts";
            return self.fail(Diagnostic::past_limit(names[0].place, limits::DECLARATIONS, what));
        }
        let union = self.model.sorts.push(name);
        self.model.unions.insert(union, members);
        Some(union)
    }

    /// The sorts that the elements of a list may have. An enum stands for those of all its values.
    pub(super) fn element_sorts(&mut self, names: &[Name]) -> Option<Vec<SortId>> {
        let mut elements = Vec::new();
        for name in names {
            let prefix = format!("{}::", name.text);
            let sorts = &self.model.sorts;
            let of_enum: Vec<SortId> =
                sorts.ids().filter(|&sort| sorts[sort].starts_with(&prefix)).collect();
            if of_enum.is_empty() {
                elements.push(self.sort(name)?);
            } else {
                elements.extend(of_enum);
            }
        }
        Some(elements)
    }

    /// Gives an operator a last operand that is a list, and declares such lists if they are new.
    pub(super) fn give_list(&mut self, user: OperatorId, mut elements: Vec<SortId>) {
        elements.sort_unstable();
        elements.dedup();
        let choice = self.sort_names(&elements).join("|");
        let name =
            if elements.len() == 1 { format!("{choice}..") } else { format!("({choice})..") };
        let is_too_many =
            self.model.operators.len() + elements.len() >= limits::OPERATORS_WITH_LISTS;
        if is_too_many && self.model.sort_named(&name).is_none() {
            if !self.lost_declaration {
                let limit = limits::OPERATORS_WITH_LISTS;
                let message =
                    format!("this passes the limit of {limit} operators, counting those of lists");
                self.errors.push(Diagnostic::error(self.model.operators[user].name.place, message));
            }
            self.lost_declaration = true;
            return;
        }
        let sort = self.model.sort_named(&name).unwrap_or_else(|| {
            let sort = self.model.sorts.push(name);
            self.declare_list(sort, &elements, self.model.operators[user].name.place);
            sort
        });
        let lists = &self.model.lists;
        let user = &mut self.model.operators[user];
        user.list = lists.ids().find(|&list| lists[list].sort == sort);
        user.operands.push(sort);
    }

    /// Declares the operators that make the lists of this sort.
    fn declare_list(&mut self, sort: SortId, elements: &[SortId], place: Place) {
        let part = |name: String, operands| Operator {
            operands,
            result: Some(sort),
            ..Operator::leaf(Name::made_up(name, place))
        };
        let end = part(format!("End<{}>", self.sort_names(elements).join("|")), Vec::new());
        let end = self.model.operators.push(end);
        let mut links = Vec::new();
        for &element in elements {
            let link = part(format!("Next<{}>", self.model.sorts[element]), vec![element, sort]);
            links.push(self.model.operators.push(link));
        }
        self.model.lists.push(List { sort, end, links });
    }

    fn sort_names(&self, sorts: &[SortId]) -> Vec<&str> {
        sorts.iter().map(|&sort| self.model.sorts[sort].as_str()).collect()
    }
}
