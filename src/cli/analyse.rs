//! `secateur analyse`.

use std::path::PathBuf;
use std::sync::mpsc;
use std::time::Duration;

use clap::{Args, ValueHint};
use rustc_hash::FxHashSet;

use super::file::OutputFile;
use super::input::Inputs;
use super::output::{self, Format, Output};
use super::watch::{Allowance, Watch, at_least_one};
use super::{Failure, Status};
use crate::{Analysis, Kind, Options, Reason, Report, Undecided};

const EXAMPLES: &str = "\
Examples:
  secateur analyse tank.ltlf
  secateur analyse -t 60 --html report.html project.json

Exit status: 0 for CLEAN, 1 for FINDINGS, 3 for UNKNOWN (no finding, and some question undecided).";

/// After a limit, the answers so far are worth this long a wait.
const WIND_DOWN: Duration = Duration::from_millis(700);

/// Find conflicts, redundant requirements, and triggers that never occur or that clash
#[derive(Args)]
#[command(after_help = EXAMPLES, visible_alias = "analyze")]
pub(super) struct Analyse {
    #[command(flatten)]
    inputs: Inputs,
    /// Also write the report as one page that works offline
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    html: Option<PathBuf>,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    allowance: Allowance,
    /// Give each instant its own functions and predicates, as BLACK does
    #[arg(long)]
    flexible_symbols: bool,
    /// How many threads may run at once [default: 2]
    #[arg(long, value_name = "N", value_parser = at_least_one())]
    threads: Option<usize>,
}

impl Analyse {
    pub(super) fn run(self) -> Result<Status, Failure> {
        let page = self.html.as_ref().map(|path| OutputFile::new(path, self.inputs.paths()));
        let page = page.transpose()?;
        let analysis = self.analyse()?;
        output::print(|out| match self.output.format {
            Format::Json => analysis.write_json(&mut *out).and_then(|()| writeln!(out)),
            Format::Readable => analysis.write_text(out),
        })?;
        if let Some(page) = page {
            page.write(|out| analysis.write_html(out))?;
        }
        Ok(match (analysis.has_findings(), analysis.is_complete()) {
            (true, _) => Status::False,
            (false, true) => Status::Answer,
            (false, false) => Status::Unknown,
        })
    }

    fn analyse(&self) -> Result<Analysis, Failure> {
        let [origin] = self.inputs.exactly()?;
        let (name, watch) = (origin.name(), Watch::new(self.allowance));
        let (domain, threads, flexible_symbols) =
            (self.inputs.domain, self.threads, self.flexible_symbols);
        // The analysis comes by its own channel, so that it still arrives if the watch has given up.
        let (sender, receiver) = mpsc::channel();
        let ending = watch.run(move |watch| {
            let components = origin.source()?.read_components(domain)?;
            // What concerns a whole export is a warning of each of its components.
            let warnings = components.iter().flat_map(|(_, each)| each.warnings());
            let mut seen = FxHashSet::default();
            warnings.filter(|each| seen.insert(each.to_string())).for_each(output::note);
            let limits = watch.options();
            let threads = threads.unwrap_or(limits.threads);
            // A question that runs out of memory must stop before the watch ends them all.
            let memory = limits.memory.map(|megabytes| megabytes - megabytes / 8);
            let options = Options { threads, flexible_symbols, memory, ..limits };
            drop(sender.send(Analysis::of(&components, &options)?));
            Ok(())
        })?;
        let analysis = receiver.recv_timeout(WIND_DOWN);
        match (analysis, ending) {
            (Ok(analysis), Ok(())) => Ok(analysis),
            (Ok(analysis), Err(overrun)) => Ok(ended_by(analysis, overrun.reason)),
            (Err(_), Err(overrun)) => Ok(unread(name, overrun.reason)),
            (Err(_), Ok(())) => Err(Failure::Panic),
        }
    }
}

/// The watch ends late work by cancelling it, whatever the limit was.
fn ended_by(mut analysis: Analysis, limit: Reason) -> Analysis {
    let undecided = analysis.components.iter_mut().flat_map(|report| &mut report.undecided);
    undecided.filter(|each| each.reason == Reason::Cancelled).for_each(|each| each.reason = limit);
    analysis
}

/// The analysis of an input whose reading overran a limit.
fn unread(name: String, limit: Reason) -> Analysis {
    let undecided = vec![Undecided::new(Kind::Conflict, limit)];
    Analysis { components: vec![Report { name, undecided, ..Report::default() }] }
}
