//! A system as a graph in which neither the order of operands nor the numbering of variables shows,
//! and colour refinement on it.
//!
//! Invariant: a vertex comes after its children. The leaves are the *symbols*, which are the
//! variables and bits that a permutation may move. The last vertex is the whole system.

use std::hash::{BuildHasher, Hash};
use std::mem::discriminant;

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::arith::{Constraint, Int, Linear, Var};
use crate::budget::{Budget, Interrupt};
use crate::smt::{Edge, Node, NodeId};
use crate::system::{BitId, System, Tense};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Symbol {
    /// A state variable in the tense `Now`, or an auxiliary one.
    Var(Var),
    Bit(BitId),
    LocalInput(NodeId),
}

/// By symbol. Two symbols of different colours cannot take each other's place.
pub(super) type Colours = Vec<u64>;

/// A child, and a hash of the part that it plays in its parent.
type Operand = (usize, u64);

struct Vertex {
    /// A hash of what it does with its children.
    operator: u64,
    children: Vec<Operand>,
}

pub(super) struct Graph<'a> {
    system: &'a System,
    budget: &'a Budget,
    vertices: Vec<Vertex>,
    /// Each with its vertex.
    symbols: Vec<(Symbol, usize)>,
    of_symbol: FxHashMap<Symbol, usize>,
    of_edge: FxHashMap<Edge, usize>,
    arcs: usize,
}

