//! The questions of one specification, and the order in which a round asks them.

use rustc_hash::FxHashSet;

use super::clash::Clashes;
use super::gather::gather;
use super::longest::Longest;
use super::premises::Premises;
use super::query::{Query, queries};
use super::tuning::{BASE_PATIENCE, PATIENCE_PER_NODE};
use super::{Discovery, Outcome, Question, State, UNTRIED};
use crate::budget::Limits;
use crate::evidence::Conflict;
use crate::logic::spec::{Format, Spec};
use crate::search::{Failure, Settings};
use crate::session::{Answer, Claim, Session};
use crate::trace::{Excerpt, Run};

pub(super) struct Component {
    session: Session,
    first_patience: u64,
    premises: Premises,
    consistency: State,
    example: Option<Run>,
    /// Cases of a Declare model may have any length, so it is not asked there.
    longest: Option<Longest>,
    queries: Vec<Query>,
    has_gathered: bool,
    clashes: Clashes,
}

impl Component {
    pub(super) fn new(spec: &Spec, settings: &Settings, limits: &Limits) -> Component {
        let nodes = (spec.terms.len() + spec.formulas.len()) as u64;
        let mut session = Session::new(spec.clone(), settings.clone(), limits.clone());
        let queries = queries(&mut session);
        let occurrence = |query: &Query| match query.question {
            Question::Dead(requirement) => Some((requirement, query.claim)),
            _ => None,
        };
        let occurrences: Vec<_> = queries.iter().filter_map(occurrence).collect();
        Component {
            first_patience: BASE_PATIENCE + PATIENCE_PER_NODE * nodes,
            premises: Premises::new(session.requirements(), false),
            consistency: State::Open(UNTRIED),
            example: None,
            longest: (spec.format != Format::Declare).then(Longest::new),
            queries,
            has_gathered: false,
            clashes: Clashes::new(&session, &occurrences),
            session,
        }
    }

    pub(super) fn patience(&self, scale: u64) -> u64 {
        self.first_patience.saturating_mul(scale)
    }

    fn has_conflict(&self) -> bool {
        matches!(self.consistency, State::Found(_))
    }

    fn states(&self) -> impl Iterator<Item = &State> {
        let longest = self.longest.iter().map(|longest| &longest.state);
        let queries = self.queries.iter().map(|query| &query.state);
        [&self.consistency].into_iter().chain(longest).chain(queries)
    }

    pub(super) fn has_work(&self, patience: u64) -> bool {
        self.states().any(|state| state.has_work(patience)) || self.clashes.has_work(patience)
    }

    /// The questions answered, and all of them. The pairs of one trigger count as one.
    pub(super) fn tally(&self) -> (usize, usize) {
        let answered = self.states().filter(|state| state.doubt().is_none()).count();
        let (swept, triggers) = self.clashes.tally();
        (answered + swept, self.states().count() + triggers)
    }

    pub(super) fn ask_singles(&mut self, patience: u64) -> Result<(), Failure> {
        if self.consistency.is_due(patience) {
            self.ask_consistency(patience)?;
        }
        let Component { session, premises, queries, .. } = self;
        if let Some(longest) = self.longest.as_mut().filter(|each| each.state.is_due(patience)) {
            match self.consistency.doubt().filter(|_| !premises.have_trace) {
                Some(doubt) => longest.state.postpone(doubt),
                None => longest.ask(session, &premises.kept, patience)?,
            }
        }
        for query in queries.iter_mut().filter(|query| query.state.is_due(patience)) {
            if session.is_over() {
                break;
            }
            query.ask(session, premises, patience)?;
            if query.state.doubt().is_none() {
                session.limits.monitor.count_answer();
            }
        }
        self.drop_redundant_tautologies();
        let longest = self.longest.iter_mut().map(|longest| &mut longest.state);
        let queries = self.queries.iter_mut().map(|query| &mut query.state);
        for state in [&mut self.consistency].into_iter().chain(longest).chain(queries) {
            state.shrink(&mut self.session, patience)?;
        }
        if self.example.is_some() && !std::mem::replace(&mut self.has_gathered, true) {
            self.enliven_example(patience)?;
        }
        Ok(())
    }

    /// Replaces the example by a trace on which many triggers and values occur.
    ///
    /// This comes after the queries, which would otherwise repair this trace. Where everything
    /// happens at once, a repair of one requirement spreads to all that are linked to it.
    fn enliven_example(&mut self, patience: u64) -> Result<(), Failure> {
        let Component { session, premises, queries, .. } = self;
        let can_occur = |query: &&Query| {
            matches!(query.question, Question::Dead(_) | Question::DeadValue(..))
                && matches!(query.state, State::Cleared)
        };
        let wishes: Vec<_> = queries.iter().filter(can_occur).map(|each| [each.claim]).collect();
        let granted = gather(session, &premises.all, &wishes, patience)?;
        let mut claims = premises.all.clone();
        claims.extend(granted.into_iter().flat_map(|at| wishes[at]));
        if let Answer::Sat = session.ask(&claims, patience)? {
            self.example = Some(session.run());
        }
        Ok(())
    }

