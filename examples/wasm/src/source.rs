//! Reads a valid module's sections, and refuses those that go beyond WebAssembly 1.0.

use crate::{Error, Type, Value};
use burg::ir;
use std::collections::{BTreeMap, HashMap};
use std::ops::Range;
use wasmparser::{
    ConstExpr, DataKind, Element, ElementItems, ElementKind, ExternalKind, FuncType, FunctionBody,
    KnownCustom, MemoryType, Name, Operator, Parser, Payload, RefType, TableInit,
};

pub(crate) const PAGE_BYTES: u32 = 1 << 16;
const MAX_PAGES: u64 = 1 << 13;
const MAX_TABLE_ENTRIES: u64 = 1 << 20;

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Signature {
    pub(crate) parameters: Vec<Type>,
    pub(crate) result: Option<Type>,
}

impl Signature {
    fn new(ty: &FuncType) -> Result<Self, Error> {
        if ty.results().len() > 1 {
            return Err(Error::unsupported("a type with several results (multi-value)"));
        }
        let parameters = ty.params().iter().map(|&ty| Type::new(ty)).collect::<Result<_, _>>()?;
        Ok(Self { parameters, result: ty.results().first().map(|&ty| Type::new(ty)).transpose()? })
    }

    pub(crate) fn lowered(&self) -> ir::Signature {
        let parameters = self.parameters.iter().flat_map(|ty| ty.parts()).copied();
        ir::Signature::new(Vec::from_iter(parameters), self.result.map_or(&[][..], Type::parts))
    }
}

pub(crate) struct Global {
    pub(crate) initial: Value,
    pub(crate) is_mutable: bool,
}

#[derive(Default)]
pub(crate) struct Source<'a> {
    /// Each type, and a number from 1 that equal types have in common.
    pub(crate) types: Vec<(Signature, i32)>,
    /// Each function's type, and its body.
    pub(crate) functions: Vec<u32>,
    pub(crate) bodies: Vec<FunctionBody<'a>>,
    pub(crate) names: BTreeMap<u32, &'a str>,
    pub(crate) exports: Vec<(&'a str, u32)>,
    pub(crate) exported_globals: Vec<(&'a str, u32)>,
    pub(crate) start: Option<u32>,
    pub(crate) globals: Vec<Global>,
    /// The memory's pages at the start, and the most that it may grow to.
    pub(crate) pages: Option<Range<u32>>,
    pub(crate) segments: Vec<(u32, &'a [u8])>,
    pub(crate) table_size: Option<u32>,
    /// The function at each position of the table that has one.
    pub(crate) elements: BTreeMap<u32, u32>,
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

    pub(crate) fn type_of(&self, function: u32) -> &(Signature, i32) {
        &self.types[self.functions[function as usize] as usize]
    }

    fn section(&mut self, payload: Payload<'a>) -> Result<(), Error> {
        match payload {
            Payload::TypeSection(types) => {
                let mut numbers = HashMap::new();
                for ty in types.into_iter_err_on_gc_types() {
                    let ty = ty.map_err(|_| Error::unsupported("a garbage-collected type"))?;
                    let (signature, next) = (Signature::new(&ty)?, numbers.len() as i32 + 1);
                    self.types.push((signature.clone(), *numbers.entry(signature).or_insert(next)));
                }
            }
            Payload::ImportSection(imports) => {
                if let Some(import) = imports.into_imports().next().transpose()? {
                    let place = format!("{:?} from {:?}", import.name, import.module);
                    return Err(Error::unsupported("an import").at(place));
                }
            }
            Payload::FunctionSection(types) => {
                self.functions = types.into_iter().collect::<Result<_, _>>()?;
            }
            Payload::TableSection(tables) => {
                for table in tables {
                    let wasmparser::Table { ty, init } = table?;
                    let is_plain = ty.element_type == RefType::FUNCREF && !ty.table64;
                    require(self.table_size.is_none(), "a second table")?;
                    require(is_plain, "a table that is not of `funcref`, or is 64-bit,")?;
                    require(matches!(init, TableInit::RefNull), "a table's initial value")?;
                    require(ty.initial <= MAX_TABLE_ENTRIES, "a table of over 1,048,576 entries")?;
                    self.table_size = Some(ty.initial as u32);
                }
            }
            Payload::MemorySection(memories) => {
                memories.into_iter().try_for_each(|memory| self.memory(memory?))?;
            }
            Payload::GlobalSection(globals) => {
                for global in globals {
                    let wasmparser::Global { ty, init_expr } = global?;
                    Type::new(ty.content_type)?;
                    let initial = constant(&init_expr)?;
                    self.globals.push(Global { initial, is_mutable: ty.mutable });
                }
            }
            Payload::ExportSection(exports) => {
                for export in exports {
                    let wasmparser::Export { name, kind, index } = export?;
                    match kind {
                        ExternalKind::Func => self.exports.push((name, index)),
                        ExternalKind::Global => self.exported_globals.push((name, index)),
                        _ => {}
                    }
                }
            }
            Payload::StartSection { func, .. } => self.start = Some(func),
            Payload::ElementSection(elements) => {
                elements.into_iter().try_for_each(|element| self.element(element?))?;
            }
            Payload::DataSection(segments) => {
                for segment in segments {
                    let wasmparser::Data { kind, data, .. } = segment?;
                    let DataKind::Active { offset_expr, .. } = kind else {
                        return Err(Error::unsupported("a passive data segment"));
                    };
                    let size = self.pages.as_ref().map_or(0, |pages| pages.start * PAGE_BYTES);
                    self.segments.push((place(&offset_expr, data.len(), size, "memory")?, data));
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

    fn memory(&mut self, memory: MemoryType) -> Result<(), Error> {
        require(self.pages.is_none(), "a second memory")?;
        require(!memory.memory64, "a 64-bit memory")?;
        require(!memory.shared, "a shared memory")?;
        require(memory.page_size_log2.is_none(), "a custom page size")?;
        require(memory.initial <= MAX_PAGES, "a memory of over 8,192 pages")?;
        let most = memory.maximum.unwrap_or(MAX_PAGES).min(MAX_PAGES);
        self.pages = Some(memory.initial as u32..most as u32);
        Ok(())
    }

    fn element(&mut self, element: Element<'a>) -> Result<(), Error> {
        let ElementKind::Active { offset_expr, .. } = element.kind else {
            return Err(Error::unsupported("a passive or declared element segment"));
        };
        let ElementItems::Functions(functions) = element.items else {
            return Err(Error::unsupported("an element segment of expressions"));
        };
        let (count, size) = (functions.count() as usize, self.table_size.unwrap_or(0));
        for (position, function) in (place(&offset_expr, count, size, "table")?..).zip(functions) {
            self.elements.insert(position, function?);
        }
        Ok(())
    }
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

fn constant(expression: &ConstExpr<'_>) -> Result<Value, Error> {
    let mut operators = expression.get_operators_reader();
    match (pushed_constant(&operators.read()?), operators.read()?) {
        (Some(value), Operator::End) => Ok(value),
        _ => Err(Error::unsupported("an extended constant expression")),
    }
}

/// Where a segment of this length starts, in a memory or a table of this size.
fn place(offset: &ConstExpr<'_>, length: usize, size: u32, within: &str) -> Result<u32, Error> {
    let Value::I32(start) = constant(offset)? else { unreachable!("the module is valid") };
    let (start, end) = (start as u32, u64::from(start as u32) + length as u64);
    if end > size.into() {
        let message =
            format!("the segment at {start}..{end} does not fit a {within} of size {size}");
        return Err(Error::Invalid(message));
    }
    Ok(start)
}
