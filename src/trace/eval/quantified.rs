//! Decides a quantified subformula at an instant, where the state variables are constants.
//!
//! An atom that has no linear reading is taken once against the formula and once in its favour.
//! The answer is defined if the two agree.

use std::collections::BTreeSet;
use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Truth;
use super::atom::Atoms;
use super::linear::{Cube, Linear, Prop};
use super::split::{Eliminator, first_true};
use crate::arith::{Int, Rat};
use crate::budget::{Budget, Interrupt};
use crate::logic::spec::{
    BoundId, Comparison, Formula, FormulaId, Quantifier, Shift, Sort, Spec, SymbolId, Term, TermId,
    VarId,
};

/// How many answers are remembered at once.
const CACHE: usize = 1 << 16;
/// The most values of one variable that are tried in turn, where elimination is slow.
const FEW: i64 = 1024;
/// The ticks that elimination may take for each of those values, before they are tried.
const PATIENCE: u64 = 50_000;

/// The truths at `instants` of a quantified formula that stands under no other quantifier.
pub(super) fn column(
    atoms: &Atoms,
    formula: FormulaId,
    instants: Range<usize>,
    budget: &Budget,
) -> Result<Vec<Truth>, Interrupt> {
    let reads = Reads::of(atoms.spec, formula);
    let flexible = reads.symbols.iter().any(|s| atoms.run.symbols[s.index()].is_flexible());
    let mut known: FxHashMap<Vec<Option<Rat>>, Truth> = FxHashMap::default();
    let mut truths = Vec::with_capacity(instants.len());
    for instant in instants {
        budget.spend(5 + reads.variables.len())?;
        if flexible || known.len() >= CACHE {
            known.clear();
        }
        let read = |&(var, shift): &(VarId, Shift)| {
            atoms.shifted(instant, shift).map(|at| atoms.run.columns[var.index()].at(at))
        };
        let values: Vec<_> = reads.variables.iter().map(read).collect();
        let truth = match known.get(&values) {
            Some(truth) => *truth,
            None => decide(atoms, formula, instant, budget)?,
        };
        known.insert(values, truth);
        truths.push(truth);
    }
    Ok(truths)
}

/// The state variables and symbols that a formula mentions.
#[derive(Default)]
pub(super) struct Reads {
    pub(super) variables: FxHashSet<(VarId, Shift)>,
    symbols: BTreeSet<SymbolId>,
}

impl Reads {
    pub(super) fn of(spec: &Spec, formula: FormulaId) -> Reads {
        let (mut formulas, mut terms) = (vec![formula], Vec::new());
        let (mut reads, mut seen) = (Reads::default(), FxHashSet::default());
        while let Some(id) = formulas.pop() {
            match &spec[id] {
                Formula::Proposition(var) => reads.variables.extend([(*var, Shift::Now)]),
                Formula::Predicate(symbol, _) => reads.symbols.extend([symbol]),
                _ => {}
            }
            formulas.extend(spec[id].children().filter(|&child| seen.insert(child)));
            terms.extend(spec[id].terms());
        }
        while let Some(id) = terms.pop() {
            match &spec[id] {
                Term::Var(var, shift) => reads.variables.extend([(*var, *shift)]),
                Term::Apply(symbol, _) => reads.symbols.extend([symbol]),
                _ => {}
            }
            terms.extend(spec[id].children());
        }
        reads
    }
}

fn decide(
    atoms: &Atoms,
    id: FormulaId,
    instant: usize,
    budget: &Budget,
) -> Result<Truth, Interrupt> {
    let eliminator = Eliminator::new(budget);
    let bound = FxHashMap::default();
    let mut reading = Grounding { atoms, instant, eliminator, bound, gaps: 0, shallow: false };
    Ok(if reading.formula(id, 0, false)? == Prop::Const(true) {
        Truth::True
    } else if reading.gaps == 0 || reading.formula(id, 0, true)? == Prop::Const(false) {
        Truth::False
    } else {
        Truth::Undefined
    })
}

/// A formula, and whether it is negated.
type Signed = (FormulaId, bool);

struct Grounding<'a> {
    atoms: &'a Atoms<'a>,
    instant: usize,
    eliminator: Eliminator<'a>,
    /// An unknown for each quantified variable, or the value that is being tried.
    bound: FxHashMap<BoundId, Linear>,
    /// How many atoms without a linear reading have been met.
    gaps: usize,
    /// Whether quantified formulas count as such atoms.
    shallow: bool,
}

