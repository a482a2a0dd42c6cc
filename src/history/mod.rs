//! Histories: the effect of one step on a set of states, and the set of those already seen.
//!
//! A *cube* is a set of states: a *label*, which is a conjunction of state bits, and a *history*,
//! which is a conjunction of linear constraints, or *rows*. A [`Stage`] finds a [`PoisedNode`], one
//! implicant of the step relation, and model-based projection gives the image of a cube under that.

mod facts;
mod index;
mod poised;
mod stage;

pub(crate) use facts::{add_facts, embed, is_old_value, remember, targets};
pub(crate) use index::HistorySet;
pub(crate) use poised::PoisedNode;
pub(crate) use stage::{Part, Stage};
