//! Traces made from Rust values, or from a trace of another specification.

use std::borrow::Cow;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Form, Number, Trace, Value};
use crate::api::source::refusal;
use crate::api::{Error, Specification};
use crate::arith::Rat;
use crate::logic::spec::{Sort, Spec, Symbol, Variable};
use crate::syntax::text::excerpt;
use crate::trace::{Column, Interpretation, Run, Table};

impl Trace {
    /// A trace of `specification`, from the name and the values of each of its variables. Other
    /// names are ignored. A function is 0 and a predicate false until it is
    /// [given a table](Trace::with_function).
    ///
    /// It fails unless each variable has one column, of values of its sort, and all the columns
    /// have one length, which is not 0.
    ///
    /// ```
    /// use secateur::{Check, Options, Specification, Trace, Value};
    ///
    /// let text = "enum Mode = idle | run; mode : Mode; speed : Real; G(mode = idle -> speed = 0)";
    /// let specification = Specification::parse(text, None)?;
    /// let modes = ["idle", "run"].map(Value::from);
    /// let speeds = [0, 30].map(Value::from);
    /// let trace = Trace::from_values(&specification, [("mode", modes), ("speed", speeds)])?;
    /// assert!(matches!(specification.check(&trace, &Options::default())?, Check::True));
    /// # Ok::<(), secateur::Error>(())
    /// ```
    pub fn from_values(
        specification: &Specification,
        columns: impl IntoIterator<Item = (impl AsRef<str>, impl IntoIterator<Item: Into<Value>>)>,
    ) -> Result<Trace, Error> {
        let spec = &specification.spec;
        let (mut given, mut len) = (FxHashMap::default(), None);
        for (name, values) in columns {
            let name = name.as_ref();
            let values: Vec<Value> = values.into_iter().map(Into::into).collect();
            let (own, first) = (values.len(), *len.get_or_insert(values.len()));
            if own != first {
                let cause = format!("has {own} value(s), and the first column has {first}");
                return Err(refuse(name, &cause));
            } else if given.insert(name.to_owned(), values).is_some() {
                return Err(refuse(name, "has two columns"));
            }
        }
        let Some(len) = len.filter(|len| *len > 0) else {
            return Err(refusal(NAME, "the trace is empty: it has no values".into(), None));
        };
        let mut run = Run::blank(spec, len, true);
        for (variable, slot) in spec.variables.iter().zip(&mut run.columns) {
            let values = given.remove(&variable.name);
            let values = values.ok_or_else(|| refuse(&variable.name, "has no column"))?;
            *slot = column(spec, variable, values)?;
        }
        Ok(Trace::of_run(spec, run))
    }

    /// The same trace, in which the function or predicate `name` has this table at every instant.
    /// `default` is its value on the arguments that `entries` leave out.
    ///
    /// ```
    /// use secateur::{Check, Options, Specification, Trace};
    ///
    /// let specification = Specification::parse("x : Int; G(f(x) > x)", None)?;
    /// let trace = Trace::from_values(&specification, [("x", [1, 7])])?;
    /// let trace = trace.with_function("f", [(vec![7.into()], 8.into())], 2.into())?;
    /// assert!(matches!(specification.check(&trace, &Options::default())?, Check::True));
    /// # Ok::<(), secateur::Error>(())
    /// ```
    pub fn with_function(
        mut self,
        name: &str,
        entries: impl IntoIterator<Item = (Vec<Number>, Value)>,
        default: Value,
    ) -> Result<Trace, Error> {
        let at = self.spec.symbols.iter().position(|symbol| symbol.name == name);
        let (Some(at), Form::Run(run)) = (at, &mut self.form) else {
            return Err(refuse(name, "is not a function or predicate of this trace"));
        };
        run.symbols[at] = Interpretation::Rigid(table(&self.spec.symbols[at], entries, default)?);
        Ok(self)
    }
}

impl Trace {
    /// The table of each symbol of `spec` at the first instant.
    pub(in crate::api) fn tables_for(&self, spec: &Spec) -> Result<Vec<Table>, Error> {
        let table = |wanted: &Symbol| match (
            self.spec.symbols.iter().position(|symbol| symbol == wanted),
            &self.form,
        ) {
            (Some(at), Form::Run(run)) => Ok(run.symbols[at].at(0).clone()),
            _ => Err(refuse(&wanted.name, "is not a function or predicate of this trace")),
        };
        spec.symbols.iter().map(table).collect()
    }
}

/// One instant's values, by `VarId`.
pub(in crate::api) fn row_for(
    spec: &Spec,
    state: impl IntoIterator<Item = (impl AsRef<str>, impl Into<Value>)>,
) -> Result<Vec<Rat>, Error> {
    let mut row = vec![None; spec.variables.len()];
    let mut expected = 0;
    for (name, value) in state {
        let (name, value) = (name.as_ref(), value.into());
        // Names tend to come in the order of the specification.
        let mut order = (expected..row.len()).chain(0..expected);
        let Some(at) = order.find(|at| spec.variables[*at].name == name) else { continue };
        let variable = &spec.variables[at];
        let number = match (variable.enumeration, &value) {
            (Some(sort), Value::Enum(own)) => {
                spec[sort].values.iter().zip(0..).find(|it| it.0 == own).map(|it| Rat::from(it.1))
            }
            (Some(_), _) => None,
            (None, _) => of_sort(variable.sort, &value),
        };
        if number.is_none() {
            let [value, sort] = [value.to_string(), spec.sort_name(variable)].map(|s| excerpt(&s));
            return Err(refuse(name, &format!("is `{value}`, which is no value of {sort}")));
        } else if std::mem::replace(&mut row[at], number).is_some() {
            return Err(refuse(name, "is given twice"));
        }
        expected = at + 1;
    }
    let values = row.into_iter().zip(&spec.variables);
    values
        .map(|(value, variable)| value.ok_or_else(|| refuse(&variable.name, "has no value")))
        .collect()
}

