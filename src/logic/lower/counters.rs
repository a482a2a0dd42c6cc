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

use rustc_hash::FxHashMap;

use super::Helper;
use super::arena::{Arena, step_of};
use super::demand::Demand;
use super::normal::dual;
use crate::budget::Interrupt;
use crate::logic::spec::{
    Binary, Comparison, Formula, FormulaId, Shift, Sort, Term, Unary, VarId, Window,
};

use Comparison::{Ge, Le};

/// The most pairs of counters that one window may have.
const MOST_PAIRS: u32 = 6;

/// Windows that open at once and share a counter: where each ends, and its operand.
type Group = Vec<(u32, FormulaId)>;

struct Counting<'a, 'b> {
    arena: &'a mut Arena<'b>,
    demand: Demand,
    long: u32,
    counters: usize,
    done: FxHashMap<FormulaId, FormulaId>,
    groups: FxHashMap<(Binary, Group), FormulaId>,
}

/// Replaces each window that ends at `long` or later.
pub(super) fn count(
    arena: &mut Arena,
    roots: &mut [FormulaId],
    long: u32,
) -> Result<(), Interrupt> {
    let demand = Demand::new(arena, roots)?;
    let (done, groups) = Default::default();
    let mut this = Counting { arena, demand, long: long.max(1), counters: 0, done, groups };
    for root in roots {
        *root = this.formula(*root)?;
    }
    Ok(())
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
            (Some((operator, window, operand)), _) if window.to >= self.long => {
                let operand = self.formula(operand)?;
                self.arena.span = self.arena.spec.formula_span(id);
                self.window(operator, window, operand, self.demand.instants(id))
            }
            (_, Formula::And(_)) => self.junction(id, Binary::Release)?,
            (_, Formula::Or(_)) => self.junction(id, Binary::Until)?,
            (_, &Formula::Unary(Unary::Historically, body)) => self.throughout(id, body)?,
            (_, &Formula::Unary(Unary::Always, body)) if self.demand.is_only_at_first(id) => {
                self.throughout(id, body)?
            }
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

    /// `id` asks for `body` at every instant from the first.
    fn throughout(&mut self, id: FormulaId, body: FormulaId) -> Result<FormulaId, Interrupt> {
        let mut parts = match &self.arena.spec[body] {
            Formula::And(parts) => parts.clone(),
            _ => vec![body],
        };
        let mut others = Vec::new();
        for part in std::mem::take(&mut parts) {
            match self.response(part)? {
                Some(response) => parts.push(response),
                None => others.push(part),
            }
        }
        let rest = if parts.is_empty() { body } else { self.arena.and(others) };
        parts.push(self.formula(rest)?);
        let body = self.arena.and(parts);
        Ok(self.arena.like(id, &[], &[body]))
    }

    /// `O[n,n] request -> O[0,m] reply` is a deadline, seen from its end. If every instant from the
    /// first must satisfy it, only the oldest request that waits matters, and one counter serves.
    fn response(&mut self, id: FormulaId) -> Result<Option<FormulaId>, Interrupt> {
        let Formula::Or(parts) = &self.arena.spec[id] else { return Ok(None) };
        let mut windows: Vec<_> = parts.iter().map(|part| self.arena.as_within(*part)).collect();
        windows.sort_by_key(|each| each.map(|(operator, ..)| operator.is_existential()));
        let [Some((Binary::Triggered, delay, quiet)), Some((Binary::Since, recent, reply))] =
            windows[..]
        else {
            return Ok(None);
        };
        if delay.from != delay.to
            || delay.to < self.long
            || recent.from > 0
            || recent.to + 1 < delay.to
        {
            return Ok(None);
        }
        let (quiet, reply) = (self.formula(quiet)?, self.formula(reply)?);
        self.arena.span = self.arena.spec.formula_span(id);
        let earlier = recent.to.checked_sub(delay.to);
        let answered = earlier.map(|to| self.at_once(Binary::Since, vec![(to, reply)]));
        let left = self.counter();
        let starts = self.next(left, Le, delay.to - 1);
        let request = self.arena.or([quiet, starts].into_iter().chain(answered));
        let waits = self.waits(left, Le);
        let reply = self.arena.or([reply, waits]);
        Ok(Some(self.arena.and([request, reply])))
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
        let spacing = (to - from).saturating_add(2);
        let needed = match operator.is_existential() {
            // Of a least set of witnesses, every second one lies `spacing` after the last.
            true => 2 * (to / spacing + 1),
            // Stretches in which the operand must hold start at least `spacing` apart.
            false => from.saturating_sub(1).div_ceil(spacing) + 1,
        };
        let pairs = instants.map_or(needed, |instants| needed.min(instants as u32));
        if from < self.long || pairs > MOST_PAIRS {
            let opened = self.at_once(operator, vec![(to - from, operand)]);
            return self.arena.within(operator, Window { from, to: from }, opened);
        }
        let mut ways: Vec<_> = (0..pairs).map(|_| self.later(operator, window, operand)).collect();
        if operator == Binary::Triggered {
            // The whole window may lie before the first instant.
            let never = self.arena.constant(false);
            let first = self.arena.unary(Unary::WeakYesterday, never);
            ways.push(self.at_once(Binary::Since, vec![(from - 1, first)]));
        }
        self.arena.or(ways)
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
                let earlier = self.since(waits, parts, Unary::Yesterday);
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
                vec![self.now(start, Le, 0), self.since(waits, parts, Unary::Yesterday)]
            }
            Binary::Triggered => {
                let parts = [self.stretch(start, to, b), self.next(end, Le, from - 1)];
                vec![self.now(start, Le, 0), self.since(waits, parts, Unary::Yesterday)]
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
    fn since(
        &mut self,
        waits: FormulaId,
        event: impl IntoIterator<Item = FormulaId>,
        step: Unary,
    ) -> FormulaId {
        let event = self.arena.and(event);
        let since = self.arena.binary(waits, Binary::Since, event);
        self.arena.unary(step, since)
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
