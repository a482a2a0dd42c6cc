//! Quantifier elimination for Boolean combinations: find a solution, project its implicant, block
//! the result, repeat. Each implicant has finitely many projections, so this ends.

use rustc_hash::FxHashMap;

use super::{Circuit, Edge, Implicant, Node, NodeId, Solver, Translation};
use crate::arith::{Constraint, Elimination, Projection, Var, canonical};
use crate::budget::{Budget, Interrupt};

/// One disjunct of an elimination, for those who ask to see.
#[derive(Clone, Debug)]
pub(crate) struct Case {
    /// The input literals that remain.
    pub(crate) inputs: Vec<Edge>,
    pub(crate) before: Vec<Constraint>,
    pub(crate) steps: Vec<Elimination>,
    /// What the steps left, and its canonical form.
    pub(crate) projected: Vec<Constraint>,
    pub(crate) after: Vec<Constraint>,
}

/// A copy of one formula in a solver of its own. An input's tag is its place in `originals`.
struct Copy {
    solver: Solver,
    copies: FxHashMap<NodeId, Edge>,
    originals: Vec<Edge>,
}

impl Translation for Copy {
    fn target(&mut self) -> &mut Circuit {
        &mut self.solver.circuit
    }

    fn copies(&mut self) -> &mut FxHashMap<NodeId, Edge> {
        &mut self.copies
    }

    fn leaf(&mut self, id: NodeId, node: &Node) -> Edge {
        if let Node::Atom(atom) = node {
            return self.solver.circuit.atom(Ok((**atom).clone()));
        }
        self.originals.push(id.into());
        self.solver.circuit.input(self.originals.len() as u32 - 1, 0)
    }
}

impl Copy {
    /// Makes one input of each gate that reads nothing bound, so that its cases do not multiply
    /// the others. Returns whether the node reads something bound.
    fn seal(
        &mut self,
        circuit: &Circuit,
        id: NodeId,
        bound: (&[Var], &[Edge]),
        known: &mut FxHashMap<NodeId, bool>,
    ) -> bool {
        match &circuit[id] {
            Node::Atom(atom) => atom.vars().any(|var| bound.0.contains(&var)),
            gate @ Node::And(parts) => known.get(&id).copied().unwrap_or_else(|| {
                let reads = parts
                    .iter()
                    .filter(|part| self.seal(circuit, part.node(), bound, known))
                    .count()
                    > 0;
                if !reads {
                    let input = self.leaf(id, gate);
                    self.copies.insert(id, input);
                }
                known.insert(id, reads);
                reads
            }),
            Node::True | Node::Input(_) => bound.1.contains(&id.into()),
        }
    }
}

/// A quantifier-free equivalent of `∃ vars, inputs . body`, as a disjunction of cases.
pub(crate) fn eliminate(
    circuit: &mut Circuit,
    body: Edge,
    (vars, inputs): (&[Var], &[Edge]),
    mut log: Option<&mut Vec<Case>>,
    budget: &Budget,
) -> Result<Edge, Interrupt> {
    let solver = Solver::new(Circuit::new(circuit.variables()));
    let mut copy = Copy { solver, copies: FxHashMap::default(), originals: Vec::new() };
    if log.is_none() {
        copy.seal(circuit, body.node(), (vars, inputs), &mut FxHashMap::default());
    }
    let body = copy.translate(circuit, body);
    let Copy { mut solver, originals, .. } = copy;
    solver.assert(body);
    let mut disjuncts = Vec::new();
    while solver.solve(&[], budget)? {
        let mut implicant = Implicant::default();
        implicant.cover(&solver, [body]);
        let (mut before, mut kept, mut blocker) = (Vec::new(), Vec::new(), Vec::new());
        for leaf in implicant.leaves {
            match solver.circuit[leaf.node()] {
                Node::Input(tag) if inputs.contains(&originals[tag as usize]) => {}
                Node::Input(tag) => {
                    kept.push(originals[tag as usize].signed(!leaf.is_negated()));
                    blocker.push(!leaf);
                }
                _ => before.extend(solver.circuit.constraint(leaf)),
            }
        }
        let mut steps = Vec::new();
        let projection =
            Projection::new(solver.model(), budget).logged(log.as_ref().map(|_| &mut steps));
        let after = projection.eliminate(before.iter().cloned(), |var| vars.contains(&var))?;
        let projected = if log.is_some() { after.clone() } else { Vec::new() };
        let after = canonical(after, budget)?;
        blocker.extend(after.iter().map(|row| !solver.circuit.atom(Ok(row.clone()))));
        solver.require_any(Edge::TRUE, blocker);
        let atoms: Vec<_> = after.iter().map(|row| circuit.atom(Ok(row.clone()))).collect();
        disjuncts.push(circuit.and(atoms.into_iter().chain(kept.iter().copied())));
        if let Some(log) = &mut log {
            log.push(Case { inputs: kept, before, steps, projected, after });
        }
    }
    Ok(circuit.or(disjuncts))
}
