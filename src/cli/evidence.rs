//! What follows an UNSAT: the certificate, the hint and the core. All share the verdict's limits.

use std::io::{self, Write};

use serde::Serialize;

use super::file::OutputFile;
use super::search::{Doubt, Search};
use super::watch::Watch;
use super::{Failure, output};
use crate::evidence::Effort;
use crate::syntax::text::printable;
use crate::{Certificate, Core, Error, Options, Reason, Refutation, Unknown};

pub(super) struct Sequel<'a> {
    pub(super) refutation: &'a Refutation,
    pub(super) search: &'a Search,
    pub(super) watch: &'a Watch,
}

impl Sequel<'_> {
    /// Runs `work` under the watch. The inner error is the limit that it overran.
    fn run<T: Send + 'static>(
        &self,
        work: fn(&Refutation, &Options) -> Result<T, Error>,
    ) -> Result<Result<T, Reason>, Failure> {
        let (refutation, options) = (self.refutation.clone(), self.search.options(self.watch));
        let result = self.watch.run(move |_| Ok(work(&refutation, &options)?))?;
        Ok(result.map_err(|unknown| unknown.reason))
    }

    /// Whether there was a certificate to write.
    pub(super) fn certify(&self, file: &OutputFile) -> Result<bool, Failure> {
        Ok(match self.run(Refutation::certificate)?.unwrap_or_else(Certificate::Unfinished) {
            Certificate::Script(script) => {
                file.write(|out| out.write_all(script.as_bytes()))?;
                true
            }
            Certificate::Unfinished(reason) => {
                decline(&format!("a limit was reached first ({})", word(reason)))
            }
        })
    }

    /// It is bounded by its own small count of work, so it needs no watching.
    pub(super) fn hint(&self, can_wait: bool) -> Result<(), Failure> {
        let effort = if can_wait { Effort::Full } else { Effort::Slight };
        let hint = self.refutation.slip_with(effort, &self.search.options(self.watch));
        self.watch.warn_of_faults();
        hint?.iter().for_each(output::note);
        Ok(())
    }

    pub(super) fn conflict(&self) -> Result<Conflict, Failure> {
        let core = self.run(Refutation::core)?;
        let core = core.unwrap_or_else(|limit| self.refutation.whole_core(limit));
        let (minimal, Core { members, limit }) = (core.is_minimal(), core);
        let (core, core_text) =
            members.into_iter().map(|member| (member.requirement, member.text)).unzip();
        Ok(Conflict { core, core_text, minimal, limit: limit.map(word) })
    }
}

/// Says why there is no certificate. Whether one was written, then, is `false`.
pub(super) fn decline(cause: &str) -> bool {
    output::note(format_args!("warning: no certificate was written: {cause}"));
    false
}

fn word(reason: Reason) -> &'static str {
    Doubt::new(&Unknown { reason, culprit: None, depth: 0, decidable: false }).reason
}

/// A core as it is reported.
#[derive(Serialize)]
pub(super) struct Conflict {
    core: Vec<String>,
    core_text: Vec<String>,
    #[serde(rename = "core_minimal")]
    minimal: bool,
    #[serde(rename = "core_limit", skip_serializing_if = "Option::is_none")]
    limit: Option<&'static str>,
}

impl Conflict {
    pub(super) fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        match (self.core.len(), self.limit) {
            (0, _) => writeln!(out, "The assumptions cannot be met, whatever is required."),
            (1, _) => writeln!(out, "This requirement cannot be met:"),
            (count, None) => {
                writeln!(out, "These {count} requirements conflict, and each is needed for that:")
            }
            (count, Some(limit)) => writeln!(
                out,
                "These {count} requirements conflict, but the core may not be minimal ({limit}):"
            ),
        }?;
        for (label, text) in self.core.iter().zip(&self.core_text) {
            let lines: Vec<_> =
                text.lines().map(|line| printable(&line.replace('\t', " ")).into_owned()).collect();
            writeln!(out, "  {}: {}", printable(label), lines.join("\n    "))?;
        }
        Ok(())
    }
}
