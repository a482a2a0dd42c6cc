//! Residuals: what a formula still asks of the rows to come.
//!
//! A residual is a hash-consed formula over "and", "not", bounded until and since, and `let`. A
//! since carries what it knows of the rows that are gone, so a residual needs no other memory.
//! Conjunctions are simplified as they are built. That keeps the residuals of a formula without
//! `let` few, so that they are the states of an automaton.

use std::ops::{Index, Not};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::tuning::{IMPLICATION_DEPTH, PAIRWISE};
use crate::arith::Rat;
use crate::logic::spec::{FormulaId, FrozenId};
use crate::trace::Truth;

/// A node or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Residual(u32);

impl Residual {
    pub(super) const TRUE: Residual = Residual(0);
    pub(super) const FALSE: Residual = Residual(1);
    /// Kleene's third value, which is its own negation.
    pub(super) const UNDEFINED: Residual = Residual(2);

    pub(super) fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    /// Itself if `positive`, else its negation.
    pub(super) fn signed(self, positive: bool) -> Residual {
        if positive { self } else { !self }
    }

    /// The node, without the sign.
    pub(super) fn plain(self) -> Residual {
        Residual(self.0 & !1)
    }

    /// Its value, if it is a constant.
    pub(super) fn truth(self) -> Option<Truth> {
        match self {
            Residual::TRUE => Some(Truth::True),
            Residual::FALSE => Some(Truth::False),
            Residual::UNDEFINED => Some(Truth::Undefined),
            _ => None,
        }
    }
}

impl From<Truth> for Residual {
    fn from(truth: Truth) -> Residual {
        match truth {
            Truth::True => Residual::TRUE,
            Truth::False => Residual::FALSE,
            Truth::Undefined => Residual::UNDEFINED,
        }
    }
}

impl Not for Residual {
    type Output = Residual;

    fn not(self) -> Residual {
        if self == Residual::UNDEFINED { self } else { Residual(self.0 ^ 1) }
    }
}

/// Distances in instants. Both ends count, and `to` is `None` for no limit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Interval {
    pub(super) from: u32,
    pub(super) to: Option<u32>,
}

impl Interval {
    pub(super) const ALL: Interval = Interval { from: 0, to: None };
    pub(super) const NEIGHBOUR: Interval = Interval { from: 1, to: Some(1) };

    pub(super) fn contains(self, distance: u32) -> bool {
        self.from <= distance && self.to.is_none_or(|to| distance <= to)
    }

    fn is_within(self, other: Interval) -> bool {
        other.from <= self.from && self.to.map_or(other.to.is_none(), |to| other.contains(to))
    }

    /// The same instants, from one instant nearer. `None` if none is left.
    pub(super) fn nearer(self) -> Option<Interval> {
        let to = match self.to {
            Some(to) => Some(to.checked_sub(1)?),
            None => None,
        };
        Some(Interval { from: self.from.saturating_sub(1), to })
    }
}

/// An atom or a `let` of the specification, with the values that its frozen variables have.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Instance {
    pub(super) formula: FormulaId,
    pub(super) frozen: Vec<(FrozenId, Rat)>,
    /// The frozen variables that it reads and that have no value yet.
    pub(super) free: Vec<FrozenId>,
    /// The later rows that it reads.
    pub(super) ahead: u32,
    /// Whether it may be undefined.
    pub(super) is_partial: bool,
}

/// A since's right operand held `age` instants ago and its left one ever since, provided that
/// `proviso` holds now.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Occurrence {
    pub(super) age: u32,
    pub(super) proviso: Residual,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Node {
    Constant,
    /// An atom as of so many rows ago. It has been waiting for the rows that it reads.
    Atom(Instance, u32),
    /// Sorted, with two operands or more, none of which is a conjunction.
    And(Vec<Residual>),
    Until(Residual, Residual, Interval),
    /// The occurrences are sorted by age.
    Since(Residual, Residual, Interval, Vec<Occurrence>),
    Let(Instance, Residual),
}

/// What stands in a residual, at any depth.
#[derive(Clone, Copy, Default)]
pub(super) struct Contents {
    pub(super) past: bool,
    /// An instance with a free frozen variable, though a `let` inside may bind it.
    pub(super) free: bool,
    /// An instance with a frozen value.
    pub(super) frozen: bool,
    /// Something that is or may be undefined.
    pub(super) undefined: bool,
    depth: u32,
}

