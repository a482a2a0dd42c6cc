//! A run that is being filled in. What is never set is zero or false.

use crate::arith::{Rat, Var};
use crate::history::PoisedNode;
use crate::system::{BitLiteral, Cube, Meaning, System, Tense};
use crate::trace::{Column, Run};

/// An instant of a path: its states, and the poised node that leads on from them, or through
/// `stop`.
pub(super) type Link<'a> = (&'a Cube, &'a PoisedNode);

pub(super) struct Sketch<'a> {
    system: &'a System,
    pub(super) run: Run,
}

impl<'a> Sketch<'a> {
    pub(super) fn new(system: &'a System, len: usize) -> Sketch<'a> {
        Sketch { system, run: Run::blank(&system.spec, len, system.rigid) }
    }

    /// Ignores a variable that is not one of the specification's.
    pub(super) fn set_number(&mut self, instant: usize, var: Var, value: Rat) {
        if let Some(id) = self.system.column(var)
            && let Some(Column::Numbers(numbers)) = self.run.columns.get_mut(id.index())
        {
            numbers[instant] = value;
        }
    }

    /// Ignores a bit that is not a proposition.
    pub(super) fn set_bit(&mut self, instant: usize, literal: BitLiteral) {
        if let Meaning::Proposition(id) = self.system.bit(literal.bit).meaning
            && let Some(Column::Truths(truths)) = self.run.columns.get_mut(id.index())
        {
            truths[instant] = literal.positive;
        }
    }

    /// The propositions that a link needs, at its instant and the next.
    pub(super) fn set_bits(&mut self, instant: usize, (cube, poised): Link) {
        let system = self.system;
        let present = cube.label.iter().copied().chain(poised.bits(system, Tense::Now));
        present.for_each(|literal| self.set_bit(instant, literal));
        poised.bits(system, Tense::Next).for_each(|literal| self.set_bit(instant + 1, literal));
    }

    pub(super) fn set_call(&mut self, instant: usize, symbol: u32, point: Vec<Rat>, result: &Rat) {
        self.run.set_call(&self.system.spec, instant, symbol, point, result);
    }
}
