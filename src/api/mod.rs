//! The public surface: thin, documented wrappers over the private modules.

mod analyse;
mod build;
mod cases;
mod check;
mod classify;
mod eliminate;
mod error;
mod evidence;
mod explain;
mod import;
mod net;
mod options;
mod outcome;
mod questions;
mod report;
mod rounds;
mod session;
mod solve;
mod source;
mod specification;
mod trace;
mod watcher;

pub use crate::logic::fragments::Fragment;
pub use crate::monitor::Standing;
pub use crate::search::Technique;
pub use crate::syntax::Diagnostic;
pub use crate::trace::read::{DateOrder, LogOptions};
pub use build::{Formula, Term, Variable};
pub use cases::{Conformance, LogCheck, Offender};
pub use check::{Check, Reading, Violation};
pub use classify::{Classification, Objection};
pub use eliminate::{Elimination, QuantifierFree};
pub use error::Error;
pub use evidence::{Certificate, Core, Member, Refutation};
pub use explain::{Tableau, TableauOptions};
pub use options::{Lp, Options};
pub use outcome::{Outcome, Reason, Stats, Unknown, Verdict};
pub use questions::{Answer, Question, Validity};
pub use report::{Analysis, Finding, Kind, Report, Statement, Undecided};
pub use session::Session;
pub use source::Source;
pub use specification::Specification;
pub use trace::{Function, Number, Trace, Value};
pub use watcher::{Judgement, Watcher};
#[cfg(feature = "cli")]
pub(crate) use {check::warnings, source::refusal};
