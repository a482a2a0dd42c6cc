//! Continuations that have met a goal, kept so that most rows need no search.
//!
//! A witness serves a later row in one of three ways, cheapest first:
//!
//! - The rows so far follow it, and the rest of it is still good.
//! - The remembered values lie in its [region](super::region), and its letters lead to the goal.
//! - Its rows, perhaps moved along with the latest values, are evaluated again and meet the goal.

use std::hash::BuildHasher;
use std::sync::Arc;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::automaton::{Automaton, Letter};
use super::history::{Continuation, History};
use super::program::Program;
use super::region::Region;
use super::residual::{Node, Residual};
use super::tuning::{
    CACHE, FREE_ROWS, FROZEN_RECALLS, REPLAYS, SHORT_WITNESS, WITNESS_CELLS, WITNESSES,
};
use crate::arith::Rat;
use crate::budget::{Budget, Interrupt};
use crate::logic::spec::Sort;
use crate::trace::{Evaluator, Truth};

/// One case at its latest row, and the means to step on from there.
pub(super) struct Present<'a> {
    pub(super) program: &'a Program,
    pub(super) automaton: &'a mut Automaton,
    pub(super) history: &'a mut History,
    pub(super) row: &'a [Rat],
    pub(super) budget: &'a Budget,
}

/// A part, and the truth with which it has to end.
pub(super) type Demand = (usize, bool);

/// A long witness, and how many of its rows the case has followed.
pub(super) struct Plan(Arc<Continuation>, usize);

impl Plan {
    /// The plan after `row`, if it foresaw that and goes on.
    pub(super) fn follow(self, row: &[Rat]) -> Option<Plan> {
        let Plan(rows, at) = self;
        (at + 1 < rows.len && rows.row(at) == row).then_some(Plan(rows, at + 1))
    }
}

struct Witness {
    demands: Arc<[Demand]>,
    rows: Arc<Continuation>,
    /// The row that it was found after.
    base: Vec<Rat>,
    /// For each demand, a letter for each row.
    letters: Vec<Letter>,
    region: Option<Region>,
    /// Whether the letters of a demand lead from a residual to what it asks.
    leads: FxHashMap<(usize, Residual), bool>,
}

/// How the rows of a witness are tried again.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Replay {
    #[default]
    Same,
    /// Each carried variable moves by as much as it has since the witness was found.
    Moved,
    WithoutFirst,
}

/// The witnesses of one goal.
#[derive(Default)]
pub(super) struct Witnesses {
    all: Vec<Witness>,
    /// Positions in `all`, the latest to be found by a scan first.
    recent: Vec<usize>,
    /// By a hash of the residuals: what served them last.
    hints: FxHashMap<u64, usize>,
    last: usize,
    last_replay: Replay,
    cells: usize,
    letters: Vec<Letter>,
}

impl Witnesses {
    /// Whether the letters of a kept witness lead to the goal.
    #[inline]
    pub(super) fn recall(&mut self, present: &mut Present) -> bool {
        if self.all.get_mut(self.last).is_some_and(|witness| witness.serves(present)) {
            return true;
        }
        let is_frozen = |state: &Residual| present.automaton.residuals.contents(*state).frozen;
        if present.history.states.iter().any(is_frozen) {
            let mut recent = self.recent.iter().take(FROZEN_RECALLS).filter(|at| **at != self.last);
            let found = recent.find(|at| self.all[**at].serves(present)).copied();
            self.last = found.unwrap_or(self.last);
            return found.is_some();
        }
        let key = FxBuildHasher.hash_one(&present.history.states);
        let hint = self.hints.get(&key).copied().filter(|at| self.all[*at].serves(present));
        self.last = match hint {
            Some(at) => at,
            None => {
                let found = self.recent.iter().position(|at| self.all[*at].serves(present));
                let Some(rank) = found else { return false };
                self.recent[..=rank].rotate_right(1);
                if self.hints.len() >= CACHE {
                    self.hints.clear();
                }
                self.hints.insert(key, self.recent[0]);
                self.recent[0]
            }
        };
        true
    }

