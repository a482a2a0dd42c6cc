//! `secateur classify`.

use std::io::{self, Write};

use clap::Args;
use serde::Serialize;

use super::input::Inputs;
use super::output::{self, Format, Output};
use super::{Failure, Status};
use crate::syntax::text::excerpt;
use crate::{Classification, Fragment, Objection};

/// Name the decidable fragments that a specification is in, and what keeps it out of the others
#[derive(Args)]
#[command(after_help = "Example:\n  secateur classify -d Real -f '(next(x) > x) U (x + y > 10)'")]
pub(super) struct Classify {
    #[command(flatten)]
    inputs: Inputs,
    #[command(flatten)]
    output: Output,
    /// Changes nothing: the guarantees hold for rigid and flexible symbols alike
    #[arg(long)]
    flexible_symbols: bool,
}

impl Classify {
    pub(super) fn run(self) -> Result<Status, Failure> {
        let found = self.inputs.specification()?.classify();
        let names = |keep: fn(&&Fragment) -> bool| -> Vec<String> {
            found.fragments.iter().filter(keep).map(Fragment::to_string).collect()
        };
        match self.output.format {
            Format::Readable => output::print(|out| describe(&found, &names(|_| true), out)),
            Format::Json => output::print_json(&Report {
                fragments: names(|fragment| **fragment != Fragment::McInt),
                extensions: names(|fragment| **fragment == Fragment::McInt),
                decidable: found.decidable,
                lookback: found.lookback,
                obstacle: found.obstacle.as_ref().map(|why| Entry::new(None, why)),
                missed: found
                    .missed
                    .iter()
                    .map(|(name, why)| Entry::new(Some(*name), why))
                    .collect(),
            }),
        }?;
        Ok(Status::Answer)
    }
}

fn describe(found: &Classification, fragments: &[String], out: &mut dyn Write) -> io::Result<()> {
    let sentence = |Objection { text, line, column, reason }: &Objection| {
        format!("`{}` (line {line}, column {column}) {reason}", excerpt(text))
    };
    writeln!(out, "{}", if fragments.is_empty() { "none".into() } else { fragments.join(", ") })?;
    match &found.obstacle {
        Some(why) => writeln!(out, "Termination is not guaranteed: {}.", sentence(why)),
        None if found.decidable => writeln!(out, "Termination is guaranteed."),
        None => writeln!(out, "Termination is not guaranteed; `solve` may still answer."),
    }?;
    if let Some(k) = found.lookback {
        writeln!(out, "Lookback is bounded by k = {k}.")?;
    }
    found.missed.iter().try_for_each(|(fragment, why)| match fragment {
        Fragment::Bl => writeln!(out, "BL not established: {}", sentence(why)),
        _ => writeln!(out, "not {fragment}: {}", sentence(why)),
    })
}

#[derive(Serialize)]
struct Report<'a> {
    /// Out of the paper's seven, which scripts rely on.
    fragments: Vec<String>,
    extensions: Vec<String>,
    decidable: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    lookback: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    obstacle: Option<Entry<'a>>,
    missed: Vec<Entry<'a>>,
}

#[derive(Serialize)]
struct Entry<'a> {
    #[serde(skip_serializing_if = "Option::is_none")]
    fragment: Option<String>,
    text: &'a str,
    line: usize,
    column: usize,
    reason: &'a str,
}

impl<'a> Entry<'a> {
    fn new(fragment: Option<Fragment>, why: &'a Objection) -> Entry<'a> {
        let Objection { text, line, column, reason } = why;
        let fragment = fragment.map(|fragment| fragment.to_string());
        Entry { fragment, text, line: *line, column: *column, reason }
    }
}
