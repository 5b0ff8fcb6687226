//! Contenders that take turns, so that noise on the machine hits them alike.
//!
//! Some of them are other processes, which criterion cannot time. Each one's best pass counts.

use std::time::{Duration, Instant};

const TURNS: usize = 60;
const PASSES: usize = 4;

/// One piece of work to time.
pub struct Contender<'a> {
    name: String,
    nodes: usize,
    pass: Box<dyn FnMut() -> Duration + 'a>,
}

impl<'a> Contender<'a> {
    /// `pass` goes over this many nodes.
    pub fn new(name: impl Into<String>, nodes: usize, mut pass: impl FnMut() + 'a) -> Self {
        Self::self_timed(name, nodes, move || {
            let start = Instant::now();
            pass();
            start.elapsed()
        })
    }

    /// Like [`new`](Self::new), for a pass that says how long it took.
    pub fn self_timed(
        name: impl Into<String>,
        nodes: usize,
        pass: impl FnMut() -> Duration + 'a,
    ) -> Self {
        Self { name: name.into(), nodes, pass: Box::new(pass) }
    }
}

impl std::fmt::Debug for Contender<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.name)
    }
}

/// Each contender's name, and its best time in nanoseconds a node.
#[derive(Debug)]
pub struct Times(Vec<(String, f64)>);

impl Times {
    /// Runs the race.
    pub fn of(mut contenders: Vec<Contender>) -> Self {
        let mut best = vec![Duration::MAX; contenders.len()];
        for _ in 0..TURNS {
            for (contender, best) in contenders.iter_mut().zip(&mut best) {
                *best = (0..PASSES).map(|_| (contender.pass)()).fold(*best, Duration::min);
            }
        }
        let per_node = |(contender, best): (Contender, Duration)| {
            (contender.name, best.as_secs_f64() * 1e9 / contender.nodes as f64)
        };
        Self(contenders.into_iter().zip(best).map(per_node).collect())
    }

    /// How many times as long one contender took as another, or `-` if either did not run.
    pub fn ratio(&self, slower: &str, faster: &str) -> String {
        let time = |wanted: &str| self.0.iter().find(|(name, _)| name == wanted).map(|it| it.1);
        let both = time(slower).zip(time(faster));
        both.map_or("-".to_owned(), |(slower, faster)| format!("{:.2}", slower / faster))
    }
}

impl std::fmt::Display for Times {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.0.iter().try_for_each(|(name, time)| writeln!(f, "  {name:36} {time:6.2}"))
    }
}
