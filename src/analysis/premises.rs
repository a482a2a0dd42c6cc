//! The requirements under which questions are asked.
//!
//! Normally that is all of them. If no trace of them all turns up, no question that needs one could
//! be answered. So the few that stand in the way are *set aside*. A finding among the others holds
//! with them too. A trace of the others clears a question, unless shared variables link it to one
//! that is set aside: the two could then affect each other by more than the length of the trace.

use super::gather::gather;
use crate::search::Failure;
use crate::session::{Answer, Claim, Session};

pub(super) struct Premises {
    pub(super) all: Vec<Claim>,
    /// All but those set aside. Every list here is sorted.
    pub(super) kept: Vec<Claim>,
    pub(super) aside: Vec<Claim>,
    /// The claims that are linked to those set aside.
    linked: Vec<Claim>,
    /// Whether those that are kept are known to have a trace.
    pub(super) have_trace: bool,
}

impl Premises {
    pub(super) fn new(all: Vec<Claim>, have_trace: bool) -> Premises {
        Premises { kept: all.clone(), all, aside: Vec::new(), linked: Vec::new(), have_trace }
    }

    /// Keeps every requirement that it can find a trace for. `asked` are the questions' claims.
    pub(super) fn sift(
        &mut self,
        session: &mut Session,
        asked: &[Claim],
        patience: u64,
    ) -> Result<(), Failure> {
        if !self.have_trace {
            // If the assumptions are hard, no choice of requirements helps.
            let Answer::Sat = session.ask(&[], patience)? else { return Ok(()) };
            self.aside = std::mem::take(&mut self.kept);
            self.have_trace = true;
        }
        let wishes: Vec<_> = self.aside.iter().map(|claim| [*claim]).collect();
        let granted = gather(session, &self.kept, &wishes, patience)?;
        self.kept.extend(granted.into_iter().flat_map(|at| wishes[at]));
        self.kept.sort_unstable();
        self.aside.retain(|claim| self.kept.binary_search(claim).is_err());
        let among = [&self.all[..], asked].concat();
        self.linked = session.linked(self.aside.clone(), &among).unwrap_or(among);
        self.linked.sort_unstable();
        Ok(())
    }

    pub(super) fn is_linked_to_aside(&self, claim: Claim) -> bool {
        self.linked.binary_search(&claim).is_ok()
    }
}
