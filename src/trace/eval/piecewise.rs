//! Terms under a quantifier, as linear sums of unknowns.
//!
//! A row holds integers alone or reals alone. If some atom has both, every real is split into an
//! integer and a fraction in `[0, 1)`, and a comparison into one case for each floor that its
//! fractions can add up to (Weispfenning, ISSAC 1999).

use super::atom::Lack;
use super::linear::{Linear, Prop, Unknown};
use super::quantified::Grounding;
use crate::arith::{Int, Rat};
use crate::budget::Interrupt;
use crate::logic::spec::{FormulaId, SymbolId, Term, TermId};

/// A shared formula with more rows than this gets an unknown that stands for it.
const SMALL: usize = 64;

/// A term's value, and the conditions under which it has none.
#[derive(Clone, Default)]
pub(super) struct Piecewise {
    pub(super) value: Linear,
    /// In rising order, and none is `False`.
    pub(super) lacks: Vec<(Lack, Prop)>,
}

impl From<Result<Linear, Lack>> for Piecewise {
    fn from(outcome: Result<Linear, Lack>) -> Piecewise {
        match outcome {
            Ok(value) => Piecewise { value, lacks: Vec::new() },
            Err(lack) => {
                Piecewise { value: Linear::default(), lacks: vec![(lack, Prop::Const(true))] }
            }
        }
    }
}

impl Piecewise {
    fn add_lacks(&mut self, lacks: impl IntoIterator<Item = (Lack, Prop)>) {
        for (lack, when) in lacks.into_iter().filter(|(_, when)| *when != Prop::Const(false)) {
            match self.lacks.binary_search_by_key(&lack, |(own, _)| *own) {
                Ok(at) => self.lacks[at].1 = Prop::any([self.lacks[at].1.clone(), when]),
                Err(at) => self.lacks.insert(at, (lack, when)),
            }
        }
    }
}

impl Grounding<'_, '_> {
    /// The values of `ids`, and a term that has the lacks of them all.
    pub(super) fn terms(
        &mut self,
        ids: impl Iterator<Item = TermId>,
        instant: usize,
        level: usize,
    ) -> Result<(Vec<Linear>, Piecewise), Interrupt> {
        let (mut values, mut all) = (Vec::new(), Piecewise::default());
        for id in ids {
            let Piecewise { value, lacks } = self.term(id, instant, level)?;
            values.push(value);
            all.add_lacks(lacks);
        }
        Ok((values, all))
    }

    fn term(&mut self, id: TermId, instant: usize, level: usize) -> Result<Piecewise, Interrupt> {
        let facts = self.evaluator.tables.term(id);
        if !facts.has_bound {
            return Ok(self.evaluator.outcome(id, instant)?.map(Linear::from).into());
        } else if let Some(known) = self.known_terms.get(&(id, instant)) {
            return Ok(known.clone());
        }
        self.eliminator.budget.spend(20)?;
        let mut term = match &self.evaluator.spec[id] {
            Term::Bound(variable) => {
                self.bound.get(variable).cloned().ok_or(Lack::Undefined).into()
            }
            Term::Shifted(shift, a) => match self.evaluator.shifted(instant, *shift) {
                Ok(instant) => self.term(*a, instant, level)?,
                Err(lack) => Err(lack).into(),
            },
            Term::If(condition, yes, no) => {
                self.conditional(*condition, [*yes, *no], instant, level)?
            }
            term => {
                let (operands, mut result) = self.terms(term.children(), instant, level)?;
                match self.operation(term, &operands, instant)? {
                    Some(value) => result.value = value,
                    None => result.add_lacks([(Lack::Undefined, Prop::Const(true))]),
                }
                result
            }
        };
        if facts.parents > 1 {
            term.lacks =
                term.lacks.into_iter().map(|(lack, when)| (lack, self.abbreviated(when))).collect();
            self.known_terms.insert((id, instant), term.clone());
        }
        Ok(term)
    }

