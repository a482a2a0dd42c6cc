//! What the tableau has done, readable while it runs.

use crate::budget::Counter;

#[derive(Debug, Default)]
pub(crate) struct Counts {
    pub(crate) nodes: Counter,
    pub(crate) histories: Counter,
    pub(crate) prunes_by_lookup: Counter,
    pub(crate) prunes_by_entailment: Counter,
    pub(crate) prunes_by_union: Counter,
    /// In nanoseconds, for all techniques: checking proofs and evaluating traces.
    pub(crate) checking: Counter,
}

impl Counts {
    pub(super) fn add(&self, more: &Counts) {
        self.nodes.add(more.nodes.get());
        self.histories.add(more.histories.get());
        self.prunes_by_lookup.add(more.prunes_by_lookup.get());
        self.prunes_by_entailment.add(more.prunes_by_entailment.get());
        self.prunes_by_union.add(more.prunes_by_union.get());
        self.checking.add(more.checking.get());
    }
}
