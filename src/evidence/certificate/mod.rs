//! A proof of UNSAT that any SMT solver can check: a transition system and its invariant.
//!
//! The system is translated afresh from the formula as written. It shares with the search only the
//! negation normal form and the expansion rules, and none of the arithmetic. Nothing that the
//! search found is assumed: the invariant is a claim, and the three questions test it.

mod atoms;
mod invariant;
mod legend;
mod script;
mod state;
mod translation;

use super::{Inquiry, roots};
use crate::budget::Budget;
use crate::search::{Decision, Doubt, Failure, Settings};
use crate::system::System;

/// Searches for an invariant of `refuted`, which has no run, and writes the script.
pub(crate) fn certify(
    refuted: &System,
    inquiry: &Inquiry,
) -> Result<Result<String, Doubt>, Failure> {
    let is_certain = !refuted.has_rigid_symbols() && refuted.culprit.is_none();
    let patience = if is_certain { u64::MAX } else { inquiry.settings.patience };
    let settings = Settings { proves: true, bound: None, ..inquiry.with_patience(patience) };
    match inquiry.decide(&refuted.spec, &roots(&refuted.spec), &settings)? {
        Decision::Unsat(system, Some(invariant)) => {
            let budget = Budget::new(inquiry.limits.clone());
            Ok(script::write(&system, &invariant, &budget).map_err(Doubt::Stopped))
        }
        Decision::Unknown(doubt) => Ok(Err(doubt)),
        Decision::Sat(_) => Err(Failure::Internal("a trace was found after UNSAT".into())),
        Decision::Unsat(_, None) => Err(Failure::Internal("a proof has no invariant".into())),
    }
}

/// `(operator parts…)` for an associative operator, which SMT-LIB applies to two or more.
fn joined(operator: &str, unit: &str, parts: &[String]) -> String {
    match parts {
        [] => unit.into(),
        [only] => only.clone(),
        _ => format!("({operator} {})", parts.join(" ")),
    }
}

fn signed(formula: String, positive: bool) -> String {
    match formula.strip_prefix("(not ").and_then(|rest| rest.strip_suffix(')')) {
        _ if positive => formula,
        Some(operand) => operand.into(),
        None => format!("(not {formula})"),
    }
}

/// A conjunction or disjunction with each part on a line, below its comment if it has one.
fn listed(operator: &str, unit: &str, parts: &[(String, String)]) -> String {
    let line = |(comment, part): &(String, String)| match comment.as_str() {
        "" => format!("\n  {part}"),
        _ => format!("\n  ; {comment}\n  {part}"),
    };
    let lines: String = parts.iter().map(line).collect();
    match parts.len() {
        0 => format!(" {unit}"),
        1 => lines,
        _ => format!(" ({operator}{lines})"),
    }
}
