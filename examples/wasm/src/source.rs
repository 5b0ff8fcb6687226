//! Reads a valid module's sections, and refuses those that need more than this compiler has.

use crate::{Error, Type, Value};
use burg::ir;
use std::collections::BTreeMap;
use wasmparser::{
    ConstExpr, DataKind, Element, ElementItems, ElementKind, ExternalKind, FuncType, FunctionBody,
    GlobalType, KnownCustom, MemoryType, Name, Operator, Parser, Payload, RefType, TableInit,
    TableType, TypeRef,
};

pub(crate) const PAGE_BYTES: u32 = 1 << 16;
pub(crate) const MAX_PAGES: u32 = 1 << 13;
const MAX_TABLE_ENTRIES: u64 = 1 << 20;

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Signature {
    pub(crate) parameters: Vec<Type>,
    pub(crate) results: Vec<Type>,
}

impl Signature {
    fn new(ty: &FuncType) -> Result<Self, Error> {
        let types = |types: &[_]| types.iter().map(|&ty| Type::new(ty)).collect::<Result<_, _>>();
        Ok(Self { parameters: types(ty.params())?, results: types(ty.results())? })
    }

    /// In the IR, a function returns only its first result. It leaves the others in a buffer.
    pub(crate) fn lowered(&self) -> ir::Signature {
        let types =
            |types: &[Type], most| Vec::from_iter(types.iter().take(most).map(|ty| ty.ir()));
        ir::Signature::new(types(&self.parameters, usize::MAX), types(&self.results, 1))
    }
}

/// The size of a memory in pages, or of a table in entries.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Limits {
    pub(crate) initial: u32,
    pub(crate) maximum: Option<u64>,
}

/// A constant expression.
#[derive(Clone, Copy)]
pub(crate) enum Constant {
    Value(Value),
    /// The value of this imported global.
    Global(u32),
}

#[derive(Clone, Copy)]
pub(crate) struct GlobalKind {
    pub(crate) ty: Type,
    pub(crate) is_mutable: bool,
}

pub(crate) struct Import<'a> {
    pub(crate) module: &'a str,
    pub(crate) name: &'a str,
    pub(crate) kind: ImportKind,
}

#[derive(Clone, Copy)]
pub(crate) enum ImportKind {
    /// A function of the type with this index.
    Function(u32),
    Global(GlobalKind),
    Memory(Limits),
    Table(Limits),
}

/// A data segment or an element segment.
pub(crate) struct Segment<T> {
    /// Where it goes at the start, unless it is passive.
    pub(crate) start: Option<Constant>,
    pub(crate) contents: T,
}

#[derive(Default)]
pub(crate) struct Source<'a> {
    pub(crate) types: Vec<Signature>,
    pub(crate) imports: Vec<Import<'a>>,
    /// Each function's type. The imported ones come first.
    pub(crate) functions: Vec<u32>,
    pub(crate) bodies: Vec<FunctionBody<'a>>,
    pub(crate) names: BTreeMap<u32, &'a str>,
    pub(crate) exports: Vec<wasmparser::Export<'a>>,
    pub(crate) start: Option<u32>,
    /// What the module defines itself.
    pub(crate) globals: Vec<(GlobalKind, Constant)>,
    pub(crate) memory: Option<Limits>,
    pub(crate) table: Option<Limits>,
    pub(crate) data: Vec<Segment<&'a [u8]>>,
    /// Each entry is a function, or nothing.
    pub(crate) elements: Vec<Segment<Vec<Option<u32>>>>,
    /// Whether it has a data count section, without which no code may name a data segment.
    pub(crate) counts_data: bool,
    has_memory: bool,
    has_table: bool,
}

fn require(condition: bool, feature: &str) -> Result<(), Error> {
    if condition { Ok(()) } else { Err(Error::unsupported(feature)) }
}

impl<'a> Source<'a> {
    pub(crate) fn read(binary: &'a [u8]) -> Result<Self, Error> {
        let mut source = Self::default();
        Parser::new(0).parse_all(binary).try_for_each(|payload| source.section(payload?))?;
        Ok(source)
    }

    pub(crate) fn type_of(&self, function: u32) -> &Signature {
        &self.types[self.functions[function as usize] as usize]
    }

    /// The index of the first function that has a body.
    pub(crate) fn first_defined(&self) -> u32 {
        (self.functions.len() - self.bodies.len()) as u32
    }

