//! What the pipeline knows of an opcode.

use burg::ir::Type;
use core::fmt::Debug;

/// A target's opcodes. [`opcodes!`](crate::opcodes) declares them.
pub trait Opcode: Copy + Debug + Eq + 'static {
    /// The opcode's text and behaviour.
    fn form(self) -> &'static Form;
}

/// How freely an instruction may be moved.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// Its result depends on its operands alone, and it cannot trap.
    Pure,
    /// It touches memory or may trap.
    Ordered,
    /// It reads or writes hidden state, such as condition codes, and has no other effect. The
    /// state must not be needed beyond the action that set it.
    Flags,
    /// It calls a function.
    Call,
    /// It goes to its block's successor.
    Jump,
    /// It goes to the first of its block's successors if its condition holds, else to the second.
    Branch,
    /// It goes through its block's table.
    Switch,
    /// It leaves the function.
    Return,
    /// It stops the program.
    Trap,
}

impl Kind {
    pub(crate) fn has_delay_slot(self) -> bool {
        matches!(self, Self::Call | Self::Jump | Self::Branch | Self::Switch | Self::Return)
    }
}

/// An opcode's text and behaviour.
///
/// The text has one machine instruction on each line, and the lines stay together. It may use the
/// target's scratch registers, and these marks:
///
/// | mark | stands for |
/// |---|---|
/// | `@d` | the result |
/// | `@a`, `@b`, `@c` | the operands; a jump's label is `@a`, and a branch's is `@c` |
/// | `@D`, `@A`, `@B`, `@C` | the second register of a pair |
/// | `@n` | the suffix that annuls a branch's delay slot, if it is to be annulled |
/// | `@t` | the label of a switch's table, which has the default in the word before it |
#[derive(Debug, PartialEq, Eq)]
pub struct Form {
    pub(crate) text: &'static str,
    pub(crate) inverse: &'static str,
    kind: Kind,
    result: Option<Type>,
    size: u32,
    /// Whether the result is written before the last operand is read.
    pub(crate) writes_early: bool,
}

impl Form {
    /// A form with this text.
    ///
    /// # Panics
    /// If the text has an unknown mark. In a constant, that is a compile error.
    pub const fn new(kind: Kind, result: Option<Type>, text: &'static str) -> Self {
        let (bytes, mut at, mut size) = (text.as_bytes(), 0, 1);
        let (mut first_write, mut last_read) = (u32::MAX, 0);
        while at < bytes.len() {
            if bytes[at] == b'\n' {
                size += 1;
            } else if bytes[at] == b'@' {
                at += 1;
                match bytes[at] {
                    b'd' | b'D' if result.is_none() => panic!("`@d` needs a result type"),
                    b'd' | b'D' if first_write > size => first_write = size,
                    b'a'..=b'c' | b'A'..=b'C' => last_read = size,
                    b'd' | b'D' | b'n' | b't' => {}
                    _ => panic!("unknown mark after `@`"),
                }
            }
            at += 1;
        }
        Self { text, inverse: text, kind, result, size, writes_early: first_write < last_read }
    }

    /// Gives a branch the text that branches when its condition fails.
    #[must_use]
    pub const fn or_inverted(self, inverse: &'static str) -> Self {
        Self { inverse, ..self }
    }

    /// The text, with its marks.
    pub const fn text(&self) -> &'static str {
        self.text
    }

    /// How freely it may be moved.
    pub const fn kind(&self) -> Kind {
        self.kind
    }

    /// The type of its result.
    pub const fn result(&self) -> Option<Type> {
        self.result
    }

    /// How many machine instructions it is, without a delay slot at its end.
    pub const fn size(&self) -> u32 {
        self.size
    }

    /// Whether its result needs a register that none of its operands has.
    pub const fn writes_early(&self) -> bool {
        self.writes_early
    }
}

/// Declares an enum of opcodes, each `Name: Kind -> Type = "text" | "inverted text";`, where the
/// type and the inverted text are optional. See [`Form`]. The variant `Custom` is added.
#[macro_export]
macro_rules! opcodes {
    (@result) => { None };
    (@result $ty:ident) => { Some($crate::__Type::$ty) };
    ($(#[$doc:meta])* $visibility:vis enum $opcode:ident {
        $($name:ident: $kind:ident $(-> $ty:ident)? = $text:literal $(| $inverse:literal)?;)*
    }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        $visibility enum $opcode {
            $(#[doc = concat!("```text\n", $text, "\n```")] $name,)*
            /// An instruction that an extension of the grammar defines.
            Custom(&'static $crate::Form),
        }

        impl $crate::Opcode for $opcode {
            #[inline]
            fn form(self) -> &'static $crate::Form {
                match self {
                    $(Self::$name => &const {
                        $crate::Form::new($crate::Kind::$kind, $crate::opcodes!(@result $($ty)?), $text)
                            $(.or_inverted($inverse))?
                    },)*
                    Self::Custom(form) => form,
                }
            }
        }
    };
}
