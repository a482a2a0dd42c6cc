//! A set of cubes, indexed for PRUNE: by hash, by subset of the label, and by bounding box.
//!
//! Histories under one label form a list. Every run of 16 has a *hull*, the loosest of the bounds
//! that they share; so has every run of 16 hulls, and so on. A point outside a hull skips the run.
//! Histories that drift, as a counter's do, are thus searched in logarithmic time.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::arith::{Constraint, Model, Rat, Relation, Terms};
use crate::budget::{Budget, Interrupt};
use crate::system::{BitLiteral, Cube};

const FAN_OUT: usize = 16;

/// A node of the trie of labels.
struct Shelf<T> {
    children: Vec<(BitLiteral, usize)>,
    items: Vec<(Arc<Cube>, T)>,
    /// `hulls[0]` is over the items, and each later level over the one before.
    hulls: Vec<Vec<Vec<Constraint>>>,
}

impl<T> Shelf<T> {
    fn new() -> Shelf<T> {
        Shelf { children: Vec::new(), items: Vec::new(), hulls: Vec::new() }
    }
}

pub(crate) struct HistorySet<T> {
    exact: FxHashMap<Arc<Cube>, T>,
    shelves: Vec<Shelf<T>>,
    distinct: FxHashSet<u64>,
}

impl<T: Copy> HistorySet<T> {
    pub(crate) fn new() -> Self {
        HistorySet {
            exact: FxHashMap::default(),
            shelves: vec![Shelf::new()],
            distinct: FxHashSet::default(),
        }
    }

    pub(crate) fn lookup(&self, cube: &Cube) -> Option<T> {
        self.exact.get(cube).copied()
    }

    fn shelf(&mut self, label: &[BitLiteral]) -> usize {
        label.iter().fold(0, |at, literal| {
            let (fresh, children) = (self.shelves.len(), &mut self.shelves[at].children);
            match children.binary_search_by_key(literal, |child| child.0) {
                Ok(place) => children[place].1,
                Err(place) => {
                    children.insert(place, (*literal, fresh));
                    self.shelves.push(Shelf::new());
                    fresh
                }
            }
        })
    }

    /// Returns whether no earlier cube, of any label, has this history. That is told by hash, so it
    /// is for statistics only.
    pub(crate) fn insert(&mut self, cube: &Arc<Cube>, item: T) -> bool {
        self.exact.insert(cube.clone(), item);
        let at = self.shelf(&cube.label);
        let Shelf { items, hulls, .. } = &mut self.shelves[at];
        items.push((cube.clone(), item));
        let (mut level, mut count) = (0, items.len());
        while count % FAN_OUT == 0 {
            let joined = match level {
                0 => hull(items[count - FAN_OUT..].iter().map(|item| &item.0.history)),
                _ => hull(hulls[level - 1][count - FAN_OUT..].iter()),
            };
            hulls.resize_with(hulls.len().max(level + 1), Vec::new);
            hulls[level].push(joined);
            (level, count) = (level + 1, count / FAN_OUT);
        }
        self.distinct
            .insert(std::hash::BuildHasher::hash_one(&rustc_hash::FxBuildHasher, &cube.history))
    }

    /// Up to `most` items whose label has only literals that `is_true` accepts, and whose history
    /// holds at `point`. With no point, the label alone counts.
    pub(crate) fn holding(
        &self,
        is_true: impl Fn(&BitLiteral) -> bool,
        point: Option<&Model>,
        most: usize,
        budget: &Budget,
    ) -> Result<Vec<T>, Interrupt> {
        let mut found = Vec::new();
        let mut pending = vec![0];
        while let Some(at) = pending.pop().filter(|_| found.len() < most) {
            let shelf = &self.shelves[at];
            budget.spend(2 + 2 * shelf.children.len())?;
            let below = shelf.children.iter().filter(|(literal, _)| is_true(literal));
            pending.extend(below.map(|(_, child)| *child));
            let admits =
                |rows: &[Constraint]| point.is_none_or(|p| rows.iter().all(|row| row.holds(p)));
            let mut end = shelf.items.len();
            while end > 0 && found.len() < most {
                let runs =
                    shelf.hulls.iter().zip(1..).map(|(hulls, level)| (hulls, FAN_OUT.pow(level)));
                let mut ending = runs
                    .take_while(|(_, run)| end.is_multiple_of(*run))
                    .collect::<Vec<_>>()
                    .into_iter()
                    .rev();
                budget.spend(8)?;
                if let Some((_, run)) = ending.find(|(hulls, run)| !admits(&hulls[end / run - 1])) {
                    end -= run;
                } else {
                    end -= 1;
                    found.extend(admits(&shelf.items[end].0.history).then_some(shelf.items[end].1));
                }
            }
        }
        Ok(found)
    }
}

/// The weakest of the bounds that all the histories put on the same side of the same form.
fn hull<'a>(histories: impl Iterator<Item = &'a Vec<Constraint>>) -> Vec<Constraint> {
    type Bounds = BTreeMap<(Terms, bool), ((Rat, bool), Constraint)>;
    let bounds = |history: &Vec<Constraint>| -> Bounds {
        let rows =
            history.iter().cloned().flat_map(Constraint::halves).filter(Constraint::is_inequality);
        let keyed = rows.map(|row| {
            let (form, value) = row.form();
            let slack =
                (if row.is_upper() { value } else { -&value }, *row.relation() == Relation::Le);
            ((form, row.is_upper()), (slack, row))
        });
        keyed.collect()
    };
    let shared = histories.map(bounds).reduce(|all, mut next| {
        all.into_iter()
            .filter_map(|(key, own)| next.remove(&key).map(|other| (key, own.max(other))))
            .collect()
    });
    shared.unwrap_or_default().into_values().map(|(_, row)| row).collect()
}
