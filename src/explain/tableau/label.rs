//! Labels, and the rules that rewrite them within one instant.
//!
//! The paper has no past operators. SINCE and TRIGGERED mirror its UNTIL and RELEASE. FORECAST
//! tries an instant with and without each formula that the next may look back at, and YESTERDAY
//! rejects a look back at a formula that was left out.

use std::collections::BTreeSet;

use super::Rule;
use crate::logic::nnf::{Nnf, NnfId, Shape, Strength};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Item {
    /// A literal, or a formula that is still to be expanded.
    Plain(NnfId),
    Yesterday(NnfId, Strength),
    Tomorrow(NnfId, Strength),
    /// The formula holds now, and the next instant may rely on that.
    Noted(NnfId),
}

/// The paper's Γ.
#[derive(Clone, Default)]
pub(super) struct Label {
    pub(super) items: BTreeSet<Item>,
    /// The formulas that have entered at this instant. None needs to enter twice.
    entered: BTreeSet<NnfId>,
    /// The formulas that FORECAST has dealt with.
    forecast: BTreeSet<NnfId>,
}

pub(super) struct Expansion {
    pub(super) rule: Rule,
    pub(super) formula: NnfId,
    pub(super) children: Vec<Label>,
}

impl Label {
    pub(super) fn has_strong_tomorrow(&self) -> bool {
        self.items.iter().any(|item| matches!(item, Item::Tomorrow(_, Strength::Strong)))
    }

    /// Of a poised label: its first-order formulas, whose conjunction is the paper's F(π).
    pub(super) fn literals(&self) -> impl Iterator<Item = NnfId> + '_ {
        self.items
            .iter()
            .filter_map(|item| if let Item::Plain(id) = item { Some(*id) } else { None })
    }

    fn promises(&self) -> impl Iterator<Item = NnfId> + '_ {
        let promise = |item: &Item| if let Item::Tomorrow(id, _) = item { Some(*id) } else { None };
        self.items.iter().filter_map(promise)
    }

    /// A look back that fails. `previous` is the poised label of the instant before.
    pub(super) fn unmet_yesterday(&self, previous: Option<&Label>) -> Option<Item> {
        self.items.iter().copied().find(|item| match (*item, previous) {
            (Item::Yesterday(_, strength), None) => strength == Strength::Strong,
            (Item::Yesterday(id, _), Some(previous)) => {
                id != Nnf::TRUE && !previous.items.contains(&Item::Noted(id))
            }
            _ => false,
        })
    }
}

pub(super) struct Rules<'a> {
    nnf: &'a Nnf,
    /// By `NnfId`: whether the formula has no temporal operator, and whether it has a past one.
    first_order: Vec<bool>,
    looks_back: Vec<bool>,
}

