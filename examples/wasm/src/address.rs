//! Turns an address of WebAssembly into one of the machine.
//!
//! On a guarded machine that is `mapping + pointer + offset`, with the pointer read as unsigned. Any
//! sum beyond memory falls in a guard.
//!
//! RISC-V keeps an `i32` with its sign extended, and takes two instructions to clear the upper half.
//! So there the sign stays. A pointer of 2^31 or more then falls in the guard below memory, and traps
//! as it should. So does a constant that the program has added to a pointer, which may therefore
//! become part of the access, although its sum no longer wraps.
//!
//! Only an offset is not safe: it could lift a small negative pointer into memory. So before its next
//! effect, the code *probes* such a pointer with a load of its own, unless it is known not to be negative.

use crate::Error;
use crate::function::Translator;
use crate::instance::MAPPING;
use crate::source::{MAX_PAGES, PAGE_BYTES};
use burg::ir::{Access, Builder, Number, Op, Type, Value};
use std::collections::HashMap;
use wasmparser::{FunctionBody, Operator};

/// No memory is larger, so a larger offset is cut down to this and still traps.
const MOST_BYTES: i64 = MAX_PAGES as i64 * PAGE_BYTES as i64;
/// The bytes that are reserved below the start of memory, and from there on.
pub(crate) const GUARD_BELOW: i64 = (1 << 31) + MOST_BYTES;
pub(crate) const GUARD_ABOVE: i64 = (1 << 32) + 2 * MOST_BYTES;

/// Arithmetic on the machine's addresses, which have this type.
#[derive(Clone, Copy)]
pub(crate) struct Words(pub(crate) Type);

impl Words {
    pub(crate) fn offset(self, b: &Builder<'_>, address: Value, offset: i32) -> Value {
        b.binary(
            if self.0 == Type::I64 { Op::AddI64 } else { Op::Add },
            address,
            b.constant(Number::from_bits(self.0, offset.into())),
        )
    }

    /// An address plus an `i32` that is not negative.
    pub(crate) fn index(self, b: &Builder<'_>, address: Value, index: Value) -> Value {
        if self.0 == Type::I64 {
            b.binary(Op::AddI64, address, b.unary(Op::U32ToI64, index))
        } else {
            b.binary(Op::Add, address, index)
        }
    }

    pub(crate) fn of_i64(self, b: &Builder<'_>, value: Value) -> Value {
        if self.0 == Type::I64 { value } else { b.unary(Op::I64ToI32, value) }
    }

    pub(crate) fn to_i64(self, b: &Builder<'_>, word: Value) -> Value {
        if self.0 == Type::I64 { word } else { b.unary(Op::I32ToI64, word) }
    }
}

/// A moment in the translation of a function.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Time(u32);

impl Time {
    pub(crate) const NEVER: Self = Self(u32::MAX);
}

/// A value of this block plus a constant.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Sum {
    base: Value,
    constant: i32,
}

/// That a local is known to lie within memory, since some time.
#[derive(Clone, Copy)]
struct Proof {
    local: u32,
    since: Time,
}

/// What is known of the values that may be pointers.
#[derive(Default)]
pub(crate) struct Pointers {
    now: Time,
    /// Within this block: the values that are sums, and what each local has been given or has given.
    sums: HashMap<Value, Sum>,
    assigned: HashMap<u32, Value>,
    /// For a value, the least constant with which it has been an address.
    accessed: HashMap<Value, i32>,
    /// The pointers that still need a probe.
    doubts: Vec<Sum>,
    /// Across blocks: the locals that have been addresses since they were assigned, oldest first.
    proofs: Vec<Proof>,
    /// For each local, the position of the last operator that assigns it.
    last_assignments: Vec<usize>,
}

impl Pointers {
    /// More proofs are not kept, so that each step takes a bounded time.
    const MOST_PROOFS: usize = 64;

    pub(crate) fn new(body: &FunctionBody<'_>, locals: usize) -> Result<Self, Error> {
        let mut last_assignments = vec![0; locals];
        for operator in body.get_operators_reader()?.into_iter_with_offsets() {
            if let (
                Operator::LocalSet { local_index } | Operator::LocalTee { local_index },
                position,
            ) = operator?
            {
                last_assignments[local_index as usize] = position as usize;
            }
        }
        Ok(Self { last_assignments, ..Self::default() })
    }

    fn sum(&self, value: Value) -> Sum {
        self.sums.get(&value).copied().unwrap_or(Sum { base: value, constant: 0 })
    }

    /// Notes that `result` is `operand + k`.
    pub(crate) fn add(&mut self, result: Value, operand: Value, k: i32) {
        let Sum { base, constant } = self.sum(operand);
        if let Some(constant) =
            constant.checked_add(k).filter(|&sum| i64::from(sum).abs() < MOST_BYTES / 2)
        {
            self.sums.insert(result, Sum { base, constant });
        }
    }

