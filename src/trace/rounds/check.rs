//! The truth of a specification on [`Rounds`], without writing them out.
//!
//! It shares nothing with the search, and leaves every operator's meaning to the evaluator.
//!
//! 1. The first and last rounds of each loop are set apart. The same instant of all the other
//!    rounds is one *family*, and what an atom reads there is linear in the round.
//! 2. The evaluator's quantifiers decide whether an atom is true throughout a family, or false
//!    throughout. If it is neither, it counts as undefined.
//! 3. The atoms now repeat from round to round. A formula cannot tell a few repetitions from
//!    more (Kučera and Strejček, *The Stuttering Principle Revisited*, 2005), so the evaluator
//!    takes the temporal operators over a run with only a few.
//!
//! In Kleene's logic a defined truth stays the same however the undefined atoms turn out.

use rustc_hash::FxHashMap;

use super::atoms::{Split, encode, row, split};
use super::{Rounds, Segment, State, Values, instants, set};
use crate::arith::{Int, Rat};
use crate::budget::{Budget, Interrupt};
use crate::logic::spec::{Formula, FormulaId, Node, Shift, Sort, Spec, Term, Unary};
use crate::trace::{Evaluator, Run, Truth};

/// The most values in the shortened run. Only very long windows come near it.
const MOST_SHORTENED_VALUES: usize = 10_000_000;

/// The truth of all `roots` at the first instant. `True` and `False` are certain.
pub(crate) fn truth(
    spec: &Spec,
    rounds: &Rounds,
    roots: &[FormulaId],
    budget: &Budget,
) -> Result<Truth, Interrupt> {
    let Some(depth) = depth(spec, &rounds.segments, 0) else { return Ok(Truth::False) };
    let split = split(spec, roots, depth, budget)?;
    let mut shortener = Shortener {
        rounds,
        split: &split,
        budget,
        depth,
        reach: Horizon::of(&split.probes).instants,
        horizon: Horizon::of(&split.skeleton),
        instant: Int::ZERO,
        loops: Vec::new(),
        families: Vec::new(),
        word: Vec::new(),
    };
    if !shortener.shorten(&rounds.segments)? {
        return Ok(Truth::Undefined);
    }
    let letters = shortener.word.iter().map(|family| &shortener.families[*family]);
    let run = run(&split.skeleton, letters);
    let mut evaluator = Evaluator::new(&split.skeleton, &run, budget);
    split.roots.iter().try_fold(Truth::True, |all, root| Ok(all.min(evaluator.at(*root, 0)?)))
}

/// The most loops around one instant. `None` if the segments are no run over these variables.
fn depth(spec: &Spec, segments: &[Segment], around: usize) -> Option<usize> {
    let of = |segment: &Segment| match segment {
        Segment::State(state) => {
            (state.adds.len() == around && fits(spec, state)).then_some(around)
        }
        Segment::Loop { rounds, body } => {
            depth(spec, body, around + 1).filter(|_| rounds.is_positive())
        }
    };
    segments.iter().map(of).collect::<Option<Vec<_>>>()?.into_iter().max()
}

/// Whether each variable has a value of its sort in every round.
fn fits(spec: &Spec, State { first, adds }: &State) -> bool {
    let is_whole = adds.iter().chain([first]).all(|values| values.len() == spec.variables.len());
    is_whole
        && spec.variables.iter().enumerate().all(|(at, variable)| {
            let values = match (variable.sort, variable.enumeration) {
                (Sort::Real, _) => return true,
                (Sort::Int, None) => return adds.iter().chain([first]).all(|v| v[at].is_integer()),
                (Sort::Int, Some(id)) => spec[id].values.len(),
                (Sort::Bool, _) => 2,
            };
            let index = first[at].numer().to_usize().filter(|_| first[at].is_integer());
            index.is_some_and(|index| index < values) && adds.iter().all(|v| v[at].is_zero())
        })
}

fn run<'v>(spec: &Spec, states: impl ExactSizeIterator<Item = &'v Values>) -> Run {
    let mut run = Run::blank(spec, states.len(), true);
    for (instant, values) in states.enumerate() {
        for (column, value) in run.columns.iter_mut().zip(values) {
            set(column, instant, value.clone());
        }
    }
    run
}

/// How far into a repetition a formula can notice its ends. Past that, the formula's truths repeat
/// as its atoms do: a shift or a window moves that point by its length, and an unbounded operator
/// by one round.
#[derive(Clone, Copy, Default)]
struct Horizon {
    instants: usize,
    rounds: usize,
}

impl Horizon {
    /// One that serves every node.
    fn of(spec: &Spec) -> Horizon {
        let mut horizons: FxHashMap<Node, Horizon> = FxHashMap::default();
        for node in spec.nodes() {
            let below = spec.parts(node).filter_map(|part| horizons.get(&part).copied());
            let mut horizon = below.fold(Horizon::default(), Horizon::max);
            match node {
                Node::Term(id) => match spec[id] {
                    Term::Var(_, Shift::Now) => {}
                    Term::Var(..) | Term::Shifted(..) => horizon.instants += 1,
                    _ => {}
                },
                Node::Formula(id) => match spec[id] {
                    Formula::Unary(
                        Unary::Tomorrow
                        | Unary::WeakTomorrow
                        | Unary::Yesterday
                        | Unary::WeakYesterday,
                        _,
                    ) => horizon.instants += 1,
                    Formula::Unary(..) | Formula::Binary(..) => horizon.rounds += 1,
                    Formula::Window(_, window, ..) => horizon.instants += window.to as usize,
                    _ => {}
                },
            }
            horizons.insert(node, horizon);
        }
        horizons.into_values().fold(Horizon::default(), Horizon::max)
    }

