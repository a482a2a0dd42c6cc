//! From a cycle of moves to leaps.
//!
//! A *stride* is a constant for each variable, which every round adds to it. A cycle's rows are
//! convex, or are congruences. So if they hold in the first round and in the last, and the stride
//! keeps every residue, they hold in each round between. A leap inside the cycle has the same count
//! in every round, which keeps the rows linear.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::moves::{Kind, Move, MoveId, Moves, Stride};
use super::wrapping::Wrap;
use crate::arith::{Affine, Constraint, Int, Linear, Model, Rat, Relation, Var};
use crate::budget::{Budget, Interrupt};
use crate::search::tuning::MOST_TIGHTENED_ROWS;
use crate::smt::{Circuit, Edge, Solver};

/// The search for the strides of one cycle.
pub(super) struct Cycle<'c, 'a> {
    moves: &'c Moves<'a>,
    budget: &'c Budget,
    path: &'c [MoveId],
    /// The rows of one round, without the bounds on the variables that wrap.
    rows: Vec<Constraint>,
    wraps: Vec<Wrap>,
    end: usize,
    /// A stride must last for this many rounds.
    rounds: i64,
    /// The state variables that it both reads and writes.
    carried: Vec<Var>,
    /// Its models are a first round and a stride that moves some carried variable.
    solver: Solver,
}

/// A leap, and one solution of its rows.
pub(super) struct Sample {
    pub(super) leap: Move,
    pub(super) model: Model,
}

/// The variables that wrap around in a cycle.
pub(super) fn wraps(moves: &Moves, path: &[MoveId]) -> Vec<Wrap> {
    let (rows, _) = moves.chain(path);
    if rows.iter().all(|row| row.modulus().is_none()) {
        return Vec::new();
    }
    let counts = moves.counts(path, 0);
    let find = |var: &Var| {
        let is_copy =
            |copy| moves.origin(copy) == *var && counts.iter().all(|count| count.0 != copy);
        Wrap::find(*var, &rows, is_copy)
    };
    moves.state.iter().filter_map(find).collect()
}

impl<'c, 'a> Cycle<'c, 'a> {
    pub(super) fn new(
        moves: &'c Moves<'a>,
        path: &'c [MoveId],
        rounds: i64,
        wraps: Vec<Wrap>,
        budget: &'c Budget,
    ) -> Result<Cycle<'c, 'a>, Interrupt> {
        let (mut rows, end) = moves.chain(path);
        let counts = moves.counts(path, 0);
        let wraps_around = |var: Var| {
            wraps.iter().any(|wrap| wrap.var == moves.origin(var))
                && counts.iter().all(|c| c.0 != var)
        };
        rows.retain(|row| !(row.is_inequality() && row.vars().any(wraps_around)));
        budget.spend(150 * rows.len())?;
        let read: BTreeSet<_> = rows.iter().flat_map(Constraint::vars).collect();
        let ends = |var: &Var| [*var, moves.later(*var, end)].map(|var| read.contains(&var));
        let carried = moves.state.iter().copied().filter(|var| ends(var) == [true; 2]).collect();
        let solver = Solver::new(Circuit::new(2 * moves.variables(end)));
        let mut cycle = Cycle { moves, budget, path, rows, wraps, end, rounds, carried, solver };

        let mut facts = Vec::new();
        for row in cycle.rows.clone() {
            facts.push(cycle.lasts(&row));
        }
        for &var in moves.state.iter().filter(|var| ends(var) != [false; 2]) {
            let gain = Linear::from(moves.later(var, end)).minus(&var.into());
            let excess = gain.minus(&cycle.stride(var).into());
            facts.push(cycle.solver.circuit.relate(excess, Relation::Eq));
        }
        for (count, _) in counts {
            let stride = cycle.stride(count);
            facts.push(cycle.solver.circuit.relate(stride.into(), Relation::Eq));
        }
        let ranges = cycle.wraps.iter().flat_map(|wrap| wrap.range(wrap.var));
        facts.extend(ranges.map(|row| cycle.solver.circuit.atom(row)));
        let moving: Vec<_> = cycle.directions().into_iter().map(|(_, edge)| edge).collect();
        facts.push(cycle.solver.circuit.or(moving));
        facts.into_iter().for_each(|fact| cycle.solver.assert(fact));
        Ok(cycle)
    }

