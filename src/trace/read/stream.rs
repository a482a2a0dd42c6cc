//! CSV rows as they arrive: each is final before the next is read.

use std::io::Read;

use rustc_hash::FxHashMap;

use super::layout::Layout;
use super::limits::ITEM_BYTES;
use super::rows::Rows;
use super::text::Text;
use super::{LogOptions, Unreadable};
use crate::arith::Rat;
use crate::logic::spec::Spec;
use crate::trace::Table;

/// One row of a log.
pub(crate) struct Step {
    pub(crate) line: usize,
    /// Empty if the log has no case column.
    pub(crate) case: String,
    /// By `VarId`.
    pub(crate) values: Vec<Rat>,
    /// By `SymbolId`. The first row has every table.
    pub(crate) tables: Vec<Option<Table>>,
}

/// Its memory is constant, but for the values that are carried forward in each case.
pub(crate) struct Stream<'a> {
    layout: Layout<'a>,
    rows: Rows<'a>,
    carried: FxHashMap<String, Vec<Option<Rat>>>,
    /// What the header gave cause for.
    pub(crate) warnings: Vec<String>,
}

impl<'a> Stream<'a> {
    /// Reads up to the end of the header.
    pub(crate) fn open(
        spec: &'a Spec,
        input: impl Read + 'a,
        options: &LogOptions,
    ) -> Result<Stream<'a>, Unreadable> {
        let layout = Layout::new(spec, options, false)?;
        let mut rows = Rows::open(&layout, Text::new(input)?, options, ITEM_BYTES)?;
        let warnings = std::mem::take(&mut rows.warnings);
        Ok(Stream { layout, rows, carried: FxHashMap::default(), warnings })
    }

    /// `None` at the end of the input, which is an error before the first row.
    pub(crate) fn next(&mut self) -> Result<Option<Step>, Unreadable> {
        let Stream { layout, rows, .. } = self;
        if !rows.advance(layout)? {
            return Ok(None);
        }
        let case = rows.case()?.to_owned();
        let mut row = vec![None; layout.fields.len()];
        rows.read_at_once(layout, &mut row)?;
        let mut carried = self.carried.remove(&case).unwrap_or_default();
        layout.complete(&mut row, &mut carried);
        if !carried.is_empty() {
            self.carried.insert(case.clone(), carried);
        }
        rows.require(&row)?;
        let values = row.into_iter().map(Option::unwrap_or_default).collect();
        Ok(Some(Step { line: rows.line(), case, values, tables: rows.tables(layout)? }))
    }
}
