//! Boolean combinations of linear constraints: satisfiability and quantifier elimination.

mod activity;
mod analyze;
mod circuit;
mod eliminate;
mod encode;
mod implicant;
mod lemmas;
mod residues;
mod sat;
mod solver;
#[cfg(test)]
mod tests;
mod theory;

pub(crate) use circuit::{Circuit, Edge, Node, NodeId, Translation};
pub(crate) use eliminate::{Case, eliminate};
pub(crate) use implicant::Implicant;
pub(crate) use lemmas::{Application, Product};
pub(crate) use solver::Solver;
