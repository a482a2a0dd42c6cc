//! The questions that are each one claim: the finding is that no trace satisfies it.

use super::premises::Premises;
use super::{Question, State, UNTRIED};
use crate::evidence::Conflict;
use crate::logic::spec::{
    Comparison, Format, Formula, FormulaId, Requirement, Shift, Spec, Term, Unary, VarId,
};
use crate::search::Failure;
use crate::session::{Answer, Claim, Session};
use crate::syntax::Span;

/// A Declare model's variable, and its first value that is no declared activity.
const ACTIVITY: &str = "activity";
const OTHER: &str = "(other)";

pub(super) struct Query {
    pub(super) question: Question,
    pub(super) claim: Claim,
    pub(super) state: State,
}

/// Every query of a specification, in the order in which to ask them.
pub(super) fn queries(session: &mut Session) -> Vec<Query> {
    let mut asked = Vec::new();
    for requirement in session.requirements() {
        if let Some(occurs) = trigger(session, requirement) {
            asked.push((Question::Dead(requirement), session.claim(occurs)));
        }
    }
    for var in (0..session.spec().variables.len()).map(VarId::new) {
        let Some(sort) = session.spec()[var].enumeration else { continue };
        for value in 0..values_asked(session.spec(), var) as u32 {
            let sides = [Term::Var(var, Shift::Now), Term::Value(sort, value)];
            let [left, right] =
                sides.map(|term| session.spec_mut().add_term(term, Span::default()));
            let equal = session.add(Formula::Compare(Comparison::Eq, left, right));
            let occurs = session.add(Formula::Unary(Unary::Eventually, equal));
            asked.push((Question::DeadValue(var, value), session.claim(occurs)));
        }
    }
    for requirement in session.requirements() {
        let fails = session.add(Formula::Not(session.formula(requirement)));
        let fails = session.claim(fails);
        // The trace that clears the first of these clears the second.
        asked.push((Question::Redundant(requirement), fails));
        asked.push((Question::Tautology(requirement), fails));
    }
    let query = |(question, claim)| Query { question, claim, state: State::Open(UNTRIED) };
    asked.into_iter().map(query).collect()
}

/// The formula that says that the requirement's trigger occurs, if it has one.
fn trigger(session: &mut Session, requirement: Claim) -> Option<FormulaId> {
    let (spec, Requirement { formula, trigger, .. }) =
        (session.spec(), session.requirement(requirement)?);
    if spec.format != Format::Native {
        return *trigger;
    }
    let Formula::Unary(Unary::Always, body) = spec[*formula] else { return None };
    let Formula::Implies(condition, _) = spec[body] else { return None };
    Some(session.add(Formula::Unary(Unary::Eventually, condition)))
}

/// How many of an enum variable's values, from the first, are asked about.
fn values_asked(spec: &Spec, var: VarId) -> usize {
    let values = spec[var].enumeration.map_or(&[][..], |sort| &spec[sort].values);
    match spec.format {
        Format::Declare if spec[var].name != ACTIVITY => 0,
        Format::Declare => values.iter().take_while(|value| *value != OTHER).count(),
        _ => values.len(),
    }
}

impl Query {
    pub(super) fn ask(
        &mut self,
        session: &mut Session,
        premises: &Premises,
        patience: u64,
    ) -> Result<(), Failure> {
        let mut answer = session.ask(&self.under(&premises.kept), patience)?;
        if matches!(answer, Answer::Sat) && self.is_linked_to_aside(premises) {
            answer = session.ask(&self.under(&premises.all), patience)?;
        }
        match answer {
            Answer::Sat => self.state = State::Cleared,
            Answer::Unsat(core) => {
                self.state = State::Found(Conflict::new(session, vec![self.claim], &core));
            }
            Answer::Unknown(doubt) => self.state.postpone(doubt),
        }
        Ok(())
    }

    fn is_linked_to_aside(&self, premises: &Premises) -> bool {
        let is_linked = |claim| premises.is_linked_to_aside(claim);
        is_linked(self.claim) || matches!(self.question, Question::Dead(own) if is_linked(own))
    }

    /// Its claim, and those of the requirements that it is asked under.
    fn under(&self, requirements: &[Claim]) -> Vec<Claim> {
        let applies = |requirement: &&Claim| match self.question {
            Question::Tautology(_) => false,
            Question::Redundant(subject) => **requirement != subject,
            _ => true,
        };
        requirements.iter().filter(applies).copied().chain([self.claim]).collect()
    }
}
