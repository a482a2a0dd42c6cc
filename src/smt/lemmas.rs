//! The final check of a candidate model, and lemmas on demand (de Moura and Rueß, SAT 2002).
//!
//! The simplex knows nothing of integers, disequalities, modular congruences, uninterpreted symbols
//! or products. Each is enforced here, by a clause that is added only when a candidate violates it.
//!
//! Invariant: a lemma holds in every model, given what its variables stand for.

use super::residues::small_modulus;
use super::{Edge, Node, Solver};
use crate::arith::{Constraint, Int, Linear, Model, Relation, branch_towards_zero};
use crate::budget::{Budget, Interrupt};

impl Solver {
    /// Whether the candidate is a model; if not, lemmas were added. Fails with true literals that
    /// cannot all hold.
    pub(super) fn final_check(
        &mut self,
        budget: &Budget,
    ) -> Result<Result<bool, Vec<Edge>>, Interrupt> {
        let mut model = self.theory.simplex.model();
        budget.spend(20 + 3 * model.iter().count() + self.theory.simplex.mark())?;
        if let Err(conflict) = self.theory.make_integral(&self.circuit, &mut model, budget)? {
            if !self.link_equalities(&conflict) {
                return Ok(Err(conflict));
            }
            self.add_clause(conflict.into_iter().map(|edge| !edge).collect());
            return Ok(Ok(false));
        }
        let lemmas = self.lemmas_against(&mut model, budget)?;
        let stands = lemmas.is_empty();
        for lemma in &lemmas {
            if self.lemmas.insert(lemma.clone()) {
                lemma.iter().for_each(|edge| self.need(*edge, true));
                self.add_clause(lemma.clone());
            }
        }
        let holds = |edge: &Edge| {
            !self.sat.is_false(*edge)
                && self.circuit.constraint(*edge).is_some_and(|row| row.holds(&model))
        };
        self.splits = lemmas.into_iter().filter(|lemma| !lemma.iter().any(holds)).collect();
        self.model = model;
        Ok(Ok(stands))
    }

    /// The lemmas of the first kind that `model` violates. Some kinds first try to mend it.
    fn lemmas_against(
        &mut self,
        model: &mut Model,
        budget: &Budget,
    ) -> Result<Vec<Vec<Edge>>, Interrupt> {
        budget.spend(6 * self.theory.deferred.len())?;
        let mut lemmas = self.case_splits(model);
        if lemmas.is_empty() && !self.products.is_empty() {
            lemmas = self.linearise(model, budget)?;
        }
        if lemmas.is_empty() && !self.applications.is_empty() {
            lemmas = self.close_congruence(model, budget)?;
            // A class that has moved may have landed on a value that a disequality rules out.
            if lemmas.is_empty() {
                lemmas = self.case_splits(model);
            }
            if lemmas.is_empty() {
                lemmas = self.clash_lemmas(model);
            }
        }
        Ok(lemmas)
    }

    /// Splits on a fractional integer, or on each deferred literal that `model` violates.
    fn case_splits(&mut self, model: &Model) -> Vec<Vec<Edge>> {
        // Only an integer that is tied to reals can still be fractional.
        if let Some(branch) = branch_towards_zero(model) {
            let edge = self.circuit.atom(Ok(branch));
            return vec![vec![edge, !edge]];
        }
        let mut lemmas = Vec::new();
        for edge in self.theory.deferred.clone() {
            let Node::Atom(atom) = self.circuit[edge.node()].clone() else { continue };
            if atom.holds(model) != edge.is_negated() {
                continue;
            }
            let expr = atom.expr();
            let mut lemma = match (atom.modulus(), small_modulus(&atom)) {
                (None, _) => self.either_side(expr),
                (Some(modulus), small) => {
                    match small.filter(|_| edge.is_negated() && expr.is_integer()) {
                        Some(small) if small > 2 => self.classes(expr, small),
                        _ => vec![self.remainder_within(expr, modulus, edge.is_negated())],
                    }
                }
            };
            lemma.push(!edge);
            lemmas.push(lemma);
        }
        lemmas
    }

    /// The cases of `expr != 0`: above zero, or below. If `n != 1` and `n != 2` are asserted too,
    /// those of `n != 0` are `n > 2`, `n < 0`, `n = 1` and `n = 2`, which saves a split for each.
    fn either_side(&mut self, expr: &Linear) -> Vec<Edge> {
        let (mut sides, mut passed) = (Vec::new(), Vec::new());
        // Upwards first, so that free values come out as 1, 2, 3.
        for mut excess in [expr.negated(), expr.clone()] {
            while excess.is_integer()
                && let Ok(row) = Constraint::new(excess.clone().offset(&Int::ONE), Relation::Eq)
                && let Some(equal) = self.circuit.known_atom(row).filter(|e| self.is_assigned(!*e))
            {
                self.sat.work += 20;
                passed.push(equal);
                excess = excess.offset(&Int::ONE);
            }
            sides.push(self.circuit.relate(excess, Relation::Lt));
        }
        [sides, passed].concat()
    }

    /// That the remainder of `expr` is zero, or is not, by way of a quotient. Congruences that
    /// differ only in their constant share it, so that they bound one and the same remainder.
    fn remainder_within(&mut self, expr: &Linear, modulus: &Int, nonzero: bool) -> Edge {
        let form = expr.clone().offset(&-&expr.constant);
        let key = (form.clone(), modulus.clone());
        let quotient = *self.quotients.entry(key).or_insert_with(|| self.circuit.fresh_var(true));
        let remainder = form.combine(&Int::ONE, &-modulus, &quotient.into());
        let residue = (-&expr.constant).modulo(modulus);
        let equal = self.circuit.relate(remainder.clone().offset(&-&residue), Relation::Eq);
        if !nonzero {
            return equal;
        }
        let natural = self.circuit.relate(remainder.negated(), Relation::Le);
        let proper = self.circuit.relate(remainder.offset(&-modulus), Relation::Lt);
        self.circuit.and([natural, proper, !equal])
    }
}
