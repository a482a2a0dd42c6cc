//! What `solve`, `valid`, `entails` and `equiv` share: the flags of a search, and its report.

use std::io::{self, Write};
use std::path::PathBuf;
use std::sync::{Arc, LazyLock, OnceLock};

use clap::builder::PossibleValue;
use clap::{Args, ValueEnum, ValueHint};
use serde::Serialize;

use super::evidence::{Conflict, Sequel, decline};
use super::file::OutputFile;
use super::input::Inputs;
use super::watch::{Allowance, Watch, at_least_one, briefly};
use super::{Failure, Status, output};
use crate::syntax::text::{excerpt, printable};
use crate::{
    Lp, Options, Outcome, Reason, Specification, Stats, Technique, Trace, Unknown, Verdict,
};

#[derive(Args, Clone)]
pub(super) struct Search {
    /// How to write the result; csv writes only the trace, if there is one
    #[arg(short = 'o', long = "output-format", value_name = "FORMAT", default_value = "readable")]
    pub(super) format: Format,
    /// If there is no trace, write a proof of that for an SMT solver to check
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub(super) certificate: Option<PathBuf>,
    /// Give up after this many steps
    #[arg(short = 'k', long, value_name = "N")]
    bound: Option<usize>,
    #[command(flatten)]
    allowance: Allowance,
    /// Report the work done: nodes, histories, prunes and time
    #[arg(long)]
    stats: bool,
    /// Give each instant its own functions and predicates, as BLACK does
    #[arg(long)]
    flexible_symbols: bool,
    /// How many threads may run at once [default: 2]
    #[arg(long, value_name = "N", value_parser = at_least_one())]
    threads: Option<usize>,
    /// Use only this technique; may be repeated
    #[arg(long, value_name = "NAME", ignore_case = true)]
    technique: Vec<Choice>,
    /// How entailments between histories are decided; the verdict is the same
    #[arg(long, value_name = "ROUTE", default_value = "auto")]
    lp: Route,
    /// Changes nothing: traces are always finite
    #[arg(long, help_heading = BLACK)]
    finite: bool,
    /// Changes nothing: pruning is always on
    #[arg(short, long, help_heading = BLACK)]
    semi_decision: bool,
    /// Changes nothing: past operators need no translation
    #[arg(long, help_heading = BLACK)]
    remove_past: bool,
    /// Changes nothing: there is no external solver
    #[arg(short = 'B', long, value_name = "NAME", help_heading = BLACK)]
    sat_backend: Option<String>,
}

const BLACK: &str = "For BLACK's command lines";

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(super) enum Format {
    Readable,
    Json,
    Csv,
}

#[derive(Clone, Copy, ValueEnum)]
enum Route {
    Auto,
    Exact,
    Float,
}

/// A technique, by the name that `--stats` prints or by its published one.
#[derive(Clone, Copy)]
struct Choice(Technique);

impl ValueEnum for Choice {
    fn value_variants<'a>() -> &'a [Choice] {
        static ALL: LazyLock<Vec<Choice>> = LazyLock::new(|| Technique::ALL.map(Choice).into());
        &ALL
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        let aliases: &[&str] = match self.0 {
            Technique::Tableau => &[],
            Technique::Bmc => &["bmc"],
            Technique::ForwardPdr => &["forward-lemmas", "forward-pdr"],
            Technique::BackwardPdr => &["backward-lemmas", "backward-pdr"],
            Technique::Widening => &["generalization", "widening"],
            Technique::Acceleration => &["acceleration"],
        };
        Some(PossibleValue::new(self.0.name()).aliases(aliases))
    }
}

/// How a command words its result.
#[derive(Clone, Copy)]
pub(super) struct Wording<'a> {
    pub(super) if_sat: &'static str,
    pub(super) if_unsat: &'static str,
    pub(super) shows_trace: bool,
    pub(super) shows_core: bool,
    /// Whether an UNSAT is examined for the slip of `next` under `G`.
    pub(super) hints: bool,
    /// The input's name, where there are several.
    pub(super) file: Option<&'a str>,
}

impl Search {
    /// Reads a specification and solves it, both within the limits, and prints the result.
    pub(super) fn run(
        &self,
        inputs: &Inputs,
        read: impl FnOnce() -> Result<Specification, Failure> + Send + 'static,
        wording: Wording<'_>,
    ) -> Result<Status, Failure> {
        let file = self.certificate.as_ref().map(|path| OutputFile::new(path, inputs.paths()));
        let file = file.transpose()?;
        let (watch, search) = (Watch::new(self.allowance), self.clone());
        let kept = Arc::new(OnceLock::new());
        let slot = Arc::clone(&kept);
        let outcome = watch.run(move |watch| {
            let specification = read()?;
            Ok(slot.get_or_init(|| specification).solve(&search.options(watch))?)
        })?;
        let has_tableau = self.options(&watch).settings().techniques.contains(&Technique::Tableau);
        let outcome = outcome.unwrap_or_else(|unknown| Outcome {
            verdict: Verdict::Unknown(Unknown {
                decidable: has_tableau && is_decidable(kept.get()),
                ..unknown
            }),
            stats: Stats { time: watch.elapsed(), ..Stats::default() },
            refutation: None,
        });
        self.report(&outcome, wording, file.as_ref(), &watch)?;
        let is_unknown = matches!(outcome.verdict, Verdict::Unknown(_));
        watch.discard((kept, outcome));
        Ok(if is_unknown { Status::Unknown } else { Status::Answer })
    }

