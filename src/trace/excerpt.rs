//! Part of a run, to show to a person.

use super::{Column, Interpretation, Run};
use crate::logic::spec::{Spec, VarId};

/// Some variables and instants of a run, with a specification that declares just those variables.
#[derive(Clone)]
pub(crate) struct Excerpt {
    pub(crate) spec: Spec,
    pub(crate) run: Run,
}

impl Excerpt {
    /// Keeps the first `len` instants, which exist, and every symbol.
    pub(crate) fn new(whole: &Spec, run: &Run, variables: &[VarId], len: usize) -> Excerpt {
        let mut spec = Spec { symbols: whole.symbols.clone(), ..Spec::default() };
        spec.variables = variables.iter().map(|id| whole[*id].clone()).collect();
        if spec.variables.iter().any(|variable| variable.enumeration.is_some()) {
            spec.enums = whole.enums.clone();
        }
        let column = |id: &VarId| match &run.columns[id.index()] {
            Column::Truths(truths) => Column::Truths(truths[..len].to_vec()),
            Column::Numbers(numbers) => Column::Numbers(numbers[..len].to_vec()),
        };
        let symbol = |meaning: &Interpretation| match meaning {
            Interpretation::Rigid(_) => meaning.clone(),
            Interpretation::Flexible(tables) => Interpretation::Flexible(tables[..len].to_vec()),
        };
        let columns = variables.iter().map(column).collect();
        let symbols = run.symbols.iter().map(symbol).collect();
        Excerpt { spec, run: Run { len, columns, symbols } }
    }
}
