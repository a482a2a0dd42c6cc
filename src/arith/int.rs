//! Integers of any size, held in a machine word while they fit.
//!
//! Invariant: `Small` never holds `i64::MIN`, and `Big` never holds what `Small` could. So equal
//! values have equal representations, and negation cannot overflow.

use std::cmp::Ordering;
use std::fmt;
use std::ops::{Add, Mul, Neg, Sub};
use std::sync::Arc;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, ToPrimitive, Zero};

use crate::budget::charge_big_work;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Int {
    Small(i64),
    Big(Arc<BigInt>),
}

impl Int {
    pub(crate) const ZERO: Int = Int::Small(0);
    pub(crate) const ONE: Int = Int::Small(1);
    pub(crate) const MINUS_ONE: Int = Int::Small(-1);

    pub(crate) fn to_big(&self) -> BigInt {
        match self {
            Int::Small(n) => BigInt::from(*n),
            Int::Big(n) => (**n).clone(),
        }
    }

    pub(crate) fn to_i64(&self) -> Option<i64> {
        match self {
            Int::Small(n) => Some(*n),
            Int::Big(_) => None,
        }
    }

    pub(crate) fn to_usize(&self) -> Option<usize> {
        self.to_i64().and_then(|n| usize::try_from(n).ok())
    }

    /// An approximation, for proposals only.
    pub(crate) fn to_f64(&self) -> f64 {
        match self {
            Int::Small(n) => *n as f64,
            Int::Big(n) => n.to_f64().unwrap_or(f64::NAN),
        }
    }

    #[inline]
    pub(crate) fn is_zero(&self) -> bool {
        matches!(self, Int::Small(0))
    }

    #[inline]
    pub(crate) fn is_one(&self) -> bool {
        matches!(self, Int::Small(1))
    }

    /// Whether this is 1 or -1.
    #[inline]
    pub(crate) fn is_unit(&self) -> bool {
        matches!(self, Int::Small(1 | -1))
    }

    #[inline]
    pub(crate) fn is_negative(&self) -> bool {
        match self {
            Int::Small(n) => *n < 0,
            Int::Big(n) => n.is_negative(),
        }
    }

    #[inline]
    pub(crate) fn is_positive(&self) -> bool {
        !self.is_zero() && !self.is_negative()
    }

    pub(crate) fn abs(&self) -> Int {
        if self.is_negative() { -self } else { self.clone() }
    }

    /// Never negative; zero only if both are.
    #[inline]
    pub(crate) fn gcd(&self, other: &Int) -> Int {
        match (self, other) {
            (Int::Small(a), Int::Small(b)) => Int::Small(word_gcd(*a, *b)),
            _ => self.big_gcd(other),
        }
    }

    /// Euclid's algorithm: unlike the binary one, it is quick when one operand is much the
    /// smaller or divides the other, which is the usual case.
    #[cold]
    fn big_gcd(&self, other: &Int) -> Int {
        let (mut a, mut b) = (self.abs(), other.abs());
        while !b.is_zero() {
            let rounds = match (&a, &b) {
                (Int::Small(a), Int::Small(b)) => return Int::Small(word_gcd(*a, *b)),
                (Int::Big(a), Int::Big(b)) if a >= b => lehmer(a, b),
                _ => None,
            };
            (a, b) =
                match rounds.map(|rows| rows.map(|[p, q]| &(&a * &p.into()) + &(&b * &q.into()))) {
                    Some([a, b]) => (a, b),
                    None => (b.clone(), a.modulo(&b)),
                };
        }
        a
    }

    pub(crate) fn lcm(&self, other: &Int) -> Int {
        (&self.div_floor(&self.gcd(other)) * other).abs()
    }

    /// The quotient rounded down. A zero divisor gives zero: callers rule it out.
    #[inline]
    pub(crate) fn div_floor(&self, divisor: &Int) -> Int {
        match (self, divisor) {
            (_, Int::Small(1)) => self.clone(),
            (_, Int::Small(0)) => Int::ZERO,
            (Int::Small(a), Int::Small(b)) => Int::Small(Integer::div_floor(a, b)),
            _ => self.big(divisor, Integer::div_floor),
        }
    }

    pub(crate) fn div_ceil(&self, divisor: &Int) -> Int {
        -&(-self).div_floor(divisor)
    }

    /// The Euclidean remainder, in `0..|divisor|`. Modulo zero a number is itself.
    #[inline]
    pub(crate) fn modulo(&self, divisor: &Int) -> Int {
        match (self, divisor) {
            (_, Int::Small(0)) => self.clone(),
            (Int::Small(a), Int::Small(b)) => Int::Small(a.rem_euclid(*b)),
            _ => self.big(&divisor.abs(), Integer::mod_floor),
        }
    }

    pub(crate) fn divides(&self, multiple: &Int) -> bool {
        multiple.modulo(self).is_zero()
    }

