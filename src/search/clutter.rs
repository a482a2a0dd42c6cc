//! When a solver that is asked many questions is better loaded afresh.

use super::tuning::CLUTTER;
use crate::history::Stage;

impl Stage<'_> {
    /// Whether queries have left so many nodes behind that a new stage would be quicker.
    /// `wanted` is the number of nodes that the caller would have to add again; they do not count.
    pub(super) fn is_cluttered(&self, wanted: usize) -> bool {
        self.solver.circuit.len() > 2 * self.system.circuit.len() + wanted + CLUTTER
    }
}