    /// The solver's variable for what a round adds to `var`. A round ends where the next starts.
    fn stride(&self, var: Var) -> Var {
        let var = if self.moves.block(var) == self.end { self.moves.origin(var) } else { var };
        self.moves.later(var, self.end + 1)
    }

    /// What a round adds to the row's expression.
    fn drift(&self, row: &Constraint) -> Linear {
        let terms = row.expr().terms.iter().map(|(var, c)| (self.stride(*var), c.clone()));
        Linear::new(terms.collect(), Int::ZERO)
    }

    /// That the row holds in each of the first `self.rounds` rounds.
    fn lasts(&mut self, row: &Constraint) -> Edge {
        let (first, drift) = (row.expr().clone(), self.drift(row));
        let last = first.combine(&Int::ONE, &(self.rounds - 1).into(), &drift);
        let circuit = &mut self.solver.circuit;
        let mut both = |[a, b]: [(Linear, Relation); 2]| {
            let parts = [circuit.relate(a.0, a.1), circuit.relate(b.0, b.1)];
            circuit.and(parts)
        };
        match row.relation().clone() {
            Relation::Multiple(m) | Relation::NotMultiple(m) => {
                both([(first, row.relation().clone()), (drift, Relation::Multiple(m))])
            }
            Relation::Eq => both([(first, Relation::Eq), (drift, Relation::Eq)]),
            Relation::Ne => {
                let above = both([(first.negated(), Relation::Lt), (last.negated(), Relation::Lt)]);
                let below = both([(first, Relation::Lt), (last, Relation::Lt)]);
                circuit.or([below, above])
            }
            order => both([(first, order.clone()), (last, order)]),
        }
    }

    /// For each carried variable and each sign: an expression that is negative if the stride has
    /// that sign, and the edge that says so.
    fn directions(&mut self) -> Vec<(Linear, Edge)> {
        let strides = self.carried.iter().map(|var| Linear::from(self.stride(*var)));
        let signed: Vec<_> = strides.flat_map(|stride| [stride.negated(), stride]).collect();
        let circuit = &mut self.solver.circuit;
        signed.into_iter().map(|expr| (expr.clone(), circuit.relate(expr, Relation::Lt))).collect()
    }

    /// Whether it has a stride from any state at all.
    pub(super) fn has_stride(&mut self) -> Result<bool, Interrupt> {
        self.solver.solve(&[], self.budget)
    }

    /// Enough leaps to move each variable in each direction that some stride does.
    pub(super) fn leaps_in_each_direction(&mut self) -> Result<Vec<Sample>, Interrupt> {
        let mut found: Vec<Model> = Vec::new();
        for (negative, edge) in self.directions() {
            let is_known = found.iter().any(|model| negative.value(model).is_negative());
            if !is_known && self.solver.solve(&[edge], self.budget)? {
                found.push(self.solver.take_model());
            }
        }
        Ok(found.iter().map(|model| self.sample(model)).collect())
    }

    /// Leaps from a state of `history`. Where a step has a choice, as in `|x' - x| <= 1`, they take
    /// its extremes: what lies between is then reached by one leap after the other.
    pub(super) fn extreme_leaps(
        &mut self,
        history: &[Constraint],
    ) -> Result<Vec<Sample>, Interrupt> {
        self.budget.spend(30 * history.len())?;
        let circuit = &mut self.solver.circuit;
        let start: Vec<_> = history.iter().map(|row| circuit.atom(Ok(row.clone()))).collect();
        if !self.solver.solve(&start, self.budget)? {
            return Ok(Vec::new());
        }
        let any = self.solver.take_model();
        let moves = self.moves;
        let spans_blocks = |row: &&Constraint| {
            row.vars().next().map(|var| moves.block(var))
                < row.vars().last().map(|v| moves.block(v))
        };
        let choices = self.rows.iter().filter(|row| row.is_inequality()).filter(spans_blocks);
        let tighten =
            |row: &Constraint| self.solver.circuit.relate(row.expr().clone(), Relation::Eq);
        let mut tight: Vec<_> = choices.take(MOST_TIGHTENED_ROWS).map(tighten).collect();
        let mut samples: Vec<Sample> = Vec::new();
        loop {
            let (mut assumptions, mut model) = (start.clone(), any.clone());
            for edge in &tight {
                assumptions.push(*edge);
                if self.solver.solve(&assumptions, self.budget)? {
                    model = self.solver.take_model();
                } else {
                    assumptions.pop();
                }
            }
            let sample = self.sample(&model);
            let all_were_tight = assumptions.len() == start.len() + tight.len();
            let is_second = !samples.is_empty();
            if samples.iter().all(|other| other.leap != sample.leap) {
                samples.push(sample);
            }
            if all_were_tight || is_second {
                return Ok(samples);
            }
            tight.reverse();
        }
    }

