//! Covers drawn over their DAGs, for Graphviz.

use super::Explanation;
use crate::NodeId;
use crate::ids::IdVec;
use alloc::{format, string::String, vec::Vec};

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

    /// Adds the nodes and edges, with `prefix` before each node's number.
    fn draw(&self, prefix: &str, dot: &mut String) {
        let tiles = self.tiles();
        let captions = self.captions();
        for (node, shown) in self.nodes.entries() {
            let label = escape(&self.node_text(node)) + &captions[node];
            *dot += &format!("    {prefix}{node} [label=\"{label}\", {}];\n", fill(&tiles[node]));
            for &operand in &shown.operands {
                let is_inside_tile =
                    tiles[node].iter().any(|tile| tiles[operand].binary_search(tile).is_ok());
                let style = if is_inside_tile { " [penwidth=3]" } else { "" };
                *dot += &format!("    {prefix}{node} -> {prefix}{operand}{style};\n");
            }
        }
    }

    /// The tiles that each node is in, ascending. A tile is the nodes that one base rule covers.
    fn tiles(&self) -> IdVec<NodeId, Vec<usize>> {
        let mut tiles = IdVec::filled(Vec::new(), self.nodes.len());
        let base_rules = self.choices.iter().filter(|choice| !choice.covered.is_empty());
        for (tile, choice) in base_rules.enumerate() {
            for &node in &choice.covered {
                tiles[node].push(tile);
            }
        }
        tiles
    }

    /// The lines below each node's own: its rules, and its goals if it is a root.
    fn captions(&self) -> IdVec<NodeId, String> {
        let mut captions = IdVec::filled(String::new(), self.nodes.len());
        for choice in &self.choices {
            captions[choice.node] += &format!("\\n{}", escape(&choice.chosen.text));
        }
        for root in &self.roots {
            captions[root.node] += &format!("\\nwanted as {}", escape(&root.goal));
        }
        captions
    }
}

/// The attributes that colour a node by its tiles.
fn fill(tiles: &[usize]) -> String {
    let colours = tiles.iter().take(COLOURS.len()).map(|tile| COLOURS[tile % COLOURS.len()]);
    match colours.collect::<Vec<_>>()[..] {
        [] => "style=dashed".into(),
        [colour] => format!("style=filled, fillcolor=\"{colour}\""),
        ref several => format!("style=striped, fillcolor=\"{}\"", several.join(":")),
    }
}
