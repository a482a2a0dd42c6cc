//! An analysis as text for a person.

use std::io::{self, Write};

use rustc_hash::{FxHashMap, FxHashSet};

use super::wording::counted;
use super::{Analysis, Finding, Report, Statement};
use crate::api::Trace;
use crate::syntax::text::printable;

/// In a longer list of reasons, a requirement that has been quoted already is only named.
const ALWAYS_QUOTED: usize = 3;
/// A longer trace is shown by its two ends.
const TABLE_ROWS: usize = 12;
/// The undecided questions that are listed for one component.
const LISTED: usize = 20;

pub(super) fn write(analysis: &Analysis, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "{}", analysis.result())?;
    for (at, report) in analysis.components.iter().enumerate() {
        if at > 0 {
            writeln!(out)?;
        }
        let statements = report.requirements.iter().map(|each| (each.label.as_str(), each));
        let mut writer =
            Writer { report, statements: statements.collect(), quoted: FxHashSet::default(), out };
        writer.report()?;
    }
    Ok(())
}

struct Writer<'a> {
    report: &'a Report,
    statements: FxHashMap<&'a str, &'a Statement>,
    quoted: FxHashSet<&'a str>,
    out: &'a mut dyn Write,
}

impl<'a> Writer<'a> {
    fn line(&mut self, indent: usize, text: &str) -> io::Result<()> {
        writeln!(self.out, "{:indent$}{}", "", printable(text))
    }

    fn report(&mut self) -> io::Result<()> {
        let report = self.report;
        self.line(0, &format!("{}: {}", report.name, report.summary()))?;
        for finding in report.telling_findings() {
            writeln!(self.out)?;
            self.finding(finding)?;
        }
        if !report.undecided.is_empty() {
            writeln!(self.out, "\nundecided:")?;
        }
        for question in report.undecided.iter().take(LISTED) {
            self.line(2, &question.wording())?;
        }
        if report.undecided.len() > LISTED {
            let more = counted(report.undecided.len() - LISTED, "more question");
            self.line(2, &format!("and {more}, which `-o json` lists"))?;
        }
        let notes = report.notes();
        if !notes.is_empty() {
            writeln!(self.out)?;
        }
        notes.iter().try_for_each(|note| self.line(0, &format!("note: {note}")))
    }

    fn finding(&mut self, finding: &'a Finding) -> io::Result<()> {
        self.line(0, &format!("{}: {}", finding.kind.name(), self.report.headline(finding)))?;
        finding.subjects().try_for_each(|label| self.quote(2, label))?;
        // Where the reasons are the subjects, they have just been quoted.
        if !finding.because.is_empty() && !finding.subjects().eq(&finding.because) {
            self.line(2, finding.because_heading())?;
            let is_short = finding.because.len() <= ALWAYS_QUOTED;
            for label in &finding.because {
                match is_short || !self.quoted.contains(label.as_str()) {
                    true => self.quote(4, label),
                    false => self.line(4, label),
                }?;
            }
        } else if finding.because.len() == 1 {
            self.line(2, "because of itself")?;
        }
        finding.details.iter().try_for_each(|line| self.line(2, line))?;
        let has_table = |trace: &&Trace| trace.variables().next().is_some();
        if let Some(trace) = finding.shown_trace().filter(has_table)
            && finding.details.is_empty()
        {
            self.line(2, &finding.caption())?;
            self.table(trace)?;
        }
        Ok(())
    }

    fn quote(&mut self, indent: usize, label: &'a str) -> io::Result<()> {
        let Some(statement) = self.statements.get(label) else { return Ok(()) };
        let words = statement.sentence.as_ref().unwrap_or(&statement.text);
        let words = words.split_whitespace().collect::<Vec<_>>().join(" ");
        self.quoted.insert(label);
        self.line(indent, &format!("{label}: {words}"))
    }

    fn table(&mut self, trace: &Trace) -> io::Result<()> {
        let mut table = Vec::new();
        trace.write_table(&mut table)?;
        // The first line is the header.
        let skipped = 1 + TABLE_ROWS / 2..(1 + trace.size()).saturating_sub(TABLE_ROWS / 2);
        for (at, line) in String::from_utf8_lossy(&table).lines().enumerate() {
            if !skipped.contains(&at) && !line.is_empty() {
                self.line(4, line)?;
            } else if at == skipped.start && !skipped.is_empty() {
                self.line(4, "    ...")?;
            }
        }
        Ok(())
    }
}
