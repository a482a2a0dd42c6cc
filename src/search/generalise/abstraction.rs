//! Grows a set of regions until no step leaves it.
//!
//! How a region grows is guesswork. That the result is closed is not: the solver has found no state
//! of `init`, and no successor of a region as it finally stands, outside the regions.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::region::Region;
use super::shapes::Shapes;
use crate::arith::{Constraint, Model, Projection, Relation};
use crate::budget::{Budget, Stop};
use crate::history::{Part, Stage};
use crate::smt::Edge;
use crate::system::{Cube, Frame, System};

const MOST_REGIONS: usize = 300;

pub(super) struct Abstraction<'a, 's> {
    system: &'a System,
    shapes: &'s mut Shapes<'a>,
    budget: &'s Budget,
    regions: Vec<Region>,
    places: FxHashMap<Cube, usize>,
    /// The regions that have grown since their successors were last covered.
    pending: VecDeque<usize>,
}

impl<'a, 's> Abstraction<'a, 's> {
    pub(super) fn new(system: &'a System, shapes: &'s mut Shapes<'a>, budget: &'s Budget) -> Self {
        let (regions, places, pending) = Default::default();
        Abstraction { system, shapes, budget, regions, places, pending }
    }

    /// The regions, unless there are too many.
    pub(super) fn close(&mut self) -> Result<Option<Vec<Cube>>, Stop> {
        let mut stage = Stage::new(self.system, Part::Init);
        let (mut source, mut outside) = (None, Vec::new());
        while self.regions.len() <= MOST_REGIONS {
            if let Some(grown) = self.escape(&mut stage, source, &outside)? {
                let frame = if source.is_some() { Frame::Next } else { Frame::Now };
                outside.resize(self.regions.len(), Edge::TRUE);
                outside[grown] = !stage.inside(&self.regions[grown].cube, frame);
                if source != Some(grown) && !self.pending.contains(&grown) {
                    self.pending.push_back(grown);
                }
                continue;
            }
            source = self.pending.pop_front();
            if source.is_none() {
                return Ok(Some(self.regions.iter().map(|region| region.cube.clone()).collect()));
            } else if stage.part == Part::Init || stage.is_cluttered() {
                stage = Stage::new(self.system, Part::Step);
                let cubes = self.regions.iter().map(|region| &region.cube);
                outside = cubes.map(|cube| !stage.inside(cube, Frame::Next)).collect();
            }
        }
        Ok(None)
    }

    /// Covers one state that `source`, or else `init`, leads to outside all regions. Returns the
    /// region that grew, if there was such a state.
    fn escape(
        &mut self,
        stage: &mut Stage,
        source: Option<usize>,
        outside: &[Edge],
    ) -> Result<Option<usize>, Stop> {
        let (anything, budget) = (Cube::default(), self.budget);
        let (from, frame) =
            source.map_or((&anything, Frame::Now), |at| (&self.regions[at].cube, Frame::Next));
        let mut assumptions = stage.literals(from, Frame::Now);
        assumptions.extend(outside);
        budget.spend(30 * from.len())?;
        if !stage.solver.solve(&assumptions, budget)? {
            return Ok(None);
        }
        let (witness, model) = (stage.witness_from(from, budget)?, stage.solver.model());
        self.shapes.observe(witness.rows(self.system));
        let projection = Projection::new(model, budget);
        let Cube { label, mut history } =
            witness.image(self.system, &from.history, frame, projection)?;
        let point = self.system.layout.state(model, frame);
        let key = Cube { label, history: self.signs(&point) };
        history.extend_from_slice(&key.history);
        if let Some(&at) = self.places.get(&key) {
            self.regions[at].include((&history, &point), self.shapes, budget)?;
            return Ok(Some(at));
        }
        self.places.insert(key.clone(), self.regions.len());
        self.regions.push(Region::new(key, (&history, &point), self.shapes, budget)?);
        Ok(Some(self.regions.len() - 1))
    }

    /// The side of each guard on which the point lies.
    fn signs(&self, point: &Model) -> Vec<Constraint> {
        let sides = self.shapes.guards.iter().filter_map(|guard| match guard.negated() {
            _ if guard.holds(point) => Some(guard.clone()),
            unequal if *unequal.relation() == Relation::Ne => unequal.case_at(point).ok(),
            other => Some(other),
        });
        sides.collect()
    }

    pub(super) fn meets_stop(&self) -> Result<bool, Stop> {
        let mut stage = Stage::new(self.system, Part::Stop);
        stage.confine(self.regions.iter().map(|region| &region.cube), Frame::Now);
        stage.solver.solve(&[], self.budget)
    }
}
