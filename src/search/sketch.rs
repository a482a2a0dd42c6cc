//! A run that is being filled in. What is never set is zero or false.

use crate::arith::{Rat, Var};
use crate::system::{BitLiteral, Meaning, System};
use crate::trace::{Column, Run};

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
        if let Some((id, false)) = self.system.layout.source(var)
            && let Column::Numbers(numbers) = &mut self.run.columns[id.index()]
        {
            numbers[instant] = value;
        }
    }

    /// Ignores a bit that is not a proposition.
    pub(super) fn set_bit(&mut self, instant: usize, literal: BitLiteral) {
        if let Meaning::Proposition(id) = self.system.bit(literal.bit).meaning
            && let Column::Truths(truths) = &mut self.run.columns[id.index()]
        {
            truths[instant] = literal.positive;
        }
    }

    pub(super) fn set_call(&mut self, instant: usize, symbol: u32, point: Vec<Rat>, result: &Rat) {
        self.run.set_call(&self.system.spec, instant, symbol, point, result);
    }
}
