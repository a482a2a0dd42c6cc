//! Quantifier elimination for a whole specification.
//!
//! The result has the truth of the input at every instant of every trace, the first and the last
//! included. It is the shorter of two forms: the input with each quantified part replaced, and
//! the whole brought into normal form, if that is quick.

mod form;
mod part;
mod quotients;
mod rounds;

use rustc_hash::FxHashSet;

pub(crate) use rounds::{Round, write_rounds};

use crate::arith::tuning::TIDYING;
use crate::budget::{Budget, Interrupt};
use crate::explain::wording::{Phrase, Vocabulary};
use crate::logic::spec::{Formula, FormulaId, Spec};
use crate::syntax::Span;
use crate::system::Culprit;
use part::Parts;

pub(crate) enum Obstacle {
    Temporal(FormulaId),
    Inexact(Culprit),
    Stopped(Interrupt),
}

impl From<Interrupt> for Obstacle {
    fn from(stop: Interrupt) -> Obstacle {
        Obstacle::Stopped(stop)
    }
}

/// The formula, and the rounds if they are to be `shown`. Call it on a deep stack.
pub(crate) fn eliminate(
    spec: &Spec,
    shown: bool,
    budget: &Budget,
) -> Result<(String, Vec<Round>), Obstacle> {
    let mut spec = spec.clone();
    let parts = spec.requirements.iter().map(|requirement| requirement.formula).collect();
    let root = spec.add_formula(Formula::And(parts), Span::default());
    let words = Vocabulary::new(&spec);
    let mut rewriter =
        Rewriter { parts: Parts::new(&words, budget), quantified: quantified(&spec, root)?, shown };
    let piecewise = rewriter.rewrite(root)?.text;
    let Rewriter { mut parts, .. } = rewriter;
    let is_one_part = matches!(&spec.requirements[..], [only] if matches!(spec[only.formula], Formula::Quantified(..)));
    let whole =
        if is_one_part { None } else { budget.within(TIDYING, || parts.eliminate(root, false))? };
    let whole = whole.and_then(Result::ok).filter(|whole| whole.text.len() < piecewise.len());
    Ok((whole.map_or(piecewise, |whole| whole.text), parts.rounds))
}

/// The formulas that hold a quantifier. Fails on the outermost temporal one.
fn quantified(spec: &Spec, root: FormulaId) -> Result<FxHashSet<FormulaId>, Obstacle> {
    let mut found = FxHashSet::default();
    let all = (0..root.index() + 1).map(FormulaId::new);
    if let Some(id) = all.clone().rfind(|id| {
        matches!(
            spec[*id],
            Formula::Unary(..) | Formula::Binary(..) | Formula::Window(..) | Formula::Let(..)
        )
    }) {
        return Err(Obstacle::Temporal(id));
    }
    for id in all {
        if matches!(spec[id], Formula::Quantified(..))
            || spec[id].children().any(|a| found.contains(&a))
        {
            found.insert(id);
        }
    }
    Ok(found)
}

struct Rewriter<'a> {
    parts: Parts<'a>,
    quantified: FxHashSet<FormulaId>,
    shown: bool,
}

impl Rewriter<'_> {
    /// Replaces each outermost quantifier, and keeps all else as written.
    fn rewrite(&mut self, id: FormulaId) -> Result<Phrase, Obstacle> {
        let words = self.parts.words;
        let formula = &words.spec[id];
        if matches!(formula, Formula::Quantified(..)) {
            return self.parts.eliminate(id, self.shown)?.map_err(Obstacle::Inexact);
        } else if !self.quantified.contains(&id) {
            let text = words.printer.formula(id).to_string();
            return Ok(Phrase { text, compound: formula.children().next().is_some() });
        }
        let parts = formula.children().map(|part| self.rewrite(part));
        let parts = parts.collect::<Result<Vec<_>, _>>()?;
        self.parts.budget.spend(parts.iter().map(|part| part.text.len()).sum())?;
        let infix = |sign| {
            Phrase::compound(parts.iter().map(Phrase::operand).collect::<Vec<_>>().join(sign))
        };
        Ok(match formula {
            Formula::Not(_) => Phrase::atom(format!("!({})", parts[0].text)),
            Formula::Implies(..) => infix(" -> "),
            Formula::Iff(..) => infix(" <-> "),
            _ => Phrase::junction(matches!(formula, Formula::And(_)), parts),
        })
    }
}
