//! What kind of constraint an atom is, once its linear terms are collected: `x - y < 0` and
//! `2 * x < 5` are monotonicity constraints.

use std::iter;

use rustc_hash::FxHashMap;

use crate::arith::{Int, Rat};
use crate::logic::spec::{
    BoundId, Comparison, Formula, FormulaId, Shift, Sort, Spec, Term, TermId, VarId,
};

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Shape {
    /// The sort of its variables, if it has any.
    pub(super) sort: Option<Sort>,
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

/// The terms and all that they contain.
pub(super) fn subterms(
    spec: &Spec,
    terms: impl IntoIterator<Item = TermId>,
) -> impl Iterator<Item = TermId> {
    let mut pending: Vec<TermId> = terms.into_iter().collect();
    iter::from_fn(move || pending.pop().inspect(|&term| pending.extend(spec[term].children())))
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Leaf {
    State(Read),
    Bound(BoundId),
    /// A term that is no sum or multiple.
    Other(TermId),
}

/// A linear combination with no zero coefficient.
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
            let varies = matches!(term, Term::Var(..) | Term::Bound(_) | Term::Apply(..));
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
        for id in subterms(spec, spec[atom].terms()) {
            match &spec[id] {
                Term::Var(var, _) => shape.sort = Some(spec[*var].sort),
                Term::Bound(var) => (shape.sort, shape.quantified) = (Some(spec[*var].sort), true),
                Term::Apply(..) => shape.symbolic = true,
                Term::Product(a, b) if varies(a) && varies(b) => shape.nonlinear = Some(id),
                Term::Quotient(_, b) if varies(b) => shape.nonlinear = Some(id),
                _ => {}
            }
        }
        let Formula::Compare(comparison, a, b) = spec[atom] else {
            return Shape { symbolic: true, ..shape };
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
            sum.leaves.iter().map(|(leaf, _)| remainder(leaf)).collect();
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

    /// The sum of the terms, each times its factor.
    fn collect(&self, mut pending: Vec<(TermId, Rat)>) -> Sum {
        let mut leaves: FxHashMap<Leaf, Rat> = FxHashMap::default();
        let mut constant = Some(Rat::ZERO);
        let value = |id: &TermId| self.values[id.index()].as_ref();
        while let Some((id, factor)) = pending.pop() {
            if self.ground[id.index()] {
                constant = constant.zip(value(&id)).map(|(sum, value)| &sum + &(value * &factor));
                continue;
            }
            let term = &self.spec[id];
            let multiple = match term {
                Term::Sum(parts) => {
                    pending.extend(parts.iter().map(|&part| (part, factor.clone())));
                    continue;
                }
                Term::Neg(a) => Some((*a, -&factor)),
                Term::Product(a, b) => {
                    let scaled = |x: &TermId, by| value(by).map(|by| (*x, by * &factor));
                    scaled(a, b).or_else(|| scaled(b, a))
                }
                Term::Quotient(a, b) => value(b).and_then(|b| Some((*a, factor.checked_div(b)?))),
                _ => None,
            };
            let leaf = match (multiple, term) {
                (Some(multiple), _) => {
                    pending.push(multiple);
                    continue;
                }
                (None, Term::Bound(var)) => Leaf::Bound(*var),
                (None, _) => read(term).map_or(Leaf::Other(id), Leaf::State),
            };
            let coefficient = leaves.entry(leaf).or_default();
            *coefficient = &*coefficient + &factor;
        }
        let leaves = leaves.into_iter().filter(|(_, factor)| !factor.is_zero()).collect();
        Sum { leaves, homogeneous: constant == Some(Rat::ZERO) }
    }
}
