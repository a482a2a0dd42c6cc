//! `secateur check`.

mod cases;
mod trace;

use std::fs::File;
use std::io::{self, Cursor, Read, Seek, SeekFrom};
use std::path::PathBuf;

use clap::{Args, ValueEnum, ValueHint};

use super::input::Inputs;
use super::output::{self, Format, Output};
use super::{Failure, Status};
use crate::syntax::text::printable;
use crate::trace::read::{START_BYTES, is_xes};
use crate::{DateOrder, LogOptions, Options};

/// Offending cases that the readable report lists for each requirement.
const LISTED: usize = 10;

/// Bytes of a CSV log of many cases that are copied from a pipe to a temporary file.
const SPOOLED_BYTES: u64 = 8 << 30;

/// Evaluate a specification on a trace, or on each case of a log: TRUE or FALSE
#[derive(Args)]
#[command(after_help = "Examples:\n  \
    secateur check rules.ltlf -t log.csv\n  \
    secateur solve -m -o json rules.ltlf | secateur check rules.ltlf -t -")]
pub(super) struct CheckTrace {
    #[command(flatten)]
    inputs: Inputs,
    /// The JSON of `solve -m` or of BLACK, CSV with a column for each variable, or an XES log; `-`
    /// for standard input
    #[arg(short, long, value_name = "TRACE", value_hint = ValueHint::FilePath)]
    trace: PathBuf,
    #[command(flatten)]
    log: LogArguments,
    /// How many offending cases to list for each requirement [default: 10, and all in JSON]
    #[arg(long, value_name = "N")]
    list: Option<usize>,
    #[command(flatten)]
    output: Output,
    /// Changes nothing: the trace says whether each instant has its own functions
    #[arg(long)]
    flexible_symbols: bool,
    /// Changes nothing: traces are always finite
    #[arg(long)]
    finite: bool,
}

// How to read a log, to flatten into a command's arguments.
#[derive(Args)]
pub(super) struct LogArguments {
    /// The column of a CSV log that names the case of each row
    #[arg(long, value_name = "COLUMN")]
    case: Option<String>,
    /// Read a variable from a column or attribute of another name
    #[arg(long, value_name = "VARIABLE=COLUMN", value_parser = pair)]
    column: Vec<(String, String)>,
    /// Give a missing value the one that it last had in the same case
    #[arg(long)]
    carry_forward: bool,
    /// How to read a date such as 01/02/2024
    #[arg(long, value_name = "ORDER")]
    dates: Option<Dates>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Dates {
    DayFirst,
    MonthFirst,
}

fn pair(text: &str) -> Result<(String, String), &'static str> {
    let (variable, column) = text.split_once('=').ok_or("there is no `=`")?;
    let variable = variable.trim();
    let unbraced = variable.strip_prefix('{').and_then(|rest| rest.strip_suffix('}'));
    Ok((unbraced.unwrap_or(variable).to_owned(), column.trim().to_owned()))
}

impl LogArguments {
    pub(super) fn options(&self) -> LogOptions {
        LogOptions {
            case: self.case.clone(),
            columns: self.column.clone(),
            carry_forward: self.carry_forward,
            date_order: self.dates.map(|dates| match dates {
                Dates::DayFirst => DateOrder::DayFirst,
                Dates::MonthFirst => DateOrder::MonthFirst,
            }),
            listed: None,
        }
    }
}

impl CheckTrace {
    pub(super) fn run(self) -> Result<Status, Failure> {
        let [origin] = self.inputs.exactly()?;
        let is_piped = self.trace.as_os_str() == "-";
        if origin.is_standard_input() && is_piped {
            let cause = "the formula and the trace cannot both come from standard input";
            return Err(Failure::Usage(cause.into()));
        }
        let specification = origin.specification(self.inputs.domain)?;
        let name = if is_piped { "<stdin>".into() } else { self.trace.display().to_string() };
        let refuse = |cause| Failure::Usage(format!("cannot read the trace {name}: {cause}"));
        let format = self.output.format;
        let listed = self.list.or((format == Format::Readable).then_some(LISTED));
        let log = LogOptions { listed, ..self.log.options() };
        let options = Options { memory: None, ..Options::default() };
        let (input, has_cases) = self.open(is_piped, log.case.is_some()).map_err(refuse)?;
        if has_cases {
            let check = specification.check_log(&name, input, &log, &options)?;
            check.warnings.iter().for_each(output::note);
            return cases::report(&check, format);
        }
        let (trace, warnings) = specification.read_trace_with(&name, input, &log)?;
        warnings.iter().for_each(output::note);
        trace::report(specification.check(&trace, &options)?, &trace, format)
    }

    /// The input, and whether it has many cases.
    fn open(&self, is_piped: bool, has_case_column: bool) -> io::Result<(Input, bool)> {
        let mut input = if is_piped {
            Input::Pipe(Box::new(io::stdin()))
        } else if self.trace.is_dir() {
            return Err(io::Error::other("it is a folder (a directory), not a file"));
        } else {
            Input::File(File::open(&self.trace)?)
        };
        let mut start = Vec::new();
        input.by_ref().take(START_BYTES).read_to_end(&mut start)?;
        let is_xes = is_xes(&start);
        if input.seek_relative(-(start.len() as i64)).is_err() {
            input = Input::Pipe(Box::new(Cursor::new(start).chain(input)));
            if has_case_column && !is_xes {
                input = Input::File(spool(input)?);
            }
        }
        Ok((input, is_xes || has_case_column))
    }
}

/// A copy that can be read twice.
fn spool(pipe: Input) -> io::Result<File> {
    let mut file = tempfile::tempfile()?;
    if io::copy(&mut pipe.take(SPOOLED_BYTES + 1), &mut file)? > SPOOLED_BYTES {
        let limit = SPOOLED_BYTES >> 30;
        return Err(io::Error::other(format!(
            "it is larger than the limit of {limit} GB for a pipe"
        )));
    }
    file.rewind()?;
    Ok(file)
}

enum Input {
    File(File),
    Pipe(Box<dyn Read + Send>),
}

impl Read for Input {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self {
            Input::File(file) => file.read(buffer),
            Input::Pipe(pipe) => pipe.read(buffer),
        }
    }
}

impl Seek for Input {
    fn seek(&mut self, position: SeekFrom) -> io::Result<u64> {
        match self {
            Input::File(file) => file.seek(position),
            Input::Pipe(_) => Err(io::ErrorKind::NotSeekable.into()),
        }
    }
}

/// `fills is violated`
fn finding(label: &str, is_assumption: bool, is_undefined: bool) -> String {
    let label = printable(label);
    match (is_assumption, is_undefined) {
        (false, false) => format!("{label} is violated"),
        (false, true) => format!("{label} is undefined"),
        (true, false) => format!("the assumption {label} is broken"),
        (true, true) => format!("the assumption {label} is undefined"),
    }
}
