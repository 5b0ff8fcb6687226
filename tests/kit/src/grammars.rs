//! Random grammars and inputs. They keep their rules as written, nested patterns and all, and
//! share no code with burg-grammar, which only ever sees their text.

use fastrand::Rng;
use std::fmt::Write;

/// Each operator's name and arity. `Num` has a payload; `Add` and `Mul` are commutative.
pub const OPERATORS: [(&str, usize); 7] =
    [("Num", 0), ("Var", 0), ("Neg", 1), ("Add", 2), ("Mul", 2), ("Sub", 2), ("If", 3)];

/// The payloads that inputs use. Ranges lie strictly inside.
pub const PAYLOADS: std::ops::RangeInclusive<i64> = -1..=4;

/// A rule's right side.
#[derive(Clone, Debug)]
pub enum Pattern {
    /// Any operand, under `never`.
    Any,
    /// A nonterminal.
    Nonterminal(usize),
    /// One of some operators, a range for the payload, and operands.
    Node(Vec<usize>, Option<(i64, i64)>, Vec<Pattern>),
}

/// One rule.
#[derive(Clone, Debug)]
pub struct Rule {
    /// What it derives.
    pub nonterminal: usize,
    /// What it matches.
    pub pattern: Pattern,
    /// Its cost.
    pub cost: u32,
    /// Names its guard, if it has one.
    pub guard: Option<u64>,
    /// Whether it stands for all operand orders.
    pub commutative: bool,
    /// The parts of its pattern that must have one use.
    pub used_once: Vec<Path>,
    /// Two parts that must be one node. The second is spelled like the first.
    pub same: Option<[Path; 2]>,
}

/// The operand positions that lead to a part of a pattern.
pub type Path = Vec<usize>;

/// A grammar whose start is nonterminal 0.
#[derive(Clone, Debug)]
pub struct RandomGrammar {
    /// How many of [`OPERATORS`] it declares.
    pub operators: usize,
    /// How many nonterminals it has.
    pub nonterminals: usize,
    /// Its rules.
    pub rules: Vec<Rule>,
    /// Its `never` patterns.
    pub nevers: Vec<Pattern>,
}

/// A node of an input: its operator, payload and operands.
pub type Node = (usize, i64, Vec<usize>);

fn is_commutative(op: usize) -> bool {
    matches!(OPERATORS[op].0, "Add" | "Mul")
}

impl Pattern {
    /// As a grammar spells it.
    pub fn text(&self) -> String {
        self.text_with(&|_, operand| operand.text())
    }

    /// The same, given the text of the operand at each position.
    pub fn text_with(&self, operand: &dyn Fn(usize, &Self) -> String) -> String {
        let Self::Node(operators, range, operands) = self else {
            return if let Self::Nonterminal(id) = self { format!("n{id}") } else { "_".into() };
        };
        let names: Vec<_> = operators.iter().map(|&op| OPERATORS[op].0).collect();
        let range = range.map(|(low, high)| format!("{low}..={high}"));
        let parts: Vec<_> = range
            .into_iter()
            .chain(operands.iter().enumerate().map(|(at, it)| operand(at, it)))
            .collect();
        format!("({})({})", names.join(" | "), parts.join(", "))
    }

    fn commutes(&self) -> bool {
        matches!(self, Self::Node(ops, _, operands)
            if ops.iter().any(|&op| is_commutative(op)) || operands.iter().any(Self::commutes))
    }

    /// Each way to match at `at`, as the (node, nonterminal) of every leaf.
    pub fn matches(
        &self,
        nodes: &[Node],
        at: usize,
        commutative: bool,
    ) -> Vec<Vec<(usize, usize)>> {
        let (op, payload, actual) = &nodes[at];
        let operands = match self {
            Self::Any => return vec![Vec::new()],
            Self::Nonterminal(id) => return vec![vec![(at, *id)]],
            Self::Node(ops, range, operands)
                if ops.contains(op) && range.is_none_or(|it| (it.0..=it.1).contains(payload)) =>
            {
                operands
            }
            Self::Node(..) => return Vec::new(),
        };
        let mut orders = vec![operands.iter().collect::<Vec<_>>()];
        orders
            .extend((commutative && is_commutative(*op)).then(|| operands.iter().rev().collect()));
        let ways = |order: Vec<&Self>| {
            order.into_iter().zip(actual).fold(vec![Vec::new()], |ways, (pattern, &operand)| {
                let more = pattern.matches(nodes, operand, commutative);
                ways.iter().flat_map(|way| more.iter().map(|it| [&way[..], it].concat())).collect()
            })
        };
        orders.into_iter().flat_map(ways).collect()
    }
}

