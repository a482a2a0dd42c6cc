//! Terms, formulas and specifications in the input language.
//!
//! What is printed reads back as the same tree, with no warning, and a formula takes one line.
//! Two things may differ: an `&` directly under an `&` is merged with it (so too for `|`), and a
//! bound variable that has a state variable's name gets another. A use of a definition is printed by
//! its name. Printing recurses, so a deep formula needs the deep stack.

mod formulas;
mod number;
mod terms;

use std::borrow::Cow;
use std::cell::Cell;
use std::fmt::{self, Display, Formatter};

use rustc_hash::FxHashSet;

use super::check::is_positional;
use super::spec::{
    BoundId, Formula, FormulaId, Node, Requirement, Shift, Spec, TermId, VarId, Variable,
};
use crate::syntax::habits;
use crate::syntax::name::braced;
pub(crate) use crate::syntax::name::{quote as name, symbol};
pub(crate) use number::number;

/// How tightly an expression holds together, loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Tightness {
    Or,
    And,
    /// Arrows. They are always parenthesised under another operator, so that no reader can differ.
    Arrow,
    Temporal,
    Quantifier,
    Relation,
    Prefix,
    Sum,
    Product,
    Sign,
}

/// Prints parts of one specification. Making one takes time linear in its variables.
pub(crate) struct Printer<'a> {
    spec: &'a Spec,
    /// By `BoundId` and by `FrozenId`, as typed.
    bound: Cow<'a, [String]>,
    frozen: Cow<'a, [String]>,
    spelling: Option<&'a dyn Fn(VarId, Shift) -> String>,
    /// The nodes that may yet be written of the term or formula in hand. Inside a definition, an
    /// argument is shared and has no name, so the text could be exponential. The rest is `…`.
    allowance: Cell<usize>,
}

struct Shown<F>(F);

impl<F: Fn(&mut Formatter<'_>) -> fmt::Result> Display for Shown<F> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.0(f)
    }
}

impl<'a> Printer<'a> {
    pub(crate) fn new(spec: &'a Spec) -> Printer<'a> {
        let state: FxHashSet<&str> = spec.variables.iter().map(|v| v.name.as_str()).collect();
        let local: FxHashSet<&str> =
            spec.bound.iter().chain(&spec.frozen).map(|v| v.name.as_str()).collect();
        let typed = |(index, variable): (usize, &Variable)| {
            let mut text = variable.name.clone();
            if state.contains(text.as_str()) {
                while state.contains(text.as_str()) || local.contains(text.as_str()) {
                    text = format!("{text}_{index}");
                }
            }
            name(&text).into_owned()
        };
        let bound = spec.bound.iter().enumerate().map(typed).collect();
        let frozen = (spec.bound.len()..).zip(&spec.frozen).map(typed).collect();
        Printer { spec, bound, frozen, spelling: None, allowance: Cell::new(0) }
    }

    /// The same printer, with each reading of a state variable written as `spelling` says.
    pub(crate) fn spelt<'b>(&'b self, spelling: &'b dyn Fn(VarId, Shift) -> String) -> Printer<'b> {
        Printer {
            spec: self.spec,
            bound: Cow::Borrowed(&self.bound),
            frozen: Cow::Borrowed(&self.frozen),
            spelling: Some(spelling),
            allowance: Cell::new(0),
        }
    }

    pub(crate) fn variable(&self, id: VarId, shift: Shift) -> Cow<'a, str> {
        match self.spelling {
            Some(spelling) => spelling(id, shift).into(),
            None if shift == Shift::Now => name(&self.spec[id].name),
            None => format!("{shift}({})", name(&self.spec[id].name)).into(),
        }
    }

    pub(crate) fn bound(&self, id: BoundId) -> &str {
        &self.bound[id.index()]
    }

    pub(crate) fn formula(&self, id: FormulaId) -> impl Display {
        self.whole(Node::Formula(id))
    }

