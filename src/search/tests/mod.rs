//! Each technique alone against known verdicts, against exhaustive search, and against the others.

mod examples;
mod formulas;
mod random;

use std::sync::Arc;

use super::{Decision, Invariant, Settings, Technique, Work, decide};
use crate::budget::{Budget, Limits};
use crate::history::{Part, Stage};
use crate::logic::spec::{Sort, Spec};
use crate::smt::Edge;
use crate::system::{System, Tense};

fn parse(text: &str, sort: Sort) -> Arc<Spec> {
    Arc::new(Spec::parse_for_test(text, Some(sort)))
}

/// Just these techniques, for at most so many millions of ticks.
fn using(techniques: &[Technique], millions: u64) -> Settings {
    Settings {
        techniques: techniques.into(),
        patience: millions * 1_000_000,
        ..Settings::default()
    }
}

/// The decision, with its invariant checked, and the nodes that the tableau made.
fn run(spec: &Arc<Spec>, settings: &Settings) -> (Decision, u64) {
    let roots = spec.roots();
    let mut work = Work::default();
    let decision = decide(spec, &roots, settings, &Limits::default(), &mut work).unwrap();
    if let Decision::Unsat(system, Some(invariant)) = &decision {
        assert_inductive(system, invariant);
    }
    (decision, work.counts.nodes.get())
}

/// Whether it is satisfiable, if that is found out.
fn verdict(spec: &Arc<Spec>, settings: &Settings) -> Option<bool> {
    match run(spec, settings).0 {
        Decision::Sat(_) => Some(true),
        Decision::Unsat(..) => Some(false),
        Decision::Unknown(_) => None,
    }
}

fn assert_inductive(system: &System, Invariant { within, outside, facts }: &Invariant) {
    // Old values are quantified. The tests that run Z3 check those invariants.
    if facts.iter().any(|facts| !facts.is_empty()) {
        return;
    }
    for part in [Part::Init, Part::Step, Part::Stop] {
        let mut stage = Stage::new(system, part);
        let [now, next] = [Tense::Now, Tense::Next].map(|tense| {
            let allowed: Vec<_> = within.iter().flatten().map(|c| stage.inside(c, tense)).collect();
            let mut parts: Vec<_> = outside.iter().map(|c| !stage.inside(c, tense)).collect();
            parts.push(if within.is_some() {
                stage.solver.circuit.or(allowed)
            } else {
                Edge::TRUE
            });
            stage.solver.circuit.and(parts)
        });
        let breach: &[Edge] = match part {
            Part::Init => &[!now],
            Part::Step => &[now, !next],
            Part::Stop => &[now],
        };
        assert_eq!(stage.solver.solve(breach, &Budget::unlimited()), Ok(false), "{part:?}");
    }
}
