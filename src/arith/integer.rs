//! Decides a conjunction of equalities, inequalities and congruences over the integers.
//!
//! Equalities and congruences are solved outright. Branch and bound then usually settles the
//! inequalities, but need not stop, so it takes turns with the Omega test, which always does. From
//! its second turn on it works in a reduced basis.

use rustc_hash::FxHashMap;

use super::basis::Rebased;
use super::lattice::{Answer, Causes, Lattice, union};
use super::omega::omega;
use super::tuning::{FIRST_BRANCH_NODES, OMEGA_TICKS_PER_NODE};
use super::{Affine, Constraint, Int, Linear, Model, Rat, Relation, Simplex, Var};
use crate::budget::{Budget, Interrupt};

/// All variables are integers, and no constraint is a disequality or a non-congruence.
pub(crate) fn solve_integers(input: &[Constraint], budget: &Budget) -> Result<Answer, Interrupt> {
    let mut lattice = match Lattice::solve(input, budget)? {
        Ok(lattice) => lattice,
        Err(causes) => return Ok(Answer::Unsat(causes)),
    };
    let (rows, causes) = lattice.inequalities();
    Ok(match solve_inequalities(&rows, budget)? {
        Answer::Sat(mut model) => {
            lattice.extend(&mut model);
            let vars = input.iter().flat_map(Constraint::vars);
            Answer::Sat(vars.map(|var| (var, model.get(var).clone())).collect())
        }
        Answer::Unsat(core) => {
            let all: Causes = core.iter().flat_map(|at| &causes[*at]).copied().collect();
            Answer::Unsat(union(&all, &[]))
        }
    })
}

fn solve_inequalities(rows: &[Constraint], budget: &Budget) -> Result<Answer, Interrupt> {
    let (mut nodes, mut rebased) = (FIRST_BRANCH_NODES, None);
    loop {
        let answer = match &rebased {
            Some(rebased) => solve_rebased(rebased, nodes, budget)?,
            None => match BranchAndBound::new(nodes, branch_towards_zero).run(rows, budget)? {
                None => round_interior_point(rows, budget)?.map(Answer::Sat),
                answer => answer,
            },
        };
        if let Some(answer) = answer {
            return Ok(answer);
        }
        if let Some(answer) =
            budget.within(OMEGA_TICKS_PER_NODE * nodes as u64, || omega(rows, budget))?
        {
            return Ok(answer);
        }
        if nodes == FIRST_BRANCH_NODES {
            rebased = Rebased::new(rows, budget)?;
        }
        nodes = nodes.saturating_mul(4);
    }
}

/// Branches on the strips alone. Their solutions extend to the other rows, which leave room for
/// cubes of any size in the remaining directions (Bromberger, IJCAR 2018).
fn solve_rebased(
    rebased: &Rebased,
    nodes: usize,
    budget: &Budget,
) -> Result<Option<Answer>, Interrupt> {
    let strips: Vec<_> = rebased.strips.iter().map(|at| rebased.rows[*at].clone()).collect();
    let mut point = match BranchAndBound::new(nodes, branch_on_last).run(&strips, budget)? {
        Some(Answer::Sat(point)) => point,
        Some(Answer::Unsat(core)) => {
            return Ok(Some(Answer::Unsat(core.iter().map(|at| rebased.strips[*at]).collect())));
        }
        None => return Ok(None),
    };
    let fixed: FxHashMap<Var, Affine> = point.iter().map(|(var, x)| (var, x.into())).collect();
    let rest = rebased.rows.iter().filter_map(|row| row.substitute(|var| fixed.get(&var)).ok());
    let Some(others) = round_interior_point(&Vec::from_iter(rest), budget)? else {
        return Ok(None);
    };
    others.iter().for_each(|(var, value)| point.set(var, value.clone()));
    let holds = rebased.rows.iter().all(|row| row.holds(&point));
    Ok(holds.then(|| Answer::Sat(rebased.restore(&point))))
}