    fn max(self, other: Horizon) -> Horizon {
        Horizon {
            instants: self.instants.max(other.instants),
            rounds: self.rounds.max(other.rounds),
        }
    }

    /// The repetitions of `period` instants that no formula can tell from more: enough to be out of
    /// sight of either end, and one that is.
    fn repetitions(self, period: usize) -> usize {
        2 * (self.instants.div_ceil(period) + self.rounds) + 1
    }
}

/// The rounds of a loop that are left when its first and last are set apart.
struct Middle {
    period: Int,
    rounds: Int,
}

struct Shortener<'a> {
    rounds: &'a Rounds,
    split: &'a Split,
    budget: &'a Budget,
    depth: usize,
    /// The instants that an atom reads on either side of its own.
    reach: usize,
    horizon: Horizon,
    /// The first instant of the next family, and the loops whose rounds it ranges over.
    instant: Int,
    loops: Vec<Middle>,
    /// For each family, the values of the skeleton's variables.
    families: Vec<Values>,
    /// The shortened run, as families.
    word: Vec<usize>,
}

impl Shortener<'_> {
    /// Appends the segments to the shortened run. Whether there was room.
    fn shorten(&mut self, segments: &[Segment]) -> Result<bool, Interrupt> {
        for segment in segments {
            let fits = match segment {
                Segment::State(_) => self.family()?,
                Segment::Loop { rounds, body } => self.shorten_loop(rounds, body)?,
            };
            if !fits {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn shorten_loop(&mut self, rounds: &Int, body: &[Segment]) -> Result<bool, Interrupt> {
        let period = instants(body);
        let apart = Int::from(self.reach as i64).div_ceil(&period);
        let middle = rounds - &(&apart + &apart);
        if middle <= Int::ONE {
            return self.each_round(rounds, body);
        } else if !self.each_round(&apart, body)? {
            return Ok(false);
        }
        let start = self.word.len();
        let end = &self.instant + &(&middle * &period);
        self.loops.push(Middle { period, rounds: middle.clone() });
        if !self.shorten(body)? {
            return Ok(false);
        }
        self.loops.pop();
        self.instant = end;

        let round = start..self.word.len();
        let enough = self.horizon.repetitions(round.len());
        let repetitions = middle.to_usize().map_or(enough, |all| all.min(enough));
        if !self.has_room(round.len().saturating_mul(repetitions)) {
            return Ok(false);
        }
        for _ in 1..repetitions {
            self.word.extend_from_within(round.clone());
        }
        self.each_round(&apart, body)
    }

    fn each_round(&mut self, rounds: &Int, body: &[Segment]) -> Result<bool, Interrupt> {
        for _ in 0..rounds.to_usize().unwrap_or(0) {
            if !self.shorten(body)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn has_room(&self, instants: usize) -> bool {
        let most = MOST_SHORTENED_VALUES / self.split.atoms.len().max(1);
        instants <= most.saturating_sub(self.word.len())
    }

    /// Appends the next family, with the truth that each atom has throughout it.
    fn family(&mut self) -> Result<bool, Interrupt> {
        let around = |distance: usize| Int::from(distance as i64);
        let before =
            (1..=self.reach).rev().filter_map(|back| self.row(&(&self.instant - &around(back))));
        let mut window: Vec<_> = before.collect();
        let centre = window.len();
        window.extend((0..=self.reach).filter_map(|on| self.row(&(&self.instant + &around(on)))));
        let probes = &self.split.probes;
        self.budget.spend(probes.terms.len() + 20 * window.len() * probes.variables.len())?;

        let run = run(probes, window.iter());
        let mut evaluator = Evaluator::new(probes, &run, self.budget);
        let mut values = Vec::new();
        for atom in &self.split.atoms {
            values.push(encode(match atom {
                Some(probe) if evaluator.at(probe.fails, centre)? == Truth::False => Truth::True,
                Some(probe) if evaluator.at(probe.holds, centre)? == Truth::False => Truth::False,
                _ => Truth::Undefined,
            }));
        }
        self.word.push(self.families.len());
        self.families.push(values);
        self.instant = &self.instant + &Int::ONE;
        Ok(self.has_room(0))
    }

    /// The probes' variables at an instant within reach of the present family, if it exists. With
    /// the end rounds set apart, such an instant lies in the same loops as the family does.
    fn row(&self, instant: &Int) -> Option<Values> {
        let first = self.rounds.at(instant)?;
        let mut loops = Vec::new();
        for Middle { period, rounds } in &self.loops {
            let second = self.rounds.at(&(instant + period))?;
            let adds = second.iter().zip(&first).map(|(second, first)| second - first);
            loops.push((adds.collect(), rounds.clone()));
        }
        loops.resize(self.depth, (vec![Rat::ZERO; first.len()], Int::ONE));
        Some(row(first, loops.into_iter()))
    }
}
