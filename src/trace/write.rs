//! A run as a table for people, as CSV and as JSON. Every value is exact.

use std::borrow::Cow;
use std::fmt::{self, Display};
use std::io::{self, BufWriter, Write};

use serde::ser::{Serialize, SerializeMap, Serializer};
use unicode_width::UnicodeWidthStr;

use super::{Interpretation, Run, Table, text_of};
use crate::arith::Rat;
use crate::logic::spec::{Sort, Spec, Symbol, Variable};
use crate::syntax::text::printable;

/// A value as a trace spells it.
pub(crate) enum Cell {
    Truth(bool),
    Number(Rat),
    /// A value of an enum, without braces.
    Name(String),
}

impl Cell {
    pub(crate) fn new(sort: Sort, value: Rat) -> Cell {
        if sort == Sort::Bool { Cell::Truth(!value.is_zero()) } else { Cell::Number(value) }
    }

    /// A value of one of the variables of `spec`.
    pub(crate) fn of(spec: &Spec, variable: &Variable, value: Rat) -> Cell {
        match variable.enumeration {
            Some(sort) => Cell::Name(text_of(&spec[sort], &value)),
            None => Cell::new(variable.sort, value),
        }
    }

    /// As text that cannot steer a terminal.
    pub(crate) fn shown(self) -> String {
        match self {
            Cell::Name(name) => printable(&name).into_owned(),
            other => other.to_string(),
        }
    }

    fn for_csv(self) -> String {
        match self {
            Cell::Name(name) => csv_name(&name).into_owned(),
            other => other.to_string(),
        }
    }
}

impl Display for Cell {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Cell::Truth(truth) => truth.fmt(f),
            Cell::Number(number) => number.fmt(f),
            Cell::Name(name) => name.fmt(f),
        }
    }
}

impl Serialize for Cell {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

fn state<'a>(spec: &'a Spec, run: &'a Run, instant: usize) -> impl Iterator<Item = Cell> + 'a {
    let cells = spec.variables.iter().zip(&run.columns);
    cells.map(move |(variable, column)| Cell::of(spec, variable, column.at(instant)))
}

fn joined(values: &[Rat], separator: &str) -> String {
    values.iter().map(Rat::to_string).collect::<Vec<_>>().join(separator)
}

/// An instant a row, in right-aligned columns; then each symbol's table, an entry a line.
pub(crate) fn table(spec: &Spec, run: &Run, out: impl Write) -> io::Result<()> {
    /// One huge value must not widen every row.
    const WIDEST: usize = 60;
    let mut out = BufWriter::new(out);
    let names = spec.variables.iter().map(|variable| printable(&variable.name).into_owned());
    let header: Vec<String> = ["instant".to_owned()].into_iter().chain(names).collect();
    let row = |instant: usize| {
        [instant.to_string()].into_iter().chain(state(spec, run, instant).map(Cell::shown))
    };
    let mut widths: Vec<usize> = header.iter().map(|name| name.width()).collect();
    for instant in 0..run.len {
        for (width, cell) in widths.iter_mut().zip(row(instant)) {
            *width = cell.width().min(WIDEST).max(*width);
        }
    }
    let mut line = |cells: &mut dyn Iterator<Item = String>| {
        for (column, (cell, width)) in cells.zip(&widths).enumerate() {
            let padding = width.saturating_sub(cell.width()) + if column == 0 { 0 } else { 2 };
            out.write_all(" ".repeat(padding).as_bytes())?;
            out.write_all(cell.as_bytes())?;
        }
        writeln!(out)
    };
    line(&mut header.into_iter())?;
    (0..run.len).try_for_each(|instant| line(&mut row(instant)))?;
    for (symbol, meaning) in spec.symbols.iter().zip(&run.symbols) {
        writeln!(out)?;
        function_lines(symbol, meaning, &mut out)?;
    }
    out.flush()
}

fn function_lines(
    symbol: &Symbol,
    meaning: &Interpretation,
    mut out: impl Write,
) -> io::Result<()> {
    let name = printable(&symbol.name);
    let anything = vec!["_"; symbol.arguments.len()].join(", ");
    for (instant, table) in meaning.tables().iter().enumerate() {
        let when = if meaning.is_flexible() { format!("at {instant}: ") } else { String::new() };
        let entries = table.entries.iter().map(|(key, value)| (joined(key, ", "), value));
        for (arguments, value) in entries.chain([(anything.clone(), &table.default)]) {
            writeln!(
                out,
                "{when}{name}({arguments}) = {}",
                Cell::new(symbol.result, value.clone())
            )?;
        }
    }
    Ok(())
}

/// The CSV header of each variable and then of each symbol, as `x` and `f()`. No two are equal.
pub(super) fn csv_headers(spec: &Spec) -> Vec<String> {
    let variables = spec.variables.iter().map(|variable| csv_name(&variable.name).into_owned());
    variables
        .chain(spec.symbols.iter().map(|symbol| format!("{}()", csv_name(&symbol.name))))
        .collect()
}

/// What a reader trims from both ends of a cell.
pub(super) fn is_padding(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{200b}' | '\u{feff}')
}

/// A name goes in braces, as in a formula, if a spreadsheet would run it, a terminal would act on
/// it, or a reader would trim it or take it for a symbol's.
pub(super) fn csv_name(name: &str) -> Cow<'_, str> {
    let plain = name.starts_with(char::is_alphanumeric) || name.starts_with('_');
    if plain && !name.ends_with(is_padding) && !name.ends_with("()") && printable(name) == name {
        return name.into();
    }
    format!("{{{}}}", printable(&name.replace('\\', "\\\\").replace('}', "\\}"))).into()
}

