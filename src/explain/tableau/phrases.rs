//! Histories and clashes in the paper's notation.
//!
//! An old value that a row defines is written as its definition, and a result as its application,
//! so `∃u. u = x ∧ p(u)` reads `p(x)`.

use std::collections::BTreeSet;

use super::history::History;
use super::theory::Theory;
use super::tree::Summary;
use crate::arith::{Affine, Constraint, Var};
use crate::budget::{Budget, Interrupt};
use crate::explain::cover::atoms;
use crate::explain::wording::{Formulas, Naming, Phrase, Style, Vocabulary, conjunction, narrate};
use crate::history::is_old_value;
use crate::logic::nnf::{Nnf, NnfId, Shape};
use crate::logic::spec::{Formula, Shift};
use crate::smt::Case;
use crate::syntax::text::excerpt;
use crate::system::{Reads, Site, Tense};

pub(super) struct Phrases<'a> {
    pub(super) theory: &'a Theory<'a>,
    pub(super) words: &'a Vocabulary<'a>,
    pub(super) nnf: &'a Nnf,
    pub(super) reads: Reads,
}

/// One case of a history.
#[derive(Default)]
struct Spelt {
    /// The rows that define old values, which are not shown.
    hidden: Vec<Constraint>,
    shown: Vec<(Constraint, String)>,
    /// The old values that the text names.
    old: Vec<(Var, String)>,
}

impl Spelt {
    fn parts(&self) -> Vec<Phrase> {
        let mut seen = BTreeSet::new();
        let texts = self.shown.iter().map(|(_, text)| text).filter(|text| seen.insert(*text));
        texts.cloned().map(Phrase::atom).collect()
    }
}

