//! Products by incremental linearisation (Cimatti, Griggio, Irfan, Roveri and Sebastiani, TOCL 2018).
//!
//! The result of a product is a free variable. When a model gets it wrong, the solver first looks
//! for a true solution nearby, and failing that adds linear lemmas that rule the model out.
//!
//! Invariant: every lemma holds of real multiplication, so UNSAT is always right. A query gives up
//! after [`Solver::product_rounds`] rounds, and its model may then break a product.

mod monomials;
mod points;
mod product;
mod refine;

use rustc_hash::FxHashSet;

pub(super) use monomials::Monomials;
pub(crate) use product::Product;

use super::{Edge, Solver};
use crate::arith::tuning::FEWEST_PRODUCT_ROUNDS;
use crate::arith::{Model, Var};
use crate::budget::{Budget, Interrupt};

impl Solver {
    /// A product that the last model breaks, because the query gave up on it.
    pub(crate) fn broken_product(&self) -> Option<&Product> {
        self.products.iter().find(|product| !product.holds(&self.model))
    }

    /// Lemmas against `model`, or none if it can be moved to meet every product or the rounds are
    /// used up. It meets all the asserted literals, before and after.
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
            self.rounds_spent += 1;
            let point = self.find_point(&read, model, budget)?;
            if meets_all(&point) {
                *model = point;
            } else if self.rounds_spent > self.product_rounds {
                self.product_rounds = FEWEST_PRODUCT_ROUNDS.max(self.product_rounds / 2);
                *model = point;
                break;
            } else {
                let lemmas = self.refine(&read, model, budget)?;
                if !lemmas.is_empty() {
                    return Ok(lemmas);
                }
                // The numbers have grown too long, so the next round is the last.
                self.rounds_spent = self.product_rounds;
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
