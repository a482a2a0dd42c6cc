//! The construction: expansion rules, then at a poised node CONTRADICTION, EMPTY, PRUNE or STEP.
//!
//! All of one instant is built, left to right, before any of the next. It ends at the first
//! accepted branch, or when every branch is rejected, or at a limit.

use std::collections::VecDeque;
use std::iter;
use std::sync::Arc;

use super::history::History;
use super::label::{Expansion, Item, Label, Rules};
use super::phrases::Phrases;
use super::run::run;
use super::theory::Theory;
use super::tree::{Cut, Ending, Node, Repeat, Rule, Tree};
use crate::budget::{Budget, Interrupt};
use crate::explain::wording::{Formulas, Vocabulary};
use crate::logic::lower::{Lowered, Side, Style};
use crate::logic::nnf::{Nnf, NnfId};
use crate::logic::spec::Spec;
use crate::system::{Culprit, Reads};
use crate::trace::{Evaluator, Truth};

#[derive(Clone, Copy)]
pub(crate) struct Settings {
    pub(crate) prune: bool,
    pub(crate) max_nodes: usize,
    /// The last instant that is built.
    pub(crate) bound: Option<usize>,
    pub(crate) rigid: bool,
}

/// Recurses on the formula's nesting, so call it on a deep stack.
pub(crate) fn build(spec: &Arc<Spec>, settings: Settings, budget: &Budget) -> Tree {
    let mut tree = Tree { definitions: Vec::new(), nodes: Vec::new(), ending: Ending::Rejected };
    tree.ending = fill(&mut tree, spec, settings, budget).unwrap_or_else(stopped);
    tree
}

fn stopped(stop: Interrupt) -> Ending {
    Ending::Cut(Cut::Stopped(stop))
}

fn fill(
    tree: &mut Tree,
    spec: &Arc<Spec>,
    settings: Settings,
    budget: &Budget,
) -> Result<Ending, Interrupt> {
    let style = Style { side: Side::Weaker, rigid: settings.rigid, long: None, crowded: None };
    let lowered = Lowered::new(spec, &spec.roots(), style, budget)?;
    if let Some(id) = lowered.inexact {
        return Ok(Ending::Cut(Cut::Inexact(Culprit::Let(id))));
    }
    let core = &*lowered.spec;
    let nnf = Nnf::new(core, &lowered.roots, budget)?;
    let words = Vocabulary::with_helpers(core, lowered.helpers.len());
    let theory = match Theory::new(core, &nnf, settings.rigid, budget)? {
        Ok(theory) => theory,
        Err(culprit) => return Ok(Ending::Cut(Cut::Inexact(culprit.as_written(spec, core)))),
    };
    let mut builder = Builder {
        phrases: Phrases { theory: &theory, words: &words, nnf: &nnf, reads: Reads::new(core) },
        written: spec,
        formulas: Formulas::new(&nnf, &words, budget)?,
        rules: Rules::new(&nnf),
        start: History::empty(),
        nodes: &mut tree.nodes,
        steps: Vec::new(),
        waiting: VecDeque::new(),
        settings,
        budget,
    };
    let ending = builder.grow().unwrap_or_else(stopped);
    while let Some(bud) = builder.waiting.pop_front() {
        builder.add(&bud);
    }
    tree.definitions = builder.formulas.definitions;
    Ok(ending)
}

/// A node that has no rule yet.
struct Bud {
    label: Label,
    parent: Option<usize>,
    /// The last poised node above it, as a place in `steps`.
    previous: Option<usize>,
}

/// A poised node that STEP was applied to.
struct Poised {
    node: usize,
    label: Label,
    history: History,
    previous: Option<usize>,
}

struct Builder<'a> {
    phrases: Phrases<'a>,
    /// The specification before lowering, by which a trace is judged.
    written: &'a Spec,
    formulas: Formulas,
    rules: Rules<'a>,
    start: History,
    nodes: &'a mut Vec<Node>,
    steps: Vec<Poised>,
    waiting: VecDeque<Bud>,
    settings: Settings,
    budget: &'a Budget,
}

