//! The most instants that a trace can have, if there is a most.
//!
//! Temporal formulas cannot count beyond their nesting and their windows. So a requirement that
//! still holds when one instant is repeated up to the horizon, and that looks less far, holds
//! however often it is repeated. Only the other requirements can set a more distant bound.

use rustc_hash::FxHashMap;

use super::tuning::{FAR, FAR_PATIENCE, FIRST_LENGTH, HORIZON};
use super::{State, UNTRIED};
use crate::evidence::Conflict;
use crate::logic::spec::{Formula, Node, Spec, Term};
use crate::search::{Doubt, Failure};
use crate::session::{Answer, Claim, Session, ends_all_work};
use crate::trace::Run;

pub(super) struct Longest {
    pub(super) state: State,
    /// The longest trace found.
    pub(super) run: Option<Run>,
    /// The least length known to be out of reach, and the core that shows it.
    limit: Option<(usize, Vec<Claim>)>,
    /// The requirements and assumptions that repeating an instant breaks. `None` until it is tried.
    counting: Option<Vec<Claim>>,
    /// By length: the claim that a trace has at least that many instants.
    lengths: FxHashMap<usize, Claim>,
}

impl Longest {
    pub(super) fn new() -> Longest {
        let (state, lengths) = (State::Open(UNTRIED), FxHashMap::default());
        Longest { state, run: None, limit: None, counting: None, lengths }
    }

    /// The premises are known to have a trace.
    pub(super) fn ask(
        &mut self,
        session: &mut Session,
        premises: &[Claim],
        patience: u64,
    ) -> Result<(), Failure> {
        while self.state.doubt().is_some() {
            if let Some(doubt) = self.step(session, premises, patience)? {
                self.state.postpone(doubt);
                break;
            }
        }
        Ok(())
    }

    /// Raises the length reached or lowers the limit, unless it returns a doubt.
    fn step(
        &mut self,
        session: &mut Session,
        premises: &[Claim],
        patience: u64,
    ) -> Result<Option<Doubt>, Failure> {
        let reached = self.run.as_ref().map_or(0, |run| run.len);
        let goal = match &self.limit {
            Some((limit, core)) if *limit == reached + 1 => {
                let too_long = vec![self.lengths[limit]];
                self.state = State::Found(Conflict::new(session, too_long, core));
                return Ok(None);
            }
            Some((limit, _)) => (2 * reached).min((reached + limit) / 2).max(reached + 1),
            None if reached == 0 => FIRST_LENGTH,
            None if reached < HORIZON => HORIZON,
            None => return self.look_far(session, premises, patience),
        };
        let claims = [premises, &[self.at_least(session, goal)]].concat();
        match session.ask(&claims, patience)? {
            Answer::Sat => self.run = Some(session.run()),
            Answer::Unsat(core) => self.limit = Some((goal, core)),
            Answer::Unknown(doubt) => return Ok(Some(doubt)),
        }
        if self.limit.is_none() && self.counting.is_none() {
            let len = session.instants();
            let instants = [len / 2, 1, len - 1];
            match session.stutter(&instants, HORIZON + len, premises) {
                Ok(broken) => self.counting = Some(broken),
                Err(interrupt) => return Ok(Some(Doubt::Stopped(interrupt))),
            }
            if self.counting.as_ref().is_some_and(Vec::is_empty) {
                self.run = Some(session.run());
            }
        }
        Ok(None)
    }

    /// A trace reaches the horizon. The question is cleared unless one search finds a far limit.
    fn look_far(
        &mut self,
        session: &mut Session,
        premises: &[Claim],
        patience: u64,
    ) -> Result<Option<Doubt>, Failure> {
        let sights = sights(session.spec());
        let sees_far =
            |claim: &Claim| 2 * sights[&Node::Formula(session.formula(*claim))] >= HORIZON;
        let mut suspects = [premises, &session.assumptions()].concat();
        if let Some(counting) = &self.counting {
            suspects.retain(|claim| counting.contains(claim) || sees_far(claim));
        }
        if suspects.is_empty() {
            self.state = State::Cleared;
            return Ok(None);
        }
        let mut claims = match session.linked(suspects, premises) {
            Ok(claims) => claims,
            Err(interrupt) => return Ok(Some(Doubt::Stopped(interrupt))),
        };
        claims.push(self.at_least(session, FAR));
        match session.solve(&claims, patience.max(FAR_PATIENCE))? {
            Answer::Unsat(core) => self.limit = Some((FAR, core)),
            Answer::Unknown(doubt) if ends_all_work(doubt) => return Ok(Some(doubt)),
            Answer::Sat | Answer::Unknown(_) => self.state = State::Cleared,
        }
        Ok(None)
    }

    fn at_least(&mut self, session: &mut Session, len: usize) -> Claim {
        *self.lengths.entry(len).or_insert_with(|| {
            let anything = session.add(Formula::Const(true));
            let formula = session.after(len - 1, anything);
            session.claim(formula)
        })
    }
}

/// For each node, a bound on the number of equal instants that it can tell from more.
fn sights(spec: &Spec) -> FxHashMap<Node, usize> {
    let mut sights: FxHashMap<Node, usize> = FxHashMap::default();
    for node in spec.nodes() {
        let own = match node {
            Node::Formula(id) => match spec[id] {
                Formula::Window(_, window, ..) => window.to as usize + 1,
                Formula::Unary(..) | Formula::Binary(..) => 1,
                _ => 0,
            },
            Node::Term(id) => usize::from(matches!(spec[id], Term::Var(..) | Term::Shifted(..))),
        };
        let below = spec.parts(node).map(|part| sights[&part]).max().unwrap_or(0);
        sights.insert(node, below.saturating_add(own).min(HORIZON));
    }
    sights
}
