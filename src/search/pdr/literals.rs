//! The literals of obligations and lemmas, each under a number, and their images under symmetries.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::arith::Constraint;
use crate::budget::{Budget, Interrupt};
use crate::ids::id;
use crate::search::symmetry::Permutation;
use crate::search::tuning::LARGEST_ORBIT;
use crate::system::{BitLiteral, Cube};

id!(LiteralId);

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Literal {
    Bit(BitLiteral),
    Row(Constraint),
}

/// A cube as sorted literals, with each equality as two inequalities, so that one can be dropped.
pub(super) type Literals = Vec<LiteralId>;

pub(super) fn is_subset(small: &[LiteralId], large: &[LiteralId]) -> bool {
    small.len() <= large.len() && small.iter().all(|id| large.binary_search(id).is_ok())
}

pub(super) struct Table {
    all: Vec<Literal>,
    ids: FxHashMap<Literal, LiteralId>,
    symmetries: Vec<Permutation>,
    pub(super) largest_orbit: usize,
    /// By position in `symmetries`, and literal.
    images: FxHashMap<(usize, LiteralId), LiteralId>,
}

impl std::ops::Index<LiteralId> for Table {
    type Output = Literal;

    fn index(&self, id: LiteralId) -> &Literal {
        &self.all[id.index()]
    }
}

impl Table {
    pub(super) fn new(symmetries: Vec<Permutation>) -> Table {
        let (all, ids, images) = Default::default();
        Table { all, ids, symmetries, largest_orbit: LARGEST_ORBIT, images }
    }

    pub(super) fn len(&self) -> usize {
        self.all.len()
    }

    fn intern(&mut self, literal: Literal) -> LiteralId {
        *self.ids.entry(literal).or_insert_with_key(|literal| {
            self.all.push(literal.clone());
            LiteralId::new(self.all.len() - 1)
        })
    }

    pub(super) fn literals(&mut self, cube: &Cube) -> Literals {
        let rows = cube.history.iter().cloned().flat_map(Constraint::halves).map(Literal::Row);
        let all = cube.label.iter().copied().map(Literal::Bit).chain(rows);
        let mut ids: Literals = all.map(|literal| self.intern(literal)).collect();
        ids.sort_unstable();
        ids.dedup();
        ids
    }

    pub(super) fn cube(&self, literals: &[LiteralId]) -> Cube {
        let mut cube = Cube::default();
        for id in literals {
            match &self[*id] {
                Literal::Bit(literal) => cube.label.push(*literal),
                Literal::Row(row) => cube.history.push(row.clone()),
            }
        }
        cube.label.sort_unstable();
        cube.history.sort_unstable();
        cube
    }

    fn image(&mut self, symmetry: usize, id: LiteralId) -> LiteralId {
        if let Some(image) = self.images.get(&(symmetry, id)) {
            return *image;
        }
        let image = self.intern(match &self[id] {
            Literal::Bit(literal) => Literal::Bit(self.symmetries[symmetry].bit(*literal)),
            Literal::Row(row) => Literal::Row(self.symmetries[symmetry].row(row)),
        });
        self.images.insert((symmetry, id), image);
        image
    }

    /// The cube, and then all its other images under the symmetries. `None` if they are too many.
    pub(super) fn orbit(
        &mut self,
        cube: &[LiteralId],
        budget: &Budget,
    ) -> Result<Option<Vec<Literals>>, Interrupt> {
        let mut orbit = vec![cube.to_vec()];
        let mut seen = FxHashSet::from_iter([cube.to_vec()]);
        let mut done = 0;
        while let Some(cube) = orbit.get(done).cloned() {
            budget.spend(self.symmetries.len() * (4 + cube.len()))?;
            for symmetry in 0..self.symmetries.len() {
                let mut image: Literals = cube.iter().map(|id| self.image(symmetry, *id)).collect();
                image.sort_unstable();
                if seen.insert(image.clone()) {
                    orbit.push(image);
                }
            }
            if orbit.len() > self.largest_orbit {
                return Ok(None);
            }
            done += 1;
        }
        Ok(Some(orbit))
    }
}
