//! Finds the requirements with `let` that two inputs have in common.
//!
//! The search may only approximate a `let`, and from a different side under a negation. So it
//! cannot always see that such a requirement implies itself.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::logic::spec::{Formula, FormulaId, FrozenId, Node, Requirement, Spec, Term, TermId};

/// The nodes of a formula, with each part and frozen variable numbered as it is first met. Two
/// formulas with one shape differ only in the names that their `let`s bind.
pub(super) type Shape = Vec<Part>;

#[derive(PartialEq, Eq, Hash)]
pub(super) enum Part {
    Term(Term),
    Formula(Formula),
}

pub(super) fn shapes(spec: &Spec, requirements: &[Requirement]) -> FxHashSet<Shape> {
    requirements.iter().filter_map(|each| shape(spec, each.formula)).collect()
}

/// `None` if it has no `let`.
pub(super) fn shape(spec: &Spec, root: FormulaId) -> Option<Shape> {
    if spec.frozen.is_empty() {
        return None;
    }
    let mut nodes = vec![Node::Formula(root)];
    let mut numbers = FxHashMap::from_iter([(nodes[0], 0)]);
    let mut frozen = FxHashMap::default();
    let mut shape = Shape::new();
    while let Some(&node) = nodes.get(shape.len()) {
        for part in spec.parts(node) {
            numbers.entry(part).or_insert_with(|| {
                nodes.push(part);
                nodes.len() - 1
            });
        }
        let term = |id| TermId::new(numbers[&Node::Term(id)]);
        let formula = |id| FormulaId::new(numbers[&Node::Formula(id)]);
        let mut part = match node {
            Node::Term(id) => Part::Term(spec[id].clone()),
            Node::Formula(id) => Part::Formula(spec[id].clone()),
        };
        match &mut part {
            Part::Term(own) => own.map_parts(term, formula),
            Part::Formula(own) => own.map_parts(term, formula),
        }
        if let Part::Term(Term::Frozen(id)) | Part::Formula(Formula::Let(id, ..)) = &mut part {
            let fresh = FrozenId::new(frozen.len());
            *id = *frozen.entry(*id).or_insert(fresh);
        }
        shape.push(part);
    }
    (!frozen.is_empty()).then_some(shape)
}
