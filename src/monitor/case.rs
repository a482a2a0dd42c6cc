//! One case: its residuals, and the verdict that they give.

use std::ops::Range;

use super::ask::{Goal, Oracle, Outcome, Question, Uncertainty};
use super::history::History;
use super::residual::Residual;
use super::tuning::DEEPEST;
use super::witness::Plan;
use crate::arith::Rat;
use crate::budget::{Budget, Interrupt};
use crate::logic::spec::Format;
use crate::search::Failure;
use crate::trace::{Evaluator, Interpretation, Truth};

/// What can be said after some rows. A *continuation* adds one row or more, and meets the assumptions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Standing {
    /// The rows satisfy the requirements, and so does every continuation.
    Satisfied,
    /// They do, and some continuation does not.
    TrueSoFar,
    /// They do not, and some continuation does.
    FalseSoFar,
    /// They do not, and neither does any continuation.
    Violated,
    /// Undecided.
    Unknown,
}

impl Standing {
    /// As `secateur monitor` prints it, such as `true-so-far`.
    pub fn name(self) -> &'static str {
        match self {
            Standing::Satisfied => "satisfied",
            Standing::TrueSoFar => "true-so-far",
            Standing::FalseSoFar => "false-so-far",
            Standing::Violated => "violated",
            Standing::Unknown => "unknown",
        }
    }

    /// Whether it can change only if an assumption fails.
    pub fn is_final(self) -> bool {
        matches!(self, Standing::Satisfied | Standing::Violated)
    }
}

/// The lists are sorted positions among the requirements, or among the assumptions.
pub(crate) struct Status {
    pub(crate) instants: usize,
    pub(crate) standing: Standing,
    /// Of the requirements, and of the assumptions, on the rows so far as a whole trace.
    pub(crate) holds: Truth,
    pub(crate) assumes: Truth,
    /// The requirements that are false on them.
    pub(crate) unmet: Vec<usize>,
    /// With `Violated`: requirements that can no longer be met together.
    pub(crate) because: Vec<usize>,
    /// Assumptions that can no longer be met together.
    pub(crate) broken: Vec<usize>,
    pub(crate) uncertainty: Option<Uncertainty>,
}

pub(super) struct Case {
    pub(super) history: History,
    pub(super) status: Status,
    /// By part, if the trace ends here.
    truths: Vec<Truth>,
    /// By goal. A goal that no continuation meets is met by none of a longer case either.
    refuted: [bool; Goal::COUNT],
    plans: [Option<Plan>; Goal::COUNT],
    /// What cut a step short. The residuals are of no use from then on.
    lost: Option<Interrupt>,
}

impl Case {
    pub(super) fn new(oracle: &Oracle, symbols: &[Interpretation]) -> Case {
        let starts = oracle.automaton.starts.clone();
        Case {
            truths: vec![Truth::True; starts.len()],
            history: History::new(&oracle.program, starts, symbols),
            status: Status {
                instants: 0,
                standing: Standing::Unknown,
                holds: Truth::Undefined,
                assumes: Truth::True,
                unmet: Vec::new(),
                because: Vec::new(),
                broken: Vec::new(),
                uncertainty: None,
            },
            refuted: Default::default(),
            plans: Default::default(),
            lost: None,
        }
    }