impl<'a> Rules<'a> {
    pub(super) fn new(nnf: &'a Nnf) -> Rules<'a> {
        let (mut first_order, mut looks_back) = (Vec::<bool>::new(), Vec::<bool>::new());
        for id in (0..nnf.len()).map(NnfId::new) {
            let parts = nnf[id].operands();
            let is_boolean = matches!(nnf[id], Shape::And(_) | Shape::Or(_)) || parts.is_empty();
            first_order.push(is_boolean && parts.iter().all(|part| first_order[part.index()]));
            let inherited = parts.iter().any(|part| looks_back[part.index()]);
            looks_back.push(inherited || recalled(nnf, id).is_some());
        }
        Rules { nnf, first_order, looks_back }
    }

    pub(super) fn root(&self) -> Label {
        let mut label = Label::default();
        match self.nnf[self.nnf.root] {
            Shape::And(_) => _ = label.items.insert(Item::Plain(self.nnf.root)),
            _ => self.enter(&mut label, self.nnf.root),
        }
        label
    }

    /// STEP.
    pub(super) fn step(&self, poised: &Label) -> Label {
        let mut label = Label::default();
        poised.promises().for_each(|id| self.enter(&mut label, id));
        label
    }

    /// As in the paper's figures, `True` is left out and a first-order conjunction is a list.
    fn enter(&self, label: &mut Label, id: NnfId) {
        let item = match &self.nnf[id] {
            _ if id == Nnf::TRUE || !label.entered.insert(id) => return,
            Shape::And(parts) if self.first_order[id.index()] => {
                return parts.iter().for_each(|part| self.enter(label, *part));
            }
            Shape::Tomorrow(strength, a) => Item::Tomorrow(*a, *strength),
            Shape::Yesterday(strength, a) => Item::Yesterday(*a, *strength),
            _ => Item::Plain(id),
        };
        label.items.insert(item);
    }

    /// Applies one rule, preferring one that does not branch. `None` if the label is poised.
    pub(super) fn expand(&self, label: &Label) -> Option<Expansion> {
        let pending = label.literals().filter_map(|id| Some((id, self.table(id)?)));
        let Some((formula, (rule, ways))) = pending.min_by_key(|(_, (_, ways))| ways.len() > 1)
        else {
            return self.forecast(label);
        };
        let child = |(formulas, again): Way| {
            let mut child = label.clone();
            child.items.remove(&Item::Plain(formula));
            formulas.into_iter().for_each(|id| self.enter(&mut child, id));
            child.items.extend(again);
            child
        };
        Some(Expansion { rule, formula, children: ways.into_iter().map(child).collect() })
    }

    /// The paper's table of expansion rules.
    fn table(&self, id: NnfId) -> Option<(Rule, Vec<Way>)> {
        let until = |a, b, again| vec![(vec![b], None), (vec![a], Some(again))];
        // `G b` is `False R b`, whose first child could only be rejected.
        let release = |a, b, again| {
            let released = (a != Nnf::FALSE).then(|| (vec![a, b], None));
            released.into_iter().chain([(vec![b], Some(again))]).collect()
        };
        Some(match self.nnf[id] {
            Shape::Or(ref parts) => {
                (Rule::Disjunction, parts.iter().map(|part| (vec![*part], None)).collect())
            }
            Shape::And(ref parts) => (Rule::Conjunction, vec![(parts.clone(), None)]),
            Shape::Until(a, b) => (Rule::Until, until(a, b, Item::Tomorrow(id, Strength::Strong))),
            Shape::Release(a, b) => {
                (Rule::Release, release(a, b, Item::Tomorrow(id, Strength::Weak)))
            }
            Shape::Since(a, b) => (Rule::Since, until(a, b, Item::Yesterday(id, Strength::Strong))),
            Shape::Triggered(a, b) => {
                (Rule::Triggered, release(a, b, Item::Yesterday(id, Strength::Weak)))
            }
            _ => return None,
        })
    }

    /// Takes the outermost formula that a later instant may look back at, and is not yet settled.
    fn forecast(&self, label: &Label) -> Option<Expansion> {
        let (mut stack, mut seen): (Vec<_>, _) = (label.promises().collect(), BTreeSet::new());
        while let Some(id) = stack.pop() {
            if self.looks_back[id.index()] && seen.insert(id) {
                stack.extend(self.nnf[id].operands());
            }
        }
        let asked = seen.into_iter().filter_map(|id| recalled(self.nnf, id));
        let formula = asked.filter(|id| *id > Nnf::TRUE && !label.forecast.contains(id)).max()?;
        let mut without = label.clone();
        without.forecast.insert(formula);
        let mut with = without.clone();
        self.enter(&mut with, formula);
        with.items.insert(Item::Noted(formula));
        let children =
            if label.entered.contains(&formula) { vec![with] } else { vec![with, without] };
        Some(Expansion { rule: Rule::Forecast, formula, children })
    }
}

/// What one child gains: formulas, and the request that postpones the expanded one.
type Way = (Vec<NnfId>, Option<Item>);

/// The formula that a past operator asks of the instant before.
fn recalled(nnf: &Nnf, id: NnfId) -> Option<NnfId> {
    match nnf[id] {
        Shape::Yesterday(_, a) => Some(a),
        Shape::Since(..) | Shape::Triggered(..) => Some(id),
        _ => None,
    }
}
