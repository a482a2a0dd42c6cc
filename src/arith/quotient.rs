//! Quotients as terms: `1000·u >= x` is `u >= ⌈x / 1000⌉`, and needs no case for each residue of `x`.
//!
//! A bound with a unit coefficient pairs exactly with any other (Pugh, 1991), so rounding the
//! bounds on one side eliminates an integer in time that follows the digits of the constants.
//! Rounding a real term is also the only finite way to eliminate an integer that is compared with
//! it (Weispfenning, ISSAC 1999).
//!
//! Invariant: a quotient is a function of variables that stay. Its definition can always be met,
//! so it may be stated outside a negation.

use super::cooper::{Congruence, pairs_exactly};
use super::linear::content;
use super::project::Rows;
use super::tuning::FEW_RESIDUES;
use super::{Affine, Constraint, Elimination, Int, Linear, Projection, Relation, Var};
use crate::budget::Interrupt;

/// `var = ⌊ratio⌋`
#[derive(Clone, Debug)]
pub(crate) struct Quotient {
    pub(crate) var: Var,
    pub(crate) ratio: Affine,
}

impl Quotient {
    /// The numerator less the denominator times the quotient.
    pub(crate) fn remainder(&self) -> Linear {
        self.ratio.difference(&self.var.into())
    }

    /// That the remainder is at least zero, and less than the denominator.
    pub(crate) fn definition(&self) -> [Result<Constraint, bool>; 2] {
        let remainder = self.remainder();
        [
            Constraint::new(remainder.negated(), Relation::Le),
            Constraint::new(remainder.offset(&-&self.ratio.denom), Relation::Lt),
        ]
    }
}

/// The quotients that the projections of one formula have made.
#[derive(Default)]
pub(crate) struct Quotients {
    pub(crate) made: Vec<Quotient>,
    /// No variable has this index, or a greater one.
    pub(crate) unused: usize,
}

impl Quotients {
    fn fresh_var(&mut self) -> Var {
        self.unused += 1;
        Var::new(self.unused - 1, true)
    }

    /// `⌊numer / denom⌋` for a positive `denom`. Whole multiples are taken out and the sign is
    /// fixed, so that terms which round alike share one quotient.
    fn floor(&mut self, numer: &Linear, denom: &Int) -> Linear {
        let nearest = |c: &Int| (&(c + c) + &(denom - &Int::ONE)).div_floor(&(denom + denom));
        let integers = numer.terms.iter().filter(|(var, _)| var.is_integer());
        let multiples = integers.map(|(var, c)| (*var, nearest(c))).collect();
        let whole = Linear::new(multiples, numer.constant.div_floor(denom));
        let mut rest = numer.combine(&Int::ONE, &-denom, &whole);
        let Some((_, lead)) = rest.terms.first() else { return whole };
        if rest.is_integer() && lead.is_negative() {
            let mirrored = rest.negated().offset(&(denom - &Int::ONE));
            return whole.minus(&self.floor(&mirrored, denom));
        } else if rest.is_integer() {
            rest.constant = &rest.constant - &rest.constant.modulo(&content(denom, &rest.terms));
        }
        let ratio = Affine::new(rest, denom);
        let known = self.made.iter().find(|quotient| quotient.ratio == ratio).map(|q| q.var);
        let var = known.unwrap_or_else(|| self.fresh_var());
        self.made.extend(known.is_none().then_some(Quotient { var, ratio }));
        whole.combine(&Int::ONE, &Int::ONE, &var.into())
    }
}

