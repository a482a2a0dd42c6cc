//! The rows of a CSV log as values of variables, one at a time. Every CSV reader stands on this.

use std::io::BufRead;

use super::cells::{Cells, Kind, is_missing};
use super::conventions::Conventions;
use super::header::{self, Wanted};
use super::layout::{Layout, Row, Source};
use super::records::{Records, bare};
use super::value::Values;
use super::{LogOptions, Unreadable, units};
use crate::logic::spec::{Sort, Symbol};
use crate::syntax::text::excerpt;
use crate::trace::Table;
use crate::trace::write::csv_headers;

/// A column that a variable reads.
struct Binding {
    variable: usize,
    column: usize,
    header: String,
    kind: Kind,
}

pub(super) struct Rows<'a> {
    records: Records<'a>,
    bindings: Vec<Binding>,
    /// By `SymbolId`: its column and header.
    symbols: Vec<(usize, String)>,
    case: Option<usize>,
    /// The columns that nothing reads.
    unread: Vec<usize>,
    width: usize,
    header_line: usize,
    /// How many rows of values there have been, with this one.
    pub(super) count: usize,
    pub(super) cells: Cells,
    pub(super) warnings: Vec<String>,
}

impl<'a> Rows<'a> {
    /// Reads `text` up to the end of its header. A row may have `limit` bytes.
    pub(super) fn open(
        layout: &Layout,
        text: impl BufRead + 'a,
        options: &LogOptions,
        limit: u64,
    ) -> Result<Rows<'a>, Unreadable> {
        let fields =
            layout.fields.iter().enumerate().filter(|(_, field)| !field.sources.is_empty());
        let tables = csv_headers(layout.spec).split_off(layout.fields.len());
        let variables = fields.clone().map(|(_, field)| Wanted {
            names: field.sources.iter().map(|source| source.header.as_str()).collect(),
            is_required: !field.is_optional(),
        });
        let others = tables.iter().chain(&options.case);
        let others = others.map(|name| Wanted { names: vec![name], is_required: true });
        let (records, found) =
            header::find(text, &variables.chain(others).collect::<Vec<_>>(), limit)?;
        let mut unread: Vec<_> = (0..records.record.len()).map(Some).collect();
        found.iter().flatten().for_each(|found| unread[found.column] = None);
        let mut found = found.into_iter();
        let (mut bindings, mut warnings) = (Vec::new(), Vec::new());
        for ((variable, field), found) in fields.zip(&mut found) {
            if let Some(header::Found { column, name }) = found {
                let Source { header, kind, .. } = &field.sources[name];
                bindings.push(Binding { variable, column, header: header.clone(), kind: *kind });
            } else if let Some(source) = field.sources.last().filter(|_| !field.is_presence) {
                let name = excerpt(&source.key);
                warnings.push(format!("there is no column `{name}`, so every event lacks it"));
            }
        }
        let mut columns = found.flatten().map(|found| found.column);
        let symbols = tables.iter().zip(&mut columns).map(|(name, column)| (column, name.clone()));
        let symbols = symbols.collect();
        let case = columns.next();
        if case.is_none() && records.record.iter().any(|cell| bare(cell) == "case:concept:name") {
            warnings
                .push("all rows are one trace: `--case case:concept:name` parts the cases".into());
        }
        Ok(Rows {
            bindings,
            symbols,
            case,
            unread: unread.into_iter().flatten().collect(),
            width: records.record.len(),
            header_line: records.line,
            records,
            count: 0,
            cells: Cells::new(layout, options.date_order),
            warnings,
        })
    }

    /// Moves to the next row of values. False at the end, and an error if there were none.
    pub(super) fn advance(&mut self, layout: &Layout) -> Result<bool, Unreadable> {
        let mut is_row = self.records.advance()?;
        if is_row && self.count == 0 && self.has_units(layout) {
            is_row = self.records.advance()?;
        }
        if !is_row && self.count == 0 {
            let line = self.header_line;
            let cause = format!("the trace is empty: no row follows the header in row {line}");
            return Err(Unreadable::new(cause));
        }
        self.count += usize::from(is_row);
        self.check_width().map(|()| is_row)
    }

    pub(super) fn line(&self) -> usize {
        self.records.line
    }

    /// The name of the row's case; empty in a log of one.
    pub(super) fn case(&self) -> Result<&str, Unreadable> {
        let Some(column) = self.case else { return Ok("") };
        Some(self.records.cell(column)).filter(|name| !name.is_empty()).ok_or_else(|| {
            let place = format!("row {}, column {}", self.line(), column + 1);
            Unreadable::new("the cell is empty, so the row belongs to no case").at(place)
        })
    }

    /// Reads the row's values into `row`, which holds none. Doubtful ones are read as assumed,
    /// and [`Rows::settle`] says in the end whether that was right.
    pub(super) fn read(&mut self, layout: &Layout, row: &mut Row) -> Result<(), Unreadable> {
        self.note_unread();
        read(&self.records, &self.bindings, layout, &mut self.cells, row)
    }

    /// The same, where no later row can be waited for.
    #[cfg(feature = "cli")]
    pub(super) fn read_at_once(
        &mut self,
        layout: &Layout,
        row: &mut Row,
    ) -> Result<(), Unreadable> {
        self.note_unread();
        let delimiter = self.delimiter();
        self.cells
            .at_once(delimiter, |cells| read(&self.records, &self.bindings, layout, cells, row))
    }

    /// The conventions that the rows have shown.
    pub(super) fn settle(&self) -> Result<Conventions, Unreadable> {
        self.cells.evidence.settle(self.delimiter(), &self.cells.assumed)
    }

    /// Refuses a completed row that still lacks a value.
    pub(super) fn require(&self, row: &Row) -> Result<(), Unreadable> {
        let Some(binding) = self.bindings.iter().find(|binding| row[binding.variable].is_none())
        else {
            return Ok(());
        };
        let cause = match self.records.cell(binding.column) {
            "" => "the cell is empty".into(),
            text if binding.kind == Kind::Plain(Sort::Bool) => {
                format!("`{text}` is not a truth value")
            }
            text => format!("`{text}` is not a number"),
        };
        let remedy = "`--carry-forward` repeats the last value, where there is one";
        let place = place(&self.records, binding.column, &binding.header);
        Err(Unreadable::new(cause).help(remedy).at(place))
    }

    /// The table of each symbol in this row. After the first row a cell may be empty.
    pub(super) fn tables(&mut self, layout: &Layout) -> Result<Vec<Option<Table>>, Unreadable> {
        let tables =
            layout.spec.symbols.iter().zip(&self.symbols).map(|(symbol, (column, name))| {
                let text = self.records.cell(*column);
                let table = (self.count == 1 || !text.is_empty())
                    .then(|| table(symbol, text, &mut self.cells.values));
                table.transpose().map_err(|error| error.at(place(&self.records, *column, name)))
            });
        tables.collect()
    }

    pub(super) fn place_of_symbol(&self, symbol: usize) -> String {
        let (column, name) = &self.symbols[symbol];
        place(&self.records, *column, name)
    }

    fn delimiter(&self) -> u8 {
        if self.width > 1 { self.records.delimiter } else { b',' }
    }

    fn note_unread(&mut self) {
        if self.records.record.as_slice().contains(',') {
            for &column in &self.unread {
                self.cells.evidence.note_aside(self.records.cell(column));
            }
        }
    }

    /// A value beyond the header's last column means that some cell was cut in two.
    fn check_width(&self) -> Result<(), Unreadable> {
        let mut beyond = self.width..self.records.record.len();
        let Some(extra) = beyond.find(|&column| !self.records.cell(column).is_empty()) else {
            return Ok(());
        };
        Err(Unreadable::new(format!("the row has more cells than the header's {}", self.width))
            .at(format_args!("row {}, column {}", self.line(), extra + 1))
            .help("a value that contains the delimiter, such as a decimal comma, needs quotes"))
    }

    /// Whether this row gives units: none of its cells is a value, and one is clearly a unit. In a
    /// column of texts, `m` could be either.
    fn has_units(&self, layout: &Layout) -> bool {
        let cell = |binding: &Binding| self.records.cell(binding.column);
        let is_value = |binding: &Binding| match binding.kind {
            Kind::Plain(sort) => {
                is_missing(cell(binding)) || Values::default().read(sort, cell(binding)).is_ok()
            }
            Kind::Label(labels) => layout.labels[labels].named(cell(binding)).is_some(),
            Kind::Text => false,
        };
        let is_unit = |binding: &Binding| {
            let is_plain = matches!(binding.kind, Kind::Plain(_));
            units::is_bracketed(cell(binding)) || is_plain && units::is_unit(cell(binding))
        };
        let is_figure = |cell: &str| {
            let digits = cell.trim_start_matches(['-', '+', '.']);
            digits.starts_with(|c: char| c.is_ascii_digit()) && !units::is_unit(cell)
        };
        let mut all = self.records.record.iter().map(bare);
        if self.bindings.iter().any(is_value) || all.clone().any(is_figure) {
            return false;
        }
        let mut read = self.bindings.iter().map(|binding| binding.column).chain(self.case);
        let says_nothing = read.all(|column| matches!(self.records.cell(column), "" | "-"));
        let has_dashes = all.clone().filter(|cell| *cell == "-").count() > 1;
        let has_unit = all.any(|cell| units::is_bracketed(cell) || units::is_unit(cell));
        self.bindings.iter().any(is_unit) || says_nothing && (has_unit || has_dashes)
    }
}

