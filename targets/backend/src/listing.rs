//! Shows a function between the stages of the pipeline, for people who work on them.
//!
//! ```text
//! == gcd: select ==
//! block3(v9, v10):
//!     v11 = Remu v9, v10
//!     Bne v11, $zero
//!     -> block4, block5
//! ```
//!
//! An opcode has the name that the grammar gives it, and `v9` is a virtual register. Before allocation, a
//! block lists its parameters after its name, and their values follow the arrow that leads to it.
//! From layout on, the code is a list of runs under the labels `L0`, `L1` and so on.

use crate::arrange::Run;
use crate::{BasicBlock, Code, Frame, Instruction, Opcode, Operand, Operation, Reg, Target};
use alloc::format;
use alloc::string::{String, ToString};
use alloc::vec::Vec;
use burg::ir::optimise::Optimised;
use burg::ir::{Module, Symbol, SymbolOffset};
use core::marker::PhantomData;

/// The text of the stages so far.
pub(crate) struct Listing<'m, T> {
    module: &'m Module,
    /// `None` in an ordinary compilation, which then pays one test for each stage.
    text: Option<String>,
    target: PhantomData<T>,
}

impl<'m, T: Target> Listing<'m, T> {
    pub(crate) fn new(module: &'m Module, is_kept: bool) -> Self {
        Self { module, text: is_kept.then(String::new), target: PhantomData }
    }

    pub(crate) fn into_text(self) -> String {
        self.text.unwrap_or_default()
    }

    /// Adds optimised IR.
    pub(crate) fn ir(&mut self, function: Symbol, stage: &str, optimised: &Optimised) {
        self.section(function, stage, |listing, lines| {
            let text = format!(
                "function {}{}",
                listing.module.name(function),
                optimised.display(listing.module)
            );
            lines.push(text.trim_end().into());
        });
    }

    /// Adds code over virtual registers.
    pub(crate) fn blocks(&mut self, function: Symbol, stage: &str, code: &Code<T::Opcode>) {
        self.section(function, stage, |listing, lines| {
            for (number, block) in code.blocks.iter().enumerate() {
                lines.push(format!("block{number}{}:", Self::values(&block.parameters)));
                listing.body(block, &block.arguments, lines);
            }
        });
    }

    /// Adds code over machine registers. Moves have taken the place of its blocks' parameters.
    pub(crate) fn allocated_blocks(
        &mut self,
        function: Symbol,
        stage: &str,
        code: &Code<T::Opcode>,
    ) {
        self.section(function, stage, |listing, lines| {
            lines.push(Self::frame(&code.frame));
            for (number, block) in code.blocks.iter().enumerate() {
                lines.push(format!("block{number}:"));
                listing.body(block, &[], lines);
            }
        });
    }

    /// Adds code in its final order.
    pub(crate) fn runs(&mut self, function: Symbol, stage: &str, runs: &[Run<T::Opcode>]) {
        self.section(function, stage, |listing, lines| {
            for (label, run) in runs.iter().enumerate() {
                lines.push(format!("L{label}:"));
                listing.instructions(&run.instructions, lines);
                if !run.table.is_empty() {
                    let labels = run.table.iter().map(|label| format!("L{label}"));
                    lines.push(format!("    table {}", commas(labels)));
                }
            }
        });
    }

    /// Adds finished text.
    pub(crate) fn assembly(&mut self, function: Symbol, stage: &str, assembly: &str) {
        self.section(function, stage, |_, lines| lines.push(assembly.trim_matches('\n').into()));
    }

    /// Adds a heading and the lines that `write` gives, unless the listing is discarded.
    fn section(
        &mut self,
        function: Symbol,
        stage: &str,
        write: impl FnOnce(&Self, &mut Vec<String>),
    ) {
        let Some(mut text) = self.text.take() else { return };
        let mut lines = Vec::from([format!("== {}: {stage} ==", self.module.name(function))]);
        write(self, &mut lines);
        if !text.is_empty() {
            text.push('\n');
        }
        text.push_str(&lines.join("\n"));
        text.push('\n');
        self.text = Some(text);
    }

