//! The one interface of every technique: a system goes in, and a checked finding comes out.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use super::{Counts, Doubt, Failure, Settings, acceleration, bmc, pdr, tableau, widening};
use crate::budget::{Budget, Interrupt};
use crate::logic::spec::FormulaId;
use crate::smt::Application;
use crate::system::{Cube, System, Tense};
use crate::trace::{Evaluator, Run, Truth};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Technique {
    Tableau,
    Bmc,
    /// Walks from `init`, and learns which states cannot reach `stop`.
    ForwardPdr,
    /// Walks from `stop`, and learns which states `init` cannot reach.
    BackwardPdr,
    Widening,
    Acceleration,
}

/// A set of states that holds `init`, is closed under `step`, and misses `stop`.
#[derive(Clone, Debug, Default)]
pub(crate) struct Invariant {
    /// Each of its states lies in one of these, if there is a list.
    pub(crate) within: Option<Vec<Cube>>,
    /// And in none of these.
    pub(crate) outside: Vec<Cube>,
    /// For the cubes of `within`, as far as this goes: what their old values say of rigid symbols.
    pub(crate) facts: Vec<Vec<Application>>,
}

#[derive(Clone)]
pub(super) struct Task {
    pub(super) system: Arc<System>,
    pub(super) roots: Vec<FormulaId>,
    pub(super) settings: Settings,
    pub(super) counts: Arc<Counts>,
}

pub(super) enum Finding {
    Trace(Run),
    /// The system has no run.
    Closed(Option<Invariant>),
    /// A reason to end the whole search, unless a verdict follows soon.
    Doubt(Doubt),
    /// This technique has no more to offer.
    Nothing,
}

impl Finding {
    pub(super) fn is_verdict(&self) -> bool {
        matches!(self, Finding::Trace(_) | Finding::Closed(_))
    }
}

/// In circuit nodes.
const HUGE: usize = 50_000;

impl Technique {
    pub(crate) const ALL: [Technique; 6] = [
        Technique::Tableau,
        Technique::Bmc,
        Technique::ForwardPdr,
        Technique::BackwardPdr,
        Technique::Widening,
        Technique::Acceleration,
    ];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Technique::Tableau => "tableau",
            Technique::Bmc => "unrolling",
            Technique::ForwardPdr => "forward lemmas",
            Technique::BackwardPdr => "backward lemmas",
            Technique::Widening => "generalisation",
            Technique::Acceleration => "leaping",
        }
    }

    pub(super) fn applies(self, system: &System) -> bool {
        match self {
            Technique::Widening => widening::applies(system),
            Technique::Acceleration => system.definitions.is_empty() && widening::applies(system),
            _ => true,
        }
    }

    /// Where its clock stands after so many ticks of work. The slowest clock runs next.
    pub(super) fn clock(self, ticks: u64) -> u64 {
        match self {
            // It is quickest on small formulas, and has half a share on the others.
            Technique::Tableau => ticks + ticks.saturating_sub(300_000),
            Technique::Bmc => 10_000 + ticks,
            Technique::ForwardPdr | Technique::BackwardPdr => 30_000 + ticks,
            // A small share while the others are likely to answer, and a larger one after that.
            Technique::Widening | Technique::Acceleration => {
                200_000 + (8 * ticks).min(12_000_000 + 2 * ticks)
            }
        }
    }

    /// Searches for at most so many ticks. Checking the trace does not count as searching.
    pub(super) fn attempt(
        self,
        task: &Task,
        ticks: u64,
        budget: &Budget,
    ) -> Result<Finding, Failure> {
        let attempt = || match budget.within(ticks, || self.search(task, budget)) {
            Ok(Some(finding)) => self.vet(task, finding, &Budget::new(budget.limits().clone())),
            Ok(None) | Err(Interrupt::Spent) => Ok(Finding::Nothing),
            Err(stop) => Ok(Finding::Doubt(Doubt::Stopped(stop))),
        };
        catch_unwind(AssertUnwindSafe(attempt))
            .unwrap_or_else(|_| Err(Failure::Internal(format!("{} failed", self.name()))))
    }

    fn search(self, task: &Task, budget: &Budget) -> Result<Finding, Interrupt> {
        // All but unrolling load the whole system thrice. For a huge one, that memory can wait.
        if self != Technique::Bmc {
            budget.spend(40 * task.system.circuit.len().saturating_sub(HUGE))?;
        }
        match self {
            Technique::Tableau => tableau::search(task, budget),
            Technique::Bmc => bmc::search(task, budget),
            Technique::ForwardPdr => pdr::search(task, Tense::Now, None, budget),
            Technique::BackwardPdr => pdr::search(task, Tense::Next, None, budget),
            Technique::Widening => widening::refute(task, budget),
            Technique::Acceleration => acceleration::leap(task, budget),
        }
    }

    /// Lets a trace through only if the evaluator accepts it.
    fn vet(self, task: &Task, finding: Finding, budget: &Budget) -> Result<Finding, Failure> {
        let Finding::Trace(run) = &finding else { return Ok(finding) };
        if task.settings.bound.is_some_and(|bound| run.len - 1 > bound) {
            return Ok(Finding::Nothing);
        }
        let mut evaluator = Evaluator::new(&task.system.spec, run, budget);
        for root in &task.roots {
            match evaluator.at(*root, 0) {
                Ok(Truth::True) => {}
                Ok(_) => return self.excuse(&task.system),
                Err(stop) => return Ok(Finding::Doubt(Doubt::Stopped(stop))),
            }
        }
        Ok(finding)
    }

    /// A false trace is a bug, unless the technique saw more runs than the specification has.
    fn excuse(self, system: &System) -> Result<Finding, Failure> {
        match (self, system.culprit) {
            (Technique::Tableau, Some(culprit)) => Ok(Finding::Doubt(Doubt::Beyond(culprit))),
            (_, Some(_)) => Ok(Finding::Nothing),
            // Lemmas are about one state, so they let each instant have its own symbols.
            (Technique::ForwardPdr | Technique::BackwardPdr | Technique::Widening, _)
                if system.has_rigid_symbols() =>
            {
                Ok(Finding::Nothing)
            }
            _ => Err(Failure::Internal(format!(
                "the evaluator rejects the trace found by {}",
                self.name()
            ))),
        }
    }
}
