//! A burg file in the terms of `grammar!`.

use super::c::Definitions;
use super::pricing::{Pricing, UnpricedRule};
use super::signatures::{Signature, signatures};
use super::{File, Rule, WrittenCost};
use crate::numbering::Map;
use crate::options::Options;
use crate::syntax::{
    Attributes, Cost, Form, Header, Layer, LayerId, Name, NonterminalSyntax, OperatorSyntax,
    PatternSyntax, RangeSyntax, ResultSyntax, RuleSyntax, StartSyntax, Syntax,
};
use quote::{format_ident, quote};
use std::collections::BTreeSet;
use std::ops::RangeInclusive;

/// The most words of a condition that its guard is named after, and the most letters of each.
const NAME_WORDS: usize = 5;
const WORD_LETTERS: usize = 24;

pub(super) struct Translation<'a> {
    pub(super) file: &'a File<'a>,
    pub(super) signatures: Vec<Signature<'a>>,
    /// By rule.
    pub(super) pricings: Vec<Pricing>,
    /// By condition in C, the name of the function that stands for it.
    pub(super) guards: Map<String, String>,
}

impl<'a> Translation<'a> {
    pub(super) fn new(file: &'a File<'a>, options: &Options) -> Self {
        let definitions = Definitions::new(&file.code);
        let terms: BTreeSet<&str> = file.terms.iter().map(|term| term.text.as_str()).collect();
        let price = |rule: &'a Rule| match (&rule.cost, options.expression_cost) {
            (WrittenCost::Number(cost), _) => Pricing { cost: *cost, ..Pricing::default() },
            (_, Some(cost)) => Pricing { cost, is_assumed: true, ..Pricing::default() },
            (WrittenCost::Expression(expression), None) => {
                let is_leaf =
                    rule.lone_name().is_some_and(|name| terms.contains(name.text.as_str()));
                let usual_cost = u32::from(rule.emits() != Some(false));
                Pricing::new(&UnpricedRule { expression, is_leaf, usual_cost }, &definitions)
            }
        };
        let pricings: Vec<Pricing> = file.rules.iter().map(price).collect();
        let guards =
            name_guards(pricings.iter().filter_map(|pricing| pricing.condition.as_ref()).collect());
        Self { file, signatures: signatures(file, !options.without_sorts), pricings, guards }
    }

    /// Each rule with its pricing.
    pub(super) fn rules(&self) -> impl Iterator<Item = (&'a Rule, &Pricing)> {
        self.file.rules.iter().zip(&self.pricings)
    }

    /// The terms that need a payload, because a rule tests its range.
    pub(super) fn ranged_terms(&self) -> BTreeSet<&str> {
        let ranged = self.rules().filter(|(_, pricing)| pricing.range.is_some());
        ranged.filter_map(|(rule, _)| Some(rule.lone_name()?.text.as_str())).collect()
    }

    pub(super) fn syntax(&self) -> Syntax {
        let start = self.file.start();
        let ranged = self.ranged_terms();
        let operator = |Signature { name, operands, result }: &Signature| {
            let sort = |sort: &String| Name::made_up(sort, name.place);
            OperatorSyntax {
                attributes: Attributes::default(),
                name: Name::clone(name),
                fields: Vec::new(),
                payload: ranged.contains(name.text.as_str()).then(|| syn::parse_quote!(i64)),
                operands: operands.iter().map(|sorts| sorts.iter().map(sort).collect()).collect(),
                further_operands: Vec::new(),
                result: result
                    .as_ref()
                    .map_or(ResultSyntax::None, |result| ResultSyntax::One(sort(result))),
                layer: LayerId::FIRST,
            }
        };
        let nonterminal = |name: &Name| NonterminalSyntax {
            attributes: Attributes::default(),
            name: name.clone(),
            rust_type: None,
            layer: LayerId::FIRST,
        };
        let header = Header { name: Some(start.clone()), ..Header::default() };
        Syntax {
            layers: vec![Layer { header, declares_operators: true, ..Layer::default() }].into(),
            operators: self.signatures.iter().map(operator).collect(),
            starts: vec![StartSyntax { name: start.clone(), layer: LayerId::FIRST }],
            nonterminals: self.file.nonterminals().into_iter().map(nonterminal).collect(),
            rules: self.rules().map(|(rule, pricing)| self.rule_syntax(rule, pricing)).collect(),
            classic: true,
            ..Syntax::default()
        }
    }

    fn rule_syntax(&self, rule: &Rule, pricing: &Pricing) -> RuleSyntax {
        let guard =
            pricing.condition.as_ref().map(|condition| format_ident!("{}", self.guards[condition]));
        let assumed_for = match &rule.cost {
            WrittenCost::Expression(expression) if pricing.is_assumed => Some(expression.clone()),
            _ => None,
        };
        RuleSyntax {
            cost: Cost::Fixed(pricing.cost),
            place: rule.place,
            pattern: Some(with_range(rule.pattern.clone(), pricing.range.as_ref())),
            guard: guard.map(|function| quote!(#function())),
            emits: rule.emits(),
            assumed_for,
            ..RuleSyntax::new(rule.nonterminal.clone(), LayerId::FIRST)
        }
    }
}

/// Gives a leaf a test of its payload.
fn with_range(mut leaf: PatternSyntax, range: Option<&RangeInclusive<i64>>) -> PatternSyntax {
    let Some(range) = range else { return leaf };
    let bound = |bound: &i64| syn::parse_str(&bound.to_string()).ok();
    let low = bound(range.start());
    let high = bound(range.end());
    let range = RangeSyntax { low, high, includes_high: true, place: leaf.place };
    let test = PatternSyntax { form: Form::Ranges(vec![range]), ..leaf.clone() };
    if let Form::Names { arguments, .. } = &mut leaf.form {
        *arguments = Some(vec![test]);
    }
    leaf
}

/// Names each condition after its first words: `!(cpu < 6)` becomes `guard_not_cpu_6`. They come
/// sorted, so that the order of the rules changes no name, and thereby no tie.
fn name_guards(conditions: BTreeSet<&String>) -> Map<String, String> {
    let mut uses: Map<String, usize> = Map::default();
    let mut name = |condition: &str| {
        let text = condition.trim_end_matches(" < LBURG_MAX").replace("!(", " not ").to_lowercase();
        let words = text.split(|next: char| !next.is_ascii_alphanumeric());
        let words = words.filter(|word| !word.is_empty());
        let words = words.take(NAME_WORDS).map(|word| &word[..word.len().min(WORD_LETTERS)]);
        let stem = words.collect::<Vec<_>>().join("_");
        let count = uses.entry(stem.clone()).or_default();
        *count += 1;
        let prefix = if *count == 1 { "guard".to_owned() } else { format!("guard{count}") };
        if stem.is_empty() { prefix } else { format!("{prefix}_{stem}") }
    };
    conditions.into_iter().map(|condition| (condition.clone(), name(condition))).collect()
}
