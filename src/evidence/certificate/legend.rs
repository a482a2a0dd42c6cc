//! The comments that tie a script to its source. None holds a line break or a control character.

use super::state::Slot;
use crate::logic::lower::{Helper, Lowered};
use crate::logic::nnf::{Nnf, NnfId, Shape, Strength};
use crate::logic::print;
use crate::logic::spec::{Formula, FormulaId, Spec, VarId};
use crate::syntax::Span;
use crate::syntax::text::{excerpt, printable};
use crate::system::{Meaning, System};

pub(super) struct Legend<'a> {
    lowered: &'a Lowered,
    spec: &'a Spec,
    nnf: &'a Nnf,
    /// By `NnfId`: the first formula that became it, or else one that it is a part of.
    origins: Vec<Option<FormulaId>>,
}

impl<'a> Legend<'a> {
    pub(super) fn new(system: &'a System) -> Legend<'a> {
        let (lowered, nnf) = (&*system.lowered, &*system.nnf);
        let mut origins = vec![None; nnf.len()];
        for (formula, images) in nnf.images.iter().enumerate() {
            for id in images.iter().flatten() {
                origins[id.index()].get_or_insert(FormulaId::new(formula));
            }
        }
        for parent in (0..nnf.len()).rev() {
            for child in nnf[NnfId::new(parent)].operands() {
                origins[child.index()] = origins[child.index()].or(origins[parent]);
            }
        }
        Legend { lowered, spec: &lowered.spec, nnf, origins }
    }

    /// Each requirement, with its number and its whole text.
    pub(super) fn requirements(&self) -> Vec<String> {
        let mut lines = Vec::new();
        for requirement in self.spec.assumptions.iter().chain(&self.spec.requirements) {
            let image = self.lowered.image(requirement.formula);
            let Some(id) = self.nnf.images[image.index()][1] else { continue };
            lines.push(format!("{} is {}:", printable(&requirement.label), self.mention(id)));
            let text = self.spec.sources.slice(self.spec.formula_span(requirement.formula));
            let line = |line: &str| format!("    {}", printable(&line.replace('\t', " ")));
            lines.extend(text.lines().map(line));
        }
        lines
    }

    /// `#5 = #3 U #4, from rules.ltlf:2:1: a U b`
    pub(super) fn subformula(&self, id: NnfId) -> String {
        let parts: Vec<_> =
            self.nnf[id].operands().into_iter().map(|id| self.mention(id)).collect();
        let prefixed = |operator: &str| format!("{operator} {}", parts[parts.len() - 1]);
        let shape = match self.nnf[id] {
            Shape::Const(_) => return self.mention(id),
            Shape::Literal(_, true) => "a first-order formula".into(),
            Shape::Literal(_, false) => "a negated first-order formula".into(),
            Shape::And(_) => parts.join(" & "),
            Shape::Or(_) => parts.join(" | "),
            Shape::Tomorrow(Strength::Strong, _) => prefixed("X"),
            Shape::Tomorrow(Strength::Weak, _) => prefixed("wX"),
            Shape::Yesterday(Strength::Strong, _) => prefixed("Y"),
            Shape::Yesterday(Strength::Weak, _) => prefixed("Z"),
            Shape::Until(Nnf::TRUE, _) => prefixed("F"),
            Shape::Release(Nnf::FALSE, _) => prefixed("G"),
            Shape::Since(Nnf::TRUE, _) => prefixed("O"),
            Shape::Triggered(Nnf::FALSE, _) => prefixed("H"),
            Shape::Until(..) => parts.join(" U "),
            Shape::Release(..) => parts.join(" R "),
            Shape::Since(..) => parts.join(" S "),
            Shape::Triggered(..) => parts.join(" T "),
        };
        format!("#{} = {shape}, {}", id.index(), self.origin(id))
    }

    /// Where a subformula comes from, whichever its sign.
    pub(super) fn origin(&self, id: NnfId) -> String {
        let Some(formula) = self.origins[id.index()] else { return "all the requirements".into() };
        self.source(self.spec.formula_span(formula))
    }

    fn source(&self, span: Span) -> String {
        let sources = &self.spec.sources;
        let file = sources.file(span).map_or("", |file| &file.name);
        let place = sources.place(span);
        format!("from {}:{}:{}: {}", excerpt(file), place.line, place.column, sources.excerpt(span))
    }

    pub(super) fn slot(&self, slot: Slot) -> String {
        match slot {
            Slot::Number(var) | Slot::Bit(Meaning::Proposition(var)) => self.variable(var),
            Slot::Previous(var) => format!("prev({})", self.name(var)),
            Slot::Bit(Meaning::First) => "this is the first instant".into(),
            Slot::Bit(Meaning::Obligation(id)) => {
                format!("#{} must hold here, {}", id.index(), self.origin(id))
            }
            Slot::Bit(Meaning::Unknown(strength, id)) => {
                let operator = if strength == Strength::Strong { "Y" } else { "Z" };
                format!("{operator} {} is not known to hold here", self.mention(id))
            }
        }
    }

    fn name(&self, var: VarId) -> String {
        match self.lowered.helper(var) {
            Some(_) => excerpt(&self.spec[var].name),
            None => excerpt(&print::name(&self.spec[var].name)),
        }
    }

    /// A variable's name and, unless it is a plain one of the user's, what it holds.
    fn variable(&self, var: VarId) -> String {
        let mut text = self.name(var);
        if let Some((helper, span)) = self.lowered.helper(var) {
            let meaning = match helper {
                Helper::Earlier(of) => format!("{} one instant earlier", self.name(of)),
                Helper::Later(of) => format!("{} one instant later", self.name(of)),
                Helper::Value(_) => "the value of a term".into(),
                Helper::Truth(_) => "the truth of a condition".into(),
                Helper::Frozen => "a value of a `let`, which never changes".into(),
                Helper::Register => "a value of a `let`, kept while it is needed".into(),
                Helper::Counter => "the instants left until one end of a window".into(),
            };
            text += &format!(" is {meaning}, {}", self.source(span));
        }
        if let Some(sort) = self.spec[var].enumeration {
            let value = |(index, name): (usize, &String)| format!("{index} is {}", excerpt(name));
            let values: Vec<_> = self.spec[sort].values.iter().enumerate().map(value).collect();
            text += &format!(", where {}", values.join(", "));
        }
        text
    }

    pub(super) fn is_numbered(&self, id: NnfId) -> bool {
        self.word(id).is_none()
    }

    fn mention(&self, id: NnfId) -> String {
        self.word(id).unwrap_or_else(|| format!("#{}", id.index()))
    }

    /// A constant or a proposition, which needs no number.
    fn word(&self, id: NnfId) -> Option<String> {
        match self.nnf[id] {
            Shape::Const(truth) => Some(if truth { "True" } else { "False" }.into()),
            Shape::Literal(atom, positive) => {
                let Formula::Proposition(var) = self.spec[atom] else { return None };
                Some(format!("{}{}", if positive { "" } else { "!" }, self.name(var)))
            }
            _ => None,
        }
    }
}
