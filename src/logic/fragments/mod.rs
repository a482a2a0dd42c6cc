//! Which decidable fragments a specification is in, and what keeps it out of the others.
//!
//! Membership is claimed only where it is certain. The fragments are those of the negation
//! normal form, which is never built: each subformula is given its polarities instead. What is
//! classified is the lowered specification, which is what the search decides.
//! `docs/fragments.md` has the arguments.

mod lookback;
mod occurrence;
mod potential;
mod shape;
#[cfg(test)]
mod tests;

use std::fmt;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::lower::{Lowered, Side, Style};
use super::spec::{Formula, FormulaId, Spec};
use crate::budget::{Budget, Limits};
use crate::stack::on_deep_stack;
use crate::syntax::Span;
use occurrence::{Occurrence, occurrences};
use shape::{Shape, Shapes};

/// A class of formulas on which the search stops.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Fragment {
    /// No cross-state comparisons: no `next`, `wnext`, `prev` or `wprev`.
    Ncs,
    /// No temporal operators but `F`, those of one step, and bounded windows.
    Fx,
    /// Bounded lookback: chains of constraints across instants have a bounded length.
    Bl,
    /// Every atom compares a `Real` variable with another or with a constant.
    Mc,
    /// Every iteration condition does so.
    QuasiMc,
    /// Every atom is an integer periodicity constraint.
    Ipc,
    /// Every iteration condition is one.
    QuasiIpc,
    /// Every atom compares an `Int` variable with another or with a constant.
    McInt,
}

/// The paper's name: `NCS`, `quasi-MC` and so on.
impl fmt::Display for Fragment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Fragment::Ncs => "NCS",
            Fragment::Fx => "FX",
            Fragment::Bl => "BL",
            Fragment::Mc => "MC",
            Fragment::QuasiMc => "quasi-MC",
            Fragment::Ipc => "IPC",
            Fragment::QuasiIpc => "quasi-IPC",
            Fragment::McInt => "MC-Int",
        })
    }
}

/// A piece of the text, and what is wrong with it, as the predicate of a sentence about it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Culprit {
    pub(crate) span: Span,
    pub(crate) fault: &'static str,
}

#[derive(Debug)]
pub(crate) struct Membership {
    /// Every fragment, with the first thing that keeps the specification out of it.
    pub(crate) fragments: [(Fragment, Option<Culprit>); 8],
    /// A `k` for which lookback is `k`-bounded, if one is known and fits.
    pub(crate) lookback: Option<u64>,
    /// What takes the specification out of the theories that the search decides.
    pub(crate) obstacle: Option<Culprit>,
}

impl Membership {
    pub(crate) fn guarantees_termination(&self) -> bool {
        self.obstacle.is_none() && self.fragments.iter().any(|(_, culprit)| culprit.is_none())
    }
}

/// An atom with terms that some requirement contains.
struct Atom<'a> {
    id: FormulaId,
    occurrence: &'a Occurrence,
    shape: Shape,
}

/// The ticks that lowering may take for each node, and for a specification of any size.
const LOWERING: (u64, u64) = (20_000, 100_000_000);

pub(crate) fn classify(spec: &Arc<Spec>) -> Membership {
    let ticks = LOWERING.0 * (spec.terms.len() + spec.formulas.len()) as u64 + LOWERING.1;
    let style = Style { side: Side::Stronger, rigid: true, long: None, crowded: None };
    let found = on_deep_stack(|| {
        let budget = Budget::new(Limits::default());
        let lowered = budget.within(ticks, || Lowered::new(spec, &spec.roots(), style, &budget));
        lowered.ok().flatten().map(|lowered| membership(&lowered))
    });
    found.ok().flatten().unwrap_or_else(|| {
        let span = spec.roots().first().map(|root| spec.formula_span(*root)).unwrap_or_default();
        let culprit = Some(Culprit { span, fault: "begins a specification with too many cases" });
        Membership { fragments: ALL.map(|each| (each, culprit)), lookback: None, obstacle: None }
    })
}

const ALL: [Fragment; 8] = {
    use Fragment::*;
    [Ncs, Fx, Bl, Mc, QuasiMc, Ipc, QuasiIpc, McInt]
};

