//! Features of a system that say which techniques suit it.

use super::tuning::{NARROW_WINDOW, SHORT_PERIOD};
use crate::arith::{Constraint, Int, Linear, Var};
use crate::logic::lower::Helper;
use crate::logic::spec::{Binary, Formula, FormulaId, Spec, Unary};
use crate::system::{System, Tense};

/// Whether some window is stated by a counter.
pub(super) fn has_counters(system: &System) -> bool {
    system.lowered.helpers.iter().any(|(helper, _)| *helper == Helper::Counter)
}

/// The latest instant at which `roots` name a goal, by `X` or a narrow window that stands outside
/// every unbounded operator.
pub(super) fn horizon(spec: &Spec, roots: &[FormulaId]) -> u32 {
    let mut horizons: Vec<u32> = Vec::with_capacity(spec.formulas.len());
    for (formula, _) in spec.formulas.iter() {
        let of = |id: &FormulaId| horizons[id.index()];
        horizons.push(match formula {
            Formula::Unary(Unary::Tomorrow, a) => of(a).saturating_add(1),
            Formula::Window(Binary::Until, window, _, goal)
                if window.to.saturating_sub(window.from) <= NARROW_WINDOW =>
            {
                of(goal).saturating_add(window.to)
            }
            Formula::And(parts) | Formula::Or(parts) => parts.iter().map(of).max().unwrap_or(0),
            _ => 0,
        });
    }
    roots.iter().map(|root| horizons[root.index()]).max().unwrap_or(0)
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::logic::spec::Sort;

    #[test]
    fn the_horizon_counts_from_the_first_instant_only() {
        for (formula, expected) in [
            ("a", 0),
            ("X a & (b | X X X b)", 3),
            ("F[2,7] X x > 0", 8),
            ("F[0,500] a", 0),
            ("G[0,5] a", 0),
            ("G(a -> X X b) & X F X c", 1),
        ] {
            let spec = Spec::parse_for_test(formula, Some(Sort::Int));
            assert_eq!(horizon(&spec, &spec.roots()), expected, "{formula}");
        }
    }
}
