//! Answers a question by repairing the kept trace that comes nearest to satisfying it.
//!
//! This is abstraction refinement (Clarke, Grumberg, Jha, Lu and Veith, CAV 2000) over claims. The
//! *focus* starts as the claims that the trace breaks. A trace of the focus alone replaces the
//! signals that the focus reads, and the claims that this breaks join the focus. If none does, the
//! question has a trace. If the focus has no trace, neither has the question, and the focus is a
//! core. So claims that are independent of a question, or slack, or hard, are seldom searched.

use super::known::Known;
use super::tuning::{FOCUS_SHARE, NARROW_ROUNDS, SHORT_TRACE};
use super::{Answer, Claim, Halt, Search, Session};
use crate::budget::{Budget, Interrupt};

impl Session {
    /// `claims` are sorted, and no known core is among them.
    pub(super) fn repair(
        &mut self,
        claims: &[Claim],
        patience: u64,
        budget: &Budget,
    ) -> Result<Answer, Halt> {
        if self.recall(claims, budget)? {
            return Ok(Answer::Sat);
        }
        let mut draft = self.nearest(claims, None, budget)?;
        let mut focus = Vec::new();
        for round in 0.. {
            let broken = self.broken(&mut draft, claims, budget)?;
            if broken.is_empty() {
                self.keep(draft);
                return Ok(Answer::Sat);
            }
            focus.extend(broken);
            if round >= NARROW_ROUNDS {
                let doubled = 2 * focus.len();
                self.claims.link(&mut focus, claims, doubled);
            }
            if 2 * focus.len() > claims.len() {
                break;
            }
            focus.sort_unstable();
            // A trace of the draft's length leaves the rest of the draft of use.
            let as_long = [&focus[..], &[self.exactly(draft.len)]].concat();
            self.claims.index(&self.spec, budget)?;
            if let Search::Sat(slice, run) = self.search(&as_long, patience / FOCUS_SHARE)? {
                draft.overwrite(&slice, run, &focus, &self.claims);
                continue;
            }
            match self.search(&focus, patience / FOCUS_SHARE)? {
                Search::Sat(slice, run) => {
                    draft = self.nearest(claims, Some(run.len), budget)?;
                    draft.overwrite(&slice, run, &focus, &self.claims);
                }
                Search::Unsat(core) => return Ok(Answer::Unsat(core)),
                Search::Unknown(_) => break,
            }
        }
        Ok(self.solve_sorted(claims, patience)?)
    }

    /// Whether a kept trace satisfies all the claims. It is then the present one.
    fn recall(&mut self, claims: &[Claim], budget: &Budget) -> Result<bool, Interrupt> {
        'traces: for at in 0..self.traces.len() {
            // The newest claims are the likeliest to fail.
            for claim in claims.iter().rev() {
                if !self.traces[at].holds(*claim, &self.claims, budget)? {
                    continue 'traces;
                }
            }
            self.traces[..=at].rotate_right(1);
            return Ok(true);
        }
        Ok(false)
    }

    /// A copy of the trace that needs the least repair, among those of the length given. A blank
    /// one if none is kept.
    fn nearest(
        &mut self,
        claims: &[Claim],
        len: Option<usize>,
        budget: &Budget,
    ) -> Result<Known, Interrupt> {
        let (mut nearest, mut least) = (None, usize::MAX);
        'traces: for (at, trace) in self.traces.iter_mut().enumerate() {
            if len.is_some_and(|len| len != trace.len) {
                continue;
            }
            let mut distance = 0;
            for claim in claims.iter().rev() {
                if !trace.holds(*claim, &self.claims, budget)? {
                    distance += trace.len.max(SHORT_TRACE);
                    if distance >= least {
                        continue 'traces;
                    }
                }
            }
            (nearest, least) = (Some(at), distance);
        }
        Ok(match nearest {
            Some(at) => {
                self.traces[..=at].rotate_right(1);
                self.traces[0].clone()
            }
            None => Known::blank(&self.spec, len.unwrap_or(1), self.settings.rigid),
        })
    }

    pub(super) fn broken(
        &self,
        trace: &mut Known,
        claims: &[Claim],
        budget: &Budget,
    ) -> Result<Vec<Claim>, Interrupt> {
        budget.spend(claims.len())?;
        let mut broken = Vec::new();
        for claim in claims {
            if !trace.holds(*claim, &self.claims, budget)? {
                broken.push(*claim);
            }
        }
        Ok(broken)
    }
}
