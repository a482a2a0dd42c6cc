//! Finite traces: their values, their evaluation, and the files that hold them.

mod eval;
mod run;
pub(crate) mod write;

pub(crate) use eval::{Truth, evaluate};
pub(crate) use run::{Column, Interpretation, Run, Table};
