//! The automaton's alphabet: operators grouped by their rules, and payloads split by ranges.
//!
//! The automaton needs a table for each operator, and a 64-bit payload is too large an index. But
//! it only has to tell apart what some pattern does. With these rules,
//!
//! ```text
//! reg = (Add | Sub)(reg, reg) [1];    imm = Const(-8..8) [0];    zero = Const(0) [0];
//! ```
//!
//! `Add` and `Sub` form one *group*, and share a table. The bounds -8, 0, 1 and 8 cut the payloads
//! of `Const` into five *segments*. Those fall into three *payload classes*: zero, the other small
//! numbers, and the rest.

use super::parts::{Group, GroupId, OperandView, PayloadClass, PayloadClassId, ViewId};
use crate::limits::{TooMuchWork, Work};
use crate::model::{Model, Operator, PayloadRange};
use crate::normal::{Normal, PartSet, ShapeId, in_ranges};
use crate::numbering::Map;
use burg_core::__private::{IdVec, NonterminalId, OperatorId, ProductionId, SortId};

/// The groups without their cells, and the views without their classes.
pub(super) struct Alphabet {
    pub(super) groups: IdVec<GroupId, Group>,
    pub(super) views: IdVec<ViewId, OperandView>,
}

/// The patterns that match one operator.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct Mentions {
    productions: Vec<ProductionId>,
    shapes: Vec<ShapeId>,
}

/// Operators that agree in all of this share a group.
#[derive(PartialEq, Eq, Hash)]
struct GroupKey<'a> {
    mentions: Mentions,
    operand_sorts: &'a [SortId],
    result: Option<SortId>,
    /// The values of the payload's type, if some pattern tests the payload.
    domain: Option<(i128, i128)>,
}

/// Operand positions that agree in all of this share a view.
#[derive(Clone, PartialEq, Eq, Hash)]
struct ViewKey {
    sort: SortId,
    /// Ascending.
    wanted: Vec<NonterminalId>,
    parts: PartSet,
}

/// The distinct views so far.
#[derive(Default)]
struct ViewKeys {
    keys: IdVec<ViewId, ViewKey>,
    ids: Map<ViewKey, ViewId>,
}

pub(super) fn alphabet(
    model: &Model,
    normal: &Normal,
    work: &mut Work,
) -> Result<Alphabet, TooMuchWork> {
    let mut groups: IdVec<GroupId, Group> = IdVec::new();
    let mut group_ids = Map::default();
    let mut views = ViewKeys::default();
    for (id, mentions) in model.operators.ids().zip(mentions_by_operator(model, normal)) {
        let operator = &model.operators[id];
        let tests = mentions.payload_tests(normal);
        let domain = operator.domain().filter(|_| !tests.is_empty());
        let key = GroupKey {
            mentions: mentions.clone(),
            operand_sorts: &operator.operands,
            result: operator.result,
            domain,
        };
        let group = *group_ids.entry(key).or_insert(groups.next_id());
        if group == groups.next_id() {
            groups.push(Group {
                operators: Vec::new(),
                views: views.of_operands(normal, operator, &mentions),
                productions: mentions.productions,
                shapes: mentions.shapes,
                sort: operator.result,
                bounds: Vec::new(),
                segments: Vec::new(),
                payload_classes: IdVec::new(),
                cells: Vec::new(),
            });
            groups[group].split_payloads(&tests, domain, work)?;
        }
        groups[group].operators.push(id);
    }
    work.spend(views.keys.len() * normal.nonterminal_count() / 16)?;
    let views = views.keys.iter().map(|key| key.view(model, normal)).collect();
    Ok(Alphabet { groups, views })
}

fn mentions_by_operator(model: &Model, normal: &Normal) -> IdVec<OperatorId, Mentions> {
    let mut mentions = IdVec::filled(Mentions::default(), model.operators.len());
    for (id, production) in normal.productions.entries() {
        for &operator in &production.operators {
            mentions[operator].productions.push(id);
        }
    }
    for (id, shape) in normal.shapes.entries() {
        for &operator in &shape.operators {
            mentions[operator].shapes.push(id);
        }
    }
    mentions
}

impl Mentions {
    /// The ranges of each pattern that tests the payload.
    fn payload_tests<'a>(&self, normal: &'a Normal) -> Vec<&'a [PayloadRange]> {
        let of_productions = self.productions.iter().map(|&id| &normal.productions[id].ranges[..]);
        let of_shapes = self.shapes.iter().map(|&id| &normal.shapes[id].ranges[..]);
        of_productions.chain(of_shapes).filter(|ranges| !ranges.is_empty()).collect()
    }
}

