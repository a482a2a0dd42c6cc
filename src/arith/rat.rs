//! Rationals of any size, held in two machine words while they fit.
//!
//! Invariant: lowest terms with a positive denominator, and `Big` only when a part is a big
//! [`Int`]. So equal values have equal representations.

use std::cmp::Ordering;
use std::fmt;
use std::num::NonZeroI64;
use std::ops::{Add, Mul, Neg, Sub};
use std::sync::Arc;

use num_rational::BigRational;

use super::Int;
use super::int::word_gcd;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Rat(Repr);

#[derive(Clone, PartialEq, Eq, Hash)]
enum Repr {
    Small(i64, NonZeroI64),
    Big(Arc<(Int, Int)>),
}

const UNIT: NonZeroI64 = NonZeroI64::new(1).unwrap();

impl Rat {
    pub(crate) const ZERO: Rat = Rat(Repr::Small(0, UNIT));
    pub(crate) const ONE: Rat = Rat(Repr::Small(1, UNIT));

    /// `numer / denom`. A zero denominator gives zero: callers rule it out.
    pub(crate) fn new(numer: &Int, denom: &Int) -> Rat {
        if denom.is_zero() {
            return Rat::ZERO;
        }
        let gcd = numer.gcd(denom);
        let gcd = if denom.is_negative() { -&gcd } else { gcd };
        Rat::reduced(numer.div_floor(&gcd), denom.div_floor(&gcd))
    }

    #[inline]
    fn reduced(numer: Int, denom: Int) -> Rat {
        match (numer.to_i64(), denom.to_i64().and_then(NonZeroI64::new)) {
            (Some(n), Some(d)) => Rat(Repr::Small(n, d)),
            _ => Rat(Repr::Big(Arc::new((numer, denom)))),
        }
    }

    #[inline]
    pub(crate) fn numer(&self) -> Int {
        match &self.0 {
            Repr::Small(n, _) => Int::Small(*n),
            Repr::Big(parts) => parts.0.clone(),
        }
    }

    #[inline]
    pub(crate) fn denom(&self) -> Int {
        match &self.0 {
            Repr::Small(_, d) => Int::Small(d.get()),
            Repr::Big(parts) => parts.1.clone(),
        }
    }

    pub(crate) fn to_big(&self) -> BigRational {
        BigRational::new_raw(self.numer().to_big(), self.denom().to_big())
    }

    #[inline]
    pub(crate) fn is_zero(&self) -> bool {
        matches!(self.0, Repr::Small(0, _))
    }

    #[inline]
    pub(crate) fn is_integer(&self) -> bool {
        match &self.0 {
            Repr::Small(_, d) => *d == UNIT,
            Repr::Big(parts) => parts.1.is_one(),
        }
    }

    #[inline]
    pub(crate) fn is_negative(&self) -> bool {
        match &self.0 {
            Repr::Small(n, _) => *n < 0,
            Repr::Big(parts) => parts.0.is_negative(),
        }
    }

    #[inline]
    pub(crate) fn is_positive(&self) -> bool {
        !self.is_zero() && !self.is_negative()
    }

    pub(crate) fn abs(&self) -> Rat {
        if self.is_negative() { -self } else { self.clone() }
    }

    pub(crate) fn floor(&self) -> Int {
        self.numer().div_floor(&self.denom())
    }

    pub(crate) fn ceil(&self) -> Int {
        self.numer().div_ceil(&self.denom())
    }

    /// `None` if the divisor is zero.
    pub(crate) fn checked_div(&self, divisor: &Rat) -> Option<Rat> {
        let (numer, denom) = (divisor.numer(), divisor.denom());
        let inverse = if numer.is_negative() { (-&denom, -&numer) } else { (denom, numer) };
        (!divisor.is_zero()).then(|| self * &Rat::reduced(inverse.0, inverse.1))
    }

    #[inline]
    pub(crate) fn times(&self, factor: &Int) -> Rat {
        self * &Rat::from(factor.clone())
    }

    /// A zero divisor gives zero: callers rule it out.
    #[inline]
    pub(crate) fn over(&self, divisor: &Int) -> Rat {
        match divisor {
            Int::Small(1) => self.clone(),
            Int::Small(-1) => -self,
            _ => self.checked_div(&Rat::from(divisor.clone())).unwrap_or_default(),
        }
    }

    fn add_fractions(&self, other: &Rat) -> Rat {
        if let (Repr::Small(a, b), Repr::Small(c, d)) = (&self.0, &other.0)
            && let Some(sum) = word_sum(*a, b.get(), *c, d.get())
        {
            return sum;
        }
        // Knuth, TAOCP 4.5.1: only the denominators' common factor can cancel.
        let (b, d) = (self.denom(), other.denom());
        let common = b.gcd(&d);
        let (b_rest, d_rest) = (b.div_floor(&common), d.div_floor(&common));
        let numer = &(&self.numer() * &d_rest) + &(&other.numer() * &b_rest);
        let cancel = numer.gcd(&common);
        Rat::reduced(numer.div_floor(&cancel), &b_rest * &d.div_floor(&cancel))
    }

    fn mul_fractions(&self, other: &Rat) -> Rat {
        let (a, b, c, d) = (self.numer(), self.denom(), other.numer(), other.denom());
        let (ad, cb) = (a.gcd(&d), c.gcd(&b));
        Rat::reduced(&a.div_floor(&ad) * &c.div_floor(&cb), &b.div_floor(&cb) * &d.div_floor(&ad))
    }
}

