//! The decidable fragments of a specification.

use super::{Fragment, Specification};
use crate::logic::fragments::{Culprit, classify};

/// Which decidable fragments a specification is in, and why it is not in the others.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Classification {
    /// The fragments that it is certainly in.
    pub fragments: Vec<Fragment>,
    /// Each other fragment, with the first thing in the way. For [`Fragment::Bl`] that is what
    /// kept the analysis from finding a bound; there may still be one.
    pub missed: Vec<(Fragment, Objection)>,
    /// A `k` for which lookback is `k`-bounded: not always the least. `None` outside
    /// [`Fragment::Bl`], and where the bound found does not fit.
    pub lookback: Option<u64>,
    /// Whether enough time and memory are certain to bring a verdict.
    pub decidable: bool,
    /// What voids the guarantee of every fragment: a nonlinear term, or a universal quantifier
    /// over an uninterpreted symbol.
    pub obstacle: Option<Objection>,
}

/// A piece of the specification's text, and what it does.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Objection {
    /// The literal, term or temporal subformula, as written.
    pub text: String,
    /// The line on which it starts, from 1.
    pub line: usize,
    /// The column at which it starts, in characters from 1.
    pub column: usize,
    /// The rest of a sentence about it, such as `is not a monotonicity constraint`.
    pub reason: String,
}

impl Specification {
    /// Finds the decidable fragments, in time about linear in the size of the specification.
    ///
    /// ```
    /// use secateur::{Fragment, Sort, Specification};
    ///
    /// let drift = Specification::parse("(next(x) > x) U (x + y > 10)", Some(Sort::Real))?;
    /// let classification = drift.classify();
    /// assert_eq!(classification.fragments, [Fragment::QuasiMc]);
    /// assert!(classification.decidable);
    /// let (_, why) = classification.missed.iter().find(|miss| miss.0 == Fragment::Mc).unwrap();
    /// assert_eq!(why.text, "x + y > 10");
    /// # Ok::<(), secateur::Error>(())
    /// ```
    pub fn classify(&self) -> Classification {
        let membership = classify(&self.spec);
        let sources = &self.spec.sources;
        let objection = |Culprit { span, fault }| {
            let (text, place) = (sources.slice(span).to_owned(), sources.place(span));
            Objection { text, line: place.line, column: place.column, reason: fault.to_owned() }
        };
        let all = membership.fragments.iter();
        Classification {
            fragments: all.clone().filter(|entry| entry.1.is_none()).map(|entry| entry.0).collect(),
            missed: all
                .filter_map(|(fragment, why)| Some((*fragment, objection((*why)?))))
                .collect(),
            lookback: membership.lookback,
            decidable: membership.guarantees_termination(),
            obstacle: membership.obstacle.map(objection),
        }
    }
}