impl ViewKeys {
    /// The view of each of an operator's operands.
    fn of_operands(
        &mut self,
        normal: &Normal,
        operator: &Operator,
        mentions: &Mentions,
    ) -> Vec<ViewId> {
        let mut views = Vec::new();
        for (position, &sort) in operator.operands.iter().enumerate() {
            let mut key = ViewKey { sort, wanted: Vec::new(), parts: 0 };
            for &production in &mentions.productions {
                key.wanted.push(normal.productions[production].operands[position]);
            }
            key.wanted.sort_unstable();
            key.wanted.dedup();
            for &shape in &mentions.shapes {
                key.parts |= normal.shapes[shape].operands[position];
            }
            views.push(*self.ids.entry(key).or_insert_with_key(|key| self.keys.push(key.clone())));
        }
        views
    }
}

impl ViewKey {
    fn view(&self, model: &Model, normal: &Normal) -> OperandView {
        let mut wanted = IdVec::filled(false, normal.nonterminal_count());
        for &nonterminal in &self.wanted {
            wanted[nonterminal] = true;
        }
        let sorts = model.members(&self.sort).to_vec();
        OperandView { sorts, wanted, parts: self.parts, classes: Vec::new() }
    }
}

impl Group {
    /// Fills in the bounds, the segments and the payload classes.
    fn split_payloads(
        &mut self,
        tests: &[&[PayloadRange]],
        domain: Option<(i128, i128)>,
        work: &mut Work,
    ) -> Result<(), TooMuchWork> {
        let domain = packed_domain(domain);
        for &PayloadRange { low, high } in tests.iter().copied().flatten().chain([&domain]) {
            if low > i64::MIN {
                self.bounds.push(low);
            }
            if high < i64::MAX {
                self.bounds.push(high + 1);
            }
        }
        work.spend(self.bounds.len().saturating_mul(self.bounds.len()) / 16)?;
        self.bounds.sort_unstable();
        self.bounds.dedup();

        let mut class_ids: Map<_, PayloadClassId> = Map::default();
        for segment in 0..=self.bounds.len() {
            let sample = PayloadClass::of_segment(self.span(segment), domain);
            let passes: Vec<bool> =
                tests.iter().map(|ranges| in_ranges(ranges, sample.payload)).collect();
            let class = *class_ids
                .entry((passes, sample.is_possible))
                .or_insert_with(|| self.payload_classes.push(sample));
            if sample.reads_better_than(self.payload_classes[class]) {
                self.payload_classes[class] = sample;
            }
            self.segments.push(class);
        }
        Ok(())
    }
}

/// The payloads that a type with these least and greatest values can have.
fn packed_domain(domain: Option<(i128, i128)>) -> PayloadRange {
    // A `u64` fills all 64 bits, as an `i64` does.
    if let Some((low, high)) = domain
        && let Ok(high) = i64::try_from(high)
    {
        return PayloadRange { low: low as i64, high };
    }
    PayloadRange { low: i64::MIN, high: i64::MAX }
}

impl PayloadClass {
    /// The class of one segment alone. Its payload is the one nearest to zero.
    fn of_segment(span: PayloadRange, domain: PayloadRange) -> Self {
        let payload = 0.clamp(span.low, span.high);
        Self { payload, span, is_possible: in_ranges(&[domain], payload) }
    }

    /// Examples read best with small numbers that are not negative.
    fn reads_better_than(self, rival: Self) -> bool {
        let oddness = |payload: i64| (payload < 0, payload.unsigned_abs());
        oddness(self.payload) < oddness(rival.payload)
    }
}

#[cfg(test)]
mod tests {
    use crate::automaton::fixture::Fixture;

    #[test]
    fn alike_operators_share_a_group_and_alike_segments_a_class() {
        let Fixture { automaton, .. } = Fixture::new(
            "Const[i64] -> int; Add(int, int) -> int; Sub(int, int) -> int;",
            "imm; zero;
             reg = (Add | Sub)(reg, reg) [1]; imm = Const(-8..8) [0]; zero = Const(0) [0];
             reg = Const [2]; reg = imm [1]; reg = zero [0];",
        );
        let [constants, sums] = &*automaton.groups else { panic!("expected two groups") };
        assert_eq!(sums.operators.len(), 2);
        assert_eq!(constants.bounds, [-8, 0, 1, 8]);
        let samples = constants.segments.iter().map(|&id| constants.payload_classes[id].payload);
        assert_eq!(Vec::from_iter(samples), [8, 1, 0, 1, 8]);
    }
}
