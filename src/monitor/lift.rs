//! Lifts a temporal condition out of an atom, so that progression remembers its past and the
//! monitor need not keep the rows: `x = (if O p then 1 else 0)` is `x = 1` or `x = 0` by `O p`.

use rustc_hash::FxHashMap;

use super::reach::Surveys;
use crate::logic::spec::{Formula, FormulaId, Node, Shift, Spec, Term, TermId, Unary};

/// The atom is `yes` where `condition` holds, and `no` elsewhere.
pub(super) struct Lifted {
    pub(super) condition: FormulaId,
    pub(super) yes: FormulaId,
    pub(super) no: FormulaId,
}

/// `None` unless the first temporal condition of the atom is always defined.
pub(super) fn lift(spec: &mut Spec, surveys: &mut Surveys, atom: FormulaId) -> Option<Lifted> {
    let mut is_temporal = |node| surveys.of(spec, node).is_temporal;
    let mut target = spec[atom].terms().find(|term| is_temporal(Node::Term(*term)))?;
    let mut shifts = Vec::new();
    let (mut condition, branches) = loop {
        match spec[target] {
            Term::If(own, yes, no) if is_temporal(Node::Formula(own)) => break (own, [yes, no]),
            Term::Shifted(shift, _) => shifts.push(shift),
            _ => {}
        }
        target = spec[target].children().find(|term| is_temporal(Node::Term(*term)))?;
    };
    if surveys.of(spec, Node::Formula(condition)).is_partial {
        return None;
    }
    // Where a shift steps off the trace, both branches miss alike.
    for shift in shifts.iter().rev() {
        let operator = if shift.looks_back() { Unary::Yesterday } else { Unary::Tomorrow };
        condition = spec.add_formula(Formula::Unary(operator, condition), spec.formula_span(atom));
    }
    let [yes, no] = branches.map(|branch| {
        let mut choice = Choice { spec, surveys, target, branch, done: FxHashMap::default() };
        let mut formula = choice.spec[atom].clone();
        formula.map_parts(|term| choice.apply(term, &shifts), |same| same);
        spec.add_formula(formula, spec.formula_span(atom))
    });
    Some(Lifted { condition, yes, no })
}

struct Choice<'a> {
    spec: &'a mut Spec,
    surveys: &'a mut Surveys,
    target: TermId,
    branch: TermId,
    done: FxHashMap<(TermId, usize), TermId>,
}

impl Choice<'_> {
    /// The term with the branch in place of the target, wherever that is under just `shifts`.
    fn apply(&mut self, id: TermId, shifts: &[Shift]) -> TermId {
        if id == self.target && shifts.is_empty() {
            return self.branch;
        } else if !self.surveys.of(self.spec, Node::Term(id)).is_temporal {
            return id;
        } else if let Some(known) = self.done.get(&(id, shifts.len())) {
            return *known;
        }
        let mut term = self.spec[id].clone();
        let inner = match (&term, shifts) {
            (Term::Shifted(own, _), [first, rest @ ..]) if own == first => rest,
            (Term::Shifted(..), _) => return id,
            _ => shifts,
        };
        term.map_parts(|part| self.apply(part, inner), |same| same);
        let copy = self.spec.add_term(term, self.spec.term_span(id));
        self.done.insert((id, shifts.len()), copy);
        copy
    }
}
