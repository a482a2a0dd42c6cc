//! What kind of constraint an atom is, once its linear terms are collected: `x - y < 0` and
//! `2 * x < 5` are monotonicity constraints.
//!
//! Only what the search drops too may be dropped here: variables that cancel, and multiples of zero.

use std::collections::BTreeMap;
use std::iter;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::arith::{Int, Rat};
use crate::logic::spec::{
    BoundId, Comparison, Formula, FormulaId, Node, Shift, Sort, Spec, Term, TermId, VarId,
};

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Shape {
    /// The sorts of its variables, and whether it reads another instant. Enums do not count.
    pub(super) has_int: bool,
    pub(super) has_real: bool,
    pub(super) shifted: bool,
    /// It compares values of an enum, and so is as harmless as a proposition.
    pub(super) enumerated: bool,
    /// A quantified formula in one of its conditions, which counts with both signs.
    pub(super) inner_quantifier: Option<FormulaId>,
    pub(super) symbolic: bool,
    pub(super) quantified: bool,
    /// A product or quotient of variables in it.
    pub(super) nonlinear: Option<TermId>,
    /// It compares a variable with another or with a constant.
    pub(super) monotonic: bool,
    /// It or its negation is an integer periodicity constraint.
    pub(super) periodic: bool,
    /// It compares two variables, and nothing else.
    pub(super) pairwise: bool,
}

/// A variable, with the distance to the instant at which it is read.
pub(super) type Read = (VarId, i64);

pub(super) fn read(term: &Term) -> Option<Read> {
    match term {
        Term::Var(var, Shift::Now) => Some((*var, 0)),
        Term::Var(var, Shift::Next | Shift::WeakNext) => Some((*var, 1)),
        Term::Var(var, Shift::Prev | Shift::WeakPrev) => Some((*var, -1)),
        _ => None,
    }
}

/// The node and all that it contains, each once.
fn below(spec: &Spec, node: Node) -> impl Iterator<Item = Node> {
    let (mut pending, mut seen) = (vec![node], FxHashSet::default());
    iter::from_fn(move || {
        let node = pending.pop()?;
        pending.extend(spec.parts(node).filter(|part| seen.insert(*part)));
        Some(node)
    })
}

/// The terms in a node, those of its conditions included.
pub(super) fn subterms(spec: &Spec, node: Node) -> impl Iterator<Item = TermId> {
    below(spec, node).filter_map(|node| if let Node::Term(id) = node { Some(id) } else { None })
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Leaf {
    State(Read),
    Bound(BoundId),
    /// A term that is no sum or multiple.
    Other(TermId),
}

/// A linear combination in which no variable has the coefficient zero.
struct Sum {
    leaves: Vec<(Leaf, Rat)>,
    /// Whether its constant part is known to be zero.
    homogeneous: bool,
}

impl Sum {
    fn is_over_variables(&self) -> bool {
        self.leaves.iter().all(|(leaf, _)| !matches!(leaf, Leaf::Other(_)))
    }

    fn is_difference(&self) -> bool {
        matches!(&self.leaves[..], [(_, a), (_, b)] if (a + b).is_zero())
    }
}

pub(super) struct Shapes<'a> {
    spec: &'a Spec,
    /// By `TermId`: whether it has neither variables nor symbols.
    ground: Vec<bool>,
    /// By `TermId`: the value of a ground term made with the four field operations.
    values: Vec<Option<Rat>>,
}

