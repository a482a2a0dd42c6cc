//! Validity, entailment and equivalence, each as the search for a counterexample.

mod shape;

use super::import::check_together;
use super::{
    Error, Options, Outcome, Refutation, Source, Specification, Stats, Trace, Unknown, Verdict,
};
use crate::logic::check::Checked;
use crate::logic::spec::{Formula, FormulaId, Requirement, Sort, Spec};
use crate::syntax::Span;
use shape::{shape, shapes};

/// A claim about every trace.
///
/// Two inputs are sort-checked together, so a declaration in either serves both. `domain` is as
/// for [`Specification::parse`].
///
/// ```
/// use secateur::{Options, Question, Sort, Validity};
///
/// let question = Question::entails("G(x > 0)", "G(x >= 1)", Some(Sort::Real))?;
/// let answer = question.decide(&Options::default())?;
/// assert!(matches!(answer.validity, Validity::Invalid(_)));
/// # Ok::<(), secateur::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Question {
    counterexamples: Specification,
}

/// The answer to a [`Question`], with the work that it took.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Answer {
    /// Whether the claim holds.
    pub validity: Validity,
    /// The work done.
    pub stats: Stats,
    /// After [`Validity::Valid`], the way to a certificate that there is no counterexample.
    pub refutation: Option<Refutation>,
}

/// Whether a claim holds of every trace.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Validity {
    /// It does.
    Valid,
    /// It fails on this trace.
    Invalid(Trace),
    /// The search ended without an answer.
    Unknown(Unknown),
}

impl Question {
    /// Does every trace satisfy `claim`?
    pub fn valid(claim: impl Into<Source>, domain: Option<Sort>) -> Result<Question, Error> {
        let mut checked = check_together([claim.into()], domain)?;
        let claim = take_last_file(&mut checked);
        let claim = conjunction(&mut checked.spec, &claim);
        Ok(Question::denying(checked, claim, "the claim fails"))
    }

    /// Does every trace that satisfies `premise` satisfy `conclusion`?
    pub fn entails(
        premise: impl Into<Source>,
        conclusion: impl Into<Source>,
        domain: Option<Sort>,
    ) -> Result<Question, Error> {
        let mut checked = check_together([premise.into(), conclusion.into()], domain)?;
        let mut conclusion = take_last_file(&mut checked);
        take_common(&checked.spec, &mut conclusion, &checked.spec.requirements);
        let conclusion = conjunction(&mut checked.spec, &conclusion);
        Ok(Question::denying(checked, conclusion, "the conclusion fails"))
    }

    /// Do the same traces satisfy `first` and `second`?
    pub fn equiv(
        first: impl Into<Source>,
        second: impl Into<Source>,
        domain: Option<Sort>,
    ) -> Result<Question, Error> {
        let mut checked = check_together([first.into(), second.into()], domain)?;
        let mut second = take_last_file(&mut checked);
        let mut first = take_last_file(&mut checked);
        // The two can differ only where what they have in common holds.
        let common = take_common(&checked.spec, &mut first, &second);
        take_common(&checked.spec, &mut second, &common);
        checked.spec.requirements.extend(common);
        let [first, second] = [first, second].map(|rest| conjunction(&mut checked.spec, &rest));
        let span = checked.spec.formula_span(first).to(checked.spec.formula_span(second));
        let same = checked.spec.add_formula(Formula::Iff(first, second), span);
        Ok(Question::denying(checked, same, "the two differ"))
    }

    /// Adds the negation of `claim` to the requirements that are left.
    fn denying(
        Checked { mut spec, warnings, .. }: Checked,
        claim: FormulaId,
        label: &str,
    ) -> Question {
        let formula = spec.add_formula(Formula::Not(claim), spec.formula_span(claim));
        let mut label = label.to_owned();
        while spec.requirements.iter().any(|requirement| requirement.label == label) {
            label.push('\'');
        }
        spec.requirements.push(Requirement::new(label, formula));
        Question { counterexamples: Specification::new(spec, warnings) }
    }

    /// The specification that exactly the counterexamples satisfy. It holds the inputs' warnings.
    pub fn counterexamples(&self) -> &Specification {
        &self.counterexamples
    }

    /// Searches for a counterexample.
    pub fn decide(&self, options: &Options) -> Result<Answer, Error> {
        let Outcome { verdict, stats, refutation } = self.counterexamples.solve(options)?;
        let validity = match verdict {
            Verdict::Sat(trace) => Validity::Invalid(trace),
            Verdict::Unsat => Validity::Valid,
            Verdict::Unknown(unknown) => Validity::Unknown(unknown),
        };
        Ok(Answer { validity, stats, refutation })
    }
}

/// Removes the requirements of the last file.
fn take_last_file(Checked { spec, files, .. }: &mut Checked) -> Vec<Requirement> {
    spec.requirements.drain(files.pop().unwrap_or_default()).collect()
}

/// Removes the requirements with `let` that `others` has too.
fn take_common(
    spec: &Spec,
    own: &mut Vec<Requirement>,
    others: &[Requirement],
) -> Vec<Requirement> {
    let others = shapes(spec, others);
    let is_common = |each: &mut Requirement| {
        shape(spec, each.formula).is_some_and(|shape| others.contains(&shape))
    };
    own.extract_if(.., is_common).collect()
}

fn conjunction(spec: &mut Spec, requirements: &[Requirement]) -> FormulaId {
    let parts: Vec<_> = requirements.iter().map(|requirement| requirement.formula).collect();
    match parts[..] {
        [] => spec.add_formula(Formula::Const(true), Span::default()),
        [only] => only,
        [first, .., last] => {
            let span = spec.formula_span(first).to(spec.formula_span(last));
            spec.add_formula(Formula::And(parts), span)
        }
    }
}
