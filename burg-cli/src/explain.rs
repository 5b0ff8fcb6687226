//! `burg explain`.

use crate::arguments::Explain;
use crate::grammar::context;
use crate::inputs::{Name, for_each_input, load};
use crate::report::{self, Failure};
use burg::Explanation;
use burg_grammar::Grammar;

/// One cover to show.
struct Titled {
    title: String,
    cover: Explanation,
}

pub(crate) fn explain(arguments: &Explain) -> Result<String, Failure> {
    let Some(inputs) = &arguments.forests else {
        let (_, grammar) = arguments.file.load()?;
        return Ok(conflicts(&grammar, arguments.dot));
    };
    let (grammar, source) = load(&arguments.file, inputs, &arguments.search)?;
    let is_wanted = |name: &Name| match (name, &arguments.only) {
        (Name::Forest(number), Some(only)) => only.parse() == Ok(*number),
        (Name::Function(name), Some(only)) => only == name,
        (_, None) => true,
    };
    let mut explained = Vec::new();
    grammar.with_selector(|selector| {
        let context = context(&grammar, selector, arguments.search.guards_hold);
        for_each_input(&grammar, &source, |input| {
            if is_wanted(&input.name) {
                let cover = input.cover(selector, &context, &arguments.search)?.explain(&context);
                explained.push(Titled { title: input.name.to_string(), cover });
            }
            Ok(())
        })
    })?;
    if let (Some(only), []) = (&arguments.only, &explained[..]) {
        return Err(report::fail(format!("{} has no forest or function `{only}`", source.name)));
    }
    Ok(render(&explained, arguments.dot))
}

/// Both covers of each counterexample to DAG-optimality.
pub(crate) fn conflicts(grammar: &Grammar, as_dot: bool) -> String {
    if grammar.conflicts.is_empty() {
        report::warn(format!("there is no counterexample; DAG-optimal: {}", grammar.dag_optimal));
    }
    let mut explained = Vec::new();
    for (conflict, number) in grammar.conflicts.iter().zip(1..) {
        for (which, cover) in
            ["the selector's cover", "the best cover"].iter().zip(&conflict.explanations)
        {
            explained.push(Titled {
                title: format!("conflict {number}, {which}"),
                cover: cover.clone(),
            });
        }
    }
    render(&explained, as_dot)
}

fn render(explained: &[Titled], as_dot: bool) -> String {
    if as_dot {
        let pairs = explained.iter().map(|Titled { title, cover }| (title.as_str(), cover));
        return Explanation::dot_side_by_side(&pairs.collect::<Vec<_>>());
    }
    let texts = explained.iter().map(|Titled { title, cover }| format!("{title}:\n{cover}\n"));
    texts.collect::<Vec<_>>().join("\n")
}
