//! The log of an elimination, in words. Every sentence reports something that the code did.

use serde::Serialize;

use super::{Naming, conjunction};
use crate::arith::{Constraint, Elimination, Var};
use crate::smt::{Case, Edge};

/// One conjunction of a formula, and what the elimination made of it.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Working {
    pub(crate) before: String,
    pub(crate) steps: Vec<Step>,
    pub(crate) after: String,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Step {
    kind: &'static str,
    pub(crate) text: String,
}

/// `input` words a literal that is no constraint.
pub(crate) fn narrate(case: &Case, naming: &Naming, input: impl Fn(Edge) -> String) -> Working {
    let whole = |rows: &[Constraint]| {
        let mut rows: Vec<_> = rows.iter().collect();
        rows.sort_unstable();
        let inputs = case.inputs.iter().map(|edge| input(*edge));
        conjunction(inputs.chain(rows.into_iter().map(|row| naming.row(row))))
    };
    let before = whole(&case.before);
    let mut steps: Vec<_> = case.steps.iter().filter_map(|event| step(event, naming)).collect();
    let missing = |from: &[Constraint], to: &[Constraint]| -> Vec<_> {
        from.iter().filter(|row| to.binary_search(row).is_err()).cloned().collect()
    };
    let mut projected = case.projected.clone();
    projected.sort_unstable();
    projected.dedup();
    let (lost, gained) = (missing(&projected, &case.after), missing(&case.after, &projected));
    if !gained.is_empty() {
        let text = format!("rewrite {} as {}", list(&lost, naming), list(&gained, naming));
        steps.push(Step { kind: "rewrite", text });
    } else if !lost.is_empty() {
        steps.extend(step(&Elimination::Redundant { dropped: lost }, naming));
    }
    Working { before, steps, after: whole(&case.after) }
}

fn list(rows: &[Constraint], naming: &Naming) -> String {
    conjunction(rows.iter().map(|row| naming.row(row)))
}

/// `None` for an event that changed nothing.
fn step(event: &Elimination, naming: &Naming) -> Option<Step> {
    let about = |var: &Var, rows: &[Constraint]| {
        conjunction(rows.iter().map(|row| naming.bound(row, *var)))
    };
    let method = |var: &Var| {
        let method = if var.is_integer() { "Cooper" } else { "Fourier–Motzkin" };
        format!("{method} on {}", naming.name(*var))
    };
    let (kind, text) = match event {
        Elimination::Substitute { var, value, before, after } => {
            let equation = format!("{} = {}", naming.name(*var), naming.affine(value));
            let target = match before.is_empty() {
                true => ", which nothing else reads".into(),
                false => format!(" in {}", about(var, before)),
            };
            let result =
                if after.is_empty() { "nothing is left".into() } else { list(after, naming) };
            ("substitute", format!("substitute {equation}{target}: {result}"))
        }
        Elimination::Unbounded { dropped, .. } if dropped.is_empty() => return None,
        Elimination::Unbounded { var, dropped } => {
            let (method, rows) = (method(var), about(var, dropped));
            ("drop", format!("{method}: drop {rows}, which some value always meets"))
        }
        Elimination::Case { of, chosen } => {
            ("case", format!("take the case {} of {}", naming.row(chosen), naming.row(of)))
        }
        Elimination::Pair { var, lower, upper, result } => {
            let [lower, upper] = [lower, upper].map(|row| naming.bound(row, *var));
            let result = result.as_ref().map_or("always true".into(), |row| naming.row(row));
            ("pair", format!("{}: pair {lower} with {upper}: {result}", method(var)))
        }
        Elimination::Redundant { dropped } => {
            ("redundant", format!("drop {}, which the rest entails", list(dropped, naming)))
        }
        Elimination::Merge { var, before, after } => {
            let (before, after) = (list(before, naming), list(after, naming));
            ("merge", format!("{}: merge {before} into {after}", method(var)))
        }
        Elimination::Raise { from, to, .. } if from == to => return None,
        Elimination::Raise { var, period, from, to } => {
            let [from, to] = [from, to].map(|row| naming.bound(row, *var));
            let case =
                format!("take the case with room for a whole period, where {from} becomes {to}");
            ("raise", format!("{}: period {period}; {case}", method(var)))
        }
        Elimination::Round { var, from, to } => {
            let [from, to] = [from, to].map(|row| naming.bound(row, *var));
            ("round", format!("{}: round {from} to {to}", method(var)))
        }
        Elimination::TestPoint { var, scale, period, bound, offset } => {
            let j = naming.words.unused("j");
            let points =
                format!("{} = {} + {j}", naming.multiple(scale, *var), naming.linear(bound));
            let choice = format!(
                "of the test points {points} with 0 <= {j} < {period}, take {j} = {offset}"
            );
            ("test-point", format!("{}: scale {scale}, period {period}; {choice}", method(var)))
        }
    };
    Some(Step { kind, text })
}
