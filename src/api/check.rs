//! Evaluating a specification on a trace.

use std::borrow::Cow;
use std::io::Read;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::source::refusal;
use super::{Error, Options, Reason, Specification, Trace, Value};
use crate::budget::{Budget, Interrupt};
use crate::logic::spec::{Requirement, Sort, Spec};
use crate::stack::on_deep_stack;
use crate::syntax::decode::decode;
use crate::syntax::text::excerpt;
use crate::trace::read::read;
use crate::trace::{Evaluator, Run, Truth};

/// Bytes in one trace file.
const TRACE_BYTES: u64 = 1 << 30;

/// Whether a trace satisfies a specification.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Check {
    /// Every requirement holds.
    True,
    /// These requirements do not.
    False(Vec<Violation>),
    /// None is false, but these hang on a division by zero, or on a product or quotient of
    /// quantified variables.
    Undefined(Vec<Violation>),
    /// A limit of the [`Options`] ended the evaluation.
    Stopped(Reason),
}

/// A requirement that does not hold on a trace.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Violation {
    /// Its name, or else its line.
    pub requirement: String,
    /// Its formula, as written.
    pub text: String,
    /// The first instant, from 0, at which it goes wrong. A promise that is never kept, such as
    /// `F p`, has none.
    pub instant: Option<usize>,
    /// The part that has the wrong truth value at that instant, as written, and that value:
    /// `None` if it is undefined.
    pub part: Option<(String, Option<bool>)>,
    /// The values that the part reads there.
    pub values: Vec<Reading>,
}

/// A variable's value at an instant.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Reading {
    /// The variable's name.
    pub variable: String,
    /// The offending instant, or a neighbour that `next` or `prev` reads.
    pub instant: usize,
    /// The value there.
    pub value: Value,
}

impl Specification {
    /// Reads a trace of this specification's variables and symbols: the JSON of `secateur solve`
    /// or of BLACK, or a CSV log. Errors call the input `name`.
    pub fn read_trace(&self, name: &str, input: impl Read) -> Result<Trace, Error> {
        let refuse = |cause: String, remedy| refusal(name, cause, remedy);
        let mut bytes = Vec::new();
        let size = input.take(TRACE_BYTES + 1).read_to_end(&mut bytes);
        if size.map_err(|cause| refuse(format!("cannot read the trace: {cause}"), None))? as u64
            > TRACE_BYTES
        {
            let limit = TRACE_BYTES >> 20;
            return Err(refuse(format!("the trace is larger than the limit of {limit} MB"), None));
        }
        let text = decode(&bytes)
            .map_err(|cause| refuse(format!("the trace {cause}"), Some("save it as CSV")))?;
        drop(bytes);
        let run = read(&self.spec, &text).map_err(|error| refuse(error.cause, error.remedy))?;
        Ok(Trace { spec: Arc::clone(&self.spec), run })
    }

    /// Evaluates every requirement on `trace`, in time linear in its length. The trace may come
    /// from another specification, if it has all the variables and symbols of this one.
    ///
    /// ```
    /// use secateur::{Check, Options, Specification};
    ///
    /// let specification = Specification::parse("t : Real; cool: G(t < 30)", None)?;
    /// let trace = specification.read_trace("log.csv", "t\n21.5\n30.5\n28\n".as_bytes())?;
    /// let Check::False(violations) = specification.check(&trace, &Options::default())? else {
    ///     panic!("30.5 is too warm");
    /// };
    /// assert_eq!((violations[0].requirement.as_str(), violations[0].instant), ("cool", Some(1)));
    /// assert_eq!(violations[0].values[0].value.to_string(), "61/2");
    /// # Ok::<(), secateur::Error>(())
    /// ```
    pub fn check(&self, trace: &Trace, options: &Options) -> Result<Check, Error> {
        let (run, limits) = (run_for(&self.spec, trace)?, options.limits());
        let check = on_deep_stack(|| check(&self.spec, &run, &Budget::new(limits)));
        Ok(check.map_err(Error::Thread)?.unwrap_or_else(|stop| Check::Stopped(stop.into())))
    }
}

fn check(spec: &Spec, run: &Run, budget: &Budget) -> Result<Check, Interrupt> {
    let truths = crate::trace::evaluate(spec, run, budget)?;
    let worst = truths.iter().copied().min().unwrap_or(Truth::True);
    if worst == Truth::True {
        return Ok(Check::True);
    }
    let mut evaluator = Evaluator::new(spec, run, budget);
    let failed = spec.requirements.iter().zip(truths).filter(|(_, truth)| *truth == worst);
    let violations =
        failed.map(|(requirement, _)| violation(spec, &mut evaluator, requirement, worst));
    let violations = violations.collect::<Result<_, _>>()?;
    Ok(if worst == Truth::False { Check::False(violations) } else { Check::Undefined(violations) })
}

fn violation(
    spec: &Spec,
    evaluator: &mut Evaluator,
    requirement: &Requirement,
    truth: Truth,
) -> Result<Violation, Interrupt> {
    let text = |formula| spec.sources.slice(spec.formula_span(formula)).to_owned();
    let defined = |truth| (truth != Truth::Undefined).then_some(truth == Truth::True);
    let offence = evaluator.offence(requirement.formula, 0, truth)?;
    let values = offence.iter().flat_map(|offence| evaluator.values(*offence));
    let values = values.map(|(var, instant, value)| Reading {
        variable: spec[var].name.clone(),
        instant,
        value: Value::new(spec[var].sort, value),
    });
    Ok(Violation {
        requirement: requirement.label.clone(),
        text: text(requirement.formula),
        instant: offence.map(|offence| offence.instant),
        part: offence.map(|offence| (text(offence.part), defined(offence.truth))),
        values: values.collect(),
    })
}

/// The trace's columns and tables in the order of `spec`.
fn run_for<'a>(spec: &Arc<Spec>, trace: &'a Trace) -> Result<Cow<'a, Run>, Error> {
    fn variables(spec: &Spec) -> impl Iterator<Item = (&str, Vec<Sort>)> {
        spec.variables.iter().map(|variable| (variable.name.as_str(), vec![variable.sort]))
    }
    fn symbols(spec: &Spec) -> impl Iterator<Item = (&str, Vec<Sort>)> {
        spec.symbols.iter().map(|s| (s.name.as_str(), [&s.arguments[..], &[s.result]].concat()))
    }
    if Arc::ptr_eq(spec, &trace.spec) {
        return Ok(Cow::Borrowed(&trace.run));
    }
    let columns = select(variables(spec), variables(&trace.spec).zip(&trace.run.columns))?;
    let symbols = select(symbols(spec), symbols(&trace.spec).zip(&trace.run.symbols))?;
    Ok(Cow::Owned(Run { len: trace.run.len, columns, symbols }))
}

/// What is `offered` under each `wanted` name and sorts.
fn select<'a, T: Clone + 'a>(
    wanted: impl Iterator<Item = (&'a str, Vec<Sort>)>,
    offered: impl Iterator<Item = ((&'a str, Vec<Sort>), &'a T)>,
) -> Result<Vec<T>, Error> {
    let offered: FxHashMap<_, _> = offered.collect();
    let missing = |name| {
        let cause = format!("the trace has no `{}` of the sort that is needed", excerpt(name));
        refusal("<trace>", cause, None)
    };
    wanted
        .map(|key| offered.get(&key).map(|&found| found.clone()).ok_or_else(|| missing(key.0)))
        .collect()
}
