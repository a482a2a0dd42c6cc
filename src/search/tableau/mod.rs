//! The paper's tableau, with one PRUNE across all its branches.
//!
//! A node is a label and a history. A SAT solver finds its successors one at a time, so a dead end
//! (CONTRADICTION) is never built. Invariant: every state one step from a finished node lies in a
//! kept node. So once all are finished and none meets EMPTY, their union is an invariant.
//!
//! A node is kept only for a state that no earlier node holds, and half the work goes to the
//! oldest unfinished node. The first makes the search stop wherever the paper's does; the second
//! makes it find a trace wherever there is one.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

use super::rebuild::rebuild;
use super::technique::{Finding, Task};
use super::{Doubt, Invariant, Technique, widening};
use crate::arith::{Constraint, Model, Polyhedron, Projection, canonical};
use crate::budget::{Budget, Interrupt};
use crate::history::{HistorySet, Part, PoisedNode, Stage, embed, remember};
use crate::ids::id;
use crate::smt::{Application, Edge};
use crate::system::{Cube, System, Tense};

id!(NodeId);

/// The nodes tried for an entailment, among those that hold the successor's sample point.
const CANDIDATES: usize = 4;
/// A node that has pruned this many successors is ruled out for all parents, up to a number.
const POPULAR: (u32, usize) = (1, 1_000);
/// After so many ticks, and each time that they double, it tries to generalise what is left.
const FIRST_GUESS: u64 = 500_000;
const WIDEST_FRONTIER: usize = 1_000;

struct Node {
    cube: Arc<Cube>,
    facts: Vec<Application>,
    /// The way here from the parent.
    poised: PoisedNode,
    parent: NodeId,
    /// The instants up to and including this one.
    depth: usize,
    /// Sets of successors that are dealt with. They are edges of the present stage.
    blocked: Vec<Edge>,
    /// The literals of all that it has blocked.
    width: usize,
    finished: bool,
    prunes: u32,
}

/// Stands before the first instant. Its successors are the states of `init`.
const ROOT: NodeId = NodeId::new(0);

struct Tableau<'a> {
    task: &'a Task,
    system: &'a System,
    budget: &'a Budget,
    remembers: bool,
    /// By [`Part`], each loaded at its first use.
    stages: [Option<Stage<'a>>; 3],
    nodes: Vec<Node>,
    kept: HistorySet<NodeId>,
    /// The nodes with a list of blocked successors, and the count of those blocked for all.
    blocking: Vec<NodeId>,
    popular: usize,
    /// The clutter to put up with, so that the widest node need not keep finding its blocks again.
    wanted: usize,
}

pub(super) fn search(task: &Task, budget: &Budget) -> Result<Finding, Interrupt> {
    let system = &*task.system;
    let mut tableau = Tableau {
        task,
        system,
        budget,
        remembers: system.has_rigid_symbols(),
        stages: [None, None, None],
        nodes: vec![Node::new(Cube::default(), Vec::new(), PoisedNode::default(), ROOT, 0)],
        kept: HistorySet::new(),
        blocking: Vec::new(),
        popular: 0,
        wanted: 0,
    };
    // Few obligations that the end of a trace would not release, and then the newest.
    let mut promising = BinaryHeap::new();
    let (mut oldest, mut spent) = (0, [0, 0]);
    let mut next_guess = budget.spent() + FIRST_GUESS;
    while oldest < tableau.nodes.len() {
        if budget.spent() > next_guess && oldest > 0 {
            if let Some(regions) = tableau.generalise(oldest)? {
                return Ok(tableau.closed(regions));
            }
            next_guess = 2 * budget.spent();
        }
        // With a bound the search is breadth first, so that no deeper node prunes a shallower one.
        let eager =
            promising.peek().filter(|_| spent[1] <= spent[0] && task.settings.bound.is_none());
        let id = eager.map_or(NodeId::new(oldest), |(_, id)| *id);
        let (lane, before) = (usize::from(eager.is_some()), budget.spent());
        if task.settings.bound.is_some_and(|bound| tableau.nodes[id.index()].depth > bound) {
            return Ok(Finding::Doubt(Doubt::Bound));
        }
        match tableau.expand(id)? {
            Some(child) => {
                if let Some(stop) = tableau.empty(child)? {
                    return tableau.trace(child, &stop);
                }
                let bits = tableau.nodes[child.index()].cube.set_bits();
                promising
                    .push((Reverse(bits.filter(|bit| system.bit(*bit).pressing).count()), child));
            }
            None if lane == 1 => drop(promising.pop()),
            None => oldest += 1,
        }
        spent[lane] += budget.spent() - before;
    }
    Ok(tableau.closed(Vec::new()))
}

