//! Loads, stores, bulk operations and the size of memory.

use crate::Error;
use crate::address::Words;
use crate::function::Translator;
use crate::initialize::{READ_AND_WRITE, mprotect};
use crate::instance::PAGE_COUNT;
use crate::stack::Held;
use burg::ir::{Access, Op, SymbolOffset, Type, Value};
use wasmparser::{MemArg, Operator};

/// What may be assumed of the addresses of loads and stores. It matters only on MIPS and SPARC,
/// where a misaligned access may stop the program.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Alignment {
    /// They are as aligned as their hints say, as in what C compilers make of correct C.
    #[default]
    Hinted,
    /// Nothing, as WebAssembly asks.
    Unknown,
}

impl Translator<'_> {
    /// Returns whether the operator is one of memory.
    pub(crate) fn memory(&mut self, operator: &Operator<'_>) -> Result<bool, Error> {
        use Operator::*;
        match *operator {
            I32Load { memarg } => self.load(memarg, Op::Load, None),
            I32Load8S { memarg } => self.load(memarg, Op::Load8, None),
            I32Load8U { memarg } => self.load(memarg, Op::Load8U, None),
            I32Load16S { memarg } => self.load(memarg, Op::Load16, None),
            I32Load16U { memarg } => self.load(memarg, Op::Load16U, None),
            I64Load8S { memarg } => self.load(memarg, Op::Load8, Some(Op::I32ToI64)),
            I64Load8U { memarg } => self.load(memarg, Op::Load8U, Some(Op::U32ToI64)),
            I64Load16S { memarg } => self.load(memarg, Op::Load16, Some(Op::I32ToI64)),
            I64Load16U { memarg } => self.load(memarg, Op::Load16U, Some(Op::U32ToI64)),
            I64Load32S { memarg } => self.load(memarg, Op::Load, Some(Op::I32ToI64)),
            I64Load32U { memarg } => self.load(memarg, Op::Load, Some(Op::U32ToI64)),
            I64Load { memarg } if self.is_two_words(memarg) => self.load_words(memarg),
            I64Load { memarg } => self.load(memarg, Op::LoadI64, None),
            F32Load { memarg } => self.load(memarg, Op::LoadF32, None),
            F64Load { memarg } => self.load(memarg, Op::LoadF64, None),
            I32Store { memarg } | I64Store32 { memarg } => self.store(memarg, Op::Store),
            I32Store8 { memarg } | I64Store8 { memarg } => self.store(memarg, Op::Store8),
            I32Store16 { memarg } | I64Store16 { memarg } => self.store(memarg, Op::Store16),
            I64Store { memarg } if self.is_two_words(memarg) => self.store_words(memarg),
            I64Store { memarg } => self.store(memarg, Op::StoreI64),
            F32Store { memarg } => self.store(memarg, Op::StoreF32),
            F64Store { memarg } => self.store(memarg, Op::StoreF64),
            MemorySize { .. } => self.push(self.b.load(Op::Load, self.page_count())),
            MemoryGrow { .. } => self.grow()?,
            MemoryCopy { .. } => self.call_runtime("memory.copy")?,
            MemoryFill { .. } => self.call_runtime("memory.fill")?,
            MemoryInit { data_index, .. } => {
                let (bytes, size) = self.instance.segments[data_index as usize];
                self.push(
                    Words(self.instance.address_type())
                        .to_i64(&self.b, self.b.symbol_address(bytes, 0)),
                );
                self.push(self.b.load(Op::Load, self.state(size)));
                self.call_runtime("memory.init")?;
            }
            DataDrop { data_index } => {
                self.before_effect();
                self.b.store(
                    Op::Store,
                    self.state(self.instance.segments[data_index as usize].1),
                    self.b.constant(0),
                );
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// Pops a pointer, and gives the operator and the address for an access there.
    fn access(&mut self, memarg: MemArg, op: Op) -> (Op, Value) {
        let pointer = self.pop();
        let address = self.address(pointer, memarg.offset, 1 << memarg.max_align);
        let is_aligned = self.instance.settings.alignment == Alignment::Hinted
            && memarg.align == memarg.max_align;
        (if is_aligned { op } else { unaligned(op) }, address)
    }

    fn load(&mut self, memarg: MemArg, op: Op, extension: Option<Op>) {
        let (op, address) = self.access(memarg, op);
        let access =
            if self.instance.machine().is_guarded() { Access::Trapping } else { Access::Plain };
        let value = self.b.load_with(op, access, address);
        self.push(extension.map_or(value, |extension| self.b.unary(extension, value)));
    }

    fn store(&mut self, memarg: MemArg, op: Op) {
        let mut value = self.pop();
        if op.operand_types()[1] == Type::I32 && self.b.type_of(value) == Some(Type::I64) {
            value = self.b.unary(Op::I64ToI32, value);
        }
        let (op, address) = self.access(memarg, op);
        self.before_effect();
        self.b.store(op, address, value);
    }

    /// Whether an `i64` in reversed memory is known to be aligned to 4 bytes, but not to 8.
    fn is_two_words(&self, memarg: MemArg) -> bool {
        let trusts_hints = self.instance.settings.alignment == Alignment::Hinted;
        trusts_hints && memarg.align == 2 && !self.instance.machine().is_guarded()
    }

    /// Pops a pointer, and gives the addresses of the high and the low word there.
    fn word_addresses(&mut self, memarg: MemArg) -> [Value; 2] {
        let (_, address) = self.access(memarg, Op::LoadI64);
        [address, self.with(Op::Add, address, 4)]
    }

    fn load_words(&mut self, memarg: MemArg) {
        let (addresses, b) = (self.word_addresses(memarg), &self.b);
        let [high, low] = addresses.map(|at| b.unary(Op::U32ToI64, b.load(Op::Load, at)));
        self.push(b.binary(Op::OrI64, self.with(Op::ShlI64, high, 32), low));
    }

    fn store_words(&mut self, memarg: MemArg) {
        let (value, addresses) = (self.pop(), self.word_addresses(memarg));
        self.before_effect();
        for (address, word) in addresses.into_iter().zip([self.with(Op::ShrUI64, value, 32), value])
        {
            self.b.store(Op::Store, address, self.b.unary(Op::I64ToI32, word));
        }
    }

    fn page_count(&self) -> Value {
        let origin = self.instance.memory.expect("the module is valid").origin;
        self.state(SymbolOffset { offset: origin.offset + PAGE_COUNT, ..origin })
    }

    /// The room is there already, and is zero. On a guarded machine it must be opened.
    fn grow(&mut self) -> Result<(), Error> {
        let is_guarded = self.instance.machine().is_guarded();
        let mprotect = is_guarded.then(|| mprotect(self.b.module_mut())).transpose()?;
        let (more, b) = (self.pop(), &self.b);
        let room = b.constant(self.instance.memory.expect("the module is valid").room as i32);
        let old = b.load(Op::Load, self.page_count());
        let is_too_much = b.binary(Op::GtU, more, b.binary(Op::Sub, room, old));
        let (old, new) = (Held::lasting(b, old), Held::lasting(b, b.binary(Op::Add, old, more)));
        self.stack.push(Held::Constant((-1).into()));
        let result = self.top_in_variable();
        self.unless(is_too_much, |it| {
            let (b, failure) = (&it.b, it.b.variable(Type::I32));
            if let Some(mprotect) = mprotect {
                let bytes = it.with(Op::ShlI64, b.unary(Op::U32ToI64, new.value(b)), 16);
                b.call(
                    mprotect,
                    &[b.get(it.origin), bytes, b.constant(READ_AND_WRITE)],
                    &[failure],
                );
                // qemu takes an empty range for a failure.
                b.set(failure, b.select(new.value(b), b.get(failure), b.constant(0)));
            }
            it.unless(it.b.get(failure), |it| {
                it.b.store(Op::Store, it.page_count(), new.value(&it.b));
                it.b.set(result, old.value(&it.b));
            });
        });
        Ok(())
    }
}

fn unaligned(op: Op) -> Op {
    match op {
        Op::Load16 => Op::UnalignedLoad16,
        Op::Load16U => Op::UnalignedLoad16U,
        Op::Load => Op::UnalignedLoad,
        Op::LoadI64 => Op::UnalignedLoadI64,
        Op::LoadF32 => Op::UnalignedLoadF32,
        Op::LoadF64 => Op::UnalignedLoadF64,
        Op::Store16 => Op::UnalignedStore16,
        Op::Store => Op::UnalignedStore,
        Op::StoreI64 => Op::UnalignedStoreI64,
        Op::StoreF32 => Op::UnalignedStoreF32,
        Op::StoreF64 => Op::UnalignedStoreF64,
        byte => byte,
    }
}
