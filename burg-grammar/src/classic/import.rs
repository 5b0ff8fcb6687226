//! A burg file as the source of a `grammar!`.

use super::{File, SORT, parser};
use crate::model::variant_name;
use crate::numbering::Map;
use crate::syntax::{Form, PatternSyntax, is_keyword};
use crate::{Options, classic};

/// The grammar in `text` as Rust, with a selector named after `name`. Templates, rule numbers and
/// costs in C become comments. `None` if `text` is no burg, iburg or lburg file, or has syntax errors.
pub fn import(text: &str, name: &str, options: &Options) -> Option<String> {
    let file = classic::is_classic(text).then(|| parser::parse(text).ok())??;
    let names = rust_names(&file);
    let rename = |name: &String| names.get(name).unwrap_or(name).clone();
    let selector = selector_name(name);
    let mut out = String::from("burg::grammar! {\n    /// An imported grammar.\n");
    let model = crate::model::Model::new(file.syntax(options, &mut Vec::new()), &mut Vec::new());
    if model.derivable(vec![false; model.nonterminals.len()]).contains(&false) {
        out += "    #[allow(underivable)]\n";
    }
    out += &format!("    pub {selector}<{selector}Op>;\n\n    operators {{\n");
    for (name, arity, is_value) in file.operators() {
        let operands =
            if arity > 0 { format!("({})", vec![SORT; arity].join(", ")) } else { String::new() };
        let result = if is_value { format!(" -> {SORT}") } else { String::new() };
        out += &format!("        {}{operands}{result};\n", rename(&name.text));
    }
    out += &format!("    }}\n\n    start {};\n", rename(&file.start().text));
    for name in file.nonterminals() {
        out += &format!("    {};\n", rename(&name.text));
    }
    out.push('\n');
    let lines = file.rules.iter().map(|rule| {
        let start = format!(
            "{} = {}",
            rename(&rule.nonterminal.text),
            pattern_text(&rule.pattern, &rename)
        );
        let written =
            rule.cost.as_ref().err().map_or(String::new(), |cost| format!(" cost: {cost}"));
        let code = match rule.cost(options) {
            Some(cost) => format!("{start} [{cost}];"),
            None => format!("// {start} [?];"),
        };
        (code, printable(format!("{}{written}", rule.tag).trim()))
    });
    let lines: Vec<_> = lines.collect();
    let width =
        lines.iter().map(|line| line.0.len()).filter(|&width| width <= 48).max().unwrap_or(0);
    for (code, comment) in lines {
        out += &match comment.is_empty() {
            true => format!("    {code}\n"),
            false => format!("    {code:width$} // {comment}\n"),
        };
    }
    Some(out + "}\n")
}

pub(super) fn pattern_text(pattern: &PatternSyntax, rename: &impl Fn(&String) -> String) -> String {
    let Form::Names(names, operands) = &pattern.form else { return String::new() };
    let operands = operands.as_ref().map(|operands| {
        let texts: Vec<String> = operands.iter().map(|it| pattern_text(it, rename)).collect();
        format!("({})", texts.join(", "))
    });
    rename(&names[0].text) + &operands.unwrap_or_default()
}

/// Text that stays on its line and in its direction.
pub(super) fn printable(text: &str) -> String {
    let escape = |character: char| match character {
        '\t' | '\n' | '\r' => " ".to_owned(),
        ' '..='~' => character.to_string(),
        _ => character.escape_debug().to_string(),
    };
    text.chars().map(escape).collect()
}

fn selector_name(file_stem: &str) -> String {
    let name = variant_name(&file_stem.replace(|it: char| !it.is_ascii_alphanumeric(), "_"));
    let is_usable = name.starts_with(char::is_alphabetic) && !is_keyword(&name);
    if is_usable { name } else { format!("Imported{name}") }
}

/// New names for those that Rust reserves, or that would give two nonterminals one variant.
fn rust_names(file: &File) -> Map<String, String> {
    let all = || {
        file.terms
            .iter()
            .map(|it| (it, false))
            .chain(file.nonterminals().into_iter().map(|it| (it, true)))
    };
    let mut taken: Map<String, ()> = all().map(|(name, _)| (name.text.clone(), ())).collect();
    let (mut variants, mut renamed) = (Map::default(), Map::default());
    for (name, is_nonterminal) in all() {
        let is_free = |name: &str| {
            let variant = variant_name(name);
            let is_good = variant.starts_with(char::is_alphabetic) && !is_keyword(&variant);
            // `ALL` is a constant on the operators' enum.
            let is_reserved = is_keyword(name) || name == "ALL";
            !is_reserved && (!is_nonterminal || (is_good && !variants.contains_key(&variant)))
        };
        let mut chosen = name.text.clone();
        if !is_free(&chosen) {
            let stem =
                if variant_name(&chosen).starts_with(char::is_alphabetic) { "" } else { "n" };
            let mut others = (2_usize..).map(|number| format!("{stem}{}{number}", name.text));
            chosen = others.find(|it| is_free(it) && !taken.contains_key(it)).unwrap_or_default();
            taken.insert(chosen.clone(), ());
            renamed.insert(name.text.clone(), chosen.clone());
        }
        variants.extend(is_nonterminal.then(|| (variant_name(&chosen), ())));
    }
    renamed
}