pub(super) struct Residuals {
    nodes: Vec<(Arc<Node>, Contents)>,
    ids: FxHashMap<Arc<Node>, Residual>,
    /// The operands of all nodes, as a measure of memory.
    size: usize,
    depth: u32,
}

impl Residuals {
    pub(super) fn new() -> Residuals {
        let undefined = Contents { undefined: true, ..Contents::default() };
        let nodes = [Contents::default(), undefined].map(|each| (Arc::new(Node::Constant), each));
        Residuals { nodes: nodes.into(), ids: FxHashMap::default(), size: 0, depth: 0 }
    }

    pub(super) fn size(&self) -> usize {
        self.size
    }

    /// The greatest nesting of any residual.
    pub(super) fn depth(&self) -> u32 {
        self.depth
    }

    pub(super) fn contents(&self, residual: Residual) -> Contents {
        self.nodes[residual.0 as usize >> 1].1
    }

    /// The node, to hold while others are added.
    pub(super) fn node(&self, residual: Residual) -> Arc<Node> {
        self.nodes[residual.0 as usize >> 1].0.clone()
    }

    pub(super) fn add(&mut self, node: Node) -> Residual {
        match node {
            Node::Until(_, Residual::FALSE, _) => return Residual::FALSE,
            Node::Until(_, now, Interval { to: Some(0), .. }) => return now,
            _ => {}
        }
        if let Some(known) = self.ids.get(&node) {
            return *known;
        }
        let mut contents =
            Contents { past: matches!(node, Node::Since(..)), ..Contents::default() };
        if let Node::Atom(instance, _) | Node::Let(instance, _) = &node {
            contents.free = !instance.free.is_empty();
            contents.frozen = !instance.frozen.is_empty();
            contents.undefined = instance.is_partial;
        }
        self.size += 1;
        for operand in node.operands() {
            let operand = self.contents(operand);
            contents.depth = contents.depth.max(operand.depth + 1);
            contents.frozen |= operand.frozen;
            contents.past |= operand.past;
            contents.free |= operand.free;
            contents.undefined |= operand.undefined;
            self.size += 1;
        }
        self.depth = self.depth.max(contents.depth);
        let (node, id) = (Arc::new(node), Residual(2 * self.nodes.len() as u32));
        self.ids.insert(node.clone(), id);
        self.nodes.push((node, contents));
        id
    }

    pub(super) fn or(&mut self, parts: impl IntoIterator<Item = Residual>) -> Residual {
        !self.and(parts.into_iter().map(Not::not))
    }

    pub(super) fn and(&mut self, parts: impl IntoIterator<Item = Residual>) -> Residual {
        let mut flat = Vec::new();
        for part in parts {
            match &self[part] {
                _ if part == Residual::FALSE => return part,
                _ if part == Residual::TRUE => {}
                Node::And(inner) if !part.is_negated() => flat.extend(inner),
                _ => flat.push(part),
            }
        }
        flat.sort_unstable();
        flat.dedup();
        if flat.len() < 2 {
            return flat.pop().unwrap_or(Residual::TRUE);
        }
        // Each operand may be simplified on the assumption that the others hold.
        for at in 0..flat.len() {
            let simpler = self.assuming(flat[at], &flat, flat[at], &mut FxHashMap::default());
            if simpler != flat[at] {
                flat[at] = simpler;
                return self.and(flat);
            }
        }
        for at in (0..if flat.len() <= PAIRWISE { flat.len() } else { 0 }).rev() {
            let implies = |other: &Residual| self.implies(*other, flat[at], IMPLICATION_DEPTH);
            if flat[..at].iter().chain(&flat[at + 1..]).any(implies) {
                flat.remove(at);
            }
        }
        if let [only] = flat[..] { only } else { self.add(Node::And(flat)) }
    }

    /// `residual`, where the sorted `facts` but `own` hold. Temporal operators are not entered.
    fn assuming(
        &mut self,
        residual: Residual,
        facts: &[Residual],
        own: Residual,
        done: &mut FxHashMap<Residual, Residual>,
    ) -> Residual {
        // An undefined atom and its negation do not contradict each other.
        if !self.contents(residual).undefined {
            let is_fact = |fact: Residual| fact != own && facts.binary_search(&fact).is_ok();
            if is_fact(residual) || is_fact(!residual) {
                return Residual::TRUE.signed(is_fact(residual));
            }
        }
        let Node::And(parts) = &self[residual] else { return residual };
        let simpler = done.get(&residual.plain()).copied().unwrap_or(Residual::UNDEFINED);
        if simpler != Residual::UNDEFINED {
            return simpler.signed(!residual.is_negated());
        }
        let parts = parts.clone();
        let new: Vec<_> = parts.iter().map(|part| self.assuming(*part, facts, own, done)).collect();
        let simpler = if new == parts { residual.plain() } else { self.and(new) };
        done.insert(residual.plain(), simpler);
        simpler.signed(!residual.is_negated())
    }

