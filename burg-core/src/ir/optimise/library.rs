//! The rewritings of the operators that a machine may lack. They are written in the IR itself.
//!
//! A *recipe* is a function that has the name of an operator and computes it from others. Those may
//! be rewritten in turn. A recipe of one block is copied to where the operator stood. Any other
//! becomes a *helper*, a private function of the module, and is called.

use super::machine::Machine;
use crate::Graph as _;
use crate::ir::{Definition, Function, Module, Op, Symbol, Type};
use alloc::borrow::Cow;
use alloc::collections::BTreeMap;
use alloc::format;
use alloc::rc::Rc;
use alloc::vec::Vec;

const COMMON: &str = include_str!("recipes/common.ir");
const NARROW: &str = include_str!("recipes/narrow.ir");
const WIDE: &str = include_str!("recipes/wide.ir");

/// The operators whose recipes have loops. Each may use those after it.
const LOOPING: [Op; 3] = [Op::DivUI64, Op::DivU, Op::Mul];

/// The operators whose recipes lead to a helper even on a machine that can multiply and divide.
const LONG_DIVISIONS: [Op; 4] = [Op::DivI64, Op::DivUI64, Op::RemI64, Op::RemUI64];

struct Helper {
    op: Op,
    symbol: Symbol,
    is_called: bool,
}

pub(super) struct Library {
    /// The recipes for this machine's width, which go before the common ones.
    special: &'static str,
    /// Those that have been asked for. Few modules need many, so each is parsed by itself.
    parsed: BTreeMap<Op, Option<Rc<Function>>>,
    helpers: Vec<Helper>,
}

impl Library {
    pub(super) fn new<'m>(machine: &Machine, module: &'m Module) -> (Self, Cow<'m, Module>) {
        let special = if machine.holds(Type::I64) { WIDE } else { NARROW };
        let mut library = Self { special, parsed: BTreeMap::new(), helpers: Vec::new() };
        let divides_long = || {
            let mut dags = module.functions().map(|(_, function)| function.dag());
            dags.any(|dag| dag.nodes().any(|node| LONG_DIVISIONS.contains(&dag.op(node))))
        };
        let is_basic = !machine.has(Op::Mul) || !machine.has(Op::DivU);
        let mut module = Cow::Borrowed(module);
        if is_basic || !machine.has(Op::DivUI64) && divides_long() {
            for op in LOOPING.into_iter().filter(|&op| !machine.has(op)) {
                library.add_helper(op, module.to_mut());
            }
        }
        (library, module)
    }

    fn add_helper(&mut self, op: Op, module: &mut Module) {
        let recipe = self.recipe(op).expect("each looping operator has a recipe");
        let mut name = format!("__burg_{}", op.name());
        while module.symbol(&name).is_some() {
            name.push('_');
        }
        let symbol = module.declare_function(&name, recipe.signature().clone());
        let symbol = symbol.expect("the name is new and the signature has been checked");
        module.make_private(symbol);
        module.define(symbol, Definition::Function(Function::clone(&recipe)));
        self.helpers.push(Helper { op, symbol, is_called: false });
    }

    pub(super) fn recipe(&mut self, op: Op) -> Option<Rc<Function>> {
        let parse =
            || [self.special, COMMON].into_iter().find_map(|text| find(text, op)).map(Rc::new);
        self.parsed.entry(op).or_insert_with(parse).clone()
    }

    /// The helper for an operator, if it has one. It counts as called from now on.
    pub(super) fn call_helper(&mut self, op: Op) -> Option<Symbol> {
        let helper = self.helpers.iter_mut().find(|helper| helper.op == op)?;
        helper.is_called = true;
        Some(helper.symbol)
    }

    pub(super) fn is_unused_helper(&self, symbol: Symbol) -> bool {
        self.helpers.iter().any(|helper| helper.symbol == symbol && !helper.is_called)
    }
}