    /// `(g, s, t)` with `g = gcd(self, other) = s·self + t·other`.
    pub(crate) fn bezout(&self, other: &Int) -> (Int, Int, Int) {
        let mut old = (self.clone(), Int::ONE, Int::ZERO);
        let mut new = (other.clone(), Int::ZERO, Int::ONE);
        while !new.0.is_zero() {
            let q = old.0.div_floor(&new.0);
            let rest = (&old.0 - &(&q * &new.0), &old.1 - &(&q * &new.1), &old.2 - &(&q * &new.2));
            old = std::mem::replace(&mut new, rest);
        }
        if old.0.is_negative() { (-&old.0, -&old.1, -&old.2) } else { old }
    }

    /// The size in machine words.
    pub(crate) fn words(&self) -> u64 {
        match self {
            Int::Small(_) => 1,
            Int::Big(n) => n.bits() / 64 + 1,
        }
    }

    #[cold]
    fn big(&self, other: &Int, op: impl Fn(&BigInt, &BigInt) -> BigInt) -> Int {
        let (a, b) = (self.words(), other.words());
        charge_big_work(12 + (a + b) / 4 + a * b / 16);
        Int::from(match (self, other) {
            (Int::Big(a), Int::Big(b)) => op(a, b),
            (Int::Big(a), b) => op(a, &b.to_big()),
            (a, Int::Big(b)) => op(&a.to_big(), b),
            (a, b) => op(&a.to_big(), &b.to_big()),
        })
    }
}

/// The matrix of as many rounds of Euclid's algorithm as the leading bits of `a >= b > 0` settle
/// (Knuth, TAOCP 4.5.2, Algorithm L). `None` if they settle none.
fn lehmer(a: &BigInt, b: &BigInt) -> Option<[[i64; 2]; 2]> {
    let shift = a.bits().saturating_sub(61);
    let (mut x, mut y) = ((a >> shift).to_i64()?, (b >> shift).to_i64()?);
    let [mut first, mut second] = [[1, 0], [0, 1]];
    while let [Some(q), Some(other)] = [0, 1].map(|at| (x + first[at]).checked_div(y + second[at]))
        && q == other
    {
        (first, second) = (second, [0, 1].map(|at| first[at] - q * second[at]));
        (x, y) = (y, x - q * y);
    }
    (first[1] != 0).then_some([first, second])
}

/// Neither operand is `i64::MIN`.
#[inline]
pub(super) fn word_gcd(a: i64, b: i64) -> i64 {
    if a == 1 || b == 1 { 1 } else { a.unsigned_abs().gcd(&b.unsigned_abs()) as i64 }
}

impl Default for Int {
    fn default() -> Int {
        Int::ZERO
    }
}

impl From<i64> for Int {
    #[inline]
    fn from(n: i64) -> Int {
        if n == i64::MIN { Int::Big(Arc::new(n.into())) } else { Int::Small(n) }
    }
}

impl From<BigInt> for Int {
    fn from(n: BigInt) -> Int {
        if n.is_zero() {
            return Int::ZERO;
        }
        n.to_i64().map_or_else(|| Int::Big(Arc::new(n)), Int::from)
    }
}

macro_rules! operator {
    ($trait:ident, $method:ident, $checked:ident) => {
        impl $trait for &Int {
            type Output = Int;

            #[inline]
            fn $method(self, other: &Int) -> Int {
                if let (Int::Small(a), Int::Small(b)) = (self, other)
                    && let Some(n) = a.$checked(*b)
                    && n != i64::MIN
                {
                    return Int::Small(n);
                }
                self.big(other, |a, b| a.$method(b))
            }
        }
    };
}

operator!(Add, add, checked_add);
operator!(Sub, sub, checked_sub);
operator!(Mul, mul, checked_mul);

impl Neg for &Int {
    type Output = Int;

    #[inline]
    fn neg(self) -> Int {
        match self {
            Int::Small(n) => Int::Small(-n),
            Int::Big(n) => Int::from(-&**n),
        }
    }
}

impl Ord for Int {
    #[inline]
    fn cmp(&self, other: &Int) -> Ordering {
        let sign = |n: &BigInt| if n.is_negative() { Ordering::Less } else { Ordering::Greater };
        match (self, other) {
            (Int::Small(a), Int::Small(b)) => a.cmp(b),
            (Int::Big(a), Int::Big(b)) => a.cmp(b),
            (Int::Big(a), Int::Small(_)) => sign(a),
            (Int::Small(_), Int::Big(b)) => sign(b).reverse(),
        }
    }
}

impl PartialOrd for Int {
    #[inline]
    fn partial_cmp(&self, other: &Int) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Int {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Int::Small(n) => n.fmt(f),
            Int::Big(n) => n.fmt(f),
        }
    }
}

impl fmt::Debug for Int {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
