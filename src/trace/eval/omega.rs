//! Projects unknowns out of a cube, exactly, by Pugh's Omega test.
//!
//! Over the reals it is plain Fourier–Motzkin. Over the integers, equalities are solved by
//! Euclid's algorithm, and cases are enumerated only where no unknown has an exact shadow.

use std::collections::BTreeMap;
use std::iter;

use super::linear::{Cube, Linear, Prop, Row, Unknown, content, nearest};
use super::split::{Eliminator, first_true};
use crate::arith::{Int, Rat};
use crate::budget::Interrupt;

/// The rows that bound one unknown from below and from above.
#[derive(Default)]
struct Bounds<'a> {
    lower: Vec<&'a Row>,
    upper: Vec<&'a Row>,
}

#[derive(Clone, Copy, PartialEq)]
enum Shadow {
    /// Where a real lies between the bounds.
    Real,
    /// Where the bounds are so far apart that an integer must.
    Dark,
}

/// The hyperplanes `sum = 0`, `sum = 1`, … `sum = count - 1`.
struct Planes<'a> {
    sum: &'a Linear,
    count: Int,
}

impl Eliminator<'_> {
    /// An equivalent of "some values of the unknowns at `level` satisfy `cube`" without them.
    pub(super) fn project(&mut self, level: usize, mut cube: Cube) -> Result<Prop, Interrupt> {
        loop {
            self.budget.spend(60 * cube.len())?;
            let unknowns = by_cost(&cube, level);
            let rows = if unknowns.is_empty() {
                return Ok(Prop::all(cube.rows().cloned().map(Prop::Row)));
            } else if let Some(sum) = equality(&cube, level) {
                self.solve(level, &cube, sum.clone())?
            } else if let Some((x, bounds)) = unknowns.iter().find(|(x, b)| b.are_exact(*x)) {
                self.shadow(&cube, *x, bounds, Shadow::Real)?
            } else if cube.rows().any(|row| content(row.sum.inner(level)) > Int::ONE) {
                cube.rows().map(|row| self.tighten(level, row)).collect()
            } else if let Some(rows) = reduce(&cube, &unknowns) {
                rows
            } else {
                return self.splinter(level, &cube, &unknowns);
            };
            let Some(next) = Cube::of(rows) else { return Ok(Prop::Const(false)) };
            cube = next;
        }
    }

    /// False only if the cube has no solution.
    pub(super) fn may_be_feasible(&mut self, cube: &Cube) -> Result<bool, Interrupt> {
        self.budget.spend(60 * cube.len())?;
        let rows = if let Some(sum) = equality(cube, 0) {
            self.solve(0, cube, sum.clone())?
        } else if let Some((x, bounds)) = by_cost(cube, 0).first() {
            self.shadow(cube, *x, bounds, Shadow::Real)?
        } else {
            return Ok(true);
        };
        Cube::of(rows).map_or(Ok(false), |rest| self.may_be_feasible(&rest))
    }

    /// Removes one unknown with the equality `sum = 0`.
    fn solve(
        &mut self,
        level: usize,
        cube: &Cube,
        mut sum: Linear,
    ) -> Result<Vec<Prop>, Interrupt> {
        let mut rows: Vec<Row> = cube.rows().cloned().collect();
        let mut conditions = Vec::new();
        while let Some((x, a)) = sum.inner(level).iter().min_by_key(|term| term.1.abs()).cloned() {
            self.budget.spend(20 * rows.len())?;
            // `x` gives way to `x - step`, which takes it out of every row if `step` is this.
            let mut step = sum.over(&a.numer());
            let solved = !x.integer || step.inner(level).iter().all(|term| term.1.is_integer());
            if !solved {
                // A unimodular change of unknowns, which leaves the remainders in the equality.
                let others = step.inner(level).iter().filter(|term| term.0 != x);
                let terms = others.map(|(y, b)| (*y, Rat::from(b.floor()))).collect();
                step = Linear { terms, constant: Rat::ZERO };
            } else if x.integer {
                let outer = step.minus(&inner_part(&step, level));
                conditions.push(Prop::positive(self.floor(&outer).minus(&outer), false));
            }
            for sum in rows.iter_mut().map(|row| &mut row.sum).chain([&mut sum]) {
                *sum = sum.plus(&-&sum.coefficient(x), &step);
            }
        }
        conditions.extend(rows.into_iter().map(|row| Prop::positive(row.sum, row.strict)));
        Ok(conditions)
    }

    fn shadow(
        &self,
        cube: &Cube,
        x: Unknown,
        bounds: &Bounds,
        shadow: Shadow,
    ) -> Result<Vec<Prop>, Interrupt> {
        let others = cube.rows().filter(|row| row.sum.coefficient(x).is_zero());
        let mut rows: Vec<Prop> = others.cloned().map(Prop::Row).collect();
        for lower in &bounds.lower {
            self.budget.spend(40 * bounds.upper.len())?;
            rows.extend(bounds.upper.iter().map(|upper| combine(x, lower, upper, shadow)));
        }
        Ok(rows)
    }

    /// `g·inner + outer >= 0` is `inner + floor(outer / g) >= 0`.
    fn tighten(&mut self, level: usize, row: &Row) -> Prop {
        let divisor = content(row.sum.inner(level));
        if divisor <= Int::ONE {
            return Prop::Row(row.clone());
        }
        let sum = row.sum.over(&divisor);
        let inner = inner_part(&sum, level);
        Prop::positive(self.floor(&sum.minus(&inner)).plus(&Rat::ONE, &inner), false)
    }

    /// Every integer solution lies over the dark shadow of an unknown or on a plane close to one
    /// of its bounds. It also lies on one of the planes between any two opposite rows.
    fn splinter(
        &mut self,
        level: usize,
        cube: &Cube,
        unknowns: &[(Unknown, Bounds)],
    ) -> Result<Prop, Interrupt> {
        if !self.may_be_feasible(cube)? {
            return Ok(Prop::Const(false));
        }
        let near_bounds = unknowns.iter().flat_map(|entry @ (x, bounds)| {
            [(&bounds.lower, &bounds.upper), (&bounds.upper, &bounds.lower)]
                .map(|(side, other)| (Some(entry), planes_near(*x, side, other)))
        });
        let strips = cube.rows().filter(|row| !row.sum.inner(level).is_empty()).filter_map(|row| {
            let count = &cube.width(row)?.0.floor() + &Int::ONE;
            Some((None, vec![Planes { sum: &row.sum, count }]))
        });
        let total = |planes: &[Planes]| planes.iter().fold(Int::ZERO, |n, p| &n + &p.count);
        let (dark, planes) =
            strips.chain(near_bounds).min_by_key(|(_, planes)| total(planes)).unwrap_or_default();
        let dark =
            dark.map(|(x, bounds)| self.shadow(cube, *x, bounds, Shadow::Dark)).transpose()?;
        let on_planes = planes.iter().flat_map(|Planes { sum, count }| {
            let values = iter::successors(Some(Int::ZERO), |value| Some(value + &Int::ONE));
            values.take_while(move |value| value < count).map(move |value| {
                let plane = (*sum).clone().offset(&-&Rat::from(value));
                let sides = [plane.negated(), plane].map(|side| Prop::positive(side, false));
                cube.rows().cloned().map(Prop::Row).chain(sides).collect()
            })
        });
        first_true(dark.into_iter().chain(on_planes).map(|rows: Vec<Prop>| {
            self.budget.spend(20 * rows.len())?;
            Cube::of(rows).map_or(Ok(Prop::Const(false)), |case| self.project(level, case))
        }))
    }
}

