//! Exact linear arithmetic. Nothing here knows of time.

mod canonical;
mod constraint;
mod cooper;
mod entail;
mod farkas;
mod fourier_motzkin;
mod int;
mod integer;
mod lattice;
mod linear;
mod mixed;
mod omega;
mod project;
mod rat;
mod simplex;

pub(crate) use canonical::canonical;
pub(crate) use constraint::{Constraint, Relation};
pub(crate) use entail::{Polyhedron, Route};
pub(crate) use int::Int;
pub(crate) use integer::{Answer, branch_towards_zero, solve_integers};
pub(crate) use linear::{Affine, Linear, Model, Terms, Var};
pub(crate) use mixed::refute_mixed;
pub(crate) use project::{Elimination, Projection};
pub(crate) use rat::Rat;
pub(crate) use simplex::{Col, Delta, Side, Simplex};
