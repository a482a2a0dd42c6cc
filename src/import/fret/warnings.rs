//! Where the translation says less than the sentences do. Each kind is one warning.

use std::collections::BTreeSet;

use super::component::{Component, Name};
use super::export::{Export, Requirement};
use super::token;
use crate::logic::spec::Sort;
use crate::syntax::text::excerpt;
use crate::syntax::{Fault, Span};

/// The requirements that one warning names.
const NAMED: usize = 100;

/// Drafts of this component, and drafts that belong to none. The latter warning is the same for
/// every component.
pub(super) fn drafts(export: &Export, component: &str) -> impl Iterator<Item = Fault> {
    let components: BTreeSet<_> = export.components().into_iter().collect();
    let drafts = || export.requirements.iter().filter(|row| row.formula.is_none());
    let own = drafts().filter(|row| row.component() == component);
    let stray = drafts().filter(|row| !components.contains(row.component()));
    let what = ["has no formula, and is left out", "have no formula, and are left out"];
    about(own, what).into_iter().chain(about(stray, what))
}

/// Probabilities, fractions of an instant, units of time, and functions of several arities.
pub(super) fn liberties(component: &Component<'_>) -> impl Iterator<Item = Fault> {
    let rules = || component.rules.iter();
    let probable = rules().map(|rule| rule.row).filter(|row| row.is_probabilistic);
    let probable = about(
        probable,
        ["is read as if its probability were 1", "are read as if their probabilities were 1"],
    );
    let rounded = about(
        rules().filter(|rule| rule.is_rounded).map(|rule| rule.row),
        ["has a duration with a fraction", "have durations with fractions"],
    );
    let rounded = rounded.map(|fault| fault.help("only the whole instants within it count"));
    let overloaded = component.overloaded.iter().map(|(name, span)| {
        let message = format!("`{}` is called with different numbers of arguments", excerpt(name));
        Fault::new(*span, message).help("each number is read as a function of its own")
    });
    let all = [probable, rounded, mixed_units(component)].into_iter().flatten();
    all.chain(overloaded).collect::<Vec<_>>().into_iter()
}

pub(super) fn unsorted(names: &[(&Name<'_>, Sort)]) -> Option<Fault> {
    let (first, sort) = names.first()?;
    let mut message =
        format!("the number `{}` has no type, and is read as {sort}", excerpt(&first.text));
    if names.len() > 1 {
        message += &format!("; `translate` shows the sorts of {} more", names.len() - 1);
    }
    Some(Fault::new(first.span, message).help("give it a type in FRET, or choose one with `-d`"))
}

/// FRET drops the unit of a duration, so to it one minute is shorter than ten seconds.
fn mixed_units(component: &Component<'_>) -> Option<Fault> {
    let unit = |sentence: &str| {
        let words: Vec<_> = sentence.split([' ', '\t', '\r', '\n', ',']).collect();
        let is_number = |word: &str| word.starts_with(|c: char| c.is_ascii_digit());
        let words: Vec<_> = words.into_iter().filter(|word| !word.is_empty()).collect();
        words.windows(2).filter(|two| is_number(two[0])).find_map(|two| token::unit(two[1]))
    };
    let mut timed =
        component.rules.iter().filter_map(|rule| Some((rule, unit(rule.row.sentence.as_ref()?)?)));
    let (first, one) = timed.next()?;
    let (second, other) = timed.find(|(_, unit)| *unit != one)?;
    let [a, b] = [first, second].map(|rule| excerpt(&rule.label));
    let message = format!("requirement `{b}` counts {other}s, and `{a}` counts {one}s");
    Some(Fault::new(second.row.span, message).help("as in FRET, every unit is one instant"))
}

/// `what` is in the singular and in the plural.
fn about<'a>(rows: impl Iterator<Item = &'a Requirement>, what: [&str; 2]) -> Option<Fault> {
    let rows: Vec<_> = rows.collect();
    let span: Span = rows.first()?.span;
    let label = |row: &&Requirement| match row.reqid.as_str() {
        "" => format!("`#{}`", row.number),
        reqid => format!("`{}`", excerpt(reqid)),
    };
    let labels = rows.iter().take(NAMED).map(label).collect::<Vec<_>>().join(", ");
    let message = match rows.len() {
        1 => format!("requirement {labels} {}", what[0]),
        ..=NAMED => format!("requirements {labels} {}", what[1]),
        all => format!("requirements {labels} and {} more {}", all - NAMED, what[1]),
    };
    Some(Fault::new(span, message))
}
