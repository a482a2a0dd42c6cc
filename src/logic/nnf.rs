//! Hash-consed negation normal form.
//!
//! Negation stops at a first-order formula, which stays as written: its truth at the two ends of
//! a trace goes by its text. Windows are unrolled, and every other operator is one of eight.

use std::ops::Index;

use rustc_hash::FxHashMap;

use super::spec::{Binary, Formula, FormulaId, Spec, Term, TermId, Unary, Window};
use crate::budget::{Budget, Interrupt};
use crate::ids::id;

id!(NnfId);

/// Whether an operator needs the instant that it looks at to exist.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Strength {
    Strong,
    Weak,
}

impl Strength {
    fn dual_unless(self, positive: bool) -> Strength {
        if (self == Strength::Strong) == positive { Strength::Strong } else { Strength::Weak }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Shape {
    Const(bool),
    /// An atom or a quantified formula, and whether it is positive.
    Literal(FormulaId, bool),
    And(Vec<NnfId>),
    Or(Vec<NnfId>),
    Tomorrow(Strength, NnfId),
    Yesterday(Strength, NnfId),
    /// `F b` is `True U b`.
    Until(NnfId, NnfId),
    /// `G b` is `False R b`.
    Release(NnfId, NnfId),
    Since(NnfId, NnfId),
    Triggered(NnfId, NnfId),
}

impl Shape {
    pub(crate) fn operands(&self) -> Vec<NnfId> {
        match *self {
            Shape::Const(_) | Shape::Literal(..) => Vec::new(),
            Shape::And(ref parts) | Shape::Or(ref parts) => parts.clone(),
            Shape::Tomorrow(_, a) | Shape::Yesterday(_, a) => vec![a],
            Shape::Until(a, b)
            | Shape::Release(a, b)
            | Shape::Since(a, b)
            | Shape::Triggered(a, b) => {
                vec![a, b]
            }
        }
    }
}

/// Children come before parents.
#[derive(Debug)]
pub(crate) struct Nnf {
    shapes: Vec<Shape>,
    /// By `FormulaId`: what its negation became, and what it became itself.
    pub(crate) images: Vec<[Option<NnfId>; 2]>,
    pub(crate) root: NnfId,
}

impl Index<NnfId> for Nnf {
    type Output = Shape;

    fn index(&self, id: NnfId) -> &Shape {
        &self.shapes[id.index()]
    }
}

impl Nnf {
    pub(crate) const FALSE: NnfId = NnfId::new(0);
    pub(crate) const TRUE: NnfId = NnfId::new(1);

    /// The conjunction of `roots`.
    pub(crate) fn new(spec: &Spec, roots: &[FormulaId], budget: &Budget) -> Result<Nnf, Interrupt> {
        let mut builder = Builder {
            spec,
            budget,
            shapes: vec![Shape::Const(false), Shape::Const(true)],
            ids: FxHashMap::default(),
            done: vec![[None; 2]; spec.formulas.len()],
            terms: FxHashMap::default(),
            firsts: vec![None; spec.terms.len()],
            atoms: FxHashMap::default(),
        };
        let parts =
            roots.iter().map(|root| builder.convert(*root, true)).collect::<Result<_, _>>()?;
        let root = builder.junction(true, parts);
        Ok(Nnf { shapes: builder.shapes, images: builder.done, root })
    }

    pub(crate) fn len(&self) -> usize {
        self.shapes.len()
    }
}

struct Builder<'a> {
    spec: &'a Spec,
    budget: &'a Budget,
    shapes: Vec<Shape>,
    ids: FxHashMap<Shape, NnfId>,
    done: Vec<[Option<NnfId>; 2]>,
    /// The first of each set of terms, and of atoms, that are written alike.
    terms: FxHashMap<Term, TermId>,
    atoms: FxHashMap<Formula, FormulaId>,
    /// By `TermId`: the first term that is written as it is.
    firsts: Vec<Option<TermId>>,
}

impl Builder<'_> {
    fn intern(&mut self, shape: Shape) -> NnfId {
        use Shape::*;
        match shape {
            Tomorrow(Strength::Strong, a) | Yesterday(Strength::Strong, a) if a == Nnf::FALSE => a,
            Tomorrow(Strength::Weak, a) | Yesterday(Strength::Weak, a) if a == Nnf::TRUE => a,
            Until(_, b) | Release(_, b) | Since(_, b) | Triggered(_, b) if b <= Nnf::TRUE => b,
            _ => *self.ids.entry(shape).or_insert_with_key(|shape| {
                self.shapes.push(shape.clone());
                NnfId::new(self.shapes.len() - 1)
            }),
        }
    }