impl Bounds<'_> {
    /// Whether the real shadow is the projection.
    fn are_exact(&self, x: Unknown) -> bool {
        let unit = |row: &Row| row.sum.coefficient(x).abs() == Rat::ONE;
        let agree = |l, u| combine(x, l, u, Shadow::Real) == combine(x, l, u, Shadow::Dark);
        let exact = |l| unit(l) || self.upper.iter().all(|u| unit(u) || agree(l, u));
        !x.integer || self.lower.iter().copied().all(exact)
    }
}

/// The unknowns at `level` with their bounds, those whose shadow adds the fewest rows first.
fn by_cost(cube: &Cube, level: usize) -> Vec<(Unknown, Bounds<'_>)> {
    let mut all: BTreeMap<Unknown, Bounds> = BTreeMap::new();
    for row in cube.rows() {
        for (x, a) in row.sum.inner(level) {
            let bounds = all.entry(*x).or_default();
            if a.is_positive() { &mut bounds.lower } else { &mut bounds.upper }.push(row);
        }
    }
    let mut all: Vec<_> = all.into_iter().collect();
    all.sort_by_key(|(_, b)| (b.lower.len() as i64 - 1) * (b.upper.len() as i64 - 1));
    all
}

/// A sum with an unknown at `level` that two opposite rows hold at zero.
fn equality(cube: &Cube, level: usize) -> Option<&Linear> {
    let pinned = |row: &&Row| cube.width(row).is_some_and(|(width, _)| width.is_zero());
    cube.rows().filter(|row| !row.sum.inner(level).is_empty()).find(pinned).map(|row| &row.sum)
}

