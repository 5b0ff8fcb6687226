//! `select`, with its generated decision trees, against a cover by the tables: the same actions
//! run in the same order, on the same values, or both fail in the same way.
#![allow(clippy::unnecessary_cast, reason = "the actions cast every name alike")]

use burg::registers::ByNeed;
use burg::{Actions, Dag, Graph, NodeId, Operator, Reduced, SelectError};
use burg_testkit::grammars::{Node, RandomGrammar};
use fastrand::Rng;
use std::cell::RefCell;

include!(concat!(env!("OUT_DIR"), "/grammars.rs"));

/// The payloads of all nodes but numbers count up from here.
const FIRST_TAG: i32 = 100;

thread_local! {
    /// The rule and the payload of each guard that was asked.
    static ASKED: RefCell<Vec<(u64, i32)>> = const { RefCell::new(Vec::new()) };
}

fn holds(rule: u64, payload: i32) -> bool {
    ASKED.with_borrow_mut(|asked| asked.push((rule, payload)));
    Rng::with_seed(rule << 32 ^ payload as u64).bool()
}

/// The actions that have run: each one's rule, place and operands.
#[derive(Debug, PartialEq)]
struct Log {
    actions: Vec<(u64, u32, Vec<u64>)>,
    /// The action with this number fails.
    limit: usize,
}

#[derive(Debug, PartialEq)]
struct Refused;

impl Log {
    fn holds(&self, rule: u64, payload: i32) -> bool {
        assert!(self.actions.is_empty(), "a guard sees the context after an action");
        holds(rule, payload)
    }

    fn sorted_rules(&self) -> Vec<u64> {
        let mut rules = Vec::from_iter(self.actions.iter().map(|action| action.0));
        rules.sort_unstable();
        rules
    }

    fn act(&mut self, rule: u64, place: u32, operands: &[u64]) -> Result<u64, Refused> {
        self.actions.push((rule, place, operands.to_vec()));
        if self.actions.len() == self.limit { Err(Refused) } else { Ok(self.actions.len() as u64) }
    }
}

/// The same nodes, without what a `Dag` knows about itself.
struct Foreign<'a, O>(&'a Dag<O>);

impl<O: Operator> Graph for Foreign<'_, O> {
    type Op = O;

    fn node_count(&self) -> usize {
        self.0.node_count()
    }
    fn op(&self, node: NodeId) -> O {
        self.0.op(node)
    }
    fn operand(&self, node: NodeId, position: usize) -> NodeId {
        self.0.operand(node, position)
    }
    fn payload(&self, node: NodeId) -> i64 {
        self.0.payload(node)
    }
}

/// Some trees or DAGs, and their roots. One in six is deep, some too deep for recursion.
fn input(rng: &mut Rng, grammar: &RandomGrammar) -> (Vec<Node>, Vec<usize>) {
    let (mut nodes, sharing) = (Vec::new(), [0.0, 0.0, 0.1, 0.4][rng.usize(..4)]);
    let mut roots = Vec::new();
    // Many trees are labelled in two halves.
    for _ in 0..if rng.u8(..32) == 0 { 300 } else { rng.usize(1..=3) } {
        let depth = rng.u32(0..=4);
        roots.push(grammar.grow(rng, &mut nodes, depth, sharing));
    }
    if rng.u8(..6) == 0 {
        const ADD: usize = 3;
        // Operands that wait on the left make it lean to the right.
        let levels = [12, 24, 40, 600][rng.usize(..4)];
        let mut waiting = Vec::new();
        for _ in 0..rng.usize(..=levels) {
            waiting.push(grammar.grow(rng, &mut nodes, 1, sharing));
        }
        grammar.grow(rng, &mut nodes, 1, sharing);
        for _ in 0..levels {
            let below = nodes.len() - 1;
            let operands = match waiting.pop() {
                Some(left) => vec![left, below],
                None => vec![below, grammar.grow(rng, &mut nodes, 1, sharing)],
            };
            nodes.push((ADD, 0, operands));
        }
        roots.push(nodes.len() - 1);
    }
    while rng.f32() < sharing {
        roots.insert(rng.usize(..=roots.len()), rng.usize(..nodes.len()));
    }
    (nodes, roots)
}

fn compare<S>(seed: u64, operators: &[S::Op], goals: &[S::Goal], number: fn(&S::Value) -> u64)
where
    S: Actions<Log, Error = Refused> + Default,
{
    let mut rng = Rng::with_seed(seed);
    let grammar = RandomGrammar::new(&mut rng);
    let (mut direct, mut by_tables) = (S::default(), S::default());
    for case in 0..burg_testkit::cases(150) {
        let ((nodes, roots), mut dag) = (input(&mut rng, &grammar), Dag::new());
        for (tag, (op, payload, operands)) in (i64::from(FIRST_TAG)..).zip(&nodes) {
            let operands = Vec::from_iter(operands.iter().map(|&it| NodeId(it as u32)));
            dag.push_with(operators[*op], if *op == 0 { *payload } else { tag }, &operands)
                .unwrap();
        }
        let choices = if rng.bool() { 1 } else { goals.len() };
        let mut goal = || goals[rng.usize(..choices)];
        let roots = Vec::from_iter(roots.iter().map(|&root| (NodeId(root as u32), goal())));
        let limit = if rng.u8(..8) == 0 { rng.usize(1..=nodes.len()) } else { usize::MAX };
        let summary = |reduced: Reduced<S>| {
            let items = dag.nodes().flat_map(|node| goals.iter().map(move |&goal| (node, goal)));
            let values = items.map(|(node, goal)| reduced.value(node, goal).map(number));
            (reduced.cost(), values.collect::<Vec<_>>())
        };

        let mut expected_log = Log { actions: Vec::new(), limit };
        let expected = by_tables.cover(&dag, &roots, &expected_log).map_err(SelectError::Cover);
        if let Ok(cover) = &expected {
            assert!(cover.is_optimal() || !direct.is_optimal_on(&dag), "case {case}");
        }
        let expected = expected.and_then(|it| Ok(it.left_to_right().reduce(&mut expected_log)?));

        ASKED.take();
        let mut log = Log { actions: Vec::new(), limit };
        let foreign = Foreign(&dag);
        let found = match case % 3 {
            0 => direct.select(&foreign, &roots, &mut log),
            _ => direct.select(&dag, &roots, &mut log),
        };
        assert_eq!(found.map(summary), expected.map(summary), "case {case}");
        assert_eq!(log, expected_log, "case {case}");

        let mut asked = ASKED.take();
        asked.retain(|&(_, payload)| payload >= FIRST_TAG);
        asked.sort_unstable();
        assert!(asked.windows(2).all(|it| it[0] != it[1]), "case {case}: a guard is asked twice");

        // Another order applies the same rules.
        let (ordered, mut other) = (ByNeed::new(&dag, &[]), Log { actions: Vec::new(), limit: 0 });
        if let (Ok(reduced), usize::MAX) = (direct.select(&ordered, &roots, &mut other), limit) {
            assert!(reduced.rules().eq(other.actions.iter().map(|it| it.0 as usize)));
            assert_eq!(other.sorted_rules(), log.sorted_rules(), "case {case}");
        }
    }
}
