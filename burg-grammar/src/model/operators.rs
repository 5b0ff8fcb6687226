//! The operators: those of burg's IR, and the user's.
//!
//! Everything past this module sees only plain operators, each with one arity and one result. So
//! the proofs need not know of the three things that a declaration can add:
//!
//! - With *fields*, it stands for one operator for each choice of their values.
//! - With *several results*, it yields a sort of its own, and each result is an operator on that.
//! - With *any number of operands*, it takes a list of them, made of two further operators.

use super::{Declaration, Family, List, Meaning, Operator, Payload, Resolver};
use crate::numbering::{Map, Numbering};
use crate::syntax::{EnumSyntax, Name, OperatorSyntax, ResultSyntax, ungrouped};
use crate::{Diagnostic, limits};
use burg_core::ir::Op;
use burg_core::tables::PayloadType;
use quote::ToTokens;
use syn::Type;

/// The least and the greatest value of a primitive integer type.
pub(crate) fn integer_domain(name: &str) -> Option<(i128, i128)> {
    PayloadType::named(if name == "isize" { "i64" } else { name }).domain()
}

impl Operator {
    /// The values that its payload can have, if that is an integer.
    pub fn domain(&self) -> Option<(i128, i128)> {
        self.payload_type().domain()
    }

    /// The type of its payload, as far as its name tells.
    pub fn payload_type(&self) -> PayloadType {
        self.payload
            .as_ref()
            .map_or(PayloadType::Other, |payload| PayloadType::named(&payload.name))
    }
}

/// A type as text that does not depend on its spacing. A primitive goes by its own name.
pub(super) fn type_name(rust_type: &Type) -> String {
    let spaced = ungrouped(rust_type).to_token_stream().to_string();
    let is_word = |character: char| character.is_alphanumeric() || character == '_';
    let mut name = String::new();
    for piece in spaced.split_whitespace() {
        name.extend((name.ends_with(is_word) && piece.starts_with(is_word)).then_some(' '));
        name += piece;
    }
    let mut prefixes = ["core::primitive::", "std::primitive::"].into_iter();
    let primitive = prefixes.find_map(|prefix| name.trim_start_matches("::").strip_prefix(prefix));
    primitive.unwrap_or(&name).to_owned()
}

impl Payload {
    fn new(written: &Type) -> Self {
        let (rust_type, is_reference) = match ungrouped(written) {
            Type::Reference(reference) => (&*reference.elem, true),
            _ => (written, false),
        };
        Self { name: type_name(written), tokens: Some(rust_type.to_token_stream()), is_reference }
    }
}

/// One plain operator, whose sorts are still names.
struct Instance {
    operator: Operator,
    operands: Vec<Vec<Name>>,
    further_operands: Vec<Name>,
    result: Option<String>,
}

