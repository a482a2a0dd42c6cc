//! The solvers that find poised nodes, and the blocking that keeps them from repeating themselves.
//!
//! To *block* a kept node is to tell the solver that a successor may not lie in it. Invariant: only
//! kept nodes are blocked, so a node with no successor left has all its successors in kept nodes.
//! A block may be forgotten at any time: the successor then comes up again, and PRUNE rejects it.

use super::node::{Node, NodeId, ROOT, onward};
use crate::arith::{Constraint, Model};
use crate::budget::{Budget, Interrupt};
use crate::history::{Part, PoisedNode, Stage, embed};
use crate::search::technique::Task;
use crate::search::tuning::{MOST_POPULAR, POPULAR_BLOCKS, RELOAD_MARGIN};
use crate::smt::Edge;
use crate::system::{System, Tense};

#[derive(Default)]
struct Blocks {
    /// That a successor of this node lies in none of those blocked for it: edges of the solver
    /// for `step`, which are assumed in each of its queries.
    assumptions: Vec<Edge>,
    /// The total size, in literals, of the nodes blocked for it.
    width: usize,
    /// How often it has been blocked itself.
    times_blocked: u32,
}

pub(super) struct Solvers<'a> {
    system: &'a System,
    budget: &'a Budget,
    /// Without PRUNE, nothing would reject a successor whose block is forgotten.
    may_forget: bool,
    remembers: bool,
    /// By [`Part`], each loaded at its first use.
    stages: [Option<Stage<'a>>; 3],
    /// By node.
    blocks: Vec<Blocks>,
    /// The nodes that may have assumptions.
    assuming: Vec<NodeId>,
    /// How many blocks are asserted, not assumed, and so apply to every parent.
    popular: usize,
    /// The greatest `width` of any node.
    widest: usize,
}

impl<'a> Solvers<'a> {
    pub(super) fn new(task: &'a Task, budget: &'a Budget) -> Solvers<'a> {
        Solvers {
            system: &task.system,
            budget,
            may_forget: task.settings.prune,
            remembers: task.system.has_rigid_symbols(),
            stages: [None, None, None],
            blocks: Vec::new(),
            assuming: Vec::new(),
            popular: 0,
            widest: 0,
        }
    }

    fn stage(&mut self, part: Part) -> &mut Stage<'a> {
        self.stages[part as usize].get_or_insert_with(|| Stage::new(self.system, part))
    }

    /// A poised node of `part` that agrees with the node's history and avoids its blocks, and the
    /// model that shows it.
    pub(super) fn solve(
        &mut self,
        id: NodeId,
        node: &Node,
        part: Part,
    ) -> Result<Option<(PoisedNode, Model)>, Interrupt> {
        let stage = self.stages[part as usize].get_or_insert_with(|| Stage::new(self.system, part));
        let mut assumptions = stage.literals(&node.cube, Tense::Now);
        self.budget.spend(20 + 12 * node.cube.history.len())?;
        if let Some(blocks) = self.blocks.get(id.index()).filter(|_| part == Part::Step) {
            assumptions.extend(&blocks.assumptions);
        }
        assumptions.extend(stage.recall(&node.facts));
        if !stage.solver.solve(&assumptions, self.budget)? {
            return Ok(None);
        }
        let poised = stage.witness_from(&node.cube, self.budget)?;
        Ok(Some((poised, stage.solver.take_model())))
    }

    /// Whether the last model of `part` took no decision.
    pub(super) fn was_forced(&mut self, part: Part) -> bool {
        self.stage(part).solver.was_forced()
    }

    /// Blocks `kept` for `parent`. If it has facts, they must first be mapped into those of the
    /// parent and its step, so that its history holds in `model`. Returns whether they could be.
    pub(super) fn block(
        &mut self,
        nodes: &[Node],
        parent: NodeId,
        kept: NodeId,
        model: &Model,
    ) -> Result<bool, Interrupt> {
        let Node { cube, facts, .. } = &nodes[kept.index()];
        self.budget.spend(20 + 20 * cube.len())?;
        let Some(inside) = self.inside(nodes, parent, kept, model)? else { return Ok(false) };
        self.blocks.resize_with(nodes.len(), Blocks::default);
        self.blocks[parent.index()].width += 1 + cube.len();
        self.widest = self.widest.max(self.blocks[parent.index()].width);
        self.blocks[kept.index()].times_blocked += 1;
        // With facts, the block speaks of the parent's own old values.
        let is_popular = self.blocks[kept.index()].times_blocked > POPULAR_BLOCKS
            && self.popular < MOST_POPULAR
            && facts.is_empty();
        if parent == ROOT {
            self.stage(Part::Init).solver.assert(!inside);
        } else if is_popular {
            self.popular += 1;
            self.stage(Part::Step).solver.assert(!inside);
        } else {
            let assumptions = &mut self.blocks[parent.index()].assumptions;
            if assumptions.is_empty() {
                self.assuming.push(parent);
            }
            assumptions.push(!inside);
        }
        Ok(true)
    }

    /// An edge under which the successor of `parent` lies in `kept`.
    fn inside(
        &mut self,
        nodes: &[Node],
        parent: NodeId,
        kept: NodeId,
        model: &Model,
    ) -> Result<Option<Edge>, Interrupt> {
        let (part, tense) = onward(parent);
        let Node { cube, facts, .. } = &nodes[kept.index()];
        if !self.remembers {
            return Ok(Some(self.stage(part).inside(cube, tense)));
        }
        let (system, budget) = (self.system, self.budget);
        let stage = self.stage(part);
        let shifted = |row: &Constraint| row.rename(|var| system.layout.shift(var, tense));
        let history: Vec<_> = cube.history.iter().map(shifted).collect();
        let known = [stage.applications(), &nodes[parent.index()].facts].concat();
        let Some(rows) = embed((&history, facts), &known, model, budget)? else { return Ok(None) };
        let circuit = &mut stage.solver.circuit;
        let mut literals: Vec<_> = rows.into_iter().map(|row| circuit.atom(Ok(row))).collect();
        literals.extend(cube.label.iter().map(|literal| system.edge(*literal, tense)));
        Ok(Some(circuit.and(literals)))
    }

    /// Frees the blocks of a finished node.
    pub(super) fn release(&mut self, id: NodeId) {
        if let Some(blocks) = self.blocks.get_mut(id.index()) {
            blocks.assumptions = Vec::new();
        }
    }

    /// Drops the solver for `part`, with its blocks, if old queries slow it down. The threshold
    /// leaves room for all the blocks of any one node, which could otherwise never finish.
    pub(super) fn tidy(&mut self, part: Part) {
        let stage = &mut self.stages[part as usize];
        if part != Part::Step {
            stage.take_if(|stage| stage.is_cluttered(0));
        } else if self.may_forget
            && stage.take_if(|stage| stage.is_cluttered(RELOAD_MARGIN * self.widest)).is_some()
        {
            for id in self.assuming.drain(..) {
                self.blocks[id.index()].assumptions.clear();
            }
            self.popular = 0;
        }
    }
}