impl Phrases<'_> {
    /// Names the old values `u1`, `u2`, …, but for those to which `value` gives an expression.
    fn naming(
        &self,
        history: &History,
        style: Style,
        value: impl Fn(Var) -> Option<Affine>,
    ) -> Naming<'_> {
        let mut naming = self.theory.naming(self.words, style);
        let mut named = BTreeSet::new();
        let mut count = 0;
        for fact in &history.facts {
            for var in fact.arguments.iter().flat_map(|argument| argument.numer.vars()) {
                if named.insert(var) {
                    count += 1;
                    let plain = || format!("{}{count}", self.words.unused("u"));
                    naming.give(
                        var,
                        value(var).map_or_else(plain, |value| naming.affine(&value)),
                        false,
                    );
                }
            }
            // Applications of applications could double in length at every instant.
            naming.give(fact.result, excerpt(&naming.call(fact)), naming.calls_predicate(fact));
            named.insert(fact.result);
        }
        naming
    }

    fn case(&self, history: &History, rows: &[Constraint], style: Style) -> Spelt {
        let is_argument =
            |var: Var| is_old_value(var) && history.facts.iter().all(|f| f.result != var);
        let defines = |row: &Constraint| {
            let (var, coefficient) = row.expr().terms.last().filter(|_| row.is_equality())?;
            let is_alone = || rows.iter().filter(|row| row.expr().mentions(*var)).count() == 1;
            let is_whole = coefficient.is_unit() && row.expr().is_integer() || !var.is_integer();
            (is_argument(*var) && is_whole && is_alone()).then_some(*var)
        };
        let (hidden, shown): (Vec<_>, Vec<_>) =
            rows.iter().cloned().partition(|row| defines(row).is_some());
        let value = |var| {
            let row = hidden.iter().find(|row| row.vars().last() == Some(var))?;
            Some(Affine::solve(row.expr(), var))
        };
        let naming = self.naming(history, style, value);
        let mut pending: BTreeSet<_> = shown.iter().flat_map(Constraint::vars).collect();
        let mut old = Vec::new();
        while let Some(var) = pending.pop_last().filter(|var| is_old_value(*var)) {
            match (history.facts.iter().find(|fact| fact.result == var), value(var)) {
                (Some(fact), _) => pending.extend(fact.vars().filter(|own| *own != var)),
                (None, Some(value)) => pending.extend(value.numer.vars()),
                (None, None) => old.push((var, naming.name(var))),
            }
        }
        let telling = shown.iter().filter(|row| !naming.is_domain(row));
        let shown = telling.map(|row| (row.clone(), naming.row(row))).collect();
        Spelt { hidden, shown, old }
    }

    /// The parts of a history's conjunction, and the old values that they name.
    fn parts(&self, history: &History, style: Style) -> (Vec<Phrase>, Vec<String>) {
        let cases: Vec<_> =
            history.cases.iter().map(|rows| self.case(history, rows, style)).collect();
        let old: BTreeSet<_> = cases.iter().flat_map(|case| &case.old).collect();
        let parts = match &cases[..] {
            [only] => only.parts(),
            _ => {
                let cases = cases.iter().map(|case| Phrase::junction(true, case.parts()));
                vec![Phrase::junction(false, cases.collect())]
            }
        };
        (parts, old.into_iter().map(|(_, name)| name.clone()).collect())
    }

    fn literal(&self, id: NnfId, style: Style) -> Phrase {
        let Shape::Literal(atom, positive) = self.nnf[id] else {
            return Phrase::atom("False".into());
        };
        let spelling = |id, shift| self.words.variable(style, id, shift);
        Formulas::literal(self.words.spec, &self.words.printer.spelt(&spelling), atom, positive)
    }

    /// The truth of a literal that looks back from the first instant, where it reads nothing.
    fn at_start(&self, id: NnfId, instant: usize) -> Option<bool> {
        let Shape::Literal(atom, positive) = self.nnf[id] else { return None };
        let is_atom = !matches!(self.words.spec[atom], Formula::Quantified(..));
        self.reads.at_first(atom).filter(|_| instant == 0 && is_atom).map(|truth| truth == positive)
    }

    /// `history`, which `literals` made of `previous` at `instant`.
    pub(super) fn summary(
        &self,
        [previous, history]: [&History; 2],
        (literals, instant): (&[NnfId], usize),
        log: &[Case],
    ) -> Summary {
        let (theory, style) = (self.theory, Style::Leaving(instant));
        let naming = self.naming(history, style, |_| None);
        let (mut parts, mut bound) = self.parts(previous, style);
        parts.extend(literals.iter().map(|id| match self.at_start(*id, instant) {
            Some(truth) => Phrase::junction(truth, Vec::new()),
            None => self.literal(*id, style),
        }));
        parts.extend(
            atoms(&theory.circuit, &[theory.copies])
                .iter()
                .rev()
                .map(|row| Phrase::atom(naming.row(row))),
        );

        let mut read = literals.to_vec();
        read.retain(|id| self.at_start(*id, instant).is_none());
        let mut edges = theory.instant(&read, instant, Site::Step);
        edges.retain(|edge| *edge != theory.domains);
        let (rows, calls) = (atoms(&theory.circuit, &edges), theory.calls(&edges));
        let own =
            rows.iter().flat_map(Constraint::vars).chain(calls.iter().flat_map(|call| call.vars()));
        let own: BTreeSet<_> = own.collect();
        let looks_ahead = own.iter().any(|var| theory.layout.tense(*var) == Some(Tense::Next));
        let mut vars = own;
        vars.extend(previous.cases.iter().flatten().flat_map(Constraint::vars));
        vars.retain(|var| theory.layout.tense(*var) == Some(Tense::Now));
        bound.extend(vars.into_iter().map(|var| naming.name(var)));
        bound.extend(literals.iter().filter_map(|id| self.proposition(*id, style)));
        let mut seen = BTreeSet::new();
        bound.retain(|name| seen.insert(name.clone()));

        let flag = self.words.unused("ℓ");
        let differs =
            |id: &NnfId| theory.literal(*id, Site::Step) != theory.literal(*id, Site::Stop);
        let is_guarded = looks_ahead || !history.may_stop && literals.iter().any(differs);
        let before = quantified(&bound, parts, is_guarded.then_some((&flag, history.may_stop)));
        let (parts, old) = self.parts(history, Style::PLAIN);
        let after = match (history.cases.is_empty(), history.may_stop) {
            (true, true) => format!("!{flag}"),
            (true, false) => "False".into(),
            (false, may_stop) => {
                let is_guarded = !may_stop || looks_ahead && !parts.is_empty();
                quantified(&old, parts, is_guarded.then_some((&flag, may_stop)))
            }
        };
        let cases = log.iter().map(|case| narrate(case, &naming, |_| String::new())).collect();
        Summary { before, after, cases, region: history.cases.clone() }
    }

    fn proposition(&self, id: NnfId, style: Style) -> Option<String> {
        let Shape::Literal(atom, _) = self.nnf[id] else { return None };
        let Formula::Proposition(var) = self.words.spec[atom] else { return None };
        Some(self.words.variable(style, var, Shift::Now))
    }

    /// Parts of `previous` and of `literals` that cannot hold together, with none to spare.
    pub(super) fn clash(
        &self,
        previous: &History,
        (literals, instant): (&[NnfId], usize),
        budget: &Budget,
    ) -> Result<Vec<String>, Interrupt> {
        let style = Style::Stepped(instant);
        let (given, groups, mut texts) = match &previous.cases[..] {
            [] => return Ok(vec![format!("there is no instant {instant}")]),
            [only] => {
                let Spelt { hidden, shown, .. } = self.case(previous, only, style);
                let (groups, texts) =
                    shown.into_iter().map(|(row, text)| (vec![vec![row]], text)).unzip();
                (hidden, groups, texts)
            }
            several => {
                let whole = conjunction(self.parts(previous, style).0.iter().map(Phrase::operand));
                (Vec::new(), vec![several.to_vec()], vec![whole])
            }
        };
        texts.extend(literals.iter().map(|id| match self.at_start(*id, instant) {
            Some(_) => self.literal(*id, Style::PLAIN).text + " at the first instant",
            None => self.literal(*id, style).operand(),
        }));
        let needed = previous.clash(self.theory, (&given, &groups), (literals, instant), budget)?;
        Ok(texts
            .into_iter()
            .zip(needed)
            .filter_map(|(text, needed)| needed.then_some(text))
            .collect())
    }
}

/// `guard` is the flag's name, and whether the trace may end instead.
fn quantified(bound: &[String], mut parts: Vec<Phrase>, guard: Option<(&String, bool)>) -> String {
    if let Some((flag, false)) = guard {
        parts.push(Phrase::atom(flag.clone()));
    }
    let mut body = Phrase::junction(true, parts);
    if !bound.is_empty() {
        body = Phrase::atom(format!("∃ {} . {}", bound.join(" "), body.operand()));
    }
    match guard {
        Some((flag, true)) => format!("{flag} -> {}", body.operand()),
        _ => body.text,
    }
}
