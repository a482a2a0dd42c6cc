//! How each subformula occurs in the negation normal form, found in one pass from the roots.

use crate::logic::spec::{Binary, Formula, FormulaId, Quantifier, Spec, Unary, Window};

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Occurrence {
    pub(super) positive: bool,
    pub(super) negative: bool,
    /// A run may need it at any number of instants: its literals are iteration conditions.
    pub(super) iterated: bool,
    /// Unless it is iterated, a run needs it at no more instants than this. Saturates.
    pub(super) instants: u64,
    pub(super) certainty: Certainty,
    /// It is a first-order formula that is not under a quantifier.
    pub(super) outermost: bool,
    /// A quantifier above it that is a `forall` once negations are pushed in.
    pub(super) universal: Option<FormulaId>,
}

/// Where a subformula holds in every model of more than one instant.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Certainty {
    #[default]
    Nowhere,
    AtFirst,
    BeforeLast,
}

impl Occurrence {
    fn merge(&mut self, other: Occurrence) {
        self.positive |= other.positive;
        self.negative |= other.negative;
        self.iterated |= other.iterated;
        self.instants = self.instants.saturating_add(other.instants);
        self.certainty = self.certainty.max(other.certainty);
        self.outermost |= other.outermost;
        self.universal = self.universal.or(other.universal);
    }

    fn negated(self) -> Occurrence {
        Occurrence { positive: self.negative, negative: self.positive, ..self }
    }

    fn iterated_if(self, repeats: bool) -> Occurrence {
        Occurrence { iterated: self.iterated || repeats, ..self }
    }

    fn is(self, positive: bool) -> bool {
        if positive { self.positive } else { self.negative }
    }
}

/// By `FormulaId`. A formula that no root contains has neither polarity.
pub(super) fn occurrences(spec: &Spec, roots: &[FormulaId]) -> Vec<Occurrence> {
    let mut all = vec![Occurrence::default(); spec.formulas.len()];
    for root in roots {
        all[root.index()].merge(Occurrence {
            positive: true,
            instants: 1,
            certainty: Certainty::AtFirst,
            outermost: true,
            ..Occurrence::default()
        });
    }
    for (index, (formula, _)) in spec.formulas.iter().enumerate().rev() {
        let parent = all[index];
        if !parent.positive && !parent.negative {
            continue;
        }
        let ends = |id: &FormulaId| matches!(spec[*id], Formula::Unary(Unary::WeakTomorrow, a) if spec[a] == Formula::Const(false));
        let certainty = match formula {
            Formula::And(_) => parent.certainty,
            // `wX False | a` is `a` before the last instant.
            Formula::Or(parts) if parts.len() == 2 && parts.iter().any(ends) => parent.certainty,
            Formula::Unary(Unary::Always, _) if parent.certainty != Certainty::Nowhere => {
                Certainty::BeforeLast
            }
            _ => Certainty::Nowhere,
        };
        for (position, child) in formula.children().enumerate() {
            let certainty = if ends(&child) { Certainty::Nowhere } else { certainty };
            let how = Occurrence { certainty, ..parent };
            all[child.index()].merge(operand(FormulaId::new(index), formula, position, how));
        }
    }
    all
}

/// How the operand at `position` occurs, if its operator occurs as `how` says.
fn operand(id: FormulaId, formula: &Formula, position: usize, how: Occurrence) -> Occurrence {
    let left = position == 0;
    let window = |universal: bool, from: &u32, to: &u32| {
        let width = if universal { u64::from(to - from) + 1 } else { 1 };
        Occurrence { instants: how.instants.saturating_mul(width), ..how }
    };
    match formula {
        Formula::Not(_) => how.negated(),
        Formula::Implies(..) if left => how.negated(),
        Formula::Iff(..) => Occurrence { positive: true, negative: true, ..how },
        Formula::Unary(Unary::Always, _) => how.iterated_if(how.positive),
        Formula::Unary(Unary::Eventually, _) => how.iterated_if(how.negative),
        Formula::Window(operator, Window { to, .. }, ..) if left => {
            window(how.is(operator.is_existential()), &0, to)
        }
        Formula::Window(operator, Window { from, to }, ..) => {
            window(how.is(!operator.is_existential()), from, to)
        }
        Formula::Unary(Unary::Once | Unary::Historically, _)
        | Formula::Binary(Binary::Since | Binary::Triggered, ..) => how.iterated_if(true),
        // `U` and `W` repeat their left operand, and their duals `R` and `M` their right one.
        Formula::Binary(Binary::Until | Binary::WeakUntil, ..) => how.iterated_if(how.is(left)),
        Formula::Binary(..) => how.iterated_if(how.is(!left)),
        Formula::Quantified(quantifier, ..) => {
            let universal = how.is(*quantifier == Quantifier::Forall).then_some(id);
            Occurrence { universal: how.universal.or(universal), outermost: false, ..how }
        }
        _ => how,
    }
}
