//! The system as a graph of labels, and the cycles in it that add constants.
//!
//! A cycle's rows are convex or periodic. So if they hold at `u` and at `u + k·stride`, and the
//! stride keeps every residue, they hold at each round in between. The graph may be only a part of
//! the system's: a move that is left out loses traces and makes no false one.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use crate::arith::{Affine, Constraint, Int, Linear, Model, Relation, Var};
use crate::budget::{Budget, Interrupt};
use crate::history::{Part, PoisedNode, Stage};
use crate::ids::id;
use crate::smt::{Circuit, Edge, Solver};
use crate::system::{Cube, System, Tense};

id!(PlaceId);

const MOST_WAYS: usize = 300;
const MOST_WAYS_FROM_A_PLACE: usize = 40;
const MOST_CYCLES_OF_A_LENGTH: usize = 40;
/// A cycle is worth a leap only if it can go round more often than this.
const ROUNDS: i64 = 8;

/// A way through `init`, through one step or a cycle of steps, or through `stop`.
pub(super) struct Move {
    /// `None` for `init`, and for `stop`.
    pub(super) from: Option<PlaceId>,
    pub(super) to: Option<PlaceId>,
    /// The instants that it leaves behind, as positions in `ways`.
    pub(super) instants: Vec<usize>,
    /// Over [`Graph::wide`] variables.
    pub(super) rows: Vec<Constraint>,
    /// For a cycle, what each round adds to each variable.
    pub(super) stride: Option<Model>,
}

pub(super) struct Graph<'a> {
    system: &'a System,
    budget: &'a Budget,
    pub(super) places: Vec<Cube>,
    /// The first moves are these, one for one. Cycles follow.
    pub(super) ways: Vec<PoisedNode>,
    pub(super) moves: Vec<Move>,
    /// The state variables that some way reads.
    pub(super) vars: BTreeSet<Var>,
}

