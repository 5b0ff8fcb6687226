//! Prints a module so that parsing gives an equal one.
//!
//! Variables, blocks and slots are named by their numbers, as in `v0`, `b1` and `s2`. Each
//! statement is printed as a tree. A node with several users is printed once, on a line of its own
//! that names it, as in `%0 = Add(v0, 1)`. Without that, the text could be exponentially longer
//! than the DAG.

use super::lexer::is_name;
use super::version::Version;
use crate::ids::IdVec;
use crate::ir::function::{Function, StackSlot};
use crate::ir::kinds::Kind;
use crate::ir::module::{Data, Datum, Definition, Module};
use crate::ir::number::Number;
use crate::ir::payload::{
    Access, Block, CallSite, JumpTable, Slot, SlotOffset, Symbol, SymbolOffset, Targets, Variable,
};
use crate::ir::signature::commas;
use crate::ir::table::Op;
use crate::ir::types::{MemoryLayout, Type};
use crate::{Graph, NodeId, Operator, Payload};
use alloc::vec;
use alloc::vec::Vec;
use core::fmt::{self, Display, Formatter, Write, from_fn};

impl Display for Module {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        writeln!(f, "burg_ir {}", Version::of(self).0)?;
        if self.layout() != MemoryLayout::default() {
            writeln!(f, "{}", self.layout())?;
        }
        for symbol in self.symbols() {
            writeln!(f)?;
            if self.is_private(symbol) {
                f.write_str("private ")?;
            }
            let name = symbol_name(self, symbol);
            match self.definition(symbol) {
                Definition::ExternalFunction(signature) => {
                    writeln!(f, "extern function {name}{signature}")?;
                }
                Definition::ExternalData(memory) => {
                    writeln!(f, "extern data {name}: {}", memory.unit_name())?;
                }
                Definition::Data(data) => {
                    write!(f, "{}data {name}", if data.is_read_only { "const " } else { "" })?;
                    write_data(f, self, data)?;
                }
                Definition::Function(function) => {
                    write!(f, "function {name}")?;
                    FunctionPrinter::new(f, self, function).print()?;
                }
            }
        }
        Ok(())
    }
}

impl Module {
    /// Displays a function that is not the module's own, but uses its symbols, from its parameters on.
    #[cfg(feature = "optimise")]
    pub(in crate::ir) fn display_function<'a>(&'a self, function: &'a Function) -> impl Display {
        from_fn(move |f| FunctionPrinter::new(f, self, function).print())
    }
}

fn symbol_name(module: &Module, symbol: Symbol) -> impl Display {
    let name = module.name(symbol);
    from_fn(
        move |f| if is_name(name) { f.write_str(name) } else { write_string(f, name.as_bytes()) },
    )
}

fn variable_name(Variable(number): Variable) -> impl Display {
    from_fn(move |f| write!(f, "v{number}"))
}

fn block_name(Block(number): Block) -> impl Display {
    from_fn(move |f| write!(f, "b{number}"))
}

fn slot_name(Slot(number): Slot) -> impl Display {
    from_fn(move |f| write!(f, "s{number}"))
}

/// Displays `base, offset`, or the base alone if the offset is 0.
fn with_offset(base: impl Display, offset: i32) -> impl Display {
    from_fn(move |f| if offset == 0 { write!(f, "{base}") } else { write!(f, "{base}, {offset}") })
}

fn symbol_offset(module: &Module, address: SymbolOffset) -> impl Display {
    with_offset(symbol_name(module, address.symbol), address.offset)
}

fn write_string(f: &mut Formatter<'_>, bytes: &[u8]) -> fmt::Result {
    f.write_char('"')?;
    for &byte in bytes {
        match byte {
            b'"' | b'\\' => write!(f, "\\{}", char::from(byte))?,
            b' '..=b'~' => f.write_char(byte.into())?,
            _ => write!(f, "\\x{byte:02x}")?,
        }
    }
    f.write_char('"')
}

/// Writes all that follows the name of the data.
fn write_data(f: &mut Formatter<'_>, module: &Module, data: &Data) -> fmt::Result {
    writeln!(f, ": {} align {} {{", data.memory.unit_name(), data.align)?;
    for datum in &data.contents {
        f.write_str("    ")?;
        match datum {
            Datum::Bytes(bytes) => write_string(f, bytes)?,
            Datum::Words(words) => write!(f, "words {}", commas(words))?,
            Datum::Zeros(count) => write!(f, "zeros {count}")?,
            Datum::Address(to) | Datum::WideAddress(to) => {
                write!(f, "address {}", symbol_offset(module, *to))?
            }
        }
        writeln!(f)?;
    }
    writeln!(f, "}}")
}

