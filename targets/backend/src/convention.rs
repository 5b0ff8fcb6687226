//! How a machine uses its registers and its stack.

use crate::Reg;

/// A calling convention.
///
/// An integer argument takes the next *word*. The first words are registers, and the others lie on
/// the stack. A float takes one of `float_arguments`, or else as many words as it is wide.
///
/// Build it with `..Convention::EMPTY` after the fields that your machine needs, since later releases
/// may add more.
#[derive(Clone, Copy, Debug)]
pub struct Convention {
    /// The registers to allocate that a call overwrites. Where an `f64` takes two, list the even one.
    pub caller_saved: &'static [Reg],
    /// The registers to allocate that a call keeps.
    pub callee_saved: &'static [Reg],
    /// The registers that forms and frames use for a moment, and the one that a call writes. A machine
    /// needs one of the first kind, listed first, unless its offsets have 32 bits.
    pub scratch: &'static [Reg],
    /// The stack pointer. The stack grows downwards.
    pub stack_pointer: Reg,
    /// The number of bytes that divides the stack pointer at each call.
    pub stack_alignment: u32,
    /// The register in which a call leaves its return address. If there is none, it pushes that.
    pub link: Option<Reg>,

    /// The first words of arguments, as the caller sees them.
    pub arguments: &'static [Reg],
    /// The same, as the callee sees them. They differ only on a machine with register windows.
    pub parameters: &'static [Reg],
    /// Integer results, as the caller sees them.
    pub results: [Reg; 2],
    /// The same, as the callee sees them.
    pub returns: [Reg; 2],
    /// A floating-point result.
    pub float_result: Reg,
    /// The register that must hold the address for an indirect call, if any.
    pub callee: Option<Reg>,

    /// The registers for floating-point arguments, which then take no word.
    pub float_arguments: &'static [Reg],
    /// Whether a float takes the next word once those have run out, and after a `...`. If not, it
    /// goes to the stack, and `...` makes no difference.
    pub floats_fall_back_on_words: bool,
    /// The registers for the floating-point arguments that no integer comes before, if the callee is
    /// not variadic. Those take their words too.
    pub leading_floats: &'static [Reg],
    /// Whether the stack has room for the words that are passed in registers.
    pub reserves_words: bool,
    /// Whether a value of two words starts at an even one.
    pub aligns_doubles: bool,
    /// Whether an `i64` of two words does so on the stack and after a `...`, if nowhere else.
    pub aligns_stacked_pairs: bool,
    /// The size up to which C returns a struct in registers. Such a result cannot be declared as
    /// being returned through memory.
    pub largest_struct_in_registers: u32,
}

impl Convention {
    /// A convention without registers, and with none of the options.
    pub const EMPTY: Self = Self {
        caller_saved: &[],
        callee_saved: &[],
        scratch: &[],
        stack_pointer: Reg::ZERO,
        stack_alignment: 16,
        link: None,
        arguments: &[],
        parameters: &[],
        results: [Reg::ZERO; 2],
        returns: [Reg::ZERO; 2],
        float_result: Reg::float(0),
        callee: None,
        float_arguments: &[],
        floats_fall_back_on_words: false,
        leading_floats: &[],
        reserves_words: false,
        aligns_doubles: false,
        aligns_stacked_pairs: false,
        largest_struct_in_registers: 0,
    };
}
