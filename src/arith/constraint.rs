//! Linear constraints in normal form.
//!
//! Invariant: a constraint has a variable and no common factor. Over the integers it is tight and
//! never strict. An equality or disequality leads with a positive coefficient, and a congruence
//! with a divisor of its modulus. So equivalent constraints are, nearly always, equal.

use super::linear::content;
use super::{Affine, Int, Linear, Model, Rat, Terms, Var};

/// What is said of an expression `e`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Relation {
    /// `e = 0`
    Eq,
    /// `e <= 0`
    Le,
    /// `e < 0`
    Lt,
    /// `e != 0`
    Ne,
    /// `e` is a multiple of this positive number. All its variables are integers.
    Multiple(Int),
    NotMultiple(Int),
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Constraint {
    expr: Linear,
    relation: Relation,
}

impl Relation {
    pub(crate) fn holds(&self, value: &Rat) -> bool {
        match self {
            Relation::Eq => value.is_zero(),
            Relation::Le => !value.is_positive(),
            Relation::Lt => value.is_negative(),
            Relation::Ne => !value.is_zero(),
            Relation::Multiple(m) => value.is_integer() && m.divides(&value.numer()),
            Relation::NotMultiple(m) => !(value.is_integer() && m.divides(&value.numer())),
        }
    }

    /// The same statement about the expression times a positive factor.
    pub(crate) fn scaled(&self, factor: &Int) -> Relation {
        match self {
            Relation::Multiple(m) => Relation::Multiple(m * factor),
            Relation::NotMultiple(m) => Relation::NotMultiple(m * factor),
            other => other.clone(),
        }
    }
}

impl Constraint {
    /// The normal form, or the truth value if that depends on no variable.
    pub(crate) fn new(mut expr: Linear, relation: Relation) -> Result<Constraint, bool> {
        let mut relation = match relation {
            _ if expr.is_constant() => return Err(relation.holds(&expr.constant.into())),
            Relation::Multiple(m) => return congruence(expr, &m),
            Relation::NotMultiple(m) => {
                return congruence(expr, &m).map(|c| c.negated()).map_err(|truth| !truth);
            }
            other => other,
        };
        let mut gcd = content(&Int::ZERO, &expr.terms);
        if !expr.is_integer() {
            gcd = gcd.gcd(&expr.constant);
        } else if relation == Relation::Lt {
            (expr, relation) = (expr.offset(&Int::ONE), Relation::Le);
        }
        if matches!(relation, Relation::Eq | Relation::Ne) {
            if !gcd.divides(&expr.constant) {
                return Err(relation == Relation::Ne);
            }
            if expr.terms[0].1.is_negative() {
                gcd = -&gcd;
            }
        }
        if !gcd.is_one() {
            expr.terms.iter_mut().for_each(|term| term.1 = term.1.div_floor(&gcd));
            expr.constant = expr.constant.div_ceil(&gcd);
        }
        Ok(Constraint { expr, relation })
    }

    /// `left = right`
    pub(crate) fn equal(left: &Affine, right: &Affine) -> Result<Constraint, bool> {
        Constraint::new(left.difference(right), Relation::Eq)
    }

    pub(crate) fn expr(&self) -> &Linear {
        &self.expr
    }

    pub(crate) fn relation(&self) -> &Relation {
        &self.relation
    }

