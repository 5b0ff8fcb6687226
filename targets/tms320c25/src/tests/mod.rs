//! Tests that look inside the back end.

mod chip;
mod mame;
mod pointers;
mod programs;
