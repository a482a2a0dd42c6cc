//! An analysis as one page that needs no other file and no network.

use std::io::{self, Write};

use serde::Serialize;

use super::wording::counted;
use super::{Analysis, Finding, Report, Statement};
use crate::api::Trace;
use crate::api::trace::Form;
use crate::explain::{CHART_SCRIPTS, Page, STYLE, Strip, strips};
use crate::logic::spec::{Spec, VarId};
use crate::trace::Excerpt;
use crate::trace::write::Json;

/// A plot shows the start of a longer trace, and the first variables of a wider one.
const PLOTTED_INSTANTS: usize = 200;
const PLOTTED_VARIABLES: usize = 40;

/// `page/data.d.ts` describes it to the script.
#[derive(Serialize)]
struct Data<'a> {
    result: &'static str,
    components: Vec<Component<'a>>,
}

#[derive(Serialize)]
struct Component<'a> {
    name: &'a str,
    summary: String,
    drawing: Option<&'a str>,
    requirements: Vec<Row<'a>>,
    findings: Vec<Card<'a>>,
    undecided: Vec<Open<'a>>,
    notes: Vec<String>,
    example: Option<Plot>,
}

#[derive(Serialize)]
struct Row<'a> {
    label: &'a str,
    text: &'a str,
    sentence: Option<&'a str>,
}

#[derive(Serialize)]
struct Card<'a> {
    kind: &'static str,
    headline: String,
    subjects: Vec<&'a String>,
    heading: &'static str,
    because: &'a [String],
    details: &'a [String],
    plot: Option<Plot>,
}

#[derive(Serialize)]
struct Open<'a> {
    subject: Option<&'a str>,
    wording: String,
}

#[derive(Serialize)]
struct Plot {
    caption: String,
    variables: Vec<(String, Strip)>,
    model: serde_json::Value,
}

pub(super) fn write(analysis: &Analysis, out: &mut dyn Write) -> io::Result<()> {
    let page = Page {
        template: include_str!("page/report.html"),
        styles: &[STYLE, include_str!("page/report.css")],
        scripts: &[&CHART_SCRIPTS[..], &[include_str!("page/report.js")]].concat(),
    };
    let components = analysis.components.iter().map(Component::new).collect();
    page.write(&Data { result: analysis.result(), components }, out)
}

impl<'a> Component<'a> {
    fn new(report: &'a Report) -> Component<'a> {
        let row = |Statement { label, text, sentence }: &'a Statement| Row {
            label,
            text,
            sentence: sentence.as_deref(),
        };
        let card = |finding: &'a Finding| Card {
            kind: finding.kind.name(),
            headline: report.headline(finding),
            subjects: finding.subjects().collect(),
            heading: finding.because_heading(),
            because: &finding.because,
            details: &finding.details,
            plot: finding.shown_trace().and_then(|trace| Plot::new(trace, finding.caption())),
        };
        let undecided = report.undecided.iter().map(|question| Open {
            subject: question.subject.as_deref(),
            wording: question.wording(),
        });
        let example = |trace| Plot::new(trace, "a trace that satisfies every requirement".into());
        Component {
            name: &report.name,
            summary: report.summary(),
            drawing: report.net.as_ref().map(|net| net.drawing.as_str()),
            requirements: report.requirements.iter().map(row).collect(),
            findings: report.telling_findings().iter().map(card).collect(),
            undecided: undecided.collect(),
            notes: report.notes(),
            example: report.example.as_ref().and_then(example),
        }
    }
}

impl Plot {
    /// `None` if the trace has no variable.
    fn new(trace: &Trace, mut caption: String) -> Option<Plot> {
        let Spec { variables, .. } = &*trace.spec;
        let shown: Vec<_> = (0..variables.len().min(PLOTTED_VARIABLES)).map(VarId::new).collect();
        let len = trace.size().min(PLOTTED_INSTANTS);
        if shown.len() < variables.len() {
            caption += &format!(
                " (the first {} of {})",
                shown.len(),
                counted(variables.len(), "variable")
            );
        }
        if len < trace.size() {
            caption += &format!(" (the first {len} of {})", counted(trace.size(), "instant"));
        }
        let Form::Run(run) = &trace.form else { return None };
        let Excerpt { spec, run } = Excerpt::new(&trace.spec, run, &shown, len);
        let model = serde_json::to_value(Json(&spec, &run)).ok()?;
        (!shown.is_empty()).then(|| Plot { caption, variables: strips(&spec), model })
    }
}