const NAME: &str = "<trace>";

fn refuse(name: &str, cause: &str) -> Error {
    refusal(NAME, format!("`{}` {cause}", excerpt(name)), None)
}

/// The number that a run holds for `value`, if that is of `sort`.
fn of_sort(sort: Sort, value: &Value) -> Option<Rat> {
    match (sort, value) {
        (Sort::Bool, Value::Bool(truth)) => Some(i64::from(*truth).into()),
        (Sort::Real, Value::Number(Number(number))) => Some(number.clone()),
        (Sort::Int, Value::Number(Number(number))) if number.is_integer() => Some(number.clone()),
        _ => None,
    }
}

fn column(
    spec: &Spec,
    variable: &Variable,
    values: impl IntoIterator<Item = Value>,
) -> Result<Column, Error> {
    let positions: Option<FxHashMap<_, i64>> =
        variable.enumeration.map(|sort| spec[sort].values.iter().zip(0..).collect());
    let numbers = values.into_iter().enumerate().map(|(instant, value)| {
        let number = match (&positions, &value) {
            (Some(positions), Value::Enum(name)) => positions.get(name).map(|at| (*at).into()),
            (Some(_), _) => None,
            (None, _) => of_sort(variable.sort, &value),
        };
        number.ok_or_else(|| {
            let [value, sort] = [value.to_string(), spec.sort_name(variable)].map(|s| excerpt(&s));
            let cause = format!("is `{value}` at instant {instant}, which is no value of {sort}");
            refuse(&variable.name, &cause)
        })
    });
    let numbers = numbers.collect::<Result<Vec<Rat>, _>>()?;
    Ok(match variable.sort {
        Sort::Bool => Column::Truths(numbers.iter().map(|number| !number.is_zero()).collect()),
        Sort::Int | Sort::Real => Column::Numbers(numbers),
    })
}

fn table(
    symbol: &Symbol,
    entries: impl IntoIterator<Item = (Vec<Number>, Value)>,
    default: Value,
) -> Result<Table, Error> {
    let sorted = |sort, value: Value| {
        of_sort(sort, &value).ok_or_else(|| {
            let value = excerpt(&value.to_string());
            refuse(&symbol.name, &format!("is given `{value}`, which is no value of {sort}"))
        })
    };
    let mut table = Table { default: sorted(symbol.result, default)?, ..Table::default() };
    for (arguments, value) in entries {
        let (given, needed) = (arguments.len(), symbol.arguments.len());
        if given != needed {
            return Err(refuse(&symbol.name, &format!("takes {needed} argument(s), not {given}")));
        }
        let key = symbol.arguments.iter().zip(arguments).map(|(sort, n)| sorted(*sort, n.into()));
        let (key, value) = (key.collect::<Result<_, _>>()?, sorted(symbol.result, value)?);
        if table.entries.insert(key, value.clone()).is_some_and(|earlier| earlier != value) {
            return Err(refuse(&symbol.name, "is given two values on the same arguments"));
        }
    }
    Ok(table)
}

/// A run of `own` as one of `spec`. Variables, symbols and the values of enums go by their names.
pub(in crate::api) fn run_for<'a>(
    spec: &Arc<Spec>,
    own: &Arc<Spec>,
    run: &'a Run,
) -> Result<Cow<'a, Run>, Error> {
    if Arc::ptr_eq(spec, own) {
        return Ok(Cow::Borrowed(run));
    }
    let missing = |name| {
        let cause = format!("the trace has no `{}` of the sort that is needed", excerpt(name));
        refusal(NAME, cause, None)
    };
    let kind = |variable: &Variable| (variable.sort, variable.enumeration.is_some());
    let offered: FxHashMap<_, _> =
        own.variables.iter().zip(&run.columns).map(|pair| (&pair.0.name, pair)).collect();
    let columns = spec.variables.iter().map(|wanted| {
        let found = offered.get(&wanted.name).filter(|(found, _)| kind(found) == kind(wanted));
        let (found, values) = *found.ok_or_else(|| missing(&wanted.name))?;
        if wanted.enumeration.is_none() {
            return Ok(values.clone());
        }
        column(spec, wanted, (0..run.len).map(|at| Value::of(own, found, values.at(at))))
    });
    let columns = columns.collect::<Result<_, _>>()?;
    let offered: FxHashMap<_, _> = own.symbols.iter().zip(&run.symbols).collect();
    let symbols = spec.symbols.iter().map(|wanted| {
        offered.get(wanted).map(|&meaning| meaning.clone()).ok_or_else(|| missing(&wanted.name))
    });
    Ok(Cow::Owned(Run { len: run.len, columns, symbols: symbols.collect::<Result<_, _>>()? }))
}

impl Number {
    /// The quotient of two integers. `None` if the denominator is zero.
    pub fn from_fraction(numerator: i64, denominator: i64) -> Option<Number> {
        Rat::from(numerator).checked_div(&denominator.into()).map(Number)
    }
}

impl From<bool> for Value {
    fn from(truth: bool) -> Value {
        Value::Bool(truth)
    }
}

impl From<i64> for Value {
    fn from(integer: i64) -> Value {
        Value::Number(integer.into())
    }
}

impl From<Number> for Value {
    fn from(number: Number) -> Value {
        Value::Number(number)
    }
}

/// A value of an enum.
impl From<&str> for Value {
    fn from(name: &str) -> Value {
        Value::Enum(name.to_owned())
    }
}
