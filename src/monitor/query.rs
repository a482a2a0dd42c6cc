//! The question that one row puts to the solver, as a specification of its own.
//!
//! Its traces are the remembered rows, pinned to their values, and then one row or more, from which
//! the residuals speak. It has a trace wherever the case has a continuation: what was undefined in
//! the rows so far counts as true or false, whichever helps.

use rustc_hash::FxHashMap;

use super::history::History;
use super::instantiate::{Instantiation, constant, fresh_frozen};
use super::program::Program;
use super::residual::{Instance, Interval, Node, Occurrence, Residual, Residuals};
use crate::arith::Rat;
use crate::logic::spec::{
    Binary, Comparison, EnumId, Format, Formula, FormulaId, FrozenId, Requirement, Shift, Sort,
    Spec, Term, Unary, VarId, Variable, Window,
};
use crate::syntax::Span;

/// The log of a Declare model may hold values that its declarations rule out.
pub(super) fn is_of_sort(spec: &Spec, variable: &Variable, value: &Rat) -> bool {
    let is_named =
        |sort: EnumId| *value < Rat::from(spec[sort].values.len() as i64) && !value.is_negative();
    (variable.sort != Sort::Int || value.is_integer()) && variable.enumeration.is_none_or(is_named)
}

/// The specification that requires `required` and assumes `assumed`. `None` if a value that it
/// has to state is not of its variable's sort.
pub(super) fn query(
    program: &Program,
    residuals: &Residuals,
    history: &History,
    required: &[Residual],
    assumed: &[Residual],
) -> Option<Spec> {
    let spec = Spec { format: Format::Native, ..program.spec.clone() };
    let (done, scope) = Default::default();
    let mut writer = Writer { spec, residuals, history, done, scope, is_well_sorted: true };
    let [requirements, mut assumptions] = [required, assumed].map(|residuals| {
        residuals.iter().map(|residual| writer.statement(*residual)).collect::<Vec<_>>()
    });
    assumptions.push(Requirement::new(String::new(), writer.pins(program)));
    writer.is_well_sorted.then_some(Spec { requirements, assumptions, ..writer.spec })
}

struct Writer<'a> {
    spec: Spec,
    residuals: &'a Residuals,
    history: &'a History,
    /// By node, and what an undefined truth in it counts as. Emptied at each `let`.
    done: FxHashMap<(Residual, bool), FormulaId>,
    /// The new variable of each `let` around the present place.
    scope: FxHashMap<FrozenId, Term>,
    is_well_sorted: bool,
}

