//! Data Petri nets, and their data-aware soundness (Felli, Montali and Winkler, CAiSE 2022).
//!
//! A node is a marking and a history, where the tableau's has a label and a history. The marking
//! is kept explicit, so one elimination serves every marking in which a transition is enabled.

// Only the XML reader makes a net.
#![cfg_attr(not(feature = "xml"), allow(dead_code))]

mod backward;
mod draw;
mod forward;
mod guards;
mod histories;
mod model;
mod replay;
mod sequence;
mod soundness;
mod verify;
mod widening;

pub(crate) use draw::draw;
pub(crate) use model::*;
pub(crate) use replay::Replay;
pub(crate) use soundness::{Answer, Obstacle, Soundness, soundness};

use crate::budget::Interrupt;

/// Why a check did not pass.
#[derive(Debug)]
enum Halt {
    Interrupt(Interrupt),
    /// What was claimed is false. This is a bug.
    Flaw(&'static str),
}

impl From<Interrupt> for Halt {
    fn from(interrupt: Interrupt) -> Halt {
        Halt::Interrupt(interrupt)
    }
}

fn ensure(holds: bool, flaw: &'static str) -> Result<(), Halt> {
    if holds { Ok(()) } else { Err(Halt::Flaw(flaw)) }
}
