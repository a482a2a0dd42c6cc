//! A label for each requirement and assumption. No two in one file are the same.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::logic::spec::Spec;
use crate::syntax::tree::{Statement, Tree, Word};
use crate::syntax::{Fault, Place, Sources, Warnings};

/// Whether `label` says where a requirement is, and not what its author called it.
pub(crate) fn is_positional(label: &str) -> bool {
    label.strip_prefix("line ").is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_digit()))
}

pub(super) fn of(
    tree: &Tree<'_>,
    sources: &Sources,
    statements: &[Statement],
    warnings: &mut Warnings,
) -> Vec<String> {
    let start = |s: &Statement| s.label.map_or(tree[s.formula].span, |word| word.span);
    let places: Vec<Place> = statements.iter().map(|s| sources.place(start(s))).collect();
    let position = |index: usize| {
        let Place { line, column } = places[index];
        let neighbours = [index.wrapping_sub(1), index + 1].map(|other| places.get(other));
        if neighbours.iter().flatten().any(|other| other.line == line) {
            format!("line {line}, column {column}")
        } else {
            format!("line {line}")
        }
    };
    let named = statements.iter().filter_map(|statement| statement.label);
    let names: FxHashSet<&str> = named.map(|word| tree.name(word.name)).collect();
    let mut used = FxHashSet::default();
    let label = |(index, statement): (usize, &Statement)| {
        let mut label = match statement.label {
            Some(Word { name, .. }) if used.insert(name) => return tree.name(name).to_owned(),
            Some(Word { name, span }) => {
                warnings.add(|| {
                    let name = sources.excerpt(span);
                    Fault::new(span, format!("an earlier statement is also named `{name}`"))
                        .help("both count; messages tell this one apart by its line")
                });
                format!("{} ({})", tree.name(name), position(index))
            }
            None => position(index),
        };
        while names.contains(label.as_str()) {
            label.push('\'');
        }
        label
    };
    statements.iter().enumerate().map(label).collect()
}

/// The assumptions of all files stand in one list, so a label that is taken gets a number.
pub(super) fn tell_assumptions_apart(spec: &mut Spec) {
    if spec.assumptions.is_empty() {
        return;
    }
    let mut uses: FxHashMap<String, usize> =
        spec.requirements.iter().map(|each| (each.label.clone(), 1)).collect();
    for assumption in &mut spec.assumptions {
        while let Some(count) = uses.get_mut(&assumption.label) {
            *count += 1;
            assumption.label = format!("{} ({count})", assumption.label);
        }
        uses.insert(assumption.label.clone(), 1);
    }
}
