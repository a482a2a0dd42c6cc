//! From a path of moves to a trace, with few rounds.

use super::moves::{Kind, MoveId, Moves, Stride};
use super::wrapping::{Wrap, WrappingLoop};
use crate::arith::{Int, Linear, Model, Rat, Relation, Var};
use crate::budget::{Budget, Interrupt};
use crate::search::decision::Doubt;
use crate::search::technique::Finding;
use crate::search::tuning::SHORTENING;
use crate::smt::{Circuit, Solver};
use crate::system::{BitLiteral, Meaning};
use crate::trace::rounds::{Rounds, Segment, State, Values};

/// The trace along a path from `init` through `stop`, if the path has one.
pub(super) fn along(
    moves: &Moves,
    path: &[MoveId],
    budget: &Budget,
) -> Result<Option<Finding>, Interrupt> {
    let Some(model) = shortest(moves, path, budget)? else { return Ok(None) };
    let mut reader = Reader { moves, model: &model, loops: Vec::new() };
    let Some(segments) = reader.segments(path, 0) else {
        return Ok(Some(Finding::Doubt(Doubt::TraceTooLong)));
    };
    let rounds = Rounds { segments };
    // Writing out is not searching, so it does not move the technique's clock.
    let system = moves.system;
    Ok(Some(match rounds.written_out(&system.spec, system.rigid, budget.limits())? {
        Some(run) => Finding::Trace(run),
        None => Finding::Rounds(rounds),
    }))
}

/// A solution of the path's rows. Bisection lowers its rounds, as far as that is cheap.
fn shortest(moves: &Moves, path: &[MoveId], budget: &Budget) -> Result<Option<Model>, Interrupt> {
    let (rows, end) = moves.chain(path);
    budget.spend(40 * rows.len())?;
    let mut solver = Solver::new(Circuit::new(moves.variables(end)));
    for row in rows {
        let edge = solver.circuit.atom(Ok(row));
        solver.assert(edge);
    }
    if !solver.solve(&[], budget)? {
        return Ok(None);
    }
    let mut best = solver.take_model();
    let weighted = moves.counts(path, 0).into_iter();
    let weighted = weighted.map(|(count, blocks)| (count, Int::from(blocks as i64)));
    let length = Linear::new(weighted.collect(), Int::ZERO);
    budget.within(SHORTENING, || {
        let mut too_short = Int::MINUS_ONE;
        // Most paths have one length only, which the first query shows.
        let mut target = &length.value(&best).floor() - &Int::ONE;
        while target > too_short {
            let short = solver.circuit.relate(length.clone().offset(&-&target), Relation::Le);
            if solver.solve(&[short], budget)? {
                best = solver.take_model();
            } else {
                too_short = target;
            }
            target = (&too_short + &length.value(&best).floor()).div_floor(&2.into());
        }
        Ok(())
    })?;
    Ok(Some(best))
}

/// Reads the segments of a trace off a solution.
struct Reader<'r> {
    moves: &'r Moves<'r>,
    model: &'r Model,
    /// The leaps around the present move, outermost first: their first blocks and their strides.
    loops: Vec<(usize, &'r Stride)>,
}

impl<'r> Reader<'r> {
    /// `None` if a counter wraps too often.
    fn segments(&mut self, path: &'r [MoveId], start: usize) -> Option<Vec<Segment>> {
        let moves = self.moves;
        let mut segments = Vec::new();
        for (block, the) in moves.laid_out(path, start) {
            match &the.kind {
                Kind::Start => {}
                Kind::Instant { bits, .. } => {
                    segments.push(Segment::State(self.state(block, bits)))
                }
                Kind::Leap { cycle, stride, rounds, wraps } => {
                    let rounds = self.model.get(moves.later(*rounds, block)).floor();
                    if rounds.is_one() && wraps.is_empty() {
                        segments.extend(self.segments(cycle, block)?);
                    } else if rounds.is_positive() {
                        self.loops.push((block, stride));
                        let body = self.segments(cycle, block)?;
                        self.loops.pop();
                        let wraps: Vec<_> =
                            wraps.iter().filter_map(|wrap| self.locate(wrap)).collect();
                        if wraps.is_empty() {
                            segments.push(Segment::Loop { rounds, body });
                        } else {
                            segments.extend(WrappingLoop { body, wraps }.unwrapped(&rounds)?);
                        }
                    }
                }
            }
        }
        Some(segments)
    }

    fn locate(&self, wrap: &'r Wrap) -> Option<(usize, &'r Wrap)> {
        Some((self.position(wrap.var)?, wrap))
    }

    /// Which of the specification's variables a state variable is, if any.
    fn position(&self, var: Var) -> Option<usize> {
        let system = self.moves.system;
        let (id, is_previous) = system.layout.source(var)?;
        (!is_previous && id.index() < system.spec.variables.len()).then_some(id.index())
    }

    fn state(&self, block: usize, bits: &[BitLiteral]) -> State {
        let moves = self.moves;
        let mut first = self.numbers(|var| Some(self.model.get(moves.later(var, block))));
        for literal in bits.iter().filter(|literal| literal.positive) {
            if let Meaning::Proposition(id) = moves.system.bit(literal.bit).meaning
                && let Some(truth) = first.get_mut(id.index())
            {
                *truth = Rat::ONE;
            }
        }
        let adds = |(start, stride): &(usize, &'r Stride)| {
            self.numbers(|var| stride.get(&moves.later(var, block - start)))
        };
        State { first, adds: self.loops.iter().map(adds).collect() }
    }

    /// The specification's variables, each with the value of its state variable or else zero.
    fn numbers(&self, value: impl Fn(Var) -> Option<&'r Rat>) -> Values {
        let system = self.moves.system;
        let mut values = vec![Rat::ZERO; system.spec.variables.len()];
        for &var in &self.moves.state {
            if let (Some(at), Some(value)) = (self.position(var), value(var)) {
                values[at] = value.clone();
            }
        }
        values
    }
}
