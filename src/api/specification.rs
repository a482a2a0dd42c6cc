//! Reading specifications.

use std::fmt;
use std::sync::Arc;

use super::import::read_together;
use super::{Diagnostic, Error, Source};
use crate::logic::check::Checked;
use crate::logic::print::Printer;
use crate::logic::spec::{Sort, Spec};
use crate::net::Net;
use crate::stack::on_deep_stack;

/// A sort-checked conjunction of requirements. It displays in the input language.
///
/// ```
/// use secateur::{Sort, Specification};
///
/// let specification = Specification::parse("rising: G(wnext(x) > x); F done", Some(Sort::Int))?;
/// assert!(specification.variables().eq([("x", Sort::Int), ("done", Sort::Bool)]));
/// assert_eq!(specification.requirements().next(), Some("rising"));
/// # Ok::<(), secateur::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Specification {
    pub(crate) spec: Arc<Spec>,
    warnings: Arc<[Diagnostic]>,
    /// The net that it was read from, if any.
    pub(super) net: Option<Arc<Net>>,
}

impl Specification {
    /// Reads `text`. `domain` is the sort, `Int` or `Real`, of undeclared numeric variables.
    pub fn parse(text: &str, domain: Option<Sort>) -> Result<Specification, Error> {
        Specification::read(text, domain)
    }

    /// The same for a [`Source`], such as a file.
    pub fn read(source: impl Into<Source>, domain: Option<Sort>) -> Result<Specification, Error> {
        let (Checked { spec, warnings, .. }, net) = read_together([source.into()], domain)?;
        Ok(Specification { net, ..Specification::new(spec, warnings) })
    }

    pub(crate) fn new(spec: Spec, warnings: Vec<Diagnostic>) -> Specification {
        Specification { spec: Arc::new(spec), warnings: warnings.into(), net: None }
    }

    /// Places where the text may not say what its author meant.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// The name and sort of each state variable, in order of first appearance.
    pub fn variables(&self) -> impl ExactSizeIterator<Item = (&str, Sort)> {
        self.spec.variables.iter().map(|variable| (variable.name.as_str(), variable.sort))
    }

    /// The label of each requirement: its name, or else its line.
    pub fn requirements(&self) -> impl ExactSizeIterator<Item = &str> {
        self.spec.requirements.iter().map(|requirement| requirement.label.as_str())
    }
}

impl fmt::Display for Specification {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let print = || Printer::new(&self.spec).specification().to_string();
        f.write_str(&on_deep_stack(print).unwrap_or_else(|_| print()))
    }
}
