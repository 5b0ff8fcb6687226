//! Block layout with the fewest unconditional jumps.
