//! All that a selector keeps between calls.

use super::engine::Engine;
use super::items::ItemMap;
use super::scratch::Scratch;
use super::step::Step;
use super::uses::Uses;
use super::values::Values;
use crate::ids::ProductionId;
use alloc::vec::Vec;

/// The only field of a selector whose actions return a `V`.
#[derive(Debug)]
pub struct Buffers<V> {
    pub(crate) engine: Engine,
    pub(crate) values: Values<V>,
    pub(crate) uses: Uses,
    pub(super) direct: DirectState,
    pub(crate) scratch: Scratch,
}

impl<V> Default for Buffers<V> {
    fn default() -> Self {
        Self {
            engine: Engine::default(),
            values: Values::default(),
            uses: Uses::default(),
            direct: DirectState::default(),
            scratch: Scratch::default(),
        }
    }
}

/// What the [direct matcher](super::direct) keeps during one call, apart from the values.
#[derive(Debug, Default)]
pub(super) struct DirectState {
    /// Below this address, the stack has no room for recursion.
    pub(super) stack_floor: usize,
    /// Whether the engine's labels are those of this graph.
    pub(super) is_labelled: bool,
    /// By node and production, what its guard said.
    pub(super) guard_answers: ItemMap<ProductionId, bool>,
    /// The step whose action failed.
    pub(super) failure: Option<Step>,
    /// What is left to do below a node that is too deep for recursion.
    pub(super) deep_steps: Vec<Step>,
}
