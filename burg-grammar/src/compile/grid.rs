//! A group's cells as a dense array, with one dimension for each operand.
//!
//! The builder lists cells in order of discovery. Minimising and packing compare whole slices of a
//! table, so they need the cells in order of their operands' classes. The first operand varies
//! fastest: with two classes on the left and three on the right, the strides are 1 and 2.

use crate::automaton::{Automaton, Cell, Group};

/// One group's cells, ordered by their operands' classes.
pub(super) struct Grid<'a> {
    /// By operand.
    pub(super) dimensions: Vec<Dimension>,
    pub(super) cells: Vec<&'a Cell>,
}

/// How one operand's class picks a cell.
#[derive(Clone, Copy)]
pub(super) struct Dimension {
    /// How many classes the operand's view has.
    pub(super) classes: usize,
    /// How far apart the cells of two neighbouring classes lie.
    pub(super) stride: usize,
}

impl<'a> Grid<'a> {
    pub(super) fn new(automaton: &Automaton, group: &'a Group) -> Self {
        let mut dimensions = Vec::new();
        let mut stride = 1;
        for &view in &group.views {
            let classes = automaton.views[view].classes.len();
            dimensions.push(Dimension { classes, stride });
            // This only saturates if a later view has no classes, and then there are no cells.
            stride = classes.saturating_mul(stride);
        }
        debug_assert_eq!(stride, group.cells.len());

        let mut cells: Vec<&Cell> = group.cells.iter().collect();
        for cell in &group.cells {
            let mut index = 0;
            for (position, &class) in cell.classes.iter().enumerate() {
                index += automaton.classes[class].rank * dimensions[position].stride;
            }
            cells[index] = cell;
        }
        Self { dimensions, cells }
    }
}
