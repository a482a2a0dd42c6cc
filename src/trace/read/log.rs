//! A CSV log, as spreadsheets save it, in one pass over its rows.

use super::header::{self, Rows, bare};
use super::value::{Mark, Notation, Values, ambiguous};
use super::{Unreadable, empty_columns, push};
use crate::logic::spec::{Sort, Spec, Symbol};
use crate::syntax::text::excerpt;
use crate::trace::write::csv_headers;
use crate::trace::{Interpretation, Run, Table};

pub(super) fn read(spec: &Spec, text: &str) -> Result<Run, Unreadable> {
    let names = csv_headers(spec);
    let (mut rows, positions) = header::find(text, &names)?;
    let (header_line, width) = (rows.line, rows.record.len());
    let mut marks = Marks::default();
    let (mut values, mut columns, mut len) = (Values::default(), empty_columns(spec), 0);
    let mut tables: Vec<Vec<Table>> = vec![Vec::new(); spec.symbols.len()];
    while rows.advance()? {
        check_width(&rows, width)?;
        let cell = |name: usize| rows.record.get(positions[name]).map_or("", bare);
        let place = |name: usize| {
            format!(
                "row {}, column {} (`{}`)",
                rows.line,
                positions[name] + 1,
                excerpt(&names[name])
            )
        };
        for (name, (variable, column)) in spec.variables.iter().zip(&mut columns).enumerate() {
            let read = values.read(variable.sort, cell(name));
            let (value, notation) = read.map_err(|error| error.at(place(name)))?;
            marks.note(notation, variable.sort, || ambiguous(cell(name)).at(place(name)));
            push(column, value);
        }
        for (name, (symbol, tables)) in (columns.len()..).zip(spec.symbols.iter().zip(&mut tables))
        {
            // A table in the first row alone is rigid.
            let rigid = len > 0 && tables.len() == 1 && (len > 1 || cell(name).is_empty());
            if !rigid {
                tables.push(table(symbol, cell(name), &mut values).map_err(|e| e.at(place(name)))?);
            } else if !cell(name).is_empty() {
                let cause = "a table belongs in the first row alone, or else in every row";
                return Err(Unreadable::new(cause).at(place(name)));
            }
        }
        len += 1;
    }
    if len == 0 {
        return Err(Unreadable::new(format!(
            "the trace is empty: no row follows the header in row {header_line}"
        )));
    }
    marks.settle(if width > 1 { rows.delimiter } else { b',' })?;
    let meaning = |tables: Vec<Table>| match <[Table; 1]>::try_from(tables) {
        Ok([table]) => Interpretation::Rigid(table),
        Err(tables) => Interpretation::Flexible(tables),
    };
    Ok(Run { len, columns, symbols: tables.into_iter().map(meaning).collect() })
}

/// A value beyond the header's last column means that some cell was cut in two.
fn check_width(rows: &Rows, width: usize) -> Result<(), Unreadable> {
    let Some(extra) = (width..rows.record.len()).find(|&at| !bare(&rows.record[at]).is_empty())
    else {
        return Ok(());
    };
    Err(Unreadable::new(format!("the row has more cells than the header's {width}"))
        .at(format_args!("row {}, column {}", rows.line, extra + 1))
        .help("a value that contains the delimiter, such as a decimal comma, needs quotes"))
}

/// What the log's numbers have shown of each decimal mark.
#[derive(Default)]
struct Marks {
    certain: [bool; 2],
    first_doubt: [Option<Unreadable>; 2],
    /// Whether one is in an `Int` column, where `1,000` is more likely a thousand than one.
    doubts_an_integer: bool,
}

impl Marks {
    fn note(&mut self, notation: Notation, sort: Sort, doubt: impl FnOnce() -> Unreadable) {
        match notation {
            Notation::Neutral => {}
            Notation::Certain(mark) => self.certain[mark as usize] = true,
            Notation::Doubtful(mark) => {
                self.doubts_an_integer |= sort == Sort::Int;
                self.first_doubt[mark as usize].get_or_insert_with(doubt);
            }
        }
    }

    /// Doubtful numbers were read rightly if their mark is the only one that other numbers show
    /// or, where none shows any, the usual one beside the log's delimiter.
    fn settle(mut self, delimiter: u8) -> Result<(), Unreadable> {
        let usual = match delimiter {
            b',' => Some(Mark::Point),
            _ if self.doubts_an_integer => None,
            b';' => Some(Mark::Comma),
            _ => Some(Mark::Point),
        };
        let shown = |mark: Mark| self.certain[mark as usize];
        let unsettled =
            |mark: &Mark| shown(mark.other()) || !(shown(*mark) || Some(*mark) == usual);
        let mut marks = [Mark::Point, Mark::Comma].into_iter().filter(unsettled);
        marks.find_map(|mark| self.first_doubt[mark as usize].take()).map_or(Ok(()), Err)
    }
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
