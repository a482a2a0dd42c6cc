//! A specification that is loaded once and asked many questions.
//!
//! A question is a set of *claims*: requirements, or formulas made for the purpose. It asks whether
//! one trace satisfies them all, and the assumptions. A session keeps what each answer teaches:
//!
//! - A trace answers every question whose claims it satisfies, and with a local repair many more.
//! - A set of claims that has no trace, a *core*, answers every question that includes it.
//!
//! Every search is one of [`decide`], so every core has a checked proof, and a trace satisfies a
//! claim only if the evaluator says so. Call a session's methods on a deep stack.

mod claims;
mod known;
mod repair;
mod slice;
mod tuning;

use std::ops::Range;
use std::time::Instant;

use rustc_hash::FxHashMap;

pub(crate) use claims::Claim;
pub(crate) use tuning::{FIRST_PATIENCE, GROWTH};

use crate::budget::{Budget, Interrupt, Limits};
use crate::logic::spec::{Binary, Formula, FormulaId, Requirement, Spec, Unary, VarId, Window};
use crate::search::{Decision, Doubt, Failure, Settings, Work, decide};
use crate::syntax::Span;
use crate::trace::Run;
use claims::Claims;
use known::Known;
use slice::Slice;
use tuning::{KEPT_TRACES, KEPT_VALUES, SETTLED_DOUBT};

pub(crate) struct Session {
    /// The specification, and the formulas added since.
    spec: Spec,
    /// The patience here is not used: each question has its own.
    pub(crate) settings: Settings,
    pub(crate) limits: Limits,
    /// The requirements, in order; then the assumptions; then those added since.
    claims: Claims,
    /// The most recently used first. That one is the *present* trace.
    traces: Vec<Known>,
    /// Each is sorted, and filed under its last claim.
    cores: FxHashMap<Claim, Vec<Vec<Claim>>>,
    /// The searches that ended without an answer, and the patience that each had.
    doubts: FxHashMap<Vec<Claim>, (Doubt, u64)>,
    /// By length: the claim that a trace has exactly that many instants.
    lengths: FxHashMap<usize, Claim>,
}

#[derive(Debug)]
pub(crate) enum Answer {
    /// The present trace satisfies the claims.
    Sat,
    /// Some of the claims, sorted, that have no trace. Assumptions may be among them.
    Unsat(Vec<Claim>),
    Unknown(Doubt),
}

/// The outcome of one search.
enum Search {
    Sat(Slice, Run),
    Unsat(Vec<Claim>),
    Unknown(Doubt),
}

/// What ends a question early.
enum Halt {
    Interrupt(Interrupt),
    Failure(Failure),
}

impl From<Interrupt> for Halt {
    fn from(interrupt: Interrupt) -> Halt {
        Halt::Interrupt(interrupt)
    }
}

impl From<Failure> for Halt {
    fn from(failure: Failure) -> Halt {
        Halt::Failure(failure)
    }
}

/// Whether a search that ended in `doubt` might end otherwise with more than `patience`.
pub(crate) fn is_impatience(doubt: Doubt, patience: u64) -> bool {
    match doubt {
        Doubt::Stopped(interrupt) => interrupt == Interrupt::Spent,
        Doubt::Beyond(_) | Doubt::DivisionByZero(_) => patience < SETTLED_DOUBT,
        Doubt::Bound | Doubt::TraceTooLong | Doubt::Exhausted => false,
    }
}

/// Whether no further question can be searched.
pub(crate) fn ends_all_work(doubt: Doubt) -> bool {
    matches!(doubt, Doubt::Stopped(Interrupt::Timeout | Interrupt::Cancelled))
}

/// The patience for asking again, after `patience` ended in `doubt`.
pub(crate) fn more_patience(doubt: Doubt, patience: u64) -> u64 {
    match doubt {
        Doubt::Stopped(_) => patience.saturating_mul(GROWTH),
        _ => SETTLED_DOUBT,
    }
}

impl Session {
    pub(crate) fn new(spec: Spec, settings: Settings, limits: Limits) -> Session {
        let mut claims = Claims::default();
        for statement in spec.requirements.iter().chain(&spec.assumptions) {
            claims.add(statement.formula);
        }
        Session {
            spec,
            settings,
            limits,
            claims,
            traces: Vec::new(),
            cores: FxHashMap::default(),
            doubts: FxHashMap::default(),
            lengths: FxHashMap::default(),
        }
    }

    /// Whether the time is up, or the call has been cancelled.
    pub(crate) fn is_over(&self) -> bool {
        self.limits.check_time(Instant::now()).is_err()
    }

    pub(crate) fn spec(&self) -> &Spec {
        &self.spec
    }

