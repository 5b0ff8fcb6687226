//! Selects instructions directly on cranelift-codegen's [`Function`], for a small machine.
//!
//! `glue` says what each of Cranelift's instructions is, `grammar` has the rules, and [`machine`]
//! defines the instructions. [`by_hand`] does the same job with a `match`, for comparison.

pub mod by_hand;
mod glue;
mod grammar;
pub mod machine;
mod semantics;
pub mod simulator;

use burg::view::View;
use burg::{SelectError, Selector};
use cranelift_codegen::ir::Function;
use glue::Node;
use machine::Code;

/// The selector and its view, which keep their memory from one function to the next.
#[derive(Debug, Default)]
pub struct Lowering<'a> {
    view: View<'a, Node<'a>>,
    selector: grammar::Tiny,
}

impl<'a> Lowering<'a> {
    /// Replaces `code` by that of a function. The error names what is out of scope.
    pub fn lower(&mut self, function: &'a Function, code: &mut Code) -> Result<(), String> {
        code.start(function);
        let view = &mut self.view;
        view.read_ssa(glue::blocks(function)).map_err(|error| error.to_string())?;
        match self.selector.select(view, view.roots(), &mut view.with(code)) {
            Ok(_) => Ok(()),
            Err(SelectError::Cover(error)) => {
                Err(format!("at {:?}: {error}", view.node(error.node())))
            }
            Err(error) => Err(error.to_string()),
        }
    }
}