    /// Whether the rows of a recent witness meet the goal.
    pub(super) fn replay(
        &mut self,
        present: &mut Present,
        plan: &mut Option<Plan>,
    ) -> Result<bool, Interrupt> {
        let mut ways = [Replay::Same, Replay::Moved, Replay::WithoutFirst];
        ways.swap(0, self.last_replay as usize);
        let start = present.history.rows.len;
        for rank in 0..self.recent.len().min(REPLAYS) {
            for way in ways {
                let witness = &self.all[self.recent[rank]];
                let demands = witness.demands.clone();
                let is_met = match witness.append(way, present) {
                    true => self.examine(demands, present, start, false, plan),
                    false => Ok(false),
                };
                present.history.truncate(start);
                if is_met? {
                    self.last_replay = way;
                    // A new witness has taken the first place, unless it would teach nothing.
                    if let Some(ahead) = self.recent.get_mut(..=rank) {
                        ahead.rotate_right(usize::from(self.letters.is_empty()));
                    }
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    /// Whether `rows`, which a search has found, meet the demands. They are kept if so.
    pub(super) fn admit(
        &mut self,
        demands: Arc<[Demand]>,
        rows: &Continuation,
        present: &mut Present,
        plan: &mut Option<Plan>,
    ) -> Result<bool, Interrupt> {
        let start = present.history.rows.len;
        (0..rows.len).for_each(|at| present.history.push(rows.row(at)));
        let is_met = self.examine(demands, present, start, true, plan);
        present.history.truncate(start);
        is_met
    }

    /// The residuals have new numbers.
    pub(super) fn forget_residuals(&mut self) {
        self.all.iter_mut().for_each(|witness| witness.leads.clear());
        self.hints.clear();
    }

    /// Whether the rows from `start` on meet the demands. Afterwards `letters` is empty unless they
    /// were kept as a witness.
    fn examine(
        &mut self,
        demands: Arc<[Demand]>,
        present: &mut Present,
        start: usize,
        is_new: bool,
        plan: &mut Option<Plan>,
    ) -> Result<bool, Interrupt> {
        let end = present.history.rows.len;
        let outcome = self.step_through(&demands, present, start);
        present.history.rows.len = end;
        let Some(is_by_letter) = outcome? else { return Ok(false) };
        let (run, parts) = (&present.history.rows, demands.iter().map(|demand| demand.0));
        let region = match is_by_letter {
            true => Region::new(present.program, parts, run, start, present.budget)?,
            false => None,
        };
        let is_long = end - start > FREE_ROWS;
        if !is_new && region.is_none() && !is_long {
            self.letters.clear();
            return Ok(true);
        }
        let rows = Arc::new(Continuation::of(run, start));
        *plan = is_long.then(|| Plan(rows.clone(), 0));
        let (base, letters, leads) =
            (present.row.to_vec(), self.letters.clone(), Default::default());
        self.keep(Witness { demands, rows, base, letters, region, leads });
        Ok(true)
    }

    /// `None` if a demand is not met; else whether letters alone decided. Leaves the run cut short.
    fn step_through(
        &mut self,
        demands: &[Demand],
        present: &mut Present,
        start: usize,
    ) -> Result<Option<bool>, Interrupt> {
        let Present { program, automaton, history, budget, .. } = present;
        let (end, mut is_by_letter) = (history.rows.len, true);
        self.letters.clear();
        for &(part, wanted) in demands {
            let (mut state, mut truth) = (history.states[part], Truth::Undefined);
            for now in start..end {
                if state == Residual::TRUE.signed(!wanted) {
                    return Ok(None);
                }
                history.rows.len = now + 1;
                let run = &history.rows;
                let mut evaluator = Evaluator::with(&program.tables, &program.spec, run, budget);
                let (letter, step) = automaton.read(program, part, state, &mut evaluator, now)?;
                self.letters.push(letter);
                is_by_letter &= step.is_by_letter;
                (state, truth) = (step.next, step.truth);
            }
            if truth != wanted.into() {
                return Ok(None);
            }
        }
        Ok(Some(is_by_letter))
    }

    fn keep(&mut self, witness: Witness) {
        let cells = witness.rows.len * witness.base.len() + witness.letters.len();
        if self.all.len() >= WITNESSES || self.cells + cells > WITNESS_CELLS {
            *self =
                Witnesses { letters: std::mem::take(&mut self.letters), ..Witnesses::default() };
        }
        self.cells += cells;
        self.last = self.all.len();
        self.recent.insert(0, self.last);
        self.all.push(witness);
    }
}

impl Witness {
    #[inline]
    fn serves(&mut self, present: &mut Present) -> bool {
        let Present { program, automaton, history, .. } = present;
        if !self.region.as_ref().is_some_and(|region| region.contains(program, &history.rows)) {
            return false;
        }
        let words = self.letters.chunks_exact(self.rows.len);
        self.demands.iter().zip(words).all(|(&(part, wanted), word)| {
            let state = history.states[part];
            let leads = |automaton: &mut Automaton, state| {
                let end = word.iter().try_fold((state, Truth::Undefined), |(state, _), letter| {
                    let step = automaton.spell(program, part, state, *letter)?;
                    Some((step.next, step.truth))
                });
                end.is_some_and(|(_, truth)| truth == wanted.into())
            };
            if word.len() <= SHORT_WITNESS {
                return leads(automaton, state);
            }
            // Pending windows recur one by one, though their conjunctions seldom do.
            let node = automaton.residuals.node(state);
            let conjuncts = match &*node {
                Node::And(conjuncts) if !state.is_negated() => conjuncts,
                _ => std::slice::from_ref(&state),
            };
            let mut each = conjuncts.iter().map(|conjunct| {
                *self.leads.entry((part, *conjunct)).or_insert_with(|| leads(automaton, *conjunct))
            });
            if wanted { each.all(|leads| leads) } else { each.any(|leads| leads) }
        })
    }

    /// Adds its rows to the history. False if this way has none, or none that differ.
    fn append(&self, way: Replay, present: &mut Present) -> bool {
        let Present { program, history, row: latest, .. } = present;
        if way != Replay::Moved {
            let rows = usize::from(way == Replay::WithoutFirst)..self.rows.len;
            rows.clone().for_each(|at| history.push(self.rows.row(at)));
            return !rows.is_empty();
        }
        let variables = program.spec.variables.iter().zip(&program.variables);
        let variables = variables.zip(latest.iter().zip(&self.base));
        let mut row = Vec::with_capacity(latest.len());
        let mut differs = false;
        for at in 0..self.rows.len {
            row.clear();
            for (((variable, usage), (new, old)), value) in variables.clone().zip(self.rows.row(at))
            {
                let is_label = variable.sort == Sort::Bool || variable.enumeration.is_some();
                let moved = match usage.is_carried && new != old {
                    true if !is_label => &(value - old) + new,
                    true if value == old => new.clone(),
                    true if value == new => old.clone(),
                    _ => value.clone(),
                };
                let fits = super::query::is_of_sort(&program.spec, variable, &moved);
                differs |= fits && moved != *value;
                row.push(if fits { moved } else { value.clone() });
            }
            history.push(&row);
        }
        differs
    }
}
