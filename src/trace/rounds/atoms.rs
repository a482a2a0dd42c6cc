//! A specification split into its atoms and the temporal structure over them.
//!
//! Both halves are specifications again, so the ordinary evaluator gives them their meaning.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Values;
use crate::arith::{Int, Rat};
use crate::budget::{Budget, Interrupt};
use crate::logic::spec::{
    BoundId, Comparison, Formula, FormulaId, Node, Quantifier, Shift, Sort, Spec, Term, TermId,
    Unary, VarId, Variable,
};
use crate::syntax::Span;
use crate::trace::Truth;

/// An atom is split into a case for each truth of at most this many temporal conditions.
const MOST_CONDITIONS: usize = 8;

pub(super) struct Split {
    /// The roots, with a variable in place of each atom. See [`encode`].
    pub(super) skeleton: Spec,
    pub(super) roots: Vec<FormulaId>,
    /// Formulas about all rounds of the loops around an instant, over the variables of [`row`].
    pub(super) probes: Spec,
    /// By variable of the skeleton. `None` for a `let`, which is left undefined.
    pub(super) atoms: Vec<Option<Probe>>,
}

/// That an atom holds in some round, and that it fails in some.
pub(super) struct Probe {
    pub(super) holds: FormulaId,
    pub(super) fails: FormulaId,
}

/// The value that gives an atom of the skeleton, `1 / v > 0`, each of the three truths.
pub(super) fn encode(truth: Truth) -> Rat {
    match truth {
        Truth::True => Rat::ONE,
        Truth::Undefined => Rat::ZERO,
        Truth::False => -&Rat::ONE,
    }
}

/// The probes' variables at an instant: the first values and then, for each loop, what a round adds
/// and the number of rounds.
pub(super) fn row(first: Values, loops: impl Iterator<Item = (Values, Int)>) -> Values {
    let each = loops.flat_map(|(adds, rounds)| adds.into_iter().chain([rounds.into()]));
    first.into_iter().chain(each).collect()
}

/// A temporal condition of an `if`, and the instant at which it is read, relative to its atom.
type Condition = (FormulaId, i64);

struct Splitter<'a> {
    spec: &'a Spec,
    budget: &'a Budget,
    split: Split,
    /// The round of each loop, as a quantified variable of the probes.
    rounds: Vec<BoundId>,
    temporal: FxHashSet<Node>,
    abstracted: FxHashMap<FormulaId, FormulaId>,
    /// For the atom being copied: the case that it is in, a condition that the case leaves open,
    /// and the copies so far, by the instant at which they are read.
    case: Vec<(Condition, bool)>,
    open: Option<Condition>,
    terms: FxHashMap<(TermId, i64), TermId>,
    formulas: FxHashMap<(FormulaId, i64), FormulaId>,
}

/// `depth` is the most loops around one instant.
pub(super) fn split(
    spec: &Spec,
    roots: &[FormulaId],
    depth: usize,
    budget: &Budget,
) -> Result<Split, Interrupt> {
    let mut probes = Spec {
        variables: spec.variables.clone(),
        bound: spec.bound.clone(),
        enums: spec.enums.clone(),
        symbols: spec.symbols.clone(),
        ..Spec::default()
    };
    let mut rounds = Vec::new();
    for _ in 0..depth {
        probes.variables.extend(spec.variables.iter().map(|variable| nameless(variable.sort)));
        probes.variables.push(nameless(Sort::Int));
        rounds.push(BoundId::new(probes.bound.len()));
        probes.bound.push(nameless(Sort::Int));
    }
    let mut splitter = Splitter {
        spec,
        budget,
        split: Split { skeleton: Spec::default(), roots: Vec::new(), probes, atoms: Vec::new() },
        rounds,
        temporal: temporal_nodes(spec),
        abstracted: FxHashMap::default(),
        case: Vec::new(),
        open: None,
        terms: FxHashMap::default(),
        formulas: FxHashMap::default(),
    };
    for root in roots {
        let root = splitter.skeleton(*root)?;
        splitter.split.roots.push(root);
    }
    Ok(splitter.split)
}

