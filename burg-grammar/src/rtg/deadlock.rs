//! The search for a smallest tree on which every cheapest cover deadlocks.
//!
//! Trees are built in order of size. Two that look alike to an operator, in their costs and in
//! the registers of their cheapest covers, are interchangeable, so only the first is built upon.
//! Guards are taken to hold, and cost expressions to be 0.

use super::graph::{Graph, Usage, unordered};
use crate::limits::{EXAMPLE_NODES, TooMuchWork, Work};
use crate::model::Model;
use crate::normal::{Normal, Production, in_ranges};
use crate::numbering::Map;
use std::collections::{BTreeMap, BTreeSet};

/// The cheapest derivations of one nonterminal.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Cheapest {
    cost: u64,
    /// What each of them that does not deadlock uses: for a helper, operand by operand.
    ways: BTreeSet<Vec<Usage>>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct State {
    derived: BTreeMap<u16, Cheapest>,
    /// The parts of `never` patterns that it matches.
    marks: u128,
}

/// A tree, as one operand of an operator sees it.
struct Sample {
    state: State,
    size: usize,
    text: String,
}

/// An operator, with one payload for all that no range tells apart.
struct Head<'a> {
    operator: u16,
    payload: Option<i64>,
    productions: Vec<&'a Production>,
    /// By position, in order of size.
    samples: Vec<Vec<Sample>>,
}

struct Search<'a> {
    model: &'a Model,
    normal: &'a Normal,
    graph: &'a Graph<'a>,
    chains: Vec<&'a Production>,
    work: Work,
    trees: &'a mut BTreeMap<usize, String>,
}

/// Adds a tree for each of the rules that has one, until the work runs out.
pub(super) fn smallest_trees(
    model: &Model,
    normal: &Normal,
    graph: &Graph,
    rules: &[usize],
    trees: &mut BTreeMap<usize, String>,
) -> Result<(), TooMuchWork> {
    let chains = normal.productions.iter().filter(|it| it.is_chain()).collect();
    let mut search = Search { model, normal, graph, chains, work: Work::new(), trees };
    let mut heads = search.heads()?;
    let (mut seen, mut largest) = (Map::default(), 0);
    let arity = heads.iter().map(|head| head.samples.len()).max().unwrap_or(0);
    for size in 1..=EXAMPLE_NODES as usize {
        if size > arity * largest + 1 || rules.iter().all(|rule| search.trees.contains_key(rule)) {
            return Ok(());
        }
        let mut built = Vec::new();
        for head in &heads {
            search.combine(head, &mut Vec::new(), size - 1, &mut built)?;
        }
        for (sort, state, text) in built {
            if seen.insert((None, sort, state.clone()), ()).is_some() {
                continue;
            }
            for (index, head) in heads.iter_mut().enumerate() {
                let sorts = &model.operators[usize::from(head.operator)].operands;
                let takes_it = |&position: &usize| model.members(&sorts[position]).contains(&sort);
                for position in (0..sorts.len()).filter(takes_it) {
                    search.work.spend(STEPS_PER_TREE + head.productions.len())?;
                    let state = state.seen_by(&head.productions, position);
                    if seen.insert((Some((index, position)), sort, state.clone()), ()).is_none() {
                        head.samples[position].push(Sample { state, size, text: text.clone() });
                        largest = size;
                    }
                }
            }
        }
    }
    Err(TooMuchWork)
}

/// What building or comparing one state costs, in the steps that other proofs count.
const STEPS_PER_TREE: usize = 40;

impl State {
    fn seen_by(&self, productions: &[&Production], position: usize) -> Self {
        let wanted = productions.iter().map(|production| production.operands[position]);
        let found = wanted.filter_map(|goal| Some((goal, self.derived.get(&goal)?.clone())));
        Self { derived: found.collect(), marks: self.marks }.normalised()
    }

    fn normalised(mut self) -> Self {
        let least = self.derived.values().map(|cheapest| cheapest.cost).min().unwrap_or(0);
        self.derived.values_mut().for_each(|cheapest| cheapest.cost -= least);
        self
    }

    /// Returns whether that changed anything.
    fn offer(&mut self, nonterminal: u16, offer: Cheapest) -> bool {
        match self.derived.get_mut(&nonterminal) {
            Some(known) if known.cost < offer.cost => false,
            Some(known) if known.cost == offer.cost => {
                let before = known.ways.len();
                known.ways.extend(offer.ways);
                known.ways.len() > before
            }
            _ => {
                self.derived.insert(nonterminal, offer);
                true
            }
        }
    }
}