    /// The leap with the stride of a model. The block at which the cycle ends is substituted away,
    /// and holds the count of rounds instead.
    fn sample(&self, model: &Model) -> Sample {
        let moves = self.moves;
        let gain = |var: Var| model.get(self.stride(var)).clone();
        let rounds = moves.later(Var::new(0, true), self.end);
        let after = |var: Var, rounds: &Affine| {
            Affine::sum([&var.into(), &rounds.scaled(&gain(var))].into_iter())
        };
        let one_round: FxHashMap<Var, Affine> = (moves.state.iter())
            .map(|var| (moves.later(*var, self.end), after(*var, &(&Rat::ONE).into())))
            .collect();

        let mut rows = vec![Constraint::new(Linear::from(rounds).negated(), Relation::Le)];
        for row in &self.rows {
            let drifts = !self.drift(row).value(model).is_zero();
            let row = match row.relation() {
                Relation::Ne if drifts => row.case_at(model),
                _ => Ok(row.clone()),
            };
            let drift = |row: &Constraint| {
                row.expr().terms.iter().fold(Rat::ZERO, |sum, (var, c)| &sum + &gain(*var).times(c))
            };
            // An inequality is stated in the round in which it is tightest.
            let first = row.and_then(|row| row.substitute(|var| one_round.get(&var)));
            rows.push(first.and_then(|first| match drift(&first) {
                drift if first.is_inequality() && drift.is_positive() => {
                    let further = Affine::from(Linear::from(rounds).offset(&Int::MINUS_ONE));
                    let parts = [first.expr().clone().into(), further.scaled(&drift)];
                    Constraint::new(Affine::sum(parts.iter()).numer, first.relation().clone())
                }
                _ => Ok(first),
            }));
        }

        let own = model.iter().filter(|(var, _)| moves.block(*var) < self.end);
        let mut solution: Model = own.map(|(var, value)| (var, value.clone())).collect();
        solution.set(rounds, self.rounds.into());
        for &var in &moves.state {
            let (end, value) = (moves.later(var, self.end + 1), after(var, &rounds.into()));
            if let Some(wrap) = self.wraps.iter().find(|wrap| wrap.var == var) {
                solution.set(end, wrap.representative(&value.value(&solution)));
                let congruent = Relation::Multiple(wrap.modulus.clone());
                rows.push(Constraint::new(value.difference(&end.into()), congruent));
                rows.extend([var, end].into_iter().flat_map(|copy| wrap.range(copy)));
            } else {
                solution.set(end, value.value(&solution));
                rows.push(Constraint::equal(&end.into(), &value));
            }
        }

        let read = self.rows.iter().flat_map(Constraint::vars).chain(moves.state.iter().copied());
        let strides = read.filter(|var| moves.block(*var) < self.end).map(|var| (var, gain(var)));
        let stride: Stride = strides.filter(|(_, gain)| !gain.is_zero()).collect();
        // A row without variables is true, since `solution` satisfies it.
        let mut rows: Vec<_> = rows.into_iter().flatten().collect();
        rows.sort_unstable();
        rows.dedup();
        let kind =
            Kind::Leap { cycle: self.path.to_vec(), stride, rounds, wraps: self.wraps.clone() };
        Sample { leap: Move { rows, end: self.end + 1, kind }, model: solution }
    }
}
