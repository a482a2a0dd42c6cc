//! Tests through the public interface and the real binary: one module for each topic.
#![cfg(feature = "cli")]
#![allow(clippy::unwrap_used, clippy::expect_used, clippy::panic)]

mod formulas;
mod support;

mod certificates;
mod check;
mod classify;
mod commands;
mod evidence;
mod files;
mod findings;
mod language;
mod limits;
mod stopping;
