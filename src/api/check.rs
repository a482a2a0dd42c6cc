//! Evaluating a specification on a trace.

use std::io::Read;

use super::source::refusal;
use super::trace::{Form, run_for};
use super::{Diagnostic, Error, LogOptions, Options, Reason, Specification, Trace, Value};
use crate::budget::{Budget, Interrupt};
use crate::logic::spec::{Format, Requirement, Spec};
use crate::stack::on_deep_stack;
use crate::trace::read::read;
use crate::trace::{Evaluator, Run, Truth};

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

/// A requirement or an assumption that does not hold on a trace.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Violation {
    /// Its name, or else its line.
    pub requirement: String,
    /// Its formula as written, or its words in an imported file.
    pub text: String,
    /// Whether it is an assumption, or the range of a variable.
    pub is_assumption: bool,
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
        Ok(self.read_trace_with(name, input, &LogOptions::default())?.0)
    }

    /// The same with `options`, and with warnings about the log.
    pub fn read_trace_with(
        &self,
        name: &str,
        input: impl Read,
        options: &LogOptions,
    ) -> Result<(Trace, Vec<Diagnostic>), Error> {
        let read = read(&self.spec, input, options);
        let (run, notes) = read.map_err(|error| refusal(name, error.cause, error.remedy))?;
        Ok((Trace::of_run(&self.spec, run), warnings(name, notes)))
    }

    /// Evaluates every assumption and requirement on `trace`. The trace may come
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
        let run = match &trace.form {
            Form::Run(run) => run_for(&self.spec, &trace.spec, run)?,
            Form::Rounds(rounds) => return self.check_rounds(&trace.spec, rounds, options),
        };
        let limits = options.limits();
        let check = on_deep_stack(|| check(&self.spec, &run, &Budget::new(limits)));
        Ok(check.map_err(Error::Thread)?.unwrap_or_else(|stop| Check::Stopped(stop.into())))
    }
}

pub(crate) fn warnings(name: &str, notes: Vec<String>) -> Vec<Diagnostic> {
    notes.into_iter().map(|note| Diagnostic::about_file(name, note, None).into_warning()).collect()
}

/// The assumptions that a trace is held to. Those of a Declare model, its binds and domains, only
/// say which traces to consider when solving.
pub(super) fn checked_assumptions(spec: &Spec) -> &[Requirement] {
    if spec.format == Format::Declare { &[] } else { &spec.assumptions }
}

/// What a report shows beside the label.
pub(super) fn wording(spec: &Spec, requirement: &Requirement) -> String {
    let written = || spec.sources.slice(spec.formula_span(requirement.formula)).to_owned();
    requirement.sentence.clone().unwrap_or_else(written)
}

fn check(spec: &Spec, run: &Run, budget: &Budget) -> Result<Check, Interrupt> {
    let assumptions = checked_assumptions(spec).iter().map(|each| (each, true));
    let all = assumptions.chain(spec.requirements.iter().map(|each| (each, false)));
    let mut evaluator = Evaluator::new(spec, run, budget);
    let truths = all.clone().map(|(each, _)| evaluator.at(each.formula, 0));
    let truths = truths.collect::<Result<Vec<_>, _>>()?;
    let worst = truths.iter().copied().min().unwrap_or(Truth::True);
    if worst == Truth::True {
        return Ok(Check::True);
    }
    let mut violations = Vec::new();
    for ((each, is_assumption), _) in all.zip(truths).filter(|(_, truth)| *truth == worst) {
        violations.push(violation(spec, &mut evaluator, each, is_assumption, worst)?);
    }
    Ok(if worst == Truth::False { Check::False(violations) } else { Check::Undefined(violations) })
}

fn violation(
    spec: &Spec,
    evaluator: &mut Evaluator,
    requirement: &Requirement,
    is_assumption: bool,
    truth: Truth,
) -> Result<Violation, Interrupt> {
    let text = |formula| spec.sources.slice(spec.formula_span(formula)).to_owned();
    let defined = |truth| (truth != Truth::Undefined).then_some(truth == Truth::True);
    let offence = evaluator.offence(requirement.formula, 0, truth)?;
    let values = offence.iter().flat_map(|offence| evaluator.values(*offence));
    let values = values.map(|(var, instant, value)| Reading {
        variable: spec[var].name.clone(),
        instant,
        value: Value::of(spec, &spec[var], value),
    });
    Ok(Violation {
        requirement: requirement.label.clone(),
        text: wording(spec, requirement),
        is_assumption,
        instant: offence.map(|offence| offence.instant),
        part: offence.map(|offence| (text(offence.part), defined(offence.truth))),
        values: values.collect(),
    })
}
