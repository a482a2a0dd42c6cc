//! The paper's tableau, node for node.
//!
//! Its verdict is sound and, given room, complete: the tree grows one instant at a time across all
//! branches, so no endless branch starves an accepted one.

mod grow;
mod history;
mod label;
mod phrases;
mod run;
mod theory;
mod tree;

pub(crate) use grow::{Settings, build};
pub(crate) use tree::{Cut, Ending, Tree};
pub(super) use tree::{Node, Rule};
