//! The three questions of soundness, answered in rounds of growing size.
//!
//! A round explores forwards and then closes backwards. What does happen is read off exact nodes,
//! and replayed. What never happens is read off a closed graph, whose proof is checked. A round
//! whose graph is closed and exact, and whose fixpoint was not cut, answers everything.

use super::backward::{self, Fixpoint};
use super::forward::{self, Graph};
use super::guards::Guards;
use super::histories::Histories;
use super::replay::{Replay, replay};
use super::widening::{self, Growth};
use super::{Halt, Net, TransitionId, ensure, sequence, verify};
use crate::budget::{Budget, Interrupt};
use crate::logic::spec::Spec;

/// The exact nodes of the first round, and the factor from one round to the next.
const FIRST_QUOTA: usize = 256;
const GROWTH: usize = 4;
/// The partial claims of the backward pass, for each exact node.
const CLAIMS_PER_NODE: usize = 4;
/// The ticks spent on a net that seems endless, before and after it is known to be unsound.
const PATIENCE: u64 = 300_000_000;
const PATIENCE_ONCE_UNSOUND: u64 = 30_000_000;

/// Whether a net has some defect. `T` is what shows it.
#[derive(Clone, Debug)]
pub(crate) enum Answer<T> {
    Yes(T),
    No,
    Open,
}

impl<T> Answer<T> {
    pub(crate) fn found(&self) -> Option<&T> {
        if let Answer::Yes(evidence) = self { Some(evidence) } else { None }
    }

    pub(crate) fn is_open(&self) -> bool {
        matches!(self, Answer::Open)
    }
}

/// Why some answers are open.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Obstacle {
    Stopped(Interrupt),
    Nonlinear,
    /// Tokens kept piling up.
    Unbounded,
    /// The data kept taking new values.
    Counter,
}

#[derive(Debug)]
pub(crate) struct Soundness {
    pub(crate) stuck: Answer<Replay>,
    pub(crate) unclean: Answer<Replay>,
    /// By transition.
    pub(crate) dead: Vec<Answer<()>>,
    /// There is one exactly if some answer is open.
    pub(crate) obstacle: Option<Obstacle>,
}

impl Soundness {
    fn is_unsound(&self) -> bool {
        self.stuck.found().or(self.unclean.found()).is_some()
            || self.dead.iter().any(|dead| dead.found().is_some())
    }

    fn is_open(&self) -> bool {
        self.stuck.is_open() || self.unclean.is_open() || self.dead.iter().any(Answer::is_open)
    }

    /// `None` if that is undecided.
    pub(crate) fn is_sound(&self) -> Option<bool> {
        if self.is_unsound() { Some(false) } else { (!self.is_open()).then_some(true) }
    }
}

/// `spec` is the translation of `net`. An error says which check failed. Call it on a deep stack.
pub(crate) fn soundness(
    net: &Net,
    spec: &Spec,
    budget: &Budget,
) -> Result<Soundness, &'static str> {
    let dead = vec![Answer::Open; net.transitions.len()];
    let answers = Soundness { stuck: Answer::Open, unclean: Answer::Open, dead, obstacle: None };
    let Some(guards) = Guards::new(net) else {
        return Ok(Soundness { obstacle: Some(Obstacle::Nonlinear), ..answers });
    };
    let histories = Histories::new(&guards, budget);
    let endless = guards.mix_sorts().then_some(Obstacle::Counter);
    let mut inquiry = Inquiry { net, spec, histories, answers, endless };
    let mut quota = FIRST_QUOTA;
    let obstacle = loop {
        let patience = match inquiry.endless {
            None => u64::MAX,
            Some(_) if inquiry.answers.is_unsound() => PATIENCE_ONCE_UNSOUND,
            Some(_) => PATIENCE,
        };
        let round = || match inquiry.round(quota) {
            Ok(()) => Ok(None),
            Err(Halt::Flaw(flaw)) => Ok(Some(flaw)),
            Err(Halt::Interrupt(interrupt)) => Err(interrupt),
        };
        match budget.within(patience.saturating_sub(budget.spent()), round) {
            Ok(Some(Some(flaw))) => return Err(flaw),
            _ if !inquiry.answers.is_open() => break None,
            Ok(Some(None)) => quota = quota.saturating_mul(GROWTH),
            Ok(None) => break inquiry.endless,
            Err(interrupt) => break Some(Obstacle::Stopped(interrupt)),
        }
    };
    Ok(Soundness { obstacle, ..inquiry.answers })
}

