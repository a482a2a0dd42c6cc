//! A condition as a formula, which stands at the activation or at a target.

use rustc_hash::FxHashSet;

use super::condition::{Atom, Attribute, Condition, Event, Object};
use super::signature::{FROZEN, Kind, Signature};
use super::template::Direction;
use crate::logic::print::name;

/// A condition with its atoms taken apart by the event that they read.
pub(super) enum Part<'a> {
    /// A formula about one event, for the instant of that event.
    Fact(Event, String),
    /// Two attributes, of which each may belong to either event.
    Relation(Attribute<'a>, &'static str, Attribute<'a>),
    Not(Box<Part<'a>>),
    All(Vec<Part<'a>>),
    Any(Vec<Part<'a>>),
}

/// How a formula reads the activating event.
pub(super) enum Access {
    Here,
    /// From a target in this direction, one instant away.
    Neighbour(Direction),
    /// Through these `let`s: each a name and what it freezes.
    Frozen(Vec<(String, String)>),
}

impl Access {
    /// What has the value that `text`, a formula or else a variable, has at the activation.
    pub(super) fn read(&mut self, text: &str, is_formula: bool, variable: Option<&str>) -> String {
        match (self, is_formula) {
            (Access::Here, _) => text.to_owned(),
            (Access::Neighbour(Direction::Forward), true) => format!("Y({text})"),
            (Access::Neighbour(Direction::Backward), true) => format!("X({text})"),
            (Access::Neighbour(Direction::Forward), false) => format!("prev({text})"),
            (Access::Neighbour(Direction::Backward), false) => format!("next({text})"),
            (Access::Frozen(lets), _) => {
                if let Some((frozen, _)) = lets.iter().find(|(_, value)| value == text) {
                    return frozen.clone();
                }
                let stem = variable.map_or_else(|| format!(" {}", lets.len() + 1), str::to_owned);
                let frozen = name(&format!("{FROZEN}{stem}")).into_owned();
                lets.push((frozen.clone(), text.to_owned()));
                frozen
            }
        }
    }
}

impl<'a> Signature<'a> {
    pub(super) fn conjuncts(&self, condition: Option<&Condition<'a>>) -> Vec<Part<'a>> {
        match condition.map(|condition| self.part(condition)) {
            Some(Part::All(parts)) => parts,
            part => part.into_iter().collect(),
        }
    }

    /// No `All` stands directly in an `All`, and no `Any` has one part alone.
    fn part(&self, condition: &Condition<'a>) -> Part<'a> {
        match condition {
            Condition::Constant(truth) => {
                Part::Fact(Event::Activation, if *truth { "True" } else { "False" }.into())
            }
            Condition::Atom(atom) => self.atom(atom),
            Condition::Not(condition) => Part::Not(Box::new(self.part(condition))),
            Condition::All(all) => {
                Part::All(all.iter().flat_map(|it| self.conjuncts(Some(it))).collect())
            }
            Condition::Any(all) => Part::any(all.iter().map(|it| self.part(it)).collect()),
        }
    }

    fn atom(&self, atom: &Atom<'a>) -> Part<'a> {
        let Atom { subject, operator, .. } = *atom;
        let presence = |it: Attribute| Part::Fact(it.event, self.presence(it.name));
        let mut parts: Vec<_> = atom.attributes().map(presence).collect();
        let comparisons = atom
            .values()
            .iter()
            .map(|value| Part::Fact(subject.event, self.compare(subject.name, operator, value)));
        match atom.object {
            Object::Attribute(object) => parts.push(Part::Relation(subject, operator, object)),
            Object::Values(_) if operator == "=" => parts.push(Part::any(comparisons.collect())),
            Object::Values(_) => parts.extend(comparisons),
        }
        Part::All(parts)
    }

    /// Fit to stand in a conjunction.
    pub(super) fn text(&self, part: &Part, access: &mut Access) -> String {
        match part {
            _ if !part.reads_target() && !matches!(access, Access::Here) => {
                let fact = self.text(part, &mut Access::Here);
                access.read(&format!("({fact})"), true, None)
            }
            Part::Fact(_, fact) => fact.clone(),
            Part::Relation(subject, operator, object) => {
                let is_truth = self.kind(subject.name) == Kind::Truth;
                let [left, right] = [subject, object].map(|attribute| {
                    let variable = self.variable(attribute.name);
                    match attribute.event {
                        Event::Target => name(&variable).into_owned(),
                        Event::Activation => {
                            access.read(&name(&variable), is_truth, Some(&variable))
                        }
                    }
                });
                match (is_truth, *operator) {
                    (true, "=") => format!("({left} <-> {right})"),
                    (true, _) => format!("({left} xor {right})"),
                    (false, _) => format!("{left} {operator} {right}"),
                }
            }
            Part::Not(part) => format!("!({})", self.text(part, access)),
            Part::All(parts) => conjunction(parts.iter().map(|part| self.text(part, access))),
            Part::Any(parts) => {
                let parts: Vec<_> = parts.iter().map(|part| self.text(part, access)).collect();
                format!("({})", parts.join(" | "))
            }
        }
    }
}

impl<'a> Part<'a> {
    fn any(parts: Vec<Part<'a>>) -> Part<'a> {
        <[Part; 1]>::try_from(parts).map_or_else(Part::Any, |[part]| part)
    }

    pub(super) fn reads_target(&self) -> bool {
        match self {
            Part::Fact(event, _) => *event == Event::Target,
            Part::Relation(a, _, b) => a.event == Event::Target || b.event == Event::Target,
            Part::Not(part) => part.reads_target(),
            Part::All(parts) | Part::Any(parts) => parts.iter().any(Part::reads_target),
        }
    }
}

/// Each conjunct once.
pub(super) fn conjunction(conjuncts: impl IntoIterator<Item = String>) -> String {
    let mut seen = FxHashSet::default();
    conjuncts.into_iter().filter(|it| seen.insert(it.clone())).collect::<Vec<_>>().join(" & ")
}
