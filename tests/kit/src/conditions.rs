//! Random rules that ask for a node with one use, or for one node twice.

use super::grammars::{Node, OPERATORS, Path, Pattern, RandomGrammar, Rule};
use fastrand::Rng;

impl Pattern {
    /// The paths to all parts below the root, from left to right.
    fn paths(&self) -> Vec<Path> {
        let Self::Node(_, _, operands) = self else { return Vec::new() };
        let below = |(position, operand): (usize, &Self)| {
            let paths = [Vec::new()].into_iter().chain(operand.paths());
            paths.map(move |path| [vec![position], path].concat())
        };
        operands.iter().enumerate().flat_map(below).collect()
    }

    fn part(&mut self, path: &[usize]) -> &mut Self {
        match (self, path) {
            (Self::Node(_, _, operands), [position, rest @ ..]) => operands[*position].part(rest),
            (part, _) => part,
        }
    }
}

impl Rule {
    /// Whether it asks anything of the nodes themselves.
    pub fn has_conditions(&self) -> bool {
        self.same.is_some() || !self.used_once.is_empty()
    }

    /// Whether those hold at a node that its pattern matches.
    pub fn conditions_hold(&self, nodes: &[Node], roots: &[usize], at: usize) -> bool {
        let follow = |path: &Path| path.iter().fold(at, |user, &position| nodes[user].2[position]);
        let uses =
            |node| nodes.iter().flat_map(|it| &it.2).chain(roots).filter(|&&it| it == node).count();
        self.used_once.iter().all(|path| uses(follow(path)) == 1)
            && self.same.iter().all(|[first, second]| follow(first) == follow(second))
    }

    /// Its pattern with its conditions, as a grammar spells it.
    pub fn pattern_text(&self) -> String {
        self.part_text(&self.pattern, &[])
    }

    fn part_text(&self, part: &Pattern, path: &[usize]) -> String {
        let text = part
            .text_with(&|position, operand| self.part_text(operand, &[path, &[position]].concat()));
        match &self.same {
            Some([first, _]) if first == path => format!("{text} as twice"),
            Some([_, second]) if second == path => "twice".to_owned(),
            _ if self.used_once.iter().any(|it| it == path) => format!("#[one_use] {text}"),
            _ => text,
        }
    }

    fn add_conditions(&mut self, rng: &mut Rng) {
        let paths = self.pattern.paths();
        let (first, second) = (rng.choice(&paths), rng.choice(&paths));
        if let (Some(first), Some(second), 0) = (first, second, rng.u8(..2))
            && first < second
            && !second.starts_with(first)
        {
            *self.pattern.part(second) = self.pattern.part(first).clone();
            self.same = Some([first.clone(), second.clone()]);
        }
        for path in paths {
            let is_free = self
                .same
                .as_ref()
                .is_none_or(|[first, second]| path != *first && !path.starts_with(second));
            if is_free
                && rng.u8(..4)
                    < if let Pattern::Node(..) = self.pattern.part(&path) { 3 } else { 1 }
            {
                self.used_once.push(path);
            }
        }
    }
}

impl RandomGrammar {
    /// Adds a rule that folds in an operation, and gives conditions to most of the further rules.
    pub fn add_conditions(&mut self, rng: &mut Rng) {
        let (outer, inner) = (rng.usize(2..self.operators), rng.usize(2..self.operators));
        let plain = |op: usize| {
            Pattern::Node(vec![op], None, vec![Pattern::Nonterminal(0); OPERATORS[op].1])
        };
        let (mut pattern, position) = (plain(outer), rng.usize(..OPERATORS[outer].1));
        *pattern.part(&[position]) = plain(inner);
        let (cost, used_once) = (rng.u32(1..5), vec![vec![position]]);
        let folding = Rule {
            nonterminal: 0,
            pattern,
            cost,
            guard: None,
            commutative: false,
            used_once,
            same: None,
        };
        for rule in self.rules.iter_mut().skip(self.operators).filter(|rule| !rule.commutative) {
            if rng.u8(..4) > 0 {
                rule.add_conditions(rng);
            }
        }
        self.rules.push(folding);
    }
}
