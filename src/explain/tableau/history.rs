//! History constraints, and the three questions that the termination rules ask of them.
//!
//! The paper's h(π) has the flag ℓ free. Here it is two things: what it says where ℓ holds, which
//! is about the next instant's values, and whether it holds without ℓ. Both are exact.

use std::sync::Arc;

use rustc_hash::FxHashSet;
use serde::Serialize;

use super::theory::Theory;
use crate::arith::{Constraint, Polyhedron, Route};
use crate::budget::{Budget, Interrupt};
use crate::explain::cover::{all_of, atoms, cover, keep_needed};
use crate::history::{add_facts, embed, is_old_value};
use crate::logic::nnf::NnfId;
use crate::smt::{Application, Case, Circuit, Edge, Solver, eliminate};
use crate::system::{Site, Tense};

#[derive(Clone, Debug)]
pub(super) struct History {
    /// A disjunction of canonical conjunctions, sorted, over the `Now` variables and old values.
    pub(super) cases: Vec<Vec<Constraint>>,
    /// Every application so far, over old values. Each value is numbered before those it leads to.
    pub(super) facts: Vec<Application>,
    /// Whether the trace can end where this history was taken.
    pub(super) may_stop: bool,
}

/// How an entailment was shown.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Proof {
    /// The canonical forms are equal.
    Lookup,
    /// Each case lies within one case of the other, by linear programming.
    Lp,
    /// It takes integrality, a congruence, a disequality or a union of cases.
    Cases,
    /// The other's facts map into this one's.
    Embedding,
}

impl History {
    /// ⊤, the history of no instant.
    pub(super) fn empty() -> History {
        History { cases: vec![Vec::new()], facts: Vec::new(), may_stop: false }
    }

    pub(super) fn is_false(&self) -> bool {
        self.cases.is_empty() && !self.may_stop
    }

    fn edge(&self, circuit: &mut Circuit) -> Edge {
        let cases: Vec<_> = self.cases.iter().map(|rows| all_of(circuit, rows)).collect();
        circuit.or(cases)
    }

    /// A solver that knows the facts, and the applications in `edges`, but not the rows.
    fn solver(&self, theory: &Theory, edges: &[Edge]) -> Solver {
        let mut solver = Solver::new(Circuit::extending(&theory.circuit));
        solver.applications = [self.facts.clone(), theory.calls(edges)].concat();
        solver
    }

    /// The history after one more poised node, and the cases of its elimination.
    pub(super) fn extended(
        &self,
        theory: &Theory,
        (literals, instant): (&[NnfId], usize),
        budget: &Budget,
    ) -> Result<(History, Vec<Case>), Interrupt> {
        let mut stop = theory.instant(literals, instant, Site::Stop);
        let mut solver = self.solver(theory, &stop);
        stop.push(self.edge(&mut solver.circuit));
        let mut next = History { may_stop: solver.solve(&stop, budget)?, ..self.clone() };

        let mut parts = theory.instant(literals, instant, Site::Step);
        let calls = theory.calls(&parts);
        let mut circuit = Circuit::extending(&theory.circuit);
        parts.push(self.edge(&mut circuit));
        if theory.rigid {
            let ties = add_facts(&mut next.facts, &calls).into_iter();
            parts.extend(
                ties.map(|(var, value)| circuit.atom(Constraint::equal(&var.into(), &value))),
            );
        } else {
            parts.extend(agreement(&calls, &mut circuit, budget)?);
        }
        let layout = theory.layout;
        let rows = atoms(&circuit, &parts);
        let mut goes: Vec<_> = rows.iter().flat_map(Constraint::vars).collect();
        goes.retain(|var| layout.tense(*var) != Some(Tense::Next) && !is_old_value(*var));
        goes.sort_unstable();
        goes.dedup();
        let (body, mut log) = (circuit.and(parts), Vec::new());
        let image = eliminate(&mut circuit, body, (&goes, &theory.inputs), Some(&mut log), budget)?;
        let now = |row: &Constraint| row.rename(|var| layout.shift(var, Tense::Now));
        let cases = cover(&Arc::new(circuit), image, &next.facts, budget)?;
        next.cases = cases.iter().map(|case| case.rows.iter().map(now).collect()).collect();
        Ok((next, log))
    }

