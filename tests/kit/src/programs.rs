//! Random IR programs.