impl Resolver<'_> {
    pub(super) fn declare_operators(&mut self, declared: Vec<OperatorSyntax>) {
        let layers = &self.model.layers;
        self.model.operators_layer = layers.iter().rposition(|layer| layer.declares_operators);
        let first_block = layers.iter().find(|layer| layer.declares_operators);
        if first_block.is_none_or(|layer| layer.base_operators.is_some()) {
            self.declare_ir();
        }
        // A layer's operators follow those of its base, whose numbers stay as they were.
        for layer in declared.chunk_by(|one, next| one.layer == next.layer) {
            self.declare_layer(layer);
        }
    }

    fn declare_ir(&mut self) {
        let (mut sorts, place) = (Numbering::new(), self.model.place());
        for (index, op) in Op::ALL.iter().enumerate() {
            let mut sort = |ty: &burg_core::ir::Type| sorts.number(ty.name()) as u16;
            let payload =
                |name: &str| Payload { name: name.into(), tokens: None, is_reference: false };
            self.names.insert(op.name().to_owned(), (Meaning::Operator(index as u16), None));
            self.model.operators.push(Operator {
                payload: op.payload_type().map(payload),
                operands: op.operand_types().iter().map(&mut sort).collect(),
                result: op.result_type().as_ref().map(sort),
                commutative: op.is_commutative(),
                ..Operator::leaf(Name::made_up(op.name(), place))
            });
        }
        self.model.sorts = sorts.into_values().into_iter().map(str::to_owned).collect();
    }

    pub(super) fn declare_enums(&mut self, mut declared: Vec<EnumSyntax>) {
        self.keep_to_limit(&mut declared, "enums", |it| it.name.place);
        for syntax in declared {
            let mut seen = Map::default();
            let twice = syntax.variants.iter().find(|it| seen.insert(&it.0.text, ()).is_some());
            let problem = match twice {
                Some((name, _)) => {
                    Some((name.place, format!("`{}` is in this enum twice", name.text)))
                }
                None => syntax
                    .variants
                    .is_empty()
                    .then(|| (syntax.name.place, "this enum has no variants".into())),
            };
            if let Some((place, message)) = problem {
                self.errors.push(Diagnostic::error(place, message));
                self.declare(&syntax.name, Meaning::Broken);
            } else if self.declare(&syntax.name, Meaning::Enum(self.model.enums.len())) {
                self.model.enums.push(syntax);
            }
        }
    }

    fn declare_layer(&mut self, declared: &[OperatorSyntax]) {
        let (mut all, mut room) =
            (Vec::new(), limits::DECLARATIONS.saturating_sub(self.model.operators.len()));
        for syntax in declared.iter().flat_map(with_result_operators) {
            let instances = self.instances(&syntax, room);
            room -= instances.as_ref().map_or(0, Vec::len);
            all.push((syntax, instances));
        }
        let mut sorts = Numbering::new();
        let results =
            all.iter().flat_map(|it| it.1.iter().flatten()).filter_map(|it| it.result.clone());
        self.model.sorts.iter().cloned().chain(results).for_each(|sort| _ = sorts.number(sort));
        self.model.sorts = sorts.into_values();

        let mut lists = Vec::new();
        for (syntax, instances) in all {
            let resolve = |it: Instance| self.resolve_sorts(&syntax, it);
            match instances.and_then(|all| all.into_iter().map(resolve).collect()) {
                Some(operators) => self.add_declaration(syntax, operators, &mut lists),
                None => _ = self.declare(&syntax.name, Meaning::Broken),
            }
        }
        for (user, elements) in lists {
            self.give_list(user, elements);
        }
    }

    /// One for each choice of the fields' values, the last field changing fastest.
    fn instances(&mut self, syntax: &OperatorSyntax, room: usize) -> Option<Vec<Instance>> {
        let enums: Vec<_> =
            syntax.fields.iter().map(|field| self.enumeration(&field.of_enum)).collect();
        let enums: Vec<usize> = enums.into_iter().collect::<Option<_>>()?;
        let sizes: Vec<usize> =
            enums.iter().map(|&it| self.model.enums[it].variants.len()).collect();
        let count = sizes.iter().fold(1_usize, |count, &size| count.saturating_mul(size));
        if count > room {
            if !std::mem::replace(&mut self.lost_declaration, true) {
                let counting =
                    if enums.is_empty() { "" } else { ", counting each choice of fields" };
                let message = format!(
                    "this passes the limit of {} operators{counting}",
                    limits::DECLARATIONS
                );
                self.errors.push(Diagnostic::error(syntax.name.place, message));
            }
            return None;
        }
        let instance = |mut number: usize| {
            let mut fields = vec![(0, 0); enums.len()];
            for position in (0..enums.len()).rev() {
                fields[position] = (enums[position], number % sizes[position]);
                number /= sizes[position];
            }
            self.instance(syntax, fields)
        };
        Some((0..count).map(instance).collect())
    }

    fn instance(&self, syntax: &OperatorSyntax, fields: Vec<(usize, usize)>) -> Instance {
        let enums = &self.model.enums;
        let variant =
            |&(of_enum, variant): &(usize, usize)| &enums[of_enum].variants[variant].0.text;
        let values: Vec<&str> = fields.iter().map(|field| variant(field).as_str()).collect();
        let suffix =
            if values.is_empty() { String::new() } else { format!("<{}>", values.join(",")) };
        // A field's name stands for the sort that is called like its value.
        let sort = |name: &Name| {
            let text = match syntax.fields.iter().position(|it| it.name.text == name.full_text()) {
                Some(at) => format!("{}::{}", enums[fields[at].0].name.text, variant(&fields[at])),
                None if name.text.ends_with(RESULTS) => name.text.replace(RESULTS, &suffix),
                None => name.full_text(),
            };
            Name::made_up(text, name.place)
        };
        let result = match &syntax.result {
            ResultSyntax::None => None,
            ResultSyntax::One(result) => Some(sort(result).text),
            ResultSyntax::Several(_) => Some(sort(&sort_of_results(&syntax.name)).text),
        };
        let name = Name { text: format!("{}{suffix}", syntax.name.text), ..syntax.name.clone() };
        Instance {
            operands: syntax
                .operands
                .iter()
                .map(|sorts| sorts.iter().map(sort).collect())
                .collect(),
            further_operands: syntax.further_operands.iter().map(sort).collect(),
            result,
            operator: Operator {
                payload: syntax.payload.as_ref().map(Payload::new),
                commutative: syntax.attributes.commutative.is_some(),
                fields,
                ..Operator::leaf(name)
            },
        }
    }

    /// The operator, and the sorts of its further operands.
    fn resolve_sorts(
        &mut self,
        syntax: &OperatorSyntax,
        instance: Instance,
    ) -> Option<(Operator, Vec<u16>)> {
        if instance.operands.len() + instance.further_operands.len().min(1) > limits::ARITY {
            let message = format!("this passes the limit of {} operands", limits::ARITY);
            self.errors.push(Diagnostic::error(syntax.name.place, message));
            return None;
        }
        let operands: Vec<_> = instance.operands.iter().map(|names| self.any_of(names)).collect();
        let operands: Vec<u16> = operands.into_iter().collect::<Option<_>>()?;
        let mut further = Vec::new();
        for name in &instance.further_operands {
            // An enum stands for the sorts of all its values.
            let prefix = format!("{}::", name.text);
            let sorts = (0..).zip(&self.model.sorts).filter(|(_, sort)| sort.starts_with(&prefix));
            let of_enum: Vec<u16> = sorts.map(|(sort, _)| sort).collect();
            further.extend(if of_enum.is_empty() { vec![self.sort(name)?] } else { of_enum });
        }
        if let Some(place) = syntax.attributes.commutative
            && !(matches!(operands[..], [left, right] if left == right) && further.is_empty())
        {
            let message = "a commutative operator has two operands of one sort";
            self.errors.push(Diagnostic::error(place, message));
            return None;
        }
        let result = instance.result.and_then(|name| self.model.sort_named(&name));
        Some((Operator { operands, result, ..instance.operator }, further))
    }

    /// The sort of an operand that may have any of these.
    fn any_of(&mut self, names: &[Name]) -> Option<u16> {
        let members: Vec<Option<u16>> = names.iter().map(|name| self.sort(name)).collect();
        let mut members: Vec<u16> = members.into_iter().collect::<Option<_>>()?;
        members.sort_unstable();
        members.dedup();
        let model = &mut self.model;
        let texts = members.iter().map(|&member| model.sorts[usize::from(member)].as_str());
        let text = texts.collect::<Vec<_>>().join(" | ");
        if let Some(known) = model.sort_named(&text) {
            return Some(known);
        }
        if model.unions.len() == limits::DECLARATIONS {
            let message =
                format!("this passes the limit of {} choices of sorts", limits::DECLARATIONS);
            self.errors.push(Diagnostic::error(names[0].place, message));
            return None;
        }
        let union = model.sorts.len() as u16;
        model.sorts.push(text);
        model.unions.insert(union, members);
        Some(union)
    }

    fn sort(&mut self, name: &Name) -> Option<u16> {
        let sort = self.model.sort_named(&name.text);
        if sort.is_none() && self.should_report(name) {
            let message = format!("no operator yields the sort `{}`", name.text);
            let known = self.model.sorts.iter().map(String::as_str);
            let help = format!("declare one, such as `Leaf -> {};`", name.text);
            self.errors
                .push(Diagnostic::error(name.place, message).suggest(&name.text, known, help));
        }
        sort
    }

    /// Adds to `lists` each of the operators that takes a list, with the sorts of its elements.
    fn add_declaration(
        &mut self,
        syntax: OperatorSyntax,
        operators: Vec<(Operator, Vec<u16>)>,
        lists: &mut Vec<(u16, Vec<u16>)>,
    ) {
        let first = self.model.operators.len() as u16;
        let meaning = match syntax.fields.is_empty() {
            true => Meaning::Operator(first),
            false => Meaning::Family(self.model.families.len()),
        };
        if !self.declare(&syntax.name, meaning) {
            return;
        }
        let (declaration, numbers) =
            (Some(self.model.declarations.len()), first..first + operators.len() as u16);
        if !syntax.fields.is_empty() {
            self.model.families.push(Family::of(numbers.clone()));
        }
        for (number, (operator, further)) in numbers.zip(operators) {
            lists.extend((!further.is_empty()).then_some((number, further)));
            self.model.operators.push(Operator { declaration, ..operator });
        }
        let OperatorSyntax { name, attributes, fields, layer, .. } = syntax;
        let fields = fields.into_iter().map(|field| field.name).collect();
        self.model.declarations.push(Declaration { name, attributes, fields, first, layer });
    }

    /// Gives an operator a last operand that is a list, and declares such lists if they are new.
    fn give_list(&mut self, user: u16, mut elements: Vec<u16>) {
        let model = &mut self.model;
        elements.sort_unstable();
        elements.dedup();
        let names: Vec<String> =
            elements.iter().map(|&it| model.sorts[usize::from(it)].clone()).collect();
        let (joined, place) = (names.join("|"), model.operators[usize::from(user)].name.place);
        let name = if names.len() == 1 { format!("{joined}..") } else { format!("({joined})..") };
        let sort = model.sort_named(&name).unwrap_or_else(|| {
            let (sort, end) = (model.sorts.len() as u16, model.operators.len() as u16);
            model.sorts.push(name);
            let part = |name: String, operands| Operator {
                operands,
                result: Some(sort),
                ..Operator::leaf(Name::made_up(name, place))
            };
            model.operators.push(part(format!("End<{joined}>"), Vec::new()));
            let links = names
                .iter()
                .zip(&elements)
                .map(|(name, &it)| part(format!("Next<{name}>"), vec![it, sort]));
            model.operators.extend(links);
            model.lists.push(List { sort, end, links: end + 1..model.operators.len() as u16 });
            sort
        });
        let user = &mut model.operators[usize::from(user)];
        user.list = model.lists.iter().position(|list| list.sort == sort);
        user.operands.push(sort);
    }

    pub(super) fn enumeration(&mut self, name: &Name) -> Option<usize> {
        match self.names.get(&name.text).map(|entry| entry.0) {
            Some(Meaning::Enum(index)) => return Some(index),
            Some(Meaning::Broken) => {}
            _ if self.should_report(name) => {
                let known = self.model.enums.iter().map(|it| it.name.text.as_str());
                let help = format!(
                    "list its variants: `enum {0} {{ .. }}`, or `extern enum {0} {{ .. }}` if it exists",
                    name.text
                );
                let error = Diagnostic::error(name.place, format!("unknown enum `{}`", name.text));
                self.errors.push(error.suggest(&name.text, known, help));
            }
            _ => {}
        }
        None
    }
}

/// Ends the name of the sort of several results, and gives way to the values of the fields.
const RESULTS: &str = "<..>";

fn sort_of_results(operator: &Name) -> Name {
    Name::made_up(format!("results of {}{RESULTS}", operator.text), operator.place)
}

/// A declaration, and one for each of its results if it has several.
fn with_result_operators(syntax: &OperatorSyntax) -> Vec<OperatorSyntax> {
    let results =
        if let ResultSyntax::Several(results) = &syntax.result { &results[..] } else { &[] };
    let picker = |(name, sort): &(Name, Name)| OperatorSyntax {
        attributes: Default::default(),
        name: name.clone(),
        payload: None,
        operands: vec![vec![sort_of_results(&syntax.name)]],
        further_operands: Vec::new(),
        result: ResultSyntax::One(sort.clone()),
        ..syntax.clone()
    };
    [syntax.clone()].into_iter().chain(results.iter().map(picker)).collect()
}
