//! Writes loads and stores. One that the machine lacks is made of two of half the size.

use super::Lacks;
use super::writer::{Parts, Writer};
use crate::ir::build::node::{Node, Place};
use crate::ir::evaluate::IntegerOp::{Add, Or, Shl, ShrU};
use crate::ir::{Access, Op, Type};

/// How to do without an access.
enum Detour {
    /// By this access, of the same size.
    Like(Op),
    /// By this access to the bits of a float, and this conversion.
    Bits(Op, Op),
    /// By these accesses to the high and the low half, each of this many bytes.
    Halves { high: Op, low: Op, bytes: i64 },
}

fn detour(op: Op) -> Result<Detour, Lacks> {
    use Op::*;
    let halves = |high, low, bytes| Detour::Halves { high, low, bytes };
    Ok(match op {
        LoadI16 => Detour::Like(Load16),
        StoreI16 => Detour::Like(Store16),
        LoadI64 => halves(Load, Load, 4),
        StoreI64 => halves(Store, Store, 4),
        UnalignedLoad16 => halves(Load8, Load8U, 1),
        UnalignedLoad16U => halves(Load8U, Load8U, 1),
        UnalignedLoad => halves(UnalignedLoad16U, UnalignedLoad16U, 2),
        UnalignedLoadI64 => halves(UnalignedLoad, UnalignedLoad, 4),
        UnalignedLoadF32 => Detour::Bits(UnalignedLoad, F32FromBits),
        UnalignedLoadF64 => Detour::Bits(UnalignedLoadI64, F64FromI64Bits),
        UnalignedStore16 => halves(Store8, Store8, 1),
        UnalignedStore => halves(UnalignedStore16, UnalignedStore16, 2),
        UnalignedStoreI64 => halves(UnalignedStore, UnalignedStore, 4),
        UnalignedStoreF32 => Detour::Bits(UnalignedStore, F32Bits),
        UnalignedStoreF64 => Detour::Bits(UnalignedStoreI64, F64Bits),
        _ => return Err(Lacks(op)),
    })
}

impl Writer<'_> {
    pub(super) fn load(&mut self, op: Op, access: Access, address: Place) -> Result<Parts, Lacks> {
        if self.machine.has(op) {
            let address = self.address_for(op, address);
            return Ok(Parts::One(self.graph.draft.share(Node::with_payload(
                op,
                access,
                &[address],
            ))));
        }
        match detour(op)? {
            Detour::Like(other) => self.load(other, access, address),
            Detour::Bits(other, conversion) => {
                let bits = self.load(other, access, address)?;
                self.apply(conversion, &[bits])
            }
            Detour::Halves { high, low, bytes } => {
                let [high_address, low_address] = self.addresses_of_halves(address, bytes)?;
                let mut halves =
                    [self.load(high, access, high_address)?, self.load(low, access, low_address)?];
                let ty = op.result_type().expect("a load has a value");
                if ty == Type::I64 {
                    halves = [
                        self.apply(Op::U32ToI64, &halves[..1])?,
                        self.apply(Op::U32ToI64, &halves[1..])?,
                    ];
                }
                let raised = self.with(Shl, ty, halves[0], 8 * bytes)?;
                self.integer(Or, ty, raised, halves[1])
            }
        }
    }

    pub(super) fn store(&mut self, op: Op, address: Place, value: Parts) -> Result<(), Lacks> {
        if self.machine.has(op) {
            let address = self.address_for(op, address);
            return self.statement(Node::new(op, &[address, value.low()])).map(drop);
        }
        match detour(op)? {
            Detour::Like(other) => self.store(other, address, value),
            Detour::Bits(other, conversion) => {
                let bits = self.apply(conversion, &[value])?;
                self.store(other, address, bits)
            }
            Detour::Halves { high, low, bytes } => {
                let [high_address, low_address] = self.addresses_of_halves(address, bytes)?;
                let ty = op.operand_types()[1];
                let mut halves = match self.joined_halves(value, 8 * bytes) {
                    Some(halves) => halves.map(Parts::One),
                    None => [self.with(ShrU, ty, value, 8 * bytes)?, value],
                };
                if ty == Type::I64 {
                    halves = [
                        self.apply(Op::I64ToI32, &halves[..1])?,
                        self.apply(Op::I64ToI32, &halves[1..])?,
                    ];
                }
                self.store(high, high_address, halves[0])?;
                self.store(low, low_address, halves[1])
            }
        }
    }

    /// The high and the low half, if a load has just joined them into this value. So a copy of
    /// unaligned bytes needs no shifts.
    fn joined_halves(&self, value: Parts, bits: i64) -> Option<[Place; 2]> {
        let Parts::One(value) = value else { return None };
        let whole = self.graph.node(value);
        let raised = self.graph.node(*whole.operands().first().filter(|_| whole.op == Op::Or)?);
        let is_joined = raised.op == Op::Shl
            && self.graph.draft.constant_at(raised.right()) == Some(bits)
            && self.is_loaded_half(whole.right(), bits);
        is_joined.then(|| [raised.left(), whole.right()])
    }

    /// Whether a value is loaded from memory, and has only this many bits.
    fn is_loaded_half(&self, value: Place, bits: i64) -> bool {
        match self.graph.node(value).op {
            Op::Load8U => true,
            _ if bits == 16 => self
                .joined_halves(Parts::One(value), 8)
                .is_some_and(|[high, _]| self.is_loaded_half(high, 8)),
            _ => false,
        }
    }

    /// The addresses of the high and of the low half.
    fn addresses_of_halves(&mut self, address: Place, bytes: i64) -> Result<[Place; 2], Lacks> {
        let layout = self.machine.layout;
        let second = self.with(Add, layout.address_type(), Parts::One(address), bytes)?.low();
        Ok(if layout.is_little_endian() { [second, address] } else { [address, second] })
    }
}
