//! Union-find on variables.

use rustc_hash::FxHashMap;

use crate::arith::Var;

/// Each variable's parent. The root of a class is its least variable, and has none.
#[derive(Default)]
pub(super) struct Partition(FxHashMap<Var, Var>);

impl Partition {
    pub(super) fn root(&mut self, mut var: Var) -> Var {
        while let Some(&parent) = self.0.get(&var) {
            if let Some(&grandparent) = self.0.get(&parent) {
                self.0.insert(var, grandparent);
            }
            var = parent;
        }
        var
    }

    pub(super) fn join(&mut self, a: Var, b: Var) {
        let (a, b) = (self.root(a), self.root(b));
        if a != b {
            self.0.insert(a.max(b), a.min(b));
        }
    }

    /// The variables that are not roots.
    pub(super) fn members(&self) -> impl Iterator<Item = Var> + '_ {
        self.0.keys().copied()
    }
}
