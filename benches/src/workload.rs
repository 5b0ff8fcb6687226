//! The forests to select on: those in `$CORPUS`, or else random ones that the grammar derives.

use burg::__private::tables::Tables;
use burg::__private::{NonterminalId, ProductionId, SelectorInternals};
use burg::{Dag, Graph, NodeId, Operator};
use burg_grammar::{Forest, Forests};
use fastrand::Rng;
use std::io::Read;
use std::path::{Path, PathBuf};

/// The corpus's file whose name ends in one of these ways, if `$CORPUS` was set for the build.
pub fn corpus_file(endings: &[&str]) -> Option<PathBuf> {
    let given = Path::new(option_env!("CORPUS_PATH")?);
    let fits = |path: &Path| endings.iter().any(|end| path.to_string_lossy().ends_with(end));
    let folder = given.parent().filter(|_| given.is_file()).unwrap_or(given);
    let files = folder.read_dir().expect("$CORPUS can be listed").flatten().map(|it| it.path());
    let found = [given.to_owned()].into_iter().chain(files).find(|path| fits(path));
    Some(found.unwrap_or_else(|| panic!("$CORPUS has no file that ends in one of {endings:?}")))
}

/// The forests, over operators with these names.
pub fn forests<O: Operator>(operators: &[O], name: fn(O) -> &'static str) -> Vec<Forest<O>> {
    forests_named(&text(), operators.iter().map(|&op| (name(op), op)))
}

/// Reads forests, given the operator for each name.
pub fn forests_named<'a, O: Operator>(
    text: &'a str,
    operators: impl Iterator<Item = (&'a str, O)>,
) -> Vec<Forest<O>> {
    let mut reader = Forests::new(text, operators);
    std::iter::from_fn(|| reader.read().expect("the forests are well formed").cloned()).collect()
}

/// The forests as text.
pub fn text() -> String {
    corpus_file(&[".dag", ".dag.gz"]).map_or_else(
        || random_trees(crate::Risc::new().tables()),
        |path| {
            let (bytes, mut text) =
                (std::fs::read(&path).expect("the corpus can be read"), String::new());
            if path.extension().is_some_and(|extension| extension == "gz") {
                flate2::read::GzDecoder::new(&bytes[..]).read_to_string(&mut text)
            } else {
                (&bytes[..]).read_to_string(&mut text)
            }
            .expect("the corpus is text");
            text
        },
    )
}

/// Forests of one tree each, which the grammar derives by random rules.
pub fn random_trees(tables: &Tables) -> String {
    let (mut rng, mut text) = (Rng::with_seed(1), String::new());
    for _ in 0..30_000 {
        let root = derive(tables, tables.start, 0, &mut rng, &mut text, &mut 0);
        text += &format!("roots {root}\n");
    }
    text
}

/// Deeper down, it takes the rule with the fewest operands among more and more random ones.
fn derive(
    tables: &Tables,
    goal: NonterminalId,
    depth: usize,
    rng: &mut Rng,
    text: &mut String,
    nodes: &mut usize,
) -> usize {
    let own: Vec<_> = tables
        .productions
        .iter()
        .zip((0..).map(ProductionId))
        .filter(|it| it.0.nonterminal == goal)
        .collect();
    let draws = (0..=depth * 2).map(|_| own[rng.usize(..own.len())]);
    let (production, id) =
        draws.min_by_key(|it| it.0.operands.len() * 2 - usize::from(it.0.chain)).expect("one draw");
    let operands = production.operands.iter();
    let operands: Vec<_> =
        operands.map(|&it| derive(tables, it, depth + 1, rng, text, nodes)).collect();
    let Some(operator) = tables.operators.iter().find(|it| it.productions.contains(&id)) else {
        return operands[0];
    };
    let operands: String = operands.iter().map(|operand| format!(" {operand}")).collect();
    let value = if operands.is_empty() { [0, 1, 2, 4, 12, 70_000][rng.usize(..6)] } else { 0 };
    *text += &format!("{nodes} {} {value}{operands}\n", operator.name);
    *nodes += 1;
    *nodes - 1
}

/// All the forests in one arena, with each shared node copied for each use.
pub fn as_trees<'a, O: Operator + 'a>(
    forests: impl IntoIterator<Item = &'a Forest<O>>,
) -> (Dag<O>, Vec<NodeId>) {
    fn copy<O: Operator>(from: &Dag<O>, node: NodeId, to: &mut Dag<O>) -> NodeId {
        let operands: Vec<NodeId> = from.operands(node).map(|it| copy(from, it, to)).collect();
        to.push_with(from.op(node), from.payload(node), &operands).expect("a copy is well formed")
    }
    let (mut dag, mut roots) = (Dag::new(), Vec::new());
    for forest in forests {
        roots.extend(forest.roots.iter().map(|&root| copy(&forest.dag, root, &mut dag)));
    }
    (dag, roots)
}
