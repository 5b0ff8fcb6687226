//! The macros, enum constants and functions that a file's own C defines.

use super::tokens::{closing, is_name, split, tokens};
use crate::numbering::Map;

/// What the C of a file can take for granted: lcc's `LBURG_MAX`, and `<limits.h>` for the usual
/// sizes.
const PRELUDE: &str = "#define LBURG_MAX 32767
#define SCHAR_MIN (-128)\n#define SCHAR_MAX 127\n#define UCHAR_MAX 255
#define SHRT_MIN (-32768)\n#define SHRT_MAX 32767\n#define USHRT_MAX 65535
#define INT_MIN (-2147483648)\n#define INT_MAX 2147483647\n";

/// The most tokens between a function's `)` and its `{`, where old C declares the parameters.
const PARAMETER_DECLARATIONS: usize = 64;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Definition<'a> {
    Macro {
        parameters: Option<Vec<&'a str>>,
        body: Vec<&'a str>,
    },
    Function {
        parameters: Vec<&'a str>,
        body: Vec<&'a str>,
    },
    /// An enum's constant: the nearest expression at or before it, plus its distance from there.
    Constant {
        base: std::rc::Rc<[&'a str]>,
        offset: i64,
    },
    /// It has several definitions, among which an `#if` chooses.
    Ambiguous,
}

pub(in crate::classic) struct Definitions<'a> {
    own: Map<&'a str, Definition<'a>>,
    prelude: Map<&'a str, Definition<'a>>,
}

impl<'a> Definitions<'a> {
    /// Reads the pieces of C in a grammar file.
    pub(in crate::classic) fn new(pieces: &[&'a str]) -> Self {
        Self { own: read(pieces), prelude: read(&[PRELUDE]) }
    }

    pub(super) fn get(&self, name: &str) -> Option<&Definition<'a>> {
        self.own.get(name).or_else(|| self.prelude.get(name))
    }
}

fn read<'a>(pieces: &[&'a str]) -> Map<&'a str, Definition<'a>> {
    let mut found = Vec::new();
    for piece in pieces {
        let mut code = Vec::new();
        for line in tokens(piece).split(|&token| token == "\n") {
            match line {
                ["#", "define", name, rest @ ..] => found.push((*name, read_macro(name, rest))),
                ["#", "undef", name, ..] => found.push((*name, Definition::Ambiguous)),
                ["#", ..] => {}
                _ => code.extend(line),
            }
        }
        read_declarations(&code, &mut found);
    }
    let mut definitions = Map::default();
    for (name, definition) in found {
        let known = definitions.entry(name).or_insert_with(|| definition.clone());
        if *known != definition {
            *known = Definition::Ambiguous;
        }
    }
    definitions
}

fn read_macro<'a>(name: &str, rest: &[&'a str]) -> Definition<'a> {
    // A bracket opens parameters only if it touches the name. Both are pieces of one text.
    let touches_name = |token: &&str| token.as_ptr() == name.as_bytes().as_ptr_range().end;
    match closing(rest) {
        Some(end) if rest[0] == "(" && touches_name(&rest[0]) => Definition::Macro {
            parameters: Some(parameter_names(&rest[1..end])),
            body: rest[end + 1..].to_vec(),
        },
        _ => Definition::Macro { parameters: None, body: rest.to_vec() },
    }
}

/// The last name of each, as in `Node p, int cost`.
fn parameter_names<'a>(list: &[&'a str]) -> Vec<&'a str> {
    let name = |parameter: &[&'a str]| parameter.iter().copied().rfind(|token| is_name(token));
    split(list, ",").into_iter().filter_map(name).filter(|&name| name != "void").collect()
}

/// A `name(..)` that may turn out to start a function.
struct Header<'t, 'a> {
    name: &'a str,
    parameters: &'t [&'a str],
    /// How many tokens have come since its `)`.
    distance: usize,
}

/// Finds the enums and functions at the top level.
fn read_declarations<'a>(mut code: &[&'a str], found: &mut Vec<(&'a str, Definition<'a>)>) {
    let mut latest_header: Option<Header> = None;
    let mut previous = "";
    let mut before_previous = "";
    // Each turn takes one token, or a pair of brackets with all that is inside.
    while let Some(end) = closing(code) {
        let inside = code.get(1..end).unwrap_or_default();
        match code[0] {
            "(" if is_name(previous) => {
                latest_header = Some(Header { name: previous, parameters: inside, distance: 0 });
            }
            "{" if previous == "enum" || before_previous == "enum" => read_enum(inside, found),
            "{" => {
                if let Some(header) = latest_header.take()
                    && header.distance <= PARAMETER_DECLARATIONS
                    && matches!(previous, ")" | ";")
                {
                    let parameters = parameter_names(header.parameters);
                    let body = inside.to_vec();
                    found.push((header.name, Definition::Function { parameters, body }));
                }
            }
            _ => latest_header.iter_mut().for_each(|header| header.distance += 1),
        }
        before_previous = previous;
        previous = code[end];
        code = &code[end + 1..];
    }
}

fn read_enum<'a>(constants: &[&'a str], found: &mut Vec<(&'a str, Definition<'a>)>) {
    let (mut base, mut offset) = (std::rc::Rc::from(["0"]), 0);
    for constant in split(constants, ",") {
        let [name, rest @ ..] = constant else { continue };
        if let ["=", value @ ..] = rest {
            (base, offset) = (value.into(), 0);
        }
        found.push((name, Definition::Constant { base: std::rc::Rc::clone(&base), offset }));
        offset += 1;
    }
}
