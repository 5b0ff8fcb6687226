//! A whole module: its symbols, and the order of the work.

use crate::function::translate;
use crate::instance::{Instance, read_global};
use crate::runtime::Runtime;
use crate::source::{Signature, Source};
use crate::{Alignment, Error, Type};
use burg::ir::{Module, Symbol};
use std::collections::BTreeMap;
use std::fmt::Write;
use wasmparser::{Parser, Validator, WasmFeatures};

/// A WebAssembly module, translated.
#[derive(Clone, Debug)]
pub struct Program {
    module: Module,
    exports: BTreeMap<String, Export>,
}

/// An exported function, or a function that returns the value of an exported global.
#[derive(Clone, Debug)]
pub struct Export {
    symbol: String,
    signature: Signature,
}

impl Export {
    fn new(name: &str, signature: Signature) -> Self {
        Self { symbol: format!("wasm_{}", escaped(name)), signature }
    }

    /// Its name in the IR and for the linker: `wasm_`, then the export's name, in which each byte
    /// but a letter, a digit and `_` is written as `$` and two hexadecimal digits.
    pub fn symbol(&self) -> &str {
        &self.symbol
    }

    /// The types of its parameters.
    pub fn parameters(&self) -> &[Type] {
        &self.signature.parameters
    }
}

impl Program {
    /// The function to call once, before any export. It fills memory and globals, and runs the
    /// start function.
    pub const INITIALIZE: &str = "initialize_wasm";

    /// Validates and translates a module in the binary or the text format.
    pub fn new(input: &[u8], alignment: Alignment) -> Result<Self, Error> {
        let text = input.strip_prefix("\u{feff}".as_bytes()).filter(|it| !it.starts_with(b"\0asm"));
        let binary = wat::parse_bytes(text.unwrap_or(input))?;
        let validate = |features| Validator::new_with_features(features).validate_all(&binary);
        let Err(beyond) = validate(WasmFeatures::WASM1) else {
            return Self::from_valid(&binary, alignment);
        };
        if Parser::is_component(&binary) {
            return Err(Error::unsupported("a component"));
        }
        // If it is valid in a later version, translating it finds the name of what it uses.
        validate(WasmFeatures::all())?;
        Self::from_valid(&binary, alignment)?;
        Err(Error::Invalid(format!("this is not WebAssembly 1.0: {beyond}")))
    }

    fn from_valid(binary: &[u8], alignment: Alignment) -> Result<Self, Error> {
        let source = Source::read(binary)?;
        let (mut module, mut runtime) = (Module::new(), Runtime::default());
        let (functions, mut exports) = declare_functions(&source, &mut module)?;
        let instance = Instance::define(&source, functions, alignment, &mut module)?;
        for (index, &symbol) in (0..).zip(&instance.functions) {
            translate(&source, index, module.define_function(symbol), &instance, &mut runtime)?;
        }
        for &(name, index) in &source.exported_globals {
            let result = Some(source.globals[index as usize].initial.ty());
            let export = Export::new(name, Signature { parameters: Vec::new(), result });
            let symbol = module.declare_function(&export.symbol, export.signature.lowered())?;
            let b = module.define_function(symbol);
            let value = read_global(&b, instance.address(&b, 0), &source, index);
            b.ret(&value.iter().collect::<Vec<_>>());
            b.finish()?;
            exports.insert(name.into(), export);
        }
        runtime.define(&instance, &mut module)?;
        Ok(Self { module, exports })
    }

    /// The IR.
    pub fn module(&self) -> &Module {
        &self.module
    }

    /// The export of this name.
    pub fn export(&self, name: &str) -> Result<&Export, Error> {
        self.exports.get(name).ok_or_else(|| {
            let known: Vec<_> = self.exports.keys().take(20).collect();
            Error::Invalid(format!("no function is exported as {name:?}; there are {known:?}"))
        })
    }
}

fn declare_functions(
    source: &Source<'_>,
    module: &mut Module,
) -> Result<(Vec<Symbol>, BTreeMap<String, Export>), Error> {
    let (mut public, mut exports) = (vec![None; source.functions.len()], BTreeMap::new());
    for &(name, index) in &source.exports {
        let export = Export::new(name, source.type_of(index).0.clone());
        let symbol = module.declare_function(&export.symbol, export.signature.lowered())?;
        match public[index as usize] {
            Some(first) => forward(symbol, first, &export.signature, module)?,
            None => public[index as usize] = Some(symbol),
        }
        exports.insert(name.into(), export);
    }
    let functions = (0..).zip(public).map(|(index, public)| {
        let Some(symbol) = public else {
            let name = escaped(source.names.get(&index).unwrap_or(&""));
            let signature = source.type_of(index).0.lowered();
            let symbol = module.declare_function(&format!("f{index}_{name}"), signature)?;
            module.make_private(symbol);
            return Ok(symbol);
        };
        Ok(symbol)
    });
    Ok((functions.collect::<Result<_, Error>>()?, exports))
}

/// Defines a function's second name.
fn forward(from: Symbol, to: Symbol, ty: &Signature, module: &mut Module) -> Result<(), Error> {
    let (b, ty) = (module.define_function(from), ty.lowered());
    let arguments: Vec<_> = (0..ty.parameters.len()).map(|at| b.get(b.parameter(at))).collect();
    let results: Vec<_> = ty.results.iter().map(|&ty| b.variable(ty)).collect();
    b.call(to, &arguments, &results);
    b.ret(&results.iter().map(|&result| b.get(result)).collect::<Vec<_>>());
    Ok(b.finish()?)
}

fn escaped(name: &str) -> String {
    name.bytes().fold(String::new(), |mut text, byte| {
        match byte.is_ascii_alphanumeric() || byte == b'_' {
            true => text.push(byte.into()),
            false => write!(text, "${byte:02x}").expect("a string takes any text"),
        }
        text
    })
}
