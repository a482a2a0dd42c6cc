//! Removes shifts of terms, and conditionals where that is cheap or necessary.
//!
//! A shift moves down to the variables. One that then lies further than a step away is read from a
//! helper that copies it. An atom with few cases becomes a disjunction of them, which keeps it in the
//! fragments that its branches are in. One with many keeps its conditionals, which then have only
//! first-order conditions and no shifts in their branches.
//!
//! What a miss does to an atom (see [`crate::logic::spec`]) is stated as a formula around it, unless
//! the shifts that are left say the same.

mod helpers;

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::Helper;
use super::arena::Arena;
use crate::budget::Interrupt;
use crate::logic::lower::tuning::MOST_CASES;
use crate::logic::spec::{Formula, FormulaId, Node, Shift, Term, TermId, Unary, VarId};

/// The kinds of miss, in the order in which they decide an atom.
const MISSES: [Shift; 4] = [Shift::Prev, Shift::WeakPrev, Shift::Next, Shift::WeakNext];

/// For each of [`MISSES`], the formula that holds where it happens.
type Misses = [FormulaId; 4];

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Method {
    /// Fails beyond [`MOST_CASES`].
    FewCases,
    /// Fails if a temporal condition reads a variable of `let`, for which no helper can stand.
    KeepConditionals,
    AllCases,
}

/// Where a node is read, seen from the instant of its atom.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Place {
    offset: i32,
    /// Whether the last shift on the way here was weak.
    weak: bool,
    quantified: bool,
}

const HERE: Place = Place { offset: 0, weak: false, quantified: false };

/// What some terms are where a guard holds. The guards of a list of cases exclude each other.
#[derive(Clone)]
struct Case {
    guard: FormulaId,
    terms: Vec<TermId>,
    misses: Misses,
}

type Cases = Option<Rc<[Case]>>;

struct Flattener<'a, 'b> {
    arena: &'a mut Arena<'b>,
    rigid: bool,
    formulas: FxHashMap<(FormulaId, Place), FormulaId>,
    terms: FxHashMap<(TermId, Place, Method), Cases>,
    hoisted: FxHashMap<FormulaId, Option<FormulaId>>,
    helpers: FxHashMap<Helper, VarId>,
    definitions: Vec<FormulaId>,
    copies: Vec<FormulaId>,
}

/// Rewrites `roots` and adds the definitions of helpers, but returns those that only copy a value.
pub(super) fn flatten(
    arena: &mut Arena,
    roots: &mut Vec<FormulaId>,
    rigid: bool,
) -> Result<Vec<FormulaId>, Interrupt> {
    let (formulas, terms, hoisted, helpers, definitions, copies) = Default::default();
    let mut this =
        Flattener { arena, rigid, formulas, terms, hoisted, helpers, definitions, copies };
    for root in roots.iter_mut() {
        *root = this.formula(*root, HERE)?;
    }
    roots.append(&mut this.definitions);
    Ok(this.copies)
}

impl Flattener<'_, '_> {
    fn formula(&mut self, id: FormulaId, place: Place) -> Result<FormulaId, Interrupt> {
        let facts = self.arena.of(id);
        if place.offset == 0 && !facts.nested && !facts.has_let {
            return Ok(id);
        } else if let Some(done) = self.formulas.get(&(id, place)) {
            return Ok(*done);
        }
        self.arena.budget.spend(20)?;
        let result = match self.arena.spec[id] {
            // Only under a quantifier does an offset have to move down to the variables.
            _ if place.offset != 0 && !place.quantified => {
                let here = self.formula(id, HERE)?;
                self.at(here, place.offset)?
            }
            Formula::Proposition(_) => self.at(id, place.offset)?,
            Formula::Compare(..) | Formula::Predicate(..) | Formula::Let(..) => {
                self.atom(id, place)?
            }
            Formula::Quantified(_, _, body) => {
                let body = self.formula(body, Place { quantified: true, ..place })?;
                let body = self.hoist(body)?.unwrap_or(body);
                self.arena.like(id, &[], &[body])
            }
            _ => {
                let mut parts = self.arena.children(id);
                for part in &mut parts {
                    *part = self.formula(*part, place)?;
                }
                self.arena.like(id, &[], &parts)
            }
        };
        if place.offset == 0 {
            self.keep_name(Node::Formula(id), Node::Formula(result));
        }
        self.formulas.insert((id, place), result);
        Ok(result)
    }

    /// Lets the image of a definition's use be printed as that use.
    fn keep_name(&mut self, written: Node, image: Node) {
        let spec = &mut self.arena.spec;
        if let Some(name) = spec.uses.get(&written).cloned() {
            spec.uses.entry(image).or_insert(name);
        }
    }

