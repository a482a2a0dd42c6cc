//! Whether some continuation meets a goal: by the residuals alone, by a kept witness, or by a search.

use std::ops::Range;
use std::sync::Arc;
use std::time::{Duration, Instant};

use rustc_hash::FxHashMap;

use super::automaton::Automaton;
use super::history::{Continuation, History};
use super::program::Program;
use super::query::query;
use super::residual::Residual;
use super::tuning::{CONFLICT_PATIENCE, PINNED_ROWS, ROW_TIME, SETTLED};
use super::witness::{Demand, Plan, Present, Witnesses};
use crate::arith::Rat;
use crate::budget::{Budget, Interrupt, Limits};
use crate::evidence::Conflict;
use crate::logic::fragments::classify;
use crate::logic::spec::Spec;
use crate::search::{Doubt, Failure, Settings};
use crate::session::{Answer, Claim, Session};
use crate::stack::on_deep_stack;
use crate::syntax::Span;
use crate::trace::Truth;

/// What a continuation is to do. Each includes meeting the assumptions.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Goal {
    /// Meet every requirement.
    Fulfil,
    /// Miss one.
    Break,
    /// Nothing more.
    Assume,
}

impl Goal {
    pub(super) const COUNT: usize = 3;

    /// The parts that it is about, and those that it takes as premises.
    fn parts(self, program: &Program) -> (Range<usize>, Range<usize>) {
        match self {
            Goal::Assume => (program.assumed.clone(), 0..0),
            _ => (program.required.clone(), program.assumed.clone()),
        }
    }
}

/// Why a row has no verdict.
#[derive(Clone, Copy)]
pub(crate) enum Uncertainty {
    /// With the place of its culprit.
    Search(Doubt, Option<Span>),
    /// A requirement hangs on a division by zero in the rows so far.
    Undefined,
    /// A remembered value is not of its variable's sort, so the solver cannot be told of it.
    Unsorted,
}

impl From<Interrupt> for Uncertainty {
    fn from(interrupt: Interrupt) -> Uncertainty {
        Uncertainty::Search(Doubt::Stopped(interrupt), None)
    }
}

#[derive(Clone)]
pub(super) enum Outcome {
    Met,
    /// With statements that neither the rows so far nor any continuation meets together.
    Refuted(Option<Vec<usize>>),
    Open(Uncertainty),
}

pub(super) struct Question<'a> {
    pub(super) goal: Goal,
    pub(super) history: &'a mut History,
    pub(super) truths: &'a [Truth],
    pub(super) row: &'a [Rat],
    pub(super) plan: &'a mut Option<Plan>,
    pub(super) budget: &'a Budget,
}

/// All that a search depends on: the residuals, the unmet statements and the remembered values.
type Key = (Goal, Vec<Residual>, Vec<usize>, usize, Vec<Rat>);

pub(super) struct Oracle {
    pub(super) program: Program,
    pub(super) automaton: Automaton,
    witnesses: [Witnesses; Goal::COUNT],
    /// The searches that found no continuation.
    settled: FxHashMap<Key, Outcome>,
    settings: Settings,
    limits: Limits,
    row_time: Option<Duration>,
    /// When the first search of this row began.
    searching_since: Option<Instant>,
}

impl Oracle {
    pub(super) fn new(
        program: Program,
        automaton: Automaton,
        settings: Settings,
        limits: Limits,
        row_time: Option<Duration>,
    ) -> Oracle {
        let (witnesses, settled, searching_since) = Default::default();
        Oracle {
            program,
            automaton,
            witnesses,
            settled,
            settings,
            limits,
            row_time,
            searching_since,
        }
    }

    pub(super) fn start_row(&mut self) {
        self.searching_since = None;
    }

    pub(super) fn forget(&mut self) {
        (self.witnesses, self.settled) = Default::default();
    }