fn place(records: &Records, column: usize, name: &str) -> String {
    format!("row {}, column {} (`{}`)", records.line, column + 1, excerpt(name))
}

fn read(
    records: &Records,
    bindings: &[Binding],
    layout: &Layout,
    cells: &mut Cells,
    row: &mut Row,
) -> Result<(), Unreadable> {
    for Binding { variable, column, header, kind } in bindings {
        let place = || place(records, *column, header);
        row[*variable] = cells.read(layout, *variable, *kind, records.cell(*column), &place)?;
    }
    Ok(())
}

/// `(1 2) = 7 | (3 4) = 5 | else 0`
fn table(symbol: &Symbol, text: &str, values: &mut Values) -> Result<Table, Unreadable> {
    let malformed = || {
        Unreadable::new(format!("`{}` is not the table of a function", excerpt(text)))
            .help("a table reads `(1 2) = 7 | (3 4) = 5 | else 0`")
    };
    let mut parts = text.split('|').map(str::trim);
    let default =
        parts.next_back().and_then(|last| last.strip_prefix("else")).ok_or_else(malformed)?;
    let mut table = Table { default: values.plain(symbol.result, default)?, ..Table::default() };
    for part in parts {
        let (key, value) = part.split_once('=').ok_or_else(malformed)?;
        let key = key.trim().strip_prefix('(').and_then(|key| key.strip_suffix(')'));
        let arguments: Vec<&str> = key.ok_or_else(malformed)?.split_whitespace().collect();
        values.enter(symbol, &mut table, &arguments, value)?;
    }
    Ok(table)
}
