//! The operands and results of a file's terms, which it does not declare.

use super::{File, lcc, visit};
use crate::numbering::Map;
use crate::syntax::{Form, Name, PatternSyntax};
use std::collections::BTreeSet;

/// The sort of a value about which nothing is known.
const ANY_SORT: &str = "node";

/// What an `operators` block would say about a term.
pub(super) struct Signature<'a> {
    pub(super) name: &'a Name,
    /// For each operand, the sorts that it may have.
    pub(super) operands: Vec<BTreeSet<String>>,
    /// `None` for a statement.
    pub(super) result: Option<String>,
}

/// How the rules use a name.
#[derive(Clone, Copy)]
struct Uses {
    arity: usize,
    is_operand: bool,
    derives_more_than_start: bool,
}

/// The terms that rules use, in order of declaration.
pub(super) fn signatures<'a>(file: &'a File, infers_sorts: bool) -> Vec<Signature<'a>> {
    let mut uses: Map<&str, Uses> = Map::default();
    for rule in &file.rules {
        visit(&rule.pattern, 0, &mut |name, operands, depth| {
            let first =
                Uses { arity: operands.len(), is_operand: false, derives_more_than_start: false };
            let uses = uses.entry(&name.text).or_insert(first);
            uses.is_operand |= depth > 0;
            uses.derives_more_than_start |= rule.nonterminal.text != file.start().text;
        });
    }
    let start_is_used = uses.contains_key(file.start().text.as_str());
    let terms = file.terms.iter().filter_map(|term| Some((term, uses.remove(term.text.as_str())?)));
    let terms: Vec<(&Name, Uses)> = terms.collect();
    let untyped = untyped(&terms, start_is_used);
    infers_sorts.then(|| typed_as_in_lcc(file, &terms, &untyped)).flatten().unwrap_or(untyped)
}

/// All values have one sort. A term that only ever derives the start nonterminal is a statement,
/// as long as no pattern has that nonterminal as an operand.
fn untyped<'a>(terms: &[(&'a Name, Uses)], start_is_used: bool) -> Vec<Signature<'a>> {
    let is_value = |uses: Uses| uses.is_operand || uses.derives_more_than_start;
    let all_are_values = start_is_used || !terms.iter().any(|&(_, uses)| is_value(uses));
    let signature = |&(name, uses): &(&'a Name, Uses)| Signature {
        name,
        operands: vec![BTreeSet::from([ANY_SORT.to_owned()]); uses.arity],
        result: (is_value(uses) || all_are_values).then(|| ANY_SORT.to_owned()),
    };
    terms.iter().map(signature).collect()
}

/// `None` unless most terms have lcc's names, and the rules make sense with their sorts.
/// Any other term stays untyped, and fits everywhere.
fn typed_as_in_lcc<'a>(
    file: &File,
    terms: &[(&'a Name, Uses)],
    untyped: &[Signature],
) -> Option<Vec<Signature<'a>>> {
    let operators: Vec<_> =
        terms.iter().map(|(name, _)| lcc::Operator::named(&name.text)).collect();
    if 2 * operators.iter().flatten().count() <= terms.len() {
        return None;
    }
    let mut signatures = Vec::new();
    // One operator for each sort, since `takes` goes by nothing else.
    let mut values: Map<String, Option<lcc::Operator>> = Map::default();
    for ((&(name, uses), &operator), untyped) in terms.iter().zip(&operators).zip(untyped) {
        let result = match operator {
            Some(operator) => {
                (uses.is_operand || !operator.is_statement()).then(|| operator.sort())
            }
            None => untyped.result.clone(),
        };
        values.extend(result.clone().map(|sort| (sort, operator)));
        signatures.push(Signature { name, operands: vec![BTreeSet::new(); uses.arity], result });
    }
    for (signature, user) in signatures.iter_mut().zip(operators) {
        for (position, sorts) in signature.operands.iter_mut().enumerate() {
            let fits = |value: Option<_>| {
                user.zip(value).is_none_or(|(user, value)| user.takes(position, value))
            };
            let fitting = values.iter().filter(|&(_, &value)| fits(value));
            sorts.extend(fitting.map(|(sort, _)| sort.clone()));
        }
    }
    admit_what_rules_match(file, &mut signatures)?;
    Some(signatures)
}

/// A port may have changed lcc's IR. So if a rule matches an operand of none of the expected sorts,
/// the operator takes that too. `None` if the operand yields no value at all.
fn admit_what_rules_match(file: &File, signatures: &mut [Signature]) -> Option<()> {
    let yields = yields(file, signatures);
    let positions: Map<&str, usize> = signatures
        .iter()
        .enumerate()
        .map(|(position, signature)| (signature.name.text.as_str(), position))
        .collect();
    let mut is_sensible = true;
    for rule in &file.rules {
        visit(&rule.pattern, 0, &mut |name, operands, _| {
            let Some(&user) = positions.get(name.text.as_str()) else { return };
            for (taken, operand) in signatures[user].operands.iter_mut().zip(operands) {
                let found = head(operand).and_then(|name| yields.get(name));
                let sorts: BTreeSet<String> =
                    found.into_iter().flatten().flatten().cloned().collect();
                // A nonterminal that nothing derives gets a warning of its own.
                is_sensible &= !sorts.is_empty() || found.is_none_or(BTreeSet::is_empty);
                if taken.is_disjoint(&sorts) {
                    taken.extend(sorts);
                }
            }
        });
    }
    let takes_nothing =
        signatures.iter().flat_map(|signature| &signature.operands).any(BTreeSet::is_empty);
    (is_sensible && !takes_nothing).then_some(())
}

/// By term and by nonterminal, the results of the operators at the roots of its trees.
fn yields(file: &File, signatures: &[Signature]) -> Map<String, BTreeSet<Option<String>>> {
    let mut derived_from: Map<&str, Vec<&str>> = Map::default();
    for rule in &file.rules {
        derived_from
            .entry(head(&rule.pattern).unwrap_or(""))
            .or_default()
            .push(&rule.nonterminal.text);
    }
    let mut yields: Map<String, BTreeSet<Option<String>>> = Map::default();
    let mut pending: Vec<_> = signatures
        .iter()
        .map(|signature| (signature.name.text.as_str(), &signature.result))
        .collect();
    while let Some((name, result)) = pending.pop() {
        if yields.entry(name.to_owned()).or_default().insert(result.clone()) {
            pending
                .extend(derived_from.get(name).into_iter().flatten().map(|&user| (user, result)));
        }
    }
    yields
}

fn head(pattern: &PatternSyntax) -> Option<&str> {
    if let Form::Names { names, .. } = &pattern.form { Some(&names[0].text) } else { None }
}
