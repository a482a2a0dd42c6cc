//! Accelerated successors, for steps through the residues of a large modulus.
//!
//! STEP alone would make one node for each residue. So when a branch repeats itself, the states of
//! all further rounds are kept as one more node: a coset. It holds only reachable states, and takes
//! the rules like any other node. So the tableau's invariant stands, and so does its termination:
//! with finite memory every reachable state is within a bounded number of steps, and once those are
//! all in kept nodes, PRUNE rejects every child.

use std::ops::Range;

use super::node::{Node, NodeId};
use super::rules::Tableau;
use crate::budget::{Budget, Interrupt};
use crate::history::PoisedNode;
use crate::search::acceleration::{Accelerator, Images};
use crate::search::features::steps_through_many_residues;
use crate::search::technique::{Finding, Task};

/// The accelerator has a copy of each node, under the same number.
pub(super) struct Leaps<'a>(Option<Accelerator<'a>>);

impl<'a> Leaps<'a> {
    pub(super) fn new(task: &'a Task, budget: &'a Budget) -> Leaps<'a> {
        let Task { system, settings, .. } = task;
        let is_linear = system.definitions.is_empty() && system.culprit.is_none();
        // A bound counts single steps.
        let is_allowed = is_linear && settings.prune && settings.bound.is_none();
        let is_wanted = is_allowed && steps_through_many_residues(system);
        Leaps(is_wanted.then(|| Accelerator::new(system, Images::Exact, budget)))
    }

    /// If the newest node, `child`, closes a cycle, keeps the cycle's accelerated images as nodes.
    /// Returns the positions of `child` and of those nodes.
    pub(super) fn follow(
        &mut self,
        tableau: &mut Tableau,
        child: NodeId,
    ) -> Result<Range<usize>, Interrupt> {
        if let Some(accelerator) = &mut self.0 {
            let Node { parent, poised, cube, depth, .. } = &tableau.nodes[child.index()];
            let depth = *depth;
            accelerator.record(parent.index(), poised, cube.clone())?;
            for image in accelerator.leap(child.index())? {
                let parent = NodeId::new(image.parent);
                tableau.adopt(Node { cube: image.cube, parent, depth, ..Node::root() });
            }
        }
        Ok(child.index()..tableau.nodes.len())
    }

    /// The trace of a branch that EMPTY has accepted, if there is a leap on it.
    pub(super) fn trace(
        &mut self,
        id: NodeId,
        last: &PoisedNode,
    ) -> Result<Option<Finding>, Interrupt> {
        match &mut self.0 {
            Some(accelerator) if accelerator.has_leapt(id.index()) => {
                Ok(Some(accelerator.trace(id.index(), last)?.unwrap_or(Finding::Nothing)))
            }
            _ => Ok(None),
        }
    }
}