    /// For adding terms and formulas. Nothing that is there may change.
    pub(crate) fn spec_mut(&mut self) -> &mut Spec {
        &mut self.spec
    }

    pub(crate) fn into_spec(self) -> Spec {
        self.spec
    }

    pub(crate) fn add(&mut self, formula: Formula) -> FormulaId {
        self.spec.add_formula(formula, Span::default())
    }

    /// The formula that says that the instant so many steps on exists, and that `formula` holds there.
    pub(crate) fn after(&mut self, steps: usize, formula: FormulaId) -> FormulaId {
        let steps = u32::try_from(steps).unwrap_or(u32::MAX);
        let anything = self.add(Formula::Const(true));
        let window = Window { from: steps, to: steps };
        self.add(Formula::Window(Binary::Until, window, anything, formula))
    }

    pub(crate) fn claim(&mut self, formula: FormulaId) -> Claim {
        self.claims.add(formula)
    }

    pub(crate) fn formula(&self, claim: Claim) -> FormulaId {
        self.claims.formula(claim)
    }

    /// The index of each is its position in the specification.
    pub(crate) fn requirements(&self) -> Vec<Claim> {
        numbered(0..self.spec.requirements.len())
    }

    pub(crate) fn assumptions(&self) -> Vec<Claim> {
        let first = self.spec.requirements.len();
        numbered(first..first + self.spec.assumptions.len())
    }

    /// `None` for a claim of any other kind.
    pub(crate) fn requirement(&self, claim: Claim) -> Option<&Requirement> {
        self.spec.requirements.get(claim.index())
    }

    /// Whether a trace satisfies the claims and the assumptions. Each search gets at most
    /// `patience`, in ticks.
    pub(crate) fn ask(&mut self, claims: &[Claim], patience: u64) -> Result<Answer, Failure> {
        let claims = sorted([claims, &self.assumptions()].concat());
        if let Some(core) = self.known_core(&claims) {
            return Ok(Answer::Unsat(core));
        }
        let answer = self.prepare().map_err(Halt::from);
        match answer.and_then(|budget| self.repair(&claims, patience, &budget)) {
            Ok(answer) => Ok(answer),
            Err(Halt::Interrupt(interrupt)) => Ok(Answer::Unknown(Doubt::Stopped(interrupt))),
            Err(Halt::Failure(failure)) => Err(failure),
        }
    }

    /// Asks with more and more patience, until there is an answer or a limit is reached.
    pub(crate) fn settle(&mut self, claims: &[Claim]) -> Result<Answer, Failure> {
        let mut patience = FIRST_PATIENCE;
        loop {
            match self.ask(claims, patience)? {
                Answer::Unknown(doubt) if is_impatience(doubt, patience) && patience < u64::MAX => {
                    patience = more_patience(doubt, patience);
                }
                answer => return Ok(answer),
            }
        }
    }

    /// One search of just these claims, with no assumption that is not among them and no repair.
    pub(crate) fn solve(&mut self, claims: &[Claim], patience: u64) -> Result<Answer, Failure> {
        self.solve_sorted(&sorted(claims.to_vec()), patience)
    }

    /// For each claim, whether the present trace is known to satisfy it.
    pub(crate) fn satisfied(&mut self, claims: &[Claim]) -> Vec<bool> {
        let (Ok(budget), Some(trace)) = (self.prepare(), self.traces.first_mut()) else {
            return vec![false; claims.len()];
        };
        claims.iter().map(|claim| trace.holds(*claim, &self.claims, &budget) == Ok(true)).collect()
    }

    /// The present trace, after [`Answer::Sat`].
    pub(crate) fn run(&self) -> Run {
        match self.traces.first() {
            Some(trace) => trace.run(&self.spec, 0.., 0..),
            None => Run::blank(&self.spec, 1, self.settings.rigid),
        }
    }

    /// The instants of the present trace.
    pub(crate) fn instants(&self) -> usize {
        self.traces.first().map_or(0, |trace| trace.len)
    }

    /// Makes the present trace `len` instants long, by repeating whichever of `instants` then
    /// breaks the fewest of the claims and assumptions. Returns those.
    pub(crate) fn stutter(
        &mut self,
        instants: &[usize],
        len: usize,
        claims: &[Claim],
    ) -> Result<Vec<Claim>, Interrupt> {
        let budget = self.prepare()?;
        let claims = [claims, &self.assumptions()].concat();
        let mut best: Option<(Known, Vec<Claim>)> = None;
        for instant in instants {
            let Some(present) = self.traces.first() else { break };
            let mut trace = present.stuttered(*instant, len);
            let broken = self.broken(&mut trace, &claims, &budget)?;
            let is_perfect = broken.is_empty();
            if best.as_ref().is_none_or(|(_, fewest)| broken.len() < fewest.len()) {
                best = Some((trace, broken));
            }
            if is_perfect {
                break;
            }
        }
        let Some((trace, broken)) = best else { return Ok(claims) };
        self.keep(trace);
        Ok(broken)
    }

