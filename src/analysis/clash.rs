//! Pairs of requirements that forbid their triggers to occur at once.
//!
//! One trace on which many triggers occur at one instant, and which satisfies their requirements,
//! clears every pair among them. A *sweep* seeks such traces for one trigger and its open partners.
//! Only the pairs that no sweep clears, and whose bounds overlap, are asked about one by one.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::bounds::Bounds;
use super::gather::gather;
use super::tuning::MEETING_INSTANTS;
use super::{Discovery, Question, State, UNTRIED};
use crate::budget::Budget;
use crate::evidence::Conflict;
use crate::logic::spec::{Formula, FormulaId, Unary};
use crate::search::{Doubt, Failure};
use crate::session::{Answer, Claim, Session};
use crate::trace::{Evaluator, Excerpt, Truth};

struct Trigger {
    requirement: Claim,
    /// It holds at the instants at which the trigger occurs.
    condition: FormulaId,
    bounds: Bounds,
    /// By instant: the claim that it occurs there.
    occurrences: FxHashMap<usize, Claim>,
    /// Whether it is known to occur on some trace. Only such triggers are paired.
    is_live: bool,
    is_swept: bool,
}

/// A pair that is asked about by itself.
struct Pair {
    /// The claim that both triggers occur at one instant, and the formula that holds there.
    claim: Claim,
    both: FormulaId,
    state: State,
    witness: Option<(Excerpt, Option<usize>)>,
}

pub(super) struct Clashes {
    triggers: Vec<Trigger>,
    /// By trigger: a bit for each other with which it has been cleared, or made a [`Pair`].
    handled: Vec<Vec<u64>>,
    pairs: BTreeMap<(usize, usize), Pair>,
}

impl Clashes {
    /// Takes each requirement that has a trigger, in order, with the claim that this occurs.
    pub(super) fn new(session: &Session, occurrences: &[(Claim, Claim)]) -> Clashes {
        let trigger = |&(requirement, occurs): &(Claim, Claim)| {
            let spec = session.spec();
            let Formula::Unary(Unary::Eventually, condition) = spec[session.formula(occurs)] else {
                return None;
            };
            Some(Trigger {
                requirement,
                condition,
                bounds: Bounds::new(spec, condition),
                occurrences: FxHashMap::default(),
                is_live: false,
                is_swept: false,
            })
        };
        let triggers: Vec<_> = occurrences.iter().filter_map(trigger).collect();
        let handled = vec![vec![0; triggers.len().div_ceil(64)]; triggers.len()];
        Clashes { triggers, handled, pairs: BTreeMap::new() }
    }

    pub(super) fn set_live(&mut self, is_live: impl Fn(Claim) -> bool) {
        self.triggers.iter_mut().for_each(|each| each.is_live = is_live(each.requirement));
    }

    pub(super) fn ask(&mut self, session: &mut Session, patience: u64) -> Result<(), Failure> {
        let count = self.triggers.len();
        for own in 0..count {
            if session.is_over() {
                return Ok(());
            } else if self.triggers[own].is_live && !self.triggers[own].is_swept {
                self.sweep(session, own, patience)?;
                self.triggers[own].is_swept = !session.is_over();
                session.limits.monitor.count_answer();
            }
        }
        for (key, pair) in &mut self.pairs {
            if self.triggers[key.0].is_live && self.triggers[key.1].is_live {
                let requirements = [key.0, key.1].map(|at| self.triggers[at].requirement);
                pair.ask(session, requirements, patience)?;
            }
        }
        for first in 0..count {
            for second in self.partners(first).into_iter().filter(|second| first < *second) {
                if session.is_over() {
                    return Ok(());
                }
                let triggers = [first, second].map(|at| &self.triggers[at]);
                let mut pair = Pair::new(session, triggers.map(|trigger| trigger.condition));
                pair.ask(session, triggers.map(|trigger| trigger.requirement), patience)?;
                self.mark(&[first, second]);
                if !matches!(pair.state, State::Cleared) {
                    self.pairs.insert((first, second), pair);
                }
            }
        }
        Ok(())
    }

