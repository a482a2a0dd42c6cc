//! One implicant of `init`, `step` or `stop`, and the image or pre-image of a cube under it.

use rustc_hash::FxHashSet;

use super::{Part, Stage};
use crate::arith::{Constraint, Model, Polyhedron, Projection, Relation, Route, Var};
use crate::budget::{Budget, Interrupt};
use crate::smt::{Application, Edge, Implicant, Product};
use crate::system::{BitId, BitLiteral, Cube, Definition, System, Tense};

/// A conjunction that entails its part of the system: the paper's poised node. A product is the
/// exception: unless one factor is fixed, its result is only bounded.
#[derive(Clone, Debug, Default)]
pub(crate) struct PoisedNode {
    /// Edges of the system's own circuit.
    leaves: Vec<Edge>,
    pub(crate) extra: Vec<Constraint>,
    /// The applications whose results it depends on.
    pub(crate) calls: Vec<Application>,
    /// The products whose results it only bounds, sorted by result variable.
    pub(crate) products: Vec<Product>,
}

impl Stage<'_> {
    /// An implicant of the last model, for the obligations that `from` sets. It ignores all others.
    pub(crate) fn witness_from(
        &self,
        from: &Cube,
        budget: &Budget,
    ) -> Result<PoisedNode, Interrupt> {
        let implicant = self.cover(from.set_bits());
        budget.spend(4 * implicant.size())?;
        self.complete(implicant.leaves, &from.history, budget)
    }

    /// An implicant of the last model, for a pre-image. Each obligation whose demand it does not
    /// entail is required to be unset.
    pub(crate) fn witness_of_any_label(&self, budget: &Budget) -> Result<PoisedNode, Interrupt> {
        let bits = &self.system.skeleton.bits;
        let set = (0..bits.len()).filter(|at| self.solver.is_assigned(bits[*at].edges[0]));
        let implicant = self.cover(set.map(BitId::new));
        budget.spend(4 * implicant.size() + 2 * bits.len())?;
        let unmet = bits.iter().filter(|bit| !implicant.entails(self.part.demand(bit)));
        let clear: Vec<_> = unmet.map(|bit| !bit.edges[Tense::Now as usize]).collect();
        self.complete([implicant.leaves, clear].concat(), &[], budget)
    }

    fn cover(&self, set: impl Iterator<Item = BitId>) -> Implicant {
        let demands = set.map(|bit| self.part.demand(self.system.bit(bit)));
        let mut implicant = Implicant::default();
        implicant.cover(&self.solver, demands.chain([self.part.root(self.system)]));
        implicant
    }

    /// Adds the applications that the leaves use, and rows for their products: an equality if a
    /// factor is fixed, and else an envelope.
    fn complete(
        &self,
        leaves: Vec<Edge>,
        history: &[Constraint],
        budget: &Budget,
    ) -> Result<PoisedNode, Interrupt> {
        let mut poised = PoisedNode { leaves, ..PoisedNode::default() };
        if self.system.definitions.is_empty() || self.part == Part::Init {
            return Ok(poised);
        }
        let mut rows: Vec<_> = poised.rows(self.system).chain(history.iter().cloned()).collect();
        let mut vars: Vec<Var> = rows.iter().flat_map(Constraint::vars).collect();
        let (mut seen, mut products) = (FxHashSet::default(), Vec::new());
        while let Some(var) = vars.pop() {
            match self.system.definitions.get(&var).filter(|_| seen.insert(var)) {
                Some(Definition::Application(call)) => {
                    vars.extend(call.vars());
                    poised.calls.push(call.clone());
                }
                Some(Definition::Product(product)) => {
                    vars.extend(product.factors.iter().flat_map(|factor| factor.numer.vars()));
                    products.push(product);
                }
                None => {}
            }
        }
        // One product can fix a factor of another, so go round until none is added.
        let model = self.solver.model();
        let mut pending = products.len() + 1;
        while products.len() < std::mem::replace(&mut pending, products.len()) {
            for product in std::mem::take(&mut products) {
                let mut linear = None;
                for [fixed, result] in [0, 1].map(|factor| product.fixing(factor, model)) {
                    let mut known = Polyhedron::new(&rows, Route::Exact);
                    if fixed.map_or_else(Ok, |fixed| known.entails(&fixed, budget))? {
                        linear = result.ok().filter(|row| row.holds(model));
                    }
                }
                products.extend(linear.is_none().then_some(product));
                poised.extra.extend(linear.clone());
                rows.extend(linear);
            }
        }
        poised.extra.extend(products.iter().flat_map(|product| product.envelope(&rows, model)));
        poised.products = products.into_iter().cloned().collect();
        poised.products.sort_by_key(|product| product.result);
        Ok(poised)
    }
}

