//! Products by incremental linearisation (Cimatti, Griggio, Irfan, Roveri and Sebastiani, TOCL
//! 2018).
//!
//! The result of a product is a free variable. When a model gets it wrong, the solver first looks
//! for a true solution nearby, and failing that adds linear lemmas that rule the model out.
//!
//! Invariant: every lemma holds of real multiplication, so UNSAT is always right. A query gives up
//! once its [`Effort`] is spent, and its model may then break a product.

mod monomials;
mod points;
mod product;
mod refine;
mod residues;

use rustc_hash::FxHashSet;

pub(super) use monomials::Monomials;
pub(crate) use product::Product;

use super::{Edge, Solver};
use crate::arith::tuning::{LEAST_PRODUCT_PATIENCE, PRODUCT_PATIENCE};
use crate::arith::{Model, Var};
use crate::budget::{Budget, Interrupt};

/// How much a query has spent on products, and may spend.
pub(super) struct Effort {
    /// The ticks that each query gets.
    pub(super) patience: u64,
    /// The budget's reading at which this query gives up, once it has met a broken product.
    end: Option<u64>,
    /// The rounds of lemmas in this query.
    rounds: usize,
}

impl Default for Effort {
    fn default() -> Effort {
        Effort { patience: PRODUCT_PATIENCE, end: None, rounds: 0 }
    }
}

impl Effort {
    pub(super) fn start_query(&mut self) {
        (self.end, self.rounds) = (None, 0);
    }

    /// Counts a round. Whether it is the last.
    fn start_round(&mut self, budget: &Budget) -> bool {
        self.rounds += 1;
        budget.spent() >= *self.end.get_or_insert(budget.spent().saturating_add(self.patience))
    }
}

impl Solver {
    /// Whether the last model breaks a product, because the query gave up on it.
    pub(crate) fn breaks_a_product(&self) -> bool {
        !self.products.iter().all(|product| product.holds(&self.model))
    }

    /// Lemmas against `model`, or none if it can be moved to meet every product or the effort is
    /// spent. `model` satisfies all the asserted literals, before and after.
    pub(super) fn linearise(
        &mut self,
        model: &mut Model,
        budget: &Budget,
    ) -> Result<Vec<Vec<Edge>>, Interrupt> {
        budget.spend(10 * self.products.len())?;
        if self.products.iter().all(|product| product.holds(model)) {
            return Ok(Vec::new());
        }
        let (read, unread) = self.products_by_use();
        let meets_all = |point: &Model| read.iter().all(|product| product.holds(point));
        while !meets_all(model) {
            let is_last = self.effort.start_round(budget);
            let point = self.find_point(&read, model, is_last, budget)?;
            if meets_all(&point) {
                *model = point;
            } else if is_last {
                self.effort.patience = LEAST_PRODUCT_PATIENCE.max(self.effort.patience / 2);
                *model = point;
                break;
            } else {
                let lemmas = self.refine(&read, model, budget)?;
                if !lemmas.is_empty() {
                    return Ok(lemmas);
                }
                // The numbers have grown too long, so the next round is the last.
                self.effort.end = Some(0);
            }
        }
        unread.iter().for_each(|product| model.set(product.result, product.value(model)));
        Ok(Vec::new())
    }

    /// The products whose result an asserted literal or an application depends on, and the others.
    /// Both are in order of their results, which puts a product after those in its factors.
    fn products_by_use(&self) -> (Vec<Product>, Vec<Product>) {
        let mut products = self.products.clone();
        products.sort_by_key(|product| product.result);
        let mut used: FxHashSet<Var> = self.applications.iter().flat_map(|a| a.vars()).collect();
        used.extend(self.theory.asserted().flat_map(|edge| self.circuit.vars(edge)));
        for product in products.iter().rev() {
            if used.contains(&product.result) {
                used.extend(product.operands());
            }
        }
        products.into_iter().partition(|product| used.contains(&product.result))
    }
}
