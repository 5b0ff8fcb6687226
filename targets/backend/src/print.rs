//! Writes assembly for GNU as.

use crate::arrange::Run;
use crate::code::WordId;
use crate::delay::label;
use crate::pic::{AddressTable, Word};
use crate::{Error, Instruction, Opcode, Operand, Operation, Reg, Target};
use alloc::borrow::Cow;
use alloc::collections::BTreeSet;
use alloc::string::String;
use alloc::vec::Vec;
use alloc::{format, vec};
use burg::ir::{Data, Datum, Definition, Memory, Module, Symbol, SymbolOffset};
use core::fmt::Write;
use core::marker::PhantomData;

/// Names to which the assembler or the linker gives a meaning of its own.
const RESERVED: [&str; 3] = ["_GLOBAL_OFFSET_TABLE_", "_gp_disp", "__gnu_local_gp"];

/// Names that the linker defines, silently replacing a definition of ours. They may be referred to.
const LINKER_DEFINED: [&str; 9] = [
    "_end",
    "_edata",
    "__bss_start",
    "_fbss",
    "_fdata",
    "_ftext",
    "_gp",
    "_DYNAMIC",
    "_PROCEDURE_LINKAGE_TABLE_",
];

/// The section for data that only the dynamic linker writes.
const RELOCATED: &str = ".data.rel.ro, \"aw\"";

pub(crate) struct Printer<'m, T> {
    module: &'m Module,
    names: Vec<Cow<'m, str>>,
    text: String,
    pool: BTreeSet<[u32; 2]>,
    /// The number of the current function's first label.
    first_label: u32,
    target: PhantomData<T>,
}

/// Appends formatted text, which cannot fail.
macro_rules! put {
    ($printer:expr, $($text:tt)*) => {{ let _ = write!($printer.text, $($text)*); }};
}

