//! Accelerated successors for a forward search.
//!
//! The search records its nodes here. When a branch comes back to a label, the moves since then
//! are a cycle, and its leaps lead from the node at which it started to the states of all its
//! rounds at once. If the rounds only step through residues, those states are a coset, which
//! elimination finds by gcds (a Hermite normal form), whatever the modulus.

use std::iter::successors;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::cycle::{Cycle, Sample, wraps};
use super::entailment::entails;
use super::moves::{Kind, Move, MoveId, Moves};
use super::trace;
use crate::arith::{Model, Projection, Var, canonical};
use crate::budget::{Budget, Interrupt};
use crate::history::{HistorySet, Part, PoisedNode};
use crate::search::technique::Finding;
use crate::search::tuning::{
    CYCLE_ATTEMPT, CYCLES_FOR_A_NODE, ENTAILMENT_CANDIDATES, FEWEST_ROUNDS, IDLE_ALLOWANCE,
    LONGEST_CYCLE,
};
use crate::system::{Cube, System};

/// The node before the first instant. The others are numbered in the order of their recording.
pub(super) const ROOT: usize = 0;

struct Branch {
    cube: Arc<Cube>,
    /// Its parent, and the move from there. The root has none.
    from: Option<(usize, MoveId)>,
}

/// The states that one leap leads to from a recorded node.
pub(in crate::search) struct Image {
    pub(in crate::search) parent: usize,
    pub(in crate::search) cube: Arc<Cube>,
    /// One of its states.
    pub(super) point: Model,
    leap: MoveId,
}

/// What to do with a leap that moves only reals. Its image is evenly spaced points, such as
/// `x = 0, 0.5, 1, …`, which no conjunction of constraints describes.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::search) enum Images {
    /// Leave it out, so that every state of every image is reachable.
    Exact,
    /// Add what lies between the points. A path through such an image may have no trace.
    Dense,
}

pub(in crate::search) struct Accelerator<'a> {
    moves: Moves<'a>,
    images: Images,
    budget: &'a Budget,
    branches: Vec<Branch>,
    pub(super) index: HistorySet<usize>,
    /// Cycles that have no stride from any state.
    barren: FxHashSet<Vec<MoveId>>,
    /// The ticks spent on cycles that gave no new states.
    wasted: u64,
}

impl<'a> Accelerator<'a> {
    pub(in crate::search) fn new(system: &'a System, images: Images, budget: &'a Budget) -> Self {
        Accelerator {
            moves: Moves::new(system),
            images,
            budget,
            branches: vec![Branch { cube: Arc::default(), from: None }],
            index: HistorySet::new(),
            barren: FxHashSet::default(),
            wasted: 0,
        }
    }

    pub(super) fn cube(&self, node: usize) -> &Arc<Cube> {
        &self.branches[node].cube
    }

    fn single(&mut self, part: Part, from: usize, poised: &PoisedNode) -> MoveId {
        let rows = poised.rows(self.moves.system);
        self.moves.single(part, &self.branches[from].cube, poised, rows)
    }

    /// Records that one step leads from `parent` to `cube`. Returns the new node.
    pub(in crate::search) fn record(
        &mut self,
        parent: usize,
        poised: &PoisedNode,
        cube: Arc<Cube>,
    ) -> Result<usize, Interrupt> {
        let part = if parent == ROOT { Part::Init } else { Part::Step };
        let step = self.single(part, parent, poised);
        self.budget.spend(20 * poised.len())?;
        self.add(Branch { cube, from: Some((parent, step)) })
    }

    fn add(&mut self, branch: Branch) -> Result<usize, Interrupt> {
        self.budget.spend(100 + 10 * branch.cube.len())?;
        self.index.insert(&branch.cube, self.branches.len());
        self.branches.push(branch);
        Ok(self.branches.len() - 1)
    }

