//! A few formulas of a specification, copied into one of their own.
//!
//! Loading, searching and evaluating cost in proportion to a whole specification. On a slice they
//! cost only in proportion to the formulas that a question is about.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::logic::spec::{
    BoundId, EnumId, Formula, FormulaId, FrozenId, Spec, SymbolId, Term, TermId, VarId, Variable,
};
use crate::search::Doubt;
use crate::system::Culprit;

pub(super) struct Slice {
    pub(super) spec: Arc<Spec>,
    pub(super) roots: Vec<FormulaId>,
    pub(super) originals: Originals,
}

/// By an id of the slice: the id that it has in the whole specification.
#[derive(Default)]
pub(super) struct Originals {
    pub(super) variables: Vec<VarId>,
    pub(super) symbols: Vec<SymbolId>,
    terms: Vec<TermId>,
    formulas: Vec<FormulaId>,
}

/// What a trace gives a meaning to. Formulas that share none can affect each other only through
/// the length of the trace.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Signal {
    Variable(VarId),
    Symbol(SymbolId),
}

impl Slice {
    /// Recurses on the nesting of the formulas.
    pub(super) fn new(whole: &Spec, roots: impl IntoIterator<Item = FormulaId>) -> Slice {
        let spec = Spec { sources: whole.sources.clone(), ..Spec::default() };
        let mut copier =
            Copier { whole, spec, originals: Originals::default(), copies: Copies::default() };
        let roots = roots.into_iter().map(|root| copier.formula(root)).collect();
        Slice { spec: Arc::new(copier.spec), roots, originals: copier.originals }
    }

    pub(super) fn size(&self) -> usize {
        self.spec.terms.len() + self.spec.formulas.len()
    }

    pub(super) fn signals(&self) -> impl Iterator<Item = Signal> + '_ {
        let variables = self.originals.variables.iter().copied().map(Signal::Variable);
        variables.chain(self.originals.symbols.iter().copied().map(Signal::Symbol))
    }

    /// The same doubt, about the whole specification.
    pub(super) fn restore(&self, doubt: Doubt) -> Doubt {
        let original = |culprit| match culprit {
            Culprit::Nonlinear(id) => Culprit::Nonlinear(self.originals.terms[id.index()]),
            Culprit::Quantifier(id) => Culprit::Quantifier(self.originals.formulas[id.index()]),
            Culprit::Let(id) => Culprit::Let(self.originals.formulas[id.index()]),
        };
        match doubt {
            Doubt::Beyond(culprit) => Doubt::Beyond(original(culprit)),
            Doubt::DivisionByZero(culprit) => Doubt::DivisionByZero(original(culprit)),
            other => other,
        }
    }
}

/// By an id of the whole specification: its id in the slice.
#[derive(Default)]
struct Copies {
    terms: FxHashMap<TermId, TermId>,
    formulas: FxHashMap<FormulaId, FormulaId>,
    variables: FxHashMap<VarId, VarId>,
    bound: FxHashMap<BoundId, BoundId>,
    frozen: FxHashMap<FrozenId, FrozenId>,
    symbols: FxHashMap<SymbolId, SymbolId>,
    enums: FxHashMap<EnumId, EnumId>,
}

struct Copier<'a> {
    whole: &'a Spec,
    spec: Spec,
    originals: Originals,
    copies: Copies,
}

