//! One first-order formula without its quantifiers.
//!
//! An atom that reads `next` or `prev` has a fixed truth at one end of a trace, and elimination
//! changes which atoms there are. So the formula is eliminated once for each position in a trace,
//! and one text serves them all only if it is checked to.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::form::Form;
use super::quotients::Divisions;
use super::rounds::Round;
use crate::arith::tuning::TIDYING;
use crate::arith::{Constraint, Var};
use crate::budget::{Budget, Interrupt};
use crate::explain::wording::{Naming, Phrase, Style, Vocabulary, narrate};
use crate::logic::spec::{Formula, FormulaId, Quantifier, Shift};
use crate::smt::{Circuit, Edge, Solver};
use crate::system::{
    Approximation, Culprit, Definition, Layout, Leaves, Log, Lowering, Meaning, Site, Tense,
};

pub(super) struct Parts<'a> {
    pub(super) words: &'a Vocabulary<'a>,
    pub(super) budget: &'a Budget,
    pub(super) rounds: Vec<Round>,
    lowering: Lowering<'a>,
    /// The indices that earlier parts have used.
    variables: usize,
}

/// Whether an instant is the first, and the last. `None` where the formula cannot tell.
#[derive(Clone, Copy)]
struct Position {
    first: Option<bool>,
    last: Option<bool>,
}

impl Position {
    fn guards(self) -> impl Iterator<Item = Phrase> {
        let first = self.first.map(|first| if first { "Z False" } else { "Y True" });
        let last = self.last.map(|last| if last { "wX False" } else { "X True" });
        first.into_iter().chain(last).map(|text| Phrase::atom(text.into()))
    }
}

