//! Finite traces: their values, their evaluation, and the files that hold them.

mod eval;
mod excerpt;
pub(crate) mod read;
pub(crate) mod rounds;
mod run;
pub(crate) mod write;

#[cfg(test)]
pub(crate) use eval::evaluate;
pub(crate) use eval::{Evaluator, Tables, Truth};
pub(crate) use excerpt::Excerpt;
pub(crate) use run::{Column, Interpretation, Run, Table, text_code, text_of};
