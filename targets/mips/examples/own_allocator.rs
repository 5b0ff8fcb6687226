//! Only the selector: its typed instructions go to an allocator of our own, which is enough for a
//! function of one block. It frees each register at its last use.

use burg::ir::Module;
use burg_backend::{Instruction, Operand, Operation};
use burg_mips::{Opcode, Reg};
use std::collections::HashMap;

const SOURCE: &str = "burg_ir 1
    function dot(p: i32, q: i32) -> i32 {
        Return(Add(Mul(Load(p), Load(q)), Mul(Load(Add(p, 4)), Load(Add(q, 4)))))
    }";

fn allocate(instructions: &mut [Instruction<Opcode>]) -> Result<(), &'static str> {
    let uses = instructions.iter().enumerate();
    let last_use: HashMap<_, _> =
        uses.flat_map(|(at, next)| next.reads().map(move |reg| (reg, at))).collect();
    let (mut free, mut homes) =
        ((8..16).rev().map(Reg::integer).collect::<Vec<_>>(), HashMap::new());
    for (at, instruction) in instructions.iter_mut().enumerate() {
        let dying: Vec<_> = instruction.reads().filter(|reg| last_use[reg] == at).collect();
        for operand in &mut instruction.operands {
            if let Operand::Reg(reg) = operand {
                *reg = *homes.get(reg).unwrap_or(reg);
            }
        }
        // Taking the result's register first keeps it apart from the operands, as some forms need.
        if let Some(result) = &mut instruction.result {
            let home = free.pop().ok_or("out of registers")?;
            homes.insert(std::mem::replace(result, home), home);
        }
        free.extend(dying.iter().filter_map(|reg| homes.remove(reg)));
    }
    Ok(())
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let module: Module = SOURCE.parse()?;
    let code = burg_mips::select(&module, module.symbol("dot").ok_or("no such function")?)?;
    // Block 0 takes the parameters, and then jumps to the body.
    let mut instructions: Vec<_> =
        code.blocks().iter().flat_map(|block| block.instructions()).copied().collect();
    instructions.retain(|next| next.operation != Operation::Machine(Opcode::J));
    allocate(&mut instructions)?;

    for Instruction { operation, result, operands, .. } in &instructions {
        let operands: Vec<_> =
            operands.iter().filter(|&&operand| operand != Operand::None).collect();
        println!("{result:?} = {operation:?} {operands:?}");
    }
    assert!(
        instructions.iter().flat_map(Instruction::reads).all(|reg| reg.machine_index().is_some())
    );
    assert_eq!(
        instructions.iter().filter(|next| next.operation == Operation::Machine(Opcode::Lw)).count(),
        4
    );
    Ok(())
}

#[test]
fn runs() {
    main().unwrap();
}