/// Whether each node is an operand more than once.
fn find_shared(function: &Function) -> IdVec<NodeId, bool> {
    let dag = function.dag();
    let mut is_used = IdVec::filled(false, dag.node_count());
    let mut is_shared = is_used.clone();
    for operand in dag.nodes().flat_map(|node| dag.operands(node)) {
        is_shared[operand] = is_used[operand];
        is_used[operand] = true;
    }
    is_shared
}

struct FunctionPrinter<'a, 'f> {
    f: &'a mut Formatter<'f>,
    module: &'a Module,
    function: &'a Function,
    is_shared: IdVec<NodeId, bool>,
    /// The number in the name of each shared node that has been printed.
    value_names: IdVec<NodeId, Option<u32>>,
    next_value_name: u32,
}

/// What remains to be printed of an expression.
enum Pending {
    Node(NodeId),
    Text(&'static str),
}

impl<'a, 'f> FunctionPrinter<'a, 'f> {
    fn new(f: &'a mut Formatter<'f>, module: &'a Module, function: &'a Function) -> Self {
        let is_shared = find_shared(function);
        let value_names = IdVec::filled(None, function.dag().node_count());
        Self { f, module, function, is_shared, value_names, next_value_name: 0 }
    }

    /// Prints all that follows the name of the function.
    fn print(&mut self) -> fmt::Result {
        self.declarations()?;
        for block in self.function.blocks() {
            self.block(block)?;
        }
        writeln!(self.f, "}}")
    }

    fn declarations(&mut self) -> fmt::Result {
        let signature = self.function.signature();
        let parameter_count = signature.parameters.len();
        let variables =
            self.function.variables.entries().map(|(variable, ty)| {
                from_fn(move |f| write!(f, "{}: {ty}", variable_name(variable)))
            });
        write!(self.f, "({})", commas(variables.clone().take(parameter_count)))?;
        writeln!(self.f, "{} {{", signature.arrow())?;
        for variable in variables.skip(parameter_count) {
            writeln!(self.f, "    var {variable}")?;
        }
        for (slot, &StackSlot { memory, size, align }) in self.function.slots.entries() {
            let units = memory.unit_name();
            writeln!(self.f, "    slot {}: {size} {units} align {align}", slot_name(slot))?;
        }
        Ok(())
    }

    fn block(&mut self, block: Block) -> fmt::Result {
        writeln!(self.f, "{}:", block_name(block))?;
        let dag = self.function.dag();
        // The text has no `Arg` statements. Their operands go inside the call that follows them.
        let mut arguments = Vec::new();
        for node in self.function.block_nodes(block) {
            let op = dag.op(node);
            if op.kind() == Kind::Arg {
                arguments.push(dag.operand(node, 0));
            } else if op.is_statement() {
                self.statement(node, &arguments)?;
                arguments.clear();
            } else if self.is_shared[node] && op.arity() > 0 {
                // A leaf is about as short as a name, so it is repeated.
                self.named_value(node)?;
            }
        }
        Ok(())
    }

    fn named_value(&mut self, node: NodeId) -> fmt::Result {
        write!(self.f, "    %{} = ", self.next_value_name)?;
        self.expression(node)?;
        self.value_names[node] = Some(self.next_value_name);
        self.next_value_name += 1;
        writeln!(self.f)
    }

    fn statement(&mut self, node: NodeId, arguments: &[NodeId]) -> fmt::Result {
        let dag = self.function.dag();
        write!(self.f, "    {}(", dag.op(node).name())?;
        self.leading_payload(node)?;
        for (position, operand) in dag.operands(node).enumerate() {
            if position > 0 {
                self.f.write_str(", ")?;
            }
            self.expression(operand)?;
        }
        // No declaration stands behind an indirect call, so it shows its whole signature.
        let indirect = (dag.op(node) == Op::CallIndirect)
            .then(|| &self.function.call(CallSite::unpack(dag.payload(node))).signature);
        let fixed_count = indirect.and_then(|signature| signature.fixed_parameters);
        let (fixed, further) = arguments.split_at(fixed_count.unwrap_or(arguments.len()));
        self.arguments(fixed)?;
        if fixed_count.is_some() {
            self.f.write_str(", ...")?;
        }
        self.arguments(further)?;
        self.f.write_char(')')?;
        if let Some(size) = indirect.and_then(|signature| signature.result_bytes) {
            write!(self.f, " -> {size} bytes")?;
        }
        self.trailing_payload(node)?;
        writeln!(self.f)
    }

