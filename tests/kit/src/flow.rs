//! Flow graphs.
