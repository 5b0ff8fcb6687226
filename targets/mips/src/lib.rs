//! A MIPS32 back end written in burg.