impl<'a> Graph<'a> {
    pub(super) fn new(system: &'a System, budget: &'a Budget) -> Result<Graph<'a>, Interrupt> {
        let (places, ways, moves, vars) = Default::default();
        let mut graph = Graph { system, budget, places, ways, moves, vars };
        let [mut init, mut step, mut stop] =
            [Part::Init, Part::Step, Part::Stop].map(|part| Stage::new(system, part));
        let mut known = FxHashMap::default();
        graph.explore(&mut init, None, &mut known)?;
        for at in 0.. {
            if at == graph.places.len() || graph.ways.len() > MOST_WAYS {
                break;
            }
            graph.explore(&mut stop, Some(PlaceId::new(at)), &mut known)?;
            graph.explore(&mut step, Some(PlaceId::new(at)), &mut known)?;
        }
        Ok(graph)
    }

    /// A variable of the system, in the given step of a move.
    pub(super) fn wide(&self, step: usize, var: Var) -> Var {
        self.system.layout.stepped(var, step, self.system.circuit.variables())
    }

    fn explore(
        &mut self,
        stage: &mut Stage,
        from: Option<PlaceId>,
        known: &mut FxHashMap<Cube, PlaceId>,
    ) -> Result<(), Interrupt> {
        let system = self.system;
        let source = from.map(|place| self.places[place.index()].clone()).unwrap_or_default();
        let mut assumptions = stage.literals(&source, Tense::Now);
        for _ in 0..MOST_WAYS_FROM_A_PLACE {
            if !stage.solver.solve(&assumptions, self.budget)? {
                break;
            }
            let way = stage.witness_from(&source, self.budget)?;
            let convex = way.rows(system).filter_map(|row| match row.relation() {
                Relation::Ne => row.case_at(stage.solver.model()).ok(),
                _ => Some(row),
            });
            let rows: Vec<_> = convex.collect();
            let tense = if from.is_some() { Tense::Next } else { Tense::Now };
            let target = Cube { label: way.label(system, tense), history: Vec::new() };
            let mut taken = stage.literals(&target, tense);
            taken.extend(rows.iter().map(|row| stage.row(row, Tense::Now)));
            assumptions.push(!stage.solver.circuit.and(taken));
            self.budget.spend(60 * way.len())?;
            let to = (stage.part != Part::Stop).then(|| {
                *known.entry(target).or_insert_with_key(|target| {
                    self.places.push(target.clone());
                    PlaceId::new(self.places.len() - 1)
                })
            });
            let state = rows
                .iter()
                .flat_map(Constraint::vars)
                .filter(|v| system.layout.tense(*v).is_some());
            self.vars.extend(state.map(|var| system.layout.shift(var, Tense::Now)));
            let rows = rows.iter().map(|row| row.rename(|var| self.wide(0, var))).collect();
            let instants = from.map(|_| self.ways.len()).into_iter().collect();
            self.ways.push(way);
            self.moves.push(Move { from, to, instants, rows, stride: None });
        }
        Ok(())
    }

    /// Adds the cycles of `length` steps, each in one of its rotations, unless they only repeat
    /// one that is known.
    pub(super) fn add_cycles(&mut self, length: usize) -> Result<(), Interrupt> {
        let enough = self.moves.len() + MOST_CYCLES_OF_A_LENGTH;
        let is_step = |at: &usize| self.moves[*at].from.and(self.moves[*at].to).is_some();
        let steps: Vec<_> = (0..self.ways.len()).filter(is_step).collect();
        let mut paths: Vec<_> = steps.iter().rev().map(|at| vec![*at]).collect();
        while let Some(path) = paths.pop().filter(|_| self.moves.len() < enough) {
            self.budget.spend(10 + steps.len())?;
            let (first, end) = (path[0], self.moves[path[path.len() - 1]].to);
            let repeats =
                |cycle: &Move| path.chunks(cycle.instants.len()).all(|part| part == cycle.instants);
            if path.len() < length {
                let onward =
                    steps.iter().filter(|at| **at >= first && self.moves[**at].from == end);
                paths.extend(onward.rev().map(|at| [&path[..], &[*at]].concat()));
            } else if self.moves[first].from == end
                && !self.moves[self.ways.len()..].iter().any(repeats)
            {
                self.add_strides(path)?;
            }
        }
        Ok(())
    }

    /// Adds the cycle with enough strides to move each variable in each way that some stride does.
    fn add_strides(&mut self, path: Vec<usize>) -> Result<(), Interrupt> {
        let (width, length) = (self.system.circuit.variables(), path.len());
        let rows = path.iter().enumerate().flat_map(|(step, at)| {
            let later = move |var: Var| var.at(var.index() + step * width);
            self.moves[*at].rows.iter().map(move |row| row.rename(later))
        });
        let rows: Vec<_> = rows.collect();
        self.budget.spend(150 * rows.len())?;
        let stride = |var: Var| var.at(var.index() + (length + 1) * width);
        let mut solver = Solver::new(Circuit::new(2 * (length + 1) * width));
        let mut facts = Vec::new();
        for row in &rows {
            let drift = Linear { constant: Int::ZERO, ..row.expr().rename(stride) };
            facts.push(solver.circuit.atom(Ok(row.clone())));
            facts.push(match row.modulus() {
                Some(modulus) => solver.circuit.relate(drift, Relation::Multiple(modulus.clone())),
                None => {
                    let later = row.expr().combine(&Int::ONE, &ROUNDS.into(), &drift);
                    solver.circuit.relate(later, row.relation().clone())
                }
            });
        }
        for &start in &self.vars {
            let end = self.wide(length, start);
            let gain = Affine::from(Linear::from(end).minus(&start.into()));
            facts.extend(
                [start, end]
                    .map(|v| solver.circuit.atom(Constraint::equal(&stride(v).into(), &gain))),
            );
        }
        facts.into_iter().for_each(|fact: Edge| solver.assert(fact));
        let reads = |var: Var| rows.iter().any(|row| row.expr().mentions(var));
        let carried =
            self.vars.iter().filter(|var| reads(**var) && reads(self.wide(length, **var)));
        let signs = carried
            .flat_map(|v| [Int::ONE, Int::MINUS_ONE].map(|s| Linear::from(stride(*v)).times(&s)));
        let mut found: Vec<Model> = Vec::new();
        for negative in signs.collect::<Vec<_>>() {
            if !found.iter().any(|model| negative.value(model).is_negative()) {
                let moving = solver.circuit.relate(negative, Relation::Lt);
                if solver.solve(&[moving], self.budget)? {
                    found.push(solver.take_model());
                }
            }
        }
        let place = self.moves[path[0]].from;
        for model in found {
            let own = model.iter().filter_map(|(var, value)| {
                Some((var.at(var.index().checked_sub((length + 1) * width)?), value.clone()))
            });
            let (instants, rows, stride) = (path.clone(), rows.clone(), Some(own.collect()));
            self.moves.push(Move { from: place, to: place, instants, rows, stride });
        }
        Ok(())
    }
}