    fn whole(&self, node: Node) -> impl Display {
        Shown(move |f: &mut Formatter<'_>| {
            // Far more than any text needs, where only a chain of comparisons repeats a term.
            self.allowance.set(10_000 + 8 * (self.spec.terms.len() + self.spec.formulas.len()));
            self.write(f, node)
        })
    }

    fn nested(&self, id: FormulaId) -> impl Display {
        Shown(move |f: &mut Formatter<'_>| self.write_formula(f, id))
    }

    fn nested_term(&self, id: TermId) -> impl Display {
        Shown(move |f: &mut Formatter<'_>| self.write_term(f, id, Tightness::Sum))
    }

    fn write(&self, f: &mut Formatter<'_>, node: Node) -> fmt::Result {
        match node {
            Node::Term(id) => self.write_term(f, id, Tightness::Sum),
            Node::Formula(id) => self.write_formula(f, id),
        }
    }

    fn is_use(&self, node: Node) -> bool {
        self.spec.uses.contains_key(&node)
    }

    /// Writes `node` if that needs no look inside it, and says whether it did.
    fn write_short(&self, f: &mut Formatter<'_>, node: Node) -> Result<bool, fmt::Error> {
        let Some(allowance) = self.allowance.get().checked_sub(1) else {
            return f.write_str("…").map(|()| true);
        };
        self.allowance.set(allowance);
        let Some(used) = self.spec.uses.get(&node) else { return Ok(false) };
        f.write_str(&name(&used.name))?;
        for (index, argument) in used.arguments.iter().enumerate() {
            f.write_str(if index == 0 { "(" } else { ", " })?;
            self.write(f, *argument)?;
        }
        f.write_str(if used.arguments.is_empty() { "" } else { ")" }).map(|()| true)
    }

    /// The declarations and definitions, then a line for each assumption and requirement.
    pub(crate) fn specification(&self) -> impl Display {
        Shown(move |f: &mut Formatter<'_>| {
            let spec = self.spec;
            self.write_declarations(f)?;
            spec.definitions.iter().try_for_each(|text| writeln!(f, "{text};"))?;
            for assumption in &spec.assumptions {
                // After a bare `assume`, `(` or `-` would go on from a name.
                let is_doubtful =
                    self.formula(assumption.formula).to_string().starts_with(['(', '-']);
                f.write_str("assume ")?;
                self.write_statement(f, assumption, is_doubtful)?;
            }
            spec.requirements.iter().try_for_each(|each| self.write_statement(f, each, false))?;
            if spec.requirements.is_empty() { writeln!(f, "True;") } else { Ok(()) }
        })
    }

    fn write_declarations(&self, f: &mut Formatter<'_>) -> fmt::Result {
        for sort in &self.spec.enums {
            let values: Vec<_> = sort.values.iter().map(|value| name(value)).collect();
            writeln!(f, "enum {} = {};", name(&sort.name), values.join(" | "))?;
        }
        // A name can be both a variable and a symbol only while it is undeclared.
        let symbols: FxHashSet<_> = self.spec.symbols.iter().map(|s| &s.name).collect();
        let declared: Vec<_> =
            self.spec.variables.iter().filter(|v| !symbols.contains(&v.name)).collect();
        for run in declared.chunk_by(|a, b| (a.sort, a.enumeration) == (b.sort, b.enumeration)) {
            let names: Vec<_> = run.iter().map(|variable| name(&variable.name)).collect();
            writeln!(f, "{} : {};", names.join(", "), self.spec.sort_name(run[0]))?;
        }
        Ok(())
    }

    fn write_statement(
        &self,
        f: &mut Formatter<'_>,
        statement: &Requirement,
        needs_label: bool,
    ) -> fmt::Result {
        if needs_label || !is_positional(&statement.label) {
            write!(f, "{}: ", name(&statement.label))?;
        }
        // After a label, a lone name must not look like a sort.
        let formula = self.formula(statement.formula).to_string();
        let is_named = matches!(self.spec[statement.formula], Formula::Proposition(_))
            || self.is_use(Node::Formula(statement.formula));
        if habits::is_sort_word(&formula) {
            writeln!(f, "{};", braced(&formula))
        } else if is_named && self.spec.enums.iter().any(|sort| name(&sort.name) == formula) {
            writeln!(f, "({formula});")
        } else {
            writeln!(f, "{formula};")
        }
    }
}
