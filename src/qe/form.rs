//! A quantifier-free formula in negation normal form, as short as a quick search finds.

use std::sync::Arc;

use crate::arith::Constraint;
use crate::arith::tuning::TIDYING;
use crate::budget::{Budget, Interrupt};
use crate::explain::cover::{Conjunction, cover};
use crate::explain::wording::Phrase;
use crate::smt::{Circuit, Edge, Node};

pub(super) enum Form {
    Input(Edge),
    Row(Constraint),
    /// A conjunction if the flag is set, else a disjunction.
    Junction(bool, Vec<Form>),
}

impl Form {
    /// The smaller of a disjunctive and a conjunctive form; failing both, the circuit as it is.
    pub(super) fn shortest(
        circuit: &Arc<Circuit>,
        edge: Edge,
        budget: &Budget,
    ) -> Result<Form, Interrupt> {
        let mut forms = Vec::new();
        for positive in [true, false] {
            let found =
                budget.within(TIDYING, || cover(circuit, edge.signed(positive), &[], budget))?;
            forms.extend(found.map(|conjunctions| Form::normal(conjunctions, positive)));
        }
        forms
            .into_iter()
            .min_by_key(Form::size)
            .map_or_else(|| Form::verbatim(circuit, edge, budget), Ok)
    }

    /// The disjunction if `positive`, else its negation. What all its members share is taken out.
    fn normal(mut conjunctions: Vec<Conjunction>, positive: bool) -> Form {
        let literals = |Conjunction { inputs, rows }| {
            let inputs =
                inputs.into_iter().map(move |edge: Edge| Form::Input(edge.signed(positive)));
            let rows = rows
                .into_iter()
                .map(move |row: Constraint| if positive { row } else { row.negated() });
            let mut rows: Vec<_> = rows.collect();
            rows.sort_by_cached_key(|row| {
                (row.vars().collect::<Vec<_>>(), row.modulus().is_some(), row.is_upper())
            });
            inputs.chain(rows.into_iter().map(Form::Row)).collect::<Vec<_>>()
        };
        let Some(mut shared) = conjunctions.first().cloned() else {
            return Form::Junction(!positive, Vec::new());
        };
        for other in &conjunctions {
            shared.inputs.retain(|input| other.inputs.contains(input));
            shared.rows.retain(|row| other.rows.contains(row));
        }
        for own in &mut conjunctions {
            own.inputs.retain(|input| !shared.inputs.contains(input));
            own.rows.retain(|row| !shared.rows.contains(row));
        }
        let mut parts = literals(shared);
        if conjunctions.len() > 1 {
            let members =
                conjunctions.into_iter().map(|own| Form::Junction(positive, literals(own)));
            parts.push(Form::Junction(!positive, members.collect()));
        }
        Form::Junction(positive, parts)
    }

    fn verbatim(circuit: &Circuit, edge: Edge, budget: &Budget) -> Result<Form, Interrupt> {
        budget.spend(20)?;
        let positive = !edge.is_negated();
        Ok(match &circuit[edge.node()] {
            Node::True => Form::Junction(positive, Vec::new()),
            Node::And(parts) => {
                let parts =
                    parts.iter().map(|part| Form::verbatim(circuit, part.signed(positive), budget));
                Form::Junction(positive, parts.collect::<Result<_, _>>()?)
            }
            _ => circuit.constraint(edge).map_or(Form::Input(edge), Form::Row),
        })
    }

    fn size(&self) -> usize {
        if let Form::Junction(_, parts) = self { parts.iter().map(Form::size).sum() } else { 1 }
    }

    /// As a circuit, with the truth of a row fixed wherever `fixed` gives one.
    pub(super) fn edge(
        &self,
        circuit: &mut Circuit,
        fixed: &impl Fn(&Constraint) -> Option<bool>,
    ) -> Edge {
        match self {
            Form::Input(edge) => *edge,
            Form::Row(row) => circuit.atom(fixed(row).map_or_else(|| Ok(row.clone()), Err)),
            Form::Junction(all, parts) => {
                let parts: Vec<_> = parts.iter().map(|part| part.edge(circuit, fixed)).collect();
                if *all { circuit.and(parts) } else { circuit.or(parts) }
            }
        }
    }

    pub(super) fn phrase(
        &self,
        row: &impl Fn(&Constraint) -> String,
        input: &impl Fn(Edge) -> String,
    ) -> Phrase {
        match self {
            Form::Input(edge) => Phrase::atom(input(*edge)),
            Form::Row(own) => Phrase::atom(row(own)),
            Form::Junction(all, parts) => {
                Phrase::junction(*all, parts.iter().map(|part| part.phrase(row, input)).collect())
            }
        }
    }
}
