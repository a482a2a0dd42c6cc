//! The sentences that the text and the page share. They hold the user's names as they are.

use super::{Finding, Kind, Report, Undecided};
use crate::api::Reason;

pub(super) fn counted(count: usize, noun: &str) -> String {
    match count {
        0 => format!("no {noun}s"),
        1 => format!("1 {noun}"),
        _ => format!("{count} {noun}s"),
    }
}

impl Report {
    /// Such as `12 requirements, consistent, 2 findings`.
    pub(super) fn summary(&self) -> String {
        let (noun, state) = match (&self.net, self.sound, self.consistent) {
            (Some(_), Some(true), _) => ("transition", "sound"),
            (Some(_), Some(false), _) => ("transition", "not sound"),
            (Some(_), None, _) => ("transition", "soundness undecided"),
            (None, _, Some(true)) => ("requirement", "consistent"),
            (None, _, Some(false)) => ("requirement", "inconsistent"),
            (None, _, None) => ("requirement", "consistency undecided"),
        };
        let (size, findings) = (self.requirements.len(), self.findings.len());
        let summary = format!("{}, {state}, {}", counted(size, noun), counted(findings, "finding"));
        match self.undecided.len() {
            0 => summary,
            open => format!("{summary}, {} undecided", counted(open, "question")),
        }
    }

    /// If the assumptions have no trace, every requirement is a tautology, and that tells nothing.
    pub(super) fn telling_findings(&self) -> &[Finding] {
        match &self.findings[..] {
            [first, ..] if first.kind == Kind::Conflict && first.because.is_empty() => {
                &self.findings[..1]
            }
            all => all,
        }
    }

    pub(super) fn headline(&self, finding: &Finding) -> String {
        let [subject, other, value] = [&finding.subject, &finding.other, &finding.value]
            .map(|name| name.as_deref().unwrap_or_default());
        let is_net = self.net.is_some();
        let headline = match finding.kind {
            Kind::Conflict if finding.because.is_empty() && !is_net => {
                return "the assumptions contradict each other".into();
            }
            Kind::Conflict => "no trace satisfies the requirements".into(),
            Kind::Longest => {
                format!(
                    "no trace has more than {}",
                    counted(finding.length.unwrap_or(0), "instant")
                )
            }
            Kind::Stuck => "the net can reach a state from which it cannot finish".into(),
            Kind::Unclean => "the net can reach its final marking with tokens left over".into(),
            Kind::Tautology => {
                return format!("{subject} holds on every trace, so it requires nothing");
            }
            Kind::Dead if is_net => format!("{subject} never fires"),
            Kind::Dead => format!("{subject} is never triggered"),
            Kind::DeadValue => format!("{subject} is never {value}"),
            Kind::Clash => format!("{subject} and {other} cannot both be met if triggered at once"),
            Kind::Redundant => format!("{subject} follows from the other requirements"),
        };
        match finding.because.is_empty() && !is_net {
            true => format!("{headline}, whatever is required"),
            false => headline,
        }
    }

    /// What to bear in mind about the findings as a whole.
    pub(super) fn notes(&self) -> Vec<String> {
        let count = |kind| self.findings.iter().filter(|finding| finding.kind == kind).count();
        let mut notes = Vec::new();
        if count(Kind::Conflict) > 0 && self.net.is_none() {
            notes.push("Other findings may follow once the conflict is resolved.".into());
        }
        if count(Kind::Longest) > 0 && self.findings.len() > 1 {
            notes.push("The limit on the length of a trace may explain the other findings.".into());
        }
        if count(Kind::Redundant) > 1 {
            notes.push(
                "Redundant requirements may follow from each other, and so may not be removable \
                 together. Remove one, and analyse again."
                    .into(),
            );
        }
        if !self.set_aside.is_empty() {
            notes.push(format!(
                "No trace was found with {}. Questions about unrelated variables were answered \
                 without that.",
                self.set_aside.join(", ")
            ));
        }
        if self.undecided.iter().any(|question| question.reason == Reason::Timeout) {
            notes.push("More time (-t) may decide more.".into());
        }
        notes
    }
}

impl Finding {
    pub(super) fn because_heading(&self) -> &'static str {
        if self.minimal { "because of" } else { "because of these, or of some of them" }
    }

    pub(super) fn caption(&self) -> String {
        match (self.kind, self.instant) {
            (Kind::Longest, _) => "a longest trace".into(),
            (_, Some(instant)) => format!("both are triggered at instant {instant} of this trace"),
            _ => "a run that shows it".into(),
        }
    }
}

impl Undecided {
    /// Such as `whether stops is redundant (timeout)`.
    pub(super) fn wording(&self) -> String {
        let named = self.subject.as_deref().unwrap_or("anything");
        let question = match self.kind {
            Kind::Conflict => "the requirements conflict".into(),
            Kind::Longest => "the length of a trace is limited".into(),
            Kind::Stuck => "the net can get stuck".into(),
            Kind::Unclean => "the net can finish with tokens left over".into(),
            Kind::Tautology => format!("{named} is a tautology"),
            Kind::Dead => format!("{named} is dead"),
            Kind::DeadValue => format!("{named} is ever {}", self.value.as_deref().unwrap_or("")),
            Kind::Clash => {
                format!("{named} clashes with {}", self.other.as_deref().unwrap_or("another"))
            }
            Kind::Redundant => format!("{named} is redundant"),
        };
        format!("whether {question} ({})", self.reason.name())
    }
}
