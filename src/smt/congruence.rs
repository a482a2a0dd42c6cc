//! Uninterpreted symbols: congruence closure (Nelson and Oppen, JACM 1980), combined with
//! arithmetic through the model (de Moura and Bjørner, SMT 2007).
//!
//! The closure of the asserted equalities says which applications must agree, all in one pass.
//! Classes that arithmetic does not constrain then get values of their own, so that their
//! applications cannot meet by accident. Those that still meet are separated or merged by the
//! search.
//!
//! Invariant: every lemma is an instance of Ackermann's axiom, that equal arguments give equal
//! results. So it holds for as long as each result variable stands for the same application.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::{FxHashMap, FxHashSet};

use super::partition::Partition;
use super::{Edge, Node, Solver};
use crate::arith::{Affine, Constraint, Model, Rat, Var};
use crate::budget::{Budget, Interrupt};

/// `result = symbol(arguments)`. A predicate holds where its result is positive.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Application {
    pub(crate) symbol: u32,
    pub(crate) arguments: Vec<Affine>,
    pub(crate) result: Var,
}

impl Application {
    pub(crate) fn point(&self, model: &Model) -> Vec<Rat> {
        self.arguments.iter().map(|argument| argument.value(model)).collect()
    }

    pub(crate) fn vars(&self) -> impl Iterator<Item = Var> + '_ {
        self.arguments.iter().flat_map(|argument| argument.numer.vars()).chain([self.result])
    }
}

/// Two positions in the list of applications.
type Pair = (usize, usize);

impl Solver {
    /// Lemmas for the applications that must agree and do not yet. If there are none, `model` is
    /// moved so that as few as possible meet by accident. It keeps to every asserted bound.
    pub(super) fn close_congruence(
        &mut self,
        model: &mut Model,
        budget: &Budget,
    ) -> Result<Vec<Vec<Edge>>, Interrupt> {
        budget.spend(20 * self.applications.len())?;
        if self.clashes(model).is_empty() {
            return Ok(Vec::new());
        }
        let mut classes = Partition::default();
        let mut pinned = Vec::new();
        for edge in self.theory.asserted() {
            let Node::Atom(atom) = &self.circuit[edge.node()] else { continue };
            match identified(atom) {
                _ if atom.is_equality() && edge.is_negated() => {}
                Some([x, y]) => classes.join(x, y),
                None => pinned.extend(atom.vars()),
            }
        }
        budget.spend(4 * self.theory.simplex.mark())?;
        let merged = self.merge_congruent(&mut classes, budget)?;
        let differs = |(a, b): &Pair| {
            model.get(self.applications[*a].result) != model.get(self.applications[*b].result)
        };
        if merged.iter().any(differs) {
            return Ok(merged.into_iter().map(|pair| self.ackermann(pair)).collect());
        }
        self.spread(classes, pinned, model);
        Ok(Vec::new())
    }

    /// A lemma for each application that the model gives another result than an earlier one at the
    /// same point.
    pub(super) fn clash_lemmas(&mut self, model: &Model) -> Vec<Vec<Edge>> {
        self.clashes(model).into_iter().map(|pair| self.ackermann(pair)).collect()
    }

    fn clashes(&self, model: &Model) -> Vec<Pair> {
        let mut first_at = FxHashMap::default();
        let mut clashes = Vec::new();
        for (at, call) in self.applications.iter().enumerate() {
            let first = *first_at.entry((call.symbol, call.point(model))).or_insert(at);
            if model.get(self.applications[first].result) != model.get(call.result) {
                clashes.push((first, at));
            }
        }
        clashes
    }

    fn ackermann(&mut self, (first, second): Pair) -> Vec<Edge> {
        let (first, second) = (&self.applications[first], &self.applications[second]);
        let same = Constraint::equal(&first.result.into(), &second.result.into());
        let mut lemma = vec![self.circuit.atom(same)];
        let pairs = first.arguments.iter().zip(&second.arguments);
        lemma.extend(pairs.map(|(a, b)| !self.circuit.atom(Constraint::equal(a, b))));
        lemma
    }

    /// Joins the results of applications whose arguments are in the same classes, until there are
    /// no more. Returns the pairs that it joined.
    fn merge_congruent(
        &self,
        classes: &mut Partition,
        budget: &Budget,
    ) -> Result<Vec<Pair>, Interrupt> {
        let mut merged = Vec::new();
        loop {
            budget.spend(20 * self.applications.len())?;
            let (known, mut first_with) = (merged.len(), FxHashMap::default());
            for (at, call) in self.applications.iter().enumerate() {
                let arguments =
                    call.arguments.iter().map(|own| own.rename(|var| classes.root(var)));
                let signature = (call.symbol, arguments.collect::<Vec<_>>());
                let first = *first_with.entry(signature).or_insert(at);
                let other = self.applications[first].result;
                if classes.root(other) != classes.root(call.result) {
                    classes.join(other, call.result);
                    merged.push((first, at));
                }
            }
            if merged.len() == known {
                return Ok(merged);
            }
        }
    }

    /// Gives a value of its own to each class that holds an argument and no `pinned` variable.
    /// A class keeps its value if it is the first to have it.
    fn spread(&self, mut classes: Partition, mut pinned: Vec<Var>, model: &mut Model) {
        for product in &self.products {
            pinned.extend(product.operands().chain([product.result]));
        }
        let arguments = || self.applications.iter().flat_map(|call| &call.arguments);
        for compound in arguments().filter(|argument| argument.as_variable().is_none()) {
            pinned.extend(compound.numer.vars());
        }
        let pinned: FxHashSet<_> = pinned.into_iter().map(|var| classes.root(var)).collect();
        let (mut free, mut taken) = (BTreeSet::new(), FxHashSet::default());
        for argument in arguments() {
            match argument.as_variable().map(|var| classes.root(var)) {
                Some(root) if !pinned.contains(&root) => free.insert(root),
                _ => taken.insert(argument.value(model)),
            };
        }
        let crowded: Vec<_> =
            free.iter().filter(|root| !taken.insert(model.get(**root).clone())).collect();
        let unused = (1..).map(Rat::from).filter(|value| !taken.contains(value));
        let values: BTreeMap<Var, Rat> = crowded.into_iter().copied().zip(unused).collect();
        let members: Vec<_> = classes.members().chain(values.keys().copied()).collect();
        for var in members {
            if let Some(value) = values.get(&classes.root(var)) {
                model.set(var, value.clone());
            }
        }
    }
}

/// The two variables of `x = y`.
fn identified(atom: &Constraint) -> Option<[Var; 2]> {
    let [(x, a), (y, b)] = &atom.expr().terms[..] else { return None };
    (atom.is_equality() && atom.expr().constant.is_zero() && *a == -b).then_some([*x, *y])
}
