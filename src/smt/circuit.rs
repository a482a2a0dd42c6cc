//! Hash-consed Boolean circuits over inputs and linear constraints.
//!
//! Invariants: children come before parents; a gate has two or more children, sorted, none a
//! constant; a constraint and its negation share one node.

use std::ops::{Index, Not};
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::arith::tuning::LARGEST_TRIAL_PRIME;
use crate::arith::{Constraint, Int, Linear, Relation, Var};
use crate::ids::id;

id!(NodeId);

/// A node or its negation. It is also the solver's literal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Edge(u32);

impl Edge {
    pub(crate) const TRUE: Edge = Edge(0);
    pub(crate) const FALSE: Edge = Edge(1);

    pub(crate) fn node(self) -> NodeId {
        NodeId::new(self.0 as usize >> 1)
    }

    pub(crate) fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    /// Itself if `positive`, else its negation.
    pub(crate) fn signed(self, positive: bool) -> Edge {
        Edge(self.0 ^ u32::from(!positive))
    }

    pub(super) fn index(self) -> usize {
        self.0 as usize
    }
}

impl From<NodeId> for Edge {
    fn from(node: NodeId) -> Edge {
        Edge((node.index() as u32) << 1)
    }
}

impl From<bool> for Edge {
    fn from(truth: bool) -> Edge {
        Edge::TRUE.signed(truth)
    }
}

impl Not for Edge {
    type Output = Edge;

    fn not(self) -> Edge {
        Edge(self.0 ^ 1)
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Node {
    True,
    /// A free Boolean. The tag means something only to whoever made it.
    Input(u32),
    Atom(Arc<Constraint>),
    And(Arc<[Edge]>),
}

#[derive(Debug)]
pub(crate) struct Circuit {
    /// The nodes below `offset`, shared with other threads.
    base: Option<Arc<Circuit>>,
    offset: usize,
    /// Each with the cost of making it true, and false. The solver tries cheap ways first.
    nodes: Vec<(Node, [u16; 2])>,
    table: FxHashMap<Node, NodeId>,
    variables: usize,
}

impl Circuit {
    /// Numeric variables with an index below `variables` are the caller's.
    pub(crate) fn new(variables: usize) -> Circuit {
        let nodes = vec![(Node::True, [0, 0])];
        Circuit { base: None, offset: 0, nodes, table: FxHashMap::default(), variables }
    }

    /// A circuit in which every edge of `base` keeps its meaning.
    pub(crate) fn extending(base: &Arc<Circuit>) -> Circuit {
        let (offset, nodes) = (base.len(), Vec::new());
        Circuit { base: Some(base.clone()), offset, nodes, ..Circuit::new(base.variables) }
    }

    pub(crate) fn len(&self) -> usize {
        self.offset + self.nodes.len()
    }

    /// One more than the greatest index of a numeric variable.
    pub(crate) fn variables(&self) -> usize {
        self.variables
    }

    pub(crate) fn fresh_var(&mut self, integer: bool) -> Var {
        self.variables += 1;
        Var::new(self.variables - 1, integer)
    }

    /// Keeps fresh variables clear of every index below `variables`.
    pub(super) fn reserve(&mut self, variables: usize) {
        self.variables = self.variables.max(variables);
    }

    fn entry(&self, id: NodeId) -> &(Node, [u16; 2]) {
        match &self.base {
            Some(base) if id.index() < self.offset => base.entry(id),
            _ => &self.nodes[id.index() - self.offset],
        }
    }

    pub(crate) fn cost(&self, edge: Edge) -> u16 {
        self.entry(edge.node()).1[usize::from(edge.is_negated())]
    }

    fn push(&mut self, node: Node, costs: [u16; 2]) -> Edge {
        self.nodes.push((node, costs));
        NodeId::new(self.len() - 1).into()
    }

    fn find(&self, node: &Node) -> Option<NodeId> {
        self.table.get(node).copied().or_else(|| self.base.as_ref()?.find(node))
    }

    fn intern(&mut self, node: Node, costs: [u16; 2]) -> Edge {
        self.find(&node).map(Edge::from).unwrap_or_else(|| {
            self.table.insert(node.clone(), NodeId::new(self.len()));
            self.push(node, costs)
        })
    }

    /// A new input, with the cost of making it true.
    pub(crate) fn input(&mut self, tag: u32, cost: u16) -> Edge {
        self.push(Node::Input(tag), [cost, 0])
    }

    pub(crate) fn relate(&mut self, expr: Linear, relation: Relation) -> Edge {
        self.atom(Constraint::new(expr, relation))
    }

    pub(crate) fn atom(&mut self, constraint: Result<Constraint, bool>) -> Edge {
        let constraint = match constraint {
            Ok(constraint) => constraint,
            Err(truth) => return truth.into(),
        };
        let positive = match constraint.relation() {
            Relation::Eq => true,
            Relation::Le | Relation::Lt => constraint.is_upper(),
            Relation::Ne | Relation::NotMultiple(_) => false,
            Relation::Multiple(modulus) => match coprime_factors(modulus) {
                Some(factors) => {
                    let parts = factors.map(|factor| {
                        self.relate(constraint.expr().clone(), Relation::Multiple(factor))
                    });
                    return self.and(parts);
                }
                None => *modulus != Int::Small(2) || constraint.expr().constant.is_zero(),
            },
        };
        if positive {
            self.intern(Node::Atom(Arc::new(constraint)), [0, 0])
        } else {
            !self.atom(Ok(constraint.negated()))
        }
    }

    /// The node of just this constraint, if there is one.
    pub(super) fn known_atom(&self, constraint: Constraint) -> Option<Edge> {
        self.find(&Node::Atom(Arc::new(constraint))).map(Edge::from)
    }

    pub(crate) fn and(&mut self, parts: impl IntoIterator<Item = Edge>) -> Edge {
        let mut parts: Vec<_> = parts.into_iter().filter(|part| *part != Edge::TRUE).collect();
        parts.sort_unstable();
        parts.dedup();
        match parts[..] {
            [] => Edge::TRUE,
            [only] => only,
            [Edge::FALSE, ..] => Edge::FALSE,
            _ if parts.windows(2).any(|pair| pair[0] == !pair[1]) => Edge::FALSE,
            _ => {
                let all =
                    parts.iter().fold(0, |sum: u16, part| sum.saturating_add(self.cost(*part)));
                let any = parts.iter().map(|part| self.cost(!*part)).min().unwrap_or(0);
                self.intern(Node::And(parts.into()), [all, any])
            }
        }
    }

    pub(crate) fn or(&mut self, parts: impl IntoIterator<Item = Edge>) -> Edge {
        !self.and(parts.into_iter().map(Not::not))
    }

    /// The constraint that an edge to an atom states.
    pub(crate) fn constraint(&self, edge: Edge) -> Option<Constraint> {
        let Node::Atom(atom) = &self[edge.node()] else { return None };
        Some(if edge.is_negated() { atom.negated() } else { (**atom).clone() })
    }

    /// The variables of an atom. Any other edge has none.
    pub(super) fn vars(&self, edge: Edge) -> impl Iterator<Item = Var> + '_ {
        let atom = if let Node::Atom(atom) = &self[edge.node()] { Some(atom) } else { None };
        atom.into_iter().flat_map(|atom| atom.vars())
    }

    pub(crate) fn atoms(&self) -> impl Iterator<Item = &Constraint> {
        (0..self.len()).filter_map(|at| match &self[NodeId::new(at)] {
            Node::Atom(atom) => Some(&**atom),
            _ => None,
        })
    }

    /// The atoms that `roots` depend on, each once.
    pub(crate) fn atoms_below(&self, roots: impl Iterator<Item = Edge>) -> Vec<&Constraint> {
        let (mut atoms, mut stack) = (Vec::new(), roots.collect::<Vec<_>>());
        let mut seen = FxHashSet::default();
        while let Some(edge) = stack.pop() {
            match &self[edge.node()] {
                _ if !seen.insert(edge.node()) => {}
                Node::And(children) => stack.extend(children.iter()),
                Node::Atom(atom) => atoms.push(&**atom),
                Node::True | Node::Input(_) => {}
            }
        }
        atoms
    }

    /// The parts of a conjunction of conjunctions, each once.
    pub(crate) fn conjuncts(&self, edge: Edge) -> Vec<Edge> {
        let (mut parts, mut stack) = (Vec::new(), vec![edge]);
        let mut seen = FxHashSet::default();
        while let Some(edge) = stack.pop() {
            match &self[edge.node()] {
                _ if edge == Edge::TRUE || !seen.insert(edge) => {}
                Node::And(children) if !edge.is_negated() => stack.extend(children.iter().rev()),
                _ => parts.push(edge),
            }
        }
        parts
    }
}

impl Index<NodeId> for Circuit {
    type Output = Node;