fn membership(lowered: &Lowered) -> Membership {
    let spec = &*lowered.spec;
    let (occurrences, shapes) = (occurrences(spec, &lowered.roots), Shapes::new(spec));
    let used = || {
        let all = occurrences.iter().enumerate().map(|(index, how)| (FormulaId::new(index), how));
        all.filter(|(_, how)| how.positive || how.negative)
    };
    let atoms: Vec<Atom> = used()
        .filter(|(id, _)| spec[*id].terms().next().is_some())
        .map(|(id, occurrence)| Atom { id, occurrence, shape: shapes.of(id) })
        .filter(|atom| !atom.shape.enumerated)
        .collect();
    let blame = |id, fault| Culprit { span: spec.formula_span(id), fault };
    let first_atom = |fault: &dyn Fn(&Atom) -> Option<&'static str>| {
        first(atoms.iter().filter_map(|atom| Some(blame(atom.id, fault(atom)?))))
    };
    let reads_across = "reads another instant";
    // A helper that only copies a value adds nothing to a history.
    let copies: FxHashSet<_> = lowered.copies.iter().collect();
    let operators = used().filter(|(id, _)| !copies.contains(id));
    let loops = first(operators.filter_map(|(id, how)| Some(blame(id, fx_fault(&spec[id], how)?))));
    let lookback = lookback::bound(spec, &occurrences, &shapes);
    let chain = "is repeated and can link instants into a chain of any length";
    let unbounded_let =
        lowered.inexact.map(|id| blame(id, "can keep any number of values at once"));
    let fragments = ALL.map(|fragment| {
        let culprit = match fragment {
            Fragment::Ncs => first_atom(&|atom| atom.shape.shifted.then_some(reads_across)),
            Fragment::Fx => loops,
            Fragment::Bl => unbounded_let.or(lookback.err().map(|id| blame(id, chain))),
            _ => first_atom(&|atom| arithmetic_fault(atom, fragment)),
        };
        (fragment, culprit)
    });
    let obstacles = atoms.iter().filter_map(|atom| {
        if let Some(term) = atom.shape.nonlinear {
            return Some(Culprit { span: spec.term_span(term), fault: "is not linear" });
        }
        let quantifier = atom.occurrence.universal.or(atom.shape.inner_quantifier);
        let quantifier = quantifier.filter(|_| atom.shape.symbolic)?;
        Some(blame(quantifier, "quantifies universally over an uninterpreted symbol"))
    });
    let lookback = lookback.ok().filter(|&k| k < u64::MAX && unbounded_let.is_none());
    Membership { fragments, lookback, obstacle: first(obstacles.chain(unbounded_let)) }
}

/// The one that starts first in the text, and of those the shortest.
fn first(culprits: impl Iterator<Item = Culprit>) -> Option<Culprit> {
    culprits.min_by_key(|culprit| (culprit.span.start, culprit.span.end))
}

fn fx_fault(formula: &Formula, how: &Occurrence) -> Option<&'static str> {
    use super::spec::Unary::{Always, Eventually, Historically, Once};
    match formula {
        Formula::Unary(Always, _) if how.positive => Some("is a G"),
        Formula::Unary(Eventually, _) if how.negative => Some("is a G, since it is negated"),
        Formula::Unary(Once | Historically, _) => Some("looks back without a bound"),
        Formula::Binary(..) => Some("has a binary temporal operator"),
        _ => None,
    }
}

/// Why an atom may not stand in one of the fragments that restrict arithmetic.
fn arithmetic_fault(atom: &Atom, fragment: Fragment) -> Option<&'static str> {
    let Shape { has_int, has_real, symbolic, quantified, monotonic, periodic, .. } = atom.shape;
    let over_reals = matches!(fragment, Fragment::Mc | Fragment::QuasiMc);
    let repeated = atom.occurrence.iterated;
    match fragment {
        _ if symbolic => Some("has an uninterpreted symbol"),
        _ if over_reals && has_int => Some("is over Int"),
        _ if !over_reals && has_real => Some("is over Real"),
        Fragment::Mc | Fragment::McInt if !monotonic => Some("is not a monotonicity constraint"),
        Fragment::McInt if quantified => Some("has a quantified variable"),
        Fragment::Ipc if !periodic => Some("is not a periodicity constraint"),
        Fragment::QuasiMc if repeated && !monotonic => {
            Some("is an iteration condition and not a monotonicity constraint")
        }
        Fragment::QuasiIpc if repeated && !periodic => {
            Some("is an iteration condition and not a periodicity constraint")
        }
        _ => None,
    }
}
