//! What a technique offers as its reason for UNSAT. It is a claim until `verify` has checked it.

use crate::smt::Application;
use crate::system::Cube;

#[derive(Clone, Debug)]
pub(crate) enum Proof {
    Invariant(Invariant),
    /// No run takes this many steps, and none stops after fewer.
    Depth(usize),
}

/// A set of states that contains `init`, is closed under `step`, and is disjoint from `stop`.
#[derive(Clone, Debug, Default)]
pub(crate) struct Invariant {
    /// Each of its states lies in one of these, if there is a list.
    pub(crate) within: Option<Vec<Cube>>,
    /// And in none of these.
    pub(crate) outside: Vec<Cube>,
    /// By cube of `within`: what its old values say of rigid symbols. Cubes past the end have none.
    pub(crate) facts: Vec<Vec<Application>>,
}

impl Invariant {
    /// The union of `cubes`.
    pub(crate) fn union(cubes: Vec<Cube>) -> Invariant {
        Invariant { within: Some(cubes), ..Invariant::default() }
    }

    /// The facts of the cube at this position in `within`.
    pub(crate) fn facts_of(&self, cube: usize) -> &[Application] {
        self.facts.get(cube).map_or(&[], Vec::as_slice)
    }
}
