//! Sort-checked specifications, and what can be said of them without a search.

pub(crate) mod check;
pub(crate) mod fragments;
pub(crate) mod lower;
pub(crate) mod nnf;
pub(crate) mod print;
pub(crate) mod spec;
