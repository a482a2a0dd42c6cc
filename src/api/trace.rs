//! Traces, to look into and to write out.

mod values;

use std::sync::Arc;
use std::{fmt, io, iter};

pub(super) use self::values::{row_for, run_for};
use crate::arith::{Int, Rat};
use crate::logic::spec::{Sort, Spec, Variable};
use crate::trace::rounds::{self, Rounds};
use crate::trace::write::{self, Cell};
use crate::trace::{Run, Table};

/// A value for each variable at each instant, and a table for each uninterpreted symbol.
#[derive(Clone, Debug)]
pub struct Trace {
    pub(crate) spec: Arc<Spec>,
    pub(crate) form: Form,
}

#[derive(Clone, Debug)]
pub(crate) enum Form {
    Run(Run),
    Rounds(Rounds),
}

impl Trace {
    pub(crate) fn of_run(spec: &Arc<Spec>, run: Run) -> Trace {
        Trace { spec: spec.clone(), form: Form::Run(run) }
    }

    pub(crate) fn of_rounds(spec: &Arc<Spec>, rounds: Rounds) -> Trace {
        Trace { spec: spec.clone(), form: Form::Rounds(rounds) }
    }

    /// The number of instants: at least one. It is `usize::MAX` if there are more than that.
    pub fn size(&self) -> usize {
        match &self.form {
            Form::Run(run) => run.len,
            Form::Rounds(rounds) => rounds.size(),
        }
    }

    /// Whether it has more than ten million values, and so is held as loops whose rounds add
    /// constants. [`Trace::value`] still reads any instant. Tables and JSON give the loops.
    pub fn is_in_rounds(&self) -> bool {
        matches!(self.form, Form::Rounds(_))
    }

    /// The name and sort of each variable, in order of first appearance. A variable of an enum
    /// counts as an `Int`, and its values are [`Value::Enum`].
    pub fn variables(&self) -> impl Iterator<Item = (&str, Sort)> {
        self.spec.variables.iter().map(|variable| (variable.name.as_str(), variable.sort))
    }

    /// A variable's value at an instant, counted from 0. `None` if either does not exist.
    pub fn value(&self, variable: &str, instant: usize) -> Option<Value> {
        let at = self.spec.variables.iter().position(|own| own.name == variable)?;
        let value = match &self.form {
            Form::Run(run) => (instant < run.len).then(|| run.columns[at].at(instant)),
            Form::Rounds(rounds) => rounds.value(at, instant),
        };
        value.map(|value| Value::of(&self.spec, &self.spec.variables[at], value))
    }

    /// The table of each uninterpreted function and predicate at an instant. Unless symbols are
    /// flexible, every instant has the same. There are none at an instant that does not exist.
    pub fn functions(&self, instant: usize) -> impl Iterator<Item = Function> {
        let symbols = self.spec.symbols.iter().enumerate();
        symbols.filter(move |_| instant < self.size()).map(move |(at, symbol)| {
            let table = match &self.form {
                Form::Run(run) => run.symbols[at].at(instant),
                Form::Rounds(_) => &Table::default(),
            };
            let value = |value: &Rat| Value::new(symbol.result, value.clone());
            let entry =
                |(key, v): (&Vec<Rat>, _)| (key.iter().cloned().map(Number).collect(), value(v));
            Function {
                name: symbol.name.clone(),
                entries: table.entries.iter().map(entry).collect(),
                default: value(&table.default),
            }
        })
    }

    /// Writes an aligned table with a row for each instant, then the function tables.
    pub fn write_table(&self, out: impl io::Write) -> io::Result<()> {
        match &self.form {
            Form::Run(run) => write::table(&self.spec, run, out),
            Form::Rounds(trace) => rounds::write::table(&self.spec, trace, out),
        }
    }

    /// Writes CSV with a column for each variable and symbol, and a row for each instant. It
    /// refuses a trace [in rounds](Trace::is_in_rounds), and then writes nothing.
    pub fn write_csv(&self, out: impl io::Write) -> io::Result<()> {
        match &self.form {
            Form::Run(run) => write::csv(&self.spec, run, out),
            Form::Rounds(trace) => Err(rounds::write::csv_refusal(trace)),
        }
    }

