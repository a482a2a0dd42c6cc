//! The remembered values from which a witness's letters can be spelt.
//!
//! Each probe gives the linear constraints under which it keeps its truth: its own, and those of
//! the conditions and signs on the way to it. Model-based projection then removes the rows of the
//! witness. So from every point of a region, some rows have just the same letters.

use rustc_hash::FxHashMap;

use super::program::{Probe, Program};
use super::tuning::{FREE_ROWS, PROJECTION};
use crate::arith::{Affine, Constraint, Int, Linear, Model, Projection, Rat, Relation, Var};
use crate::budget::{Budget, Interrupt};
use crate::logic::spec::{Comparison, Formula, FormulaId, Shift, Sort, Term, TermId, VarId};
use crate::trace::{Evaluator, Run, Truth};

pub(super) struct Region {
    /// The rows before the witness that a probe can read. Near the start there are fewer.
    rows: usize,
    /// A variable's index counts rows back from the latest, and then columns.
    constraints: Vec<Constraint>,
}

impl Region {
    /// `run` is the remembered rows, and from `start` on those of the witness. `None` if a probe of
    /// these parts is not linear in remembered values, or the projection takes long.
    pub(super) fn new(
        program: &Program,
        parts: impl Iterator<Item = usize>,
        run: &Run,
        start: usize,
        budget: &Budget,
    ) -> Result<Option<Region>, Interrupt> {
        let rows = start.min(program.letter_memory);
        let remembered = rows * run.columns.len();
        let mut path = Path {
            program,
            run,
            start,
            evaluator: Evaluator::with(&program.tables, &program.spec, run, budget),
            model: Model::default(),
            constraints: Vec::new(),
            terms: FxHashMap::default(),
            unknowns: FxHashMap::default(),
            fresh: remembered,
        };
        let end = run.len.min(start + FREE_ROWS + program.letter_memory);
        for probe in parts.flat_map(|part| &program.parts[part].probes) {
            // Only the last row's letter is read as that of an end.
            let first = if probe.is_settled { start } else { run.len - 1 };
            if (first..end).any(|row| path.probe(probe, row).is_none()) {
                return Ok(None);
            }
        }
        let Path { mut constraints, model, .. } = path;
        constraints.sort_unstable();
        constraints.dedup();
        let goes = |var: Var| var.index() >= remembered;
        let project = || Projection::new(&model, budget).narrow().eliminate(constraints, goes);
        Ok(budget.within(PROJECTION, project)?.map(|constraints| Region { rows, constraints }))
    }

    #[inline]
    pub(super) fn contains(&self, program: &Program, past: &Run) -> bool {
        let width = past.columns.len();
        let holds = |constraint: &Constraint| {
            let mut sum = Rat::from(constraint.expr().constant.clone());
            for (var, coefficient) in &constraint.expr().terms {
                let value =
                    past.columns[var.index() % width].at(past.len - 1 - var.index() / width);
                if var.is_integer() && !value.is_integer() {
                    return false;
                }
                sum = &sum + &value.times(coefficient);
            }
            constraint.relation().holds(&sum)
        };
        self.rows == past.len.min(program.letter_memory) && self.constraints.iter().all(holds)
    }
}

/// A term as a function of the unknowns. `None` if a shift steps off the trace.
type Value = Option<Affine>;

/// Every method returns `None` if it meets what it cannot state.
struct Path<'a> {
    program: &'a Program,
    run: &'a Run,
    start: usize,
    evaluator: Evaluator<'a>,
    model: Model,
    /// Each holds at the model.
    constraints: Vec<Constraint>,
    terms: FxHashMap<(TermId, usize), Value>,
    unknowns: FxHashMap<(VarId, usize), Var>,
    fresh: usize,
}

