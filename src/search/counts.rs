//! What the tableau has done, readable while it runs.

use std::sync::atomic::{AtomicU64, Ordering};

#[derive(Debug, Default)]
pub(crate) struct Counter(AtomicU64);

impl Counter {
    pub(crate) fn get(&self) -> u64 {
        self.0.load(Ordering::Relaxed)
    }

    pub(super) fn add(&self, more: u64) {
        self.0.fetch_add(more, Ordering::Relaxed);
    }
}

#[derive(Debug, Default)]
pub(crate) struct Counts {
    pub(crate) nodes: Counter,
    pub(crate) histories: Counter,
    pub(crate) prunes_by_lookup: Counter,
    pub(crate) prunes_by_entailment: Counter,
}

impl Counts {
    pub(super) fn add(&self, more: &Counts) {
        self.nodes.add(more.nodes.get());
        self.histories.add(more.histories.get());
        self.prunes_by_lookup.add(more.prunes_by_lookup.get());
        self.prunes_by_entailment.add(more.prunes_by_entailment.get());
    }
}
