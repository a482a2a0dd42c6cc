//! The soundness of a data Petri net, as a report.

use super::report::NetView;
use super::{Error, Finding, Kind, Reason, Report, Specification, Statement, Trace, Undecided};
use crate::arith::Rat;
use crate::budget::{Budget, Limits};
use crate::logic::print;
use crate::net::{self, Answer, Net, Obstacle, Replay, Type, Variable};
use crate::stack::on_deep_stack;

impl Specification {
    /// `net` is what this specification was read from.
    pub(super) fn analyse_net(&self, net: &Net, limits: &Limits) -> Result<Report, Error> {
        let soundness =
            on_deep_stack(|| net::soundness(net, &self.spec, &Budget::new(limits.clone())))
                .map_err(Error::Thread)?
                .map_err(|flaw| Error::Internal(flaw.to_owned()))?;
        let mut report = Report {
            requirements: net.transitions.iter().map(statement).collect(),
            sound: soundness.is_sound(),
            net: Some(NetView { drawing: net::draw(net, &soundness) }),
            ..Report::default()
        };
        let open = |kind| soundness.obstacle.map(|obstacle| Undecided::new(kind, obstacle.into()));
        for (kind, answer) in [(Kind::Stuck, &soundness.stuck), (Kind::Unclean, &soundness.unclean)]
        {
            match answer {
                Answer::Yes(replay) => report.findings.push(Finding {
                    trace: Some(Trace::of_run(&self.spec, replay.run.clone())),
                    details: details(net, replay),
                    ..Finding::new(kind)
                }),
                Answer::Open => report.undecided.extend(open(kind)),
                Answer::No => {}
            }
        }
        for (transition, answer) in net.transitions.iter().zip(&soundness.dead) {
            let subject = Some(transition.identity.id.clone());
            match answer {
                Answer::Yes(()) => {
                    report.findings.push(Finding { subject, ..Finding::new(Kind::Dead) })
                }
                Answer::Open => report
                    .undecided
                    .extend(open(Kind::Dead).map(|open| Undecided { subject, ..open })),
                Answer::No => {}
            }
        }
        Ok(report)
    }
}

impl From<Obstacle> for Reason {
    fn from(obstacle: Obstacle) -> Reason {
        match obstacle {
            Obstacle::Stopped(interrupt) => interrupt.into(),
            Obstacle::Nonlinear => Reason::Nonlinear,
            Obstacle::Unbounded => Reason::Unbounded,
            Obstacle::Counter => Reason::Counter,
        }
    }
}

fn statement(transition: &net::Transition) -> Statement {
    let net::Identity { id, name, .. } = &transition.identity;
    let sentence = (name != id).then(|| name.clone());
    Statement { label: id.clone(), text: transition.guard_text.clone(), sentence }
}

/// A line for each firing, with what it writes, and then the state that they lead to.
fn details(net: &Net, replay: &Replay) -> Vec<String> {
    let mut lines = Vec::with_capacity(replay.firings.len() + 2);
    for (firing, step) in replay.firings.iter().zip(1..) {
        let transition = &net.transitions[firing.transition.index()];
        let variables = transition.writes.iter().map(|id| &net.variables[id.index()]);
        let written = assignments(net, variables.zip(&firing.values));
        let colon = if written.is_empty() { "" } else { ": " };
        lines.push(format!("{step}. {}{colon}{written}", transition.identity.title()));
    }
    if lines.is_empty() {
        lines.push("This is the initial state.".to_owned());
    }
    let marked = net.places.iter().zip(&replay.marking).filter(|(_, tokens)| **tokens > 0);
    let marked: Vec<_> =
        marked.map(|(place, tokens)| format!("{tokens} in {}", place.title())).collect();
    lines.push(format!(
        "tokens: {}",
        if marked.is_empty() { "none".into() } else { marked.join(", ") }
    ));
    if !net.variables.is_empty() {
        lines.push(format!(
            "values: {}",
            assignments(net, net.variables.iter().zip(&replay.values))
        ));
    }
    lines
}

fn assignments<'a>(net: &Net, values: impl Iterator<Item = (&'a Variable, &'a Rat)>) -> String {
    let show = |kind, value: &Rat| match kind {
        Type::Boolean => value.is_positive().to_string(),
        Type::Integer | Type::Real => print::number(value),
        Type::Text => match value.floor().to_usize().and_then(|code| net.texts.get(code)) {
            Some(text) => format!("\"{text}\""),
            None => format!("another string ({value})"),
        },
    };
    let each = values
        .map(|(variable, value)| format!("{} = {}", variable.name, show(variable.kind, value)));
    each.collect::<Vec<_>>().join(", ")
}