/// The finaliser of SplitMix64. Sums of its values stand for multisets.
pub(super) fn mix(value: u64) -> u64 {
    let value = value.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let value = (value ^ (value >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let value = (value ^ (value >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    value ^ (value >> 31)
}

fn hash(value: impl Hash) -> u64 {
    mix(FxBuildHasher.hash_one(value))
}

impl<'a> Graph<'a> {
    pub(super) fn new(system: &'a System, budget: &'a Budget) -> Result<Graph<'a>, Interrupt> {
        let (vertices, symbols, of_symbol, of_edge) = Default::default();
        let mut graph = Graph { system, budget, vertices, symbols, of_symbol, of_edge, arcs: 0 };
        let skeleton = &system.skeleton;
        let mut parts = Vec::new();
        for (name, edge) in
            [("init", skeleton.init), ("step", skeleton.step), ("stop", skeleton.stop)]
        {
            parts.push((graph.edge(edge)?, hash(name)));
        }
        for (at, bit) in skeleton.bits.iter().enumerate() {
            let demands = vec![
                (graph.leaf(Symbol::Bit(BitId::new(at))), 0),
                (graph.edge(bit.step)?, hash("step")),
                (graph.edge(bit.stop)?, hash("stop")),
            ];
            parts.push((graph.add(hash("demands"), demands), 0));
        }
        graph.add(hash("system"), parts);
        Ok(graph)
    }

    fn add(&mut self, operator: u64, children: Vec<Operand>) -> usize {
        self.arcs += children.len();
        self.vertices.push(Vertex { operator, children });
        self.vertices.len() - 1
    }

    fn leaf(&mut self, symbol: Symbol) -> usize {
        *self.of_symbol.entry(symbol).or_insert_with(|| {
            self.symbols.push((symbol, self.vertices.len()));
            self.vertices.push(Vertex { operator: 0, children: Vec::new() });
            self.vertices.len() - 1
        })
    }

    /// Negations are pushed down to the leaves, since the sign of an atom's node depends on which
    /// of its variables has the lowest number.
    fn edge(&mut self, edge: Edge) -> Result<usize, Interrupt> {
        if let Some(vertex) = self.of_edge.get(&edge) {
            return Ok(*vertex);
        }
        let (system, positive) = (self.system, !edge.is_negated());
        let vertex = match (&system.circuit[edge.node()], system.circuit.constraint(edge)) {
            (_, Some(row)) => self.row(&row),
            (Node::Input(_), _) => {
                let arc = match system.bit_literal(edge) {
                    Some((literal, tense)) => (self.leaf(Symbol::Bit(literal.bit)), hash(tense)),
                    None => (self.leaf(Symbol::LocalInput(edge.node())), 0),
                };
                self.add(hash(("input", positive)), vec![arc])
            }
            _ => {
                let mut parts = Vec::new();
                for part in system.circuit.conjuncts(edge.node().into()) {
                    self.budget.spend(4)?;
                    parts.push((self.edge(part.signed(positive))?, 0));
                }
                self.add(hash(("and", positive)), parts)
            }
        };
        self.budget.spend(20)?;
        self.of_edge.insert(edge, vertex);
        Ok(vertex)
    }

    /// Any relation but an inequality says the same of an expression and of its negation.
    fn row(&mut self, row: &Constraint) -> usize {
        let mut sides = vec![(self.sum(row.expr(), row), 0)];
        if !row.is_inequality() {
            sides.push((self.sum(&row.expr().negated(), row), 0));
        }
        self.add(hash(row.relation()), sides)
    }

    fn sum(&mut self, Linear { terms, constant }: &Linear, row: &Constraint) -> usize {
        let layout = self.system.layout;
        let reduced = |number: &Int| match row.modulus() {
            Some(modulus) => number.modulo(modulus),
            None => number.clone(),
        };
        let arcs = terms.iter().map(|(var, coefficient)| {
            let leaf = self.leaf(Symbol::Var(layout.shift(*var, Tense::Now)));
            (leaf, hash((layout.tense(*var), reduced(coefficient))))
        });
        let arcs = arcs.collect();
        self.add(hash(("sum", reduced(constant))), arcs)
    }

    pub(super) fn symbol(&self, at: usize) -> Symbol {
        self.symbols[at].0
    }

    /// The first colouring, which tells sorts apart, and state from what is local to a step.
    pub(super) fn kinds(&self) -> Colours {
        let kind = |&(symbol, _): &(Symbol, usize)| match symbol {
            Symbol::Var(var) => hash(("var", var.is_integer(), self.system.layout.tense(var))),
            Symbol::Bit(bit) => hash(("bit", discriminant(&self.system.bit(bit).meaning))),
            Symbol::LocalInput(_) => hash("input"),
        };
        self.symbols.iter().map(kind).collect()
    }

    /// For each vertex, a hash of all that is below it.
    fn contents(&self, colours: &[u64]) -> Result<Vec<u64>, Interrupt> {
        self.budget.spend(self.arcs / 4)?;
        let mut contents = vec![0; self.vertices.len()];
        for ((_, vertex), colour) in self.symbols.iter().zip(colours) {
            contents[*vertex] = *colour;
        }
        for (at, Vertex { operator, children }) in self.vertices.iter().enumerate() {
            let parts = children.iter().map(|(child, role)| mix(contents[*child] ^ role));
            contents[at] = mix(parts.fold(contents[at] ^ operator, u64::wrapping_add));
        }
        Ok(contents)
    }

    /// Splits each colour by the contexts in which its symbols occur, until no colour splits.
    pub(super) fn refine(&self, mut colours: Colours) -> Result<Colours, Interrupt> {
        let distinct = |colours: &Colours| colours.iter().collect::<FxHashSet<_>>().len();
        loop {
            let before = distinct(&colours);
            let mut contexts = self.contents(&colours)?;
            self.budget.spend(self.arcs / 4 + 4 * colours.len())?;
            for (at, vertex) in self.vertices.iter().enumerate().rev() {
                for (child, role) in &vertex.children {
                    contexts[*child] = contexts[*child].wrapping_add(mix(contexts[at] ^ role));
                }
            }
            colours = self.symbols.iter().map(|(_, vertex)| contexts[*vertex]).collect();
            if distinct(&colours) <= before {
                return Ok(colours);
            }
        }
    }

    /// Whether `images` is a permutation under which the whole system keeps its hash.
    pub(super) fn is_fixed_by(&self, images: &[usize]) -> Result<bool, Interrupt> {
        let own: Colours = (0..images.len()).map(hash).collect();
        let moved: Colours = images.iter().map(hash).collect();
        let is_injective = images.iter().collect::<FxHashSet<_>>().len() == images.len();
        Ok(is_injective && self.contents(&own)?.last() == self.contents(&moved)?.last())
    }
}
