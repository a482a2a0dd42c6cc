//! Long windows as counters, in a negation normal form.
//!
//! Of two deadlines for one promise only the nearer matters, and of two prohibitions only the longer.
//! So a window that opens at once needs one counter, however many instants ask for it. Counters are
//! only ever bounded, never fixed: each instant that asks for the window adds its own bound, and the
//! strictest is what counts.
//!
//! A window that opens later has a second counter for its start, and the two serve one stretch of
//! the trace at a time. Stretches lie at least a window's width apart, so a few pairs take turns, as
//! in the automata for MITL of Alur, Feder and Henzinger (JACM 1996). A window that is narrow for
//! its distance would need too many, and keeps one obligation for each instant before it opens.
//!
//! A distant window that needs more than two pairs is *crowded*. It has two cheap approximations:
//! one that limits what may be pending, and one that keeps each of its ends but not their link.

use rustc_hash::FxHashMap;

use super::arena::{Arena, STEP, step_of};
use super::demand::Demand;
use super::instances::instantiate;
use super::normal::dual;
use super::tuning::{DISTANT, FEW_PAIRS, MOST_PAIRS};
use super::{Helper, Side};
use crate::budget::Interrupt;
use crate::logic::spec::{
    Binary, Comparison, Formula, FormulaId, Shift, Sort, Term, Unary, VarId, Window,
};

use Comparison::{Ge, Le};

/// Windows that open at once and share a counter: where each ends, and its operand.
type Group = Vec<(u32, FormulaId)>;

struct Counting<'a, 'b> {
    arena: &'a mut Arena<'b>,
    demand: Demand,
    long: u32,
    /// Which way to err with a crowded window.
    side: Option<Side>,
    counters: usize,
    done: FxHashMap<FormulaId, FormulaId>,
    groups: FxHashMap<(Binary, Group), FormulaId>,
}

pub(super) struct Counted {
    /// Those given, and then some that follow from them.
    pub(super) roots: Vec<FormulaId>,
    pub(super) is_crowded: bool,
}

/// Replaces each window that ends at `long` or later. `None` if none is worth a counter.
pub(super) fn count(
    arena: &mut Arena,
    mut roots: Vec<FormulaId>,
    long: u32,
    side: Option<Side>,
) -> Result<Option<Counted>, Interrupt> {
    let mut demand = Demand::new(arena, &roots)?;
    let (mut is_worthwhile, mut crowded) = (false, Vec::<bool>::new());
    for id in (0..arena.spec.formulas.len()).map(FormulaId::new) {
        let (mut is_own, instants) = (false, demand.instants(id));
        if let Formula::Window(operator, window, _, operand) = arena.spec[id] {
            // A window that few instants ask for has few obligations pending, so it may be longer.
            let least = if instants.is_some() { long.saturating_pow(2) } else { long };
            is_worthwhile |= instants != Some(0) && window.to >= least;
            is_own = !arena.is(operand, operator.is_existential())
                && is_crowded(window, pairs(operator, window, instants), long);
        }
        crowded.push(is_own || arena.spec[id].children().any(|part| crowded[part.index()]));
    }
    if !is_worthwhile {
        return Ok(None);
    }
    let is_crowded = roots.iter().any(|root| crowded[root.index()]);
    if side == Some(Side::Weaker) {
        instantiate(arena, &mut roots, &crowded, long)?;
        demand = Demand::new(arena, &roots)?;
    }
    let (done, groups) = Default::default();
    let mut this = Counting { arena, demand, long, side, counters: 0, done, groups };
    for root in &mut roots {
        *root = this.formula(*root)?;
    }
    Ok(Some(Counted { roots, is_crowded }))
}

/// The pairs of counters that serve a window. `instants` is how many ask for it, if they are few.
fn pairs(operator: Binary, Window { from, to }: Window, instants: Option<usize>) -> u32 {
    let spacing = (to - from).saturating_add(2);
    let needed = match operator.is_existential() {
        // Of a least set of witnesses, every second one lies `spacing` after the last.
        true => (to / spacing + 1).saturating_mul(2),
        // Stretches in which the operand must hold start at least `spacing` apart.
        false => from.saturating_sub(1).div_ceil(spacing) + 1,
    };
    instants.map_or(needed, |instants| needed.min(instants as u32))
}

