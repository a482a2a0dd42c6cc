//! Rewrites a specification into the forms that the paper knows, with hidden helper variables.
//!
//! | Pass | Removes |
//! |---|---|
//! | [`flatten`] | Shifts of anything but a variable; conditionals with few cases or a temporal condition |
//! | [`freeze`] | `let` |
//! | [`foresee`] | Long windows that look back, where one that looks ahead says the same |
//! | [`counters`] | Long windows, also those that are written out with `X` or `Y` |
//!
//! Unless [`Lowered::inexact`] or [`Style::crowded`] says otherwise, a trace satisfies the roots exactly if some values of
//! the helpers make it satisfy the lowered roots. Negation does not keep that, so lower the negation
//! instead. The evaluator never sees the result. The passes recurse, so they need the deep stack.

mod arena;
mod counters;
mod demand;
mod flatten;
mod foresee;
mod freeze;
mod instances;
mod normal;
mod tuning;

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::spec::{Formula, FormulaId, Spec, Term, TermId, Unary, VarId};
use crate::budget::{Budget, Interrupt};
use crate::syntax::Span;
use arena::Arena;
pub(crate) use tuning::LONG_WINDOW;

/// Which way to err with what is not stated exactly.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Side {
    /// No trace is lost.
    Weaker,
    /// No trace is gained.
    Stronger,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Style {
    /// For a `let` that no finite state can hold.
    pub(crate) side: Side,
    /// Whether one interpretation of the symbols serves every instant.
    pub(crate) rigid: bool,
    /// Windows that end here or later become counters. `None` keeps them all. It is at least 1.
    pub(crate) long: Option<u32>,
    /// For a window that is [crowded](counters). `None` keeps it exact.
    pub(crate) crowded: Option<Side>,
}

/// What a helper variable holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Helper {
    /// That variable's value one instant earlier. It is arbitrary at the first instant.
    Earlier(VarId),
    /// That variable's value one instant later. It is arbitrary at the last instant.
    Later(VarId),
    /// The value of this application of a flexible symbol.
    Value(TermId),
    /// The truth of this temporal formula.
    Truth(FormulaId),
    /// A value of a `let`, the same at every instant.
    Frozen,
    /// A value of a `let`, handed on while one temporal operator needs it.
    Register,
    /// A bound on the instants until one end of a window. It falls by one at each step.
    Counter,
}

#[derive(Debug)]
pub(crate) struct Lowered {
    /// The user's specification, with more variables, terms and formulas at the ends of its tables.
    pub(crate) spec: Arc<Spec>,
    /// One for each of the roots given, in order, and then what the helpers must satisfy.
    pub(crate) roots: Vec<FormulaId>,
    images: FxHashMap<FormulaId, FormulaId>,
    /// For the last variables of `spec`, each with the text that it serves.
    pub(crate) helpers: Vec<(Helper, Span)>,
    /// The first `let` that was approximated.
    pub(crate) inexact: Option<FormulaId>,
    /// The roots that only hand a value from one instant to the next.
    pub(crate) copies: Vec<FormulaId>,
    /// Whether [`Style::crowded`] makes a difference.
    pub(crate) is_crowded: bool,
}

impl Lowered {
    pub(crate) fn new(
        spec: &Arc<Spec>,
        roots: &[FormulaId],
        style: Style,
        budget: &Budget,
    ) -> Result<Lowered, Interrupt> {
        let written = roots;
        let mut roots = written.to_vec();
        let has_let = spec.formulas.iter().any(|(formula, _)| matches!(formula, Formula::Let(..)));
        let is_nested = |term: &Term| matches!(term, Term::If(..) | Term::Shifted(..));
        let long = style.long.filter(|long| reach(spec) >= *long);
        if !has_let && long.is_none() && !spec.terms.iter().any(|(term, _)| is_nested(term)) {
            let (images, helpers, copies) = Default::default();
            return Ok(Lowered {
                spec: spec.clone(),
                roots,
                images,
                helpers,
                inexact: None,
                copies,
                is_crowded: false,
            });
        }
        let mut arena = Arena::new(spec, budget)?;
        let mut copies = flatten::flatten(&mut arena, &mut roots, style.rigid)?;
        let mut inexact = None;
        if has_let {
            roots.extend(&copies);
            normal::normalise(&mut arena, &mut roots, None)?;
            copies = roots.split_off(roots.len() - copies.len());
            let frozen = freeze::freeze(&mut arena, &roots, style.side)?;
            copies.extend(frozen.constants);
            (roots, inexact) = (frozen.roots, frozen.inexact);
        }
        let mut is_crowded = false;
        if let Some(long) = long {
            let mut normal = roots.clone();
            normal::normalise(&mut arena, &mut normal, Some(long))?;
            foresee::foresee(&mut arena, &mut normal, long)?;
            if let Some(counted) = counters::count(&mut arena, normal, long, style.crowded)? {
                (roots, is_crowded) = (counted.roots, counted.is_crowded);
            }
        }
        roots.extend(&copies);
        let inexact = inexact.map(|id| written_formula(spec, &arena.spec, id));
        let images = written.iter().copied().zip(roots.iter().copied()).collect();
        let (spec, helpers) = arena.finish();
        Ok(Lowered { spec: Arc::new(spec), roots, images, helpers, inexact, copies, is_crowded })
    }

    /// What a root became; any other formula as it is.
    pub(crate) fn image(&self, root: FormulaId) -> FormulaId {
        self.images.get(&root).copied().unwrap_or(root)
    }

    /// `None` for one of the user's variables.
    pub(crate) fn helper(&self, var: VarId) -> Option<(Helper, Span)> {
        let first = self.spec.variables.len() - self.helpers.len();
        var.index().checked_sub(first).map(|at| self.helpers[at])
    }
}

/// The formula of the user's specification that a formula of the lowered one came from.
pub(crate) fn written_formula(user: &Spec, lowered: &Spec, id: FormulaId) -> FormulaId {
    let alike = || user.formulas.iter().rposition(|each| each.1 == lowered.formula_span(id));
    if id.index() < user.formulas.len() { id } else { FormulaId::new(alike().unwrap_or(0)) }
}

/// The same for a product or a quotient.
pub(crate) fn written_term(user: &Spec, lowered: &Spec, id: TermId) -> TermId {
    let alike = || user.terms.iter().rposition(|each| each.1 == lowered.term_span(id));
    if id.index() < user.terms.len() { id } else { TermId::new(alike().unwrap_or(0)) }
}

/// The longest distance that windows and operators of one step, inside one another, add up to.
fn reach(spec: &Spec) -> u32 {
    let mut reaches: Vec<u32> = Vec::with_capacity(spec.formulas.len());
    for (formula, _) in &spec.formulas {
        let own = match formula {
            Formula::Window(_, window, ..) => window.to,
            Formula::Unary(operator, _) => u32::from(is_step(*operator)),
            _ => 0,
        };
        let below = formula.children().map(|child| reaches[child.index()]).max();
        reaches.push(own.saturating_add(below.unwrap_or(0)));
    }
    reaches.into_iter().max().unwrap_or(0)
}

/// `X`, `wX`, `Y` and `Z`.
fn is_step(operator: Unary) -> bool {
    operator.as_binary().is_none()
}
