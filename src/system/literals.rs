//! First-order formulas as circuits over linear constraints.
//!
//! An edge made here is true for *some* value of its auxiliary variables exactly when the formula
//! has the sign asked for. So it must never be negated while they are free: a universal
//! quantifier eliminates them along with its own variables first.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::skeleton::LOCAL_INPUT;
use super::terms::{Auxiliary, Value};
use super::{Definition, Layout, Leaves, Meaning, Reads, Site, Tense};
use crate::arith::{Affine, Constraint, Int, Linear, Quotient, Relation, Var};
use crate::budget::{Budget, Interrupt};
use crate::logic::lower::{written_formula, written_term};
use crate::logic::spec::{
    BoundId, Comparison, Formula, FormulaId, Quantifier, Sort, Spec, Term, TermId, VarId,
};
use crate::smt::{Case, Circuit, Edge};

/// What becomes of a literal that linear arithmetic cannot state.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Approximation {
    /// It may hold. No run is lost.
    Over,
    /// The same, but no divisor is ever zero.
    Defined,
    /// It fails, and no divisor is ever zero. No run is gained.
    Under,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Culprit {
    /// A product or quotient of variables.
    Nonlinear(TermId),
    /// A formula that applies a symbol to a universally quantified variable.
    Quantifier(FormulaId),
    /// A `let` whose values no fixed number of variables can hold.
    Let(FormulaId),
}

impl Culprit {
    pub(crate) fn span(self, spec: &Spec) -> crate::syntax::Span {
        match self {
            Culprit::Nonlinear(term) => spec.term_span(term),
            Culprit::Quantifier(formula) | Culprit::Let(formula) => spec.formula_span(formula),
        }
    }

    /// The same culprit in the user's specification, for one that was found in the lowered one.
    pub(crate) fn as_written(self, user: &Spec, lowered: &Spec) -> Culprit {
        match self {
            Culprit::Nonlinear(id) => Culprit::Nonlinear(written_term(user, lowered, id)),
            Culprit::Quantifier(id) => Culprit::Quantifier(written_formula(user, lowered, id)),
            Culprit::Let(id) => Culprit::Let(written_formula(user, lowered, id)),
        }
    }
}

/// What a quantifier that is being eliminated binds.
#[derive(Default)]
pub(super) struct Scope {
    pub(super) vars: Vec<Var>,
    pub(super) inputs: Vec<Edge>,
}

/// What became of the quantifiers, for those who ask to see.
#[derive(Default)]
pub(crate) struct Log {
    /// The variables and inputs that stand for quantified variables.
    pub(crate) numbers: FxHashMap<Var, BoundId>,
    pub(crate) truths: FxHashMap<Edge, BoundId>,
    /// Innermost first: a quantified formula, and the cases of its existential form.
    pub(crate) eliminations: Vec<(FormulaId, Vec<Case>)>,
}

#[derive(Clone, Copy)]
pub(super) enum Binding {
    Number(Var),
    Truth(Edge),
}

pub(crate) struct Lowering<'a> {
    pub(super) spec: &'a Spec,
    pub(super) budget: &'a Budget,
    pub(super) reads: Reads,
    approximation: Approximation,
    pub(super) reading: Site,
    pub(super) bindings: FxHashMap<BoundId, Binding>,
    pub(super) scopes: Vec<Scope>,
    pub(super) auxiliaries: FxHashMap<Auxiliary, Var>,
    pub(crate) definitions: FxHashMap<Var, Definition>,
    /// The variables whose previous value is read.
    pub(super) remembered: BTreeSet<VarId>,
    pub(super) divisors: Vec<(Site, Edge)>,
    pub(super) quotient: Option<TermId>,
    pub(crate) culprit: Option<Culprit>,
    /// Whether the literal in hand has a product, and whether it has a term that is lost outright.
    pub(super) nonlinear: bool,
    pub(super) lost: bool,
    /// The quotient terms that eliminations have made. `None` if they may make none.
    pub(crate) floors: Option<Vec<Quotient>>,
    /// Whether existential quantifiers are eliminated too.
    eager: bool,
    pub(crate) log: Option<Log>,
    pub(super) memo: Memo,
    /// The shared terms that mean the same in every atom outside a quantifier.
    pub(super) values: FxHashMap<(TermId, Site), Value>,
}

