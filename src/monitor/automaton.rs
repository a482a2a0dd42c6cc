//! Progression with its steps remembered: an automaton that is built as the rows call for it.
//!
//! A *letter* is the truth of a part's probes at one row. A step that asked the evaluator nothing
//! else depends only on the residual and the letter, and is looked up the next time.

use rustc_hash::FxHashMap;

use super::program::{Probe, Program};
use super::progression::{Row, Scratch, progress};
use super::residual::{Instance, Residual, Residuals};
use super::tuning::CACHE;
use crate::arith::Rat;
use crate::budget::Interrupt;
use crate::logic::spec::{Formula, FrozenId, Spec};
use crate::trace::{Evaluator, Truth};

/// A bit for each probe.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) struct Letter {
    holds: u64,
    undefined: u64,
}

#[derive(Clone, Copy)]
pub(super) struct Transition {
    pub(super) next: Residual,
    /// If the trace ends at this row.
    pub(super) truth: Truth,
    /// Whether the letter alone decided it.
    pub(super) is_by_letter: bool,
}

pub(super) struct Automaton {
    pub(super) residuals: Residuals,
    /// By part.
    pub(super) starts: Vec<Residual>,
    transitions: FxHashMap<(usize, Residual, Letter), Transition>,
    scratch: Scratch,
}

impl Automaton {
    pub(super) fn new(residuals: Residuals, starts: Vec<Residual>) -> Automaton {
        let (transitions, scratch) = Default::default();
        Automaton { residuals, starts, transitions, scratch }
    }

    /// One part's step over the row `now`, at which the evaluator's run ends.
    #[inline]
    pub(super) fn read(
        &mut self,
        program: &Program,
        part: usize,
        state: Residual,
        evaluator: &mut Evaluator,
        now: usize,
    ) -> Result<(Letter, Transition), Interrupt> {
        let mut letter = Letter::default();
        for (bit, probe) in program.parts[part].probes.iter().enumerate() {
            if let Some(instant) = now.checked_sub(probe.age as usize) {
                let truth = evaluator.at(probe.formula, instant)?;
                letter.holds |= u64::from(truth == Truth::True) << bit;
                letter.undefined |= u64::from(truth == Truth::Undefined) << bit;
            }
        }
        let transition = match self.transitions.get(&(part, state, letter)) {
            Some(known) => *known,
            None => self.work_out(program, part, state, letter, Some((evaluator, now)))?,
        };
        Ok((letter, transition))
    }

    /// The step over any row with this letter. `None` if that depends on more.
    #[inline]
    pub(super) fn spell(
        &mut self,
        program: &Program,
        part: usize,
        state: Residual,
        letter: Letter,
    ) -> Option<Transition> {
        let known = self.transitions.get(&(part, state, letter)).copied();
        known.or_else(|| self.work_out(program, part, state, letter, None).ok())
    }

    fn work_out(
        &mut self,
        program: &Program,
        part: usize,
        state: Residual,
        letter: Letter,
        evaluator: Option<(&mut Evaluator, usize)>,
    ) -> Result<Transition, Interrupt> {
        let (spec, probes) = (&program.spec, &program.parts[part].probes[..]);
        let mut row = Lettered { spec, probes, letter, evaluator, is_by_letter: true };
        let (next, truth) = progress(&mut self.residuals, &mut self.scratch, &mut row, state)?;
        let transition = Transition { next, truth, is_by_letter: row.is_by_letter };
        if row.is_by_letter {
            if self.transitions.len() >= CACHE {
                self.transitions.clear();
            }
            self.transitions.insert((part, state, letter), transition);
        }
        Ok(transition)
    }

    /// Forgets every residual but the starts and `states`, which get new numbers.
    pub(super) fn collect<'a>(&mut self, states: impl Iterator<Item = &'a mut Residual>) {
        let old = std::mem::replace(&mut self.residuals, Residuals::new());
        let mut done = FxHashMap::default();
        let mut adopt =
            |state: &mut Residual| *state = self.residuals.adopt(&old, *state, &mut done);
        self.starts.iter_mut().for_each(&mut adopt);
        states.for_each(adopt);
        self.transitions.clear();
    }
}

/// A row that answers from its letter where it can.
struct Lettered<'a, 'b> {
    spec: &'a Spec,
    probes: &'a [Probe],
    letter: Letter,
    evaluator: Option<(&'a mut Evaluator<'b>, usize)>,
    is_by_letter: bool,
}

impl<'b> Lettered<'_, 'b> {
    /// With no evaluator, the step is abandoned.
    fn evaluator(&mut self) -> Result<(&mut Evaluator<'b>, usize), Interrupt> {
        self.is_by_letter = false;
        let (evaluator, now) = self.evaluator.as_mut().ok_or(Interrupt::Spent)?;
        Ok((evaluator, *now))
    }
}

impl Row for Lettered<'_, '_> {
    type Error = Interrupt;

    fn truth(&mut self, atom: &Instance, age: u32) -> Result<Truth, Interrupt> {
        let is_own = |probe: &Probe| (probe.formula, probe.age) == (atom.formula, age);
        match self.probes.iter().position(is_own) {
            Some(bit) if self.letter.undefined >> bit & 1 == 1 => Ok(Truth::Undefined),
            Some(bit) => Ok((self.letter.holds >> bit & 1 == 1).into()),
            None => {
                let (evaluator, now) = self.evaluator()?;
                evaluator.given(&atom.frozen, |it| it.at(atom.formula, now - age as usize))
            }
        }
    }

    fn freezes(&mut self, binder: &Instance) -> Result<Result<(FrozenId, Rat), Truth>, Interrupt> {
        let Formula::Let(variable, term, _) = self.spec[binder.formula] else {
            return Ok(Err(Truth::Undefined));
        };
        let (evaluator, now) = self.evaluator()?;
        let value = evaluator.given(&binder.frozen, |it| it.freezes(term, now))?;
        Ok(value.map(|value| (variable, value)))
    }
}
