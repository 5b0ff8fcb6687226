//! Declaring the operators: those of burg's IR, and the user's.
//!
//! Everything past this module sees only plain operators, each with one arity and one result. So
//! the proofs need not know of the three things that a declaration can add:
//!
//! - With *fields*, it stands for one operator for each choice of their values, which we call its
//!   *instances*. `Add<ty: Ty>(ty, ty) -> ty` gives `Add<I32>(Ty::I32, Ty::I32) -> Ty::I32`, and
//!   likewise for each other variant of `Ty`. The name `Add` becomes a family of them.
//! - With *several results*, it yields a sort of its own, and each result is an operator on that.
//!   `DivRem(int, int) -> (Quotient: int, Rest: int)` yields `results of DivRem`, which is the sort
//!   of the only operand of `Quotient` and of `Rest`.
//! - With *any number of operands*, it takes a list of them, made of further operators.
//!
//! A sort exists because some operator yields it. So a layer takes two passes: the first makes the
//! instances and collects their results, and the second looks up the sorts of their operands.

use super::{Declared, Meaning, Resolver, all_resolved};
use crate::diagnostic::Diagnostic;
use crate::limits;
use crate::model::{Declaration, EnumId, Family, FieldValue, Member, Operator, Payload};
use crate::numbering::{Numbering, Set};
use crate::syntax::{
    Attributes, LayerId, Name, OperatorSyntax, ResultSyntax, VariantId, type_name, ungrouped,
};
use burg_core::__private::{OperatorId, SortId};
use burg_core::ir;
use proc_macro2::TokenStream;
use quote::ToTokens;
use syn::Type;

/// Ends the name of the sort of several results. Each instance puts the values of its fields there.
const FIELDS_PLACEHOLDER: &str = "<..>";

/// A declaration and its instances, or `None` for those after an error.
struct Expanded {
    syntax: OperatorSyntax,
    instances: Option<Vec<Instance>>,
}

/// One plain operator, whose sorts are still names.
struct Instance {
    operator: Operator,
    /// For each operand, the sorts that it may have.
    operands: Vec<Vec<Name>>,
    further_operands: Vec<Name>,
    result: Option<String>,
}

/// An instance whose sorts are resolved.
struct Resolved {
    operator: Operator,
    /// The sorts that any number of further operands may have. Empty if it takes no more.
    further_operands: Vec<SortId>,
}

/// An operator that still lacks its last operand, a list of these sorts.
struct PendingList {
    user: OperatorId,
    elements: Vec<SortId>,
}