    /// Of some groups of this history's cases, and of `literals`: which clash, with none to spare.
    /// A group is a disjunction, and the answer has a flag for each group and then each literal.
    pub(super) fn clash(
        &self,
        theory: &Theory,
        (given, groups): (&[Constraint], &[Vec<Vec<Constraint>>]),
        (literals, instant): (&[NnfId], usize),
        budget: &Budget,
    ) -> Result<Vec<bool>, Interrupt> {
        let readings = |id: &NnfId| [Site::Step, Site::Stop].map(|at| theory.literal(*id, at));
        let readings: Vec<_> = literals.iter().map(readings).collect();
        let mut solver = self.solver(theory, readings.as_flattened());
        let circuit = &mut solver.circuit;
        let (given, goes_on) = (all_of(circuit, given), circuit.input(0, 0));
        let mut suspects = Vec::new();
        for group in groups {
            let cases: Vec<_> = group.iter().map(|rows| all_of(circuit, rows)).collect();
            suspects.push(circuit.or(cases));
        }
        for [step, stop] in readings {
            let ways = [circuit.and([goes_on, step]), circuit.and([!goes_on, stop])];
            suspects.push(circuit.or(ways));
        }
        solver.assert(given);
        solver.assert(theory.position(instant));
        solver.assert(theory.domains);
        if !solver.solve(&suspects, budget)? {
            let core: FxHashSet<_> = solver.core().iter().copied().collect();
            suspects
                .iter_mut()
                .filter(|edge| !core.contains(edge))
                .for_each(|edge| *edge = Edge::TRUE);
        }
        keep_needed(&mut suspects, 0, &mut solver, budget)?;
        Ok(suspects.into_iter().map(|suspect| suspect != Edge::TRUE).collect())
    }

    /// How `self ⊨ other` is shown, if it is. Without facts, `None` means that it is false.
    pub(super) fn entails(
        &self,
        other: &History,
        theory: &Theory,
        budget: &Budget,
    ) -> Result<Option<Proof>, Interrupt> {
        if self.may_stop && !other.may_stop {
            return Ok(None);
        } else if self.cases == other.cases && self.facts.starts_with(&other.facts) {
            return Ok(Some(Proof::Lookup));
        } else if other.facts.is_empty() && self.lies_within(other, budget)? {
            return Ok(Some(Proof::Lp));
        }
        let mut solver = self.solver(theory, &[]);
        let inside = self.edge(&mut solver.circuit);
        solver.assert(inside);
        'points: while solver.solve(&[], budget)? {
            for case in &other.cases {
                if let Some(rows) =
                    embed((case, &other.facts), &self.facts, solver.model(), budget)?
                {
                    let covered = all_of(&mut solver.circuit, &rows);
                    solver.assert(!covered);
                    continue 'points;
                }
            }
            return Ok(None);
        }
        Ok(Some(if other.facts.is_empty() { Proof::Cases } else { Proof::Embedding }))
    }

    fn lies_within(&self, other: &History, budget: &Budget) -> Result<bool, Interrupt> {
        'own: for own in &self.cases {
            let mut polyhedron = Polyhedron::new(own, Route::BySize);
            'other: for case in &other.cases {
                for row in case {
                    if !polyhedron.entails(row, budget)? {
                        continue 'other;
                    }
                }
                continue 'own;
            }
            return Ok(false);
        }
        Ok(true)
    }
}

/// That equal arguments give equal results, for symbols that last one instant and leave no fact.
fn agreement(
    calls: &[Application],
    circuit: &mut Circuit,
    budget: &Budget,
) -> Result<Vec<Edge>, Interrupt> {
    let mut clauses = Vec::new();
    for (at, a) in calls.iter().enumerate() {
        budget.spend(40 * at)?;
        for b in calls[..at].iter().filter(|b| b.symbol == a.symbol) {
            let mut clause =
                vec![circuit.atom(Constraint::equal(&a.result.into(), &b.result.into()))];
            let pairs = a.arguments.iter().zip(&b.arguments);
            clause.extend(pairs.map(|(a, b)| !circuit.atom(Constraint::equal(a, b))));
            clauses.push(circuit.or(clause));
        }
    }
    Ok(clauses)
}
