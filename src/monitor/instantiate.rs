//! Copies an atom with numbers in place of frozen variables, and tables in place of symbols.

use rustc_hash::FxHashMap;

use crate::arith::Rat;
use crate::logic::spec::{
    BoundId, Comparison, Formula, FormulaId, FrozenId, Spec, SymbolId, Term, TermId, Variable,
};
use crate::syntax::Span;
use crate::trace::Interpretation;

/// The term for a value of a variable.
pub(super) fn constant(variable: &Variable, value: &Rat) -> Term {
    let index = value.floor().to_i64().and_then(|index| u32::try_from(index).ok());
    match variable.enumeration.zip(index) {
        Some((sort, index)) => Term::Value(sort, index),
        None => Term::Number(value.clone()),
    }
}

/// Each binder in a copy gets variables of its own.
pub(super) struct Instantiation<'a> {
    spec: &'a mut Spec,
    symbols: &'a [Interpretation],
    frozen: FxHashMap<FrozenId, Term>,
    bound: FxHashMap<BoundId, BoundId>,
    terms: FxHashMap<TermId, TermId>,
    formulas: FxHashMap<FormulaId, FormulaId>,
}

impl<'a> Instantiation<'a> {
    pub(super) fn new(
        spec: &'a mut Spec,
        symbols: &'a [Interpretation],
        frozen: FxHashMap<FrozenId, Term>,
    ) -> Instantiation<'a> {
        let (bound, terms, formulas) = Default::default();
        Instantiation { spec, symbols, frozen, bound, terms, formulas }
    }

    pub(super) fn formula(&mut self, id: FormulaId) -> FormulaId {
        if let Some(copy) = self.formulas.get(&id) {
            return *copy;
        }
        let (mut formula, span) = (self.spec[id].clone(), self.spec.formula_span(id));
        match &mut formula {
            Formula::BoundProposition(variable) => *variable = self.bound(*variable),
            Formula::Quantified(_, variables, _) => {
                variables.iter_mut().for_each(|variable| *variable = self.bound(*variable));
            }
            Formula::Let(variable, ..) => {
                let fresh = fresh_frozen(self.spec, *variable);
                self.frozen.insert(std::mem::replace(variable, fresh), Term::Frozen(fresh));
            }
            _ => {}
        }
        formula.map_parts(|term| self.term(term), |same| same);
        formula.map_parts(|same| same, |part| self.formula(part));
        if let Formula::Predicate(symbol, arguments) = &formula {
            let value = self.look_up(*symbol, arguments, span);
            let [value, zero] =
                [value, Term::Number(Rat::ZERO)].map(|term| self.spec.add_term(term, span));
            formula = Formula::Compare(Comparison::Ne, value, zero);
        }
        let copy = self.spec.add_formula(formula, span);
        self.formulas.insert(id, copy);
        copy
    }

    pub(super) fn term(&mut self, id: TermId) -> TermId {
        if let Some(copy) = self.terms.get(&id) {
            return *copy;
        }
        let (mut term, span) = (self.spec[id].clone(), self.spec.term_span(id));
        term.map_parts(|part| self.term(part), |same| same);
        term.map_parts(|same| same, |condition| self.formula(condition));
        let term = match term {
            Term::Bound(variable) => Term::Bound(self.bound(variable)),
            Term::Frozen(variable) => self.frozen.get(&variable).cloned().unwrap_or(term),
            Term::Apply(symbol, arguments) => self.look_up(symbol, &arguments, span),
            other => other,
        };
        let copy = self.spec.add_term(term, span);
        self.terms.insert(id, copy);
        copy
    }

    fn bound(&mut self, variable: BoundId) -> BoundId {
        *self.bound.entry(variable).or_insert_with(|| {
            self.spec.bound.push(self.spec[variable].clone());
            BoundId::new(self.spec.bound.len() - 1)
        })
    }

    /// A symbol's table as conditionals. It misses an instant wherever an argument does.
    fn look_up(&mut self, symbol: SymbolId, arguments: &[TermId], span: Span) -> Term {
        let (table, spec) = (self.symbols[symbol.index()].at(0), &mut *self.spec);
        let number =
            |spec: &mut Spec, value: &Rat| spec.add_term(Term::Number(value.clone()), span);
        let (zero, mut parts) = (number(spec, &Rat::ZERO), vec![number(spec, &table.default)]);
        for (point, value) in &table.entries {
            let equations = arguments.iter().zip(point).map(|(argument, coordinate)| {
                let coordinate = number(spec, coordinate);
                spec.add_formula(Formula::Compare(Comparison::Eq, *argument, coordinate), span)
            });
            let is_here = Formula::And(equations.collect());
            let is_here = spec.add_formula(is_here, span);
            let excess = number(spec, &(value - &table.default));
            parts.push(spec.add_term(Term::If(is_here, excess, zero), span));
        }
        parts.extend(arguments.iter().map(|each| spec.add_term(Term::Product(zero, *each), span)));
        Term::Sum(parts)
    }
}

/// Another frozen variable of the same name and sort.
pub(super) fn fresh_frozen(spec: &mut Spec, like: FrozenId) -> FrozenId {
    spec.frozen.push(spec[like].clone());
    FrozenId::new(spec.frozen.len() - 1)
}
