//! Prints a module so that parsing gives an equal one.

use super::VERSION;
use super::lexer::is_name;
use crate::ir::function::List;
use crate::ir::kinds::Kind;
use crate::ir::{
    Access, Data, Datum, Definition, Function, Module, Number, SlotOffset, Symbol, SymbolOffset,
    Targets, Type,
};
use crate::{Graph, NodeId, Operator, Payload};
use alloc::vec;
use alloc::vec::Vec;
use core::fmt::{self, Display, Formatter, Write, from_fn};

impl Display for Module {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        writeln!(f, "burg_ir {VERSION}")?;
        for symbol in self.symbols() {
            f.write_str(if self.is_private(symbol) { "\nprivate " } else { "\n" })?;
            let name = name(self, symbol);
            match self.definition(symbol) {
                Definition::ExternalFunction(signature) => {
                    writeln!(f, "extern function {name}{signature}")?;
                }
                Definition::ExternalData(memory) => {
                    writeln!(f, "extern data {name}: {}", memory.unit_name())?;
                }
                Definition::Data(contents) => {
                    write!(f, "data {name}")?;
                    data(f, self, contents)?;
                }
                Definition::Function(function) => {
                    write!(f, "function {name}")?;
                    let names = vec![None; function.dag().node_count()];
                    Printer { f, module: self, function, names }.function()?;
                }
            }
        }
        Ok(())
    }
}

fn name(module: &Module, symbol: Symbol) -> impl Display {
    let name = module.name(symbol);
    from_fn(move |f| if is_name(name) { f.write_str(name) } else { string(f, name.as_bytes()) })
}

