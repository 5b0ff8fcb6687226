//! Evaluating a cost: macros are expanded token by token, as C does, and the result is parsed by
//! precedence. Everything here returns `None` where it does not understand the C, or passes a
//! limit.

use super::REFUSAL;
use super::cases::{Case, Cases, Test, Value};
use super::definitions::{Definition, Definitions};
use super::tokens::{self, closing, is_name, split};

/// The deepest nesting of brackets, operators, macros and calls.
const DEPTH: usize = 96;
/// The most tokens that one cost may expand to. Each further case of an operator counts as one.
const TOKENS: usize = 4096;

/// C's binary operators, from the loosest to the tightest.
const PRECEDENCE: [&[&str]; 10] = [
    &["||"],
    &["&&"],
    &["|"],
    &["^"],
    &["&"],
    &["==", "!="],
    &["<", "<=", ">", ">="],
    &["<<", ">>"],
    &["+", "-"],
    &["*", "/", "%"],
];
const COMPARISONS: [&str; 8] = ["||", "&&", "==", "!=", "<", "<=", ">", ">="];
const TYPE_WORDS: [&str; 7] = ["int", "long", "short", "char", "signed", "unsigned", "size_t"];

/// The cases of a rule's cost. There is at least one.
pub(in crate::classic) fn evaluate<'a>(cost: &'a str, definitions: &Definitions<'a>) -> Vec<Case> {
    let mut evaluator = Evaluator { definitions, depth: 0, tokens_left: TOKENS };
    let mut written = tokens::tokens(cost);
    written.retain(|&token| token != "\n");
    evaluator.unexpanded(&written).unwrap_or(Cases::always(Value::ANYTHING)).0
}

struct Evaluator<'d, 'a> {
    definitions: &'d Definitions<'a>,
    depth: usize,
    tokens_left: usize,
}

/// The tokens that are still to be parsed.
type Input<'t, 'a> = &'t [&'a str];

fn eat(input: &mut Input, token: &str) -> bool {
    let is_next = input.first() == Some(&token);
    *input = &input[usize::from(is_next)..];
    is_next
}

/// Takes the brackets at the start of the input, and returns what is inside them.
fn bracketed<'t, 'a>(input: &mut Input<'t, 'a>) -> Option<Input<'t, 'a>> {
    let end = closing(input)?;
    let inside = input.get(1..end)?;
    *input = &input[end + 1..];
    Some(inside)
}

/// The C text that was parsed between two states of the input.
fn text_between(before: Input, after: Input) -> String {
    tokens::text(&before[..before.len() - after.len()])
}

/// 1 or 0, by whether an expression holds.
fn truth(text: String) -> Cases {
    Cases::by_test(Test::Holds(text), 1, 0)
}

