//! Block layout, judged by exhaustive search and by walking the laid-out code.

use burg::layout::{Entry, Exit, FlowGraph, Layout, LayoutError, Method};
use burg_testkit::cases;
use burg_testkit::flow::{self, Construct, Construct::*, flow_graph, from_successors};
use fastrand::Rng;

const ENTRIES: [Entry; 2] = [Entry::Anywhere(0), Entry::First(0)];

/// Lays out `graph`, and checks that the code goes where the graph does and counts its jumps right.
fn lay_out(graph: &FlowGraph, entry: Entry) -> Layout {
    let layout = graph.lay_out(entry).unwrap();
    let order = layout.order();
    let mut sorted = order.to_vec();
    sorted.sort_unstable();
    assert!(sorted.into_iter().eq(graph.blocks()));
    if let Entry::First(first) = entry {
        assert_eq!(order[0], first);
    }
    let mut jumps = 0;
    for (at, &block) in order.iter().enumerate() {
        let (ending, next) = (layout.ending(block), order.get(at + 1).copied());
        let goes_to = |condition: bool| {
            ending.branch.filter(|_| condition != ending.inverted).or(ending.jump).or(next)
        };
        match graph.exit(block) {
            Exit::Goto(to) => assert_eq!((ending.branch, goes_to(true)), (None, Some(to))),
            Exit::Branch(yes, no) => assert_eq!([true, false].map(goes_to), [Some(yes), Some(no)]),
            _ => assert_eq!(ending.branch, None),
        }
        assert_eq!(ending.jump.is_some(), flow::needs_jump(graph, block, next));
        jumps += usize::from(ending.jump.is_some());
    }
    assert_eq!(layout.jumps(), jumps);
    assert!(layout.lower_bound() <= jumps);
    layout
}

fn fewest_jumps(graph: &FlowGraph, entry: Entry) -> usize {
    flow::cheapest_layout(graph, entry, &|_| 1) as usize
}

/// The paper counts the paths of a program with no block after it. As one arm of an if-then-else,
/// the program costs as many jumps as it has paths.
fn paths(program: &[Construct]) -> usize {
    let graph = flow_graph(&[&[IfThenElse], program, &[Atom]].concat());
    let layout = lay_out(&graph, Entry::Anywhere(0));
    assert_eq!(layout.method(), Method::Partition);
    layout.jumps()
}

#[test]
fn partition_equals_exhaustive_search_on_every_graph_of_five_constructs() {
    let mut graphs = 0;
    for size in 0..=5 {
        flow::each_structured(size, &mut |program| {
            let graph = flow_graph(program);
            for entry in ENTRIES {
                let layout = lay_out(&graph, entry);
                assert_eq!(layout.method(), Method::Partition, "{program:?}");
                assert_eq!(layout.jumps(), fewest_jumps(&graph, entry), "{program:?}");
                assert!(layout.is_minimal());
            }
            graphs += 1;
        });
    }
    assert_eq!(graphs, 1 + 4 + 24 + 176 + 1440 + 12608);
}

#[test]
fn structured_graphs_keep_the_papers_bounds() {
    let check = |program: &[Construct]| {
        let count = |construct| program.iter().filter(|&&c| c == construct).count();
        let (e, b) = (count(IfThenElse), count(Repeat));
        let least = (e + 1).saturating_sub(b).max((e + 1).div_ceil(2));
        assert!((least..=e + 1).contains(&paths(program)), "{program:?}");
    };
    (0..=5).for_each(|size| flow::each_structured(size, &mut |program| check(program)));
    for seed in 0..cases(300) {
        check(&flow::random_program(&mut Rng::with_seed(seed), 200, &flow::STRUCTURED, &[Atom]));
    }
}

#[test]
fn the_family_h_takes_the_papers_values() {
    assert_eq!((1..=8).map(|n| paths(&flow::h(n))).collect::<Vec<_>>(), [1, 2, 2, 3, 3, 4, 4, 5]);
    for n in 1..=8 {
        let graph = flow_graph(&flow::h(n));
        let usual = graph.blocks().filter(|&b| flow::needs_jump(&graph, b, Some(b + 1))).count();
        assert_eq!(usual + 1, n + 1, "paths in the order of the source");
        assert_eq!(lay_out(&graph, Entry::Anywhere(0)).jumps(), n.div_ceil(2));
    }
}

