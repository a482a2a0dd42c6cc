//! The paper's tableau, to look at.

use std::io;
use std::sync::Arc;

use super::{Error, Options, Reason, Specification, Trace, Unknown, Verdict};
use crate::budget::{Budget, Limits};
use crate::explain::{self, Cut, Ending, Settings, Tree};
use crate::logic::spec::Spec;
use crate::search::Doubt;
use crate::stack::on_deep_stack;

/// How a [`Tableau`] grows. Start from [`TableauOptions::default`] and set fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct TableauOptions {
    /// Whether the PRUNE rule is applied. The default is `true`.
    pub prune: bool,
    /// The tree is cut where it would outgrow this. The default is 500.
    pub max_nodes: usize,
}

impl Default for TableauOptions {
    fn default() -> TableauOptions {
        TableauOptions { prune: true, max_nodes: 500 }
    }
}

/// The tree that the paper's rules build, with the history constraint of each poised node.
#[derive(Clone, Debug)]
pub struct Tableau {
    pub(crate) spec: Arc<Spec>,
    pub(crate) tree: Tree,
    verdict: Verdict,
}

impl Specification {
    /// Builds the tableau rule by rule. It doubles with every disjunction, so it suits small
    /// formulas; [`solve`](Specification::solve) decides large ones. A nonlinear term gives no tree
    /// and an unknown verdict.
    ///
    /// ```
    /// use secateur::{Options, Sort, Specification, TableauOptions, Verdict};
    ///
    /// let text = "x < 0 & y = 1 & ((next(y) > y & next(x) <= x) U x = y)";
    /// let specification = Specification::parse(text, Some(Sort::Real))?;
    /// let tableau = specification.explain(&TableauOptions::default(), &Options::default())?;
    /// assert!(matches!(tableau.verdict(), Verdict::Unsat));
    /// assert_eq!(tableau.size(), 10);
    /// # Ok::<(), secateur::Error>(())
    /// ```
    pub fn explain(&self, growth: &TableauOptions, options: &Options) -> Result<Tableau, Error> {
        let TableauOptions { prune, max_nodes } = *growth;
        let settings =
            Settings { prune, max_nodes, bound: options.bound, rigid: !options.flexible_symbols };
        let limits = options.limits();
        let tree =
            on_deep_stack(|| explain::build(&self.spec, settings, &Budget::new(limits.clone())));
        let tree = tree.map_err(Error::Thread)?;
        let verdict = match tree.ending {
            Ending::Accepted(ref run) => Verdict::Sat(Trace::of_run(&self.spec, run.clone())),
            Ending::Rejected => Verdict::Unsat,
            Ending::Cut(cut) => {
                let unknown = |doubt| self.unknown(doubt, &limits);
                let unknown = match cut {
                    Cut::Nodes => Unknown { reason: Reason::NodeLimit, ..unknown(Doubt::Bound) },
                    Cut::Bound => unknown(Doubt::Bound),
                    Cut::Stopped(stop) => unknown(Doubt::Stopped(stop)),
                    Cut::Inexact(culprit) => unknown(Doubt::Beyond(culprit)),
                };
                Verdict::Unknown(Unknown { decidable: prune && unknown.decidable, ..unknown })
            }
            Ending::Unconfirmed => {
                return Err(Error::Internal("the accepted branch has no trace that checks".into()));
            }
        };
        Ok(Tableau { spec: self.spec.clone(), tree, verdict })
    }
}

impl Tableau {
    /// What the tree shows: an accepted branch, every branch rejected, or neither.
    pub fn verdict(&self) -> &Verdict {
        &self.verdict
    }

    /// The number of nodes.
    pub fn size(&self) -> usize {
        self.tree.nodes.len()
    }

    /// Writes the tree as text. The last line is the verdict.
    pub fn write_text(&self, mut out: impl io::Write) -> io::Result<()> {
        explain::write_text(&self.spec, &self.tree, false, &mut out)
    }

    /// Writes the tree in Graphviz's DOT language.
    pub fn write_dot(&self, mut out: impl io::Write) -> io::Result<()> {
        explain::write_dot(&self.spec, &self.tree, &mut out)
    }

    /// Writes one interactive page that works offline.
    pub fn write_html(&self, mut out: impl io::Write) -> io::Result<()> {
        self.write_html_within(Limits::default(), &mut out)
    }

    /// The same, without the plots that there is no time for.
    pub(crate) fn write_html_within(
        &self,
        limits: Limits,
        out: &mut dyn io::Write,
    ) -> io::Result<()> {
        explain::write_html(&self.spec, &self.tree, &Budget::new(limits), out)
    }
}