fn nameless(sort: Sort) -> Variable {
    Variable { name: String::new(), sort, enumeration: None }
}

/// The nodes that hold a temporal operator or a `let`.
fn temporal_nodes(spec: &Spec) -> FxHashSet<Node> {
    let mut temporal = FxHashSet::default();
    for node in spec.nodes() {
        let is_operator = matches!(node, Node::Formula(id) if spec[id].is_temporal());
        if is_operator || spec.parts(node).any(|part| temporal.contains(&part)) {
            temporal.insert(node);
        }
    }
    temporal
}

fn term(spec: &mut Spec, term: Term) -> TermId {
    spec.add_term(term, Span::default())
}

fn formula(spec: &mut Spec, formula: Formula) -> FormulaId {
    spec.add_formula(formula, Span::default())
}

impl Splitter<'_> {
    /// The formula in the skeleton.
    fn skeleton(&mut self, id: FormulaId) -> Result<FormulaId, Interrupt> {
        if let Some(known) = self.abstracted.get(&id) {
            return Ok(*known);
        }
        self.budget.spend(20)?;
        let copy = match &self.spec[id] {
            Formula::Let(..) => self.stand_in(None),
            Formula::Proposition(_)
            | Formula::Compare(..)
            | Formula::Predicate(..)
            | Formula::Quantified(..) => self.cases(id, Vec::new())?,
            operator => {
                for child in operator.children() {
                    self.skeleton(child)?;
                }
                let mut copy = operator.clone();
                copy.map_parts(|term| term, |child| self.abstracted[&child]);
                formula(&mut self.split.skeleton, copy)
            }
        };
        self.abstracted.insert(id, copy);
        Ok(copy)
    }

    /// An atom in the skeleton, given the truths of some of its temporal conditions.
    fn cases(
        &mut self,
        id: FormulaId,
        case: Vec<(Condition, bool)>,
    ) -> Result<FormulaId, Interrupt> {
        self.case.clone_from(&case);
        self.terms.clear();
        self.formulas.clear();
        let copy = self.copy_formula(id, 0);
        self.budget.spend(20 * (self.terms.len() + self.formulas.len()))?;
        let Some((condition, offset)) = self.open.take() else {
            let negation = formula(&mut self.split.probes, Formula::Not(copy));
            let probe =
                Probe { holds: self.in_some_round(copy), fails: self.in_some_round(negation) };
            return Ok(self.stand_in(Some(probe)));
        };
        if case.len() == MOST_CONDITIONS {
            return Ok(self.stand_in(None));
        }
        // Where the condition's instant does not exist, the atom does not read it.
        let step = if offset > 0 { Unary::Tomorrow } else { Unary::Yesterday };
        let mut holds = self.skeleton(condition)?;
        for _ in 0..offset.abs() {
            holds = formula(&mut self.split.skeleton, Formula::Unary(step, holds));
        }
        let fails = formula(&mut self.split.skeleton, Formula::Not(holds));
        let mut branches = Vec::new();
        for (guard, truth) in [(holds, true), (fails, false)] {
            let atom = self.cases(id, [&case[..], &[((condition, offset), truth)]].concat())?;
            branches.push(formula(&mut self.split.skeleton, Formula::And(vec![guard, atom])));
        }
        Ok(formula(&mut self.split.skeleton, Formula::Or(branches)))
    }

    /// A new atom of the skeleton.
    fn stand_in(&mut self, probe: Option<Probe>) -> FormulaId {
        let Split { skeleton, atoms, .. } = &mut self.split;
        let value = term(skeleton, Term::Var(VarId::new(atoms.len()), Shift::Now));
        skeleton.variables.push(nameless(Sort::Int));
        atoms.push(probe);
        let [zero, one] = [Rat::ZERO, Rat::ONE].map(|number| term(skeleton, Term::Number(number)));
        let inverse = term(skeleton, Term::Quotient(one, value));
        formula(skeleton, Formula::Compare(Comparison::Gt, inverse, zero))
    }

    /// Where [`row`] has the values of a loop. The number of rounds follows the variables.
    fn column(&self, depth: usize, variable: usize) -> VarId {
        let variables = self.spec.variables.len();
        VarId::new(variables + depth * (variables + 1) + variable)
    }

    fn in_some_round(&mut self, body: FormulaId) -> FormulaId {
        let mut parts = Vec::new();
        for (depth, round) in self.rounds.iter().enumerate() {
            let count = self.column(depth, self.spec.variables.len());
            let probes = &mut self.split.probes;
            let terms =
                [Term::Number(Rat::ZERO), Term::Bound(*round), Term::Var(count, Shift::Now)];
            let [zero, round, count] = terms.map(|each| term(probes, each));
            parts.push(formula(probes, Formula::Compare(Comparison::Le, zero, round)));
            parts.push(formula(probes, Formula::Compare(Comparison::Lt, round, count)));
        }
        parts.push(body);
        let probes = &mut self.split.probes;
        let body = formula(probes, Formula::And(parts));
        formula(probes, Formula::Quantified(Quantifier::Exists, self.rounds.clone(), body))
    }

    /// An atom or a part of it in the probes, as it is read `offset` instants after the atom's own.
    fn copy_formula(&mut self, id: FormulaId, offset: i64) -> FormulaId {
        let mut copy = self.spec[id].clone();
        self.copy_parts(Node::Formula(id), offset);
        copy.map_parts(|part| self.terms[&(part, offset)], |part| self.formulas[&(part, offset)]);
        formula(&mut self.split.probes, copy)
    }

    fn copy_term(&mut self, id: TermId, offset: i64) -> TermId {
        let (mut copy, offset) = match &self.spec[id] {
            Term::Var(var, shift) => return self.in_rounds(*var, *shift),
            old @ Term::Shifted(shift, _) if shift.looks_back() => (old.clone(), offset - 1),
            old @ Term::Shifted(..) => (old.clone(), offset + 1),
            old => (old.clone(), offset),
        };
        self.copy_parts(Node::Term(id), offset);
        copy.map_parts(|part| self.terms[&(part, offset)], |part| self.formulas[&(part, offset)]);
        term(&mut self.split.probes, copy)
    }

    fn copy_parts(&mut self, node: Node, offset: i64) {
        for part in self.spec.parts(node) {
            match part {
                Node::Term(id) if !self.terms.contains_key(&(id, offset)) => {
                    let copy = self.copy_term(id, offset);
                    self.terms.insert((id, offset), copy);
                }
                Node::Formula(id) if !self.formulas.contains_key(&(id, offset)) => {
                    let copy = match self.temporal.contains(&part) {
                        true => self.assumed((id, offset)),
                        false => self.copy_formula(id, offset),
                    };
                    self.formulas.insert((id, offset), copy);
                }
                _ => {}
            }
        }
    }

    /// The truth of a temporal condition in the present case. If that leaves it open, any will do.
    fn assumed(&mut self, condition: Condition) -> FormulaId {
        let known = self.case.iter().find(|(other, _)| *other == condition);
        if known.is_none() {
            self.open = Some(condition);
        }
        formula(&mut self.split.probes, Formula::Const(known.is_some_and(|(_, truth)| *truth)))
    }

    /// The variable's first value, plus what the rounds so far have added.
    fn in_rounds(&mut self, var: VarId, shift: Shift) -> TermId {
        let mut parts = vec![term(&mut self.split.probes, Term::Var(var, shift))];
        for (depth, round) in self.rounds.iter().enumerate() {
            let factors = [Term::Var(self.column(depth, var.index()), shift), Term::Bound(*round)];
            let [adds, round] = factors.map(|each| term(&mut self.split.probes, each));
            parts.push(term(&mut self.split.probes, Term::Product(adds, round)));
        }
        term(&mut self.split.probes, Term::Sum(parts))
    }
}
