//! Loads, stores and the size of memory. No access is checked.

use crate::function::Translator;
use crate::stack::{Held, Parts};
use burg::ir::{Op, Value};
use wasmparser::{MemArg, Operator};

/// What may be assumed of the addresses of loads and stores. A misaligned access stops the program
/// on SPARC, and may on MIPS.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Alignment {
    /// They are as aligned as their hints say, as in what C compilers make of correct C.
    #[default]
    Hinted,
    /// Nothing: each byte is moved on its own.
    Unknown,
}

/// An address in WebAssembly's memory.
#[derive(Clone, Copy)]
struct Address {
    /// The machine's address just above its byte.
    above: Value,
    /// A number of bytes that divides it.
    align: i32,
}

impl Translator<'_> {
    /// Returns whether the operator is one of memory.
    pub(crate) fn memory(&mut self, operator: &Operator<'_>) -> bool {
        use Operator::*;
        match *operator {
            I32Load { memarg } => self.load(memarg, Op::Load),
            I32Load8S { memarg } => self.load(memarg, Op::Load8),
            I32Load8U { memarg } => self.load(memarg, Op::Load8U),
            I32Load16S { memarg } => self.load(memarg, Op::Load16),
            I32Load16U { memarg } => self.load(memarg, Op::Load16U),
            I64Load8S { memarg } => self.load_extended(memarg, Op::Load8, true),
            I64Load8U { memarg } => self.load_extended(memarg, Op::Load8U, false),
            I64Load16S { memarg } => self.load_extended(memarg, Op::Load16, true),
            I64Load16U { memarg } => self.load_extended(memarg, Op::Load16U, false),
            I64Load32S { memarg } => self.load_extended(memarg, Op::Load, true),
            I64Load32U { memarg } => self.load_extended(memarg, Op::Load, false),
            I64Load { memarg } => {
                let at = self.pop_address(memarg);
                self.push_parts(Parts::Two(self.read(at, 4, Op::Load), self.read(at, 0, Op::Load)));
            }
            F32Load { memarg } => self.load(memarg, Op::LoadF32),
            F64Load { memarg } => self.load(memarg, Op::LoadF64),
            I32Store { memarg } | I64Store32 { memarg } => self.store(memarg, Op::Store),
            I32Store8 { memarg } | I64Store8 { memarg } => self.store(memarg, Op::Store8),
            I32Store16 { memarg } | I64Store16 { memarg } => self.store(memarg, Op::Store16),
            I64Store { memarg } => {
                let (value, at) = (self.pop_pair(), self.pop_address(memarg));
                self.write(at, 0, Op::Store, value.low);
                self.write(at, 4, Op::Store, value.high);
            }
            F32Store { memarg } => self.store(memarg, Op::StoreF32),
            F64Store { memarg } => self.store(memarg, Op::StoreF64),
            MemorySize { .. } => self.push(self.b.load(Op::Load, self.b.get(self.origin))),
            MemoryGrow { .. } => self.grow(),
            _ => return false,
        }
        true
    }

    fn pop_address(&mut self, memarg: MemArg) -> Address {
        let index = self.pop();
        let index = self.with(Op::Add, index, memarg.offset as i32);
        let is_hinted = self.instance.alignment == Alignment::Hinted;
        let align = if is_hinted { 1 << memarg.align } else { 1 };
        Address { above: self.b.binary(Op::Sub, self.b.get(self.origin), index), align }
    }

    fn load(&mut self, memarg: MemArg, op: Op) {
        let at = self.pop_address(memarg);
        self.push(self.read(at, 0, op));
    }

    fn load_extended(&mut self, memarg: MemArg, op: Op, is_signed: bool) {
        self.load(memarg, op);
        self.extend(is_signed);
    }

    fn store(&mut self, memarg: MemArg, op: Op) {
        let (value, at) = (self.pop(), self.pop_address(memarg));
        self.write(at, 0, op, value);
    }

    /// Loads from `offset` bytes past the address, in halves if it is not aligned enough.
    fn read(&self, at: Address, offset: i32, op: Op) -> Value {
        let (b, size) = (&self.b, size(op));
        let halves =
            |high, low| (self.read(at, offset + size / 2, high), self.read(at, offset, low));
        let (high, low) = match op {
            _ if size <= at.align => {
                return b.load(op, self.with(Op::Sub, at.above, offset + size));
            }
            Op::LoadF32 => return b.unary(Op::F32FromBits, self.read(at, offset, Op::Load)),
            Op::LoadF64 => halves(Op::Load, Op::Load),
            Op::Load => halves(Op::Load16U, Op::Load16U),
            Op::Load16 => halves(Op::Load8, Op::Load8U),
            _ => halves(Op::Load8U, Op::Load8U),
        };
        match op {
            Op::LoadF64 => b.binary(Op::F64FromBits, high, low),
            _ => b.binary(Op::Or, self.with(Op::Shl, high, 4 * size), low),
        }
    }

    /// Stores at `offset` bytes past the address, in halves if it is not aligned enough.
    fn write(&self, at: Address, offset: i32, op: Op, value: Value) {
        let (b, size) = (&self.b, size(op));
        let (half, high, low) = match op {
            _ if size <= at.align => {
                return b.store(op, self.with(Op::Sub, at.above, offset + size), value);
            }
            Op::StoreF32 => return self.write(at, offset, Op::Store, b.unary(Op::F32Bits, value)),
            Op::StoreF64 => {
                (Op::Store, b.unary(Op::F64HighBits, value), b.unary(Op::F64LowBits, value))
            }
            Op::Store => (Op::Store16, self.with(Op::ShrU, value, 16), value),
            _ => (Op::Store8, self.with(Op::ShrU, value, 8), value),
        };
        self.write(at, offset, half, low);
        self.write(at, offset + size / 2, half, high);
    }

    /// The room is there already, and is zero, so only the count of pages changes.
    fn grow(&mut self) {
        let (more, b) = (self.pop(), &self.b);
        let old = b.load(Op::Load, b.get(self.origin));
        let room = b.binary(Op::Sub, b.constant(self.instance.pages as i32), old);
        let fits = b.binary(Op::LeU, more, room);
        let added = b.binary(Op::And, more, b.unary(Op::Neg, fits));
        b.store(Op::Store, b.get(self.origin), b.binary(Op::Add, old, added));
        self.push(old);
        self.replace_unless(fits, Parts::One(Held::Constant((-1).into())));
    }
}

fn size(op: Op) -> i32 {
    match op {
        Op::Load8 | Op::Load8U | Op::Store8 => 1,
        Op::Load16 | Op::Load16U | Op::Store16 => 2,
        Op::LoadF64 | Op::StoreF64 => 8,
        _ => 4,
    }
}
