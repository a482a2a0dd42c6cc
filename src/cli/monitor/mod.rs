//! `secateur monitor`.

mod lines;

use std::cell::RefCell;
use std::fs::File;
use std::io::{self, Read};
use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, ValueHint};

use super::check::LogArguments;
use super::input::Inputs;
use super::output::{self, Output};
use super::watch::{seconds, warn_of_faults};
use super::{Failure, Status};
use crate::api::{refusal, warnings};
use crate::budget::Budget;
use crate::stack::on_deep_stack;
use crate::trace::read::{Stream, Unreadable};
use crate::trace::{Interpretation, Truth};
use crate::{Error, Options, Specification, Watcher};
use lines::Lines;

const EXAMPLES: &str = "\
Examples:
  tail -f -n +1 log.csv | secateur monitor --changes rules.ltlf
  secateur monitor model.decl -t events.csv --case ticket -o json

Verdicts: satisfied, true-so-far, false-so-far, violated, unknown.
Exit status: that of `check` on the rows that were read.";

/// Give a verdict for each row of a log as it arrives, about every way that the log might go on
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct MonitorLog {
    #[command(flatten)]
    inputs: Inputs,
    /// CSV with a column for each variable; `-` for standard input
    #[arg(short, long, value_name = "TRACE", default_value = "-", value_hint = ValueHint::FilePath)]
    trace: PathBuf,
    #[command(flatten)]
    log: LogArguments,
    /// Print a row only if its case's verdict changes, or an assumption breaks
    #[arg(long, visible_alias = "changes-only")]
    changes: bool,
    /// Stop at the first `satisfied` or `violated`
    #[arg(long, visible_alias = "stop-at-final")]
    stop: bool,
    /// The time for each row [default: none where the search is certain to end, else 1]
    #[arg(long, value_name = "SECONDS", value_parser = seconds, allow_negative_numbers = true)]
    timeout: Option<Duration>,
    #[command(flatten)]
    output: Output,
}

/// Writes the verdicts out before each read, which may block.
struct Prompt<'a, R> {
    input: R,
    lines: &'a RefCell<Lines>,
}

impl<R: Read> Read for Prompt<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut lines = self.lines.borrow_mut();
        lines.flush();
        if lines.is_over() {
            Err(io::ErrorKind::BrokenPipe.into())
        } else {
            self.input.read(buffer)
        }
    }
}

impl MonitorLog {
    pub(super) fn run(self) -> Result<Status, Failure> {
        let [origin] = self.inputs.exactly()?;
        let is_piped = self.trace.as_os_str() == "-";
        if origin.is_standard_input() && is_piped {
            let cause = "the formula and the rows cannot both come from standard input";
            return Err(Failure::Usage(cause.into()));
        }
        let specification = origin.specification(self.inputs.domain)?;
        let name = if is_piped { "<stdin>".into() } else { self.trace.display().to_string() };
        let refuse = |cause| Failure::Usage(format!("cannot read the trace {name}: {cause}"));
        let input: Box<dyn Read + Send> = match is_piped {
            true => Box::new(io::stdin()),
            false => Box::new(File::open(&self.trace).map_err(refuse)?),
        };
        on_deep_stack(|| self.follow(&specification, &name, input)).map_err(Error::Thread)?
    }

    fn follow(
        &self,
        specification: &Specification,
        name: &str,
        input: impl Read,
    ) -> Result<Status, Failure> {
        let options = Options { timeout: self.timeout, ..Options::default() };
        let mut watcher = specification.watch(&options)?;
        let lines = RefCell::new(Lines::new(self.output.format, self.log.options().case.is_some()));
        let ending =
            self.answer(specification, &mut watcher, name, Prompt { input, lines: &lines });
        lines.into_inner().finish()?;
        warn_of_faults(&options.monitor);
        if !output::is_closed() {
            ending?;
        }
        let truths = watcher.judge.statuses().map(|status| status.holds.min(status.assumes));
        Ok(match truths.min() {
            Some(Truth::False) => Status::False,
            Some(Truth::Undefined) => Status::Unknown,
            _ => Status::Answer,
        })
    }

    /// Answers rows until they end, or nobody wants more.
    fn answer(
        &self,
        specification: &Specification,
        watcher: &mut Watcher,
        name: &str,
        input: Prompt<impl Read>,
    ) -> Result<(), Error> {
        let refuse = |error: Unreadable| refusal(name, error.cause, error.remedy);
        let lines = input.lines;
        let mut stream =
            Stream::open(&specification.spec, input, &self.log.options()).map_err(refuse)?;
        warnings(name, std::mem::take(&mut stream.warnings)).iter().for_each(output::note);
        let budget = Budget::new(watcher.limits.clone());
        while let Some(step) = stream.next().map_err(refuse)? {
            warnings(name, step.warnings).iter().for_each(output::note);
            if let Some(tables) = step.tables {
                watcher.judge.interpret(tables.into_iter().map(Interpretation::Rigid).collect());
            }
            let gist = |watcher: &Watcher| {
                watcher.judgement(step.case).map(|it| (it.standing(), it.broken().len()))
            };
            let before = self.changes.then(|| gist(watcher));
            watcher
                .feed_row(step.case, step.values, &budget, &mut || lines.borrow_mut().flush())?;
            let Some(judgement) = watcher.judgement(step.case) else { continue };
            let mut lines = lines.borrow_mut();
            if before.is_none_or(|before| before != gist(watcher)) {
                lines.add(step.case, step.line, judgement);
            }
            if lines.is_over() || self.stop && judgement.standing().is_final() {
                break;
            }
        }
        Ok(())
    }
}
