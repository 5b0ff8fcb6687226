//! The statements and expressions of one random function.

use super::{ARRAY, Shape, number, pick};
use burg::ir::{
    Access, Block, Builder, Memory, Number, Op, Signature, Slot, Symbol, Type, Value, Variable,
};
use fastrand::Rng;

pub(super) struct Body<'a, 'm> {
    b: &'a Builder<'m>,
    rng: &'a mut Rng,
    shape: &'a Shape,
    word: Type,
    arrays: [Symbol; 3],
    callees: &'a [(Symbol, Signature)],
    results: &'a [Type],
    variables: Vec<(Variable, Type)>,
    slot: Slot,
    hash: Variable,
    /// Values of this block, to be used again after later statements.
    held: Vec<Value>,
}

/// The operator of this name for a type.
fn typed_op(name: &str, ty: Type) -> Op {
    let name = format!("{name}{}", crate::suffix(ty));
    *Op::ALL.iter().find(|op| op.name() == name).unwrap()
}

impl<'a, 'm> Body<'a, 'm> {
    pub(super) fn new(
        b: &'a Builder<'m>,
        rng: &'a mut Rng,
        shape: &'a Shape,
        arrays: [Symbol; 3],
        callees: &'a [(Symbol, Signature)],
        signature: &'a Signature,
    ) -> Self {
        let (word, parameters) =
            (shape.memory.address_type(), signature.parameters.iter().enumerate());
        let variables = parameters.map(|(at, &ty)| (b.parameter(at), ty)).collect();
        let slot = b.slot(shape.memory, 8, if word == Type::I32 { 8 } else { 1 });
        let (hash, results) = (b.variable(word), &signature.results);
        Self {
            b,
            rng,
            shape,
            word,
            arrays,
            callees,
            results,
            variables,
            slot,
            hash,
            held: Vec::new(),
        }
    }

    pub(super) fn function(&mut self) {
        let (_, store, step) = self.whole_word();
        for offset in (0..8).step_by(step) {
            let value = self.expression(self.word, 0);
            self.b.store(store, self.b.slot_address(self.slot, offset), value);
        }
        for _ in 0..self.rng.usize(..=self.shape.variables) {
            let ty = pick(self.rng, &self.shape.types);
            let variable = self.b.variable(ty);
            if self.rng.u8(..8) > 0 {
                self.b.set(variable, self.expression(ty, 1));
            }
            self.variables.push((variable, ty));
        }
        self.variables.push((self.hash, self.word));
        self.statements(self.shape.statements, 0);
        for (variable, _) in self.variables.clone() {
            self.observe(self.b.get(variable));
        }
        self.leave();
    }

    pub(super) fn checksum(&mut self) {
        let (load, _, step) = self.whole_word();
        let floats = [(Op::LoadF32, 4), (Op::LoadF64, 8)];
        for (array, (load, step)) in
            self.arrays.into_iter().zip([(load, step), floats[0], floats[1]])
        {
            if self.allows(load) {
                for offset in (0..ARRAY).step_by(step) {
                    self.observe(self.b.load(load, self.b.symbol_address(array, offset)));
                }
            }
        }
        self.b.ret(&[self.b.get(self.hash)]);
    }

    fn whole_word(&self) -> (Op, Op, usize) {
        match self.shape.memory {
            Memory::Bytes => (Op::Load, Op::Store, 4),
            Memory::Words => (Op::LoadWord, Op::StoreWord, 1),
        }
    }

    fn constant(&self, ty: Type, value: i32) -> Value {
        self.b.constant(Number::from_bits(ty, value.into()))
    }

    fn begin(&mut self, block: Block) {
        self.held.clear();
        self.b.begin(block);
    }

