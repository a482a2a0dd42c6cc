//! A sort-checked specification, as written: no negation is pushed and no atom is simplified.
//!
//! Invariants, established by the sort check:
//! - Terms and formulas are flat tables, children before parents. A node may have several parents.
//! - All variables of one atom have one numeric sort.
//! - The operand of `Div` and `Mod`, and an `Int` argument of a symbol, always has an integer
//!   value. Other terms over `Int` variables need not: `x / 2` is exact.
//! - No temporal operator stands under a quantifier, and every binder has its own [`BoundId`].

use std::ops::Index;
use std::sync::Arc;

use crate::arith::{Int, Rat};
use crate::ids::id;
pub use crate::syntax::operators::Sort;
pub(crate) use crate::syntax::operators::{Binary, Comparison, Quantifier, Shift, Unary};
use crate::syntax::{Sources, Span};

id!(
    /// A state variable: one of the paper's 𝒱, or a proposition.
    VarId
);
id!(
    /// A quantified variable: one of the paper's 𝒲.
    BoundId
);
id!(
    /// An uninterpreted function or predicate.
    SymbolId
);
id!(TermId);
id!(FormulaId);

#[derive(Clone, Debug)]
pub(crate) struct Variable {
    /// Without braces.
    pub(crate) name: String,
    pub(crate) sort: Sort,
}

#[derive(Clone, Debug)]
pub(crate) struct Symbol {
    pub(crate) name: String,
    /// Numeric sorts; at least one.
    pub(crate) arguments: Vec<Sort>,
    /// `Bool` for a predicate.
    pub(crate) result: Sort,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Term {
    Number(Rat),
    Var(VarId, Shift),
    Bound(BoundId),
    Neg(TermId),
    /// `a - b` is the sum of `a` and `Neg(b)`.
    Sum(Vec<TermId>),
    Product(TermId, TermId),
    /// Exact division. The divisor is not a constant zero.
    Quotient(TermId, TermId),
    /// Euclidean division by a non-zero constant.
    Div(TermId, Int),
    /// Euclidean remainder by a non-zero constant. `s ≡_k t` is `s % k = t % k`.
    Mod(TermId, Int),
    Abs(TermId),
    Min(TermId, TermId),
    Max(TermId, TermId),
    Apply(SymbolId, Vec<TermId>),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Formula {
    Const(bool),
    /// A `Bool` state variable.
    Proposition(VarId),
    /// A quantified `Bool`.
    BoundProposition(BoundId),
    Compare(Comparison, TermId, TermId),
    Predicate(SymbolId, Vec<TermId>),
    Not(FormulaId),
    And(Vec<FormulaId>),
    Or(Vec<FormulaId>),
    Implies(FormulaId, FormulaId),
    /// `a xor b` is the negation of this.
    Iff(FormulaId, FormulaId),
    Unary(Unary, FormulaId),
    Binary(Binary, FormulaId, FormulaId),
    Quantified(Quantifier, Vec<BoundId>, FormulaId),
}

/// A statement of the file or, in a file of one unnamed formula, one of its top-level conjuncts.
#[derive(Clone, Debug)]
pub(crate) struct Requirement {
    /// Its name, or else `line N` (with the column, where two start on one line).
    pub(crate) label: String,
    pub(crate) formula: FormulaId,
    /// From an import: holds at the first instant of exactly the traces on which it is triggered.
    pub(crate) trigger: Option<FormulaId>,
    /// From an import: the source's own words.
    pub(crate) sentence: Option<String>,
}

impl Requirement {
    pub(crate) fn new(label: String, formula: FormulaId) -> Requirement {
        Requirement { label, formula, trigger: None, sentence: None }
    }
}

/// The kind of file that a specification came from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Format {
    #[default]
    Native,
    Fret,
    Declare,
    Net,
}

/// The conjunction of its requirements.
#[derive(Clone, Debug, Default)]
pub(crate) struct Spec {
    pub(crate) sources: Arc<Sources>,
    /// In order of first appearance, with those that are declared and never used.
    pub(crate) variables: Vec<Variable>,
    pub(crate) bound: Vec<Variable>,
    pub(crate) symbols: Vec<Symbol>,
    pub(crate) terms: Vec<(Term, Span)>,
    pub(crate) formulas: Vec<(Formula, Span)>,
    pub(crate) requirements: Vec<Requirement>,
    /// Facts about the world: `assume` statements, and the ranges of variables.
    pub(crate) assumptions: Vec<Requirement>,
    pub(crate) format: Format,
}

impl Spec {
    /// Every assumption and every requirement: what a trace must satisfy.
    pub(crate) fn roots(&self) -> Vec<FormulaId> {
        self.assumptions.iter().chain(&self.requirements).map(|each| each.formula).collect()
    }