impl Node {
    fn new(
        cube: Cube,
        facts: Vec<Application>,
        poised: PoisedNode,
        parent: NodeId,
        depth: usize,
    ) -> Node {
        let (cube, blocked) = (Arc::new(cube), Vec::new());
        Node { cube, facts, poised, parent, depth, blocked, width: 0, finished: false, prunes: 0 }
    }

    fn finish(&mut self) {
        (self.finished, self.blocked) = (true, Vec::new());
    }
}

/// The part that leads on from a node, and the tense in which its successors appear.
fn onward(id: NodeId) -> (Part, Tense) {
    if id == ROOT { (Part::Init, Tense::Now) } else { (Part::Step, Tense::Next) }
}

impl<'a> Tableau<'a> {
    fn stage(&mut self, part: Part) -> &mut Stage<'a> {
        self.stages[part as usize].get_or_insert_with(|| Stage::new(self.system, part))
    }

    /// A way through `part` from the node, if there is one, and the solution that shows it.
    fn way(&mut self, id: NodeId, part: Part) -> Result<Option<(PoisedNode, Model)>, Interrupt> {
        let stage = self.stages[part as usize].get_or_insert_with(|| Stage::new(self.system, part));
        let node = &self.nodes[id.index()];
        let mut assumptions = stage.literals(&node.cube, Tense::Now);
        self.budget.spend(20 + 12 * node.cube.history.len())?;
        assumptions.extend(&node.blocked);
        stage.recall(&node.facts);
        if !stage.solver.solve(&assumptions, self.budget)? {
            return Ok(None);
        }
        let mut poised = stage.witness_from(&node.cube, self.budget)?;
        let model = stage.solver.take_model();
        if part == Part::Stop || !self.remembers {
            poised.arrange(&node.facts, &model);
        }
        Ok(Some((poised, model)))
    }

    /// The EMPTY rule: a way to end the trace at this node.
    fn empty(&mut self, id: NodeId) -> Result<Option<PoisedNode>, Interrupt> {
        let mut bits = self.nodes[id.index()].cube.set_bits();
        if bits.any(|bit| self.system.bit(bit).stop == Edge::FALSE) {
            return Ok(None);
        }
        drop(bits);
        self.stages[Part::Stop as usize].take_if(|stage| stage.is_cluttered(0));
        Ok(self.way(id, Part::Stop)?.map(|way| way.0))
    }

    /// The STEP rule: the next successor that PRUNE does not close. `None` if there is no more.
    fn expand(&mut self, id: NodeId) -> Result<Option<NodeId>, Interrupt> {
        if self.nodes[id.index()].finished {
            return Ok(None);
        }
        // A successor whose block is forgotten comes up again, and is then pruned.
        if self.task.settings.prune
            && self.stages[Part::Step as usize]
                .take_if(|stage| stage.is_cluttered(self.wanted))
                .is_some()
        {
            self.blocking.drain(..).for_each(|id| self.nodes[id.index()].blocked.clear());
            self.popular = 0;
        }
        let (part, tense) = onward(id);
        while let Some((mut poised, mut model)) = self.way(id, part)? {
            self.task.counts.nodes.add(1);
            let node = &self.nodes[id.index()];
            let mut facts = node.facts.clone();
            if self.remembers {
                remember(&mut facts, &mut poised, &mut model);
            }
            let projection = Projection::new(&model, self.budget);
            let mut cube = poised.image(self.system, &node.cube.history, tense, projection)?;
            cube.history = canonical(cube.history, self.budget)?;
            let child = Node::new(cube, facts, poised, id, node.depth + 1);
            if self.task.settings.prune && self.prune(&child, &model)? {
                continue;
            }
            let new = NodeId::new(self.nodes.len());
            self.budget.spend(40 + 10 * child.cube.len())?;
            if self.kept.insert(&child.cube, new) {
                self.task.counts.histories.add(1);
            }
            self.budget.limits().monitor.reach(child.depth - 1);
            self.nodes.push(child);
            let is_forced = self.stage(part).solver.was_forced();
            self.block(id, new, &model)?;
            // A forced successor is likely the only one, and now is the cheapest time to see that.
            if is_forced && self.way(id, part)?.is_none() {
                self.nodes[id.index()].finish();
            }
            return Ok(Some(new));
        }
        self.nodes[id.index()].finish();
        Ok(None)
    }

    /// The PRUNE rule: whether kept nodes hold the successor, or at least its state in `model`.
    /// They are then blocked, so whatever they leave of it comes up again with another state.
    fn prune(&mut self, child: &Node, model: &Model) -> Result<bool, Interrupt> {
        let (counts, Cube { label, history }) = (&self.task.counts, &*child.cube);
        let same = |id: &NodeId| self.nodes[id.index()].facts == child.facts;
        if let Some(twin) = self.kept.lookup(&child.cube).filter(same) {
            counts.prunes_by_lookup.add(1);
            return self.block(child.parent, twin, model);
        }
        let candidates = if self.remembers {
            self.kept.covering(label, None, usize::MAX, self.budget)?
        } else {
            let point = self.system.layout.state(model, onward(child.parent).1);
            let mut candidates =
                self.kept.covering(label, Some(&point), CANDIDATES, self.budget)?;
            let mut polyhedron = Polyhedron::new(history, self.task.settings.route);
            for candidate in candidates.clone() {
                let rows = &self.nodes[candidate.index()].cube.history;
                if polyhedron.entails_all(rows, self.budget)? {
                    candidates = vec![candidate];
                    break;
                }
            }
            candidates
        };
        let mut pruned = false;
        for candidate in candidates.into_iter().rev() {
            pruned |= !(pruned && self.remembers) && self.block(child.parent, candidate, model)?;
        }
        if pruned {
            counts.prunes_by_entailment.add(1);
        }
        Ok(pruned)
    }

    /// Rules out the states of `kept` as successors of `parent`. With facts, that takes a way to
    /// map them into those of the parent and its step; whether `model` has one.
    fn block(&mut self, parent: NodeId, kept: NodeId, model: &Model) -> Result<bool, Interrupt> {
        let ((part, tense), system, budget) = (onward(parent), self.system, self.budget);
        let Node { cube, facts, .. } = &self.nodes[kept.index()];
        let (cube, facts) = (cube.clone(), facts.clone());
        budget.spend(20 + 20 * cube.len())?;
        let remembers = self.remembers;
        let stage = self.stage(part);
        let inside = if remembers {
            let shifted = |row: &Constraint| row.rename(|var| system.layout.shift(var, tense));
            let history: Vec<_> = cube.history.iter().map(shifted).collect();
            let known = &stage.solver.applications;
            let Some(rows) = embed((&history, &facts), known, model, budget)? else {
                return Ok(false);
            };
            let circuit = &mut stage.solver.circuit;
            let mut parts: Vec<_> = rows.into_iter().map(|row| circuit.atom(Ok(row))).collect();
            parts.extend(cube.label.iter().map(|literal| system.edge(*literal, tense)));
            circuit.and(parts)
        } else {
            stage.inside(&cube, tense)
        };
        self.nodes[parent.index()].width += 1 + cube.len();
        self.wanted = self.wanted.max(4 * self.nodes[parent.index()].width);
        self.nodes[kept.index()].prunes += 1;
        let is_popular = self.nodes[kept.index()].prunes > POPULAR.0 && self.popular < POPULAR.1;
        if parent == ROOT || is_popular && facts.is_empty() {
            self.popular += usize::from(parent != ROOT);
            self.stage(part).solver.assert(!inside);
        } else {
            let blocked = &mut self.nodes[parent.index()].blocked;
            self.blocking.extend(blocked.is_empty().then_some(parent));
            blocked.push(!inside);
        }
        Ok(true)
    }

    /// Weaker histories that hold all that the unfinished nodes lead to, and never meet EMPTY.
    fn generalise(&self, oldest: usize) -> Result<Option<Vec<Cube>>, Interrupt> {
        let open = self.nodes[oldest..].iter().filter(|node| !node.finished);
        let frontier: Vec<_> = open.map(|node| &*node.cube).take(WIDEST_FRONTIER + 1).collect();
        let is_wanted = self.task.settings.techniques.contains(&Technique::Widening);
        if !is_wanted || self.remembers || frontier.len() > WIDEST_FRONTIER {
            return Ok(None);
        }
        let attempt = || widening::cover(self.system, &frontier, self.budget);
        Ok(self.budget.within(self.budget.spent() / 4, attempt)?.flatten())
    }

    /// The kept nodes and `regions` together are closed under the step.
    fn closed(&self, mut regions: Vec<Cube>) -> Finding {
        Finding::Closed(self.task.settings.proves.then(|| {
            let mut facts = vec![Vec::new(); regions.len()];
            facts.extend(self.nodes[1..].iter().map(|node| node.facts.clone()));
            regions.extend(self.nodes[1..].iter().map(|node| Cube::clone(&node.cube)));
            Invariant { within: Some(regions), outside: Vec::new(), facts }
        }))
    }

    fn trace(&self, last: NodeId, stop: &PoisedNode) -> Result<Finding, Interrupt> {
        let (mut path, mut id, mut way) = (Vec::new(), last, stop);
        while id != ROOT {
            let node = &self.nodes[id.index()];
            path.push((&*node.cube, way));
            (id, way) = (node.parent, &node.poised);
        }
        path.reverse();
        rebuild(self.system, &path, Tense::Next, self.budget).map(Finding::Trace)
    }
}