    /// Mixes a value into the hash, unless it is a NaN.
    fn observe(&mut self, value: Value) {
        let (b, word) = (self.b, self.word);
        let mix = |bits| {
            let shifted = b.binary(typed_op("Shl", word), b.get(self.hash), self.constant(word, 3));
            let scaled = b.binary(typed_op("Sub", word), shifted, b.get(self.hash));
            b.set(self.hash, b.binary(typed_op("Add", word), scaled, bits));
        };
        let ty = b.type_of(value).unwrap();
        match ty {
            _ if ty == word => mix(value),
            Type::I16 => mix(b.unary(Op::Widen, value)),
            Type::I64 => {
                mix(b.unary(Op::I64ToI32, value));
                mix(b.unary(Op::I64ToI32, b.binary(Op::ShrI64, value, b.constant(32_i64))));
            }
            Type::I32 => {
                mix(b.unary(Op::Narrow, value));
                mix(b.unary(Op::Narrow, b.binary(Op::Shr, value, b.constant(16))));
            }
            _ => {
                let (kept, ordered, after) = (b.variable(ty), b.block(), b.block());
                let (equal, parts): (_, &[Op]) = match ty {
                    Type::F32 => (Op::BranchEqF32, &[Op::F32Bits]),
                    _ => (Op::BranchEqF64, &[Op::F64HighBits, Op::F64LowBits]),
                };
                b.set(kept, value);
                b.branch(equal, value, value, ordered, after);
                b.begin(ordered);
                parts.iter().for_each(|&part| mix(b.unary(part, b.get(kept))));
                b.jump(after);
                self.begin(after);
            }
        }
    }

    fn leave(&mut self) {
        let address = self.b.symbol_address(self.arrays[0], 0);
        let (load, store, _) = self.whole_word();
        let (old, hash) = (self.b.load(load, address), self.b.get(self.hash));
        self.b.store(store, address, self.b.binary(typed_op("Add", self.word), old, hash));
        let results = self.results.iter().map(|&ty| match ty == self.word && self.rng.bool() {
            true => hash,
            false => self.expression(ty, 2),
        });
        let results: Vec<_> = results.collect();
        self.b.ret(&results);
    }

    fn allows(&self, op: Op) -> bool {
        let mut types = op.operand_types().iter().copied().chain(op.result_type());
        let accesses = op.name().contains("Load") || op.name().contains("Store");
        !self.shape.without.contains(&op)
            && types.all(|ty| self.shape.types.contains(&ty))
            && (!accesses || op.name().ends_with("Word") == (self.shape.memory == Memory::Words))
    }

    fn operator(&mut self, wanted: impl Fn(Op) -> bool) -> Option<Op> {
        let fitting = Op::ALL.iter().copied().filter(|&op| wanted(op) && self.allows(op));
        self.rng.choice(fitting.collect::<Vec<_>>())
    }

    fn statements(&mut self, mut count: usize, depth: u32) {
        while count > 0 {
            let inner = self.rng.usize(..count.min(8));
            count -= 1;
            match self.rng.u8(..16) {
                kind @ 0..=3 if depth < 3 => {
                    count -= inner;
                    match kind {
                        0 => self.repeat(inner, depth + 1),
                        1 if !self.shape.without.contains(&Op::Switch) => {
                            self.switch(inner, depth + 1)
                        }
                        _ => self.choose(inner, depth + 1),
                    }
                }
                4 if depth < 2 && !self.shape.without.contains(&Op::Call) => self.call(),
                5..=7 => {
                    let op = self.operator(|op| op.name().contains("Store")).unwrap();
                    let (address, value) =
                        (self.address(op, 2), self.expression(op.operand_types()[1], 2));
                    self.b.store(op, address, value);
                }
                8 => self.truncate(),
                _ => {
                    let (variable, ty) = pick(self.rng, &self.variables);
                    self.b.set(variable, self.expression(ty, 3));
                }
            }
        }
    }

    fn branch(&mut self, then: Block, otherwise: Block) {
        let op = self.operator(|op| op.name().starts_with("Branch")).unwrap();
        let [x, y] = [2, 1].map(|depth| self.expression(op.operand_types()[0], depth));
        self.b.branch(op, x, y, then, otherwise);
    }

    fn choose(&mut self, count: usize, depth: u32) {
        let (then, otherwise, after) = (self.b.block(), self.b.block(), self.b.block());
        let has_else = self.rng.bool();
        self.branch(then, if has_else { otherwise } else { after });
        if has_else {
            self.begin(otherwise);
            self.statements(count / 2, depth);
            self.b.jump(after);
        }
        self.begin(then);
        self.statements(count.div_ceil(2), depth);
        if self.rng.u8(..24) == 0 {
            self.leave()
        } else {
            self.b.jump(after)
        }
        self.begin(after);
    }

