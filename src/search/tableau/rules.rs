//! The paper's four rules: CONTRADICTION, EMPTY and STEP (Section 2), and PRUNE (Section 3).
//!
//! The expansion rules (Table 1) are the gates of the system's circuit. So a model of the circuit
//! gives a poised node, and the nodes between one STEP and the next are never built.

use std::sync::Arc;

use super::blocking::Solvers;
use super::node::{Node, NodeId, onward};
use crate::arith::{Model, Polyhedron, Projection, canonical};
use crate::budget::{Budget, Interrupt};
use crate::history::{HistorySet, Part, PoisedNode, remember};
use crate::search::technique::Task;
use crate::search::tuning::ENTAILMENT_CANDIDATES;
use crate::smt::{Application, Edge};
use crate::system::{Cube, System};

pub(super) struct Tableau<'a> {
    task: &'a Task,
    system: &'a System,
    budget: &'a Budget,
    /// Whether histories keep facts about rigid symbols.
    remembers: bool,
    /// Which applications become facts, if so.
    pub(super) is_memorable: fn(&Application) -> bool,
    /// The root, and the nodes that PRUNE has not rejected: the *kept* nodes.
    pub(super) nodes: Vec<Node>,
    kept: HistorySet<NodeId>,
    solvers: Solvers<'a>,
}

