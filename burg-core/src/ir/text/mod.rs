//! The text form, which is also what serde carries. `docs/ir.md` describes it.
//!
//! The `lexer` cuts text into tokens, and `terms` reads types, numbers and symbols from them.
//! `parser` reads a module's declarations and data. It leaves each function to `body`, which reads
//! its `statement`s and `expression`s into a builder, and keeps its names in a `scope`. So text is
//! checked and folded like any other front end's requests. The `printer` goes the other way.

mod body;
mod error;
mod expression;
mod lexer;
mod parser;
mod printer;
mod scope;
mod statement;
mod terms;
mod version;

#[cfg(feature = "serde")]
mod serialization {
    use crate::ir::Module;
    use alloc::string::String;
    use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

    /// A module is one string: its text form, which starts with the format's version.
    impl Serialize for Module {
        fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
            serializer.collect_str(self)
        }
    }

    /// Goes through the builder, so it gives a valid module or an error.
    impl<'de> Deserialize<'de> for Module {
        fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
            String::deserialize(deserializer)?.parse().map_err(de::Error::custom)
        }
    }
}
