//! Finite traces: their values, their evaluation, and the files that hold them.

mod run;

pub(crate) use run::{Column, Interpretation, Run, Table};
