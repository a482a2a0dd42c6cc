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
pub(crate) struct Step<'a> {
    pub(crate) line: usize,
    /// Empty if the log has no case column.
    pub(crate) case: &'a str,
    /// By `VarId`.
    pub(crate) values: &'a [Rat],
    /// By `SymbolId`, with the first row.
    pub(crate) tables: Option<Vec<Table>>,
    /// What this row is the first to give cause for.
    pub(crate) warnings: Vec<String>,
}

/// Its memory is constant, but for the values that are carried forward in each case.
pub(crate) struct Stream<'a> {
    layout: Layout<'a>,
    rows: Rows<'a>,
    carried: FxHashMap<String, Vec<Option<Rat>>>,
    cells: Vec<Option<Rat>>,
    values: Vec<Rat>,
    tables: Vec<Table>,
    /// What the rows have given cause for.
    warned: Vec<String>,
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
        let layout = Layout::new(spec, options, options.case.is_some())?;
        let mut rows = Rows::open(&layout, Text::new(input)?, options, ITEM_BYTES)?;
        let (warnings, cells) =
            (std::mem::take(&mut rows.warnings), vec![None; layout.fields.len()]);
        let (carried, values, tables, warned) = Default::default();
        Ok(Stream { layout, rows, carried, cells, values, tables, warned, warnings })
    }

    /// `None` at the end of the input, which is an error before the first row.
    pub(crate) fn next(&mut self) -> Result<Option<Step<'_>>, Unreadable> {
        let Stream { layout, rows, cells, values, .. } = self;
        if !rows.advance(layout)? {
            return Ok(None);
        }
        rows.read_at_once(layout, cells)?;
        let case = rows.case()?;
        if let Some(carried) = self.carried.get_mut(case) {
            layout.complete(cells, carried);
        } else {
            let mut carried = Vec::new();
            layout.complete(cells, &mut carried);
            self.carried.extend((!carried.is_empty()).then(|| (case.to_owned(), carried)));
        }
        rows.require(cells)?;
        values.clear();
        values.extend(cells.iter_mut().map(|cell| cell.take().unwrap_or_default()));
        let (tables, warnings) = (self.tables()?, self.new_warnings());
        let (line, case) = (self.rows.line(), self.rows.case()?);
        Ok(Some(Step { line, case, values: &self.values, tables, warnings }))
    }

    fn new_warnings(&mut self) -> Vec<String> {
        if !std::mem::take(&mut self.rows.cells.has_news) {
            return Vec::new();
        }
        let mut new = self.rows.cells.warnings(&self.layout);
        new.retain(|warning| !self.warned.contains(warning));
        self.warned.extend(new.iter().cloned());
        new
    }

    /// The tables of the first row. A later one may only repeat them.
    fn tables(&mut self) -> Result<Option<Vec<Table>>, Unreadable> {
        let tables = self.rows.tables(&self.layout)?;
        if self.rows.count == 1 {
            self.tables = tables.into_iter().flatten().collect();
            return Ok(Some(self.tables.clone()));
        }
        let differs = |(new, old): (&Option<Table>, _)| new.as_ref().is_some_and(|new| new != old);
        tables.iter().zip(&self.tables).position(differs).map_or(Ok(None), |symbol| {
            let cause = "the table differs from the first row's, which a monitor holds to";
            Err(Unreadable::new(cause).at(self.rows.place_of_symbol(symbol)))
        })
    }
}
