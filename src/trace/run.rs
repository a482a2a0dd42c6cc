//! The paper's run: a value for each variable at each instant, and a meaning for each symbol.

use std::collections::BTreeMap;

use crate::arith::Rat;

/// One variable's values, an entry for each instant.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Column {
    Truths(Vec<bool>),
    Numbers(Vec<Rat>),
}

/// A total function. A predicate's values are 1 and 0.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Table {
    pub(crate) entries: BTreeMap<Vec<Rat>, Rat>,
    pub(crate) default: Rat,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Interpretation {
    Rigid(Table),
    /// A table for each instant. An atom reads that of the instant at which it is evaluated.
    Flexible(Vec<Table>),
}

/// Invariant: `len >= 1`, and every column has `len` entries of its variable's sort.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Run {
    pub(crate) len: usize,
    /// By `VarId`.
    pub(crate) columns: Vec<Column>,
    /// By `SymbolId`.
    pub(crate) symbols: Vec<Interpretation>,
}
