//! Register machines, and exhaustive searches over their programs.
