//! The evaluator's own linear constraints, for quantified subformulas.
//!
//! Invariant: the unknowns of one row are all integers or all reals. A row has coprime integer
//! coefficients and, over the integers, an integer constant and no strictness. So parallel rows
//! have equal directions, and comparing their constants tells which implies which.

use std::collections::BTreeMap;

use crate::arith::{Int, Rat};

/// A quantified variable, or a function of some. Inner ones sort last.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Unknown {
    /// The nesting depth of the innermost quantifier on which its value depends.
    pub(super) level: usize,
    pub(super) index: usize,
    pub(super) integer: bool,
}

/// Coefficients: sorted by unknown, and none zero.
pub(super) type Direction = Vec<(Unknown, Rat)>;

#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Linear {
    pub(super) terms: Direction,
    pub(super) constant: Rat,
}

impl From<Rat> for Linear {
    fn from(constant: Rat) -> Linear {
        Linear { terms: Vec::new(), constant }
    }
}

impl From<Unknown> for Linear {
    fn from(unknown: Unknown) -> Linear {
        Linear { terms: vec![(unknown, Rat::ONE)], constant: Rat::ZERO }
    }
}

impl Linear {
    pub(super) fn as_constant(&self) -> Option<&Rat> {
        self.terms.is_empty().then_some(&self.constant)
    }

    pub(super) fn innermost(&self) -> Option<Unknown> {
        self.terms.last().map(|term| term.0)
    }

    pub(super) fn coefficient(&self, unknown: Unknown) -> Rat {
        self.terms.iter().find(|term| term.0 == unknown).map_or(Rat::ZERO, |term| term.1.clone())
    }

    /// The terms whose unknowns are at `level` or further in.
    pub(super) fn inner(&self, level: usize) -> &[(Unknown, Rat)] {
        &self.terms[self.terms.partition_point(|term| term.0.level < level)..]
    }

    /// The least common denominator of the coefficients.
    pub(super) fn denominator(&self) -> Int {
        self.terms.iter().fold(Int::ONE, |all, term| all.lcm(&term.1.denom()))
    }

    /// `self + factor · other`
    pub(super) fn plus(&self, factor: &Rat, other: &Linear) -> Linear {
        let mut terms = self.terms.clone();
        for (unknown, coefficient) in &other.terms {
            let added = factor * coefficient;
            match terms.binary_search_by_key(unknown, |term| term.0) {
                Ok(at) => terms[at].1 = &terms[at].1 + &added,
                Err(at) => terms.insert(at, (*unknown, added)),
            }
        }
        terms.retain(|term| !term.1.is_zero());
        Linear { terms, constant: &self.constant + &(factor * &other.constant) }
    }

    pub(super) fn minus(&self, other: &Linear) -> Linear {
        self.plus(&-&Rat::ONE, other)
    }

    pub(super) fn offset(mut self, constant: &Rat) -> Linear {
        self.constant = &self.constant + constant;
        self
    }

    pub(super) fn times(&self, factor: &Rat) -> Linear {
        Linear::default().plus(factor, self)
    }

    pub(super) fn over(&self, divisor: &Int) -> Linear {
        self.times(&Rat::ONE.over(divisor))
    }

    pub(super) fn negated(&self) -> Linear {
        Linear::default().minus(self)
    }
}

/// The greatest common divisor of the numerators.
pub(super) fn content(terms: &[(Unknown, Rat)]) -> Int {
    terms.iter().fold(Int::ZERO, |all, term| all.gcd(&term.1.numer()))
}

/// The nearest integer; of two, the lower.
pub(super) fn nearest(number: &Rat) -> Rat {
    (number - &Rat::ONE.over(&2.into())).ceil().into()
}

/// `sum > 0` if strict, else `sum >= 0`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Row {
    pub(super) sum: Linear,
    pub(super) strict: bool,
}

/// A formula over rows, with negations pushed into them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Prop {
    Const(bool),
    Row(Row),
    /// At least two parts, none of them constant or `All`.
    All(Vec<Prop>),
    /// At least two parts, none of them constant or `Any`.
    Any(Vec<Prop>),
    Iff(Box<[Prop; 2]>),
}

impl Prop {
    /// `sum > 0` if strict, else `sum >= 0`.
    pub(super) fn positive(sum: Linear, strict: bool) -> Prop {
        let Some(unknown) = sum.innermost() else {
            return Prop::Const(sum.constant.is_positive() || (!strict && sum.constant.is_zero()));
        };
        let scale = Rat::new(&sum.denominator(), &content(&sum.terms));
        let mut sum = if scale == Rat::ONE { sum } else { sum.times(&scale) };
        if unknown.integer {
            let rounded =
                if strict { &sum.constant.ceil() - &Int::ONE } else { sum.constant.floor() };
            sum.constant = rounded.into();
        }
        Prop::Row(Row { sum, strict: strict && !unknown.integer })
    }

    pub(super) fn zero(sum: Linear) -> Prop {
        Prop::all([Prop::positive(sum.negated(), false), Prop::positive(sum, false)])
    }

    pub(super) fn all(parts: impl IntoIterator<Item = Prop>) -> Prop {
        Prop::join(true, parts)
    }

    pub(super) fn any(parts: impl IntoIterator<Item = Prop>) -> Prop {
        Prop::join(false, parts)
    }

