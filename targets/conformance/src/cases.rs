//! One small function for each operator and each kind of operand.

use crate::programs::Program;
use crate::suffix;
use burg::ir::{Interpreter, MemoryLayout, Module, Number, Op, Type};

/// The data and the function that cases refer to.
const SHARED: &str = "
    data bytes: bytes align 8 { i32 0x81c2e3f4, 0x05860788, 0x3ff00000, 0x3ff00001, 0x3f800000, 0xc1020304 }
    function difference(a: i16, b: i32) -> i32 { Return(Sub(Widen(a), b)) }";

/// The size of a slot whose end no offset of 16 bits reaches.
const LARGE_SLOT: i32 = 70_000;

/// A function without its name, and the constant that its arguments should be near.
#[derive(Clone, Debug)]
pub struct Case {
    /// It starts with the parameters.
    pub text: String,
    /// The constant.
    pub near: i64,
}

/// The module of this text, which has no header, together with what cases refer to.
pub fn parse(layout: MemoryLayout, text: &str) -> Module {
    let text = format!("burg_ir 2 {layout}\n{text}\n{SHARED}");
    text.parse().unwrap_or_else(|error| panic!("the suite wrote wrong IR: {error} in\n{text}"))
}

/// Writes the cases for a machine.
struct Writer<'a> {
    address: Type,
    constants: &'a [i64],
    cases: Vec<Case>,
}

/// The cases for all operators on these types, with each of the constants as an operand.
pub fn all(layout: MemoryLayout, types: &[Type], constants: &[i64]) -> Vec<Case> {
    let mut writer = Writer { address: layout.address_type(), constants, cases: Vec::new() };
    for &op in Op::ALL {
        let is_usable = op
            .operand_types()
            .iter()
            .copied()
            .chain(op.result_type())
            .all(|ty| types.contains(&ty));
        match op.name() {
            _ if !is_usable || op.operand_types().is_empty() => {}
            name if name.ends_with("Word") => {}
            name if name.contains("Load") || name.contains("Store") => writer.access(op),
            name if op.result_type().is_some() || name.starts_with("Branch") => writer.operator(op),
            _ => {}
        }
    }
    writer.leaves(types);
    writer.control(types);
    writer.cases
}

/// The constants that a type can hold.
fn fitting(constants: &[i64], ty: Type) -> impl Iterator<Item = i64> {
    constants.iter().copied().filter(move |&k| Number::from_bits(ty, k).bits() == k)
}

