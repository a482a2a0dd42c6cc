//! Histories: the effect of one step on a set of states, and the set of those already seen.

mod facts;
mod index;
mod poised;
mod stage;

pub(crate) use facts::{add_facts, embed, is_old_value, remember, targets};
pub(crate) use index::HistorySet;
pub(crate) use poised::PoisedNode;
pub(crate) use stage::{Part, Stage};