impl<'a> Shapes<'a> {
    pub(super) fn new(spec: &'a Spec) -> Shapes<'a> {
        let (mut ground, mut values) = (Vec::new(), Vec::<Option<Rat>>::new());
        for (term, _) in &spec.terms {
            let varies =
                matches!(term, Term::Var(..) | Term::Bound(_) | Term::Apply(..) | Term::If(..));
            ground.push(!varies && term.children().all(|child| ground[child.index()]));
            let of = |id: &TermId| values[id.index()].as_ref();
            values.push(match term {
                Term::Number(number) => Some(number.clone()),
                Term::Neg(a) => of(a).map(|a| -a),
                Term::Sum(parts) => parts.iter().try_fold(Rat::ZERO, |sum, a| Some(&sum + of(a)?)),
                Term::Product(a, b) => of(a).zip(of(b)).map(|(a, b)| a * b),
                Term::Quotient(a, b) => of(a).zip(of(b)).and_then(|(a, b)| a.checked_div(b)),
                _ => None,
            });
        }
        Shapes { spec, ground, values }
    }

    pub(super) fn of(&self, atom: FormulaId) -> Shape {
        let spec = self.spec;
        let mut shape = Shape::default();
        let varies = |id: &TermId| !self.ground[id.index()];
        let mut has_enum = false;
        for node in below(spec, Node::Formula(atom)) {
            let id = match node {
                Node::Term(id) => id,
                Node::Formula(id) => {
                    shape.symbolic |= matches!(spec[id], Formula::Predicate(..));
                    if matches!(spec[id], Formula::Quantified(..)) {
                        shape.inner_quantifier = Some(id);
                    }
                    continue;
                }
            };
            let variable = match &spec[id] {
                Term::Var(var, _) => Some(&spec[*var]),
                Term::Bound(var) => Some(&spec[*var]),
                _ => None,
            };
            match (&spec[id], variable) {
                (_, Some(variable)) if variable.enumeration.is_some() => has_enum = true,
                (term, Some(variable)) => {
                    shape.has_int |= variable.sort == Sort::Int;
                    shape.has_real |= variable.sort == Sort::Real;
                    shape.quantified |= matches!(term, Term::Bound(_));
                    shape.shifted |= matches!(term, Term::Var(_, shift) if *shift != Shift::Now);
                }
                (Term::Apply(..), _) => shape.symbolic = true,
                (Term::Product(a, b), _) if varies(a) && varies(b) => shape.nonlinear = Some(id),
                (Term::Quotient(_, b) | Term::DivBy(_, b) | Term::ModBy(_, b), _)
                    if varies(b) || self.values[b.index()] == Some(Rat::ZERO) =>
                {
                    shape.nonlinear = Some(id)
                }
                _ => {}
            }
        }
        let has_number = shape.has_int || shape.has_real || shape.symbolic;
        shape.enumerated = has_enum && !has_number && shape.nonlinear.is_none();
        let Formula::Compare(comparison, a, b) = spec[atom] else {
            return shape;
        };
        let sum = self.collect(vec![(a, Rat::ONE), (b, -&Rat::ONE)]);
        let equation = matches!(comparison, Comparison::Eq | Comparison::Ne);
        let unary = sum.is_over_variables() && sum.leaves.len() <= 1;
        shape.pairwise = sum.is_over_variables() && sum.is_difference() && sum.homogeneous;
        shape.monotonic = unary || shape.pairwise;
        shape.periodic = unary || (equation && (shape.pairwise || self.is_congruence(&sum)));
        shape
    }

    /// Whether `sum = 0` says `x ≡ d` or `x ≡ y + d`.
    fn is_congruence(&self, sum: &Sum) -> bool {
        let remainder = |leaf: &Leaf| match *leaf {
            Leaf::Other(id) => match &self.spec[id] {
                Term::Mod(operand, modulus) => Some((*operand, modulus.abs())),
                _ => None,
            },
            _ => None,
        };
        let remainders: Option<Vec<(TermId, Int)>> =
            sum.leaves.iter().map(|(leaf, by)| remainder(leaf).filter(|_| !by.is_zero())).collect();
        let operand = match remainders.as_deref() {
            Some([(a, _)]) => self.collect(vec![(*a, Rat::ONE)]),
            Some([(a, k), (b, m)]) if k == m && sum.is_difference() && sum.homogeneous => {
                self.collect(vec![(*a, Rat::ONE), (*b, -&Rat::ONE)])
            }
            _ => return false,
        };
        operand.is_over_variables()
            && operand.leaves.iter().all(|(_, coefficient)| coefficient.abs() == Rat::ONE)
            && (operand.leaves.len() <= 1 || operand.is_difference())
    }

    /// The sum of the terms, each times its factor. Parents come before their children, so a shared
    /// term is taken once, with all its factors added up.
    fn collect(&self, terms: Vec<(TermId, Rat)>) -> Sum {
        let mut pending = BTreeMap::new();
        let add = |pending: &mut BTreeMap<TermId, Rat>, (id, factor): (TermId, Rat)| {
            let total = pending.entry(id).or_default();
            *total = &*total + &factor;
        };
        terms.into_iter().for_each(|term| add(&mut pending, term));
        let mut leaves: FxHashMap<Leaf, Rat> = FxHashMap::default();
        let mut constant = Some(Rat::ZERO);
        let value = |id: &TermId| self.values[id.index()].as_ref();
        while let Some((id, factor)) = pending.pop_last() {
            if self.ground[id.index()] {
                constant = constant.zip(value(&id)).map(|(sum, value)| &sum + &(value * &factor));
                continue;
            }
            let term = &self.spec[id];
            let multiple = match term {
                Term::Sum(parts) => {
                    parts.iter().for_each(|&part| add(&mut pending, (part, factor.clone())));
                    continue;
                }
                Term::Neg(a) => Some((*a, -&factor)),
                Term::Product(a, b) if [a, b].into_iter().filter_map(value).any(Rat::is_zero) => {
                    continue;
                }
                Term::Product(a, b) => {
                    let scaled = |x: &TermId, by| value(by).map(|by| (*x, by * &factor));
                    scaled(a, b).or_else(|| scaled(b, a))
                }
                Term::Quotient(a, b) => value(b).and_then(|b| Some((*a, factor.checked_div(b)?))),
                _ => None,
            };
            let leaf = match (multiple, term) {
                (Some(multiple), _) => {
                    add(&mut pending, multiple);
                    continue;
                }
                (None, Term::Bound(var)) => Leaf::Bound(*var),
                (None, _) => read(term).map_or(Leaf::Other(id), Leaf::State),
            };
            let coefficient = leaves.entry(leaf).or_default();
            *coefficient = &*coefficient + &factor;
        }
        leaves.retain(|leaf, factor| !factor.is_zero() || matches!(leaf, Leaf::Other(_)));
        let leaves = leaves.into_iter().collect();
        Sum { leaves, homogeneous: constant == Some(Rat::ZERO) }
    }
}