    /// The live triggers whose pair with `own`, if that is live, has not been handled.
    fn partners(&self, own: usize) -> Vec<usize> {
        let is_open = |other: &usize| self.handled[own][other / 64] & 1 << (other % 64) == 0;
        let is_live = |at: &usize| self.triggers[*at].is_live;
        let others = (0..self.triggers.len()).filter(|other| *other != own && is_live(&own));
        others.filter(is_open).filter(is_live).collect()
    }

    /// Marks every pair among the members as handled.
    fn mark(&mut self, members: &[usize]) {
        let mut words: BTreeMap<usize, u64> = BTreeMap::new();
        for member in members {
            *words.entry(member / 64).or_default() |= 1 << (member % 64);
        }
        for member in members {
            words.iter().for_each(|(at, bits)| self.handled[*member][*at] |= bits);
        }
    }

    fn sweep(&mut self, session: &mut Session, own: usize, patience: u64) -> Result<(), Failure> {
        let excludes = |at: &usize| self.triggers[own].bounds.excludes(&self.triggers[*at].bounds);
        let (excluded, mut partners): (Vec<_>, _) =
            self.partners(own).into_iter().partition(excludes);
        for other in excluded {
            self.handled[own][other / 64] |= 1 << (other % 64);
            self.handled[other][own / 64] |= 1 << (own % 64);
        }
        if partners.len() < 2 {
            return Ok(());
        }
        let Some(instant) = self.meeting_instant(session, own, patience)? else { return Ok(()) };
        let required = self.wish(session, own, instant);
        while !partners.is_empty() && !session.is_over() {
            // Those that plainly cannot join this group wait for the next.
            let (mut group, mut bounds) = (Vec::new(), self.triggers[own].bounds.clone());
            partners.retain(|partner| {
                let theirs = &self.triggers[*partner].bounds;
                let waits = theirs.excludes(&bounds);
                if !waits {
                    bounds.narrow(theirs);
                    group.push(*partner);
                }
                waits
            });
            let wishes: Vec<_> = group.iter().map(|at| self.wish(session, *at, instant)).collect();
            let granted = gather(session, &required, &wishes, patience)?;
            let members: Vec<_> = granted.into_iter().map(|at| group[at]).chain([own]).collect();
            self.mark(&members);
        }
        Ok(())
    }

    /// An early instant at which the trigger can occur, on a trace of its own requirement.
    fn meeting_instant(
        &mut self,
        session: &mut Session,
        own: usize,
        patience: u64,
    ) -> Result<Option<usize>, Failure> {
        for instant in MEETING_INSTANTS {
            let wish = self.wish(session, own, instant);
            if let Answer::Sat = session.ask(&wish, patience)? {
                return Ok(Some(instant));
            }
        }
        Ok(None)
    }

    /// The claims that a trigger's requirement holds, and that it occurs at the instant.
    fn wish(&mut self, session: &mut Session, at: usize, instant: usize) -> [Claim; 2] {
        let Trigger { requirement, condition, occurrences, .. } = &mut self.triggers[at];
        let occurs = occurrences.entry(instant).or_insert_with(|| {
            let formula = session.after(instant, *condition);
            session.claim(formula)
        });
        [*requirement, *occurs]
    }

    fn live_pairs(&self) -> impl Iterator<Item = (&(usize, usize), &Pair)> {
        let is_live = |at: usize| self.triggers[at].is_live;
        self.pairs.iter().filter(move |((first, second), _)| is_live(*first) && is_live(*second))
    }

    pub(super) fn has_work(&self, patience: u64) -> bool {
        self.live_pairs().any(|(_, pair)| pair.state.has_work(patience))
    }

    /// The triggers that have been swept, and all of them.
    pub(super) fn tally(&self) -> (usize, usize) {
        (self.triggers.iter().filter(|trigger| trigger.is_swept).count(), self.triggers.len())
    }