    /// A conjunction if `all`, else a disjunction.
    fn junction(&mut self, all: bool, mut parts: Vec<NnfId>) -> NnfId {
        let (neutral, absorbing) = (constant(all), constant(!all));
        parts.retain(|part| *part != neutral);
        parts.sort_unstable();
        parts.dedup();
        match parts[..] {
            [] => neutral,
            [first, ..] if first == absorbing || parts.len() == 1 => first,
            _ => self.intern(if all { Shape::And(parts) } else { Shape::Or(parts) }),
        }
    }

    fn convert(&mut self, id: FormulaId, positive: bool) -> Result<NnfId, Interrupt> {
        if let Some(done) = self.done[id.index()][usize::from(positive)] {
            return Ok(done);
        }
        self.budget.spend(10)?;
        let result = match &self.spec[id] {
            Formula::Const(truth) => constant(*truth == positive),
            Formula::Not(a) => self.convert(*a, !positive)?,
            formula @ (Formula::And(parts) | Formula::Or(parts)) => {
                let parts = parts.iter().map(|part| self.convert(*part, positive));
                let parts = parts.collect::<Result<_, _>>()?;
                self.junction(matches!(formula, Formula::And(_)) == positive, parts)
            }
            Formula::Implies(a, b) => {
                let parts = vec![self.convert(*a, !positive)?, self.convert(*b, positive)?];
                self.junction(!positive, parts)
            }
            Formula::Iff(a, b) => {
                let mut cases = Vec::new();
                for left in [true, false] {
                    let parts = vec![self.convert(*a, !left)?, self.convert(*b, left == positive)?];
                    cases.push(self.junction(false, parts));
                }
                self.junction(true, cases)
            }
            Formula::Unary(operator, a) => {
                let a = self.convert(*a, positive)?;
                self.unary(*operator, a, positive)?
            }
            Formula::Binary(operator, a, b) => {
                let (a, b) = (self.convert(*a, positive)?, self.convert(*b, positive)?);
                self.binary(*operator, a, b, positive)
            }
            Formula::Window(operator, window, a, b) => {
                let operands = [self.convert(*a, positive)?, self.convert(*b, positive)?];
                self.window(*operator, *window, operands, positive)?
            }
            _ => {
                let atom = self.first_alike(id);
                self.intern(Shape::Literal(atom, positive))
            }
        };
        self.done[id.index()][usize::from(positive)] = Some(result);
        Ok(result)
    }

    /// The operator, or its dual, on an operand that already has the right sign.
    fn unary(&mut self, operator: Unary, a: NnfId, positive: bool) -> Result<NnfId, Interrupt> {
        let (strong, weak) =
            (Strength::Strong.dual_unless(positive), Strength::Weak.dual_unless(positive));
        let (yes, no) = (constant(positive), constant(!positive));
        Ok(match operator {
            Unary::Tomorrow => self.intern(Shape::Tomorrow(strong, a)),
            Unary::WeakTomorrow => self.intern(Shape::Tomorrow(weak, a)),
            Unary::Yesterday => self.intern(Shape::Yesterday(strong, a)),
            Unary::WeakYesterday => self.intern(Shape::Yesterday(weak, a)),
            Unary::Eventually => self.binary(Binary::Until, yes, a, positive),
            Unary::Always => self.binary(Binary::Release, no, a, positive),
            Unary::Once => self.binary(Binary::Since, yes, a, positive),
            Unary::Historically => self.binary(Binary::Triggered, no, a, positive),
        })
    }

