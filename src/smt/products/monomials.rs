//! Multiplies products out, so that identities such as `x·(y + z) = x·y + x·z` become linear.
//!
//! Each monomial gets a variable that nothing else reads. The equations can all be met wherever
//! the products hold, by giving each such variable the value of its monomial. A factor that is
//! itself a plain product counts as its own factors, so `(x·y)·z` and `x·(y·z)` share a variable.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Product;
use crate::arith::tuning::{HIGHEST_DEGREE, MOST_MONOMIALS};
use crate::arith::{Affine, Int, Linear, Relation, Var};
use crate::smt::{Circuit, Edge};

/// Its factors, in order.
type Monomial = Vec<Var>;

#[derive(Default)]
pub(in crate::smt) struct Monomials {
    vars: FxHashMap<Monomial, Var>,
    /// The results of products of two variables, with the monomial that each equals.
    plain: FxHashMap<Var, Monomial>,
    /// The results of the products that have their equation.
    expanded: FxHashSet<Var>,
}

impl Monomials {
    /// New unit lemmas: the expansion of each product that shares a monomial with another, and
    /// `(x ± y)² >= 0` where `x²`, `x·y` and `y²` all occur.
    pub(super) fn relate(&mut self, products: &[Product], circuit: &mut Circuit) -> Vec<Vec<Edge>> {
        let size = |product: &Product| {
            product.factors.iter().map(|f| f.numer.terms.len()).product::<usize>()
        };
        let short = || products.iter().filter(|product| size(product) <= MOST_MONOMIALS);
        for product in short() {
            self.note_if_plain(product);
        }
        let mut owners = FxHashMap::<Monomial, FxHashSet<Var>>::default();
        for product in short() {
            for (pair, _) in quadratic_part(product) {
                owners.entry(self.monomial(pair)).or_default().insert(product.result);
            }
        }
        let mut wanted = FxHashSet::default();
        let mut crossed = Vec::new();
        for (monomial, results) in &owners {
            if let [x, y] = monomial[..]
                && x != y
                && let (Some(xs), Some(ys)) = (owners.get(&vec![x, x]), owners.get(&vec![y, y]))
            {
                let all: FxHashSet<Var> = results.iter().chain(xs).chain(ys).copied().collect();
                if all.len() > 1 && !all.is_subset(&self.expanded) {
                    crossed.push([x, y]);
                    wanted.extend(all);
                }
            }
            wanted.extend(results.iter().filter(|_| results.len() > 1));
        }
        let mut facts = Vec::new();
        for product in short().filter(|product| wanted.contains(&product.result)) {
            if self.expanded.insert(product.result) {
                let zero = self.equation(product, circuit);
                facts.push(circuit.relate(zero, Relation::Eq));
            }
        }
        // `(x + y)²` and `(x - y)²` are not negative.
        for [x, y] in crossed {
            for sign in [2, -2] {
                let terms = [([x, x], -1), ([x, y], sign), ([y, y], -1)];
                let terms = terms.map(|(pair, c)| (self.var(pair, circuit), Int::Small(c)));
                facts.push(circuit.relate(Linear::new(terms.into(), Int::ZERO), Relation::Le));
            }
        }
        facts.into_iter().map(|fact| vec![fact]).collect()
    }

    fn note_if_plain(&mut self, product: &Product) {
        if let [Some(x), Some(y)] = product.factors.each_ref().map(Affine::as_variable) {
            let monomial = self.monomial([x, y]);
            if monomial.len() < HIGHEST_DEGREE {
                self.plain.insert(product.result, monomial);
            }
        }
    }

    fn monomial(&self, pair: [Var; 2]) -> Monomial {
        let factors = |var| self.plain.get(&var).cloned().unwrap_or_else(|| vec![var]);
        let mut monomial = pair.map(factors).concat();
        monomial.sort_unstable();
        monomial
    }

    fn var(&mut self, pair: [Var; 2], circuit: &mut Circuit) -> Var {
        let integer = pair.iter().all(|var| var.is_integer());
        *self.vars.entry(self.monomial(pair)).or_insert_with(|| circuit.fresh_var(integer))
    }

    /// The product multiplied out, less its result.
    fn equation(&mut self, product: &Product, circuit: &mut Circuit) -> Linear {
        let [x, y] = &product.factors;
        let (a, b) = (&x.numer.constant, &y.numer.constant);
        let mut terms = x.numer.combine(b, a, &y.numer).terms;
        terms.extend(quadratic_part(product).map(|(pair, c)| (self.var(pair, circuit), c)));
        terms.push((product.result, -&(&x.denom * &y.denom)));
        Linear::new(terms, a * b)
    }
}

/// The monomials of the product of the two numerators. One may come twice.
fn quadratic_part(product: &Product) -> impl Iterator<Item = ([Var; 2], Int)> + '_ {
    let [left, right] = product.factors.each_ref().map(|factor| &factor.numer.terms);
    left.iter().flat_map(move |(x, a)| right.iter().map(move |(y, b)| ([*x, *y], a * b)))
}
