//! Stack frames.

use crate::helpers::column;
use crate::target::word_bytes;
use crate::{Address, Instruction, Reg, Target};
use alloc::vec::Vec;
use burg::ir::Type;

/// The sizes of the areas of a function's frame, in bytes. Each is a multiple of 8.
///
/// Unless a target makes its frames itself, they hold, from the stack pointer upwards: outgoing
/// arguments, slots, spills, saved registers, and the return address.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Frame {
    /// The arguments of its calls on the stack, with any room for those passed in registers.
    pub outgoing: u32,
    /// The IR's stack slots.
    pub slots: u32,
    /// Spilled values.
    pub spills: u32,
    /// The callee-saved registers that it writes.
    pub saved: Vec<Reg>,
    /// Whether it makes a call.
    pub has_call: bool,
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

/// A register that the prologue saves.
struct Saved {
    reg: Reg,
    ty: Type,
    /// From the start of the spills.
    offset: u32,
}

fn saved<T: Target + ?Sized>(frame: &Frame) -> impl Iterator<Item = Saved> {
    let link = T::CONVENTION.link.filter(|_| frame.has_call);
    frame.saved.iter().copied().chain(link).scan(frame.spills, |end, reg| {
        let ty = if reg.is_machine_float() { Type::F64 } else { T::LAYOUT.address_type() };
        let offset = end.next_multiple_of(ty.width() / 8);
        *end = offset + ty.width() / 8;
        Some(Saved { reg, ty, offset })
    })
}

/// The bytes that a call has pushed.
fn pushed<T: Target + ?Sized>() -> u32 {
    if T::CONVENTION.link.is_none() { word_bytes::<T>() } else { 0 }
}

/// How far the prologue moves the stack pointer.
fn size<T: Target + ?Sized>(frame: &Frame) -> u32 {
    let above_slots =
        saved::<T>(frame).last().map_or(frame.spills, |last| last.offset + last.ty.width() / 8);
    match frame.outgoing + frame.slots + above_slots {
        0 if !frame.has_call => 0,
        needed => {
            (needed + pushed::<T>()).next_multiple_of(T::CONVENTION.stack_alignment) - pushed::<T>()
        }
    }
}

pub(crate) fn address<T: Target + ?Sized>(
    frame: &Frame,
    place: StackPlace,
    code: &mut Vec<Instruction<T::Opcode>>,
) -> Address {
    let offset = match place {
        StackPlace::Outgoing(offset) => offset,
        StackPlace::Spill(offset) => frame.outgoing + frame.slots + offset,
        StackPlace::Incoming(offset) => size::<T>(frame) + pushed::<T>() + offset,
    };
    let (offset, mut base) = (offset.cast_signed(), T::CONVENTION.stack_pointer);
    let near = T::HELPERS.near(offset);
    if near != offset {
        base = T::CONVENTION.scratch[0];
        T::add_to(base, T::CONVENTION.stack_pointer, offset - near, code);
    }
    Address::new(base, near)
}

pub(crate) fn enter<T: Target + ?Sized>(frame: &Frame, code: &mut Vec<Instruction<T::Opcode>>) {
    move_stack::<T>(-size::<T>(frame).cast_signed(), code);
    for Saved { reg, ty, offset } in saved::<T>(frame) {
        let address = T::address(frame, StackPlace::Spill(offset), code);
        code.push(Instruction::new(T::HELPERS.stores[column(ty)], None, (address, reg)));
    }
}

pub(crate) fn leave<T: Target + ?Sized>(frame: &Frame, code: &mut Vec<Instruction<T::Opcode>>) {
    for Saved { reg, ty, offset } in saved::<T>(frame) {
        let address = T::address(frame, StackPlace::Spill(offset), code);
        code.push(Instruction::new(T::HELPERS.loads[column(ty)], reg, address));
    }
    move_stack::<T>(size::<T>(frame).cast_signed(), code);
}

fn move_stack<T: Target + ?Sized>(bytes: i32, code: &mut Vec<Instruction<T::Opcode>>) {
    if bytes != 0 {
        T::add_to(T::CONVENTION.stack_pointer, T::CONVENTION.stack_pointer, bytes, code);
    }
}