struct Inquiry<'a> {
    net: &'a Net,
    spec: &'a Spec,
    histories: Histories<'a>,
    /// An answer is entered only once it is checked.
    answers: Soundness,
    /// Why no round may ever answer everything, if there is a sign of that.
    endless: Option<Obstacle>,
}

impl Inquiry<'_> {
    fn round(&mut self, quota: usize) -> Result<(), Halt> {
        let graph = &forward::explore(&mut self.histories, quota)?;
        if graph.nodes.len() > quota {
            self.note(widening::growth(graph, self.histories.budget)?);
        }
        self.find_unclean(graph)?;
        self.find_live(graph)?;
        let mut fixpoint = None;
        if self.answers.stuck.is_open() {
            let closed =
                backward::close(&mut self.histories, graph, CLAIMS_PER_NODE.saturating_mul(quota))?;
            self.note(closed.was_cut.then_some(Growth::Values));
            self.find_stuck(graph, &closed)?;
            fixpoint = Some(closed).filter(Fixpoint::is_proof);
        }
        if graph.is_closed() { self.rule_out(graph, fixpoint) } else { Ok(()) }
    }

    fn note(&mut self, growth: Option<Growth>) {
        match growth {
            Some(Growth::Tokens) => self.endless = Some(Obstacle::Unbounded),
            Some(Growth::Values) if !self.histories.guards.have_finite_memory() => {
                self.endless.get_or_insert(Obstacle::Counter);
            }
            _ => {}
        }
    }

    fn find_unclean(&mut self, graph: &Graph) -> Result<(), Halt> {
        let found = graph.exact_nodes().find(|node| self.net.is_unclean(graph.marking(*node)));
        let Some(node) = found.filter(|_| self.answers.unclean.is_open()) else { return Ok(()) };
        let state = self.histories.sample(graph.nodes[node.index()].history).clone();
        let firings = sequence::reaching(&self.histories, graph, node, state)?;
        let run = replay(self.net, self.spec, firings, self.histories.budget)?;
        ensure(self.net.is_unclean(&run.marking), "a run ends in the wrong marking")?;
        self.answers.unclean = Answer::Yes(run);
        Ok(())
    }

    /// The deepest come first, since their runs fire most of the others.
    fn find_live(&mut self, graph: &Graph) -> Result<(), Halt> {
        let enabled = |id: TransitionId| Some((graph.enablers[id.index()]?, id));
        let mut live: Vec<_> = self.net.transition_ids().filter_map(enabled).collect();
        live.sort_unstable();
        for (node, transition) in live.into_iter().rev() {
            if self.answers.dead[transition.index()].is_open() {
                let firings = sequence::ending_with(&self.histories, graph, node, transition)?;
                for firing in replay(self.net, self.spec, firings, self.histories.budget)?.firings {
                    self.answers.dead[firing.transition.index()] = Answer::No;
                }
            }
        }
        Ok(())
    }

    fn find_stuck(&mut self, graph: &Graph, fixpoint: &Fixpoint) -> Result<(), Halt> {
        let Some((node, state)) = fixpoint.first_stuck(&self.histories, graph)? else {
            return Ok(());
        };
        let firings = sequence::reaching(&self.histories, graph, node, state)?;
        let run = replay(self.net, self.spec, firings, self.histories.budget)?;
        verify::trap(&self.histories, graph, fixpoint, (graph.nodes[node.index()].vertex, &run))?;
        self.answers.stuck = Answer::Yes(run);
        Ok(())
    }

    /// What a closed graph does not have, no run has.
    fn rule_out(&mut self, graph: &Graph, completion: Option<Fixpoint>) -> Result<(), Halt> {
        let mut is_dead: Vec<_> = self.answers.dead.iter().map(Answer::is_open).collect();
        for (transition, _) in graph.vertices.iter().flat_map(|vertex| &vertex.out) {
            is_dead[transition.index()] = false;
        }
        let is_clean = self.answers.unclean.is_open()
            && !graph.vertices.iter().any(|vertex| self.net.is_unclean(&vertex.marking));
        if !is_clean && !is_dead.contains(&true) && completion.is_none() {
            return Ok(());
        }
        verify::reachable(&self.histories, graph)?;
        for (answer, _) in self.answers.dead.iter_mut().zip(is_dead).filter(|pair| pair.1) {
            *answer = Answer::Yes(());
        }
        if is_clean {
            self.answers.unclean = Answer::No;
        }
        if let Some(fixpoint) = completion {
            verify::completion(&self.histories, graph, &fixpoint)?;
            self.answers.stuck = Answer::No;
        }
        Ok(())
    }
}