fn string(f: &mut Formatter<'_>, bytes: &[u8]) -> fmt::Result {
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

fn offset(offset: i32) -> impl Display {
    from_fn(move |f| if offset == 0 { Ok(()) } else { write!(f, ", {offset}") })
}

fn numbered(prefix: char, number: impl Display) -> impl Display {
    from_fn(move |f| write!(f, "{prefix}{number}"))
}

fn data(f: &mut Formatter<'_>, module: &Module, data: &Data) -> fmt::Result {
    writeln!(f, ": {} align {} {{", data.memory.unit_name(), data.align)?;
    for datum in &data.contents {
        f.write_str("    ")?;
        match datum {
            Datum::Bytes(bytes) => string(f, bytes),
            Datum::Words(words) => write!(f, "words {}", List(words.iter())),
            Datum::Zeros(count) => write!(f, "zeros {count}"),
            Datum::Address(to) => {
                write!(f, "address {}{}", name(module, to.symbol), offset(to.offset))
            }
        }?;
        writeln!(f)?;
    }
    writeln!(f, "}}")
}

struct Printer<'a, 'f> {
    f: &'a mut Formatter<'f>,
    module: &'a Module,
    function: &'a Function,
    /// The number of each shared node that has been printed.
    names: Vec<Option<u32>>,
}

impl Printer<'_, '_> {
    fn function(&mut self) -> fmt::Result {
        self.declarations()?;
        let (function, dag) = (self.function, self.function.dag());
        let mut users = vec![0u8; dag.node_count()];
        for operand in dag.nodes().flat_map(|node| dag.operands(node)) {
            users[operand.index()] = users[operand.index()].saturating_add(1);
        }
        let (mut arguments, mut named) = (Vec::new(), 0);
        for block in function.blocks() {
            writeln!(self.f, "b{}:", block.0)?;
            for node in
                (function.first_node(block) as u32..=function.terminator(block).0).map(NodeId)
            {
                let (index, op) = (node.index(), dag.op(node));
                if op.kind() == Kind::Arg {
                    arguments.push(dag.operand(node, 0));
                } else if op.result_type().is_none() {
                    self.statement(node, &arguments)?;
                    arguments.clear();
                } else if users[index] > 1 && op.arity() > 0 {
                    write!(self.f, "    %{named} = ")?;
                    self.expression(node)?;
                    writeln!(self.f)?;
                    self.names[index] = Some(named);
                    named += 1;
                }
            }
        }
        writeln!(self.f, "}}")
    }

    fn declarations(&mut self) -> fmt::Result {
        let signature = self.function.signature();
        let variables = self.function.variables().iter().enumerate();
        let variables = variables.map(|(at, ty)| from_fn(move |f| write!(f, "v{at}: {ty}")));
        write!(self.f, "({})", List(variables.clone().take(signature.parameters.len())))?;
        if !signature.results.is_empty() {
            write!(self.f, " -> {}", List(signature.results.iter()))?;
        }
        writeln!(self.f, " {{")?;
        for variable in variables.skip(signature.parameters.len()) {
            writeln!(self.f, "    var {variable}")?;
        }
        for (at, slot) in self.function.slots().iter().enumerate() {
            let units = slot.memory.unit_name();
            writeln!(self.f, "    slot s{at}: {} {units} align {}", slot.size, slot.align)?;
        }
        Ok(())
    }

    fn statement(&mut self, node: NodeId, arguments: &[NodeId]) -> fmt::Result {
        let (function, dag) = (self.function, self.function.dag());
        let (op, payload) = (dag.op(node), dag.payload(node));
        let call = (op.kind() == Kind::Call).then(|| function.call(Payload::unpack(payload)));
        write!(self.f, "    {}(", op.name())?;
        match (op.kind(), call.and_then(|call| call.callee)) {
            (Kind::Set, _) => write!(self.f, "v{payload}, ")?,
            (Kind::Jump, _) => write!(self.f, "b{payload}")?,
            (_, Some(callee)) => write!(self.f, "{}", name(self.module, callee))?,
            _ => {}
        }
        for (position, operand) in dag.operands(node).enumerate() {
            self.f.write_str(if position == 0 { "" } else { ", " })?;
            self.expression(operand)?;
        }
        for &argument in arguments {
            // An indirect call's signature comes from its arguments, so they must show their types.
            let op = dag.op(argument);
            let spelt = op.kind() == Kind::Const && op.result_type() != Some(Type::I32);
            self.f.write_str(", ")?;
            if spelt {
                write!(self.f, "{}(", op.name())?;
            }
            self.expression(argument)?;
            self.f.write_str(if spelt { ")" } else { "" })?;
        }
        self.f.write_char(')')?;
        match (op.kind(), call) {
            (Kind::Branch, _) => {
                let Targets { then, otherwise } = Targets::unpack(payload);
                write!(self.f, " -> b{} else b{}", then.0, otherwise.0)?;
            }
            (Kind::Switch, _) => {
                let cases = function.cases(Payload::unpack(payload));
                let blocks = List(cases.blocks.iter().map(|block| numbered('b', block.0)));
                write!(self.f, " -> {blocks} else b{}", cases.default.0)?;
            }
            (_, Some(call)) if !call.results.is_empty() => {
                write!(self.f, " -> {}", List(call.results.iter().map(|v| numbered('v', v.0))))?;
            }
            _ => {}
        }
        writeln!(self.f)
    }

    fn expression(&mut self, root: NodeId) -> fmt::Result {
        enum Step {
            Node(NodeId),
            Text(&'static str),
        }
        let (dag, mut steps) = (self.function.dag(), vec![Step::Node(root)]);
        while let Some(step) = steps.pop() {
            match step {
                Step::Text(text) => self.f.write_str(text)?,
                Step::Node(node) if self.opening(node)? => {
                    for (position, operand) in dag.operands(node).rev().enumerate() {
                        steps.push(Step::Text(if position == 0 { ")" } else { ", " }));
                        steps.push(Step::Node(operand));
                    }
                }
                Step::Node(_) => {}
            }
        }
        Ok(())
    }

    /// Prints what comes before the node's operands, and says whether they are to follow.
    fn opening(&mut self, node: NodeId) -> Result<bool, fmt::Error> {
        if let Some(number) = self.names[node.index()] {
            return write!(self.f, "%{number}").map(|()| false);
        }
        let (op, payload) = (self.function.dag().op(node), self.function.dag().payload(node));
        match (op.kind(), op.result_type()) {
            (Kind::Const, Some(ty)) => match Number::from_bits(ty, payload) {
                nan if nan == f32::NAN.into() || nan == f64::NAN.into() => {
                    write!(self.f, "nan:{payload:#x}")
                }
                number => write!(self.f, "{number}"),
            },
            (Kind::Get, _) => write!(self.f, "v{payload}"),
            (Kind::Symbol, _) => {
                let to = SymbolOffset::unpack(payload);
                write!(
                    self.f,
                    "{}({}{})",
                    op.name(),
                    name(self.module, to.symbol),
                    offset(to.offset)
                )
            }
            (Kind::Slot, _) => {
                let to = SlotOffset::unpack(payload);
                write!(self.f, "{}(s{}{})", op.name(), to.slot.0, offset(to.offset))
            }
            (Kind::Load, _) if Access::unpack(payload) == Access::Volatile => {
                write!(self.f, "{}(volatile, ", op.name())
            }
            _ => write!(self.f, "{}(", op.name()),
        }?;
        Ok(op.arity() > 0)
    }
}
