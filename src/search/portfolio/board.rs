//! The standings: each lane's clock, and the best answer so far.
//!
//! The *cutoff* is the reading at which that answer was found, or else the one at which the search
//! gives up. Invariant: nothing that happens at or after it can displace the answer. A lane is
//! *live* while it has not finished and its clock is before the cutoff.

use super::attempt::Finish;
use super::shares::Lane;
use crate::budget::Interrupt;
use crate::search::decision::{Decision, Doubt, Failure};
use crate::search::technique::{Task, Technique};
use crate::search::tuning::RESPITE;
use crate::search::verify::Admission;

pub(super) struct Standing {
    pub(super) lane: Lane,
    pub(super) clock: u64,
    done: bool,
}

/// A reading of a clock, and the lane that breaks a tie.
type Moment = (u64, usize);
const NEVER: Moment = (u64::MAX, usize::MAX);

pub(super) struct Board {
    pub(super) standings: Vec<Standing>,
    best: Option<(Technique, Decision)>,
    /// The cutoff that it would set if patience had no end, and its own moment. The least is best.
    rank: [Moment; 2],
    cutoff: Moment,
    /// The first technique that failed its check.
    dropped: Option<Technique>,
    /// Whether some technique was stopped while it had more to try.
    cut_short: bool,
}

impl Board {
    pub(super) fn new(task: &Task, lanes: &[Lane]) -> Board {
        let standing = |&lane: &Lane| Standing { lane, clock: lane.clock(0), done: false };
        Board {
            standings: lanes.iter().map(standing).collect(),
            best: None,
            rank: [NEVER; 2],
            cutoff: (task.settings.patience, 0),
            dropped: None,
            cut_short: false,
        }
    }

    /// The first reading at which a lane is no longer live.
    pub(super) fn deadline(&self, at: usize) -> u64 {
        let (clock, lane) = self.cutoff;
        clock.saturating_add(u64::from(at < lane))
    }

    pub(super) fn is_live(&self, at: usize) -> bool {
        !self.standings[at].done && self.standings[at].clock < self.deadline(at)
    }

    pub(super) fn live(&self) -> impl Iterator<Item = usize> + '_ {
        (0..self.standings.len()).filter(|at| self.is_live(*at))
    }

    /// Leaves no lane live.
    pub(super) fn close(&mut self) {
        self.cutoff = (0, 0);
    }

    pub(super) fn report(&mut self, at: usize, Finish { clock, admission }: Finish) {
        let technique = self.standings[at].lane.technique;
        self.standings[at].done = true;
        match admission {
            Err(Interrupt::Spent) => self.cut_short = true,
            // A limit ends the search. An answer that was only waiting for its rivals still stands.
            Err(limit) => {
                self.best.get_or_insert((technique, Decision::Unknown(Doubt::Stopped(limit))));
                self.close();
            }
            Ok(Admission::Empty) => {}
            Ok(Admission::Refused(_)) => self.dropped = self.dropped.or(Some(technique)),
            Ok(Admission::Decided(_)) if clock >= self.deadline(at) => self.cut_short = true,
            Ok(Admission::Decided(decision)) => self.consider(technique, decision, (clock, at)),
        }
    }

    /// Takes in a decision from before the cutoff.
    fn consider(&mut self, technique: Technique, decision: Decision, moment: Moment) {
        // A verdict ends the search at once. After a doubt the other lanes get more time.
        let cutoff = match decision {
            // A shorter trace may still exist, so this is only what to say if a limit is reached.
            Decision::Unknown(Doubt::TraceTooLong) => NEVER,
            Decision::Unknown(_) => (moment.0.saturating_mul(2).saturating_add(RESPITE), moment.1),
            _ => moment,
        };
        if [cutoff, moment] < self.rank {
            self.rank = [cutoff, moment];
            self.cutoff = self.cutoff.min(cutoff);
            self.best = Some((technique, decision));
        }
    }

    /// The portfolio's result. Call it once no lane is live.
    pub(super) fn answer(self, task: &Task) -> Result<(Option<Technique>, Decision), Failure> {
        let is_spent = self.cut_short || self.standings.iter().any(|standing| !standing.done);
        let doubt = match (self.best, self.dropped, task.system.culprit) {
            (Some((technique, decision)), ..) => {
                return Ok((decision.is_verdict().then_some(technique), decision));
            }
            (None, Some(technique), _) if !is_spent => {
                let name = technique.name();
                let message = format!("`{name}` failed its check, and no other technique is left");
                return Err(Failure::Internal(message));
            }
            (None, _, Some(culprit)) => Doubt::Beyond(culprit),
            (None, ..) if is_spent => Doubt::Stopped(Interrupt::Spent),
            (None, ..) => Doubt::Exhausted,
        };
        Ok((None, Decision::Unknown(doubt)))
    }
}
