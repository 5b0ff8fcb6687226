//! One job done three ways: by `select`, by a hand-written `match`, and by ISLE. All three run the
//! same actions, and on trees they emit the same code.

pub mod by_hand;
pub mod code;
pub mod grammars;
pub mod input;
pub mod isle;