impl Writer<'_> {
    fn add(&mut self, formula: Formula) -> FormulaId {
        self.spec.add_formula(formula, Span::default())
    }

    fn statement(&mut self, residual: Residual) -> Requirement {
        let formula = self.formula(residual, true);
        Requirement::new(String::new(), self.away(Binary::Until, self.history.rows.len, formula))
    }

    /// The formula, just so many instants ahead by `Until` or back by `Since`.
    fn away(&mut self, operator: Binary, instants: usize, formula: FormulaId) -> FormulaId {
        let distance = u32::try_from(instants).unwrap_or(u32::MAX);
        let anything = self.add(Formula::Const(true));
        self.temporal(operator, anything, formula, Interval { from: distance, to: Some(distance) })
    }

    fn temporal(
        &mut self,
        operator: Binary,
        a: FormulaId,
        b: FormulaId,
        at: Interval,
    ) -> FormulaId {
        let (neighbour, sometime) = match operator {
            Binary::Until => (Unary::Tomorrow, Unary::Eventually),
            _ => (Unary::Yesterday, Unary::Once),
        };
        let is_plain = self.spec[a] == Formula::Const(true);
        self.add(match at.to {
            Some(0) => return b,
            Some(1) if is_plain && at.from == 1 => Formula::Unary(neighbour, b),
            Some(to) => Formula::Window(operator, Window { from: at.from, to }, a, b),
            None if is_plain => Formula::Unary(sometime, b),
            None => Formula::Binary(operator, a, b),
        })
    }

    /// The remembered values, and that a row follows them.
    fn pins(&mut self, program: &Program) -> FormulaId {
        let rows = &self.history.rows;
        let mut later = self.add(Formula::Const(true));
        for (age, instant) in (0..rows.len).rev().enumerate() {
            let mut facts = vec![self.add(Formula::Unary(Unary::Tomorrow, later))];
            for (at, column) in rows.columns.iter().enumerate() {
                if age < program.variables[at].memory {
                    facts.push(self.pin(VarId::new(at), &column.at(instant)));
                }
            }
            later = self.add(Formula::And(facts));
        }
        later
    }

    fn pin(&mut self, id: VarId, value: &Rat) -> FormulaId {
        if self.spec[id].sort == Sort::Bool {
            let holds = self.add(Formula::Proposition(id));
            return if value.is_zero() { self.add(Formula::Not(holds)) } else { holds };
        }
        self.is_well_sorted &= is_of_sort(&self.spec, &self.spec[id], value);
        let [variable, value] = [Term::Var(id, Shift::Now), constant(&self.spec[id], value)]
            .map(|term| self.spec.add_term(term, Span::default()));
        self.add(Formula::Compare(Comparison::Eq, variable, value))
    }

    /// The residual, in which an undefined truth counts as `helpful`.
    fn formula(&mut self, residual: Residual, helpful: bool) -> FormulaId {
        if residual.truth().is_some() {
            let holds = residual == Residual::TRUE || residual == Residual::UNDEFINED && helpful;
            return self.add(Formula::Const(holds));
        }
        let key = (residual, helpful && self.residuals.contents(residual).undefined);
        if let Some(known) = self.done.get(&key) {
            return *known;
        }
        let formula = if residual.is_negated() {
            let positive = self.formula(!residual, !helpful);
            self.add(Formula::Not(positive))
        } else {
            self.node(&self.residuals[residual], helpful)
        };
        self.done.insert(key, formula);
        formula
    }

    fn node(&mut self, node: &Node, helpful: bool) -> FormulaId {
        match node {
            Node::Constant => self.add(Formula::Const(helpful)),
            Node::Atom(atom, age) => {
                let is_as_written =
                    atom.frozen.is_empty() && atom.free.is_empty() && self.spec.symbols.is_empty();
                let formula = match is_as_written {
                    true => atom.formula,
                    false => self.instantiation(atom).formula(atom.formula),
                };
                self.away(Binary::Since, *age as usize, formula)
            }
            Node::And(parts) => {
                let parts = parts.iter().map(|part| self.formula(*part, helpful)).collect();
                self.add(Formula::And(parts))
            }
            Node::Until(a, b, interval) => {
                let [a, b] = [a, b].map(|part| self.formula(*part, helpful));
                self.temporal(Binary::Until, a, b, *interval)
            }
            Node::Since(a, b, interval, occurrences) => {
                let [a, b] = [a, b].map(|part| self.formula(*part, helpful));
                self.since(a, b, *interval, occurrences, helpful)
            }
            Node::Let(binder, body) => self.binding(binder, *body, helpful),
        }
    }

    /// The right operand held at a new row, or at an occurrence among the rows that are gone.
    fn since(
        &mut self,
        a: FormulaId,
        b: FormulaId,
        interval: Interval,
        occurrences: &[Occurrence],
        helpful: bool,
    ) -> FormulaId {
        let gone = self.history.rows.len;
        let anything = self.add(Formula::Const(true));
        let [is_new, is_later] =
            [gone, gone + 1].map(|rows| self.away(Binary::Since, rows, anything));
        let is_early = self.add(Formula::Not(is_later));
        let anew = self.add(Formula::And(vec![b, is_new]));
        let mut cases = vec![self.temporal(Binary::Since, a, anew, interval)];
        for Occurrence { age, proviso } in occurrences {
            let proviso = self.formula(*proviso, helpful);
            let at_first = self.add(Formula::And(vec![is_new, is_early, a, proviso]));
            let (from, to) = (interval.from.saturating_sub(*age), interval.to.map(|to| to - age));
            cases.push(self.temporal(Binary::Since, a, at_first, Interval { from, to }));
        }
        self.add(Formula::Or(cases))
    }

    fn binding(&mut self, binder: &Instance, body: Residual, helpful: bool) -> FormulaId {
        let Formula::Let(variable, term, _) = self.spec[binder.formula] else {
            return binder.formula;
        };
        let term = self.instantiation(binder).term(term);
        let fresh = fresh_frozen(&mut self.spec, variable);
        let outer = self.scope.insert(variable, Term::Frozen(fresh));
        let outside = std::mem::take(&mut self.done);
        let body = self.formula(body, helpful);
        self.done = outside;
        self.scope.extend(outer.map(|outer| (variable, outer)));
        let span = self.spec.formula_span(binder.formula);
        self.spec.add_formula(Formula::Let(fresh, term, body), span)
    }

    fn instantiation(&mut self, instance: &Instance) -> Instantiation<'_> {
        let mut frozen = self.scope.clone();
        for (variable, value) in &instance.frozen {
            self.is_well_sorted &= is_of_sort(&self.spec, &self.spec[*variable], value);
            frozen.insert(*variable, constant(&self.spec[*variable], value));
        }
        Instantiation::new(&mut self.spec, &self.history.rows.symbols, frozen)
    }
}