impl Builder<'_> {
    fn grow(&mut self) -> Result<Ending, Interrupt> {
        self.waiting.push_back(Bud { label: self.rules.root(), parent: None, previous: None });
        let mut cut = None;
        while let Some(bud) = self.waiting.pop_front() {
            let id = self.add(&bud);
            self.budget.limits().monitor.reach(self.nodes[id].instant);
            self.budget.spend(100 + 100 * bud.label.items.len())?;
            let before = bud.previous.map(|at| &self.steps[at].label);
            let ending = if let Some(item) = bud.label.unmet_yesterday(before) {
                self.nodes[id].formula = Some(self.item(item));
                self.nodes[id].rule = Some(Rule::Yesterday);
                None
            } else if let Some(expansion) = self.rules.expand(&bud.label) {
                self.branch(id, expansion, bud.previous)
            } else {
                self.settle(id, bud)?
            };
            match ending {
                // Another branch may still be accepted within the bound.
                Some(bound @ Ending::Cut(Cut::Bound)) => cut = Some(bound),
                Some(ending) => return Ok(ending),
                None => {}
            }
        }
        Ok(cut.unwrap_or(Ending::Rejected))
    }

    fn add(&mut self, bud: &Bud) -> usize {
        let id = self.nodes.len();
        let instant = bud.previous.map_or(0, |at| self.nodes[self.steps[at].node].instant + 1);
        let label = bud.label.items.iter().map(|item| self.item(*item)).collect();
        self.nodes.push(Node { id, parent: bud.parent, instant, label, ..Node::default() });
        bud.parent.into_iter().for_each(|parent| self.nodes[parent].children.push(id));
        id
    }

    fn item(&self, item: Item) -> String {
        match item {
            Item::Plain(id) => self.formulas.text(id).into(),
            Item::Tomorrow(id, strength) => self.formulas.tomorrow(strength, id),
            Item::Yesterday(id, strength) => self.formulas.yesterday(strength, id),
            Item::Noted(id) => format!("[{}]", self.formulas.text(id)),
        }
    }

    fn has_room(&self, children: usize) -> bool {
        self.nodes.len() + self.waiting.len() + children <= self.settings.max_nodes
    }

    fn branch(
        &mut self,
        id: usize,
        expansion: Expansion,
        previous: Option<usize>,
    ) -> Option<Ending> {
        let Expansion { rule, formula, children } = expansion;
        if !self.has_room(children.len()) {
            return Some(Ending::Cut(Cut::Nodes));
        }
        self.nodes[id].rule = Some(rule);
        self.nodes[id].formula = Some(self.formulas.text(formula).into());
        for label in children.into_iter().rev() {
            self.waiting.push_front(Bud { label, parent: Some(id), previous });
        }
        None
    }

    /// The termination rules, and STEP if none applies.
    fn settle(&mut self, id: usize, bud: Bud) -> Result<Option<Ending>, Interrupt> {
        let Bud { label, previous, .. } = bud;
        let (instant, literals) = (self.nodes[id].instant, label.literals().collect::<Vec<_>>());
        let (before, now) =
            (previous.map_or(&self.start, |at| &self.steps[at].history), (&literals[..], instant));
        self.nodes[id].poised = true;
        let (history, log) = before.extended(self.phrases.theory, now, self.budget)?;
        self.nodes[id].history = Some(self.phrases.summary([before, &history], now, &log));
        let rule = if history.is_false() {
            self.nodes[id].clash = self.phrases.clash(before, now, self.budget)?;
            Rule::Contradiction
        } else if history.may_stop && !label.has_strong_tomorrow() {
            let ending = self.accept(literals, previous)?;
            self.nodes[id].rule = Some(Rule::Empty);
            return Ok(Some(ending));
        } else {
            self.nodes[id].prune = self.repeat(id, &label, &history, previous)?;
            if self.settings.prune && self.nodes[id].prune.is_some() {
                Rule::Prune
            } else {
                Rule::Step
            }
        };
        if rule == Rule::Step {
            if self.settings.bound.is_some_and(|bound| instant >= bound) {
                return Ok(Some(Ending::Cut(Cut::Bound)));
            } else if !self.has_room(1) {
                return Ok(Some(Ending::Cut(Cut::Nodes)));
            }
            let (next, at) = (self.rules.step(&label), self.steps.len());
            self.waiting.push_back(Bud { label: next, parent: Some(id), previous: Some(at) });
            self.steps.push(Poised { node: id, label, history, previous });
        }
        self.nodes[id].rule = Some(rule);
        Ok(None)
    }

    /// The poised nodes of a branch, last first.
    fn ancestors(&self, last: Option<usize>) -> impl Iterator<Item = &Poised> {
        let step = |at: Option<usize>| at.map(|at| &self.steps[at]);
        iter::successors(step(last), move |poised| step(poised.previous))
    }

    /// PRUNE's condition: the nearest ancestor with this label whose history this one entails.
    fn repeat(
        &self,
        id: usize,
        label: &Label,
        history: &History,
        previous: Option<usize>,
    ) -> Result<Option<Repeat>, Interrupt> {
        let text = |id: usize| self.nodes[id].history.iter().map(|h| h.after.as_str()).collect();
        for earlier in self.ancestors(previous) {
            self.budget.spend(label.items.len())?;
            if earlier.label.items == label.items
                && let Some(by) =
                    history.entails(&earlier.history, self.phrases.theory, self.budget)?
            {
                let ancestor = earlier.node;
                return Ok(Some(Repeat {
                    ancestor,
                    premise: text(id),
                    conclusion: text(ancestor),
                    by,
                }));
            }
        }
        Ok(None)
    }

    fn accept(&self, last: Vec<NnfId>, previous: Option<usize>) -> Result<Ending, Interrupt> {
        let earlier = self.ancestors(previous).map(|poised| poised.label.literals().collect());
        let mut branch: Vec<_> = iter::once(last).chain(earlier).collect();
        branch.reverse();
        let theory = self.phrases.theory;
        let Some(mut run) = run(theory, &branch, self.budget)? else {
            return Ok(Ending::Unconfirmed);
        };
        run.columns.truncate(self.written.variables.len());
        let mut evaluator = Evaluator::new(self.written, &run, self.budget);
        for root in self.written.roots() {
            if evaluator.at(root, 0)? != Truth::True {
                return Ok(Ending::Unconfirmed);
            }
        }
        Ok(Ending::Accepted(run))
    }
}
