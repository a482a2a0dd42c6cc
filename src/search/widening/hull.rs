//! The facets of a region, as in polyhedral analysis (Cousot and Halbwachs, POPL 1978).
//!
//! They find relations that no atom suggests, such as a bound on the sum of several counters. The
//! first few images are joined exactly. After that a facet is only ever dropped, unless the region
//! gains a dimension. So the facets change only finitely often.

use crate::arith::{
    Constraint, Int, Linear, Model, Polyhedron, Projection, Relation, Route, Var, canonical,
};
use crate::budget::{Budget, Interrupt};
use crate::search::tuning::{EXACT_JOINS, JOIN_ATTEMPT, MOST_FACETS};

pub(super) struct Hull {
    pub(super) facets: Vec<Constraint>,
    joins_left: usize,
}

impl Hull {
    pub(super) fn new(image: &[Constraint]) -> Hull {
        Hull { facets: inequalities(image).collect(), joins_left: EXACT_JOINS }
    }

    /// Grows to hold `image`, in which `point` lies. `bounds` are the region's other inequalities.
    pub(super) fn include(
        &mut self,
        bounds: Vec<Constraint>,
        (image, point): (&[Constraint], &Model),
        gained_a_dimension: bool,
        budget: &Budget,
    ) -> Result<(), Interrupt> {
        if gained_a_dimension {
            self.joins_left = EXACT_JOINS;
        }
        if self.joins_left > 0 {
            self.joins_left -= 1;
            let old = [bounds, self.facets.clone()].concat();
            if let Some(facets) = budget.within(JOIN_ATTEMPT, || join(old, image, point, budget))? {
                self.facets = facets;
                return Ok(());
            }
        }
        let mut image = Polyhedron::new(image, Route::Exact);
        for facet in std::mem::take(&mut self.facets) {
            if facet.holds(point) && image.entails(&facet, budget)? {
                self.facets.push(facet);
            }
        }
        Ok(())
    }
}

fn inequalities(rows: &[Constraint]) -> impl Iterator<Item = Constraint> + '_ {
    rows.iter().cloned().flat_map(Constraint::halves).filter(Constraint::is_inequality)
}

/// The simplest facets of the closed convex hull of two sets, by projection (Benoy, King and
/// Mesnard, TPLP 2005): `x = y + z`, with `y` in `share·old` and `z` in `(1 - share)·image`.
fn join(
    old: Vec<Constraint>,
    image: &[Constraint],
    point: &Model,
    budget: &Budget,
) -> Result<Vec<Constraint>, Interrupt> {
    const SHARE: Var = Var::new(1 << 29, false);
    let part = |var: Var| SHARE.at(SHARE.index() + 1 + var.index());
    let scaled = |row: &Constraint| {
        let Linear { mut terms, constant } = row.expr().rename(part);
        terms.push((SHARE, constant));
        Linear::new(terms, Int::ZERO)
    };
    let is_convex = |row: &&Constraint| row.is_equality() || row.is_inequality();
    let closed = |row: &Constraint| if row.is_equality() { Relation::Eq } else { Relation::Le };
    let old = canonical(old, budget)?;
    let mut rows = vec![
        Constraint::new(Linear::from(SHARE).negated(), Relation::Le),
        Constraint::new(Linear::from(SHARE).offset(&Int::MINUS_ONE), Relation::Le),
    ];
    rows.extend(old.iter().filter(is_convex).map(|row| Constraint::new(scaled(row), closed(row))));
    let rest = |row: &Constraint| row.expr().rename(Var::relaxed).minus(&scaled(row));
    rows.extend(image.iter().filter(is_convex).map(|row| Constraint::new(rest(row), closed(row))));

    let model: Model = point.iter().map(|(var, value)| (var.relaxed(), value.clone())).collect();
    let projection = Projection::new(&model, budget);
    let hull = projection.eliminate(rows.into_iter().flatten(), |var| var >= SHARE)?;
    let vars: Vec<_> = old.iter().chain(image).flat_map(Constraint::vars).collect();
    let with_sort = |var: Var| vars.iter().copied().find(|own| own.relaxed() == var).unwrap_or(var);
    let hull = canonical(hull, budget)?;
    let mut facets: Vec<_> = inequalities(&hull).map(|row| row.rename(with_sort)).collect();
    facets.retain(|row| row.expr().is_integer() || !row.vars().any(Var::is_integer));
    facets.sort_by_cached_key(|row| row.expr().terms.iter().map(|term| term.1.abs()).max());
    facets.truncate(MOST_FACETS);
    Ok(facets)
}
