//! Bounded model checking in which one move may be any number of rounds of a cycle.
//!
//! A distant goal is then a few moves away. The rounds are written out afterwards.

mod moves;

use rustc_hash::FxHashMap;

use super::Doubt;
use super::sketch::Sketch;
use super::technique::{Finding, Task};
use crate::arith::{Affine, Constraint, Int, Linear, Rat, Relation, Var};
use crate::budget::{Budget, Interrupt};
use crate::smt::{Circuit, Edge, Solver};
use crate::system::{LOCAL_INPUT, System};
use moves::{Graph, Move, PlaceId};

/// The most values that a trace may hold.
const MOST_VALUES: usize = 10_000_000;
/// The ticks for the first attempt. Each later one has longer cycles, and twice as many.
const FIRST_ATTEMPT: u64 = 500_000;
const ATTEMPTS: usize = 10;

pub(super) fn leap(task: &Task, budget: &Budget) -> Result<Finding, Interrupt> {
    let mut graph = Graph::new(&task.system, budget)?;
    for attempt in 0..ATTEMPTS {
        let ticks = FIRST_ATTEMPT << attempt;
        budget.within(ticks, || graph.add_cycles(attempt + 1))?;
        if graph.moves.len() > graph.ways.len() {
            let mut journey = Journey::new(&task.system, &graph, budget);
            if let Some(finding) = budget.within(ticks, || journey.search())? {
                return Ok(finding);
            }
        }
    }
    Ok(Finding::Nothing)
}

/// One move as a choice at one depth.
struct Choice<'a> {
    the: &'a Move,
    taken: Edge,
    /// Its variables in its first round, and the count of further rounds.
    values: FxHashMap<Var, Affine>,
    rounds: Var,
}

struct Journey<'a> {
    system: &'a System,
    graph: &'a Graph<'a>,
    budget: &'a Budget,
    solver: Solver,
    /// By depth.
    choices: Vec<Vec<Choice<'a>>>,
    /// The state that the moves so far arrive at.
    state: FxHashMap<Var, Affine>,
}