    pub(super) fn discoveries(&self) -> Vec<Discovery> {
        let discovery = |(&(first, second), pair): (&(usize, usize), &Pair)| {
            let (State::Found(conflict), Some((excerpt, instant))) = (&pair.state, &pair.witness)
            else {
                return None;
            };
            let [first, second] = [first, second].map(|at| self.triggers[at].requirement);
            let found = Discovery::new(Question::Clash(first, Some(second)), conflict);
            Some(Discovery { excerpt: Some(excerpt.clone()), instant: *instant, ..found })
        };
        self.live_pairs().filter_map(discovery).collect()
    }

    /// At most one entry for each requirement. A pair goes to the one that has more of them open.
    pub(super) fn undecided(&self) -> Vec<(Question, Doubt)> {
        let count = self.triggers.len();
        let mut doubts = vec![Vec::new(); count];
        for (&(first, second), pair) in self.live_pairs() {
            doubts[first].extend(pair.state.doubt().map(|doubt| (second, doubt)));
            doubts[second].extend(pair.state.doubt().map(|doubt| (first, doubt)));
        }
        let open = |own: usize| {
            let untried = self.partners(own).into_iter().map(|other| (other, UNTRIED));
            doubts[own].iter().copied().chain(untried)
        };
        let weights: Vec<_> = (0..count).map(|own| (open(own).count(), count - own)).collect();
        let entry = |own: usize| {
            let mut owned = open(own).filter(|(other, _)| weights[*other] < weights[own]);
            let (other, doubt) = owned.next()?;
            let only = owned.next().is_none().then_some(self.triggers[other].requirement);
            Some((Question::Clash(self.triggers[own].requirement, only), doubt))
        };
        (0..count).filter_map(entry).collect()
    }
}

impl Pair {
    fn new(session: &mut Session, conditions: [FormulaId; 2]) -> Pair {
        let both = session.add(Formula::And(conditions.into()));
        let occur = session.add(Formula::Unary(Unary::Eventually, both));
        Pair { claim: session.claim(occur), both, state: State::Open(UNTRIED), witness: None }
    }

    fn ask(
        &mut self,
        session: &mut Session,
        [first, second]: [Claim; 2],
        patience: u64,
    ) -> Result<(), Failure> {
        if self.state.is_due(patience) {
            // Under both requirements, and then under the assumptions alone.
            match session.ask(&[first, second, self.claim], patience)? {
                Answer::Sat => self.state = State::Cleared,
                Answer::Unknown(doubt) => self.state.postpone(doubt),
                Answer::Unsat(core) => match session.ask(&[self.claim], patience)? {
                    Answer::Unsat(_) => self.state = State::Cleared,
                    Answer::Unknown(doubt) => self.state.postpone(doubt),
                    Answer::Sat => {
                        self.witness = Some(self.witness(session, [first, second], patience)?);
                        self.state = State::Found(Conflict::new(session, vec![self.claim], &core));
                    }
                },
            }
        }
        self.state.shrink(session, patience)
    }

    /// A trace on which both triggers occur, and the instant. The present trace is one, but it is
    /// more telling if it satisfies one of the requirements.
    fn witness(
        &self,
        session: &mut Session,
        requirements: [Claim; 2],
        patience: u64,
    ) -> Result<(Excerpt, Option<usize>), Failure> {
        let mut run = session.run();
        if let Answer::Sat = session.ask(&[requirements[0], self.claim], patience)? {
            run = session.run();
        }
        let budget = Budget::new(session.limits.clone());
        let mut evaluator = Evaluator::new(session.spec(), &run, &budget);
        let instant = (0..run.len).find(|at| evaluator.at(self.both, *at) == Ok(Truth::True));
        let variables = session.variables(&[requirements[0], requirements[1], self.claim]);
        Ok((Excerpt::new(session.spec(), &run, &variables, run.len), instant))
    }
}
