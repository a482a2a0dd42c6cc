//! A finished tableau, as text and numbers that need nothing else to be shown.
//!
//! Invariant: nodes are numbered in the order in which their rules were applied, so a parent comes
//! before its children, and the nodes that were never reached come last.

use std::fmt;

use serde::{Serialize, Serializer};

use super::history::Proof;
use crate::arith::Constraint;
use crate::budget::Interrupt;
use crate::explain::wording::{Definition, Working};
use crate::system::Culprit;
use crate::trace::Run;

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Tree {
    pub(crate) definitions: Vec<Definition>,
    pub(crate) nodes: Vec<Node>,
    #[serde(skip)]
    pub(crate) ending: Ending,
}

#[derive(Clone, Debug)]
pub(crate) enum Ending {
    /// The run of the last node that has a rule. The evaluator has checked it.
    Accepted(Run),
    Rejected,
    Cut(Cut),
    /// EMPTY applied, but its branch has no run that the evaluator accepts.
    Unconfirmed,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Cut {
    Nodes,
    Bound,
    Stopped(Interrupt),
    Inexact(Culprit),
}

#[derive(Clone, Debug, Default, Serialize)]
pub(crate) struct Node {
    pub(crate) id: usize,
    pub(crate) parent: Option<usize>,
    pub(crate) children: Vec<usize>,
    pub(crate) instant: usize,
    pub(crate) label: Vec<String>,
    pub(crate) poised: bool,
    /// `None` if the construction ended first.
    pub(crate) rule: Option<Rule>,
    /// What an expansion rule, or YESTERDAY, was applied to.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) formula: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) history: Option<Summary>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) clash: Vec<String>,
    /// Where PRUNE applies, or would if it were on.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) prune: Option<Repeat>,
}

/// A poised node's history constraint.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Summary {
    pub(crate) before: String,
    pub(crate) after: String,
    pub(crate) cases: Vec<Working>,
    /// What it says if there is a next instant: a disjunction of conjunctions.
    #[serde(skip)]
    pub(crate) region: Vec<Vec<Constraint>>,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Repeat {
    pub(crate) ancestor: usize,
    pub(crate) premise: String,
    pub(crate) conclusion: String,
    pub(crate) by: Proof,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Rule {
    Disjunction,
    Conjunction,
    Until,
    Release,
    Step,
    Empty,
    Contradiction,
    Prune,
    Since,
    Triggered,
    Forecast,
    Yesterday,
}

impl fmt::Display for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&format!("{self:?}").to_uppercase())
    }
}

impl Serialize for Rule {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl fmt::Display for Proof {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Proof::Lookup => "by lookup",
            Proof::Lp => "by LP",
            Proof::Cases => "by LP with case splits",
            Proof::Embedding => "by matching old values, then LP",
        })
    }
}
