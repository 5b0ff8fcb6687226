//! The bodies of the fuzz targets. Each takes any text, and panics if burg mishandles it.
//!
//! The main workspace's `tests/fuzzed.rs` includes this file, to replay saved inputs through it.

use burg_core::Graph;
use burg_core::ir::Module;
use burg_grammar::{Forests, Grammar, Options};
use std::{panic, thread};

/// Parses IR text. A module must print as text that parses to an equal module.
pub fn ir_text(text: &str) {
    let Ok(module) = text.parse::<Module>() else { return };
    let printed = module.to_string();
    match printed.parse::<Module>() {
        Ok(reparsed) => assert!(reparsed == module, "this:\n{printed}\nreads as:\n{reparsed}"),
        Err(error) => panic!("the printed module does not parse: {error}\n{printed}"),
    }
}

/// Operators of every shape: with signed, unsigned and no payloads, fields, and a list of operands.
const FOREST_GRAMMAR: &str = "
    Shapes;
    enum Width { Narrow, Wide }
    operators {
        Num[i64] -> int;
        Byte[u8] -> int;
        Local[i16] -> int;
        Load<width: Width>(int) -> int;
        Add(int, int) -> int;
        Store(int, int);
        Call(int..);
    }
    start reg;
    reg = Num [1];";

/// Reads forests. Every operand must come before its user, and every root must be a node.
pub fn forests(text: &str) {
    thread_local!(static GRAMMAR: Grammar = Grammar::parse(FOREST_GRAMMAR));
    GRAMMAR.with(|grammar| {
        assert!(!grammar.has_errors());
        let mut forests = Forests::new(text, grammar.ops());
        while let Ok(Some(forest)) = forests.read() {
            let dag = &forest.dag;
            for node in dag.nodes() {
                assert!(dag.operands(node).all(|operand| operand < node));
            }
            assert!(forest.roots.iter().all(|root| root.index() < dag.node_count()));
        }
    });
}

/// Reads a burg, iburg, lburg or rafts file. If it is well-formed, it must import as a `grammar!`
/// that is well-formed too, and has as many rules.
pub fn classic_grammar(text: &str) {
    on_new_thread(|| {
        let original = Grammar::parse(text);
        let Some(rust) = burg_grammar::import(text, "fuzzed", &Options::default()) else { return };
        if !original.is_well_formed {
            return;
        }
        let imported = Grammar::parse(&rust);
        assert!(imported.is_well_formed, "the import is malformed:\n{rust}");
        assert_eq!(imported.model.rules.len(), original.model.rules.len(), "in:\n{rust}");
    });
}

/// Takes the input of `grammar!` through all that the macro does before it writes Rust: the
/// parser, the checks, the automaton, the proofs and the direct matcher.
pub fn macro_input(text: &str) {
    on_new_thread(|| {
        let grammar = Grammar::parse(text);
        assert!(grammar.is_well_formed || grammar.has_errors(), "refused without an error");
        grammar.matcher();
    });
}

/// The stack that rustc gives a macro, and that Linux gives a command.
const STACK_BYTES: usize = 8 << 20;

/// proc-macro2 keeps every text that it has lexed until its thread ends. A thread for each input
/// keeps a long run from filling the memory.
fn on_new_thread(body: impl FnOnce() + Send) {
    thread::scope(|scope| {
        let builder = thread::Builder::new().stack_size(STACK_BYTES);
        let handle = builder.spawn_scoped(scope, body).expect("a thread can be started");
        if let Err(cause) = handle.join() {
            panic::resume_unwind(cause);
        }
    });
}
