//! Quantifier elimination.

use std::sync::Arc;
use std::{fmt, io};

use super::{Error, Options, Specification, Unknown};
use crate::budget::Budget;
use crate::logic::print::name;
use crate::logic::spec::Spec;
use crate::qe::{Obstacle, Round, eliminate, write_rounds};
use crate::search::Doubt;
use crate::stack::on_deep_stack;
use crate::syntax::Fault;

/// What came of eliminating quantifiers.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Elimination {
    /// This says the same, at every instant of every trace.
    Equivalent(QuantifierFree),
    /// A limit was reached, a quantified variable stands in a product or under a symbol, or the
    /// result would have to round a real, which the language cannot write.
    Unknown(Unknown),
}

/// A formula without quantifiers. It displays on one line, in the input language.
#[derive(Clone, Debug)]
pub struct QuantifierFree {
    text: String,
    input: Arc<Spec>,
    pub(crate) rounds: Vec<Round>,
}

impl Specification {
    /// Eliminates every quantifier. Fails if the specification has a temporal operator.
    ///
    /// ```
    /// use secateur::{Elimination, Options, Specification};
    ///
    /// let even = Specification::parse("x : Int; exists u : Int . (x = 2 * u & u > 0)", None)?;
    /// let Elimination::Equivalent(result) = even.eliminate(&Options::default())? else {
    ///     panic!("linear arithmetic has quantifier elimination");
    /// };
    /// assert_eq!(result.to_string(), "x >= 2 & x % 2 = 0");
    /// # Ok::<(), secateur::Error>(())
    /// ```
    pub fn eliminate(&self, options: &Options) -> Result<Elimination, Error> {
        self.eliminate_showing(false, options)
    }

    /// The same, keeping what was done for [`QuantifierFree::write_steps`].
    pub fn eliminate_with_steps(&self, options: &Options) -> Result<Elimination, Error> {
        self.eliminate_showing(true, options)
    }

    fn eliminate_showing(&self, steps: bool, options: &Options) -> Result<Elimination, Error> {
        let (spec, limits) = (&self.spec, options.limits());
        let result = on_deep_stack(|| eliminate(spec, steps, &Budget::new(limits.clone())));
        Ok(match result.map_err(Error::Thread)? {
            Ok((text, rounds)) => {
                Elimination::Equivalent(QuantifierFree { text, input: spec.clone(), rounds })
            }
            Err(Obstacle::Inexact(culprit)) => {
                Elimination::Unknown(self.unknown(Doubt::Beyond(culprit), &limits))
            }
            Err(Obstacle::Stopped(stop)) => {
                Elimination::Unknown(self.unknown(Doubt::Stopped(stop), &limits))
            }
            Err(Obstacle::Temporal(id)) => {
                let cause =
                    "this is temporal, and quantifier elimination takes a first-order formula";
                let fault = Fault::new(spec.formula_span(id), cause)
                    .help("give it the quantified part alone");
                return Err(Error::Input(fault.error(&spec.sources)));
            }
        })
    }
}

impl QuantifierFree {
    /// Writes each step of Fourier–Motzkin and Cooper, if the steps were kept.
    pub fn write_steps(&self, mut out: impl io::Write) -> io::Result<()> {
        write_rounds(&self.rounds, &mut out)
    }

    /// The formula as a specification, with all the variables of the input.
    pub fn to_specification(&self) -> Result<Specification, Error> {
        let variables = self.input.variables.iter();
        let declarations: String =
            variables.map(|v| format!("{} : {};\n", name(&v.name), v.sort)).collect();
        // Symbols have no declarations. Only a domain can fix the sort of one that meets no variable.
        let sorts: Vec<_> = self.input.symbols.iter().map(|symbol| symbol.arguments[0]).collect();
        let domain = sorts.first().copied().filter(|first| sorts.iter().all(|sort| sort == first));
        Specification::parse(&format!("{declarations}({})", self.text), domain)
    }
}

impl fmt::Display for QuantifierFree {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}
