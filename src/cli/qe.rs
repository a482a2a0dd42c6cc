//! `secateur qe`.

use clap::Args;
use serde::Serialize;

use super::input::Inputs;
use super::output::{self, Format, Output};
use super::search::Doubt;
use super::watch::{Allowance, Watch};
use super::{Failure, Status};
use crate::qe::{Round, write_rounds};
use crate::syntax::text::printable;
use crate::{Elimination, Specification};

const EXAMPLES: &str = "\
Examples:
  secateur qe -d Real -f 'exists u : Real . (x < u & u < y)'
  secateur qe --steps -d Int -f 'exists u : Int . (x < 2 * u & 2 * u < y)'";

/// Eliminate the quantifiers of a first-order formula
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Qe {
    #[command(flatten)]
    inputs: Inputs,
    /// Show each step of Fourier–Motzkin and Cooper after the result
    #[arg(long)]
    steps: bool,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    allowance: Allowance,
}

#[derive(Serialize)]
struct Report<'a> {
    result: &'a str,
    #[serde(flatten)]
    unknown: Option<Doubt<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    steps: Option<&'a [Round]>,
}

impl Qe {
    pub(super) fn run(self) -> Result<Status, Failure> {
        let Qe { inputs, steps, output: Output { format }, allowance } = self;
        let found = Watch::new(allowance)
            .run(move |watch| {
                let eliminate = if steps {
                    Specification::eliminate_with_steps
                } else {
                    Specification::eliminate
                };
                Ok(eliminate(&inputs.specification()?, &watch.options())?)
            })?
            .unwrap_or_else(Elimination::Unknown);
        let (result, unknown, rounds) = match &found {
            Elimination::Equivalent(formula) => {
                (formula.to_string(), None, steps.then_some(&formula.rounds[..]))
            }
            Elimination::Unknown(unknown) => ("UNKNOWN".into(), Some(Doubt::new(unknown)), None),
        };
        let status = if unknown.is_some() { Status::Unknown } else { Status::Answer };
        match format {
            Format::Json => output::print_json(&Report { result: &result, unknown, steps: rounds }),
            Format::Readable => output::print(|out| {
                writeln!(out, "{}", printable(&result))?;
                unknown.iter().try_for_each(|doubt| writeln!(out, "{}", doubt.cause()))?;
                write_rounds(rounds.unwrap_or_default(), out)
            }),
        }?;
        Ok(status)
    }
}
