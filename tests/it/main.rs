//! Tests through the public interface and the real binary: one module for each topic.
#![cfg(feature = "cli")]
#![allow(clippy::unwrap_used, clippy::expect_used, clippy::panic)]

mod formulas;
mod sentences;
mod support;

mod agreement;
mod analyse;
mod cases;
mod certificates;
mod check;
mod classify;
mod commands;
mod declare;
mod evidence;
mod explain;
mod files;
mod findings;
mod forms;
mod fret;
mod language;
mod limits;
mod loops;
mod monitor;
mod nets;
mod outputs;
mod proofs;
mod qe;
mod session;
mod stopping;
mod tutorial;
