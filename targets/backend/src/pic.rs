//! Rewrites selected code so that it runs at any address.
//!
//! Such code may hold no absolute address. So the module gets one table, `.Laddresses`, with every
//! address and floating-point constant that its code needs. The dynamic linker fills that in like
//! any other data, and then makes it read-only. A function finds the table from the program counter,
//! and loads from it:
//!
//! ```text
//! v1 = Lui %hi(counter+8)           v9 = Table
//! v2 = Lw v1, %lo(counter+8)   =>   v1 = TableLw v9, 0      the word at 0 holds `counter`
//!                                   v2 = Lw v1, 8
//! ```
//!
//! The table does the job of the linker's global offset table. We keep our own, because then all
//! targets and all kinds of symbol need the same code, and the assembler needs no flag. A load that
//! nothing reads is dropped at the end, and so is the search for the table.

use crate::code::{WordId, new_register};
use crate::helpers::column;
use crate::{
    Address, Code, Instruction, Kind, Meaning, Opcode, Operand, Operation, Pic, Reg, Target,
};
use alloc::collections::BTreeMap;
use alloc::format;
use alloc::string::String;
use alloc::vec;
use alloc::vec::Vec;
use burg::ir::{Definition, Module, Symbol, SymbolOffset, Type};

/// One word of the table.
#[derive(Clone, Copy)]
pub(crate) enum Word {
    Address(SymbolOffset),
    /// Half of a floating-point constant, or padding.
    Bits(u32),
    /// The address of the jump table that names this word.
    JumpTable,
}

/// The module's table. It starts at a multiple of 8.
#[derive(Default)]
pub(crate) struct AddressTable {
    pub(crate) words: Vec<Word>,
    /// The words of the addresses so far, by their symbols' numbers and their offsets.
    addresses: BTreeMap<(u32, i32), WordId>,
    constants: BTreeMap<[u32; 2], WordId>,
}

impl AddressTable {
    /// Makes a function take all its absolute addresses from the table.
    pub(crate) fn rewrite<T: Target>(
        &mut self,
        code: &mut Code<T::Opcode>,
        module: &Module,
        pic: Pic<T::Opcode>,
    ) -> Result<(), String> {
        let base = new_register(&mut code.types, Type::I32);
        code.blocks[0].insert_before_last(Instruction::new(pic.table, base, ()));
        for block in &mut code.blocks {
            let mut rewriter = Rewriter::<T> {
                table: self,
                module,
                pic,
                base,
                types: &mut code.types,
                out: Vec::with_capacity(block.instructions.len()),
                uppers: BTreeMap::new(),
                table_address: None,
            };
            for &instruction in &block.instructions {
                rewriter.instruction(instruction)?;
            }
            (block.instructions, block.table_address) = (rewriter.out, rewriter.table_address);
        }
        drop_unread(code);
        Ok(())
    }

    fn address(&mut self, address: SymbolOffset) -> WordId {
        let word = self.addresses.entry((address.symbol.0, address.offset));
        *word.or_insert_with(|| push(&mut self.words, Word::Address(address)))
    }

    fn constant(&mut self, bits @ [high, low]: [u32; 2]) -> WordId {
        *self.constants.entry(bits).or_insert_with(|| {
            self.words.resize(self.words.len().next_multiple_of(2), Word::Bits(0));
            let first = push(&mut self.words, Word::Bits(high));
            self.words.push(Word::Bits(low));
            first
        })
    }
}

/// Only the table's address is read outside its block, and the first block gives that.
fn drop_unread<O: Opcode>(code: &mut Code<O>) {
    let mut is_read = vec![false; code.types.len()];
    for block in code.blocks.iter_mut().rev() {
        block.instructions.reverse();
        block.instructions.retain(|instruction| {
            let is_pure = instruction.form().is_some_and(|form| form.kind() == Kind::Pure);
            let result = instruction.result.and_then(Reg::virtual_index);
            let stays = !is_pure || result.is_none_or(|index| is_read[index]);
            instruction
                .reads()
                .filter_map(Reg::virtual_index)
                .for_each(|index| is_read[index] |= stays);
            stays
        });
        block.instructions.reverse();
    }
}

fn push(words: &mut Vec<Word>, word: Word) -> WordId {
    words.push(word);
    WordId(words.len() as u32 - 1)
}

/// What stands for `%lo` of an address: its offset, if an instruction can add that. The rest of the
/// address stands for `%hi`.
fn near_offset<T: Target>(address: SymbolOffset) -> i32 {
    if T::HELPERS.near(address.offset) == address.offset { address.offset } else { 0 }
}