    /// Whether a single node, `oldest` or a later one, is found to contain `cube`. `point` is a
    /// state of the cube, by which the candidates are looked up.
    pub(super) fn covers(
        &self,
        cube: &Cube,
        point: &Model,
        oldest: usize,
    ) -> Result<bool, Interrupt> {
        let in_label = |literal: &_| cube.label.binary_search(literal).is_ok();
        let candidates = 2 * ENTAILMENT_CANDIDATES;
        for node in self.index.holding(in_label, Some(point), candidates, self.budget)? {
            if node >= oldest && entails(&cube.history, &self.cube(node).history, self.budget)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The moves that lead to a node, last first, each with the node that it leaves.
    fn trail(&self, node: usize) -> impl Iterator<Item = (usize, MoveId)> + '_ {
        successors(self.branches[node].from, |(parent, _)| self.branches[*parent].from)
    }

    /// The cycles that end at a node, shortest first, each with the node at which it starts. That
    /// is its parent, if the step kept the label, or an ancestor that the same step led to.
    fn cycles(&self, node: usize) -> Vec<(usize, Vec<MoveId>)> {
        let mut cycles = Vec::new();
        let mut backwards = Vec::new();
        let mut blocks = 0;
        for (start, id) in self.trail(node) {
            backwards.push(id);
            blocks += self.moves[id].end;
            let Branch { cube, from: Some((_, arrival)) } = &self.branches[start] else { break };
            // A leap whose counter wraps cannot be nested: a trace unwraps only outermost loops.
            let wraps =
                matches!(&self.moves[id].kind, Kind::Leap { wraps, .. } if !wraps.is_empty());
            if wraps || blocks > LONGEST_CYCLE || cycles.len() == CYCLES_FOR_A_NODE {
                break;
            }
            let is_loop = backwards.len() == 1 && cube.label == self.cube(node).label;
            if is_loop || self.moves.last_step(*arrival) == backwards[0] {
                cycles.push((start, backwards.iter().rev().copied().collect()));
            }
        }
        cycles
    }

    /// Records the images of the shortest cycle that ends at `node` and reaches new states. Cycles
    /// that come to nothing get at most about half of the search's work.
    pub(in crate::search) fn leap(&mut self, node: usize) -> Result<Vec<Image>, Interrupt> {
        let budget = self.budget;
        let mut kept = Vec::new();
        for (start, cycle) in self.cycles(node) {
            let before = budget.spent();
            if self.barren.contains(&cycle) || self.wasted > IDLE_ALLOWANCE + before / 2 {
                continue;
            }
            let images = budget.within(CYCLE_ATTEMPT, || self.images(start, cycle))?;
            for image in images.into_iter().flatten() {
                if !self.covers(&image.cube, &image.point, ROOT)? {
                    self.add(Branch { cube: image.cube.clone(), from: Some((start, image.leap)) })?;
                    kept.push(image);
                }
            }
            if !kept.is_empty() {
                break;
            }
            self.wasted += budget.spent() - before;
        }
        Ok(kept)
    }

    fn images(&mut self, start: usize, path: Vec<MoveId>) -> Result<Vec<Image>, Interrupt> {
        let wraps = wraps(&self.moves, &path);
        let mut cycle = Cycle::new(&self.moves, &path, FEWEST_ROUNDS, wraps, self.budget)?;
        let samples = cycle.extreme_leaps(&self.cube(start).history)?;
        if samples.is_empty() && !cycle.has_stride()? {
            self.barren.insert(path);
        }
        samples.into_iter().filter_map(|sample| self.image(start, sample).transpose()).collect()
    }

    /// The case of the leap's image in which the sample lies.
    fn image(&mut self, parent: usize, sample: Sample) -> Result<Option<Image>, Interrupt> {
        let Sample { leap, mut model } = sample;
        let Move { rows, end, kind } = &leap;
        let (moves, from) = (&self.moves, self.cube(parent));
        let relaxed = match kind {
            Kind::Leap { stride, rounds, .. } if !stride.keys().any(|var| var.is_integer()) => {
                if self.images == Images::Exact {
                    return Ok(None);
                }
                model.set(rounds.relaxed(), model.get(*rounds).clone());
                Some(*rounds)
            }
            _ => None,
        };
        let name = |var: Var| if Some(var) == relaxed { var.relaxed() } else { var };
        let rows = rows.iter().map(|row| row.rename(name)).chain(from.history.iter().cloned());
        let projection = Projection::new(&model, self.budget);
        let history = projection.eliminate(rows, |var| moves.block(var) != *end)?;
        let history = history.iter().map(|row| row.rename(|var| moves.origin(var))).collect();
        let cube = Cube { label: from.label.clone(), history: canonical(history, self.budget)? };
        let value = |var: &Var| (*var, model.get(moves.later(*var, *end)).clone());
        let point = moves.state.iter().map(value).collect();
        Ok(Some(Image { parent, cube: Arc::new(cube), point, leap: self.moves.add(leap) }))
    }

    /// Whether a leap lies on the way to a node.
    pub(in crate::search) fn has_leapt(&self, node: usize) -> bool {
        self.trail(node).any(|(_, id)| matches!(self.moves[id].kind, Kind::Leap { .. }))
    }

    /// A trace that leads to `node` and ends there through `stop`.
    pub(in crate::search) fn trace(
        &mut self,
        node: usize,
        stop: &PoisedNode,
    ) -> Result<Option<Finding>, Interrupt> {
        let mut path = vec![self.single(Part::Stop, node, stop)];
        path.extend(self.trail(node).map(|(_, id)| id));
        path.reverse();
        trace::along(&self.moves, &path, self.budget)
    }
}