    /// Whether `a` plainly implies `b`. Of two deadlines for one promise, the nearer does.
    fn implies(&self, a: Residual, b: Residual, depth: usize) -> bool {
        if a == b || a == Residual::FALSE || b == Residual::TRUE {
            return true;
        }
        let Some(depth) = depth.checked_sub(1) else { return false };
        let small = |parts: &[Residual]| parts.len() <= PAIRWISE;
        match (&self[a], a.is_negated(), &self[b], b.is_negated()) {
            (Node::And(parts), true, ..) => {
                small(parts) && parts.iter().all(|part| self.implies(!*part, b, depth))
            }
            (_, _, Node::And(parts), false) => {
                small(parts) && parts.iter().all(|part| self.implies(a, *part, depth))
            }
            (_, _, Node::And(parts), true) => {
                small(parts) && parts.iter().any(|part| self.implies(a, !*part, depth))
            }
            (Node::And(parts), false, ..) => {
                small(parts) && parts.iter().any(|part| self.implies(*part, b, depth))
            }
            (Node::Until(a1, a2, near), negated, Node::Until(b1, b2, far), other) => {
                let (near, far) = if negated { (far, near) } else { (near, far) };
                (a1, a2, negated) == (b1, b2, other) && near.is_within(*far)
            }
            _ => false,
        }
    }

    /// The node with each operand replaced.
    pub(super) fn rebuild<E>(
        &mut self,
        node: &Node,
        mut new: impl FnMut(&mut Residuals, Residual) -> Result<Residual, E>,
    ) -> Result<Residual, E> {
        let node = match node {
            Node::And(parts) => {
                let parts = parts.iter().map(|part| new(self, *part));
                let parts = parts.collect::<Result<Vec<_>, E>>()?;
                return Ok(self.and(parts));
            }
            Node::Until(a, b, interval) => Node::Until(new(self, *a)?, new(self, *b)?, *interval),
            Node::Since(a, b, interval, occurrences) => {
                let mut kept = Vec::new();
                for Occurrence { age, proviso } in occurrences {
                    kept.push(Occurrence { age: *age, proviso: new(self, *proviso)? });
                }
                Node::Since(new(self, *a)?, new(self, *b)?, *interval, kept)
            }
            Node::Let(instance, body) => Node::Let(instance.clone(), new(self, *body)?),
            Node::Constant | Node::Atom(..) => node.clone(),
        };
        Ok(self.add(node))
    }

    /// Copies a residual of `old`, to leave behind those that are no longer in use.
    pub(super) fn adopt(
        &mut self,
        old: &Residuals,
        residual: Residual,
        done: &mut FxHashMap<Residual, Residual>,
    ) -> Residual {
        if residual.truth().is_some() {
            return residual;
        }
        let copy = done.get(&residual.plain()).copied().unwrap_or_else(|| {
            let Ok::<_, std::convert::Infallible>(copy) =
                self.rebuild(&old[residual], |this, operand| Ok(this.adopt(old, operand, done)));
            done.insert(residual.plain(), copy);
            copy
        });
        copy.signed(!residual.is_negated())
    }
}

impl Node {
    pub(super) fn operands(&self) -> impl Iterator<Item = Residual> + '_ {
        let (pair, parts, occurrences): (_, &[Residual], &[Occurrence]) = match self {
            Node::Constant | Node::Atom(..) => ([None, None], &[], &[]),
            Node::And(parts) => ([None, None], parts, &[]),
            Node::Until(a, b, _) => ([Some(*a), Some(*b)], &[], &[]),
            Node::Since(a, b, _, occurrences) => ([Some(*a), Some(*b)], &[], occurrences),
            Node::Let(_, body) => ([Some(*body), None], &[], &[]),
        };
        let provisos = occurrences.iter().map(|occurrence| occurrence.proviso);
        pair.into_iter().flatten().chain(parts.iter().copied()).chain(provisos)
    }
}

impl Index<Residual> for Residuals {
    type Output = Node;

    fn index(&self, residual: Residual) -> &Node {
        &self.nodes[residual.0 as usize >> 1].0
    }
}