impl<'a> Journey<'a> {
    fn new(system: &'a System, graph: &'a Graph<'a>, budget: &'a Budget) -> Journey<'a> {
        let (solver, choices, state) =
            (Solver::new(Circuit::new(0)), Vec::new(), FxHashMap::default());
        Journey { system, graph, budget, solver, choices, state }
    }

    fn search(&mut self) -> Result<Finding, Interrupt> {
        let longest = self.graph.moves.iter().map(|each| each.instants.len()).max().unwrap_or(1);
        let most_rounds = MOST_VALUES / (longest * self.system.spec.variables.len()).max(1);
        let mut excess = Linear::from(Int::from(-(most_rounds as i64)));
        loop {
            let rounds = self.deepen()?;
            excess.terms.push((rounds, Int::ONE));
            let last = self.choices.last().into_iter().flatten();
            let stops = last.filter(|choice| choice.the.to.is_none()).map(|choice| choice.taken);
            let stop = self.solver.circuit.or(stops);
            if self.solver.solve(&[stop], self.budget)? {
                let short = self.solver.circuit.relate(excess, Relation::Le);
                return match self.solver.solve(&[stop, short], self.budget)? {
                    true => self.trace(),
                    false => Ok(Finding::Doubt(Doubt::TraceTooLong)),
                };
            }
        }
    }

    /// That a move of the deepest level arrives at the place.
    fn arrives(&mut self, place: Option<PlaceId>) -> Edge {
        let Some(last) = self.choices.last() else { return place.is_none().into() };
        let arriving = last.iter().filter(|choice| place.is_some() && choice.the.to == place);
        self.solver.circuit.or(arriving.map(|choice| choice.taken))
    }

    /// Adds a level of moves. Returns the variable that counts their further rounds.
    fn deepen(&mut self) -> Result<Var, Interrupt> {
        let circuit = &mut self.solver.circuit;
        let next =
            self.graph.vars.iter().map(|var| (*var, circuit.fresh_var(var.is_integer()).into()));
        let next: FxHashMap<Var, Affine> = next.collect();
        let rounds = circuit.fresh_var(true);
        let natural = circuit.relate(Linear::from(rounds).negated(), Relation::Le);
        self.solver.assert(natural);
        let mut level = Vec::new();
        for the in &self.graph.moves {
            let ready = self.arrives(the.from);
            if ready != Edge::FALSE {
                self.budget.spend(60 * (the.rows.len() + next.len()))?;
                let taken = self.solver.circuit.input(LOCAL_INPUT, 1);
                let mut choice = Choice { the, taken, values: self.state.clone(), rounds };
                let rows = self.rows(&mut choice, &next);
                let atoms: Vec<_> =
                    rows.into_iter().map(|row| self.solver.circuit.atom(row)).collect();
                let all = self.solver.circuit.and(atoms.into_iter().chain([ready]));
                self.solver.imply(taken, all);
                level.push(choice);
            }
        }
        self.choices.push(level);
        self.state = next;
        Ok(rounds)
    }

    /// What a choice says of the present state and of `next`.
    fn rows(
        &mut self,
        choice: &mut Choice,
        next: &FxHashMap<Var, Affine>,
    ) -> Vec<Result<Constraint, bool>> {
        let Choice { the, values, rounds, .. } = choice;
        let step =
            |var: Var| the.stride.as_ref().map_or(Rat::ZERO, |stride| stride.get(var).clone());
        let in_last_round = |var: Var, value: &Affine| {
            Affine::sum([value, &Affine::from(*rounds).scaled(&step(var))].into_iter())
        };
        let mut rows = Vec::new();
        for var in &self.graph.vars {
            let end = self.graph.wide(the.instants.len(), *var);
            if the.stride.is_some() {
                let value = Affine::sum([&self.state[var], &(&step(end)).into()].into_iter());
                rows.push(Constraint::equal(&next[var], &in_last_round(end, &value)));
                values.insert(end, value);
            } else {
                values.insert(end, next[var].clone());
            }
        }
        for var in the.rows.iter().flat_map(Constraint::vars) {
            values
                .entry(var)
                .or_insert_with(|| self.solver.circuit.fresh_var(var.is_integer()).into());
        }
        let last: FxHashMap<_, _> =
            values.iter().map(|(v, x)| (*v, in_last_round(*v, x))).collect();
        for row in &the.rows {
            rows.push(row.substitute(|var| values.get(&var)));
            rows.extend(row.is_inequality().then(|| row.substitute(|var| last.get(&var))));
        }
        rows
    }

    /// The solver's last model, with every round written out.
    fn trace(&self) -> Result<Finding, Interrupt> {
        let (model, mut place) = (self.solver.model(), None);
        let mut taken = Vec::new();
        for level in self.choices.iter().rev() {
            let fits =
                |choice: &&Choice| choice.the.to == place && self.solver.is_assigned(choice.taken);
            let Some(choice) = level.iter().find(fits) else { return Ok(Finding::Nothing) };
            let further = choice
                .the
                .stride
                .as_ref()
                .and_then(|_| model.get(choice.rounds).floor().to_usize());
            taken.push((choice, 1 + further.unwrap_or(0)));
            place = choice.the.from;
        }
        let len = taken.iter().map(|(choice, rounds)| rounds * choice.the.instants.len()).sum();
        let (mut sketch, mut start) = (Sketch::new(self.system, len), 0);
        for (Choice { the, values, .. }, rounds) in taken.into_iter().rev() {
            let period = the.instants.len();
            for (step, way) in the.instants.iter().enumerate() {
                let instants = || (start + step..).step_by(period).take(rounds);
                let Some(place) = self.graph.moves[*way].from else { continue };
                let link = (&self.graph.places[place.index()], &self.graph.ways[*way]);
                instants().for_each(|instant| sketch.set_bits(instant, link));
                for var in &self.graph.vars {
                    let wide = self.graph.wide(step, *var);
                    let Some(mut value) = values.get(&wide).map(|name| name.value(model)) else {
                        continue;
                    };
                    for instant in instants() {
                        sketch.set_number(instant, *var, value.clone());
                        value =
                            the.stride.iter().fold(value, |sum, stride| &sum + stride.get(wide));
                    }
                    // Writing out is not searching, so it does not move this technique's clock.
                    self.budget.limits().check_time(std::time::Instant::now())?;
                }
            }
            start += rounds * period;
        }
        Ok(Finding::Trace(sketch.run))
    }
}
