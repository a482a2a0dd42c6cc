//! The JSON of `solve`, and BLACK's for finite propositional models.
//!
//! States are read one at a time, and numbers from their text, so nothing is rounded.

use std::borrow::Cow;
use std::fmt;

use rustc_hash::FxHashMap;
use serde::Deserialize;
use serde::de::{Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;

use super::cells::Labels;
use super::value::Values;
use super::{Unreadable, empty_columns, push};
use crate::arith::Rat;
use crate::logic::spec::{Sort, Spec, Symbol};
use crate::syntax::decode::normalise;
use crate::syntax::text::excerpt;
use crate::trace::{Column, Interpretation, Run, Table};

/// An answer, or the model inside one.
#[derive(Deserialize)]
#[serde(expecting = "an object")]
struct Document<'a> {
    result: Option<String>,
    #[serde(borrow)]
    model: Option<Box<Document<'a>>>,
    rounds: Option<&'a RawValue>,
    size: Option<&'a RawValue>,
    r#loop: Option<&'a RawValue>,
    states: Option<Vec<&'a RawValue>>,
    functions: Option<FxHashMap<String, Function<'a>>>,
}

#[derive(Deserialize)]
#[serde(expecting = "an object with `entries` and `default`")]
struct Function<'a> {
    #[serde(borrow, default)]
    entries: Vec<Entry<'a>>,
    default: &'a RawValue,
    defaults: Option<Vec<&'a RawValue>>,
}

#[derive(Deserialize)]
#[serde(expecting = "an object with `args` and `value`")]
struct Entry<'a> {
    instant: Option<usize>,
    #[serde(borrow)]
    args: Vec<&'a RawValue>,
    value: &'a RawValue,
}

#[derive(Deserialize)]
struct Text<'a>(#[serde(borrow)] Cow<'a, str>);

/// The members of an object, repeated keys included.
#[derive(Default)]
struct Members<'a>(Vec<(Text<'a>, &'a RawValue)>);

impl<'a> Visitor<'a> for Members<'a> {
    type Value = Members<'a>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'a>>(mut self, mut map: A) -> Result<Members<'a>, A::Error> {
        while let Some(member) = map.next_entry()? {
            self.0.push(member);
        }
        Ok(self)
    }
}

/// The contents of a string, or the text of any other value.
fn contents(value: &RawValue) -> Cow<'_, str> {
    let string =
        value.get().starts_with('"').then(|| serde_json::from_str::<Text>(value.get()).ok());
    string.flatten().map_or(value.get().into(), |text| text.0)
}

pub(super) fn read(spec: &Spec, text: &str) -> Result<Run, Unreadable> {
    let mut document: Document = serde_json::from_str(text)
        .map_err(|error| Unreadable::new(format!("cannot read the trace as JSON: {error}")))?;
    if document.rounds.is_some() && document.model.is_none() && document.states.is_none() {
        return Err(Unreadable::new("the trace is given as `rounds`, and is too long to read out")
            .help("`solve` has checked it against the specification that it came from"));
    }
    let result = document.result.take();
    let model = document.model.take().map_or(document, |model| *model);
    let Some(states) = model.states else {
        let said = result.map(|result| format!(": its result is {}", excerpt(&result)));
        return Err(Unreadable::new(format!(
            "the JSON has no model with states{}",
            said.unwrap_or_default()
        ))
        .help("`solve -m -o json` prints a model when the result is SAT"));
    };
    let (len, mut values) = (states.len(), Values::default());
    let size = model.size.map(contents);
    let mut is_len = |size: &str| values.plain(Sort::Int, size).ok() == Some((len as i64).into());
    if model.r#loop.is_some() {
        return Err(Unreadable::new(
            "the model has a `loop`, so it is infinite, and traces here are finite",
        )
        .help("run BLACK with --finite"));
    } else if len == 0 {
        return Err(Unreadable::new("the trace is empty: it has no states"));
    } else if let Some(size) = size.filter(|size| !is_len(size)) {
        let size = excerpt(&size);
        return Err(Unreadable::new(format!(
            "the model's size is {size}, but it has {len} states"
        )));
    }
    let columns = columns(spec, &states, &mut values)?;
    let functions = model.functions.unwrap_or_default();
    let meaning = |symbol: &Symbol| {
        let function =
            functions.get(&symbol.name).ok_or_else(|| Unreadable::new("its table is missing"));
        function
            .and_then(|function| function.meaning(symbol, len, &mut values))
            .map_err(|error| error.at(format_args!("function `{}`", excerpt(&symbol.name))))
    };
    Ok(Run { len, columns, symbols: spec.symbols.iter().map(meaning).collect::<Result<_, _>>()? })
}