impl Resolver<'_> {
    pub(super) fn declare_operators(&mut self, declared: &[OperatorSyntax]) {
        let layers = &self.model.layers;
        let last_block = layers.iter().rposition(|layer| layer.declares_operators);
        self.model.operators_layer = last_block.map(LayerId::new);
        let first_block = layers.iter().find(|layer| layer.declares_operators);
        if first_block.is_none_or(|layer| layer.base_operators.is_some()) {
            self.declare_ir();
        }
        // A layer's operators follow those of its base, whose numbers stay as they were.
        for layer in declared.chunk_by(|earlier, later| earlier.layer == later.layer) {
            self.declare_layer(layer);
        }
    }

    fn declare_ir(&mut self) {
        let place = self.model.place();
        let mut sorts = Numbering::new();
        let mut sort = |ir_type: &ir::Type| SortId::new(sorts.number(ir_type.name()));
        let payload = |name: &str| Payload { name: name.into(), tokens: None, is_reference: false };
        for op in ir::Op::ALL.iter() {
            let id = self.model.operators.push(Operator {
                payload: burg_core::__private::payload_type_name(*op).map(payload),
                operands: op.operand_types().iter().map(&mut sort).collect(),
                result: op.result_type().as_ref().map(&mut sort),
                commutative: op.is_commutative(),
                ..Operator::leaf(Name::made_up(op.name(), place))
            });
            if op.version() == 1 {
                let declared = Declared { meaning: Meaning::Operator(id), place: None };
                self.names.insert(op.name().to_owned(), declared);
            } else {
                self.later_operators.insert(op.name(), id);
            }
        }
        self.model.sorts = sorts.into_values().into_iter().map(str::to_owned).collect();

        let widths = [ir::Type::I32, ir::Type::I64].map(|ty| Name::made_up(ty.name(), place));
        let address = self.any_of(&widths).expect("the IR has both sorts");
        for (op, operator) in ir::Op::ALL.iter().zip(self.model.operators.iter_mut()) {
            if op.takes_address() {
                operator.operands[0] = address;
            }
        }
    }

    fn declare_layer(&mut self, declared: &[OperatorSyntax]) {
        let mut expanded = Vec::new();
        let mut room = limits::DECLARATIONS.saturating_sub(self.model.operators.len());
        for syntax in declared.iter().flat_map(with_result_operators) {
            let instances = self.instances(&syntax, room);
            room -= instances.as_ref().map_or(0, Vec::len);
            expanded.push(Expanded { syntax, instances });
        }
        self.declare_result_sorts(&expanded);

        let mut lists = Vec::new();
        for Expanded { syntax, instances } in expanded {
            // All instances would have the same errors, so this stops at the first.
            let resolve = |instance| self.resolve_instance(&syntax, instance);
            match instances.and_then(|instances| instances.into_iter().map(resolve).collect()) {
                Some(resolved) => self.add_declaration(syntax, resolved, &mut lists),
                None => _ = self.declare(&syntax.name, Meaning::Broken),
            }
        }
        // The operators of lists come last, so that those of the user are numbered without gaps.
        for PendingList { user, elements } in lists {
            self.give_list(user, elements);
        }
    }

    fn declare_result_sorts(&mut self, expanded: &[Expanded]) {
        let mut known: Set<String> = self.model.sorts.iter().cloned().collect();
        let instances = expanded.iter().flat_map(|line| line.instances.iter().flatten());
        for result in instances.filter_map(|instance| instance.result.as_ref()) {
            if known.insert(result.clone()) {
                self.model.sorts.push(result.clone());
            }
        }
    }

    /// One instance for each choice of the fields' values, the last field changing fastest. There
    /// may be at most `room` of them.
    fn instances(&mut self, syntax: &OperatorSyntax, room: usize) -> Option<Vec<Instance>> {
        let enums =
            all_resolved(syntax.fields.iter().map(|field| self.enumeration(&field.of_enum)))?;
        let sizes = enums.iter().map(|&of_enum| self.model.enums[of_enum].variants.len());
        let count = sizes.fold(1, usize::saturating_mul);
        if count <= room {
            let instance = |number| self.instance(syntax, self.nth_choice(&enums, number));
            return Some((0..count).map(instance).collect());
        }
        if !self.lost_declaration {
            let what = if enums.is_empty() {
                "operators"
            } else {
                "operators, counting each choice of fields"
            };
            self.errors.push(Diagnostic::past_limit(syntax.name.place, limits::DECLARATIONS, what));
        }
        self.lost_declaration = true;
        None
    }

    /// Reads `number` as digits, one for each field, whose bases are the sizes of their enums.
    fn nth_choice(&self, enums: &[EnumId], mut number: usize) -> Vec<FieldValue> {
        let mut values = Vec::new();
        for &of_enum in enums.iter().rev() {
            let size = self.model.enums[of_enum].variants.len();
            values.push(FieldValue { of_enum, variant: VariantId::new(number % size) });
            number /= size;
        }
        values.reverse();
        values
    }

    fn instance(&self, syntax: &OperatorSyntax, fields: Vec<FieldValue>) -> Instance {
        let enums = &self.model.enums;
        let variant = |value: &FieldValue| &enums[value.of_enum].variants[value.variant].name.text;
        let variants: Vec<&str> = fields.iter().map(|value| variant(value).as_str()).collect();
        let suffix =
            if variants.is_empty() { String::new() } else { format!("<{}>", variants.join(",")) };
        let sort = |name: &Name| {
            let written = name.full_text();
            let field = syntax.fields.iter().position(|field| field.name.text == written);
            let text = match field.map(|position| &fields[position]) {
                // A field's name stands for the sort that is called like its value.
                Some(value) => format!("{}::{}", enums[value.of_enum].name.text, variant(value)),
                None if written.ends_with(FIELDS_PLACEHOLDER) => {
                    written.replace(FIELDS_PLACEHOLDER, &suffix)
                }
                None => written,
            };
            Name::made_up(text, name.place)
        };
        let sorts = |names: &Vec<Name>| names.iter().map(sort).collect();
        let name = Name { text: format!("{}{suffix}", syntax.name.text), ..syntax.name.clone() };
        Instance {
            operands: syntax.operands.iter().map(sorts).collect(),
            further_operands: sorts(&syntax.further_operands),
            result: match &syntax.result {
                ResultSyntax::None => None,
                ResultSyntax::One(result) => Some(sort(result).text),
                ResultSyntax::Several(_) => Some(sort(&sort_of_results(&syntax.name)).text),
            },
            operator: Operator {
                payload: syntax.payload.as_ref().map(payload),
                commutative: syntax.attributes.commutative.is_some(),
                fields,
                ..Operator::leaf(name)
            },
        }
    }

    fn resolve_instance(
        &mut self,
        syntax: &OperatorSyntax,
        instance: Instance,
    ) -> Option<Resolved> {
        let takes_list = !instance.further_operands.is_empty();
        if instance.operands.len() + usize::from(takes_list) > limits::ARITY {
            return self.fail(Diagnostic::past_limit(syntax.name.place, limits::ARITY, "operands"));
        }
        let operands = all_resolved(instance.operands.iter().map(|names| self.any_of(names)))?;
        let further_operands = self.element_sorts(&instance.further_operands)?;
        let can_commute = !takes_list && matches!(operands[..], [left, right] if left == right);
        if let Some(place) = syntax.attributes.commutative
            && !can_commute
        {
            let message = "a commutative operator has two operands of one sort";
            return self.fail(Diagnostic::error(place, message));
        }
        let result = instance.result.and_then(|name| self.model.sort_named(&name));
        let operator = Operator { operands, result, ..instance.operator };
        Some(Resolved { operator, further_operands })
    }

    /// Adds a declaration and its operators to the model, and notes in `lists` those that take one.
    fn add_declaration(
        &mut self,
        syntax: OperatorSyntax,
        instances: Vec<Resolved>,
        lists: &mut Vec<PendingList>,
    ) {
        let OperatorSyntax { name, attributes, fields, layer, .. } = syntax;
        let first = self.model.operators.next_id();
        let is_family = !fields.is_empty();
        let meaning = if is_family {
            Meaning::Family(self.model.families.next_id())
        } else {
            Meaning::Operator(first)
        };
        if !self.declare(&name, meaning) {
            return;
        }
        let fields = fields.into_iter().map(|field| field.name).collect();
        let declaration = Declaration { name, attributes, fields, first, layer };
        let declaration = Some(self.model.declarations.push(declaration));
        let mut members = Vec::new();
        for Resolved { operator, further_operands } in instances {
            let operator = self.model.operators.push(Operator { declaration, ..operator });
            members.push(Member { operator, value: None });
            if !further_operands.is_empty() {
                lists.push(PendingList { user: operator, elements: further_operands });
            }
        }
        if is_family {
            // The layer of a family only tells in whose scope its values stand, and this has none.
            let family = Family { members, lints: TokenStream::new(), layer: LayerId::FIRST };
            self.model.families.push(family);
        }
    }
}

fn payload(written: &Type) -> Payload {
    let referent = match ungrouped(written) {
        Type::Reference(reference) => Some(&*reference.elem),
        _ => None,
    };
    Payload {
        name: type_name(written),
        tokens: Some(referent.unwrap_or(written).to_token_stream()),
        is_reference: referent.is_some(),
    }
}

fn sort_of_results(operator: &Name) -> Name {
    Name::made_up(format!("results of {}{FIELDS_PLACEHOLDER}", operator.text), operator.place)
}

/// A declaration, and one for each of its results if it has several. Those have the same fields.
fn with_result_operators(syntax: &OperatorSyntax) -> Vec<OperatorSyntax> {
    let mut declarations = vec![syntax.clone()];
    if let ResultSyntax::Several(results) = &syntax.result {
        declarations.extend(results.iter().map(|result| OperatorSyntax {
            attributes: Attributes::default(),
            name: result.operator.clone(),
            fields: syntax.fields.clone(),
            payload: None,
            operands: vec![vec![sort_of_results(&syntax.name)]],
            further_operands: Vec::new(),
            result: ResultSyntax::One(result.sort.clone()),
            layer: syntax.layer,
        }));
    }
    declarations
}
