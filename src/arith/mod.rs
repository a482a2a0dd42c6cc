//! Exact linear arithmetic. Nothing here knows of time.

mod basis;
mod canonical;
mod constraint;
mod cooper;
mod difference;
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
mod quotient;
mod rat;
mod redundancy;
mod simplex;
pub(crate) mod tuning;

pub(crate) use canonical::canonical;
pub(crate) use constraint::{Constraint, Relation};
pub(crate) use difference::{OrderGraph, is_difference};
pub(crate) use entail::{Polyhedron, Route};
pub(crate) use int::Int;
pub(crate) use integer::{branch_towards_zero, solve_integers};
pub(crate) use lattice::Answer;
pub(crate) use linear::{Affine, Linear, Model, Terms, Var};
pub(crate) use mixed::solve_mixed;
pub(crate) use project::{Elimination, Projection};
pub(crate) use quotient::{Quotient, Quotients};
pub(crate) use rat::Rat;
pub(crate) use simplex::{Col, Delta, Side, Simplex};
