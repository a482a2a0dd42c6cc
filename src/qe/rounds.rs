//! The steps of an elimination, as `qe --steps` shows them.

use std::io::{self, Write};

use serde::Serialize;

use crate::explain::wording::Working;
use crate::explain::workings;
use crate::syntax::text::printable;

/// The elimination of one quantifier.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Round {
    pub(super) formula: String,
    /// If so, the cases are those of the negated body, and the result is their negation.
    pub(super) universal: bool,
    pub(super) cases: Vec<Working>,
}

pub(crate) fn write_rounds(rounds: &[Round], out: &mut dyn Write) -> io::Result<()> {
    for round in rounds {
        writeln!(out, "\n{}", printable(&round.formula))?;
        let body = if round.universal { "the negated body" } else { "the body" };
        match (round.cases.is_empty(), round.universal) {
            (true, _) => writeln!(out, "  {body} has no solution")?,
            (false, true) => writeln!(out, "  fails just where {body} has a solution:")?,
            (false, false) => {}
        }
        workings(&round.cases).try_for_each(|text| writeln!(out, "  {}", printable(&text)))?;
    }
    Ok(())
}
