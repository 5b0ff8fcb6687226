//! Writes assembly for GNU as.

use crate::arrange::Run;
use crate::code::WordId;
use crate::delay::label;
use crate::pic::{AddressTable, Word};
use crate::{Error, Instruction, Operand, Options, Reg, Target};
use alloc::borrow::Cow;
use alloc::collections::BTreeSet;
use alloc::string::String;
use alloc::vec::Vec;
use alloc::{format, vec};
use burg::ir::{Data, Datum, Definition, Module, Symbol, SymbolOffset, Type};
use core::fmt::Write;
use core::marker::PhantomData;

/// Names to which the assembler or the linker gives a meaning of its own.
const RESERVED: [&str; 3] = ["_GLOBAL_OFFSET_TABLE_", "_gp_disp", "__gnu_local_gp"];

/// Names that the linker defines, silently replacing a definition of ours. They may be referred to.
const LINKER_DEFINED: [&str; 13] = [
    "_end",
    "_edata",
    "__bss_start",
    "_fbss",
    "_fdata",
    "_ftext",
    "_gp",
    "__global_pointer$",
    "__DATA_BEGIN__",
    "__SDATA_BEGIN__",
    "__BSS_END__",
    "_DYNAMIC",
    "_PROCEDURE_LINKAGE_TABLE_",
];

/// The section for data that only the dynamic linker writes.
const RELOCATED: &str = ".data.rel.ro, \"aw\"";

/// How control comes to a run. A later kind includes the earlier ones.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Entry {
    Falling,
    Forward,
    Backward,
}

/// How a form's text names an operand.
#[derive(Clone, Copy)]
struct Mark {
    bytes: Option<u8>,
    is_second: bool,
}

pub(crate) struct Printer<'m, T> {
    module: &'m Module,
    names: Vec<Cow<'m, str>>,
    text: String,
    pool: BTreeSet<[u32; 2]>,
    /// The number of the current function's first label.
    first_label: u32,
    loop_alignment: Option<&'static str>,
    target: PhantomData<T>,
}

/// Appends formatted text, which cannot fail.
macro_rules! put {
    ($printer:expr, $($text:tt)*) => {{ let _ = write!($printer.text, $($text)*); }};
}

impl<'m, T: Target> Printer<'m, T> {
    /// Checks the names. A private symbol whose name is not a plain word gets a numbered one.
    pub(crate) fn new(module: &'m Module, options: &Options) -> Result<Self, Error> {
        let loop_alignment = T::LOOP_ALIGNMENT.filter(|_| options.aligns_loops);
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
        let preamble = T::PIC.filter(|_| options.pic).map_or(T::PREAMBLE, |pic| pic.preamble);
        let (text, pool) = (preamble.into(), BTreeSet::new());
        Ok(Self { module, names, text, pool, first_label: 0, loop_alignment, target: PhantomData })
    }

    /// All that has been written so far.
    pub(crate) fn text(&self) -> &str {
        &self.text
    }

