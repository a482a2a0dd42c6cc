//! Traces, to look into and to write out.

use std::sync::Arc;
use std::{fmt, io, iter};

use crate::arith::{Int, Rat};
use crate::logic::spec::{Sort, Spec};
use crate::trace::{Run, write};

/// A value for each variable at each instant, and a table for each uninterpreted symbol.
#[derive(Clone, Debug)]
pub struct Trace {
    pub(crate) spec: Arc<Spec>,
    pub(crate) run: Run,
}

impl Trace {
    /// The number of instants: at least one.
    pub fn size(&self) -> usize {
        self.run.len
    }

    /// The name and sort of each variable, in order of first appearance.
    pub fn variables(&self) -> impl Iterator<Item = (&str, Sort)> {
        self.spec.variables.iter().map(|variable| (variable.name.as_str(), variable.sort))
    }

    /// A variable's value at an instant, counted from 0. `None` if either does not exist.
    pub fn value(&self, variable: &str, instant: usize) -> Option<Value> {
        let mut columns = self.variables().zip(&self.run.columns);
        let ((_, sort), column) = columns.find(|((name, _), _)| *name == variable)?;
        (instant < self.run.len).then(|| Value::new(sort, column.at(instant)))
    }

    /// The table of each uninterpreted function and predicate at an instant. Unless symbols are
    /// flexible, every instant has the same. There are none at an instant that does not exist.
    pub fn functions(&self, instant: usize) -> impl Iterator<Item = Function> {
        let symbols = self.spec.symbols.iter().zip(&self.run.symbols);
        symbols.filter(move |_| instant < self.run.len).map(move |(symbol, meaning)| {
            let table = meaning.at(instant);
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
        write::table(&self.spec, &self.run, out)
    }

    /// Writes CSV with a column for each variable and symbol, and a row for each instant.
    pub fn write_csv(&self, out: impl io::Write) -> io::Result<()> {
        write::csv(&self.spec, &self.run, out)
    }

    /// Writes the object that `secateur solve -m -o json` gives under `model`.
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

    /// The value of the `model` key in JSON output.
    pub(crate) fn json(&self) -> impl serde::Serialize {
        write::Json(&self.spec, &self.run)
    }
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

/// A value in a trace. It displays as `true`, `3` or `-1/2`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Value {
    /// The value of a `Bool` or a predicate.
    Bool(bool),
    /// The value of an `Int`, a `Real` or a function.
    Number(Number),
}

impl Value {
    pub(super) fn new(sort: Sort, value: Rat) -> Value {
        match sort {
            Sort::Bool => Value::Bool(!value.is_zero()),
            Sort::Int | Sort::Real => Value::Number(Number(value)),
        }
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Value::Bool(truth) => truth.fmt(f),
            Value::Number(number) => number.fmt(f),
        }
    }
}

/// An exact rational of any size. It displays in full, in lowest terms: `3`, `-1/2`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Number(Rat);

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
