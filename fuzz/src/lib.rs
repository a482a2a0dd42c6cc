//! What the fuzz targets share.

mod formulas;

use std::time::Duration;

pub use formulas::Formulas;
use secateur::{Check, Options, Specification, Trace};

/// Limits under which one hard input cannot hold up a run.
pub fn brief() -> Options {
    let mut options = Options::default();
    options.timeout = Some(Duration::from_millis(200));
    options.memory = None;
    options
}

/// The evaluator's verdict; `None` if it is undefined or took too long.
pub fn holds(specification: &Specification, trace: &Trace) -> Option<bool> {
    match specification.check(trace, &brief()).expect("the trace has every variable") {
        Check::True => Some(true),
        Check::False(_) => Some(false),
        _ => None,
    }
}

/// Asserts that two verdicts are the same, where both exist.
#[track_caller]
pub fn agree(a: Option<bool>, b: Option<bool>, context: &str) {
    assert!(a.zip(b).is_none_or(|(a, b)| a == b), "{a:?} and {b:?} on\n{context}");
}