impl Grounding<'_> {
    /// A quantifier-free formula that `id` implies if `lenient`, and that implies `id` if not.
    /// Its own quantifiers start at `level`.
    fn formula(&mut self, id: FormulaId, level: usize, lenient: bool) -> Result<Prop, Interrupt> {
        self.eliminator.budget.spend(50)?;
        Ok(match &self.atoms.spec[id] {
            Formula::Not(a) => self.formula(*a, level, !lenient)?.negated(),
            formula @ (Formula::And(parts) | Formula::Or(parts)) => {
                let parts = parts.iter().map(|&part| self.formula(part, level, lenient));
                let parts = parts.collect::<Result<Vec<_>, _>>()?;
                if matches!(formula, Formula::And(_)) { Prop::all(parts) } else { Prop::any(parts) }
            }
            Formula::Implies(a, b) => {
                let premise = self.formula(*a, level, !lenient)?;
                Prop::any([premise.negated(), self.formula(*b, level, lenient)?])
            }
            Formula::Iff(a, b) => {
                let gaps = self.gaps;
                let (a, b) = (self.formula(*a, level, lenient)?, self.formula(*b, level, lenient)?);
                if self.gaps == gaps { Prop::iff(a, b) } else { Prop::Const(lenient) }
            }
            Formula::Quantified(quantifier, ..) if !self.shallow => {
                self.block(*quantifier, id, level, lenient)?
            }
            atom => self.atom(atom).unwrap_or_else(|| {
                self.gaps += 1;
                Prop::Const(lenient)
            }),
        })
    }

    /// Removes a run of like quantifiers together.
    fn block(
        &mut self,
        quantifier: Quantifier,
        mut id: FormulaId,
        level: usize,
        lenient: bool,
    ) -> Result<Prop, Interrupt> {
        let mut variables = Vec::new();
        while let Formula::Quantified(next, bound, body) = &self.atoms.spec[id]
            && *next == quantifier
        {
            variables.extend(bound);
            id = *body;
        }
        let negated = quantifier == Quantifier::Forall;
        let found = self.exists(&variables, (id, negated), level, lenient != negated)?;
        Ok(if negated { found.negated() } else { found })
    }

    /// That some values of `variables` satisfy `body`. Under alternating quantifiers, constant
    /// bounds make elimination split into many cases, so then few values are tried one by one.
    fn exists(
        &mut self,
        variables: &[BoundId],
        body: Signed,
        level: usize,
        lenient: bool,
    ) -> Result<Prop, Interrupt> {
        if variables.is_empty() {
            return self.signed(body, level, lenient);
        }
        for &variable in variables {
            let integer = self.atoms.spec[variable].sort != Sort::Real;
            let unknown = self.eliminator.fresh(level, integer, |_| Prop::Const(true));
            self.bound.insert(variable, unknown.into());
        }
        let (narrowest, budget) = (self.narrowest(variables, body)?, self.eliminator.budget);
        let mut eliminate = || {
            let body = self.signed(body, level + 1, lenient)?;
            self.eliminator.exists(level, body)
        };
        let Some((count, variable, least)) = narrowest else { return eliminate() };
        if let Some(found) = budget.within(PATIENCE * count.unsigned_abs(), eliminate)? {
            return Ok(found);
        }
        let others: Vec<_> = variables.iter().copied().filter(|other| *other != variable).collect();
        first_true((0..count).map(|step| {
            self.bound.insert(variable, (&least + &Rat::from(step)).into());
            self.exists(&others, body, level, lenient)
        }))
    }

    fn signed(
        &mut self,
        (id, negated): Signed,
        level: usize,
        lenient: bool,
    ) -> Result<Prop, Interrupt> {
        let found = self.formula(id, level, lenient != negated)?;
        Ok(if negated { found.negated() } else { found })
    }

    /// The integer variable that conjuncts of `body` leave the fewest values, if those are few:
    /// their number, the variable, and the least of them.
    fn narrowest(
        &mut self,
        variables: &[BoundId],
        body: Signed,
    ) -> Result<Option<(i64, BoundId, Rat)>, Interrupt> {
        let gaps = self.gaps;
        self.shallow = true;
        let implied = self.signed(body, 0, true);
        (self.shallow, self.gaps) = (false, gaps);
        let Prop::All(parts) = implied? else { return Ok(None) };
        let Some(cube) = Cube::of(parts) else { return Ok(None) };
        let range = |&variable: &BoundId| {
            let sum = self.bound.get(&variable)?;
            let (least, greatest) = cube.range(&sum.terms).filter(|_| sum.terms[0].0.integer)?;
            let count = (&greatest - &least).floor().to_i64().filter(|width| *width < FEW)? + 1;
            Some((count, variable, least))
        };
        Ok(variables.iter().filter_map(range).min())
    }

    fn atom(&mut self, atom: &Formula) -> Option<Prop> {
        let mentions = self.atoms.mentions(atom.terms());
        match atom {
            // A quantified `Bool` is the sign of an integer.
            Formula::BoundProposition(variable) => {
                Some(Prop::positive(self.bound.get(variable)?.clone(), true))
            }
            _ if !mentions.bound || self.atoms.past_an_end(mentions, self.instant).is_some() => {
                let truth = self.atoms.truth(atom, mentions, self.instant);
                (truth != Truth::Undefined).then_some(Prop::Const(truth == Truth::True))
            }
            Formula::Compare(comparison, a, b) => {
                let excess = self.term(*a)?.minus(&self.term(*b)?);
                Some(match comparison {
                    Comparison::Eq => Prop::zero(excess),
                    Comparison::Ne => Prop::zero(excess).negated(),
                    Comparison::Lt => Prop::positive(excess.negated(), true),
                    Comparison::Le => Prop::positive(excess.negated(), false),
                    Comparison::Gt => Prop::positive(excess, true),
                    Comparison::Ge => Prop::positive(excess, false),
                })
            }
            Formula::Predicate(symbol, arguments) => {
                let arguments = self.terms(arguments)?;
                let cases = self.look_up(*symbol, &arguments).into_iter();
                Some(Prop::any(cases.filter(|case| !case.1.constant.is_zero()).map(|case| case.0)))
            }
            _ => None,
        }
    }

    fn terms(&mut self, ids: &[TermId]) -> Option<Vec<Linear>> {
        ids.iter().map(|&id| self.term(id)).collect()
    }

    fn term(&mut self, id: TermId) -> Option<Linear> {
        if !self.atoms.mentions([id]).bound {
            return self.atoms.value(id, self.instant).map(Linear::from);
        }
        Some(match &self.atoms.spec[id] {
            Term::Number(_)
            | Term::Value(..)
            | Term::Var(..)
            | Term::Frozen(_)
            | Term::Shifted(..)
            | Term::If(..)
            | Term::DivBy(..)
            | Term::ModBy(..) => return None,
            Term::Bound(variable) => self.bound.get(variable)?.clone(),
            Term::Neg(a) => self.term(*a)?.negated(),
            Term::Sum(parts) => {
                self.terms(parts)?.iter().fold(Linear::default(), |sum, a| sum.plus(&Rat::ONE, a))
            }
            Term::Product(a, b) => {
                let (a, b) = (self.term(*a)?, self.term(*b)?);
                let scaled = |x: &Linear, factor: &Linear| Some(x.times(factor.as_constant()?));
                scaled(&a, &b).or_else(|| scaled(&b, &a))?
            }
            Term::Quotient(a, b) => {
                self.term(*a)?.times(&Rat::ONE.checked_div(self.term(*b)?.as_constant()?)?)
            }
            term @ (Term::Div(a, divisor) | Term::Mod(a, divisor)) => {
                let a = self.term(*a)?;
                let multiple = self.eliminator.floor(&a.over(&divisor.abs()));
                let multiple = multiple.times(&divisor.abs().into());
                if matches!(term, Term::Div(..)) {
                    multiple.over(divisor)
                } else {
                    a.minus(&multiple)
                }
            }
            Term::Abs(a) => {
                let a = self.term(*a)?;
                self.greater(a.negated(), a)
            }
            Term::Min(a, b) => {
                let (a, b) = (self.term(*a)?, self.term(*b)?);
                self.greater(a.negated(), b.negated()).negated()
            }
            Term::Max(a, b) => {
                let (a, b) = (self.term(*a)?, self.term(*b)?);
                self.greater(a, b)
            }
            Term::Apply(symbol, arguments) => {
                let arguments = self.terms(arguments)?;
                self.by_cases(&arguments, self.look_up(*symbol, &arguments))
            }
        })
    }

    fn greater(&mut self, a: Linear, b: Linear) -> Linear {
        let first = Prop::positive(a.minus(&b), false);
        self.by_cases(&[a.clone(), b.clone()], vec![(first.clone(), a), (first.negated(), b)])
    }

    /// A table as exclusive and exhaustive conditions on the arguments, each with its value.
    fn look_up(&self, symbol: SymbolId, arguments: &[Linear]) -> Vec<(Prop, Linear)> {
        let table = self.atoms.run.symbols[symbol.index()].at(self.instant);
        let equal = |(a, b): (&Linear, &Rat)| Prop::zero(a.clone().offset(&-b));
        let matches = |key: &[Rat]| Prop::all(arguments.iter().zip(key).map(equal));
        let listed = table.entries.iter().filter(|(_, value)| **value != table.default);
        let mut cases: Vec<_> = listed.map(|(key, v)| (matches(key), v.clone().into())).collect();
        let otherwise = Prop::all(cases.iter().map(|case| case.0.clone().negated()));
        cases.push((otherwise, table.default.clone().into()));
        cases
    }

    /// The function of `arguments` that exclusive and exhaustive `cases` define.
    fn by_cases(&mut self, arguments: &[Linear], cases: Vec<(Prop, Linear)>) -> Linear {
        let certain = cases.iter().find(|case| case.0 == Prop::Const(true));
        let inner = arguments.iter().filter_map(Linear::innermost).max();
        let (None, Some(inner)) = (certain, inner) else {
            return certain.map(|case| case.1.clone()).unwrap_or_default();
        };
        // An integer unknown stands for the value times this, which is whole in every case.
        let scale = cases.iter().fold(Int::ONE, |scale, (_, value)| {
            scale.lcm(&value.denominator()).lcm(&value.constant.denom())
        });
        let scaled = self.eliminator.fresh(inner.level, inner.integer, |scaled| {
            let is = |value: &Linear| Prop::zero(scaled.over(&scale).minus(value));
            Prop::any(cases.into_iter().map(|(when, value)| Prop::all([is(&value), when])))
        });
        Linear::from(scaled).over(&scale)
    }
}
