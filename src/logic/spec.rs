//! A sort-checked specification, as written: no negation is pushed and no atom is simplified.
//!
//! Invariants, established by the sort check:
//! - Terms and formulas are flat tables, and [`Spec::nodes`] lists children before parents. A node
//!   may have several parents, so a walk has to remember what it has seen.
//! - The operands of `Div`, `Mod`, `DivBy` and `ModBy`, and an `Int` argument of a symbol, always
//!   have integer values. Other terms over `Int` variables need not: `x / 2` is exact.
//! - Terms of an enum meet only each other, in `=` and `!=`.
//! - No temporal operator or `let` stands under a quantifier. Each binding node has its own ids.
//!
//! # Atoms at the ends of a trace
//!
//! An atom is read from the top, through the chosen branch of each conditional. A shift that steps
//! off the trace is a *miss*, strong or weak as that shift is, and what it holds is not read. Misses
//! before the first instant decide the atom if there are any, and otherwise those after the last:
//! it is false if one of them is strong, and else true.

use std::ops::Index;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::arith::{Int, Rat};
use crate::ids::id;
pub use crate::syntax::operators::Sort;
pub(crate) use crate::syntax::operators::{Binary, Comparison, Quantifier, Shift, Unary, Window};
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
id!(
    /// A variable that a `let` freezes.
    FrozenId
);
id!(EnumId);
id!(TermId);
id!(FormulaId);

#[derive(Clone, Debug)]
pub(crate) struct Variable {
    /// Without braces.
    pub(crate) name: String,
    pub(crate) sort: Sort,
    /// If so, the sort is `Int`, and a value is an index into the enum's values.
    pub(crate) enumeration: Option<EnumId>,
}

#[derive(Clone, Debug)]
pub(crate) struct Enumeration {
    pub(crate) name: String,
    /// Distinct, and at least one.
    pub(crate) values: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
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
    /// A value of an enum. As a number, it is its index.
    Value(EnumId, u32),
    Var(VarId, Shift),
    Bound(BoundId),
    Frozen(FrozenId),
    /// A term, with its conditions and symbols, at a neighbouring instant. The shift is not `Now`.
    Shifted(Shift, TermId),
    If(FormulaId, TermId, TermId),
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
    /// `Div` by a term that is not constant. It has no value where that is zero.
    DivBy(TermId, TermId),
    /// The same for `Mod`.
    ModBy(TermId, TermId),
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
    /// `U`, `R`, `S` or `T` with a window. `F[a,b] p` is `True U[a,b] p`, and likewise `G` is a
    /// `False R`, `O` a `True S` and `H` a `False T`.
    Window(Binary, Window, FormulaId, FormulaId),
    Quantified(Quantifier, Vec<BoundId>, FormulaId),
    /// If the term misses an instant, this is true or false as an atom would be.
    Let(FrozenId, TermId, FormulaId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Node {
    Term(TermId),
    Formula(FormulaId),
}

/// A constant, or a definition with its arguments, as the user wrote it.
#[derive(Clone, Debug)]
pub(crate) struct Use {
    pub(crate) name: String,
    pub(crate) arguments: Vec<Node>,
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
    pub(crate) frozen: Vec<Variable>,
    pub(crate) enums: Vec<Enumeration>,
    pub(crate) symbols: Vec<Symbol>,
    pub(crate) terms: Vec<(Term, Span)>,
    pub(crate) formulas: Vec<(Formula, Span)>,
    /// Each `const` and `define` statement, as text.
    pub(crate) definitions: Vec<String>,
    /// The nodes that stand for uses of those.
    pub(crate) uses: FxHashMap<Node, Use>,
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

    /// Every term and formula, children before parents.
    pub(crate) fn nodes(&self) -> std::vec::IntoIter<Node> {
        let mut nodes = Vec::with_capacity(self.terms.len() + self.formulas.len());
        let mut formulas = (0..self.formulas.len()).map(FormulaId::new).peekable();
        for (index, (term, _)) in self.terms.iter().enumerate() {
            // A condition is older than its conditional, and so are the terms that it needs.
            while let Some(id) = formulas.next_if(|id| Some(*id) <= term.condition()) {
                nodes.push(Node::Formula(id));
            }
            nodes.push(Node::Term(TermId::new(index)));
        }
        nodes.extend(formulas.map(Node::Formula));
        nodes.into_iter()
    }

    /// The terms and formulas directly under `node`.
    pub(crate) fn parts(&self, node: Node) -> impl Iterator<Item = Node> + '_ {
        let (term, formula) = match node {
            Node::Term(id) => (Some(&self[id]), None),
            Node::Formula(id) => (None, Some(&self[id])),
        };
        let of_term = term.into_iter().flat_map(|term| {
            term.condition().map(Node::Formula).into_iter().chain(term.children().map(Node::Term))
        });
        of_term.chain(formula.into_iter().flat_map(|formula| {
            formula.terms().map(Node::Term).chain(formula.children().map(Node::Formula))
        }))
    }

    /// The sort of a variable, as it is declared.
    pub(crate) fn sort_name(&self, variable: &Variable) -> String {
        match variable.enumeration {
            Some(id) => crate::syntax::name::quote(&self[id].name).into_owned(),
            None => variable.sort.to_string(),
        }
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
    /// Replaces each term and formula directly under it.
    pub(crate) fn map_parts(
        &mut self,
        mut term: impl FnMut(TermId) -> TermId,
        formula: impl FnOnce(FormulaId) -> FormulaId,
    ) {
        match self {
            Term::Number(_)
            | Term::Value(..)
            | Term::Var(..)
            | Term::Bound(_)
            | Term::Frozen(_) => {}
            Term::Shifted(_, a)
            | Term::Neg(a)
            | Term::Div(a, _)
            | Term::Mod(a, _)
            | Term::Abs(a) => *a = term(*a),
            Term::Product(a, b)
            | Term::Quotient(a, b)
            | Term::DivBy(a, b)
            | Term::ModBy(a, b)
            | Term::Min(a, b)
            | Term::Max(a, b) => (*a, *b) = (term(*a), term(*b)),
            Term::If(condition, a, b) => {
                (*condition, *a, *b) = (formula(*condition), term(*a), term(*b))
            }
            Term::Sum(terms) | Term::Apply(_, terms) => {
                terms.iter_mut().for_each(|a| *a = term(*a))
            }
        }
    }

    pub(crate) fn condition(&self) -> Option<FormulaId> {
        if let Term::If(condition, ..) = self { Some(*condition) } else { None }
    }

    pub(crate) fn children(&self) -> impl Iterator<Item = TermId> + '_ {
        let (pair, rest): (_, &[TermId]) = match self {
            Term::Number(_)
            | Term::Value(..)
            | Term::Var(..)
            | Term::Bound(_)
            | Term::Frozen(_) => ([None, None], &[]),
            Term::Shifted(_, a)
            | Term::Neg(a)
            | Term::Div(a, _)
            | Term::Mod(a, _)
            | Term::Abs(a) => ([Some(*a), None], &[]),
            Term::If(_, a, b)
            | Term::Product(a, b)
            | Term::Quotient(a, b)
            | Term::DivBy(a, b)
            | Term::ModBy(a, b)
            | Term::Min(a, b)
            | Term::Max(a, b) => ([Some(*a), Some(*b)], &[]),
            Term::Sum(terms) | Term::Apply(_, terms) => ([None, None], terms),
        };
        pair.into_iter().flatten().chain(rest.iter().copied())
    }
}

impl Formula {
    /// Whether its own operator speaks of other instants. A `let` counts.
    pub(crate) fn is_temporal(&self) -> bool {
        matches!(
            self,
            Formula::Unary(..) | Formula::Binary(..) | Formula::Window(..) | Formula::Let(..)
        )
    }

