//! Resolving whole rules: bindings, clobbers and operand orders.

use super::{Node, Pattern, Resolver, Rule};
use crate::syntax::{Cost, Name, PatternSyntax, RuleSyntax, free_use, source_text};
use crate::{Diagnostic, Place, limits};
use burg_core::tables::Storage;

impl Resolver<'_> {
    /// Returns, for each nonterminal, whether an error may have cost it a rule.
    pub(super) fn resolve_rules(
        &mut self,
        mut rules: Vec<RuleSyntax>,
        nevers: &[PatternSyntax],
    ) -> Vec<bool> {
        let written = rules.len();
        self.keep_to_limit(&mut rules, "rules", |rule| rule.place);
        let mut broken = vec![self.lost_declaration; self.model.nonterminals.len()];
        for syntax in rules {
            let nonterminal = self.nonterminal(&syntax.nonterminal);
            let pattern = syntax.pattern.as_ref().and_then(|it| self.whole_pattern(it, false));
            let rule = nonterminal.zip(pattern).and_then(|(lhs, it)| self.rule(lhs, it, syntax));
            match (rule, nonterminal) {
                (Some(rule), _) => self.model.rules.push(rule),
                (None, Some(nonterminal)) => broken[usize::from(nonterminal)] = true,
                (None, None) => broken.fill(true),
            }
        }
        self.model.dropped_rules = written - self.model.rules.len();
        for syntax in nevers {
            match self.whole_pattern(syntax, true) {
                Some(Pattern::Node(node)) => self.model.nevers.push((*node, syntax.place)),
                Some(_) => self.errors.push(
                    Diagnostic::error(syntax.place, "this would rule out every input")
                        .help("start with an operator, as in `never Add(Const, Const);`"),
                ),
                None => {}
            }
        }
        broken
    }

    fn rule(&mut self, nonterminal: u16, pattern: Pattern, mut syntax: RuleSyntax) -> Option<Rule> {
        let errors = self.errors.len();
        self.fold_cost(&mut syntax.cost);
        self.check_bindings(&pattern, &syntax);
        let name = self.model.name(nonterminal);
        let cost = match &syntax.cost {
            Cost::Fixed(cost) => cost.to_string(),
            Cost::Computed(tokens) => source_text(tokens),
        };
        let mut text = format!("{name} = {} [{cost}]", self.model.text(&pattern));
        text.extend(syntax.guard.iter().map(|guard| format!(" if {}", source_text(guard))));
        let rust_type = &self.model.nonterminals[usize::from(nonterminal)].rust_type;
        if let (None, Some(rust_type)) = (&syntax.action, rust_type) {
            let message = format!("this rule has no action, but `{name}` needs a value");
            let help = format!("add `=>` and an expression of type `{}`", source_text(rust_type));
            self.errors.push(Diagnostic::error(syntax.place, message).help(help));
        }
        let clobbers = &syntax.attributes.clobbers;
        let clobbers: Vec<_> = clobbers.iter().map(|name| self.register(name)).collect();
        let clobbers = clobbers.into_iter().collect::<Option<_>>()?;
        let cost = if let Cost::Computed(cost) = &syntax.cost { Some(cost) } else { None };
        let code_text = syntax.guard.iter().chain(cost).map(|code| format!("{code};")).collect();
        let mut rule =
            Rule { nonterminal, orders: vec![pattern], text, syntax, clobbers, code_text };
        if let Some(place) = rule.syntax.attributes.commutative {
            self.add_orders(&mut rule, place);
        }
        (self.errors.len() == errors).then_some(rule)
    }

    fn register(&mut self, name: &Name) -> Option<u16> {
        let nonterminal = self.nonterminal(name)?;
        if self.model.nonterminals[usize::from(nonterminal)].storage() == Storage::Register {
            return Some(nonterminal);
        }
        let message =
            format!("only a single register can be clobbered, and `{}` is none", name.text);
        let help = "mark its declaration with `#[register]`";
        self.errors.push(Diagnostic::error(name.place, message).help(help));
        None
    }

    fn check_bindings(&mut self, pattern: &Pattern, syntax: &RuleSyntax) {
        // With each name, whether it has no value until actions run.
        let mut bindings: Vec<_> = syntax.place_binding.iter().map(|name| (name, true)).collect();
        pattern.visit(&mut |part| {
            match part {
                Pattern::Nonterminal(_, name, _) => {
                    bindings.extend(name.iter().map(|it| (it, true)))
                }
                Pattern::Node(node) => bindings.extend(node.names().map(|name| (name, false))),
                Pattern::Any => {}
            }
            bindings
                .extend(part.marks().and_then(|it| it.node_name.as_ref()).map(|it| (it, false)));
        });
        let context = self.model.layers[syntax.layer].header.context.as_ref();
        let cost = if let Cost::Computed(cost) = &syntax.cost { Some(cost) } else { None };
        for (at, &(name, is_late)) in bindings.iter().enumerate() {
            let text = &name.text;
            if bindings[..at].iter().any(|earlier| earlier.0.text == *text) {
                let error = Diagnostic::error(name.place, format!("`{text}` is bound twice"));
                let help = format!(
                    "rename one; to ask for the same node twice, write a bare `{text}` the second time"
                );
                self.errors.push(error.help(help));
            } else if context.is_some_and(|context| context.0.text == *text) {
                let message = format!("`{text}` is already the name of the context");
                self.errors.push(Diagnostic::error(name.place, message).help("rename it"));
            } else if is_late
                && let Some(used) =
                    syntax.guard.iter().chain(cost).find_map(|it| free_use(it, text))
            {
                let message = format!("`{text}` has no value yet: no action runs before selection");
                let help = "guards and costs can read payloads, operators and the context; \
                            match the operand itself, as in `Const(k)`, or name its node with `as`";
                self.errors.push(Diagnostic::error(Place::of(used.span()), message).help(help));
            }
        }
    }

    fn add_orders(&mut self, rule: &mut Rule, place: Place) {
        let Some(orders) = self.orders(&rule.orders[0], rule.is_judged() || rule.has_conditions())
        else {
            let message =
                format!("this rule passes the limit of {} operand orders", limits::ORDERS);
            return self.errors.push(Diagnostic::error(place, message));
        };
        let mut has_commutative = false;
        rule.orders[0].visit(&mut |part| {
            has_commutative |= matches!(part, Pattern::Node(node) if self.swapped(node).is_some());
        });
        if !has_commutative {
            let error = Diagnostic::error(place, "no operator in this pattern is commutative");
            self.errors.push(error.help("remove the attribute, or mark the operator too"));
        }
        rule.orders = orders;
    }

    fn swapped(&self, node: &Node) -> Option<Node> {
        let mut swapped = node.clone();
        swapped.operators.retain(|&op| self.model.operators[usize::from(op)].commutative);
        swapped.operands.reverse();
        (!swapped.operators.is_empty()).then_some(swapped)
    }

    /// Orders of one shape are the same to the automaton, but a guard can tell them apart.
    fn orders(&self, pattern: &Pattern, keep_alike: bool) -> Option<Vec<Pattern>> {
        let Pattern::Node(node) = pattern else { return Some(vec![pattern.clone()]) };
        let mut nodes = vec![Node { operands: Vec::new(), ..Node::clone(node) }];
        for operand in &node.operands {
            let orders = self.orders(operand, keep_alike)?;
            if nodes.len() * orders.len() > limits::ORDERS {
                return None;
            }
            let extend = |node: &Node, operand: &Pattern| {
                let mut node = node.clone();
                node.operands.push(operand.clone());
                node
            };
            nodes =
                nodes.iter().flat_map(|node| orders.iter().map(|it| extend(node, it))).collect();
        }
        let texts = |node: &Node| node.operands.iter().map(|it| self.model.text(it)).collect();
        let is_new = matches!(&texts(node) as &Vec<_>, pair if pair.first() != pair.last());
        if is_new || keep_alike {
            let swapped: Vec<Node> = nodes.iter().filter_map(|node| self.swapped(node)).collect();
            nodes.extend(swapped);
        }
        let orders = nodes.into_iter().map(|node| Pattern::Node(Box::new(node)));
        Some(orders.collect::<Vec<_>>()).filter(|orders| orders.len() <= limits::ORDERS)
    }
}
