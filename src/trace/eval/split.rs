//! Removes a block of existential quantifiers by splitting its body into feasible cubes.
//!
//! Floors, extrema and table look-ups are unknowns with a definition that gives each exactly one
//! value. So a formula may mention them under any negation, and the definition joins a cube when
//! the quantifier on which the value depends is removed.

use std::collections::{BTreeMap, BTreeSet};

use super::linear::{Cube, Linear, Prop, Unknown, nearest};
use crate::arith::Rat;
use crate::budget::{Budget, Interrupt};

pub(super) struct Eliminator<'a> {
    pub(super) budget: &'a Budget,
    /// By the unknown's index; `True` for a quantified variable.
    definitions: Vec<Prop>,
    floors: BTreeMap<Linear, Unknown>,
}

/// The rows chosen so far, and the unknowns whose definitions have been taken up.
#[derive(Clone, Default)]
struct Branch {
    cube: Cube,
    defined: BTreeSet<Unknown>,
}

impl<'a> Eliminator<'a> {
    pub(super) fn new(budget: &'a Budget) -> Eliminator<'a> {
        Eliminator { budget, definitions: Vec::new(), floors: BTreeMap::new() }
    }

    pub(super) fn fresh(
        &mut self,
        level: usize,
        integer: bool,
        definition: impl FnOnce(Linear) -> Prop,
    ) -> Unknown {
        let unknown = Unknown { level, index: self.definitions.len(), integer };
        self.definitions.push(definition(unknown.into()));
        unknown
    }

    /// Adds to the definition of each unknown of `sum`, which together have one value.
    pub(super) fn define(&mut self, sum: &Linear, definition: &Prop) {
        for (unknown, _) in &sum.terms {
            let own = &mut self.definitions[unknown.index];
            *own = Prop::all([own.clone(), definition.clone()]);
        }
    }

    /// The floor of a sum of integer unknowns with rational coefficients. Sums that differ by an
    /// integer sum share an unknown.
    pub(super) fn floor(&mut self, sum: &Linear) -> Linear {
        let terms =
            sum.terms.iter().map(|(x, a)| (*x, nearest(a))).filter(|term| !term.1.is_zero());
        let whole = Linear { terms: terms.collect(), constant: sum.constant.floor().into() };
        let rest = sum.minus(&whole);
        let Some(inner) = rest.innermost() else { return whole };
        let floor = self.floors.get(&rest).copied().unwrap_or_else(|| {
            self.fresh(inner.level, true, |floor| {
                let below_next = Prop::positive(floor.minus(&rest).offset(&Rat::ONE), true);
                Prop::all([Prop::positive(rest.minus(&floor), false), below_next])
            })
        });
        self.floors.insert(rest, floor);
        whole.plus(&Rat::ONE, &floor.into())
    }

    /// An equivalent of "some values of the unknowns at `level` satisfy `body`" without them.
    pub(super) fn exists(&mut self, level: usize, body: Prop) -> Result<Prop, Interrupt> {
        match body {
            Prop::Any(parts) => first_true(parts.into_iter().map(|part| self.exists(level, part))),
            Prop::All(parts) => {
                let (inner, mut outer): (Vec<_>, Vec<_>) =
                    parts.into_iter().partition(|part| part.row_within(level).is_some());
                outer.push(self.split(level, Branch::default(), Prop::all(inner))?);
                Ok(Prop::all(outer))
            }
            body => self.split(level, Branch::default(), body),
        }
    }

    fn split(&mut self, level: usize, branch: Branch, rest: Prop) -> Result<Prop, Interrupt> {
        let Some((branch, rest)) = self.propagate(level, branch, rest)? else {
            return Ok(Prop::Const(false));
        };
        // At the outermost level the projection is itself the test of feasibility.
        let last = level == 0 && rest == Prop::Const(true);
        if !last && !self.may_be_feasible(&branch.cube)? {
            return Ok(Prop::Const(false));
        }
        let Some(row) = rest.row_within(level) else {
            return Ok(Prop::all([self.project(level, branch.cube)?, rest]));
        };
        // Splitting on a row keeps the cubes disjoint, so they are no more than the regions into
        // which the rows cut space. Only the last disjunction may overlap.
        let row = Prop::Row(row.clone());
        let cases = match rest {
            Prop::Any(parts) => parts,
            _ => [row.clone(), row.negated()].map(|row| Prop::all([row, rest.clone()])).into(),
        };
        first_true(cases.into_iter().map(|case| self.split(level, branch.clone(), case)))
    }

    /// Moves the conjuncts that are rows into the branch. `None` if that ends in a clash.
    fn propagate(
        &self,
        level: usize,
        mut branch: Branch,
        mut rest: Prop,
    ) -> Result<Option<(Branch, Prop)>, Interrupt> {
        loop {
            self.budget.spend(20 * (rest.size() + branch.cube.len()))?;
            let (mut kept, mut moved) = (Vec::new(), false);
            for part in if let Prop::All(parts) = rest { parts } else { vec![rest] } {
                let Prop::Row(row) = part else {
                    kept.push(part);
                    continue;
                };
                let new = row.sum.inner(level).iter().filter(|term| branch.defined.insert(term.0));
                kept.extend(new.map(|term| self.definitions[term.0.index].clone()));
                moved = true;
                if !branch.cube.add(row) {
                    return Ok(None);
                }
            }
            rest = Prop::all(kept);
            if !moved {
                return Ok((rest != Prop::Const(false)).then_some((branch, rest)));
            }
            rest = rest.given(&branch.cube);
        }
    }
}

/// The disjunction of `cases`, computed no further than the first that is true.
pub(super) fn first_true(
    cases: impl Iterator<Item = Result<Prop, Interrupt>>,
) -> Result<Prop, Interrupt> {
    let mut kept = Vec::new();
    for case in cases {
        match case? {
            Prop::Const(true) => return Ok(Prop::Const(true)),
            Prop::Const(false) => {}
            case => kept.push(case),
        }
    }
    Ok(Prop::any(kept))
}
