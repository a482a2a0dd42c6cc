//! `secateur explain`.

use std::path::PathBuf;

use clap::{Args, ValueHint};
use serde::Serialize;

use super::file::OutputFile;
use super::input::Inputs;
use super::output::{self, Format, Output};
use super::search::Doubt;
use super::watch::{Allowance, Watch, at_least_one};
use super::{Failure, Status};
use crate::explain::{Tree, write_text};
use crate::{Options, Reason, Tableau, TableauOptions, Trace, Unknown, Verdict};

const EXAMPLES: &str = "\
Examples:
  secateur explain -d Real -f 'x < 0 & y = 1 & ((next(y) > y & next(x) <= x) U x = y)'
  secateur explain --no-prune -k 4 drift.ltlf
  secateur explain --html tableau.html --dot tableau.dot drift.ltlf";

/// Build the paper's tableau rule by rule, with each history constraint; the last line is the verdict
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Explain {
    #[command(flatten)]
    inputs: Inputs,
    /// Also write one interactive page that works offline
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    html: Option<PathBuf>,
    /// Also write the tree for Graphviz
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    dot: Option<PathBuf>,
    /// Show the elimination behind each history
    #[arg(long)]
    steps: bool,
    /// Leave out the PRUNE rule, and show the branches that it would cut
    #[arg(long)]
    no_prune: bool,
    /// Cut the tree at this many nodes
    #[arg(long, value_name = "N", value_parser = at_least_one(), default_value_t = TableauOptions::default().max_nodes)]
    max_nodes: usize,
    /// Cut each branch after this many steps
    #[arg(short = 'k', long, value_name = "N")]
    bound: Option<usize>,
    /// Give each instant its own functions and predicates, as BLACK does
    #[arg(long)]
    flexible_symbols: bool,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    allowance: Allowance,
}

#[derive(Serialize)]
struct Report<'a, Model> {
    result: &'static str,
    #[serde(flatten)]
    unknown: Option<Doubt<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    model: Option<Model>,
    #[serde(flatten)]
    tree: Option<&'a Tree>,
}

impl Explain {
    pub(super) fn run(self) -> Result<Status, Failure> {
        let [html, dot] = self.files()?;
        let (watch, inputs) = (Watch::new(self.allowance), self.inputs.clone());
        let growth = TableauOptions { prune: !self.no_prune, max_nodes: self.max_nodes };
        let (bound, flexible_symbols) = (self.bound, self.flexible_symbols);
        let built = watch.run(move |watch| {
            let specification = inputs.specification()?;
            Ok(specification
                .explain(&growth, &Options { bound, flexible_symbols, ..watch.options() })?)
        })?;
        let tableau = match built {
            Ok(tableau) => tableau,
            Err(overrun) => return self.print(None, &Verdict::Unknown(overrun)),
        };
        if let Some(file) = html {
            file.write(|out| tableau.write_html_within(watch.options().limits(), out))?;
        }
        if let Some(file) = dot {
            file.write(|out| tableau.write_dot(out))?;
        }
        let status = self.print(Some(&tableau), tableau.verdict());
        if let Verdict::Unknown(Unknown { reason: Reason::NodeLimit, .. }) = tableau.verdict() {
            output::note("note: --max-nodes allows a larger tree, and `secateur solve` needs none");
        }
        watch.discard(tableau);
        status
    }

    fn files(&self) -> Result<[Option<OutputFile>; 2], Failure> {
        let open = |path: &Option<PathBuf>| {
            path.as_ref().map(|path| OutputFile::new(path, self.inputs.paths())).transpose()
        };
        match [open(&self.html)?, open(&self.dot)?] {
            [Some(html), Some(dot)] if html.is_same(&dot) => {
                Err(Failure::Usage("`--html` and `--dot` name the same file".into()))
            }
            files => Ok(files),
        }
    }

    /// There is no tableau if a limit was overrun before one could be handed over.
    fn print(&self, tableau: Option<&Tableau>, verdict: &Verdict) -> Result<Status, Failure> {
        let (result, trace, unknown) = match verdict {
            Verdict::Sat(trace) => ("SAT", Some(trace), None),
            Verdict::Unsat => ("UNSAT", None, None),
            Verdict::Unknown(unknown) => ("UNKNOWN", None, Some(Doubt::new(unknown))),
        };
        let status = if unknown.is_some() { Status::Unknown } else { Status::Answer };
        match (self.output.format, tableau) {
            (Format::Json, _) => {
                let (model, tree) = (trace.map(Trace::json), tableau.map(|tableau| &tableau.tree));
                output::print_json(&Report { result, unknown, model, tree })
            }
            (_, Some(tableau)) => {
                output::print(|out| write_text(&tableau.spec, &tableau.tree, self.steps, out))
            }
            (_, None) => output::print(|out| {
                unknown.iter().try_for_each(|doubt| writeln!(out, "{}", doubt.cause()))?;
                writeln!(out, "{result}")
            }),
        }?;
        Ok(status)
    }
}
