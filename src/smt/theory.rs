//! The simplex as the SAT solver's theory (Dutertre and de Moura, CAV 2006).
//!
//! Invariant: each needed atom that is true is either a bound in the simplex or in `deferred`.
//! Those are the disequalities and congruences, which wait for the final check.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::partition::Partition;
use super::sat::{Reason, Sat};
use super::{Circuit, Edge, Node, NodeId};
use crate::arith::{
    Affine, Answer, Col, Constraint, Delta, Int, Linear, Model, Rat, Relation, Side, Simplex, Var,
    solve_integers, solve_mixed,
};
use crate::budget::{Budget, Interrupt};

/// An atom as the simplex sees it.
struct Comparison {
    col: Col,
    /// The upper bound that the atom states, and the lower that its negation does. Both are the
    /// value of an equality.
    limits: [Delta; 2],
    equality: bool,
    watched: bool,
}

pub(super) struct Theory {
    pub(super) simplex: Simplex<Edge>,
    /// By node: a position in `comparisons`.
    places: Vec<Option<u32>>,
    comparisons: Vec<Comparison>,
    /// By column: the atoms that a new bound may settle.
    watchers: Vec<Vec<NodeId>>,
    /// The columns whose bounds have changed since their watchers were looked at.
    tightened: Vec<Col>,
    /// The disequalities and congruences asserted.
    pub(super) deferred: Vec<Edge>,
}

/// A state to return to.
#[derive(Clone, Copy)]
pub(super) struct Mark(usize, usize);

impl Theory {
    pub(super) fn new() -> Theory {
        let (places, comparisons, watchers, tightened, deferred) = Default::default();
        Theory { simplex: Simplex::new(), places, comparisons, watchers, tightened, deferred }
    }

    pub(super) fn mark(&self) -> Mark {
        Mark(self.simplex.mark(), self.deferred.len())
    }

    pub(super) fn retract(&mut self, mark: Mark) {
        self.simplex.retract(mark.0);
        self.deferred.truncate(mark.1);
        self.tightened.clear();
    }

