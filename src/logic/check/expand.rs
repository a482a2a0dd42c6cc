//! Puts each definition's body under its uses.
//!
//! A body is made once for each list of arguments, and arguments that are written alike count as
//! the same. So the tree becomes a graph, which grows with the distinct uses and not with all.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::definitions::Definitions;
use crate::syntax::tree::{
    ArgumentsId, BinderId, Binders, Binding, DefinitionId, Expr, ExprId, Node, Tree,
};
use crate::syntax::{Fault, Sources, Span, limits, too_deep};

/// Rewrites `tree`. Returns a use of each definition without parameters that nothing else uses, so
/// that those are checked too.
pub(super) fn expand(
    tree: &mut Tree<'_>,
    definitions: &Definitions,
    sources: &Sources,
) -> Result<Vec<ExprId>, Fault> {
    let (written, lists) = (std::mem::take(&mut tree.nodes), std::mem::take(&mut tree.arguments));
    let mut expander = Expander {
        tree,
        sources,
        definitions,
        written: &written,
        lists: &lists,
        alike: Vec::new(),
        first_alike: FxHashMap::default(),
        instances: FxHashMap::default(),
        depth: 0,
    };
    let bodies: Vec<_> = expander.tree.definitions.iter().map(|each| each.nodes.clone()).collect();
    let (mut images, mut start) = (Vec::with_capacity(written.len()), 0);
    let outside = Scope { arguments: &[], parameters: 0, binder_offset: 0 };
    for body in bodies.iter().chain([&(written.len()..written.len())]) {
        images.append(&mut expander.copy(start..body.start, outside)?);
        // No statement points into a definition.
        images.resize(body.end, ExprId::new(0));
        start = body.end;
    }
    let unused = expander.unused()?;
    let statements = tree.files.iter_mut().flatten().map(|statement| &mut statement.formula);
    let ends = tree.ranges.iter_mut().flat_map(|range| &mut range.ends).map(|(end, _)| end);
    statements.chain(ends).for_each(|root| *root = images[root.index()]);
    Ok(unused)
}

struct Expander<'a, 't> {
    tree: &'a mut Tree<'t>,
    sources: &'a Sources,
    definitions: &'a Definitions<'a>,
    /// The nodes and the lists of arguments, as parsed.
    written: &'a [Node],
    lists: &'a [Vec<ExprId>],
    /// By `ExprId`: the first node that is written like it.
    alike: Vec<ExprId>,
    first_alike: FxHashMap<(Expr, Vec<ExprId>, bool), ExprId>,
    /// The `Expr::Use` for a definition and the `alike` of its arguments.
    instances: FxHashMap<(DefinitionId, Vec<ExprId>), Expr>,
    /// How many bodies are being made.
    depth: usize,
}

/// What the binders of the text mean in one copy of it.
#[derive(Clone, Copy)]
struct Scope<'a> {
    arguments: &'a [ExprId],
    /// The index of the first parameter's binder.
    parameters: usize,
    /// From any other binder to its copy.
    binder_offset: usize,
}

impl Scope<'_> {
    fn binder(self, written: BinderId) -> BinderId {
        BinderId::new(written.index() + self.binder_offset)
    }
}

impl Expander<'_, '_> {
    /// The image of each of `nodes`, which hold whole expressions.
    fn copy(&mut self, nodes: Range<usize>, scope: Scope) -> Result<Vec<ExprId>, Fault> {
        let mut images: Vec<ExprId> = Vec::with_capacity(nodes.len());
        for node in &self.written[nodes.clone()] {
            let image = |child: &ExprId| images[child.index() - nodes.start];
            let mut expr = node.expr;
            expr.operands().for_each(|child| *child = image(child));
            let listed =
                expr.arguments().map(|list| self.lists[list.index()].iter().map(image).collect());
            if let Some(definition) = self.definitions.used_by(node) {
                expr = self.instance(definition, listed.unwrap_or_default(), node.span)?;
            } else if let (Some(list), Some(listed)) = (expr.arguments(), listed) {
                *list = self.tree.add_arguments(listed);
            }
            images.push(self.bind(expr, node, scope)?);
        }
        Ok(images)
    }