#[test]
fn structure_is_found_under_any_numbering_of_the_blocks() {
    for seed in 0..cases(300) {
        let rng = &mut Rng::with_seed(seed);
        let graph = flow_graph(&flow::random_program(rng, 40, &flow::STRUCTURED, &[Atom]));
        let mut names: Vec<u32> = graph.blocks().collect();
        rng.shuffle(&mut names);
        let mut renamed = vec![Vec::new(); names.len()];
        for (block, &name) in graph.blocks().zip(&names) {
            renamed[name as usize]
                .extend(graph.successors(block).iter().map(|&b| names[b as usize]));
            rng.shuffle(&mut renamed[name as usize]);
        }
        let layout = lay_out(&from_successors(&renamed), Entry::First(names[0]));
        assert_eq!(layout.method(), Method::Partition);
        assert_eq!(layout.jumps(), lay_out(&graph, Entry::First(0)).jumps());
    }
}

#[test]
fn general_graphs_of_twelve_blocks_are_optimal_and_proved_so() {
    for seed in 0..cases(10_000) {
        let rng = &mut Rng::with_seed(seed);
        let blocks = rng.u32(1..=12).max(rng.u32(1..=12));
        let graph = flow::random_graph(rng, blocks, false);
        for entry in ENTRIES {
            let (layout, fewest) = (lay_out(&graph, entry), fewest_jumps(&graph, entry));
            assert_eq!((layout.lower_bound(), layout.jumps()), (fewest, fewest), "seed {seed}");
        }
    }
}

#[test]
fn acyclic_graphs_are_exact_by_matching() {
    for seed in 0..cases(2000) {
        let blocks = if seed % 100 == 0 { 2000 } else { 14 };
        let graph = flow::random_graph(&mut Rng::with_seed(seed), blocks, true);
        let layout = lay_out(&graph, Entry::First(0));
        assert!(matches!(layout.method(), Method::Matching | Method::Partition));
        assert!(layout.is_minimal());
        assert!(blocks > 14 || layout.jumps() == fewest_jumps(&graph, Entry::First(0)));
    }
}

#[test]
fn functions_with_while_break_switch_and_return_are_proved_minimal() {
    for seed in 0..cases(200) {
        let rng = &mut Rng::with_seed(seed);
        let graph = flow_graph(&flow::realistic(rng, 10 << (seed % 8)));
        assert!(lay_out(&graph, Entry::First(0)).is_minimal(), "seed {seed}");
    }
}

#[test]
fn tangles_get_a_true_bound_and_come_close_to_it() {
    let (mut heuristic, mut excess) = (0, 0);
    for seed in 0..cases(20) {
        // Hide a path through all the blocks, so that the optimum is known to have no jump.
        let rng = &mut Rng::with_seed(seed);
        let mut path: Vec<u32> = (0..400).collect();
        rng.shuffle(&mut path);
        let mut successors = vec![Vec::new(); path.len()];
        for pair in path.windows(2) {
            successors[pair[0] as usize] = vec![pair[1], rng.u32(..400)];
            rng.shuffle(&mut successors[pair[0] as usize]);
        }
        let layout = lay_out(&from_successors(&successors), Entry::Anywhere(0));
        assert_eq!((layout.lower_bound(), layout.is_minimal()), (0, layout.jumps() == 0));
        heuristic += usize::from(layout.method() == Method::Heuristic);
        excess += layout.jumps();
    }
    println!("{heuristic} heuristic layouts, {excess} jumps above the optimum in all");
    assert!(heuristic > 0 && excess <= 2 * heuristic);
}

/// The number of natural loops around an arc of a graph from `flow_graph`, from their definition.
fn arc_depths(graph: &FlowGraph) -> impl Fn(u32, u32) -> u32 {
    let reaches = |from: u32, to: u32, avoiding: u32| {
        let (mut seen, mut pending) = (vec![avoiding], vec![from]);
        while let Some(block) = pending.pop() {
            if !seen.contains(&block) {
                seen.push(block);
                pending.extend(graph.successors(block));
            }
        }
        seen[1..].contains(&to)
    };
    let body = |header: u32| -> Vec<u32> {
        let is_latch = |&b: &u32| graph.successors(b).contains(&header) && !reaches(0, b, header);
        let latches: Vec<u32> = graph.blocks().filter(is_latch).collect();
        let inside = |&b: &u32| latches.iter().any(|&l| b == header || reaches(b, l, header));
        graph.blocks().filter(inside).collect()
    };
    let loops: Vec<_> = graph.blocks().map(body).collect();
    move |from, to| loops.iter().filter(|l| l.contains(&from) && l.contains(&to)).count() as u32
}

