//! Lemmas that rule out a model which breaks a product: tangent planes and monotonicity.
//!
//! One family covers the rules of signs, McCormick's envelope, and the tangents and secants of a
//! square: at any point `(a, b)`, the sign of `(x - a)·(y - b)` is that of a linear term. The
//! simplest point that rules the model out is taken, so that the coefficients stay short.

use super::Product;
use super::product::{bounds_in, convergents, is_consistent, is_short, sign};
use crate::arith::tuning::FINEST_FRACTION;
use crate::arith::{Affine, Constraint, Int, Linear, Model, Rat, Relation};
use crate::budget::{Budget, Interrupt};
use crate::smt::{Edge, Solver};

impl Solver {
    pub(super) fn refine(
        &mut self,
        products: &[Product],
        model: &Model,
        budget: &Budget,
    ) -> Result<Vec<Vec<Edge>>, Interrupt> {
        let mut lemmas = self.monomials.relate(products, &mut self.circuit);
        let asserted = self.theory.asserted().filter_map(|edge| self.circuit.constraint(edge));
        let asserted: Vec<_> = asserted.collect();
        let rows: Vec<_> = asserted.iter().cloned().flat_map(Constraint::halves).collect();
        for product in products.iter().filter(|product| !product.holds(model)) {
            budget.spend(4 * rows.len() + 40 * products.len())?;
            lemmas.extend(self.residue_lemma(product, &asserted, model));
            if let Some(point) = cutting_point(product, &rows, model, budget)? {
                lemmas.extend(self.tangent_lemmas(product, point.each_ref(), model));
            }
            lemmas.extend(products.iter().find_map(|other| {
                self.monotonicity(product, other, model)
                    .or_else(|| self.monotonicity(other, product, model))
            }));
        }
        Ok(lemmas)
    }

    /// For the quadrants around a point that hold the model, or for all four around the origin: on
    /// which side of the tangent plane the result lies.
    fn tangent_lemmas(
        &mut self,
        product: &Product,
        at: [&Rat; 2],
        model: &Model,
    ) -> Vec<Vec<Edge>> {
        let [x, y, height] = product.tangent(at);
        let mut lemmas = Vec::new();
        if product.is_square() && at[0] == at[1] {
            lemmas.push(vec![self.has_sign(&height, 1, Relation::Le)]);
        }
        let is_origin = at.iter().all(|coordinate| coordinate.is_zero());
        for (s, t) in [(1, 1), (1, -1), (-1, 1), (-1, -1)] {
            if is_origin || s * sign(&x.value(model)) >= 0 && t * sign(&y.value(model)) >= 0 {
                for relation in [Relation::Le, Relation::Lt] {
                    lemmas.push(vec![
                        self.has_sign(&height, s * t, relation.clone()),
                        !self.has_sign(&x, s, relation.clone()),
                        !self.has_sign(&y, t, relation),
                    ]);
                }
            }
        }
        lemmas
    }

    /// The atom `0 < sign·expr` if `relation` is `Lt`, and `0 <= sign·expr` if it is `Le`.
    fn has_sign(&mut self, expr: &Linear, sign: i64, relation: Relation) -> Edge {
        self.circuit.relate(expr.times(&Int::Small(-sign)), relation)
    }

    /// If the model makes neither factor of `small` larger in size than its match in `large`, and
    /// yet gets the order of the results wrong: a lemma against that.
    fn monotonicity(
        &mut self,
        small: &Product,
        large: &Product,
        model: &Model,
    ) -> Option<Vec<Edge>> {
        let direction =
            |factor: &Affine| Rat::from(if factor.value(model).is_negative() { -1 } else { 1 });
        let sizes = |product: &Product| {
            let [s, t] = product.factors.each_ref().map(direction);
            let [x, y] = &product.factors;
            [x.scaled(&s), y.scaled(&t), Affine::from(product.result).scaled(&(&s * &t))]
        };
        let ([x, y, p], [u, v, q]) = (sizes(small), sizes(large));
        let zero = Affine::from(&Rat::ZERO);
        for (x, y, u, v) in [(&x, &y, &u, &v), (&x, &y, &v, &u), (&y, &x, &u, &v), (&y, &x, &v, &u)]
        {
            // With `0 <= x <= u` and `0 <= y <= v`: `p <= q`; strictly, if `x < u` and `0 < y`.
            for relation in [Relation::Le, Relation::Lt] {
                let premises = [
                    (zero.difference(x), Relation::Le),
                    (x.difference(u), relation.clone()),
                    (zero.difference(y), relation.clone()),
                    (y.difference(v), Relation::Le),
                ];
                let holds =
                    |(expr, relation): &(Linear, Relation)| relation.holds(&expr.value(model));
                let conclusion = (p.difference(&q), relation);
                if premises.iter().all(holds) && !holds(&conclusion) {
                    let mut lemma = vec![self.circuit.relate(conclusion.0, conclusion.1)];
                    lemma.extend(
                        premises.map(|(expr, relation)| !self.circuit.relate(expr, relation)),
                    );
                    return Some(lemma);
                }
            }
        }
        None
    }
}

/// The simplest point whose tangent plane has the model on the wrong side. The factors' own values
/// are such a point, so there is none only if those are too long.
fn cutting_point(
    product: &Product,
    rows: &[Constraint],
    model: &Model,
    budget: &Budget,
) -> Result<Option<[Rat; 2]>, Interrupt> {
    let [xs, ys] =
        product.factors.each_ref().map(|factor| coordinates(product, factor, rows, model));
    let mut places: Vec<_> =
        (0..xs.len()).flat_map(|i| (0..ys.len()).map(move |j| (i, j))).collect();
    places.sort_by_key(|&(i, j)| (i.max(j), i != j));
    for (i, j) in places {
        budget.spend(40)?;
        if !is_consistent(&product.tangent([&xs[i], &ys[j]]), model) {
            return Ok(Some([xs[i].clone(), ys[j].clone()]));
        }
    }
    Ok(None)
}

/// A factor's candidate coordinates for a tangent point, best first: zero, its bounds, the root of
/// a square, the powers of two around its value, and ever closer fractions.
fn coordinates(product: &Product, factor: &Affine, rows: &[Constraint], model: &Model) -> Vec<Rat> {
    let value = factor.value(model);
    let mut coordinates = vec![Rat::ZERO];
    coordinates.extend(bounds_in(rows, factor).into_iter().map(|(bound, _)| bound));
    if product.is_square() {
        let root = Int::from(model.get(product.result).abs().floor().to_big().sqrt());
        let around = [&root + &Int::ONE, root];
        coordinates
            .extend(around.map(|size| if value.is_negative() { -&size } else { size }.into()));
    }
    let size = value.abs().floor().to_i64().and_then(i64::checked_ilog2);
    if let Some(power) = size.map(|bits| Rat::from(sign(&value) << bits)) {
        coordinates.extend([&power + &power, power]);
    }
    coordinates.push(value.ceil().into());
    let is_coarse = |near: &Rat| near.numer().abs().min(near.denom()) < FINEST_FRACTION.into();
    coordinates.extend(convergents(&value).take_while(is_coarse));
    coordinates.retain(is_short);
    coordinates
}