    pub(crate) fn vars(&self) -> impl Iterator<Item = Var> + '_ {
        self.expr.vars()
    }

    pub(crate) fn is_equality(&self) -> bool {
        self.relation == Relation::Eq
    }

    pub(crate) fn is_inequality(&self) -> bool {
        matches!(self.relation, Relation::Le | Relation::Lt)
    }

    pub(crate) fn modulus(&self) -> Option<&Int> {
        match &self.relation {
            Relation::Multiple(m) | Relation::NotMultiple(m) => Some(m),
            _ => None,
        }
    }

    pub(crate) fn holds(&self, model: &Model) -> bool {
        self.relation.holds(&self.expr.value(model))
    }

    pub(crate) fn negated(&self) -> Constraint {
        let same = || self.expr.clone();
        let (expr, relation) = match &self.relation {
            Relation::Eq => (same(), Relation::Ne),
            Relation::Ne => (same(), Relation::Eq),
            Relation::Le if self.expr.is_integer() => {
                (self.expr.negated().offset(&Int::ONE), Relation::Le)
            }
            Relation::Le => (self.expr.negated(), Relation::Lt),
            Relation::Lt => (self.expr.negated(), Relation::Le),
            Relation::Multiple(m) if *m == Int::Small(2) => {
                let constant = &Int::ONE - &self.expr.constant;
                (Linear { constant, ..same() }, self.relation.clone())
            }
            Relation::Multiple(m) => (same(), Relation::NotMultiple(m.clone())),
            Relation::NotMultiple(m) => (same(), Relation::Multiple(m.clone())),
        };
        Constraint { expr, relation }
    }

    /// `name` is injective and keeps sorts.
    pub(crate) fn rename(&self, name: impl FnMut(Var) -> Var) -> Constraint {
        let expr = self.expr.rename(name);
        Constraint::new(expr, self.relation.clone()).unwrap_or_else(|_| self.clone())
    }

    pub(crate) fn substitute<'a>(
        &self,
        value: impl Fn(Var) -> Option<&'a Affine>,
    ) -> Result<Constraint, bool> {
        let Affine { numer, denom } = self.expr.substitute(value);
        Constraint::new(numer, self.relation.scaled(&denom))
    }

    /// An equivalent without `var`, given that `zero = 0`.
    pub(super) fn cancel(&self, var: Var, zero: &Linear) -> Result<Constraint, bool> {
        let (expr, scale) = self.expr.cancel(var, zero);
        Constraint::new(expr, self.relation.scaled(&scale))
    }

    /// The two inequalities of an equality; any other constraint as it is.
    pub(crate) fn halves(self) -> impl Iterator<Item = Constraint> {
        let half = |expr| Constraint { expr, relation: Relation::Le };
        let other = self.is_equality().then(|| half(self.expr.negated()));
        std::iter::once(if other.is_some() { half(self.expr) } else { self }).chain(other)
    }

    /// The convex case of a disequality, or the residue class of a non-congruence, that holds at
    /// `model`. Any other constraint as it is.
    pub(crate) fn case_at(&self, model: &Model) -> Result<Constraint, bool> {
        let value = self.expr.value(model);
        match &self.relation {
            Relation::Ne if value.is_negative() => Constraint::new(self.expr.clone(), Relation::Lt),
            Relation::Ne => Constraint::new(self.expr.negated(), Relation::Lt),
            Relation::NotMultiple(m) => congruence(self.expr.clone().offset(&-&value.floor()), m),
            _ => Ok(self.clone()),
        }
    }

    /// Whether the leading coefficient is positive: an inequality then bounds its form from above.
    pub(crate) fn is_upper(&self) -> bool {
        self.expr.terms[0].1.is_positive()
    }

    /// The terms made coprime with a positive lead, and the value that they are compared with.
    pub(crate) fn form(&self) -> (Terms, Rat) {
        let gcd = content(&Int::ZERO, &self.expr.terms);
        let gcd = if self.is_upper() { gcd } else { -&gcd };
        let terms = self.expr.terms.iter().map(|(var, c)| (*var, c.div_floor(&gcd))).collect();
        (terms, Rat::new(&-&self.expr.constant, &gcd))
    }
}

fn congruence(mut expr: Linear, modulus: &Int) -> Result<Constraint, bool> {
    let gcd = content(modulus, &expr.terms);
    if !gcd.divides(&expr.constant) {
        return Err(false);
    }
    let modulus = modulus.div_floor(&gcd);
    expr.terms.iter_mut().for_each(|term| term.1 = term.1.div_floor(&gcd));
    expr.terms.retain(|term| !modulus.divides(&term.1));
    let Some((_, lead)) = expr.terms.first() else { return Err(true) };
    let unit = lead_unit(lead, &modulus);
    let half = modulus.div_floor(&Int::Small(2));
    for (_, coefficient) in &mut expr.terms {
        let residue = (&*coefficient * &unit).modulo(&modulus);
        *coefficient = if residue > half { &residue - &modulus } else { residue };
    }
    expr.constant = (&expr.constant.div_floor(&gcd) * &unit).modulo(&modulus);
    Ok(Constraint { expr, relation: Relation::Multiple(modulus) })
}

/// A unit `u` modulo `modulus` with `u·lead ≡ gcd(lead, modulus)`.
fn lead_unit(lead: &Int, modulus: &Int) -> Int {
    if lead.is_unit() {
        return lead.clone();
    }
    let (gcd, mut unit, _) = lead.bezout(modulus);
    let stride = modulus.div_floor(&gcd);
    // `unit` is coprime to `stride`, so the progression soon meets a number coprime to `modulus`.
    while !unit.gcd(modulus).is_one() {
        unit = &unit + &stride;
    }
    unit
}
