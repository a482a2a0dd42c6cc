//! Variables, linear expressions with integer coefficients, and points.
//!
//! Invariant: terms are sorted by variable, and no coefficient is zero.

use std::cmp::Ordering;
use std::fmt;

use rustc_hash::FxHashMap;

use super::{Int, Rat};

/// A numeric variable. It carries its sort, so a constraint can be normalised with no table.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Var(u32);

impl Var {
    pub(crate) const fn new(index: usize, integer: bool) -> Var {
        Var((index as u32) << 1 | integer as u32)
    }

    pub(crate) const fn index(self) -> usize {
        (self.0 >> 1) as usize
    }

    pub(crate) const fn is_integer(self) -> bool {
        self.0 & 1 == 1
    }

    /// The real variable at the same index.
    pub(crate) const fn relaxed(self) -> Var {
        Var::new(self.index(), false)
    }

    /// The variable of the same sort at another index.
    pub(crate) const fn at(self, index: usize) -> Var {
        Var::new(index, self.is_integer())
    }
}

impl fmt::Debug for Var {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", if self.is_integer() { 'i' } else { 'r' }, self.index())
    }
}

pub(crate) type Terms = Vec<(Var, Int)>;

#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Linear {
    pub(crate) terms: Terms,
    pub(crate) constant: Int,
}

/// `a·left + b·right` for sorted sparse vectors.
pub(super) fn combine<K: Copy + Ord>(
    a: &Int,
    left: &[(K, Int)],
    b: &Int,
    right: &[(K, Int)],
) -> Vec<(K, Int)> {
    let mut sum = Vec::with_capacity(left.len() + right.len());
    let (mut i, mut j) = (0, 0);
    while i < left.len() || j < right.len() {
        let order = match (left.get(i), right.get(j)) {
            (Some(l), Some(r)) => l.0.cmp(&r.0),
            (Some(_), None) => Ordering::Less,
            _ => Ordering::Greater,
        };
        let term = match order {
            Ordering::Less => (left[i].0, a * &left[i].1),
            Ordering::Greater => (right[j].0, b * &right[j].1),
            Ordering::Equal => (left[i].0, &(a * &left[i].1) + &(b * &right[j].1)),
        };
        i += usize::from(order.is_le());
        j += usize::from(order.is_ge());
        if !term.1.is_zero() {
            sum.push(term);
        }
    }
    sum
}

/// The greatest common divisor of `start` and the coefficients.
pub(super) fn content<K>(start: &Int, terms: &[(K, Int)]) -> Int {
    let mut gcd = start.abs();
    for (_, coefficient) in terms {
        if gcd.is_one() {
            break;
        }
        gcd = gcd.gcd(coefficient);
    }
    gcd
}

pub(super) fn lookup<K: Copy + Ord>(terms: &[(K, Int)], key: K) -> Option<&Int> {
    terms.binary_search_by_key(&key, |term| term.0).ok().map(|at| &terms[at].1)
}

impl Linear {
    /// Sorts the terms and adds up those of one variable.
    pub(crate) fn new(mut terms: Terms, constant: Int) -> Linear {
        terms.sort_unstable_by_key(|term| term.0);
        terms.dedup_by(|later, first| {
            let same = later.0 == first.0;
            if same {
                first.1 = &first.1 + &later.1;
            }
            same
        });
        terms.retain(|term| !term.1.is_zero());
        Linear { terms, constant }
    }

    pub(crate) fn vars(&self) -> impl Iterator<Item = Var> + '_ {
        self.terms.iter().map(|term| term.0)
    }

    pub(crate) fn is_constant(&self) -> bool {
        self.terms.is_empty()
    }

    /// Whether every variable is an integer, and so the value too.
    pub(crate) fn is_integer(&self) -> bool {
        self.vars().all(Var::is_integer)
    }

    pub(crate) fn coefficient(&self, var: Var) -> Int {
        lookup(&self.terms, var).cloned().unwrap_or_default()
    }

    pub(crate) fn mentions(&self, var: Var) -> bool {
        lookup(&self.terms, var).is_some()
    }

    /// `a·self + b·other`
    pub(crate) fn combine(&self, a: &Int, b: &Int, other: &Linear) -> Linear {
        Linear {
            terms: combine(a, &self.terms, b, &other.terms),
            constant: &(a * &self.constant) + &(b * &other.constant),
        }
    }

    pub(crate) fn minus(&self, other: &Linear) -> Linear {
        self.combine(&Int::ONE, &Int::MINUS_ONE, other)
    }

    pub(crate) fn times(&self, factor: &Int) -> Linear {
        self.combine(factor, &Int::ZERO, &Linear::default())
    }

    pub(crate) fn negated(&self) -> Linear {
        self.times(&Int::MINUS_ONE)
    }

    pub(crate) fn offset(mut self, by: &Int) -> Linear {
        self.constant = &self.constant + by;
        self
    }

    pub(crate) fn without(&self, var: Var) -> Linear {
        let terms = self.terms.iter().filter(|term| term.0 != var).cloned().collect();
        Linear { terms, constant: self.constant.clone() }
    }

    pub(crate) fn rename(&self, mut name: impl FnMut(Var) -> Var) -> Linear {
        let terms = self.terms.iter().map(|(var, c)| (name(*var), c.clone())).collect();
        Linear::new(terms, self.constant.clone())
    }

    /// A positive multiple of `self`, with `var` removed by way of `zero = 0`; and that multiple.
    pub(super) fn cancel(&self, var: Var, zero: &Linear) -> (Linear, Int) {
        let (own, pivot) = (self.coefficient(var), zero.coefficient(var));
        let gcd = own.gcd(&pivot);
        let (scale, factor) = (pivot.abs().div_floor(&gcd), own.div_floor(&gcd));
        let factor = if pivot.is_negative() { factor } else { -&factor };
        (self.combine(&scale, &factor, zero), scale)
    }

    /// Replaces each variable for which `value` gives an expression.
    pub(crate) fn substitute<'a>(&self, value: impl Fn(Var) -> Option<&'a Affine>) -> Affine {
        let denom = self.vars().filter_map(&value).fold(Int::ONE, |all, a| all.lcm(&a.denom));
        let mut terms = Vec::with_capacity(self.terms.len());
        let mut constant = &self.constant * &denom;
        for (var, coefficient) in &self.terms {
            let Some(affine) = value(*var) else {
                terms.push((*var, coefficient * &denom));
                continue;
            };
            let factor = coefficient * &denom.div_floor(&affine.denom);
            terms.extend(affine.numer.terms.iter().map(|(var, c)| (*var, c * &factor)));
            constant = &constant + &(&affine.numer.constant * &factor);
        }
        Affine { numer: Linear::new(terms, constant), denom }
    }

    pub(crate) fn value(&self, model: &Model) -> Rat {
        let start = Rat::from(self.constant.clone());
        self.terms.iter().fold(start, |sum, (var, c)| &sum + &model.get(*var).times(c))
    }
}

