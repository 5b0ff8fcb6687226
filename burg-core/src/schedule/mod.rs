//! Scheduling for machines whose registers are all different.
