//! Finite traces: their values, their evaluation, and the files that hold them.

mod eval;
mod excerpt;
pub(crate) mod read;
pub(crate) mod rounds;
mod run;
pub(crate) mod write;

pub(crate) use eval::{Evaluator, Tables, Truth, evaluate};
pub(crate) use excerpt::Excerpt;
pub(crate) use run::{Column, Interpretation, Run, Table};