impl From<Var> for Linear {
    fn from(var: Var) -> Linear {
        Linear { terms: vec![(var, Int::ONE)], constant: Int::ZERO }
    }
}

impl From<Int> for Linear {
    fn from(constant: Int) -> Linear {
        Linear { terms: Vec::new(), constant }
    }
}

/// A linear expression over a positive denominator.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Affine {
    pub(crate) numer: Linear,
    pub(crate) denom: Int,
}

impl Affine {
    /// In lowest terms. The denominator is not zero.
    pub(crate) fn new(mut numer: Linear, denom: &Int) -> Affine {
        let gcd = content(denom, &numer.terms).gcd(&numer.constant);
        let gcd = if denom.is_negative() { -&gcd } else { gcd };
        numer.terms.iter_mut().for_each(|term| term.1 = term.1.div_floor(&gcd));
        numer.constant = numer.constant.div_floor(&gcd);
        Affine { numer, denom: denom.div_floor(&gcd) }
    }

    pub(crate) fn sum<'a>(parts: impl Iterator<Item = &'a Affine> + Clone) -> Affine {
        let denom = parts.clone().fold(Int::ONE, |all, part| all.lcm(&part.denom));
        let (mut terms, mut constant) = (Vec::new(), Int::ZERO);
        for part in parts {
            let factor = denom.div_floor(&part.denom);
            terms.extend(part.numer.terms.iter().map(|(var, c)| (*var, c * &factor)));
            constant = &constant + &(&part.numer.constant * &factor);
        }
        Affine::new(Linear::new(terms, constant), &denom)
    }

    /// What `zero = 0` says of `var`, which it mentions.
    pub(crate) fn solve(zero: &Linear, var: Var) -> Affine {
        Affine::new(zero.without(var), &-&zero.coefficient(var))
    }

    pub(crate) fn as_constant(&self) -> Option<Rat> {
        self.numer.is_constant().then(|| Rat::new(&self.numer.constant, &self.denom))
    }

    pub(crate) fn as_variable(&self) -> Option<Var> {
        self.numer.vars().next().filter(|var| *self == Affine::from(*var))
    }

    /// A positive multiple of `self - other`.
    pub(crate) fn difference(&self, other: &Affine) -> Linear {
        self.numer.combine(&other.denom, &-&self.denom, &other.numer)
    }

    pub(crate) fn scaled(&self, factor: &Rat) -> Affine {
        Affine::new(self.numer.times(&factor.numer()), &(&self.denom * &factor.denom()))
    }

    pub(crate) fn substitute<'a>(&self, value: impl Fn(Var) -> Option<&'a Affine>) -> Affine {
        let Affine { numer, denom } = self.numer.substitute(value);
        Affine::new(numer, &(&denom * &self.denom))
    }

    pub(crate) fn rename(&self, name: impl FnMut(Var) -> Var) -> Affine {
        Affine { numer: self.numer.rename(name), denom: self.denom.clone() }
    }

    pub(crate) fn value(&self, model: &Model) -> Rat {
        self.numer.value(model).over(&self.denom)
    }
}

impl From<Linear> for Affine {
    fn from(numer: Linear) -> Affine {
        Affine { numer, denom: Int::ONE }
    }
}

impl From<Var> for Affine {
    fn from(var: Var) -> Affine {
        Linear::from(var).into()
    }
}

impl From<&Rat> for Affine {
    fn from(value: &Rat) -> Affine {
        Affine { numer: value.numer().into(), denom: value.denom() }
    }
}

/// A point. A variable that is not listed is zero.
#[derive(Clone, Debug, Default)]
pub(crate) struct Model(FxHashMap<Var, Rat>);

impl Model {
    pub(crate) fn get(&self, var: Var) -> &Rat {
        static ZERO: Rat = Rat::ZERO;
        self.0.get(&var).unwrap_or(&ZERO)
    }

    pub(crate) fn set(&mut self, var: Var, value: Rat) {
        self.0.insert(var, value);
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = (Var, &Rat)> {
        self.0.iter().map(|(var, value)| (*var, value))
    }
}

impl FromIterator<(Var, Rat)> for Model {
    fn from_iter<I: IntoIterator<Item = (Var, Rat)>>(values: I) -> Model {
        Model(values.into_iter().collect())
    }
}
