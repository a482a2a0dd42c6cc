//! The report on a log of many cases.

use std::io::{self, Write};

use serde::{Serialize, Serializer};

use crate::cli::output::{self, Format};
use crate::cli::{Failure, Status};
use crate::syntax::text::excerpt;
use crate::{Conformance, Error, LogCheck, Offender};

const UNDEFINED: &str = "a missing value, a division by zero, or a product or quotient of \
    quantified variables";

pub(super) fn report(check: &LogCheck, format: Format) -> Result<Status, Failure> {
    if let Some(reason) = &check.stopped {
        return Err(Error::Internal(format!("{reason:?} with no limit set")).into());
    }
    let (status, result) = match (check.violating_cases, check.undefined_cases) {
        (0, 0) => (Status::Answer, "TRUE"),
        (0, _) => (Status::Unknown, "UNKNOWN"),
        _ => (Status::False, "FALSE"),
    };
    match format {
        Format::Json => output::print_json(&Report {
            result,
            reason: (status == Status::Unknown).then_some("undefined"),
            cases: check.cases,
            events: check.events,
            violating_cases: check.violating_cases,
            undefined_cases: check.undefined_cases,
            requirements: check.requirements.iter().map(Entry::new).collect(),
            assumptions: check.assumptions.iter().map(Entry::new).collect(),
        }),
        Format::Readable => output::print(|out| {
            writeln!(out, "{result}")?;
            if status == Status::Unknown {
                writeln!(out, "reason: undefined ({UNDEFINED})")?;
            }
            let LogCheck { cases, events, violating_cases, undefined_cases, .. } = check;
            write!(out, "cases: {cases}, events: {events}, violating cases: {violating_cases}")?;
            if *undefined_cases > 0 {
                write!(out, ", undefined cases: {undefined_cases}")?;
            }
            writeln!(out)?;
            check.assumptions.iter().try_for_each(|each| describe(each, true, out))?;
            check.requirements.iter().try_for_each(|each| describe(each, false, out))
        }),
    }?;
    Ok(status)
}

fn describe(each: &Conformance, is_assumption: bool, out: &mut dyn Write) -> io::Result<()> {
    let violated = (false, each.violated, &each.violations);
    let undefined = (true, each.undefined, &each.undefined_in);
    for (is_undefined, count, offenders) in [violated, undefined] {
        if count == 0 {
            continue;
        }
        let finding = super::finding(&each.requirement, is_assumption, is_undefined);
        let noun = if count == 1 { "case" } else { "cases" };
        writeln!(out, "{finding} in {count} {noun}: {}", excerpt(&each.text))?;
        for Offender { case, instant, line, .. } in offenders {
            let when = instant.map(|instant| format!(" at instant {instant}")).unwrap_or_default();
            writeln!(out, "  {}{when} (line {line})", excerpt(case))?;
        }
        if !offenders.is_empty() && count > offenders.len() {
            writeln!(out, "  and {} more", count - offenders.len())?;
        }
    }
    Ok(())
}

#[derive(Serialize)]
struct Report<'a> {
    result: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<&'static str>,
    cases: usize,
    events: usize,
    violating_cases: usize,
    undefined_cases: usize,
    requirements: Vec<Entry<'a>>,
    assumptions: Vec<Entry<'a>>,
}

#[derive(Serialize)]
struct Entry<'a> {
    requirement: &'a str,
    text: &'a str,
    violated: usize,
    undefined: usize,
    #[serde(serialize_with = "listed")]
    violations: &'a [Offender],
    #[serde(serialize_with = "listed")]
    undefined_in: &'a [Offender],
}

impl<'a> Entry<'a> {
    fn new(each: &'a Conformance) -> Entry<'a> {
        Entry {
            requirement: &each.requirement,
            text: &each.text,
            violated: each.violated,
            undefined: each.undefined,
            violations: &each.violations,
            undefined_in: &each.undefined_in,
        }
    }
}

#[derive(Serialize)]
struct Listed<'a> {
    case: &'a str,
    instant: Option<usize>,
    line: usize,
}

fn listed<S: Serializer>(offenders: &&[Offender], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_seq(offenders.iter().map(|offender| Listed {
        case: &offender.case,
        instant: offender.instant,
        line: offender.line,
    }))
}
