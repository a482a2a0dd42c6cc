//! Drops the nodes that no statement reaches, such as the terms that were folded into a constant.

use crate::logic::spec::{FormulaId, Node, Spec, TermId};

/// By `TermId` and by `FormulaId`.
struct Marks {
    terms: Vec<bool>,
    formulas: Vec<bool>,
}

impl Marks {
    fn of(&mut self, node: Node) -> &mut bool {
        match node {
            Node::Term(id) => &mut self.terms[id.index()],
            Node::Formula(id) => &mut self.formulas[id.index()],
        }
    }
}

pub(super) fn prune(spec: &mut Spec) {
    let mut kept =
        Marks { terms: vec![false; spec.terms.len()], formulas: vec![false; spec.formulas.len()] };
    spec.roots().into_iter().for_each(|root| *kept.of(Node::Formula(root)) = true);
    let mut pending: Vec<_> = spec.roots().into_iter().map(Node::Formula).collect();
    while let Some(node) = pending.pop() {
        let arguments =
            spec.uses.get(&node).into_iter().flat_map(|used| used.arguments.iter().copied());
        let parts = spec.parts(node).chain(arguments);
        pending.extend(parts.filter(|part| !std::mem::replace(kept.of(*part), true)));
    }
    if !kept.terms.contains(&false) && !kept.formulas.contains(&false) {
        return;
    }
    let (terms, formulas) =
        (compact(&mut spec.terms, &kept.terms), compact(&mut spec.formulas, &kept.formulas));
    let term = |id: TermId| TermId::new(terms[id.index()]);
    let formula = |id: FormulaId| FormulaId::new(formulas[id.index()]);
    let node = |node| match node {
        Node::Term(id) => Node::Term(term(id)),
        Node::Formula(id) => Node::Formula(formula(id)),
    };
    spec.terms.iter_mut().for_each(|(each, _)| each.map_parts(term, formula));
    spec.formulas.iter_mut().for_each(|(each, _)| each.map_parts(term, formula));
    for statement in spec.assumptions.iter_mut().chain(&mut spec.requirements) {
        statement.formula = formula(statement.formula);
    }
    for (old, mut used) in std::mem::take(&mut spec.uses) {
        if *kept.of(old) {
            used.arguments.iter_mut().for_each(|argument| *argument = node(*argument));
            spec.uses.insert(node(old), used);
        }
    }
}

/// Keeps the marked entries, and returns the new index of each.
fn compact<T>(table: &mut Vec<T>, kept: &[bool]) -> Vec<usize> {
    let mut marks = kept.iter();
    table.retain(|_| marks.next() == Some(&true));
    let count = |before: &mut usize, kept: &bool| {
        Some(std::mem::replace(before, *before + usize::from(*kept)))
    };
    kept.iter().scan(0, count).collect()
}
