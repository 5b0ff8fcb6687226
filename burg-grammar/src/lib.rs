//! The build-time half of burg: reads tree grammars, builds their automata and proves them.