fn is_crowded(window: Window, pairs: u32, long: u32) -> bool {
    window.from > DISTANT.saturating_mul(long) && pairs > FEW_PAIRS
}

impl Counting<'_, '_> {
    fn formula(&mut self, id: FormulaId) -> Result<FormulaId, Interrupt> {
        if !self.arena.of(id).temporal {
            return Ok(id);
        } else if let Some(done) = self.done.get(&id) {
            return Ok(*done);
        }
        self.arena.budget.spend(30)?;
        let result = match (self.within(id), &self.arena.spec[id]) {
            // `Demand` takes no account of single steps.
            (Some((operator, window, operand)), _) if window.to >= self.long && window != STEP => {
                let operand = self.formula(operand)?;
                self.arena.span = self.arena.spec.formula_span(id);
                self.window(operator, window, operand, self.demand.instants(id))
            }
            (_, Formula::And(_)) => self.junction(id, Binary::Release)?,
            (_, Formula::Or(_)) => self.junction(id, Binary::Until)?,
            _ => {
                let mut parts = self.arena.children(id);
                for part in &mut parts {
                    *part = self.formula(*part)?;
                }
                self.arena.like(id, &[], &parts)
            }
        };
        self.done.insert(id, result);
        Ok(result)
    }

    /// The parts of `F`, `G`, `O` or `H` over a window. A distant `F[a,b] True` only says that the
    /// trace goes on so long, which is `G[0,a-1] X True`.
    fn within(&mut self, id: FormulaId) -> Option<(Binary, Window, FormulaId)> {
        let (operator, window, operand) = self.arena.as_within(id)?;
        if window.from > self.long && self.arena.is(operand, operator.is_existential()) {
            let goes_on = self.arena.unary(step_of(operator), operand);
            return Some((dual(operator), Window { from: 0, to: window.from - 1 }, goes_on));
        }
        Some((operator, window, operand))
    }

    /// Deadlines of which one must be met share a counter, as do prohibitions that all hold.
    fn junction(&mut self, id: FormulaId, operator: Binary) -> Result<FormulaId, Interrupt> {
        let (mut group, mut parts) = (Vec::new(), Vec::new());
        for part in self.arena.children(id) {
            match self.within(part) {
                Some((own, Window { from: 0, to }, operand))
                    if own == operator && to + 1 >= self.long =>
                {
                    group.push((to, self.formula(operand)?))
                }
                _ => parts.push(self.formula(part)?),
            }
        }
        self.arena.span = self.arena.spec.formula_span(id);
        if !group.is_empty() {
            parts.push(self.at_once(operator, group));
        }
        Ok(self.arena.junction(operator == Binary::Release, parts))
    }

    /// `instants` is how many ask for the window, if they are few.
    fn window(
        &mut self,
        operator: Binary,
        window: Window,
        operand: FormulaId,
        instants: Option<usize>,
    ) -> FormulaId {
        let Window { from, to } = window;
        let pairs = pairs(operator, window, instants);
        let mut ways = match self.side.filter(|_| is_crowded(window, pairs, self.long)) {
            Some(Side::Weaker) => return self.ends_apart(operator, window, operand),
            Some(Side::Stronger) if operator.is_existential() => {
                // A stretch serves any number of instants that ask close together.
                let stretch = self.later(dual(operator), Window { from, to: from }, operand);
                let parts = [stretch, self.reaches(operator, from)];
                vec![self.later(operator, window, operand), self.arena.and(parts)]
            }
            Some(Side::Stronger) => {
                (0..FEW_PAIRS).map(|_| self.later(operator, window, operand)).collect()
            }
            None if from < self.long || pairs > MOST_PAIRS => {
                let opened = self.at_once(operator, vec![(to - from, operand)]);
                return self.arena.within(operator, Window { from, to: from }, opened);
            }
            None => (0..pairs).map(|_| self.later(operator, window, operand)).collect(),
        };
        if operator == Binary::Triggered {
            // The whole window may lie before the first instant.
            ways.push(self.reaches(operator, from));
        }
        self.arena.or(ways)
    }

