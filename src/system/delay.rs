//! Steps that last many instants, like the delays of a timed automaton.
//!
//! A step of duration `d` stands for `d` ordinary steps that all satisfy the same literals. Along
//! them propositions stay as they are, and numbers move in a straight line, rounded down if they are
//! integers. Each literal of the step relation is replaced by a condition on the two ends that makes
//! it hold at every instant between them.
//!
//! The ordinary steps are among these, and these reach nothing more. So an invariant of this system
//! is one of the ordinary system, and a run can be written out. What changes is the length of a path:
//! waiting for a counter to run out takes a few steps, however long the window is.

use std::collections::BTreeSet;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{BitId, Definition, LOCAL_INPUT, Meaning, Skeleton, System, Tense};
use crate::arith::{Affine, Constraint, Int, Linear, Relation, Var};
use crate::budget::{Budget, Interrupt};
use crate::logic::lower::Helper;
use crate::logic::spec::{Sort, Spec, Variable};
use crate::smt::{Circuit, Edge, Node};

struct Builder<'a> {
    system: &'a System,
    budget: &'a Budget,
    circuit: Circuit,
    /// The step is a delay. Otherwise it is an ordinary step, and its duration is 1.
    delays: Edge,
    duration: Var,
    /// By `BitId`: the bit at the instants strictly inside a delay.
    inside: Vec<Edge>,
    done: FxHashMap<Edge, Edge>,
}

impl System {
    /// The system with the same states in which a step may be a delay. Its `spec` has one more
    /// variable, for a step's duration. `None` if no window has a counter.
    pub(crate) fn with_delays(&self, budget: &Budget) -> Result<Option<System>, Interrupt> {
        let has_counter = self.lowered.helpers.iter().any(|(helper, _)| *helper == Helper::Counter);
        if !has_counter {
            return Ok(None);
        }
        let mut builder = Builder::new(self, budget);
        let mut step = vec![builder.length(), builder.throughout(self.skeleton.step)?];
        let mut bits = self.skeleton.bits.clone();
        for (at, bit) in bits.iter_mut().enumerate() {
            bit.step = builder.throughout(bit.step)?;
            step.push(builder.circuit.or([!builder.inside[at], bit.step]));
        }
        let step = builder.circuit.and(step);
        let mut spec = Spec::clone(&self.spec);
        spec.variables.push(Variable { name: String::new(), sort: Sort::Int, enumeration: None });
        Ok(Some(System {
            spec: Arc::new(spec),
            lowered: self.lowered.clone(),
            nnf: self.nnf.clone(),
            circuit: Arc::new(builder.circuit),
            skeleton: Skeleton { bits, step, ..self.skeleton },
            definitions: self.definitions.clone(),
            duration: Some(builder.duration),
            delays: Some(builder.delays),
            ..*self
        }))
    }
}