impl Projection<'_> {
    /// Whether a quotient should stand in for so many cases.
    pub(super) fn prefers_quotient(&self, cases: &Int) -> bool {
        self.quotients.is_some() && *cases > Int::Small(FEW_RESIDUES)
    }

    /// Whether `var` is the only variable of the row that is to be eliminated.
    pub(super) fn is_alone_in(&self, var: Var, row: &Constraint) -> bool {
        row.vars().all(|other| other == var || !self.goes(other))
    }

    /// `⌊numer / denom⌋`, with its value added to the model. `None` if quotients are not wanted.
    fn floor(&mut self, numer: &Linear, denom: &Int) -> Option<Linear> {
        let quotients = self.quotients.as_mut()?;
        let floor = quotients.floor(numer, denom);
        for Quotient { var, ratio } in quotients.made.iter().filter(|q| floor.mentions(q.var)) {
            let value = ratio.value(&self.model).floor();
            self.model.to_mut().set(*var, value.into());
        }
        Some(floor)
    }

    /// A new integer to eliminate, which is `⌊numer / denom⌋` in the model.
    fn multiplier(&mut self, numer: &Linear, denom: &Int) -> Option<Var> {
        let var = self.quotients.as_mut()?.fresh_var();
        let value = numer.value(&self.model).over(denom).floor();
        self.model.to_mut().set(var, value.into());
        self.uses.insert(var, Vec::new());
        Some(var)
    }

    /// Rewrites a bound on `var` so that the integers to be eliminated have no common factor, and
    /// all that stays is an integer term.
    pub(super) fn round(&mut self, var: Var, row: &mut Constraint) {
        let (mut going, staying): (Vec<_>, Vec<_>) =
            row.expr().terms.iter().cloned().partition(|term| term.0 == var || self.goes(term.0));
        let factor = content(&Int::ZERO, &going);
        going.iter_mut().for_each(|term| term.1 = term.1.div_floor(&factor));
        let rest = Linear { terms: staying, constant: row.expr().constant.clone() };
        // `going + rest / factor` is at most zero, or else below it.
        let least_above = match row.relation() {
            Relation::Lt => self.floor(&rest, &factor).map(|floor| floor.offset(&Int::ONE)),
            _ => self.floor(&rest.negated(), &factor).map(|floor| floor.negated()),
        };
        let Some(Linear { terms, constant }) = least_above else { return };
        let sum = Linear::new([going, terms].concat(), constant);
        if let Ok(to) = Constraint::new(sum, Relation::Le) {
            let from = std::mem::replace(row, to.clone());
            self.record(|| Elimination::Round { var, from, to });
        }
    }

    /// Rounds what bounds it takes to make each pair exact, as far as `var` is alone in them.
    pub(super) fn round_bounds(&mut self, var: Var, rows: &mut Rows) {
        for lower in &mut rows.lower {
            let is_exact = rows.upper.iter().all(|upper| pairs_exactly(var, lower, upper));
            if !is_exact && self.is_alone_in(var, lower) {
                self.round(var, lower);
            }
        }
        for upper in &mut rows.upper {
            let is_exact = rows.lower.iter().all(|lower| pairs_exactly(var, lower, upper));
            if !is_exact && self.is_alone_in(var, upper) {
                self.round(var, upper);
            }
        }
    }

    /// Solves the one congruence on `var` for it, and eliminates the multiplier of the modulus.
    pub(super) fn eliminate_by_multiplier(
        &mut self,
        var: Var,
        Congruence { expr, modulus }: &Congruence,
        rows: Rows,
    ) -> Result<(), Interrupt> {
        let Some(multiplier) = self.multiplier(expr, modulus) else { return Ok(()) };
        let zero = expr.combine(&Int::ONE, &-modulus, &multiplier.into());
        self.substitute(var, &zero, rows.all())?;
        self.eliminate_variable(multiplier)
    }

    /// Replaces a non-congruence by the two bounds that keep its remainder off zero.
    pub(super) fn bound_remainder(&mut self, var: Var, of: &Constraint, rows: &mut Rows) {
        let Some(modulus) = of.modulus() else { return };
        let Some(multiplier) = self.multiplier(of.expr(), modulus) else { return };
        let remainder = of.expr().combine(&Int::ONE, &-modulus, &multiplier.into());
        for excess in [remainder.negated(), remainder.offset(&-modulus)] {
            if let Ok(chosen) = Constraint::new(excess, Relation::Lt) {
                self.record(|| Elimination::Case { of: of.clone(), chosen: chosen.clone() });
                rows.add(var, chosen);
            }
        }
    }

    /// Eliminates one integer that is a quotient already, as that of `x div 60` is. Whether there
    /// was one.
    pub(super) fn substitute_a_quotient(&mut self) -> Result<bool, Interrupt> {
        if self.quotients.is_none() {
            return Ok(false);
        }
        let integers = self.uses.keys().filter(|var| var.is_integer());
        let pinned = integers.filter_map(|var| Some((*var, self.pinning_bound(*var)?))).min();
        self.budget.spend(4 * self.rows.len())?;
        let Some((var, mut upper)) = pinned else { return Ok(false) };
        self.round(var, &mut upper);
        let rows = self.take(var);
        self.substitute(var, upper.expr(), rows)?;
        Ok(true)
    }

    /// A steep upper bound that, with a parallel lower one, leaves `var` at most one value.
    fn pinning_bound(&self, var: Var) -> Option<Constraint> {
        let bounds = self.rows_of(var).filter(|row| row.is_inequality());
        let bounds: Vec<_> = bounds.filter(|row| self.is_alone_in(var, row)).collect();
        let pins = |upper: &Constraint, lower: &Constraint| {
            let sum = upper.expr().combine(&Int::ONE, &Int::ONE, lower.expr());
            let (width, slope) = (-&sum.constant, upper.expr().coefficient(var));
            let is_open = [upper, lower].iter().any(|row| *row.relation() == Relation::Lt);
            sum.is_constant() && (width < slope || width == slope && is_open)
        };
        let is_steep = |upper: &Constraint| {
            let slope = upper.expr().coefficient(var);
            self.prefers_quotient(&slope) || slope.is_positive() && !upper.expr().is_integer()
        };
        let mut steep = bounds.iter().copied().filter(|upper| is_steep(upper));
        steep.find(|upper| bounds.iter().any(|lower| pins(upper, lower))).cloned()
    }

    /// About how many cases Cooper's method would make of `var`, even with quotients.
    pub(super) fn cases_left(&self, var: Var) -> Int {
        let (mut steepest, mut period) = ([Int::ONE, Int::ONE], Int::ONE);
        for row in self.rows_of(var).filter(|row| !self.is_alone_in(var, row)) {
            let slope = row.expr().coefficient(var);
            let side = &mut steepest[usize::from(slope.is_positive())];
            match row.modulus() {
                Some(modulus) => period = period.lcm(modulus),
                None => *side = slope.abs().max(side.clone()),
            }
        }
        let [lower, upper] = steepest;
        &lower.min(upper) * &period
    }
}
