//! A whole module, and the order of the work.

use crate::exports::{self, Export};
use crate::function::{Code, translate};
use crate::imports::{Binder, Providers};
use crate::instance::{Instance, TypeNumbers, access};
use crate::runtime::{Runtime, arguments_record};
use crate::source::{Signature, Source};
use crate::{Alignment, Error, Machine, initialize};
use burg::ir::{self, Module, Op, Symbol};
use std::collections::BTreeMap;
use wasmparser::{Parser, Validator, WasmFeatures};

/// How to translate a module.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Settings {
    /// The machine that will run it.
    pub machine: Machine,
    /// What may be assumed of its addresses. By default that is nothing.
    pub alignment: Alignment,
    /// What its symbols start with, and the name by which [later modules](Program::beside) import from
    /// it. It must be a plain word, and is `wasm` by default.
    pub name: String,
}

impl Settings {
    pub(crate) const DEFAULT_NAME: &str = "wasm";

    /// The default settings for a machine.
    pub fn new(machine: Machine) -> Self {
        Self { machine, alignment: Alignment::Unknown, name: Self::DEFAULT_NAME.into() }
    }
}

/// A WebAssembly module, translated.
#[derive(Clone, Debug)]
pub struct Program {
    module: Module,
    exports: BTreeMap<String, Export>,
    providers: Providers,
    type_numbers: TypeNumbers,
    unbound_imports: Vec<String>,
}

impl Program {
    /// The function to call once, before any export. It fills memory and globals, and runs the
    /// start function.
    pub const INITIALIZE: &str = "initialize_wasm";

    /// The function of a WASI command that stands for C's `main`. It also calls
    /// [`INITIALIZE`](Self::INITIALIZE).
    pub const MAIN: &str = "main_wasm";

    /// Validates and translates a module in the binary or the text format, for MIPS and SPARC.
    pub fn new(input: &[u8], alignment: Alignment) -> Result<Self, Error> {
        Self::with_settings(input, &Settings { alignment, ..Settings::new(Machine::Mips) })
    }

    /// The same, for any machine.
    pub fn with_settings(input: &[u8], settings: &Settings) -> Result<Self, Error> {
        let (exports, providers, type_numbers, unbound_imports) = Default::default();
        let module = Module::with_layout(settings.machine.layout());
        Self { module, exports, providers, type_numbers, unbound_imports }.beside(input, settings)
    }

    /// Adds another module, which may import from those that the program has. It needs the same
    /// machine and a new name. The program's exports are then that module's. Each module has its own
    /// function to initialize it, and they must be called in order.
    pub fn beside(mut self, input: &[u8], settings: &Settings) -> Result<Self, Error> {
        if settings.machine.layout() != self.module.layout()
            || self.providers.contains_key(&settings.name)
        {
            return Err(Error::Invalid(
                "a further module needs the same machine and a new name".into(),
            ));
        }
        let text = input.strip_prefix("\u{feff}".as_bytes()).filter(|it| !it.starts_with(b"\0asm"));
        let binary = wat::parse_bytes(text.unwrap_or(input))?;
        let validate = |features| Validator::new_with_features(features).validate_all(&binary);
        let Err(beyond) = validate(WasmFeatures::WASM2) else {
            return self.add(&binary, settings).map(|()| self);
        };
        if Parser::is_component(&binary) {
            return Err(Error::unsupported("a component"));
        }
        // If it is valid in a later version, translating it finds the name of what it uses.
        validate(WasmFeatures::all())?;
        self.add(&binary, settings)?;
        Err(Error::Invalid(format!("this is not WebAssembly 2.0: {beyond}")))
    }

    fn add(&mut self, binary: &[u8], settings: &Settings) -> Result<(), Error> {
        let source = &Source::read(binary)?;
        let Self { module, providers, type_numbers, unbound_imports: unbound, .. } = self;
        let (instance, runtime) =
            (&mut Instance::new(source, settings, type_numbers), &mut Runtime::default());
        let own = Binder { providers, instance, runtime, module, unbound }.bind_all(source)?;
        exports::declare_functions(source, instance, module)?;
        instance.define_state(source, own.memory, module)?;
        let initializer = initialize::define(source, instance, own, module)?;
        for index in source.first_defined()..source.functions.len() as u32 {
            let builder = module.define_function(instance.functions[index as usize]);
            translate(Code::Module(source), index, builder, instance, runtime)?;
        }
        runtime.define(instance, module)?;
        if let Some(start) = source
            .exported_function("_start")
            .filter(|&it| *source.type_of(it) == Signature::default())
        {
            define_main(instance, [initializer, instance.functions[start as usize]], module)?;
        }
        let exports = exports::define(source, instance, module)?;
        self.exports = exports.callable;
        self.providers.insert(settings.name.clone(), exports.items);
        Ok(())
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

    /// The imported functions that it leaves to the linker, each as a phrase for a message. The
    /// import `f` from `env` is the symbol `env_f`.
    pub fn unbound_imports(&self) -> &[String] {
        &self.unbound_imports
    }
}

/// Defines the function that keeps `argc` and `argv`, and makes these calls.
fn define_main(
    instance: &Instance<'_>,
    callees: [Symbol; 2],
    module: &mut Module,
) -> Result<(), Error> {
    let (word, record) = (instance.address_type(), arguments_record(module)?);
    let signature = ir::Signature::new([ir::Type::I32, word], [ir::Type::I32]);
    let symbol = module.declare_function(&format!("main_{}", instance.settings.name), signature)?;
    let b = module.define_function(symbol);
    let count = b.get(b.parameter(0));
    let count = if word == ir::Type::I64 { b.unary(Op::I32ToI64, count) } else { count };
    b.store(access(word).1, b.symbol_address(record, 0), count);
    b.store(access(word).1, b.symbol_address(record, instance.word_bytes()), b.get(b.parameter(1)));
    callees.into_iter().for_each(|callee| b.call(callee, &[], &[]));
    b.ret(&[b.constant(0)]);
    Ok(b.finish()?)
}
