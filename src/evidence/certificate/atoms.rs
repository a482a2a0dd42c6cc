//! First-order formulas in SMT-LIB, operator for operator as they were written.
//!
//! The text is strictly sorted. An atom over `Int` is read over the reals only if it has a fraction
//! or a `/`, which is exact division, or a `Real` beside it. A long part that a formula has more
//! than once is named by a `let`.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::state::{Slot, Slots, escape};
use crate::arith::{Int, Rat};
use crate::budget::{Budget, Interrupt};
use crate::logic::spec::{
    BoundId, Comparison, Formula, FormulaId, Node, Quantifier, Shift, Sort, Spec, Symbol, SymbolId,
    Term, TermId, VarId,
};
use crate::system::{Meaning, Reads, Site, Tense};

/// A shared part with more text than this is named.
const LONGEST_REPEATED: usize = 60;

/// The shared parts of the formula in hand, or of the body of its innermost quantifier.
#[derive(Default)]
struct Shared {
    /// The name of each, or its text if that is short.
    texts: FxHashMap<Node, String>,
    /// `(name text)`, each after those that it uses.
    bindings: Vec<String>,
}

pub(super) struct Atoms<'a> {
    spec: &'a Spec,
    budget: &'a Budget,
    pub(super) reads: Reads,
    /// By `TermId`: the narrowest sort in which it can be written.
    sorts: Vec<Sort>,
    /// What the formulas so far read, and the definitions and declarations that they need.
    pub(super) slots: Slots,
    pub(super) preamble: BTreeSet<String>,
    pub(super) has_quantifier: bool,
    reading: Site,
    /// The bits that the formula in hand reads.
    bits: Vec<Meaning>,
    shared: Shared,
    out: String,
}