/// Rewrites one block.
struct Rewriter<'a, T: Target> {
    table: &'a mut AddressTable,
    module: &'a Module,
    pic: Pic<T::Opcode>,
    /// The register that holds the table's address.
    base: Reg,
    types: &'a mut Vec<Type>,
    out: Vec<Instruction<T::Opcode>>,
    /// The registers that were given `%hi` of an address.
    uppers: BTreeMap<Reg, SymbolOffset>,
    table_address: Option<WordId>,
}

impl<T: Target> Rewriter<'_, T> {
    fn instruction(&mut self, mut instruction: Instruction<T::Opcode>) -> Result<(), String> {
        let Operation::Machine(opcode) = instruction.operation else {
            self.out.push(instruction);
            return Ok(());
        };
        let meaning = T::meaning(opcode);
        match (instruction.result, instruction.operands) {
            (Some(result), [Operand::High(address), ..]) if opcode == T::HELPERS.upper => {
                self.uppers.insert(result, address);
                let offset = address.offset - near_offset::<T>(address);
                let word = self.table.address(SymbolOffset { offset, ..address });
                self.load(result, Type::I32, word);
            }
            // The two halves make the whole address, which one load gives.
            (Some(result), [Operand::Reg(upper), Operand::Low(address), _])
                if matches!(meaning, Meaning::Add | Meaning::Or)
                    && self.uppers.get(&upper) == Some(&address) =>
            {
                let word = self.table.address(address);
                self.load(result, Type::I32, word);
            }
            (_, [_, Operand::Low(address), _])
                if matches!(meaning, Meaning::Add | Meaning::Access) =>
            {
                instruction.operands[1] = near_offset::<T>(address).into();
                self.out.push(instruction);
            }
            (Some(result), [Operand::Pooled(bits), ..])
                if T::HELPERS.constants.contains(&opcode) =>
            {
                let word = self.table.constant(bits);
                self.load(result, opcode.form().result().unwrap_or(Type::F64), word);
            }
            (_, [Operand::Symbol(callee), ..]) if instruction.kind() == Kind::Call => {
                self.call(instruction, callee);
            }
            _ if opcode == self.pic.absolute_switch => self.switch(instruction),
            (_, operands) if opcode.form().shape.has_table || operands.iter().any(is_absolute) => {
                let text = opcode.form().text();
                return Err(format!(
                    "{text:?} needs an absolute address, so it cannot be position-independent"
                ));
            }
            _ => self.out.push(instruction),
        }
        Ok(())
    }

    fn call(&mut self, mut call: Instruction<T::Opcode>, callee: SymbolOffset) {
        if !(self.pic.has_relative_call && self.is_own(callee.symbol)) {
            // Nothing may come between a call and the instructions that pass its arguments.
            let passes = self.out.iter().rev().take_while(|last| last.operation == Operation::Pass);
            let passes = self.out.split_off(self.out.len() - passes.count());
            let word = self.table.address(callee);
            call.operands[0] = self.load_address(word).into();
            call.operation = Operation::Machine(self.pic.indirect_call);
            self.out.extend(passes);
        }
        self.out.push(call);
    }

    /// Whether a function is sure to lie in this module's code. Another library may replace a
    /// public one.
    fn is_own(&self, function: Symbol) -> bool {
        matches!(self.module.definition(function), Definition::Function(_))
            && self.module.is_private(function)
    }

    fn switch(&mut self, mut switch: Instruction<T::Opcode>) {
        let word = push(&mut self.table.words, Word::JumpTable);
        self.table_address = Some(word);
        switch.operands[2] = self.load_address(word).into();
        switch.operation = Operation::Machine(self.pic.switch);
        self.out.push(switch);
    }

    fn load_address(&mut self, word: WordId) -> Reg {
        let result = new_register(self.types, Type::I32);
        self.load(result, Type::I32, word);
        result
    }

    /// Loads a value from the table. Past the reach of an offset, that takes three instructions.
    fn load(&mut self, result: Reg, ty: Type, word: WordId) {
        let offset = 4 * word.0.cast_signed();
        let (near, mut base) = (T::HELPERS.near(offset), self.base);
        if near != offset {
            let Meaning::Constant { shift } = T::meaning(T::HELPERS.upper) else {
                unreachable!("`Helpers::upper` must mean a constant")
            };
            let bits = (offset - near) >> shift;
            let [upper, sum] = [(); 2].map(|()| new_register(self.types, Type::I32));
            self.out.push(Instruction::new(T::HELPERS.upper, upper, bits));
            self.out.push(Instruction::new(T::HELPERS.add, sum, (base, upper)));
            base = sum;
        }
        let address = Address::new(base, near);
        self.out.push(Instruction::new(self.pic.loads[column(ty)], result, address));
    }
}

fn is_absolute(operand: &Operand) -> bool {
    matches!(operand, Operand::Symbol(_) | Operand::High(_) | Operand::Low(_) | Operand::Pooled(_))
}
