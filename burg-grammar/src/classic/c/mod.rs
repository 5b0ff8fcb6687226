//! Just enough C to tell what an lburg rule's cost can be.
//!
//! ```text
//! #define newer(cost) (cpu < 6 ? LBURG_MAX : (cost))
//! reg: ADDI2(reg, con)  "addi %1\n"  newer(2 * 11)
//! ```
//!
//! That cost has two [`Case`]s: the rule is refused if `cpu < 6`, and otherwise it costs 22.
//! Whatever is not understood becomes [`Value::Unknown`], and never an error.
//!
//! [`tokens`] splits the text, and [`definitions`] finds what names stand for, including those of
//! `<limits.h>`. [`evaluate`](mod@evaluate) parses a cost, and computes with [`cases`].

mod cases;
mod definitions;
mod evaluate;
mod tokens;

pub(super) use cases::{Answer, Case, Test, Value};
pub(super) use definitions::Definitions;
pub(super) use evaluate::evaluate;

/// `LBURG_MAX`. A rule that costs this much or more is never chosen.
pub(super) const REFUSAL: i64 = i16::MAX as i64;
