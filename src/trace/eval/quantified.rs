//! Decides a quantified subformula at an instant, where the state variables are constants.
//!
//! An atom that has no linear reading is taken once against the formula and once in its favour.
//! The answer is defined if the two agree.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::linear::{Cube, Linear, Prop};
use super::piecewise::Piecewise;
use super::reads::Reads;
use super::split::{Eliminator, first_true};
use super::{Evaluator, Truth};
use crate::arith::Rat;
use crate::budget::Interrupt;
use crate::logic::spec::{
    BoundId, Comparison, Formula, FormulaId, Quantifier, Sort, TermId, VarId,
};

/// How many answers are remembered at once.
const CACHE: usize = 1 << 16;
/// The most values of one variable that are tried in turn, where elimination is slow.
const FEW: i64 = 1024;
/// The ticks that elimination may take for each of those values, before they are tried.
const PATIENCE: u64 = 50_000;

/// The truths at `instants` of a quantified formula that stands under no other quantifier.
pub(super) fn column(
    evaluator: &mut Evaluator,
    formula: FormulaId,
    instants: Range<usize>,
) -> Result<Vec<Truth>, Interrupt> {
    let (reads, run) = (Reads::of(evaluator.spec, formula), evaluator.run);
    let flexible = reads.symbols.iter().any(|s| run.symbols[s.index()].is_flexible());
    let mut known = FxHashMap::default();
    let mut truths = Vec::with_capacity(instants.len());
    for instant in instants {
        evaluator.budget.spend(5 + reads.variables.len())?;
        if flexible || known.len() >= CACHE {
            known.clear();
        }
        let read = |&(variable, distance): &(VarId, isize)| {
            evaluator.read(variable, evaluator.away(instant, distance)?).ok()
        };
        let values: Vec<_> = reads.variables.iter().map(read).collect();
        let to_the_ends = [instant, run.len - 1 - instant].map(|steps| steps.min(reads.reach));
        let situation = (values, to_the_ends);
        let truth = match known.get(&situation) {
            Some(truth) => *truth,
            None => decide(evaluator, formula, instant)?,
        };
        known.insert(situation, truth);
        truths.push(truth);
    }
    Ok(truths)
}

pub(super) fn decide(
    evaluator: &mut Evaluator,
    id: FormulaId,
    instant: usize,
) -> Result<Truth, Interrupt> {
    match Grounding::new(evaluator, false).truth(id, instant)? {
        Some(truth) => Ok(truth),
        None => Ok(Grounding::new(evaluator, true).truth(id, instant)?.unwrap_or(Truth::Undefined)),
    }
}

/// A formula at an instant, and whether it is negated.
#[derive(Clone, Copy)]
struct Signed {
    id: FormulaId,
    instant: usize,
    negated: bool,
}

pub(super) struct Grounding<'e, 'a> {
    pub(super) evaluator: &'e mut Evaluator<'a>,
    pub(super) eliminator: Eliminator<'a>,
    /// An unknown for each quantified variable, or the value that is being tried.
    pub(super) bound: FxHashMap<BoundId, Linear>,
    /// How many atoms without a linear reading have been met.
    pub(super) gaps: usize,
    /// Whether quantified formulas count as such atoms.
    shallow: bool,
    /// Whether each real is an integer plus a fraction.
    pub(super) splits: bool,
    /// Integers and reals have met while they were not. Nothing that has been found counts.
    pub(super) needs_splitting: bool,
    /// Shared terms at an instant, since `bound` or `shallow` last changed.
    pub(super) known_terms: FxHashMap<(TermId, usize), Piecewise>,
    /// The same for formulas, lenient or not, each with whether it has gaps.
    known_formulas: FxHashMap<(FormulaId, usize, bool), (Prop, bool)>,
}

impl<'e, 'a> Grounding<'e, 'a> {
    fn new(evaluator: &'e mut Evaluator<'a>, splits: bool) -> Self {
        Grounding {
            eliminator: Eliminator::new(evaluator.budget),
            evaluator,
            bound: FxHashMap::default(),
            gaps: 0,
            shallow: false,
            splits,
            needs_splitting: false,
            known_terms: FxHashMap::default(),
            known_formulas: FxHashMap::default(),
        }
    }

    /// `None` if the reals have to be split.
    fn truth(mut self, id: FormulaId, instant: usize) -> Result<Option<Truth>, Interrupt> {
        let truth = if self.formula(id, instant, 0, false)? == Prop::Const(true) {
            Truth::True
        } else if self.gaps == 0 || self.formula(id, instant, 0, true)? == Prop::Const(false) {
            Truth::False
        } else {
            Truth::Undefined
        };
        Ok((!self.needs_splitting).then_some(truth))
    }

    fn forget(&mut self) {
        self.known_terms.clear();
        self.known_formulas.clear();
    }

    fn bind(&mut self, variable: BoundId, value: Linear) {
        self.bound.insert(variable, value);
        self.forget();
    }

    /// A quantifier-free formula that `id` implies if `lenient`, and that implies `id` if not.
    /// Its own quantifiers start at `level`.
    pub(super) fn formula(
        &mut self,
        id: FormulaId,
        instant: usize,
        level: usize,
        lenient: bool,
    ) -> Result<Prop, Interrupt> {
        if self.needs_splitting {
            return Ok(Prop::Const(false));
        } else if self.evaluator.tables.formula(id).parents < 2 {
            return self.ground(id, instant, level, lenient);
        } else if let Some((known, has_gaps)) = self.known_formulas.get(&(id, instant, lenient)) {
            self.gaps += usize::from(*has_gaps);
            return Ok(known.clone());
        }
        let gaps = self.gaps;
        let found = self.ground(id, instant, level, lenient)?;
        let found = self.abbreviated(found);
        self.known_formulas.insert((id, instant, lenient), (found.clone(), self.gaps != gaps));
        Ok(found)
    }

