//! Theory propagation along paths of difference constraints (Cotton and Maler, SAT 2006).
//!
//! The simplex refutes the parts of a disjunction one conflict at a time, which is slow when
//! thousands of them compare two variables. One search of the order graph refutes them together.
//! It runs only after conflicts, and ever more rarely while it does not pay.
//!
//! Invariant: the reason for each literal assigned here is a path of asserted bounds.

use super::{Edge, Node, Solver};
use crate::arith::tuning::{GRAPH_PATIENCE, WIDE_GOAL};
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
    /// Makes false those parts of the next unmet goal that a path refutes. Whether there were any.
    pub(super) fn propagate_paths(&mut self, budget: &Budget) -> Result<bool, Interrupt> {
        if self.schedule.conflicts < self.schedule.patience || self.theory.simplex.mark() == 0 {
            return Ok(false);
        }
        let Some(goal) = self.unmet_goal() else { return Ok(false) };
        let parts = &self.encoding.parts[goal.index()];
        if parts.len() < WIDE_GOAL {
            return Ok(false);
        }
        let is_candidate = |part: &Edge| {
            self.sat.is_open(*part)
                && matches!(&self.circuit[part.node()], Node::Atom(atom) if is_difference(atom))
        };
        let parts: Vec<_> = parts.iter().copied().filter(is_candidate).collect();
        if parts.len() < WIDE_GOAL {
            return Ok(false);
        }
        let refuted = self.refute_by_paths(&parts, budget)?;
        let pays = refuted >= WIDE_GOAL / 2;
        let patience = if pays { GRAPH_PATIENCE } else { self.schedule.patience.saturating_mul(2) };
        self.schedule = Schedule { conflicts: 0, patience };
        Ok(refuted > 0)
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