impl Writer<'_> {
    /// Adds a function whose parameters are `a`, `b` and `c`.
    fn add(&mut self, parameters: &[Type], result: Type, body: &str, near: i64) {
        let parameters: Vec<_> =
            parameters.iter().zip('a'..).map(|(ty, name)| format!("{name}: {ty}")).collect();
        self.cases.push(Case {
            text: format!("({}) -> {result} {{ {body} }}", parameters.join(", ")),
            near,
        });
    }

    /// A body that returns an expression.
    fn returning(&mut self, parameters: &[Type], result: Type, expression: &str, near: i64) {
        self.add(parameters, result, &format!("Return{}({expression})", suffix(result)), near);
    }

    fn operator(&mut self, op: Op) {
        let (name, types) = (op.name(), op.operand_types());
        let mut variants = vec![(["a", "a, b", "a, b, c"][types.len() - 1].to_owned(), 5)];
        match *types {
            [ty] if ty.is_integer() => variants
                .extend([-1, 1 << 20, i64::MIN >> (64 - ty.width())].map(|k| ("a".into(), k))),
            [_, ty] if ty.is_integer() => {
                let divides = name.starts_with("Div") || name.starts_with("Rem");
                let constants = fitting(self.constants, ty).filter(|&k| k != 0 || !divides);
                variants.extend(constants.map(|k| (format!("a, {k}"), k)));
                variants.extend([("a, b".into(), -70_001), ("a, a".into(), 40)]);
            }
            [_, _, _] => variants.push(("a, b, c".into(), 0)),
            _ => variants.push((variants[0].0.clone(), 0)),
        }
        for (operands, near) in variants {
            match op.result_type() {
                Some(ty) => self.returning(types, ty, &format!("{name}({operands})"), near),
                // Either block may follow the branch, so both of its senses are emitted.
                None => {
                    let orders = ["yes: Return(1) no: Return(2)", "no: Return(2) yes: Return(1)"];
                    for blocks in &orders[..if operands == "a, b" { 2 } else { 1 }] {
                        self.add(
                            types,
                            Type::I32,
                            &format!("{name}({operands}) -> yes else no {blocks}"),
                            near,
                        );
                    }
                }
            }
        }
    }

    fn access(&mut self, op: Op) {
        let (name, wide) = (op.name(), suffix(self.address));
        let ty = op.result_type().unwrap_or_else(|| op.operand_types()[1]);
        let offset = if name.starts_with("Unaligned") && ty.is_integer() { 9 } else { 8 };
        let is_thorough = matches!(
            op,
            Op::Load8 | Op::Store | Op::LoadF64 | Op::UnalignedLoad | Op::UnalignedStore
        );
        let displacements: Vec<i64> =
            fitting(if is_thorough { self.constants } else { &[4] }, self.address).collect();
        let mut addresses = vec![
            (0, "a".to_owned()),
            (0, format!("Symbol(bytes, {offset})")),
            (3, format!("Add{wide}(a, b)")),
        ];
        addresses.extend(displacements.into_iter().map(|k| (k, format!("Add{wide}(a, {k})"))));
        for (k, address) in addresses {
            // The volatile load hides the values from the optimiser.
            let hidden = |variable, value: String| {
                format!(
                    "Store{wide}(Slot(s), {value}) Set{wide}({variable}, Load{wide}(volatile, Slot(s)))"
                )
            };
            let setup = format!(
                "slot s: 8 bytes align 8 {} {}",
                hidden("a", format!("Sub{wide}(Symbol(bytes, {offset}), {k})")),
                hidden("b", "3".into())
            );
            let parameters = [self.address, self.address, ty];
            match op.result_type() {
                Some(_) => self.add(
                    &parameters,
                    ty,
                    &format!("{setup} Return{}({name}({address}))", suffix(ty)),
                    3,
                ),
                None => {
                    let words = "Xor(Xor(Load(Symbol(bytes, 4)), Load(Symbol(bytes, 8))), Add(Load(Symbol(bytes, 12)), Load(Symbol(bytes, 16))))";
                    self.add(
                        &parameters,
                        Type::I32,
                        &format!("{setup} {name}({address}, c) Return({words})"),
                        3,
                    );
                }
            }
        }
    }

    /// Constants, and the addresses of symbols and slots.
    fn leaves(&mut self, types: &[Type]) {
        let (address, wide) = (self.address, suffix(self.address));
        for &ty in types {
            let constants: Vec<i64> =
                if ty.is_integer() { fitting(self.constants, ty).collect() } else { vec![0, 3] };
            constants.into_iter().for_each(|k| self.returning(&[], ty, &k.to_string(), k));
        }
        for k in fitting(self.constants, Type::I32).collect::<Vec<_>>() {
            let body =
                format!("slot s: 8 bytes align 4 Return{wide}(Sub{wide}(Slot(s, {k}), Slot(s)))");
            self.add(&[], address, &body, k);
            self.returning(
                &[],
                address,
                &format!("Sub{wide}(Symbol(bytes, {k}), Symbol(bytes))"),
                k,
            );
        }
        for offset in [0, LARGE_SLOT - 4] {
            let body = format!(
                "slot s: {LARGE_SLOT} bytes align 4 Store(Slot(s, {offset}), a) Return(Load8(Slot(s, {})))",
                offset + 3
            );
            self.add(&[Type::I32], Type::I32, &body, 0x1234_5680);
        }
    }

    /// Jumps, switches, calls and returns.
    fn control(&mut self, types: &[Type]) {
        self.add(&[Type::I32], Type::I32, "Jump(end) end: Return(a)", 1);
        for (name, ty) in [("Switch", Type::I32), ("SwitchI16", Type::I16)] {
            for length in [3, 40_000] {
                let table = vec!["one, two"; length / 2].join(", ");
                let body = format!(
                    "{name}(a) -> {table}, one else other one: Return(1) two: Return(2) other: Return(3)"
                );
                self.add(&[ty], Type::I32, &body, length as i64 / 2 * 2);
            }
        }
        for call in ["Call(difference", "CallIndirect(Symbol(difference)"] {
            self.add(
                &[Type::I16, Type::I32],
                Type::I32,
                &format!("{call}, a, b) -> b Return(Neg(b))"),
                7,
            );
        }
        for &ty in types {
            // It calls itself, to pass a value of the type and to take one back.
            let end = suffix(ty);
            let body = format!(
                "BranchEq(b, 0) -> last else again again: Call(SELF, a, 0) -> a Jump(last) last: Return{end}(a)"
            );
            self.add(&[ty, Type::I32], ty, &body, 7);
        }
        self.cases.push(Case {
            text: "(a: i32, b: i32) -> i32, i32 { ReturnPair(b, a) }".into(),
            near: 9,
        });
        if self.address == Type::I64 {
            self.cases.push(Case {
                text: "(a: i64, b: i64) -> i64, i64 { ReturnPairI64(b, a) }".into(),
                near: 1 << 40,
            });
        }
        self.cases.push(Case { text: "() { ReturnVoid() }".into(), near: 0 });
    }
}

/// Calls each case's function, with the arguments for which it is defined and does not trap.
pub fn program<'a>(
    layout: MemoryLayout,
    cases: impl IntoIterator<Item = &'a Case> + Clone,
) -> Program {
    let functions = cases.clone().into_iter().enumerate();
    let text: String = functions
        .map(|(at, case)| {
            format!("function f{at}{}\n", case.text.replace("SELF", &format!("f{at}")))
        })
        .collect();
    let module = parse(layout, &text);
    let (mut interpreter, mut calls) = (Interpreter::new(&module), Vec::new());
    for (at, case) in cases.into_iter().enumerate() {
        let name = format!("f{at}");
        let types = &module.function(&name).expect("it was just written").signature().parameters;
        let firsts = [
            case.near.wrapping_sub(1),
            case.near,
            case.near.wrapping_add(1),
            -0x1234_5678_9abc_def1,
        ];
        for first in firsts.into_iter().take(if types.is_empty() { 1 } else { 4 }) {
            let values = [first, case.near]
                .into_iter()
                .chain((1..).map(|n: i64| n.wrapping_mul(0x0123_4567_89ab_cdef)));
            let arguments: Vec<_> =
                types.iter().zip(values).map(|(&ty, k)| argument(ty, k, case)).collect();
            if interpreter.call(&name, &arguments).is_ok() {
                calls.push((name.clone(), arguments));
            }
        }
    }
    Program { module, calls }
}

fn argument(ty: Type, k: i64, case: &Case) -> Number {
    let shows_bits = ["Bits", "Store", "CopySign"].iter().any(|word| case.text.contains(word));
    let real = if k < -1 << 40 && !shows_bits { f64::NAN } else { k as f64 / 2.0 };
    match ty {
        Type::F32 => (real as f32).into(),
        Type::F64 => real.into(),
        _ => Number::from_bits(ty, k),
    }
}