impl<'a> Builder<'a> {
    fn new(system: &'a System, budget: &'a Budget) -> Builder<'a> {
        let mut circuit = Circuit::extending(&system.circuit);
        let (delays, duration) = (circuit.input(LOCAL_INPUT, 0), circuit.fresh_var(true));
        let inside = system.skeleton.bits.iter().map(|bit| match bit.meaning {
            Meaning::Proposition(_) => bit.edges[Tense::Now as usize],
            _ => circuit.input(LOCAL_INPUT, system.circuit.cost(bit.edges[Tense::Now as usize])),
        });
        let inside = inside.collect();
        Builder { system, budget, circuit, delays, duration, inside, done: FxHashMap::default() }
    }

    /// The duration is at least 1, and more only in a delay.
    fn length(&mut self) -> Edge {
        let excess = Linear::from(self.duration).offset(&Int::MINUS_ONE);
        let positive = self.circuit.relate(excess.negated(), Relation::Le);
        let short = self.circuit.relate(excess, Relation::Le);
        let allowed = self.circuit.or([self.delays, short]);
        self.circuit.and([positive, allowed])
    }

    /// A condition on a step under which `edge` holds of each ordinary step that it stands for.
    fn throughout(&mut self, edge: Edge) -> Result<Edge, Interrupt> {
        if let Some(done) = self.done.get(&edge) {
            return Ok(*done);
        }
        self.budget.spend(20)?;
        let source = &self.system.circuit;
        let result = if let Node::And(parts) = &source[edge.node()] {
            let is_conjunction = !edge.is_negated();
            let parts = parts.iter().map(|part| self.throughout(part.signed(is_conjunction)));
            let parts = parts.collect::<Result<Vec<_>, _>>()?;
            if is_conjunction { self.circuit.and(parts) } else { self.circuit.or(parts) }
        } else if let Some(row) = source.constraint(edge) {
            self.row(&row)
        } else if let Some((literal, _)) = self.system.bit_literal(edge) {
            self.also(edge, self.inner(literal.bit).signed(literal.positive))
        } else {
            edge
        };
        self.done.insert(edge, result);
        Ok(result)
    }

    fn inner(&self, bit: BitId) -> Edge {
        self.inside[bit.index()]
    }

    /// `always`, and in a delay `more` as well.
    fn also(&mut self, always: Edge, more: Edge) -> Edge {
        let more = if more == always { Edge::TRUE } else { self.circuit.or([!self.delays, more]) };
        self.circuit.and([always, more])
    }

    /// `ordinary` in an ordinary step, and `delayed` in a delay.
    fn either(&mut self, ordinary: Edge, delayed: Edge) -> Edge {
        let ways =
            [self.circuit.and([!self.delays, ordinary]), self.circuit.and([self.delays, delayed])];
        self.circuit.or(ways)
    }

    /// Those that a row reads, also through symbols and products, as `Now` variables.
    fn state_variables(&self, row: &Constraint) -> BTreeSet<Var> {
        let (mut pending, mut seen): (Vec<_>, _) = (row.vars().collect(), BTreeSet::new());
        while let Some(var) = pending.pop() {
            let operands = match self.system.definitions.get(&var) {
                _ if !seen.insert(var) => continue,
                Some(Definition::Application(call)) => &call.arguments[..],
                Some(Definition::Product(product)) => &product.factors[..],
                None => continue,
            };
            pending.extend(operands.iter().flat_map(|operand| operand.numer.vars()));
        }
        let layout = self.system.layout;
        seen.retain(|var| layout.tense(*var).is_some());
        seen.into_iter().map(|var| layout.shift(var, Tense::Now)).collect()
    }

    fn row(&mut self, row: &Constraint) -> Edge {
        let (layout, expr) = (self.system.layout, row.expr());
        let edge = self.circuit.atom(Ok(row.clone()));
        let tenses: BTreeSet<_> = row.vars().map(|var| layout.tense(var)).collect();
        let moving = self.state_variables(row);
        if tenses.contains(&None) || row.modulus().is_some() {
            let still = self.moves(moving, 0);
            return self.also(edge, still);
        } else if *row.relation() == Relation::Ne {
            let sides = [expr.clone(), expr.negated()].map(|side| {
                Constraint::new(side, Relation::Lt).map_or_else(Edge::from, |side| self.row(&side))
            });
            let one_side = self.circuit.or(sides);
            return self.either(edge, one_side);
        }
        let integers: BTreeSet<_> = moving.iter().copied().filter(|var| var.is_integer()).collect();
        let is_real = integers.is_empty();
        if let (Some(Some(tense)), 1) = (tenses.first(), tenses.len()) {
            // The states that satisfy it are convex, and rounding keeps bounds on differences.
            let is_difference = matches!(&expr.terms[..], [(_, a), (_, b)] if *a == -b);
            let survives_rounding = moving.len() == 1 || is_difference && expr.is_integer();
            let still = if survives_rounding { Edge::TRUE } else { self.moves(integers, 0) };
            let other_end = row.rename(|var| layout.shift(var, tense.opposite()));
            let other_end = self.circuit.atom(Ok(other_end));
            let more = self.circuit.and([other_end, still]);
            return self.also(edge, more);
        }
        let cancels = |var: &Var| {
            expr.coefficient(*var) == -&expr.coefficient(layout.shift(*var, Tense::Next))
        };
        if moving.iter().all(cancels) && (is_real || moving.len() == 1) {
            // It bounds what one step adds, so `d` steps add `d` times as much.
            let mut terms = expr.terms.clone();
            terms.push((self.duration, expr.constant.clone()));
            return self.circuit.relate(Linear::new(terms, Int::ZERO), row.relation().clone());
        }
        let rates = [0, 1, -1].map(|rate| self.at_rate(row, &moving, rate));
        let steady = self.circuit.or(rates);
        self.either(edge, steady)
    }

    /// All the variables of a convex row gain `rate` at each instant, and it holds of the first
    /// ordinary step and of the last.
    fn at_rate(&mut self, row: &Constraint, vars: &BTreeSet<Var>, rate: i64) -> Edge {
        let layout = self.system.layout;
        let mut parts = vec![self.moves(vars.iter().copied(), rate)];
        for (end, by) in [(Tense::Now, rate), (Tense::Next, -rate)] {
            let beside = |var: &Var| {
                let value = Linear::from(layout.shift(*var, end)).offset(&by.into());
                (layout.shift(*var, end.opposite()), Affine::from(value))
            };
            let values: FxHashMap<_, _> = vars.iter().map(beside).collect();
            parts.push(self.circuit.atom(row.substitute(|var| values.get(&var))));
        }
        self.circuit.and(parts)
    }

    /// Each of these `Now` variables gains `rate` at each instant.
    fn moves(&mut self, vars: impl IntoIterator<Item = Var>, rate: i64) -> Edge {
        let mut parts = Vec::new();
        for var in vars {
            let next = self.system.layout.shift(var, Tense::Next);
            let terms = vec![(var, Int::ONE), (next, Int::MINUS_ONE), (self.duration, rate.into())];
            parts.push(self.circuit.relate(Linear::new(terms, Int::ZERO), Relation::Eq));
        }
        self.circuit.and(parts)
    }
}