impl<'a> Evaluator<'_, 'a> {
    fn deeper<T>(&mut self, step: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        if self.depth == DEPTH {
            return None;
        }
        self.depth += 1;
        let result = step(self);
        self.depth -= 1;
        result
    }

    fn spend(&mut self, tokens: usize) -> Option<()> {
        let left = self.tokens_left.checked_sub(tokens);
        self.tokens_left = left.unwrap_or(0);
        left.map(drop)
    }

    fn unexpanded(&mut self, tokens: Input<'_, 'a>) -> Option<Cases> {
        let expanded = self.expand(tokens)?;
        self.whole(&expanded)
    }

    fn expand(&mut self, mut input: Input<'_, 'a>) -> Option<Vec<&'a str>> {
        self.spend(input.len())?;
        let mut expanded = Vec::new();
        while let [token, rest @ ..] = input {
            input = rest;
            let body = match self.definitions.get(token) {
                Some(Definition::Macro { parameters: None, body }) => body.clone(),
                Some(Definition::Macro { parameters: Some(parameters), body })
                    if input.first() == Some(&"(") =>
                {
                    let arguments = split(bracketed(&mut input)?, ",");
                    self.substitute(body, parameters, &arguments)?
                }
                _ => {
                    expanded.push(*token);
                    continue;
                }
            };
            expanded.extend(self.deeper(|this| this.expand(&body))?);
        }
        Some(expanded)
    }

    fn substitute(
        &mut self,
        body: Input<'_, 'a>,
        parameters: &[&str],
        arguments: &[impl AsRef<[&'a str]>],
    ) -> Option<Vec<&'a str>> {
        if parameters.len() != arguments.len() {
            return None;
        }
        let mut replaced = Vec::new();
        for token in body {
            let parameter = parameters.iter().position(|parameter| parameter == token);
            let tokens = parameter
                .map_or(std::slice::from_ref(token), |position| arguments[position].as_ref());
            self.spend(tokens.len())?;
            replaced.extend(tokens);
        }
        Some(replaced)
    }

    fn whole(&mut self, mut input: Input<'_, 'a>) -> Option<Cases> {
        let cases = self.conditional(&mut input)?;
        input.is_empty().then_some(cases)
    }

    fn conditional(&mut self, input: &mut Input<'_, 'a>) -> Option<Cases> {
        let start = *input;
        let mut condition = self.deeper(|this| this.binary(input, 0))?;
        let end = *input;
        if !eat(input, "?") {
            return Some(condition);
        }
        if !condition.is_known() {
            condition = truth(text_between(start, end));
        }
        let if_true = self.deeper(|this| this.conditional(input))?;
        let if_false = eat(input, ":").then(|| self.deeper(|this| this.conditional(input)))??;
        Some(condition.then(|value| {
            if value == Value::Known(0) { if_false.clone() } else { if_true.clone() }
        }))
    }

    /// Operands joined by operators whose precedence is at least `loosest`.
    fn binary(&mut self, input: &mut Input<'_, 'a>, loosest: usize) -> Option<Cases> {
        let start = *input;
        let mut left = self.unary(input)?;
        while let [operator, rest @ ..] = *input
            && let Some(level) = PRECEDENCE.iter().position(|level| level.contains(operator))
            && level >= loosest
        {
            *input = rest;
            let right = self.deeper(|this| this.binary(input, level + 1))?;
            self.spend(left.0.len() * right.0.len() - 1)?;
            left =
                left.then(|left| right.then(|right| Cases::always(left.combine(operator, right))));
            if COMPARISONS.contains(operator) && !left.is_known() {
                left = truth(text_between(start, input));
            }
        }
        Some(left)
    }

    fn unary(&mut self, input: &mut Input<'_, 'a>) -> Option<Cases> {
        let start = *input;
        let is_cast = matches!(start, ["(", word, ..] if TYPE_WORDS.contains(word));
        let prefix = match *start.first()? {
            _ if is_cast => bracketed(input)?,
            "+" | "-" | "!" | "~" | "*" | "&" => {
                *input = &start[1..];
                &start[..1]
            }
            _ => return self.postfix(input),
        };
        let operand_start = *input;
        let operand = self.deeper(|this| this.unary(input))?;
        let (constant, operator) = match prefix {
            ["+"] | ["int" | "long"] => return Some(operand),
            ["!"] if !operand.is_known() => {
                return Some(Cases::by_test(Test::Holds(text_between(operand_start, input)), 0, 1));
            }
            ["!"] => (0, "=="),
            ["-"] => (0, "-"),
            ["~"] => (-1, "^"),
            _ => return Some(Cases::always(Value::ANYTHING)),
        };
        Some(operand.then(|value| Cases::always(Value::Known(constant).combine(operator, value))))
    }

    fn postfix(&mut self, input: &mut Input<'_, 'a>) -> Option<Cases> {
        let mut cases = self.primary(input)?;
        loop {
            match *input {
                ["->" | ".", _, rest @ ..] => *input = rest,
                ["[" | "(", ..] => drop(bracketed(input)?),
                _ => return Some(cases),
            }
            cases = Cases::always(Value::ANYTHING);
        }
    }

    fn primary(&mut self, input: &mut Input<'_, 'a>) -> Option<Cases> {
        let (&token, rest) = input.split_first()?;
        if token == "(" {
            return self.whole(bracketed(input)?);
        }
        *input = rest;
        let cases = if is_name(token) && rest.first() == Some(&"(") {
            let arguments = split(bracketed(input)?, ",");
            self.deeper(|this| this.call(token, &arguments))
        } else if let Some(Definition::Constant { base, offset }) = self.definitions.get(token) {
            let base = self.deeper(|this| this.unexpanded(base)).and_then(|base| base.constant());
            base.and_then(|base| base.checked_add(*offset))
                .map(|value| Cases::always(Value::Known(value)))
        } else {
            tokens::number(token).map(|number| Cases::always(Value::Known(number)))
        };
        Some(cases.unwrap_or(Cases::always(Value::ANYTHING)))
    }

    fn call(&mut self, name: &str, arguments: &[Input<'_, 'a>]) -> Option<Cases> {
        match (self.definitions.get(name), name, arguments) {
            (Some(Definition::Function { parameters, body }), ..) => {
                let enclose = |&argument: &Input<'_, 'a>| match argument {
                    [_] => argument.to_vec(),
                    _ => [&["("], argument, &[")"]].concat(),
                };
                let arguments: Vec<_> = arguments.iter().map(enclose).collect();
                let body = self.expand(body)?;
                let body = self.substitute(&body, parameters, &arguments)?;
                self.function(&body)
            }
            // These two are lcc's own. The node that is being labelled is always called `a`.
            (None, "range", [node, low, high]) if tokens::text(node) == "a" => {
                let low = self.whole(low)?.constant()?;
                let high = self.whole(high)?.constant()?;
                Some(Cases::by_test(Test::InRange(low..=high), 0, REFUSAL))
            }
            (None, "range", _) => {
                let arguments: Vec<String> =
                    arguments.iter().map(|argument| tokens::text(argument)).collect();
                let test = Test::Holds(format!("range({}) == 0", arguments.join(", ")));
                Some(Cases::by_test(test, 0, REFUSAL))
            }
            // lcc's `move` notes a copy for its register allocator, and always returns 1.
            (None, "move", [_]) => {
                Some(Cases::always(Value::Unknown { guess: Some(1), may_refuse: false }))
            }
            _ => None,
        }
    }

    /// What a function returns. Only one with a single `return` beside its assertions is followed.
    /// Of any other, the `return`s just hint at the cost.
    fn function(&mut self, body: Input<'_, 'a>) -> Option<Cases> {
        let mut statements = split(body, ";");
        statements.retain(|statement| !matches!(statement, [] | ["assert", "(", .., ")"]));
        if let [["return", expression @ ..]] = statements[..] {
            return self.whole(expression);
        }
        let mut values = Vec::new();
        for after_return in body.split(|&token| token == "return").skip(1) {
            let cases = self.whole(split(after_return, ";").first()?);
            let Cases(cases) = cases.unwrap_or(Cases::always(Value::ANYTHING));
            values.extend(cases.iter().map(|case| case.value));
        }
        let guess = values.iter().filter_map(|value| value.guess()).max();
        let may_refuse = values.is_empty() || values.iter().any(|value| value.may_refuse());
        Some(Cases::always(Value::Unknown { guess, may_refuse }))
    }
}
