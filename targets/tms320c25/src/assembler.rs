//! What actions emit through: one instruction at a time, merged with earlier ones where the chip
//! can do both at once.

use crate::chip::{Branch, Instruction, Long, Memory, Operand, Plain, Shifted, Short, Update};
use crate::code::{AR0, AR1, Label, Line, Value, Word};
use crate::frame::{Frame, Frames};
use alloc::vec::Vec;
use burg::ir::{Block, Function, SlotOffset, Symbol, Variable};

/// How far back a merge looks, which keeps emitting linear.
const WINDOW: usize = 64;

/// What `LT` becomes when it also moves the last product.
const FUSED: [(Plain, Memory); 3] =
    [(Plain::Pac, Memory::Ltp), (Plain::Apac, Memory::Lta), (Plain::Spac, Memory::Lts)];

/// The code of one function, as it grows.
pub(crate) struct Assembler<'a> {
    pub(crate) symbol: Symbol,
    pub(crate) function: &'a Function,
    pub(crate) frame: Frame,
    /// Those of all that it calls.
    pub(crate) frames: &'a Frames,
    pub(crate) lines: Vec<Line>,
    pub(crate) block: Block,
    /// The calls that are still to come, last first, and the arguments passed to the next.
    pub(crate) callees: Vec<Symbol>,
    pub(crate) arguments: u32,
    labels: u32,
}

impl<'a> Assembler<'a> {
    pub(crate) fn new(symbol: Symbol, function: &'a Function, frames: &'a Frames) -> Self {
        Self {
            symbol,
            function,
            frame: Frame::new(function, frames),
            frames,
            lines: alloc::vec![Line::Label(Label::Function(symbol))],
            block: Block(0),
            callees: crate::calls::callees(function).rev().collect(),
            arguments: 0,
            labels: function.blocks().len() as u32,
        }
    }

    pub(crate) fn new_label(&mut self) -> Label {
        self.labels += 1;
        Label::Local(self.symbol, self.labels - 1)
    }

    pub(crate) fn block_label(&self, block: Block) -> Label {
        Label::Local(self.symbol, block.0)
    }

    pub(crate) fn label(&mut self, label: Label) {
        self.lines.push(Line::Label(label));
    }

    pub(crate) fn slot(&self, at: SlotOffset) -> Value {
        Value::Frame(self.frame.slot(at))
    }

    /// Whether a variable lives in an auxiliary register.
    pub(crate) fn is_pointer(&self, variable: Variable) -> bool {
        self.frame.register(variable).is_some()
    }

    pub(crate) fn pointer(&self, variable: Variable) -> u8 {
        self.frame.register(variable).expect("a guard has checked")
    }

    pub(crate) fn through(&self, variable: Variable) -> Word {
        Word::Indirect(self.pointer(variable))
    }

    /// A word that holds the variable's value.
    pub(crate) fn get(&mut self, variable: Variable) -> Word {
        let home = self.frame.variable(variable);
        if let Some(register) = self.frame.register(variable) {
            self.access(home, |m| Instruction::Sar(register, m));
        }
        home
    }

    fn access(
        &mut self,
        word: Word,
        instruction: impl FnOnce(Operand<Value>) -> Instruction<Value>,
    ) {
        self.lines.push(Line::access(word, Update::Keep, instruction));
    }

    pub(crate) fn plain(&mut self, op: Plain) {
        self.lines.push(Instruction::Plain(op).into());
    }

    pub(crate) fn short(&mut self, op: Short, k: i16) {
        self.lines.push(Instruction::Short(op, k).into());
    }

    pub(crate) fn long(&mut self, op: Long, k: Value) {
        self.lines.push(Instruction::Long(op, k, 0).into());
    }

    pub(crate) fn branch(&mut self, op: Branch, to: Label) {
        self.lines.push(Instruction::Branch(op, Value::Label(to)).into());
    }

    pub(crate) fn memory(&mut self, op: Memory, word: Word) {
        self.access(word, |m| Instruction::Memory(op, m));
    }

    pub(crate) fn shifted(&mut self, op: Shifted, word: Word, shift: u8) {
        self.access(word, |m| Instruction::Shifted(op, m, shift));
    }

