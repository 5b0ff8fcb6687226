//! Finds the functions that may do without a frame, where even an empty one has a price.
//!
//! On SPARC that price is a register window. A function that calls nothing and keeps nothing on the
//! stack can stay in its caller's window, but then it has only the registers that a call may
//! overwrite. So the allocator first tries those, and starts again with a frame if it has to spill.

use crate::constraints::{self, Lowered, Step};
use crate::{Code, Operation, Reg, Target};
use burg::ir::Signature;

/// A longer function is unlikely to fit, and would gain little for being allocated twice.
const MOST_INSTRUCTIONS: usize = 200;

/// The function under the target's convention for leaves, if nothing in it needs a frame.
pub(crate) fn lower<T: Target>(
    code: &Code<T::Opcode>,
    signature: &Signature,
) -> Option<Lowered<T::Opcode>> {
    let size: usize = code.blocks.iter().map(|block| block.instructions.len()).sum();
    if code.frame.has_call || code.frame.slots > 0 || size > MOST_INSTRUCTIONS {
        return None;
    }
    let mut lowered = constraints::lower::<T>(code, signature, T::LEAF?);
    for step in &mut lowered.steps {
        let instruction = match step {
            Step::Entry => continue,
            Step::Machine(instruction) => instruction,
            Step::Load(..) | Step::Store(..) => return None,
        };
        // Any other machine register, such as the frame pointer, may belong to the window.
        if instruction.reads().any(|reg| reg != Reg::ZERO && reg.virtual_index().is_none()) {
            return None;
        }
        let Operation::Machine(opcode) = instruction.operation else { return None };
        instruction.operation = Operation::Machine(T::in_leaf(opcode)?);
    }
    Some(lowered)
}