    /// Forgets every residual but `states`.
    pub(super) fn collect<'a>(&mut self, states: impl Iterator<Item = &'a mut Residual>) {
        self.automaton.collect(states);
        self.witnesses.iter_mut().for_each(Witnesses::forget_residuals);
        self.settled.clear();
    }

    /// The statements of a goal that are false now, and whose residuals are too.
    pub(super) fn hopeless(&self, goal: Goal, history: &History, truths: &[Truth]) -> Vec<usize> {
        let is_hopeless = |part: &usize| {
            history.states[*part] == Residual::FALSE && truths[*part] == Truth::False
        };
        let mut statements = Vec::new();
        self.program.statements(goal.parts(&self.program).0.filter(is_hopeless), &mut statements);
        statements
    }

    fn unmet(&self, question: &Question) -> Vec<usize> {
        let parts = question.goal.parts(&self.program).0;
        let mut statements = Vec::new();
        let is_unmet = |part: &usize| question.truths[*part] == Truth::False;
        self.program.statements(parts.filter(is_unmet), &mut statements);
        statements
    }

    #[inline]
    pub(super) fn ask(
        &mut self,
        mut question: Question,
        before_search: &mut dyn FnMut(),
    ) -> Result<Outcome, Failure> {
        if let Some(refuted) = self.plainly_refuted(&question) {
            return Ok(refuted);
        }
        let (witnesses, mut present, _) = self.present(&mut question);
        if witnesses.recall(&mut present) {
            return Ok(Outcome::Met);
        }
        let key = self.key(&question);
        let known = self.settled.get(&key).cloned();
        if let Some(refuted @ Outcome::Refuted(_)) = known {
            return Ok(refuted);
        }
        let (witnesses, mut present, plan) = self.present(&mut question);
        match (witnesses.replay(&mut present, plan), known) {
            (Ok(true), _) => return Ok(Outcome::Met),
            (Err(interrupt), _) => return Ok(Outcome::Open(interrupt.into())),
            (Ok(false), Some(open)) => return Ok(open),
            (Ok(false), None) => before_search(),
        }
        let outcome = self.search(&mut question)?;
        if !matches!(outcome, Outcome::Met) {
            if self.settled.len() >= SETTLED {
                self.settled.clear();
            }
            self.settled.insert(key, outcome.clone());
        }
        Ok(outcome)
    }

    #[inline]
    fn plainly_refuted(&self, question: &Question) -> Option<Outcome> {
        let Question { goal, history, truths, .. } = question;
        let (own, premises) = goal.parts(&self.program);
        let (own, premises) = (&history.states[own], &history.states[premises]);
        let is_vacuous = premises.contains(&Residual::FALSE);
        if *goal == Goal::Break {
            let is_done = own.iter().all(|state| *state == Residual::TRUE);
            return (is_vacuous || is_done).then_some(Outcome::Refuted(None));
        } else if !is_vacuous && !own.contains(&Residual::FALSE) {
            return None;
        }
        match self.hopeless(*goal, history, truths) {
            none if none.is_empty() => is_vacuous.then(|| self.unmet(question)),
            hopeless => Some(hopeless),
        }
        .map(|statements| Outcome::Refuted(Some(statements)))
    }

    #[inline]
    fn present<'a>(
        &'a mut self,
        question: &'a mut Question,
    ) -> (&'a mut Witnesses, Present<'a>, &'a mut Option<Plan>) {
        let Question { goal, history, row, plan, budget, .. } = question;
        let (program, automaton) = (&self.program, &mut self.automaton);
        let present = Present { program, automaton, history, row, budget };
        (&mut self.witnesses[*goal as usize], present, plan)
    }

    fn key(&self, question: &Question) -> Key {
        let History { states, rows } = &*question.history;
        let values =
            rows.columns.iter().zip(&self.program.variables).flat_map(|(column, usage)| {
                (rows.len.saturating_sub(usage.memory)..rows.len).map(|instant| column.at(instant))
            });
        (question.goal, states.clone(), self.unmet(question), rows.len, values.collect())
    }

    fn search(&mut self, question: &mut Question) -> Result<Outcome, Failure> {
        let since = *self.searching_since.get_or_insert_with(Instant::now);
        if question.history.rows.len > PINNED_ROWS {
            return Ok(Outcome::Open(Interrupt::Memory.into()));
        }
        let (goal, history, unmet) = (question.goal, &*question.history, self.unmet(question));
        let search = || match self.state(goal, history) {
            Some(spec) => self.solve(spec, goal, since, &unmet, history.rows.len),
            None => Ok(Err(Outcome::Open(Uncertainty::Unsorted))),
        };
        let found =
            on_deep_stack(search).unwrap_or(Ok(Err(Outcome::Open(Interrupt::Memory.into()))));
        match found? {
            Ok(rows) => self.admit(&rows, question),
            Err(outcome) => Ok(outcome),
        }
    }

    /// The goal as a specification. Unless it is to break one, it has a requirement for each statement.
    fn state(&mut self, goal: Goal, history: &History) -> Option<Spec> {
        let (own, premises) = goal.parts(&self.program);
        let residuals = &mut self.automaton.residuals;
        let mut states = history.states[own.clone()].iter().copied();
        let required: Vec<_> = match goal {
            Goal::Break => vec![!residuals.and(states)],
            _ => self.program.parts[own]
                .chunk_by(|a, b| a.statement == b.statement)
                .map(|parts| residuals.and(states.by_ref().take(parts.len())))
                .collect(),
        };
        query(&self.program, residuals, history, &required, &history.states[premises])
    }

    /// A continuation, which starts after `pinned` instants, or else why there is none.
    fn solve(
        &self,
        spec: Spec,
        goal: Goal,
        since: Instant,
        unmet: &[usize],
        pinned: usize,
    ) -> Result<Result<Continuation, Outcome>, Failure> {
        let spec = Arc::new(spec);
        let by_default = || (!classify(&spec).guarantees_termination()).then_some(ROW_TIME);
        let deadline = self.row_time.or_else(by_default).and_then(|time| since.checked_add(time));
        let limits = Limits { deadline, ..self.limits.clone() };
        let mut session = Session::new(Arc::unwrap_or_clone(spec), self.settings.clone(), limits);
        Ok(match session.settle(&session.requirements())? {
            Answer::Sat => Ok(Continuation::of(&session.run(), pinned)),
            Answer::Unsat(_) if goal == Goal::Break => Err(Outcome::Refuted(None)),
            Answer::Unsat(core) => Err(Outcome::Refuted(Some(blame(&mut session, &core, unmet)?))),
            Answer::Unknown(doubt) => {
                let span = doubt.culprit().map(|culprit| culprit.span(session.spec()));
                Err(Outcome::Open(Uncertainty::Search(doubt, span)))
            }
        })
    }

    /// Checks what a search has found by progression, and keeps it.
    fn admit(&mut self, rows: &Continuation, question: &mut Question) -> Result<Outcome, Failure> {
        let (own, premises) = question.goal.parts(&self.program);
        let premises = premises.map(|part| (part, true));
        let choices: Vec<Vec<Demand>> = match question.goal {
            Goal::Break => own.map(|part| vec![(part, false)]).collect(),
            _ => vec![own.map(|part| (part, true)).collect()],
        };
        let (witnesses, mut present, plan) = self.present(question);
        for choice in choices {
            let demands: Arc<[Demand]> = choice.into_iter().chain(premises.clone()).collect();
            match witnesses.admit(demands, rows, &mut present, plan) {
                Ok(true) => return Ok(Outcome::Met),
                Ok(false) => {}
                Err(interrupt) => return Ok(Outcome::Open(interrupt.into())),
            }
        }
        let is_partial = |state: &Residual| present.automaton.residuals.contents(*state).undefined;
        if present.history.states.iter().any(is_partial) {
            return Ok(Outcome::Open(Uncertainty::Undefined));
        }
        Err(Failure::Internal("the monitor rejects a continuation that the solver found".into()))
    }
}

/// Few statements that have no continuation together, of which one at least is among `unmet`.
fn blame(session: &mut Session, core: &[Claim], unmet: &[usize]) -> Result<Vec<usize>, Failure> {
    let mut minimal = |fixed: Vec<Claim>, core: &[Claim]| {
        let mut conflict = Conflict::new(session, fixed, core);
        conflict.minimise(session, CONFLICT_PATIENCE).map(|()| conflict.members)
    };
    let mut members = minimal(Vec::new(), core)?;
    // These only force the trace to end here, which is no fault in itself.
    if let Some(first) = unmet.first().map(|statement| Claim::new(*statement))
        && !members.iter().any(|claim| unmet.contains(&claim.index()))
    {
        members = minimal(vec![first], &members)?;
        members.push(first);
        members.sort_unstable();
    }
    Ok(members.iter().map(|claim| claim.index()).collect())
}
