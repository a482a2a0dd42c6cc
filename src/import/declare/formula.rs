//! A constraint as a formula.
//!
//! A target's condition is evaluated at the target. What it needs of the activation is read from
//! the neighbouring instant under a chain template, and is otherwise frozen by `let`.

use super::model::{Constraint, Window};
use super::part::{Access, conjunction};
use super::signature::{START, Signature, number};
use super::template::{Count, Direction, Reach, Template};
use crate::logic::print::name;
use crate::syntax::limits::INPUT_BYTES;
use crate::trace::read::layout::{ACTIVITY, TIME};

pub(super) fn occurs(activity: &str) -> String {
    format!("{ACTIVITY} = {}", name(activity))
}

/// `None` if it would be too large.
pub(super) fn of(constraint: &Constraint, signature: &Signature) -> Option<String> {
    let writer = Writer { constraint, signature };
    let [first, second] = constraint.activities;
    let counted = |activity| {
        let in_time = constraint.window.map(|window| within(window, &name(START)));
        [writer.activation(activity)].into_iter().chain(in_time).collect::<Vec<_>>().join(" & ")
    };
    let (a, b) = (counted(first), counted(second));
    let formula = match constraint.template {
        Template::Count(_, n) if n * a.len() > INPUT_BYTES => return None,
        Template::Count(Count::AtLeast, n) => at_least(n, &a),
        Template::Count(Count::FewerThan, n) => fewer_than(n, &a),
        Template::Count(Count::Exactly, n) => {
            format!("{} & {}", at_least(n, &a), fewer_than(n + 1, &a))
        }
        Template::Init => a,
        Template::End => format!("G(X True | {a})"),
        Template::Choice => format!("F({a} | {b})"),
        Template::ExclusiveChoice => format!("F({a}) xor F({b})"),
        Template::Relation { roles, reach, is_negated } => {
            let halves =
                roles.directions().iter().map(|it| writer.relation(*it, reach, is_negated));
            return Some(halves.collect::<Vec<_>>().join(" & "));
        }
    };
    Some(match constraint.window {
        Some(_) => format!("(let {} = {TIME} in ({formula}))", name(START)),
        None => formula,
    })
}

/// That the constraint is activated. There is none if the constraint itself decides that.
pub(super) fn trigger(constraint: &Constraint, signature: &Signature) -> Option<String> {
    let writer = Writer { constraint, signature };
    let activations = match constraint.template {
        Template::Relation { roles, .. } => roles.directions(),
        Template::Count(Count::FewerThan, 2..) => &[Direction::Forward],
        _ => return None,
    };
    let activations = activations.iter().map(|it| writer.activation(constraint.roles(*it)[0]));
    Some(format!("F({})", activations.collect::<Vec<_>>().join(" | ")))
}

fn at_least(n: usize, event: &str) -> String {
    match n.checked_sub(1) {
        None => "True".into(),
        Some(more) => {
            format!("{}F({event}){}", format!("F({event} & X ").repeat(more), ")".repeat(more))
        }
    }
}

/// It looks back, so that it fails at the occurrence that is one too many.
fn fewer_than(n: usize, event: &str) -> String {
    match n.checked_sub(1) {
        None => "False".into(),
        Some(more) => {
            format!("G !({}{event}{})", format!("{event} & Y O(").repeat(more), ")".repeat(more))
        }
    }
}

/// That this instant's distance from the time `other` lies in `window`. A log may be out of order.
fn within(Window { low, high, unit }: Window, other: &str) -> String {
    let seconds = |count| match unit {
        1 => number(count),
        _ => format!("{} * {unit}", number(count)),
    };
    let at_most = format!("abs({TIME} - {other}) <= {}", seconds(high));
    let is_zero = low.chars().all(|c| c == '0' || c == '.');
    if is_zero { at_most } else { format!("{} <= {at_most}", seconds(low)) }
}

struct Writer<'a> {
    constraint: &'a Constraint<'a>,
    signature: &'a Signature<'a>,
}

impl Writer<'_> {
    /// A conjunction.
    fn activation(&self, activity: &str) -> String {
        let conjuncts = self.signature.conjuncts(self.constraint.activation.as_ref());
        let conjuncts = conjuncts.iter().map(|part| self.signature.text(part, &mut Access::Here));
        conjunction([occurs(activity)].into_iter().chain(conjuncts))
    }

    fn relation(&self, direction: Direction, reach: Reach, is_negated: bool) -> String {
        let [activating, targeted] = self.constraint.roles(direction);
        let activation = self.activation(activating);
        let mut access = match reach {
            Reach::Chain => Access::Neighbour(direction),
            _ => Access::Frozen(Vec::new()),
        };
        // What holds or fails whatever the target is stays outside, and needs no freezing.
        let (mut outside, mut target) = (Vec::new(), vec![occurs(targeted)]);
        for part in self.signature.conjuncts(self.constraint.correlation.as_ref()) {
            match part.reads_target() {
                true => target.push(self.signature.text(&part, &mut access)),
                false => outside.push(self.signature.text(&part, &mut Access::Here)),
            }
        }
        match (self.constraint.window, &access) {
            (None, _) => {}
            (Some(window), Access::Neighbour(Direction::Forward)) => {
                outside.push(within(window, &format!("next({TIME})")));
            }
            (Some(window), _) => target.push(within(window, &access.read(TIME, false, Some(TIME)))),
        }
        let target = conjunction(target);
        let [step, some, until] = match direction {
            Direction::Forward => ["X", "F", "U"],
            Direction::Backward => ["Y", "O", "S"],
        };
        let mut reached = match reach {
            Reach::Anywhere => format!("(O({target}) | F({target}))"),
            Reach::Ordered => format!("{some}({target})"),
            Reach::Alternate => format!("{step}(!({activation}) {until} ({target}))"),
            Reach::Chain => format!("{step}({target})"),
        };
        if let Access::Frozen(lets) = access {
            let opening: String =
                lets.iter().map(|(name, it)| format!("(let {name} = {it} in ")).collect();
            reached = format!("{opening}{reached}{}", ")".repeat(lets.len()));
        }
        if !outside.is_empty() {
            reached = format!("({})", conjunction([reached].into_iter().chain(outside)));
        }
        let not = if is_negated { "!" } else { "" };
        match activation == occurs(activating) {
            true => format!("G({activation} -> {not}{reached})"),
            false => format!("G(({activation}) -> {not}{reached})"),
        }
    }
}