    pub(super) fn options(&self, watch: &Watch) -> Options {
        let limits = watch.options();
        Options {
            bound: self.bound,
            threads: self.threads.unwrap_or(limits.threads),
            techniques: self.technique.iter().map(|choice| choice.0).collect(),
            lp: match self.lp {
                Route::Auto => Lp::Auto,
                Route::Exact => Lp::Exact,
                Route::Float => Lp::Float,
            },
            flexible_symbols: self.flexible_symbols,
            ..limits
        }
    }

    /// Prints the verdict, and then gathers what was asked for besides. JSON waits for all of it.
    fn report(
        &self,
        outcome: &Outcome,
        wording: Wording<'_>,
        file: Option<&OutputFile>,
        watch: &Watch,
    ) -> Result<(), Failure> {
        let (result, trace, unknown) = match &outcome.verdict {
            Verdict::Sat(trace) => (wording.if_sat, Some(trace), None),
            Verdict::Unsat => (wording.if_unsat, None, None),
            Verdict::Unknown(unknown) => ("UNKNOWN", None, Some(Doubt::new(unknown))),
        };
        let model = trace.filter(|_| wording.shows_trace);
        let rounds = model.filter(|trace| trace.is_in_rounds());
        let model = model.filter(|trace| !trace.is_in_rounds());
        let stats = self.stats.then(|| Work::new(&outcome.stats));
        let mut report = Report {
            file: wording.file,
            result,
            checked: matches!(outcome.verdict, Verdict::Unsat).then(|| outcome.is_checked()),
            unknown,
            model,
            rounds,
            conflict: None,
            certificate: None,
            stats,
        };
        match (self.format, trace) {
            (Format::Json, _) => Ok(()),
            (Format::Csv, Some(trace)) if trace.is_in_rounds() => {
                output::note(
                    "note: the trace is too long for CSV; `-m` without `-o csv` gives it in rounds",
                );
                output::print(|out| writeln!(out, "{result}"))
            }
            (Format::Csv, Some(trace)) => {
                report.stats.take().iter().for_each(|stats| output::note(stats.lines()));
                output::print(|out| trace.write_csv(out))
            }
            _ => output::print(|out| report.write_verdict(out)),
        }?;
        let sequel = outcome.refutation.as_ref().map(|refutation| Sequel {
            refutation,
            search: self,
            watch,
        });
        let written = file.map(|file| match &sequel {
            Some(sequel) => sequel.certify(file),
            None => Ok(decline(&format!("the result is {result}"))),
        });
        report.certificate = written.as_ref().map(|written| matches!(written, Ok(true)));
        if let Some(sequel) = sequel.as_ref().filter(|_| wording.shows_core) {
            report.conflict = Some(sequel.conflict()?);
        }
        match self.format {
            Format::Json => output::print_json(&report),
            _ => output::print(|out| report.write_rest(out)),
        }?;
        if let Some(sequel) = sequel.filter(|_| wording.hints) {
            sequel.hint(wording.shows_core)?;
        }
        written.transpose().map(drop)
    }
}

/// What a search that was left behind would have said, if that is quick to find out.
fn is_decidable(specification: Option<&Specification>) -> bool {
    let classify =
        |specification: Specification| briefly(move || specification.classify().decidable);
    specification.cloned().and_then(classify).unwrap_or(false)
}

#[derive(Serialize)]
struct Report<'a> {
    #[serde(skip_serializing_if = "Option::is_none")]
    file: Option<&'a str>,
    result: &'static str,
    /// With UNSAT and VALID: whether the proof was checked.
    #[serde(skip_serializing_if = "Option::is_none")]
    checked: Option<bool>,
    #[serde(flatten)]
    unknown: Option<Doubt<'a>>,
    #[serde(skip_serializing_if = "Option::is_none", serialize_with = "model")]
    model: Option<&'a Trace>,
    #[serde(skip_serializing_if = "Option::is_none", serialize_with = "model")]
    rounds: Option<&'a Trace>,
    #[serde(flatten)]
    conflict: Option<Conflict>,
    /// With `--certificate`: whether the file was written.
    #[serde(skip_serializing_if = "Option::is_none")]
    certificate: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    stats: Option<Work>,
}

fn model<S: serde::Serializer>(trace: &Option<&Trace>, serializer: S) -> Result<S::Ok, S::Error> {
    trace.map(Trace::json).serialize(serializer)
}