impl<'a> Atoms<'a> {
    pub(super) fn new(spec: &'a Spec, budget: &'a Budget) -> Atoms<'a> {
        let mut sorts: Vec<Sort> = Vec::with_capacity(spec.terms.len());
        for (term, _) in &spec.terms {
            sorts.push(match term {
                Term::Number(number) if !number.is_integer() => Sort::Real,
                Term::Var(var, _) => spec[*var].sort,
                Term::Bound(bound) => spec[*bound].sort,
                Term::Apply(symbol, _) => spec[*symbol].result,
                Term::Quotient(..) => Sort::Real,
                Term::Div(..) | Term::Mod(..) | Term::DivBy(..) | Term::ModBy(..) => Sort::Int,
                _ => widest(&sorts, term.children()),
            });
        }
        let (slots, preamble, has_quantifier, bits, shared, out) = Default::default();
        let (reads, reading) = (Reads::new(spec), Site::Step);
        Atoms {
            spec,
            budget,
            reads,
            sorts,
            slots,
            preamble,
            has_quantifier,
            reading,
            bits,
            shared,
            out,
        }
    }

    /// The text of a formula with no temporal operator, and the bits that it reads.
    pub(super) fn text(
        &mut self,
        id: FormulaId,
        reading: Site,
    ) -> Result<(String, Vec<Meaning>), Interrupt> {
        self.reading = reading;
        self.scope(id)?;
        Ok((std::mem::take(&mut self.out), std::mem::take(&mut self.bits)))
    }

    /// For each enum variable, that it has one of its values at the present instant.
    pub(super) fn domains(&mut self) -> Vec<String> {
        let spec = self.spec;
        let domain = |var: VarId| {
            let last = spec[spec[var].enumeration?].values.len() - 1;
            Some(format!(
                "(<= 0 {} {last})",
                self.slots.add(Slot::Number(var)).at(spec, Tense::Now)
            ))
        };
        (0..spec.variables.len()).map(VarId::new).filter_map(domain).collect()
    }

    /// A formula inside the bindings of its shared parts.
    fn scope(&mut self, id: FormulaId) -> Result<(), Interrupt> {
        let (outer, start) = (std::mem::take(&mut self.shared), self.out.len());
        self.connective(id)?;
        let Shared { bindings, .. } = std::mem::replace(&mut self.shared, outer);
        if !bindings.is_empty() {
            let lets: String = bindings.iter().map(|each| format!("(let ({each}) ")).collect();
            self.out.insert_str(start, &lets);
            self.put(&")".repeat(bindings.len()))?;
        }
        Ok(())
    }

    /// Writes a shared node once in its scope.
    fn once(
        &mut self,
        node: Node,
        write: impl FnOnce(&mut Self) -> Result<(), Interrupt>,
    ) -> Result<(), Interrupt> {
        if let Some(text) = self.shared.texts.get(&node).cloned() {
            return self.put(&text);
        }
        let start = self.out.len();
        write(self)?;
        if self.out.len() - start > LONGEST_REPEATED {
            let name = format!("part.{}", self.shared.bindings.len());
            self.shared.bindings.push(format!("({name} {})", self.out.split_off(start)));
            self.out.push_str(&name);
        }
        self.shared.texts.insert(node, self.out[start..].to_owned());
        Ok(())
    }

    fn put(&mut self, text: &str) -> Result<(), Interrupt> {
        self.out.push_str(text);
        self.budget.spend(5 + text.len())
    }

    /// `(operator operands…)`
    fn call<T>(
        &mut self,
        operator: &str,
        operands: impl IntoIterator<Item = T>,
        write: impl Fn(&mut Self, T) -> Result<(), Interrupt>,
    ) -> Result<(), Interrupt> {
        self.out.push('(');
        self.put(operator)?;
        for operand in operands {
            self.out.push(' ');
            write(self, operand)?;
        }
        self.put(")")
    }

    /// The name of a slot at this instant, or at the next.
    fn read(&mut self, slot: Slot, ahead: bool) -> String {
        if let Slot::Bit(meaning) = slot {
            self.bits.push(meaning);
        }
        let ahead = ahead || self.reading == Site::Next;
        self.slots.add(slot).at(self.spec, if ahead { Tense::Next } else { Tense::Now })
    }

    fn bound(&self, id: BoundId) -> String {
        format!("bound{}.{}", id.index(), escape(&self.spec[id].name))
    }

    fn formula(&mut self, id: FormulaId) -> Result<(), Interrupt> {
        match self.reads.is_shared(Node::Formula(id)) {
            true => self.once(Node::Formula(id), |this| this.connective(id)),
            false => self.connective(id),
        }
    }

    fn connective(&mut self, id: FormulaId) -> Result<(), Interrupt> {
        let spec = self.spec;
        let operator = match &spec[id] {
            Formula::Const(truth) => return self.put(&truth.to_string()),
            Formula::Proposition(var) => {
                let name = self.read(Slot::Bit(Meaning::Proposition(*var)), false);
                return self.put(&name);
            }
            Formula::BoundProposition(bound) => return self.put(&self.bound(*bound)),
            Formula::Compare(..) | Formula::Predicate(..) => return self.guarded(id),
            Formula::Quantified(quantifier, bound, body) => {
                self.has_quantifier = true;
                let word = if *quantifier == Quantifier::Exists { "exists" } else { "forall" };
                let binder = |id: &BoundId| format!("({} {})", self.bound(*id), spec[*id].sort);
                let binders: Vec<_> = bound.iter().map(binder).collect();
                return self.call(&format!("{word} ({})", binders.join(" ")), [*body], Self::scope);
            }
            Formula::Not(_) => "not",
            Formula::And(_) => "and",
            Formula::Or(_) => "or",
            Formula::Implies(..) => "=>",
            Formula::Iff(..) => "=",
            // Lowering leaves none of these in a first-order formula. A solver would refuse the word.
            Formula::Unary(..) | Formula::Binary(..) | Formula::Window(..) | Formula::Let(..) => {
                "temporal"
            }
        };
        self.call(operator, spec[id].children(), Self::formula)
    }

    /// An atom, with its fixed value where it reads an instant that does not exist.
    fn guarded(&mut self, id: FormulaId) -> Result<(), Interrupt> {
        let at_first = self.reads.at_first(id);
        if let Some(truth) = at_first {
            let first = self.read(Slot::Bit(Meaning::First), false);
            self.put(&format!("(ite {first} {truth} "))?;
        }
        match (self.reads.at_last(id).filter(|_| self.reading == Site::Stop), &self.spec[id]) {
            (Some(truth), _) => self.put(&truth.to_string()),
            (None, Formula::Predicate(symbol, terms)) => self.application(*symbol, terms),
            (None, atom) => {
                let operator = match atom {
                    Formula::Compare(Comparison::Ne, ..) => "distinct".into(),
                    Formula::Compare(comparison, ..) => comparison.to_string(),
                    _ => String::new(),
                };
                let sort = widest(&self.sorts, atom.terms());
                self.call(&operator, atom.terms(), |this, term| this.term(term, sort))
            }
        }?;
        self.put(if at_first.is_some() { ")" } else { "" })
    }

    fn application(&mut self, id: SymbolId, terms: &[TermId]) -> Result<(), Interrupt> {
        let symbol = &self.spec[id];
        let name = self.declare(id);
        let operands = terms.iter().zip(&symbol.arguments);
        self.call(&name, operands, |this, (term, sort)| this.term(*term, *sort))
    }

    /// The name of a function or predicate.
    pub(super) fn declare(&mut self, id: SymbolId) -> String {
        let Symbol { name, arguments, result } = &self.spec[id];
        let name = format!("symbol.{}", escape(name));
        let sorts: Vec<_> = arguments.iter().map(Sort::to_string).collect();
        self.preamble.insert(format!("(declare-fun {name} ({}) {result})", sorts.join(" ")));
        name
    }

    /// A term in the given sort. Where that is `Int`, its value is whole.
    fn term(&mut self, id: TermId, sort: Sort) -> Result<(), Interrupt> {
        let (term, own) = (&self.spec[id], self.sorts[id.index()]);
        let is_shared = self.reads.is_shared(Node::Term(id)) && term.children().next().is_some();
        let has_fixed_sort = matches!(
            term,
            Term::Var(..)
                | Term::Bound(_)
                | Term::Apply(..)
                | Term::Div(..)
                | Term::Mod(..)
                | Term::DivBy(..)
                | Term::ModBy(..)
        );
        if own != sort && (own == Sort::Real || has_fixed_sort || is_shared) {
            self.call(conversion(sort), [id], |this, id| this.term(id, own))
        } else if is_shared {
            self.once(Node::Term(id), |this| this.operation(id, sort))
        } else {
            self.operation(id, sort)
        }
    }

    fn operation(&mut self, id: TermId, sort: Sort) -> Result<(), Interrupt> {
        let term = &self.spec[id];
        let operator = match term {
            Term::Number(number) => return self.put(&numeral(number, sort)),
            Term::Var(var, shift) => {
                let name = match shift {
                    Shift::Prev | Shift::WeakPrev => self.read(Slot::Previous(*var), false),
                    _ => self.read(Slot::Number(*var), *shift != Shift::Now),
                };
                return self.put(&name);
            }
            Term::Bound(bound) => return self.put(&self.bound(*bound)),
            Term::Apply(symbol, terms) => return self.application(*symbol, terms),
            // Both are Euclidean in SMT-LIB too.
            Term::Div(a, divisor) | Term::Mod(a, divisor) => {
                self.put(if matches!(term, Term::Div(..)) { "(div " } else { "(mod " })?;
                self.term(*a, Sort::Int)?;
                return self.put(&format!(" {})", whole(divisor, Sort::Int)));
            }
            Term::Value(_, index) => return self.put(&whole(&i64::from(*index).into(), sort)),
            Term::If(condition, a, b) => {
                self.put("(ite ")?;
                self.formula(*condition)?;
                for branch in [a, b] {
                    self.out.push(' ');
                    self.term(*branch, sort)?;
                }
                return self.put(")");
            }
            // Lowering leaves a shift only in a literal that the search does not rely on.
            Term::Shifted(_, a) => return self.term(*a, sort),
            // It leaves none of these. A solver would refuse the word.
            Term::Frozen(_) => "frozen",
            Term::DivBy(..) => "div",
            Term::ModBy(..) => "mod",
            Term::Neg(_) => "-",
            Term::Sum(_) => "+",
            Term::Product(..) => "*",
            Term::Quotient(..) => "/",
            Term::Abs(_) => &self.define("abs", &["a"], sort, "(ite (< a (- a)) (- a) a)"),
            Term::Min(..) => &self.define("min", &["a", "b"], sort, "(ite (< a b) a b)"),
            Term::Max(..) => &self.define("max", &["a", "b"], sort, "(ite (< a b) b a)"),
        };
        self.call(operator, term.children(), |this, child| this.term(child, sort))
    }

    fn define(&mut self, function: &str, parameters: &[&str], sort: Sort, body: &str) -> String {
        let name = format!("{function}.{sort}");
        let parameters: Vec<_> = parameters.iter().map(|name| format!("({name} {sort})")).collect();
        self.preamble
            .insert(format!("(define-fun {name} ({}) {sort} {body})", parameters.join(" ")));
        name
    }
}

fn widest(sorts: &[Sort], mut terms: impl Iterator<Item = TermId>) -> Sort {
    if terms.any(|term| sorts[term.index()] == Sort::Real) { Sort::Real } else { Sort::Int }
}

pub(super) fn conversion(to: Sort) -> &'static str {
    if to == Sort::Real { "to_real" } else { "to_int" }
}

pub(super) fn numeral(number: &Rat, sort: Sort) -> String {
    let numer = whole(&number.numer(), sort);
    if number.is_integer() {
        numer
    } else {
        format!("(/ {numer} {})", whole(&number.denom(), sort))
    }
}

pub(super) fn whole(number: &Int, sort: Sort) -> String {
    let digits = format!("{}{}", number.abs(), if sort == Sort::Real { ".0" } else { "" });
    if number.is_negative() { format!("(- {digits})") } else { digits }
}
