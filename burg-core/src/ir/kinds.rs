//! Groups of operators that the builder, the text form and the interpreter treat alike.

use super::{Op, Type};

/// What an operator does, and so what its payload is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Const,
    Get,
    Set,
    Arg,
    Return,
    Symbol,
    Slot,
    Load,
    Store,
    Call,
    Jump,
    Branch,
    Switch,
    Trap,
    /// A function of its operands alone.
    Arithmetic,
}

/// The relation that a comparison or a branch tests, in the order of the operators.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Relation {
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
    LtU,
    LeU,
    GtU,
    GeU,
}

impl Relation {
    const ALL: [Self; 10] = {
        use Relation::*;
        [Eq, Ne, Lt, Le, Gt, Ge, LtU, LeU, GtU, GeU]
    };

    /// The relation that holds of the same operands in the other order.
    pub(super) fn mirrored(self) -> Self {
        use Relation::*;
        [Eq, Ne, Gt, Ge, Lt, Le, GtU, GeU, LtU, LeU][self as usize]
    }

    /// The relation that holds of two integers when this one does not.
    pub(super) fn negated(self) -> Self {
        use Relation::*;
        [Ne, Eq, Ge, Gt, Le, Lt, GeU, GtU, LeU, LtU][self as usize]
    }

    pub(super) fn comparison(self, ty: Type) -> Op {
        Op::ALL[[Op::EqI16, Op::Eq, Op::EqF32, Op::EqF64][ty as usize] as usize + self as usize]
    }

    pub(super) fn branch(self, ty: Type) -> Op {
        Op::ALL[self.comparison(ty) as usize - Op::Eq as usize + Op::BranchEq as usize]
    }
}

impl Type {
    pub(super) const ALL: [Self; 4] = [Self::I16, Self::I32, Self::F32, Self::F64];

    pub(super) fn is_integer(self) -> bool {
        matches!(self, Self::I16 | Self::I32)
    }

    /// This type's counterpart of `Const`, `Get`, `Set`, `Arg` or `Return`.
    pub(super) fn version_of(self, op: Op) -> Op {
        let constant = [Op::ConstI16, Op::Const, Op::ConstF32, Op::ConstF64][self as usize];
        Op::ALL[constant as usize + op as usize - Op::Const as usize]
    }
}

impl Op {
    #[inline]
    pub(super) fn kind(self) -> Kind {
        use Op::*;
        match self {
            Const | ConstI16 | ConstF32 | ConstF64 => Kind::Const,
            Get | GetI16 | GetF32 | GetF64 => Kind::Get,
            Set | SetI16 | SetF32 | SetF64 => Kind::Set,
            Arg | ArgI16 | ArgF32 | ArgF64 => Kind::Arg,
            Return | ReturnI16 | ReturnF32 | ReturnF64 | ReturnVoid | ReturnPair => Kind::Return,
            Symbol | SymbolWord => Kind::Symbol,
            Slot | SlotWord => Kind::Slot,
            Load | LoadI16 | LoadF32 | LoadF64 | LoadWord => Kind::Load,
            Load8 | Load8U | Load16 | Load16U => Kind::Load,
            Store | StoreI16 | StoreF32 | StoreF64 | Store8 | Store16 | StoreWord => Kind::Store,
            Call | CallIndirect => Kind::Call,
            Jump => Kind::Jump,
            Switch | SwitchI16 => Kind::Switch,
            Trap => Kind::Trap,
            _ if (BranchEq..=BranchGeF64).contains(&self) => Kind::Branch,
            _ => Kind::Arithmetic,
        }
    }

    /// The relation of a comparison or a branch.
    pub(super) fn relation(self) -> Option<Relation> {
        if !(Op::Eq..=Op::BranchGeF64).contains(&self) {
            return None;
        }
        let ty = self.operand_types()[0];
        let first = if self < Op::BranchEq { Relation::comparison } else { Relation::branch };
        Some(Relation::ALL[self as usize - first(Relation::Eq, ty) as usize])
    }

    /// The `i32` counterpart of an `i16` arithmetic operator; any other operator itself.
    pub(super) fn widened(self) -> Op {
        if (Op::AddI16..=Op::NotI16).contains(&self) {
            return Op::ALL[self as usize - Op::AddI16 as usize + Op::Add as usize];
        }
        self
    }

    /// The inverse of [`widened`](Self::widened), for operators from `Add` to `Not`.
    pub(super) fn at(self, ty: Type) -> Op {
        match ty {
            Type::I16 => Op::ALL[self as usize - Op::Add as usize + Op::AddI16 as usize],
            _ => self,
        }
    }

    pub(super) fn is_division(self) -> bool {
        matches!(self.widened(), Op::Div | Op::DivU | Op::Rem | Op::RemU)
    }
}
