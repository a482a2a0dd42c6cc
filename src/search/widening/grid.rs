//! The affine equalities and congruences that a set of points shares (Granger, TAPSOFT 1991).
//!
//! A grid can grow only finitely often: each new point adds a dimension or divides a modulus.

use crate::arith::{Affine, Constraint, Model, Projection, Var, canonical};
use crate::budget::{Budget, Interrupt};

/// The points that whole multiples of the generators reach from the base; any multiples, for reals.
pub(super) struct Grid {
    /// All of one sort.
    vars: Vec<Var>,
    base: Model,
    generators: Vec<Model>,
    pub(super) rows: Vec<Constraint>,
}

impl Grid {
    pub(super) fn new(vars: Vec<Var>, base: &Model) -> Grid {
        let rows = combination(&vars, base, &[]).0;
        Grid { vars, base: base.clone(), generators: Vec::new(), rows }
    }

    pub(super) fn include(&mut self, point: &Model, budget: &Budget) -> Result<(), Interrupt> {
        if self.rows.iter().all(|row| row.holds(point)) {
            return Ok(());
        }
        let offset = |var: &Var| (*var, point.get(*var) - self.base.get(*var));
        self.generators.push(self.vars.iter().map(offset).collect());
        budget.spend(20 * self.vars.len() * self.generators.len())?;
        let (rows, weights) = combination(&self.vars, &self.base, &self.generators);
        let rows =
            Projection::new(&self.base, budget).eliminate(rows, |var| weights.contains(&var))?;
        self.rows = canonical(rows, budget)?;
        Ok(())
    }
}

/// `vars = base + Σ weight·vector`, and the weights. `vars` are sorted and of one sort. The weights
/// are of that sort too, and are numbered clear of any state.
pub(super) fn combination(
    vars: &[Var],
    base: &Model,
    vectors: &[Model],
) -> (Vec<Constraint>, Vec<Var>) {
    const FIRST_WEIGHT: usize = 1 << 29;
    let Some(sample) = vars.first() else { return Default::default() };
    let weights: Vec<_> = (0..vectors.len()).map(|at| sample.at(FIRST_WEIGHT + at)).collect();
    let equation = |var: &Var| {
        let parts = weights
            .iter()
            .zip(vectors)
            .map(|(w, vector)| Affine::from(*w).scaled(vector.get(*var)));
        let parts: Vec<_> = parts.chain([base.get(*var).into()]).collect();
        Constraint::equal(&(*var).into(), &Affine::sum(parts.iter())).ok()
    };
    (vars.iter().filter_map(equation).collect(), weights)
}
