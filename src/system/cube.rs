//! Sets of states that a conjunction describes.

use super::BitId;
use crate::arith::Constraint;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct BitLiteral {
    pub(crate) bit: BitId,
    pub(crate) positive: bool,
}

/// A label and a history. Both are sorted, and the history is over the `Now` variables.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Cube {
    pub(crate) label: Vec<BitLiteral>,
    pub(crate) history: Vec<Constraint>,
}

impl Cube {
    pub(crate) fn len(&self) -> usize {
        self.label.len() + self.history.len()
    }

    /// The bits that are set, which include its obligations.
    pub(crate) fn set_bits(&self) -> impl Iterator<Item = BitId> + '_ {
        self.label.iter().filter(|literal| literal.positive).map(|literal| literal.bit)
    }
}
