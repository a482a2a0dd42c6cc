//! Decisions by justification: the solver decides only while some goal has no true part.
//!
//! Invariant: every goal before the cursor is met. A backjump restores the cursor of its level.

use super::encode::GoalId;
use super::{Edge, Solver};
use crate::arith::tuning::WIDE_GOAL;

/// How far the goals are known to be met.
#[derive(Clone, Copy, Default)]
pub(super) struct Cursor {
    /// A position on the trail, and one among that literal's goals.
    pub(super) literal: usize,
    pub(super) goal: usize,
    /// A position among the goals that always apply.
    pub(super) standing: usize,
}

impl Solver {
    /// The next decision: the preferred input, else a literal of a new lemma, else a variable from
    /// a recent conflict, else the cheapest part of an unmet goal. `None` once every goal is met.
    pub(super) fn choose(&mut self) -> Option<Edge> {
        if let Some(edge) = self.preferred.filter(|edge| self.sat.is_open(*edge)) {
            return Some(edge);
        }
        while let Some(split) = self.splits.pop() {
            if !split.iter().any(|edge| self.sat.is_true(*edge)) {
                return split.into_iter().find(|edge| self.sat.is_open(*edge));
            }
        }
        let before = self.cursor.literal + self.cursor.standing;
        let goal = self.unmet_goal();
        self.sat.work += self.cursor.literal + self.cursor.standing - before;
        let goal = goal?;
        while let Some(node) = self.sat.activity.pop() {
            let edge = Edge::from(node);
            if self.sat.is_open(edge) {
                let by_theory = self.theory.holds(edge).map(|truth| edge.signed(truth));
                return Some(by_theory.or(self.sat.phase(node)).unwrap_or(!edge));
            }
        }
        self.cheapest_part(goal)
    }

    /// The open part of a goal that was true last time, or else costs least. Of equals, one that
    /// the simplex's values meet already.
    fn cheapest_part(&mut self, goal: GoalId) -> Option<Edge> {
        let parts = &self.encoding.parts[goal.index()];
        let open = || parts.iter().copied().filter(|edge| self.sat.is_open(*edge));
        let rank =
            |edge: Edge| (self.sat.phase(edge.node()) != Some(edge), self.circuit.cost(edge));
        let least = open().map(rank).min()?;
        let mut best = None;
        let mut work = 4 + parts.len();
        for (at, edge) in open().filter(|edge| rank(*edge) == least).enumerate() {
            let effort = self.theory.holds(edge).map_or(1, |truth| if truth { 0 } else { 2 });
            if best.is_none_or(|(least, _)| effort < least) {
                best = Some((effort, edge));
            }
            work += if at >= WIDE_GOAL && effort != 1 { 6 } else { 0 };
            if effort == 0 {
                break;
            }
        }
        self.sat.work += work;
        best.map(|(_, edge)| edge)
    }

    fn unmet_goal(&mut self) -> Option<GoalId> {
        let (cursor, encoding, sat) = (&mut self.cursor, &self.encoding, &self.sat);
        let mut scanned = 0;
        let mut is_unmet = |goal: &GoalId| {
            let parts = &encoding.parts[goal.index()];
            let met = parts.iter().position(|part| sat.is_true(*part));
            scanned += met.unwrap_or(parts.len()) / WIDE_GOAL;
            met.is_none()
        };
        let unmet = loop {
            let (goals, at) = match sat.trail.get(cursor.literal) {
                Some(edge) => (&encoding.goals[edge.index()], &mut cursor.goal),
                None => (&encoding.standing, &mut cursor.standing),
            };
            match goals.get(*at) {
                Some(goal) if is_unmet(goal) => break Some(*goal),
                Some(_) => *at += 1,
                None if cursor.literal >= sat.trail.len() => break None,
                None => (cursor.literal, cursor.goal) = (cursor.literal + 1, 0),
            }
        };
        self.sat.work += 2 * scanned;
        unmet
    }
}