    pub(crate) fn read(&mut self, local: u32, value: Value) {
        match *self.assigned.entry(local).or_insert(value) {
            earlier if earlier != value => self.add(value, earlier, 0),
            _ if self.proofs.iter().any(|proof| proof.local == local) => {
                self.note_access(self.sum(value))
            }
            _ => {}
        }
    }

    pub(crate) fn assign(&mut self, local: u32, value: Value) {
        self.proofs.retain(|proof| proof.local != local);
        self.assigned.insert(local, value);
    }

    fn note_access(&mut self, pointer: Sum) {
        let least = self.accessed.entry(pointer.base).or_insert(pointer.constant);
        *least = pointer.constant.min(*least);
    }

    /// A pointer is not negative if it lies a little above an address that has been accessed.
    fn is_sure(&self, pointer: Sum) -> bool {
        self.accessed.get(&pointer.base).is_some_and(|&least| least <= pointer.constant)
    }

    /// Keeps what this block has shown of the locals, up to now.
    fn prove_locals(&mut self) {
        let is_new = |local: u32| !self.proofs.iter().any(|proof| proof.local == local);
        let is_address = |value: Value| {
            self.accessed.get(&self.sum(value).base) == Some(&self.sum(value).constant)
        };
        let mut shown: Vec<u32> = self
            .assigned
            .iter()
            .filter(|&(&local, &value)| is_address(value) && is_new(local))
            .map(|(&local, _)| local)
            .collect();
        shown.sort_unstable();
        let room = Self::MOST_PROOFS - self.proofs.len();
        self.proofs
            .extend(shown.into_iter().take(room).map(|local| Proof { local, since: self.now }));
        self.now.0 += 1;
    }

    pub(crate) fn end_block(&mut self) {
        self.prove_locals();
        (self.sums, self.assigned, self.accessed) = Default::default();
    }

    /// A path joins that left at this time.
    pub(crate) fn forget_since(&mut self, time: Time) {
        self.proofs.retain(|proof| proof.since < time);
    }

    /// A later turn of a loop that starts at this position may find other values in the locals.
    pub(crate) fn enter_loop(&mut self, position: usize) {
        self.proofs.retain(|proof| self.last_assignments[proof.local as usize] < position);
    }
}

impl Translator<'_> {
    pub(crate) fn find_origin(&mut self) {
        let (Some(memory), b) = (self.instance.memory, &self.b) else { return };
        let at = |offset| b.symbol_address(memory.origin.symbol, memory.origin.offset + offset);
        b.set(
            self.origin,
            if self.instance.machine().is_guarded() {
                b.load(Op::LoadI64, at(MAPPING))
            } else {
                at(0)
            },
        );
    }

    /// The time from which on a path that leaves here knows nothing.
    pub(crate) fn now(&mut self) -> Time {
        self.pointers.as_mut().map_or(Time::NEVER, |pointers| {
            pointers.prove_locals();
            pointers.now
        })
    }

    /// The machine's address for an access of so many bytes.
    pub(crate) fn address(&mut self, pointer: Value, offset: u64, size: i64) -> Value {
        let (b, origin) = (&self.b, self.b.get(self.origin));
        if !self.instance.machine().is_guarded() {
            return self.with(Op::Add, b.binary(Op::Sub, origin, pointer), -(offset as i64) - size);
        }
        let offset = (offset as i64).min(MOST_BYTES);
        match &mut self.pointers {
            Some(pointers) if b.as_constant(pointer).is_none() => {
                let sum = pointers.sum(pointer);
                if offset == 0 {
                    pointers.note_access(sum);
                } else if !pointers.is_sure(sum) && !pointers.doubts.contains(&sum) {
                    pointers.doubts.push(sum);
                }
                self.signed_address(sum, offset)
            }
            _ => self.with(
                Op::AddI64,
                b.binary(Op::AddI64, origin, b.unary(Op::U32ToI64, pointer)),
                offset,
            ),
        }
    }

    fn signed_address(&self, pointer: Sum, offset: i64) -> Value {
        let b = &self.b;
        let start = b.binary(Op::AddI64, b.get(self.origin), b.unary(Op::I32ToI64, pointer.base));
        self.with(Op::AddI64, start, i64::from(pointer.constant) + offset)
    }

    /// Probes the pointers that no access has vouched for.
    pub(crate) fn before_effect(&mut self) {
        let Some(mut pointers) = self.pointers.take() else { return };
        let mut doubts = std::mem::take(&mut pointers.doubts);
        doubts.sort_by_key(|doubt| doubt.constant);
        for doubt in doubts {
            if !pointers.is_sure(doubt) {
                self.b.load_with(Op::Load8U, Access::Trapping, self.signed_address(doubt, 0));
                pointers.note_access(doubt);
            }
        }
        self.pointers = Some(pointers);
    }
}