    /// The window `[by,by]` on `True` if the operator is existential, and else on `False`. So it says
    /// that the trace reaches so far, or that it does not.
    fn reaches(&mut self, operator: Binary, by: u32) -> FormulaId {
        let truth = self.arena.constant(operator.is_existential());
        let step = self.arena.unary(step_of(operator), truth);
        self.at_once(dual(operator), vec![(by - 1, step)])
    }

    /// `F[a,b] p` implies `F[1,b] p`, and that `p` holds after `a` instants or more. And `G[a,b] p`
    /// implies `F[a,a] p`, unless the trace ends first.
    fn ends_apart(&mut self, operator: Binary, window: Window, operand: FormulaId) -> FormulaId {
        if !operator.is_existential() {
            let opening = Window { to: window.from, ..window };
            let opened = self.ends_apart(dual(operator), opening, operand);
            let ends = self.reaches(operator, window.from);
            return self.arena.or([opened, ends]);
        }
        let always = self.arena.constant(true);
        let sometime = self.arena.binary(always, operator, operand);
        let pending = self.arena.unary(step_of(operator), sometime);
        let in_time = self.at_once(operator, vec![(window.to - 1, operand)]);
        let parts = [
            self.arena.unary(step_of(operator), in_time),
            self.at_once(dual(operator), vec![(window.from - 1, pending)]),
        ];
        self.arena.and(parts)
    }

    /// Windows that open at once. Only those that look ahead come in groups.
    fn at_once(&mut self, operator: Binary, group: Group) -> FormulaId {
        let longest = group.iter().map(|each| each.0).max().unwrap_or(0);
        if longest < self.long {
            let short = |(to, b)| self.arena.within(operator, Window { from: 0, to }, b);
            let parts: Vec<_> = group.into_iter().map(short).collect();
            return self.arena.junction(!operator.is_existential(), parts);
        }
        let key = (operator, group);
        if let Some(done) = self.groups.get(&key) {
            return *done;
        }
        let (some, left) = (operator.is_existential(), self.counter());
        let mut operands = Vec::new();
        for &(to, operand) in &key.1 {
            // A shorter window is open while the counter has not yet fallen by its length.
            let open = (to < longest).then(|| match some {
                true => self.now(left, Ge, longest - to),
                false => self.now(left, Le, longest - to - 1),
            });
            operands.push(self.arena.junction(some, open.into_iter().chain([operand])));
        }
        let operand = self.arena.junction(!some, operands);
        let result = match operator {
            Binary::Until => {
                let waits = self.waits(left, Le);
                let parts =
                    [self.now(left, Le, longest), self.arena.binary(waits, operator, operand)];
                self.arena.and(parts)
            }
            Binary::Since => {
                let waits = self.waits(left, Le);
                let parts = [operand, self.next(left, Le, longest - 1)];
                let earlier = self.since(waits, parts);
                self.arena.or([operand, earlier])
            }
            Binary::Triggered => {
                let held = self.stretch(left, longest, operand);
                let earlier = self.arena.unary(Unary::WeakYesterday, held);
                let parts = [operand, self.now(left, Le, 0), earlier];
                self.arena.and(parts)
            }
            _ => {
                let waits = self.waits(left, Ge);
                let parts = [self.now(left, Ge, longest), self.hold(left, waits, operand)];
                self.arena.and(parts)
            }
        };
        self.groups.insert(key, result);
        result
    }

