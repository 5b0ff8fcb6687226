//! The tables as Rust. They hold none of the user's tokens, so they are written as text and
//! lexed once, which is far quicker in an unoptimised macro than quoting each number.

use burg_core::tables::{Automaton, Condition, OperatorInfo, Tables};
use burg_grammar::{Grammar, Packed};
use proc_macro2::{TokenStream, TokenTree};
use quote::quote;

/// The statics so far.
#[derive(Default)]
struct Statics(String);

impl Statics {
    /// Declares an array, and returns the expression for a reference to it.
    fn array<T>(
        &mut self,
        name: &str,
        of: &str,
        items: &[T],
        text: impl Fn(&T) -> String,
    ) -> String {
        let elements: Vec<String> = items.iter().map(text).collect();
        self.0 += &format!("static {name}: [{of}; {}] = [{}];", items.len(), elements.join(","));
        format!("&{name}")
    }

    fn numbers<T: std::fmt::Debug>(&mut self, name: &str, of: &str, items: &[T]) -> String {
        self.0 += &format!("static {name}: [{of}; {}] = {items:?};", items.len());
        format!("&{name}")
    }
}

/// A block whose value is a `&Tables`.
pub(crate) fn emit(grammar: &Grammar, burg: &TokenTree) -> TokenStream {
    let mut statics = Statics::default();
    let value = grammar.with_tables(|tables| write_tables(tables, grammar.packed(), &mut statics));
    let body: TokenStream = (statics.0 + &value).parse().expect("the tables are valid Rust");
    quote!({
        use ::core::option::Option::{None, Some};
        use #burg::tables::*;
        #body
    })
}

/// Rust's `Debug` for `str` is a valid literal, whatever the user's text holds.
fn write_tables(tables: &Tables, packed: Option<&Packed>, statics: &mut Statics) -> String {
    let operators = statics.array("OPERATORS", "OperatorInfo<'_>", tables.operators, |it| {
        let OperatorInfo { name, arity, payload, sort, operand_sorts, productions } = it;
        format!(
            "OperatorInfo{{name:{name:?},arity:{arity},payload:PayloadType::{payload:?},\
             sort:{sort:?},operand_sorts:&{operand_sorts:?},productions:&{productions:?}}}"
        )
    });
    let nonterminals =
        statics.array("NONTERMINALS", "Nonterminal<'_>", tables.nonterminals, |it| {
            format!(
                "Nonterminal{{name:{:?},storage:Storage::{:?},helper:{:?}}}",
                it.name, it.storage, it.helper
            )
        });
    let rules = statics.array("RULES", "Rule<'_>", tables.rules, |it| {
        format!(
            "Rule{{text:{:?},line:{},clobbers:&{:?},placed:{}}}",
            it.text, it.line, it.clobbers, it.placed
        )
    });
    let productions = statics.array("PRODUCTIONS", "Production<'_>", tables.productions, |it| {
        format!(
            "Production{{nonterminal:{},rule:{:?},cost:{},chain:{},judged:{},conditions:&[{}],operands:&{:?},ranges:&{:?}}}",
            it.nonterminal, it.rule, it.cost, it.chain, it.judged, conditions(it.conditions), it.operands, it.ranges
        )
    });
    let samples =
        statics.array("SAMPLES", "&[SampleNode]", tables.samples, |it| format!("&{it:?}"));
    let chains = statics.numbers("CHAINS", "u16", tables.chains);
    let automaton = match tables.automaton.as_ref().zip(packed) {
        Some((automaton, packed)) => {
            format!("Some({})", write_automaton(automaton, packed, statics))
        }
        None => "None".to_owned(),
    };
    format!(
        "&Tables{{operators:{operators},nonterminals:{nonterminals},start:{},rules:{rules},\
         productions:{productions},chains:{chains},samples:{samples},automaton:{automaton},\
         has_conditions:{},counts_uses:{}}}",
        tables.start, tables.has_conditions, tables.counts_uses
    )
}

fn conditions(conditions: &[Condition<&[u8]>]) -> String {
    let write = |condition: &Condition<&[u8]>| match condition {
        Condition::Same(one, other) => format!("Condition::Same(&{one:?},&{other:?}),"),
        Condition::OneUse(path) => format!("Condition::OneUse(&{path:?}),"),
    };
    conditions.iter().map(write).collect()
}

fn write_automaton(automaton: &Automaton, packed: &Packed, statics: &mut Statics) -> String {
    let offsets = statics.numbers("OFFSETS", "[u8; 2]", &packed.offsets);
    let entries = statics.numbers("ENTRIES", "u16", &packed.entries);
    let offsets = statics.array("OFFSET_WINDOWS", "&Window<[u8; 2]>", &packed.windows, |it| {
        format!("window({offsets},{})", it.0)
    });
    let entries = statics.array("ENTRY_WINDOWS", "&Window<u16>", &packed.windows, |it| {
        format!("window({entries},{})", it.1)
    });
    let fields = [
        ("offsets", offsets),
        ("entries", entries),
        (
            "decisions",
            statics.array("DECISIONS", "Decision", automaton.decisions, |it| {
                format!("Decision::{it:?}")
            }),
        ),
        ("links", statics.numbers("LINKS", "u16", automaton.links)),
        ("bounds", statics.numbers("BOUNDS", "i64", automaton.bounds)),
        ("class_bits", automaton.class_bits.to_string()),
        ("first_row", statics.numbers("FIRST_ROW", "u16", automaton.first_row)),
        ("columns", statics.numbers("COLUMNS", "u16", automaton.columns)),
        ("width", automaton.width.to_string()),
        ("first_decision", automaton.first_decision.to_string()),
        ("first_plan", statics.numbers("FIRST_PLAN", "u32", automaton.first_plan)),
        ("plans", statics.numbers("PLANS", "Plan", automaton.plans)),
        ("pushes", statics.numbers("PUSHES", "Push", automaton.pushes)),
        ("doubtful_operators", format!("{:?}", automaton.doubtful_operators)),
        ("doubtful", statics.numbers("DOUBTFUL", "bool", automaton.doubtful)),
    ];
    format!("Automaton{{{}}}", fields.map(|(name, value)| format!("{name}:{value}")).join(","))
}
