//! The workload in the contest's IR, cut into the pieces that one call gets.

use super::grammars::Op;
use crate::workload::{as_trees, forests_named, text};
use burg::{Dag, Graph, NodeId};

/// What one call selects on.
pub struct Unit<G> {
    /// The nodes.
    pub graph: G,
    /// The statements.
    pub roots: Vec<NodeId>,
}

/// The operator for a name of lcc's, such as `INDIRI2`, or of `load_store.brg`.
fn operator(name: &str) -> Op {
    let is_narrow = name.ends_with(['1', '2', 'B']);
    match &name[..name.len().min(3)] {
        "CNS" | "NUM" => Op::Num,
        "ADD" if name.starts_with("ADDRG") => Op::Global,
        "ADD" if name.starts_with("ADDR") => Op::Local,
        "LOC" => Op::Local,
        "GLO" => Op::Global,
        "LAB" => Op::Label,
        "IND" | "LOA" if is_narrow => Op::LoadNarrow,
        "IND" | "LOA" => Op::Load,
        "ASG" | "STO" if is_narrow => Op::StoreNarrow,
        "ASG" | "STO" => Op::Store,
        "ADD" => Op::Add,
        "SUB" => Op::Sub,
        "MUL" => Op::Mul,
        "DIV" | "MOD" => Op::Div,
        "BAN" | "AND" => Op::And,
        "BOR" | "OR" => Op::Or,
        "BXO" => Op::Xor,
        "LSH" | "SHL" => Op::Shl,
        "RSH" | "SHR" => Op::Shr,
        "NEG" => Op::Neg,
        "BCO" => Op::Not,
        "WID" | "CVF" => Op::Convert,
        "CVI" | "CVU" if is_narrow || name.contains('F') => Op::Convert,
        "CVI" | "CVU" | "CVP" => Op::Retype,
        "JUM" | "GOT" => Op::Jump,
        "ARG" => Op::Arg,
        "CAL" => Op::Call,
        "RET" => Op::Return,
        _ if name.contains("EQ") => Op::IfEqual,
        _ if name.starts_with("NE") => Op::IfUnequal,
        _ if name.starts_with('G') => Op::IfGreater,
        _ => Op::IfLess,
    }
}

/// The forests as trees. A unit takes whole forests until it has at least this many nodes.
pub fn units(nodes: usize) -> Vec<Unit<Dag<Op>>> {
    let text = text();
    let names = text.lines().filter_map(|line| line.split_whitespace().nth(1));
    let names = names.filter(|name| name.starts_with(char::is_alphabetic));
    let forests = forests_named(&text, names.map(|name| (name, operator(name))));
    let (mut units, mut start, mut size) = (Vec::new(), 0, 0);
    for (last, forest) in forests.iter().enumerate() {
        size += as_trees([forest]).0.node_count();
        if size >= nodes || last + 1 == forests.len() {
            let (graph, roots) = as_trees(&forests[start..=last]);
            units.push(Unit { graph, roots });
            (start, size) = (last + 1, 0);
        }
    }
    units
}

/// An IR of a compiler's own, which burg knows only as a [`Graph`].
pub struct Function(Vec<Instruction>);

struct Instruction {
    op: Op,
    operands: [NodeId; 2],
    constant: i64,
}

impl From<&Unit<Dag<Op>>> for Unit<Function> {
    fn from(Unit { graph, roots }: &Unit<Dag<Op>>) -> Self {
        let instruction = |node| Instruction {
            op: graph.op(node),
            operands: [0, 1].map(|at| graph.operands(node).nth(at).unwrap_or_default()),
            constant: graph.payload(node),
        };
        Self { graph: Function(graph.nodes().map(instruction).collect()), roots: roots.clone() }
    }
}

impl Graph for Function {
    type Op = Op;

    #[inline]
    fn node_count(&self) -> usize {
        self.0.len()
    }

    #[inline]
    fn op(&self, node: NodeId) -> Op {
        self.0[node.index()].op
    }

    #[inline]
    fn operand(&self, node: NodeId, position: usize) -> NodeId {
        self.0[node.index()].operands[position]
    }

    #[inline]
    fn payload(&self, node: NodeId) -> i64 {
        self.0[node.index()].constant
    }
}
