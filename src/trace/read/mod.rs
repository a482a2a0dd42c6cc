//! Reads runs for a given specification: one from JSON or CSV, or many from an event log.
//!
//! What comes out keeps the invariants of [`Run`]. Nothing is guessed: what is missing or could
//! be read two ways is an error that says where it is.

mod case;
mod cells;
mod conventions;
mod header;
mod interleaved;
mod json;
pub(crate) mod layout;
mod limits;
mod log;
mod options;
mod records;
mod rows;
#[cfg(feature = "cli")]
mod stream;
mod text;
mod timestamp;
mod units;
mod value;
#[cfg(feature = "xml")]
mod xes;

use std::io::{self, Read, Seek};

pub(crate) use case::{Case, Cases};
pub use options::{DateOrder, LogOptions};
#[cfg(feature = "cli")]
pub(crate) use stream::Stream;

use super::{Column, Run};
use crate::arith::Rat;
use crate::logic::spec::{Sort, Spec};
use crate::syntax::decode::decode;
use crate::syntax::text::excerpt;
use layout::Layout;
use limits::TRACE_BYTES;
use text::Text;

/// How much of a file [`is_xes`] wants to see.
pub(crate) const START_BYTES: u64 = 64 << 10;

/// Why a text is no trace of the specification.
#[derive(Clone, Debug)]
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

impl From<io::Error> for Unreadable {
    fn from(cause: io::Error) -> Unreadable {
        Unreadable::new(format!("cannot read the trace: {cause}"))
    }
}

/// Reads one trace whole. Returns its run, and warnings.
pub(crate) fn read(
    spec: &Spec,
    input: impl Read,
    options: &LogOptions,
) -> Result<(Run, Vec<String>), Unreadable> {
    let mut bytes = Vec::new();
    if text::expanded(input)?.take(TRACE_BYTES + 1).read_to_end(&mut bytes)? as u64 > TRACE_BYTES {
        let limit = TRACE_BYTES >> 20;
        return Err(Unreadable::new(format!("the trace is larger than the limit of {limit} MB")));
    }
    let text = decode(&bytes)
        .map_err(|cause| Unreadable::new(format!("the trace {cause}")).help("save it as CSV"))?;
    drop(bytes);
    let start = text.trim_start();
    if start.is_empty() {
        return Err(Unreadable::new("the trace is empty"));
    }
    if opens_xml(start) || options.case.is_some() {
        return Err(Unreadable::new("this is a log of many cases, not one trace")
            .help("`check_log` reads it"));
    }
    // A CSV header may open with a name in braces, but a quote in it would have it quoted.
    if start.strip_prefix('{').is_some_and(|rest| rest.trim_start().starts_with('"')) {
        Ok((json::read(spec, &text)?, Vec::new()))
    } else {
        log::read(spec, &text, options)
    }
}

/// Hands each case of an XES or CSV log to `cases`. Only CSV may need to seek. Returns warnings.
pub(crate) fn read_cases(
    spec: &Spec,
    mut input: impl Read + Seek,
    options: &LogOptions,
    cases: &mut dyn Cases,
) -> Result<Vec<String>, Unreadable> {
    if let Some(symbol) = spec.symbols.first() {
        let name = excerpt(&symbol.name);
        let cause =
            format!("a log of many cases gives the function or predicate `{name}` no table");
        return Err(Unreadable::new(cause).help("`define` gives it a meaning"));
    }
    let layout = Layout::new(spec, options, true)?;
    let mut start = Vec::new();
    input.by_ref().take(START_BYTES).read_to_end(&mut start)?;
    match (is_xes(&start), &options.case) {
        #[cfg(feature = "xml")]
        (true, _) => xes::read(&layout, Text::new(start.chain(input))?, options, cases),
        #[cfg(not(feature = "xml"))]
        (true, _) => {
            Err(Unreadable::new("this build cannot read XES")
                .help("turn on the cargo feature `xml`"))
        }
        (false, Some(_)) => interleaved::read(&layout, &mut input, &start, options, cases),
        (false, None) => Err(Unreadable::new("the log is not XES, and no column names its cases")),
    }
}

/// Whether a file that opens with these bytes is XML, gzipped or not.
pub(crate) fn is_xes(start: &[u8]) -> bool {
    let mut text = Vec::new();
    // The bytes are cut short, so an error only ends the text.
    let _ = Text::new(start).and_then(|all| all.take(START_BYTES).read_to_end(&mut text));
    opens_xml(String::from_utf8_lossy(&text).trim_start())
}

/// A CSV header may open with `<` too, as in `<time>,x`.
fn opens_xml(text: &str) -> bool {
    let Some(tag) = text.strip_prefix('<') else { return false };
    let name = tag.split(|c: char| c.is_whitespace() || c == '>' || c == '/').next();
    let is_log = name.and_then(|name| name.rsplit(':').next()) == Some("log");
    is_log || ["?xml", "!--", "!DOCTYPE"].iter().any(|mark| tag.starts_with(mark))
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