impl Path<'_> {
    fn probe(&mut self, probe: &Probe, row: usize) -> Option<()> {
        match row.checked_sub(probe.age as usize) {
            Some(instant) if probe.is_linear => self.formula(probe.formula, instant),
            // The variables of such a probe are constants in the rows of the witness.
            _ => (probe.is_linear || probe.is_local).then_some(()),
        }
    }

    fn formula(&mut self, id: FormulaId, instant: usize) -> Option<()> {
        match &self.program.spec[id] {
            Formula::Proposition(variable) => {
                let value = self.variable(*variable, instant)?;
                self.keep(value.difference(&Affine::from(&Rat::ZERO)), Relation::Eq);
            }
            Formula::Compare(comparison, a, b) => {
                let (Some(a), Some(b)) = (self.term(*a, instant)?, self.term(*b, instant)?) else {
                    return Some(());
                };
                let relation = match comparison {
                    Comparison::Eq | Comparison::Ne => Relation::Eq,
                    Comparison::Le | Comparison::Gt => Relation::Le,
                    Comparison::Lt | Comparison::Ge => Relation::Lt,
                };
                self.keep(a.difference(&b), relation);
            }
            other => other.children().try_for_each(|part| self.formula(part, instant))?,
        }
        Some(())
    }

    /// Requires the relation or its negation, whichever holds at the model. Says which.
    fn keep(&mut self, expression: Linear, relation: Relation) -> bool {
        Constraint::new(expression, relation).map_or_else(std::convert::identity, |constraint| {
            let holds = constraint.holds(&self.model);
            self.constraints.push(if holds { constraint } else { constraint.negated() });
            holds
        })
    }

    fn unknown(&mut self, is_integer: bool, value: Rat) -> Var {
        let var = Var::new(self.fresh, is_integer);
        self.fresh += 1;
        self.model.set(var, value);
        var
    }

    fn variable(&mut self, id: VarId, instant: usize) -> Option<Affine> {
        let (variable, usage) = (&self.program.spec[id], self.program.variables[id.index()]);
        let value = self.run.columns[id.index()].at(instant);
        let is_integer = variable.sort != Sort::Real;
        let is_number = variable.sort != Sort::Bool && variable.enumeration.is_none();
        if is_integer && !value.is_integer() {
            return None;
        }
        Some(if instant < self.start {
            let index = (self.start - 1 - instant) * self.run.columns.len() + id.index();
            let var = Var::new(index, is_integer);
            self.model.set(var, value);
            var.into()
        } else if is_number && !usage.is_opaque && instant < self.start + FREE_ROWS {
            let known = self.unknowns.get(&(id, instant)).copied();
            let var = known.unwrap_or_else(|| self.unknown(is_integer, value));
            self.unknowns.insert((id, instant), var);
            var.into()
        } else {
            Affine::from(&value)
        })
    }

    fn term(&mut self, id: TermId, instant: usize) -> Option<Value> {
        if let Some(known) = self.terms.get(&(id, instant)) {
            return Some(known.clone());
        }
        let value = self.work_out(id, instant)?;
        self.terms.insert((id, instant), value.clone());
        Some(value)
    }

    fn work_out(&mut self, id: TermId, instant: usize) -> Option<Value> {
        let moved = |shift: Shift| match shift {
            Shift::Now => Some(instant),
            _ if shift.looks_back() => instant.checked_sub(1),
            _ => Some(instant + 1).filter(|next| *next < self.run.len),
        };
        let term = &self.program.spec[id];
        match term {
            Term::Var(variable, shift) => {
                moved(*shift).map_or(Some(None), |at| self.variable(*variable, at).map(Some))
            }
            Term::Shifted(shift, a) => moved(*shift).map_or(Some(None), |at| self.term(*a, at)),
            Term::If(condition, yes, no) => {
                self.formula(*condition, instant)?;
                let holds = self.evaluator.at(*condition, instant).ok()? == Truth::True;
                self.term(if holds { *yes } else { *no }, instant)
            }
            _ => {
                let parts = term.children().map(|part| self.term(part, instant));
                let parts: Vec<Value> = parts.collect::<Option<_>>()?;
                let parts: Option<Vec<Affine>> = parts.into_iter().collect();
                parts.map_or(Some(None), |parts| self.operation(term, &parts).map(Some))
            }
        }
    }

    fn operation(&mut self, term: &Term, parts: &[Affine]) -> Option<Affine> {
        let negated = |a: &Affine| a.scaled(&-&Rat::ONE);
        Some(match (term, parts) {
            (Term::Number(number), _) => number.into(),
            (Term::Value(_, index), _) => Affine::from(&Rat::from(i64::from(*index))),
            (Term::Sum(_), _) => Affine::sum(parts.iter()),
            (Term::Neg(_), [a]) => negated(a),
            (Term::Abs(_), [a]) => self.extreme(a, &negated(a), true),
            (Term::Max(..), [a, b]) => self.extreme(a, b, true),
            (Term::Min(..), [a, b]) => self.extreme(a, b, false),
            (Term::Product(..), [a, b]) => match a.as_constant() {
                Some(factor) => b.scaled(&factor),
                None => a.scaled(&b.as_constant()?),
            },
            (Term::Quotient(..), [a, b]) => a.scaled(&Rat::ONE.checked_div(&b.as_constant()?)?),
            (Term::Div(_, divisor), [a]) => self.divide(a, divisor).0,
            (Term::Mod(_, divisor), [a]) => self.divide(a, divisor).1,
            _ => return None,
        })
    }

    fn extreme(&mut self, a: &Affine, b: &Affine, greatest: bool) -> Affine {
        let is_below = self.keep(a.difference(b), Relation::Le);
        if is_below == greatest { b.clone() } else { a.clone() }
    }

    /// The Euclidean quotient and remainder.
    fn divide(&mut self, a: &Affine, divisor: &Int) -> (Affine, Affine) {
        let value = a.value(&self.model).floor();
        let value = (&value - &value.modulo(divisor)).div_floor(divisor);
        let quotient = Affine::from(self.unknown(true, value.into()));
        let remainder = Affine::sum([a, &quotient.scaled(&Rat::from(-divisor))].into_iter());
        self.keep(remainder.difference(&Affine::from(&Rat::ZERO)), Relation::Lt);
        self.keep(remainder.difference(&Affine::from(&Rat::from(divisor.abs()))), Relation::Lt);
        (quotient, remainder)
    }
}
