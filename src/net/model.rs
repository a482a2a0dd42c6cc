//! A data Petri net, as its file states it.
//!
//! Invariants, established by the reader: guards are well typed, a variable that a guard primes is
//! among those that its transition writes, no range is empty, and there is a final marking.

use crate::arith::Rat;
use crate::ids::id;
use crate::logic::spec::Comparison;
use crate::syntax::Span;
use crate::system::Tense;

id!(PlaceId);
id!(TransitionId);
id!(VariableId);

pub(crate) type Tokens = u32;

/// By [`PlaceId`].
pub(crate) type Marking = Box<[Tokens]>;

#[derive(Debug)]
pub(crate) struct Net {
    pub(crate) places: Vec<Identity>,
    pub(crate) transitions: Vec<Transition>,
    pub(crate) variables: Vec<Variable>,
    /// The strings that the file mentions. Each is coded by its position, and `""` comes first.
    pub(crate) texts: Vec<String>,
    pub(crate) initial: Marking,
    /// Alternatives. Nearly every net has one.
    pub(crate) finals: Vec<Marking>,
}

/// What a place or a transition is called. Ids are unique, and names need not be.
#[derive(Debug)]
pub(crate) struct Identity {
    pub(crate) id: String,
    /// The id, if the file gives no name.
    pub(crate) name: String,
    pub(crate) span: Span,
}

#[derive(Debug)]
pub(crate) struct Transition {
    pub(crate) identity: Identity,
    pub(crate) invisible: bool,
    /// Both are sorted by place, and have each place once.
    pub(crate) takes: Vec<(PlaceId, Tokens)>,
    pub(crate) gives: Vec<(PlaceId, Tokens)>,
    pub(crate) guard: Condition,
    /// The guard as written, or empty.
    pub(crate) guard_text: String,
    /// Sorted. The others keep their values.
    pub(crate) writes: Vec<VariableId>,
}

#[derive(Debug)]
pub(crate) struct Variable {
    pub(crate) name: String,
    pub(crate) kind: Type,
    /// Truth is 1 and falsity 0, and a string is its code.
    pub(crate) initial: Rat,
    /// Inclusive bounds on what may be written. The initial value need not meet them.
    pub(crate) least: Option<Rat>,
    pub(crate) most: Option<Rat>,
    pub(crate) span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Type {
    Boolean,
    Integer,
    Real,
    /// Coded as an integer: there are infinitely many, and they are only tested for equality.
    Text,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Condition {
    Const(bool),
    Variable(VariableId, Tense),
    Compare(Comparison, Term, Term),
    Not(Box<Condition>),
    And(Vec<Condition>),
    Or(Vec<Condition>),
    Iff(Box<[Condition; 2]>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Term {
    Number(Rat),
    /// A position in [`Net::texts`].
    Text(usize),
    Variable(VariableId, Tense),
    Neg(Box<Term>),
    Sum(Vec<Term>),
    Product(Box<[Term; 2]>),
    /// Exact division.
    Quotient(Box<[Term; 2]>),
}

impl Net {
    pub(crate) fn transition_ids(&self) -> impl Iterator<Item = TransitionId> + use<> {
        (0..self.transitions.len()).map(TransitionId::new)
    }

    pub(crate) fn is_final(&self, marking: &[Tokens]) -> bool {
        self.finals.iter().any(|end| **end == *marking)
    }

    /// Whether it holds a final marking, and tokens besides.
    pub(crate) fn is_unclean(&self, marking: &[Tokens]) -> bool {
        !self.is_final(marking) && self.finals.iter().any(|end| covers(marking, end))
    }
}

/// Whether every place has at least as many tokens in `larger`.
pub(crate) fn covers(larger: &[Tokens], smaller: &[Tokens]) -> bool {
    larger.iter().zip(smaller).all(|(more, fewer)| more >= fewer)
}

impl Transition {
    pub(crate) fn has_tokens(&self, marking: &[Tokens]) -> bool {
        self.takes.iter().all(|(place, weight)| marking[place.index()] >= *weight)
    }

    pub(crate) fn is_writing(&self, variable: VariableId) -> bool {
        self.writes.binary_search(&variable).is_ok()
    }

    /// What firing adds to each place whose count it changes, by place.
    pub(crate) fn effect(&self) -> Vec<(PlaceId, i64)> {
        let taken = self.takes.iter().map(|(place, weight)| (*place, -i64::from(*weight)));
        let given = self.gives.iter().map(|(place, weight)| (*place, i64::from(*weight)));
        let mut changes: Vec<_> = taken.chain(given).collect();
        changes.sort_unstable();
        let by_place = changes.chunk_by(|a, b| a.0 == b.0);
        let sums = by_place.map(|same| (same[0].0, same.iter().map(|change| change.1).sum()));
        sums.filter(|(_, sum)| *sum != 0).collect()
    }
}

impl Variable {
    /// That the new value of the variable, whose id this is, lies within its bounds.
    pub(crate) fn bounds(&self, id: VariableId) -> impl Iterator<Item = Condition> {
        let sides = [(Comparison::Ge, self.least.clone()), (Comparison::Le, self.most.clone())];
        sides.into_iter().filter_map(move |(comparison, bound)| {
            Some(Condition::Compare(
                comparison,
                Term::Variable(id, Tense::Next),
                Term::Number(bound?),
            ))
        })
    }
}

impl Term {
    /// Its value, if it has no variable and does not divide by zero.
    pub(crate) fn constant(&self) -> Option<Rat> {
        match self {
            Term::Number(number) => Some(number.clone()),
            Term::Text(code) => Some(Rat::from(*code as i64)),
            Term::Variable(..) => None,
            Term::Neg(term) => Some(-&term.constant()?),
            Term::Sum(terms) => {
                terms.iter().try_fold(Rat::ZERO, |sum, t| Some(&sum + &t.constant()?))
            }
            Term::Product(factors) => Some(&factors[0].constant()? * &factors[1].constant()?),
            Term::Quotient(parts) => parts[0].constant()?.checked_div(&parts[1].constant()?),
        }
    }
}

impl Identity {
    /// The id, and the name if that differs.
    pub(crate) fn title(&self) -> String {
        if self.name == self.id { self.id.clone() } else { format!("{} ({})", self.id, self.name) }
    }
}
