//! Gives data and code their addresses.

use crate::Error;
use crate::chip::{Branch, Instruction, SPACE};
use crate::code::{Label, Line, Mode, Value};
use crate::frame::{FIRST_ADDRESS, Frames};
use crate::modes::Tracker;
use crate::startup::startup;
use alloc::{collections::BTreeMap, format, string::String, vec::Vec};
use burg::ir::{Module, Symbol};
use core::ops::Range;

/// A compiled module. `Display` prints its assembly listing.
#[derive(Clone, Debug)]
pub struct Program {
    words: Vec<u16>,
    pub(crate) lines: Vec<Line>,
    pub(crate) frames: Frames,
    pub(crate) labels: BTreeMap<Label, u16>,
    pub(crate) data: BTreeMap<Symbol, Range<usize>>,
    /// By symbol.
    pub(crate) names: Vec<String>,
    /// Each function's number of parameters, and whether it has a result.
    pub(crate) signatures: BTreeMap<Symbol, (usize, bool)>,
}

impl Program {
    /// The contents of program memory, from address 0.
    ///
    /// After a reset they set the modes, initialise the data, call `main` if the module has one
    /// without parameters, and stay in a loop.
    pub fn words(&self) -> &[u16] {
        &self.words
    }

    pub(crate) fn symbol(&self, name: &str) -> Option<Symbol> {
        self.names.iter().position(|known| known == name).map(|index| Symbol(index as u32))
    }

    pub(crate) fn resolve(&self, value: Value) -> u16 {
        match value {
            Value::Number(number) | Value::Frame(number) => number,
            Value::Data(at) => (self.data[&at.symbol].start as u16).wrapping_add(at.offset as u16),
            Value::Label(label) => self.labels[&label],
        }
    }

    /// Puts the data above the frames, smallest first, so that scalars share the frames' page.
    fn place_data(&mut self, module: &Module) -> Result<(), Error> {
        let refuse = |symbol, what, end| {
            let (needed, room) = (end - FIRST_ADDRESS, SPACE as u64 - FIRST_ADDRESS);
            let cause = format!("{what} {needed} words of data memory, and there are {room}");
            Err(Error::at(module, symbol, cause))
        };
        let mut next = FIRST_ADDRESS;
        for (&symbol, frame) in &self.frames {
            next = next.max(frame.end);
            if next > SPACE as u64 {
                return refuse(symbol, "with all that it calls, it needs", next);
            }
        }
        let mut data: Vec<_> = module.data().collect();
        data.sort_by_key(|(_, data)| data.size);
        for (symbol, data) in data {
            let start = next.next_multiple_of(data.align.into());
            next = start + u64::from(data.size);
            if next > SPACE as u64 {
                return refuse(symbol, "with it, the program needs", next);
            }
            self.data.insert(symbol, start as usize..next as usize);
        }
        Ok(())
    }

    /// Appends lines, and returns the size of the whole program.
    fn append(&mut self, lines: Vec<Line>, mut size: usize) -> usize {
        for line in &lines {
            if let Line::Label(label) = *line {
                self.labels.insert(label, size as u16);
            }
            size += line.size();
        }
        self.lines.extend(lines);
        size
    }

    fn encode(&self) -> Vec<u16> {
        let mut words = Vec::new();
        let encode = |code: Instruction<Value>| code.map(|value| self.resolve(value)).encode();
        for line in &self.lines {
            match line {
                Line::Label(_) | Line::Expect(..) => {}
                Line::Code(instruction, _) => words.extend(encode(*instruction)),
                Line::Words(values) => words.extend(values.iter().map(|&at| self.resolve(at))),
                Line::Table(labels) => {
                    let branch = |&to| Instruction::Branch(Branch::B, Value::Label(to));
                    words.extend(labels.iter().map(branch).flat_map(encode));
                }
            }
        }
        words
    }
}

/// Links functions, which come after all that they call.
pub(crate) fn link(
    module: &Module,
    frames: Frames,
    functions: Vec<(Symbol, Vec<Line>)>,
) -> Result<Program, Error> {
    let signatures = module.functions().map(|(symbol, function)| {
        let signature = function.signature();
        (symbol, (signature.parameters.len(), !signature.results.is_empty()))
    });
    let mut program = Program {
        words: Vec::new(),
        lines: Vec::new(),
        frames,
        labels: BTreeMap::new(),
        data: BTreeMap::new(),
        names: module.symbols().map(|symbol| module.name(symbol).into()).collect(),
        signatures: signatures.collect(),
    };
    program.place_data(module)?;
    let fits = |symbol, size| {
        let cause = format_args!("with it, the program needs {size} words of program memory");
        let refuse = || Error::at(module, symbol, format!("{cause}, and there are {SPACE}"));
        (size <= SPACE).then_some(size).ok_or_else(refuse)
    };
    let mut size = program.append(startup(module, &program.frames), 0);
    if let Some((last, _)) = module.data().last() {
        fits(last, size)?;
    }
    let mut exit_pages = BTreeMap::new();
    for (symbol, lines) in functions {
        let address = &|value| program.resolve(value);
        let pointers = Tracker { mode: Mode::Pointer, entry: None, address, after_call: &|_| None };
        let entry = Some(program.frames[&symbol].page());
        let pages = Tracker { mode: Mode::Page, entry, address, after_call: &|to| exit_pages[&to] };
        let (lines, exit_page) = pages.run(pointers.run(lines).0);
        exit_pages.insert(Label::Function(symbol), exit_page);
        size = fits(symbol, program.append(lines, size))?;
    }
    program.words = program.encode();
    Ok(program)
}
