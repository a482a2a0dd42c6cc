//! The sort check: from text to a [`Spec`] that has all of its invariants, or to an error.
//!
//! It runs in three steps. [`names`] finds which names are `Bool`. [`formulas`] and [`terms`]
//! build the tables, and tie together the numeric sorts within each atom. With those settled,
//! [`constants`] checks what has to be an integer.

mod classes;
mod constants;
mod formulas;
mod labels;
mod names;
mod terms;
#[cfg(test)]
mod tests;

use std::ops::Range;
use std::sync::Arc;

use self::constants::Constants;
use self::names::{Names, Slot};
use super::spec::{Requirement, Sort, Spec};
use crate::syntax::tree::{Expr, ExprId, Infix, Statement, Tree};
use crate::syntax::{self, Diagnostic, Fault, Sources, Span};

pub(crate) use labels::is_positional;

pub(crate) struct Checked {
    pub(crate) spec: Spec,
    /// The requirements of each file, as a range of `spec.requirements`.
    pub(crate) files: Vec<Range<usize>>,
    pub(crate) warnings: Vec<Diagnostic>,
}

/// Reads the files as one specification. It recurses, so it needs the deep stack.
pub(crate) fn check(sources: Sources, domain: Option<Sort>) -> Result<Checked, Diagnostic> {
    let sources = Arc::new(sources);
    read(&sources, domain).map_err(|fault| fault.error(&sources))
}

fn read(sources: &Arc<Sources>, domain: Option<Sort>) -> Result<Checked, Fault> {
    let mut tree = syntax::parse(sources)?;
    let mut warnings = std::mem::take(&mut tree.warnings);
    let mut spec = Spec { sources: Arc::clone(sources), ..Spec::default() };
    let names = Names::new(&tree, &mut spec, domain)?;
    let mut checker = Checker {
        tree: &tree,
        sources,
        spec,
        names,
        constants: Constants::default(),
        atom: None,
        quantifiers: 0,
        shifts: Default::default(),
    };
    let mut files = Vec::new();
    for statements in &tree.files {
        let statements = requirements(&tree, statements);
        let first = checker.spec.requirements.len();
        for (statement, label) in
            statements.iter().zip(labels::of(&tree, sources, &statements, &mut warnings))
        {
            let formula = checker.formula(statement.formula)?;
            checker.spec.requirements.push(Requirement::new(label, formula));
        }
        files.push(first..checker.spec.requirements.len());
    }
    let Checker { mut spec, mut names, mut constants, .. } = checker;
    names.settle(&mut spec);
    constants.check_integers(&spec)?;
    Ok(Checked { spec, files, warnings: warnings.finish(sources) })
}

/// The statements of a file or, if it is one unnamed formula, its conjuncts.
fn requirements(tree: &Tree<'_>, statements: &[Statement]) -> Vec<Statement> {
    match statements {
        [Statement { label: None, formula }] => {
            let conjuncts = tree.operands(*formula, Infix::And).into_iter();
            conjuncts.map(|formula| Statement { label: None, formula }).collect()
        }
        _ => statements.to_vec(),
    }
}

struct Checker<'a> {
    tree: &'a Tree<'a>,
    sources: &'a Sources,
    spec: Spec,
    names: Names,
    constants: Constants,
    /// The first variable or symbol of the atom being read. The others must have its sort.
    atom: Option<(Slot, Span)>,
    /// How many quantifiers are open.
    quantifiers: usize,
    /// The shifts on `Bool` variables since the innermost comparison or temporal operator began.
    shifts: formulas::Shifts,
}

impl Checker<'_> {
    /// An expression stands where the other kind is needed.
    #[cold]
    fn misplaced(&mut self, id: ExprId) -> Fault {
        let node = self.tree[id];
        let (text, span) = (self.sources.excerpt(node.span), node.span);
        if !self.names.is_formula(self.tree, id) {
            return Fault::new(span, format!("`{text}` is a number, but a formula is needed here"))
                .help(match node.expr {
                    Expr::Number(_) => "the constant formulas are `True` and `False`".into(),
                    _ => format!("compare it, as in `{text} != 0`"),
                });
        }
        let fault = Fault::new(span, format!("`{text}` is a formula, but a number is needed here"));
        match (self.names.why_bool(node.expr), node.expr) {
            (Some(use_), _) => {
                let place = self.sources.place(use_);
                fault.help(format!(
                    "line {}, column {} makes it a Bool; a name is a number or a Bool, never both",
                    place.line, place.column
                ))
            }
            (None, Expr::Temporal(..)) => {
                fault.help("the value of `x` at the next instant is `next(x)` or `wnext(x)`")
            }
            _ => fault,
        }
    }
}

#[cfg(test)]
impl Spec {
    /// Reads `text`, and panics with the error if there is one.
    pub(crate) fn parse_for_test(text: &str, domain: Option<Sort>) -> Spec {
        match crate::stack::on_deep_stack(|| tests::read(text, domain)).unwrap() {
            Ok(checked) => checked.spec,
            Err(error) => panic!("{error}"),
        }
    }
}