impl<'m, T: Target> Printer<'m, T> {
    /// Checks the names. A private symbol whose name is not a plain word gets a numbered one.
    pub(crate) fn new(module: &'m Module, is_pic: bool) -> Result<Self, Error> {
        let mut names = Vec::with_capacity(module.symbols().len());
        for symbol in module.symbols() {
            let (name, definition) = (module.name(symbol), module.definition(symbol));
            let is_plain = name.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
                && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"_.$".contains(&byte));
            let is_defined = matches!(definition, Definition::Function(_) | Definition::Data(_));
            let is_reserved =
                RESERVED.contains(&name) || is_defined && LINKER_DEFINED.contains(&name);
            names.push(match is_plain && !is_reserved {
                true => Cow::Borrowed(name),
                false if is_defined && module.is_private(symbol) => format!(".Lsymbol{}", symbol.0).into(),
                false if is_reserved => {
                    let rule = "the linker reserves this name; rename the symbol, or make it private";
                    return Err(Error::new::<T>(name, rule.into()));
                }
                false => {
                    let rule = "a name that the linker sees must be ASCII letters, digits, `_`, `.` \
                        and `$`, and start with a letter or `_`";
                    return Err(Error::new::<T>(name, rule.into()));
                }
            });
        }
        let preamble = if is_pic { T::PIC.preamble } else { T::PREAMBLE };
        let (text, pool) = (preamble.into(), BTreeSet::new());
        Ok(Self { module, names, text, pool, first_label: 0, target: PhantomData })
    }

    /// All that has been written so far.
    pub(crate) fn text(&self) -> &str {
        &self.text
    }

    /// Adds the data, and returns the whole text.
    pub(crate) fn finish(mut self, addresses: &AddressTable) -> Result<String, Error> {
        for (symbol, data) in self.module.data() {
            if data.memory != Memory::Bytes {
                let message = "it is in word memory, which the target lacks".into();
                return Err(Error::new::<T>(self.module.name(symbol), message));
            }
            self.data(symbol, data);
        }
        self.address_table(addresses);
        if !self.pool.is_empty() {
            put!(self, "\n\t.section .rodata\n\t.balign 8\n");
        }
        for [high, low] in core::mem::take(&mut self.pool) {
            put!(self, ".Lc{high:x}_{low:x}:\n\t.long {high:#x}, {low:#x}\n");
        }
        put!(self, "\n\t.section .note.GNU-stack, \"\", @progbits\n");
        Ok(self.text)
    }

    fn address_table(&mut self, table: &AddressTable) {
        if !table.words.is_empty() {
            put!(self, "\n\t.section {RELOCATED}\n\t.balign 8\n.Laddresses:\n");
        }
        for (position, word) in table.words.iter().enumerate() {
            match *word {
                Word::Address(address) => self.address("\t.long ", address, "\n"),
                Word::Bits(bits) => put!(self, "\t.long {bits:#x}\n"),
                Word::JumpTable => put!(self, "\t.long .Lswitch{position}\n"),
            }
        }
    }

    fn begin(&mut self, symbol: Symbol, section: &str, align: u32, kind: &str) {
        let name = &self.names[symbol.index()];
        put!(self, "\n\t.section {section}\n\t.balign {align}\n");
        if !self.module.is_private(symbol) {
            put!(self, "\t.globl {name}\n");
        }
        put!(self, "\t.type {name}, @{kind}\n{name}:\n");
    }

    fn end(&mut self, symbol: Symbol) {
        put!(self, "\t.size {0}, .-{0}\n", self.names[symbol.index()]);
    }

    fn data(&mut self, symbol: Symbol, data: &Data) {
        let is_zero = data.contents.iter().all(|datum| matches!(datum, Datum::Zeros(_)));
        self.begin(symbol, if is_zero { ".bss" } else { ".data" }, data.align, "object");
        for datum in &data.contents {
            match datum {
                Datum::Bytes(bytes) => bytes.chunks(32).for_each(|line| self.string(line)),
                Datum::Address(address) => {
                    self.text.push_str("\t.long ");
                    self.address("", *address, "\n");
                }
                _ if datum.size(data.memory) == 0 => {}
                _ => put!(self, "\t.skip {}\n", datum.size(data.memory)),
            }
        }
        self.end(symbol);
    }

    fn string(&mut self, bytes: &[u8]) {
        self.text.push_str("\t.ascii \"");
        for &byte in bytes {
            match byte {
                b' '..=b'~' if byte != b'"' && byte != b'\\' => self.text.push(byte.into()),
                _ => {
                    self.text.push('\\');
                    self.text.extend([6, 3, 0].map(|shift| char::from(b'0' + (byte >> shift & 7))));
                }
            }
        }
        self.text.push_str("\"\n");
    }

    /// Returns how many machine instructions it wrote.
    pub(crate) fn function(&mut self, symbol: Symbol, runs: &[Run<T::Opcode>]) -> u64 {
        let mut is_target = vec![false; runs.len()];
        for run in runs {
            let labels = run.instructions.iter().rev().take(2).filter_map(label);
            labels.chain(run.table.iter().copied()).for_each(|at| is_target[at as usize] = true);
        }
        self.begin(symbol, ".text", 4, "function");
        let mut count = 0;
        for (at, run) in (0..).zip(runs) {
            if is_target[at as usize] {
                self.label(".L", at, ":\n");
            }
            for instruction in &run.instructions {
                self.instruction(instruction, at);
                count += u64::from(instruction.size());
            }
        }
        self.end(symbol);
        for (at, run) in (0..).zip(runs) {
            if let Some((&default, cases)) = run.table.split_first() {
                let section = if run.table_address.is_some() { RELOCATED } else { ".rodata" };
                put!(self, "\t.section {section}\n\t.balign 4\n");
                self.label("\t.long .L", default, "\n");
                match run.table_address {
                    Some(WordId(position)) => put!(self, ".Lswitch{position}:\n"),
                    None => self.label(".Ltable", at, ":\n"),
                }
                cases.iter().for_each(|&case| self.label("\t.long .L", case, "\n"));
            }
        }
        self.first_label += runs.len() as u32;
        count
    }

    fn instruction(&mut self, instruction: &Instruction<T::Opcode>, run: u32) {
        let Operation::Machine(opcode) = instruction.operation else {
            unreachable!("allocation leaves only machine instructions")
        };
        let form = opcode.form();
        let mut text = if instruction.inverted { form.inverse } else { form.text }.chars();
        self.text.push('\t');
        while let Some(next) = text.next() {
            match next {
                '\n' => self.text.push_str("\n\t"),
                '@' => match text.next().unwrap_or('n') {
                    'n' => self.text.push_str(if instruction.annulled { T::ANNUL } else { "" }),
                    't' => self.label(".Ltable", run, ""),
                    mark => {
                        let position = mark.to_ascii_lowercase() as usize - 'a' as usize;
                        let result = instruction.result.map_or(Operand::None, Operand::Reg);
                        let operand = instruction.operands.get(position).copied().unwrap_or(result);
                        self.operand(operand, mark.is_ascii_uppercase());
                    }
                },
                _ => self.text.push(next),
            }
        }
        self.text.push('\n');
    }

    fn operand(&mut self, operand: Operand, is_second: bool) {
        match operand {
            Operand::None => {}
            Operand::Reg(reg) if reg.is_machine_float() => {
                self.text.push_str(T::FLOAT_PREFIX);
                self.number((reg.0 - Reg::float(0).0 + u32::from(is_second)).into());
            }
            Operand::Reg(reg) => self.text.push_str(T::REGISTER_NAMES[reg.0 as usize]),
            Operand::Number(number) => self.number(number.into()),
            Operand::Symbol(address) => self.address("", address, ""),
            Operand::High(address) => self.address("%hi(", address, ")"),
            Operand::Low(address) => self.address("%lo(", address, ")"),
            Operand::Pooled(words @ [high, low]) => {
                self.pool.insert(words);
                put!(self, ".Lc{high:x}_{low:x}");
            }
            Operand::Label { label, skips } => {
                self.label(".L", label, if skips { "+4" } else { "" })
            }
        }
    }

    fn address(&mut self, before: &str, address: SymbolOffset, after: &str) {
        self.text.push_str(before);
        self.text.push_str(&self.names[address.symbol.index()]);
        if address.offset != 0 {
            self.text.push_str(if address.offset > 0 { "+" } else { "" });
            self.number(address.offset.into());
        }
        self.text.push_str(after);
    }

    fn label(&mut self, before: &str, run: u32, after: &str) {
        self.text.push_str(before);
        self.number((self.first_label + run).into());
        self.text.push_str(after);
    }

    fn number(&mut self, number: i64) {
        // Most operands pass through here, and `write!` costs several times as much.
        let (mut digits, mut start, mut rest) = ([0; 20], 20, number.unsigned_abs());
        while rest > 0 || start == digits.len() {
            start -= 1;
            (digits[start], rest) = (b'0' + (rest % 10) as u8, rest / 10);
        }
        self.text.push_str(if number < 0 { "-" } else { "" });
        digits[start..].iter().for_each(|&digit| self.text.push(digit.into()));
    }
}
