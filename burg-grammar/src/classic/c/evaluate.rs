//! Evaluating a cost: macros are expanded token by token, as C does, and the result is parsed by
//! precedence. There is no syntax tree: each step of the parser returns the [`Cases`] of what it
//! has read. For example, `fast ? 3 : 5` has the value 3 if `fast` holds, and 5 if not.
//!
//! A name means what [`Definitions`] says. Constants that no file defines itself, such as
//! `INT_MAX`, are in the `PRELUDE` of [`definitions`](super::definitions). Any other name, and any
//! operation whose result cannot be told, has the value [`Value::ANYTHING`], and parsing goes on.
//! A step returns `None` if it cannot parse the C, or passes a limit. The nearest enclosing call,
//! or else the whole cost, then has that value.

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
/// The binary operators whose result is 1 or 0.
const TRUTH_OPERATORS: [&str; 8] = ["||", "&&", "==", "!=", "<", "<=", ">", ">="];
/// The words by which a cast is recognised.
const TYPE_WORDS: [&str; 7] = ["int", "long", "short", "char", "signed", "unsigned", "size_t"];

/// The cases of a rule's cost. There is at least one.
pub(in crate::classic) fn evaluate<'a>(cost: &'a str, definitions: &Definitions<'a>) -> Vec<Case> {
    let mut evaluator = Evaluator { definitions, depth: 0, tokens_left: TOKENS };
    let mut written = tokens::tokens(cost);
    written.retain(|&token| token != "\n");
    evaluator.expand_and_evaluate(&written).unwrap_or(Cases::always(Value::ANYTHING)).0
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
    /// Takes a step one level further in, unless that passes [`DEPTH`].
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

    fn expand_and_evaluate(&mut self, tokens: Input<'_, 'a>) -> Option<Cases> {
        let expanded = self.expand(tokens)?;
        self.whole_expression(&expanded)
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

    /// The body, with the tokens of each argument in place of its parameter.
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

    /// Evaluates tokens whose macros are already expanded. They must form just one expression.
    fn whole_expression(&mut self, mut input: Input<'_, 'a>) -> Option<Cases> {
        let cases = self.conditional(&mut input)?;
        input.is_empty().then_some(cases)
    }

    /// `condition ? if_true : if_false`, or just a `condition`.
    fn conditional(&mut self, input: &mut Input<'_, 'a>) -> Option<Cases> {
        let start = *input;
        let mut condition = self.deeper(|this| this.binary(input, 0))?;
        let end = *input;
        if !eat(input, "?") {
            return Some(condition);
        }
        // An unknown condition becomes a test, so that each branch keeps its own value.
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
            if TRUTH_OPERATORS.contains(operator) && !left.is_known() {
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
        // The operators that are understood have a binary form: `0 == x`, `0 - x` and `-1 ^ x`.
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

    /// Nothing is known about a field, an element, or the result of a call through a pointer.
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
            return self.whole_expression(bracketed(input)?);
        }
        *input = rest;
        let cases = if is_name(token) && rest.first() == Some(&"(") {
            let arguments = split(bracketed(input)?, ",");
            self.deeper(|this| this.call(token, &arguments))
        } else if let Some(Definition::Constant { base, offset }) = self.definitions.get(token) {
            let base =
                self.deeper(|this| this.expand_and_evaluate(base)).and_then(|base| base.constant());
            base.and_then(|base| base.checked_add(*offset))
                .map(|value| Cases::always(Value::Known(value)))
        } else {
            tokens::number(token).map(|number| Cases::always(Value::Known(number)))
        };
        Some(cases.unwrap_or(Cases::always(Value::ANYTHING)))
    }

    /// A call of one of the file's own functions, or of lcc's `range` or `move`.
    fn call(&mut self, name: &str, arguments: &[Input<'_, 'a>]) -> Option<Cases> {
        match (self.definitions.get(name), name, arguments) {
            (Some(Definition::Function { parameters, body }), ..) => {
                // A function's argument is one value, unlike a macro's, so it needs brackets.
                let enclose = |&argument: &Input<'_, 'a>| match argument {
                    [_] => argument.to_vec(),
                    _ => [&["("], argument, &[")"]].concat(),
                };
                let arguments: Vec<_> = arguments.iter().map(enclose).collect();
                let body = self.expand(body)?;
                let body = self.substitute(&body, parameters, &arguments)?;
                self.returned_by(&body)
            }
            // lcc's `range` is 0 if a node's constant lies within the bounds, and else refuses.
            // The node that is being labelled is always called `a`.
            (None, "range", [node, low, high]) if tokens::text(node) == "a" => {
                let low = self.whole_expression(low)?.constant()?;
                let high = self.whole_expression(high)?.constant()?;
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

    /// What a function returns. Its body already has the arguments in place of the parameters.
    ///
    /// A single `return`, with or without assertions, is evaluated exactly. The control flow of any
    /// other body is not followed, so its result is unknown.
    fn returned_by(&mut self, body: Input<'_, 'a>) -> Option<Cases> {
        let mut statements = split(body, ";");
        statements.retain(|statement| !matches!(statement, [] | ["assert", "(", .., ")"]));
        if let [["return", expression @ ..]] = statements[..] {
            return self.whole_expression(expression);
        }
        self.guess_from_returns(body)
    }

    /// An unknown value, whose guess is the greatest cost that any `return` in the body hints at.
    fn guess_from_returns(&mut self, body: Input<'_, 'a>) -> Option<Cases> {
        let mut values = Vec::new();
        for after_return in body.split(|&token| token == "return").skip(1) {
            let cases = self.whole_expression(split(after_return, ";").first()?);
            let Cases(cases) = cases.unwrap_or(Cases::always(Value::ANYTHING));
            values.extend(cases.iter().map(|case| case.value));
        }
        let guess = values.iter().filter_map(|value| value.guess()).max();
        let may_refuse = values.is_empty() || values.iter().any(|value| value.may_refuse());
        Some(Cases::always(Value::Unknown { guess, may_refuse }))
    }
}
