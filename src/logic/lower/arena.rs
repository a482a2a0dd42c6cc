//! The tables that the passes add to. What they build alike is one node.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Helper;
use crate::arith::Rat;
use crate::budget::{Budget, Interrupt};
use crate::logic::print;
use crate::logic::spec::{
    Binary, Comparison, Formula, FormulaId, FrozenId, Node, Shift, Sort, Spec, Term, TermId, Unary,
    VarId, Variable, Window,
};
use crate::syntax::Span;
use crate::syntax::text::excerpt;

/// The window of `X`, `wX`, `Y` and `Z`.
pub(super) const STEP: Window = Window { from: 1, to: 1 };

/// What a node holds, at any depth.
#[derive(Clone, Default)]
pub(super) struct Facts {
    /// The variables of `let` that are free in it, sorted.
    pub(super) frozen: Vec<FrozenId>,
    pub(super) temporal: bool,
    pub(super) has_let: bool,
    /// It has a conditional, or a shift of anything but a variable.
    pub(super) nested: bool,
    /// A bit for each [`Shift`] of a variable, outside conditions.
    shifts: u8,
}

impl Facts {
    pub(super) fn reads(&self, shift: Shift) -> bool {
        self.shifts & (1 << shift as u8) != 0
    }

    pub(super) fn reads_another_instant(&self) -> bool {
        self.shifts > 1 << Shift::Now as u8
    }
}

pub(super) struct Arena<'a> {
    pub(super) spec: Spec,
    pub(super) budget: &'a Budget,
    /// The place in the text that new nodes stand for.
    pub(super) span: Span,
    helpers: Vec<(Helper, Span)>,
    /// The names that are taken, each with the most primes that it has been given.
    names: FxHashMap<String, usize>,
    term_facts: Vec<Facts>,
    formula_facts: Vec<Facts>,
    terms: FxHashMap<Term, TermId>,
    formulas: FxHashMap<Formula, FormulaId>,
}

