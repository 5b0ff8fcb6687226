//! The functions of `runtime/functions.wat`, what they ask of the machine, and the names of operators.

use crate::Error;
use crate::address::Words;
use crate::function::{Code, Translator, translate};
use crate::instance::{Instance, access};
use crate::source::{Signature, Source};
use crate::stack::Held;
use burg::ir::{self, Datum, Memory, Module, Op, Symbol, Type};
use std::sync::LazyLock;
use wasmparser::Operator;

static BINARY: LazyLock<Vec<u8>> = LazyLock::new(|| {
    wat::parse_str(include_str!("runtime/functions.wat")).expect("it is well-formed")
});
pub(crate) static SOURCE: LazyLock<Source<'static>> =
    LazyLock::new(|| Source::read(&BINARY).expect("it uses only what is supported"));

/// The functions that are needed and not yet translated, each with its index.
#[derive(Default)]
pub(crate) struct Runtime(Vec<(Symbol, u32)>);

impl Runtime {
    /// The function of this name, if there is one.
    pub(crate) fn function(
        &mut self,
        name: &str,
        instance: &Instance<'_>,
        module: &mut Module,
    ) -> Result<Option<(Symbol, &'static Signature)>, Error> {
        let Some(index) = SOURCE.exported_function(name) else { return Ok(None) };
        let (name, signature) =
            (instance.private_name(&format!("runtime.{name}")), SOURCE.type_of(index));
        if let Some(symbol) = module.symbol(&name) {
            return Ok(Some((symbol, signature)));
        }
        let symbol = module.declare_function(&name, signature.lowered())?;
        module.make_private(symbol);
        self.0.push((symbol, index));
        Ok(Some((symbol, signature)))
    }

    /// Translates the functions that are needed, and those that they need.
    pub(crate) fn define(
        &mut self,
        instance: &Instance<'_>,
        module: &mut Module,
    ) -> Result<(), Error> {
        while let Some((symbol, index)) = self.0.pop() {
            translate(Code::Runtime, index, module.define_function(symbol), instance, self)?;
        }
        Ok(())
    }
}

/// Declares a function that the linker must find, unless it has been declared.
pub(crate) fn c_function(
    module: &mut Module,
    name: &str,
    signature: ir::Signature,
) -> Result<Symbol, Error> {
    match module.symbol(name) {
        Some(symbol) if module.definition(symbol).signature() == Some(&signature) => Ok(symbol),
        _ => Ok(module.declare_function(name, signature)?),
    }
}

/// Zeroed bytes that all instances share, which are defined when they are first asked for.
fn buffer(module: &mut Module, name: &str, size: u32) -> Result<Symbol, Error> {
    if let Some(symbol) = module.symbol(name) {
        return Ok(symbol);
    }
    let symbol = module.declare_data(name, Memory::Bytes)?;
    module.define_data(symbol, 8, [Datum::Zeros(size)])?;
    module.make_private(symbol);
    Ok(symbol)
}

/// Where a function leaves its results after the first. A valid one has at most 1,000.
pub(crate) fn results_buffer(module: &mut Module) -> Result<Symbol, Error> {
    buffer(module, "runtime.results", 8 * 1000)
}

pub(crate) fn arguments_record(module: &mut Module) -> Result<Symbol, Error> {
    buffer(module, "runtime.arguments", 16)
}

impl Translator<'_> {
    /// Calls a function of the run-time system with the operands on the stack.
    pub(crate) fn call_runtime(&mut self, name: &str) -> Result<(), Error> {
        let found = self.runtime.function(name, self.instance, self.b.module_mut())?;
        let (symbol, signature) = found.ok_or_else(|| Error::unsupported(format!("`{name}`")))?;
        self.call_symbol(symbol, signature)
    }

    /// A call within the run-time system.
    pub(crate) fn call_within_runtime(&mut self, index: u32) -> Result<(), Error> {
        match SOURCE.imports.get(index as usize) {
            Some(import) if import.module == "c" => self.call_c(import.name, SOURCE.type_of(index)),
            Some(import) => self.host(import.name),
            None => self.call_runtime(
                SOURCE
                    .exports
                    .iter()
                    .find(|export| export.index == index)
                    .expect("each is exported")
                    .name,
            ),
        }
    }

    fn call_c(&mut self, name: &str, signature: &Signature) -> Result<(), Error> {
        let words = Words(self.instance.address_type());
        let in_c = |ty: &crate::Type| if ty.ir() == Type::I64 { words.0 } else { ty.ir() };
        let results = Vec::from_iter(signature.results.iter().map(in_c));
        let declared = ir::Signature::new(
            Vec::from_iter(signature.parameters.iter().map(in_c)),
            results.clone(),
        );
        let symbol = c_function(self.b.module_mut(), name, declared)?;
        let arguments = self.pop_many(signature.parameters.len());
        let narrowed = |value| {
            if self.b.type_of(value) == Some(Type::I64) {
                words.of_i64(&self.b, value)
            } else {
                value
            }
        };
        let variables = Vec::from_iter(results.into_iter().map(|ty| self.b.variable(ty)));
        self.b.call(symbol, &Vec::from_iter(arguments.into_iter().map(narrowed)), &variables);
        for (variable, ty) in variables.into_iter().zip(&signature.results) {
            let result = self.b.get(variable);
            self.push(if ty.ir() == Type::I64 { words.to_i64(&self.b, result) } else { result });
        }
        Ok(())
    }

    /// One of the operations that `functions.wat` imports from the host.
    fn host(&mut self, name: &str) -> Result<(), Error> {
        let words = Words(self.instance.address_type());
        if let "buffer" | "arguments" = name {
            let module = self.b.module_mut();
            let symbol = if name == "buffer" {
                buffer(module, "runtime.buffer", 4096)
            } else {
                arguments_record(module)
            }?;
            self.push(words.to_i64(&self.b, self.b.symbol_address(symbol, 0)));
            return Ok(());
        }
        let stored = (name == "set_byte").then(|| self.pop());
        let (index, array, b) = (self.pop(), self.pop(), &self.b);
        let step = if name == "word" { self.instance.word_bytes() } else { 1 };
        let address =
            words.index(b, words.of_i64(b, array), b.binary(Op::Mul, index, b.constant(step)));
        match stored {
            Some(byte) => b.store(Op::Store8, address, byte),
            None if name == "word" => {
                self.stack.push(Held::Value(words.to_i64(b, b.load(access(words.0).0, address))))
            }
            None => self.stack.push(Held::Value(b.load(Op::Load8U, address))),
        }
        Ok(())
    }
}

/// An operator's name in the text format, such as `i64.div_u` for `I64DivU`.
pub(crate) fn name(operator: &Operator<'_>) -> String {
    const GROUPS: [&str; 8] =
        ["memory", "table", "ref", "data", "elem", "struct", "array", "atomic"];
    let mut name = String::new();
    for letter in format!("{operator:?}").chars().take_while(char::is_ascii_alphanumeric) {
        if letter.is_ascii_uppercase() && !name.is_empty() {
            let is_type = name.ends_with(|c: char| c.is_ascii_digit()) && !name.contains('.');
            let is_group = GROUPS.contains(&&*name) || name.ends_with(".atomic");
            name.push(if is_type || is_group { '.' } else { '_' });
        }
        name.push(letter.to_ascii_lowercase());
    }
    name
}
