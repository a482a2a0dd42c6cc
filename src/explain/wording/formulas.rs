//! The formulas of a closure, with the long ones named ψ, ψ1, ψ2, … as the paper names its own.
//!
//! What the user has defined keeps that name. A name stands for its formula everywhere, so the text is linear in the size of the closure.

use rustc_hash::FxHashMap;
use serde::Serialize;

use super::{Phrase, Vocabulary};
use crate::budget::{Budget, Interrupt};
use crate::logic::nnf::{Nnf, NnfId, Shape, Strength};
use crate::logic::print::Printer;
use crate::logic::spec::{Formula, FormulaId, Node, Spec};

/// A formula that comes back in label after label is named if it is longer than this.
const RECURRING_LENGTH: usize = 22;
const OTHER_LENGTH: usize = 56;

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Definition {
    pub(crate) name: String,
    pub(crate) formula: String,
}

pub(crate) struct Formulas {
    /// By `NnfId`: the text, and whether a prefix operator needs parentheses around it.
    phrases: Vec<(Phrase, bool)>,
    /// The root's comes first.
    pub(crate) definitions: Vec<Definition>,
}

impl Formulas {
    pub(crate) fn new(
        nnf: &Nnf,
        words: &Vocabulary,
        budget: &Budget,
    ) -> Result<Formulas, Interrupt> {
        let mut this = Formulas { phrases: Vec::new(), definitions: Vec::new() };
        let stem = words.unused("ψ");
        let mut root = None;
        let mut defined = defined_names(nnf, words);
        for id in (0..nnf.len()).map(NnfId::new) {
            let phrase = this.spell(&nnf[id], words);
            budget.spend(20 + phrase.text.len())?;
            let limit = match nnf[id] {
                Shape::Const(_) | Shape::Literal(..) => usize::MAX,
                _ if id == nnf.root => 0,
                Shape::And(_) | Shape::Or(_) => OTHER_LENGTH,
                Shape::Tomorrow(..) | Shape::Yesterday(..) => OTHER_LENGTH,
                _ => RECURRING_LENGTH,
            };
            let own = defined.remove(&id).filter(|_| limit != usize::MAX);
            if own.is_none() && phrase.text.chars().count() <= limit {
                let is_relation = matches!(nnf[id], Shape::Literal(atom, true)
                    if matches!(words.spec[atom], Formula::Compare(..)));
                this.phrases.push((phrase, is_relation));
                continue;
            }
            let number = this.definitions.len() + 1;
            let name = match own {
                Some(name) => name,
                None if id == nnf.root => stem.clone(),
                None => format!("{stem}{number}"),
            };
            this.phrases.push((Phrase::atom(name.clone()), false));
            let definition = Definition { name, formula: phrase.text };
            if id == nnf.root { root = Some(definition) } else { this.definitions.push(definition) }
        }
        this.definitions.splice(0..0, root);
        Ok(this)
    }

    pub(crate) fn text(&self, id: NnfId) -> &str {
        &self.phrases[id.index()].0.text
    }

    pub(crate) fn tomorrow(&self, strength: Strength, id: NnfId) -> String {
        self.prefixed(if strength == Strength::Strong { "X" } else { "wX" }, id)
    }

    pub(crate) fn yesterday(&self, strength: Strength, id: NnfId) -> String {
        self.prefixed(if strength == Strength::Strong { "Y" } else { "Z" }, id)
    }

    fn prefixed(&self, operator: &str, id: NnfId) -> String {
        match &self.phrases[id.index()] {
            (Phrase { text, compound: false }, false) => format!("{operator} {text}"),
            (Phrase { text, .. }, _) => format!("{operator}({text})"),
        }
    }

    fn spell(&self, shape: &Shape, words: &Vocabulary) -> Phrase {
        let phrase = |id: &NnfId| &self.phrases[id.index()].0;
        let infix = |a, operator, b| {
            Phrase::compound(format!("{} {operator} {}", phrase(a).operand(), phrase(b).operand()))
        };
        match shape {
            Shape::Const(truth) => Phrase::junction(*truth, Vec::new()),
            Shape::Literal(atom, positive) => {
                let spelling = |id, shift| words.written(id, shift);
                Formulas::literal(words.spec, &words.printer.spelt(&spelling), *atom, *positive)
            }
            Shape::And(parts) | Shape::Or(parts) => {
                let all = matches!(shape, Shape::And(_));
                Phrase::junction(all, parts.iter().map(phrase).cloned().collect())
            }
            Shape::Tomorrow(strength, a) => Phrase::atom(self.tomorrow(*strength, *a)),
            Shape::Yesterday(strength, a) => Phrase::atom(self.yesterday(*strength, *a)),
            Shape::Until(Nnf::TRUE, b) => Phrase::atom(self.prefixed("F", *b)),
            Shape::Release(Nnf::FALSE, b) => Phrase::atom(self.prefixed("G", *b)),
            Shape::Since(Nnf::TRUE, b) => Phrase::atom(self.prefixed("O", *b)),
            Shape::Triggered(Nnf::FALSE, b) => Phrase::atom(self.prefixed("H", *b)),
            Shape::Until(a, b) => infix(a, "U", b),
            Shape::Release(a, b) => infix(a, "R", b),
            Shape::Since(a, b) => infix(a, "S", b),
            Shape::Triggered(a, b) => infix(a, "T", b),
        }
    }

    /// An atom or a quantified formula, or its negation.
    pub(crate) fn literal(spec: &Spec, printer: &Printer, id: FormulaId, positive: bool) -> Phrase {
        let text = printer.formula(id).to_string();
        match (&spec[id], positive) {
            (Formula::Quantified(..), true) => Phrase::compound(text),
            (_, true) => Phrase::atom(text),
            (Formula::Compare(..) | Formula::Quantified(..), false) => {
                Phrase::atom(format!("!({text})"))
            }
            (_, false) => Phrase::atom(format!("!{text}")),
        }
    }
}

/// The formulas that uses of definitions became, in either sign, as those uses are written.
fn defined_names(nnf: &Nnf, words: &Vocabulary) -> FxHashMap<NnfId, String> {
    let mut names = FxHashMap::default();
    for positive in [true, false] {
        for (id, images) in (0..).map(FormulaId::new).zip(&nnf.images) {
            if let Some(image) = images[usize::from(positive)]
                && words.spec.uses.contains_key(&Node::Formula(id))
            {
                let sign = if positive { "" } else { "!" };
                names
                    .entry(image)
                    .or_insert_with(|| format!("{sign}{}", words.printer.formula(id)));
            }
        }
    }
    names
}
