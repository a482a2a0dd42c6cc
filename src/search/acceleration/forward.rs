//! Forward reachability with leaps (Bardin, Finkel, Leroux and Schnoebelen, *Flat Acceleration in
//! Symbolic Model Checking*, ATVA 2005), with cycles taken from the branches of the search.
//!
//! Invariant: every state one step from an expanded node lies in a node. So once each node is
//! expanded or lies within a later one, and none meets `stop`, their union proves UNSAT by plain
//! induction on single steps. No leap has to be trusted for that.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

use super::accelerator::{Accelerator, Images, ROOT};
use super::entailment::entails;
use crate::arith::{Model, Projection, canonical};
use crate::budget::{Budget, Interrupt};
use crate::history::{Part, PoisedNode, Stage};
use crate::search::proof::{Invariant, Proof};
use crate::search::technique::Finding;
use crate::search::tuning::{ENTAILMENT_CANDIDATES, LEAP_DISTANCE, STEP_DISTANCE};
use crate::smt::Edge;
use crate::system::{Cube, System, Tense};

struct Node {
    /// One of its states.
    point: Model,
    distance: usize,
    /// Whether a later node holds all its states.
    covered: bool,
}

pub(super) struct Forward<'a> {
    system: &'a System,
    budget: &'a Budget,
    /// The cubes and parents of `nodes`, under the same numbers.
    tree: Accelerator<'a>,
    nodes: Vec<Node>,
    /// The nodes still to expand, nearest first.
    agenda: BinaryHeap<Reverse<(usize, usize)>>,
    /// By [`Part`], each loaded at its first use.
    stages: [Option<Stage<'a>>; 3],
    /// The node being expanded, and assumptions that block its successors found so far.
    blocked: Option<(usize, Vec<Edge>)>,
    /// Whether a node meets `stop` only through an over-approximated image. No proof is possible
    /// then.
    is_too_coarse: bool,
}

