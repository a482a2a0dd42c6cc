//! The last check of a candidate model, and the lemmas that rule out a bad one.
//!
//! Disequalities, non-congruences, functions and products are all enforced on demand: a valid
//! clause is added only when the candidate violates it.

use rustc_hash::FxHashMap;

use super::residues::small_modulus;
use super::{Edge, Node, Solver};
use crate::arith::{
    Affine, Constraint, Int, Linear, Model, Rat, Relation, Var, branch_towards_zero,
};
use crate::budget::{Budget, Interrupt};

/// `result = symbol(arguments)`. A predicate holds where its result is positive.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Application {
    pub(crate) symbol: u32,
    pub(crate) arguments: Vec<Affine>,
    pub(crate) result: Var,
}

impl Application {
    pub(crate) fn point(&self, model: &Model) -> Vec<Rat> {
        self.arguments.iter().map(|argument| argument.value(model)).collect()
    }

    pub(crate) fn vars(&self) -> impl Iterator<Item = Var> + '_ {
        self.arguments.iter().flat_map(|argument| argument.numer.vars()).chain([self.result])
    }
}

/// `result = factors[0] · factors[1]`
#[derive(Clone, Debug)]
pub(crate) struct Product {
    pub(crate) factors: [Affine; 2],
    pub(crate) result: Var,
}

impl Product {
    /// That one factor has its value in `model`, and what the result then is.
    pub(crate) fn fixing(&self, factor: usize, model: &Model) -> [Result<Constraint, bool>; 2] {
        let value = self.factors[factor].value(model);
        [
            Constraint::equal(&self.factors[factor], &(&value).into()),
            Constraint::equal(&self.result.into(), &self.factors[1 - factor].scaled(&value)),
        ]
    }
}

/// Products are undecidable, so a query gives up on them after this many rounds of lemmas.
const PRODUCT_ROUNDS: usize = 12;

impl Solver {
    /// Whether the candidate stands; if not, lemmas were added. Fails with true literals that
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
        budget.spend(6 * self.theory.deferred.len() + 20 * self.applications.len())?;
        let mut lemmas = self.case_splits(&model);
        if lemmas.is_empty() {
            lemmas = self.ackermann_lemmas(&model);
        }
        if lemmas.is_empty() && self.product_rounds < PRODUCT_ROUNDS {
            lemmas = self.product_lemmas(&model);
        }
        self.model = model;
        for lemma in &lemmas {
            if self.lemmas.insert(lemma.clone()) {
                lemma.iter().for_each(|edge| self.need(*edge, true));
                self.add_clause(lemma.clone());
            }
        }
        self.splits = lemmas;
        Ok(Ok(self.splits.is_empty()))
    }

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

    /// That `expr` is above zero or below it. An integer passes at once all the neighbouring values
    /// that are ruled out too, unless it takes one of them.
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

    fn ackermann_lemmas(&mut self, model: &Model) -> Vec<Vec<Edge>> {
        let mut first_at = FxHashMap::<_, &Application>::default();
        let mut lemmas = Vec::new();
        for call in &self.applications {
            let first = *first_at.entry((call.symbol, call.point(model))).or_insert(call);
            if model.get(first.result) != model.get(call.result) {
                let same = Constraint::equal(&first.result.into(), &call.result.into());
                let mut lemma = vec![self.circuit.atom(same)];
                let pairs = first.arguments.iter().zip(&call.arguments);
                lemma.extend(pairs.map(|(a, b)| !self.circuit.atom(Constraint::equal(a, b))));
                lemmas.push(lemma);
            }
        }
        lemmas
    }

    fn product_lemmas(&mut self, model: &Model) -> Vec<Vec<Edge>> {
        let mut lemmas = Vec::new();
        for product in &self.products {
            let [left, right] = &product.factors;
            if *model.get(product.result) != &left.value(model) * &right.value(model) {
                for factor in 0..2 {
                    let [fixed, result] =
                        product.fixing(factor, model).map(|c| self.circuit.atom(c));
                    lemmas.push(vec![result, !fixed]);
                }
            }
        }
        self.product_rounds += usize::from(!lemmas.is_empty());
        lemmas
    }
}
