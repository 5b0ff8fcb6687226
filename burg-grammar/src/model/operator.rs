//! Operators, the declarations that they come from, and families of them.

use crate::syntax::{Attributes, LayerId, Name, VariantId};
use burg_core::__private::tables::PayloadType;
use burg_core::__private::{OperatorId, SortId, define_id};
use proc_macro2::TokenStream;

define_id! {
    /// A line of an `operators` block.
    pub struct DeclarationId(u32);
    /// An enum whose values are fields of operators.
    pub struct EnumId(u32);
    /// A named set of operators.
    pub struct FamilyId(u32);
    /// A kind of list of operands.
    pub struct ListId(u32);
}

/// One operator.
#[derive(Clone, Debug)]
pub struct Operator {
    /// Its name, with the values of its fields: `Add<I32>`.
    pub name: Name,
    /// The line that declares it, unless it is part of burg's IR or of a list.
    pub declaration: Option<DeclarationId>,
    /// The value of each of its fields.
    pub fields: Vec<FieldValue>,
    /// The kind of list that its last operand is, if it takes any number of operands.
    pub list: Option<ListId>,
    /// The type of its payload.
    pub payload: Option<Payload>,
    /// The sort of each operand.
    pub operands: Vec<SortId>,
    /// The sort of its result; a statement has none.
    pub result: Option<SortId>,
    /// Whether its two operands can be swapped.
    pub(crate) commutative: bool,
}

/// The value of one field of an operator.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FieldValue {
    /// The type of the field.
    pub of_enum: EnumId,
    /// Its variant of that enum.
    pub variant: VariantId,
}

/// The Rust type of a payload.
#[derive(Clone, Debug)]
pub struct Payload {
    /// The type as text.
    pub name: String,
    /// Its tokens, unless it is a primitive or a type in `burg::ir`, named by burg's IR.
    pub tokens: Option<TokenStream>,
    /// Whether the payload is a reference to that type.
    pub is_reference: bool,
}

/// One line of an `operators` block.
#[derive(Clone, Debug)]
pub struct Declaration {
    /// Its name.
    pub name: Name,
    /// Its attributes.
    pub attributes: Attributes,
    /// The names of its fields.
    pub fields: Vec<Name>,
    /// The first of the operators that it declares. The others follow without a gap.
    pub first: OperatorId,
    /// Which layer it is in.
    pub layer: LayerId,
}

/// Any number of operands, as a chain of nodes: `Call(a, b)` is `Call(Next(a, Next(b, End)))`.
#[derive(Clone, Debug)]
pub struct List {
    /// The sort of those nodes.
    pub sort: SortId,
    /// The operator of the empty list.
    pub end: OperatorId,
    /// For each sort of element, the operator that puts one before a list.
    pub links: Vec<OperatorId>,
}

/// A named set of operators.
#[derive(Clone, Debug)]
pub struct Family {
    /// Its operators. Either all have a value or none has.
    pub members: Vec<Member>,
    /// The levels of Rust's lints for its values, as attributes.
    pub lints: TokenStream,
    /// Which layer declares it.
    pub layer: LayerId,
}

/// One operator of a family.
#[derive(Clone, Debug)]
pub struct Member {
    /// The operator.
    pub operator: OperatorId,
    /// The expression after its `=>`.
    pub value: Option<TokenStream>,
}

impl Operator {
    /// A statement without operands, fields or a payload.
    pub(super) fn leaf(name: Name) -> Self {
        Self {
            name,
            declaration: None,
            fields: Vec::new(),
            list: None,
            payload: None,
            operands: Vec::new(),
            result: None,
            commutative: false,
        }
    }

    /// The least and the greatest value of its payload, if that is an integer.
    pub fn domain(&self) -> Option<(i128, i128)> {
        self.payload_type().domain()
    }

    /// The type of its payload, as far as its name tells.
    pub fn payload_type(&self) -> PayloadType {
        match &self.payload {
            Some(payload) => PayloadType::named(&payload.name),
            None => PayloadType::Other,
        }
    }
}