    /// The operator, or its dual, on operands that already have the right sign.
    fn window(
        &mut self,
        operator: Binary,
        window: Window,
        [a, b]: [NnfId; 2],
        positive: bool,
    ) -> Result<NnfId, Interrupt> {
        let some = operator.is_existential() == positive;
        let strength = Strength::Strong.dual_unless(some);
        let step = if operator.looks_back() { Shape::Yesterday } else { Shape::Tomorrow };
        let mut rest = b;
        for instant in (0..window.to).rev() {
            self.budget.spend(20)?;
            rest = self.intern(step(strength, rest));
            rest = self.junction(some, vec![a, rest]);
            if instant >= window.from {
                rest = self.junction(!some, vec![b, rest]);
            }
        }
        Ok(rest)
    }

    fn binary(&mut self, operator: Binary, a: NnfId, b: NnfId, positive: bool) -> NnfId {
        let shape = match (operator, positive) {
            (Binary::Until, true) | (Binary::Release, false) => Shape::Until(a, b),
            (Binary::Release, true) | (Binary::Until, false) => Shape::Release(a, b),
            (Binary::Since, true) | (Binary::Triggered, false) => Shape::Since(a, b),
            (Binary::Triggered, true) | (Binary::Since, false) => Shape::Triggered(a, b),
            (Binary::WeakUntil, true) | (Binary::StrongRelease, false) => {
                Shape::Release(b, self.junction(false, vec![a, b]))
            }
            (Binary::StrongRelease, true) | (Binary::WeakUntil, false) => {
                Shape::Until(b, self.junction(true, vec![a, b]))
            }
        };
        self.intern(shape)
    }

    fn first_alike(&mut self, id: FormulaId) -> FormulaId {
        let key = match &self.spec[id] {
            Formula::Compare(op, a, b) => Formula::Compare(*op, self.term(*a), self.term(*b)),
            Formula::Predicate(symbol, terms) => Formula::Predicate(*symbol, self.all_terms(terms)),
            other => other.clone(),
        };
        *self.atoms.entry(key).or_insert(id)
    }

    fn all_terms(&mut self, terms: &[TermId]) -> Vec<TermId> {
        terms.iter().map(|term| self.term(*term)).collect()
    }

    fn term(&mut self, id: TermId) -> TermId {
        if let Some(first) = self.firsts[id.index()] {
            return first;
        }
        let key = match &self.spec[id] {
            leaf @ (Term::Number(_)
            | Term::Value(..)
            | Term::Var(..)
            | Term::Bound(_)
            | Term::Frozen(_)
            | Term::Shifted(..)
            | Term::If(..)) => leaf.clone(),
            Term::DivBy(a, b) => Term::DivBy(self.term(*a), self.term(*b)),
            Term::ModBy(a, b) => Term::ModBy(self.term(*a), self.term(*b)),
            Term::Neg(a) => Term::Neg(self.term(*a)),
            Term::Abs(a) => Term::Abs(self.term(*a)),
            Term::Div(a, k) => Term::Div(self.term(*a), k.clone()),
            Term::Mod(a, k) => Term::Mod(self.term(*a), k.clone()),
            Term::Product(a, b) => Term::Product(self.term(*a), self.term(*b)),
            Term::Quotient(a, b) => Term::Quotient(self.term(*a), self.term(*b)),
            Term::Min(a, b) => Term::Min(self.term(*a), self.term(*b)),
            Term::Max(a, b) => Term::Max(self.term(*a), self.term(*b)),
            Term::Sum(terms) => Term::Sum(self.all_terms(terms)),
            Term::Apply(symbol, terms) => Term::Apply(*symbol, self.all_terms(terms)),
        };
        *self.firsts[id.index()].insert(*self.terms.entry(key).or_insert(id))
    }
}

fn constant(truth: bool) -> NnfId {
    if truth { Nnf::TRUE } else { Nnf::FALSE }
}
