//! A SPARC V8 back end written in burg.
