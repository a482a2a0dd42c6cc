//! The quotients of an elimination, written with `div` and `%`.

use crate::arith::{Affine, Constraint, Quotient, Var};
use crate::explain::wording::Naming;

/// Each quotient, with a variable that stands for its remainder.
pub(super) struct Divisions(Vec<(Quotient, Var)>);

impl Divisions {
    /// A quotient comes after those that it mentions. No variable has an index from `unused` on.
    pub(super) fn new(quotients: Vec<Quotient>, unused: usize) -> Divisions {
        let remainders = (unused..).map(|index| Var::new(index, true));
        Divisions(quotients.into_iter().zip(remainders).collect())
    }

    /// What is divided, if the variable is a quotient.
    pub(super) fn ratio(&self, var: Var) -> Option<&Affine> {
        self.0.iter().find(|(quotient, _)| quotient.var == var).map(|(quotient, _)| &quotient.ratio)
    }

    /// Whether the language can write the variable: it has no term for a real rounded down.
    pub(super) fn can_write(&self, var: Var) -> bool {
        self.ratio(var).is_none_or(|ratio| {
            ratio.numer.is_integer() && ratio.numer.vars().all(|inner| self.can_write(inner))
        })
    }

    pub(super) fn name(&self, naming: &mut Naming) {
        for (Quotient { var, ratio }, remainder) in &self.0 {
            if !ratio.numer.is_integer() {
                naming.give(*var, format!("⌊{}⌋", naming.affine(ratio)), false);
                continue;
            }
            let is_simple =
                ratio.numer.vars().next().is_some_and(|only| ratio.numer == only.into());
            let dividend = naming.linear(&ratio.numer);
            let dividend = if is_simple { dividend } else { format!("({dividend})") };
            naming.give(*var, format!("({dividend} div {})", ratio.denom), false);
            naming.give(*remainder, format!("({dividend} % {})", ratio.denom), false);
        }
    }

    /// The text of a row, with a remainder wherever that saves a term: `x % 60 < 5`, and not
    /// `x < 60 * (x div 60) + 5`.
    pub(super) fn row(&self, row: &Constraint, naming: &Naming) -> String {
        let mut row = row.clone();
        for (quotient, remainder) in self.0.iter().rev() {
            let value =
                Affine::solve(&quotient.remainder().minus(&(*remainder).into()), quotient.var);
            if let Ok(other) = row.substitute(|var| (var == quotient.var).then_some(&value))
                && other.expr().terms.len() < row.expr().terms.len()
                && other.modulus().is_none()
            {
                row = other;
            }
        }
        let text = naming.row(&row);
        // A division that stands alone on its side needs no parentheses.
        match (&row.expr().terms[..], row.modulus()) {
            ([(var, _)], None) if self.0.iter().any(|(q, r)| q.var == *var || r == var) => {
                let name = naming.name(*var);
                text.replacen(&name, name.get(1..name.len() - 1).unwrap_or(&name), 1)
            }
            _ => text,
        }
    }
}
