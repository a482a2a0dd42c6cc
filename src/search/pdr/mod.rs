//! Property-directed reachability (Bradley, VMCAI 2011), from either end of a run.
//!
//! Each dead end leaves a lemma for its depth. When two depths have the same lemmas, those hold
//! at every depth. Obligations are images under the tableau's own elimination, so a chain of them
//! from one end to the other is a trace.

mod frames;

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::proof::{Invariant, Proof};
use super::rebuild::rebuild;
use super::sketch::Link;
use super::technique::{Finding, Task};
use crate::budget::{Budget, Interrupt};
use crate::history::{Part, PoisedNode};
use crate::system::{Cube, System, Tense};
use frames::{Frames, Literals};

/// States that are joined to the origin.
struct Obligation {
    cube: Cube,
    literals: Literals,
    /// Those of its literals that keep it off the goal.
    off_goal: Literals,
    /// The way between it and its parent, or else through the origin.
    poised: PoisedNode,
    parent: Option<usize>,
}

struct Search<'a> {
    system: &'a System,
    budget: &'a Budget,
    near: Tense,
    frames: Frames<'a>,
    obligations: Vec<Obligation>,
}

/// `near` is `Now` to walk forwards from `init`, and `Next` to walk backwards from `stop`. A walk
/// backwards may keep to `known`: cubes whose union holds `init` and is closed under `step`.
pub(super) fn search(
    task: &Task,
    near: Tense,
    known: Option<Vec<Cube>>,
    budget: &Budget,
) -> Result<Finding, Interrupt> {
    let system = &*task.system;
    let frames = Frames::new(system, near, known.as_deref(), budget);
    let mut search = Search { system, budget, near, frames, obligations: Vec::new() };
    loop {
        let top = search.frames.levels.len();
        search.frames.levels.push(Vec::new());
        if let Some(level) = search.propagate()? {
            let lemmas = search.frames.levels[level..].iter().flatten();
            let cubes = lemmas.map(|lemma| search.frames.cube(lemma)).collect();
            return Ok(Finding::Closed(Proof::Invariant(match near {
                Tense::Now => Invariant::union(cubes),
                Tense::Next => Invariant { within: known, outside: cubes, facts: Vec::new() },
            })));
        }
        if task.settings.bound.is_some_and(|bound| top > bound) {
            return Ok(Finding::Nothing);
        }
        while search.frames.meets_origin(top)? {
            if search.block_origin(top)? {
                return search.trace();
            }
        }
        budget.limits().monitor.reach(top);
    }
}

impl Search<'_> {
    /// Makes an obligation of the last model of `part`. Whether it meets the goal.
    fn oblige(&mut self, part: Part, parent: Option<usize>) -> Result<bool, Interrupt> {
        let anything = Cube::default();
        let from = parent.map_or(&anything, |at| &self.obligations[at].cube);
        let (poised, cube) = self.frames.image(part, from)?;
        let literals = self.frames.literals(&cube);
        self.budget.spend(10 * literals.len())?;
        let off_goal = self.frames.misses_goal(&literals)?;
        let meets = off_goal.is_none();
        let off_goal = off_goal.unwrap_or_default();
        self.obligations.push(Obligation { cube, literals, off_goal, poised, parent });
        Ok(meets)
    }

    /// Takes the origin's last model out of the top frame, unless it finds a chain to the goal.
    fn block_origin(&mut self, top: usize) -> Result<bool, Interrupt> {
        self.obligations.clear();
        if self.oblige(if self.near == Tense::Now { Part::Init } else { Part::Stop }, None)? {
            return Ok(true);
        }
        let mut queue = BinaryHeap::from([(Reverse(top), 0)]);
        while let Some((Reverse(level), at)) = queue.pop() {
            let Obligation { literals, off_goal, .. } = &self.obligations[at];
            let mut reached = self.frames.blocks(literals, level)?;
            if reached.is_none() {
                let core = match level {
                    0 => Some(off_goal.clone()),
                    _ => self.frames.stuck(literals, level)?,
                };
                if let Some(core) = core {
                    let lemma = self.frames.generalise(core, off_goal, level)?;
                    let mut level = level;
                    while level < top && self.frames.stuck(&lemma, level + 1)?.is_some() {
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

    /// Moves each lemma up as far as it holds. A level that this empties marks an invariant.
    fn propagate(&mut self) -> Result<Option<usize>, Interrupt> {
        for level in 0..self.frames.levels.len() - 1 {
            for lemma in self.frames.levels[level].clone() {
                if self.frames.levels[level].contains(&lemma)
                    && self.frames.stuck(&lemma, level + 1)?.is_some()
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
        let parent = |step: &&Obligation| step.parent.map(|at| &self.obligations[at]);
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