impl RandomGrammar {
    /// Two in three have ranges, guards, families or `never` patterns.
    pub fn new(rng: &mut Rng) -> Self {
        let (operators, nonterminals) = (rng.usize(4..=OPERATORS.len()), rng.usize(1..=4));
        let mut grammar = Self { operators, nonterminals, rules: Vec::new(), nevers: Vec::new() };
        let is_rich = rng.u8(..3) > 0;
        let add =
            |grammar: &mut Self, rng: &mut Rng, nonterminal, pattern: Pattern, is_extra: bool| {
                let guard = (is_rich && is_extra && rng.u8(..4) == 0).then(|| rng.u64(..1000));
                let commutative =
                    is_rich && guard.is_none() && pattern.commutes() && rng.u8(..4) == 0;
                grammar.rules.push(Rule {
                    nonterminal,
                    pattern,
                    cost: rng.u32(..4),
                    guard,
                    commutative,
                    used_once: Vec::new(),
                    same: None,
                });
            };
        // A rule for most operators, and chain rules, keep most inputs covered and costs bounded.
        for (op, &(_, arity)) in OPERATORS[..operators].iter().enumerate() {
            if op == 1 || rng.u8(..12) > 0 {
                let pattern = Pattern::Node(vec![op], None, vec![Pattern::Nonterminal(0); arity]);
                add(&mut grammar, rng, 0, pattern, false);
            }
        }
        for other in 1..nonterminals {
            let leaf = Pattern::Node(vec![rng.usize(..2)], None, Vec::new());
            let source = if rng.bool() { leaf } else { Pattern::Nonterminal(0) };
            add(&mut grammar, rng, other, source, false);
            if rng.u8(..4) > 0 {
                add(&mut grammar, rng, 0, Pattern::Nonterminal(other), false);
            }
        }
        for _ in 0..rng.usize(1..=6) {
            let leaf = |rng: &mut Rng| Pattern::Nonterminal(rng.usize(..nonterminals));
            let pattern =
                if rng.u8(..6) == 0 { leaf(rng) } else { grammar.pattern(rng, 2, is_rich, &leaf) };
            let nonterminal = rng.usize(..nonterminals);
            add(&mut grammar, rng, nonterminal, pattern, true);
        }
        while is_rich && rng.u8(..5) < 2 {
            let never = grammar.pattern(rng, 2, true, &|_| Pattern::Any);
            grammar.nevers.push(never);
        }
        grammar
    }

    /// Adds a nonterminal with rules of its own for most operators, and no chain rule to or from it.
    /// Its cost then drifts away from the others', in one direction or in both.
    pub fn add_drift(&mut self, rng: &mut Rng) {
        let apart = self.nonterminals;
        self.nonterminals += 1;
        let plain = |nonterminal, op: usize, cost| Rule {
            nonterminal,
            pattern: Pattern::Node(
                vec![op],
                None,
                vec![Pattern::Nonterminal(apart); OPERATORS[op].1],
            ),
            cost,
            guard: None,
            commutative: false,
            used_once: Vec::new(),
            same: None,
        };
        let least_cost = rng.u32(..4);
        for op in 0..self.operators {
            if op == 1 || rng.u8(..4) > 0 {
                self.rules.push(plain(apart, op, least_cost + rng.u32(..3)));
            }
        }
        // Where these two meet, the gap decides.
        if rng.u8(..4) > 0 {
            self.rules.push(plain(0, rng.usize(2..self.operators), rng.u32(..4)));
        }
    }

