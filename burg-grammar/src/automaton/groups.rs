//! The automaton's alphabet: operators grouped by their rules, and payloads split by ranges.

use super::{Group, Sample, View};
use crate::limits::{TooMuchWork, Work};
use crate::model::Model;
use crate::normal::{Normal, in_ranges};
use crate::numbering::Numbering;

pub(super) fn groups_and_views(
    model: &Model,
    normal: &Normal,
    work: &mut Work,
) -> Result<(Vec<Group>, Vec<View>), TooMuchWork> {
    let mut productions = vec![Vec::new(); model.operators.len()];
    for (id, production) in normal.productions.iter().enumerate() {
        production.operators.iter().for_each(|&op| productions[usize::from(op)].push(id as u16));
    }
    let mut shapes = vec![Vec::new(); model.operators.len()];
    for (id, shape) in normal.shapes.iter().enumerate() {
        shape.operators.iter().for_each(|&op| shapes[usize::from(op)].push(id));
    }
    let (mut alike, mut views) = (Numbering::new(), Numbering::new());
    let mut groups: Vec<Group> = Vec::new();
    for (op, (productions, shapes)) in productions.into_iter().zip(shapes).enumerate() {
        let operator = &model.operators[op];
        let ranges = productions.iter().map(|&id| &normal.productions[usize::from(id)].ranges[..]);
        let ranges = ranges.chain(shapes.iter().map(|&id| &normal.shapes[id].ranges[..]));
        let ranges: Vec<_> = ranges.filter(|ranges| !ranges.is_empty()).collect();
        let domain = operator.domain().filter(|_| !ranges.is_empty());
        let key =
            (productions.clone(), shapes.clone(), &operator.operands, operator.result, domain);
        if let Some(group) = groups.get_mut(alike.number(key)) {
            group.operators.push(op as u16);
            continue;
        }
        let view = |(position, &sort): (usize, &u16)| {
            let wanted = |&id: &u16| normal.productions[usize::from(id)].operands[position];
            let mut wanted: Vec<u16> = productions.iter().map(wanted).collect();
            wanted.sort_unstable();
            wanted.dedup();
            let marks =
                shapes.iter().fold(0, |all, &id| all | normal.shapes[id].operands[position]);
            views.number((sort, wanted, marks))
        };
        let mut group = Group {
            operators: vec![op as u16],
            views: operator.operands.iter().enumerate().map(view).collect(),
            productions,
            shapes,
            sort: operator.result,
            bounds: Vec::new(),
            segments: Vec::new(),
            samples: Vec::new(),
            cells: Vec::new(),
        };
        group.split_payloads(&ranges, domain, work)?;
        groups.push(group);
    }
    work.spend(views.len() * normal.nonterminals() / 16)?;
    let views = views.into_values().into_iter().map(|(sort, nonterminals, marks)| {
        let mut wanted = vec![false; normal.nonterminals()];
        nonterminals.into_iter().for_each(|nonterminal| wanted[usize::from(nonterminal)] = true);
        View { sorts: model.members(&sort).to_vec(), wanted, marks, classes: Vec::new() }
    });
    Ok((groups, views.collect()))
}

impl Group {
    /// The least and the greatest payload of a segment.
    pub(crate) fn span(&self, segment: usize) -> (i64, i64) {
        let low = segment.checked_sub(1).map_or(i64::MIN, |before| self.bounds[before]);
        (low, self.bounds.get(segment).map_or(i64::MAX, |next| next - 1))
    }

    fn split_payloads(
        &mut self,
        ranges: &[&[(i64, i64)]],
        domain: Option<(i128, i128)>,
        work: &mut Work,
    ) -> Result<(), TooMuchWork> {
        // A `u64` fills all 64 bits, as an `i64` does.
        let domain = domain.and_then(|(low, high)| Some((low as i64, i64::try_from(high).ok()?)));
        let domain = domain.unwrap_or((i64::MIN, i64::MAX));
        for &(low, high) in ranges.iter().copied().flatten().chain([&domain]) {
            self.bounds.extend((low > i64::MIN).then_some(low));
            self.bounds.extend(high.checked_add(1));
        }
        work.spend(self.bounds.len().saturating_mul(self.bounds.len()) / 16)?;
        self.bounds.sort_unstable();
        self.bounds.dedup();
        let mut kinds = Numbering::new();
        for segment in 0..=self.bounds.len() {
            let (low, high) = self.span(segment);
            // Examples read best with small numbers.
            let payload = 0.clamp(low, high);
            let sample =
                Sample { payload, span: (low, high), is_possible: in_ranges(&[domain], payload) };
            let inside: Vec<bool> =
                ranges.iter().map(|ranges| in_ranges(ranges, payload)).collect();
            let kind = kinds.number((inside, sample.is_possible));
            let oddness = |sample: &Sample| (sample.payload < 0, sample.payload.unsigned_abs());
            match self.samples.get_mut(kind) {
                Some(known) if oddness(&sample) < oddness(known) => *known = sample,
                Some(_) => {}
                None => self.samples.push(sample),
            }
            self.segments.push(kind);
        }
        Ok(())
    }
}
