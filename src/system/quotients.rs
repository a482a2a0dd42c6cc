//! Quantifiers that are eliminated with quotients as terms.

use super::Lowering;
use super::literals::Scope;
use crate::budget::Interrupt;
use crate::smt::{Case, Circuit, Edge, eliminate, eliminate_with_quotients};

impl Lowering<'_> {
    /// `∃ scope . body`, and the definitions of the quotients that it mentions. Those are new
    /// auxiliary variables, so their definitions must stand outside any negation of the result.
    pub(super) fn eliminate_scope(
        &mut self,
        circuit: &mut Circuit,
        scope: &Scope,
        body: Edge,
        log: Option<&mut Vec<Case>>,
    ) -> Result<(Edge, Edge), Interrupt> {
        let bound = (&scope.vars[..], &scope.inputs[..]);
        let Some(known) = &mut self.floors else {
            return Ok((eliminate(circuit, body, bound, log, self.budget)?, Edge::TRUE));
        };
        let (some, quotients) = eliminate_with_quotients(circuit, body, bound, log, self.budget)?;
        if let Some(outer) = self.scopes.last_mut() {
            outer.vars.extend(quotients.iter().map(|quotient| quotient.var));
        }
        let rows = quotients.iter().flat_map(|quotient| quotient.definition());
        let definitions: Vec<_> = rows.map(|row| circuit.atom(row)).collect();
        known.extend(quotients);
        Ok((some, circuit.and(definitions)))
    }
}
