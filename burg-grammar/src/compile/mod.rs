//! A grammar as the tables that burg-core's selector reads. The macro prints them, and the
//! command runs on them directly.

mod minimise;
mod pack;
mod rows;

pub use pack::Packed;

use crate::automaton::Automaton;
use crate::dynamic::Dynamic;
use crate::model::Model;
use crate::normal::{Normal, Production};
use burg_core::tables::{self, Condition, PayloadType, SampleNode, Storage, Tables};

/// Owns what [`Tables`] borrows.
#[derive(Clone, Debug, Default)]
pub(crate) struct Compiled {
    operators: Vec<Operator>,
    nonterminals: Vec<(String, Storage, Option<u16>)>,
    start: u16,
    rules: Vec<Rule>,
    pub(crate) productions: Vec<Production>,
    chains: Vec<u16>,
    pub(crate) samples: Vec<Vec<SampleNode>>,
    pub(crate) packed: Option<Packed>,
}

#[derive(Clone, Debug)]
struct Operator {
    name: String,
    payload: PayloadType,
    sort: Option<String>,
    operand_sorts: Vec<String>,
    productions: Vec<u16>,
}

#[derive(Clone, Debug)]
struct Rule {
    text: String,
    line: u32,
    clobbers: Vec<u16>,
    placed: bool,
    is_judged: bool,
}

impl Packed {
    /// `doubtful` is by transition. `None` if the tables' indices would overflow.
    pub(crate) fn new(normal: &Normal, automaton: &Automaton, doubtful: &[bool]) -> Option<Self> {
        let rows = rows::Rows::new(normal, automaton, doubtful);
        let blocks = minimise::blocks(automaton, &rows.of_transition);
        let pack = |is_compact| pack::pack(automaton, &rows, &blocks, is_compact);
        let mut is_doubtful = vec![false; automaton.groups.len()];
        automaton.avoid(&mut is_doubtful, |transition| rows.is_doubtful(transition), |_| {});
        let doubtful_operators = automaton.operators_of(&is_doubtful);
        let mut packed = pack(true).or_else(|| pack(false))?;
        packed.doubtful_operators = doubtful_operators;
        Some(packed)
    }
}

impl Compiled {
    pub(crate) fn new(model: &Model, normal: &Normal, packed: Option<Packed>) -> Self {
        let sort = |&sort: &u16| model.sorts[usize::from(sort)].clone();
        let names = model.operators.iter().map(|operator| Operator {
            name: operator.name.text.clone(),
            payload: operator.payload_type(),
            sort: operator.result.as_ref().map(sort),
            operand_sorts: operator.operands.iter().map(sort).collect(),
            productions: Vec::new(),
        });
        let (mut operators, mut chains): (Vec<_>, _) = (names.collect(), Vec::new());
        for (id, production) in normal.productions.iter().enumerate() {
            chains.extend(production.is_chain().then_some(id as u16));
            production
                .operators
                .iter()
                .for_each(|&op| operators[usize::from(op)].productions.push(id as u16));
        }
        let named = model.nonterminals.iter().map(|it| (it.name.text.clone(), it.storage(), None));
        let helpers = normal.helpers.iter();
        let helpers = helpers.map(|(text, only)| (text.clone(), Storage::Unmarked, Some(*only)));
        let rules = model.rules.iter().map(|rule| Rule {
            text: rule.text.clone(),
            line: rule.syntax.place.line() as u32,
            clobbers: rule.clobbers.clone(),
            placed: rule.syntax.place_binding.is_some(),
            is_judged: rule.is_judged(),
        });
        Self {
            operators,
            nonterminals: named.chain(helpers).collect(),
            start: model.start,
            rules: rules.collect(),
            productions: normal.productions.clone(),
            chains,
            samples: Vec::new(),
            packed,
        }
    }

    pub(crate) fn with_tables<T>(&self, user: impl FnOnce(&Tables) -> T) -> T {
        let sorts = self.operators.iter().map(|it| it.operand_sorts.iter().map(String::as_str));
        let sorts: Vec<Vec<&str>> = sorts.map(Vec::from_iter).collect();
        let operators = self.operators.iter().zip(&sorts).map(|(it, sorts)| tables::OperatorInfo {
            name: &it.name,
            arity: sorts.len() as u8,
            payload: it.payload,
            sort: it.sort.as_deref(),
            operand_sorts: sorts,
            productions: &it.productions,
        });
        let nonterminals = (self.nonterminals.iter()).map(|(name, storage, helper)| {
            tables::Nonterminal { name, storage: *storage, helper: *helper }
        });
        let rules = self.rules.iter().map(|Rule { text, line, clobbers, placed, .. }| {
            tables::Rule { text, line: *line, clobbers, placed: *placed }
        });
        let conditions =
            self.productions.iter().map(|it| it.conditions.iter().map(Condition::borrowed));
        let conditions: Vec<Vec<_>> = conditions.map(Vec::from_iter).collect();
        let productions = self.productions.iter().zip(&conditions);
        let productions = productions.map(|(production, conditions)| tables::Production {
            nonterminal: production.nonterminal,
            rule: production.rule.map(|(rule, _)| rule as u16),
            cost: production.cost,
            chain: production.is_chain(),
            judged: production
                .rule
                .is_some_and(|(rule, _)| self.rules.get(rule).is_some_and(|it| it.is_judged)),
            conditions,
            operands: &production.operands,
            ranges: &production.ranges,
        });
        let windows = self.packed.as_ref().map(Packed::open_windows).unwrap_or_default();
        user(&Tables {
            operators: &operators.collect::<Vec<_>>(),
            nonterminals: &nonterminals.collect::<Vec<_>>(),
            start: self.start,
            rules: &rules.collect::<Vec<_>>(),
            productions: &productions.collect::<Vec<_>>(),
            chains: &self.chains,
            has_conditions: conditions.iter().any(|conditions| !conditions.is_empty()),
            counts_uses: conditions.iter().flatten().any(|it| matches!(it, Condition::OneUse(_))),
            samples: &self.samples.iter().map(Vec::as_slice).collect::<Vec<_>>(),
            automaton: self.packed.as_ref().map(|packed| packed.automaton(&windows)),
        })
    }

    pub(crate) fn with_selector<T>(&self, user: impl FnOnce(&mut Dynamic) -> T) -> T {
        self.with_tables(|tables| user(&mut Dynamic::new(tables)))
    }
}