    fn conditional(
        &mut self,
        condition: FormulaId,
        branches: [TermId; 2],
        instant: usize,
        level: usize,
    ) -> Result<Piecewise, Interrupt> {
        let gaps = self.gaps;
        let holds = self.formula(condition, instant, level, false)?;
        if self.gaps != gaps {
            return Ok(Err(Lack::Condition).into());
        }
        let (mut result, mut cases) = (Piecewise::default(), Vec::new());
        for (when, branch) in [holds.clone(), holds.negated()].into_iter().zip(branches) {
            if when != Prop::Const(false) {
                let Piecewise { value, lacks } = self.term(branch, instant, level)?;
                result.add_lacks(
                    lacks.into_iter().map(|(lack, own)| (lack, Prop::all([when.clone(), own]))),
                );
                cases.push((when, value));
            }
        }
        result.value = self.by_cases(cases)?;
        Ok(result)
    }

    /// `None` if it is not linear, or divides by zero.
    fn operation(
        &mut self,
        term: &Term,
        operands: &[Linear],
        instant: usize,
    ) -> Result<Option<Linear>, Interrupt> {
        let scaled = |x: &Linear, factor: &Linear| Some(x.times(factor.as_constant()?));
        Ok(match (term, operands) {
            (Term::Neg(_), [a]) => Some(a.negated()),
            (Term::Sum(_), _) => {
                Some(operands.iter().fold(Linear::default(), |sum, a| sum.plus(&Rat::ONE, a)))
            }
            (Term::Product(..), [a, b]) => scaled(a, b).or_else(|| scaled(b, a)),
            (Term::Quotient(..), [a, b]) => {
                b.as_constant().and_then(|b| Rat::ONE.checked_div(b)).map(|factor| a.times(&factor))
            }
            (Term::Div(_, divisor) | Term::Mod(_, divisor), [a]) => self.euclid(term, a, divisor),
            (Term::DivBy(..) | Term::ModBy(..), [a, b]) => {
                let divisor = b.as_constant().filter(|divisor| !divisor.is_zero());
                divisor.and_then(|divisor| self.euclid(term, a, &divisor.floor()))
            }
            (Term::Abs(_), [a]) => Some(self.greater(a.negated(), a.clone())?),
            (Term::Min(..), [a, b]) => Some(self.greater(a.negated(), b.negated())?.negated()),
            (Term::Max(..), [a, b]) => Some(self.greater(a.clone(), b.clone())?),
            (Term::Apply(symbol, _), _) => {
                let cases = self.look_up(*symbol, operands, instant)?;
                Some(self.by_cases(cases)?)
            }
            _ => None,
        })
    }

    fn euclid(&mut self, term: &Term, dividend: &Linear, divisor: &Int) -> Option<Linear> {
        if dividend.terms.iter().any(|(unknown, _)| !unknown.integer) {
            self.needs_splitting = true;
            return None;
        }
        let multiple = self.eliminator.floor(&dividend.over(&divisor.abs()));
        let multiple = multiple.times(&divisor.abs().into());
        let is_quotient = matches!(term, Term::Div(..) | Term::DivBy(..));
        Some(if is_quotient { multiple.over(divisor) } else { dividend.minus(&multiple) })
    }

    fn greater(&mut self, a: Linear, b: Linear) -> Result<Linear, Interrupt> {
        let first = self.positive(a.minus(&b), false)?;
        self.by_cases(vec![(first.clone(), a), (first.negated(), b)])
    }

    /// A table as exclusive and exhaustive conditions on the arguments, each with its value.
    pub(super) fn look_up(
        &mut self,
        symbol: SymbolId,
        arguments: &[Linear],
        instant: usize,
    ) -> Result<Vec<(Prop, Linear)>, Interrupt> {
        let table = self.evaluator.run.symbols[symbol.index()].at(instant);
        let mut cases = Vec::new();
        for (key, value) in table.entries.iter().filter(|(_, value)| **value != table.default) {
            let equal = arguments.iter().zip(key).map(|(a, b)| self.zero(a.clone().offset(&-b)));
            cases.push((Prop::all(equal.collect::<Result<Vec<_>, _>>()?), value.clone().into()));
        }
        let otherwise = Prop::all(cases.iter().map(|case| case.0.clone().negated()));
        cases.push((otherwise, table.default.clone().into()));
        Ok(cases)
    }

