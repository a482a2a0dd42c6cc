//! The questions of `analyse`: what is wrong with a set of requirements?
//!
//! Each component has a [`Session`], and every question goes through it.
//! The work is shared in rounds. A round gives each open question of each component the same
//! patience, and the next gives more, so a hard question delays the easy ones only briefly.
//! Patience counts work and not time: a report depends on the machine only where a limit cut it.

mod bounds;
mod clash;
mod component;
mod gather;
mod longest;
mod premises;
mod query;
mod tuning;

use std::time::Instant;

use crate::budget::{Interrupt, Limits};
use crate::evidence::Conflict;
use crate::logic::spec::{Spec, VarId};
use crate::search::{Doubt, Failure, Settings};
use crate::session::{Claim, GROWTH, Session, ends_all_work, is_impatience};
use crate::trace::{Excerpt, Run};
use component::Component;
use tuning::LAST_PATIENCE;

/// In the order of a report. A claim here is a requirement.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Question {
    Conflict,
    Longest,
    Tautology(Claim),
    Dead(Claim),
    DeadValue(VarId, u32),
    /// With no second requirement, it stands for several pairs.
    Clash(Claim, Option<Claim>),
    Redundant(Claim),
}

/// A question whose answer is a finding.
pub(crate) struct Discovery {
    pub(crate) question: Question,
    pub(crate) because: Vec<Claim>,
    pub(crate) is_minimal: bool,
    /// For `Longest`: a longest trace.
    pub(crate) run: Option<Run>,
    pub(crate) excerpt: Option<Excerpt>,
    /// For `Clash`: an instant of the excerpt at which both triggers occur.
    pub(crate) instant: Option<usize>,
}

pub(crate) struct Outcome {
    pub(crate) consistent: Option<bool>,
    pub(crate) example: Option<Run>,
    pub(crate) discoveries: Vec<Discovery>,
    pub(crate) undecided: Vec<(Question, Doubt)>,
    /// The requirements for which no trace was found, while consistency is undecided.
    pub(crate) aside: Vec<Claim>,
}

/// How far a question has come.
enum State {
    Open(Doubt),
    /// There is no finding.
    Cleared,
    Found(Conflict),
}

const UNTRIED: Doubt = Doubt::Stopped(Interrupt::Spent);

impl State {
    fn doubt(&self) -> Option<Doubt> {
        if let State::Open(doubt) = self { Some(*doubt) } else { None }
    }

    /// Whether a round with this patience should ask it.
    fn is_due(&self, patience: u64) -> bool {
        self.doubt().is_some_and(|doubt| is_impatience(doubt, patience / GROWTH))
    }

    /// The end of the whole run says less about a question than its last doubt did.
    fn postpone(&mut self, doubt: Doubt) {
        if !ends_all_work(doubt) {
            *self = State::Open(doubt);
        }
    }

    /// Whether a round with this patience has work to do on the question or on its reasons.
    fn has_work(&self, patience: u64) -> bool {
        let doubt = if let State::Found(conflict) = self { conflict.doubt } else { self.doubt() };
        doubt.is_some_and(|doubt| is_impatience(doubt, patience / GROWTH))
    }

    /// Makes the reasons for a finding fewer, unless they are known to be minimal.
    fn shrink(&mut self, session: &mut Session, patience: u64) -> Result<(), Failure> {
        let has_work = self.has_work(patience) && !session.is_over();
        match self {
            State::Found(conflict) if has_work => conflict.shrink(session, patience),
            _ => Ok(()),
        }
    }
}

impl Discovery {
    fn new(question: Question, conflict: &Conflict) -> Discovery {
        Discovery {
            question,
            because: conflict.members.clone(),
            is_minimal: conflict.doubt.is_none(),
            run: None,
            excerpt: None,
            instant: None,
        }
    }
}

/// Analyses each specification, within limits that they share. Call it on a deep stack.
pub(crate) fn analyse(
    specs: &[&Spec],
    settings: &Settings,
    limits: &Limits,
) -> Result<Vec<Outcome>, Failure> {
    let mut components: Vec<_> =
        specs.iter().map(|spec| Component::new(spec, settings, limits)).collect();
    let mut scale: u64 = 1;
    while limits.check_time(Instant::now()).is_ok() {
        let is_affordable = |patience: u64| match limits.deadline {
            Some(_) => patience < u64::MAX,
            None => patience <= LAST_PATIENCE || scale == 1,
        };
        let is_busy = |component: &Component| {
            let patience = component.patience(scale);
            is_affordable(patience) && component.has_work(patience)
        };
        let busy: Vec<_> = (0..components.len()).filter(|at| is_busy(&components[*at])).collect();
        if busy.is_empty() {
            break;
        }
        // Pairs may be many, so they wait for the single questions of every component.
        for stage in [Component::ask_singles, Component::ask_pairs] {
            for at in &busy {
                show_progress(&components, limits);
                let patience = components[*at].patience(scale);
                stage(&mut components[*at], patience)?;
            }
        }
        scale = scale.saturating_mul(GROWTH);
    }
    show_progress(&components, limits);
    // A question that only lacked patience was ended by whatever ended the run.
    let ending =
        Doubt::Stopped(limits.check_time(Instant::now()).err().unwrap_or(Interrupt::Timeout));
    let mut outcomes: Vec<_> = components.into_iter().map(Component::outcome).collect();
    for (_, doubt) in outcomes.iter_mut().flat_map(|outcome| &mut outcome.undecided) {
        if *doubt == UNTRIED {
            *doubt = ending;
        }
    }
    Ok(outcomes)
}

fn show_progress(components: &[Component], limits: &Limits) {
    let tallies: Vec<_> = components.iter().map(Component::tally).collect();
    let answered = tallies.iter().map(|(answered, _)| answered).sum();
    limits.monitor.tally(answered, tallies.iter().map(|(_, total)| total).sum());
}
