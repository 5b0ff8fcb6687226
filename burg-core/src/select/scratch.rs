//! Buffers that a selector keeps for the passes above selection, without knowing their types.

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::any::Any;
use core::fmt;
use core::panic::{RefUnwindSafe, UnwindSafe};

/// A pass's buffers. The bounds keep a selector as easy to share as its values are.
pub(crate) trait PassBuffers: Any + Send + Sync + UnwindSafe + RefUnwindSafe {}

impl<T: Any + Send + Sync + UnwindSafe + RefUnwindSafe> PassBuffers for T {}

/// At most one value of each type. Ordering, scheduling and allocation each keep one here.
#[derive(Default)]
pub(crate) struct Scratch(Vec<Box<dyn PassBuffers>>);

impl Scratch {
    /// The value of this type, which the first call creates.
    pub(crate) fn get<T: PassBuffers + Default>(&mut self) -> &mut T {
        let known = self.0.iter().position(|buffers| (&**buffers as &dyn Any).is::<T>());
        let buffers: &mut dyn Any = match known {
            Some(position) => &mut *self.0[position],
            None => &mut **self.0.push_mut(Box::new(T::default())),
        };
        buffers.downcast_mut().expect("it was found by its type")
    }
}

impl fmt::Debug for Scratch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Scratch").finish_non_exhaustive()
    }
}
