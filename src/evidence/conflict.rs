//! A minimal set of conflicting requirements, found by dropping them in ever smaller groups.
//!
//! Invariant: the requirements that are kept have no trace, so stopping early costs only
//! minimality. A question that proves hard waits behind the others, so one endless search holds up
//! nothing. Assumptions are part of every question, and never of the set.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use crate::budget::Interrupt;
use crate::search::{Doubt, Failure};
use crate::session::{
    Answer, Claim, FIRST_PATIENCE, Session, ends_all_work, is_impatience, more_patience,
};

/// Requirements that have no trace together with some fixed claims.
pub(crate) struct Conflict {
    fixed: Vec<Claim>,
    /// In order.
    pub(crate) members: Vec<Claim>,
    /// A trace satisfies all the members but this one.
    needed: FxHashSet<Claim>,
    /// Why some member has not been shown to be needed.
    pub(crate) doubt: Option<Doubt>,
}

impl Conflict {
    /// `core` is sorted, and has no trace together with `fixed`. Only its requirements count.
    pub(crate) fn new(session: &Session, fixed: Vec<Claim>, core: &[Claim]) -> Conflict {
        let is_member = |claim: &Claim| session.requirement(*claim).is_some();
        let members: Vec<_> = core.iter().copied().filter(is_member).collect();
        let doubt = (!members.is_empty()).then_some(Doubt::Stopped(Interrupt::Spent));
        Conflict { fixed, members, needed: FxHashSet::default(), doubt }
    }

    /// Shrinks it, with more patience in each pass, until that would be more than `most`.
    pub(crate) fn minimise(&mut self, session: &mut Session, most: u64) -> Result<(), Failure> {
        let mut patience = FIRST_PATIENCE;
        loop {
            self.shrink(session, patience)?;
            patience = match self.doubt.filter(|doubt| is_impatience(*doubt, patience)) {
                Some(doubt) if patience < most => more_patience(doubt, patience),
                _ => return Ok(()),
            };
        }
    }

    /// One pass, which drops every member that it can with this patience.
    pub(crate) fn shrink(&mut self, session: &mut Session, patience: u64) -> Result<(), Failure> {
        let mut groups = VecDeque::from([self.members.clone()]);
        // A smaller set may settle these.
        let mut undecided: Vec<(Claim, Doubt)> = Vec::new();
        while let Some(mut group) = groups.pop_front() {
            group.retain(|claim| self.is_open(*claim));
            if group.is_empty() {
                continue;
            }
            let rest = self.members.iter().filter(|claim| group.binary_search(claim).is_err());
            let question: Vec<_> = rest.chain(&self.fixed).copied().collect();
            match (session.ask(&question, patience)?, &group[..]) {
                (Answer::Unsat(core), _) => {
                    self.members.retain(|claim| core.binary_search(claim).is_ok());
                    groups.extend(undecided.drain(..).map(|(claim, _)| vec![claim]));
                }
                (Answer::Unknown(doubt), _) if ends_all_work(doubt) => {
                    self.doubt = Some(doubt);
                    return Ok(());
                }
                (Answer::Unknown(doubt), [only]) => undecided.push((*only, doubt)),
                (Answer::Sat, [only]) => _ = self.needed.insert(*only),
                (answer, _) => {
                    if matches!(answer, Answer::Sat) {
                        self.deduce(session, &group);
                    }
                    // The later half goes first, so that of two cores the earlier is kept.
                    let later = group.split_off(group.len() / 2);
                    groups.extend([later, group]);
                }
            }
        }
        undecided.retain(|(claim, _)| self.is_open(*claim));
        let doubts = undecided.into_iter().map(|(_, doubt)| doubt);
        self.doubt = doubts.min_by_key(|doubt| !is_impatience(*doubt, patience));
        Ok(())
    }

    fn is_open(&self, claim: Claim) -> bool {
        self.members.binary_search(&claim).is_ok() && !self.needed.contains(&claim)
    }

    /// The present trace satisfies the members outside `group`. If it violates just one, that one
    /// is needed.
    fn deduce(&mut self, session: &mut Session, group: &[Claim]) {
        let truths = group.iter().zip(session.satisfied(group));
        let violated: Vec<_> = truths.filter(|(_, holds)| !holds).collect();
        if let [(only, _)] = violated[..] {
            self.needed.insert(*only);
        }
    }
}