    pub(crate) fn body(&self, function: u32) -> &FunctionBody<'a> {
        &self.bodies[(function - self.first_defined()) as usize]
    }

    /// The function that is exported by this name.
    pub(crate) fn exported_function(&self, name: &str) -> Option<u32> {
        self.exports
            .iter()
            .find(|export| export.name == name && export.kind == ExternalKind::Func)
            .map(|export| export.index)
    }

    fn section(&mut self, payload: Payload<'a>) -> Result<(), Error> {
        match payload {
            Payload::TypeSection(types) => {
                for ty in types.into_iter_err_on_gc_types() {
                    self.types.push(Signature::new(
                        &ty.map_err(|_| Error::unsupported("a garbage-collected type"))?,
                    )?);
                }
            }
            Payload::ImportSection(imports) => {
                imports.into_imports().try_for_each(|import| self.import(import?))?
            }
            Payload::FunctionSection(types) => {
                self.functions.extend(types.into_iter().collect::<Result<Vec<_>, _>>()?)
            }
            Payload::TableSection(tables) => {
                for table in tables {
                    let wasmparser::Table { ty, init } = table?;
                    require(matches!(init, TableInit::RefNull), "a table's initial value")?;
                    self.table = Some(self.table_limits(ty)?);
                }
            }
            Payload::MemorySection(memories) => {
                for memory in memories {
                    self.memory = Some(self.memory_limits(memory?)?);
                }
            }
            Payload::GlobalSection(globals) => {
                for global in globals {
                    let wasmparser::Global { ty, init_expr } = global?;
                    self.globals.push((global_kind(ty)?, constant(&init_expr)?));
                }
            }
            Payload::ExportSection(exports) => {
                self.exports = exports.into_iter().collect::<Result<_, _>>()?
            }
            Payload::StartSection { func, .. } => self.start = Some(func),
            Payload::ElementSection(elements) => {
                elements.into_iter().try_for_each(|element| self.element(element?))?
            }
            Payload::DataCountSection { .. } => self.counts_data = true,
            Payload::DataSection(segments) => {
                for segment in segments {
                    let wasmparser::Data { kind, data, .. } = segment?;
                    let start = match kind {
                        DataKind::Active { offset_expr, .. } => Some(constant(&offset_expr)?),
                        DataKind::Passive => None,
                    };
                    self.data.push(Segment { start, contents: data });
                }
            }
            Payload::CodeSectionEntry(body) => self.bodies.push(body),
            Payload::TagSection(_) => return Err(Error::unsupported("an exception tag")),
            Payload::CustomSection(section) => {
                // A malformed custom section does not make a module invalid.
                let KnownCustom::Name(names) = section.as_known() else { return Ok(()) };
                for names in names.map_while(Result::ok) {
                    let Name::Function(names) = names else { continue };
                    let names = names.into_iter().map_while(Result::ok);
                    self.names.extend(names.map(|naming| (naming.index, naming.name)));
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn import(&mut self, import: wasmparser::Import<'a>) -> Result<(), Error> {
        let kind = match import.ty {
            TypeRef::Func(ty) => {
                self.functions.push(ty);
                ImportKind::Function(ty)
            }
            TypeRef::Global(ty) => ImportKind::Global(global_kind(ty)?),
            TypeRef::Memory(ty) => ImportKind::Memory(self.memory_limits(ty)?),
            TypeRef::Table(ty) => ImportKind::Table(self.table_limits(ty)?),
            _ => {
                return Err(Error::unsupported("an import of this kind")
                    .at(format!("{:?} from {:?}", import.name, import.module)));
            }
        };
        self.imports.push(Import { module: import.module, name: import.name, kind });
        Ok(())
    }

    fn memory_limits(&mut self, memory: MemoryType) -> Result<Limits, Error> {
        require(!std::mem::replace(&mut self.has_memory, true), "a second memory")?;
        require(!memory.memory64, "a 64-bit memory")?;
        require(!memory.shared, "a shared memory")?;
        require(memory.page_size_log2.is_none(), "a custom page size")?;
        require(memory.initial <= MAX_PAGES.into(), "a memory of over 8,192 pages")?;
        Ok(Limits { initial: memory.initial as u32, maximum: memory.maximum })
    }

    fn table_limits(&mut self, table: TableType) -> Result<Limits, Error> {
        require(!std::mem::replace(&mut self.has_table, true), "a second table")?;
        require(
            table.element_type == RefType::FUNCREF && !table.table64,
            "a table that is not of `funcref`, or is 64-bit,",
        )?;
        require(table.initial <= MAX_TABLE_ENTRIES, "a table of over 1,048,576 entries")?;
        Ok(Limits { initial: table.initial as u32, maximum: table.maximum })
    }

    /// Only the operators on tables could read a segment that is not active, and those are refused.
    fn element(&mut self, element: Element<'a>) -> Result<(), Error> {
        let ElementKind::Active { offset_expr, .. } = element.kind else { return Ok(()) };
        let contents = match element.items {
            ElementItems::Functions(functions) => {
                functions.into_iter().map(|index| Ok(Some(index?))).collect()
            }
            ElementItems::Expressions(_, expressions) => {
                expressions.into_iter().map(|it| reference(&it?)).collect::<Result<_, Error>>()
            }
        };
        self.elements.push(Segment { start: Some(constant(&offset_expr)?), contents: contents? });
        Ok(())
    }
}

fn global_kind(global: GlobalType) -> Result<GlobalKind, Error> {
    Ok(GlobalKind { ty: Type::new(global.content_type)?, is_mutable: global.mutable })
}

/// The value that an operator pushes, if it is a constant.
pub(crate) fn pushed_constant(operator: &Operator<'_>) -> Option<Value> {
    match *operator {
        Operator::I32Const { value } => Some(Value::I32(value)),
        Operator::I64Const { value } => Some(Value::I64(value)),
        Operator::F32Const { value } => Some(Value::F32(value.into())),
        Operator::F64Const { value } => Some(Value::F64(value.into())),
        _ => None,
    }
}

fn constant(expression: &ConstExpr<'_>) -> Result<Constant, Error> {
    let mut operators = expression.get_operators_reader();
    match (operators.read()?, operators.read()?) {
        (Operator::GlobalGet { global_index }, Operator::End) => Ok(Constant::Global(global_index)),
        (first, Operator::End) if let Some(value) = pushed_constant(&first) => {
            Ok(Constant::Value(value))
        }
        _ => Err(Error::unsupported("an extended constant expression")),
    }
}

fn reference(expression: &ConstExpr<'_>) -> Result<Option<u32>, Error> {
    match expression.get_operators_reader().read()? {
        Operator::RefFunc { function_index } => Ok(Some(function_index)),
        Operator::RefNull { .. } => Ok(None),
        _ => Err(Error::unsupported("an element that is not a plain reference")),
    }
}
