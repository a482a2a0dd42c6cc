//! The certificate of a depth that no run reaches.
//!
//! It needs the system at many instants. So `init`, `step` and `stop` are functions of the state,
//! and each binds the definitions of the subformulas that it reads with `let`.

use std::collections::BTreeMap;

use super::state::Slot;
use super::{Question, joined};
use crate::logic::spec::{Sort, Spec};

/// Stands for a state in the name of a slot. No user's name can hold it.
const STATE: &str = "@";

pub(super) struct Functions {
    /// Each slot's name, with [`STATE`] for its state, and its sort.
    slots: Vec<(String, Sort)>,
    /// Otherwise each symbol takes the instant as a first argument.
    rigid: bool,
    /// By function: the start of each `let`.
    bindings: BTreeMap<&'static str, Vec<String>>,
}

impl Functions {
    pub(super) fn new(spec: &Spec, slots: &[Slot], rigid: bool) -> Functions {
        let slots = slots.iter().map(|slot| (slot.name(spec, STATE), slot.sort(spec))).collect();
        Functions { slots, rigid, bindings: BTreeMap::new() }
    }

    fn state<'a>(&'a self, state: &'a str) -> impl Iterator<Item = (String, Sort)> + 'a {
        self.slots.iter().map(move |(name, sort)| (name.replace(STATE, state), *sort))
    }

    /// A line of the preamble, as these functions need it.
    pub(super) fn declaration(&self, line: String) -> String {
        let is_flexible = !self.rigid && line.starts_with("(declare-fun symbol.");
        if is_flexible { line.replacen(" (", " (Int ", 1) } else { line }
    }

    /// Makes a definition known in `function`. It may use those that were bound before it.
    pub(super) fn bind(&mut self, function: &'static str, name: &str, body: &str) {
        self.bindings.entry(function).or_default().push(format!("\n  (let (({name} {body}))"));
    }

    /// `function` of an instant and its state. `step` takes the next state too.
    pub(super) fn define(&self, function: &str, body: &str) -> String {
        let next = self.state("next").filter(|_| function == "step");
        let parameters: String =
            self.state("now").chain(next).map(|(name, sort)| format!(" ({name} {sort})")).collect();
        let bindings = self.bindings.get(function).map_or(&[][..], Vec::as_slice);
        let mut body = [bindings.concat(), body.to_owned(), ")".repeat(bindings.len())].concat();
        if !self.rigid {
            let mut calls = body.split("(symbol.");
            let first = calls.next().unwrap_or_default().to_owned();
            let timed = calls.map(|call| format!("(symbol.{}", call.replacen(' ', " instant ", 1)));
            body = std::iter::once(first).chain(timed).collect();
        }
        format!("(define-fun {function} ((instant Int){parameters}) Bool{body})")
    }

    /// For each instant up to `steps`: its state, `step` into it, and `stop` there.
    pub(super) fn unroll(&self, steps: usize) -> impl Iterator<Item = String> + '_ {
        let arguments = |instant: usize| -> String {
            self.state(&format!("t{instant}")).map(|(name, _)| format!(" {name}")).collect()
        };
        (0..=steps).map(move |instant| {
            let declare = |(name, sort)| format!("(declare-fun {name} () {sort})");
            let declared: Vec<_> = self.state(&format!("t{instant}")).map(declare).collect();
            let now = arguments(instant);
            let arrival = match instant.checked_sub(1) {
                None => format!("init.0 () Bool (init 0{now})"),
                Some(last) => format!("step.{last} () Bool (step {last}{}{now})", arguments(last)),
            };
            let stop = format!("stop.{instant} () Bool (stop {instant}{now})");
            format!("{}\n(define-fun {arrival})\n(define-fun {stop})", declared.join(" "))
        })
    }
}

pub(super) fn questions(steps: usize) -> [Question; 3] {
    // `step.0`, and then `stop.1` or `step.1`, and so on.
    let opening =
        (1..steps).map(|instant| format!("(and step.{} (or stop.{instant} ", instant - 1));
    let later = format!("{}false{}", opening.collect::<String>(), "))".repeat(steps.max(1) - 1));
    let all_steps: Vec<_> = (0..steps).map(|instant| format!("step.{instant}")).collect();
    let from_init = |rest: String| vec!["init.0".to_owned(), rest];
    [
        ("1. Can a trace end at the first instant?", from_init("stop.0".into())),
        ("2. Can it end at a later one, before that depth?", from_init(later)),
        ("3. Can a run reach that depth?", from_init(joined("and", "true", &all_steps))),
    ]
}
