//! A run that is being filled in. What is never set is zero or false.

use crate::arith::{Rat, Var};
use crate::logic::spec::Sort;
use crate::system::{BitLiteral, Meaning, System};
use crate::trace::{Column, Interpretation, Run, Table};

pub(super) struct Sketch<'a> {
    system: &'a System,
    pub(super) run: Run,
}

impl<'a> Sketch<'a> {
    pub(super) fn new(system: &'a System, len: usize) -> Sketch<'a> {
        let columns = system.spec.variables.iter().map(|variable| match variable.sort {
            Sort::Bool => Column::Truths(vec![false; len]),
            Sort::Int | Sort::Real => Column::Numbers(vec![Rat::ZERO; len]),
        });
        let symbols = system.spec.symbols.iter().map(|_| match system.rigid {
            true => Interpretation::Rigid(Table::default()),
            false => Interpretation::Flexible(vec![Table::default(); len]),
        });
        Sketch { system, run: Run { len, columns: columns.collect(), symbols: symbols.collect() } }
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
        let value = match self.system.spec.symbols[symbol as usize].result {
            Sort::Bool => i64::from(result.is_positive()).into(),
            Sort::Int | Sort::Real => result.clone(),
        };
        let table = match &mut self.run.symbols[symbol as usize] {
            Interpretation::Rigid(table) => table,
            Interpretation::Flexible(tables) => &mut tables[instant],
        };
        table.entries.insert(point, value);
    }
}