    /// One pair of counters for a window that opens later: the instants until its two ends.
    fn later(&mut self, operator: Binary, Window { from, to }: Window, b: FormulaId) -> FormulaId {
        let (start, end) = (self.counter(), self.counter());
        // A witness must come after the start and before the end. A stretch must cover them both.
        let (inward, outward) = if operator == Binary::Release { (Le, Ge) } else { (Ge, Le) };
        let parts = [self.waits(end, outward), self.falls(start, inward)];
        let waits = self.arena.and(parts);
        let parts = match operator {
            Binary::Until => {
                let parts = [b, self.now(start, Le, 0)];
                let witness = self.arena.and(parts);
                let awaited = self.arena.binary(waits, operator, witness);
                vec![self.now(start, Ge, from), self.now(end, Le, to), awaited]
            }
            Binary::Since => {
                let parts = [b, self.next(start, Ge, from - 1), self.next(end, Le, to - 1)];
                vec![self.now(start, Le, 0), self.since(waits, parts)]
            }
            Binary::Triggered => {
                let parts = [self.stretch(start, to, b), self.next(end, Le, from - 1)];
                vec![self.now(start, Le, 0), self.since(waits, parts)]
            }
            _ => {
                let parts = [b, self.now(start, Ge, 1)];
                let once_open = self.arena.or(parts);
                vec![
                    self.now(start, Le, from),
                    self.now(end, Ge, to),
                    self.hold(end, waits, once_open),
                ]
            }
        };
        self.arena.and(parts)
    }

    /// `operand` holds, and the counter `waits`, until it has run out.
    fn hold(&mut self, counter: VarId, waits: FormulaId, operand: FormulaId) -> FormulaId {
        let over = self.now(counter, Le, 0);
        let onward = self.arena.or([over, waits]);
        let each = self.arena.and([operand, onward]);
        self.arena.binary(over, Binary::Release, each)
    }

    /// At an earlier instant all of `event` held, and every instant since then `waits`.
    fn since(&mut self, waits: FormulaId, event: impl IntoIterator<Item = FormulaId>) -> FormulaId {
        let event = self.arena.and(event);
        let since = self.arena.binary(waits, Binary::Since, event);
        self.arena.unary(Unary::Yesterday, since)
    }

    /// `operand` has held since the first instant, or since one that set the counter to run out
    /// `length` instants later.
    fn stretch(&mut self, counter: VarId, length: u32, operand: FormulaId) -> FormulaId {
        let starts = self.next(counter, Ge, length - 1);
        let parts = [self.falls(counter, Ge), self.next(counter, Ge, 0)];
        let falls = self.arena.and(parts);
        let onward = self.arena.or([starts, falls]);
        let each = self.arena.and([operand, onward]);
        self.arena.binary(starts, Binary::Triggered, each)
    }

    fn counter(&mut self) -> VarId {
        self.counters += 1;
        self.arena.named_helper(Helper::Counter, format!("counter{}", self.counters), Sort::Int)
    }

    fn now(&mut self, counter: VarId, comparison: Comparison, bound: u32) -> FormulaId {
        let (value, bound) =
            (self.arena.read(counter, Shift::Now), self.arena.number(bound.into()));
        self.arena.compare(value, comparison, bound)
    }

    fn next(&mut self, counter: VarId, comparison: Comparison, bound: u32) -> FormulaId {
        let value = self.arena.read(counter, Shift::WeakNext);
        let bound = self.arena.number(bound.into());
        self.arena.compare(value, comparison, bound)
    }

    /// `wnext(counter) <= counter - 1`, or the same with `>=`.
    fn falls(&mut self, counter: VarId, comparison: Comparison) -> FormulaId {
        let less = Term::Sum(vec![self.arena.read(counter, Shift::Now), self.arena.number(-1)]);
        let (next, less) = (self.arena.read(counter, Shift::WeakNext), self.arena.term(less));
        self.arena.compare(next, comparison, less)
    }

    /// The counter has not run out, and falls.
    fn waits(&mut self, counter: VarId, comparison: Comparison) -> FormulaId {
        let parts = [self.now(counter, Ge, 1), self.falls(counter, comparison)];
        self.arena.and(parts)
    }
}