impl<'a> Arena<'a> {
    pub(super) fn new(spec: &Spec, budget: &'a Budget) -> Result<Arena<'a>, Interrupt> {
        let mut arena = Arena {
            spec: spec.clone(),
            budget,
            span: Span::default(),
            helpers: Vec::new(),
            names: spec.variables.iter().map(|variable| (variable.name.clone(), 0)).collect(),
            term_facts: Vec::new(),
            formula_facts: Vec::new(),
            terms: FxHashMap::default(),
            formulas: FxHashMap::default(),
        };
        for node in spec.nodes() {
            arena.learn(node);
            budget.spend(5 + arena.facts(node).frozen.len())?;
        }
        Ok(arena)
    }

    pub(super) fn finish(self) -> (Spec, Vec<(Helper, Span)>) {
        (self.spec, self.helpers)
    }

    pub(super) fn facts(&self, node: Node) -> &Facts {
        match node {
            Node::Term(id) => &self.term_facts[id.index()],
            Node::Formula(id) => &self.formula_facts[id.index()],
        }
    }

    pub(super) fn of(&self, id: FormulaId) -> &Facts {
        self.facts(Node::Formula(id))
    }

    pub(super) fn of_term(&self, id: TermId) -> &Facts {
        self.facts(Node::Term(id))
    }

    /// Records the facts of the next node of its table.
    fn learn(&mut self, node: Node) {
        let mut facts = Facts::default();
        for part in self.spec.parts(node) {
            let below = self.facts(part);
            facts.frozen.extend(&below.frozen);
            facts.temporal |= below.temporal;
            facts.has_let |= below.has_let;
            facts.nested |= below.nested;
            facts.shifts |= if matches!(part, Node::Term(_)) { below.shifts } else { 0 };
        }
        facts.frozen.sort_unstable();
        facts.frozen.dedup();
        match node {
            Node::Term(id) => {
                match self.spec[id] {
                    Term::Var(_, shift) => facts.shifts = 1 << shift as u8,
                    Term::Frozen(var) => facts.frozen.push(var),
                    Term::If(..) | Term::Shifted(..) => facts.nested = true,
                    _ => {}
                }
                self.term_facts.push(facts);
            }
            Node::Formula(id) => {
                match self.spec[id] {
                    Formula::Unary(..) | Formula::Binary(..) | Formula::Window(..) => {
                        facts.temporal = true
                    }
                    Formula::Let(var, ..) => {
                        facts.frozen.retain(|free| *free != var);
                        facts.has_let = true;
                    }
                    _ => {}
                }
                self.formula_facts.push(facts);
            }
        }
    }

    pub(super) fn term(&mut self, term: Term) -> TermId {
        self.terms.get(&term).copied().unwrap_or_else(|| {
            let id = self.spec.add_term(term.clone(), self.span);
            self.learn(Node::Term(id));
            self.terms.insert(term, id);
            id
        })
    }

    pub(super) fn formula(&mut self, formula: Formula) -> FormulaId {
        self.formulas.get(&formula).copied().unwrap_or_else(|| {
            let id = self.unshared(formula.clone());
            self.formulas.insert(formula, id);
            id
        })
    }

    /// A new node, even if there is one like it.
    pub(super) fn unshared(&mut self, formula: Formula) -> FormulaId {
        let id = self.spec.add_formula(formula, self.span);
        self.learn(Node::Formula(id));
        id
    }

    /// The term `id` with other operands, in the order of [`Term::children`], and another condition.
    pub(super) fn term_like(
        &mut self,
        id: TermId,
        condition: Option<FormulaId>,
        parts: &[TermId],
    ) -> TermId {
        let (mut term, mut parts) = (self.spec[id].clone(), parts.iter().copied());
        term.map_parts(|own| parts.next().unwrap_or(own), |own| condition.unwrap_or(own));
        if term == self.spec[id] {
            return *self.terms.entry(term).or_insert(id);
        }
        self.span = self.spec.term_span(id);
        self.term(term)
    }

    /// The formula `id` with other [`Formula::terms`] and [`Formula::children`].
    pub(super) fn like(
        &mut self,
        id: FormulaId,
        terms: &[TermId],
        parts: &[FormulaId],
    ) -> FormulaId {
        self.span = self.spec.formula_span(id);
        let (mut terms, mut parts) = (terms.iter().copied(), parts.iter().copied());
        let mut formula = self.spec[id].clone();
        formula.map_parts(|own| terms.next().unwrap_or(own), |own| parts.next().unwrap_or(own));
        if formula == self.spec[id] {
            return *self.formulas.entry(formula).or_insert(id);
        }
        self.formula(formula)
    }

    pub(super) fn children(&self, id: FormulaId) -> Vec<FormulaId> {
        self.spec[id].children().collect()
    }

    /// The conjuncts of the formulas if `all`, else their disjuncts, at any depth.
    pub(super) fn operands(
        &self,
        all: bool,
        formulas: &[FormulaId],
    ) -> Result<Vec<FormulaId>, Interrupt> {
        let (mut pending, mut seen) = (formulas.to_vec(), FxHashSet::default());
        let mut operands = Vec::new();
        while let Some(id) = pending.pop() {
            self.budget.spend(5)?;
            match (&self.spec[id], all) {
                _ if !seen.insert(id) => {}
                (Formula::And(own), true) | (Formula::Or(own), false) => pending.extend(own),
                _ => operands.push(id),
            }
        }
        Ok(operands)
    }

    /// A new variable. Its name, which explanations show as it is, is primed if it is taken.
    pub(super) fn helper(&mut self, helper: Helper, mut variable: Variable) -> VarId {
        let stem = variable.name.clone();
        while self.names.contains_key(&variable.name) {
            let primes = self.names.entry(stem.clone()).or_default();
            *primes += 1;
            variable.name = match *primes {
                1..=3 => format!("{stem}{}", "′".repeat(*primes)),
                _ => format!("{stem}′{primes}"),
            };
        }
        self.names.insert(variable.name.clone(), 0);
        self.helpers.push((helper, self.span));
        self.spec.variables.push(variable);
        VarId::new(self.spec.variables.len() - 1)
    }

    pub(super) fn named_helper(&mut self, helper: Helper, name: String, sort: Sort) -> VarId {
        self.helper(helper, Variable { name, sort, enumeration: None })
    }

    /// A helper for a value of `var`.
    pub(super) fn frozen_helper(&mut self, helper: Helper, var: FrozenId) -> VarId {
        let like = self.spec[var].clone();
        self.helper(helper, Variable { name: print::name(&like.name).into_owned(), ..like })
    }

    /// A variable as it is shown. A helper's name is already so.
    pub(super) fn name(&self, var: VarId) -> String {
        let name = &self.spec[var].name;
        let is_helper = var.index() + self.helpers.len() >= self.spec.variables.len();
        if is_helper { excerpt(name) } else { print::name(name).into_owned() }
    }

    /// The start of what the user wrote there.
    pub(super) fn text(&self, span: Span) -> String {
        self.spec.sources.excerpt(span)
    }

    /// A name for the truth of a temporal formula.
    pub(super) fn formula_text(&self, id: FormulaId) -> String {
        let (mut steps, mut rest) = (String::new(), id);
        while let Formula::Unary(step @ (Unary::Tomorrow | Unary::Yesterday), a) = self.spec[rest] {
            steps += &format!("{step} ");
            rest = a;
        }
        let operand = match self.spec[rest] {
            Formula::Const(truth) => if truth { "True" } else { "False" }.to_owned(),
            _ if steps.is_empty() => self.text(self.spec.formula_span(rest)),
            _ => format!("({})", self.text(self.spec.formula_span(rest))),
        };
        format!("[{steps}{operand}]")
    }

    pub(super) fn read(&mut self, var: VarId, shift: Shift) -> TermId {
        self.term(Term::Var(var, shift))
    }

    pub(super) fn number(&mut self, number: i64) -> TermId {
        self.term(Term::Number(Rat::from(number)))
    }

    pub(super) fn compare(&mut self, a: TermId, comparison: Comparison, b: TermId) -> FormulaId {
        self.formula(Formula::Compare(comparison, a, b))
    }

    pub(super) fn constant(&mut self, truth: bool) -> FormulaId {
        self.formula(Formula::Const(truth))
    }

    pub(super) fn is(&self, id: FormulaId, truth: bool) -> bool {
        self.spec[id] == Formula::Const(truth)
    }

    pub(super) fn not(&mut self, id: FormulaId) -> FormulaId {
        match self.spec[id] {
            Formula::Const(truth) => self.constant(!truth),
            Formula::Not(operand) => operand,
            _ => self.formula(Formula::Not(id)),
        }
    }

    /// A conjunction if `all`, else a disjunction.
    pub(super) fn junction(
        &mut self,
        all: bool,
        parts: impl IntoIterator<Item = FormulaId>,
    ) -> FormulaId {
        let mut parts: Vec<_> = parts.into_iter().filter(|part| !self.is(*part, all)).collect();
        parts.sort_unstable();
        parts.dedup();
        let decides = |part: &FormulaId| match self.spec[*part] {
            Formula::Not(operand) => parts.binary_search(&operand).is_ok(),
            _ => self.is(*part, !all),
        };
        match parts[..] {
            _ if parts.iter().any(decides) => self.constant(!all),
            [] => self.constant(all),
            [only] => only,
            _ => self.formula(if all { Formula::And(parts) } else { Formula::Or(parts) }),
        }
    }

    pub(super) fn and(&mut self, parts: impl IntoIterator<Item = FormulaId>) -> FormulaId {
        self.junction(true, parts)
    }

    pub(super) fn or(&mut self, parts: impl IntoIterator<Item = FormulaId>) -> FormulaId {
        self.junction(false, parts)
    }

    pub(super) fn unary(&mut self, operator: Unary, operand: FormulaId) -> FormulaId {
        self.formula(Formula::Unary(operator, operand))
    }

    pub(super) fn binary(&mut self, a: FormulaId, operator: Binary, b: FormulaId) -> FormulaId {
        self.formula(Formula::Binary(operator, a, b))
    }

    /// `F`, `G`, `O` or `H` over a window, given as the binary operator that it is short for.
    pub(super) fn within(&mut self, operator: Binary, window: Window, b: FormulaId) -> FormulaId {
        if window.to == 0 {
            return b;
        }
        let a = self.constant(operator.is_existential());
        self.formula(Formula::Window(operator, window, a, b))
    }

    /// The parts of such a formula.
    pub(super) fn as_within(&self, id: FormulaId) -> Option<(Binary, Window, FormulaId)> {
        match self.spec[id] {
            Formula::Window(operator, window, a, b) if self.is(a, operator.is_existential()) => {
                Some((operator, window, b))
            }
            _ => None,
        }
    }
}

/// The operator of one step that `U`, `R`, `S` or `T` expands to.
pub(super) fn step_of(operator: Binary) -> Unary {
    match (operator.looks_back(), operator.is_existential()) {
        (false, true) => Unary::Tomorrow,
        (false, false) => Unary::WeakTomorrow,
        (true, true) => Unary::Yesterday,
        (true, false) => Unary::WeakYesterday,
    }
}

/// The inverse of [`step_of`].
pub(super) fn expanded_by(step: Unary) -> Option<Binary> {
    let all = [Binary::Until, Binary::Release, Binary::Since, Binary::Triggered];
    all.into_iter().find(|operator| step_of(*operator) == step)
}
