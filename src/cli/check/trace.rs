//! The report on one trace.

use std::io::{self, Write};

use serde::Serialize;

use crate::cli::output::{self, Format};
use crate::cli::{Failure, Status};
use crate::logic::print::name;
use crate::syntax::text::{excerpt, printable};
use crate::{Check, Error, Reading, Trace, Value, Violation};

pub(super) fn report(check: Check, trace: &Trace, format: Format) -> Result<Status, Failure> {
    let (status, result, violations) = match &check {
        Check::True => (Status::Answer, "TRUE", &[][..]),
        Check::False(violations) => (Status::False, "FALSE", &violations[..]),
        Check::Undefined(violations) => (Status::Unknown, "UNKNOWN", &violations[..]),
        Check::Stopped(reason) => {
            return Err(Error::Internal(format!("{reason:?} with no limit set")).into());
        }
    };
    let undefined = status == Status::Unknown;
    match format {
        Format::Json => output::print_json(&Report {
            result,
            reason: undefined.then_some("undefined"),
            size: trace.size(),
            violations: violations.iter().map(Entry::new).collect(),
        }),
        Format::Readable => output::print(|out| {
            writeln!(out, "{result}")?;
            if undefined {
                writeln!(out, "reason: undefined ({UNDEFINED})")?;
            }
            violations.iter().try_for_each(|violation| describe(violation, undefined, out))
        }),
    }?;
    Ok(status)
}

const UNDEFINED: &str = "a division by zero, or a product or quotient of quantified variables";

fn describe(violation: &Violation, undefined: bool, out: &mut dyn Write) -> io::Result<()> {
    let when =
        violation.instant.map(|instant| format!(" at instant {instant}")).unwrap_or_default();
    let finding = super::finding(&violation.requirement, violation.is_assumption, undefined);
    writeln!(out, "{finding}{when}: {}", excerpt(&violation.text))?;
    if let Some((part, truth)) = violation.part.as_ref().filter(|part| part.0 != violation.text) {
        let truth = truth.map_or("undefined".into(), |truth| truth.to_string());
        writeln!(out, "  {truth} there: {}", excerpt(part))?;
    }
    let values: Vec<String> =
        violation.values.iter().map(|read| equation(read, violation)).collect();
    if !values.is_empty() {
        writeln!(out, "  {}", printable(&values.join(", ")))?;
    }
    Ok(())
}

/// `next(x) = 2.5`: a decimal where that is exact, since logs are written so.
fn equation(reading: &Reading, violation: &Violation) -> String {
    let variable = name(&reading.variable);
    let value = match &reading.value {
        Value::Number(number) => number.to_decimal().unwrap_or_else(|| number.to_string()),
        Value::Enum(value) => name(value).into_owned(),
        Value::Bool(truth) => truth.to_string(),
    };
    let now = violation.instant.unwrap_or(reading.instant);
    let shift = if reading.instant > now { "next(" } else { "prev(" };
    let steps = reading.instant.abs_diff(now);
    format!("{}{variable}{} = {value}", shift.repeat(steps), ")".repeat(steps))
}

#[derive(Serialize)]
struct Report<'a> {
    result: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<&'static str>,
    size: usize,
    violations: Vec<Entry<'a>>,
}

#[derive(Serialize)]
struct Entry<'a> {
    requirement: &'a str,
    text: &'a str,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    assumption: bool,
    instant: Option<usize>,
    part: Option<&'a str>,
    values: Vec<Observed<'a>>,
}

#[derive(Serialize)]
struct Observed<'a> {
    variable: &'a str,
    instant: usize,
    value: String,
}

impl<'a> Entry<'a> {
    fn new(violation: &'a Violation) -> Entry<'a> {
        let observed = |Reading { variable, instant, value }: &'a Reading| Observed {
            variable,
            instant: *instant,
            value: value.to_string(),
        };
        Entry {
            requirement: &violation.requirement,
            text: &violation.text,
            assumption: violation.is_assumption,
            instant: violation.instant,
            part: violation.part.as_ref().map(|part| part.0.as_str()),
            values: violation.values.iter().map(observed).collect(),
        }
    }
}
