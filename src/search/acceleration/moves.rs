//! Moves: single steps, and leaps over any number of rounds of a cycle of moves.
//!
//! A move is a conjunction over *blocks*, which are copies of the system's variables. Block 0
//! holds the state that it leaves, and its last block the state that it reaches. Invariant: each
//! solution of a move's rows stands for a stretch of a run between those two states.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::wrapping::Wrap;
use crate::arith::{Affine, Constraint, Rat, Relation, Var};
use crate::history::{Part, PoisedNode};
use crate::ids::id;
use crate::system::{BitLiteral, Cube, System, Tense};

id!(MoveId);

/// What each round of a cycle adds to the variables of its blocks. Zeros are left out.
pub(super) type Stride = BTreeMap<Var, Rat>;

#[derive(PartialEq, Eq, Hash)]
pub(super) struct Move {
    pub(super) rows: Vec<Constraint>,
    /// The block of the state that it reaches.
    pub(super) end: usize,
    pub(super) kind: Kind,
}

#[derive(PartialEq, Eq, Hash)]
pub(super) enum Kind {
    /// A way through `init`.
    Start,
    /// A way through `step` or `stop`. `bits` are of the instant that it leaves, `label` of the
    /// next.
    Instant { bits: Vec<BitLiteral>, label: Vec<BitLiteral> },
    /// The cycle's first round is laid out from block 0. `rounds` may be zero.
    Leap { cycle: Vec<MoveId>, stride: Stride, rounds: Var, wraps: Vec<Wrap> },
}

/// Every move that a search has met, each once.
pub(super) struct Moves<'a> {
    pub(super) system: &'a System,
    /// The state variables that some atom reads. They are also their own names in block 0.
    pub(super) state: Vec<Var>,
    /// The variables in a block.
    width: usize,
    all: Vec<Rc<Move>>,
    ids: FxHashMap<Rc<Move>, MoveId>,
}

impl std::ops::Index<MoveId> for Moves<'_> {
    type Output = Move;

    fn index(&self, id: MoveId) -> &Move {
        &self.all[id.index()]
    }
}

impl<'a> Moves<'a> {
    pub(super) fn new(system: &'a System) -> Moves<'a> {
        let layout = system.layout;
        let read = system.circuit.atoms().flat_map(Constraint::vars);
        let state = read.filter(|var| layout.tense(*var).is_some());
        let state: BTreeSet<_> = state.map(|var| layout.shift(var, Tense::Now)).collect();
        Moves {
            system,
            state: state.into_iter().collect(),
            width: system.circuit.variables().max(1),
            all: Vec::new(),
            ids: FxHashMap::default(),
        }
    }

    pub(super) fn add(&mut self, the: Move) -> MoveId {
        *self.ids.entry(Rc::new(the)).or_insert_with_key(|the| {
            self.all.push(the.clone());
            MoveId::new(self.all.len() - 1)
        })
    }

    /// The move of a poised node, from states with the label of `from`. `rows` are the node's own
    /// or stronger ones.
    pub(super) fn single(
        &mut self,
        part: Part,
        from: &Cube,
        poised: &PoisedNode,
        rows: impl Iterator<Item = Constraint>,
    ) -> MoveId {
        let system = self.system;
        // `init` speaks of the state that it reaches in the present tense.
        let name = |var: Var| {
            let var = if part == Part::Init { system.layout.shift(var, Tense::Next) } else { var };
            system.layout.stepped(var, 0, self.width)
        };
        let rows = without_quotients(rows.collect(), |var| system.layout.tense(var).is_none());
        let mut rows: Vec<_> = rows.iter().map(|row| row.rename(name)).collect();
        rows.sort_unstable();
        let kind = if part == Part::Init {
            Kind::Start
        } else {
            let mut bits = [from.label.clone(), poised.label(system, Tense::Now)].concat();
            bits.sort_unstable();
            bits.dedup();
            Kind::Instant { bits, label: poised.label(system, Tense::Next) }
        };
        self.add(Move { rows, end: 1, kind })
    }

    /// The same variable, so many blocks on.
    pub(super) fn later(&self, var: Var, blocks: usize) -> Var {
        var.at(var.index() + blocks * self.width)
    }

    pub(super) fn block(&self, var: Var) -> usize {
        var.index() / self.width
    }

    /// The same variable in block 0.
    pub(super) fn origin(&self, var: Var) -> Var {
        var.at(var.index() % self.width)
    }

    /// The number of variables in the blocks up to and including `end`.
    pub(super) fn variables(&self, end: usize) -> usize {
        (end + 1) * self.width
    }

    /// Each move of a path with the block at which it starts, if the first starts at `start`.
    pub(super) fn laid_out<'p>(
        &'p self,
        path: &'p [MoveId],
        start: usize,
    ) -> impl Iterator<Item = (usize, &'p Move)> + 'p {
        path.iter().scan(start, |block, id| {
            let the = &self[*id];
            *block += the.end;
            Some((*block - the.end, the))
        })
    }

    /// The rows of a path of moves, and the block at which it ends.
    pub(super) fn chain(&self, path: &[MoveId]) -> (Vec<Constraint>, usize) {
        let rows = self.laid_out(path, 0).flat_map(|(start, the)| {
            the.rows.iter().map(move |row| row.rename(|var| self.later(var, start)))
        });
        (rows.collect(), path.iter().map(|id| self[*id].end).sum())
    }

    /// The variables that count the rounds of a path's leaps, inner ones too, each with the length
    /// of its cycle in blocks.
    pub(super) fn counts(&self, path: &[MoveId], start: usize) -> Vec<(Var, usize)> {
        let mut counts = Vec::new();
        for (start, the) in self.laid_out(path, start) {
            if let Kind::Leap { cycle, rounds, .. } = &the.kind {
                counts.push((self.later(*rounds, start), the.end - 1));
                counts.extend(self.counts(cycle, start));
            }
        }
        counts
    }

    /// The single step with which a move ends.
    pub(super) fn last_step(&self, id: MoveId) -> MoveId {
        match &self[id].kind {
            Kind::Leap { cycle, .. } => cycle.last().map_or(id, |last| self.last_step(*last)),
            Kind::Start | Kind::Instant { .. } => id,
        }
    }
}

/// Solves for each auxiliary integer that an equality defines. So `y = x % 5`, which comes with a
/// variable for the quotient, turns into a congruence and two bounds on `y`.
fn without_quotients(
    mut rows: Vec<Constraint>,
    is_auxiliary: impl Fn(Var) -> bool,
) -> Vec<Constraint> {
    let defined = |row: &Constraint| {
        let var = row.vars().find(|var| is_auxiliary(*var))?;
        (row.is_equality() && row.expr().is_integer()).then(|| (var, row.expr().clone()))
    };
    while let Some((var, zero)) = rows.iter().find_map(defined) {
        let value = Affine::solve(&zero, var);
        let is_whole =
            Constraint::new(zero.without(var), Relation::Multiple(zero.coefficient(var).abs()));
        let others =
            rows.iter().map(|row| row.substitute(|other| (other == var).then_some(&value)));
        // The rows have a solution, so one that is left without variables is true.
        rows = others.chain([is_whole]).flatten().collect();
    }
    rows
}
