//! A CSV log of one trace, as spreadsheets save it.

use super::conventions::Conventions;
use super::layout::Layout;
use super::limits::TRACE_BYTES;
use super::rows::Rows;
use super::{LogOptions, Unreadable, empty_columns, push};
use crate::logic::spec::Spec;
use crate::trace::{Interpretation, Run, Table};

/// The run, and warnings.
pub(super) fn read(
    spec: &Spec,
    text: &str,
    options: &LogOptions,
) -> Result<(Run, Vec<String>), Unreadable> {
    let layout = Layout::new(spec, options, false)?;
    let mut assumed = Conventions::default();
    // The second pass, if there is one, finds the evidence of the first.
    loop {
        // Decoding makes no byte longer than three.
        let mut rows = Rows::open(&layout, text.as_bytes(), options, 4 * TRACE_BYTES)?;
        rows.cells.assumed = assumed;
        let run = pass(&layout, &mut rows)?;
        let settled = rows.settle()?;
        if settled.reads_as(&assumed) {
            return Ok((run, rows.warnings));
        }
        assumed = settled;
    }
}

fn pass(layout: &Layout, rows: &mut Rows) -> Result<Run, Unreadable> {
    let mut columns = empty_columns(layout.spec);
    let mut tables: Vec<Vec<Table>> = vec![Vec::new(); layout.spec.symbols.len()];
    let (mut row, mut carried) = (vec![None; columns.len()], Vec::new());
    while rows.advance(layout)? {
        rows.read(layout, &mut row)?;
        layout.complete(&mut row, &mut carried);
        rows.require(&row)?;
        for (column, value) in columns.iter_mut().zip(&mut row) {
            push(column, value.take().unwrap_or_default());
        }
        for (symbol, (table, tables)) in
            rows.tables(layout)?.into_iter().zip(&mut tables).enumerate()
        {
            tables.extend(table);
            if tables.len() != 1 && tables.len() != rows.count {
                let cause = "a table belongs in the first row alone, or else in every row";
                return Err(Unreadable::new(cause).at(rows.place_of_symbol(symbol)));
            }
        }
    }
    let meaning = |tables: Vec<Table>| match <[Table; 1]>::try_from(tables) {
        Ok([table]) => Interpretation::Rigid(table),
        Err(tables) => Interpretation::Flexible(tables),
    };
    Ok(Run { len: rows.count, columns, symbols: tables.into_iter().map(meaning).collect() })
}