impl<'a> Tableau<'a> {
    pub(super) fn new(task: &'a Task, budget: &'a Budget) -> Tableau<'a> {
        Tableau {
            task,
            system: &task.system,
            budget,
            remembers: task.system.has_rigid_symbols(),
            is_memorable: |_| true,
            nodes: vec![Node::root()],
            kept: HistorySet::new(),
            solvers: Solvers::new(task, budget),
        }
    }

    /// CONTRADICTION rejects a branch whose constraints Ω have no model. The history stands for
    /// all of Ω but its last instant (Lemma 1), so one query applies the rule to every poised node
    /// below `id`. Returns one that is not rejected, and not blocked, with its model.
    fn uncontradicted(
        &mut self,
        id: NodeId,
        part: Part,
    ) -> Result<Option<(PoisedNode, Model)>, Interrupt> {
        let node = &self.nodes[id.index()];
        let Some((mut poised, model)) = self.solvers.solve(id, node, part)? else {
            return Ok(None);
        };
        // Where the calls will not become facts, rows must keep them functionally consistent.
        if part == Part::Stop || !self.remembers {
            poised.arrange(&node.facts, &model);
        }
        Ok(Some((poised, model)))
    }

    /// EMPTY accepts a branch that asks for no further instant, and whose Ω has a model with ℓ
    /// false. That is `stop`. Returns the poised node that ends the branch.
    pub(super) fn empty(&mut self, id: NodeId) -> Result<Option<PoisedNode>, Interrupt> {
        let needs_tomorrow = |bit| self.system.bit(bit).stop == Edge::FALSE;
        if self.nodes[id.index()].cube.set_bits().any(needs_tomorrow) {
            return Ok(None);
        }
        self.solvers.tidy(Part::Stop);
        Ok(self.uncontradicted(id, Part::Stop)?.map(|(poised, _)| poised))
    }

    /// STEP moves from a poised node to the next instant. Returns one more child of `id` that
    /// PRUNE does not reject, or else finishes the node.
    pub(super) fn step(&mut self, id: NodeId) -> Result<Option<NodeId>, Interrupt> {
        if self.nodes[id.index()].finished {
            return Ok(None);
        }
        self.solvers.tidy(Part::Step);
        while let Some((poised, mut model)) = self.uncontradicted(id, onward(id).0)? {
            let child = self.child(id, poised, &mut model)?;
            if !(self.task.settings.prune && self.prune(&child, &model)?) {
                return self.keep(child, &model).map(Some);
            }
        }
        self.finish(id);
        Ok(None)
    }

    /// The label of the child is what the poised node asks of the next instant. Its history is the
    /// parent's and the poised node's constraints, with the old state eliminated (Definition 1).
    fn child(
        &self,
        parent: NodeId,
        mut poised: PoisedNode,
        model: &mut Model,
    ) -> Result<Node, Interrupt> {
        self.task.counts.nodes.add(1);
        let node = &self.nodes[parent.index()];
        let mut facts = node.facts.clone();
        if self.remembers {
            poised.calls.retain(self.is_memorable);
            remember(&mut facts, &mut poised, model);
        }
        let (tense, projection) = (onward(parent).1, Projection::new(model, self.budget));
        let mut cube = poised.image(self.system, &node.cube.history, tense, projection)?;
        cube.history = canonical(cube.history, self.budget)?;
        let (cube, depth) = (Arc::new(cube), node.depth + 1);
        Ok(Node { cube, facts, poised, parent, depth, finished: false })
    }

    /// PRUNE rejects a node whose label repeats, and whose history entails the earlier one's. The
    /// segment between them is redundant (Definition 4), so a shorter trace does without it
    /// (Lemma 2). Here the earlier node may be on any branch, and may have fewer obligations.
    fn prune(&mut self, child: &Node, model: &Model) -> Result<bool, Interrupt> {
        let counts = &self.task.counts;
        // Histories are canonical, so an equal one is found by its hash.
        if let Some(twin) = self.kept.lookup(&child.cube)
            && self.nodes[twin.index()].facts == child.facts
            && self.block(child.parent, twin, model)?
        {
            counts.prunes_by_lookup.add(1);
            return Ok(true);
        }
        let mut candidates = self.candidates(child, model)?;
        if let Some(weaker) = self.entailed(child, &candidates)?
            && self.block(child.parent, weaker, model)?
        {
            counts.prunes_by_entailment.add(1);
            return Ok(true);
        }
        // A union of kept nodes may hold the child although no one of them does, and LP cannot
        // show every entailment over the integers. So the nodes that hold the model's state are
        // blocked, and whatever they leave of the child comes up again with another model.
        let mut is_held = false;
        if self.remembers {
            // The fewer its facts, the more a node holds.
            candidates.sort_by_key(|id| (self.nodes[id.index()].facts.len(), *id));
        } else {
            candidates.reverse();
        }
        for candidate in candidates {
            is_held |= self.block(child.parent, candidate, model)?;
            if is_held && self.remembers {
                break;
            }
        }
        counts.prunes_by_union.add(is_held.into());
        Ok(is_held)
    }

    /// Kept nodes that may hold the child. Their labels are subsets of its own and, unless old
    /// values have yet to be matched, their histories hold the model's state.
    fn candidates(&self, child: &Node, model: &Model) -> Result<Vec<NodeId>, Interrupt> {
        let in_label = |literal: &_| child.cube.label.binary_search(literal).is_ok();
        if self.remembers {
            return self.kept.holding(in_label, None, usize::MAX, self.budget);
        }
        let state = self.system.layout.state(model, onward(child.parent).1);
        self.kept.holding(in_label, Some(&state), ENTAILMENT_CANDIDATES, self.budget)
    }

    /// One of `candidates` whose history LP shows to follow from the child's.
    fn entailed(&self, child: &Node, candidates: &[NodeId]) -> Result<Option<NodeId>, Interrupt> {
        let Cube { history, .. } = &*child.cube;
        let mut polyhedron = Polyhedron::new(history, self.budget.limits().lp.route);
        // The old values of two nodes mean the same only as far as their facts agree.
        let agrees = |id: &&NodeId| child.facts.starts_with(&self.nodes[id.index()].facts);
        for id in candidates.iter().filter(agrees).take(ENTAILMENT_CANDIDATES) {
            if polyhedron.entails_all(&self.nodes[id.index()].cube.history, self.budget)? {
                return Ok(Some(*id));
            }
        }
        Ok(None)
    }

    fn keep(&mut self, child: Node, model: &Model) -> Result<NodeId, Interrupt> {
        let (id, parent) = (NodeId::new(self.nodes.len()), child.parent);
        self.budget.spend(40 + 10 * child.cube.len())?;
        if self.kept.insert(&child.cube, id) {
            self.task.counts.histories.add(1);
        }
        self.budget.limits().monitor.reach(child.depth - 1);
        self.nodes.push(child);
        let part = onward(parent).0;
        let is_forced = self.solvers.was_forced(part);
        self.block(parent, id, model)?;
        // A child found without a decision is likely the only one, and checking is cheapest now.
        if is_forced && self.uncontradicted(parent, part)?.is_none() {
            self.finish(parent);
        }
        Ok(id)
    }

    /// Keeps a node of reachable states that no single STEP has made.
    pub(super) fn adopt(&mut self, node: Node) {
        self.task.counts.nodes.add(1);
        let is_new = self.kept.insert(&node.cube, NodeId::new(self.nodes.len()));
        self.task.counts.histories.add(is_new.into());
        self.nodes.push(node);
    }

    fn block(&mut self, parent: NodeId, kept: NodeId, model: &Model) -> Result<bool, Interrupt> {
        self.solvers.block(&self.nodes, parent, kept, model)
    }

    fn finish(&mut self, id: NodeId) {
        self.nodes[id.index()].finished = true;
        self.solvers.release(id);
    }
}
