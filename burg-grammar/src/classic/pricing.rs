//! From a cost in C to a number, a range and a guard.
//!
//! | cost | becomes |
//! |---|---|
//! | `2 * 4` | `[8]` |
//! | `range(a, -8, 7)` | `CNST(-8..=7) [0]` |
//! | `fast ? 3 : LBURG_MAX` | `[3] if guard_fast()` |
//! | `weigh(a) + 2` | `[2] if guard_weigh_a_2()`, where the 2 is an assumption |
//!
//! In lburg, a cost also says whether its rule applies: a cost of `LBURG_MAX` or more *refuses* the
//! node, which is always called `a`. burg needs those two facts apart, and the cost as a constant.
//!
//! The module [`c`] understands the C, and splits a cost into [`Case`]s. This one only combines
//! them. The cases that do not refuse give the cost and the range, and a guard rules out the rest.

use super::c::{self, Answer, Case, Definitions, REFUSAL, Test, Value};
use std::ops::RangeInclusive;

/// When a rule applies, and what it costs then.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Pricing {
    pub(super) cost: u32,
    /// Where the payload of the pattern's root must lie. It is not empty.
    pub(super) range: Option<RangeInclusive<i64>>,
    /// What else must hold, in C. It becomes the guard.
    pub(super) condition: Option<String>,
    /// Whether the real cost may be another.
    pub(super) is_assumed: bool,
}

/// What pricing needs to know about a rule.
pub(super) struct UnpricedRule<'a> {
    /// Its cost, in C.
    pub(super) expression: &'a str,
    /// Whether its pattern is one term without operands. Only such a node has a number to test.
    pub(super) is_leaf: bool,
    /// What to assume if nothing hints at its cost.
    pub(super) usual_cost: u32,
}

impl Pricing {
    pub(super) fn new<'a>(rule: &UnpricedRule<'a>, definitions: &Definitions<'a>) -> Self {
        let cases = c::evaluate(rule.expression, definitions);
        let applying: Vec<&Case> = cases.iter().filter(|case| !case.value.refuses()).collect();
        let ranges = if rule.is_leaf { common_ranges(&applying) } else { Vec::new() };
        let range = ranges.iter().cloned().reduce(intersection);
        let does_not_refuse = || format!("{} < LBURG_MAX", rule.expression);
        if applying.is_empty() || range.as_ref().is_some_and(RangeInclusive::is_empty) {
            // The rule never applies. It is kept, behind a guard that says so.
            return Self {
                cost: REFUSAL as u32,
                condition: Some(does_not_refuse()),
                ..Self::default()
            };
        }

        // The pattern tests the range, so a guard is needed only for a refusal within the range.
        let is_about_range = |answer: &Answer| match &answer.test {
            Test::InRange(range) => ranges.contains(range),
            Test::Holds(_) => false,
        };
        let is_in_range = |case: &&Case| {
            case.answers.iter().all(|answer| answer.holds || !is_about_range(answer))
        };
        let needs_guard = cases.iter().filter(is_in_range).any(|case| case.value.may_refuse());
        let condition = needs_guard.then(|| match applying[..] {
            // If just one case applies, its answers say exactly when.
            [Case { answers, value: Value::Known(_) }] => {
                let others = answers.iter().filter(|answer| !is_about_range(answer));
                conjunction(&others.collect::<Vec<_>>())
            }
            _ => does_not_refuse(),
        });

        // A rule has one cost, so the dearest case stands for them all.
        let guess = applying.iter().filter_map(|case| case.value.guess()).max();
        let cost = guess.map_or(rule.usual_cost, |guess| guess.clamp(0, REFUSAL - 1) as u32);
        let is_assumed = applying.iter().any(|case| case.value != Value::Known(cost.into()));
        Self { cost, range, condition, is_assumed }
    }
}

fn intersection(left: RangeInclusive<i64>, right: RangeInclusive<i64>) -> RangeInclusive<i64> {
    *left.start().max(right.start())..=*left.end().min(right.end())
}

/// The ranges that the payload is in, in all of these cases.
fn common_ranges(cases: &[&Case]) -> Vec<RangeInclusive<i64>> {
    let answers = cases.first().into_iter().flat_map(|case| &case.answers);
    let common = answers.filter(|answer| cases.iter().all(|case| case.answers.contains(answer)));
    let range = |answer: &Answer| match answer {
        Answer { test: Test::InRange(range), holds: true } => Some(range.clone()),
        _ => None,
    };
    common.filter_map(range).collect()
}