fn columns(
    spec: &Spec,
    states: &[&RawValue],
    values: &mut Values,
) -> Result<Vec<Column>, Unreadable> {
    let names = spec.variables.iter().map(|variable| variable.name.as_str());
    let positions: FxHashMap<&str, usize> = names.zip(0..).collect();
    // BLACK keeps the braces around a name.
    let position = |key: &str| {
        let unbraced = || Some(key.strip_prefix('{')?.strip_suffix('}')?.replace("\\}", "}"));
        let known = |name: &str| positions.get(name).copied();
        known(key).or_else(|| known(&normalise(key))).or_else(|| known(&unbraced()?))
    };
    let labels: Vec<_> = spec.enums.iter().map(|each| Labels::new(each, false)).collect();
    let mut columns = empty_columns(spec);
    let mut state: Vec<Option<Rat>> = vec![None; columns.len()];
    for (instant, text) in states.iter().enumerate() {
        let place = |at: usize| {
            format!("state {instant}, variable `{}`", excerpt(&spec.variables[at].name))
        };
        let members = text.deserialize_map(Members::default());
        let members =
            members.map_err(|_| Unreadable::new(format!("state {instant} is not an object")))?;
        for (key, value) in members.0 {
            let Some(at) = position(&key.0) else { continue };
            let variable = &spec.variables[at];
            let value = match (variable.enumeration, variable.sort, &*contents(value)) {
                (Some(sort), _, text) => labels[sort.index()].declared(text),
                // BLACK's word for a proposition whose value does not matter.
                (None, Sort::Bool, "undef") => Ok(Rat::ZERO),
                (None, sort, text) => values.plain(sort, text),
            };
            let value = value.map_err(|error| error.at(place(at)))?;
            if state[at].replace(value).is_some() {
                return Err(Unreadable::new("the value is given twice").at(place(at)));
            }
        }
        for (at, (value, column)) in state.iter_mut().zip(&mut columns).enumerate() {
            let missing = || Unreadable::new("the value is missing").at(place(at));
            push(column, value.take().ok_or_else(missing)?);
        }
    }
    Ok(columns)
}

impl Function<'_> {
    fn meaning(
        &self,
        symbol: &Symbol,
        len: usize,
        values: &mut Values,
    ) -> Result<Interpretation, Unreadable> {
        let flexible = self.defaults.is_some() || self.entries.iter().any(|e| e.instant.is_some());
        let count = if flexible { len } else { 1 };
        let defaults = self.defaults.clone().unwrap_or_else(|| vec![self.default; count]);
        if defaults.len() != count {
            return Err(Unreadable::new("`defaults` needs one value for each state"));
        }
        let mut tables = Vec::with_capacity(count);
        for default in defaults {
            let default = values.plain(symbol.result, &contents(default))?;
            tables.push(Table { default, ..Table::default() });
        }
        for entry in &self.entries {
            let table =
                entry.instant.or((!flexible).then_some(0)).and_then(|at| tables.get_mut(at));
            let table = table
                .ok_or_else(|| Unreadable::new("an entry's `instant` is missing or too late"))?;
            let arguments: Vec<_> = entry.args.iter().map(|argument| contents(argument)).collect();
            values.enter(symbol, table, &arguments, &contents(entry.value))?;
        }
        Ok(if flexible {
            Interpretation::Flexible(tables)
        } else {
            Interpretation::Rigid(tables.swap_remove(0))
        })
    }
}
