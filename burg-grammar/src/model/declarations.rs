//! Nonterminals, and the one namespace that all declarations share.

use super::{Family, Meaning, Nonterminal, Resolver};
use crate::numbering::Map;
use crate::syntax::{Attributes, Name, NonterminalSyntax, mentions};
use crate::{Diagnostic, Place, limits};

/// `mem_op` as `MemOp`.
pub fn variant_name(name: &str) -> String {
    let mut variant = String::new();
    for word in name.split('_') {
        let mut letters = word.chars();
        variant.extend(letters.next().map(|first| first.to_ascii_uppercase()));
        variant.extend(letters);
    }
    variant
}

impl Meaning {
    pub(super) fn noun(self) -> &'static str {
        match self {
            Self::Operator(_) | Self::Family(_) | Self::Broken => "an operator",
            Self::Nonterminal(_) => "a nonterminal",
            Self::Enum(_) => "an enum",
            Self::ValueSet(_) => "a family of values",
            Self::Constant => "a constant",
        }
    }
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
            Some(other) => {
                let message =
                    format!("expected a nonterminal, but `{}` is {}", name.text, other.noun());
                self.errors.push(Diagnostic::error(name.place, message));
            }
            None => self.unknown(name, |meaning| matches!(meaning, Meaning::Nonterminal(_))),
        }
        None
    }

    /// The family that `name` stands for; an operator is a family of one.
    pub(super) fn family(&mut self, name: &Name) -> Option<Family> {
        self.check_owner(name)?;
        match self.names.get(&name.text).map(|entry| entry.0) {
            Some(Meaning::Operator(op)) => return Some(Family::of([op].into_iter())),
            Some(Meaning::Family(family)) => return Some(self.model.families[family].clone()),
            Some(Meaning::Broken) => {}
            Some(other) => {
                let message =
                    format!("expected an operator, but `{}` is {}", name.text, other.noun());
                self.errors.push(Diagnostic::error(name.place, message));
            }
            None => {
                self.unknown(name, |it| matches!(it, Meaning::Operator(_) | Meaning::Family(_)))
            }
        }
        None
    }

    /// A path to an operator must go through the operators' type.
    fn check_owner(&mut self, name: &Name) -> Option<()> {
        let Some(owner) = &name.owner else { return Some(()) };
        let layers = self.model.layers.iter();
        let mut written =
            layers.clone().flat_map(|it| it.header.operators.iter().chain(&it.base_operators));
        let mut by_default = layers.filter_map(|layer| layer.header.name.as_ref());
        if owner.text == "Op"
            || written.any(|path| mentions(path, &owner.text))
            || by_default.any(|selector| owner.text == format!("{}Op", selector.text))
        {
            return Some(());
        }
        let message =
            format!("expected an operator, but `{}` is not the operators' type", owner.text);
        self.errors.push(Diagnostic::error(owner.place.to(name.place), message));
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
                    element: None,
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

    pub(super) fn declare_node_type(&mut self, mut written: Vec<(Place, syn::Type)>) {
        if let Some((place, _)) = written.get(1) {
            self.errors.push(Diagnostic::error(*place, "a grammar has one `node` type"));
        }
        self.model.node_type = written.pop().map(|(_, rust_type)| rust_type);
    }
}