    /// A counted loop, which may have a second exit and a second entry.
    fn repeat(&mut self, count: usize, depth: u32) {
        let (b, word) = (self.b, self.word);
        let (left, head, tail, after) = (b.variable(word), b.block(), b.block(), b.block());
        let rounds = self.rng.i32(1..5);
        b.set(left, self.constant(word, rounds));
        if self.rng.u8(..4) == 0 {
            self.branch(head, tail)
        } else {
            b.jump(head)
        }
        self.begin(head);
        self.statements(count, depth);
        if self.rng.u8(..4) == 0 {
            self.branch(after, tail)
        } else {
            b.jump(tail)
        }
        self.begin(tail);
        b.set(left, b.binary(typed_op("Sub", word), b.get(left), self.constant(word, 1)));
        b.branch(typed_op("BranchGt", word), b.get(left), self.constant(word, 0), head, after);
        self.begin(after);
    }

    /// A switch whose cases may repeat and fall into one another.
    fn switch(&mut self, count: usize, depth: u32) {
        let b = self.b;
        let blocks: Vec<_> = (0..4).map(|_| b.block()).collect();
        let cases: Vec<_> = (0..self.rng.usize(1..7)).map(|_| pick(self.rng, &blocks)).collect();
        let ty = Some(pick(self.rng, &[Type::I16, Type::I32]));
        let ty = ty.filter(|ty| self.shape.types.contains(ty)).unwrap_or(self.word);
        let (index, mask) = (self.expression(ty, 2), pick(self.rng, &[7, 7, 3, -1]));
        let index = b.binary(typed_op("And", ty), index, self.constant(ty, mask));
        b.switch(index, &cases, pick(self.rng, &blocks));
        for at in 0..3 {
            self.begin(blocks[at]);
            self.statements(count.div_ceil(3), depth);
            b.jump(pick(self.rng, &blocks[at + 1..]));
        }
        self.begin(blocks[3]);
    }

    fn call(&mut self) {
        let Some((callee, signature)) = self.rng.choice(self.callees) else { return };
        let arguments: Vec<_> =
            signature.parameters.iter().map(|&ty| self.expression(ty, 1)).collect();
        let results = signature.results.iter().map(|&ty| self.variable(ty));
        let results: Vec<_> = results.collect();
        if self.rng.u8(..3) == 0 && self.allows(Op::CallIndirect) {
            self.b.call_indirect(self.b.symbol_address(*callee, 0), &arguments, &results);
        } else {
            self.b.call(*callee, &arguments, &results);
        }
    }

    /// Converts a float to an integer, if it fits.
    fn truncate(&mut self) {
        let is_truncation = |op: Op| {
            op.name().starts_with('F')
                && op.name().contains("To")
                && op.result_type().is_some_and(Type::is_integer)
        };
        let Some(op) = self.operator(is_truncation) else { return };
        let (from, to) = (op.operand_types()[0], op.result_type().unwrap());
        let is_unsigned = op.name().contains('U');
        let limit = 2_f64.powi(to.width() as i32 - i32::from(!is_unsigned));
        let limit = if from == Type::F32 { Number::F32(limit as f32) } else { Number::F64(limit) };
        let (b, real) = (self.b, self.variable(from));
        let size = || b.unary(typed_op("Abs", from), b.get(real));
        let (fits, after) = (b.block(), b.block());
        b.branch(typed_op("BranchLt", from), size(), b.constant(limit), fits, after);
        self.begin(fits);
        b.set(self.variable(to), b.unary(op, if is_unsigned { size() } else { b.get(real) }));
        b.jump(after);
        self.begin(after);
    }

    fn variable(&mut self, ty: Type) -> Variable {
        let fitting: Vec<_> = self.variables.iter().filter(|v| v.1 == ty).map(|v| v.0).collect();
        self.rng.choice(fitting).unwrap_or_else(|| self.b.variable(ty))
    }