/// What has been made within the literal in hand, or within its innermost quantifier.
#[derive(Default)]
pub(super) struct Memo {
    formulas: FxHashMap<(FormulaId, bool), Edge>,
    pub(super) values: FxHashMap<TermId, Value>,
}

pub(super) type BitMaker<'b> = &'b mut dyn FnMut(&mut Circuit, Meaning) -> Edge;

impl Leaves for Lowering<'_> {
    fn reads(&self) -> &Reads {
        &self.reads
    }

    fn literal(
        &mut self,
        circuit: &mut Circuit,
        (id, positive): (FormulaId, bool),
        reading: Site,
        bit: BitMaker,
    ) -> Result<Edge, Interrupt> {
        (self.reading, self.nonlinear, self.lost) = (reading, false, false);
        self.memo = Memo::default();
        let edge = self.formula(circuit, (id, positive), bit)?;
        if self.lost && !self.nonlinear {
            self.culprit.get_or_insert(Culprit::Quantifier(id));
        }
        Ok(match self.approximation {
            Approximation::Under if self.lost || self.nonlinear => Edge::FALSE,
            _ if self.lost => Edge::TRUE,
            _ => edge,
        })
    }
}

impl<'a> Lowering<'a> {
    pub(crate) fn new(spec: &'a Spec, approximation: Approximation, budget: &'a Budget) -> Self {
        Lowering {
            spec,
            budget,
            reads: Reads::new(spec),
            approximation,
            reading: Site::Step,
            bindings: FxHashMap::default(),
            scopes: Vec::new(),
            auxiliaries: FxHashMap::default(),
            definitions: FxHashMap::default(),
            remembered: BTreeSet::new(),
            divisors: Vec::new(),
            quotient: None,
            culprit: None,
            nonlinear: false,
            lost: false,
            floors: None,
            eager: false,
            log: None,
            memo: Memo::default(),
            values: FxHashMap::default(),
        }
    }

    /// A first-order formula with every quantifier eliminated, so that the edge may be negated.
    /// Its only auxiliary variables are those of the definitions, and `floors`.
    pub(crate) fn quantifier_free(
        &mut self,
        circuit: &mut Circuit,
        id: FormulaId,
        reading: Site,
        bit: BitMaker,
    ) -> Result<Result<Edge, Culprit>, Interrupt> {
        (self.eager, self.culprit, self.scopes) = (true, None, vec![Scope::default()]);
        let edge = self.literal(circuit, (id, true), reading, bit)?;
        Ok(match (self.culprit, self.scopes.pop()) {
            (Some(culprit), _) if self.lost => Err(culprit),
            (_, Some(scope)) if !scope.vars.is_empty() => {
                Ok(self.eliminate_scope(circuit, &scope, edge, None)?.0)
            }
            _ => Ok(edge),
        })
    }

    /// What every step, and the stop, must add to the literals made so far.
    pub(crate) fn side_conditions(&self, circuit: &mut Circuit) -> [Edge; 2] {
        let mut parts = [Vec::new(), Vec::new()];
        for id in &self.remembered {
            let (copy, value) = (
                Layout::var(self.spec, *id, true, Tense::Next),
                Layout::var(self.spec, *id, false, Tense::Now),
            );
            parts[0].push(circuit.atom(Constraint::equal(&copy.into(), &value.into())));
        }
        if self.approximation != Approximation::Over {
            for (reading, zero) in &self.divisors {
                parts[usize::from(*reading == Site::Stop)].push(!*zero);
            }
        }
        parts.map(|parts| circuit.and(parts))
    }

