//! The command line. It is no part of the library's interface.
//!
//! A command is one file, with its arguments and a `run` that returns a `Status`. Results go to
//! standard output and all else to standard error. Whatever happens, the exit status is one of five.

mod analyse;
mod check;
mod classify;
mod completions;
mod evidence;
mod explain;
mod file;
mod input;
mod monitor;
mod output;
mod qe;
mod questions;
mod search;
mod solve;
mod translate;
mod watch;

use std::panic;
use std::process::ExitCode;

use clap::{ArgAction, Parser, Subcommand};

use crate::Error;
use crate::syntax::text::printable;

const AFTER_HELP: &str = "\
Example:
  secateur solve -m -d Int -f 'x = 0 & G(wnext(x) = x + 2) & F(x = 8)'

Exit status: 0 for an answer, 1 for FALSE or FINDINGS, 2 for bad usage or input, 3 for UNKNOWN,
4 for an internal error.";

/// Decides temporal formulas with data over finite traces (LTLf modulo theories)
#[derive(Parser)]
#[command(name = "secateur", version, disable_version_flag = true, after_help = AFTER_HELP)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// Print version
    #[arg(short = 'V', short_alias = 'v', long, action = ArgAction::Version)]
    version: (),
}

#[derive(Subcommand)]
enum Command {
    Solve(solve::Solve),
    Valid(questions::Valid),
    Entails(questions::Entails),
    Equiv(questions::Equiv),
    Analyse(analyse::Analyse),
    Check(check::CheckTrace),
    Monitor(monitor::MonitorLog),
    Classify(classify::Classify),
    Explain(explain::Explain),
    Translate(translate::Translate),
    Qe(qe::Qe),
    Completions(completions::Completions),
}

impl Command {
    fn run(self) -> Result<Status, Failure> {
        match self {
            Command::Solve(command) => command.run(),
            Command::Valid(command) => command.run(),
            Command::Entails(command) => command.run(),
            Command::Equiv(command) => command.run(),
            Command::Analyse(command) => command.run(),
            Command::Check(command) => command.run(),
            Command::Monitor(command) => command.run(),
            Command::Classify(command) => command.run(),
            Command::Explain(command) => command.run(),
            Command::Translate(command) => command.run(),
            Command::Qe(command) => command.run(),
            Command::Completions(command) => command.run(),
        }
    }
}

/// How a command ended, mildest first. Several inputs end with the worst of theirs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Status {
    Answer,
    False,
    Unknown,
    BadInput,
    Internal,
}

impl Status {
    fn code(self) -> u8 {
        match self {
            Status::Answer => 0,
            Status::False => 1,
            Status::BadInput => 2,
            Status::Unknown => 3,
            Status::Internal => 4,
        }
    }
}

/// Why a command gave no result.
#[derive(Debug, thiserror::Error)]
enum Failure {
    #[error(transparent)]
    Library(#[from] Error),
    /// Arguments that make no sense together, or an output that cannot be written.
    #[error("{0}")]
    Usage(String),
    /// The panic hook has given the details.
    #[error("internal error: this is a bug in Secateur; please report it with your input")]
    Panic,
}

impl Failure {
    /// Tells the user, on standard error.
    fn report(&self) -> Status {
        match self {
            Failure::Library(Error::Input(diagnostic)) => output::note(diagnostic),
            _ => output::note(format_args!("error: {}", printable(&self.to_string()))),
        }
        match self {
            Failure::Library(Error::Internal(_) | Error::Thread(_)) | Failure::Panic => {
                Status::Internal
            }
            _ => Status::BadInput,
        }
    }
}

/// Runs the command that the process's arguments name.
pub fn main() -> ExitCode {
    watch::start_clock();
    let command = Cli::parse().command;
    let result = panic::catch_unwind(panic::AssertUnwindSafe(|| command.run()));
    let status = result.unwrap_or(Err(Failure::Panic)).unwrap_or_else(|failure| failure.report());
    ExitCode::from(status.code())
}
