//! Draws random functions from a grammar's own patterns, so that rules of several nodes are reached.
//!
//! A draw starts from one rule. Each nonterminal below it becomes a variable, or else the pattern of
//! another rule. Then rules are put above it, until the tree is a statement.

use crate::cases::Case;
use crate::tree::{Text, Tree};
use burg::__private::tables::Condition;
use burg::ir::{MemoryLayout, Op, Type};
use burg::{Operator, Selector};
use fastrand::Rng;
use std::ops::RangeInclusive;

/// Constants at which machines and guards tend to change their ways.
#[rustfmt::skip]
const USUAL_LIMITS: [i64; 26] = [
    -2, -1, 0, 1, 2, 3, 7, 8, 10, 15, 16, 31, 32, 63, 64, 255, 1024, 4096, 65536, 0x7fff_f800,
    0x7fff_ffff, -0x8000_0000, 0x8000_0000, 0xffff_ffff, i64::MAX, i64::MIN,
];

/// How many rules may stand above or below the one that is drawn.
const DEPTH: u32 = 5;

/// A rule, or a nested part of one. It has no operators if it is a chain rule.
struct Production {
    nonterminal: usize,
    rule: Option<usize>,
    operators: Vec<Op>,
    operands: Vec<usize>,
    ranges: Vec<RangeInclusive<i64>>,
    /// Pairs of places that must be one node.
    same: Vec<[Vec<u8>; 2]>,
}

pub(crate) struct Patterns {
    /// The text of each rule.
    pub(crate) rules: Vec<String>,
    productions: Vec<Production>,
    start: usize,
}

impl Patterns {
    pub(crate) fn of(selector: &impl Selector<Op = Op>) -> Self {
        let tables = selector.tables();
        let productions =
            tables.productions.iter().enumerate().map(|(number, production)| Production {
                nonterminal: production.nonterminal.index(),
                rule: production.rule.map(|rule| rule.index()),
                operators: Op::ALL
                    .iter()
                    .copied()
                    .filter(|op| {
                        tables.operators[op.index()]
                            .productions
                            .iter()
                            .any(|it| it.index() == number)
                    })
                    .collect(),
                operands: production.operands.iter().map(|operand| operand.index()).collect(),
                ranges: production.ranges.iter().map(|&(low, high)| low..=high).collect(),
                same: production
                    .conditions
                    .iter()
                    .filter_map(|condition| match *condition {
                        Condition::Same(first, second) => Some([first.into(), second.into()]),
                        Condition::OneUse(_) => None,
                    })
                    .collect(),
            });
        let rules = selector
            .rules()
            .iter()
            .map(|rule| format!("line {}: {}", rule.line(), rule.text()))
            .collect();
        Self { rules, productions: productions.collect(), start: tables.start.index() }
    }

    pub(crate) fn has(&self, op: Op) -> bool {
        self.productions.iter().any(|production| production.operators.contains(&op))
    }

    /// The usual limits, and the constants at and just past the ends of each range.
    pub(crate) fn limits(&self) -> Vec<i64> {
        let ranges = self.productions.iter().flat_map(|production| &production.ranges);
        let ends = ranges.flat_map(|range| {
            [
                range.start().saturating_sub(1),
                *range.start(),
                *range.end(),
                range.end().saturating_add(1),
            ]
        });
        let mut limits: Vec<i64> = ends.chain(USUAL_LIMITS).collect();
        limits.sort_unstable();
        limits.dedup();
        limits
    }