    fn ground(
        &mut self,
        id: FormulaId,
        instant: usize,
        level: usize,
        lenient: bool,
    ) -> Result<Prop, Interrupt> {
        self.eliminator.budget.spend(50)?;
        let part =
            |this: &mut Self, id: &FormulaId, lenient| this.formula(*id, instant, level, lenient);
        Ok(match &self.evaluator.spec[id] {
            Formula::Not(a) => part(self, a, !lenient)?.negated(),
            formula @ (Formula::And(parts) | Formula::Or(parts)) => {
                let parts = parts.iter().map(|id| part(self, id, lenient));
                let parts = parts.collect::<Result<Vec<_>, _>>()?;
                if matches!(formula, Formula::And(_)) { Prop::all(parts) } else { Prop::any(parts) }
            }
            Formula::Implies(a, b) => {
                let premise = part(self, a, !lenient)?;
                Prop::any([premise.negated(), part(self, b, lenient)?])
            }
            Formula::Iff(a, b) => {
                let gaps = self.gaps;
                let (a, b) = (part(self, a, lenient)?, part(self, b, lenient)?);
                if self.gaps == gaps { Prop::iff(a, b) } else { Prop::Const(lenient) }
            }
            Formula::Quantified(..) if self.shallow => self.settled(Truth::Undefined, lenient),
            Formula::Quantified(quantifier, ..) => {
                self.block(*quantifier, id, instant, level, lenient)?
            }
            _ => self.atom(id, instant, level, lenient)?,
        })
    }

    fn settled(&mut self, truth: Truth, lenient: bool) -> Prop {
        self.gaps += usize::from(truth == Truth::Undefined);
        Prop::Const(truth == Truth::True || truth == Truth::Undefined && lenient)
    }

    /// Removes a run of like quantifiers together.
    fn block(
        &mut self,
        quantifier: Quantifier,
        mut id: FormulaId,
        instant: usize,
        level: usize,
        lenient: bool,
    ) -> Result<Prop, Interrupt> {
        let mut variables = Vec::new();
        while let Formula::Quantified(next, bound, body) = &self.evaluator.spec[id]
            && *next == quantifier
        {
            variables.extend(bound);
            id = *body;
        }
        let negated = quantifier == Quantifier::Forall;
        let found =
            self.exists(&variables, Signed { id, instant, negated }, level, lenient != negated)?;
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
            let unknown = self.unknown(level, self.evaluator.spec[variable].sort != Sort::Real);
            self.bind(variable, unknown);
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
            self.bind(variable, (&least + &Rat::from(step)).into());
            self.exists(&others, body, level, lenient)
        }))
    }

    fn signed(&mut self, body: Signed, level: usize, lenient: bool) -> Result<Prop, Interrupt> {
        let found = self.formula(body.id, body.instant, level, lenient != body.negated)?;
        Ok(if body.negated { found.negated() } else { found })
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
        self.forget();
        let Prop::All(parts) = implied? else { return Ok(None) };
        let Some(cube) = Cube::of(parts) else { return Ok(None) };
        let range = |&variable: &BoundId| {
            let sum = self
                .bound
                .get(&variable)
                .filter(|_| self.evaluator.spec[variable].sort != Sort::Real)?;
            let (least, greatest) = cube.range(&sum.terms)?;
            let count = (&greatest - &least).floor().to_i64().filter(|width| *width < FEW)? + 1;
            Some((count, variable, least))
        };
        Ok(variables.iter().filter_map(range).min())
    }

    fn atom(
        &mut self,
        id: FormulaId,
        instant: usize,
        level: usize,
        lenient: bool,
    ) -> Result<Prop, Interrupt> {
        if !self.evaluator.tables.formula(id).has_bound {
            let truth = self.evaluator.atom(id, instant)?;
            return Ok(self.settled(truth, lenient));
        }
        let atom = &self.evaluator.spec[id];
        let (values, Piecewise { mut lacks, .. }) = self.terms(atom.terms(), instant, level)?;
        let mut holds = match (atom, &values[..]) {
            // A quantified `Bool` is the sign of an integer.
            (Formula::BoundProposition(variable), _) => {
                Prop::positive(self.bound.get(variable).cloned().unwrap_or_default(), true)
            }
            (Formula::Compare(comparison, ..), [a, b]) => {
                self.comparison(*comparison, a.minus(b))?
            }
            (Formula::Predicate(symbol, _), _) => {
                let cases = self.look_up(*symbol, &values, instant)?.into_iter();
                Prop::any(cases.filter(|case| !case.1.constant.is_zero()).map(|case| case.0))
            }
            _ => self.settled(Truth::Undefined, lenient),
        };
        // A lack that is certain hides the lesser ones, and so their gaps.
        let certain = lacks.iter().rposition(|(_, when)| *when == Prop::Const(true));
        for (lack, when) in lacks.drain(certain.unwrap_or(0)..) {
            holds = match self.settled(lack.truth(), lenient) {
                Prop::Const(true) => Prop::any([when, holds]),
                _ => Prop::all([when.negated(), holds]),
            };
        }
        Ok(holds)
    }

    /// `excess` compared with zero.
    fn comparison(&mut self, comparison: Comparison, excess: Linear) -> Result<Prop, Interrupt> {
        match comparison {
            Comparison::Eq => self.zero(excess),
            Comparison::Ne => self.zero(excess).map(Prop::negated),
            Comparison::Lt => self.positive(excess.negated(), true),
            Comparison::Le => self.positive(excess.negated(), false),
            Comparison::Gt => self.positive(excess, true),
            Comparison::Ge => self.positive(excess, false),
        }
    }
}
