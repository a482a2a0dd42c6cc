//! LP entailment. The exact simplex is the judge; floating point may propose.
//!
//! A proof over the rationals holds over the integers too. A failure to find one refutes nothing
//! there, nor where disequalities or congruences take part.

use rustc_hash::FxHashMap;

use super::farkas::propose;
use super::tuning::FLOAT_TERMS;
use super::{Constraint, Relation, Simplex, Var};
pub(crate) use crate::budget::Route;
use crate::budget::{Budget, Interrupt};

fn takes_float<'a>(route: Route, rows: impl Iterator<Item = &'a Constraint>) -> bool {
    let all = rows.map(|row| &row.expr().terms);
    let scaled = all.filter(|terms| terms.len() > 1 && !terms.iter().all(|term| term.1.is_unit()));
    match route {
        Route::Exact => false,
        Route::Float => true,
        Route::BySize => scaled.map(Vec::len).sum::<usize>() >= FLOAT_TERMS,
    }
}

/// A conjunction, set up for many questions about what it entails.
pub(crate) struct Polyhedron<'a> {
    rows: &'a [Constraint],
    float: bool,
    /// Built for the first question that needs it. `Err` if two bounds cross.
    simplex: Option<Result<Simplex<()>, ()>>,
}

impl<'a> Polyhedron<'a> {
    pub(crate) fn new(rows: &'a [Constraint], route: Route) -> Polyhedron<'a> {
        Polyhedron { rows, float: takes_float(route, rows.iter()), simplex: None }
    }

    /// Whether the rational solutions of the equalities and inequalities all satisfy `goal`, or
    /// `goal` is one of the rows. Both routes give the same answer.
    pub(crate) fn entails(
        &mut self,
        goal: &Constraint,
        budget: &Budget,
    ) -> Result<bool, Interrupt> {
        budget.spend(2 + self.rows.len() / 2)?;
        if self.rows.contains(goal) {
            return Ok(true);
        }
        match goal.relation() {
            Relation::Eq => {
                for half in goal.clone().halves() {
                    if !self.excludes(&half.negated(), budget)? {
                        return Ok(false);
                    }
                }
                Ok(true)
            }
            Relation::Multiple(_) | Relation::NotMultiple(_) => Ok(false),
            _ => self.excludes(&goal.negated(), budget),
        }
    }

    pub(crate) fn entails_all(
        &mut self,
        goals: &[Constraint],
        budget: &Budget,
    ) -> Result<bool, Interrupt> {
        for goal in goals {
            if !self.entails(goal, budget)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn excludes(&mut self, extra: &Constraint, budget: &Budget) -> Result<bool, Interrupt> {
        if self.float
            && let Some(feasible) = propose(self.rows.iter().chain([extra]), budget)?
        {
            return Ok(!feasible);
        }
        if self.simplex.is_none() {
            budget.spend(30 * self.rows.len())?;
            let mut simplex = Simplex::new();
            let consistent = self.rows.iter().all(|row| simplex.assert(row, ()).is_ok());
            self.simplex = Some(if consistent { Ok(simplex) } else { Err(()) });
        }
        match &mut self.simplex {
            Some(Ok(simplex)) => refutes(simplex, extra, budget),
            _ => Ok(true),
        }
    }
}

fn refutes(
    simplex: &mut Simplex<()>,
    extra: &Constraint,
    budget: &Budget,
) -> Result<bool, Interrupt> {
    budget.spend(30)?;
    budget.limits().lp.exact.add(1);
    let mark = simplex.mark();
    let refuted = simplex.assert(extra, ()).is_err() || simplex.check(budget)?.is_err();
    simplex.retract(mark);
    Ok(refuted)
}

/// The positions, ascending, of inequalities and disequalities that can all be dropped because
/// the other rows entail them. The rows have a solution.
pub(super) fn redundant(rows: &[&Constraint], budget: &Budget) -> Result<Vec<usize>, Interrupt> {
    // An inequality that is the only bound on some variable in some direction must stay.
    let mut bounds = FxHashMap::<(Var, bool), usize>::default();
    for row in rows.iter().filter(|row| row.is_inequality() || row.is_equality()) {
        for (var, c) in &row.expr().terms {
            *bounds.entry((*var, c.is_positive())).or_default() += 1;
            *bounds.entry((*var, c.is_negative())).or_default() += usize::from(row.is_equality());
        }
    }
    let has = |var: Var, upper, least| bounds.get(&(var, upper)).is_some_and(|n| *n >= least);
    let doubtful = |at: &usize| {
        let terms = &rows[*at].expr().terms;
        let all = |up, least| terms.iter().all(|(v, c)| has(*v, c.is_positive() == up, least));
        match rows[*at].relation() {
            Relation::Le | Relation::Lt => all(true, 2),
            Relation::Ne => all(true, 1) || all(false, 1),
            _ => false,
        }
    };
    budget.spend(8 * rows.len())?;
    let (candidates, needed): (Vec<_>, Vec<_>) = (0..rows.len()).partition(doubtful);
    if takes_float(budget.limits().lp.route, rows.iter().copied()) {
        return sift_by_proposals(rows, &candidates, budget);
    }
    let mut sifter = Sifter { rows, simplex: Simplex::new(), gone: Vec::new(), budget };
    if !candidates.is_empty() {
        sifter.assert(&needed)?;
        sifter.sift(&candidates)?;
    }
    sifter.gone.sort_unstable();
    Ok(sifter.gone)
}

/// Tests the candidates in the order that [`Sifter`] does, so both routes drop the same rows.
fn sift_by_proposals(
    rows: &[&Constraint],
    candidates: &[usize],
    budget: &Budget,
) -> Result<Vec<usize>, Interrupt> {
    let mut gone = Vec::new();
    for &at in candidates.iter().rev() {
        let others = (0..rows.len()).filter(|other| *other != at && !gone.contains(other));
        let others: Vec<_> = others.map(|other| rows[other].clone()).collect();
        if Polyhedron::new(&others, Route::Float).excludes(&rows[at].negated(), budget)? {
            gone.push(at);
        }
    }
    gone.reverse();
    Ok(gone)
}

struct Sifter<'a> {
    rows: &'a [&'a Constraint],
    simplex: Simplex<()>,
    gone: Vec<usize>,
    budget: &'a Budget,
}

impl Sifter<'_> {
    fn assert(&mut self, places: &[usize]) -> Result<(), Interrupt> {
        for at in places.iter().filter(|at| !self.gone.contains(at)) {
            // The rows have a solution, so no two bounds cross.
            let _ = self.simplex.assert(self.rows[*at], ());
        }
        self.budget.spend(25 * places.len())
    }

    /// Tests each candidate against all other rows that remain. Bounds are withdrawn in stack
    /// order only, so halving asserts each of `n` rows `log n` times and not `n` times.
    fn sift(&mut self, candidates: &[usize]) -> Result<(), Interrupt> {
        if let [at] = *candidates {
            if refutes(&mut self.simplex, &self.rows[at].negated(), self.budget)? {
                self.gone.push(at);
            }
            return Ok(());
        }
        let (first, second) = candidates.split_at(candidates.len() / 2);
        for (tested, held) in [(second, first), (first, second)] {
            let mark = self.simplex.mark();
            self.assert(held)?;
            self.sift(tested)?;
            self.simplex.retract(mark);
        }
        Ok(())
    }
}
