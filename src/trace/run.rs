//! The paper's run: a value for each variable at each instant, and a meaning for each symbol.

use std::collections::BTreeMap;

use num_bigint::{BigInt, Sign};

use crate::arith::{Int, Rat};
use crate::logic::spec::{Enumeration, Sort, Spec};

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

impl Run {
    /// Everything is zero or false.
    pub(crate) fn blank(spec: &Spec, len: usize, rigid: bool) -> Run {
        let columns = spec.variables.iter().map(|variable| match variable.sort {
            Sort::Bool => Column::Truths(vec![false; len]),
            Sort::Int | Sort::Real => Column::Numbers(vec![Rat::ZERO; len]),
        });
        let symbols = spec.symbols.iter().map(|_| match rigid {
            true => Interpretation::Rigid(Table::default()),
            false => Interpretation::Flexible(vec![Table::default(); len]),
        });
        Run { len, columns: columns.collect(), symbols: symbols.collect() }
    }

    /// Gives a symbol a solver's `result` at one point. A predicate holds where that is positive.
    pub(crate) fn set_call(
        &mut self,
        spec: &Spec,
        instant: usize,
        symbol: u32,
        point: Vec<Rat>,
        result: &Rat,
    ) {
        let value = match spec.symbols[symbol as usize].result {
            Sort::Bool => i64::from(result.is_positive()).into(),
            Sort::Int | Sort::Real => result.clone(),
        };
        let table = match &mut self.symbols[symbol as usize] {
            Interpretation::Rigid(table) => table,
            Interpretation::Flexible(tables) => &mut tables[instant],
        };
        table.entries.insert(point, value);
    }
}

impl Table {
    pub(crate) fn get(&self, arguments: &[Rat]) -> &Rat {
        self.entries.get(arguments).unwrap_or(&self.default)
    }
}

impl Interpretation {
    /// One table if rigid, else one for each instant.
    pub(crate) fn tables(&self) -> &[Table] {
        match self {
            Interpretation::Rigid(table) => std::slice::from_ref(table),
            Interpretation::Flexible(tables) => tables,
        }
    }

    pub(crate) fn at(&self, instant: usize) -> &Table {
        match self {
            Interpretation::Rigid(table) => table,
            Interpretation::Flexible(tables) => &tables[instant],
        }
    }

    pub(crate) fn is_flexible(&self) -> bool {
        matches!(self, Interpretation::Flexible(_))
    }
}

impl Column {
    /// The value at an instant; truth is 1 and falsity 0.
    #[inline]
    pub(crate) fn at(&self, instant: usize) -> Rat {
        match self {
            Column::Truths(truths) if truths[instant] => Rat::ONE,
            Column::Truths(_) => Rat::ZERO,
            Column::Numbers(numbers) => numbers[instant].clone(),
        }
    }
}

/// A positive number for each text, so that texts can be compared and no table of them is kept.
pub(crate) fn text_code(text: &str) -> Int {
    BigInt::from_bytes_be(Sign::Plus, text.as_bytes()).into()
}

/// The name of an enum's value. Past the names come the [codes](text_code) of a log's other texts.
pub(crate) fn text_of(enumeration: &Enumeration, value: &Rat) -> String {
    let names = &enumeration.values;
    let position = value.floor().to_i64().and_then(|position| usize::try_from(position).ok());
    position.and_then(|position| names.get(position)).cloned().unwrap_or_else(|| {
        let code = value.floor().to_big() - names.len();
        String::from_utf8_lossy(&code.to_bytes_be().1).into_owned()
    })
}
