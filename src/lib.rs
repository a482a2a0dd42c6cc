//! Decides LTLf modulo theories.
#![allow(dead_code, unused_imports)]

mod budget;
mod ids;
mod stack;

mod arith;
mod smt;

mod syntax;

mod logic;

mod trace;

mod system;

mod history;

mod search;

mod api;

#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;

pub use api::*;
pub use budget::Monitor;
pub use logic::spec::Sort;
