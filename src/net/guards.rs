//! Guards as circuits over linear constraints.
//!
//! Each variable of the net is two numeric ones, its old value and its new. A Boolean is a real
//! that is true where it is positive, so that a history is all constraints.

use std::sync::Arc;

use super::{Condition, Net, Term, Transition, TransitionId, Type, VariableId};
use crate::arith::{Affine, Constraint, Linear, Model, Rat, Relation, Var};
use crate::logic::spec::Comparison;
use crate::smt::{Circuit, Edge, Solver};
use crate::system::Tense;

pub(super) fn var(net: &Net, id: VariableId, tense: Tense) -> Var {
    let is_integer = matches!(net.variables[id.index()].kind, Type::Integer | Type::Text);
    Var::new(2 * id.index() + tense as usize, is_integer)
}

pub(super) fn variable(var: Var) -> VariableId {
    VariableId::new(var.index() / 2)
}

pub(super) fn is_new(var: Var) -> bool {
    var.index() % 2 == 1
}

pub(super) fn old(var: Var) -> Var {
    var.at(var.index() & !1)
}

/// What holds the value of a state's variable once the transition has fired.
pub(super) fn after(transition: &Transition, var: Var) -> Var {
    if transition.is_writing(variable(var)) { var.at(var.index() | 1) } else { var }
}

/// A state's values as a point, by variable.
pub(super) fn point<'a>(net: &Net, values: impl Iterator<Item = &'a Rat>) -> Model {
    let vars = (0..).map(|at| var(net, VariableId::new(at), Tense::Now));
    vars.zip(values.cloned()).collect()
}

/// A transition's guard, with the bounds of what it writes.
pub(super) struct Guard {
    pub(super) circuit: Arc<Circuit>,
    pub(super) root: Edge,
    /// The variables that it reads or writes, sorted.
    pub(super) touches: Vec<VariableId>,
}

impl Guard {
    /// A new solver in which the guard holds.
    pub(super) fn solver(&self) -> Solver {
        let mut solver = Solver::new(Circuit::extending(&self.circuit));
        solver.assert(self.root);
        solver
    }
}

pub(super) struct Guards<'a> {
    pub(super) net: &'a Net,
    guards: Vec<Guard>,
    /// By variable: whether a guard reads its old value. No history need speak of the others.
    is_read: Vec<bool>,
}

impl<'a> Guards<'a> {
    /// `None` if a guard is not linear.
    pub(super) fn new(net: &'a Net) -> Option<Guards<'a>> {
        let mut is_read = vec![false; net.variables.len()];
        let mut guards = Vec::with_capacity(net.transitions.len());
        for transition in &net.transitions {
            let circuit = Circuit::new(2 * net.variables.len());
            let mut lowering = Lowering { net, circuit, reads: Vec::new() };
            let mut parts = vec![lowering.condition(&transition.guard)?];
            for id in &transition.writes {
                for bound in net.variables[id.index()].bounds(*id) {
                    parts.push(lowering.condition(&bound)?);
                }
            }
            let Lowering { mut circuit, reads, .. } = lowering;
            reads.iter().for_each(|id| is_read[id.index()] = true);
            let mut touches = [reads.as_slice(), &transition.writes].concat();
            touches.sort_unstable();
            touches.dedup();
            guards.push(Guard { root: circuit.and(parts), circuit: Arc::new(circuit), touches });
        }
        Some(Guards { net, guards, is_read })
    }

    pub(super) fn of(&self, transition: TransitionId) -> &Guard {
        &self.guards[transition.index()]
    }

    pub(super) fn is_read(&self, id: VariableId) -> bool {
        self.is_read[id.index()]
    }

    pub(super) fn atoms(&self) -> impl Iterator<Item = &Constraint> {
        self.guards.iter().flat_map(|guard| guard.circuit.atoms())
    }

    /// A new solver for questions about one state.
    pub(super) fn solver(&self) -> Solver {
        Solver::new(Circuit::new(2 * self.net.variables.len()))
    }

    /// The history of the initial state.
    pub(super) fn start(&self) -> Vec<Constraint> {
        let ids = (0..self.is_read.len()).map(VariableId::new).filter(|id| self.is_read(*id));
        let rows = ids.filter_map(|id| {
            let (variable, now) = (&self.net.variables[id.index()], var(self.net, id, Tense::Now));
            if variable.kind != Type::Boolean {
                return Constraint::equal(&now.into(), &(&variable.initial).into()).ok();
            }
            let is_false = Constraint::new(now.into(), Relation::Le).ok()?;
            Some(if variable.initial.is_zero() { is_false } else { is_false.negated() })
        });
        rows.collect()
    }

    /// Whether every atom is in MC or in IPC, so that there are finitely many histories.
    pub(super) fn have_finite_memory(&self) -> bool {
        self.atoms().all(|atom| match &atom.expr().terms[..] {
            [_] => true,
            [(x, a), (y, b)] => {
                let compares = (a + b).is_zero() && atom.expr().constant.is_zero();
                compares
                    && x.is_integer() == y.is_integer()
                    && (!x.is_integer() || atom.is_equality())
            }
            _ => false,
        })
    }

    /// Whether an atom relates an integer to a real. One image may then have endless cases.
    pub(super) fn mix_sorts(&self) -> bool {
        self.atoms().any(|atom| !atom.expr().is_integer() && atom.vars().any(Var::is_integer))
    }
}

struct Lowering<'a> {
    net: &'a Net,
    circuit: Circuit,
    reads: Vec<VariableId>,
}

