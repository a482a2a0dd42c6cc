//! Difference constraints as a weighted graph, in which entailment is a shortest path (Cotton and
//! Maler, SAT 2006). It serves MC, whose rows only order two values.
//!
//! `x - y <= c` is an arc from `x` to `y` of weight `c`, and a bound on one variable is an arc to or
//! from a vertex for zero. Weights are scaled to integers and multiplied by the number of
//! vertices, and a strict arc weighs one less. No simple path has enough arcs for those ones to
//! add up to a whole unit, so a path entails a bound exactly if it weighs no more.
//!
//! Invariant: `potential` makes every reduced weight non-negative, as Dijkstra's algorithm needs.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use rustc_hash::FxHashMap;

use super::{Constraint, Int, Rat, Relation, Var};
use crate::budget::{Budget, Interrupt};

/// `ends[0] - ends[1]` is compared with `bound`. `None` stands for zero.
struct Difference {
    ends: [Option<Var>; 2],
    bound: Rat,
}

impl Difference {
    fn of(row: &Constraint) -> Option<Difference> {
        let (slope, ends) = match &row.expr().terms[..] {
            _ if row.modulus().is_some() => return None,
            [(x, a)] => (a, [Some(*x), None]),
            [(x, a), (y, b)] if *a == -b => (a, [Some(*x), Some(*y)]),
            _ => return None,
        };
        let ends = if slope.is_positive() { ends } else { [ends[1], ends[0]] };
        Some(Difference { ends, bound: Rat::new(&-&row.expr().constant, &slope.abs()) })
    }

    fn reversed(&self) -> Difference {
        Difference { ends: [self.ends[1], self.ends[0]], bound: -&self.bound }
    }
}

/// Whether a row compares a variable with a constant, or the difference of two with one.
pub(crate) fn is_difference(row: &Constraint) -> bool {
    Difference::of(row).is_some()
}

#[derive(Clone, Copy)]
struct Arc {
    from: usize,
    to: usize,
    weight: i64,
    /// The position of the row or goal that it states.
    row: usize,
}

const UNREACHED: i64 = i64::MAX;

pub(crate) struct OrderGraph {
    vertices: FxHashMap<Option<Var>, usize>,
    /// The common denominator of the bounds.
    scale: Int,
    /// By the vertex that they leave.
    arcs: Vec<Vec<Arc>>,
    potential: Vec<i64>,
    /// The last search, by vertex: its distance, and the last arc of a shortest path to it.
    distance: Vec<i64>,
    via: Vec<Option<Arc>>,
    reached: Vec<usize>,
}

impl OrderGraph {
    /// The graph of those rows that are differences. `None` if they have no solution, or their
    /// constants do not fit a machine word.
    pub(crate) fn new(
        rows: &[&Constraint],
        budget: &Budget,
    ) -> Result<Option<OrderGraph>, Interrupt> {
        budget.spend(10 * rows.len())?;
        let bounds = rows.iter().enumerate().filter(|(_, row)| *row.relation() != Relation::Ne);
        let bounds = bounds.filter_map(|(at, row)| Some((at, Difference::of(row)?)));
        let bounds: Vec<_> = bounds.collect();
        let mut vertices = FxHashMap::default();
        for end in bounds.iter().flat_map(|(_, difference)| difference.ends) {
            let unused = vertices.len();
            vertices.entry(end).or_insert(unused);
        }
        let count = vertices.len();
        let mut graph = OrderGraph {
            vertices,
            scale: bounds.iter().fold(Int::ONE, |all, (_, own)| all.lcm(&own.bound.denom())),
            arcs: vec![Vec::new(); count],
            potential: vec![0; count],
            distance: vec![UNREACHED; count],
            via: vec![None; count],
            reached: Vec::new(),
        };
        for (at, difference) in bounds {
            let back = rows[at].is_equality().then(|| difference.reversed());
            for half in back.iter().chain([&difference]) {
                let strict = *rows[at].relation() == Relation::Lt;
                let Some(arc) = graph.arc(half, strict, at) else { return Ok(None) };
                graph.arcs[arc.from].push(arc);
            }
        }
        Ok(graph.find_potential(budget)?.then_some(graph))
    }

    /// `None` if an end is no vertex, or sums of such weights could overflow.
    fn arc(
        &self,
        Difference { ends, bound }: &Difference,
        strict: bool,
        row: usize,
    ) -> Option<Arc> {
        let (from, to) = (*self.vertices.get(&ends[0])?, *self.vertices.get(&ends[1])?);
        let (bound, unit) = (bound.times(&self.scale), self.vertices.len() as i64 + 1);
        let weight = bound.floor().to_i64()?.checked_mul(unit)?;
        weight.checked_mul(8 * unit)?;
        Some(Arc { from, to, weight: weight - i64::from(strict && bound.is_integer()), row })
    }

