//! Exact linear arithmetic. Nothing here knows of time.

mod int;
mod rat;

pub(crate) use int::Int;
pub(crate) use rat::Rat;
