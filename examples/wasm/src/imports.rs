//! Binds a module's imports: to WASI, to the instances before it, or to functions that the linker finds.

use crate::exports::{Item, escaped};
use crate::initialize::Own;
use crate::instance::{Global, Instance};
use crate::runtime::{Runtime, c_function};
use crate::source::{Import, ImportKind, Limits, Signature, Source};
use crate::{Error, Type};
use burg::ir::{Module, Symbol};
use std::collections::BTreeMap;

const WASI: &str = "wasi_snapshot_preview1";
/// WASI's error for a function that the system lacks.
const NOT_IMPLEMENTED: i32 = 52;

/// What each earlier instance exports, by its name.
pub(crate) type Providers = BTreeMap<String, BTreeMap<String, Item>>;

pub(crate) struct Binder<'a, 's> {
    pub(crate) providers: &'a Providers,
    pub(crate) instance: &'a mut Instance<'s>,
    pub(crate) runtime: &'a mut Runtime,
    pub(crate) module: &'a mut Module,
    /// The imports that are left to the linker, as messages name them.
    pub(crate) unbound: &'a mut Vec<String>,
}

impl Binder<'_, '_> {
    /// A memory or a table that no instance provides is made as if the module had defined it.
    pub(crate) fn bind_all(&mut self, source: &Source<'_>) -> Result<Own, Error> {
        let mut own = Own { memory: source.memory, table: source.table };
        for import in &source.imports {
            let place = format!("the import {:?} from {:?}", import.name, import.module);
            let outcome = match (self.providers.get(import.module), import.kind) {
                (Some(items), _) => self.bind(source, import, items.get(import.name)),
                (None, ImportKind::Function(ty)) => {
                    self.function(import, &source.types[ty as usize], &place)
                }
                (None, ImportKind::Memory(limits)) => {
                    own.memory = Some(limits);
                    continue;
                }
                (None, ImportKind::Table(limits)) => {
                    own.table = Some(limits);
                    continue;
                }
                (None, ImportKind::Global(_)) => {
                    Err(Error::unsupported("a global that no module provides"))
                }
            };
            outcome.map_err(|error| error.at(place))?;
        }
        Ok(own)
    }

    fn bind(
        &mut self,
        source: &Source<'_>,
        import: &Import<'_>,
        item: Option<&Item>,
    ) -> Result<(), Error> {
        let instance = &mut *self.instance;
        match (import.kind, item) {
            (_, None) => return Err(Error::Invalid("that module exports no such name".into())),
            (ImportKind::Function(ty), Some(Item::Function(symbol, signature)))
                if *signature == source.types[ty as usize] =>
            {
                instance.functions.push(*symbol);
            }
            (ImportKind::Global(kind), Some(&Item::Global(global)))
                if kind.ty == global.initial().ty()
                    && kind.is_mutable == matches!(global, Global::Mutable { .. }) =>
            {
                instance.globals.push(global);
            }
            (ImportKind::Memory(wanted), Some(&Item::Memory(memory)))
                if meets(memory.limits, wanted) =>
            {
                instance.memory = Some(memory)
            }
            (ImportKind::Table(wanted), Some(&Item::Table(table)))
                if meets(table.limits, wanted) =>
            {
                instance.table = Some(table)
            }
            _ => return Err(Error::Invalid("that module exports it with another type".into())),
        }
        Ok(())
    }

    fn function(
        &mut self,
        import: &Import<'_>,
        signature: &Signature,
        place: &str,
    ) -> Result<(), Error> {
        let symbol = if import.module == WASI {
            self.wasi(import.name, signature)?
        } else {
            self.unbound.push(place.into());
            c_function(
                self.module,
                &format!("{}_{}", escaped(import.module), escaped(import.name)),
                signature.lowered(),
            )?
        };
        self.instance.functions.push(symbol);
        Ok(())
    }

    fn wasi(&mut self, name: &str, wanted: &Signature) -> Result<Symbol, Error> {
        let wrong_type = || Err(Error::Invalid("WASI has it with another type".into()));
        if !name.contains('.')
            && let Some((symbol, signature)) =
                self.runtime.function(name, self.instance, self.module)?
        {
            return if signature == wanted { Ok(symbol) } else { wrong_type() };
        }
        if wanted.results != [Type::I32] {
            return wrong_type();
        }
        let name = self.instance.private_name(&format!("absent{}", self.instance.functions.len()));
        let symbol = self.module.declare_function(&name, wanted.lowered())?;
        self.module.make_private(symbol);
        let b = self.module.define_function(symbol);
        b.ret(&[b.constant(NOT_IMPLEMENTED)]);
        b.finish()?;
        Ok(symbol)
    }
}

fn meets(given: Limits, wanted: Limits) -> bool {
    given.initial >= wanted.initial
        && wanted.maximum.is_none_or(|most| given.maximum.is_some_and(|given| given <= most))
}
