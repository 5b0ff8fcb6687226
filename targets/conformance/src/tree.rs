//! A tree that was drawn from a grammar, and the function that runs it.

use crate::cases::Case;
use crate::suffix;
use burg::ir::{MemoryLayout, Number, Op, Type};

#[derive(Clone)]
pub(crate) enum Tree {
    /// A parameter.
    Variable(Type),
    Node {
        op: Op,
        constant: i64,
        operands: Vec<Tree>,
    },
    /// The same node as an earlier place of this type.
    Repeat(Type),
}

impl Tree {
    pub(crate) fn ty(&self) -> Option<Type> {
        match self {
            Self::Variable(ty) | Self::Repeat(ty) => Some(*ty),
            Self::Node { op, .. } => op.result_type(),
        }
    }

    /// Whether it is a variable, or a sum whose first term is.
    fn adds_first_variable(&self) -> bool {
        match self {
            Self::Node { op: Op::Add | Op::AddI64, operands, .. } => {
                operands[0].adds_first_variable()
            }
            tree => matches!(tree, Self::Variable(_)),
        }
    }

    pub(crate) fn at(&mut self, path: &[u8]) -> Option<&mut Self> {
        match (path.split_first(), self) {
            (None, tree) => Some(tree),
            (Some((&position, rest)), Self::Node { operands, .. }) => {
                operands.get_mut(usize::from(position))?.at(rest)
            }
            _ => None,
        }
    }
}

/// The text of a function, as its tree is being written.
pub(crate) struct Text {
    address: Type,
    parameters: Vec<Type>,
    /// Statements that move variables, so that each address lands in the data.
    setup: String,
    /// What a repeated address stands for. Any other repeat stands for the first variable of its type.
    latest_address: Option<String>,
    near: i64,
}

impl Text {
    pub(crate) fn case(tree: &Tree, layout: MemoryLayout) -> Option<Case> {
        let mut text = Self {
            address: layout.address_type(),
            parameters: Vec::new(),
            setup: String::new(),
            latest_address: None,
            near: 5,
        };
        let Tree::Node { op, operands, .. } = tree else { return None };
        let (result, body) = match op.name() {
            name if name.starts_with("Set") => {
                let ty = operands[0].ty()?;
                (ty, format!("Return{}({})", suffix(ty), text.value(&operands[0])?))
            }
            name if name.starts_with("Branch") => (
                Type::I32,
                format!("{} -> yes else no yes: Return(1) no: Return(2)", text.value(tree)?),
            ),
            // Which NaN an operator gives is not specified, so a float is read back as one.
            name if name.contains("StoreF") => {
                let (ty, store) = (operands[1].ty()?, text.value(tree)?);
                (ty, format!("{store} Return{0}(Load{0}(Symbol(bytes, 8)))", suffix(ty)))
            }
            name if name.contains("Store") => (
                Type::I32,
                format!(
                    "{} Return(Add(Load(Symbol(bytes, 8)), Mul(Load(Symbol(bytes, 12)), 3)))",
                    text.value(tree)?
                ),
            ),
            _ => return None,
        };
        let parameters: Vec<_> =
            text.parameters.iter().enumerate().map(|(at, ty)| format!("v{at}: {ty}")).collect();
        let Self { setup, near, .. } = text;
        let text = format!(
            "({}) -> {result} {{ slot s: 8 bytes align 8 {setup} Jump(go) go: {body} }}",
            parameters.join(", ")
        );
        Some(Case { text, near })
    }

    fn value(&mut self, tree: &Tree) -> Option<String> {
        match tree {
            Tree::Variable(ty) => {
                self.parameters.push(*ty);
                Some(format!("v{}", self.parameters.len() - 1))
            }
            Tree::Repeat(ty) => {
                Some(format!("v{}", self.parameters.iter().position(|other| other == ty)?))
            }
            // The value of an address is not specified.
            Tree::Node { op, .. }
                if op.name().starts_with("Symbol") || op.name().starts_with("Slot") =>
            {
                None
            }
            &Tree::Node { op, constant, .. } if op.name().starts_with("Const") => {
                let ty = op.result_type()?;
                self.near = constant;
                Some(if ty.is_integer() {
                    Number::from_bits(ty, constant).to_string()
                } else {
                    constant.to_string()
                })
            }
            Tree::Node { op, operands, .. } => {
                let mut texts = Vec::new();
                for (position, operand) in operands.iter().enumerate() {
                    texts.push(if position == 0 && op.takes_address() {
                        self.address(operand)?
                    } else {
                        self.value(operand)?
                    });
                }
                Some(format!("{}({})", op.name(), texts.join(", ")))
            }
        }
    }

    /// An address, whose first variable is moved by as much as the address misses the data.
    fn address(&mut self, tree: &Tree) -> Option<String> {
        let text = match tree {
            Tree::Repeat(_) => return self.latest_address.clone(),
            Tree::Node { op, .. } if op.name().starts_with("Symbol") => "Symbol(bytes, 8)".into(),
            _ if !tree.adds_first_variable() => return None,
            _ => {
                let (first, wide) = (self.parameters.len(), suffix(self.address));
                let text = self.value(tree)?;
                self.setup += &format!(
                    "Store{wide}(Slot(s), Add{wide}(v{first}, Sub{wide}(Symbol(bytes, 8), {text}))) Set{wide}(v{first}, Load{wide}(volatile, Slot(s))) "
                );
                text
            }
        };
        self.latest_address = Some(text.clone());
        Some(text)
    }
}
