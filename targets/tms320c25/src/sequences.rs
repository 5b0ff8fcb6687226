//! The actions that take more than one instruction, or choose between several.

use crate::assembler::Assembler;
use crate::chip::{Branch, Long, Memory, Plain, Shifted, Short};
use crate::code::{Label, Line, Mode, Value, Word};
use crate::operands::{Comparand, Division, Part, Relation, Scaled, Sign, Source};
use burg::ir::{Block, CallSite, JumpTable, Targets, Variable};

impl Assembler<'_> {
    pub(crate) fn store(&mut self, source: Source, to: Word) {
        match source {
            Source::Accumulator(shift) => self.shifted(Shifted::Sacl, to, shift),
            Source::Product => self.memory(Memory::Spl, to),
        }
    }

    pub(crate) fn spill(&mut self, source: Source, temporary: u32) -> Word {
        let word = self.frame.temporary(temporary);
        self.store(source, word);
        word
    }

    pub(crate) fn set(&mut self, variable: Variable, source: Source) {
        let home = self.frame.variable(variable);
        self.store(source, home);
        if let Some(register) = self.frame.register(variable) {
            self.lar(register, home);
        }
    }

    /// Brings the variables into their first state.
    pub(crate) fn enter(&mut self) {
        for parameter in (0..self.function.signature().parameters.len() as u32).map(Variable) {
            if let Some(register) = self.frame.register(parameter) {
                self.lar(register, self.frame.variable(parameter));
            }
        }
        for (position, variable) in crate::frame::read_as_zero(self.function).enumerate() {
            if position == 0 {
                self.short(Short::Lack, 0);
            }
            self.set(variable, Source::Accumulator(0));
        }
        self.label(self.block_label(self.block));
    }

    /// Follows each terminator.
    fn next_block(&mut self) {
        self.block.0 += 1;
        if self.block.index() < self.function.blocks().len() {
            self.label(self.block_label(self.block));
        }
    }

    pub(crate) fn subtract_from(&mut self, minuend: Scaled) {
        self.plain(Plain::Neg);
        self.shifted(Shifted::Add, minuend.word, minuend.shift);
    }

    fn widen(&mut self, sign: Sign, word: Word) {
        match sign {
            Sign::Signed => self.shifted(Shifted::Lac, word, 0),
            Sign::Unsigned => self.memory(Memory::Zals, word),
        }
    }

    /// Emits code that widens with this sign. Everywhere else, SXM is set.
    fn with_sign(&mut self, sign: Sign, emit: impl FnOnce(&mut Self)) {
        if sign == Sign::Signed {
            return emit(self);
        }
        self.plain(Plain::Rsxm);
        emit(self);
        self.plain(Plain::Ssxm);
    }

    pub(crate) fn halve(&mut self, sign: Sign, word: Word) {
        self.widen(sign, word);
        self.plain(Plain::Sfr);
    }

    /// Shifts left by the rest of 16, and keeps the high half.
    pub(crate) fn shift_right(&mut self, sign: Sign, word: Word, k: u8, to: Word) {
        self.with_sign(sign, |asm| asm.shifted(Shifted::Lac, word, 16 - k));
        self.shifted(Shifted::Sach, to, 0);
    }

    /// The complement of the count's four bits is 15 minus the count. The store shifts once more.
    pub(crate) fn shift_right_by(&mut self, sign: Sign, x: Word, count: Word, place: u32) -> Word {
        let result = self.frame.temporary(place);
        self.load(count, 0);
        self.plain(Plain::Cmpl);
        self.shifted(Shifted::Sacl, result, 0);
        self.lt(result);
        self.with_sign(sign, |asm| asm.memory(Memory::Lact, x));
        self.shifted(Shifted::Sach, result, 1);
        result
    }

    /// Divides the magnitudes, which leaves the remainder above the quotient, then sets the sign.
    pub(crate) fn divide(&mut self, division: Division, x: Word, y: Word, place: u32) -> Word {
        let Division { part, sign } = division;
        let result = self.frame.temporary(place);
        let magnitude = |asm: &mut Self, word| {
            asm.widen(sign, word);
            if sign == Sign::Signed {
                asm.plain(Plain::Abs);
            }
        };
        magnitude(self, y);
        self.branch(Branch::Bz, Label::Trap);
        self.shifted(Shifted::Sacl, result, 0);
        magnitude(self, x);
        self.with_sign(Sign::Unsigned, |asm| {
            asm.short(Short::Rptk, 15);
            asm.memory(Memory::Subc, result);
        });
        self.shifted(if part == Part::Quotient { Shifted::Sacl } else { Shifted::Sach }, result, 0);
        if sign == Sign::Signed {
            if part == Part::Quotient {
                self.lt(x);
                self.memory(Memory::Mpy, y);
                self.plain(Plain::Pac);
            } else {
                self.widen(sign, x);
            }
            let done = self.new_label();
            self.branch(Branch::Bgez, done);
            self.short(Short::Lack, 0);
            self.shifted(Shifted::Sub, result, 0);
            self.shifted(Shifted::Sacl, result, 0);
            self.label(done);
        }
        result
    }

    /// Leaves the exact difference in all 32 bits of the accumulator.
    fn difference(&mut self, sign: Sign, x: Word, y: Comparand) {
        self.widen(sign, x);
        match y {
            Comparand::Word(y) if sign == Sign::Signed => self.shifted(Shifted::Sub, y, 0),
            Comparand::Word(y) => self.memory(Memory::Subs, y),
            Comparand::Constant(0) => {}
            Comparand::Constant(k @ ..=255) => self.short(Short::Subk, k),
            Comparand::Constant(k) => self.long(Long::Sblk, Value::Number(k as u16)),
        }
    }

    pub(crate) fn compare(&mut self, relation: Relation, x: Word, y: Comparand) {
        let holds = self.new_label();
        let done = self.new_label();
        self.difference(relation.sign, x, y);
        self.branch(relation.branch, holds);
        self.short(Short::Lack, 0);
        self.branch(Branch::B, done);
        self.label(holds);
        self.short(Short::Lack, 1);
        self.label(done);
    }

    pub(crate) fn test(&mut self, relation: Relation, x: Word, y: Comparand, to: Targets) {
        self.difference(relation.sign, x, y);
        match relation.branch.negated().filter(|_| self.is_next(to.then)) {
            Some(opposite) => {
                self.branch(opposite, self.block_label(to.otherwise));
                self.jump(to.then);
            }
            None => {
                self.branch(relation.branch, self.block_label(to.then));
                self.jump(to.otherwise);
            }
        }
    }

    fn is_next(&self, block: Block) -> bool {
        block.0 == self.block.0 + 1
    }

    pub(crate) fn jump(&mut self, to: Block) {
        if !self.is_next(to) {
            self.branch(Branch::B, self.block_label(to));
        }
        self.next_block();
    }

    pub(crate) fn trap(&mut self) {
        self.branch(Branch::B, Label::Trap);
        self.next_block();
    }

    pub(crate) fn ret(&mut self) {
        self.plain(Plain::Ret);
        self.next_block();
    }

    pub(crate) fn switch(&mut self, table: JumpTable, index: Word) {
        let (cases, start) = (self.function.cases(table), self.new_label());
        // A longer table does not fit program memory, which linking reports.
        let count = i16::try_from(cases.blocks.len()).unwrap_or(i16::MAX);
        self.difference(Sign::Unsigned, index, Comparand::Constant(count));
        self.branch(Branch::Bgez, self.block_label(cases.default));
        self.shifted(Shifted::Lac, index, 1);
        self.long(Long::Adlk, Value::Label(start));
        self.plain(Plain::Bacc);
        self.label(start);
        let labels = cases.blocks.iter().map(|&block| self.block_label(block)).collect();
        self.lines.push(Line::Table(labels));
        self.next_block();
    }

    /// Stores an argument straight into the callee's frame.
    pub(crate) fn argument(&mut self, source: Source) {
        let callee = self.callees.last().expect("a call follows its arguments");
        self.store(source, self.frames[callee].variable(Variable(self.arguments)));
        self.arguments += 1;
    }

    pub(crate) fn call(&mut self, site: CallSite) {
        let callee = self.callees.pop().expect("calls come in order");
        self.arguments = 0;
        self.lines.push(Line::Expect(Mode::Page, self.frames[&callee].page()));
        self.branch(Branch::Call, Label::Function(callee));
        for &result in &self.function.call(site).results {
            self.set(result, Source::Accumulator(0));
        }
    }
}