    /// A function that has the rule's pattern in it, unless this draw leads nowhere.
    pub(crate) fn draw(
        &self,
        rule: usize,
        layout: MemoryLayout,
        types: &[Type],
        rng: &mut Rng,
    ) -> Option<Case> {
        let mut draw = Draw { grammar: self, layout, types, rng };
        (0..20).find_map(|_| {
            let production = draw.pick(|production| production.rule == Some(rule))?;
            let mut tree = draw.expand(production, None, None, DEPTH)?;
            let mut nonterminal = production.nonterminal;
            for _ in 0..DEPTH {
                if nonterminal == self.start {
                    return Text::case(&tree, layout);
                }
                let users =
                    |it: &Production| it.operands.contains(&nonterminal) && it.same.is_empty();
                let assigns = |it: &Production| {
                    users(it) && it.operators.iter().any(|op| op.name().starts_with("Set"))
                };
                let user = draw
                    .pick(assigns)
                    .filter(|_| draw.rng.u8(..4) > 0)
                    .or_else(|| draw.pick(users))?;
                let position = user.operands.iter().rposition(|&operand| operand == nonterminal)?;
                (tree, nonterminal) =
                    (draw.expand(user, None, Some((position, tree)), 2)?, user.nonterminal);
            }
            None
        })
    }
}

struct Draw<'a, 'r> {
    grammar: &'a Patterns,
    layout: MemoryLayout,
    types: &'a [Type],
    rng: &'r mut Rng,
}

impl<'a> Draw<'a, '_> {
    fn pick(&mut self, wanted: impl Fn(&Production) -> bool) -> Option<&'a Production> {
        self.rng.choice(
            self.grammar
                .productions
                .iter()
                .filter(|production| wanted(production))
                .collect::<Vec<_>>(),
        )
    }

    fn operand_type(&self, op: Op, position: usize) -> Type {
        if position == 0 && op.takes_address() {
            self.layout.address_type()
        } else {
            op.operand_types()[position]
        }
    }

    /// A tree of this type, if one is asked for, that has the production at its root. One operand may be given.
    fn expand(
        &mut self,
        production: &Production,
        ty: Option<Type>,
        given: Option<(usize, Tree)>,
        depth: u32,
    ) -> Option<Tree> {
        if production.operators.is_empty() {
            return given
                .map(|(_, tree)| tree)
                .or_else(|| self.derive(production.operands[0], ty, depth));
        }
        let fits = |op: &Op| {
            ty.is_none_or(|ty| op.result_type() == Some(ty))
                && op
                    .operand_types()
                    .iter()
                    .copied()
                    .chain(op.result_type())
                    .all(|ty| self.types.contains(&ty))
                && given.as_ref().is_none_or(|(position, tree)| {
                    tree.ty() == Some(self.operand_type(*op, *position))
                })
        };
        let op = *self
            .rng
            .choice(&production.operators.iter().copied().filter(fits).collect::<Vec<_>>())?;
        if op.name().starts_with("Get") {
            return op.result_type().map(Tree::Variable);
        }
        let operands =
            production.operands.iter().enumerate().map(|(position, &operand)| match &given {
                Some((at, tree)) if *at == position => Some(tree.clone()),
                _ => self.derive(operand, Some(self.operand_type(op, position)), depth),
            });
        let operands = operands.collect::<Option<_>>()?;
        let constant = match self.rng.choice(&production.ranges) {
            Some(range) => {
                self.rng.choice([*range.start(), *range.end(), *range.end() & !0xfff])?
            }
            None => self.rng.choice(USUAL_LIMITS)?,
        };
        let mut tree = Tree::Node { op, constant, operands };
        for [first, second] in &production.same {
            *tree.at(first.max(second))? = Tree::Repeat(tree.at(first.min(second))?.ty()?);
        }
        Some(tree)
    }

    /// A tree that derives a nonterminal. Where a variable does, that is mostly what it is.
    fn derive(&mut self, nonterminal: usize, ty: Option<Type>, depth: u32) -> Option<Tree> {
        let derives = |it: &Production| it.nonterminal == nonterminal;
        let reads = |it: &Production| {
            derives(it) && it.operators.iter().any(|op| op.name().starts_with("Get"))
        };
        (0..4).find_map(|_| {
            let production = self.pick(reads).or_else(|| self.pick(derives))?;
            self.expand(production, ty, None, depth.checked_sub(1)?)
        })
    }
}
