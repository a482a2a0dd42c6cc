//! The search for a rational or integer point that meets the products.
//!
//! With one factor fixed a product is linear. So the search fixes a factor of one broken product
//! after another, at simple values near the model, and asks the simplex each time. It learns
//! nothing and never goes back, and the simplex is left with the bounds that it had.

use super::Product;
use super::product::convergents;
use crate::arith::tuning::{SIMPLE_FRACTIONS, TRIAL_DIVISORS};
use crate::arith::{Constraint, Int, Model, Rat, Relation, branch_towards_zero};
use crate::budget::{Budget, Interrupt};
use crate::smt::{Edge, Solver};

impl Solver {
    /// A solution of the asserted literals, near `model`, that meets what it can of `products`.
    pub(super) fn find_point(
        &mut self,
        products: &[Product],
        model: &Model,
        is_last_round: bool,
        budget: &Budget,
    ) -> Result<Model, Interrupt> {
        let mark = self.theory.simplex.mark();
        let (mut point, mut untried) = (model.clone(), Vec::from_iter(products));
        while let Some(at) = untried.iter().position(|product| !product.holds(&point)) {
            budget.spend(10 * untried.len())?;
            match self.fix_a_factor(untried.remove(at), &point, budget)? {
                Some(better) => point = better,
                // The last round goes on, so that only the products at fault stay broken.
                None if is_last_round => {}
                None => break,
            }
        }
        self.theory.simplex.retract(mark);
        Ok(point)
    }

    fn fix_a_factor(
        &mut self,
        product: &Product,
        near: &Model,
        budget: &Budget,
    ) -> Result<Option<Model>, Interrupt> {
        // Rounds differ in the factor that they try first, since the choice is never undone.
        let first = self.effort.rounds % 2;
        for factor in [first, 1 - first].into_iter().take(if product.is_square() { 1 } else { 2 }) {
            for value in candidates(product, factor, near, budget)? {
                budget.spend(60)?;
                let mark = self.theory.simplex.mark();
                if product.fixing_at(factor, &value).into_iter().all(|row| self.suppose(row))
                    && let Some(point) = self.complete_point(budget)?
                {
                    return Ok(Some(point));
                }
                self.theory.simplex.retract(mark);
            }
        }
        Ok(None)
    }

    /// Asserts a bound that no literal stands for. Whether no other bound plainly contradicts it.
    fn suppose(&mut self, row: Result<Constraint, bool>) -> bool {
        row.map_or_else(|truth| truth, |row| self.theory.simplex.assert(&row, Edge::TRUE).is_ok())
    }

    /// A point within the simplex's bounds that also meets the sorts, disequalities and
    /// congruences.
    fn complete_point(&mut self, budget: &Budget) -> Result<Option<Model>, Interrupt> {
        while self.theory.simplex.check(budget)?.is_ok() {
            let mut point = self.theory.simplex.model();
            budget.spend(3 * point.iter().count() + 10 * self.theory.deferred.len())?;
            let is_integral = self.theory.make_integral(&self.circuit, &mut point, budget)?.is_ok();
            if !is_integral || branch_towards_zero(&point).is_some() {
                break;
            }
            let deferred = self.theory.deferred.iter();
            let mut rows = deferred.filter_map(|edge| self.circuit.constraint(*edge));
            let Some(broken) = rows.find(|row| !row.holds(&point)) else { return Ok(Some(point)) };
            if *broken.relation() != Relation::Ne {
                break;
            }
            let mark = self.theory.simplex.mark();
            let above = Constraint::new(broken.expr().negated(), Relation::Lt);
            if !(self.suppose(above) && self.theory.simplex.check(budget)?.is_ok()) {
                self.theory.simplex.retract(mark);
                if !self.suppose(Constraint::new(broken.expr().clone(), Relation::Lt)) {
                    break;
                }
            }
        }
        Ok(None)
    }
}

/// Values to try for a factor: those that fit the model's result, and then simple ones nearby.
fn candidates(
    product: &Product,
    factor: usize,
    model: &Model,
    budget: &Budget,
) -> Result<Vec<Rat>, Interrupt> {
    let (value, result) = (product.factors[factor].value(model), model.get(product.result));
    let fitting = if product.is_square() {
        square_root(result)
    } else if product.result.is_integer() {
        divisor_from(&value, result, budget)?
    } else {
        None
    };
    let alike = fitting.map(|size| if value.is_negative() { -&size } else { size });
    let mut values: Vec<_> = alike.into_iter().flat_map(|own| [own.clone(), -&own]).collect();
    let neighbours = [&value.floor() + &Int::ONE, &value.ceil() - &Int::ONE].map(Rat::from);
    let simple = convergents(&value).take(SIMPLE_FRACTIONS);
    for other in simple.chain(neighbours).chain([value.clone()]) {
        if !values.contains(&other) {
            values.push(other);
        }
    }
    Ok(values)
}

/// The rational root, if there is one.
fn square_root(square: &Rat) -> Option<Rat> {
    let root = |whole: Int| Int::from(whole.abs().to_big().sqrt());
    Some(Rat::new(&root(square.numer()), &root(square.denom()))).filter(|r| r * r == *square)
}

/// The least divisor of `multiple` that is at least `|start|`, if it is not far.
fn divisor_from(start: &Rat, multiple: &Rat, budget: &Budget) -> Result<Option<Rat>, Interrupt> {
    let [Some(start), Some(multiple)] = [start, multiple].map(|n| n.abs().floor().to_i64()) else {
        return Ok(None);
    };
    let mut trials = start.max(1)..multiple.min(start.saturating_add(TRIAL_DIVISORS));
    let first = trials.start;
    let found = trials.find(|divisor| multiple % divisor == 0);
    budget.spend((trials.start - first) as usize / 4)?;
    Ok(found.map(Rat::from))
}
