//! Union-find over variables that also keeps how many instants apart the joined ones are.
//!
//! Repeat a set of literals at every instant. If the distances around each cycle of variables add
//! up to zero, each connected part of the dependency graph has one copy of each of its variables.
//! If not, the cycle winds through time without end.

use super::shape::Read;
use crate::logic::spec::VarId;

pub(super) struct Potentials {
    /// By `VarId`: this variable at instant `t` is joined to that one at `t` plus the distance.
    parents: Vec<Read>,
    /// By `VarId`, for roots.
    sizes: Vec<u64>,
}

impl Potentials {
    pub(super) fn new(variables: usize) -> Potentials {
        let parents = (0..variables).map(|index| (VarId::new(index), 0)).collect();
        Potentials { parents, sizes: vec![1; variables] }
    }

    /// The copy of the root to which a read is joined.
    pub(super) fn root(&self, (mut var, mut instant): Read) -> Read {
        loop {
            let (parent, distance) = self.parents[var.index()];
            if parent == var {
                return (var, instant);
            }
            (var, instant) = (parent, instant + distance);
        }
    }

    /// The number of variables in a read's class.
    pub(super) fn size(&self, read: Read) -> u64 {
        self.sizes[self.root(read).0.index()]
    }

    /// False if this closes a cycle that winds through time.
    pub(super) fn join(&mut self, a: Read, b: Read) -> bool {
        let (a, b) = (self.root(a), self.root(b));
        if a.0 == b.0 {
            return a.1 == b.1;
        }
        let (small, large) = if self.size(a) < self.size(b) { (a, b) } else { (b, a) };
        self.parents[small.0.index()] = (large.0, large.1 - small.1);
        self.sizes[large.0.index()] += self.sizes[small.0.index()];
        true
    }
}
