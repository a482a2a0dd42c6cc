//! What the monitor keeps of the rows of one case.

use super::program::Program;
use super::residual::Residual;
use crate::arith::Rat;
use crate::trace::{Column, Interpretation, Run};

pub(super) struct History {
    /// By part: what is asked of the rows to come.
    pub(super) states: Vec<Residual>,
    /// The latest rows, as many as an atom may yet read. Unlike any other run, it may have none.
    pub(super) rows: Run,
}

impl History {
    pub(super) fn new(
        program: &Program,
        states: Vec<Residual>,
        symbols: &[Interpretation],
    ) -> History {
        let rows = Run { symbols: symbols.to_vec(), ..Run::blank(&program.spec, 0, true) };
        History { states, rows }
    }

    #[inline]
    pub(super) fn push(&mut self, row: &[Rat]) {
        for (column, value) in self.rows.columns.iter_mut().zip(row) {
            match column {
                Column::Truths(truths) => truths.push(!value.is_zero()),
                Column::Numbers(numbers) => numbers.push(value.clone()),
            }
        }
        self.rows.len += 1;
    }

    /// Keeps the first `len` rows.
    pub(super) fn truncate(&mut self, len: usize) {
        for column in &mut self.rows.columns {
            match column {
                Column::Truths(truths) => truths.truncate(len),
                Column::Numbers(numbers) => numbers.truncate(len),
            }
        }
        self.rows.len = len;
    }

    /// Drops the oldest row, if there are more than `most`.
    #[inline]
    pub(super) fn slide(&mut self, most: usize) {
        if self.rows.len > most {
            for column in &mut self.rows.columns {
                match column {
                    Column::Truths(truths) => _ = truths.remove(0),
                    Column::Numbers(numbers) => _ = numbers.remove(0),
                }
            }
            self.rows.len -= 1;
        }
    }
}

/// Rows that might follow.
#[derive(Clone)]
pub(super) struct Continuation {
    pub(super) len: usize,
    /// Row after row.
    values: Vec<Rat>,
}

impl Continuation {
    /// The rows of `run` from `start` on.
    pub(super) fn of(run: &Run, start: usize) -> Continuation {
        let row = |instant| run.columns.iter().map(move |column| column.at(instant));
        Continuation { len: run.len - start, values: (start..run.len).flat_map(row).collect() }
    }

    pub(super) fn row(&self, at: usize) -> &[Rat] {
        let width = self.values.len() / self.len;
        &self.values[at * width..][..width]
    }
}