impl<'a> Search<'a> {
    fn heads(&mut self) -> Result<Vec<Head<'a>>, TooMuchWork> {
        let mut by_operator: BTreeMap<u16, Vec<&Production>> = BTreeMap::new();
        for production in &self.normal.productions {
            for &operator in &production.operators {
                by_operator.entry(operator).or_default().push(production);
            }
        }
        let mut heads = Vec::new();
        for (operator, all) in by_operator {
            let declared = &self.model.operators[usize::from(operator)];
            let shapes = self.normal.shapes.iter().filter(|it| it.operators.contains(&operator));
            let ranges =
                all.iter().flat_map(|it| &it.ranges).chain(shapes.flat_map(|it| &it.ranges));
            let edges = ranges
                .flat_map(|&(low, high)| [low.checked_sub(1), Some(low), high.checked_add(1)]);
            let (least, most) = declared.domain().unwrap_or_default();
            let inside = |payload: &i64| (least..=most).contains(&i128::from(*payload));
            let mut payloads: Vec<_> = edges.flatten().filter(inside).map(Some).collect();
            payloads.sort_unstable_by_key(|it| it.map(|it| (it < 0, it.unsigned_abs())));
            payloads.dedup();
            payloads.extend(payloads.is_empty().then_some(None));
            for payload in payloads {
                self.work.spend(all.len())?;
                let applies = |it: &&Production| in_ranges(&it.ranges, payload.unwrap_or(0));
                let productions = all.iter().copied().filter(applies).collect();
                let samples = declared.operands.iter().map(|_| Vec::new()).collect();
                heads.push(Head { operator, payload, productions, samples });
            }
        }
        Ok(heads)
    }

    /// Builds each tree whose remaining operands have `nodes` nodes. It recurses once per operand.
    fn combine<'h>(
        &mut self,
        head: &'h Head,
        operands: &mut Vec<&'h Sample>,
        nodes: usize,
        built: &mut Vec<(u16, State, String)>,
    ) -> Result<(), TooMuchWork> {
        let Some(samples) = head.samples.get(operands.len()) else {
            return if nodes == 0 { self.build(head, operands, built) } else { Ok(()) };
        };
        let is_last = operands.len() + 1 == head.samples.len();
        let first = if is_last { samples.partition_point(|it| it.size < nodes) } else { 0 };
        for sample in samples[first..].iter().take_while(|sample| sample.size <= nodes) {
            self.work.spend(1)?;
            operands.push(sample);
            self.combine(head, operands, nodes - sample.size, built)?;
            operands.pop();
        }
        Ok(())
    }

    fn build(
        &mut self,
        head: &Head,
        operands: &[&Sample],
        built: &mut Vec<(u16, State, String)>,
    ) -> Result<(), TooMuchWork> {
        self.work.spend(STEPS_PER_TREE + head.productions.len() + self.normal.shapes.len())?;
        let Some(marks) = self.marks(head, operands) else { return Ok(()) };
        let (mut state, mut stuck) = (State { derived: BTreeMap::new(), marks }, Vec::new());
        for production in &head.productions {
            let goals = operands.iter().zip(&production.operands);
            let found = goals.map(|(operand, goal)| operand.state.derived.get(goal));
            let Some(found) = found.collect::<Option<Vec<_>>>() else { continue };
            let offer = self.apply(production, &found)?;
            if offer.ways.is_empty() && found.iter().all(|operand| !operand.ways.is_empty()) {
                stuck.push((production, offer.cost));
            }
            state.offer(production.nonterminal, offer);
        }
        let mut changed = true;
        while std::mem::take(&mut changed) {
            self.work.spend(self.chains.len())?;
            for at in 0..self.chains.len() {
                let chain = self.chains[at];
                if let Some(source) = state.derived.get(&chain.operands[0]) {
                    let offer = self.apply(chain, &[source])?;
                    changed |= state.offer(chain.nonterminal, offer);
                }
            }
        }
        let operator = &self.model.operators[usize::from(head.operator)];
        let parts = head.payload.map(|it| it.to_string()).into_iter();
        let parts: Vec<_> = parts.chain(operands.iter().map(|it| it.text.clone())).collect();
        let name = &operator.name.text;
        let text =
            if parts.is_empty() { name.clone() } else { format!("{name}({})", parts.join(", ")) };
        for (production, cost) in stuck {
            let best = &state.derived[&production.nonterminal];
            if let Some((rule, _)) =
                production.rule.filter(|_| best.cost == cost && best.ways.is_empty())
            {
                self.trees.entry(rule).or_insert_with(|| text.clone());
            }
        }
        built.extend(operator.result.map(|sort| (sort, state.normalised(), text)));
        Ok(())
    }

    /// The marks of a new tree, or `None` if the input never has its shape.
    fn marks(&self, head: &Head, operands: &[&Sample]) -> Option<u128> {
        let mut matching = self.normal.shapes.iter().filter(|shape| {
            shape.operators.contains(&head.operator)
                && in_ranges(&shape.ranges, head.payload.unwrap_or(0))
                && shape
                    .operands
                    .iter()
                    .zip(operands)
                    .all(|(&mark, it)| it.state.marks & mark == mark)
        });
        matching.try_fold(0, |marks, shape| (shape.mark != 0).then_some(marks | shape.mark))
    }

    fn apply(
        &mut self,
        production: &Production,
        operands: &[&Cheapest],
    ) -> Result<Cheapest, TooMuchWork> {
        let cost = operands
            .iter()
            .fold(production.cost.into(), |sum: u64, operand| sum.saturating_add(operand.cost));
        let mut ways = vec![Vec::new()];
        for operand in operands {
            self.work.spend(8 * ways.len() * operand.ways.len())?;
            let extend = |way: &Vec<Usage>| {
                operand.ways.iter().map(|more| [&way[..], more].concat()).collect::<Vec<_>>()
            };
            ways = ways.iter().flat_map(extend).collect();
        }
        let Some((rule, _)) = production.rule else {
            return Ok(Cheapest { cost, ways: ways.into_iter().collect() });
        };
        let register = |nonterminal: u16| self.graph.registers[usize::from(nonterminal)];
        let clobbers =
            self.model.rules[rule].clobbers.iter().fold(0, |set, &it| set | register(it));
        let result = |way: &Vec<Usage>| {
            let holds = match self.graph.is_mode(production.nonterminal) {
                true => way.iter().fold(0, |set, operand| set | operand.holds),
                false => register(production.nonterminal),
            };
            let touches = way.iter().fold(holds | clobbers, |set, operand| set | operand.touches);
            if holds == 0 { Vec::new() } else { vec![Usage { holds, touches }] }
        };
        let ordered = ways.iter().filter(|way| unordered(way).is_empty());
        Ok(Cheapest { cost, ways: ordered.map(result).collect() })
    }
}
