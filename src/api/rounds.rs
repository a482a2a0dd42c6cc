//! Evaluating a specification on a trace that is held in rounds.

use super::{Check, Error, Options, Reason, Specification};
use crate::budget::Budget;
use crate::logic::spec::Spec;
use crate::stack::on_deep_stack;
use crate::trace::Truth;
use crate::trace::rounds::{Rounds, truth};

impl Specification {
    /// It can confirm a trace, but has no instant to show for a violation. `own` is the
    /// specification that the trace came from.
    pub(super) fn check_rounds(
        &self,
        own: &Spec,
        rounds: &Rounds,
        options: &Options,
    ) -> Result<Check, Error> {
        let spec = &*self.spec;
        if signature(spec) != signature(own) {
            return Ok(Check::Stopped(Reason::TraceTooLong));
        }
        let limits = options.limits();
        let truth = on_deep_stack(|| truth(spec, rounds, &spec.roots(), &Budget::new(limits)));
        Ok(match truth.map_err(Error::Thread)? {
            Ok(Truth::True) => Check::True,
            Ok(Truth::False | Truth::Undefined) => Check::Stopped(Reason::TraceTooLong),
            Err(interrupt) => Check::Stopped(interrupt.into()),
        })
    }
}

/// Each variable's name and sort, with the names of its values if it is an enum.
fn signature(spec: &Spec) -> Vec<impl PartialEq + '_> {
    let variables = spec.variables.iter();
    variables.map(|own| (&own.name, own.sort, own.enumeration.map(|id| &spec[id].values))).collect()
}