impl Report<'_> {
    fn write_verdict(&self, out: &mut dyn Write) -> io::Result<()> {
        let result = self.result;
        match (self.file.map(printable), &self.unknown) {
            (Some(file), Some(doubt)) => writeln!(out, "{file}: {result} ({})", doubt.reason),
            (Some(file), None) => writeln!(out, "{file}: {result}"),
            (None, Some(doubt)) => writeln!(out, "{result}\n{}", doubt.lines()),
            (None, None) => writeln!(out, "{result}"),
        }?;
        self.model.or(self.rounds).iter().try_for_each(|trace| trace.write_table(&mut *out))
    }

    fn write_rest(&self, out: &mut dyn Write) -> io::Result<()> {
        self.conflict.iter().try_for_each(|conflict| conflict.write(out))?;
        self.stats.iter().try_for_each(|stats| writeln!(out, "{}", stats.lines()))
    }
}

/// An [`Unknown`] as it is reported: flatten it into JSON, or print its lines.
#[derive(Serialize)]
pub(super) struct Doubt<'a> {
    pub(super) reason: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    culprit: Option<&'a str>,
    depth: usize,
    decidable: bool,
    #[serde(skip)]
    meaning: &'static str,
    /// What a second try would need more of, if that could help.
    #[serde(skip)]
    lacking: Option<&'static str>,
}

/// What a reason means, and what a second try would need more of.
fn describe(reason: Reason) -> (&'static str, Option<&'static str>) {
    match reason {
        Reason::Timeout => ("the time given with -t ran out", Some("time")),
        Reason::Memory => ("the limit of --memory was reached", Some("memory and time")),
        Reason::Cancelled => ("the search was cancelled", Some("time")),
        Reason::Bound => ("no trace lies within -k steps", Some("depth")),
        Reason::NodeLimit => ("the tree was cut at --max-nodes", Some("room")),
        Reason::Technique => ("each technique given with --technique gave up", None),
        Reason::Nonlinear => ("the verdict may depend on a product or quotient of variables", None),
        Reason::DivisionByZero => ("the verdict may depend on a division by zero", None),
        Reason::Quantifier => {
            ("the verdict may depend on a quantifier over an uninterpreted symbol", None)
        }
        Reason::Let => ("the verdict may depend on a `let` that keeps many values at once", None),
        Reason::TraceTooLong => ("a trace exists, but is too long to check", None),
        Reason::Unbounded => ("tokens kept piling up", None),
        Reason::Counter => ("variables kept taking new values", None),
        Reason::Value => ("a value is not of its declared sort", None),
    }
}

impl<'a> Doubt<'a> {
    pub(super) fn new(unknown: &'a Unknown) -> Doubt<'a> {
        let reason = unknown.reason.name();
        let (meaning, lacking) = describe(unknown.reason);
        let Unknown { depth, decidable, .. } = *unknown;
        Doubt { reason, culprit: unknown.culprit.as_deref(), depth, decidable, meaning, lacking }
    }

    pub(super) fn cause(&self) -> String {
        let culprit = self.culprit.map(|culprit| format!("\nculprit: {}", excerpt(culprit)));
        format!("reason: {} ({}){}", self.reason, self.meaning, culprit.unwrap_or_default())
    }

    pub(super) fn lines(&self) -> String {
        let mut lines = vec![self.cause(), format!("depth: {}", self.depth)];
        lines.push(match (self.lacking, self.decidable) {
            (Some(more), true) => {
                format!("More {more} is certain to bring a verdict: the formula is decidable.")
            }
            (Some(more), false) => {
                format!("More {more} may bring a verdict, but there is no guarantee.")
            }
            (None, _) => "More time is not certain to help.".into(),
        });
        lines.join("\n")
    }
}

#[derive(Serialize)]
struct Work {
    nodes: u64,
    histories: u64,
    prunes_by_lookup: u64,
    prunes_by_entailment: u64,
    prunes_by_union: u64,
    lp_exact: u64,
    lp_float: u64,
    technique: Option<&'static str>,
    seconds: f64,
    check_seconds: f64,
}

impl Work {
    fn new(stats: &Stats) -> Work {
        Work {
            nodes: stats.nodes,
            histories: stats.histories,
            prunes_by_lookup: stats.prunes_by_lookup,
            prunes_by_entailment: stats.prunes_by_entailment,
            prunes_by_union: stats.prunes_by_union,
            lp_exact: stats.lp_exact,
            lp_float: stats.lp_float,
            technique: stats.technique,
            seconds: stats.time.as_secs_f64(),
            check_seconds: stats.check_time.as_secs_f64(),
        }
    }

    fn lines(&self) -> String {
        [
            format!("nodes: {}", self.nodes),
            format!("histories: {}", self.histories),
            format!("prunes by lookup: {}", self.prunes_by_lookup),
            format!("prunes by entailment: {}", self.prunes_by_entailment),
            format!("prunes by union: {}", self.prunes_by_union),
            format!("exact LP problems: {}", self.lp_exact),
            format!("floating-point LP problems: {}", self.lp_float),
            format!("technique: {}", self.technique.unwrap_or("none")),
            format!("checking: {:.3} s", self.check_seconds),
            format!("time: {:.3} s", self.seconds),
        ]
        .join("\n")
    }
}
