//! An incremental exact simplex with infinitesimals (Dutertre and de Moura, CAV 2006).
//!
//! Invariants: the values satisfy every row; a non-basic column lies within its bounds; a basic
//! column that does not is in `suspects`. Rows hold integers with no common factor.
//!
//! A form that has no bound at present need not have a row: it is dropped when a pivot would
//! touch it, and rebuilt from its definition on demand. So old constraints cost nothing.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use super::linear::{combine, content, lookup};
use super::tuning::{GREEDY_PIVOTS, SPARSE_PIVOTS};
use super::{Constraint, Int, Model, Rat, Relation, Terms, Var};
use crate::budget::{Budget, Interrupt};
use crate::ids::id;

id!(
    /// A variable, or a linear form of variables.
    Col
);

/// A rational plus a multiple of an infinitesimal, ordered lexicographically.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Delta(pub(crate) Rat, pub(crate) Rat);

impl Delta {
    fn minus(&self, other: &Delta) -> Delta {
        Delta(&self.0 - &other.0, &self.1 - &other.1)
    }

    /// `self + other·numer/denom`
    fn plus(&self, other: &Delta, numer: &Int, denom: &Int) -> Delta {
        let part = |own: &Rat, other: &Rat| {
            if other.is_zero() {
                own.clone()
            } else if !(numer.is_unit() && denom.is_one()) {
                own + &other.times(numer).over(denom)
            } else if numer.is_one() {
                own + other
            } else {
                own - other
            }
        };
        Delta(part(&self.0, &other.0), part(&self.1, &other.1))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Side {
    Lower,
    Upper,
}

impl Side {
    pub(crate) fn opposite(self) -> Side {
        if self == Side::Lower { Side::Upper } else { Side::Lower }
    }

    /// Whether `value` lies beyond a bound on this side.
    pub(crate) fn exceeds(self, value: &Delta, bound: &Delta) -> bool {
        if self == Side::Lower { value < bound } else { value > bound }
    }

    pub(crate) fn bound(self, value: Rat, strict: bool) -> Delta {
        Delta(value, Rat::from(i64::from(strict) * if self == Side::Lower { 1 } else { -1 }))
    }
}

/// `denom·basic = Σ terms`, over non-basic columns, with `denom > 0`.
struct Row {
    denom: Int,
    terms: Vec<(Col, Int)>,
}

impl Row {
    fn reduced(denom: Int, mut terms: Vec<(Col, Int)>) -> Row {
        let gcd = content(&denom, &terms);
        if !gcd.is_one() {
            terms.iter_mut().for_each(|term| term.1 = term.1.div_floor(&gcd));
        }
        Row { denom: denom.div_floor(&gcd), terms }
    }

    /// This row with `col` replaced by its definition.
    fn expand(mut self, col: Col, definition: &Row) -> Row {
        let Ok(at) = self.terms.binary_search_by_key(&col, |term| term.0) else { return self };
        let factor = self.terms.remove(at).1;
        let terms = combine(&definition.denom, &self.terms, &factor, &definition.terms);
        Row::reduced(&self.denom * &definition.denom, terms)
    }
}

struct Column<R> {
    form: Terms,
    /// The form over columns. Empty for a variable.
    definition: Vec<(Col, Int)>,
    dormant: bool,
    suspect: bool,
    value: Delta,
    bounds: [Limit<R>; 2],
    row: Option<Row>,
    /// The basic columns whose rows mention this one.
    users: Vec<Col>,
}

/// A bound and its reason, if there is one.
type Limit<R> = Option<(Delta, R)>;

/// `R` names the reason for a bound. A conflict is a list of reasons.
pub(crate) struct Simplex<R> {
    columns: Vec<Column<R>>,
    by_form: FxHashMap<Terms, Col>,
    variables: Vec<(Var, Col)>,
    suspects: BinaryHeap<Reverse<Col>>,
    undo: Vec<(Col, Side, Limit<R>)>,
}

impl<R: Copy> Simplex<R> {
    pub(crate) fn new() -> Self {
        Simplex {
            columns: Vec::new(),
            by_form: FxHashMap::default(),
            variables: Vec::new(),
            suspects: BinaryHeap::new(),
            undo: Vec::new(),
        }
    }

    /// The column of a form as [`Constraint::form`] gives it.
    pub(crate) fn column(&mut self, form: Terms) -> Col {
        if let Some(col) = self.by_form.get(&form) {
            return *col;
        }
        let mut definition = Vec::new();
        if let [(var, _)] = form[..] {
            self.variables.push((var, Col::new(self.columns.len())));
        } else {
            definition.extend(
                form.iter().map(|(var, c)| (self.column(vec![(*var, Int::ONE)]), c.clone())),
            );
            definition.sort_unstable_by_key(|term| term.0);
        }
        let col = Col::new(self.columns.len());
        self.by_form.insert(form.clone(), col);
        self.columns.push(Column {
            form,
            dormant: !definition.is_empty(),
            definition,
            suspect: false,
            value: Delta::default(),
            bounds: [None, None],
            row: None,
            users: Vec::new(),
        });
        col
    }

    pub(crate) fn form(&self, col: Col) -> &Terms {
        &self.columns[col.index()].form
    }

    pub(crate) fn bound(&self, col: Col, side: Side) -> Option<&(Delta, R)> {
        self.columns[col.index()].bounds[side as usize].as_ref()
    }

    /// Each column and side that has a bound.
    pub(crate) fn bounded(&self) -> impl Iterator<Item = (Col, Side, &(Delta, R))> {
        let first = self.undo.iter().filter(|change| change.2.is_none());
        first.filter_map(|&(col, side, _)| Some((col, side, self.bound(col, side)?)))
    }

    pub(crate) fn value(&self, col: Col) -> Delta {
        let column = &self.columns[col.index()];
        if column.dormant { self.evaluate(&column.definition) } else { column.value.clone() }
    }

    fn evaluate(&self, definition: &[(Col, Int)]) -> Delta {
        definition.iter().fold(Delta::default(), |sum, (col, c)| {
            sum.plus(&self.columns[col.index()].value, c, &Int::ONE)
        })
    }

    pub(crate) fn mark(&self) -> usize {
        self.undo.len()
    }

    /// Withdraws the bounds asserted since `mark`.
    pub(crate) fn retract(&mut self, mark: usize) {
        for (col, side, old) in self.undo.drain(mark..).rev() {
            self.columns[col.index()].bounds[side as usize] = old;
        }
    }

    /// Asserts an equality or inequality, and ignores any other constraint.
    pub(crate) fn assert(&mut self, constraint: &Constraint, reason: R) -> Result<(), Vec<R>> {
        let sides: &[Side] = match constraint.relation() {
            Relation::Eq => &[Side::Lower, Side::Upper],
            Relation::Le | Relation::Lt if constraint.is_upper() => &[Side::Upper],
            Relation::Le | Relation::Lt => &[Side::Lower],
            _ => return Ok(()),
        };
        let (form, value) = constraint.form();
        let (col, strict) = (self.column(form), *constraint.relation() == Relation::Lt);
        for side in sides {
            self.tighten(col, *side, side.bound(value.clone(), strict), reason)?;
        }
        Ok(())
    }

    /// Whether the bound is new. Fails if it crosses the opposite one.
    pub(crate) fn tighten(
        &mut self,
        col: Col,
        side: Side,
        bound: Delta,
        reason: R,
    ) -> Result<bool, Vec<R>> {
        if self.bound(col, side).is_some_and(|old| !side.exceeds(&old.0, &bound)) {
            return Ok(false);
        }
        if let Some(other) = self.bound(col, side.opposite())
            && side.exceeds(&other.0, &bound)
        {
            return Err(vec![reason, other.1]);
        }
        if self.columns[col.index()].dormant {
            self.wake(col);
        }
        let column = &mut self.columns[col.index()];
        let (violated, basic) = (side.exceeds(&column.value, &bound), column.row.is_some());
        let old = column.bounds[side as usize].replace((bound.clone(), reason));
        self.undo.push((col, side, old));
        if violated && basic {
            self.suspect(col);
        } else if violated {
            let change = bound.minus(&self.columns[col.index()].value);
            self.shift(col, &change);
        }
        Ok(true)
    }

    fn wake(&mut self, col: Col) {
        let definition = &self.columns[col.index()].definition;
        let mut row = Row { denom: Int::ONE, terms: definition.clone() };
        for (part, _) in definition {
            if let Some(inner) = &self.columns[part.index()].row {
                row = row.expand(*part, inner);
            }
        }
        let value = self.evaluate(definition);
        row.terms.iter().for_each(|term| self.columns[term.0.index()].users.push(col));
        let column = &mut self.columns[col.index()];
        (column.dormant, column.value, column.row) = (false, value, Some(row));
    }

    fn suspect(&mut self, col: Col) {
        if !std::mem::replace(&mut self.columns[col.index()].suspect, true) {
            self.suspects.push(Reverse(col));
        }
    }

    fn violation(&self, col: Col, value: &Delta) -> Option<Side> {
        let beyond =
            |side: &Side| self.bound(col, *side).is_some_and(|b| side.exceeds(value, &b.0));
        [Side::Lower, Side::Upper].into_iter().find(beyond)
    }

    /// The value of the basic column `user` once the non-basic `col` has changed.
    fn moved(&self, user: Col, col: Col, change: &Delta) -> Delta {
        let column = &self.columns[user.index()];
        let slope =
            column.row.as_ref().and_then(|row| Some((lookup(&row.terms, col)?, &row.denom)));
        slope.map_or_else(|| column.value.clone(), |(c, denom)| column.value.plus(change, c, denom))
    }

    /// Moves a non-basic column, and with it the rows that use it.
    fn shift(&mut self, col: Col, change: &Delta) {
        self.drop_idle_users(col);
        for at in 0..self.columns[col.index()].users.len() {
            let user = self.columns[col.index()].users[at];
            let value = self.moved(user, col, change);
            if self.violation(user, &value).is_some() {
                self.suspect(user);
            }
            self.columns[user.index()].value = value;
        }
        let column = &mut self.columns[col.index()];
        column.value = column.value.plus(change, &Int::ONE, &Int::ONE);
    }

    fn drop_idle_users(&mut self, col: Col) {
        for at in (0..self.columns[col.index()].users.len()).rev() {
            let user = self.columns[col.index()].users[at];
            let column = &mut self.columns[user.index()];
            if !column.definition.is_empty() && column.bounds.iter().all(Option::is_none) {
                column.dormant = true;
                self.take_row(user);
            }
        }
    }

    fn take_row(&mut self, basic: Col) -> Option<Row> {
        let row = self.columns[basic.index()].row.take()?;
        row.terms.iter().for_each(|term| self.unlink(term.0, basic));
        Some(row)
    }

    fn unlink(&mut self, col: Col, user: Col) {
        let users = &mut self.columns[col.index()].users;
        if let Some(at) = users.iter().rposition(|other| *other == user) {
            users.swap_remove(at);
        }
    }

    /// Returns the work done.
    fn pivot(&mut self, leaving: Col, entering: Col) -> usize {
        let Some(Row { denom, mut terms }) = self.take_row(leaving) else { return 0 };
        let Ok(at) = terms.binary_search_by_key(&entering, |term| term.0) else { return 0 };
        let pivot = terms.remove(at).1;
        terms.insert(terms.partition_point(|term| term.0 < leaving), (leaving, -&denom));
        if pivot.is_positive() {
            terms.iter_mut().for_each(|term| term.1 = -&term.1);
        }
        let definition = Row { denom: pivot.abs(), terms };
        let mut work = definition.terms.len();
        for user in std::mem::take(&mut self.columns[entering.index()].users) {
            let Some(old) = self.columns[user.index()].row.take() else { continue };
            for (col, _) in &definition.terms {
                if lookup(&old.terms, *col).is_none() {
                    self.columns[col.index()].users.push(user);
                }
            }
            let new = old.expand(entering, &definition);
            for (col, _) in &definition.terms {
                if lookup(&new.terms, *col).is_none() {
                    self.unlink(*col, user);
                }
            }
            work += 4 + new.terms.len() + definition.terms.len();
            self.columns[user.index()].row = Some(new);
        }
        definition.terms.iter().for_each(|term| self.columns[term.0.index()].users.push(entering));
        self.columns[entering.index()].row = Some(definition);
        self.suspect(entering);
        work
    }

    /// Finds values within all bounds, or the reasons why the rationals hold none.
    pub(crate) fn check(&mut self, budget: &Budget) -> Result<Result<(), Vec<R>>, Interrupt> {
        let mut pivots = 0;
        while let Some(Reverse(basic)) = self.suspects.pop() {
            self.columns[basic.index()].suspect = false;
            let column = &self.columns[basic.index()];
            let Some(row) = &column.row else { continue };
            let Some(side) = self.violation(basic, &column.value) else { continue };
            let Some((target, reason)) = self.bound(basic, side) else { continue };
            // The bound that a column runs into when it moves so as to mend the row.
            let limit = |(col, c): &(Col, Int)| {
                self.bound(*col, if c.is_positive() { side.opposite() } else { side })
            };
            let mut free = row.terms.iter().filter(|term| {
                limit(term).is_none_or(|bound| bound.0 != self.columns[term.0.index()].value)
            });
            let greedy = pivots < GREEDY_PIVOTS + self.variables.len();
            let entering = if greedy {
                // Ties go to the newest column. In a chain `x < y < z` that is the end which no
                // other row reads yet, and moving it needs no pivot.
                free.rev().min_by_key(|term| {
                    let steepness = (pivots >= SPARSE_PIVOTS).then(|| Reverse(term.1.abs()));
                    (limit(term).is_some(), steepness, self.columns[term.0.index()].users.len())
                })
            } else {
                free.next()
            };
            let Some((entering, slope)) = entering.cloned() else {
                let reasons = row.terms.iter().filter_map(limit).map(|bound| bound.1);
                let conflict = reasons.chain([*reason]).collect();
                self.suspect(basic);
                return Ok(Err(conflict));
            };
            let change = Delta::default().plus(&target.minus(&column.value), &row.denom, &slope);
            let (whole, mut work) = (slope.divides(&row.denom), 12 + row.terms.len());
            let pending = self.suspects.len();
            self.shift(entering, &change);
            let column = &self.columns[entering.index()];
            work += 4 * column.users.len();
            // A move that breaks nothing needs no pivot, and keeps the rows sparse.
            let harmless =
                self.suspects.len() == pending && self.violation(entering, &column.value).is_none();
            if !(greedy && whole && harmless) {
                work += 2 * self.pivot(basic, entering);
            }
            pivots += 1;
            budget.spend(work)?;
        }
        Ok(Ok(()))
    }

    /// After a successful check: a rational point within all bounds.
    pub(crate) fn model(&self) -> Model {
        let mut epsilon = Rat::ONE;
        for (col, _, (bound, _)) in self.bounded() {
            let value = &self.columns[col.index()].value;
            if value.1 != bound.1
                && let Some(room) = (&value.0 - &bound.0).checked_div(&(&bound.1 - &value.1))
                && room.is_positive()
                && room < epsilon
            {
                epsilon = Rat::new(&Int::ONE, &room.denom().div_ceil(&room.numer()));
            }
        }
        let point = |col: &Col| {
            let value = &self.columns[col.index()].value;
            &value.0 + &(&value.1 * &epsilon)
        };
        self.variables.iter().map(|(var, col)| (*var, point(col))).collect()
    }

    /// Moves to `values` for the variables that it lists. The result must be within all bounds.
    pub(crate) fn adopt(&mut self, values: &Model) {
        for (var, value) in values.iter() {
            let col = self.column(vec![(var, Int::ONE)]);
            self.columns[col.index()].value = Delta(value.clone(), Rat::ZERO);
        }
        for at in 0..self.columns.len() {
            let column = &self.columns[at];
            if !column.dormant && !column.definition.is_empty() {
                self.columns[at].value = self.evaluate(&column.definition);
            }
        }
    }
}