impl PoisedNode {
    pub(crate) fn rows<'a>(&'a self, system: &'a System) -> impl Iterator<Item = Constraint> + 'a {
        let atoms = self.leaves.iter().filter_map(|leaf| system.circuit.constraint(*leaf));
        atoms.chain(self.extra.iter().cloned())
    }

    pub(crate) fn bits<'a>(
        &'a self,
        system: &'a System,
        tense: Tense,
    ) -> impl Iterator<Item = BitLiteral> + 'a {
        let all = self.leaves.iter().filter_map(|leaf| system.bit_literal(*leaf));
        all.filter(move |(_, own)| *own == tense).map(|(literal, _)| literal)
    }

    /// The bits that it needs of one state, sorted.
    pub(crate) fn label(&self, system: &System, tense: Tense) -> Vec<BitLiteral> {
        let mut label: Vec<_> = self.bits(system, tense).collect();
        label.sort_unstable();
        label.dedup();
        label
    }

    pub(crate) fn len(&self) -> usize {
        self.leaves.len() + self.extra.len()
    }

    /// Orders its calls and `facts` by their arguments, as `model` does, so that every solution
    /// gives each symbol one value at each point.
    pub(crate) fn arrange(&mut self, facts: &[Application], model: &Model) {
        let calls = self.calls.iter().chain(facts);
        let mut sorted: Vec<_> = calls.map(|call| (call.symbol, call.point(model), call)).collect();
        sorted.sort_by(|a, b| (a.0, &a.1).cmp(&(b.0, &b.1)));
        for pair in sorted.windows(2).filter(|pair| pair[0].0 == pair[1].0) {
            let ((_, low, a), (_, high, b)) = (&pair[0], &pair[1]);
            let differs = (0..low.len()).find(|at| low[*at] != high[*at]);
            let same = a.arguments.iter().zip(&b.arguments).take(differs.unwrap_or(low.len()));
            self.extra.extend(same.filter_map(|(a, b)| Constraint::equal(a, b).ok()));
            self.extra.extend(
                match differs {
                    Some(at) => {
                        Constraint::new(a.arguments[at].difference(&b.arguments[at]), Relation::Lt)
                    }
                    None => Constraint::equal(&a.result.into(), &b.result.into()),
                }
                .ok(),
            );
        }
    }

    /// The image (`onto` is `Next`) or pre-image (`Now`) of the history `other`: one case of
    /// projecting `self ∧ other` onto that state. Old values, which facts read, are not eliminated.
    pub(crate) fn image(
        &self,
        system: &System,
        other: &[Constraint],
        onto: Tense,
        projection: Projection,
    ) -> Result<Cube, Interrupt> {
        let layout = system.layout;
        let other = other.iter().map(|row| match onto {
            Tense::Now => row.rename(|var| layout.shift(var, Tense::Next)),
            Tense::Next => row.clone(),
        });
        let goes =
            |var: Var| layout.tense(var) != Some(onto) && var.index() < system.circuit.variables();
        let mut history = projection.eliminate(self.rows(system).chain(other), goes)?;
        if onto == Tense::Next {
            history
                .iter_mut()
                .for_each(|row| *row = row.rename(|var| layout.shift(var, Tense::Now)));
        }
        history.sort_unstable();
        history.dedup();
        Ok(Cube { label: self.label(system, onto), history })
    }
}