    /// That each enum variable has one of its enum's values at the present instant.
    pub(crate) fn domains(&self, circuit: &mut Circuit) -> Edge {
        let mut bounds = Vec::new();
        for id in (0..self.spec.variables.len()).map(VarId::new) {
            let Some(sort) = self.spec[id].enumeration else { continue };
            let value = Linear::from(Layout::var(self.spec, id, false, Tense::Now));
            let count = Int::from(self.spec[sort].values.len() as i64);
            bounds.push(circuit.relate(value.negated(), Relation::Le));
            bounds.push(circuit.relate(value.offset(&-&count), Relation::Lt));
        }
        circuit.and(bounds)
    }

    pub(super) fn formula(
        &mut self,
        circuit: &mut Circuit,
        (id, positive): (FormulaId, bool),
        bit: BitMaker,
    ) -> Result<Edge, Interrupt> {
        if let Some(edge) = self.memo.formulas.get(&(id, positive)) {
            return Ok(*edge);
        }
        self.budget.spend(20)?;
        let spec = self.spec;
        let mut junction =
            |this: &mut Self, circuit: &mut Circuit, all, parts: &[(FormulaId, bool)]| {
                let parts = parts.iter().map(|part| this.formula(circuit, *part, bit));
                let parts = parts.collect::<Result<Vec<_>, _>>()?;
                Ok(if all { circuit.and(parts) } else { circuit.or(parts) })
            };
        let edge = match &spec[id] {
            Formula::Not(a) => junction(self, circuit, true, &[(*a, !positive)])?,
            formula @ (Formula::And(parts) | Formula::Or(parts)) => {
                let parts: Vec<_> = parts.iter().map(|part| (*part, positive)).collect();
                junction(self, circuit, matches!(formula, Formula::And(_)) == positive, &parts)?
            }
            Formula::Implies(a, b) => {
                junction(self, circuit, !positive, &[(*a, !positive), (*b, positive)])?
            }
            Formula::Iff(a, b) => {
                let both = junction(self, circuit, true, &[(*a, true), (*b, positive)])?;
                let neither = junction(self, circuit, true, &[(*a, false), (*b, !positive)])?;
                circuit.or([both, neither])
            }
            Formula::Const(truth) => Edge::from(*truth == positive),
            Formula::Proposition(var) => bit(circuit, Meaning::Proposition(*var)).signed(positive),
            Formula::BoundProposition(bound) => match self.bindings.get(bound) {
                Some(Binding::Truth(edge)) => edge.signed(positive),
                _ => self.lose(),
            },
            Formula::Quantified(quantifier, bound, body) => {
                let existential = (*quantifier == Quantifier::Exists) == positive;
                self.quantified(circuit, (id, existential), bound, (*body, positive), bit)?
            }
            Formula::Compare(..) | Formula::Predicate(..) => {
                self.atom(circuit, id, positive, bit)?
            }
            Formula::Unary(..) | Formula::Binary(..) | Formula::Window(..) | Formula::Let(..) => {
                self.lose()
            }
        };
        self.memo.formulas.insert((id, positive), edge);
        Ok(edge)
    }

    /// Gives up on the literal in hand.
    fn lose(&mut self) -> Edge {
        self.lost = true;
        Edge::TRUE
    }

    /// An existential's variables become auxiliary. A universal is `¬∃¬`, and eliminated here.
    fn quantified(
        &mut self,
        circuit: &mut Circuit,
        (id, existential): (FormulaId, bool),
        bound: &[BoundId],
        (body, positive): (FormulaId, bool),
        bit: BitMaker,
    ) -> Result<Edge, Interrupt> {
        let eliminated = self.eager || !existential;
        if eliminated {
            self.scopes.push(Scope::default());
        }
        for id in bound {
            let binding = if self.spec[*id].sort == Sort::Bool {
                let input = circuit.input(LOCAL_INPUT, 0);
                self.scopes.last_mut().into_iter().for_each(|scope| scope.inputs.push(input));
                Binding::Truth(input)
            } else {
                Binding::Number(self.local_var(circuit, self.spec[*id].sort == Sort::Int))
            };
            match (&mut self.log, binding) {
                (Some(log), Binding::Number(var)) => _ = log.numbers.insert(var, *id),
                (Some(log), Binding::Truth(input)) => _ = log.truths.insert(input, *id),
                (None, _) => {}
            }
            self.bindings.insert(*id, binding);
        }
        let outer = std::mem::take(&mut self.memo);
        let body = self.formula(circuit, (body, positive == existential), bit)?;
        self.memo = outer;
        match self.scopes.pop_if(|_| eliminated) {
            Some(scope) if !self.lost => {
                let mut cases = Vec::new();
                let log = self.log.is_some().then_some(&mut cases);
                let (some, defined) = self.eliminate_scope(circuit, &scope, body, log)?;
                if let Some(log) = &mut self.log {
                    log.eliminations.push((id, cases));
                }
                Ok(circuit.and([some.signed(existential), defined]))
            }
            _ => Ok(body),
        }
    }

