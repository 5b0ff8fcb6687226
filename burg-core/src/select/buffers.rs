//! All that a selector keeps between calls.

use super::conditions::Uses;
use super::direct::Descent;
use super::engine::Engine;
use super::scratch::Scratch;
use super::values::Values;

/// The only field of a selector whose actions return a `V`.
#[derive(Debug)]
pub struct Buffers<V> {
    pub(crate) engine: Engine,
    pub(crate) values: Values<V>,
    pub(crate) uses: Uses,
    pub(super) descent: Descent,
    pub(crate) scratch: Scratch,
}

impl<V> Default for Buffers<V> {
    fn default() -> Self {
        Self {
            engine: Engine::default(),
            values: Values::default(),
            uses: Uses::default(),
            descent: Descent::default(),
            scratch: Scratch::default(),
        }
    }
}