impl<'a> Forward<'a> {
    pub(super) fn new(system: &'a System, budget: &'a Budget) -> Forward<'a> {
        Forward {
            system,
            budget,
            tree: Accelerator::new(system, Images::Dense, budget),
            nodes: vec![Node { point: Model::default(), distance: 0, covered: false }],
            agenda: BinaryHeap::from([Reverse((0, ROOT))]),
            stages: [None, None, None],
            blocked: None,
            is_too_coarse: false,
        }
    }

    /// Goes on for about so many ticks. It can be resumed unless it gives a finding or fails.
    pub(super) fn search(&mut self, ticks: u64) -> Result<Option<Finding>, Interrupt> {
        let pause = self.budget.spent().saturating_add(ticks);
        while self.budget.spent() < pause {
            let Some((node, mut blocked)) = self.next_node()? else {
                return Ok(Some(self.closed()));
            };
            let first_new = self.nodes.len();
            if self.expand(node, &mut blocked)? {
                self.blocked = Some((node, blocked));
            }
            for new in first_new..self.nodes.len() {
                if let Some(trace) = self.trace(new)? {
                    return Ok(Some(trace));
                }
            }
        }
        Ok(None)
    }

    fn next_node(&mut self) -> Result<Option<(usize, Vec<Edge>)>, Interrupt> {
        if let Some(unfinished) = self.blocked.take().filter(|(node, _)| !self.nodes[*node].covered)
        {
            return Ok(Some(unfinished));
        }
        self.stages[Part::Step as usize].take_if(|stage| stage.is_cluttered(0));
        while let Some(Reverse((_, node))) = self.agenda.pop() {
            let (cube, point) = (self.tree.cube(node), &self.nodes[node].point);
            if node == ROOT || !self.tree.covers(cube, point, node + 1)? {
                return Ok(Some((node, Vec::new())));
            }
            self.nodes[node].covered = true;
        }
        Ok(None)
    }

    fn stage(&mut self, part: Part) -> &mut Stage<'a> {
        self.stages[part as usize].get_or_insert_with(|| Stage::new(self.system, part))
    }

    /// A way through `part` from a node that avoids `blocked`, and the solution that shows it.
    fn way(
        &mut self,
        node: usize,
        part: Part,
        blocked: &[Edge],
    ) -> Result<Option<(PoisedNode, Model)>, Interrupt> {
        let (cube, budget) = (self.tree.cube(node).clone(), self.budget);
        let stage = self.stage(part);
        let mut assumptions = stage.literals(&cube, Tense::Now);
        assumptions.extend(blocked);
        budget.spend(20 + 12 * cube.history.len())?;
        if !stage.solver.solve(&assumptions, budget)? {
            return Ok(None);
        }
        let poised = stage.witness_from(&cube, budget)?;
        Ok(Some((poised, stage.solver.take_model())))
    }

    /// Finds an unblocked successor, and blocks the old or new nodes that contain it. Returns
    /// whether there was one.
    fn expand(&mut self, parent: usize, blocked: &mut Vec<Edge>) -> Result<bool, Interrupt> {
        let (system, budget) = (self.system, self.budget);
        let (part, tense) =
            if parent == ROOT { (Part::Init, Tense::Now) } else { (Part::Step, Tense::Next) };
        let Some((poised, model)) = self.way(parent, part, blocked)? else { return Ok(false) };
        let point = system.layout.state(&model, tense);
        let label = poised.label(system, tense);
        let in_label = |literal: &_| label.binary_search(literal).is_ok();
        let mut holders =
            self.tree.index.holding(in_label, Some(&point), ENTAILMENT_CANDIDATES, budget)?;
        if holders.is_empty() {
            let history = &self.tree.cube(parent).history;
            let mut cube = poised.image(system, history, tense, Projection::new(&model, budget))?;
            cube.history = canonical(cube.history, budget)?;
            let child = self.tree.record(parent, &poised, Arc::new(cube))?;
            self.schedule(point, self.nodes[parent].distance + STEP_DISTANCE);
            self.accelerate(child, parent)?;
            holders.push(child);
        }
        for holder in holders {
            let cube = self.tree.cube(holder).clone();
            budget.spend(20 + 20 * cube.len())?;
            blocked.push(!self.stage(part).inside(&cube, tense));
        }
        Ok(true)
    }

    /// Puts the node that was recorded next on the agenda.
    fn schedule(&mut self, point: Model, distance: usize) {
        self.agenda.push(Reverse((distance, self.nodes.len())));
        self.nodes.push(Node { point, distance, covered: false });
    }

    fn accelerate(&mut self, child: usize, parent: usize) -> Result<(), Interrupt> {
        let budget = self.budget;
        for image in self.tree.leap(child)? {
            self.schedule(image.point, self.nodes[image.parent].distance + LEAP_DISTANCE);
            let (from, to) = (self.tree.cube(parent), &image.cube);
            if image.parent == parent && entails(&from.history, &to.history, budget)? {
                self.nodes[parent].covered = true;
            }
        }
        Ok(())
    }

    /// A trace that ends at the node.
    fn trace(&mut self, node: usize) -> Result<Option<Finding>, Interrupt> {
        let system = self.system;
        if self.tree.cube(node).set_bits().any(|bit| system.bit(bit).stop == Edge::FALSE) {
            return Ok(None);
        }
        self.stages[Part::Stop as usize].take_if(|stage| stage.is_cluttered(0));
        let Some((stop, _)) = self.way(node, Part::Stop, &[])? else { return Ok(None) };
        let trace = self.tree.trace(node, &stop)?;
        self.is_too_coarse |= trace.is_none();
        Ok(trace)
    }

    fn closed(&self) -> Finding {
        if self.is_too_coarse {
            return Finding::Nothing;
        }
        let expanded = (1..self.nodes.len()).filter(|node| !self.nodes[*node].covered);
        let cubes = expanded.map(|node| Cube::clone(self.tree.cube(node))).collect();
        Finding::Closed(Proof::Invariant(Invariant::union(cubes)))
    }
}
