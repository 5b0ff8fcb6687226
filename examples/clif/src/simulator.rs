//! Runs the machine's code.

use crate::grammar::Ty;
use crate::machine::{Address, Code, Condition, Instruction as I, Operand, Reg, Span};
use crate::semantics;
use std::collections::HashMap;

const STEPS: u32 = 10_000_000;
const CALL_DEPTH: usize = 200;
const STACK_BYTES: usize = 1 << 24;

/// Why a run ended without results.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Stop {
    /// The program trapped, or touched memory outside its stack.
    Trap,
    /// It called this function, for which there is no code.
    Missing(String),
    /// It passed a limit: 10 million steps, 200 nested calls or 16 MiB of stack.
    Limit,
}

/// Calls a function by its name, such as `%main`.
pub fn run(
    functions: &HashMap<String, Code>,
    name: &str,
    arguments: &[u64],
) -> Result<Vec<u64>, Stop> {
    Simulator { functions, stack: Vec::new(), registers: Vec::new(), steps: 0 }
        .call(name, arguments, 0)
}

struct Simulator<'a> {
    functions: &'a HashMap<String, Code>,
    stack: Vec<u8>,
    /// Those of the running function.
    registers: Vec<u64>,
    steps: u32,
}

impl Simulator<'_> {
    fn call(&mut self, name: &str, arguments: &[u64], depth: usize) -> Result<Vec<u64>, Stop> {
        let code = self.functions.get(name).ok_or_else(|| Stop::Missing(name.to_owned()))?;
        let frame = self.stack.len();
        if depth > CALL_DEPTH || frame + code.frame_size > STACK_BYTES {
            return Err(Stop::Limit);
        }
        self.stack.resize(frame + code.frame_size, 0);
        let callers = std::mem::replace(&mut self.registers, vec![0; code.registers as usize]);
        self.set(Reg::FRAME, Ty::I64, frame as u64);
        self.set_all(code, &code.parameters, arguments);
        let results = self.execute(code, depth);
        self.registers = callers;
        self.stack.truncate(frame);
        results
    }

    fn execute(&mut self, code: &Code, depth: usize) -> Result<Vec<u64>, Stop> {
        let mut next = 0;
        while self.steps < STEPS {
            let instruction = &code.instructions[next];
            (self.steps, next) = (self.steps + 1, next + 1);
            let edge = match instruction {
                I::Jump { edges } => edges.start,
                I::Branch { test, edges } => edges.start + u32::from(!self.holds(test)?),
                I::Table { index, edges } => {
                    edges.clone().skip(1).nth(self.get(*index) as usize).unwrap_or(edges.start)
                }
                I::Return { results } => return Ok(self.get_all(code, results)),
                I::Call { callee, arguments, results } => {
                    let name = code.callees[*callee].display(None).to_string();
                    let values = self.call(&name, &self.get_all(code, arguments), depth + 1)?;
                    self.set_all(code, results, &values);
                    continue;
                }
                plain => {
                    self.step(plain)?;
                    continue;
                }
            };
            let edge = &code.edges[edge as usize];
            self.set_all(code, &edge.to, &self.get_all(code, &edge.from));
            next = code.labels[edge.block.as_u32() as usize];
        }
        Err(Stop::Limit)
    }

    /// Runs an instruction that goes on to the next.
    fn step(&mut self, instruction: &I) -> Result<(), Stop> {
        let binary = |alu, ty, a, b| semantics::binary(alu, ty, a, b).ok_or(Stop::Trap);
        match *instruction {
            I::Move { ty, to, from } => self.set(to, ty, self.read(from, ty)?),
            I::Address { to, at } => self.set(to, Ty::I64, self.address(at)),
            I::Load { fill, from, ty, to, at } => {
                self.set(to, ty, fill.extend(from, self.load(at, from)?))
            }
            I::Store { width, at, from } => self.store(at, width, self.read(from, width)?)?,
            I::Update { alu, ty, at, b } => {
                self.store(at, ty, binary(alu, ty, self.load(at, ty)?, self.read(b, ty)?)?)?
            }
            I::Binary { alu, ty, to, a, b } => {
                self.set(to, ty, binary(alu, ty, self.get(a), self.read(b, ty)?)?)
            }
            I::Shift { shift, ty, to, a, by } => {
                self.set(to, ty, semantics::shift(shift, ty, self.get(a), self.read(by, ty)?))
            }
            I::Unary { single, ty, to, a } => {
                self.set(to, ty, semantics::unary(single, ty, self.get(a)))
            }
            I::Checked { checked, ty, to, flag, a, b } => {
                let (result, overflows) =
                    semantics::checked(checked, ty, self.get(a), self.read(b, ty)?);
                self.set(to, ty, result);
                self.set(flag, Ty::I8, overflows.into());
            }
            I::Resize { fill, from, ty, to, a } => self.set(to, ty, fill.extend(from, self.get(a))),
            I::Set { to, ref test } => self.set(to, Ty::I8, self.holds(test)?.into()),
            I::Select { to, ref test, a, b } => {
                self.set(to, Ty::I64, self.get(if self.holds(test)? { a } else { b }))
            }
            I::TrapIf { ref test, wanted } if self.holds(test)? != wanted => {}
            _ => return Err(Stop::Trap),
        }
        Ok(())
    }

    fn get(&self, register: Reg) -> u64 {
        self.registers[register.0 as usize]
    }

    fn set(&mut self, register: Reg, ty: Ty, value: u64) {
        self.registers[register.0 as usize] = ty.unsigned(value);
    }

    fn get_all(&self, code: &Code, list: &Span) -> Vec<u64> {
        list.clone().map(|at| self.get(code.lists[at as usize])).collect()
    }

    fn set_all(&mut self, code: &Code, list: &Span, values: &[u64]) {
        list.clone()
            .zip(values)
            .for_each(|(at, &value)| self.set(code.lists[at as usize], Ty::I64, value));
    }

    fn read(&self, operand: Operand, ty: Ty) -> Result<u64, Stop> {
        match operand {
            Operand::Reg(register) => Ok(ty.unsigned(self.get(register))),
            Operand::Immediate(number) => Ok(ty.unsigned(number as u64)),
            Operand::Memory(at) => self.load(at, ty),
        }
    }

    fn holds(&self, &Condition { cond, ty, a, b }: &Condition) -> Result<bool, Stop> {
        Ok(semantics::compare(cond, ty, self.get(a), self.read(b, ty)?))
    }

    fn address(&self, at: Address) -> u64 {
        self.get(at.base).wrapping_add_signed(at.offset)
    }

    fn bytes(&self, at: Address, ty: Ty) -> Result<std::ops::Range<usize>, Stop> {
        let start = self.address(at) as usize;
        let end = start.checked_add(ty.bits() as usize / 8).filter(|&end| end <= self.stack.len());
        Ok(start..end.ok_or(Stop::Trap)?)
    }

    fn load(&self, at: Address, ty: Ty) -> Result<u64, Stop> {
        Ok(self.stack[self.bytes(at, ty)?]
            .iter()
            .rev()
            .fold(0, |value, &byte| value << 8 | u64::from(byte)))
    }

    fn store(&mut self, at: Address, ty: Ty, value: u64) -> Result<(), Stop> {
        let bytes = self.bytes(at, ty)?;
        self.stack[bytes.clone()].copy_from_slice(&value.to_le_bytes()[..bytes.len()]);
        Ok(())
    }
}
