//! From a path of histories to a trace.
//!
//! After a forward search, each state of a history has a predecessor in the history before it. So
//! values can be chosen from the last instant to the first, and no choice has to be undone. After a
//! backward search it is the other way round. A *stretch* of several steps is solved at once, which
//! gives rounder values than one step at a time.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::sketch::{Link, Sketch};
use super::tuning::STRETCH;
use crate::arith::{Affine, Constraint, Model, Rat, Var};
use crate::budget::{Budget, Interrupt};
use crate::history::is_old_value;
use crate::smt::{Circuit, Solver};
use crate::system::{System, Tense};
use crate::trace::Run;

/// The first cube lies within `init`. `exact` is `Next` if each cube is an image of the one before
/// it, and `Now` if it is a pre-image of the one after.
pub(super) fn rebuild(
    system: &System,
    path: &[Link],
    exact: Tense,
    budget: &Budget,
) -> Result<Run, Interrupt> {
    let mut sketch = Sketch::new(system, path.len());
    let mut rest = 0..path.len();
    let mut fixed = FxHashMap::default();
    while !rest.is_empty() {
        let (mut size, mut taken) = (0, 0);
        while size <= STRETCH && taken < rest.len() {
            let at = if exact == Tense::Next { rest.end - 1 - taken } else { rest.start + taken };
            (size, taken) = (size + 1 + path[at].1.len(), taken + 1);
        }
        let (instants, settled, border);
        if exact == Tense::Next {
            (settled, border) = (rest.end, rest.end - taken);
            (instants, rest.end) = (border..settled, border);
        } else {
            (settled, border) = (rest.start, rest.start + taken);
            (instants, rest.start) = (settled..border, border);
        }
        let (solver, settled) = (Solver::new(Circuit::new(0)), (settled > 0).then_some(settled));
        let mut stretch = Stretch { system, solver, names: fixed, settled };
        stretch.solve(path, instants.clone(), budget)?;
        fixed = stretch.record(path, instants, border, &mut sketch);
    }
    Ok(sketch.run)
}

/// A state variable or an auxiliary one at an instant; an old value belongs to none.
type Name = (Option<usize>, Var);

struct Stretch<'a> {
    system: &'a System,
    solver: Solver,
    /// Each as a variable of the solver, or as the value that an earlier stretch gave it.
    names: FxHashMap<Name, Affine>,
    /// The instant whose whole state an earlier stretch chose.
    settled: Option<usize>,
}

impl Stretch<'_> {
    fn name(&self, instant: usize, var: Var) -> Name {
        let layout = self.system.layout;
        let instant = instant + usize::from(layout.tense(var) == Some(Tense::Next));
        ((!is_old_value(var)).then_some(instant), layout.shift(var, Tense::Now))
    }

    fn require(&mut self, instant: usize, row: &Constraint) {
        for var in row.vars() {
            let name = self.name(instant, var);
            let is_state = self.system.layout.tense(var).is_some();
            self.names.entry(name).or_insert_with(|| match is_state && name.0 == self.settled {
                true => (&Rat::ZERO).into(),
                false => self.solver.circuit.fresh_var(var.is_integer()).into(),
            });
        }
        let row = row.substitute(|var| self.names.get(&self.name(instant, var)));
        let edge = self.solver.circuit.atom(row);
        self.solver.assert(edge);
    }

    /// A stretch that has no solution leaves values that the evaluator will reject.
    fn solve(
        &mut self,
        path: &[Link],
        instants: Range<usize>,
        budget: &Budget,
    ) -> Result<(), Interrupt> {
        for instant in instants.clone() {
            budget.spend(40 * path[instant].1.len())?;
            path[instant].1.rows(self.system).for_each(|row| self.require(instant, &row));
        }
        for end in [instants.start, instants.end] {
            if let Some((cube, _)) = path.get(end).filter(|_| Some(end) != self.settled) {
                budget.spend(40 * cube.history.len())?;
                cube.history.iter().for_each(|row| self.require(end, row));
            }
        }
        self.solver.solve(&[], budget).map(drop)
    }

    /// Returns the values that the next stretch must keep: the old ones, and the state at `border`.
    fn record(
        self,
        path: &[Link],
        instants: Range<usize>,
        border: usize,
        sketch: &mut Sketch,
    ) -> FxHashMap<Name, Affine> {
        let (system, model) = (self.system, self.solver.model());
        for instant in instants {
            sketch.set_bits(instant, path[instant]);
            for call in &path[instant].1.calls {
                let value =
                    |var| Some((var, self.names.get(&self.name(instant, var))?.value(model)));
                let local: Model = call.vars().filter_map(value).collect();
                sketch.set_call(instant, call.symbol, call.point(&local), local.get(call.result));
            }
        }
        let mut fixed = FxHashMap::default();
        for (&(instant, var), name) in &self.names {
            let value = name.value(model);
            if instant.is_none_or(|at| at == border && system.layout.tense(var).is_some()) {
                fixed.insert((instant, var), (&value).into());
            }
            if let Some(instant) = instant.filter(|at| *at < path.len()) {
                sketch.set_number(instant, var, value);
            }
        }
        fixed
    }
}
