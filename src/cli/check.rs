//! `secateur check`.

use std::fs::File;
use std::io::{self, Write};
use std::path::PathBuf;

use clap::{Args, ValueHint};
use serde::Serialize;

use super::input::{Inputs, Origin};
use super::output::{self, Format, Output};
use super::{Failure, Status};
use crate::logic::print::name;
use crate::syntax::text::{excerpt, printable};
use crate::{Check, Error, Options, Reading, Specification, Trace, Value, Violation};

/// Evaluate a specification on a trace or a log: TRUE or FALSE
#[derive(Args)]
#[command(after_help = "Examples:\n  \
    secateur check rules.ltlf -t log.csv\n  \
    secateur solve -m -o json rules.ltlf | secateur check rules.ltlf -t -")]
pub(super) struct CheckTrace {
    #[command(flatten)]
    inputs: Inputs,
    /// The JSON of `solve -m` or of BLACK, or CSV with a column for each variable; `-` for
    /// standard input
    #[arg(short, long, value_name = "TRACE", value_hint = ValueHint::FilePath)]
    trace: PathBuf,
    #[command(flatten)]
    output: Output,
    /// Changes nothing: the trace says whether each instant has its own functions
    #[arg(long)]
    flexible_symbols: bool,
    /// Changes nothing: traces are always finite
    #[arg(long)]
    finite: bool,
}

impl CheckTrace {
    pub(super) fn run(self) -> Result<Status, Failure> {
        let [origin] = self.inputs.exactly()?;
        if origin.is_standard_input() && self.trace.as_os_str() == "-" {
            let cause = "the formula and the trace cannot both come from standard input";
            return Err(Failure::Usage(cause.into()));
        }
        let specification = origin.specification(self.inputs.domain)?;
        let trace = self.read(&specification)?;
        let check = specification.check(&trace, &Options { memory: None, ..Options::default() })?;
        let (status, result, violations) = match &check {
            Check::True => (Status::Answer, "TRUE", &[][..]),
            Check::False(violations) => (Status::False, "FALSE", &violations[..]),
            Check::Undefined(violations) => (Status::Unknown, "UNKNOWN", &violations[..]),
            Check::Stopped(reason) => {
                return Err(Error::Internal(format!("{reason:?} with no limit set")).into());
            }
        };
        let undefined = status == Status::Unknown;
        match self.output.format {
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
                let verb = if undefined { "is undefined" } else { "is violated" };
                violations.iter().try_for_each(|violation| describe(violation, verb, out))
            }),
        }?;
        Ok(status)
    }

    fn read(&self, specification: &Specification) -> Result<Trace, Failure> {
        if self.trace.as_os_str() == "-" {
            return Ok(specification.read_trace("<stdin>", io::stdin().lock())?);
        }
        let name = self.trace.display().to_string();
        let refuse = |cause: &str| Failure::Usage(format!("cannot read the trace {name}: {cause}"));
        if self.trace.is_dir() {
            return Err(refuse("it is a folder (a directory), not a file"));
        }
        let file = File::open(&self.trace).map_err(|cause| refuse(&cause.to_string()))?;
        Ok(specification.read_trace(&name, file)?)
    }
}

const UNDEFINED: &str = "a division by zero, or a product or quotient of quantified variables";

fn describe(violation: &Violation, verb: &str, out: &mut dyn Write) -> io::Result<()> {
    let when =
        violation.instant.map(|instant| format!(" at instant {instant}")).unwrap_or_default();
    let (requirement, text) = (printable(&violation.requirement), excerpt(&violation.text));
    writeln!(out, "{requirement} {verb}{when}: {text}")?;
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
        truth => truth.to_string(),
    };
    match violation.instant {
        Some(now) if reading.instant > now => format!("next({variable}) = {value}"),
        Some(now) if reading.instant < now => format!("prev({variable}) = {value}"),
        _ => format!("{variable} = {value}"),
    }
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
            instant: violation.instant,
            part: violation.part.as_ref().map(|part| part.0.as_str()),
            values: violation.values.iter().map(observed).collect(),
        }
    }
}