    /// Writes the object that `secateur solve -m -o json` gives under `model`, or the array
    /// that it gives under `rounds`.
    ///
    /// ```
    /// let specification = secateur::Specification::parse("x : Real; x > 0", None)?;
    /// let mut json = Vec::new();
    /// specification.read_trace("log.csv", "x\n0.5".as_bytes())?.write_json(&mut json)?;
    /// assert_eq!(json, br#"{"size":1,"states":[{"x":"1/2"}],"functions":{}}"#);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn write_json(&self, out: impl io::Write) -> io::Result<()> {
        Ok(serde_json::to_writer(out, &self.json())?)
    }

    /// The value of the `model` key in JSON output, or of the `rounds` key.
    pub(crate) fn json(&self) -> impl serde::Serialize {
        match &self.form {
            Form::Run(run) => Json::Model(write::Json(&self.spec, run)),
            Form::Rounds(trace) => Json::Rounds(rounds::write::json(&self.spec, trace)),
        }
    }
}

#[derive(serde::Serialize)]
#[serde(untagged)]
enum Json<'a> {
    Model(write::Json<'a>),
    Rounds(Vec<rounds::write::Json>),
}

/// The meaning of an uninterpreted function or predicate.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Function {
    /// The symbol's name.
    pub name: String,
    /// Lists of arguments, in ascending order, each with its value.
    pub entries: Vec<(Vec<Number>, Value)>,
    /// The value on all other arguments.
    pub default: Value,
}

/// A value in a trace. It displays as `true`, `3`, `-1/2` or `idle`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Value {
    /// The value of a `Bool` or a predicate.
    Bool(bool),
    /// The value of an `Int`, a `Real` or a function.
    Number(Number),
    /// A value of an enum, by its name, without braces.
    Enum(String),
}

impl Value {
    pub(super) fn new(sort: Sort, value: Rat) -> Value {
        Value::in_cell(Cell::new(sort, value))
    }

    /// A value of one of the variables of `spec`.
    pub(super) fn of(spec: &Spec, variable: &Variable, value: Rat) -> Value {
        Value::in_cell(Cell::of(spec, variable, value))
    }

    fn in_cell(cell: Cell) -> Value {
        match cell {
            Cell::Truth(truth) => Value::Bool(truth),
            Cell::Number(number) => Value::Number(Number(number)),
            Cell::Name(name) => Value::Enum(name),
        }
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Value::Bool(truth) => truth.fmt(f),
            Value::Number(number) => number.fmt(f),
            Value::Enum(name) => name.fmt(f),
        }
    }
}

/// An exact rational of any size. It displays in full, in lowest terms: `3`, `-1/2`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Number(pub(super) Rat);

impl Number {
    /// The number, if it is an integer that fits.
    pub fn to_i64(&self) -> Option<i64> {
        self.to_fraction()
            .and_then(|(numerator, denominator)| (denominator == 1).then_some(numerator))
    }

    /// The numerator and the positive denominator in lowest terms, if both fit.
    pub fn to_fraction(&self) -> Option<(i64, i64)> {
        let fit = |part: Int| i64::try_from(part.to_big()).ok();
        fit(self.0.numer()).zip(fit(self.0.denom()))
    }

    /// The number as a decimal, such as `-0.125`, if it has one of at most 40 places.
    pub fn to_decimal(&self) -> Option<String> {
        let shifts = iter::successors(Some(self.0.abs()), |scaled| Some(scaled.times(&10.into())));
        let (places, digits) = (0..=40).zip(shifts).find(|(_, scaled)| scaled.is_integer())?;
        let digits = format!("{:0>width$}", digits.to_string(), width = places + 1);
        let (whole, fraction) = digits.split_at(digits.len() - places);
        let sign = if self.0.is_negative() { "-" } else { "" };
        Some(format!("{sign}{whole}{}{fraction}", if places == 0 { "" } else { "." }))
    }

    /// The nearest floating-point number.
    pub fn to_f64(&self) -> f64 {
        num_traits::ToPrimitive::to_f64(&self.0.to_big()).unwrap_or(f64::NAN)
    }
}

impl From<i64> for Number {
    fn from(integer: i64) -> Number {
        Number(integer.into())
    }
}

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
