//! An analysis as JSON.

use serde::{Serialize, Serializer};

use super::{Analysis, Finding, Report, Undecided};
use crate::api::Trace;

#[derive(Serialize)]
pub(super) struct Document<'a> {
    result: &'static str,
    components: Vec<Component<'a>>,
}

#[derive(Serialize)]
struct Component<'a> {
    name: &'a str,
    requirements: usize,
    consistent: Option<bool>,
    /// Absent unless it is a net, and `null` if undecided.
    #[serde(skip_serializing_if = "Option::is_none")]
    sound: Option<Option<bool>>,
    findings: Vec<Found<'a>>,
    undecided: Vec<Open<'a>>,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    set_aside: &'a [String],
}

#[derive(Serialize)]
struct Question<'a> {
    kind: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    subject: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    other: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    value: Option<&'a str>,
}

#[derive(Serialize)]
struct Found<'a> {
    #[serde(flatten)]
    question: Question<'a>,
    #[serde(skip_serializing_if = "Option::is_none")]
    length: Option<usize>,
    because: &'a [String],
    /// Only if it is false.
    #[serde(skip_serializing_if = "Option::is_none")]
    minimal: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    instant: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none", serialize_with = "model")]
    trace: Option<&'a Trace>,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    details: &'a [String],
}

#[derive(Serialize)]
struct Open<'a> {
    #[serde(flatten)]
    question: Question<'a>,
    reason: &'static str,
}

fn model<S: Serializer>(trace: &Option<&Trace>, serializer: S) -> Result<S::Ok, S::Error> {
    trace.map(Trace::json).serialize(serializer)
}

impl<'a> Document<'a> {
    pub(super) fn new(analysis: &'a Analysis) -> Document<'a> {
        let components = analysis.components.iter().map(Component::new).collect();
        Document { result: analysis.result(), components }
    }
}

impl<'a> Component<'a> {
    fn new(report: &'a Report) -> Component<'a> {
        Component {
            name: &report.name,
            requirements: report.requirements.len(),
            consistent: report.consistent,
            sound: report.net.as_ref().map(|_| report.sound),
            findings: report.findings.iter().map(Found::new).collect(),
            undecided: report.undecided.iter().map(Open::new).collect(),
            set_aside: &report.set_aside,
        }
    }
}

impl<'a> Found<'a> {
    fn new(finding: &'a Finding) -> Found<'a> {
        Found {
            question: Question {
                kind: finding.kind.name(),
                subject: finding.subject.as_deref(),
                other: finding.other.as_deref(),
                value: finding.value.as_deref(),
            },
            length: finding.length,
            because: &finding.because,
            minimal: (!finding.minimal).then_some(false),
            instant: finding.instant,
            trace: finding.trace.as_ref(),
            details: &finding.details,
        }
    }
}

impl<'a> Open<'a> {
    fn new(undecided: &'a Undecided) -> Open<'a> {
        Open {
            question: Question {
                kind: undecided.kind.name(),
                subject: undecided.subject.as_deref(),
                other: undecided.other.as_deref(),
                value: undecided.value.as_deref(),
            },
            reason: undecided.reason.name(),
        }
    }
}