/// A polyhedron that holds a unit cube holds the integer point nearest its centre (Bromberger and
/// Weidenbach, IJCAR 2016). Branch and bound is at its worst on just such wide regions.
fn round_interior_point(rows: &[Constraint], budget: &Budget) -> Result<Option<Model>, Interrupt> {
    let mut simplex = Simplex::new();
    for row in rows {
        let norm = row.expr().terms.iter().fold(Int::ZERO, |sum, term| &sum + &term.1.abs());
        // The rounded value is an integer, so it is enough that it stays below 1.
        let relaxed = row.expr().rename(Var::relaxed);
        let shrunk = relaxed.times(&Int::Small(2)).offset(&(&norm - &Int::Small(2)));
        if Constraint::new(shrunk, Relation::Lt).is_ok_and(|c| simplex.assert(&c, ()).is_err()) {
            return Ok(None);
        }
    }
    let half = Rat::new(&Int::ONE, &Int::Small(2));
    let round = |(var, value): (Var, &Rat)| {
        (Var::new(var.index(), true), Rat::from((value + &half).floor()))
    };
    Ok(simplex.check(budget)?.ok().map(|()| simplex.model().iter().map(round).collect()))
}

struct BranchAndBound {
    /// A bound's reason is its row. A branch has none, since its two sides cover every integer.
    simplex: Simplex<Option<usize>>,
    nodes: usize,
    /// The bound to try first, unless the point is integral.
    branch: fn(&Model) -> Option<Constraint>,
    core: Causes,
}

impl BranchAndBound {
    fn new(nodes: usize, branch: fn(&Model) -> Option<Constraint>) -> BranchAndBound {
        BranchAndBound { simplex: Simplex::new(), nodes, branch, core: Vec::new() }
    }

    /// `None` if the nodes run out.
    fn run(&mut self, rows: &[Constraint], budget: &Budget) -> Result<Option<Answer>, Interrupt> {
        budget.spend(40 * rows.len())?;
        let mut status =
            rows.iter().zip(0..).try_for_each(|(c, at)| self.simplex.assert(c, Some(at)));
        let mut untried: Vec<(usize, Constraint)> = Vec::new();
        for _ in 0..self.nodes {
            if status.is_ok() {
                status = self.simplex.check(budget)?;
            }
            let branch = if let Err(conflict) = status {
                self.core.extend(conflict.into_iter().flatten());
                let Some((mark, other)) = untried.pop() else {
                    return Ok(Some(Answer::Unsat(union(&self.core, &[]))));
                };
                self.simplex.retract(mark);
                other
            } else {
                let model = self.simplex.model();
                budget.spend(20 + 4 * rows.len())?;
                let Some(branch) = (self.branch)(&model) else {
                    return Ok(Some(Answer::Sat(model)));
                };
                untried.push((self.simplex.mark(), branch.negated()));
                branch
            };
            status = self.simplex.assert(&branch, None);
        }
        Ok(None)
    }
}

/// A bound that cuts off the fractional value of an integer variable, if there is one.
pub(crate) fn branch_towards_zero(model: &Model) -> Option<Constraint> {
    cut_off(fractional(model).min_by_key(|(var, value)| (value.abs().floor(), *var))?)
}

/// The same for the last such variable, which in a reduced basis has the fewest values.
fn branch_on_last(model: &Model) -> Option<Constraint> {
    cut_off(fractional(model).max_by_key(|(var, _)| *var)?)
}

fn fractional(model: &Model) -> impl Iterator<Item = (Var, &Rat)> {
    model.iter().filter(|(var, value)| var.is_integer() && !value.is_integer())
}

fn cut_off((var, value): (Var, &Rat)) -> Option<Constraint> {
    let below = Constraint::new(Linear::from(var).offset(&-&value.floor()), Relation::Le).ok()?;
    Some(if value.is_negative() { below.negated() } else { below })
}
