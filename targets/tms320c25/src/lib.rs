//! A TMS320C25 back end written in burg.
#![no_std]

extern crate alloc;
#[cfg(test)]
extern crate std;

mod chip;
#[cfg(test)]
mod tests;