    /// A block's instructions, and where it goes with these arguments.
    fn body(&self, block: &BasicBlock<T::Opcode>, arguments: &[Reg], lines: &mut Vec<String>) {
        self.instructions(&block.instructions, lines);
        let name = |number: u32| format!("block{number}");
        if !block.table.is_empty() {
            lines.push(format!("    table {}", commas(block.table().map(name))));
        } else if !block.successors.is_empty() {
            let successors = commas(block.successors.iter().copied().map(name));
            lines.push(format!("    -> {successors}{}", Self::values(arguments)));
        }
    }

    fn instructions(&self, instructions: &[Instruction<T::Opcode>], lines: &mut Vec<String>) {
        lines.extend(instructions.iter().map(|instruction| self.instruction(instruction)));
    }

    fn instruction(&self, instruction: &Instruction<T::Opcode>) -> String {
        let mut line = String::from("    ");
        if let Some(result) = instruction.result {
            line += &format!("{} = ", Self::register(result));
        }
        line += &operation_name(instruction.operation);
        let operands = commas(instruction.operands.iter().filter_map(|&read| self.operand(read)));
        if !operands.is_empty() {
            line += &format!(" {operands}");
        }
        if instruction.inverted {
            line += " (inverted)";
        }
        if instruction.annulled {
            line += " (annulled)";
        }
        line
    }

    fn operand(&self, operand: Operand) -> Option<String> {
        Some(match operand {
            Operand::None => return None,
            Operand::Reg(reg) => Self::register(reg),
            Operand::Number(number) => number.to_string(),
            Operand::Symbol(address) => self.address(address),
            Operand::High(address) => format!("%hi({})", self.address(address)),
            Operand::Low(address) => format!("%lo({})", self.address(address)),
            Operand::Pooled([high, low]) => format!("pool({high:#x}, {low:#x})"),
            Operand::Wide(number) => number.to_string(),
            Operand::Pair(first, second) => {
                format!("({}, {})", Self::register(first), Self::register(second))
            }
            Operand::Memory { base, scale: 0, offset, .. } => {
                format!("[{}{offset:+}]", Self::register(base))
            }
            Operand::Memory { base, index, scale, offset } => {
                format!("[{}+{}*{scale}{offset:+}]", Self::register(base), Self::register(index))
            }
            Operand::MemoryAt(address) => format!("[{}]", self.address(address)),
            Operand::Label { label, skips: false } => format!("L{label}"),
            Operand::Label { label, skips: true } => format!("L{label}+4"),
        })
    }

    fn address(&self, address: SymbolOffset) -> String {
        let name = self.module.name(address.symbol);
        if address.offset == 0 { name.into() } else { format!("{name}{:+}", address.offset) }
    }

    fn register(reg: Reg) -> String {
        match reg.machine_index() {
            None => format!("{reg:?}"),
            Some(index) => match index.checked_sub(T::REGISTER_NAMES.len()) {
                Some(float) => format!("{}{float}", T::FLOAT_PREFIX),
                None => T::REGISTER_NAMES[index].into(),
            },
        }
    }

    /// The parameters or the arguments of a block, in brackets if there are any.
    fn values(values: &[Reg]) -> String {
        if values.is_empty() {
            return String::new();
        }
        format!("({})", commas(values.iter().copied().map(Self::register)))
    }

    fn frame(frame: &Frame) -> String {
        let Frame { outgoing, slots, spills, saved, is_omitted, .. } = frame;
        if *is_omitted {
            return "frame: none".into();
        }
        let saved = commas(saved.iter().copied().map(Self::register));
        format!("frame: outgoing {outgoing}, slots {slots}, spills {spills}, saved [{saved}]")
    }
}

fn operation_name<O: Opcode>(operation: Operation<O>) -> String {
    let Operation::Machine(opcode) = operation else { return format!("{operation:?}") };
    let name = format!("{opcode:?}");
    // An extension's opcode has no name of its own, and would show every field of its form.
    match name.split_once('(') {
        Some((variant, _)) => format!("{variant}({:?})", opcode.form().text()),
        None => name,
    }
}

fn commas(items: impl Iterator<Item = String>) -> String {
    items.collect::<Vec<_>>().join(", ")
}