    /// Literals that together entail all that is asserted. One may come twice.
    pub(super) fn asserted(&self) -> impl Iterator<Item = Edge> + '_ {
        self.simplex.bounded().map(|(.., (_, cause))| *cause).chain(self.deferred.iter().copied())
    }

    fn comparison(&self, node: NodeId) -> Option<&Comparison> {
        Some(&self.comparisons[(*self.places.get(node.index())?)? as usize])
    }

    /// Makes an atom known. Bounds propagate only to a `watched` one: atoms that are merely assumed
    /// can be very many on one form.
    pub(super) fn register(&mut self, node: NodeId, atom: &Constraint, watched: bool) {
        if atom.modulus().is_some() {
            return;
        }
        self.places.resize(self.places.len().max(node.index() + 1), None);
        let place = *self.places[node.index()].get_or_insert_with(|| {
            let (form, value) = atom.form();
            let strict = *atom.relation() == Relation::Lt;
            let lower = match atom.relation() {
                Relation::Le if atom.expr().is_integer() => Delta(&value + &Rat::ONE, Rat::ZERO),
                relation => Side::Lower.bound(value.clone(), *relation == Relation::Le),
            };
            self.comparisons.push(Comparison {
                col: self.simplex.column(form),
                limits: [Side::Upper.bound(value, strict), lower],
                equality: atom.is_equality(),
                watched: false,
            });
            self.comparisons.len() as u32 - 1
        });
        let comparison = &mut self.comparisons[place as usize];
        if watched && !std::mem::replace(&mut comparison.watched, true) {
            let col = comparison.col.index();
            self.watchers.resize_with(self.watchers.len().max(col + 1), Vec::new);
            self.watchers[col].push(node);
        }
    }

    /// Whether a comparison holds at the simplex's present values.
    pub(super) fn holds(&self, edge: Edge) -> Option<bool> {
        let Comparison { col, limits, equality, .. } = self.comparison(edge.node())?;
        let value = self.simplex.value(*col);
        Some((if *equality { value == limits[0] } else { value <= limits[0] }) != edge.is_negated())
    }

    /// Fails with true literals that cannot all hold.
    pub(super) fn assert(&mut self, edge: Edge, sat: &mut Sat) -> Result<(), Vec<Edge>> {
        sat.work += 6;
        let comparison = self.comparison(edge.node());
        let Some(comparison) = comparison.filter(|c| !(c.equality && edge.is_negated())) else {
            self.deferred.push(edge);
            return Ok(());
        };
        let (col, equality) = (comparison.col, comparison.equality);
        let limit = comparison.limits[usize::from(edge.is_negated())].clone();
        let side = if edge.is_negated() { Side::Lower } else { Side::Upper };
        let mut changed =
            equality && self.simplex.tighten(col, Side::Lower, limit.clone(), edge)?;
        changed |= self.simplex.tighten(col, side, limit, edge)?;
        self.tightened.extend(changed.then_some(col));
        Ok(())
    }

    /// Assigns the atoms that the new bounds settle, in one pass for each column.
    pub(super) fn settle(&mut self, sat: &mut Sat) -> Result<(), Vec<Edge>> {
        self.tightened.sort_unstable();
        self.tightened.dedup();
        while let Some(col) = self.tightened.pop() {
            self.settle_watchers(col, sat)?;
        }
        Ok(())
    }

    fn settle_watchers(&self, col: Col, sat: &mut Sat) -> Result<(), Vec<Edge>> {
        let (lower, upper) =
            (self.simplex.bound(col, Side::Lower), self.simplex.bound(col, Side::Upper));
        for node in self.watchers.get(col.index()).into_iter().flatten() {
            let atom = Edge::from(*node);
            let Some(Comparison { limits: [limit, _], equality, .. }) = self.comparison(*node)
            else {
                continue;
            };
            sat.work += 1;
            if !(sat.is_open(atom) || *equality && sat.is_false(atom)) {
                continue;
            }
            let (implied, causes) = match (lower, upper) {
                (Some(low), _) if low.0 > *limit => (!atom, [low.1; 2]),
                (_, Some(high)) if !equality && high.0 <= *limit => (atom, [high.1; 2]),
                (_, Some(high)) if high.0 < *limit => (!atom, [high.1; 2]),
                (Some(low), Some(high)) if *equality && low.0 == high.0 => (atom, [low.1, high.1]),
                _ => continue,
            };
            if sat.is_false(implied) {
                return Err(vec![!implied, causes[0], causes[1]]);
            } else if !sat.is_true(implied) {
                sat.assign(implied, Reason::Short(!causes[0], !causes[1]));
            }
        }
        Ok(())
    }

    /// Moves `model` to integers that meet the congruences, in each connected part of the asserted
    /// constraints where it does not. Fails with literals that cannot all hold. A large part that
    /// also holds reals may be left as it is.
    pub(super) fn make_integral(
        &mut self,
        circuit: &Circuit,
        model: &mut Model,
        budget: &Budget,
    ) -> Result<Result<(), Vec<Edge>>, Interrupt> {
        let periodic =
            |edge: &&Edge| matches!(&circuit[edge.node()], Node::Atom(a) if a.modulus().is_some());
        let mut rows: Vec<(Constraint, [Edge; 2])> = Vec::new();
        let fractional =
            model.iter().filter(|(var, value)| var.is_integer() && !value.is_integer());
        let mut wrong: Vec<Var> = fractional.map(|(var, _)| var).collect();
        for edge in self.deferred.iter().filter(periodic) {
            let congruence = circuit.constraint(*edge);
            if let Some(row) = congruence.filter(|c| matches!(c.relation(), Relation::Multiple(_)))
            {
                wrong.extend(row.vars().take(usize::from(!row.holds(model))));
                rows.push((row, [*edge; 2]));
            }
        }
        budget.spend(12 * rows.len())?;
        if wrong.is_empty() {
            return Ok(Ok(()));
        }
        rows.extend(self.bounds_on_integers());
        budget.spend(30 * rows.len())?;
        let mut parts = Partition::default();
        for (row, _) in &rows {
            row.expr().terms.windows(2).for_each(|pair| parts.join(pair[0].0, pair[1].0));
        }
        let roots: FxHashSet<_> = wrong.iter().map(|var| parts.root(*var)).collect();
        let mut groups = BTreeMap::<Var, (Vec<_>, Vec<_>)>::new();
        let mut repaired: Model =
            wrong.iter().map(|v| (*v, model.get(*v).floor().into())).collect();
        for (row, causes) in rows {
            let root = parts.root(row.expr().terms[0].0);
            if roots.contains(&root) {
                groups.entry(root).or_default().extend([(row, causes)]);
            }
        }
        for (rows, causes) in groups.values() {
            let answer = if rows.iter().all(|row| row.expr().is_integer()) {
                Some(solve_integers(rows, budget)?)
            } else {
                solve_mixed(rows, budget)?
            };
            match answer {
                Some(Answer::Sat(values)) => {
                    values.iter().for_each(|(v, x)| repaired.set(v, x.clone()))
                }
                Some(Answer::Unsat(core)) => {
                    return Ok(Err(core.iter().flat_map(|at| causes[*at]).collect()));
                }
                None => {
                    let vars = rows.iter().flat_map(Constraint::vars);
                    vars.for_each(|var| repaired.set(var, model.get(var).clone()));
                }
            }
        }
        repaired.iter().for_each(|(var, value)| model.set(var, value.clone()));
        self.simplex.adopt(model);
        Ok(Ok(()))
    }

    /// The asserted bounds that can bear on an integer, each with its literals.
    fn bounds_on_integers(&self) -> impl Iterator<Item = (Constraint, [Edge; 2])> {
        let has = |col, integer| self.simplex.form(col).iter().any(|t| t.0.is_integer() == integer);
        let is_mixed = self.simplex.bounded().any(|(col, ..)| has(col, true) && has(col, false));
        let bearing = self.simplex.bounded().filter(move |(col, ..)| is_mixed || has(*col, true));
        bearing.filter_map(|(col, side, (bound, cause))| {
            let terms = self.simplex.form(col);
            let within = if bound.1.is_zero() { Relation::Le } else { Relation::Lt };
            let form = Affine::from(Linear { terms: terms.clone(), constant: Int::ZERO });
            let expr = form.difference(&(&bound.0).into());
            let other = self.simplex.bound(col, side.opposite()).filter(|other| other.0 == *bound);
            let (row, second) = match (side, other) {
                (Side::Lower, Some(_)) => return None,
                (Side::Upper, Some(other)) => (Constraint::new(expr, Relation::Eq), other.1),
                (Side::Lower, None) => (Constraint::new(expr.negated(), within), *cause),
                (Side::Upper, None) => (Constraint::new(expr, within), *cause),
            };
            Some((row.ok()?, [*cause, second]))
        })
    }
}
