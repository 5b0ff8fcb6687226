//! `burg cover`.

use crate::arguments::Cover;
use crate::grammar::context;
use crate::inputs::{for_each_input, load};
use crate::report::{self, Failure};
use burg::Coverage;
use std::fmt::Write;

pub(crate) fn cover(arguments: &Cover) -> Result<String, Failure> {
    let (grammar, source) = load(&arguments.file, &arguments.forests, &arguments.search)?;
    grammar.with_selector(|selector| {
        let context = context(&grammar, selector, arguments.search.guards_hold);
        let mut costs = String::new();
        let mut coverage = Coverage::new(selector);
        for_each_input(&grammar, &source, |input| {
            let mut selection = input.cover(selector, &context, &arguments.search)?;
            if arguments.coverage {
                coverage.record(&selection);
                return Ok(());
            }
            let cost = if arguments.trees {
                selection.tree_cost(&context)
            } else {
                Some(selection.cost())
            };
            let cost =
                cost.ok_or_else(|| input.fail(input.roots[0], "the cost as trees passes 2^64"))?;
            writeln!(costs, "{cost}").map_err(report::fail)
        })?;
        Ok(if arguments.coverage { format!("{coverage}\n") } else { costs })
    })
}
