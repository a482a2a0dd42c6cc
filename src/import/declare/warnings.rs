//! What a model may say, and seldom means.

use rustc_hash::FxHashSet;

use super::condition::Event;
use super::model::{Constraint, Model};
use super::refuse;
use super::signature::{Kind, Signature};
use super::template::{Direction, Roles, Template};
use crate::syntax::Fault;
use crate::syntax::text::excerpt;

const MOST_WARNINGS: usize = 20;

/// Each name is warned of once.
pub(super) fn about(model: &Model, signature: &Signature) -> Vec<Fault> {
    let mut undeclared: FxHashSet<&str> = signature.undeclared.iter().copied().collect();
    let is_declared = |activity: &str| !undeclared.contains(activity);
    let mut binds = FxHashSet::default();
    for attribute in &signature.attributes {
        binds.extend(attribute.activities.iter().map(|activity| (*activity, attribute.name)));
    }
    let mut all = Vec::new();
    for constraint in &model.constraints {
        let has_condition = constraint.activation.is_some() || constraint.correlation.is_some();
        if has_condition
            && matches!(constraint.template, Template::Relation { roles: Roles::Both, .. })
        {
            let message = "has two halves, and in each `A.` reads the event that activates it";
            all.push(refuse(model.text, constraint.head, message));
        }
        for atom in constraint.atoms() {
            for attribute in atom.attributes() {
                for activity in activities(constraint, attribute.event) {
                    if is_declared(activity) && binds.insert((activity, attribute.name)) {
                        let message = format!(
                            "is not bound to `{}`, so outside a log this atom is false",
                            excerpt(activity)
                        );
                        all.push(refuse(model.text, attribute.name, &message));
                    }
                }
            }
            if signature.kind(atom.subject.name) == Kind::Number {
                let texts = atom.values().iter().filter(|value| !value.is_number());
                let message = "is no number, so the attribute never has this value";
                all.extend(texts.map(|value| refuse(model.text, value.text, message)));
            }
        }
    }
    let bound = model.binds.iter().map(|(activity, _)| *activity);
    let used = model.constraints.iter().flat_map(|constraint| constraint.activities);
    for activity in bound.chain(used).filter(|activity| undeclared.remove(activity)) {
        let warning =
            refuse(model.text, activity, "is not declared, so outside a log it never occurs");
        let is_shown = all.len() < MOST_WARNINGS;
        all.push(if is_shown { warning.help(remedy(activity, signature)) } else { warning });
    }
    if all.len() > MOST_WARNINGS {
        let message = format!("further warnings not shown: {}", all.len() - MOST_WARNINGS);
        all.truncate(MOST_WARNINGS);
        all.push(Fault::new(Default::default(), message));
    }
    all
}

/// What to do about an undeclared activity. Some tools write `Response[pay A, ship B]`.
fn remedy(activity: &str, signature: &Signature) -> String {
    let is_alias = |(name, alias): &(&str, &str)| {
        alias.len() == 1 && signature.declared.contains(&name.trim_end())
    };
    match activity.rsplit_once(' ').filter(is_alias) {
        Some((name, _)) => {
            format!("write `{}`: the events are always `A.` and `T.`", excerpt(name.trim_end()))
        }
        None => format!("add the line `activity {}`", excerpt(activity)),
    }
}

/// The activities that `event` may have.
fn activities<'a>(constraint: &Constraint<'a>, event: Event) -> Vec<&'a str> {
    let directions = match constraint.template {
        Template::Relation { roles, .. } => roles.directions(),
        _ => &[Direction::Forward, Direction::Backward],
    };
    let role = usize::from(event == Event::Target);
    directions.iter().map(|direction| constraint.roles(*direction)[role]).collect()
}
