//! `secateur solve`.

use clap::Args;
use serde::Serialize;

use super::input::{Inputs, Origin};
use super::search::{Format, Search, Wording};
use super::{Failure, Status, output, watch};
use crate::Error;
use crate::syntax::text::printable;

const EXAMPLES: &str = "\
Examples:
  secateur solve -d Real -f 'x < 0 & y = 1 & ((next(y) > y & next(x) <= x) U x = y)'
  secateur solve -m -t 10 rules.ltlf
  secateur solve -c --certificate proof.smt2 -f 'on: G p; F q; off: F !p'
  secateur solve -o json first.ltlf second.ltlf";

/// Decide whether some trace satisfies a specification: SAT, UNSAT or UNKNOWN
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Solve {
    #[command(flatten)]
    inputs: Inputs,
    /// Print the trace, if there is one
    #[arg(short, long)]
    model: bool,
    /// On UNSAT, print a minimal set of conflicting requirements
    #[arg(short = 'c', long)]
    unsat_core: bool,
    #[command(flatten)]
    search: Search,
}

/// The line for one of several inputs that gave no result.
#[derive(Serialize)]
struct Rejection<'a> {
    file: &'a str,
    result: &'static str,
    error: String,
}

impl Solve {
    pub(super) fn run(self) -> Result<Status, Failure> {
        match self.inputs.all()? {
            [only] => self.solve(only, None),
            _ if self.search.format == Format::Csv => {
                Err(Failure::Usage("`-o csv` writes one trace, so it takes one input".into()))
            }
            _ if self.search.certificate.is_some() => {
                Err(Failure::Usage("`--certificate` writes one file, so it takes one input".into()))
            }
            several => self.solve_each(several),
        }
    }

    fn solve(&self, origin: &Origin, file: Option<&str>) -> Result<Status, Failure> {
        let (origin, domain) = (origin.clone(), self.inputs.domain);
        let wording = Wording {
            if_sat: "SAT",
            if_unsat: "UNSAT",
            shows_trace: self.model,
            shows_core: self.unsat_core,
            hints: true,
            file,
        };
        self.search.run(&self.inputs, move || origin.specification(domain), wording)
    }

    fn solve_each(&self, origins: &[Origin]) -> Result<Status, Failure> {
        let mut worst = Status::Answer;
        for origin in origins {
            if output::is_closed() {
                break;
            } else if watch::is_interrupted() {
                return Ok(worst.max(Status::Unknown));
            }
            watch::await_leftovers();
            let file = origin.name();
            let status =
                self.solve(origin, Some(&file)).or_else(|failure| self.reject(&file, &failure))?;
            worst = worst.max(status);
        }
        Ok(worst)
    }

    fn reject(&self, file: &str, failure: &Failure) -> Result<Status, Failure> {
        let status = failure.report();
        let error = match failure {
            Failure::Library(Error::Input(diagnostic)) => diagnostic.message().to_owned(),
            other => other.to_string(),
        };
        if self.search.format == Format::Json {
            output::print_json(&Rejection { file, result: "ERROR", error })?;
        } else {
            output::print(|out| {
                writeln!(out, "{}: ERROR ({})", printable(file), printable(&error))
            })?;
        }
        Ok(status)
    }
}
