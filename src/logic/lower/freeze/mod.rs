//! Removes `let`, the freeze quantifier, from a negation normal form.
//!
//! A `let` that is needed at a few instants has a variable that never changes for each of them. One
//! that freezes an enum is a disjunction over its values. Otherwise each temporal operator that reads
//! the value has a *register*, which holds it for as long as that operator is pending.
//!
//! A register serves several pending values only if one is stricter than all the others, as the
//! earliest of several deadlines is. So it is exact at a fixed distance from the `let`, and where it
//! is the operator's only register and the body is monotone in it. Elsewhere no finite state can be
//! exact, since satisfiability is undecidable:
//!
//! - The stronger formula keeps the registers, in a few copies, and so limits what can be pending.
//! - The weaker formula takes the atoms that read the value to be true, but for a few sampled
//!   values, each of which has a variable that never changes.

mod monotone;
mod registers;
mod samples;

use rustc_hash::FxHashMap;

use super::arena::Arena;
use super::demand::Demand;
use super::{Helper, Side};
use crate::budget::Interrupt;
use crate::logic::lower::tuning::COPIES;
use crate::logic::spec::{Comparison, Formula, FormulaId, FrozenId, Shift, Term, TermId, Unary};
use monotone::stricter;
use samples::witnesses;

pub(super) struct Unfrozen {
    /// Those given, and then the conditions on samples.
    pub(super) roots: Vec<FormulaId>,
    /// That the variables which never change do not.
    pub(super) constants: Vec<FormulaId>,
    pub(super) inexact: Option<FormulaId>,
}

/// What stands for a frozen variable.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Held {
    /// A term with one value at all instants.
    Fixed(TermId),
    /// `value` has it at the present instant, which lies `distance` after the `let`, if that is fixed.
    Moving { instance: usize, value: TermId, distance: Option<i32> },
    /// Literals that read it are true.
    Forgotten,
}

#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct Scope {
    held: Vec<(FrozenId, Held)>,
    /// The copy or the sample of an enclosing `let` that this is part of.
    copy: Option<usize>,
}

/// One copy of a `let` whose value moves through registers.
struct Instance {
    /// How a register compares with a value that it serves.
    link: Comparison,
    is_exact: bool,
}

struct Freezer<'a, 'b> {
    arena: &'a mut Arena<'b>,
    demand: &'a Demand,
    side: Side,
    result: Unfrozen,
    done: FxHashMap<(FormulaId, Scope), FormulaId>,
    terms: FxHashMap<(TermId, Scope), TermId>,
    instances: Vec<Instance>,
    /// By temporal formula, and the scope with its moving values blanked: the scope of its operands.
    registers: FxHashMap<(FormulaId, Scope), Scope>,
    /// A first-order formula under which the present instant does not need the formula in hand.
    idle: Option<FormulaId>,
    /// The terms that inexact `let`s freeze.
    sampled: Vec<(FrozenId, TermId)>,
    /// Eventualities, each with a variable for each sampled term that equals it at their instant.
    witnesses: Vec<(FormulaId, Vec<(TermId, TermId)>)>,
}

pub(super) fn freeze(
    arena: &mut Arena,
    roots: &[FormulaId],
    side: Side,
) -> Result<Unfrozen, Interrupt> {
    let demand = Demand::new(arena, roots)?;
    let mut first = Freezer::new(arena, &demand, side);
    first.run(roots)?;
    let Freezer { result, sampled, .. } = first;
    let witnesses = witnesses(arena, &demand);
    if sampled.is_empty() || witnesses.is_empty() {
        return Ok(result);
    }
    // Only now is it known which terms are worth a sample.
    let mut second = Freezer::new(arena, &demand, side);
    for witness in witnesses {
        let samples = sampled.iter().map(|(var, term)| (*term, second.constant(*var))).collect();
        second.witnesses.push((witness, samples));
    }
    second.run(roots)?;
    Ok(second.result)
}

impl Scope {
    fn with(&self, var: FrozenId, held: Held) -> Scope {
        let mut scope = self.clone();
        scope.held.push((var, held));
        scope
    }

    fn in_copy(&self, copy: usize) -> Scope {
        Scope { copy: Some(copy), ..self.clone() }
    }

    /// Only what concerns these variables, so that a shared node is rewritten once.
    fn narrowed(&self, free: &[FrozenId]) -> Scope {
        let mut held = self.held.clone();
        held.retain(|(var, _)| free.binary_search(var).is_ok());
        Scope { copy: self.copy.filter(|_| !held.is_empty()), held }
    }

