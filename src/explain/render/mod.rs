//! A tableau as text, as DOT and as a page.
//!
//! Each form escapes the user's names in its own way, so that they stay text.

mod dot;
mod html;
mod shadows;
mod text;

pub(crate) use dot::write_dot;
pub(crate) use html::{CHART_SCRIPTS, Page, STYLE, Strip, strips, write_html};
pub(crate) use text::{workings, write_text};

use super::tableau::{Cut, Ending, Node, Rule, Tree};
use crate::budget::Interrupt;
use crate::logic::spec::Spec;
use crate::system::Culprit;

impl Node {
    fn set(&self) -> String {
        format!("{{{}}}", self.label.join(", "))
    }

    /// The rule that was applied, and then any entailment behind it.
    fn account(&self) -> Vec<String> {
        let formula = self.formula.as_deref().unwrap_or_default();
        let ancestor = self.prune.as_ref().map(|repeat| repeat.ancestor);
        let headline = match (self.rule, ancestor) {
            (None, _) => "… not expanded".into(),
            (Some(Rule::Prune), Some(id)) => format!("✂ PRUNE: same label as node {id}, and"),
            (_, Some(id)) => {
                format!("STEP, though PRUNE would apply: same label as node {id}, and")
            }
            (Some(Rule::Step), _) => "STEP".into(),
            (Some(Rule::Empty), _) => "✓ EMPTY: no X is left, and the trace can end here".into(),
            (Some(Rule::Contradiction), _) => format!("✗ CONTRADICTION: {}", self.clash.join(", ")),
            (Some(Rule::Yesterday), _) if self.instant == 0 => {
                format!("✗ YESTERDAY: {formula} fails at the first instant")
            }
            (Some(Rule::Yesterday), _) => format!("✗ YESTERDAY: {formula} was not forecast"),
            (Some(rule), _) => format!("{rule} on {formula}"),
        };
        let repeat = self.prune.iter().filter(|_| self.rule.is_some());
        let entailment = repeat.map(|r| format!("{} ⊨ {}, {}", r.premise, r.conclusion, r.by));
        std::iter::once(headline).chain(entailment).collect()
    }
}

impl Tree {
    fn verdict(&self) -> &'static str {
        match self.ending {
            Ending::Accepted(_) => "SAT",
            Ending::Rejected => "UNSAT",
            Ending::Cut(_) | Ending::Unconfirmed => "UNKNOWN",
        }
    }

    /// A sentence on how the construction ended.
    fn conclusion(&self, spec: &Spec) -> String {
        let count = self.nodes.len();
        let size = format!("{count} node{}", if count == 1 { "" } else { "s" });
        match self.ending {
            Ending::Accepted(_) => format!("A branch is accepted ({size})."),
            Ending::Rejected => format!("Every branch is rejected ({size})."),
            Ending::Unconfirmed => {
                "A branch is accepted, but the evaluator rejects its trace.".into()
            }
            Ending::Cut(Cut::Nodes) => format!("The tree is cut at the node limit ({size})."),
            Ending::Cut(Cut::Bound) => format!("The tree is cut at the bound on steps ({size})."),
            Ending::Cut(Cut::Stopped(Interrupt::Timeout)) => {
                format!("The tree is cut at the time limit ({size}).")
            }
            Ending::Cut(Cut::Stopped(Interrupt::Memory)) => {
                format!("The tree is cut at the memory limit ({size}).")
            }
            Ending::Cut(Cut::Stopped(_)) => format!("The construction was interrupted ({size})."),
            Ending::Cut(Cut::Inexact(Culprit::Nonlinear(id))) => {
                let term = spec.sources.excerpt(spec.term_span(id));
                format!(
                    "There is no tree: `{term}` is nonlinear, so its histories cannot be computed."
                )
            }
            Ending::Cut(Cut::Inexact(Culprit::Let(id))) => {
                let formula = spec.sources.excerpt(spec.formula_span(id));
                format!("There is no tree: `{formula}` can keep any number of values at once.")
            }
            Ending::Cut(Cut::Inexact(Culprit::Quantifier(id))) => {
                let formula = spec.sources.excerpt(spec.formula_span(id));
                format!(
                    "There is no tree: `{formula}` has a universal quantifier over an uninterpreted symbol."
                )
            }
        }
    }
}