    fn join(all: bool, parts: impl IntoIterator<Item = Prop>) -> Prop {
        let mut kept = Vec::new();
        for part in parts {
            match part {
                Prop::Const(holds) if holds == all => {}
                Prop::Const(_) => return part,
                Prop::All(inner) if all => kept.extend(inner),
                Prop::Any(inner) if !all => kept.extend(inner),
                part => kept.push(part),
            }
        }
        match kept.len() {
            0 | 1 => kept.pop().unwrap_or(Prop::Const(all)),
            _ if all => Prop::All(kept),
            _ => Prop::Any(kept),
        }
    }

    pub(super) fn iff(a: Prop, b: Prop) -> Prop {
        match (a, b) {
            (Prop::Const(true), other) | (other, Prop::Const(true)) => other,
            (Prop::Const(false), other) | (other, Prop::Const(false)) => other.negated(),
            (a, b) => Prop::Iff(Box::new([a, b])),
        }
    }

    pub(super) fn negated(self) -> Prop {
        match self {
            Prop::Const(holds) => Prop::Const(!holds),
            Prop::Row(row) => Prop::positive(row.sum.negated(), !row.strict),
            Prop::All(parts) => Prop::any(parts.into_iter().map(Prop::negated)),
            Prop::Any(parts) => Prop::all(parts.into_iter().map(Prop::negated)),
            Prop::Iff(sides) => {
                let [a, b] = *sides;
                Prop::iff(a, b.negated())
            }
        }
    }

    /// The first row with an unknown at `level` or further in.
    pub(super) fn row_within(&self, level: usize) -> Option<&Row> {
        match self {
            Prop::Const(_) => None,
            Prop::Row(row) => Some(row).filter(|row| !row.sum.inner(level).is_empty()),
            Prop::All(parts) | Prop::Any(parts) => parts.iter().find_map(|p| p.row_within(level)),
            Prop::Iff(sides) => sides.iter().find_map(|side| side.row_within(level)),
        }
    }

    pub(super) fn innermost(&self) -> Option<Unknown> {
        match self {
            Prop::Const(_) => None,
            Prop::Row(row) => row.sum.innermost(),
            Prop::All(parts) | Prop::Any(parts) => parts.iter().filter_map(Prop::innermost).max(),
            Prop::Iff(sides) => sides.iter().filter_map(Prop::innermost).max(),
        }
    }

    pub(super) fn size(&self) -> usize {
        match self {
            Prop::Const(_) | Prop::Row(_) => 1,
            Prop::All(parts) | Prop::Any(parts) => parts.iter().map(Prop::size).sum(),
            Prop::Iff(sides) => sides.iter().map(Prop::size).sum(),
        }
    }

    /// Replaces the rows that a parallel row of `cube` settles.
    pub(super) fn given(&self, cube: &Cube) -> Prop {
        match self {
            Prop::Row(row) if cube.implies(row) => Prop::Const(true),
            Prop::Row(row) if cube.excludes(row) => Prop::Const(false),
            Prop::Const(_) | Prop::Row(_) => self.clone(),
            Prop::All(parts) => Prop::all(parts.iter().map(|part| part.given(cube))),
            Prop::Any(parts) => Prop::any(parts.iter().map(|part| part.given(cube))),
            Prop::Iff(sides) => Prop::iff(sides[0].given(cube), sides[1].given(cube)),
        }
    }
}

/// A conjunction of rows: the tightest in each direction, and no two opposite ones that clash.
#[derive(Clone, Debug, Default)]
pub(super) struct Cube(BTreeMap<Direction, Row>);

impl Cube {
    /// The conjunction of the parts that are rows or constants. `None` if it is plainly false.
    pub(super) fn of(parts: impl IntoIterator<Item = Prop>) -> Option<Cube> {
        let mut cube = Cube::default();
        let mut parts = parts.into_iter();
        let consistent = parts.all(|part| match part {
            Prop::Row(row) => cube.add(row),
            constant => constant != Prop::Const(false),
        });
        consistent.then_some(cube)
    }

    /// False if the row clashes with the opposite one.
    pub(super) fn add(&mut self, row: Row) -> bool {
        let consistent = !self.excludes(&row);
        if consistent && !self.implies(&row) {
            self.0.insert(row.sum.terms.clone(), row);
        }
        consistent
    }

    pub(super) fn rows(&self) -> impl Iterator<Item = &Row> + Clone {
        self.0.values()
    }

    pub(super) fn len(&self) -> usize {
        self.0.len()
    }

    /// How far the row's sum can rise before the opposite row stops it, and that row.
    pub(super) fn width(&self, row: &Row) -> Option<(Rat, &Row)> {
        let opposite: Direction = row.sum.terms.iter().map(|(x, a)| (*x, -a)).collect();
        self.0.get(&opposite).map(|other| (&row.sum.constant + &other.sum.constant, other))
    }

    /// The constant bounds on a sum, if it has both.
    pub(super) fn range(&self, sum: &Direction) -> Option<(Rat, Rat)> {
        let lower = self.0.get(sum)?;
        Some((-&lower.sum.constant, self.width(lower)?.1.sum.constant.clone()))
    }

    fn implies(&self, row: &Row) -> bool {
        let kept = self.0.get(&row.sum.terms);
        kept.is_some_and(|kept| {
            (&kept.sum.constant, !kept.strict) <= (&row.sum.constant, !row.strict)
        })
    }

    fn excludes(&self, row: &Row) -> bool {
        self.width(row).is_some_and(|(width, other)| {
            width.is_negative() || (width.is_zero() && (row.strict || other.strict))
        })
    }
}