impl Copier<'_> {
    fn formula(&mut self, id: FormulaId) -> FormulaId {
        if let Some(copy) = self.copies.formulas.get(&id) {
            return *copy;
        }
        let mut formula = self.whole[id].clone();
        match &mut formula {
            Formula::Const(_) => {}
            Formula::Proposition(var) => *var = self.variable(*var),
            Formula::BoundProposition(var) => *var = self.bound(*var),
            Formula::Compare(_, a, b) => (*a, *b) = (self.term(*a), self.term(*b)),
            Formula::Predicate(symbol, terms) => {
                *symbol = self.symbol(*symbol);
                terms.iter_mut().for_each(|term| *term = self.term(*term));
            }
            Formula::Not(a) | Formula::Unary(_, a) => *a = self.formula(*a),
            Formula::And(parts) | Formula::Or(parts) => {
                parts.iter_mut().for_each(|part| *part = self.formula(*part));
            }
            Formula::Implies(a, b)
            | Formula::Iff(a, b)
            | Formula::Binary(_, a, b)
            | Formula::Window(_, _, a, b) => (*a, *b) = (self.formula(*a), self.formula(*b)),
            Formula::Quantified(_, vars, body) => {
                vars.iter_mut().for_each(|var| *var = self.bound(*var));
                *body = self.formula(*body);
            }
            Formula::Let(var, value, body) => {
                *var = self.frozen(*var);
                *value = self.term(*value);
                *body = self.formula(*body);
            }
        }
        let copy = self.spec.add_formula(formula, self.whole.formula_span(id));
        self.originals.formulas.push(id);
        self.copies.formulas.insert(id, copy);
        copy
    }

    fn term(&mut self, id: TermId) -> TermId {
        if let Some(copy) = self.copies.terms.get(&id) {
            return *copy;
        }
        let mut term = self.whole[id].clone();
        match &mut term {
            Term::Number(_) => {}
            Term::Value(sort, _) => *sort = self.enumeration(*sort),
            Term::Var(var, _) => *var = self.variable(*var),
            Term::Bound(var) => *var = self.bound(*var),
            Term::Frozen(var) => *var = self.frozen(*var),
            Term::Shifted(_, a)
            | Term::Neg(a)
            | Term::Div(a, _)
            | Term::Mod(a, _)
            | Term::Abs(a) => *a = self.term(*a),
            Term::If(condition, a, b) => {
                *condition = self.formula(*condition);
                (*a, *b) = (self.term(*a), self.term(*b));
            }
            Term::Product(a, b)
            | Term::Quotient(a, b)
            | Term::DivBy(a, b)
            | Term::ModBy(a, b)
            | Term::Min(a, b)
            | Term::Max(a, b) => (*a, *b) = (self.term(*a), self.term(*b)),
            Term::Sum(terms) => terms.iter_mut().for_each(|term| *term = self.term(*term)),
            Term::Apply(symbol, terms) => {
                *symbol = self.symbol(*symbol);
                terms.iter_mut().for_each(|term| *term = self.term(*term));
            }
        }
        let copy = self.spec.add_term(term, self.whole.term_span(id));
        self.originals.terms.push(id);
        self.copies.terms.insert(id, copy);
        copy
    }

    fn variable(&mut self, id: VarId) -> VarId {
        if !self.copies.variables.contains_key(&id) {
            let variable = self.declaration(&self.whole[id]);
            self.copies.variables.insert(id, VarId::new(self.spec.variables.len()));
            self.spec.variables.push(variable);
            self.originals.variables.push(id);
        }
        self.copies.variables[&id]
    }

    fn bound(&mut self, id: BoundId) -> BoundId {
        if !self.copies.bound.contains_key(&id) {
            let variable = self.declaration(&self.whole[id]);
            self.copies.bound.insert(id, BoundId::new(self.spec.bound.len()));
            self.spec.bound.push(variable);
        }
        self.copies.bound[&id]
    }

    fn frozen(&mut self, id: FrozenId) -> FrozenId {
        if !self.copies.frozen.contains_key(&id) {
            let variable = self.declaration(&self.whole[id]);
            self.copies.frozen.insert(id, FrozenId::new(self.spec.frozen.len()));
            self.spec.frozen.push(variable);
        }
        self.copies.frozen[&id]
    }

    fn declaration(&mut self, variable: &Variable) -> Variable {
        let enumeration = variable.enumeration.map(|sort| self.enumeration(sort));
        Variable { enumeration, ..variable.clone() }
    }

    fn enumeration(&mut self, id: EnumId) -> EnumId {
        *self.copies.enums.entry(id).or_insert_with(|| {
            self.spec.enums.push(self.whole[id].clone());
            EnumId::new(self.spec.enums.len() - 1)
        })
    }

    fn symbol(&mut self, id: SymbolId) -> SymbolId {
        *self.copies.symbols.entry(id).or_insert_with(|| {
            self.spec.symbols.push(self.whole[id].clone());
            self.originals.symbols.push(id);
            SymbolId::new(self.spec.symbols.len() - 1)
        })
    }
}
