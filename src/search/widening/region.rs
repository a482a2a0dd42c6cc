//! A region: one weak history that covers many. It is a grid, an upper bound on each linear form
//! (a template polyhedron: Sankaranarayanan, Sipma and Manna, VMCAI 2005), and perhaps a hull.
//!
//! The first few times that a bound rises, it rises just as far as needed. After that it widens, to
//! the lesser of the next threshold and a guess: the next multiple of the grain, or else the limit
//! of a geometric series. With neither it is dropped. So a region grows only finitely often.

use std::collections::BTreeSet;

use super::grid::Grid;
use super::hull::Hull;
use super::templates::Templates;
use crate::arith::{Affine, Constraint, Linear, Model, Projection, Rat, Relation, Var, canonical};
use crate::budget::{Budget, Interrupt};
use crate::search::tuning::{EXACT_RISES, GRAINY_RISES};
use crate::system::Cube;

/// An upper bound on a form: a value, and whether it is non-strict. A weaker one compares greater.
type Ceiling = (Rat, bool);

struct Bound {
    ceiling: Option<Ceiling>,
    /// The values that it has had.
    past: Vec<Rat>,
}

pub(super) struct Region {
    /// Its label and the signs of the guards, which never change.
    key: Cube,
    grids: [Grid; 2],
    /// By form.
    bounds: Vec<Bound>,
    hull: Option<Hull>,
    pub(super) cube: Cube,
}

impl Region {
    /// The region of `point` alone, with bounds that hold all of `image`, in which it lies.
    pub(super) fn new(
        key: Cube,
        (image, point): (&[Constraint], &Model),
        templates: &Templates,
        budget: &Budget,
    ) -> Result<Region, Interrupt> {
        let of_sort =
            |integer| templates.vars.iter().copied().filter(move |v| v.is_integer() == integer);
        let grids = [false, true].map(|integer| Grid::new(of_sort(integer).collect(), point));
        let bound =
            |form| Ok(Bound { ceiling: supremum(form, image, point, budget)?, past: Vec::new() });
        let bounds = templates.forms.keys().map(bound).collect::<Result<_, _>>()?;
        let hull = templates.latches.is_some().then(|| Hull::new(image));
        let mut region = Region { cube: key.clone(), key, grids, bounds, hull };
        region.describe(templates, budget)?;
        Ok(region)
    }

    /// Grows to hold `point`, and as much of `image` as that suggests.
    pub(super) fn include(
        &mut self,
        (image, point): (&[Constraint], &Model),
        templates: &Templates,
        budget: &Budget,
    ) -> Result<(), Interrupt> {
        let mut equalities =
            self.grids.iter().flat_map(|g| &g.rows).filter(|row| row.is_equality());
        let gains_a_dimension = equalities.any(|row| !row.holds(point));
        for grid in &mut self.grids {
            grid.include(point, budget)?;
        }
        if let Some(hull) = &mut self.hull {
            let bounds = rows(&self.bounds, templates).collect();
            hull.include(bounds, (image, point), gains_a_dimension, budget)?;
        }
        for ((form, thresholds), bound) in templates.forms.iter().zip(&mut self.bounds) {
            if let Some((old, _)) =
                bound.ceiling.take_if(|limit| (form.value(point), true) > *limit)
            {
                bound.past.push(old);
                let needed = supremum(form, image, point, budget)?;
                let grain = templates.grain.as_ref().filter(|_| !form.is_integer());
                bound.ceiling =
                    needed.and_then(|needed| widen(needed, &bound.past, thresholds, grain));
            }
        }
        self.describe(templates, budget)
    }

    fn describe(&mut self, templates: &Templates, budget: &Budget) -> Result<(), Interrupt> {
        let fixed = self.grids.iter().flat_map(|grid| &grid.rows).chain(&self.key.history);
        budget.spend(20 * self.bounds.len())?;
        let facets = self.hull.iter().flat_map(|hull| &hull.facets);
        let all = fixed.chain(facets).cloned().chain(rows(&self.bounds, templates));
        self.cube.history = canonical(all.collect(), budget)?;
        Ok(())
    }
}

fn rows<'a>(
    bounds: &'a [Bound],
    templates: &'a Templates,
) -> impl Iterator<Item = Constraint> + 'a {
    templates.forms.keys().zip(bounds).filter_map(|(form, bound)| {
        let (value, closed) = bound.ceiling.as_ref()?;
        let excess = Affine::from(form.clone()).difference(&value.into());
        Constraint::new(excess, if *closed { Relation::Le } else { Relation::Lt }).ok()
    })
}

/// The ceiling that a bound moves to, if it must allow `needed` and has had the values `past`.
fn widen(
    needed: Ceiling,
    past: &[Rat],
    thresholds: &BTreeSet<Rat>,
    grain: Option<&Rat>,
) -> Option<Ceiling> {
    if past.len() < EXACT_RISES {
        return Some(needed);
    }
    let extrapolated = match past {
        [.., first, second] if past.len() < 2 * EXACT_RISES => {
            let (rise, last) = (second - first, &needed.0 - second);
            let slowing = Some(&rise - &last).filter(Rat::is_positive);
            slowing.and_then(|slowing| Some(&needed.0 + &(&last * &last).checked_div(&slowing)?))
        }
        _ => None,
    };
    let round = |grain: &Rat| Some(grain.times(&needed.0.checked_div(grain)?.ceil()));
    let guess = grain.filter(|_| past.len() < GRAINY_RISES).map_or(extrapolated, round);
    let values = thresholds.range(&needed.0..).take(2).cloned().chain(guess);
    let limits = values.flat_map(|value| [(value.clone(), false), (value, true)]);
    limits.filter(|limit| *limit >= needed).min()
}

/// The least upper bound of `form` over the rational solutions of `rows`, of which `point` is one.
fn supremum(
    form: &Linear,
    rows: &[Constraint],
    point: &Model,
    budget: &Budget,
) -> Result<Option<Ceiling>, Interrupt> {
    const VALUE: Var = Var::new(1 << 29, false);
    let mut model: Model =
        point.iter().map(|(var, value)| (var.relaxed(), value.clone())).collect();
    model.set(VALUE, form.value(point));
    let convex = rows.iter().filter(|row| row.is_equality() || row.is_inequality());
    let named = Constraint::equal(&VALUE.into(), &form.rename(Var::relaxed).into());
    let rows = convex.map(|row| row.rename(Var::relaxed)).chain(named.ok());
    let range = Projection::new(&model, budget).eliminate(rows, |var| var != VALUE)?;
    let upper = range.into_iter().filter(Constraint::is_upper);
    Ok(upper.map(|row| (row.form().1, *row.relation() != Relation::Lt)).min())
}
