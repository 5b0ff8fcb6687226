//! The opcodes that the pipeline emits by itself.

use crate::Reg;
use burg::ir::Type;

/// The opcodes that the pipeline emits. Arrays of three are for a whole integer register, an `f32`
/// and an `f64`.
///
/// Build it with `..Helpers::new(..)` after the fields that your machine needs, since later releases
/// may add more.
#[derive(Clone, Copy, Debug)]
pub struct Helpers<O> {
    /// Copies an integer register, and an `f64`.
    pub moves: [O; 2],
    /// Copies an `f32`.
    pub move_single: O,
    /// Read from an [`Address`](crate::Address).
    pub loads: [O; 3],
    /// Write to an [`Address`](crate::Address).
    pub stores: [O; 3],
    /// The width of the signed offset in an [`Address`](crate::Address).
    pub offset_bits: u32,
    /// Jumps as far as [`JUMP_REACH`](crate::Target::JUMP_REACH), and jumps any distance.
    pub jumps: [O; 2],

    /// For a convention that passes floats in integer registers: the bits of an `f32`, and the high
    /// and the low word of an `f64`. With 64-bit registers, the second gives all its bits.
    pub to_words: [O; 3],
    /// For such a convention: an `f32` from its bits, and an `f64` from its high and low word, or
    /// from all its bits.
    pub from_words: [O; 2],
    /// Gives an `i32` that comes from C the upper bits that the grammar expects, where C does not.
    pub extend_i32: Option<O>,
    /// How a result is returned through memory, unless its address is an ordinary first argument.
    /// Either way, the callee returns that address.
    pub memory_results: Option<MemoryResults<O>>,

    /// For delay slots: does nothing.
    pub nop: O,
    /// For delay slots: what must be in that of a return, if anything.
    pub after_return: Option<O>,

    /// For [`Pic`]: adds two registers.
    pub add: O,
    /// Subtracts one register from another. The pipeline does not need it.
    pub subtract: O,
    /// For [`Pic`]: a [`Meaning::Constant`] that sets all the bits above an offset's.
    pub upper: O,
    /// For [`Pic`]: read an `f32` and an `f64` from the pool of constants.
    pub constants: [O; 2],
}

impl<O: Copy> Helpers<O> {
    /// All that a machine without floats needs. The other fields get `copy`, and are never read
    /// unless the machine has what they are for.
    pub const fn new(copy: O, load: O, store: O, offset_bits: u32, jump: O) -> Self {
        Self {
            moves: [copy; 2],
            move_single: copy,
            loads: [load; 3],
            stores: [store; 3],
            offset_bits,
            jumps: [jump; 2],
            to_words: [copy; 3],
            from_words: [copy; 2],
            extend_i32: None,
            memory_results: None,
            nop: copy,
            after_return: None,
            add: copy,
            subtract: copy,
            upper: copy,
            constants: [copy; 2],
        }
    }

    /// The part of a number that fits an offset. The rest has none of those low bits.
    pub(crate) const fn near(&self, number: i32) -> i32 {
        let unused = 32 - self.offset_bits;
        number << unused >> unused
    }
}

/// The position of a type in the arrays of [`Helpers`].
pub(crate) fn column(ty: Type) -> usize {
    match ty {
        Type::F32 => 1,
        Type::F64 => 2,
        _ => 0,
    }
}

/// SPARC's way to return through memory. The address has a word of its own in the caller's frame,
/// and a marker follows the call, which the callee skips.
#[derive(Clone, Copy, Debug)]
pub struct MemoryResults<O> {
    /// The word's offset from the caller's stack pointer.
    pub offset: i32,
    /// That stack pointer, as the caller sees it.
    pub caller_base: Reg,
    /// The same, as the callee sees it.
    pub callee_base: Reg,
    /// The marker, of the kind `Flags` so that it stays in place. Its operand is the size.
    pub marker: O,
    /// The bits of the size that the marker holds.
    pub size_mask: u32,
    /// Returns to the instruction after the marker.
    pub leave: O,
}

/// What position-independent code is made of, on a 32-bit machine that builds addresses from `%hi`
/// and `%lo`. The module gets a table of the addresses that it needs, and its code loads from that.
#[derive(Clone, Copy, Debug)]
pub struct Pic<O> {
    /// Takes the place of [`PREAMBLE`](crate::Target::PREAMBLE).
    pub preamble: &'static str,
    /// Gives the address of the table `.Laddresses`, from the program counter.
    pub table: O,
    /// Pure loads from that table, of an `i32`, an `f32` and an `f64`.
    pub loads: [O; 3],
    /// Jumps as far as a branch, relative to the program counter.
    pub jump: O,
    /// Whether a call of a symbol is relative to the program counter.
    pub has_relative_call: bool,
    /// Calls the address in a register.
    pub indirect_call: O,
    /// The grammar's switch, which names its table.
    pub absolute_switch: O,
    /// The same switch, with the table's address as its third operand.
    pub switch: O,
}

/// What an opcode does with its operands `a` and `b`, which are registers or numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Meaning {
    /// It gives `a + b`.
    Add,
    /// It gives `a - b`.
    Subtract,
    /// It gives `a | b`.
    Or,
    /// It gives the number `a`, shifted left.
    Constant {
        /// By how many bits.
        shift: u32,
    },
    /// It loads from or stores to `a + b`, and `b` may be any offset that fits.
    Access,
    /// Anything else. It is always safe to say so of an opcode that is not in [`Helpers`].
    Other,
}