    pub(crate) fn term_span(&self, id: TermId) -> Span {
        self.terms[id.index()].1
    }

    pub(crate) fn formula_span(&self, id: FormulaId) -> Span {
        self.formulas[id.index()].1
    }

    pub(crate) fn add_term(&mut self, term: Term, span: Span) -> TermId {
        self.terms.push((term, span));
        TermId::new(self.terms.len() - 1)
    }

    pub(crate) fn add_formula(&mut self, formula: Formula, span: Span) -> FormulaId {
        self.formulas.push((formula, span));
        FormulaId::new(self.formulas.len() - 1)
    }
}

impl Term {
    pub(crate) fn children(&self) -> impl Iterator<Item = TermId> + '_ {
        let (pair, rest): (_, &[TermId]) = match self {
            Term::Number(_) | Term::Var(..) | Term::Bound(_) => ([None, None], &[]),
            Term::Neg(a) | Term::Div(a, _) | Term::Mod(a, _) | Term::Abs(a) => {
                ([Some(*a), None], &[])
            }
            Term::Product(a, b) | Term::Quotient(a, b) | Term::Min(a, b) | Term::Max(a, b) => {
                ([Some(*a), Some(*b)], &[])
            }
            Term::Sum(terms) | Term::Apply(_, terms) => ([None, None], terms),
        };
        pair.into_iter().flatten().chain(rest.iter().copied())
    }
}

impl Formula {
    pub(crate) fn children(&self) -> impl Iterator<Item = FormulaId> + '_ {
        let (pair, rest): (_, &[FormulaId]) = match self {
            Formula::Not(a) | Formula::Unary(_, a) | Formula::Quantified(_, _, a) => {
                ([Some(*a), None], &[])
            }
            Formula::Implies(a, b) | Formula::Iff(a, b) | Formula::Binary(_, a, b) => {
                ([Some(*a), Some(*b)], &[])
            }
            Formula::And(parts) | Formula::Or(parts) => ([None, None], parts),
            _ => ([None, None], &[]),
        };
        pair.into_iter().flatten().chain(rest.iter().copied())
    }

    /// The terms of an atom; none for any other formula.
    pub(crate) fn terms(&self) -> impl Iterator<Item = TermId> + '_ {
        let (pair, rest): (_, &[TermId]) = match self {
            Formula::Compare(_, a, b) => ([Some(*a), Some(*b)], &[]),
            Formula::Predicate(_, terms) => ([None, None], terms),
            _ => ([None, None], &[]),
        };
        pair.into_iter().flatten().chain(rest.iter().copied())
    }
}

impl Index<TermId> for Spec {
    type Output = Term;

    fn index(&self, id: TermId) -> &Term {
        &self.terms[id.index()].0
    }
}

impl Index<FormulaId> for Spec {
    type Output = Formula;

    fn index(&self, id: FormulaId) -> &Formula {
        &self.formulas[id.index()].0
    }
}

impl Index<VarId> for Spec {
    type Output = Variable;

    fn index(&self, id: VarId) -> &Variable {
        &self.variables[id.index()]
    }
}

impl Index<BoundId> for Spec {
    type Output = Variable;

    fn index(&self, id: BoundId) -> &Variable {
        &self.bound[id.index()]
    }
}

impl Index<SymbolId> for Spec {
    type Output = Symbol;

    fn index(&self, id: SymbolId) -> &Symbol {
        &self.symbols[id.index()]
    }
}