    /// The function that exclusive and exhaustive `cases` define.
    fn by_cases(&mut self, mut cases: Vec<(Prop, Linear)>) -> Result<Linear, Interrupt> {
        cases.retain(|(when, _)| *when != Prop::Const(false));
        let certain = cases.iter().find(|(when, _)| *when == Prop::Const(true));
        let in_conditions = cases.iter().filter_map(|(when, _)| when.innermost()).max();
        let (None, Some(in_conditions)) = (certain, in_conditions) else {
            return Ok(certain.map(|(_, value)| value.clone()).unwrap_or_default());
        };
        let in_values =
            || cases.iter().flat_map(|(_, value)| &value.terms).map(|(unknown, _)| *unknown);
        let level = in_values().fold(in_conditions, Unknown::max).level;
        let integer = match in_values().next() {
            // Among constants, a guess at the sort of the atom saves splitting.
            None => self.splits || in_conditions.integer,
            Some(_) => in_values().all(|unknown| unknown.integer),
        };
        // An integer unknown stands for the value times this, which is whole in every case.
        let scale = cases.iter().fold(Int::ONE, |scale, (_, value)| {
            scale.lcm(&value.denominator()).lcm(&value.constant.denom())
        });
        let unknown = self.unknown(level, integer);
        let result = if integer { unknown.over(&scale) } else { unknown };
        let mut definition = Vec::new();
        for (when, value) in cases {
            definition.push(Prop::all([self.zero(result.minus(&value))?, when]));
        }
        self.eliminator.define(&result, &Prop::any(definition));
        Ok(result)
    }

    /// An equivalent of `formula` that is small, so that it can be used many times.
    pub(super) fn abbreviated(&mut self, formula: Prop) -> Prop {
        let Some(inner) = formula.innermost().filter(|_| formula.size() > SMALL) else {
            return formula;
        };
        let flag = self.eliminator.fresh(inner.level, true, |flag| {
            let set = Prop::all([Prop::zero(flag.clone().offset(&-&Rat::ONE)), formula.clone()]);
            Prop::any([set, Prop::all([Prop::zero(flag), formula.negated()])])
        });
        Prop::positive(flag.into(), true)
    }

    /// A new value that may be any integer, or any real.
    pub(super) fn unknown(&mut self, level: usize, integer: bool) -> Linear {
        let whole = self.eliminator.fresh(level, integer || self.splits, |_| Prop::Const(true));
        if integer || !self.splits {
            return whole.into();
        }
        let fraction = self.eliminator.fresh(level, false, |fraction| {
            let below_one = Prop::positive(fraction.negated().offset(&Rat::ONE), true);
            Prop::all([Prop::positive(fraction, false), below_one])
        });
        Linear::from(whole).plus(&Rat::ONE, &fraction.into())
    }

    pub(super) fn zero(&mut self, sum: Linear) -> Result<Prop, Interrupt> {
        Ok(Prop::all([self.positive(sum.negated(), false)?, self.positive(sum, false)?]))
    }

    /// `sum > 0` if strict, else `sum >= 0`.
    pub(super) fn positive(&mut self, sum: Linear, strict: bool) -> Result<Prop, Interrupt> {
        let integers = sum.terms.iter().filter(|(unknown, _)| unknown.integer).cloned();
        let whole = Linear { terms: integers.collect(), constant: Rat::ZERO };
        if whole.terms.is_empty() || whole.terms.len() == sum.terms.len() {
            return Ok(Prop::positive(sum, strict));
        } else if !self.splits {
            self.needs_splitting = true;
            return Ok(Prop::Const(false));
        }
        // With an integer `whole`, the sum is positive if `rest > k` and `whole + k >= 0` for some `k`.
        let scale = Rat::new(&whole.denominator(), &super::linear::content(&whole.terms));
        let (rest, whole) = (sum.minus(&whole).times(&scale), whole.times(&scale));
        let extreme = |pick: fn(Rat, Rat) -> Rat| {
            rest.terms.iter().fold(rest.constant.clone(), |sum, (_, factor)| {
                &sum + &pick(factor.clone(), Rat::ZERO)
            })
        };
        let (mut k, most) = (Rat::from(&extreme(Rat::min).floor() - &Int::ONE), extreme(Rat::max));
        let mut cases = Vec::new();
        while k <= most {
            self.eliminator.budget.spend(100)?;
            let reaches = Prop::positive(rest.clone().offset(&-&k), strict);
            cases.push(Prop::all([reaches, Prop::positive(whole.clone().offset(&k), false)]));
            k = &k + &Rat::ONE;
        }
        Ok(Prop::any(cases))
    }
}
