//! One component of an export, parsed: its requirements, and the variables that they reach.

use std::collections::{BTreeMap, VecDeque};

use rustc_hash::{FxHashMap, FxHashSet};

use super::export::{Definition, Export, Requirement, Variable};
use super::expression::{ExprId, Expressions, Operator};
use super::parse::{Complaint, Dialect, Parser};
use super::scope::Scope;
use super::sorts::{Clash, Sorts};
use super::token;
use crate::logic::spec::Sort;
use crate::syntax::text::excerpt;
use crate::syntax::{Fault, Span};

pub(super) struct Component<'a> {
    pub(super) table: Expressions,
    pub(super) rules: Vec<Rule<'a>>,
    /// In order of first appearance.
    pub(super) names: Vec<Name<'a>>,
    /// The functions that are called with different numbers of arguments, and where that shows.
    pub(super) overloaded: BTreeMap<String, Span>,
}

pub(super) struct Rule<'a> {
    pub(super) row: &'a Requirement,
    /// The reqid, made unique.
    pub(super) label: String,
    pub(super) formula: ExprId,
    pub(super) trigger: Option<ExprId>,
    /// Whether a duration has a fraction.
    pub(super) is_rounded: bool,
}

pub(super) struct Name<'a> {
    pub(super) id: ExprId,
    pub(super) text: String,
    pub(super) row: Option<&'a Variable>,
    /// Its row, or else its first use.
    pub(super) span: Span,
    pub(super) definition: Option<ExprId>,
}

impl Rule<'_> {
    pub(super) fn fault(&self, complaint: &str) -> Fault {
        requirement_fault(&self.label, self.row, complaint)
    }
}

fn requirement_fault(label: &str, row: &Requirement, complaint: &str) -> Fault {
    Fault::new(row.span, format!("the formula of requirement `{}` {complaint}", excerpt(label)))
}

pub(super) fn definition_fault(name: &str, span: Span, complaint: &str) -> Fault {
    Fault::new(span, format!("the assignment of `{}` {complaint}", excerpt(name)))
}

impl<'a> Component<'a> {
    pub(super) fn read(export: &'a Export, name: &str) -> Result<Component<'a>, Fault> {
        let rows = || export.requirements.iter().filter(|row| row.component() == name);
        let sentences: Vec<_> = rows().filter_map(|row| row.sentence.as_deref()).collect();
        let sentences = sentences.join("\n");
        let mut this = Component {
            table: Expressions::default(),
            rules: vec![],
            names: vec![],
            overloaded: BTreeMap::new(),
        };
        let mut labels = FxHashSet::default();
        for (row, formula) in rows().filter_map(|row| Some((row, row.formula.as_deref()?))) {
            let mut label = row.reqid.clone();
            while label.is_empty() || !labels.insert(label.clone()) {
                label = format!("{label}#{}", row.number);
            }
            let rule = this.rule(row, &label, formula, &sentences);
            this.rules.push(rule.map_err(|why| requirement_fault(&label, row, &why))?);
        }

        // An export of several projects may describe a name twice. This project's row wins.
        let projects: FxHashSet<_> = rows().map(|row| &row.project).collect();
        let mut variables = FxHashMap::default();
        for row in export.variables.iter().filter(|row| row.component.as_deref() == Some(name)) {
            let kept = variables.entry(token::name(&row.name, &sentences)).or_insert(row);
            if !projects.contains(&kept.project) {
                *kept = row;
            }
        }
        this.reach(&variables, &sentences)?;
        Ok(this)
    }

    /// It has a trigger if there is a scope or a condition.
    fn rule(
        &mut self,
        row: &'a Requirement,
        label: &str,
        formula: &str,
        sentences: &str,
    ) -> Result<Rule<'a>, Complaint> {
        let table = &mut self.table;
        let mut scope = if row.scope.is_some() { Scope::default() } else { Scope::whole(table) };
        let mut parser = Parser::new(table, &mut scope, sentences, Dialect::Fret);
        if let Some(kind) = &row.scope {
            let mode = parser.parse(row.mode.as_deref().ok_or("has a scope without a mode")?)?;
            parser.scope.enter(parser.table, kind, mode)?;
        }
        let formula = parser.parse(formula)?;
        let condition = row.condition.as_deref().map(|text| parser.parse(text)).transpose()?;
        let is_rounded = parser.has_rounded;
        let parts = scope.inside.into_iter().chain(condition);
        let fires = parts.reduce(|inside, condition| table.connect("&", inside, condition));
        let trigger = fires.map(|fires| table.unary("F", fires));
        Ok(Rule { row, label: label.to_owned(), formula, trigger, is_rounded })
    }

