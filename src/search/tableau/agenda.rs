//! Which node takes the next STEP.
//!
//! Invariant: at least half the work goes to the oldest unfinished node. So every node is finished
//! in time, as in the paper's breadth-first construction, and a trace is found wherever there is
//! one (Proposition 2). The other half goes to the node that looks nearest to EMPTY.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::node::{Node, NodeId};
use crate::system::System;

#[derive(Clone, Copy)]
pub(super) enum Pick {
    Oldest(NodeId),
    Promising(NodeId),
}

impl Pick {
    pub(super) fn node(self) -> NodeId {
        match self {
            Pick::Oldest(id) | Pick::Promising(id) => id,
        }
    }
}

#[derive(Default)]
pub(super) struct Agenda {
    /// Every node before this position is finished.
    pub(super) oldest: usize,
    /// First the node with the fewest `pressing` obligations, and of those the newest.
    promising: BinaryHeap<(Reverse<usize>, NodeId)>,
    ticks_on_oldest: u64,
    ticks_on_promising: u64,
}

impl Agenda {
    /// With a bound, the search must be `breadth_first`, or a deep node could prune a shallow one.
    pub(super) fn pick(&self, breadth_first: bool) -> Pick {
        match self.promising.peek() {
            Some((_, id)) if !breadth_first && self.ticks_on_promising <= self.ticks_on_oldest => {
                Pick::Promising(*id)
            }
            _ => Pick::Oldest(NodeId::new(self.oldest)),
        }
    }

    pub(super) fn add(&mut self, id: NodeId, node: &Node, system: &System) {
        let pressing = node.cube.set_bits().filter(|bit| system.bit(*bit).pressing);
        self.promising.push((Reverse(pressing.count()), id));
    }

    /// The node of the last pick is finished.
    pub(super) fn remove(&mut self, pick: Pick) {
        match pick {
            Pick::Oldest(_) => self.oldest += 1,
            Pick::Promising(_) => drop(self.promising.pop()),
        }
    }

    pub(super) fn charge(&mut self, pick: Pick, ticks: u64) {
        match pick {
            Pick::Oldest(_) => self.ticks_on_oldest += ticks,
            Pick::Promising(_) => self.ticks_on_promising += ticks,
        }
    }
}