    /// Adds the data, and returns the whole text.
    pub(crate) fn finish(mut self, addresses: &AddressTable) -> String {
        for (symbol, data) in self.module.data() {
            self.data(symbol, data);
        }
        self.address_table(addresses);
        if !self.pool.is_empty() {
            put!(self, "\n\t.section .rodata\n\t.balign 8\n");
        }
        for [first, second] in core::mem::take(&mut self.pool) {
            put!(self, ".Lc{first:x}_{second:x}:\n\t.long {first:#x}, {second:#x}\n");
        }
        put!(self, "\n\t.section .note.GNU-stack, \"\", @progbits\n");
        self.text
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

    fn begin(&mut self, symbol: Symbol, section: &str, alignment: &str, kind: &str) {
        let name = &self.names[symbol.index()];
        put!(self, "\n\t.section {section}\n\t{alignment}\n");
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
        let has_address = data
            .contents
            .iter()
            .any(|datum| matches!(datum, Datum::Address(_) | Datum::WideAddress(_)));
        let section = match (data.is_read_only, has_address) {
            (true, true) => RELOCATED,
            (true, false) => ".rodata",
            (false, _) => {
                if is_zero {
                    ".bss"
                } else {
                    ".data"
                }
            }
        };
        self.begin(symbol, section, &format!(".balign {}", data.align), "object");
        for datum in &data.contents {
            match datum {
                Datum::Bytes(bytes) => bytes.chunks(32).for_each(|line| self.string(line)),
                Datum::Address(address) => self.address("\t.long ", *address, "\n"),
                Datum::WideAddress(address) => self.address("\t.quad ", *address, "\n"),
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
        let mut entries = vec![Entry::Falling; runs.len()];
        for (from, run) in (0..).zip(runs) {
            let labels = run.instructions.iter().rev().take(2).filter_map(label);
            for to in labels.chain(run.table.iter().copied()) {
                let entry = if to <= from && run.table.is_empty() {
                    Entry::Backward
                } else {
                    Entry::Forward
                };
                entries[to as usize] = entry.max(entries[to as usize]);
            }
        }
        self.begin(symbol, ".text", T::FUNCTION_ALIGNMENT, "function");
        let mut count = 0;
        for ((at, run), entry) in (0..).zip(runs).zip(entries) {
            if let (Entry::Backward, Some(directive)) = (entry, self.loop_alignment) {
                put!(self, "\t{directive}\n");
            }
            if entry != Entry::Falling {
                self.label(".L", at, ":\n");
            }
            for instruction in &run.instructions {
                self.instruction(instruction, at, run);
                count += u64::from(instruction.size());
            }
        }
        self.end(symbol);
        (0..).zip(runs).for_each(|(at, run)| self.table(at, run));
        self.first_label += runs.len() as u32;
        count
    }

    /// Writes the table of a run that ends in a switch.
    fn table(&mut self, at: u32, run: &Run<T::Opcode>) {
        let Some((&default, cases)) = run.table.split_first() else { return };
        let is_wide = !T::HAS_RELATIVE_TABLES && T::LAYOUT.address_type() == Type::I64;
        let (size, directive) = if is_wide { (8, "\t.quad .L") } else { (4, "\t.long .L") };
        let section = if run.table_address.is_some() { RELOCATED } else { ".rodata" };
        put!(self, "\t.section {section}\n\t.balign {size}\n");
        let entry = |printer: &mut Self, to| {
            printer.label(directive, to, "");
            if T::HAS_RELATIVE_TABLES {
                printer.label("-.Ltable", at, "");
            }
            printer.text.push('\n');
        };
        entry(self, default);
        match run.table_address {
            Some(WordId(position)) => put!(self, ".Lswitch{position}:\n"),
            None => self.label(".Ltable", at, ":\n"),
        }
        cases.iter().for_each(|&case| entry(self, case));
    }

    fn instruction(&mut self, instruction: &Instruction<T::Opcode>, at: u32, run: &Run<T::Opcode>) {
        let form = instruction.form().expect("allocation leaves only machine instructions");
        let mut text = if instruction.inverted { form.inverse } else { form.text }.chars();
        self.text.push('\t');
        while let Some(next) = text.next() {
            match next {
                '\n' => self.text.push_str("\n\t"),
                '@' => match text.next().unwrap_or('@') {
                    '@' => self.text.push('@'),
                    'n' => self.text.push_str(if instruction.annulled { T::ANNUL } else { "" }),
                    't' => self.label(".Ltable", at, ""),
                    'e' => self.label(".L", run.table[0], ""),
                    first => {
                        let bytes = first.to_digit(10).map(|bytes| bytes as u8);
                        let letter = bytes.and_then(|_| text.next()).unwrap_or(first);
                        let position = letter.to_ascii_lowercase() as usize - 'a' as usize;
                        let result = instruction.result.map_or(Operand::None, Operand::Reg);
                        let operand = instruction.operands.get(position).copied().unwrap_or(result);
                        self.operand(
                            operand,
                            Mark { bytes, is_second: letter.is_ascii_uppercase() },
                            form.result(),
                        );
                    }
                },
                _ => self.text.push(next),
            }
        }
        self.text.push('\n');
    }

    /// `result` is the type of the instruction's result.
    fn operand(&mut self, operand: Operand, mark: Mark, result: Option<Type>) {
        let name = |reg: Reg| T::REGISTER_NAMES[reg.0 as usize];
        match operand {
            Operand::None => {}
            Operand::Reg(reg) if reg.is_machine_float() => {
                self.text.push_str(T::FLOAT_PREFIX);
                self.number((reg.0 - Reg::float(0).0 + u32::from(mark.is_second)).into());
            }
            Operand::Reg(reg) => self.text.push_str(
                mark.bytes.map_or(name(reg), |bytes| T::register_name(reg.0 as usize, bytes)),
            ),
            Operand::Pair(first, second) => {
                let reg = if mark.is_second { second } else { first };
                self.operand(reg.into(), Mark { is_second: false, ..mark }, result);
            }
            Operand::Number(number) => self.operand(Operand::Wide(number.into()), mark, result),
            Operand::Wide(number) => {
                self.text.push_str(mark.bytes.map_or("", |_| T::IMMEDIATE_PREFIX));
                self.number(number);
            }
            Operand::Symbol(address) => self.address("", address, ""),
            Operand::High(address) => self.address("%hi(", address, ")"),
            Operand::Low(address) => self.address("%lo(", address, ")"),
            Operand::MemoryAt(address) => self.address("", address, T::MEMORY_AT_SUFFIX),
            Operand::Memory { base, index, scale, offset } => {
                T::write_memory(
                    &mut self.text,
                    name(base),
                    (scale != 0).then(|| (name(index), scale)),
                    offset,
                );
            }
            Operand::Pooled(mut words) => {
                // The first word is an `f32`, or else the high half of a number.
                if T::LAYOUT.is_little_endian() && result != Some(Type::F32) {
                    words.reverse();
                }
                self.pool.insert(words);
                put!(self, ".Lc{:x}_{:x}", words[0], words[1]);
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
