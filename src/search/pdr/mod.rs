//! Property-directed reachability (Bradley, VMCAI 2011), from either end of a run. `--stats` calls
//! the two directions "forward lemmas" and "backward lemmas".
//!
//! A *proof obligation* is a set of states that are each joined by a path to one end, the *origin*.
//! If it is not within so many steps of the other end, the *goal*, a lemma of that level excludes
//! it. The directions are named for the way that obligations move: "backward" is the usual PDR,
//! whose origin is `stop`, and "forward" is PDR on the reversed system.
//!
//! Invariant: frame `i + 1` contains frame `i`, and every state that is one step further from the
//! goal than a state of it. So two equal frames give an inductive invariant: backwards the frame,
//! and forwards its complement. Obligations are under-approximated images, by model-based
//! projection, so a chain of them from one end to the other is a trace.
//!
//! If the system has symmetries, each lemma also holds with its variables permuted (Goel and
//! Sakallah, NFM 2021). What is learned of two processes is then learned of every pair.

mod frames;
mod literals;
#[cfg(test)]
mod tests;

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::proof::{Invariant, Proof};
use super::rebuild::rebuild;
use super::sketch::Link;
use super::symmetry::{self, Permutation};
use super::technique::{Finding, Task};
use super::tuning::{SYMMETRY_DELAY, SYMMETRY_DELAY_FOR_A_NODE, SYMMETRY_FACTOR};
use crate::budget::{Budget, Interrupt};
use crate::history::{Part, PoisedNode};
use crate::system::{Cube, System, Tense};
use frames::Frames;
use literals::Literals;

/// States that each have a path from the origin (forwards), or to it (backwards).
struct ProofObligation {
    cube: Cube,
    literals: Literals,
    /// An unsatisfiable core: those of its literals that make it disjoint from the goal.
    off_goal: Literals,
    /// The step between it and its parent, or else the poised node of the origin.
    poised: PoisedNode,
    parent: Option<usize>,
}

struct Search<'a> {
    system: &'a System,
    budget: &'a Budget,
    near: Tense,
    known: Option<&'a [Cube]>,
    frames: Frames<'a>,
    obligations: Vec<ProofObligation>,
}

/// `near` is `Now` to walk forwards from `init`, and `Next` to walk backwards from `stop`. A walk
/// backwards may keep to `known`: cubes whose union holds `init` and is closed under `step`.
pub(super) fn search(
    task: &Task,
    near: Tense,
    known: Option<Vec<Cube>>,
    budget: &Budget,
) -> Result<Finding, Interrupt> {
    let (system, bound) = (&*task.system, task.settings.bound);
    let start = |symmetries| Search::new(system, near, known.as_deref(), symmetries, budget);
    let mut plain = start(Vec::new());
    // Forward lemmas are mostly about temporal rules, which are seldom alike.
    if near == Tense::Next && known.is_none() {
        let ticks = SYMMETRY_DELAY + SYMMETRY_DELAY_FOR_A_NODE * system.circuit.len() as u64;
        if let Some(finding) = plain.run(bound, budget.spent() + ticks)? {
            return Ok(finding);
        }
        let symmetries = symmetry::generators(system, SYMMETRY_FACTOR * ticks, budget)?;
        if !symmetries.is_empty() {
            match start(symmetries).run(bound, u64::MAX)? {
                Some(Finding::Nothing) | None => {}
                Some(finding) => return Ok(finding),
            }
        }
    }
    Ok(plain.run(bound, u64::MAX)?.unwrap_or(Finding::Nothing))
}

