//! The enums, and which names are their values.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::logic::spec::{EnumId, Enumeration, Spec};
use crate::syntax::text::{excerpt, nearest};
use crate::syntax::tree::{Binding, Expr, ExprId, Infix, NameId, Role, SortName, Tree, Word};
use crate::syntax::{Fault, habits, name};

#[derive(Default)]
pub(super) struct Enums {
    by_name: FxHashMap<NameId, EnumId>,
    indices: FxHashMap<(EnumId, NameId), u32>,
    /// The enums that have a value of each name.
    owners: FxHashMap<NameId, Vec<EnumId>>,
}

impl Enums {
    /// Fills in the enums of `spec`. In `tree`, it makes `x : Mode` a declaration and marks values.
    pub(super) fn resolve(tree: &mut Tree<'_>, spec: &mut Spec) -> Result<Enums, Fault> {
        let mut enums = Enums::default();
        for (word, values) in &tree.enums {
            enums.add(tree, spec, *word, values)?;
        }
        if !spec.enums.is_empty() {
            enums.find_declarations(tree);
            enums.mark_values(tree);
        }
        Ok(enums)
    }

    /// An enum may be declared again with the same values, as in two versions of one file.
    fn add(
        &mut self,
        tree: &Tree<'_>,
        spec: &mut Spec,
        word: Word,
        values: &[Word],
    ) -> Result<(), Fault> {
        let refuse = |word: Word, what| {
            Fault::new(word.span, format!("`{}` {what}", excerpt(tree.name(word.name))))
        };
        let mut seen = FxHashSet::default();
        if let Some(repeated) = values.iter().find(|value| !seen.insert(value.name)) {
            return Err(refuse(*repeated, "is listed twice"));
        }
        if let Some(&id) = self.by_name.get(&word.name) {
            let is_known = |value: &Word| self.index(id, value.name).is_some();
            let is_same = values.len() == spec[id].values.len() && values.iter().all(is_known);
            return is_same.then_some(()).ok_or_else(|| {
                refuse(word, "is declared elsewhere with other values")
                    .help("list the same values in both")
            });
        }
        let id = EnumId::new(spec.enums.len());
        self.by_name.insert(word.name, id);
        for (value, index) in values.iter().zip(0..) {
            self.indices.insert((id, value.name), index);
            self.owners.entry(value.name).or_default().push(id);
        }
        let text = |word: &Word| tree.name(word.name).to_owned();
        spec.enums
            .push(Enumeration { name: text(&word), values: values.iter().map(text).collect() });
        Ok(())
    }

    /// The parser has read `x : Mode` as a requirement named `x`.
    fn find_declarations(&self, tree: &mut Tree<'_>) {
        for statements in &mut tree.files {
            statements.retain(|statement| {
                let node = &mut tree.nodes[statement.formula.index()];
                let (Role::Requirement, Some(variable), Expr::Name(name)) =
                    (statement.role, statement.label, node.expr)
                else {
                    return true;
                };
                if node.parenthesised || !self.by_name.contains_key(&name) {
                    return true;
                }
                tree.declarations.push((variable, SortName::Enum(Word { name, span: node.span })));
                node.expr = Expr::Constant(true);
                false
            });
        }
        tree.declarations.sort_by_key(|(word, _)| word.span.start);
    }

    /// A value's name means the value unless it is also declared or defined, and even then where it
    /// is compared with a variable of its enum.
    fn mark_values(&self, tree: &mut Tree<'_>) {
        let declared: FxHashMap<_, _> =
            tree.declarations.iter().map(|(word, sort)| (word.name, *sort)).collect();
        let defined: FxHashSet<_> = tree.definitions.iter().map(|each| each.word.name).collect();
        for index in 0..tree.nodes.len() {
            match tree.nodes[index].expr {
                Expr::Name(name)
                    if self.owners.contains_key(&name)
                        && !declared.contains_key(&name)
                        && !defined.contains(&name) =>
                {
                    tree.nodes[index].expr = Expr::Value(name);
                }
                Expr::Infix(operator @ Infix::Compare(_), left, right)
                    if operator.is_equality() =>
                {
                    let left = tree.neighbour(left);
                    for (variable, other) in [(left, right), (right, left)] {
                        if let Some(sort) = self.of_variable(tree, &declared, variable) {
                            self.mark_branches(tree, other, sort);
                        }
                    }
                }
                _ => {}
            }
        }
    }

    /// The enum of a variable that stands alone, or under shifts.
    fn of_variable(
        &self,
        tree: &Tree<'_>,
        declared: &FxHashMap<NameId, SortName>,
        mut id: ExprId,
    ) -> Option<EnumId> {
        let sort = loop {
            match tree[id].expr {
                Expr::Shifted(_, inner) => id = inner,
                Expr::Name(name) => break *declared.get(&name)?,
                Expr::Bound(binder) => match tree.binders[binder.index()].1 {
                    Binding::Quantified(sort) => break sort,
                    Binding::Frozen(value) => id = value,
                    Binding::Parameter => return None,
                },
                _ => return None,
            }
        };
        let SortName::Enum(word) = sort else { return None };
        self.by_name.get(&word.name).copied()
    }

    fn mark_branches(&self, tree: &mut Tree<'_>, root: ExprId, sort: EnumId) {
        let mut pending = vec![root];
        while let Some(id) = pending.pop() {
            match tree[id].expr {
                Expr::If(_, yes, no) => pending.extend([yes, no]),
                Expr::Name(name) if self.index(sort, name).is_some() => {
                    tree.nodes[id.index()].expr = Expr::Value(name);
                }
                _ => {}
            }
        }
    }

    pub(super) fn named(&self, tree: &Tree<'_>, spec: &Spec, word: Word) -> Result<EnumId, Fault> {
        self.by_name.get(&word.name).copied().ok_or_else(|| no_such_sort(tree, spec, word))
    }

    pub(super) fn index(&self, sort: EnumId, value: NameId) -> Option<u32> {
        self.indices.get(&(sort, value)).copied()
    }

    /// The enums that have this value, in the order of their declarations.
    pub(super) fn owners(&self, value: NameId) -> &[EnumId] {
        self.owners.get(&value).map_or(&[], Vec::as_slice)
    }
}

pub(super) fn no_such_sort(tree: &Tree<'_>, spec: &Spec, word: Word) -> Fault {
    let found = tree.name(word.name);
    let enums = spec.enums.iter().map(|each| each.name.as_str());
    let remedy = match nearest(found, enums).filter(|_| !habits::is_sort_word(found)) {
        Some(meant) => format!("the nearest enum is `{}`", excerpt(&name::quote(meant))),
        None => "the sorts are `Int`, `Real`, `Bool` and those that `enum` declares".into(),
    };
    Fault::new(word.span, format!("`{}` is not a sort", excerpt(found))).help(remedy)
}
