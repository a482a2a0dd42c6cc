//! Each technique alone against known verdicts, against exhaustive search, and against the others.

mod examples;
mod formulas;
mod planted;
mod proofs;
mod random;

use std::sync::Arc;

use super::{Decision, Proof, Settings, Technique, Work, decide};
use crate::budget::{Budget, Limits, LpAccount, Route};
use crate::logic::spec::{FormulaId, Sort, Spec};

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

/// The decision, and the nodes that the tableau made. No technique may fail its check.
fn run(spec: &Arc<Spec>, settings: &Settings) -> (Decision, u64) {
    run_by(Route::BySize, spec, &spec.roots(), settings)
}

fn run_by(
    route: Route,
    spec: &Arc<Spec>,
    roots: &[FormulaId],
    settings: &Settings,
) -> (Decision, u64) {
    let lp = Arc::new(LpAccount { route, ..LpAccount::default() });
    let limits = Limits { lp, ..Limits::default() };
    let mut work = Work::default();
    let decision = decide(spec, roots, settings, &limits, &mut work);
    assert_eq!(limits.monitor.take_faults(), [""; 0], "{}", texts(spec, roots));
    (decision.unwrap(), work.counts.nodes.get())
}

fn texts(spec: &Spec, roots: &[FormulaId]) -> String {
    roots
        .iter()
        .map(|root| format!("({});", spec.sources.slice(spec.formula_span(*root))))
        .collect()
}

/// Whether it is satisfiable, if that is found out.
fn verdict(spec: &Arc<Spec>, settings: &Settings) -> Option<bool> {
    match run(spec, settings).0 {
        Decision::Sat(_) | Decision::Rounds(_) => Some(true),
        Decision::Unsat(..) => Some(false),
        Decision::Unknown(_) => None,
    }
}