impl<'a> Search<'a> {
    fn new(
        system: &'a System,
        near: Tense,
        known: Option<&'a [Cube]>,
        symmetries: Vec<Permutation>,
        budget: &'a Budget,
    ) -> Search<'a> {
        let mut frames = Frames::new(system, near, known, symmetries, budget);
        frames.levels.push(Vec::new());
        Search { system, budget, near, known, frames, obligations: Vec::new() }
    }

    /// `None` soon after the budget has spent `pause` ticks. It can then be run again.
    fn run(&mut self, bound: Option<usize>, pause: u64) -> Result<Option<Finding>, Interrupt> {
        while self.budget.spent() < pause {
            let top = self.frames.levels.len() - 1;
            if bound.is_some_and(|bound| top > bound) {
                return Ok(Some(Finding::Nothing));
            } else if !self.frames.meets_origin(top)? {
                self.budget.limits().monitor.reach(top);
                self.frames.levels.push(Vec::new());
                if let Some(level) = self.propagate()? {
                    return self.proof(level).map(Some);
                }
            } else if self.block_origin(top)? {
                return self.trace().map(Some);
            }
        }
        Ok(None)
    }

    /// The invariant that a frame gives, once it equals the next.
    fn proof(&mut self, level: usize) -> Result<Finding, Interrupt> {
        let lemmas = self.frames.levels[level..].concat();
        let all = lemmas.iter().flat_map(|lemma| lemma.cubes.iter());
        // A lemma's images hold by the images of the other lemmas. If some of those are left out,
        // each cube needs a query of its own.
        if lemmas.iter().any(|lemma| lemma.lacks_images) {
            for cube in all.clone() {
                if self.frames.stuck(cube, level + 1)?.is_none() {
                    return Ok(Finding::Nothing);
                }
            }
        }
        let cubes = all.map(|cube| self.frames.table.cube(cube)).collect();
        let within = self.known.map(<[Cube]>::to_vec);
        Ok(Finding::Closed(Proof::Invariant(match self.near {
            Tense::Now => Invariant::union(cubes),
            Tense::Next => Invariant { within, outside: cubes, facts: Vec::new() },
        })))
    }

    /// Makes an obligation of the last model of `part`. Whether it meets the goal.
    fn oblige(&mut self, part: Part, parent: Option<usize>) -> Result<bool, Interrupt> {
        let anything = Cube::default();
        let from = parent.map_or(&anything, |at| &self.obligations[at].cube);
        let (poised, cube) = self.frames.image(part, from)?;
        let literals = self.frames.table.literals(&cube);
        self.budget.spend(10 * literals.len())?;
        let off_goal = self.frames.misses_goal(&literals)?;
        let meets = off_goal.is_none();
        let off_goal = off_goal.unwrap_or_default();
        self.obligations.push(ProofObligation { cube, literals, off_goal, poised, parent });
        Ok(meets)
    }

    /// Blocks the origin's last model in the top frame. Returns `true` if it finds a chain of
    /// obligations to the goal instead.
    fn block_origin(&mut self, top: usize) -> Result<bool, Interrupt> {
        self.obligations.clear();
        if self.oblige(if self.near == Tense::Now { Part::Init } else { Part::Stop }, None)? {
            return Ok(true);
        }
        let mut queue = BinaryHeap::from([(Reverse(top), 0)]);
        while let Some((Reverse(level), at)) = queue.pop() {
            let ProofObligation { literals, off_goal, .. } = &self.obligations[at];
            let mut reached = self.frames.blocks(literals, level)?;
            if reached.is_none() {
                let core = match level {
                    0 => Some(off_goal.clone()),
                    _ => self.frames.stuck(literals, level)?,
                };
                if let Some(core) = core {
                    let lemma = self.frames.generalise(core, off_goal, level)?;
                    let mut level = level;
                    while level < top && self.frames.stuck(&lemma.cubes[0], level + 1)?.is_some() {
                        level += 1;
                    }
                    self.frames.learn(lemma, level)?;
                    reached = Some(level);
                }
            }
            match reached {
                // It is still joined to the origin, and may lie on a longer run.
                Some(level) => queue.extend((level < top).then_some((Reverse(level + 1), at))),
                None if self.oblige(Part::Step, Some(at))? => return Ok(true),
                None => {
                    let child = self.obligations.len() - 1;
                    queue.extend([(Reverse(level), at), (Reverse(level - 1), child)]);
                }
            }
        }
        Ok(false)
    }

    /// Pushes each lemma up as far as it holds. Returns a level that this empties: its frame equals
    /// the next.
    fn propagate(&mut self) -> Result<Option<usize>, Interrupt> {
        for level in 0..self.frames.levels.len() - 1 {
            for lemma in self.frames.levels[level].clone() {
                if self.frames.levels[level].contains(&lemma)
                    && self.frames.stuck(&lemma.cubes[0], level + 1)?.is_some()
                {
                    self.frames.learn(lemma, level + 1)?;
                }
            }
            // Walking backwards, frame 0 is `init` itself and not what its lemmas leave.
            if self.frames.levels[level].is_empty() && (level > 0 || self.near == Tense::Now) {
                return Ok(Some(level));
            }
        }
        Ok(None)
    }

    /// The newest obligation meets the goal, in the goal's last model.
    fn trace(&self) -> Result<Finding, Interrupt> {
        let parent = |step: &&ProofObligation| step.parent.map(|at| &self.obligations[at]);
        let chain: Vec<_> = std::iter::successors(self.obligations.last(), parent).collect();
        let end = &chain[0].cube;
        let (stop, mut start);
        let mut path: Vec<Link>;
        if self.near == Tense::Now {
            stop = self.frames.image(Part::Stop, end)?.0;
            let ways = std::iter::once(&stop).chain(chain.iter().map(|step| &step.poised));
            path = chain.iter().map(|step| &step.cube).zip(ways).collect();
            path.reverse();
        } else {
            start = self.frames.image(Part::Init, end)?.1;
            start.label.extend(&end.label);
            start.history.extend_from_slice(&end.history);
            path = chain.iter().map(|step| (&step.cube, &step.poised)).collect();
            path[0].0 = &start;
        }
        rebuild(self.system, &path, self.near.opposite(), self.budget).map(Finding::Trace)
    }
}
