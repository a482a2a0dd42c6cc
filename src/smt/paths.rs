//! Theory propagation along paths of difference constraints (Cotton and Maler, SAT 2006).
//!
//! The simplex refutes the parts of a disjunction one conflict at a time, which is slow when
//! thousands of them compare two variables. One search of the constraint graph, the [`OrderGraph`],
//! refutes them together. It runs only after conflicts, and ever more rarely while it does not pay.
//!
//! Invariant: the reason for each literal assigned here is a path of asserted bounds.

use super::{Edge, Node, Solver};
use crate::arith::tuning::{CONFLICT_TICKS, GRAPH_PATIENCE, WIDE_GOAL};
use crate::arith::{OrderGraph, is_difference};
use crate::budget::{Budget, Interrupt};

/// When to search the order graph next.
pub(super) struct Schedule {
    /// Since the last search.
    pub(super) conflicts: usize,
    patience: usize,
}

impl Default for Schedule {
    fn default() -> Schedule {
        Schedule { conflicts: 0, patience: GRAPH_PATIENCE }
    }
}

impl Solver {
    /// Makes false those parts of wide goals that a path refutes. Whether there were any.
    pub(super) fn propagate_paths(&mut self, budget: &Budget) -> Result<bool, Interrupt> {
        if self.schedule.conflicts < self.schedule.patience || self.theory.simplex.mark() == 0 {
            return Ok(false);
        }
        let start = budget.spent();
        let parts = self.open_differences(budget)?;
        let refuted =
            if parts.len() < WIDE_GOAL { 0 } else { self.refute_by_paths(&parts, budget)? };
        let pays = refuted as u64 * CONFLICT_TICKS > budget.spent() - start;
        let patience = if pays { GRAPH_PATIENCE } else { self.schedule.patience.saturating_mul(2) };
        self.schedule = Schedule { conflicts: 0, patience };
        Ok(refuted > 0)
    }

    /// The unassigned difference constraints among the parts of the wide goals that are unmet. A
    /// goal that does not apply yet counts too: refuting it whole falsifies its guard.
    fn open_differences(&self, budget: &Budget) -> Result<Vec<Edge>, Interrupt> {
        let Solver { sat, encoding, circuit, .. } = self;
        let is_candidate = |part: &&Edge| {
            sat.is_open(**part)
                && matches!(&circuit[part.node()], Node::Atom(atom) if is_difference(atom))
        };
        budget.spend(4 * encoding.wide.len())?;
        let mut found = Vec::new();
        for (_, goal) in encoding.wide.iter().filter(|(guard, _)| !sat.is_false(*guard)) {
            let parts = &encoding.parts[goal.index()];
            if !parts.iter().any(|part| sat.is_true(*part)) {
                budget.spend(2 * parts.len())?;
                found.extend(parts.iter().filter(is_candidate));
            }
        }
        found.sort_unstable();
        found.dedup();
        Ok(found)
    }

    /// Returns how many of `atoms`, which are open, it made false.
    fn refute_by_paths(&mut self, atoms: &[Edge], budget: &Budget) -> Result<usize, Interrupt> {
        let mut causes: Vec<_> = self.theory.asserted().collect();
        causes.sort_unstable();
        causes.dedup();
        let stated = |edge: Edge| Some((edge, self.circuit.constraint(edge)?));
        let (causes, rows): (Vec<_>, Vec<_>) = causes.into_iter().filter_map(stated).unzip();
        let (negations, goals): (Vec<_>, Vec<_>) =
            atoms.iter().filter_map(|atom| stated(!*atom)).unzip();
        let Some(mut graph) = OrderGraph::new(&Vec::from_iter(&rows), budget)? else {
            return Ok(0);
        };
        let before = self.sat.trail.len();
        graph.entail(&Vec::from_iter(&goals), budget, |goal, path| {
            if self.sat.is_open(negations[goal]) {
                self.sat.assign_because(negations[goal], path.map(|row| causes[row]));
            }
        })?;
        Ok(self.sat.trail.len() - before)
    }
}