/// A column for each variable and symbol, and a row for each instant. A rigid symbol's table
/// stands in the first row alone.
pub(crate) fn csv(spec: &Spec, run: &Run, out: impl Write) -> io::Result<()> {
    // Converting the writer's own errors would hide the kind of a broken pipe.
    let plain = |error: csv::Error| match error.into_kind() {
        csv::ErrorKind::Io(error) => error,
        other => io::Error::other(format!("{other:?}")),
    };
    let mut out = csv::Writer::from_writer(out);
    let mut record = csv_headers(spec);
    // Without variables the rows would be blank, and blank rows do not count.
    let numbered = spec.variables.is_empty();
    if numbered {
        record.push("(instant)".into());
    }
    out.write_record(&record).map_err(plain)?;
    for instant in 0..run.len {
        record.clear();
        record.extend(state(spec, run, instant).map(Cell::for_csv));
        for (symbol, meaning) in spec.symbols.iter().zip(&run.symbols) {
            let table = meaning.tables().get(instant);
            record.push(table.map(|table| table_cell(symbol.result, table)).unwrap_or_default());
        }
        record.extend(numbered.then(|| instant.to_string()));
        out.write_record(&record).map_err(plain)?;
    }
    out.flush()
}

/// `(1 2) = 7 | (3 4) = 5 | else 0`
fn table_cell(result: Sort, table: &Table) -> String {
    let cell = |value: &Rat| Cell::new(result, value.clone());
    let entries =
        table.entries.iter().map(|(key, v)| format!("({}) = {} | ", joined(key, " "), cell(v)));
    entries.chain([format!("else {}", cell(&table.default))]).collect()
}

/// A JSON array, made as it is written.
struct Array<F>(F);

impl<F: Fn() -> I, I: Iterator<Item: Serialize>> Serialize for Array<F> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0())
    }
}

/// A JSON object, made as it is written.
struct Object<F>(F);

impl<'a, F: Fn() -> I, I: Iterator<Item = (&'a String, V)>, V: Serialize> Serialize for Object<F> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0())
    }
}

/// The value of the `model` key.
pub(crate) struct Json<'a>(pub(crate) &'a Spec, pub(crate) &'a Run);

impl Serialize for Json<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Json(spec, run) = *self;
        let names = || spec.variables.iter().map(|variable| &variable.name);
        let states = || (0..run.len).map(|at| Object(move || names().zip(state(spec, run, at))));
        let symbols = || spec.symbols.iter().zip(&run.symbols);
        let functions =
            || symbols().map(|(symbol, meaning)| (&symbol.name, Function(symbol, meaning)));
        let mut model = serializer.serialize_map(None)?;
        model.serialize_entry("size", &run.len)?;
        model.serialize_entry("states", &Array(states))?;
        model.serialize_entry("functions", &Object(functions))?;
        model.end()
    }
}

struct Function<'a>(&'a Symbol, &'a Interpretation);

#[derive(serde::Serialize)]
struct Entry {
    #[serde(skip_serializing_if = "Option::is_none")]
    instant: Option<usize>,
    args: Vec<String>,
    value: Cell,
}

impl Serialize for Function<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Function(symbol, meaning) = *self;
        let cell = |value: &Rat| Cell::new(symbol.result, value.clone());
        let entries = || {
            meaning.tables().iter().enumerate().flat_map(move |(instant, table)| {
                table.entries.iter().map(move |(key, value)| Entry {
                    instant: meaning.is_flexible().then_some(instant),
                    args: key.iter().map(Rat::to_string).collect(),
                    value: cell(value),
                })
            })
        };
        let defaults = || meaning.tables().iter().map(|table| &table.default);
        let first = &meaning.at(0).default;
        let mut function = serializer.serialize_map(None)?;
        function.serialize_entry("entries", &Array(entries))?;
        function.serialize_entry("default", &cell(first))?;
        if defaults().any(|default| default != first) {
            function.serialize_entry("defaults", &Array(|| defaults().map(cell)))?;
        }
        function.end()
    }
}
