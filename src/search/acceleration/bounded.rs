//! Bounded model checking over a [`Graph`], in which one move may be a leap.
//!
//! A distant goal is then a few moves away. The solver picks the moves with the goal in view, which
//! suits systems that branch too widely for a forward search. It finds traces only.

use rustc_hash::FxHashMap;

use super::graph::{Graph, PlaceId, Transition};
use super::moves::{Kind, MoveId};
use crate::arith::{Affine, Constraint, Int, Linear, Relation, Var};
use crate::budget::{Budget, Interrupt};
use crate::smt::{Circuit, Edge, Solver};
use crate::system::LOCAL_INPUT;
use crate::trace::rounds::MOST_VALUES;

/// A transition at one depth.
struct Choice {
    transition: Transition,
    taken: Edge,
}

struct Bounded<'g> {
    graph: &'g Graph<'g>,
    budget: &'g Budget,
    solver: Solver,
    /// By depth.
    levels: Vec<Vec<Choice>>,
    /// The state that the moves so far arrive at.
    state: FxHashMap<Var, Affine>,
    /// The rounds of all leaps so far.
    rounds: Linear,
}

/// A path with the fewest moves from `init` through `stop`. If there is none, only the budget ends
/// the search.
pub(super) fn search(graph: &Graph, budget: &Budget) -> Result<Vec<MoveId>, Interrupt> {
    let mut bounded = Bounded {
        graph,
        budget,
        solver: Solver::new(Circuit::new(0)),
        levels: Vec::new(),
        state: FxHashMap::default(),
        rounds: Linear::default(),
    };
    let longest =
        graph.leaps.iter().map(|transition| graph.moves[transition.by].end - 1).max().unwrap_or(1);
    let values_in_a_round = (longest * graph.moves.system.spec.variables.len()).max(1);
    let most_rounds = Int::from(MOST_VALUES / values_in_a_round as i64);
    loop {
        bounded.deepen()?;
        let stop = bounded.arrives(None);
        if bounded.solver.solve(&[stop], budget)? {
            let path = bounded.path();
            // A trace that can be written out is the better answer.
            let excess = bounded.rounds.clone().offset(&-&most_rounds);
            let short = bounded.solver.circuit.relate(excess, Relation::Le);
            let has_short = bounded.solver.solve(&[stop, short], budget)?;
            return Ok(if has_short { bounded.path() } else { path });
        }
    }
}

impl Bounded<'_> {
    /// That a transition of the deepest level is taken to `place`.
    fn arrives(&mut self, place: Option<PlaceId>) -> Edge {
        let last = self.levels.last().into_iter().flatten();
        let arriving = last.filter(|choice| choice.transition.to == place);
        self.solver.circuit.or(arriving.map(|choice| choice.taken))
    }

    /// Adds a level of choices.
    fn deepen(&mut self) -> Result<(), Interrupt> {
        let (graph, circuit) = (self.graph, &mut self.solver.circuit);
        let fresh = |var: &Var| (*var, circuit.fresh_var(var.is_integer()).into());
        let next: FxHashMap<Var, Affine> = graph.moves.state.iter().map(fresh).collect();
        let further = circuit.fresh_var(true);
        let natural = circuit.relate(Linear::from(further).negated(), Relation::Le);
        self.solver.assert(natural);
        self.rounds.terms.push((further, Int::ONE));
        let mut level = Vec::new();
        for &transition in graph.steps.iter().chain(&graph.leaps) {
            let ready = match transition.from {
                None => self.levels.is_empty().into(),
                place => self.arrives(place),
            };
            if ready != Edge::FALSE {
                self.budget.spend(60 * (graph.moves[transition.by].rows.len() + next.len()))?;
                let taken = self.solver.circuit.input(LOCAL_INPUT, 1);
                let rows = self.rows(transition.by, &next, further);
                let all = self.solver.circuit.and(rows.into_iter().chain([ready]));
                self.solver.imply(taken, all);
                level.push(Choice { transition, taken });
            }
        }
        self.levels.push(level);
        self.state = next;
        Ok(())
    }

    /// A move from the present state to `next`. A leap has one round, and `further` more.
    fn rows(&mut self, id: MoveId, next: &FxHashMap<Var, Affine>, further: Var) -> Vec<Edge> {
        let (moves, circuit) = (&self.graph.moves, &mut self.solver.circuit);
        let the = &moves[id];
        let mut values = self.state.clone();
        values.extend(next.iter().map(|(var, value)| (moves.later(*var, the.end), value.clone())));
        if let Kind::Leap { rounds, .. } = the.kind {
            values.insert(rounds, Linear::from(further).offset(&Int::ONE).into());
        }
        for var in the.rows.iter().flat_map(Constraint::vars) {
            values.entry(var).or_insert_with(|| circuit.fresh_var(var.is_integer()).into());
        }
        the.rows.iter().map(|row| circuit.atom(row.substitute(|var| values.get(&var)))).collect()
    }

    /// The moves of the solver's last model, found from the last backwards.
    fn path(&self) -> Vec<MoveId> {
        let mut path = Vec::new();
        let mut place = None;
        for level in self.levels.iter().rev() {
            let fits = |choice: &&Choice| {
                choice.transition.to == place && self.solver.is_assigned(choice.taken)
            };
            let Some(choice) = level.iter().find(fits) else { break };
            path.push(choice.transition.by);
            place = choice.transition.from;
        }
        path.reverse();
        path
    }
}
