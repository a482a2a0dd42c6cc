//! Single instances of the requirements whose windows the weaker formula only approximates.
//!
//! `G body` implies `body` at any one instant, where a window needs only one pair of counters. The
//! instants are those at which a conflict usually shows: the first that asks for the window, and
//! those of a few eventualities. The negation of a requirement is such an eventuality.

use rustc_hash::FxHashMap;

use super::arena::Arena;
use super::normal::normalise;
use super::tuning::EXACT_EVENTUALITIES;
use crate::budget::Interrupt;
use crate::logic::spec::{Binary, Formula, FormulaId, Unary};

/// Adds roots that follow from the others. `crowded` says, by `FormulaId`, which formulas hold a
/// window that is approximated.
pub(super) fn instantiate(
    arena: &mut Arena,
    roots: &mut Vec<FormulaId>,
    crowded: &[bool],
    long: u32,
) -> Result<(), Interrupt> {
    let (mut rules, mut goals) = (Vec::new(), Vec::new());
    for conjunct in arena.operands(true, roots)? {
        match arena.spec[conjunct] {
            Formula::Unary(Unary::Always, body) => rules.extend(arena.operands(true, &[body])?),
            Formula::Unary(Unary::Eventually, goal) => goals.push(goal),
            _ => {}
        }
    }
    rules.retain(|rule| crowded[rule.index()]);
    for rule in &rules {
        arena.span = arena.spec.formula_span(*rule);
        let mut idle = arena.operands(false, &[*rule])?;
        idle.retain(|part| !crowded[part.index()]);
        let idle = arena.or(idle);
        let mut asked = [arena.not(idle)];
        normalise(arena, &mut asked, Some(long))?;
        let own = copy(arena, *rule, crowded, &mut FxHashMap::default())?;
        let instance = arena.and([asked[0], own]);
        roots.push(arena.binary(idle, Binary::WeakUntil, instance));
    }
    // A question is usually the last root.
    goals.sort_unstable();
    for goal in goals.into_iter().rev().take(if rules.is_empty() { 0 } else { EXACT_EVENTUALITIES })
    {
        let (mut parts, mut copies) = (vec![goal], FxHashMap::default());
        for rule in &rules {
            parts.push(copy(arena, *rule, crowded, &mut copies)?);
        }
        let instance = arena.and(parts);
        roots.push(arena.unary(Unary::Eventually, instance));
    }
    Ok(())
}

/// The same formula with nodes of its own down to the crowded windows, so that the instants which
/// need them are counted apart.
fn copy(
    arena: &mut Arena,
    id: FormulaId,
    crowded: &[bool],
    copies: &mut FxHashMap<FormulaId, FormulaId>,
) -> Result<FormulaId, Interrupt> {
    if !crowded[id.index()] {
        return Ok(id);
    } else if let Some(done) = copies.get(&id) {
        return Ok(*done);
    }
    arena.budget.spend(20)?;
    let parts = arena.children(id).into_iter().map(|part| copy(arena, part, crowded, copies));
    let mut parts = parts.collect::<Result<Vec<_>, _>>()?.into_iter();
    let mut formula = arena.spec[id].clone();
    formula.map_parts(|term| term, |own| parts.next().unwrap_or(own));
    arena.span = arena.spec.formula_span(id);
    let result = arena.unshared(formula);
    copies.insert(id, result);
    Ok(result)
}