    /// Prints the part of a statement's payload that goes before its operands.
    fn leading_payload(&mut self, node: NodeId) -> fmt::Result {
        let payload = self.function.dag().payload(node);
        match self.function.dag().op(node).kind() {
            Kind::Set => write!(self.f, "{}, ", variable_name(Variable::unpack(payload))),
            Kind::Jump => write!(self.f, "{}", block_name(Block::unpack(payload))),
            Kind::Call => match self.function.call(CallSite::unpack(payload)).callee {
                Some(callee) => write!(self.f, "{}", symbol_name(self.module, callee)),
                None => Ok(()),
            },
            _ => Ok(()),
        }
    }

    /// Prints the part of a statement's payload that goes after an arrow.
    fn trailing_payload(&mut self, node: NodeId) -> fmt::Result {
        let payload = self.function.dag().payload(node);
        match self.function.dag().op(node).kind() {
            Kind::Branch(_) => {
                let Targets { then, otherwise } = Targets::unpack(payload);
                write!(self.f, " -> {} else {}", block_name(then), block_name(otherwise))
            }
            Kind::Switch => {
                let cases = self.function.cases(JumpTable::unpack(payload));
                let blocks = commas(cases.blocks.iter().copied().map(block_name));
                write!(self.f, " -> {blocks} else {}", block_name(cases.default))
            }
            Kind::Call => match &self.function.call(CallSite::unpack(payload)).results[..] {
                [] => Ok(()),
                results => {
                    write!(self.f, " -> {}", commas(results.iter().copied().map(variable_name)))
                }
            },
            _ => Ok(()),
        }
    }

    /// Prints each argument after a comma.
    fn arguments(&mut self, arguments: &[NodeId]) -> fmt::Result {
        for &argument in arguments {
            self.f.write_str(", ")?;
            self.argument(argument)?;
        }
        Ok(())
    }

    /// An indirect call's signature comes from its arguments, so a constant must show its type.
    fn argument(&mut self, node: NodeId) -> fmt::Result {
        let op = self.function.dag().op(node);
        if op.kind() != Kind::Const || op.result_type() == Some(Type::I32) {
            return self.expression(node);
        }
        write!(self.f, "{}(", op.name())?;
        self.expression(node)?;
        self.f.write_char(')')
    }

    /// It keeps its own stack, since expressions nest to any depth.
    fn expression(&mut self, root: NodeId) -> fmt::Result {
        let mut stack = vec![Pending::Node(root)];
        while let Some(pending) = stack.pop() {
            match pending {
                Pending::Text(text) => self.f.write_str(text)?,
                Pending::Node(node) => self.open(node, &mut stack)?,
            }
        }
        Ok(())
    }

    /// Prints what comes before a node's operands, and leaves the rest on the stack.
    fn open(&mut self, node: NodeId, stack: &mut Vec<Pending>) -> fmt::Result {
        if let Some(number) = self.value_names[node] {
            return write!(self.f, "%{number}");
        }
        let dag = self.function.dag();
        let mut following = ")";
        for operand in dag.operands(node).rev() {
            stack.push(Pending::Text(following));
            stack.push(Pending::Node(operand));
            following = ", ";
        }

        let op = dag.op(node);
        let payload = dag.payload(node);
        match (op.kind(), op.result_type()) {
            (Kind::Const, Some(ty)) => match Number::from_bits(ty, payload) {
                // A bare `nan` would lose the bits, and the module would come back changed.
                number if number.is_nan() => write!(self.f, "nan:{payload:#x}"),
                number => write!(self.f, "{number}"),
            },
            (Kind::Get, _) => write!(self.f, "{}", variable_name(Variable::unpack(payload))),
            (Kind::Symbol, _) => {
                let address = symbol_offset(self.module, SymbolOffset::unpack(payload));
                write!(self.f, "{}({address})", op.name())
            }
            (Kind::Slot, _) => {
                let SlotOffset { slot, offset } = SlotOffset::unpack(payload);
                write!(self.f, "{}({})", op.name(), with_offset(slot_name(slot), offset))
            }
            (Kind::Load(_), _) => match Access::unpack(payload) {
                Access::Plain => write!(self.f, "{}(", op.name()),
                Access::Volatile => write!(self.f, "{}(volatile, ", op.name()),
                Access::Trapping => write!(self.f, "{}(trapping, ", op.name()),
            },
            _ => write!(self.f, "{}(", op.name()),
        }
    }
}
