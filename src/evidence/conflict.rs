//! A minimal set of conflicting requirements, found by dropping them in ever smaller groups.
//!
//! Invariant: the requirements that are kept have no trace, so stopping early costs only
//! minimality. Every trace found is evaluated on all of them and remembered: it answers each later
//! question that leaves out what it violates. A question that proves hard waits behind the others,
//! so one endless search holds up nothing.

use std::collections::VecDeque;
use std::sync::Arc;

use super::Inquiry;
use crate::budget::{Budget, Interrupt};
use crate::logic::spec::Spec;
use crate::search::{Decision, Doubt, Failure};
use crate::trace::{Evaluator, Run, Truth};

/// The ticks that a question gets at first. Each one that runs out adds a half.
const FIRST_PATIENCE: u64 = 5_000_000;
/// With fewer ticks, a doubt about what arithmetic cannot state may only be impatience.
const SETTLED_DOUBT: u64 = 100_000_000;

/// Requirements, by position, that have no trace together.
pub(crate) struct Conflict {
    pub(crate) members: Vec<usize>,
    /// Why some member could not be shown to be needed.
    pub(crate) doubt: Option<Doubt>,
}

struct Minimiser<'a> {
    spec: &'a Arc<Spec>,
    inquiry: &'a Inquiry,
    budget: Budget,
    kept: Vec<bool>,
    /// A trace satisfies all that are kept but this one.
    needed: Vec<bool>,
    /// For each trace, the kept requirements that it violates: two or more, in order.
    violations: Vec<Vec<usize>>,
    patience: u64,
}

enum Attempt {
    Dropped,
    /// The rest have a trace.
    Refused,
    Undecided(Doubt),
}

/// Shrinks the requirements of `spec`, which must conflict.
pub(crate) fn minimise(spec: &Arc<Spec>, inquiry: &Inquiry) -> Result<Conflict, Failure> {
    let count = spec.requirements.len();
    let mut minimiser = Minimiser {
        spec,
        inquiry,
        budget: Budget::new(inquiry.limits.clone()),
        kept: vec![true; count],
        needed: vec![false; count],
        violations: Vec::new(),
        patience: FIRST_PATIENCE,
    };
    let doubt = minimiser.run()?;
    Ok(Conflict { members: minimiser.members().collect(), doubt })
}

impl Minimiser<'_> {
    fn members(&self) -> impl Iterator<Item = usize> + '_ {
        (0..self.kept.len()).filter(|at| self.kept[*at])
    }

    fn run(&mut self) -> Result<Option<Doubt>, Failure> {
        let mut groups = VecDeque::from([self.members().collect::<Vec<_>>()]);
        // Those for which more patience is of no use, though a smaller set may be.
        let mut stuck: Vec<(usize, Doubt)> = Vec::new();
        while let Some(mut group) = groups.pop_front() {
            group.retain(|at| !self.needed[*at]);
            if group.is_empty() {
                continue;
            }
            match (self.try_without(&group)?, &group[..]) {
                (Attempt::Dropped, _) => groups.extend(stuck.drain(..).map(|(at, _)| vec![at])),
                (Attempt::Undecided(doubt), _) if self.must_stop(doubt) => return Ok(Some(doubt)),
                (Attempt::Undecided(Doubt::Stopped(Interrupt::Spent)), [_]) => {
                    groups.push_back(group)
                }
                (Attempt::Undecided(doubt), [only]) => stuck.push((*only, doubt)),
                (Attempt::Refused, [only]) => self.needed[*only] = true,
                _ => {
                    // The later half goes first, so that of two cores the earlier is kept.
                    let later = group.split_off(group.len() / 2);
                    groups.extend([later, group]);
                }
            }
        }
        Ok(stuck.into_iter().find(|(at, _)| !self.needed[*at]).map(|(_, doubt)| doubt))
    }

    fn must_stop(&self, doubt: Doubt) -> bool {
        match doubt {
            Doubt::Stopped(Interrupt::Spent) => self.patience > self.inquiry.settings.patience,
            Doubt::Stopped(Interrupt::Timeout | Interrupt::Memory | Interrupt::Cancelled) => true,
            _ => false,
        }
    }

    /// Drops `group`, which is in order, if the rest still conflict.
    fn try_without(&mut self, group: &[usize]) -> Result<Attempt, Failure> {
        let is_dropped = |at: &usize| group.binary_search(at).is_ok();
        let rest: Vec<_> = self.members().filter(|at| !is_dropped(at)).collect();
        if rest.is_empty() || self.violations.iter().any(|some| some.iter().all(is_dropped)) {
            return Ok(Attempt::Refused);
        }
        let attempt = match self.decide(&rest)? {
            Decision::Unsat(..) => {
                group.iter().for_each(|at| self.kept[*at] = false);
                Attempt::Dropped
            }
            Decision::Sat(run) => match self.violated(&run, group) {
                Ok(violated) => {
                    self.violations.push(violated);
                    Attempt::Refused
                }
                Err(stop) => Attempt::Undecided(Doubt::Stopped(stop)),
            },
            Decision::Unknown(doubt) => Attempt::Undecided(doubt),
        };
        self.deduce();
        Ok(attempt)
    }

    fn decide(&mut self, rest: &[usize]) -> Result<Decision, Failure> {
        let (spec, inquiry) = (self.spec, self.inquiry);
        let roots: Vec<_> = rest.iter().map(|at| spec.requirements[*at].formula).collect();
        let ask = |patience| inquiry.decide(spec, &roots, &inquiry.with_patience(patience));
        match ask(self.patience)? {
            Decision::Unknown(Doubt::Beyond(_)) if self.patience < SETTLED_DOUBT => {
                ask(SETTLED_DOUBT)
            }
            spent @ Decision::Unknown(Doubt::Stopped(Interrupt::Spent)) => {
                self.patience = self.patience.saturating_add(self.patience / 2);
                Ok(spent)
            }
            decision => Ok(decision),
        }
    }

    /// Those of `group` that the run is not known to satisfy.
    fn violated(&self, run: &Run, group: &[usize]) -> Result<Vec<usize>, Interrupt> {
        if group.len() == 1 {
            return Ok(group.to_vec());
        }
        let mut evaluator = Evaluator::new(self.spec, run, &self.budget);
        let mut violated = Vec::new();
        for at in group {
            let truth = || evaluator.at(self.spec.requirements[*at].formula, 0);
            if self.budget.within(FIRST_PATIENCE, truth)? != Some(Truth::True) {
                violated.push(*at);
            }
        }
        Ok(violated)
    }

    /// A trace that violates just one of the kept requirements shows that one to be needed.
    fn deduce(&mut self) {
        let Minimiser { kept, needed, violations, .. } = self;
        violations.retain_mut(|violated| {
            violated.retain(|at| kept[*at]);
            if let [only] = violated[..] {
                needed[only] = true;
            }
            violated.len() > 1
        });
    }
}
