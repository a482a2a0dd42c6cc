//! VSIDS over the variables that took part in a conflict of the present query.
//!
//! Other variables are never offered, so a query on a small corner of a large circuit leaves the
//! rest unassigned. Floating point only orders decisions here.

use std::collections::BinaryHeap;

use super::NodeId;
use crate::arith::tuning::ACTIVITY_GROWTH;

#[derive(Clone, Copy, Default)]
struct Entry {
    score: f64,
    /// The last query in which it was bumped.
    query: u32,
    /// Whether the heap holds it at its present score.
    queued: bool,
}

pub(super) struct Activity {
    entries: Vec<Entry>,
    /// The bits of a positive float order as it does. Entries with an old score are skipped.
    heap: BinaryHeap<(u64, NodeId)>,
    increment: f64,
    query: u32,
}

impl Activity {
    pub(super) fn new() -> Activity {
        Activity { entries: Vec::new(), heap: BinaryHeap::new(), increment: 1.0, query: 1 }
    }

    pub(super) fn grow(&mut self, nodes: usize) {
        self.entries.resize(nodes, Entry::default());
    }

    pub(super) fn start_query(&mut self) {
        self.query += 1;
        self.heap.clear();
    }

    /// The variable is assigned, so it will be offered again when it is released.
    pub(super) fn bump(&mut self, node: NodeId) {
        let entry = &mut self.entries[node.index()];
        *entry = Entry { score: entry.score + self.increment, query: self.query, queued: false };
    }

    pub(super) fn decay(&mut self) {
        self.increment *= ACTIVITY_GROWTH;
        let rescale = self.increment > 1e100;
        if rescale {
            self.increment *= 1e-100;
            self.entries.iter_mut().for_each(|entry| entry.score *= 1e-100);
        }
        if rescale || self.heap.len() > 4 * self.entries.len() {
            let live =
                self.entries.iter().zip(0..).filter(|(e, _)| e.queued && e.query == self.query);
            self.heap = live.map(|(e, at)| (e.score.to_bits(), NodeId::new(at))).collect();
        }
    }

    pub(super) fn release(&mut self, node: NodeId) {
        let entry = &mut self.entries[node.index()];
        if entry.query == self.query && !std::mem::replace(&mut entry.queued, true) {
            self.heap.push((entry.score.to_bits(), node));
        }
    }

    pub(super) fn pop(&mut self) -> Option<NodeId> {
        while let Some((score, node)) = self.heap.pop() {
            let entry = &mut self.entries[node.index()];
            if entry.score.to_bits() == score && std::mem::take(&mut entry.queued) {
                return Some(node);
            }
        }
        None
    }
}
