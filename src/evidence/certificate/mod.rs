//! A proof of UNSAT that any SMT solver can check: a transition system, and the invariant or
//! the depth that the search found.
//!
//! The system is translated afresh from the formula as written. It shares with the search only the
//! negation normal form and the expansion rules, and none of the arithmetic. Nothing that the
//! search found is assumed: it is a claim, and the three questions test it.

mod atoms;
mod depth;
mod invariant;
mod legend;
mod script;
mod state;
mod translation;

pub(crate) use script::write as certify;

/// A question in words, and the assertions that ask it.
type Question = (&'static str, Vec<String>);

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