#[test]
fn among_minimal_layouts_the_jumps_are_in_the_fewest_loops() {
    let general = [Sequence, IfThen, IfThenElse, Repeat, While, While];
    for seed in 0..cases(4000) {
        let rng = &mut Rng::with_seed(seed);
        let program = match seed % 2 {
            0 => flow::random_program(rng, 9, &flow::STRUCTURED, &[Atom]),
            _ => flow::random_program(rng, 7, &general, &[Atom, Atom, Atom, Break, Continue]),
        };
        let graph = flow_graph(&program);
        let is_target =
            |block| graph.blocks().any(|b| b < block && graph.successors(b).contains(&block));
        if !graph.blocks().skip(1).all(is_target) {
            continue;
        }
        let depth = arc_depths(&graph);
        let price = |from, to| (1 << 40) + 8_u64.pow(depth(from, to));
        let least = |b| graph.successors(b).iter().map(|&to| price(b, to)).min().unwrap_or(0);
        let prices: Vec<u64> = graph.blocks().map(least).collect();
        for entry in ENTRIES {
            let layout = lay_out(&graph, entry);
            let paid = graph.blocks().filter_map(|b| Some(price(b, layout.ending(b).jump?)));
            let best = flow::cheapest_layout(&graph, entry, &|block| prices[block as usize]);
            assert_eq!(paid.sum::<u64>(), best, "{entry:?} {program:?}");
        }
    }
}

#[test]
fn without_loops_the_jumps_are_the_least_likely_to_run() {
    for seed in 0..cases(2000) {
        let rng = &mut Rng::with_seed(seed);
        let leaves = if seed % 2 == 0 { &[Atom][..] } else { &[Atom, Atom, Return] };
        let graph = flow_graph(&flow::random_program(rng, 8, &flow::STRUCTURED[..3], leaves));
        // Of 1,024 runs with even branches, how many take each of a block's arcs.
        let mut runs = vec![0; graph.blocks().len()];
        runs[0] = 1024;
        for block in graph.blocks() {
            runs[block as usize] /= graph.successors(block).len().max(1) as u64;
            graph
                .successors(block)
                .iter()
                .for_each(|&to| runs[to as usize] += runs[block as usize]);
        }
        let price = |block: u32| (1 << 40) + runs[block as usize];
        let layout = lay_out(&graph, Entry::First(0));
        let paid = graph.blocks().filter(|&b| layout.ending(b).jump.is_some()).map(price);
        assert_eq!(paid.sum::<u64>(), flow::cheapest_layout(&graph, Entry::First(0), &price));
    }
}

#[test]
fn laid_out_code_runs_the_same_blocks_as_its_graph() {
    for seed in 0..cases(300) {
        let rng = &mut Rng::with_seed(seed);
        let graph = match seed % 2 {
            0 => flow_graph(&flow::realistic(rng, 60)),
            _ => flow::random_graph(rng, 150, false),
        };
        let layout = lay_out(&graph, ENTRIES[rng.usize(..2)]);
        let address = |block| layout.order().iter().position(|&b| b == block).unwrap();
        let (mut block, mut counter) = (0, address(0));
        for _ in 0..200 {
            assert_eq!(layout.order()[counter], block, "seed {seed}");
            let (ending, condition) = (layout.ending(block), rng.bool());
            let taken = ending.branch.filter(|_| condition != ending.inverted).or(ending.jump);
            counter = taken.map_or(counter + 1, address);
            block = match graph.exit(block) {
                Exit::Goto(to) => to,
                Exit::Branch(yes, no) => [no, yes][usize::from(condition)],
                Exit::Switch(table) => {
                    counter = address(table[rng.usize(..table.len())]);
                    layout.order()[counter]
                }
                _ => break,
            };
        }
    }
}

#[test]
fn nested_while_loops_are_rotated() {
    let graph = flow_graph(&[Sequence, Atom, While, Sequence, Atom, Sequence, While, Atom, Atom]);
    assert_eq!(lay_out(&graph, Entry::First(0)).order(), [0, 2, 4, 3, 5, 1, 6]);
}

#[test]
fn an_entry_in_the_middle_can_save_a_jump() {
    let graph = flow_graph(&[While, Atom]);
    assert_eq!(lay_out(&graph, Entry::Anywhere(0)).order(), [1, 0, 2]);
    assert_eq!(ENTRIES.map(|entry| lay_out(&graph, entry).jumps()), [0, 1]);
}

#[test]
fn large_graphs_need_no_deep_stack() {
    let run = || {
        for (name, graph) in flow::large_graphs(30_000) {
            assert!(lay_out(&graph, Entry::First(0)).is_minimal(), "{name}");
        }
    };
    std::thread::Builder::new().stack_size(64 << 10).spawn(run).unwrap().join().unwrap();
}

#[test]
fn a_missing_block_is_an_error() {
    assert_eq!(FlowGraph::new().lay_out(Entry::First(0)), Err(LayoutError::UnknownEntry(0)));
    let error = from_successors(&[vec![1], vec![0, 1, 7]]).lay_out(Entry::First(0)).unwrap_err();
    assert_eq!(error.to_string(), "block 1 goes to block 7, which does not exist");
}
