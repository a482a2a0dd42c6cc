//! Modular congruences with small moduli, as one Boolean for each residue.
//!
//! Each clause here is valid over the integers, and none is needed for a right answer. They let
//! unit propagation see what would otherwise wait for the integer check at the end of a search.

use super::{Edge, Solver};
use crate::arith::tuning::SMALL_MODULUS;
use crate::arith::{Constraint, Int, Linear, Relation, Var};

pub(super) fn small_modulus(constraint: &Constraint) -> Option<i64> {
    constraint.modulus()?.to_i64().filter(|modulus| *modulus <= SMALL_MODULUS)
}

impl Solver {
    /// `expr ≡ r (mod modulus)`, for each `r` from zero.
    pub(super) fn classes(&mut self, expr: &Linear, modulus: i64) -> Vec<Edge> {
        self.sat.work += 30 * modulus as usize;
        let class = |r: i64| {
            self.circuit
                .relate(expr.clone().offset(&Int::Small(-r)), Relation::Multiple(modulus.into()))
        };
        (0..modulus).map(class).collect()
    }

    /// The classes of a variable, of which exactly one holds. The modulus is a prime power.
    fn residues_of(&mut self, var: Var, modulus: i64) -> Vec<Edge> {
        let classes = self.classes(&var.into(), modulus);
        if self.residues.insert((var, modulus.into())) {
            self.add_clause(classes.clone());
            for (at, class) in classes.iter().enumerate() {
                classes[..at].iter().for_each(|other| self.add_clause(vec![!*class, !*other]));
            }
            if let Some(coarser) = (2..modulus).rev().find(|divisor| modulus % divisor == 0) {
                for (at, coarse) in self.residues_of(var, coarser).into_iter().enumerate() {
                    let finer = classes.iter().skip(at).step_by(coarser as usize);
                    finer.for_each(|class| self.add_clause(vec![!*class, coarse]));
                }
            }
        }
        classes
    }

    /// Ties a congruence on one or two variables to their residues.
    pub(super) fn tabulate_residues(&mut self, atom: Edge, constraint: &Constraint) {
        let Some(modulus) = small_modulus(constraint) else { return };
        match &constraint.expr().terms[..] {
            [(x, _)] if !self.residues.contains(&(*x, modulus.into())) => {
                self.residues_of(*x, modulus);
            }
            [(x, a), (y, b)] if a.is_one() && self.lemmas.insert(vec![atom]) => {
                let (xs, ys) = (self.residues_of(*x, modulus), self.residues_of(*y, modulus));
                let invertible = b.gcd(&modulus.into()).is_one();
                for (r, y) in (0..).zip(ys) {
                    let rest = &(b * &Int::Small(r)) + &constraint.expr().constant;
                    let x = xs[(-&rest).modulo(&modulus.into()).to_usize().unwrap_or(0)];
                    self.add_clause(vec![!atom, !y, x]);
                    self.add_clause(vec![atom, !y, !x]);
                    if invertible {
                        self.add_clause(vec![!atom, y, !x]);
                    }
                }
            }
            _ => {}
        }
    }

    /// After a conflict over the integers: each short equality in it implies its congruence, for
    /// each small modulus in it. Whether any of that is new.
    pub(super) fn link_equalities(&mut self, conflict: &[Edge]) -> bool {
        let rows =
            conflict.iter().filter_map(|edge| Some((*edge, self.circuit.constraint(*edge)?)));
        let rows: Vec<_> = rows.collect();
        let mut moduli: Vec<_> = rows.iter().filter_map(|row| small_modulus(&row.1)).collect();
        moduli.sort_unstable();
        moduli.dedup();
        let mut new = false;
        for (edge, row) in rows.iter().filter(|(_, r)| r.is_equality() && r.expr().terms.len() <= 2)
        {
            for modulus in &moduli {
                let implied =
                    self.circuit.relate(row.expr().clone(), Relation::Multiple((*modulus).into()));
                if self.lemmas.insert(vec![!*edge, implied]) {
                    new = true;
                    if let Some(constraint) = self.circuit.constraint(implied.node().into()) {
                        self.tabulate_residues(implied.node().into(), &constraint);
                    }
                    self.add_clause(vec![!*edge, implied]);
                }
            }
        }
        new
    }
}