    fn index(&self, id: NodeId) -> &Node {
        &self.entry(id).0
    }
}

/// Splits a modulus into the power of its least prime and the coprime rest, if that prime is small
/// and the rest is not 1.
fn coprime_factors(modulus: &Int) -> Option<[Int; 2]> {
    let prime = (2..=LARGEST_TRIAL_PRIME).map(Int::Small).find(|p| p.divides(modulus))?;
    let mut rest = modulus.to_i64().map(Int::Small)?;
    while prime.divides(&rest) {
        rest = rest.div_floor(&prime);
    }
    (!rest.is_one()).then(|| [modulus.div_floor(&rest), rest])
}

/// A copy of one circuit into another, with new leaves. Each node is copied once.
pub(crate) trait Translation {
    fn target(&mut self) -> &mut Circuit;

    fn copies(&mut self) -> &mut FxHashMap<NodeId, Edge>;

    /// The image of an input or an atom.
    fn leaf(&mut self, id: NodeId, node: &Node) -> Edge;

    fn translate(&mut self, source: &Circuit, edge: Edge) -> Edge {
        let id = edge.node();
        let copy = self.copies().get(&id).copied().unwrap_or_else(|| {
            let copy = match &source[id] {
                Node::True => Edge::TRUE,
                Node::And(children) => {
                    let mut parts = Vec::with_capacity(children.len());
                    for child in children.iter() {
                        parts.push(self.translate(source, *child));
                        if parts.last() == Some(&Edge::FALSE) {
                            break;
                        }
                    }
                    self.target().and(parts)
                }
                leaf => self.leaf(id, leaf),
            };
            self.copies().insert(id, copy);
            copy
        });
        copy.signed(!edge.is_negated())
    }
}