/// One step of Gauss's lattice reduction, if any shortens a column of coefficients by a quarter:
/// `x` gives way to `x - k·y`. A thin, slanted region so comes to lie along an axis. A row counts
/// for less the wider its strip is.
fn reduce(cube: &Cube, unknowns: &[(Unknown, Bounds)]) -> Option<Vec<Prop>> {
    let width = |row| cube.width(row).map(|(width, _)| &width.floor() + &Int::ONE);
    let widest = cube.rows().filter_map(width).max().unwrap_or(Int::ONE);
    let weights: Vec<Int> =
        cube.rows().map(|row| width(row).map_or(Int::ONE, |w| widest.div_floor(&w))).collect();
    let column = |x| {
        cube.rows().zip(&weights).map(move |(row, weight)| row.sum.coefficient(x).times(weight))
    };
    let dot = |x, y| column(x).zip(column(y)).fold(Rat::ZERO, |sum, (a, b)| &sum + &(&a * &b));
    let integers = || unknowns.iter().map(|entry| entry.0).filter(|x| x.integer);
    let mut pairs =
        integers().flat_map(|x| integers().filter(move |y| *y != x).map(move |y| (x, y)));
    pairs.find_map(|(x, y)| {
        let (xx, xy) = (dot(x, x), dot(x, y));
        let k = nearest(&xy.checked_div(&xx)?);
        let gain = &k * &(&(&xy + &xy) - &(&k * &xx));
        let moved = |row: &Row| row.sum.plus(&-&(&k * &row.sum.coefficient(x)), &y.into());
        let rows = || cube.rows().map(|row| Prop::positive(moved(row), row.strict)).collect();
        (gain.times(&4.into()) >= dot(y, y)).then(rows)
    })
}

fn inner_part(sum: &Linear, level: usize) -> Linear {
    Linear { terms: sum.inner(level).to_vec(), constant: Rat::ZERO }
}

fn combine(x: Unknown, lower: &Row, upper: &Row, shadow: Shadow) -> Prop {
    let (a, b) = (lower.sum.coefficient(x), -&upper.sum.coefficient(x));
    let mut sum = lower.sum.times(&b).plus(&a, &upper.sum);
    if shadow == Shadow::Dark {
        sum = sum.offset(&-&(&(&a - &Rat::ONE) * &(&b - &Rat::ONE)));
    }
    Prop::positive(sum, lower.strict || upper.strict)
}

/// The planes along the bounds of one `side` that hold every solution outside the dark shadow.
fn planes_near<'a>(x: Unknown, side: &[&'a Row], other: &[&Row]) -> Vec<Planes<'a>> {
    let size = |row: &Row| row.sum.coefficient(x).numer().abs();
    let b = other.iter().map(|row| size(row)).max().unwrap_or(Int::ONE);
    let count = |a: Int| (&(&a * &b) - &a).div_floor(&b);
    side.iter().map(|row| Planes { sum: &row.sum, count: count(size(row)) }).collect()
}
