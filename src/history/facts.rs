//! What a history remembers of rigid symbols, which have no quantifier elimination.
//!
//! A fact is an application whose arguments and result are old values: variables that a history
//! constrains and never eliminates. A node stands for the states and interpretations in which
//! *some* old values make its history and its facts true.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::PoisedNode;
use crate::arith::{Affine, Constraint, Model, Var};
use crate::budget::{Budget, Interrupt};
use crate::smt::Application;

/// Old values are numbered from here along each branch, clear of any solver's own variables.
const FIRST_OLD_VALUE: usize = 1 << 30;

pub(crate) fn is_old_value(var: Var) -> bool {
    var.index() >= FIRST_OLD_VALUE
}

/// Adds the calls of `poised` to `facts`. Each new old value gets an equality in `poised` that ties
/// it to its term, and that term's value in `model`.
pub(crate) fn remember(facts: &mut Vec<Application>, poised: &mut PoisedNode, model: &mut Model) {
    for (var, value) in add_facts(facts, &poised.calls) {
        model.set(var, value.value(model));
        poised.extra.extend(Constraint::equal(&var.into(), &value).ok());
    }
}

/// Adds a fact for each call, and returns the new old values with what each stands for. A result
/// is numbered after its arguments.
pub(crate) fn add_facts(facts: &mut Vec<Application>, calls: &[Application]) -> Vec<(Var, Affine)> {
    let used = facts.iter().flat_map(Application::vars).map(|var| var.index() + 1);
    let unused = used.max().unwrap_or(FIRST_OLD_VALUE);
    let (mut names, mut ties) = (FxHashMap::<Affine, Var>::default(), Vec::new());
    let mut name = |value: &Affine| {
        *names.entry(value.clone()).or_insert_with(|| {
            let var =
                Var::new(unused + ties.len(), value.denom.is_one() && value.numer.is_integer());
            ties.push((var, value.clone()));
            var
        })
    };
    for call in calls {
        let argument = |value: &Affine| {
            if value.numer.is_constant() { value.clone() } else { name(value).into() }
        };
        let arguments = call.arguments.iter().map(argument).collect();
        facts.push(Application {
            symbol: call.symbol,
            arguments,
            result: name(&call.result.into()),
        });
    }
    ties
}

/// Maps each fact of `node` to one of `known`, so that the node's history holds at `model`. Returns
/// that history over the variables of `known`: wherever it holds, so does the node.
pub(crate) fn embed(
    node: (&[Constraint], &[Application]),
    known: &[Application],
    model: &Model,
    budget: &Budget,
) -> Result<Option<Vec<Constraint>>, Interrupt> {
    Ok(embedding(node, known, model, budget)?.map(|found| found.rows))
}

/// The map that [`embed`] finds: for each fact, a position in `known`.
pub(crate) fn targets(
    node: (&[Constraint], &[Application]),
    known: &[Application],
    model: &Model,
    budget: &Budget,
) -> Result<Option<Vec<usize>>, Interrupt> {
    Ok(embedding(node, known, model, budget)?.map(|found| found.targets))
}

fn embedding<'a>(
    (history, facts): (&'a [Constraint], &'a [Application]),
    known: &'a [Application],
    model: &'a Model,
    budget: &Budget,
) -> Result<Option<Embedding<'a>>, Interrupt> {
    // A row is checked as soon as the last of its old values is mapped.
    let mut stage = FxHashMap::<Var, usize>::default();
    for (at, fact) in facts.iter().enumerate() {
        fact.vars().for_each(|var| _ = stage.entry(var).or_insert(at + 1));
    }
    let mut due = vec![Vec::new(); facts.len() + 1];
    for row in history {
        due[row.vars().filter_map(|var| stage.get(&var)).max().map_or(0, |at| *at)].push(row);
    }
    budget.spend(10 * (history.len() + facts.len()))?;
    let mut search = Embedding {
        facts,
        known,
        model,
        stage,
        due,
        image: FxHashMap::default(),
        targets: vec![0; facts.len()],
        rows: Vec::new(),
    };
    Ok(search.extend(0, budget)?.is_ok().then_some(search))
}

/// For backjumping: the facts, counted from 1, whose images made an embedding fail. Changing the
/// image of any other fact cannot help.
type Blame = BTreeSet<usize>;

struct Embedding<'a> {
    facts: &'a [Application],
    known: &'a [Application],
    model: &'a Model,
    stage: FxHashMap<Var, usize>,
    due: Vec<Vec<&'a Constraint>>,
    image: FxHashMap<Var, Affine>,
    targets: Vec<usize>,
    rows: Vec<Constraint>,
}

impl Embedding<'_> {
    fn admit(&mut self, row: Result<Constraint, bool>) -> bool {
        let holds = row.as_ref().map_or_else(|truth| *truth, |row| row.holds(self.model));
        self.rows.extend(row.ok());
        holds
    }

    fn stages(&self, vars: impl Iterator<Item = Var>) -> Blame {
        vars.filter_map(|var| self.stage.get(&var).copied()).collect()
    }

    /// Maps the remaining facts, given images for the first `mapped`.
    fn extend(&mut self, mapped: usize, budget: &Budget) -> Result<Result<(), Blame>, Interrupt> {
        for at in 0..self.due[mapped].len() {
            budget.spend(20)?;
            if !self.admit(self.due[mapped][at].substitute(|var| self.image.get(&var))) {
                return Ok(Err(self.stages(self.due[mapped][at].vars())));
            }
        }
        let Some(fact) = self.facts.get(mapped) else { return Ok(Ok(())) };
        let mut blame = self.stages(fact.vars());
        let fresh: Vec<_> = fact.vars().filter(|var| !self.image.contains_key(var)).collect();
        let rows = self.rows.len();
        // A fact that is known as it stands needs no further condition, so that comes first.
        let known = self.known.iter().enumerate();
        let same = known.clone().filter(|(_, target)| *target == fact);
        let others = known.filter(|(_, target)| target.symbol == fact.symbol && *target != fact);
        for (at, target) in same.chain(others) {
            budget.spend(20)?;
            self.targets[mapped] = at;
            let results = [(&fact.result.into(), &target.result.into())];
            let mut pairs = fact.arguments.iter().zip(&target.arguments).chain(results);
            let fits = pairs.all(|(own, value)| self.unify(own, value));
            let later =
                if fits { self.extend(mapped + 1, budget)? } else { Err([mapped + 1].into()) };
            let Err(later) = later else { return Ok(Ok(())) };
            self.rows.truncate(rows);
            fresh.iter().for_each(|var| _ = self.image.remove(var));
            if !later.contains(&(mapped + 1)) {
                return Ok(Err(later));
            }
            blame.extend(later);
        }
        Ok(Err(blame))
    }

    /// `own` is a constant or one old value.
    fn unify(&mut self, own: &Affine, value: &Affine) -> bool {
        match own.numer.vars().find(|var| !self.image.contains_key(var)) {
            Some(var) => {
                self.image.insert(var, value.clone());
                !var.is_integer() || value.denom.is_one() && value.numer.is_integer()
            }
            None => {
                self.admit(Constraint::equal(&own.substitute(|var| self.image.get(&var)), value))
            }
        }
    }
}
