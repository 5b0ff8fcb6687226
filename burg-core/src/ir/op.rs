//! The operators and their signatures.

use super::payload::*;
use crate::ids::SortId;
use crate::operator::{OperatorInternals, ResultSort};
use crate::payload::PayloadType;
use crate::{Operator, Payload};

/// The type of a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Type {
    /// A 16-bit integer, or an address in word memory.
    I16,
    /// A 32-bit integer, or an address in byte memory.
    I32,
    /// An IEEE 754 single.
    F32,
    /// An IEEE 754 double.
    F64,
}

impl Type {
    /// The name in IR text, such as `i32`.
    pub const fn name(self) -> &'static str {
        match self {
            Self::I16 => "i16",
            Self::I32 => "i32",
            Self::F32 => "f32",
            Self::F64 => "f64",
        }
    }
}

struct Declaration {
    name: &'static str,
    payload: Option<(&'static str, PayloadType)>,
    operands: &'static [Type],
    result: Option<Type>,
    commutative: bool,
}

macro_rules! optional {
    () => {
        None
    };
    ($value:expr) => {
        Some($value)
    };
}

macro_rules! operators {
    ($($(#[$doc:meta])* $name:ident $([$payload:ident])? ($($operand:ident),*)
        $(-> $result:ident)? $(, $commutative:ident)?;)*) => {
        /// An operator of burg's IR.
        ///
        /// A name without a type suffix works on `i32`. An operator without a result is a
        /// statement, and is only ever a root.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[non_exhaustive]
        pub enum Op {$(
            $(#[$doc])*
            #[doc = concat!("\n\n`", stringify!($name $([$payload])? ($($operand),*) $(-> $result)?), "`")]
            $name,
        )*}

        impl Op {
            /// Every operator.
            pub const ALL: &[Op] = &[$(Op::$name),*];
        }

        static DECLARATIONS: [Declaration; Op::ALL.len()] = [$(Declaration {
            name: stringify!($name),
            payload: optional!($((stringify!($payload), <$payload>::TYPE))?),
            operands: &[$(Type::$operand),*],
            result: optional!($(Type::$result)?),
            commutative: !stringify!($($commutative)?).is_empty(),
        }),*];
    };
}

impl Op {
    /// The name in grammars and in IR text.
    pub fn name(self) -> &'static str {
        DECLARATIONS[self as usize].name
    }

    /// The types of the operands.
    #[inline]
    pub fn operand_types(self) -> &'static [Type] {
        DECLARATIONS[self as usize].operands
    }

    /// The type of the result, or `None` for a statement.
    #[inline]
    pub fn result_type(self) -> Option<Type> {
        DECLARATIONS[self as usize].result
    }

    /// Whether the operands may change places.
    pub fn is_commutative(self) -> bool {
        DECLARATIONS[self as usize].commutative
    }

    /// The name of the payload's Rust type: a primitive, or a type of this module.
    #[doc(hidden)]
    pub fn payload_type(self) -> Option<&'static str> {
        DECLARATIONS[self as usize].payload.map(|payload| payload.0)
    }
}

impl Operator for Op {
    #[inline]
    fn index(self) -> usize {
        self as usize
    }

    #[inline]
    fn arity(self) -> usize {
        self.operand_types().len()
    }

    #[inline(always)]
    fn internals(self) -> impl OperatorInternals<Self> {
        self
    }
}

impl OperatorInternals<Self> for Op {
    #[inline]
    fn payload_type(self) -> PayloadType {
        DECLARATIONS[self as usize].payload.map_or(PayloadType::Other, |payload| payload.1)
    }

    #[inline]
    fn result_sort(self) -> ResultSort {
        self.result_type().map_or(ResultSort::STATEMENT, |result| ResultSort(result as u16))
    }

    #[inline]
    fn operand_sort(self, position: usize) -> SortId {
        SortId(self.operand_types().get(position).map_or(0, |&operand| operand as u16))
    }
}