    fn pattern(
        &self,
        rng: &mut Rng,
        depth: u32,
        is_rich: bool,
        leaf: &dyn Fn(&mut Rng) -> Pattern,
    ) -> Pattern {
        let op = rng.usize(..self.operators);
        let other = rng.usize(..self.operators);
        let is_family = is_rich && other != op && op > 1 && OPERATORS[other].1 == OPERATORS[op].1;
        let low = rng.i64(0..=3);
        let range = (is_rich && op == 0 && rng.bool()).then(|| (low, rng.i64(low..=3)));
        let operands = (0..OPERATORS[op].1).map(|_| match depth > 0 && rng.u8(..4) == 0 {
            true => self.pattern(rng, depth - 1, is_rich, leaf),
            false => leaf(rng),
        });
        Pattern::Node(if is_family { vec![op, other] } else { vec![op] }, range, operands.collect())
    }

    /// Its `operators` block, with an `i32` payload for these operators.
    pub fn operators_text(&self, has_payload: impl Fn(usize) -> bool) -> String {
        let mut text = String::from("operators {\n");
        for (op, &(name, arity)) in OPERATORS[..self.operators].iter().enumerate() {
            let attribute = if is_commutative(op) { "#[commutative] " } else { "" };
            let payload = if has_payload(op) { "[i32]" } else { "" };
            let operands = vec!["v"; arity].join(", ");
            let _ = writeln!(text, "{attribute}{name}{payload}({operands}) -> v;");
        }
        text + "}\n"
    }

    /// The contents of a `grammar!`.
    pub fn text(&self) -> String {
        let mut text = format!("Random;\n{}start n0;\n", self.operators_text(|op| op == 0));
        text.extend((0..self.nonterminals).map(|id| format!("n{id};\n")));
        text.extend(self.nevers.iter().map(|never| format!("never {};\n", never.text())));
        for rule @ Rule { nonterminal, cost, guard, commutative, .. } in &self.rules {
            let attribute = if *commutative { "#[commutative] " } else { "" };
            let guard = guard.map_or(String::new(), |name| format!(" if guard{name}()"));
            let _ = writeln!(
                text,
                "{attribute}n{nonterminal} = {} [{cost}]{guard};",
                rule.pattern_text()
            );
        }
        text
    }

    /// Whether a `never` pattern matches at a node.
    pub fn excludes(&self, nodes: &[Node], at: usize) -> bool {
        self.nevers.iter().any(|never| !never.matches(nodes, at, false).is_empty())
    }

    /// Adds a tree of about this depth, often in the shape of a rule. Operands are earlier nodes
    /// with the chance `sharing`. Returns its root.
    pub fn grow(&self, rng: &mut Rng, nodes: &mut Vec<Node>, depth: u32, sharing: f32) -> usize {
        let op = rng.usize(..if depth == 0 { 2 } else { self.operators });
        let plain = Pattern::Node(vec![op], None, vec![Pattern::Any; OPERATORS[op].1]);
        let rule = &self.rules[rng.usize(..self.rules.len())].pattern;
        let is_usable = depth > 0 && matches!(rule, Pattern::Node(..));
        self.instance(
            rng,
            if is_usable && rng.clone().bool() { rule } else { &plain },
            nodes,
            depth,
            sharing,
        )
    }

    fn instance(
        &self,
        rng: &mut Rng,
        shape: &Pattern,
        nodes: &mut Vec<Node>,
        depth: u32,
        sharing: f32,
    ) -> usize {
        let Pattern::Node(ops, _, operands) = shape else {
            let is_shared = !nodes.is_empty() && rng.f32() < sharing;
            return if is_shared {
                rng.usize(..nodes.len())
            } else {
                self.grow(rng, nodes, depth - 1, sharing)
            };
        };
        let operands =
            operands.iter().map(|it| self.instance(rng, it, nodes, depth, sharing)).collect();
        nodes.push((ops[rng.usize(..ops.len())], rng.i64(PAYLOADS), operands));
        nodes.len() - 1
    }
}