    /// An atom, guarded for the first and the last instant.
    fn atom(
        &mut self,
        circuit: &mut Circuit,
        id: FormulaId,
        positive: bool,
        bit: BitMaker,
    ) -> Result<Edge, Interrupt> {
        let known_divisors = self.divisors.len();
        let inside = match self.reads.at_last(id).filter(|_| self.reading == Site::Stop) {
            Some(truth) => Edge::from(truth == positive),
            None => self.comparison(circuit, id, positive, bit)?,
        };
        let Some(truth) = self.reads.at_first(id) else { return Ok(inside) };
        let first = bit(circuit, Meaning::First);
        for (_, zero) in &mut self.divisors[known_divisors..] {
            *zero = circuit.and([!first, *zero]);
        }
        Ok(if truth == positive {
            circuit.or([first, inside])
        } else {
            circuit.and([!first, inside])
        })
    }

    fn comparison(
        &mut self,
        circuit: &mut Circuit,
        id: FormulaId,
        positive: bool,
        bit: BitMaker,
    ) -> Result<Edge, Interrupt> {
        let spec = self.spec;
        let (value, relation, positive) = match &spec[id] {
            Formula::Compare(op, a, b) => {
                let positive =
                    positive == matches!(op, Comparison::Eq | Comparison::Le | Comparison::Lt);
                let relation = match op {
                    Comparison::Eq | Comparison::Ne => Relation::Eq,
                    Comparison::Le | Comparison::Gt => Relation::Le,
                    Comparison::Lt | Comparison::Ge => Relation::Lt,
                };
                let periodic =
                    [(*a, *b), (*b, *a)].into_iter().find_map(|(a, b)| congruence(spec, a, b));
                match periodic.filter(|_| relation == Relation::Eq) {
                    Some((a, b, relation)) => {
                        (self.difference(circuit, a, b, bit)?, relation, positive)
                    }
                    None => (self.difference(circuit, *a, *b, bit)?, relation, positive),
                }
            }
            Formula::Predicate(symbol, terms) => {
                (self.apply(circuit, *symbol, terms, bit)?, Relation::Le, !positive)
            }
            _ => return Ok(self.lose()),
        };
        let Value { cases, defined } = value;
        let case = |(guard, Affine { numer, denom }): (Edge, Affine)| {
            let atom = circuit.relate(numer, relation.scaled(&denom));
            circuit.and([guard, atom.signed(positive)])
        };
        let cases: Vec<_> = cases.into_iter().map(case).collect();
        let holds = circuit.or(cases);
        Ok(circuit.and([defined, holds]))
    }
}

/// `s % k = t % k` and `s % k = d` as congruences between two terms.
fn congruence(spec: &Spec, left: TermId, right: TermId) -> Option<(TermId, TermId, Relation)> {
    let Term::Mod(a, modulus) = &spec[left] else { return None };
    let modulus = modulus.abs();
    let b = match &spec[right] {
        Term::Mod(b, other) if other.abs() == modulus => *b,
        Term::Number(d) if d.is_integer() && d.numer().modulo(&modulus) == d.numer() => right,
        _ => return None,
    };
    Some((*a, b, Relation::Multiple(modulus)))
}
