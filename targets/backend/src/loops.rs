//! The natural loops of a function, and how they nest.

use crate::flow::Flow;
use alloc::vec;
use alloc::vec::Vec;

pub(crate) const NO_LOOP: u32 = u32::MAX;

/// A loop is named by its header.
pub(crate) struct Loops {
    /// For each block, the innermost loop that holds it, and how many hold it.
    pub(crate) innermost: Vec<u32>,
    pub(crate) depth: Vec<u32>,
    /// For each header, the loop around its own.
    pub(crate) outer: Vec<u32>,
}

impl Loops {
    pub(crate) fn new(flow: &Flow) -> Self {
        let count = flow.order.len();
        let (mut innermost, mut outer) = (vec![NO_LOOP; count], vec![NO_LOOP; count]);
        // Leads from a block towards the header of the outermost loop around it so far.
        let (mut towards, mut pending): (Vec<u32>, _) = ((0..count as u32).collect(), Vec::new());
        for &header in flow.order.iter().rev() {
            pending.extend(flow.latches(header));
            if !pending.is_empty() {
                innermost[header as usize] = header;
            }
            while let Some(mut block) = pending.pop() {
                while towards[block as usize] != block {
                    towards[block as usize] = towards[towards[block as usize] as usize];
                    block = towards[block as usize];
                }
                if block != header {
                    let at = block as usize;
                    *if innermost[at] == block { &mut outer[at] } else { &mut innermost[at] } =
                        header;
                    towards[at] = header;
                    pending.extend(flow.predecessors.of(block));
                }
            }
        }
        let mut depth = vec![0; count];
        for &block in &flow.order {
            let of = |header: u32| depth.get(header as usize).copied().unwrap_or(0);
            let header = innermost[block as usize];
            depth[block as usize] =
                if header == block { of(outer[block as usize]) + 1 } else { of(header) };
        }
        Self { innermost, depth, outer }
    }

    pub(crate) fn is_header(&self, block: u32) -> bool {
        self.innermost[block as usize] == block
    }
}