    pub(crate) fn lar(&mut self, register: u8, word: Word) {
        self.access(word, |m| Instruction::Lar(register, m));
    }

    pub(crate) fn lrlk(&mut self, register: u8, k: Value) {
        self.lines.push(Instruction::Lrlk(register, k).into());
    }

    /// Adds a word to AR1, or subtracts it.
    pub(crate) fn index(&mut self, update: Update, word: Word) {
        self.lar(AR0, word);
        self.modify(AR1, update);
    }

    fn modify(&mut self, register: u8, update: Update) {
        let mar = |m| Instruction::Memory(Memory::Mar, m);
        self.lines.push(Line::access(Word::Indirect(register), update, mar));
    }

    /// Loads the accumulator's low half, unless it was just stored to that word of the frame.
    pub(crate) fn load(&mut self, word: Word, shift: u8) {
        let mut stores = self.lines.iter().rev().take(WINDOW).map_while(|line| match *line {
            Line::Code(Instruction::Shifted(Shifted::Sacl, Operand::Direct(to), 0), _) => Some(to),
            _ => None,
        });
        // A load from anywhere else may be volatile.
        let private = |to| matches!(to, Value::Frame(address) if self.frame.is_private(address));
        if shift != 0 || !stores.any(|to| Word::Direct(to) == word && private(to)) {
            self.shifted(Shifted::Lac, word, shift);
        }
    }

    /// Loads T, and takes along a move of the last product that nothing has waited for.
    pub(crate) fn lt(&mut self, word: Word) {
        let found = self.last_computation().and_then(|(at, instruction)| {
            Some((at, FUSED.iter().find(|pair| instruction == Instruction::Plain(pair.0))?.1))
        });
        if let Some((at, _)) = found {
            self.lines.remove(at);
        }
        self.memory(found.map_or(Memory::Lt, |found| found.1), word);
    }

    /// Moves the product to the accumulator, as part of a load of T if that came just before.
    pub(crate) fn product(&mut self, op: Plain) {
        if let Some((at, Instruction::Memory(Memory::Lt, m))) = self.last_computation()
            && let Some(&(_, fused)) = FUSED.iter().find(|pair| pair.0 == op)
            && let Line::Code(instruction, _) = &mut self.lines[at]
        {
            *instruction = Instruction::Memory(fused, m);
        } else {
            self.plain(op);
        }
    }

    /// The last instruction that does more than address arithmetic.
    fn last_computation(&self) -> Option<(usize, Instruction<Value>)> {
        for (at, line) in self.lines.iter().enumerate().rev().take(WINDOW) {
            match *line {
                Line::Code(
                    Instruction::Lar(..)
                    | Instruction::Sar(..)
                    | Instruction::Lrlk(..)
                    | Instruction::Memory(Memory::Mar, _)
                    | Instruction::Short(Short::Adrk | Short::Sbrk, _),
                    _,
                ) => {}
                Line::Code(instruction, _) => return Some((at, instruction)),
                _ => break,
            }
        }
        None
    }

    /// Adds to an auxiliary register. A step of one is free if the last access can make it.
    pub(crate) fn advance(&mut self, register: u8, k: i16) {
        let update = match k {
            1 => Update::Increment,
            -1 => Update::Decrement,
            _ => {
                let op = if k < 0 { Short::Sbrk } else { Short::Adrk };
                return self
                    .lines
                    .push(Line::Code(Instruction::Short(op, k.abs()), Some(register)));
            }
        };
        match self.last_access(register) {
            Some(earlier @ Update::Keep) => *earlier = update,
            _ => self.modify(register, update),
        }
    }

    /// The update of the last access through a register, if nothing has used the register since.
    fn last_access(&mut self, register: u8) -> Option<&mut Update> {
        let recent = self.lines.iter_mut().rev().take(WINDOW);
        for line in recent.take_while(|line| !line.is_boundary()) {
            let Line::Code(instruction, current) = line else { continue };
            if let Instruction::Lar(to, _) | Instruction::Sar(to, _) | Instruction::Lrlk(to, _) =
                *instruction
                && to == register
            {
                break;
            }
            if *current == Some(register) {
                let Operand::Indirect(update, _) = instruction.operand_mut()? else { break };
                return Some(update);
            }
        }
        None
    }
}
