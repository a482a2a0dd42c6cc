//! Multiplies products out, so that identities such as `x·(y + z) = x·y + x·z` become linear.
//!
//! Each monomial gets a variable that nothing else reads. The equations can all be met wherever
//! the products hold, by giving each such variable the value of its monomial.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Product;
use crate::arith::tuning::MOST_MONOMIALS;
use crate::arith::{Int, Linear, Relation, Var};
use crate::smt::{Circuit, Edge};

/// Two variables, in order.
type Monomial = [Var; 2];

#[derive(Default)]
pub(in crate::smt) struct Monomials {
    vars: FxHashMap<Monomial, Var>,
    /// The results of the products that have their equation.
    expanded: FxHashSet<Var>,
}

impl Monomials {
    /// New unit lemmas: the equation of each product that bears on another, and what squares say.
    pub(super) fn relate(&mut self, products: &[Product], circuit: &mut Circuit) -> Vec<Vec<Edge>> {
        let size = |product: &Product| {
            product.factors.iter().map(|f| f.numer.terms.len()).product::<usize>()
        };
        let short = || products.iter().filter(|product| size(product) <= MOST_MONOMIALS);
        let mut owners = FxHashMap::<Monomial, FxHashSet<Var>>::default();
        for product in short() {
            for (monomial, _) in quadratic_part(product) {
                owners.entry(monomial).or_default().insert(product.result);
            }
        }
        let mut wanted = FxHashSet::default();
        let mut crossed = Vec::new();
        for (&[x, y], results) in &owners {
            if let (true, Some(xs), Some(ys)) = (x != y, owners.get(&[x, x]), owners.get(&[y, y])) {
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
                let terms = terms.map(|(monomial, c)| (self.var(monomial, circuit), Int::Small(c)));
                facts.push(circuit.relate(Linear::new(terms.into(), Int::ZERO), Relation::Le));
            }
        }
        facts.into_iter().map(|fact| vec![fact]).collect()
    }

    fn var(&mut self, monomial: Monomial, circuit: &mut Circuit) -> Var {
        let integer = monomial.iter().all(|var| var.is_integer());
        *self.vars.entry(monomial).or_insert_with(|| circuit.fresh_var(integer))
    }

    /// The product multiplied out, less its result.
    fn equation(&mut self, product: &Product, circuit: &mut Circuit) -> Linear {
        let [x, y] = &product.factors;
        let (a, b) = (&x.numer.constant, &y.numer.constant);
        let mut terms = x.numer.combine(b, a, &y.numer).terms;
        terms.extend(quadratic_part(product).map(|(monomial, c)| (self.var(monomial, circuit), c)));
        terms.push((product.result, -&(&x.denom * &y.denom)));
        Linear::new(terms, a * b)
    }
}

/// The monomials of the product of the two numerators. One may come twice.
fn quadratic_part(product: &Product) -> impl Iterator<Item = (Monomial, Int)> + '_ {
    let [left, right] = product.factors.each_ref().map(|factor| &factor.numer.terms);
    left.iter()
        .flat_map(move |(x, a)| right.iter().map(move |(y, b)| ([*x.min(y), *x.max(y)], a * b)))
}
