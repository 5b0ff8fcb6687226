//! One parser for all the dialects, which differ only in what follows a rule's pattern.

use super::dialects::{self, Foreign};
use super::scanner::{Scanned, Scanner};
use super::{File, Rule, WrittenCost};
use crate::diagnostic::{Diagnostic, Place};
use crate::limits;
use crate::syntax::{Extent, Form, PatternSyntax};

const RULE: &str = "a rule looks like `reg: ADD(reg,reg) = 7 (1);` in burg and iburg, \
                    and like `reg: ADD(reg,reg) \"add\\n\" 1` in lburg";

/// Why a declaration or a rule cannot be read.
enum ParseError {
    /// It has a mistake. The rules after it may still be worth reading.
    Malformed(Box<Diagnostic>),
    /// The file is in another dialect, so any further error would only be noise.
    Foreign(Foreign),
}

impl ParseError {
    fn into_diagnostic(self) -> Diagnostic {
        match self {
            Self::Malformed(error) => *error,
            Self::Foreign(foreign) => foreign.diagnostic(),
        }
    }
}

impl From<Box<Diagnostic>> for ParseError {
    fn from(error: Box<Diagnostic>) -> Self {
        Self::Malformed(error)
    }
}

impl From<Diagnostic> for ParseError {
    fn from(error: Diagnostic) -> Self {
        Self::Malformed(Box::new(error))
    }
}

fn foreign(place: Place, feature: &str, dialect: &'static str) -> ParseError {
    ParseError::Foreign(Foreign::new(place, feature, dialect))
}

/// The file has at least one rule.
pub(super) fn parse(text: &str) -> Result<File<'_>, Vec<Diagnostic>> {
    if let Some(foreign) = dialects::recognise(text) {
        return Err(vec![foreign.diagnostic()]);
    }
    let mut scanner = Scanner::new(text);
    let mut file = File::default();
    let mut errors = Vec::new();
    declarations(&mut scanner, &mut file).map_err(|error| vec![error.into_diagnostic()])?;
    while errors.len() < limits::ERRORS {
        match rule(&mut scanner) {
            Ok(None) => break,
            Ok(Some(rule)) if file.rules.len() == limits::DECLARATIONS => {
                let error = Diagnostic::past_limit(rule.place, limits::DECLARATIONS, "rules");
                return Err(vec![error]);
            }
            Ok(Some(rule)) => file.rules.push(rule),
            Err(ParseError::Foreign(foreign)) => return Err(vec![foreign.diagnostic()]),
            Err(ParseError::Malformed(error)) => {
                // The rule may lack only its end, and the error be at the start of the next.
                let (_, column) = error.place.start();
                if column > 0 || scanner.ahead().name("").is_err() {
                    scanner.take_line();
                }
                errors.push(*error);
            }
        }
    }
    if errors.is_empty() && file.rules.is_empty() {
        errors.push(Diagnostic::error(scanner.place(0), "this file has no rules").help(RULE));
    }
    file.code = scanner.blocks;
    file.code.extend(scanner.rest.strip_prefix("%%"));
    if errors.is_empty() { Ok(file) } else { Err(errors) }
}

fn declarations(scanner: &mut Scanner, file: &mut File) -> Result<(), ParseError> {
    while !scanner.eat("%%")? {
        let place = scanner.place(1);
        if !scanner.eat("%")? {
            return Err(scanner.expected("`%term`, `%start`, or `%%` before the rules").into());
        }
        let word = scanner.word()?;
        let place = place.to(scanner.place(0));
        let feature = format!("`%{word}`");
        match word {
            "term" => terms(scanner, file)?,
            "start" if file.start.is_some() => {
                return Err(Diagnostic::error(place, "a grammar has one `%start`").into());
            }
            "start" => file.start = Some(scanner.name("the start nonterminal")?),
            // It only names nonterminals for burg's diagnostics.
            "gram" => drop(scanner.take_while(|character| character != '%')),
            "declare" => return Err(foreign(place, &feature, "OLIVE")),
            "termprefix" => return Err(foreign(place, &feature, "monoburg or ML-Burg")),
            "ruleprefix" | "sig" | "name" => return Err(foreign(place, &feature, "ML-Burg")),
            _ => return Err(foreign(place, &feature, "another generator")),
        }
    }
    Ok(())
}

/// The terms' numbers are ignored: operators go by their names.
fn terms(scanner: &mut Scanner, file: &mut File) -> Result<(), ParseError> {
    loop {
        while scanner.eat(",")? || scanner.eat(";")? {}
        if scanner.rest.starts_with('|') {
            return Err(foreign(scanner.place(1), "`|` between terms", "ML-Burg"));
        }
        if scanner.rest.is_empty() || scanner.rest.starts_with('%') {
            return Ok(());
        }
        file.terms.push(scanner.name("a term, or `%%` before the rules")?);
        if scanner.eat("=")? {
            scanner.eat("-")?;
            scanner.skip_space()?;
            let number =
                if scanner.rest.starts_with('\'') { scanner.quoted('\'') } else { scanner.word() };
            if number?.is_empty() {
                return Err(scanner.expected("the term's number").into());
            }
        }
    }
}

