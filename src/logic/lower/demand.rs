//! At how many instants a trace needs each formula of a negation normal form.
//!
//! A formula that is needed at one instant can keep a frozen value or a counter to itself. Instants
//! are told apart by how they are reached, so a formula that two requirements need at the first
//! instant is needed once.

use rustc_hash::FxHashMap;

use super::arena::Arena;
use super::is_step;
use super::tuning::FEW_INSTANTS;
use crate::budget::Interrupt;
use crate::logic::spec::{Binary, Formula, FormulaId, Unary, Window};

/// A name for at most one instant of a trace.
type Anchor = usize;
const FIRST: Anchor = 0;
const LAST: Anchor = 1;

/// By `FormulaId`. `None` stands for any number of instants.
pub(super) struct Demand(Vec<Option<Vec<Anchor>>>);

/// The instants at which an operator needs one of its operands, seen from its own.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Need {
    Same,
    Offset(i64),
    /// The instant that this formula chooses.
    Witness(FormulaId),
    Last,
    Many,
}

impl Demand {
    pub(super) fn new(arena: &Arena, roots: &[FormulaId]) -> Result<Demand, Interrupt> {
        let mut all = Demand(vec![Some(Vec::new()); arena.spec.formulas.len()]);
        roots.iter().for_each(|root| all.add(*root, Some(FIRST)));
        let mut names = FxHashMap::default();
        for id in (0..all.0.len()).rev().map(FormulaId::new) {
            let anchors = all.0[id.index()].clone();
            if anchors.as_ref().is_some_and(Vec::is_empty) {
                continue;
            }
            for (position, child) in arena.spec[id].children().enumerate() {
                arena.budget.spend(5)?;
                match (need(arena, id, position == 0), &anchors) {
                    (Need::Last, _) => all.add(child, Some(LAST)),
                    (Need::Many, _) | (_, None) => all.add(child, None),
                    (Need::Same, Some(anchors)) => {
                        anchors.iter().for_each(|anchor| all.add(child, Some(*anchor)))
                    }
                    (need, Some(anchors)) => {
                        for anchor in anchors {
                            let fresh = LAST + 1 + names.len();
                            all.add(child, Some(*names.entry((*anchor, need)).or_insert(fresh)));
                        }
                    }
                }
            }
        }
        Ok(all)
    }

    fn add(&mut self, id: FormulaId, anchor: Option<Anchor>) {
        let entry = &mut self.0[id.index()];
        match (entry.as_mut(), anchor) {
            (Some(anchors), Some(anchor)) if anchors.contains(&anchor) => {}
            (Some(anchors), Some(anchor)) if anchors.len() < FEW_INSTANTS => anchors.push(anchor),
            _ => *entry = None,
        }
    }

    /// `None` for any number, and for a formula that was made after the count.
    pub(super) fn instants(&self, id: FormulaId) -> Option<usize> {
        self.0.get(id.index())?.as_ref().map(Vec::len)
    }
}

fn need(arena: &Arena, id: FormulaId, left: bool) -> Need {
    let offset = |back: bool, by: u32| Need::Offset(i64::from(by) * if back { -1 } else { 1 });
    match arena.spec[id] {
        Formula::Unary(operator, _) if is_step(operator) => {
            offset(matches!(operator, Unary::Yesterday | Unary::WeakYesterday), 1)
        }
        Formula::Unary(Unary::Eventually | Unary::Once, _) => Need::Witness(id),
        Formula::Unary(Unary::Always, body) if holds_before_last(arena, body) => Need::Last,
        Formula::Unary(..) => Need::Many,
        Formula::Window(operator, Window { from, to }, ..) if !left && from == to => {
            offset(operator.looks_back(), to)
        }
        Formula::Binary(operator, ..) | Formula::Window(operator, ..) => {
            let awaits_right =
                matches!(operator, Binary::Until | Binary::WeakUntil | Binary::Since);
            if awaits_right == left { Need::Many } else { Need::Witness(id) }
        }
        _ => Need::Same,
    }
}

/// Whether it is `X True | …`, whose other parts only the last instant needs.
fn holds_before_last(arena: &Arena, id: FormulaId) -> bool {
    let goes_on = |part: &FormulaId| match arena.spec[*part] {
        Formula::Unary(Unary::Tomorrow, operand)
        | Formula::Window(Binary::Until, Window { from: 1, to: 1 }, _, operand) => {
            arena.is(operand, true) && arena.spec[*part].children().all(|a| arena.is(a, true))
        }
        _ => false,
    };
    matches!(&arena.spec[id], Formula::Or(parts) if parts.iter().any(goes_on))
}