    /// `group`, and those of `among` and of the assumptions that shared variables and symbols link
    /// to it, sorted.
    pub(crate) fn linked(
        &mut self,
        mut group: Vec<Claim>,
        among: &[Claim],
    ) -> Result<Vec<Claim>, Interrupt> {
        self.prepare()?;
        self.claims.link(&mut group, &sorted([among, &self.assumptions()].concat()), usize::MAX);
        Ok(sorted(group))
    }

    /// The variables that the claims read, in order.
    pub(crate) fn variables(&self, claims: &[Claim]) -> Vec<VarId> {
        let roots = claims.iter().map(|claim| self.formula(*claim));
        sorted(Slice::new(&self.spec, roots).originals.variables)
    }

    /// Indexes the new claims, and opens an account for the work on kept traces.
    fn prepare(&mut self) -> Result<Budget, Interrupt> {
        let budget = Budget::new(self.limits.clone());
        self.claims.index(&self.spec, &budget)?;
        Ok(budget)
    }

    /// The claim that a trace has just so many instants.
    pub(crate) fn exactly(&mut self, len: usize) -> Claim {
        if !self.lengths.contains_key(&len) {
            let never = self.add(Formula::Const(false));
            let last = self.add(Formula::Unary(Unary::WeakTomorrow, never));
            let formula = self.after(len - 1, last);
            self.lengths.insert(len, self.claims.add(formula));
        }
        self.lengths[&len]
    }

    fn known_core(&self, claims: &[Claim]) -> Option<Vec<Claim>> {
        let cores = claims.iter().filter_map(|claim| self.cores.get(claim)).flatten();
        let applies = |core: &&Vec<Claim>| core.iter().all(|c| claims.binary_search(c).is_ok());
        cores.filter(applies).min_by_key(|core| core.len()).cloned()
    }

    fn solve_sorted(&mut self, claims: &[Claim], patience: u64) -> Result<Answer, Failure> {
        Ok(match self.search(claims, patience)? {
            Search::Sat(slice, run) => {
                let mut trace = Known::blank(&self.spec, run.len, self.settings.rigid);
                trace.overwrite(&slice, run, claims, &self.claims);
                self.keep(trace);
                Answer::Sat
            }
            Search::Unsat(core) => Answer::Unsat(core),
            Search::Unknown(doubt) => Answer::Unknown(doubt),
        })
    }

    fn search(&mut self, claims: &[Claim], patience: u64) -> Result<Search, Failure> {
        let claims = sorted(claims.to_vec());
        if let Some(core) = self.known_core(&claims) {
            return Ok(Search::Unsat(core));
        }
        if let Some(&(doubt, had)) = self.doubts.get(&claims)
            && (patience <= had || !is_impatience(doubt, had))
        {
            return Ok(Search::Unknown(doubt));
        }
        let slice = Slice::new(&self.spec, claims.iter().map(|claim| self.formula(*claim)));
        let settings = Settings { patience, ..self.settings.clone() };
        let mut work = Work::default();
        let decision = decide(&slice.spec, &slice.roots, &settings, &self.limits, &mut work)?;
        Ok(match decision {
            Decision::Sat(run) => Search::Sat(slice, run),
            // A session builds on its traces, so it needs them written out.
            Decision::Rounds(_) => {
                self.doubts.insert(claims, (Doubt::TraceTooLong, patience));
                Search::Unknown(Doubt::TraceTooLong)
            }
            Decision::Unsat(..) => {
                if let Some(last) = claims.last() {
                    self.cores.entry(*last).or_default().push(claims.clone());
                }
                Search::Unsat(claims)
            }
            Decision::Unknown(doubt) => {
                let doubt = slice.restore(doubt);
                // A limit may be gone by the next question.
                let is_limit = matches!(doubt, Doubt::Stopped(why) if why != Interrupt::Spent);
                if !is_limit {
                    self.doubts.insert(claims, (doubt, patience));
                }
                Search::Unknown(doubt)
            }
        })
    }

    fn keep(&mut self, trace: Known) {
        self.traces.truncate(KEPT_TRACES - 1);
        let mut values = 0;
        self.traces.retain(|older| {
            values += older.size();
            values <= KEPT_VALUES
        });
        self.traces.insert(0, trace);
    }
}

fn numbered(range: Range<usize>) -> Vec<Claim> {
    range.map(Claim::new).collect()
}

fn sorted<T: Ord>(mut items: Vec<T>) -> Vec<T> {
    // Most lists are a few sorted runs, which this sort merges.
    items.sort();
    items.dedup();
    items
}