    /// An atom, or a `let`, whose term misses as an atom's does.
    fn atom(&mut self, id: FormulaId, place: Place) -> Result<FormulaId, Interrupt> {
        let written: Vec<_> = self.arena.spec[id].terms().collect();
        let mut body = self.arena.children(id);
        for part in &mut body {
            *part = self.formula(*part, place)?;
        }
        let mut cases = None;
        for method in [Method::FewCases, Method::KeepConditionals, Method::AllCases] {
            if cases.is_none() {
                cases = self.product(&written, place, method)?;
            }
        }
        let mut ways = Vec::new();
        for Case { guard, mut terms, misses } in cases.unwrap_or_default() {
            if matches!(self.arena.spec[id], Formula::Predicate(..)) {
                self.mark_flexible(&mut terms, place);
            }
            let mut holds = self.arena.like(id, &terms, &body);
            if !body.is_empty() || misses != self.misses_of(&terms)? {
                for (kind, miss) in MISSES.into_iter().zip(misses).rev() {
                    let is_strong = matches!(kind, Shift::Prev | Shift::Next);
                    let decisive = if is_strong { self.arena.not(miss) } else { miss };
                    holds = self.arena.junction(is_strong, [decisive, holds]);
                }
            }
            ways.push(self.arena.and([guard, holds]));
        }
        Ok(self.arena.or(ways))
    }

    /// The misses of terms whose only shifts are those of variables.
    fn misses_of(&mut self, terms: &[TermId]) -> Result<Misses, Interrupt> {
        let mut misses = [self.arena.constant(false); 4];
        for (kind, miss) in MISSES.into_iter().zip(&mut misses) {
            if terms.iter().any(|term| self.arena.of_term(*term).reads(kind)) {
                let exists = self.exists(direction(kind))?;
                *miss = self.arena.not(exists);
            }
        }
        Ok(misses)
    }

    /// That the instant at `offset` exists, and that `id` holds there.
    fn at(&mut self, id: FormulaId, offset: i32) -> Result<FormulaId, Interrupt> {
        self.arena.budget.spend(5 * offset.unsigned_abs() as usize)?;
        let step = if offset < 0 { Unary::Yesterday } else { Unary::Tomorrow };
        Ok((0..offset.abs()).fold(id, |rest, _| self.arena.unary(step, rest)))
    }

    fn exists(&mut self, offset: i32) -> Result<FormulaId, Interrupt> {
        let truth = self.arena.constant(true);
        self.at(truth, offset)
    }

    /// Each way to take one case of each term.
    fn product(
        &mut self,
        terms: &[TermId],
        place: Place,
        method: Method,
    ) -> Result<Option<Vec<Case>>, Interrupt> {
        let (guard, misses) = (self.arena.constant(true), self.misses_of(&[])?);
        let mut all = vec![Case { guard, terms: Vec::new(), misses }];
        for term in terms {
            let Some(cases) = self.term(*term, place, method)? else { return Ok(None) };
            if let [only] = &cases[..] {
                all.iter_mut().for_each(|case| self.join(case, only));
                continue;
            }
            let mut joined = Vec::new();
            for (left, right) in all.iter().flat_map(|l| cases.iter().map(move |r| (l, r))) {
                self.arena.budget.spend(20 + left.terms.len())?;
                let mut case = left.clone();
                self.join(&mut case, right);
                joined.extend((!self.arena.is(case.guard, false)).then_some(case));
            }
            if method == Method::FewCases && joined.len() > MOST_CASES {
                return Ok(None);
            }
            all = joined;
        }
        Ok(Some(all))
    }

    fn join(&mut self, case: &mut Case, other: &Case) {
        case.guard = self.arena.and([case.guard, other.guard]);
        case.terms.extend(&other.terms);
        for (miss, other) in case.misses.iter_mut().zip(other.misses) {
            *miss = self.arena.or([*miss, other]);
        }
    }

    /// The cases of one term. `None` if the method fails.
    fn term(&mut self, id: TermId, place: Place, method: Method) -> Result<Cases, Interrupt> {
        if let Some(done) = self.terms.get(&(id, place, method)) {
            return Ok(done.clone());
        }
        self.arena.budget.spend(40)?;
        let cases = match self.arena.spec[id] {
            Term::Var(var, shift) if shift != Shift::Now => {
                self.arena.span = self.arena.spec.term_span(id);
                let operand = self.arena.read(var, Shift::Now);
                self.shifted(shift, operand, place, method)?
            }
            Term::Shifted(shift, operand) => self.shifted(shift, operand, place, method)?,
            Term::If(condition, a, b) => self.conditional(id, condition, [a, b], place, method)?,
            _ => {
                let operands: Vec<_> = self.arena.spec[id].children().collect();
                let mut cases = self.product(&operands, place, method)?;
                for case in cases.iter_mut().flatten() {
                    case.terms = vec![self.operation(id, &mut case.terms, place, method)?];
                }
                cases
            }
        };
        if let (Some([only]), 0) = (cases.as_deref(), place.offset) {
            self.keep_name(Node::Term(id), Node::Term(only.terms[0]));
        }
        let cases = cases.map(Rc::from);
        self.terms.insert((id, place, method), cases.clone());
        Ok(cases)
    }