impl Lowering<'_> {
    fn var(&mut self, id: VariableId, tense: Tense) -> Var {
        self.reads.extend((tense == Tense::Now).then_some(id));
        var(self.net, id, tense)
    }

    fn condition(&mut self, condition: &Condition) -> Option<Edge> {
        Some(match condition {
            Condition::Const(truth) => Edge::from(*truth),
            Condition::Variable(id, tense) => {
                let value = Linear::from(self.var(*id, *tense));
                !self.circuit.relate(value, Relation::Le)
            }
            Condition::Compare(comparison, a, b) => {
                let difference = self.term(a)?.difference(&self.term(b)?);
                let (relation, positive) = match comparison {
                    Comparison::Eq => (Relation::Eq, true),
                    Comparison::Ne => (Relation::Eq, false),
                    Comparison::Lt => (Relation::Lt, true),
                    Comparison::Ge => (Relation::Lt, false),
                    Comparison::Le => (Relation::Le, true),
                    Comparison::Gt => (Relation::Le, false),
                };
                self.circuit.relate(difference, relation).signed(positive)
            }
            Condition::Not(inner) => !self.condition(inner)?,
            Condition::And(parts) => {
                let parts = self.conditions(parts)?;
                self.circuit.and(parts)
            }
            Condition::Or(parts) => {
                let parts = self.conditions(parts)?;
                self.circuit.or(parts)
            }
            Condition::Iff(sides) => {
                let (a, b) = (self.condition(&sides[0])?, self.condition(&sides[1])?);
                let agreements = [self.circuit.and([a, b]), self.circuit.and([!a, !b])];
                self.circuit.or(agreements)
            }
        })
    }

    fn conditions(&mut self, parts: &[Condition]) -> Option<Vec<Edge>> {
        parts.iter().map(|part| self.condition(part)).collect()
    }

    fn term(&mut self, term: &Term) -> Option<Affine> {
        Some(match term {
            Term::Number(_) | Term::Text(_) => (&term.constant()?).into(),
            Term::Variable(id, tense) => self.var(*id, *tense).into(),
            Term::Neg(inner) => self.term(inner)?.scaled(&-&Rat::ONE),
            Term::Sum(terms) => {
                let terms: Option<Vec<_>> = terms.iter().map(|term| self.term(term)).collect();
                Affine::sum(terms?.iter())
            }
            Term::Product(factors) => {
                let (a, b) = (self.term(&factors[0])?, self.term(&factors[1])?);
                match a.as_constant() {
                    Some(factor) => b.scaled(&factor),
                    None => a.scaled(&b.as_constant()?),
                }
            }
            Term::Quotient(parts) => {
                let factor = Rat::ONE.checked_div(&parts[1].constant()?)?;
                self.term(&parts[0])?.scaled(&factor)
            }
        })
    }
}

/// That all the rows hold.
pub(super) fn all(circuit: &mut Circuit, rows: impl IntoIterator<Item = Constraint>) -> Edge {
    let atoms: Vec<_> = rows.into_iter().map(|row| circuit.atom(Ok(row))).collect();
    circuit.and(atoms)
}

/// The rows that a chain of shared variables links to those that are `touched`, and the others.
pub(super) fn linked(
    rows: &[Constraint],
    touched: impl Fn(VariableId) -> bool,
) -> (Vec<&Constraint>, Vec<&Constraint>) {
    let mut reached = rustc_hash::FxHashSet::default();
    loop {
        let is_linked =
            |row: &&Constraint| row.vars().any(|v| touched(variable(v)) || reached.contains(&v));
        let (near, far): (Vec<_>, Vec<_>) = rows.iter().partition(is_linked);
        let before = reached.len();
        reached
            .extend(near.iter().flat_map(|row| row.vars()).filter(|var| !touched(variable(*var))));
        if reached.len() == before {
            return (near, far);
        }
    }
}