    /// Adds `expr` with the binders of this copy, unless it is a parameter.
    fn bind(&mut self, mut expr: Expr, node: &Node, scope: Scope) -> Result<ExprId, Fault> {
        match &mut expr {
            Expr::Bound(binder)
                if matches!(self.tree.binders[binder.index()].1, Binding::Parameter) =>
            {
                return Ok(scope.arguments[binder.index() - scope.parameters]);
            }
            Expr::Bound(binder) => *binder = scope.binder(*binder),
            Expr::Let(binder, value, _) => {
                *binder = scope.binder(*binder);
                self.tree.binders[binder.index()].1 = Binding::Frozen(*value);
            }
            Expr::Quantified(_, binders, _) => {
                *binders =
                    Binders { first: scope.binder(binders.first), end: scope.binder(binders.end) };
            }
            _ => {}
        }
        self.add(expr, node.span, node.parenthesised)
    }

    fn add(&mut self, mut expr: Expr, span: Span, parenthesised: bool) -> Result<ExprId, Fault> {
        let added = self.tree.add(expr, span, parenthesised);
        let id = added.ok_or_else(|| too_deep(self.sources, span, limits::nesting().into()))?;
        expr.operands().for_each(|child| *child = self.alike[child.index()]);
        let list = expr.arguments().map(|list| std::mem::replace(list, ArgumentsId::new(0)));
        let listed = list.map_or(Vec::new(), |list| self.all_alike(self.tree.arguments(list)));
        self.alike.push(*self.first_alike.entry((expr, listed, parenthesised)).or_insert(id));
        Ok(id)
    }

    fn all_alike(&self, ids: &[ExprId]) -> Vec<ExprId> {
        ids.iter().map(|id| self.alike[id.index()]).collect()
    }

    fn instance(
        &mut self,
        id: DefinitionId,
        mut arguments: Vec<ExprId>,
        span: Span,
    ) -> Result<Expr, Fault> {
        for argument in &mut arguments {
            let node = self.tree[*argument];
            if !matches!(node.expr, Expr::Argument(_)) {
                *argument = self.add(Expr::Argument(*argument), node.span, node.parenthesised)?;
            }
        }
        let key = (id, self.all_alike(&arguments));
        if let Some(known) = self.instances.get(&key) {
            return Ok(*known);
        }
        self.check_limits(span)?;
        let definition = self.tree.definitions[id.index()].clone();
        let binders = definition.binders.first.index()..definition.binders.end.index();
        let scope = Scope {
            arguments: &arguments,
            parameters: definition.parameters.first.index(),
            binder_offset: self.tree.binders.len() - binders.start,
        };
        self.tree.binders.extend_from_within(binders);
        self.depth += 1;
        let body = self.copy(definition.nodes.clone(), scope)?[definition.nodes.len() - 1];
        self.depth -= 1;
        let instance = Expr::Use(id, self.tree.add_arguments(arguments), body);
        self.instances.insert(key, instance);
        Ok(instance)
    }

    fn check_limits(&self, span: Span) -> Result<(), Fault> {
        if self.depth >= limits::nesting().into() {
            return Err(too_deep(self.sources, span, limits::nesting().into()));
        }
        if self.tree.nodes.len() <= 2 * self.written.len() + limits::EXPANSION {
            return Ok(());
        }
        let (found, limit) = (self.sources.excerpt(span), limits::EXPANSION);
        Err(Fault::new(
            span,
            format!("`{found}` takes the definitions beyond the limit of {limit} operators"),
        )
        .help("a definition is written out once for each different list of arguments"))
    }

    fn unused(&mut self) -> Result<Vec<ExprId>, Fault> {
        let mut uses = Vec::new();
        for id in (0..self.tree.definitions.len()).map(DefinitionId::new) {
            let definition = &self.tree.definitions[id.index()];
            if definition.parameters.iter().len() == 0
                && !self.instances.contains_key(&(id, Vec::new()))
            {
                let span = definition.word.span;
                let instance = self.instance(id, Vec::new(), span)?;
                uses.push(self.add(instance, span, false)?);
            }
        }
        Ok(uses)
    }
}