    pub(super) fn feed(
        &mut self,
        oracle: &mut Oracle,
        row: &[Rat],
        budget: &Budget,
        before_search: &mut dyn FnMut(),
    ) -> Result<(), Failure> {
        self.status.instants += 1;
        self.lost = self.lost.or_else(|| self.step(oracle, row, budget).err());
        if let Some(interrupt) = self.lost {
            self.status.holds = Truth::Undefined;
            self.status.unmet.clear();
            self.doubt(interrupt.into());
            return Ok(());
        }
        for plan in &mut self.plans {
            *plan = plan.take().and_then(|plan| plan.follow(row));
        }
        oracle.start_row();
        let mut ask = |case: &mut Case, goal| case.ask(goal, oracle, row, budget, before_search);
        let (goal, met, refuted) = match self.status.holds {
            Truth::True => (Goal::Break, Standing::TrueSoFar, Standing::Satisfied),
            _ => (Goal::Fulfil, Standing::FalseSoFar, Standing::Violated),
        };
        let outcome = match self.status.holds {
            Truth::Undefined => Outcome::Open(Uncertainty::Undefined),
            _ => ask(self, goal)?,
        };
        // A continuation that meets either goal meets the assumptions.
        if self.status.assumes == Truth::False
            && !matches!(outcome, Outcome::Met)
            && let Outcome::Refuted(Some(broken)) = ask(self, Goal::Assume)?
        {
            self.status.broken = broken;
        }
        self.status.uncertainty = None;
        match outcome {
            Outcome::Met => self.status.standing = met,
            Outcome::Open(uncertainty) => self.doubt(uncertainty),
            Outcome::Refuted(because) => {
                self.status.standing = refuted;
                if let (Goal::Fulfil, Some(because)) = (goal, because) {
                    self.status.because = because;
                }
            }
        }
        Ok(())
    }

    fn doubt(&mut self, uncertainty: Uncertainty) {
        self.status.standing = Standing::Unknown;
        self.status.uncertainty = Some(uncertainty);
    }

    /// Progresses each part over the row, and notes what holds if that is the last.
    fn step(&mut self, oracle: &mut Oracle, row: &[Rat], budget: &Budget) -> Result<(), Interrupt> {
        let Oracle { program, automaton, .. } = oracle;
        if automaton.residuals.depth() > DEEPEST {
            return Err(Interrupt::Memory);
        }
        self.history.push(row);
        let History { states, rows } = &mut self.history;
        let mut evaluator = Evaluator::with(&program.tables, &program.spec, rows, budget);
        let now = rows.len - 1;
        for (part, (state, truth)) in states.iter_mut().zip(&mut self.truths).enumerate() {
            if let Some(constant) = state.truth() {
                *truth = constant;
                continue;
            }
            let (_, step) = automaton.read(program, part, *state, &mut evaluator, now)?;
            (*state, *truth) = (step.next, step.truth);
        }
        // A Declare model's domains say which futures to consider, and a log need not keep to them.
        if program.spec.format == Format::Declare {
            for part in program.assumed.clone() {
                self.truths[part] = Truth::True;
                if states[part] == Residual::FALSE {
                    let start = automaton.starts[part];
                    let (_, anew) = automaton.read(program, part, start, &mut evaluator, now)?;
                    states[part] = if anew.next == Residual::FALSE { start } else { anew.next };
                    (self.refuted, self.plans) = Default::default();
                }
            }
        }
        self.history.slide(program.memory);
        let least = |parts: &Range<usize>| self.truths[parts.clone()].iter().copied().min();
        self.status.holds = least(&program.required).unwrap_or(Truth::True);
        self.status.assumes = least(&program.assumed).unwrap_or(Truth::True);
        let is_unmet = |part: &usize| self.truths[*part] == Truth::False;
        program.statements(program.required.clone().filter(is_unmet), &mut self.status.unmet);
        Ok(())
    }

    /// Whether some continuation meets the goal. A refutation names statements only when it has news.
    #[inline]
    fn ask(
        &mut self,
        goal: Goal,
        oracle: &mut Oracle,
        row: &[Rat],
        budget: &Budget,
        before_search: &mut dyn FnMut(),
    ) -> Result<Outcome, Failure> {
        let at = goal as usize;
        if self.plans[at].is_some() {
            return Ok(Outcome::Met);
        } else if self.refuted[at] {
            // A second assumption may break after the first.
            let news =
                (goal == Goal::Assume).then(|| oracle.hopeless(goal, &self.history, &self.truths));
            return Ok(Outcome::Refuted(news.filter(|news| !news.is_empty())));
        }
        let (history, plan) = (&mut self.history, &mut self.plans[at]);
        let question = Question { goal, history, truths: &self.truths, row, plan, budget };
        let outcome = oracle.ask(question, before_search)?;
        self.refuted[at] = matches!(outcome, Outcome::Refuted(_));
        Ok(outcome)
    }
}