/// `a/b + c/d`, unless a word overflows.
#[inline]
fn word_sum(a: i64, b: i64, c: i64, d: i64) -> Option<Rat> {
    let (numer, denom) = if b == d {
        (a.checked_add(c)?, b)
    } else {
        (a.checked_mul(d)?.checked_add(c.checked_mul(b)?)?, b.checked_mul(d)?)
    };
    let gcd = word_gcd(numer.checked_abs()?, denom);
    Some(Rat(Repr::Small(numer / gcd, NonZeroI64::new(denom / gcd)?)))
}

impl Default for Rat {
    fn default() -> Rat {
        Rat::ZERO
    }
}

impl From<Int> for Rat {
    #[inline]
    fn from(n: Int) -> Rat {
        Rat::reduced(n, Int::ONE)
    }
}

impl From<i64> for Rat {
    fn from(n: i64) -> Rat {
        Rat::from(Int::from(n))
    }
}

impl From<BigRational> for Rat {
    fn from(q: BigRational) -> Rat {
        let (numer, denom) = q.into_raw();
        Rat::new(&numer.into(), &denom.into())
    }
}

impl Add for &Rat {
    type Output = Rat;

    #[inline]
    fn add(self, other: &Rat) -> Rat {
        match (&self.0, &other.0) {
            (_, Repr::Small(0, _)) => self.clone(),
            (Repr::Small(a, UNIT), Repr::Small(c, UNIT)) => {
                Rat::from(&Int::Small(*a) + &Int::Small(*c))
            }
            _ => self.add_fractions(other),
        }
    }
}

impl Sub for &Rat {
    type Output = Rat;

    #[inline]
    fn sub(self, other: &Rat) -> Rat {
        self.add(&other.neg())
    }
}

impl Mul for &Rat {
    type Output = Rat;

    #[inline]
    fn mul(self, other: &Rat) -> Rat {
        match (&self.0, &other.0) {
            (Repr::Small(a, UNIT), Repr::Small(c, UNIT)) => {
                Rat::from(&Int::Small(*a) * &Int::Small(*c))
            }
            _ => self.mul_fractions(other),
        }
    }
}

impl Neg for &Rat {
    type Output = Rat;

    #[inline]
    fn neg(self) -> Rat {
        match &self.0 {
            Repr::Small(n, d) => Rat(Repr::Small(-n, *d)),
            Repr::Big(parts) => Rat::reduced(-&parts.0, parts.1.clone()),
        }
    }
}

impl Ord for Rat {
    #[inline]
    fn cmp(&self, other: &Rat) -> Ordering {
        match (&self.0, &other.0) {
            (Repr::Small(a, b), Repr::Small(c, d)) => {
                (i128::from(*a) * i128::from(d.get())).cmp(&(i128::from(*c) * i128::from(b.get())))
            }
            _ => (&self.numer() * &other.denom()).cmp(&(&other.numer() * &self.denom())),
        }
    }
}

impl PartialOrd for Rat {
    #[inline]
    fn partial_cmp(&self, other: &Rat) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// `3`, `-1/2`: exact, and in the input language.
impl fmt::Display for Rat {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_integer() {
            write!(f, "{}", self.numer())
        } else {
            write!(f, "{}/{}", self.numer(), self.denom())
        }
    }
}

impl fmt::Debug for Rat {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

#[cfg(test)]
mod tests {
    use num_bigint::BigInt;
    use num_traits::Zero;

    use super::*;

    /// Values that crowd around the edges of a machine word.
    fn edgy(rng: &mut fastrand::Rng) -> BigInt {
        let near = BigInt::from(1) << [0, 0, 3, 31, 32, 62, 63, 64, 130][rng.usize(..9)];
        (near + rng.i64(-2..=2)) * if rng.bool() { 1 } else { -1 }
    }

    #[test]
    fn long_numbers_have_the_gcd_of_num_integer() {
        let mut rng = fastrand::Rng::with_seed(6);
        let mut draw =
            || (0..rng.usize(..12)).fold(BigInt::from(1), |n, _| n * edgy(&mut rng) + rng.u64(..));
        for _ in 0..2_000 {
            let common = draw();
            let (a, b) = (draw() * &common, draw() * &common);
            let expected = num_integer::Integer::gcd(&a, &b);
            assert_eq!(Int::from(a).gcd(&b.into()).to_big(), expected);
        }
    }

    #[test]
    fn agrees_with_num_rational_across_the_word_boundary() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut draw = || {
            let (numer, denom) = (edgy(&mut rng), edgy(&mut rng));
            BigRational::new(numer, if denom.is_zero() { 1.into() } else { denom })
        };
        for _ in 0..20_000 {
            let (p, q) = (draw(), draw());
            let (a, b) = (Rat::from(p.clone()), Rat::from(q.clone()));
            assert_eq!(a.to_big(), p);
            assert_eq!(&a + &b, Rat::from(&p + &q));
            assert_eq!(&a - &b, Rat::from(&p - &q));
            assert_eq!(&a * &b, Rat::from(&p * &q));
            assert_eq!(a.checked_div(&b), (!q.is_zero()).then(|| Rat::from(&p / &q)));
            assert_eq!(a.cmp(&b), p.cmp(&q));
            assert_eq!(a.floor().to_big(), p.floor().to_integer());
            assert_eq!(a.ceil().to_big(), p.ceil().to_integer());
        }
    }
}
