//! A TMS320C25 back end written in burg.
