//! The system as a graph of labels, and the leaps of its short cycles.
//!
//! The graph may be only a part of the system's: a move that is left out loses traces, and makes
//! no false one.

use rustc_hash::FxHashMap;

use super::cycle::Cycle;
use super::moves::{MoveId, Moves};
use crate::arith::Relation;
use crate::budget::{Budget, Interrupt};
use crate::history::{Part, Stage};
use crate::ids::id;
use crate::search::tuning::{
    FEWEST_ROUNDS_IN_GRAPH, MOST_CYCLES_OF_A_LENGTH, MOST_TRANSITIONS,
    MOST_TRANSITIONS_FROM_A_PLACE,
};
use crate::system::{Cube, System, Tense};

id!(
    /// A label.
    PlaceId
);

#[derive(Clone, Copy)]
pub(super) struct Transition {
    /// `None` for a way through `init`.
    pub(super) from: Option<PlaceId>,
    /// `None` for a way through `stop`.
    pub(super) to: Option<PlaceId>,
    pub(super) by: MoveId,
}

pub(super) struct Graph<'a> {
    pub(super) moves: Moves<'a>,
    budget: &'a Budget,
    places: Vec<Cube>,
    place_ids: FxHashMap<Cube, PlaceId>,
    pub(super) steps: Vec<Transition>,
    pub(super) leaps: Vec<Transition>,
    /// The cycles that have leaps, as positions in `steps`.
    cycles: Vec<Vec<usize>>,
}

impl<'a> Graph<'a> {
    pub(super) fn new(system: &'a System, budget: &'a Budget) -> Result<Graph<'a>, Interrupt> {
        let mut graph = Graph {
            moves: Moves::new(system),
            budget,
            places: Vec::new(),
            place_ids: FxHashMap::default(),
            steps: Vec::new(),
            leaps: Vec::new(),
            cycles: Vec::new(),
        };
        let [mut init, mut step, mut stop] =
            [Part::Init, Part::Step, Part::Stop].map(|part| Stage::new(system, part));
        graph.explore(&mut init, None)?;
        let mut explored = 0;
        while explored < graph.places.len() && graph.steps.len() <= MOST_TRANSITIONS {
            graph.explore(&mut stop, Some(PlaceId::new(explored)))?;
            graph.explore(&mut step, Some(PlaceId::new(explored)))?;
            explored += 1;
        }
        Ok(graph)
    }

    /// Adds the convex ways through a stage from a place.
    fn explore(&mut self, stage: &mut Stage, from: Option<PlaceId>) -> Result<(), Interrupt> {
        let system = self.moves.system;
        let source = from.map(|place| self.places[place.index()].clone()).unwrap_or_default();
        let mut assumptions = stage.literals(&source, Tense::Now);
        for _ in 0..MOST_TRANSITIONS_FROM_A_PLACE {
            if !stage.solver.solve(&assumptions, self.budget)? {
                break;
            }
            let poised = stage.witness_from(&source, self.budget)?;
            let convex = poised.rows(system).filter_map(|row| match row.relation() {
                Relation::Ne => row.case_at(stage.solver.model()).ok(),
                _ => Some(row),
            });
            let rows: Vec<_> = convex.collect();
            let tense = if from.is_some() { Tense::Next } else { Tense::Now };
            let target = Cube { label: poised.label(system, tense), history: Vec::new() };
            let mut taken = stage.literals(&target, tense);
            taken.extend(rows.iter().map(|row| stage.row(row, Tense::Now)));
            assumptions.push(!stage.solver.circuit.and(taken));
            self.budget.spend(60 * poised.len())?;
            let to = (stage.part != Part::Stop).then(|| self.place(target));
            let by = self.moves.single(stage.part, &source, &poised, rows.into_iter());
            self.steps.push(Transition { from, to, by });
        }
        Ok(())
    }

    fn place(&mut self, label: Cube) -> PlaceId {
        *self.place_ids.entry(label).or_insert_with_key(|label| {
            self.places.push(label.clone());
            PlaceId::new(self.places.len() - 1)
        })
    }

    /// Adds the leaps of the cycles of `length` steps. Each cycle is taken in one of its rotations,
    /// and not at all if it only repeats a known one.
    pub(super) fn add_cycles(&mut self, length: usize) -> Result<(), Interrupt> {
        let enough = self.leaps.len() + MOST_CYCLES_OF_A_LENGTH;
        let is_inner = |at: &usize| self.steps[*at].from.and(self.steps[*at].to).is_some();
        let inner: Vec<_> = (0..self.steps.len()).filter(is_inner).collect();
        let mut paths: Vec<_> = inner.iter().rev().map(|at| vec![*at]).collect();
        while let Some(path) = paths.pop().filter(|_| self.leaps.len() < enough) {
            self.budget.spend(10 + inner.len())?;
            let first = path[0];
            let end = self.steps[path[path.len() - 1]].to;
            let repeats = |cycle: &Vec<usize>| path.chunks(cycle.len()).all(|part| part == cycle);
            if path.len() < length {
                let onward =
                    inner.iter().filter(|at| **at >= first && self.steps[**at].from == end);
                paths.extend(onward.rev().map(|at| [&path[..], &[*at]].concat()));
            } else if self.steps[first].from == end && !self.cycles.iter().any(repeats) {
                self.add_leaps(path)?;
            }
        }
        Ok(())
    }

    fn add_leaps(&mut self, path: Vec<usize>) -> Result<(), Interrupt> {
        let place = self.steps[path[0]].from;
        let ids: Vec<_> = path.iter().map(|at| self.steps[*at].by).collect();
        let mut cycle =
            Cycle::new(&self.moves, &ids, FEWEST_ROUNDS_IN_GRAPH, Vec::new(), self.budget)?;
        let samples = cycle.leaps_in_each_direction()?;
        if !samples.is_empty() {
            self.cycles.push(path);
        }
        for sample in samples {
            self.leaps.push(Transition { from: place, to: place, by: self.moves.add(sample.leap) });
        }
        Ok(())
    }
}
