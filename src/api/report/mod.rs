//! What `analyse` found, and its three forms: text, JSON and a page.

mod html;
mod json;
mod text;
mod wording;

use std::io;

use super::{Reason, Trace};

/// The reports on each component of an input.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Analysis {
    /// In the order given.
    pub components: Vec<Report>,
}

/// What is wrong with the requirements of one specification.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Report {
    /// The component's name, or else the file's.
    pub name: String,
    /// The requirements, in order; for a net, its transitions.
    pub requirements: Vec<Statement>,
    /// Whether some trace satisfies them all. `None` if that is undecided.
    pub consistent: Option<bool>,
    /// For a net: whether it is sound. `None` if that is undecided, or if it is no net.
    pub sound: Option<bool>,
    /// In the order of [`Kind`], so that those which may explain the others come first.
    pub findings: Vec<Finding>,
    /// The questions that have no answer.
    pub undecided: Vec<Undecided>,
    /// If consistency is undecided: the requirements for which no trace was found. A question that
    /// shares no variable with them, even through other requirements, was asked without them.
    pub set_aside: Vec<String>,
    /// A trace that satisfies every requirement.
    pub example: Option<Trace>,
    pub(crate) net: Option<NetView>,
}

/// What only the report on a net has.
#[derive(Clone, Debug)]
pub(crate) struct NetView {
    /// One `<svg>` element, in which the user's text is escaped.
    pub(crate) drawing: String,
}

/// A requirement, as a [`Report`] shows it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Statement {
    /// Its name, or else its line.
    pub label: String,
    /// Its formula.
    pub text: String,
    /// The words of the file that it was imported from.
    pub sentence: Option<String>,
}

/// A kind of finding, and of the question that looks for it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Kind {
    /// No trace satisfies the requirements.
    Conflict,
    /// No trace has more than [`Finding::length`] instants.
    Longest,
    /// A net can reach a state from which no final state can be reached.
    Stuck,
    /// A net can reach its final marking with tokens left over.
    Unclean,
    /// Every trace satisfies the subject.
    Tautology,
    /// The subject's trigger occurs on no trace, or the transition never fires.
    Dead,
    /// The variable has [`Finding::value`] on no trace.
    DeadValue,
    /// The triggers of the subject and of [`Finding::other`] can each occur, and the assumptions
    /// allow both at once, but these two requirements forbid that.
    Clash,
    /// The other requirements imply the subject.
    Redundant,
}

/// Something that is wrong, or at least suspect. It holds under the assumptions.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Finding {
    /// What was found.
    pub kind: Kind,
    /// The label of a requirement, or the name of a variable or transition.
    pub subject: Option<String>,
    /// For a clash: the second requirement.
    pub other: Option<String>,
    /// For a dead value: its name.
    pub value: Option<String>,
    /// For [`Kind::Longest`]: the most instants.
    pub length: Option<usize>,
    /// The labels of the requirements that bring it about.
    pub because: Vec<String>,
    /// Whether each of those has been shown to be needed.
    pub minimal: bool,
    /// A longest trace, or a run of a net. For a clash: a trace on which both triggers occur at
    /// once, with only the variables of the two requirements.
    pub trace: Option<Trace>,
    /// For a clash: the instant of the trace at which both triggers occur.
    pub instant: Option<usize>,
    /// The part of the trace to show, if that is not all of it.
    pub(crate) excerpt: Option<Trace>,
    /// Lines to show in place of the trace's table.
    pub(crate) details: Vec<String>,
}

/// A question that has no answer. Its fields are those of the [`Finding`] that it looks for.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Undecided {
    /// What it looks for.
    pub kind: Kind,
    /// The requirement, variable or transition that it is about.
    pub subject: Option<String>,
    /// For a clash: the second requirement. `None` if several pairs are undecided.
    pub other: Option<String>,
    /// For a dead value: its name.
    pub value: Option<String>,
    /// What ended its search.
    pub reason: Reason,
}

impl Analysis {
    /// Whether some component has a finding.
    pub fn has_findings(&self) -> bool {
        self.components.iter().any(|report| !report.findings.is_empty())
    }

    /// Whether every question has an answer.
    pub fn is_complete(&self) -> bool {
        self.components.iter().all(|report| report.undecided.is_empty())
    }

    /// Writes the report that `secateur analyse` prints.
    pub fn write_text(&self, mut out: impl io::Write) -> io::Result<()> {
        text::write(self, &mut out)
    }

    /// Writes the object that `secateur analyse -o json` prints.
    pub fn write_json(&self, out: impl io::Write) -> io::Result<()> {
        Ok(serde_json::to_writer(out, &json::Document::new(self))?)
    }

    /// Writes one page, with a table of the requirements and plots of the traces, that works offline.
    pub fn write_html(&self, mut out: impl io::Write) -> io::Result<()> {
        html::write(self, &mut out)
    }

    fn result(&self) -> &'static str {
        match (self.has_findings(), self.is_complete()) {
            (true, _) => "FINDINGS",
            (false, true) => "CLEAN",
            (false, false) => "UNKNOWN",
        }
    }
}

impl Kind {
    /// Its name in reports, such as `dead-value`.
    pub fn name(self) -> &'static str {
        match self {
            Kind::Conflict => "conflict",
            Kind::Longest => "longest",
            Kind::Stuck => "stuck",
            Kind::Unclean => "unclean",
            Kind::Tautology => "tautology",
            Kind::Dead => "dead",
            Kind::DeadValue => "dead-value",
            Kind::Clash => "clash",
            Kind::Redundant => "redundant",
        }
    }
}

impl Finding {
    pub(crate) fn new(kind: Kind) -> Finding {
        Finding {
            kind,
            subject: None,
            other: None,
            value: None,
            length: None,
            because: Vec::new(),
            minimal: true,
            trace: None,
            instant: None,
            excerpt: None,
            details: Vec::new(),
        }
    }

    fn shown_trace(&self) -> Option<&Trace> {
        self.excerpt.as_ref().or(self.trace.as_ref())
    }

    /// The labels of the requirements that it is about.
    fn subjects(&self) -> impl Iterator<Item = &String> {
        self.subject.iter().chain(&self.other).filter(|_| self.kind != Kind::DeadValue)
    }
}

impl Undecided {
    pub(crate) fn new(kind: Kind, reason: Reason) -> Undecided {
        Undecided { kind, subject: None, other: None, value: None, reason }
    }
}
