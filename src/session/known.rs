//! A trace that a session keeps, with the truth of the claims that have been evaluated on it.
//!
//! Invariant: a stored `true` is the evaluator's word on the present values. Changing a signal
//! forgets the truth of every claim that reads it. Traces share the columns that they agree on.

use std::sync::Arc;

use super::claims::{Claim, Claims};
use super::slice::{Signal, Slice};
use super::tuning::EVALUATION;
use crate::budget::{Budget, Interrupt};
use crate::logic::spec::Spec;
use crate::trace::{Column, Evaluator, Interpretation, Run, Truth};

#[derive(Clone)]
pub(super) struct Known {
    pub(super) len: usize,
    rigid: bool,
    /// By variable and by symbol. `None` is zero or false throughout.
    columns: Vec<Option<Arc<Column>>>,
    symbols: Vec<Option<Arc<Interpretation>>>,
    /// By claim, as far as this goes.
    truths: Vec<Option<bool>>,
}

impl Known {
    pub(super) fn blank(spec: &Spec, len: usize, rigid: bool) -> Known {
        Known {
            len,
            rigid,
            columns: vec![None; spec.variables.len()],
            symbols: vec![None; spec.symbols.len()],
            truths: Vec::new(),
        }
    }

    /// The most values that it can hold.
    pub(super) fn size(&self) -> usize {
        self.len * self.columns.len()
    }

    /// Whether the evaluator accepts the claim, and does so soon.
    #[inline]
    pub(super) fn holds(
        &mut self,
        claim: Claim,
        claims: &Claims,
        budget: &Budget,
    ) -> Result<bool, Interrupt> {
        if let Some(Some(truth)) = self.truths.get(claim.index()) {
            return Ok(*truth);
        }
        let slice = claims.slice(claim);
        let originals = &slice.originals;
        let variables = originals.variables.iter().map(|id| id.index());
        let run = self.run(&slice.spec, variables, originals.symbols.iter().map(|id| id.index()));
        budget.spend(100 + run.len * run.columns.len())?;
        let evaluate = || Evaluator::new(&slice.spec, &run, budget).at(slice.roots[0], 0);
        let holds = budget.within(EVALUATION, evaluate)? == Some(Truth::True);
        self.record(claim, holds);
        Ok(holds)
    }

    fn record(&mut self, claim: Claim, holds: bool) {
        if self.truths.len() <= claim.index() {
            self.truths.resize(claim.index() + 1, None);
        }
        self.truths[claim.index()] = Some(holds);
    }

    /// Takes over the values of `run`, a trace of the slice of `solved` that has this one's length.
    pub(super) fn overwrite(&mut self, slice: &Slice, run: Run, solved: &[Claim], claims: &Claims) {
        let mut changed = Vec::new();
        for (id, column) in slice.originals.variables.iter().zip(run.columns) {
            let column = Some(column).filter(|column| !is_blank(column));
            if self.columns[id.index()].as_deref() != column.as_ref() {
                self.columns[id.index()] = column.map(Arc::new);
                changed.push(Signal::Variable(*id));
            }
        }
        for (id, meaning) in slice.originals.symbols.iter().zip(run.symbols) {
            self.symbols[id.index()] = Some(Arc::new(meaning));
            changed.push(Signal::Symbol(*id));
        }
        for reader in changed.into_iter().flat_map(|signal| claims.readers(signal)) {
            if let Some(truth) = self.truths.get_mut(reader.index()) {
                *truth = None;
            }
        }
        solved.iter().for_each(|claim| self.record(*claim, true));
    }

    /// This trace with one instant repeated until it has `len`, which is no less than it has.
    pub(super) fn stuttered(&self, instant: usize, len: usize) -> Known {
        fn repeat<T: Clone>(values: &[T], instant: usize, len: usize) -> Vec<T> {
            let copies = std::iter::repeat_n(&values[instant], len - values.len());
            values[..instant].iter().chain(copies).chain(&values[instant..]).cloned().collect()
        }
        let column = |column: &Column| match column {
            Column::Truths(truths) => Column::Truths(repeat(truths, instant, len)),
            Column::Numbers(numbers) => Column::Numbers(repeat(numbers, instant, len)),
        };
        let symbol = |meaning: &Interpretation| match meaning {
            Interpretation::Rigid(_) => meaning.clone(),
            Interpretation::Flexible(all) => Interpretation::Flexible(repeat(all, instant, len)),
        };
        let columns = self.columns.iter().map(|each| each.as_deref().map(column).map(Arc::new));
        let symbols = self.symbols.iter().map(|each| each.as_deref().map(symbol).map(Arc::new));
        Known {
            len,
            rigid: self.rigid,
            columns: columns.collect(),
            symbols: symbols.collect(),
            truths: Vec::new(),
        }
    }

    /// A run of `spec`, whose variables and symbols have these positions here.
    pub(super) fn run(
        &self,
        spec: &Spec,
        variables: impl Iterator<Item = usize>,
        symbols: impl Iterator<Item = usize>,
    ) -> Run {
        let mut run = Run::blank(spec, self.len, self.rigid);
        for (column, at) in run.columns.iter_mut().zip(variables) {
            self.columns[at].iter().for_each(|known| column.clone_from(known));
        }
        for (meaning, at) in run.symbols.iter_mut().zip(symbols) {
            self.symbols[at].iter().for_each(|known| meaning.clone_from(known));
        }
        run
    }
}

fn is_blank(column: &Column) -> bool {
    match column {
        Column::Truths(truths) => !truths.contains(&true),
        Column::Numbers(numbers) => numbers.iter().all(|number| number.is_zero()),
    }
}