    /// A term that is no shift or conditional, on operands that are already flat.
    fn operation(
        &mut self,
        id: TermId,
        operands: &mut [TermId],
        place: Place,
        method: Method,
    ) -> Result<TermId, Interrupt> {
        self.arena.span = self.arena.spec.term_span(id);
        let is_closed = !place.quantified && self.arena.of_term(id).frozen.is_empty();
        match self.arena.spec[id] {
            Term::Var(var, _) => self.read(var, place, method),
            Term::Apply(symbol, _) if !self.rigid && place.offset != 0 && is_closed => {
                let helper = self.value_of(id, self.arena.spec[symbol].result)?;
                self.read(helper, place, method)
            }
            Term::Apply(..) => {
                self.mark_flexible(operands, place);
                Ok(self.arena.term_like(id, None, operands))
            }
            _ => Ok(self.arena.term_like(id, None, operands)),
        }
    }

    /// A flexible symbol at another instant cannot be stated. A shift that is left in its arguments
    /// tells the system so.
    fn mark_flexible(&mut self, arguments: &mut [TermId], place: Place) {
        if !self.rigid && place.offset != 0 {
            arguments[0] = self.arena.term(Term::Shifted(Shift::WeakNext, arguments[0]));
        }
    }

    fn shifted(
        &mut self,
        shift: Shift,
        operand: TermId,
        place: Place,
        method: Method,
    ) -> Result<Option<Vec<Case>>, Interrupt> {
        let offset = place.offset + direction(shift);
        let weak = matches!(shift, Shift::WeakNext | Shift::WeakPrev);
        let Some(cases) = self.term(operand, Place { offset, weak, ..place }, method)? else {
            return Ok(None);
        };
        // A step back towards the atom's instant stays on the trace.
        let exists = self.exists(if offset.abs() > place.offset.abs() { offset } else { 0 })?;
        let mut cases = cases.to_vec();
        for case in &mut cases {
            for (kind, miss) in MISSES.into_iter().zip(&mut case.misses) {
                *miss = if kind == shift {
                    let own = self.arena.not(exists);
                    self.arena.or([own, *miss])
                } else {
                    self.arena.and([exists, *miss])
                };
            }
        }
        Ok(Some(cases))
    }

    fn conditional(
        &mut self,
        id: TermId,
        condition: FormulaId,
        [a, b]: [TermId; 2],
        place: Place,
        method: Method,
    ) -> Result<Option<Vec<Case>>, Interrupt> {
        let (Some(a), Some(b)) = (self.term(a, place, method)?, self.term(b, place, method)?)
        else {
            return Ok(None);
        };
        let holds = self.formula(condition, Place { weak: false, ..place })?;
        self.arena.span = self.arena.spec.formula_span(condition);
        if method == Method::KeepConditionals {
            let Some(holds) = self.hoist(holds)? else { return Ok(None) };
            let fails = self.arena.not(holds);
            let mut case = a[0].clone();
            for (miss, other) in case.misses.iter_mut().zip(b[0].misses) {
                if *miss != other {
                    let ways = [self.arena.and([holds, *miss]), self.arena.and([fails, other])];
                    *miss = self.arena.or(ways);
                }
            }
            let branches = [a[0].terms[0], b[0].terms[0]];
            case.terms = vec![self.arena.term_like(id, Some(holds), &branches)];
            return Ok(Some(vec![case]));
        }
        let mut cases = Vec::new();
        for (guard, branch) in [(holds, a), (self.arena.not(holds), b)] {
            for case in branch.iter() {
                self.arena.budget.spend(20)?;
                let guard = self.arena.and([guard, case.guard]);
                cases
                    .extend((!self.arena.is(guard, false)).then(|| Case { guard, ..case.clone() }));
            }
        }
        Ok((method == Method::AllCases || cases.len() <= MOST_CASES).then_some(cases))
    }
}

/// The instants by which a shift moves.
fn direction(shift: Shift) -> i32 {
    match shift {
        Shift::Now => 0,
        Shift::Next | Shift::WeakNext => 1,
        Shift::Prev | Shift::WeakPrev => -1,
    }
}
