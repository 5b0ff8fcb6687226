//! Nonterminals, families, and the one namespace that they share with operators.

use super::{Family, Meaning, Nonterminal, Resolver};
use crate::numbering::Map;
use crate::syntax::{Attributes, FamilySyntax, Name, NonterminalSyntax};
use crate::{Diagnostic, Place, limits};

/// `mem_op` as `MemOp`.
pub(crate) fn variant_name(name: &str) -> String {
    let mut variant = String::new();
    for word in name.split('_') {
        let mut letters = word.chars();
        variant.extend(letters.next().map(|first| first.to_ascii_uppercase()));
        variant.extend(letters);
    }
    variant
}

impl Resolver<'_> {
    /// Gives `name` its meaning, unless it has one.
    pub(super) fn declare(&mut self, name: &Name, meaning: Meaning) -> bool {
        let Some(&(_, first)) = self.names.get(&name.text) else {
            self.names.insert(name.text.clone(), (meaning, Some(name.place)));
            return true;
        };
        let error = |message| Diagnostic::error(name.place, message);
        self.errors.push(match first {
            Some(first) => {
                error(format!("`{}` is already declared on line {}", name.text, first.line()))
                    .related(first, "first declared here")
                    .help("remove or rename one of them")
            }
            None => error(format!("`{}` is already an operator of burg's IR", name.text))
                .help("choose another name"),
        });
        false
    }

    pub(super) fn keep_to_limit<T>(
        &mut self,
        items: &mut Vec<T>,
        what: &str,
        place: impl Fn(&T) -> Place,
    ) {
        if let Some(extra) = items.get(limits::DECLARATIONS) {
            let message = format!("this passes the limit of {} {what}", limits::DECLARATIONS);
            self.errors.push(Diagnostic::error(place(extra), message));
            self.lost_declaration = true;
            items.truncate(limits::DECLARATIONS);
        }
    }

    /// Whether an unknown name is news.
    pub(super) fn should_report(&mut self, name: &Name) -> bool {
        let is_full = self.errors.len() > limits::ERRORS;
        let is_new = !self.lost_declaration && !is_full && !self.reported.contains(&name.text);
        self.reported.extend(is_new.then(|| name.text.clone()));
        is_new
    }

    /// Reports a name that is not declared. `fits` picks the names that could stand there.
    pub(super) fn unknown(&mut self, name: &Name, fits: impl Fn(Meaning) -> bool) {
        if !self.should_report(name) {
            return;
        }
        let known = self.names.iter().filter(|(_, entry)| fits(entry.0));
        let mut known: Vec<&str> = known.map(|(name, _)| name.as_str()).collect();
        known.sort_unstable();
        let is_lowercase = !name.text.starts_with(char::is_uppercase);
        let is_nonterminal =
            fits(Meaning::Nonterminal(0)) && (is_lowercase || !fits(Meaning::Family(0)));
        let (kind, help) = match (is_nonterminal, self.model.operators_layer) {
            (true, _) if self.model.classic => {
                ("nonterminal", "give it a rule, or declare it with `%term`".to_owned())
            }
            (false, _) if self.model.classic => ("operator", "declare it with `%term`".to_owned()),
            (true, _) => ("nonterminal", format!("declare it, as in `{}: Type;`", name.text)),
            (false, Some(_)) => ("operator", "declare it in the `operators` block".to_owned()),
            (false, None) => {
                let help = "`burg::ir::Op` lists the IR's operators; \
                            an `operators` block declares your own instead";
                ("operator", help.to_owned())
            }
        };
        let error = Diagnostic::error(name.place, format!("unknown {kind} `{}`", name.text));
        self.errors.push(error.suggest(&name.text, known, help));
    }

    pub(super) fn nonterminal(&mut self, name: &Name) -> Option<u16> {
        match self.names.get(&name.text).map(|entry| entry.0) {
            Some(Meaning::Nonterminal(nonterminal)) => return Some(nonterminal),
            Some(Meaning::Broken) => {}
            Some(_) => {
                let message = format!("expected a nonterminal, but `{}` is an operator", name.text);
                self.errors.push(Diagnostic::error(name.place, message));
            }
            None => self.unknown(name, |meaning| matches!(meaning, Meaning::Nonterminal(_))),
        }
        None
    }

    /// The family that `name` stands for; an operator is a family of one.
    pub(super) fn family(&mut self, name: &Name) -> Option<Family> {
        match self.names.get(&name.text).map(|entry| entry.0) {
            Some(Meaning::Operator(op)) => {
                return Some(Family { members: vec![(op, None)], layer: 0 });
            }
            Some(Meaning::Family(family)) => return Some(self.model.families[family].clone()),
            Some(Meaning::Broken) => {}
            Some(Meaning::Nonterminal(_)) => {
                let message = format!("expected an operator, but `{}` is a nonterminal", name.text);
                self.errors.push(Diagnostic::error(name.place, message));
            }
            None => self.unknown(name, |meaning| !matches!(meaning, Meaning::Nonterminal(_))),
        }
        None
    }

    pub(super) fn declare_nonterminals(
        &mut self,
        mut declared: Vec<NonterminalSyntax>,
        starts: Vec<(Name, usize)>,
    ) {
        for pair in starts.windows(2).filter(|pair| pair[0].1 == pair[1].1) {
            let help = "any nonterminal can still be the goal of a root";
            let error = Diagnostic::error(pair[1].0.place, "a grammar has one `start`");
            self.errors.push(error.help(help));
        }
        for (name, layer) in starts.iter().rev() {
            if !declared.iter().any(|other| other.name.text == name.text) {
                let (attributes, name, layer) = (Attributes::default(), name.clone(), *layer);
                declared.insert(0, NonterminalSyntax { attributes, name, rust_type: None, layer });
            }
        }
        self.keep_to_limit(&mut declared, "nonterminals", |nonterminal| nonterminal.name.place);
        let mut variants = Map::default();
        for NonterminalSyntax { attributes, name, rust_type, layer } in declared {
            let variant = variant_name(&name.text);
            let rival = variants.insert(variant.clone(), name.text.clone());
            let unusable = match rival.filter(|rival| *rival != name.text) {
                _ if self.model.classic => None,
                Some(rival) => Some(format!("`{rival}` has that name too")),
                None if variant == "Self" || !variant.starts_with(char::is_alphabetic) => {
                    Some("Rust does not allow that".to_owned())
                }
                None => None,
            };
            if let Some(reason) = unusable {
                let message =
                    format!("`{}` becomes the enum variant `{variant}`, but {reason}", name.text);
                self.errors.push(Diagnostic::error(name.place, message).help("rename it"));
                self.declare(&name, Meaning::Broken);
            } else if self
                .declare(&name, Meaning::Nonterminal(self.model.nonterminals.len() as u16))
            {
                let (sorts, is_recursive) = (Vec::new(), false);
                let nonterminal = Nonterminal {
                    name,
                    variant,
                    rust_type,
                    attributes,
                    layer,
                    sorts,
                    is_recursive,
                };
                self.model.nonterminals.push(nonterminal);
            }
        }
        match starts.last().and_then(|(name, _)| self.names.get(&name.text)) {
            Some(&(Meaning::Nonterminal(start), _)) => self.model.start = start,
            None if !self.lost_declaration && self.model.header().name.is_some() => {
                let help = "name the nonterminal that roots derive, as in `start stmt;`";
                let error = Diagnostic::error(self.model.place(), "this grammar has no `start`");
                self.errors.push(error.help(help));
            }
            _ => {}
        }
    }

    pub(super) fn declare_families(&mut self, mut declared: Vec<FamilySyntax>) {
        self.keep_to_limit(&mut declared, "families", |family| family.name.place);
        for syntax in declared {
            let meaning = self.resolve_family(&syntax).map_or(Meaning::Broken, |family| {
                self.model.families.push(family);
                Meaning::Family(self.model.families.len() - 1)
            });
            self.declare(&syntax.name, meaning);
        }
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
        Some(Family { members, layer: syntax.layer })
    }
}