    /// Bellman–Ford with a queue. Fails on a negative cycle.
    fn find_potential(&mut self, budget: &Budget) -> Result<bool, Interrupt> {
        let count = self.arcs.len();
        let mut queue: VecDeque<_> = (0..count).collect();
        let (mut queued, mut hops) = (vec![true; count], vec![0; count]);
        while let Some(from) = queue.pop_front() {
            queued[from] = false;
            budget.spend(1 + self.arcs[from].len() / 4)?;
            for &Arc { to, weight, .. } in &self.arcs[from] {
                if self.potential[from] + weight < self.potential[to] {
                    self.potential[to] = self.potential[from] + weight;
                    hops[to] = hops[from] + 1;
                    if hops[to] >= count {
                        return Ok(false);
                    } else if !std::mem::replace(&mut queued[to], true) {
                        queue.push_back(to);
                    }
                }
            }
        }
        Ok(true)
    }

    /// Dijkstra's algorithm.
    fn search_from(&mut self, source: usize, budget: &Budget) -> Result<(), Interrupt> {
        self.reached.drain(..).for_each(|vertex| self.distance[vertex] = UNREACHED);
        (self.distance[source], self.via[source]) = (0, None);
        let mut heap = BinaryHeap::from([Reverse((-self.potential[source], source))]);
        while let Some(Reverse((key, from))) = heap.pop() {
            if key > self.distance[from] - self.potential[from] {
                continue;
            }
            self.reached.push(from);
            budget.spend(2 + self.arcs[from].len() / 4)?;
            for arc in &self.arcs[from] {
                let distance = self.distance[from] + arc.weight;
                if distance < self.distance[arc.to] {
                    (self.distance[arc.to], self.via[arc.to]) = (distance, Some(*arc));
                    heap.push(Reverse((distance - self.potential[arc.to], arc.to)));
                }
            }
        }
        Ok(())
    }

    /// Calls `found` with the position of each inequality or disequality among `goals` that a path
    /// entails, and with the positions of the rows on that path.
    pub(crate) fn entail(
        &mut self,
        goals: &[&Constraint],
        budget: &Budget,
        mut found: impl FnMut(usize, &mut dyn Iterator<Item = usize>),
    ) -> Result<(), Interrupt> {
        budget.spend(10 * goals.len())?;
        let mut wanted = Vec::new();
        for (at, goal) in goals.iter().enumerate().filter(|(_, goal)| !goal.is_equality()) {
            let Some(difference) = Difference::of(goal) else { continue };
            wanted.extend(self.arc(&difference, *goal.relation() != Relation::Le, at));
            if *goal.relation() == Relation::Ne {
                wanted.extend(self.arc(&difference.reversed(), true, at));
            }
        }
        wanted.sort_by_key(|goal| goal.from);
        for group in wanted.chunk_by(|a, b| a.from == b.from) {
            self.search_from(group[0].from, budget)?;
            for goal in group.iter().filter(|goal| self.distance[goal.to] <= goal.weight) {
                let path = std::iter::successors(self.via[goal.to], |arc| self.via[arc.from]);
                found(goal.row, &mut path.map(|arc| arc.row));
            }
        }
        Ok(())
    }

    /// The transitive reduction: removes arcs while every distance stays as it is, and returns the
    /// positions of their rows. `rows` are those that the graph was made of; equalities stay.
    pub(super) fn reduce(
        &mut self,
        rows: &[&Constraint],
        budget: &Budget,
    ) -> Result<Vec<usize>, Interrupt> {
        let mut gone = Vec::new();
        for source in 0..self.arcs.len() {
            if self.arcs[source].len() < 2 {
                continue;
            }
            self.search_from(source, budget)?;
            let mut leaving = std::mem::take(&mut self.arcs[source]);
            leaving.sort_by_key(|arc| !rows[arc.row].is_equality());
            let needed = self.first_steps(&leaving, budget)?;
            for (arc, is_needed) in leaving.into_iter().zip(needed) {
                if is_needed || rows[arc.row].is_equality() {
                    self.arcs[source].push(arc);
                } else {
                    gone.push(arc.row);
                }
            }
        }
        Ok(gone)
    }

    /// Marks the fewest of `leaving`, the arcs out of the last search's source, with which a
    /// shortest path to every vertex can start. Earlier arcs are preferred.
    fn first_steps(&self, leaving: &[Arc], budget: &Budget) -> Result<Vec<bool>, Interrupt> {
        let is_tight = |arc: &&Arc| self.distance[arc.from] + arc.weight == self.distance[arc.to];
        let mut needed: Vec<_> = leaving.iter().map(|arc| is_tight(&arc)).collect();
        let mut order: Vec<_> = (0..leaving.len()).collect();
        // One pass drops the arcs whose end an earlier arc leads to, and one those of a later arc.
        for _ in 0..2 {
            order.retain(|at| needed[*at]);
            if order.len() < 2 {
                break;
            }
            let mut met = vec![false; self.arcs.len()];
            for &at in &order {
                needed[at] = !met[leaving[at].to];
                let mut stack = vec![leaving[at].to];
                while let Some(from) = stack.pop() {
                    if !std::mem::replace(&mut met[from], true) {
                        budget.spend(1 + self.arcs[from].len() / 4)?;
                        stack.extend(self.arcs[from].iter().filter(is_tight).map(|arc| arc.to));
                    }
                }
            }
            order.reverse();
        }
        Ok(needed)
    }
}
