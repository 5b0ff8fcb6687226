//! What a target tells the pipeline, beside its grammar.

use crate::{Address, Instruction, Opcode, Reg};
use alloc::vec::Vec;

/// A big-endian 32-bit load-store machine with a zero register and delay slots.
///
/// The target crates depend on this crate's exact version. Implementing this trait elsewhere, and
/// so building a [`Convention`] or [`Helpers`], is not a stable interface.
pub trait Target: 'static {
    /// Its opcodes.
    type Opcode: Opcode;
    /// Its name in error messages.
    const NAME: &'static str;
    /// The directives that start an assembly file.
    const PREAMBLE: &'static str;
    /// The names of its integer registers.
    const REGISTER_NAMES: [&'static str; 32];
    /// What comes before a floating-point register's number.
    const FLOAT_PREFIX: &'static str;
    /// The suffix of a branch that runs its delay slot only if it is taken.
    const ANNUL: &'static str;
    /// How many instructions a branch reaches in either direction.
    const BRANCH_REACH: u32;
    /// How it uses its registers.
    const CONVENTION: Convention;
    /// How a function uses its registers if it does without a prologue and an epilogue, as a SPARC
    /// leaf does without its window. `None` if an empty frame costs nothing anyway.
    #[doc(hidden)]
    const LEAF: Option<Convention> = None;
    /// The opcodes that the pipeline itself emits.
    const HELPERS: Helpers<Self::Opcode>;
    /// What it does otherwise in position-independent code.
    #[doc(hidden)]
    const PIC: Pic<Self::Opcode>;

    /// What takes an opcode's place in a function that keeps to [`LEAF`](Self::LEAF), or `None` if
    /// it needs the frame.
    #[doc(hidden)]
    fn in_leaf(_opcode: Self::Opcode) -> Option<Self::Opcode> {
        None
    }

    /// What an opcode computes, as far as the simplification of addresses needs to know.
    fn meaning(opcode: Self::Opcode) -> Meaning;

    /// The offset, from the register that the grammar uses for slots, of the slot that takes the
    /// bytes from `start` to `end` of the slots' area. Only `frame.outgoing` is known yet.
    fn slot_offset(frame: &Frame, start: u32, end: u32) -> i32;

    /// The address of a place in the frame. It may emit code that writes a scratch register.
    fn address(
        frame: &Frame,
        place: StackPlace,
        code: &mut Vec<Instruction<Self::Opcode>>,
    ) -> Address;

    /// Emits the prologue.
    fn enter(frame: &Frame, code: &mut Vec<Instruction<Self::Opcode>>);

    /// Emits what comes before a return.
    fn leave(frame: &Frame, code: &mut Vec<Instruction<Self::Opcode>>);
}

/// A number as the sum of an offset that fits an [`Address`], and a rest that one instruction makes.
pub(crate) struct SplitOffset {
    pub(crate) near: i32,
    /// The operand with which [`Helpers::upper`] gives the rest, unless the rest is 0.
    pub(crate) upper: Option<i32>,
}

impl SplitOffset {
    pub(crate) fn of<T: Target>(number: i32) -> Self {
        let Meaning::Constant { shift } = T::meaning(T::HELPERS.upper) else {
            unreachable!("`Helpers::upper` must mean a constant")
        };
        let unused = 32 - T::HELPERS.offset_bits;
        let near = number << unused >> unused;
        let rest = number.wrapping_sub(near) as u32;
        Self { near, upper: (rest != 0).then_some((rest >> shift) as i32) }
    }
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

/// A calling convention that lays arguments out in words, and passes the first in registers.
///
/// Every floating-point value takes an even register and the one after it.
#[derive(Clone, Copy, Debug)]
pub struct Convention {
    /// The registers to allocate that a call overwrites.
    pub caller_saved: &'static [Reg],
    /// The registers to allocate that a call keeps.
    pub callee_saved: &'static [Reg],
    /// The registers that forms and frames use for a moment, and the one that a call writes.
    pub scratch: &'static [Reg],
    /// The first words of arguments, as the caller sees them.
    pub arguments: &'static [Reg],
    /// The same, as the callee sees them.
    pub parameters: &'static [Reg],
    /// The registers for the floating-point arguments that no integer comes before.
    pub leading_floats: &'static [Reg],
    /// Whether an `f64` starts at an even word.
    pub aligns_doubles: bool,
    /// Integer results, as the caller sees them.
    pub results: [Reg; 2],
    /// The same, as the callee sees them.
    pub returns: [Reg; 2],
    /// A floating-point result.
    pub float_result: Reg,
    /// The register that must hold the address for an indirect call, if any.
    pub callee: Option<Reg>,
}

/// The opcodes that the pipeline emits. Arrays of three are for `i32`, `f32` and `f64`.
#[derive(Clone, Copy, Debug)]
pub struct Helpers<O> {
    /// Does nothing.
    pub nop: O,
    /// Copies an integer register, and a pair of floating-point registers.
    pub moves: [O; 2],
    /// Copies an `f32`.
    pub move_single: O,
    /// Adds two registers.
    pub add: O,
    /// Subtracts one register from another.
    pub subtract: O,
    /// A [`Meaning::Constant`] that sets all the bits above an offset's.
    pub upper: O,
    /// The width of the signed offset in an [`Address`].
    pub offset_bits: u32,
    /// Read from an [`Address`].
    pub loads: [O; 3],
    /// Write to an [`Address`].
    pub stores: [O; 3],
    /// Read an `f32` and an `f64` from the pool of constants.
    pub constants: [O; 2],
    /// The bits of an `f32`, and the high and the low word of an `f64`.
    pub to_words: [O; 3],
    /// An `f32` from its bits, and an `f64` from its high and low word.
    pub from_words: [O; 2],
    /// Jumps as far as a branch, and jumps any distance.
    pub jumps: [O; 2],
    /// What must be in the delay slot of a return, if anything.
    pub after_return: Option<O>,
    /// How a result is returned through memory, unless its address is an ordinary first argument.
    /// Either way, the callee returns that address.
    #[doc(hidden)]
    pub memory_results: Option<MemoryResults<O>>,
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

/// What position-independent code is made of. The pipeline's `pic` module explains the method.
#[derive(Clone, Copy, Debug)]
pub struct Pic<O> {
    /// Takes the place of [`Target::PREAMBLE`].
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

/// The sizes of the areas of a function's frame, in bytes. Each is a multiple of 8.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Frame {
    /// The arguments of its calls, with those passed in registers; 0 if it makes no call.
    pub outgoing: u32,
    /// The IR's stack slots.
    pub slots: u32,
    /// Spilled values.
    pub spills: u32,
    /// The callee-saved registers that it writes.
    pub saved: Vec<Reg>,
    /// Whether the function keeps to [`Target::LEAF`], and so has no prologue and no epilogue.
    pub(crate) is_omitted: bool,
}

/// An offset in bytes within an area of the stack.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StackPlace {
    /// Among the function's own arguments.
    Incoming(u32),
    /// Among the arguments of a call.
    Outgoing(u32),
    /// Among the spilled values.
    Spill(u32),
}

/// The programs that assemble, link and run a target's code. Each is a command and its first
/// arguments.
#[derive(Clone, Copy, Debug)]
pub struct Toolchain {
    /// GNU as.
    pub assembler: &'static [&'static str],
    /// GNU ld.
    pub linker: &'static [&'static str],
    /// qemu-user.
    pub emulator: &'static [&'static str],
    /// Assembly for `__burg_start`, which calls `__burg_main` and exits, and for `__burg_write`,
    /// which writes the 8 bytes at its argument to standard output.
    pub startup: &'static str,
}
