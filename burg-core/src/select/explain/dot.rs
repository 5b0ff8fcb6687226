//! Covers drawn over their DAGs, for Graphviz.

use super::Explanation;
use crate::NodeId;
use alloc::{format, string::String, vec, vec::Vec};

const COLOURS: [&str; 8] =
    ["#cfe5f7", "#fde0c0", "#d3eccb", "#f7d2d6", "#e2d8f0", "#fbf3bb", "#c9ece8", "#e4e4e4"];

/// The inside of a DOT string. Graphviz would read `&` as the start of an entity.
fn escape(text: &str) -> String {
    text.replace('\\', "\\\\")
        .replace('"', "\\\"")
        .replace('&', "&amp;")
        .replace(char::is_control, " ")
}

impl Explanation {
    /// The cover as a Graphviz graph. The nodes that one rule covers share a colour and are
    /// joined by thick edges; a node that is computed twice is striped.
    pub fn dot(&self) -> String {
        Self::dot_side_by_side(&[("", self)])
    }

    /// Several covers in one graph, each under its title.
    pub fn dot_side_by_side(covers: &[(&str, &Self)]) -> String {
        let mut dot = String::from(
            "digraph covers {\n  graph [ordering=out, fontname=Helvetica, labelloc=t, color=gray70];\n  \
             node [shape=box, fontname=Helvetica, fontsize=11];\n  edge [arrowsize=0.6];\n",
        );
        for (index, (title, cover)) in covers.iter().enumerate() {
            let separator = if title.is_empty() { "" } else { ": " };
            let label = format!("{}{separator}{}", escape(title), cover.summary());
            dot += &format!("  subgraph cluster_{index} {{\n    label=\"{label}\";\n");
            cover.draw(&format!("c{index}n"), &mut dot);
            dot += "  }\n";
        }
        dot + "}\n"
    }

    fn draw(&self, prefix: &str, dot: &mut String) {
        let (mut lines, mut tiles) =
            (vec![String::new(); self.nodes.len()], vec![Vec::new(); self.nodes.len()]);
        for (tile, choice) in self.choices.iter().filter(|it| !it.covered.is_empty()).enumerate() {
            choice.covered.iter().for_each(|node| tiles[node.index()].push(tile));
        }
        for choice in &self.choices {
            lines[choice.node.index()] += &format!("\\n{}", escape(&choice.chosen.text));
        }
        for (root, goal) in &self.roots {
            lines[root.index()] += &format!("\\nwanted as {}", escape(goal));
        }
        for (index, (_, _, operands)) in self.nodes.iter().enumerate() {
            let colours: Vec<&str> =
                tiles[index].iter().take(8).map(|tile| COLOURS[tile % COLOURS.len()]).collect();
            let style = match colours.len() {
                0 => "style=dashed".into(),
                1 => format!("style=filled, fillcolor=\"{}\"", colours[0]),
                _ => format!("style=striped, fillcolor=\"{}\"", colours.join(":")),
            };
            let label = escape(&self.node_text(NodeId(index as u32))) + &lines[index];
            *dot += &format!("    {prefix}{index} [label=\"{label}\", {style}];\n");
            for operand in operands {
                let is_inside = tiles[index]
                    .iter()
                    .any(|tile| tiles[operand.index()].binary_search(tile).is_ok());
                let style = if is_inside { " [penwidth=3]" } else { "" };
                *dot += &format!("    {prefix}{index} -> {prefix}{operand}{style};\n");
            }
        }
    }
}
