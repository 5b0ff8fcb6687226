//! The RTG criterion and the schedules, against Araujo and Malik's paper and an exhaustive search.

mod criterion;
mod machines;
mod paper;
mod random;
