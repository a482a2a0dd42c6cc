//! Lemmas about the residues of an integer product, such as "a square is 0 or 1 modulo 4". No
//! tangent plane says that, since it holds of every value however large.

use super::Product;
use crate::arith::tuning::SMALL_MODULUS;
use crate::arith::{Constraint, Int, Linear, Model, Relation};
use crate::smt::{Edge, Solver};

impl Solver {
    /// A lemma that the residues of the factors fix that of the result, if `model` breaks it for a
    /// small modulus by which one of `rows` constrains the result.
    pub(super) fn residue_lemma(
        &mut self,
        product: &Product,
        rows: &[Constraint],
        model: &Model,
    ) -> Option<Vec<Edge>> {
        let [x, y] = &product.factors;
        if !(product.result.is_integer() && x.denom.is_one() && y.denom.is_one()) {
            return None;
        }
        let error = (model.get(product.result) - &product.value(model)).floor();
        let bearing = rows.iter().filter(|row| row.expr().mentions(product.result));
        let mut small = bearing.flat_map(moduli).filter(|m| *m <= Int::Small(SMALL_MODULUS));
        let modulus = small.find(|modulus| !modulus.divides(&error))?;
        let mut congruent = |expr: &Linear, value: Int| {
            self.circuit.relate(expr.clone().offset(&-&value), Relation::Multiple(modulus.clone()))
        };
        Some(vec![
            congruent(&product.result.into(), product.value(model).floor()),
            !congruent(&x.numer, x.value(model).floor()),
            !congruent(&y.numer, y.value(model).floor()),
        ])
    }
}

/// The modulus of a congruence, or the coefficients of an equality, each of which implies one.
fn moduli(row: &Constraint) -> impl Iterator<Item = Int> + '_ {
    let coefficients = row.expr().terms.iter().filter(|_| row.is_equality());
    row.modulus().cloned().into_iter().chain(coefficients.map(|term| term.1.abs()))
}
