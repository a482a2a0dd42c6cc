//! Grows a set of regions until no step leaves it.
//!
//! How a region grows is a heuristic, but the result is closed: the solver has shown that the
//! regions contain `init`, or the successors of the frontier, and the successors of every region.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::region::Region;
use super::templates::Templates;
use crate::arith::{Constraint, Model, Projection};
use crate::budget::{Budget, Interrupt};
use crate::history::{Part, Stage};
use crate::search::tuning::{MOST_REGIONS, MOST_RESIDUES, ROOM_FOR_A_REGION};
use crate::smt::Edge;
use crate::system::{Cube, System, Tense};

/// States whose successors must be covered.
#[derive(Clone, Copy, PartialEq)]
enum Source<'s> {
    /// Its successors are the states of `init`.
    Start,
    Node(&'s Cube),
    Region(usize),
}

impl Source<'_> {
    fn tense(self) -> Tense {
        if self == Source::Start { Tense::Now } else { Tense::Next }
    }
}

pub(super) struct Abstraction<'a, 's> {
    system: &'a System,
    templates: &'s mut Templates<'a>,
    budget: &'s Budget,
    regions: Vec<Region>,
    /// Each region by its key: a label, and a side of each guard.
    places: FxHashMap<Cube, usize>,
    /// The sources that are new, or have grown, since their successors were last covered.
    pending: VecDeque<Source<'s>>,
}

impl<'a, 's> Abstraction<'a, 's> {
    /// It starts from `frontier`, or else from `init`.
    pub(super) fn new(
        templates: &'s mut Templates<'a>,
        frontier: Option<&[&'s Cube]>,
        budget: &'s Budget,
    ) -> Self {
        let pending = match frontier {
            Some(nodes) => nodes.iter().map(|cube| Source::Node(cube)).collect(),
            None => VecDeque::from([Source::Start]),
        };
        Abstraction {
            system: templates.system,
            templates,
            budget,
            regions: Vec::new(),
            places: FxHashMap::default(),
            pending,
        }
    }

    /// The regions, unless there are too many.
    pub(super) fn close(&mut self) -> Result<Option<Vec<Cube>>, Interrupt> {
        let (mut loaded, mut outside) = (None::<Stage>, Vec::new());
        while let Some(source) = self.pending.pop_front() {
            loaded.take_if(|stage| {
                stage.part == Part::Init || stage.is_cluttered(ROOM_FOR_A_REGION * outside.len())
            });
            let stage = loaded.get_or_insert_with(|| {
                let part = if source == Source::Start { Part::Init } else { Part::Step };
                let mut stage = Stage::new(self.system, part);
                let cubes = self.regions.iter().map(|region| &region.cube);
                outside = cubes.map(|cube| !stage.inside(cube, source.tense())).collect();
                stage
            });
            while let Some(at) = self.escape(stage, source, &outside)? {
                if self.regions.len() > MOST_REGIONS {
                    return Ok(None);
                }
                outside.resize(self.regions.len(), Edge::TRUE);
                outside[at] = !stage.inside(&self.regions[at].cube, source.tense());
                if source != Source::Region(at) && !self.pending.contains(&Source::Region(at)) {
                    self.pending.push_back(Source::Region(at));
                }
            }
        }
        Ok(Some(self.regions.iter().map(|region| region.cube.clone()).collect()))
    }

    /// Covers one state that `source` leads to outside all regions. Returns the
    /// region that grew, if there was such a state.
    fn escape(
        &mut self,
        stage: &mut Stage,
        source: Source,
        outside: &[Edge],
    ) -> Result<Option<usize>, Interrupt> {
        let (anything, budget) = (Cube::default(), self.budget);
        let (tense, from) = match source {
            Source::Start => (Tense::Now, &anything),
            Source::Node(cube) => (Tense::Next, cube),
            Source::Region(at) => (Tense::Next, &self.regions[at].cube),
        };
        let mut assumptions = stage.literals(from, Tense::Now);
        assumptions.extend(outside);
        budget.spend(30 * from.len())?;
        if !stage.solver.solve(&assumptions, budget)? {
            return Ok(None);
        }
        let (poised, model) = (stage.witness_from(from, budget)?, stage.solver.model());
        self.templates.observe(poised.rows(self.system));
        let projection = Projection::new(model, budget);
        let Cube { mut label, mut history } =
            poised.image(self.system, &from.history, tense, projection)?;
        let point = self.system.layout.state(model, tense);
        if let Some(latches) = &self.templates.latches {
            label.retain(|literal| latches.bits.contains(&literal.bit));
            let projection = Projection::new(&point, budget);
            history = projection.eliminate(history, |var| !latches.vars.contains(&var))?;
        }
        let key = Cube { label, history: self.signs(&point) };
        history.extend_from_slice(&key.history);
        if let Some(&at) = self.places.get(&key) {
            self.regions[at].include((&history, &point), self.templates, budget)?;
            return Ok(Some(at));
        }
        self.places.insert(key.clone(), self.regions.len());
        self.regions.push(Region::new(key, (&history, &point), self.templates, budget)?);
        Ok(Some(self.regions.len() - 1))
    }

    /// The side of each guard on which the point lies, or its residue.
    fn signs(&self, point: &Model) -> Vec<Constraint> {
        let sides = self.templates.guards.iter().filter_map(|guard| match guard.negated() {
            _ if guard.holds(point) => Some(guard.clone()),
            other if other.modulus().is_none_or(|modulus| *modulus <= MOST_RESIDUES.into()) => {
                other.case_at(point).ok()
            }
            other => Some(other),
        });
        sides.collect()
    }

    pub(super) fn meets_stop(&self) -> Result<bool, Interrupt> {
        let mut stage = Stage::new(self.system, Part::Stop);
        stage.confine(self.regions.iter().map(|region| &region.cube), Tense::Now);
        stage.solver.solve(&[], self.budget)
    }
}
