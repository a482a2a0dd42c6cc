//! What is wrong with a set of requirements.

use std::path::Path;
use std::sync::Arc;

use super::{
    Analysis, Error, Finding, Kind, Options, Reason, Report, Source, Specification, Statement,
    Trace, Undecided,
};
use crate::analysis::{Discovery, Outcome, Question, analyse};
use crate::logic::spec::{Requirement, Sort};
use crate::search::{Doubt, Settings};
use crate::session::Claim;
use crate::stack::on_deep_stack;
use crate::system::Culprit;
use crate::trace::Excerpt;

impl Specification {
    /// Looks for conflicts, tautologies, redundant requirements, triggers and enum values that
    /// never occur, triggers that clash, and a limit on the length of a trace.
    ///
    /// The timeout covers all the questions, and they share it. With none, a hard question is
    /// given up after some seconds. [`Options::bound`] plays no part.
    ///
    /// ```
    /// use secateur::{Kind, Options, Specification};
    ///
    /// let text = "level : Real; capped: G(level <= 90); stops: G(level > 95 -> !pump)";
    /// let report = Specification::parse(text, None)?.analyse(&Options::default())?;
    /// let dead = &report.findings[0];
    /// assert_eq!((dead.kind, dead.subject.as_deref()), (Kind::Dead, Some("stops")));
    /// assert_eq!(dead.because, ["capped"]);
    /// # Ok::<(), secateur::Error>(())
    /// ```
    pub fn analyse(&self, options: &Options) -> Result<Report, Error> {
        let file = self.spec.sources.files().first().map_or("", |file| &file.name);
        let analysis = Analysis::of(&[(stem(file), self.clone())], options)?;
        Ok(analysis.components.into_iter().next().unwrap_or_default())
    }

    fn report(&self, outcome: Outcome) -> Report {
        let spec = &self.spec;
        let statement = |requirement: &Requirement| Statement {
            label: requirement.label.clone(),
            text: spec.sources.slice(spec.formula_span(requirement.formula)).to_owned(),
            sentence: requirement.sentence.clone(),
        };
        let undecided = |(question, doubt)| {
            let Finding { kind, subject, other, value, .. } = self.finding_of(question);
            Undecided { subject, other, value, ..Undecided::new(kind, reason(doubt)) }
        };
        Report {
            requirements: spec.requirements.iter().map(statement).collect(),
            consistent: outcome.consistent,
            findings: outcome.discoveries.into_iter().map(|each| self.finding(each)).collect(),
            undecided: outcome.undecided.into_iter().map(undecided).collect(),
            set_aside: outcome.aside.into_iter().map(|claim| self.label(claim)).collect(),
            example: outcome.example.map(|run| Trace::of_run(spec, run)),
            ..Report::default()
        }
    }

    fn finding(&self, discovery: Discovery) -> Finding {
        let Discovery { question, because, is_minimal, run, excerpt, instant } = discovery;
        let excerpt = excerpt.map(|Excerpt { spec, run }| Trace::of_run(&Arc::new(spec), run));
        let whole = run.map(|run| Trace::of_run(&self.spec, run));
        Finding {
            length: whole.as_ref().map(Trace::size),
            because: because.into_iter().map(|claim| self.label(claim)).collect(),
            minimal: is_minimal,
            trace: whole.or_else(|| excerpt.clone()),
            instant,
            excerpt,
            ..self.finding_of(question)
        }
    }

    /// The kind and the subjects of the finding that a question looks for.
    fn finding_of(&self, question: Question) -> Finding {
        let about =
            |kind, claim| Finding { subject: Some(self.label(claim)), ..Finding::new(kind) };
        match question {
            Question::Conflict => Finding::new(Kind::Conflict),
            Question::Longest => Finding::new(Kind::Longest),
            Question::Tautology(subject) => about(Kind::Tautology, subject),
            Question::Redundant(subject) => about(Kind::Redundant, subject),
            Question::Dead(subject) => about(Kind::Dead, subject),
            Question::Clash(subject, other) => Finding {
                other: other.map(|claim| self.label(claim)),
                ..about(Kind::Clash, subject)
            },
            Question::DeadValue(var, value) => {
                let variable = &self.spec[var];
                let names = variable.enumeration.map(|sort| &self.spec[sort].values);
                Finding {
                    subject: Some(variable.name.clone()),
                    value: names.map(|names| names[value as usize].clone()),
                    ..Finding::new(Kind::DeadValue)
                }
            }
        }
    }

    fn label(&self, requirement: Claim) -> String {
        self.spec.requirements[requirement.index()].label.clone()
    }
}

impl Source {
    /// Reads each component of a FRET export, with its name, or only the one that has been
    /// [picked](Source::component). Any other input is one component, named after its file.
    pub fn read_components(
        &self,
        domain: Option<Sort>,
    ) -> Result<Vec<(String, Specification)>, Error> {
        let names = match &self.component {
            Some(name) => vec![name.clone()],
            None => self.components()?,
        };
        if names.is_empty() {
            return Ok(vec![(stem(&self.name), Specification::read(self.clone(), domain)?)]);
        }
        let read = |name: String| {
            Specification::read(self.component(&name), domain).map(|component| (name, component))
        };
        names.into_iter().map(read).collect()
    }
}

impl Analysis {
    /// Analyses each named specification as [`Specification::analyse`] does. They share the timeout.
    pub fn of(
        components: &[(String, Specification)],
        options: &Options,
    ) -> Result<Analysis, Error> {
        let others = components.iter().filter(|(_, each)| each.net.is_none());
        let specs: Vec<_> = others.map(|(_, each)| &*each.spec).collect();
        let settings = Settings { bound: None, ..options.settings() };
        let limits = options.limits();
        let outcomes = on_deep_stack(|| analyse(&specs, &settings, &limits));
        let mut outcomes = outcomes.map_err(Error::Thread)??.into_iter();
        let mut reports = Vec::with_capacity(components.len());
        for (name, specification) in components {
            let report = match &specification.net {
                Some(net) => specification.analyse_net(net, &limits)?,
                None => outcomes.next().map(|each| specification.report(each)).unwrap_or_default(),
            };
            reports.push(Report { name: name.clone(), ..report });
        }
        Ok(Analysis { components: reports })
    }
}

fn stem(file: &str) -> String {
    Path::new(file).file_stem().map_or(file.into(), |stem| stem.to_string_lossy().into_owned())
}

fn reason(doubt: Doubt) -> Reason {
    match doubt {
        Doubt::Stopped(interrupt) => interrupt.into(),
        Doubt::Exhausted => Reason::Technique,
        Doubt::Bound => Reason::Bound,
        Doubt::TraceTooLong => Reason::TraceTooLong,
        Doubt::DivisionByZero(_) => Reason::DivisionByZero,
        Doubt::Beyond(Culprit::Nonlinear(_)) => Reason::Nonlinear,
        Doubt::Beyond(_) => Reason::Quantifier,
    }
}