    /// Replaces each term and formula directly under it.
    pub(crate) fn map_parts(
        &mut self,
        mut term: impl FnMut(TermId) -> TermId,
        mut formula: impl FnMut(FormulaId) -> FormulaId,
    ) {
        match self {
            Formula::Const(_) | Formula::Proposition(_) | Formula::BoundProposition(_) => {}
            Formula::Compare(_, a, b) => (*a, *b) = (term(*a), term(*b)),
            Formula::Predicate(_, terms) => terms.iter_mut().for_each(|a| *a = term(*a)),
            Formula::Not(a) | Formula::Unary(_, a) | Formula::Quantified(_, _, a) => {
                *a = formula(*a)
            }
            Formula::Implies(a, b)
            | Formula::Iff(a, b)
            | Formula::Binary(_, a, b)
            | Formula::Window(_, _, a, b) => (*a, *b) = (formula(*a), formula(*b)),
            Formula::And(parts) | Formula::Or(parts) => {
                parts.iter_mut().for_each(|a| *a = formula(*a))
            }
            Formula::Let(_, value, body) => (*value, *body) = (term(*value), formula(*body)),
        }
    }

    pub(crate) fn children(&self) -> impl Iterator<Item = FormulaId> + '_ {
        let (pair, rest): (_, &[FormulaId]) = match self {
            Formula::Not(a)
            | Formula::Unary(_, a)
            | Formula::Quantified(_, _, a)
            | Formula::Let(_, _, a) => ([Some(*a), None], &[]),
            Formula::Implies(a, b)
            | Formula::Iff(a, b)
            | Formula::Binary(_, a, b)
            | Formula::Window(_, _, a, b) => ([Some(*a), Some(*b)], &[]),
            Formula::And(parts) | Formula::Or(parts) => ([None, None], parts),
            _ => ([None, None], &[]),
        };
        pair.into_iter().flatten().chain(rest.iter().copied())
    }

    /// The terms of an atom, or the one that a `let` freezes; none for any other formula.
    pub(crate) fn terms(&self) -> impl Iterator<Item = TermId> + '_ {
        let (pair, rest): (_, &[TermId]) = match self {
            Formula::Compare(_, a, b) => ([Some(*a), Some(*b)], &[]),
            Formula::Let(_, a, _) => ([Some(*a), None], &[]),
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

impl Index<FrozenId> for Spec {
    type Output = Variable;

    fn index(&self, id: FrozenId) -> &Variable {
        &self.frozen[id.index()]
    }
}

impl Index<EnumId> for Spec {
    type Output = Enumeration;

    fn index(&self, id: EnumId) -> &Enumeration {
        &self.enums[id.index()]
    }
}
