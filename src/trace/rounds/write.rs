//! [`Rounds`] as a table for people, and as JSON.

use std::io::{self, Write};

use serde::Serialize;
use serde_json::{Map, Value};
use unicode_width::UnicodeWidthStr;

use super::{Rounds, Segment, State, Values, instants};
use crate::arith::{Int, Rat};
use crate::logic::spec::{Sort, Spec};
use crate::syntax::text::printable;
use crate::trace::write::Cell;

enum Line {
    Heading(String),
    Cells(Vec<String>),
}

/// A row for each state of a first round. Its cells are linear in the rounds `r1`, `r2`, … of the
/// loops around it.
pub(crate) fn table(spec: &Spec, rounds: &Rounds, mut out: impl Write) -> io::Result<()> {
    let names = spec.variables.iter().map(|variable| printable(&variable.name).into_owned());
    let mut lines = vec![Line::Cells(["instant".to_owned()].into_iter().chain(names).collect())];
    add_lines(spec, &rounds.segments, Int::ZERO, &[], &mut lines);
    let mut widths = vec![0; spec.variables.len() + 1];
    for line in &lines {
        if let Line::Cells(cells) = line {
            widths.iter_mut().zip(cells).for_each(|(most, cell)| *most = cell.width().max(*most));
        }
    }
    writeln!(out, "The trace has {} instants, so it is given in rounds.", rounds.len())?;
    for line in lines {
        let text = match line {
            Line::Heading(heading) => heading,
            Line::Cells(cells) => {
                let pad =
                    |(cell, width): (&String, &usize)| " ".repeat(width - cell.width()) + cell;
                cells.iter().zip(&widths).map(pad).collect::<Vec<_>>().join("  ")
            }
        };
        writeln!(out, "{text}")?;
    }
    Ok(())
}

/// `periods` are the instants in one round of each loop around the segments.
fn add_lines(
    spec: &Spec,
    segments: &[Segment],
    mut start: Int,
    periods: &[Rat],
    lines: &mut Vec<Line>,
) {
    for segment in segments {
        match segment {
            Segment::State(State { first, adds }) => {
                let mut cells = vec![linear(start.to_string(), periods.iter())];
                for (at, value) in first.iter().enumerate() {
                    let first = Cell::of(spec, &spec.variables[at], value.clone()).shown();
                    cells.push(linear(first, adds.iter().map(|adds| &adds[at])));
                }
                lines.push(Line::Cells(cells));
            }
            Segment::Loop { rounds, body } => {
                let indent = "  ".repeat(periods.len());
                let periods = [periods, &[instants(body).into()]].concat();
                let (name, last) = (periods.len(), rounds - &Int::ONE);
                lines.push(Line::Heading(format!("{indent}for r{name} = 0 to {last}")));
                add_lines(spec, body, start.clone(), &periods, lines);
                lines.push(Line::Heading(format!("{indent}end")));
            }
        }
        start = &start + &segment.len();
    }
}

/// `5 + r1 - 2*r2`
fn linear<'a>(first: String, gains: impl Iterator<Item = &'a Rat>) -> String {
    let mut text = first;
    for (gain, name) in gains.zip(1..).filter(|(gain, _)| !gain.is_zero()) {
        let factor =
            if gain.abs() == Rat::ONE { String::new() } else { format!("{}*", gain.abs()) };
        text = match (text.as_str(), gain.is_negative()) {
            ("0", false) => format!("{factor}r{name}"),
            ("0", true) => format!("-{factor}r{name}"),
            (_, false) => format!("{text} + {factor}r{name}"),
            (_, true) => format!("{text} - {factor}r{name}"),
        };
    }
    text
}

/// CSV has a row for each instant, and no way to give a loop.
pub(crate) fn csv_refusal(rounds: &Rounds) -> io::Error {
    let message = format!("the trace has {} instants, which is too many for CSV", rounds.len());
    io::Error::new(io::ErrorKind::FileTooLarge, message)
}

/// One element of the `rounds` key. It has either `states` or, if it holds a loop, `segments`.
#[derive(Serialize)]
pub(crate) struct Json {
    #[serde(skip_serializing_if = "Vec::is_empty")]
    states: Vec<Map<String, Value>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    segments: Vec<Json>,
    /// For each state that is written within it, in order: what a round adds to the numbers.
    adds: Vec<Map<String, Value>>,
    rounds: String,
}

/// The value of the `rounds` key.
pub(crate) fn json(spec: &Spec, rounds: &Rounds) -> Vec<Json> {
    json_segments(spec, &rounds.segments, 0)
}

/// States that stand outside any loop of this depth make a segment with one round.
fn json_segments(spec: &Spec, segments: &[Segment], depth: usize) -> Vec<Json> {
    let is_state = |segment: &Segment| matches!(segment, Segment::State(_));
    let nothing = vec![Rat::ZERO; spec.variables.len()];
    let one = |group: &[Segment]| {
        let (rounds, body, is_loop) = match group {
            [Segment::Loop { rounds, body }] => (rounds.to_string(), &body[..], true),
            states => (1.to_string(), states, false),
        };
        let mut states = Vec::new();
        collect_states(body, &mut states);
        let adds = states.iter().map(|state| if is_loop { &state.adds[depth] } else { &nothing });
        let adds = adds.map(|adds| object(spec, adds, true)).collect();
        if body.iter().all(is_state) {
            let states = states.iter().map(|state| object(spec, &state.first, false)).collect();
            Json { states, segments: Vec::new(), adds, rounds }
        } else {
            Json {
                states: Vec::new(),
                segments: json_segments(spec, body, depth + 1),
                adds,
                rounds,
            }
        }
    };
    segments.chunk_by(|a, b| is_state(a) && is_state(b)).map(one).collect()
}

fn collect_states<'a>(segments: &'a [Segment], states: &mut Vec<&'a State>) {
    for segment in segments {
        match segment {
            Segment::State(state) => states.push(state),
            Segment::Loop { body, .. } => collect_states(body, states),
        }
    }
}

fn object(spec: &Spec, values: &Values, numbers_only: bool) -> Map<String, Value> {
    let members = spec.variables.iter().zip(values).filter(|(variable, _)| {
        !numbers_only || variable.sort != Sort::Bool && variable.enumeration.is_none()
    });
    let text = |variable, value: &Rat| Cell::of(spec, variable, value.clone()).to_string().into();
    members.map(|(variable, value)| (variable.name.clone(), text(variable, value))).collect()
}
