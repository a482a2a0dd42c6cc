//! The sort check: from text to a [`Spec`] that has all of its invariants, or to an error.
//!
//! [`enums`] finds the names that are values, and [`expand`] puts definitions in place. [`names`]
//! then finds which names are `Bool`, and [`formulas`] and [`terms`] build the tables. Last,
//! [`sorts`] tells `Int` from `Real`, and [`constants`] checks what has to be an integer.

mod classes;
mod constants;
mod definitions;
mod enums;
mod equalities;
mod expand;
mod formulas;
mod labels;
mod mismatch;
mod names;
mod prune;
mod ranges;
mod sharing;
mod sorts;
mod terms;
#[cfg(test)]
mod tests;

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use self::constants::Constants;
use self::definitions::Definitions;
use self::enums::Enums;
use self::names::Names;
use super::spec::{EnumId, FormulaId, Requirement, Sort, Spec, TermId};
use crate::arith::Rat;
use crate::syntax::tree::{ExprId, Infix, Role, Statement, Tree};
use crate::syntax::{self, Diagnostic, Doubt, Doubts, Fault, Sources, Span, Warnings};

pub(crate) use labels::is_positional;

pub(crate) struct Checked {
    pub(crate) spec: Spec,
    /// The requirements of each file, as a range of `spec.requirements`.
    pub(crate) files: Vec<Range<usize>>,
    pub(crate) warnings: Vec<Diagnostic>,
}

/// Reads the files as one specification. It recurses, so it needs the deep stack.
///
/// Where text can go on from what is before it, it does. Only if that is an error are the doubtful
/// places read as new starts, so no text that was ever valid changes its meaning.
pub(crate) fn check(sources: Sources, domain: Option<Sort>) -> Result<Checked, Diagnostic> {
    let sources = Arc::new(sources);
    let mut doubts = Doubts::default();
    let mut result = read(&sources, domain, &mut doubts);
    if result.is_err() && doubts.met.contains(&Doubt::Opening) {
        doubts.parted = Some(Doubt::Opening);
        result = read(&sources, domain, &mut doubts);
    }
    if result.is_err() && doubts.met.contains(&Doubt::Minus) {
        doubts.parted = Some(Doubt::Minus);
        // A line that starts with `-` mostly does go on, so the earlier fault is the likelier.
        result = read(&sources, domain, &mut doubts).or(result);
    }
    result.map_err(|fault| fault.error(&sources))
}

fn read(
    sources: &Arc<Sources>,
    domain: Option<Sort>,
    doubts: &mut Doubts,
) -> Result<Checked, Fault> {
    let mut tree = syntax::parse_with(sources, doubts)?;
    let mut warnings = std::mem::take(&mut tree.warnings);
    let mut spec = Spec { sources: Arc::clone(sources), ..Spec::default() };
    let enums = Enums::resolve(&mut tree, &mut spec)?;
    let (mut definitions, mut unused) = (Vec::new(), Vec::new());
    if !tree.definitions.is_empty() {
        let found = Definitions::new(&tree, sources)?;
        spec.definitions = found.texts(&tree);
        unused = expand::expand(&mut tree, &found, sources)?;
        definitions = found.names;
    }
    let names = Names::new(&tree, enums, &mut spec, domain.is_some())?;
    names.warn_of_symbols(&spec, &mut warnings);
    let mut checker = Checker {
        tree: &tree,
        sources,
        spec,
        names,
        definitions,
        constants: Constants::default(),
        binders: vec![0; tree.binders.len()],
        frozen: Vec::new(),
        formulas: FxHashMap::default(),
        terms: FxHashMap::default(),
        values: FxHashMap::default(),
        misses: FxHashMap::default(),
    };
    let files = checker.statements(&mut warnings)?;
    unused.into_iter().try_for_each(|id| checker.any(id).map(drop))?;
    let spec = checker.finish(domain)?;
    Ok(Checked { spec, files, warnings: warnings.finish(sources) })
}

/// The statements of a file. If it has one requirement, and that has no name, each conjunct is one.
fn split(tree: &Tree<'_>, statements: &[Statement]) -> Vec<Statement> {
    let count = statements.iter().filter(|each| each.role == Role::Requirement).count();
    let parts = |statement: &Statement| match *statement {
        Statement { role: Role::Requirement, label: None, formula } if count == 1 => {
            let conjuncts = tree.operands(formula, Infix::And).into_iter();
            conjuncts.map(|formula| Statement { formula, ..*statement }).collect()
        }
        _ => vec![*statement],
    };
    statements.iter().flat_map(parts).collect()
}

struct Checker<'a> {
    tree: &'a Tree<'a>,
    sources: &'a Sources,
    spec: Spec,
    names: Names<'a>,
    /// By `DefinitionId`: its name.
    definitions: Vec<String>,
    constants: Constants,
    /// By `BinderId`, once it has been met: the index of its `BoundId` or `FrozenId`.
    binders: Vec<usize>,
    /// By `FrozenId`: its value.
    frozen: Vec<TermId>,
    /// What has become of the expressions that are met more than once.
    formulas: FxHashMap<ExprId, FormulaId>,
    terms: FxHashMap<ExprId, (Option<EnumId>, TermId)>,
    values: FxHashMap<ExprId, Rat>,
    misses: FxHashMap<ExprId, equalities::Misses>,
}

impl Checker<'_> {
    /// Fills in the assumptions and requirements, and returns which of the latter each file has.
    fn statements(&mut self, warnings: &mut Warnings) -> Result<Vec<Range<usize>>, Fault> {
        let (tree, sources) = (self.tree, self.sources);
        for range in &tree.ranges {
            let assumptions = self.range(range)?;
            self.spec.assumptions.extend(assumptions);
        }
        let mut files = Vec::new();
        for (statements, file) in tree.files.iter().zip(sources.files()) {
            if statements.is_empty() {
                let message = "the input has declarations and no formula, so it means `True`";
                warnings.add(|| Fault::new(Span { end: file.span.start, ..file.span }, message));
            }
            let statements = split(tree, statements);
            let first = self.spec.requirements.len();
            for (statement, label) in
                statements.iter().zip(labels::of(tree, sources, &statements, warnings))
            {
                let checked = Requirement::new(label, self.formula(statement.formula)?);
                match statement.role {
                    Role::Requirement => self.spec.requirements.push(checked),
                    Role::Assumption => self.spec.assumptions.push(checked),
                }
            }
            files.push(first..self.spec.requirements.len());
        }
        labels::tell_assumptions_apart(&mut self.spec);
        Ok(files)
    }

    /// What has to wait until every expression has been read.
    fn finish(self, domain: Option<Sort>) -> Result<Spec, Fault> {
        let Checker { mut spec, names, mut constants, frozen, .. } = self;
        formulas::check_quantifiers(&spec)?;
        sorts::settle(&mut spec, &names.undeclared().collect::<Vec<_>>(), &frozen, domain);
        for (index, value) in frozen.into_iter().enumerate() {
            if constants.is_integer(&spec, value)? {
                spec.frozen[index].sort = Sort::Int;
            }
        }
        constants.check_integers(&spec)?;
        prune::prune(&mut spec);
        Ok(spec)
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
