//! Finds permutations of the variables that leave a system as it is, such as those that exchange
//! two processes. The method is individualisation and refinement (McKay and Piperno, JSC 2014),
//! with no backtracking, so some symmetries may be missed.
//!
//! Invariant: each permutation returned leaves the hash of `init`, `step` and `stop` unchanged. No
//! verdict rests on that: a proof lists every lemma, and is checked without the permutations.

mod graph;

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::tuning::FAILED_EXCHANGES;
use crate::arith::{Constraint, Var};
use crate::budget::{Budget, Interrupt};
use crate::system::{BitId, BitLiteral, System};
use graph::{Colours, Graph, Symbol, mix};

/// A symmetry of a system. What it does not list stays in place.
#[derive(Default)]
pub(super) struct Permutation {
    vars: FxHashMap<Var, Var>,
    bits: FxHashMap<BitId, BitId>,
}

impl Permutation {
    /// The image of a row over the `Now` variables.
    pub(super) fn row(&self, row: &Constraint) -> Constraint {
        row.rename(|var| *self.vars.get(&var).unwrap_or(&var))
    }

    pub(super) fn bit(&self, literal: BitLiteral) -> BitLiteral {
        BitLiteral { bit: *self.bits.get(&literal.bit).unwrap_or(&literal.bit), ..literal }
    }
}

/// Generators of a group of symmetries: those that are found within so many ticks.
pub(super) fn generators(
    system: &System,
    ticks: u64,
    budget: &Budget,
) -> Result<Vec<Permutation>, Interrupt> {
    let mut found = Vec::new();
    // The circuit does not say what an application or a product means.
    if system.definitions.is_empty() {
        budget.within(ticks, || search(&Graph::new(system, budget)?, &mut found))?;
    }
    Ok(found)
}

/// Tries to map the first symbol of each colour to each other one that is not yet in its orbit.
fn search(graph: &Graph, found: &mut Vec<Permutation>) -> Result<(), Interrupt> {
    let colours = graph.refine(graph.kinds())?;
    let mut cells = BTreeMap::<u64, Vec<usize>>::new();
    for (symbol, colour) in colours.iter().enumerate() {
        cells.entry(*colour).or_default().push(symbol);
    }
    let mut orbits: Vec<_> = (0..colours.len()).collect();
    for cell in cells.into_values() {
        let mut failures = 0;
        for &other in &cell[1..] {
            if orbits[cell[0]] == orbits[other] || failures == FAILED_EXCHANGES {
                continue;
            }
            let Some(images) = automorphism(graph, &colours, cell[0], other)? else {
                failures += 1;
                continue;
            };
            for (symbol, image) in images.iter().enumerate() {
                let (kept, merged) = (orbits[symbol], orbits[*image]);
                if kept != merged {
                    orbits.iter_mut().filter(|orbit| **orbit == merged).for_each(|it| *it = kept);
                }
            }
            found.push(permutation(graph, &images));
        }
    }
    Ok(())
}

/// The image of each symbol under an automorphism that takes `from` to `to` and moves few others.
///
/// It keeps two colourings, and may map a symbol to any that has in the second the colour that it
/// has in the first. Giving one symbol of each a new colour narrows that choice, until none is
/// left.
fn automorphism(
    graph: &Graph,
    colours: &Colours,
    mut from: usize,
    mut to: usize,
) -> Result<Option<Vec<usize>>, Interrupt> {
    let (mut first, mut second) = (colours.clone(), colours.clone());
    for choice in 0..colours.len() as u64 {
        first[from] = mix(first[from] ^ choice);
        second[to] = mix(second[to] ^ choice);
        (first, second) = (graph.refine(first)?, graph.refine(second)?);
        let sorted = |colours: &Colours| {
            let mut colours = colours.clone();
            colours.sort_unstable();
            colours
        };
        if sorted(&first) != sorted(&second) {
            break;
        }
        let mut targets = FxHashMap::<u64, Vec<usize>>::default();
        for (symbol, colour) in second.iter().enumerate() {
            targets.entry(*colour).or_default().push(symbol);
        }
        let moves = |symbol: &usize| first[*symbol] != second[*symbol];
        let targets = |symbol: usize| &targets[&first[symbol]];
        let Some(open) = (0..first.len()).filter(moves).find(|it| targets(*it).len() > 1) else {
            let image = |symbol| if moves(&symbol) { targets(symbol)[0] } else { symbol };
            let images: Vec<_> = (0..first.len()).map(image).collect();
            return Ok(graph.is_fixed_by(&images)?.then_some(images));
        };
        // The best target makes an exchange of the two, and the next best has to move anyway.
        let rank = |target: &&usize| (first[**target] != second[open], !moves(target));
        (from, to) = (open, *targets(open).iter().min_by_key(rank).unwrap_or(&open));
    }
    Ok(None)
}

fn permutation(graph: &Graph, images: &[usize]) -> Permutation {
    let mut permutation = Permutation::default();
    for (symbol, image) in images.iter().enumerate().filter(|(symbol, image)| symbol != *image) {
        match (graph.symbol(symbol), graph.symbol(*image)) {
            (Symbol::Var(var), Symbol::Var(image)) => _ = permutation.vars.insert(var, image),
            (Symbol::Bit(bit), Symbol::Bit(image)) => _ = permutation.bits.insert(bit, image),
            // No lemma mentions an input that is local to a step.
            _ => {}
        }
    }
    permutation
}