    fn forgets(&self) -> bool {
        self.held.iter().any(|(_, held)| *held == Held::Forgotten)
    }

    fn moving(&self) -> impl Iterator<Item = (usize, TermId, Option<i32>)> + '_ {
        self.held.iter().filter_map(|(_, held)| match *held {
            Held::Moving { instance, value, distance } => Some((instance, value, distance)),
            _ => None,
        })
    }
}

impl<'a, 'b> Freezer<'a, 'b> {
    fn new(arena: &'a mut Arena<'b>, demand: &'a Demand, side: Side) -> Self {
        let (done, terms, instances, registers, sampled, witnesses) = Default::default();
        let result = Unfrozen { roots: Vec::new(), constants: Vec::new(), inexact: None };
        Freezer {
            arena,
            demand,
            side,
            result,
            done,
            terms,
            instances,
            registers,
            idle: None,
            sampled,
            witnesses,
        }
    }

    fn run(&mut self, roots: &[FormulaId]) -> Result<(), Interrupt> {
        let roots = roots.iter().map(|root| self.formula(*root, &Scope::default()));
        let roots = roots.collect::<Result<Vec<_>, _>>()?;
        self.result.roots.splice(0..0, roots);
        Ok(())
    }

    fn formula(&mut self, id: FormulaId, scope: &Scope) -> Result<FormulaId, Interrupt> {
        let facts = self.arena.of(id);
        let is_literal = !matches!(self.arena.spec[id], Formula::And(_) | Formula::Or(_))
            && !facts.temporal
            && !facts.has_let;
        let key = (id, scope.narrowed(&facts.frozen));
        if let Some(done) = self.done.get(&key) {
            return Ok(*done);
        }
        self.arena.budget.spend(30 + 5 * scope.held.len())?;
        let scope = &key.1;
        let result = match self.arena.spec[id] {
            _ if is_literal && scope.held.is_empty() => id,
            _ if is_literal && scope.forgets() => self.arena.constant(true),
            Formula::Let(var, value, body) => self.bind(id, var, value, body, scope)?,
            Formula::Unary(..) | Formula::Binary(..) | Formula::Window(..) => {
                let idle = self.idle.take();
                let result = self.temporal(id, scope)?;
                self.idle = idle;
                result
            }
            Formula::Or(ref parts) if self.arena.of(id).has_let => {
                let mut others = parts.clone();
                others.retain(|part| {
                    let facts = self.arena.of(*part);
                    !facts.temporal && !facts.has_let && facts.frozen.is_empty()
                });
                let outer = self.idle;
                self.idle = Some(self.arena.or(others.into_iter().chain(outer)));
                let result = self.parts(id, scope)?;
                self.idle = outer;
                result
            }
            _ => self.parts(id, scope)?,
        };
        self.done.insert(key, result);
        Ok(result)
    }

    /// The same operator on rewritten parts.
    fn parts(&mut self, id: FormulaId, scope: &Scope) -> Result<FormulaId, Interrupt> {
        let mut terms: Vec<_> = self.arena.spec[id].terms().collect();
        for term in &mut terms {
            *term = self.term(*term, scope)?;
        }
        let mut parts = self.arena.children(id);
        for part in &mut parts {
            *part = self.formula(*part, scope)?;
        }
        let samples = self.witnesses.iter().find(|witness| witness.0 == id);
        if let (Some((_, samples)), Some(awaited)) = (samples, parts.last_mut()) {
            let mut all = vec![*awaited];
            all.extend(samples.iter().map(|(a, b)| self.arena.compare(*b, Comparison::Eq, *a)));
            *awaited = self.arena.and(all);
        }
        Ok(self.arena.like(id, &terms, &parts))
    }

    /// The scope forgets none of the term's variables.
    fn term(&mut self, id: TermId, scope: &Scope) -> Result<TermId, Interrupt> {
        let key = (id, scope.narrowed(&self.arena.of_term(id).frozen));
        match (&self.arena.spec[id], &key.1.held[..]) {
            (_, []) => return Ok(id),
            (Term::Frozen(_), [(_, Held::Fixed(value) | Held::Moving { value, .. })]) => {
                return Ok(*value);
            }
            _ => {}
        }
        if let Some(done) = self.terms.get(&key) {
            return Ok(*done);
        }
        self.arena.budget.spend(30)?;
        let mut operands: Vec<_> = self.arena.spec[id].children().collect();
        for operand in &mut operands {
            *operand = self.term(*operand, scope)?;
        }
        let condition = self.arena.spec[id].condition();
        let condition = condition.map(|id| self.formula(id, scope)).transpose()?;
        let result = self.arena.term_like(id, condition, &operands);
        self.terms.insert(key, result);
        Ok(result)
    }

