//! What one line of the operator table says, and the macro that reads the table.

use super::kinds::Kind;
use super::types::Type;
use crate::payload::PayloadType;

/// One line of the operator table.
pub(super) struct Declaration {
    pub(super) name: &'static str,
    /// The name of the payload's Rust type, and which values that type has.
    pub(super) payload: Option<(&'static str, PayloadType)>,
    pub(super) operands: &'static [Type],
    pub(super) result: Option<Type>,
    pub(super) commutative: bool,
    pub(super) kind: Kind,
}

/// `Some` of its argument, or `None` if it has none. It serves as an expression or as a pattern.
macro_rules! optional {
    () => {
        None
    };
    ($($value:tt)+) => {
        Some($($value)+)
    };
}

/// Turns the operator table into the enum `Op` and a look-up in each direction: `DECLARATIONS`
/// goes from an operator to its line, and `find` from what a line says to its operator.
macro_rules! operators {
    ($(
        $(#[$doc:meta])*
        $name:ident $([$payload:ident])? ($($operand:ident),*) $(-> $result:ident)?
            $(, $commutative:ident)? => $kind:ident $(($detail:path))?;
    )*) => {
        /// An operator of burg's IR.
        ///
        /// A name without a type suffix works on `i32`. An operator without a result is a
        /// statement, and is only ever a root. An address in byte memory is shown as `I32`, but has
        /// the type that the module's [`MemoryLayout`](super::MemoryLayout) gives it.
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

        /// Each operator's line, in the order of `Op`.
        pub(super) static DECLARATIONS: [Declaration; Op::ALL.len()] = [$(Declaration {
            name: stringify!($name),
            payload: optional!($((stringify!($payload), <$payload>::TYPE))?),
            operands: &[$(Type::$operand),*],
            result: optional!($(Type::$result)?),
            commutative: !stringify!($($commutative)?).is_empty(),
            kind: Kind::$kind $(($detail))?,
        }),*];

        /// The operator of this kind and these types, if there is one.
        ///
        /// A line that repeats the kind and the types of another is an unreachable pattern here.
        /// Callers name a kind, so inlining leaves only the arms for that kind.
        #[inline(always)]
        #[deny(unreachable_patterns)]
        pub(super) fn find(kind: Kind, operands: &[Type], result: Option<Type>) -> Option<Op> {
            match (kind, operands, result) {
                $((
                    Kind::$kind $(($detail))?,
                    [$(Type::$operand),*],
                    optional!($(Type::$result)?),
                ) => Some(Op::$name),)*
                _ => None,
            }
        }
    };
}

pub(super) use {operators, optional};