    /// Lists the names that the requirements use, and in turn those that their definitions use.
    fn reach(
        &mut self,
        variables: &FxHashMap<String, &'a Variable>,
        sentences: &str,
    ) -> Result<(), Fault> {
        let roots = self.rules.iter().flat_map(|rule| {
            [rule.formula].into_iter().chain(rule.trigger).map(|root| (root, rule.row.span))
        });
        let mut pending: VecDeque<_> = roots.collect();
        let (mut seen, mut arities) = (Vec::new(), FxHashMap::default());
        while let Some((root, user)) = pending.pop_front() {
            seen.resize(self.table.len(), false);
            let mut found = Vec::new();
            self.table.walk(root, &mut seen, |id| {
                let arity = self.table[id].operands.len();
                match &self.table[id].operator {
                    Operator::Name(text) => found.push((id, text.clone())),
                    Operator::Call(name)
                        if *arities.entry(name.clone()).or_insert(arity) != arity =>
                    {
                        self.overloaded.entry(name.clone()).or_insert(user);
                    }
                    _ => {}
                }
            });
            for (id, text) in found {
                let row = variables.get(&text).copied();
                let span = row.map_or(user, |row| row.span);
                let definition = row.and_then(|row| row.definition.as_ref());
                let definition =
                    definition.map(|each| self.definition(each, sentences)).transpose();
                let definition = definition.map_err(|why| definition_fault(&text, span, &why))?;
                pending.extend(definition.map(|definition| (definition, span)));
                self.names.push(Name { id, text, row, span, definition });
            }
        }
        Ok(())
    }

    fn definition(
        &mut self,
        definition: &Definition,
        sentences: &str,
    ) -> Result<ExprId, Complaint> {
        let (Definition::Assignment(text) | Definition::Mode(text)) = definition;
        let mut scope = Scope::whole(&mut self.table);
        let mut parser = Parser::new(&mut self.table, &mut scope, sentences, Dialect::Lustre);
        parser.parse(text.trim().trim_end_matches(';'))
    }

    pub(super) fn sorts(&self) -> Result<Sorts, Fault> {
        let mut sorts = Sorts::new(&self.table);
        let mut seen = vec![false; self.table.len()];
        let mut constrain = |sorts: &mut Sorts, root| {
            let mut result = Ok(());
            self.table.walk(root, &mut seen, |id| {
                if result.is_ok() {
                    result = sorts.constrain(&self.table, id);
                }
            });
            result
        };
        let complaint = |Clash(id)| match &self.table[id].operator {
            Operator::Name(name) | Operator::Call(name) => {
                format!("uses `{}` as a number, and as a formula too", excerpt(name))
            }
            _ => "has a number in place of a formula, or a formula in place of a number".into(),
        };
        for name in &self.names {
            let is_mode = |row: &Variable| matches!(row.definition, Some(Definition::Mode(_)));
            let sort = name.row.and_then(|row| row.sort.or(is_mode(row).then_some(Sort::Bool)));
            let declared = sort.map_or(Ok(()), |sort| sorts.declare(name.id, sort));
            let defined = name.definition.map_or(Ok(()), |definition| {
                constrain(&mut sorts, definition)?;
                sorts.unify(&self.table, name.id, definition)
            });
            let fault = |clash| definition_fault(&name.text, name.span, &complaint(clash));
            declared.and(defined).map_err(fault)?;
        }
        for rule in &self.rules {
            for root in [rule.formula].into_iter().chain(rule.trigger) {
                let result =
                    sorts.declare(root, Sort::Bool).and_then(|()| constrain(&mut sorts, root));
                result.map_err(|clash| rule.fault(&complaint(clash)))?;
            }
        }
        Ok(sorts)
    }

    /// Names whose definitions use themselves, enough of them to cut every cycle.
    pub(super) fn recursive(&self) -> FxHashSet<ExprId> {
        enum Visit {
            Enter(ExprId),
            Leave(ExprId),
        }
        let defined = self.names.iter().filter_map(|name| Some((name.id, name.definition?)));
        let definitions: FxHashMap<_, _> = defined.clone().collect();
        let mut recursive = FxHashSet::default();
        // Only names are marked while they are open, so that every cycle is cut at a name.
        let mut open = FxHashSet::default();
        let mut done = vec![false; self.table.len()];
        let mut pending: Vec<_> = defined.rev().map(|(id, _)| Visit::Enter(id)).collect();
        while let Some(visit) = pending.pop() {
            match visit {
                Visit::Leave(id) => done[id.index()] = true,
                Visit::Enter(id) if done[id.index()] => {}
                Visit::Enter(id) if definitions.contains_key(&id) && !open.insert(id) => {
                    recursive.insert(id);
                }
                Visit::Enter(id) => {
                    pending.push(Visit::Leave(id));
                    let uses = self.table[id].operands.iter().chain(definitions.get(&id));
                    pending.extend(uses.map(|each| Visit::Enter(*each)));
                }
            }
        }
        recursive
    }
}