/// The C expression for all of these answers at once.
fn conjunction(answers: &[&Answer]) -> String {
    let text = |answer: &&Answer| match &answer.test {
        Test::InRange(range) => {
            let comparison = if answer.holds { "==" } else { "!=" };
            format!("range(a, {}, {}) {comparison} 0", range.start(), range.end())
        }
        Test::Holds(text) if !answer.holds => format!("!({text})"),
        Test::Holds(text) if answers.len() == 1 => text.clone(),
        Test::Holds(text) => format!("({text})"),
    };
    answers.iter().map(text).collect::<Vec<_>>().join(" && ")
}

#[cfg(test)]
mod tests {
    use super::*;

    const C: &str = "
        #define NEWER(cost) (cpu < 6 ? LBURG_MAX : (cost))
        #define SUM 1+2
        #define LOOP LOOP
        #ifdef FAST
        #define EITHER 1
        #else
        #define EITHER 2
        #endif
        enum { FREE, CHEAP = 2 * 2, DEAR };
        static int twice(int cost);
        static int twice(int cost) { assert(cost); return 2 * cost; }
        static int byte(p) Node p; { return range(p, 0, 0xff); }
        static int same(Node p) { if (sametree(p)) return 3; return LBURG_MAX; }
        static int bonus(Node p, int cost) { if (p->x.hot) return cost - 1; return cost; }
        static int forever(Node p) { return forever(p) + forever(p); }";

    /// The pricing as text. A `?` marks an assumed cost, and 9 is the usual cost.
    fn priced(expression: &str) -> String {
        let rule = UnpricedRule { expression, is_leaf: true, usual_cost: 9 };
        let Pricing { cost, range, condition, is_assumed } =
            Pricing::new(&rule, &Definitions::new(&[C]));
        let range = range.map_or(String::new(), |range| format!(" in {range:?}"));
        let condition = condition.map_or(String::new(), |condition| format!(" if {condition}"));
        format!("{cost}{}{range}{condition}", if is_assumed { "?" } else { "" })
    }

    #[test]
    fn constants_follow_the_rules_of_c() {
        for (expression, cost) in [
            ("2*4", "8"),
            ("+ 0x10 - 010 - 1", "7"),
            ("2 * SUM", "4"),
            ("twice(SUM)", "6"),
            ("DEAR + FREE", "5"),
            ("1 << 2 + 1 | !0", "9"),
            ("-7 / 2 + 5", "2"),
            ("0 ? 1 : 0 ? 2 : (int) 3", "3"),
        ] {
            assert_eq!(priced(expression), cost, "{expression}");
        }
    }

    #[test]
    fn a_refusal_becomes_a_range_or_a_guard() {
        for (expression, pricing) in [
            ("range(a, -8, 7)", "0 in -8..=7"),
            ("2 + byte(a) + range(a, 16, 999)", "2 in 16..=255"),
            ("range(a, 1, 8) == 0 ? 4 : LBURG_MAX", "4 in 1..=8"),
            ("range(a, 1, 8) ? 4 : LBURG_MAX", "4 if range(a, 1, 8) != 0"),
            ("range(a->kids[1], 0, 3)", "0 if range(a->kids[1], 0, 3) == 0"),
            ("(has_multiplier ? 3 : LBURG_MAX)", "3 if has_multiplier"),
            ("NEWER(byte(a) + 1)", "1 in 0..=255 if !(cpu < 6)"),
            ("range(a, 5, 4)", "32767 if range(a, 5, 4) < LBURG_MAX"),
        ] {
            assert_eq!(priced(expression), pricing, "{expression}");
        }
    }

    #[test]
    fn any_other_cost_is_an_assumption() {
        for (expression, pricing) in [
            ("move(a) + 1", "2?"),
            ("cpu < 7 ? 5 : 2", "5?"),
            ("bonus(a, 6)", "6?"),
            ("0 - 1", "0?"),
            ("same(a)", "3? if same(a) < LBURG_MAX"),
            ("weigh(a) + 2", "2? if weigh(a) + 2 < LBURG_MAX"),
        ] {
            assert_eq!(priced(expression), pricing, "{expression}");
        }
        let deep = format!("{}1{}", "(".repeat(999), ")".repeat(999));
        for expression in ["EITHER", "LOOP", "forever(a)", "1 / 0", "1 +", "(1", "1 ? 2", &deep] {
            assert_eq!(priced(expression), format!("9? if {expression} < LBURG_MAX"));
        }
    }
}
