//! Features of a system that say which techniques suit it.

use super::tuning::SHORT_PERIOD;
use crate::arith::{Constraint, Int, Linear, Var};
use crate::logic::lower::Helper;
use crate::system::{System, Tense};

/// Whether some window is stated by a counter.
pub(super) fn has_counters(system: &System) -> bool {
    system.lowered.helpers.iter().any(|(helper, _)| *helper == Helper::Counter)
}

/// Whether the congruences between two instants have a long period together.
pub(super) fn steps_through_many_residues(system: &System) -> bool {
    let reads =
        |atom: &Constraint, tense| atom.vars().any(|v| system.layout.tense(v) == Some(tense));
    let steps = system.circuit.atoms().filter(|a| reads(a, Tense::Now) && reads(a, Tense::Next));
    let mut period = Int::ONE;
    steps.filter_map(Constraint::modulus).any(|modulus| {
        period = period.lcm(modulus);
        period > SHORT_PERIOD.into()
    })
}

/// Whether some step does more than copy and compare values, so that histories need not repeat.
pub(super) fn computes_values(system: &System) -> bool {
    let layout = system.layout;
    let time = |var: Var| (layout.tense(var), layout.source(var).map(|(_, previous)| previous));
    system.circuit.atoms().filter(|atom| atom.modulus().is_none()).any(|atom| {
        let Linear { terms, constant } = atom.expr();
        // Over the integers, `<` is written as `<=` with a gap of one.
        let is_order = constant.is_zero()
            || constant.is_unit() && atom.is_inequality() && atom.expr().is_integer();
        let is_plain = matches!(&terms[..], [(_, a), (_, b)] if *a == -b) && is_order;
        !is_plain && terms.iter().any(|term| time(term.0) != time(terms[0].0))
    })
}