    /// `id` is `let var = written in body`.
    fn bind(
        &mut self,
        id: FormulaId,
        var: FrozenId,
        written: TermId,
        body: FormulaId,
        scope: &Scope,
    ) -> Result<FormulaId, Interrupt> {
        let sources = scope.narrowed(&self.arena.of_term(written).frozen);
        if sources.forgets() {
            return self.formula(body, &scope.with(var, Held::Forgotten));
        }
        let value = self.term(written, scope)?;
        if matches!(self.arena.spec[value], Term::Number(_) | Term::Value(..)) {
            return self.formula(body, &scope.with(var, Held::Fixed(value)));
        }
        let is_carried = self.arena.of(body).temporal && self.arena.of(body).frozen.contains(&var);
        let instants = self.demand.instants(id).filter(|_| sources.moving().next().is_none());
        self.arena.span = self.arena.spec.formula_span(id);
        let candidates: Vec<_> = match (instants, self.arena.spec[var].enumeration) {
            (Some(instants), _) if is_carried => {
                (0..instants).map(|_| self.constant(var)).collect()
            }
            (_, Some(sort)) if is_carried => {
                let count = self.arena.spec[sort].values.len() as u32;
                (0..count).map(|index| self.arena.term(Term::Value(sort, index))).collect()
            }
            _ => {
                let is_timed = sources.moving().all(|(.., distance)| distance.is_some());
                let distance = is_timed.then_some(0);
                return self.repeated(id, (var, value), distance, body, scope);
            }
        };
        let mut ways = Vec::new();
        for candidate in candidates {
            let holds = self.formula(body, &scope.with(var, Held::Fixed(candidate)))?;
            self.arena.span = self.arena.spec.formula_span(id);
            let equal = self.arena.compare(candidate, Comparison::Eq, value);
            ways.push(self.arena.and([equal, holds]));
        }
        Ok(self.arena.or(ways))
    }

    /// A new variable that never changes.
    fn constant(&mut self, var: FrozenId) -> TermId {
        let helper = self.arena.frozen_helper(Helper::Frozen, var);
        let (next, now) =
            (self.arena.read(helper, Shift::WeakNext), self.arena.read(helper, Shift::Now));
        let stays = self.arena.compare(next, Comparison::Eq, now);
        self.result.constants.push(self.arena.unary(Unary::Always, stays));
        now
    }

    /// A `let` that may be needed at any number of instants.
    fn repeated(
        &mut self,
        id: FormulaId,
        (var, value): (FrozenId, TermId),
        distance: Option<i32>,
        body: FormulaId,
        scope: &Scope,
    ) -> Result<FormulaId, Interrupt> {
        let link = stricter(self.arena, var, body)?;
        let copy = |this: &mut Self, scope: &Scope| {
            let instance = this.instances.len();
            this.instances.push(Instance { link, is_exact: true });
            let held = Held::Moving { instance, value, distance };
            let holds = this.formula(body, &scope.with(var, held))?;
            Ok((holds, this.instances[instance].is_exact))
        };
        let inner = match self.side {
            Side::Stronger => scope.in_copy(0),
            Side::Weaker => scope.clone(),
        };
        let (first, is_exact) = copy(self, &inner)?;
        if is_exact {
            return Ok(first);
        }
        self.result.inexact.get_or_insert(id);
        let mut parts = vec![first];
        if self.side == Side::Stronger {
            for _ in 1..scope.copy.map_or(COPIES, |_| 1) {
                parts.push(copy(self, &inner)?.0);
            }
            return Ok(self.arena.or(parts));
        }
        for (at, sample) in self.samples(id, var, scope.copy) {
            let holds = self.formula(body, &scope.in_copy(at).with(var, Held::Fixed(sample)))?;
            let other = self.arena.compare(sample, Comparison::Ne, value);
            parts.push(self.arena.or([other, holds]));
        }
        Ok(self.arena.and(parts))
    }
}