    /// An address within an array or the slot, aligned as the load or the store needs.
    fn address(&mut self, op: Op, depth: u32) -> Value {
        let (array, size) = match op.name() {
            name if name.contains("F64") => (2, 8),
            name if name.contains("F32") => (1, 4),
            name if name.contains("I64") => (0, 8),
            name if name.contains("16") => (0, 2),
            name if name.contains('8') || name.contains("Word") => (0, 1),
            _ => (0, 4),
        };
        let in_slot = array == 0 && size < 8 && self.rng.u8(..3) == 0;
        let half = if in_slot { 4 } else { ARRAY / 2 };
        let align = if array == 0 && op.name().starts_with("Unaligned") { 1 } else { size };
        let offset = self.rng.i32(..).rem_euclid(half + 1) & -align;
        let base = |offset| match in_slot {
            true => self.b.slot_address(self.slot, offset),
            false => self.b.symbol_address(self.arrays[array], offset),
        };
        if self.rng.bool() {
            return base(offset);
        }
        let base = base(0);
        let ty = self.b.type_of(base).unwrap();
        let index = self.expression(ty, depth.saturating_sub(1));
        let index = self.b.binary(typed_op("And", ty), index, self.constant(ty, half - size));
        let sum = self.b.binary(typed_op("Add", ty), base, index);
        self.b.binary(typed_op("Add", ty), sum, self.constant(ty, offset))
    }

    fn expression(&mut self, ty: Type, depth: u32) -> Value {
        let b = self.b;
        let held = self.rng.choice(&self.held).filter(|&&value| b.type_of(value) == Some(ty));
        let value = match (self.rng.u8(..if depth == 0 { 6 } else { 20 }), held) {
            (0 | 1, Some(&value)) => return value,
            (2 | 3, _) => return b.constant(number(self.rng, ty)),
            (0..=5, _) => b.get(self.variable(ty)),
            (6 | 7, _) => {
                match self.operator(|op| op.name().contains("Load") && op.result_type() == Some(ty))
                {
                    Some(op) if self.rng.u8(..8) == 0 => {
                        b.load_volatile(op, self.address(op, depth))
                    }
                    Some(op) if self.rng.u8(..8) == 0 && self.shape.memory == Memory::Bytes => {
                        b.load_with(op, Access::Trapping, self.address(op, depth))
                    }
                    Some(op) => b.load(op, self.address(op, depth)),
                    None => b.get(self.variable(ty)),
                }
            }
            _ => self.arithmetic(ty, depth),
        };
        self.held.push(value);
        value
    }

    fn arithmetic(&mut self, ty: Type, depth: u32) -> Value {
        use Op::*;
        let comparisons = self.rng.u8(..3) == 0;
        let op = self.operator(|op| {
            op.result_type() == Some(ty)
                && !op.operand_types().is_empty()
                && !op.name().contains("Load")
                && (comparisons || !((Eq..=GeF64).contains(&op) || (EqI64..=GeUI64).contains(&op)))
                // These may be undefined, or show which NaN they are given.
                && !(op.name().starts_with('F') && ty.is_integer())
                && !matches!(op, CopySignF32 | CopySignF64)
        });
        let (b, op) = (self.b, op.unwrap());
        let x = self.expression(op.operand_types()[0], depth - 1);
        let Some(&second) = op.operand_types().get(1) else { return b.unary(op, x) };
        let depth = self.rng.u32(..depth);
        let mut y = self.expression(second, depth);
        if op.operand_types().len() == 3 {
            return b.select(x, y, self.expression(second, depth));
        }
        if second.is_integer() && matches!(&op.name()[..2], "Di" | "Re") {
            if b.as_constant(y).is_some_and(|divisor| !matches!(divisor.bits(), 0 | -1)) {
                return b.binary(op, x, y);
            }
            // Neither 0 nor -1.
            y = b.binary(typed_op("Or", second), y, self.constant(second, 4));
            y = b.binary(typed_op("And", second), y, self.constant(second, -3));
        }
        b.binary(op, x, y)
    }
}
