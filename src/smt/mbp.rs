//! Quantifier elimination for Boolean combinations, by enumerating model-based projections
//! (Monniaux, LPAR 2008; Komuravelli, Gurfinkel and Chaki, CAV 2014): find a model, project the
//! literals that it needs, block the result, repeat.
//!
//! Invariant: each case entails `∃ variables . body`, and each solution of the body that is blocked
//! lies in a case. This ends if each conjunction has finitely many projections; see [`eliminate`].

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Circuit, Edge, Implicant, Node, NodeId, Solver, Translation};
use crate::arith::{Constraint, Elimination, Projection, Quotient, Quotients, Var, canonical};
use crate::budget::{Budget, Interrupt};

/// One disjunct of an elimination, as `explain` and `qe --steps` show it.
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

/// A quantifier-free equivalent of `∃ vars, inputs . body`, as a disjunction of cases. There may be
/// one for each residue of a large constant, and infinitely many if a row mixes integers and reals.
pub(crate) fn eliminate(
    circuit: &mut Circuit,
    body: Edge,
    bound: (&[Var], &[Edge]),
    log: Option<&mut Vec<Case>>,
    budget: &Budget,
) -> Result<Edge, Interrupt> {
    enumerate(circuit, body, bound, None, log, budget)
}

/// The same with quotients in place of such cases. The result is an equivalent wherever they have
/// their values. Each is a function of the free variables.
pub(crate) fn eliminate_with_quotients(
    circuit: &mut Circuit,
    body: Edge,
    bound: (&[Var], &[Edge]),
    log: Option<&mut Vec<Case>>,
    budget: &Budget,
) -> Result<(Edge, Vec<Quotient>), Interrupt> {
    let (mut quotients, keeps_all) = (Quotients::default(), log.is_some());
    let result = enumerate(circuit, body, bound, Some(&mut quotients), log, budget)?;
    let mut made = quotients.made;
    if !keeps_all && !made.is_empty() {
        let atoms = circuit.atoms_below([result].into_iter());
        let mut used: FxHashSet<Var> = atoms.into_iter().flat_map(Constraint::vars).collect();
        for quotient in made.iter().rev() {
            if used.contains(&quotient.var) {
                used.extend(quotient.ratio.numer.vars());
            }
        }
        made.retain(|quotient| used.contains(&quotient.var));
    }
    Ok((result, made))
}

fn enumerate(
    circuit: &mut Circuit,
    body: Edge,
    (vars, inputs): (&[Var], &[Edge]),
    mut quotients: Option<&mut Quotients>,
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
    // The definitions of the quotients so far.
    let mut definitions = Vec::new();
    while solver.solve(&[], budget)? {
        let mut implicant = Implicant::default();
        implicant.cover(&solver, [body]);
        let (mut before, mut kept, mut blocker) = (Vec::new(), Vec::new(), Vec::new());
        for &leaf in &implicant.leaves {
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
        if let Some(quotients) = &mut quotients {
            quotients.unused = solver.circuit.variables();
        }
        let (mut after, is_whole) = Projection::new(solver.model(), budget)
            .with_quotients(quotients.as_deref_mut())
            .logged(log.as_ref().map(|_| &mut steps))
            .eliminate_and_tell(before.iter().cloned(), |var| vars.contains(&var))?;
        if let Some(Quotients { made, unused }) =
            quotients.as_deref().filter(|q| !q.made.is_empty())
        {
            solver.circuit.reserve(*unused);
            circuit.reserve(*unused);
            for row in made.iter().flat_map(Quotient::definition).skip(definitions.len()) {
                let edge = solver.circuit.atom(row.clone());
                solver.assert(edge);
                definitions.push(row);
            }
            after.retain(|row| !definitions.iter().flatten().any(|known| known == row));
            // To see that these literals imply their projection takes hard integer reasoning.
            if is_whole {
                solver
                    .require_any(Edge::TRUE, implicant.leaves.iter().map(|leaf| !*leaf).collect());
            }
        }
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