operators! {
    /// A constant.
    Const[i32]() -> I32;
    /// Reads a variable.
    Get[Variable]() -> I32;
    /// Assigns a variable.
    Set[Variable](I32);
    /// Passes the next argument of the call that follows.
    Arg(I32);
    /// Returns a value.
    Return(I32);
    /// A constant.
    ConstI16[i16]() -> I16;
    /// Reads a variable.
    GetI16[Variable]() -> I16;
    /// Assigns a variable.
    SetI16[Variable](I16);
    /// Passes the next argument of the call that follows.
    ArgI16(I16);
    /// Returns a value.
    ReturnI16(I16);
    /// A constant.
    ConstF32[f32]() -> F32;
    /// Reads a variable.
    GetF32[Variable]() -> F32;
    /// Assigns a variable.
    SetF32[Variable](F32);
    /// Passes the next argument of the call that follows.
    ArgF32(F32);
    /// Returns a value.
    ReturnF32(F32);
    /// A constant.
    ConstF64[f64]() -> F64;
    /// Reads a variable.
    GetF64[Variable]() -> F64;
    /// Assigns a variable.
    SetF64[Variable](F64);
    /// Passes the next argument of the call that follows.
    ArgF64(F64);
    /// Returns a value.
    ReturnF64(F64);
    /// Wrapping sum.
    Add(I32, I32) -> I32, commutative;
    /// Wrapping difference.
    Sub(I32, I32) -> I32;
    /// Wrapping product.
    Mul(I32, I32) -> I32, commutative;
    /// Signed quotient, rounded towards zero.
    Div(I32, I32) -> I32;
    /// Unsigned quotient.
    DivU(I32, I32) -> I32;
    /// Signed remainder, with the dividend's sign.
    Rem(I32, I32) -> I32;
    /// Unsigned remainder.
    RemU(I32, I32) -> I32;
    /// Bitwise and.
    And(I32, I32) -> I32, commutative;
    /// Bitwise or.
    Or(I32, I32) -> I32, commutative;
    /// Bitwise exclusive or.
    Xor(I32, I32) -> I32, commutative;
    /// Left shift; the count is taken modulo the width.
    Shl(I32, I32) -> I32;
    /// Arithmetic right shift; the count is taken modulo the width.
    Shr(I32, I32) -> I32;
    /// Logical right shift; the count is taken modulo the width.
    ShrU(I32, I32) -> I32;
    /// Wrapping negation.
    Neg(I32) -> I32;
    /// Bitwise complement.
    Not(I32) -> I32;
    /// Wrapping sum.
    AddI16(I16, I16) -> I16, commutative;
    /// Wrapping difference.
    SubI16(I16, I16) -> I16;
    /// Wrapping product.
    MulI16(I16, I16) -> I16, commutative;
    /// Signed quotient, rounded towards zero.
    DivI16(I16, I16) -> I16;
    /// Unsigned quotient.
    DivUI16(I16, I16) -> I16;
    /// Signed remainder, with the dividend's sign.
    RemI16(I16, I16) -> I16;
    /// Unsigned remainder.
    RemUI16(I16, I16) -> I16;
    /// Bitwise and.
    AndI16(I16, I16) -> I16, commutative;
    /// Bitwise or.
    OrI16(I16, I16) -> I16, commutative;
    /// Bitwise exclusive or.
    XorI16(I16, I16) -> I16, commutative;
    /// Left shift; the count is taken modulo the width.
    ShlI16(I16, I16) -> I16;
    /// Arithmetic right shift; the count is taken modulo the width.
    ShrI16(I16, I16) -> I16;
    /// Logical right shift; the count is taken modulo the width.
    ShrUI16(I16, I16) -> I16;
    /// Wrapping negation.
    NegI16(I16) -> I16;
    /// Bitwise complement.
    NotI16(I16) -> I16;
    /// The high word of the signed 64-bit product.
    MulHigh(I32, I32) -> I32, commutative;
    /// The high word of the unsigned 64-bit product.
    MulHighU(I32, I32) -> I32, commutative;
    /// IEEE 754 sum.
    AddF32(F32, F32) -> F32, commutative;
    /// IEEE 754 difference.
    SubF32(F32, F32) -> F32;
    /// IEEE 754 product.
    MulF32(F32, F32) -> F32, commutative;
    /// IEEE 754 quotient.
    DivF32(F32, F32) -> F32;
    /// Negation.
    NegF32(F32) -> F32;
    /// Magnitude.
    AbsF32(F32) -> F32;
    /// Square root.
    SqrtF32(F32) -> F32;
    /// IEEE 754 sum.
    AddF64(F64, F64) -> F64, commutative;
    /// IEEE 754 difference.
    SubF64(F64, F64) -> F64;
    /// IEEE 754 product.
    MulF64(F64, F64) -> F64, commutative;
    /// IEEE 754 quotient.
    DivF64(F64, F64) -> F64;
    /// Negation.
    NegF64(F64) -> F64;
    /// Magnitude.
    AbsF64(F64) -> F64;
    /// Square root.
    SqrtF64(F64) -> F64;
    /// 1 if `a == b`, else 0.
    Eq(I32, I32) -> I32, commutative;
    /// 1 if `a != b`, else 0.
    Ne(I32, I32) -> I32, commutative;
    /// 1 if `a < b`, else 0.
    Lt(I32, I32) -> I32;
    /// 1 if `a <= b`, else 0.
    Le(I32, I32) -> I32;
    /// 1 if `a > b`, else 0.
    Gt(I32, I32) -> I32;
    /// 1 if `a >= b`, else 0.
    Ge(I32, I32) -> I32;
    /// 1 if `a < b`, unsigned, else 0.
    LtU(I32, I32) -> I32;
    /// 1 if `a <= b`, unsigned, else 0.
    LeU(I32, I32) -> I32;
    /// 1 if `a > b`, unsigned, else 0.
    GtU(I32, I32) -> I32;
    /// 1 if `a >= b`, unsigned, else 0.
    GeU(I32, I32) -> I32;
    /// 1 if `a == b`, else 0.
    EqI16(I16, I16) -> I16, commutative;
    /// 1 if `a != b`, else 0.
    NeI16(I16, I16) -> I16, commutative;
    /// 1 if `a < b`, else 0.
    LtI16(I16, I16) -> I16;
    /// 1 if `a <= b`, else 0.
    LeI16(I16, I16) -> I16;
    /// 1 if `a > b`, else 0.
    GtI16(I16, I16) -> I16;
    /// 1 if `a >= b`, else 0.
    GeI16(I16, I16) -> I16;
    /// 1 if `a < b`, unsigned, else 0.
    LtUI16(I16, I16) -> I16;
    /// 1 if `a <= b`, unsigned, else 0.
    LeUI16(I16, I16) -> I16;
    /// 1 if `a > b`, unsigned, else 0.
    GtUI16(I16, I16) -> I16;
    /// 1 if `a >= b`, unsigned, else 0.
    GeUI16(I16, I16) -> I16;
    /// 1 if `a == b`, else 0.
    EqF32(F32, F32) -> I32, commutative;
    /// 1 if `a != b`, else 0.
    NeF32(F32, F32) -> I32, commutative;
    /// 1 if `a < b`, else 0.
    LtF32(F32, F32) -> I32;
    /// 1 if `a <= b`, else 0.
    LeF32(F32, F32) -> I32;
    /// 1 if `a > b`, else 0.
    GtF32(F32, F32) -> I32;
    /// 1 if `a >= b`, else 0.
    GeF32(F32, F32) -> I32;
    /// 1 if `a == b`, else 0.
    EqF64(F64, F64) -> I32, commutative;
    /// 1 if `a != b`, else 0.
    NeF64(F64, F64) -> I32, commutative;
    /// 1 if `a < b`, else 0.
    LtF64(F64, F64) -> I32;
    /// 1 if `a <= b`, else 0.
    LeF64(F64, F64) -> I32;
    /// 1 if `a > b`, else 0.
    GtF64(F64, F64) -> I32;
    /// 1 if `a >= b`, else 0.
    GeF64(F64, F64) -> I32;
    /// Branches on `a == b`.
    BranchEq[Targets](I32, I32), commutative;
    /// Branches on `a != b`.
    BranchNe[Targets](I32, I32), commutative;
    /// Branches on `a < b`.
    BranchLt[Targets](I32, I32);
    /// Branches on `a <= b`.
    BranchLe[Targets](I32, I32);
    /// Branches on `a > b`.
    BranchGt[Targets](I32, I32);
    /// Branches on `a >= b`.
    BranchGe[Targets](I32, I32);
    /// Branches on `a < b`, unsigned.
    BranchLtU[Targets](I32, I32);
    /// Branches on `a <= b`, unsigned.
    BranchLeU[Targets](I32, I32);
    /// Branches on `a > b`, unsigned.
    BranchGtU[Targets](I32, I32);
    /// Branches on `a >= b`, unsigned.
    BranchGeU[Targets](I32, I32);
    /// Branches on `a == b`.
    BranchEqI16[Targets](I16, I16), commutative;
    /// Branches on `a != b`.
    BranchNeI16[Targets](I16, I16), commutative;
    /// Branches on `a < b`.
    BranchLtI16[Targets](I16, I16);
    /// Branches on `a <= b`.
    BranchLeI16[Targets](I16, I16);
    /// Branches on `a > b`.
    BranchGtI16[Targets](I16, I16);
    /// Branches on `a >= b`.
    BranchGeI16[Targets](I16, I16);
    /// Branches on `a < b`, unsigned.
    BranchLtUI16[Targets](I16, I16);
    /// Branches on `a <= b`, unsigned.
    BranchLeUI16[Targets](I16, I16);
    /// Branches on `a > b`, unsigned.
    BranchGtUI16[Targets](I16, I16);
    /// Branches on `a >= b`, unsigned.
    BranchGeUI16[Targets](I16, I16);
    /// Branches on `a == b`.
    BranchEqF32[Targets](F32, F32), commutative;
    /// Branches on `a != b`.
    BranchNeF32[Targets](F32, F32), commutative;
    /// Branches on `a < b`.
    BranchLtF32[Targets](F32, F32);
    /// Branches on `a <= b`.
    BranchLeF32[Targets](F32, F32);
    /// Branches on `a > b`.
    BranchGtF32[Targets](F32, F32);
    /// Branches on `a >= b`.
    BranchGeF32[Targets](F32, F32);
    /// Branches on `a == b`.
    BranchEqF64[Targets](F64, F64), commutative;
    /// Branches on `a != b`.
    BranchNeF64[Targets](F64, F64), commutative;
    /// Branches on `a < b`.
    BranchLtF64[Targets](F64, F64);
    /// Branches on `a <= b`.
    BranchLeF64[Targets](F64, F64);
    /// Branches on `a > b`.
    BranchGtF64[Targets](F64, F64);
    /// Branches on `a >= b`.
    BranchGeF64[Targets](F64, F64);
    /// Sign extension.
    Widen(I16) -> I32;
    /// Zero extension.
    WidenU(I16) -> I32;
    /// The low 16 bits.
    Narrow(I32) -> I16;
    /// The nearest float to a signed integer.
    I32ToF32(I32) -> F32;
    /// Rounds towards zero.
    F32ToI32(F32) -> I32;
    /// The nearest float to a signed integer.
    I32ToF64(I32) -> F64;
    /// Rounds towards zero.
    F64ToI32(F64) -> I32;
    /// The same number.
    F32ToF64(F32) -> F64;
    /// Rounds to nearest.
    F64ToF32(F64) -> F32;
    /// A float's bits.
    F32Bits(F32) -> I32;
    /// The float with these bits.
    F32FromBits(I32) -> F32;
    /// The high word of a float's bits.
    F64HighBits(F64) -> I32;
    /// The low word of a float's bits.
    F64LowBits(F64) -> I32;
    /// The float with this high and this low word.
    F64FromBits(I32, I32) -> F64;
    /// The address of a function, or an address in byte data.
    Symbol[SymbolOffset]() -> I32;
    /// An address in a stack slot of bytes.
    Slot[SlotOffset]() -> I32;
    /// An address in word data.
    SymbolWord[SymbolOffset]() -> I16;
    /// An address in a stack slot of words.
    SlotWord[SlotOffset]() -> I16;
    /// Reads byte memory.
    Load[Access](I32) -> I32;
    /// Writes its second operand to byte memory.
    Store(I32, I32);
    /// Reads byte memory.
    LoadI16[Access](I32) -> I16;
    /// Writes its second operand to byte memory.
    StoreI16(I32, I16);
    /// Reads byte memory.
    LoadF32[Access](I32) -> F32;
    /// Writes its second operand to byte memory.
    StoreF32(I32, F32);
    /// Reads byte memory.
    LoadF64[Access](I32) -> F64;
    /// Writes its second operand to byte memory.
    StoreF64(I32, F64);
    /// Reads 8 bits and extends their sign.
    Load8[Access](I32) -> I32;
    /// Reads 8 bits and extends them with zeros.
    Load8U[Access](I32) -> I32;
    /// Writes the low 8 bits of its second operand.
    Store8(I32, I32);
    /// Reads 16 bits and extends their sign.
    Load16[Access](I32) -> I32;
    /// Reads 16 bits and extends them with zeros.
    Load16U[Access](I32) -> I32;
    /// Writes the low 16 bits of its second operand.
    Store16(I32, I32);
    /// Reads word memory.
    LoadWord[Access](I16) -> I16;
    /// Writes its second operand to word memory.
    StoreWord(I16, I16);
    /// Calls a named function.
    Call[CallSite]();
    /// Calls the function at an address.
    CallIndirect[CallSite](I32);
    /// Goes to a block.
    Jump[Block]();
    /// Goes to the block that a table gives for its operand.
    Switch[JumpTable](I32);
    /// Goes to the block that a table gives for its operand.
    SwitchI16[JumpTable](I16);
    /// Returns nothing.
    ReturnVoid();
    /// Returns two integers, where C returns the high and low word of a 64-bit one.
    ReturnPair(I32, I32);
    /// Stops the program abnormally.
    Trap();
}
