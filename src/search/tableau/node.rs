//! The nodes of the tableau.

use std::sync::Arc;

use crate::history::{Part, PoisedNode};
use crate::ids::id;
use crate::smt::Application;
use crate::system::{Cube, Tense};

id!(NodeId);

/// Stands before the first instant. Its successors are the states of `init`.
pub(super) const ROOT: NodeId = NodeId::new(0);

/// A node just after STEP: the paper's label Γ, and the history constraint of its branch
/// (Definition 1), or one convex case of it.
pub(super) struct Node {
    pub(super) cube: Arc<Cube>,
    /// What its history says of rigid symbols.
    pub(super) facts: Vec<Application>,
    /// The poised node between its parent and itself.
    pub(super) poised: PoisedNode,
    pub(super) parent: NodeId,
    /// The instants up to and including this one.
    pub(super) depth: usize,
    /// Whether every successor lies in a kept node.
    pub(super) finished: bool,
}

impl Node {
    pub(super) fn root() -> Node {
        Node {
            cube: Arc::default(),
            facts: Vec::new(),
            poised: PoisedNode::default(),
            parent: ROOT,
            depth: 0,
            finished: false,
        }
    }
}

/// The part that leads on from a node, and the tense in which its successors appear.
pub(super) fn onward(id: NodeId) -> (Part, Tense) {
    if id == ROOT { (Part::Init, Tense::Now) } else { (Part::Step, Tense::Next) }
}