fn rule(scanner: &mut Scanner) -> Result<Option<Rule>, ParseError> {
    while scanner.eat(";")? {}
    if scanner.rest.is_empty() || scanner.rest.starts_with("%%") {
        return Ok(None);
    }
    let with_help = |error: Box<Diagnostic>| Box::new(error.help(RULE));
    let nonterminal = scanner.name("a rule").map_err(with_help)?;
    if !scanner.eat(":")? {
        return Err(with_help(scanner.expected("`:` after the nonterminal")).into());
    }
    let pattern = pattern(scanner, 1, &mut 0)?;
    let place = nonterminal.place.to(pattern.place);
    let Ending { tag, cost } = match hash_separated(scanner) {
        Some(ending) => ending,
        None if scanner.is_next("\"")? => templated(scanner)?,
        None => numbered(scanner)?,
    };
    let is_number = cost.bytes().all(|digit| digit.is_ascii_digit());
    let cost = match cost.parse() {
        _ if cost.is_empty() => WrittenCost::Number(0),
        Ok(cost) => WrittenCost::Number(cost),
        Err(_) if is_number => {
            let message = format!("this rule's cost passes the limit of {}", u32::MAX);
            return Err(Diagnostic::error(place, message).into());
        }
        Err(_) => WrittenCost::Expression(cost),
    };
    Ok(Some(Rule { nonterminal, pattern, place, cost, tag }))
}

/// What follows a rule's pattern, as text.
struct Ending {
    tag: String,
    cost: String,
}

/// rafts' `#COST# REDUCING #ASSEMBLING`, to the end of the line. Any other `#` starts a comment.
fn hash_separated(scanner: &mut Scanner) -> Option<Ending> {
    let fields = scanner.rest.trim_start_matches([' ', '\t']).strip_prefix('#')?;
    let is_cost = |next: char| next.is_ascii_digit() || next == ' ' || next == '\t';
    let (cost, rest) = fields.split_at(fields.find(|next| !is_cost(next))?);
    let forth = rest.strip_prefix('#')?.lines().next().unwrap_or_default();
    if cost.trim().is_empty() {
        return None;
    }
    scanner.take_line();
    let tag = forth.split_whitespace().collect::<Vec<_>>().join(" ");
    Some(Ending { tag, cost: cost.trim().to_owned() })
}

/// lburg's `"TEMPLATE" COST`, to the end of the line.
fn templated(scanner: &mut Scanner) -> Scanned<Ending> {
    let tag = scanner.quoted('"')?.to_owned();
    let cost = scanner.expression(false)?.trim_end_matches(';').trim_end().to_owned();
    Ok(Ending { tag, cost })
}

/// `= NUMBER (COST, ..);`. Only the first of several costs counts, as by default in burg.
fn numbered(scanner: &mut Scanner) -> Result<Ending, ParseError> {
    let number = if scanner.eat("=")? { format!("= {}", scanner.word()?) } else { String::new() };
    let mut cost = String::new();
    if scanner.eat("(")? {
        cost = scanner.expression(true)?;
        if !scanner.eat(")")? {
            return Err(scanner.expected("`)` after the cost").into());
        }
        if !cost.contains('(') {
            cost = cost.split(',').next().unwrap_or_default().trim().to_owned();
        }
    }
    if scanner.eat(";")? {
        Ok(Ending { tag: number, cost })
    } else if scanner.rest.starts_with('{') {
        Err(foreign(scanner.place(1), "an action in braces", "monoburg or OLIVE"))
    } else {
        Err(scanner.expected("`;` to end the rule").help(RULE).into())
    }
}

/// `depth` is the level of this part, and `size` counts the parts before it.
fn pattern(scanner: &mut Scanner, depth: usize, size: &mut usize) -> Scanned<PatternSyntax> {
    let name = scanner.name("a term or a nonterminal")?;
    *size += 1;
    if let Some(error) = (Extent { depth, size: *size }).past_limits(name.place) {
        return Err(error.into());
    }
    let mut place = name.place;
    let mut operands = None;
    let mut ahead = scanner.ahead();
    // A cost can follow a leaf directly, as in `reg: CONST (1);`.
    if ahead.eat("(")? && !ahead.word()?.starts_with(|first: char| first.is_ascii_digit()) {
        scanner.eat("(")?;
        let operands = operands.insert(vec![pattern(scanner, depth + 1, size)?]);
        while !scanner.eat(")")? {
            if !scanner.eat(",")? {
                return Err(scanner.expected("`,` or `)`"));
            }
            operands.push(pattern(scanner, depth + 1, size)?);
        }
        place = place.to(scanner.place(0));
    }
    Ok(PatternSyntax {
        binding: None,
        node_name: None,
        one_use: None,
        place,
        form: Form::Names { names: vec![name], arguments: operands },
    })
}
