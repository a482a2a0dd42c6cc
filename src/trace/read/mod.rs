//! Reads a run for a given specification from JSON or from a CSV log.
//!
//! What comes out keeps the invariants of [`Run`]. Nothing is guessed: what is missing or could
//! be read two ways is an error that says where it is.

mod header;
mod json;
mod log;
mod value;

use super::{Column, Run};
use crate::arith::Rat;
use crate::logic::spec::{Sort, Spec};

/// Why a text is no trace of the specification.
#[derive(Debug)]
pub(crate) struct Unreadable {
    pub(crate) cause: String,
    pub(crate) remedy: Option<&'static str>,
}

impl Unreadable {
    fn new(cause: impl Into<String>) -> Unreadable {
        Unreadable { cause: cause.into(), remedy: None }
    }

    fn help(self, remedy: &'static str) -> Unreadable {
        Unreadable { remedy: Some(remedy), ..self }
    }

    fn at(self, place: impl std::fmt::Display) -> Unreadable {
        Unreadable { cause: format!("{place}: {}", self.cause), ..self }
    }
}

/// `text` is decoded, and its lines end in `\n`.
pub(crate) fn read(spec: &Spec, text: &str) -> Result<Run, Unreadable> {
    let start = text.trim_start();
    if start.is_empty() {
        return Err(Unreadable::new("the trace is empty"));
    }
    // A CSV header may open with a name in braces, but a quote in it would have it quoted.
    if start.strip_prefix('{').is_some_and(|rest| rest.trim_start().starts_with('"')) {
        json::read(spec, text)
    } else {
        log::read(spec, text)
    }
}

fn empty_columns(spec: &Spec) -> Vec<Column> {
    let column = |sort| match sort {
        Sort::Bool => Column::Truths(Vec::new()),
        Sort::Int | Sort::Real => Column::Numbers(Vec::new()),
    };
    spec.variables.iter().map(|variable| column(variable.sort)).collect()
}

fn push(column: &mut Column, value: Rat) {
    match column {
        Column::Truths(truths) => truths.push(!value.is_zero()),
        Column::Numbers(numbers) => numbers.push(value),
    }
}