impl<'a> Parts<'a> {
    pub(super) fn new(words: &'a Vocabulary<'a>, budget: &'a Budget) -> Parts<'a> {
        let lowering = Lowering::new(words.spec, Approximation::Over, budget);
        Parts {
            words,
            budget,
            rounds: Vec::new(),
            lowering,
            variables: Layout::new(words.spec).len(),
        }
    }

    /// The rounds, if `shown`, are those for an instant in the middle of a trace.
    pub(super) fn eliminate(
        &mut self,
        id: FormulaId,
        shown: bool,
    ) -> Result<Result<Phrase, Culprit>, Interrupt> {
        self.lowering.floors = Some(Vec::new());
        if let Some(result) = self.attempt(id, shown)? {
            return Ok(result);
        }
        // An integer that is compared with a real may yet have few enough values to list.
        self.lowering.floors = None;
        let listed = self.budget.within(TIDYING, || self.attempt(id, shown))?;
        Ok(listed.flatten().unwrap_or(Err(Culprit::Quantifier(id))))
    }

    /// `None` if the result rounds a real.
    fn attempt(
        &mut self,
        id: FormulaId,
        shown: bool,
    ) -> Result<Option<Result<Phrase, Culprit>>, Interrupt> {
        let reads = self.lowering.reads();
        let sides = |end: Option<bool>| {
            if end.is_some() { vec![Some(false), Some(true)] } else { vec![None] }
        };
        let (firsts, lasts) = (sides(reads.at_first(id)), sides(reads.at_last(id)));
        let mut circuit = Circuit::new(self.variables);
        let (mut propositions, mut edges, mut log) = (FxHashMap::default(), Vec::new(), None);
        self.lowering.log = shown.then(Log::default);
        for (&first, &last) in
            firsts.iter().flat_map(|first| lasts.iter().map(move |last| (first, last)))
        {
            let mut bit = |circuit: &mut Circuit, meaning| match meaning {
                Meaning::Proposition(var) => {
                    *propositions.entry(var).or_insert_with(|| circuit.input(0, 0))
                }
                _ => Edge::from(first == Some(true)),
            };
            let reading = if last == Some(true) { Site::Stop } else { Site::Step };
            match self.lowering.quantifier_free(&mut circuit, id, reading, &mut bit)? {
                Ok(edge) => edges.push((Position { first, last }, edge)),
                Err(culprit) => return Ok(Some(Err(culprit))),
            }
            log = log.or(self.lowering.log.take());
        }
        self.variables = circuit.variables();
        let divisions =
            Divisions::new(self.lowering.floors.take().unwrap_or_default(), self.variables);
        let atoms = circuit.atoms_below(edges.iter().map(|(_, edge)| *edge));
        if !atoms.into_iter().flat_map(Constraint::vars).all(|var| divisions.can_write(var)) {
            return Ok(None);
        }

        let (words, log, circuit) = (self.words, log.unwrap_or_default(), Arc::new(circuit));
        let bound = log.truths.iter().map(|(edge, id)| (*edge, words.printer.bound(*id).into()));
        let free = propositions
            .iter()
            .map(|(var, edge)| (*edge, words.printer.variable(*var, Shift::Now)));
        let names: FxHashMap<_, _> = free.chain(bound).collect();
        let input = |edge: Edge| {
            format!(
                "{}{}",
                if edge.is_negated() { "!" } else { "" },
                names[&Edge::from(edge.node())]
            )
        };
        let naming = |style| {
            let mut naming = Naming::new(words, style, &log.numbers, &self.lowering.definitions);
            divisions.name(&mut naming);
            naming
        };
        let write =
            |form: &Form, naming: &Naming| form.phrase(&|row| divisions.row(row, naming), &input);
        let plain = naming(Style::PLAIN);
        for (id, cases) in &log.eliminations {
            let formula = words.printer.formula(*id).to_string();
            self.budget.spend(
                formula.len() + 500 * cases.iter().map(|case| 1 + case.steps.len()).sum::<usize>(),
            )?;
            self.rounds.push(Round {
                formula,
                universal: matches!(words.spec[*id], Formula::Quantified(Quantifier::Forall, ..)),
                cases: cases.iter().map(|case| narrate(case, &plain, input)).collect(),
            });
        }

        let middle = Form::shortest(&circuit, edges[0].1, self.budget)?;
        for back in [Shift::Prev, Shift::WeakPrev] {
            for ahead in [Shift::Next, Shift::WeakNext] {
                if self.serves_ends(
                    &middle,
                    [back, ahead],
                    (&plain, &divisions),
                    &circuit,
                    &edges[1..],
                )? {
                    return Ok(Some(Ok(write(&middle, &naming(Style::Written { back, ahead })))));
                }
            }
        }
        let mut cases = Vec::new();
        for (position, edge) in edges {
            let phrase = write(&Form::shortest(&circuit, edge, self.budget)?, &plain);
            if phrase.text != "False" {
                let parts = position.guards().chain((phrase.text != "True").then_some(phrase));
                cases.push(Phrase::junction(true, parts.collect()));
            }
        }
        Ok(Some(Ok(Phrase::junction(false, cases))))
    }

    /// Whether `form`, written with these shifts, means at each end what the formula means there.
    fn serves_ends(
        &self,
        form: &Form,
        [back, ahead]: [Shift; 2],
        (naming, divisions): (&Naming, &Divisions),
        circuit: &Arc<Circuit>,
        ends: &[(Position, Edge)],
    ) -> Result<bool, Interrupt> {
        for (position, meant) in ends {
            let fixed = |row: &Constraint| {
                let [looks_back, looks_ahead] = self.directions(row.vars().collect(), divisions);
                let atom = match () {
                    () if looks_back && position.first == Some(true) => back == Shift::WeakPrev,
                    () if looks_ahead && position.last == Some(true) => ahead == Shift::WeakNext,
                    () => return None,
                };
                Some(atom == naming.predicate_sign(row).unwrap_or(true))
            };
            let mut solver = Solver::new(Circuit::extending(circuit));
            let written = form.edge(&mut solver.circuit, &fixed);
            if solver.solve(&[written, !*meant], self.budget)?
                || solver.solve(&[!written, *meant], self.budget)?
            {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Whether the text of these variables has a `prev`, and whether it has a `next`.
    fn directions(&self, mut vars: Vec<Var>, divisions: &Divisions) -> [bool; 2] {
        let (layout, mut found) = (Layout::new(self.words.spec), [false; 2]);
        while let Some(var) = vars.pop() {
            found[0] |= layout.source(var).is_some_and(|(_, previous)| previous);
            found[1] |= layout.tense(var) == Some(Tense::Next);
            let operands = match self.lowering.definitions.get(&var) {
                Some(Definition::Application(call)) => &call.arguments[..],
                Some(Definition::Product(product)) => &product.factors,
                None => divisions.ratio(var).map_or(&[][..], std::slice::from_ref),
            };
            vars.extend(operands.iter().flat_map(|operand| operand.numer.vars()));
        }
        found
    }
}
