//! Boolean combinations of linear constraints: satisfiability by CDCL(T), and quantifier
//! elimination by model-based projection.
//!
//! [`Solver`] is one type, and its methods are spread over the files by job:
//!
//! | File | Job |
//! |---|---|
//! | `cdcl` | The main loop: propagate, decide, learn |
//! | `sat`, `analyze` | Clauses and the trail; conflict analysis |
//! | `decide`, `activity` | The order of decisions |
//! | `encode` | From the circuit to clauses |
//! | `theory`, `paths`, `residues` | Propagation: simplex, order graph, small moduli |
//! | `lemmas`, `congruence`, `products` | The final check, and the lemmas that it adds |
//!
//! The tuned constants are in [`crate::arith::tuning`].

mod activity;
mod analyze;
mod cdcl;
mod circuit;
mod congruence;
mod decide;
mod encode;
mod implicant;
mod lemmas;
mod mbp;
mod partition;
mod paths;
mod products;
mod residues;
mod sat;
#[cfg(test)]
mod tests;
mod theory;

pub(crate) use cdcl::Solver;
pub(crate) use circuit::{Circuit, Edge, Node, NodeId, Translation};
pub(crate) use congruence::Application;
pub(crate) use implicant::Implicant;
pub(crate) use mbp::{Case, eliminate, eliminate_with_quotients};
pub(crate) use products::Product;