    pub(super) fn ask_pairs(&mut self, patience: u64) -> Result<(), Failure> {
        self.mark_live_triggers();
        self.clashes.ask(&mut self.session, patience)
    }

    fn ask_consistency(&mut self, patience: u64) -> Result<(), Failure> {
        let Component { session, premises, .. } = self;
        let before = premises.have_trace.then(|| premises.aside.clone());
        let mut answer = session.ask(&premises.all, patience)?;
        if matches!(answer, Answer::Unknown(_)) && !session.is_over() {
            let asked: Vec<_> = self.queries.iter().map(|query| query.claim).collect();
            premises.sift(session, &asked, patience)?;
            // Sifting may have met a conflict, or have built a trace of them all bit by bit.
            answer = session.ask(&premises.all, patience)?;
        }
        match answer {
            Answer::Sat => {
                self.consistency = State::Cleared;
                self.example = Some(session.run());
                *premises = Premises::new(session.requirements(), true);
            }
            Answer::Unsat(core) => {
                self.consistency = State::Found(Conflict::new(session, Vec::new(), &core));
                *premises = Premises::new(session.requirements(), false);
                self.queries.retain(|query| matches!(query.question, Question::Tautology(_)));
                self.clashes = Clashes::new(session, &[]);
                self.longest = None;
            }
            Answer::Unknown(doubt) => self.consistency.postpone(doubt),
        }
        if before.is_some_and(|aside| aside != self.premises.aside) {
            self.reopen();
        }
        Ok(())
    }

    /// Forgets what was only shown without some requirements that now count.
    fn reopen(&mut self) {
        self.longest = self.longest.take().map(|_| Longest::new());
        for Query { question, state, .. } in &mut self.queries {
            if !matches!(state, State::Found(_)) && !matches!(question, Question::Tautology(_)) {
                *state = State::Open(UNTRIED);
            }
        }
    }

    fn subjects(&self, select: impl Fn(Question, &State) -> Option<Claim>) -> FxHashSet<Claim> {
        self.queries.iter().filter_map(|query| select(query.question, &query.state)).collect()
    }

    fn drop_redundant_tautologies(&mut self) {
        let tautologies = self.subjects(|question, state| match (question, state) {
            (Question::Tautology(subject), State::Found(_)) => Some(subject),
            _ => None,
        });
        self.queries.retain(|query| match query.question {
            Question::Redundant(subject) => !tautologies.contains(&subject),
            _ => true,
        });
    }

    fn mark_live_triggers(&mut self) {
        let live = self.subjects(|question, state| match (question, state) {
            (Question::Dead(subject), State::Cleared) => Some(subject),
            _ => None,
        });
        self.clashes.set_live(|requirement| live.contains(&requirement));
    }

    pub(super) fn outcome(mut self) -> Outcome {
        self.mark_live_triggers();
        let (mut discoveries, mut undecided) =
            (self.clashes.discoveries(), self.clashes.undecided());
        let queries = self.queries.iter().map(|query| (query.question, &query.state));
        for (question, state) in queries.chain([(Question::Conflict, &self.consistency)]) {
            match state {
                State::Found(conflict) => discoveries.push(Discovery::new(question, conflict)),
                State::Open(doubt) => undecided.push((question, *doubt)),
                State::Cleared => {}
            }
        }
        // A trigger that may or may not occur has not been paired.
        let unpaired = undecided.iter().filter_map(|(question, doubt)| match question {
            Question::Dead(subject) => Some((Question::Clash(*subject, None), *doubt)),
            _ => None,
        });
        let unpaired: Vec<_> = unpaired.filter(|_| self.clashes.tally().1 > 1).collect();
        undecided.extend(unpaired);
        match self.longest.take() {
            Some(Longest { state: State::Found(conflict), run: Some(run), .. }) => {
                let variables = self.session.variables(&conflict.members);
                let excerpt = Some(Excerpt::new(self.session.spec(), &run, &variables, run.len));
                let found = Discovery::new(Question::Longest, &conflict);
                discoveries.push(Discovery { run: Some(run), excerpt, ..found });
            }
            // Any requirement that is set aside might limit the length.
            Some(Longest { state, .. }) => {
                let doubt = state.doubt().or(self.consistency.doubt());
                undecided.extend(doubt.map(|doubt| (Question::Longest, doubt)));
            }
            None => {}
        }
        discoveries.sort_by_key(|discovery| discovery.question);
        undecided.sort_by_key(|(question, _)| *question);
        Outcome {
            consistent: self.consistency.doubt().is_none().then(|| !self.has_conflict()),
            example: self.example,
            discoveries,
            undecided,
            aside: self.premises.aside,
        }
    }
}
