//! Anticipatory monitoring (Felli, Montali, Patrizi and Winkler, AAAI 2023): a verdict for each row,
//! about every way in which the rows might go on.
//!
//! [`progression`] turns the rows so far into residuals, and says whether they satisfy the
//! specification. The verdict is final unless some continuation has the other outcome. So each row
//! has a *goal*, which is met by a kept [`witness`] or else put to the solver by [`ask`].
//!
//! Invariant: a verdict that is not final has a continuation that the evaluator's atoms confirm, and
//! a final one has a constant residual or a checked proof.

mod ask;
mod automaton;
mod case;
mod history;
mod instantiate;
mod lift;
mod program;
mod progression;
mod query;
mod reach;
mod region;
mod residual;
mod tuning;
mod witness;

use std::time::Duration;

use rustc_hash::FxHashMap;

pub(crate) use ask::Uncertainty;
pub use case::Standing;
pub(crate) use case::Status;

use crate::arith::Rat;
use crate::budget::{Budget, Limits};
use crate::logic::spec::Spec;
use crate::search::{Failure, Settings};
use crate::trace::Interpretation;
use ask::Oracle;
use automaton::Automaton;
use case::Case;
use program::Program;
use residual::Residuals;
use tuning::{RESIDUALS, SHALLOW};

/// Follows any number of cases. They share the automaton, the witnesses and the refutations.
pub(crate) struct Judge {
    oracle: Oracle,
    cases: FxHashMap<Box<str>, Case>,
    /// The same for every case and every instant.
    symbols: Vec<Interpretation>,
    /// The size of the residuals at which those that no case has are dropped.
    crowded: usize,
}

impl Judge {
    /// `row_time` limits the searches of each row. Call it on a deep stack.
    pub(crate) fn new(
        spec: &Spec,
        settings: Settings,
        limits: Limits,
        row_time: Option<Duration>,
    ) -> Judge {
        let mut residuals = Residuals::new();
        let (program, starts) = Program::new(spec, &mut residuals);
        let automaton = Automaton::new(residuals, starts);
        let oracle = Oracle::new(program, automaton, settings, limits, row_time);
        Judge { oracle, cases: FxHashMap::default(), symbols: Vec::new(), crowded: RESIDUALS }
    }

    /// Gives the symbols their meaning, and forgets all that hung on the last one.
    pub(crate) fn interpret(&mut self, symbols: Vec<Interpretation>) {
        self.symbols = symbols;
        self.cases.clear();
        self.oracle.forget();
    }

    /// Whether the next row can be judged on any thread's stack.
    pub(crate) fn is_shallow(&self) -> bool {
        self.oracle.program.depth + self.oracle.automaton.residuals.depth() <= SHALLOW
    }

    /// Adds a row to a case, which may be new. `row` has a value for each variable. `before_search`
    /// is called whenever the answer is going to take a while.
    pub(crate) fn feed(
        &mut self,
        name: &str,
        row: &[Rat],
        budget: &Budget,
        before_search: &mut dyn FnMut(),
    ) -> Result<(), Failure> {
        if self.oracle.automaton.residuals.size() > self.crowded {
            self.collect();
        }
        let case = match self.cases.get_mut(name) {
            Some(case) => case,
            None => {
                let case = Case::new(&self.oracle, &self.symbols);
                self.cases.entry(name.into()).or_insert(case)
            }
        };
        case.feed(&mut self.oracle, row, budget, before_search)
    }

    /// As of the case's latest row.
    pub(crate) fn status(&self, name: &str) -> Option<&Status> {
        self.cases.get(name).map(|case| &case.status)
    }

    #[cfg(feature = "cli")]
    pub(crate) fn statuses(&self) -> impl Iterator<Item = &Status> {
        self.cases.values().map(|case| &case.status)
    }

    pub(crate) fn forget(&mut self, name: &str) {
        self.cases.remove(name);
    }

    fn collect(&mut self) {
        self.oracle.collect(self.cases.values_mut().flat_map(|case| &mut case.history.states));
        let live = self.oracle.automaton.residuals.size() + self.cases.len();
        self.crowded = RESIDUALS.max(2 * live);
    }
}