fn find(text: &str, op: Op) -> Option<Function> {
    let from_start = &text[text.find(&format!("function {}(", op.name()))?..];
    let whole = &from_start[..=from_start.find('}')?];
    let module: Module = format!("burg_ir 2 {whole}").parse().expect("the recipes are well formed");
    module.function(op.name()).cloned()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ir::{Fault, Interpreter, Number};

    /// Packed values at the edges of each type, and of the conversions from it.
    fn edges(ty: Type) -> Vec<i64> {
        let powers = [0, 1, 5, 6, 23, 24, 31, 32, 33, 52, 53, 62, 63];
        let near = powers
            .into_iter()
            .flat_map(|power| [-1, 0, 1].map(|step| (1_i64 << power).wrapping_add(step)));
        let integers = near.chain([
            0x1234_5678_9abc_def1,
            (1 << 60) + (1 << 36) + 1,
            i64::MIN + (1 << 39) + 1,
            i64::MIN + 1025,
        ]);
        let integers = integers.flat_map(|k| [k, k.wrapping_neg()]);
        let fractions = [
            0.3,
            0.5,
            0.9,
            1.5,
            2.5,
            8388607.5,
            4294967295.5,
            1.8e19,
            f64::INFINITY,
            f64::NAN,
            0.0,
        ];
        let reals =
            integers.clone().map(|k| k as f64).chain(fractions.into_iter().flat_map(|x| [x, -x]));
        match ty {
            Type::F32 => reals.map(|x| Number::F32(x as f32).bits()).collect(),
            Type::F64 => reals.map(|x| Number::F64(x).bits()).collect(),
            _ => integers.map(|k| ty.wrap(k)).collect(),
        }
    }

    /// The recipe's result. It may take and give an `i64` as its high and its low word.
    fn run(
        interpreter: &mut Interpreter<'_>,
        recipe: &Function,
        op: Op,
        operands: &[i64],
    ) -> Result<Number, Fault> {
        let is_split = recipe.signature().parameters != op.operand_types();
        let mut arguments = Vec::new();
        for (&ty, &bits) in op.operand_types().iter().zip(operands) {
            match ty {
                Type::I64 if is_split => {
                    arguments.extend([bits >> 32, bits].map(|word| Number::I32(word as i32)))
                }
                _ => arguments.push(Number::from_bits(ty, bits)),
            }
        }
        Ok(match interpreter.call(op.name(), &arguments).map_err(|error| error.fault)?[..] {
            [high, low] => Number::I64(high.bits() << 32 | low.bits() & 0xffff_ffff),
            ref one => one[0],
        })
    }

    #[test]
    fn every_recipe_computes_its_operator() {
        for text in [COMMON, NARROW, WIDE] {
            let module: Module = text.parse().unwrap();
            let mut interpreter = Interpreter::new(&module);
            for (symbol, recipe) in module.functions() {
                let op = *Op::ALL.iter().find(|op| op.name() == module.name(symbol)).unwrap();
                assert_eq!(find(text, op).as_ref(), Some(recipe));
                assert_eq!(recipe.blocks().len() > 1, LOOPING.contains(&op), "{op:?}");
                let types = op.operand_types();
                let seconds = types.get(1).map_or(alloc::vec![0], |&ty| edges(ty));
                for (left, &right) in edges(types[0])
                    .into_iter()
                    .flat_map(|left| seconds.iter().map(move |right| (left, right)))
                {
                    let third = seconds[seconds.len() / 2];
                    let expected = match types.len() {
                        3 => Ok(if left != 0 { right } else { third }),
                        _ => op.evaluate(left, right),
                    };
                    let found = run(&mut interpreter, recipe, op, &[left, right, third]);
                    match expected {
                        Ok(bits) => assert_eq!(
                            found,
                            Ok(Number::from_bits(op.result_type().unwrap(), bits)),
                            "{op:?} {left:#x} {right:#x}"
                        ),
                        Err(fault) if fault.is_trap() => {
                            assert!(found.unwrap_err().is_trap(), "{op:?}")
                        }
                        Err(_) => {}
                    }
                }
            }
        }
    }
}
