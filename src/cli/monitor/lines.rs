//! One line for each verdict. Lines are gathered while more rows are at hand, and written together.

use std::io::{self, Write};

use serde::Serialize;

use crate::cli::Failure;
use crate::cli::output::{self, Format};
use crate::syntax::text::{excerpt, printable};
use crate::{Judgement, Reason, Standing};

const GATHERED_BYTES: usize = 1 << 16;

pub(super) struct Lines {
    format: Format,
    has_cases: bool,
    gathered: Vec<u8>,
    failure: Option<Failure>,
}

impl Lines {
    pub(super) fn new(format: Format, has_cases: bool) -> Lines {
        Lines { format, has_cases, gathered: Vec::new(), failure: None }
    }

    pub(super) fn add(&mut self, case: &str, line: usize, judgement: Judgement) {
        let (case, out) = (self.has_cases.then_some(case), &mut self.gathered);
        // Writing to memory does not fail.
        let _ = match self.format {
            Format::Json => json(case, line, judgement, out),
            Format::Readable => readable(case, judgement, out),
        };
        out.push(b'\n');
        if out.len() >= GATHERED_BYTES {
            self.flush();
        }
    }

    pub(super) fn flush(&mut self) {
        if !self.gathered.is_empty() && self.failure.is_none() {
            self.failure = output::print(|out| out.write_all(&self.gathered)).err();
        }
        self.gathered.clear();
    }

    /// Whether no more lines can be written.
    pub(super) fn is_over(&self) -> bool {
        self.failure.is_some() || output::is_closed()
    }

    pub(super) fn finish(mut self) -> Result<(), Failure> {
        self.flush();
        self.failure.map_or(Ok(()), Err)
    }
}

#[derive(Serialize)]
struct Line<'a> {
    #[serde(skip_serializing_if = "Option::is_none")]
    case: Option<&'a str>,
    instant: usize,
    verdict: &'static str,
    holds: Option<bool>,
    line: usize,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    unmet: Vec<&'a str>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    because: Vec<&'a str>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    broken: Vec<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<&'static str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    culprit: Option<&'a str>,
}

fn json(case: Option<&str>, line: usize, it: Judgement, out: &mut Vec<u8>) -> io::Result<()> {
    let line = Line {
        case,
        instant: it.instant(),
        verdict: it.standing().name(),
        holds: it.holds(),
        line,
        unmet: it.unmet().collect(),
        because: it.because().collect(),
        broken: it.broken().collect(),
        reason: it.reason().map(Reason::name),
        culprit: it.culprit(),
    };
    Ok(serde_json::to_writer(out, &line)?)
}

/// `3: violated: rises and hits can no longer be met together`
fn readable(case: Option<&str>, it: Judgement, out: &mut Vec<u8>) -> io::Result<()> {
    if let Some(case) = case {
        write!(out, "{} ", printable(case))?;
    }
    write!(out, "{}: {}", it.instant(), it.standing().name())?;
    match (it.standing(), it.reason()) {
        (_, Some(why)) => {
            let culprit = it.culprit().map(|culprit| format!(", {}", excerpt(culprit)));
            let so_far = it.holds().map_or("undefined".into(), |holds| holds.to_string());
            write!(out, " ({}{}): {so_far} so far", why.name(), culprit.unwrap_or_default())?;
        }
        (Standing::Violated, _) => {
            out.extend(b": ");
            let together = if list(it.because(), out) > 1 { " together" } else { "" };
            write!(out, " can no longer be met{together}")?;
        }
        (Standing::FalseSoFar, _) => {
            out.extend(b": waiting on ");
            list(it.unmet(), out);
        }
        _ => {}
    }
    match it.broken().len() {
        0 => return Ok(()),
        1 => out.extend(b"; broken assumption: "),
        _ => out.extend(b"; broken assumptions: "),
    }
    list(it.broken(), out);
    Ok(())
}

/// Writes `a, b and c`, and returns how many they are.
fn list<'a>(labels: impl ExactSizeIterator<Item = &'a str>, out: &mut Vec<u8>) -> usize {
    let count = labels.len();
    for (at, label) in labels.enumerate() {
        if at > 0 {
            out.extend_from_slice(if at + 1 == count { b" and " } else { b", " });
        }
        out.extend(printable(label).as_bytes());
    }
    count
}
