//! A burg file as the source of a `grammar!`.

use super::pricing::Pricing;
use super::signatures::Signature;
use super::translation::Translation;
use super::{File, Rule, WrittenCost, is_classic, parser};
use crate::numbering::{Map, Set};
use crate::options::Options;
use crate::syntax::{Form, PatternSyntax, Syntax, is_keyword, variant_name};

/// Comments line up after the rules that are at most this long.
const ALIGNED_WIDTH: usize = 48;

/// The work of [`import`](crate::import). A nonterminal that derives no tree is an error in
/// `grammar!` unless it is allowed, and `has_underivable` tells whether the file has one.
pub(crate) fn import(
    text: &str,
    name: &str,
    options: &Options,
    has_underivable: fn(Syntax) -> bool,
) -> Option<String> {
    if !is_classic(text) {
        return None;
    }
    let file = parser::parse(text).ok()?;
    let writer =
        Writer { translation: Translation::new(&file, options), renamed: rust_names(&file) };
    let header = writer.header(name, has_underivable(writer.translation.syntax()));
    let parts = [header, writer.declarations(), writer.rules()];
    Some(format!("burg::grammar! {{\n{}}}\n{}", parts.join("\n"), writer.stubs()))
}

struct Writer<'a> {
    translation: Translation<'a>,
    renamed: Map<String, String>,
}

impl Writer<'_> {
    fn name<'n>(&'n self, name: &'n str) -> &'n str {
        self.renamed.get(name).map_or(name, String::as_str)
    }

    fn header(&self, file_stem: &str, has_underivable: bool) -> String {
        let allowed = if has_underivable { "    #[allow(underivable)]\n" } else { "" };
        let selector = selector_name(file_stem);
        format!("    /// An imported grammar.\n{allowed}    pub {selector}<{selector}Op>;\n")
    }

    fn declarations(&self) -> String {
        let file = self.translation.file;
        let ranged = self.translation.ranged_terms();
        let mut out = String::from("    operators {\n");
        for Signature { name, operands, result } in &self.translation.signatures {
            let payload = if ranged.contains(name.text.as_str()) { "[i64]" } else { "" };
            let choices = operands.iter().map(|sorts| Vec::from_iter(sorts.clone()).join(" | "));
            let operands = in_brackets(choices.collect());
            let result = result.as_ref().map_or(String::new(), |sort| format!(" -> {sort}"));
            out += &format!("        {}{payload}{operands}{result};\n", self.name(&name.text));
        }
        out += &format!("    }}\n\n    start {};\n", self.name(&file.start().text));
        for nonterminal in file.nonterminals() {
            out += &format!("    {};\n", self.name(&nonterminal.text));
        }
        out
    }

    fn rules(&self) -> String {
        let rules = self.translation.rules();
        let lines: Vec<_> = rules
            .map(|(rule, pricing)| (self.rule(rule, pricing), comment(rule, pricing)))
            .collect();
        let lengths = lines.iter().map(|(code, _)| code.len());
        let width = lengths.filter(|&length| length <= ALIGNED_WIDTH).max().unwrap_or(0);
        let line = |(code, comment): (String, String)| match comment.is_empty() {
            true => format!("    {code}\n"),
            false => format!("    {code:width$} // {comment}\n"),
        };
        lines.into_iter().map(line).collect()
    }

    fn rule(&self, rule: &Rule, pricing: &Pricing) -> String {
        let nonterminal = self.name(&rule.nonterminal.text);
        let pattern = self.pattern(&rule.pattern);
        let range = in_brackets(pricing.range.iter().map(|range| format!("{range:?}")).collect());
        let guard = pricing.condition.as_ref().map(|condition| &self.translation.guards[condition]);
        let guard = guard.map_or(String::new(), |function| format!(" if {function}()"));
        format!("{nonterminal} = {pattern}{range} [{}]{guard};", pricing.cost)
    }

    fn pattern(&self, pattern: &PatternSyntax) -> String {
        let Form::Names { names, arguments } = &pattern.form else { return String::new() };
        let operands = arguments.iter().flatten().map(|operand| self.pattern(operand));
        format!("{}{}", self.name(&names[0].text), in_brackets(operands.collect()))
    }

    /// Each answers `false`, so that no rule is used where it may be wrong.
    fn stubs(&self) -> String {
        let mut guards = Vec::from_iter(&self.translation.guards);
        guards.sort_unstable_by_key(|(_, function)| *function);
        let stub = |(condition, function): (&String, &String)| {
            let comment = format!("// Fill this in. In C, it is: {}", printable(condition));
            format!("\n{comment}\nfn {function}() -> bool {{\n    false\n}}\n")
        };
        guards.into_iter().map(stub).collect()
    }
}

/// A list in brackets, or nothing for an empty one.
fn in_brackets(items: Vec<String>) -> String {
    if items.is_empty() { String::new() } else { format!("({})", items.join(", ")) }
}

fn comment(rule: &Rule, pricing: &Pricing) -> String {
    let cost = match &rule.cost {
        WrittenCost::Number(_) => String::new(),
        WrittenCost::Expression(text) if pricing.is_assumed => format!(" cost assumed for: {text}"),
        WrittenCost::Expression(text) => format!(" cost: {text}"),
    };
    printable(format!("{}{cost}", rule.tag).trim())
}

/// Text that stays on its line and in its direction.
fn printable(text: &str) -> String {
    let escape = |character: char| match character {
        '\t' | '\n' | '\r' => " ".to_owned(),
        ' '..='~' => character.to_string(),
        _ => character.escape_debug().to_string(),
    };
    text.chars().map(escape).collect()
}

fn selector_name(file_stem: &str) -> String {
    let name = variant_name(&file_stem.replace(|next: char| !next.is_ascii_alphanumeric(), "_"));
    let is_usable = name.starts_with(char::is_alphabetic) && !is_keyword(&name);
    if is_usable { name } else { format!("Imported{name}") }
}

/// New names for those that Rust reserves, or that would give two nonterminals one variant.
fn rust_names(file: &File) -> Map<String, String> {
    let all = || {
        file.terms
            .iter()
            .map(|name| (name, false))
            .chain(file.nonterminals().into_iter().map(|name| (name, true)))
    };
    let mut taken: Set<String> = all().map(|(name, _)| name.text.clone()).collect();
    let mut variants = Set::default();
    let mut renamed = Map::default();
    for (name, is_nonterminal) in all() {
        let is_free = |name: &str| {
            let variant = variant_name(name);
            let is_good = variant.starts_with(char::is_alphabetic) && !is_keyword(&variant);
            // `ALL` is a constant on the operators' enum.
            let is_reserved = is_keyword(name) || name == "ALL";
            !is_reserved && (!is_nonterminal || (is_good && !variants.contains(&variant)))
        };
        let mut chosen = name.text.clone();
        if !is_free(&chosen) {
            let stem =
                if variant_name(&chosen).starts_with(char::is_alphabetic) { "" } else { "n" };
            let mut others = (2_usize..).map(|number| format!("{stem}{}{number}", name.text));
            chosen = others.find(|name| is_free(name) && !taken.contains(name)).unwrap_or_default();
            taken.insert(chosen.clone());
            renamed.insert(name.text.clone(), chosen.clone());
        }
        if is_nonterminal {
            variants.insert(variant_name(&chosen));
        }
    }
    renamed
}
