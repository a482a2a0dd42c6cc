//! Warnings where the text may not say what its author meant.

use rustc_hash::FxHashSet;

use super::builder::Builder;
use super::operators::{Shift, Unary};
use super::tree::{Expr, ExprId, Level, Node, Role};
use super::{Fault, Span};

impl Builder<'_> {
    /// A free name at `span` follows the end of `quantifier`, which binds that name.
    pub(super) fn warn_of_ended_scope(&mut self, quantifier: ExprId, span: Span) {
        let (sources, quantifier) = (self.sources, self.tree[quantifier].span);
        self.tree.warnings.add(|| {
            let (name, quantifier) = (sources.excerpt(span), sources.excerpt(quantifier));
            let message = format!(
                "this `{name}` is outside its quantifier, which is read as `({quantifier})`"
            );
            Fault::new(span, message)
                .help("put the quantifier's whole body in parentheses, or rename its variable")
        });
    }

    /// Looks for `mode : {idle, run}`, once all the declarations are known.
    pub(super) fn warn_of_lists_as_sorts(&mut self) {
        let tree = &self.tree;
        let declared: FxHashSet<_> = tree.declarations.iter().map(|(word, _)| word.name).collect();
        let alone = tree.files.iter().flatten().filter_map(|statement| {
            let node = tree[statement.formula];
            let Expr::Name(name) = node.expr else { return None };
            let is_doubtful = statement.role == Role::Requirement && !node.parenthesised;
            (is_doubtful && !declared.contains(&name)).then_some((node.span, statement.label?.span))
        });
        for (span, label) in alone.collect::<Vec<_>>() {
            self.warn_of_listed_values(span, Some(label));
        }
    }

    /// `mode : {idle, run}` and `enum Mode = {idle, run}` have one name where a list was meant.
    pub(super) fn warn_of_listed_values(&mut self, span: Span, variable: Option<Span>) {
        let sources = self.sources;
        let Some(list) =
            sources.slice(span).strip_prefix('{').and_then(|rest| rest.strip_suffix('}'))
        else {
            return;
        };
        if !list.contains([',', '|']) {
            return;
        }
        self.tree.warnings.add(|| {
            let values: Vec<_> = list.split([',', '|']).map(|value| super::name::quote(value.trim())).collect();
            let (found, values) = (sources.excerpt(span), super::text::excerpt(&values.join(" | ")));
            match variable.map(|variable| sources.excerpt(variable)) {
                Some(variable) => Fault::new(span, format!("`{found}` is read as one proposition, which the requirement `{variable}` asserts"))
                    .help(format!("for an enum, write `enum Kind = {values}; {variable} : Kind;`")),
                None => Fault::new(span, format!("`{found}` is read as one value"))
                    .help(format!("for several, write `{values}`")),
            }
        });
    }

    /// `X(x) > x` looks as if it compared two instants, and means `X(x > x)`.
    pub(super) fn warn_of_shifted_term(&mut self, operator: Unary, operand: ExprId, span: Span) {
        let shift = match operator {
            Unary::Tomorrow => Shift::Next,
            Unary::WeakTomorrow => Shift::WeakNext,
            Unary::Yesterday => Shift::Prev,
            Unary::WeakYesterday => Shift::WeakPrev,
            _ => return,
        };
        let (sources, whole) = (self.sources, self.tree[operand]);
        let mut first = whole;
        while let (Expr::Infix(_, left, _), false) = (first.expr, first.parenthesised) {
            first = self.tree[left];
        }
        let is_lone = first.parenthesised && matches!(first.expr, Expr::Name(_));
        if is_lone && whole.level() == Some(Level::Relation) {
            self.tree.warnings.add(|| {
                let (body, name) = (sources.excerpt(whole.span), sources.excerpt(first.span));
                Fault::new(span, format!("this is read as `{operator}({body})`"))
                    .help(format!("for the value at another instant, write `{shift}({name})`"))
            });
        }
    }

    /// Warns if a textbook, whose arrows are loosest and whose arrows and `U` group to the right,
    /// would not have made these the operands.
    pub(super) fn warn_of_grouping(&mut self, level: Level, operands: [ExprId; 2], span: Span) {
        let (inner, rule) = match level {
            Level::Or | Level::And => (Level::Arrow, "arrows bind tighter than `&` and `|`"),
            Level::Arrow => (Level::Arrow, "arrows group to the left"),
            Level::Temporal => (Level::Temporal, "binary temporal operators group to the left"),
            _ => return,
        };
        let nodes = operands.map(|operand| self.tree[operand]);
        let is_doubtful = |node: &Node| match node.expr {
            _ if node.parenthesised => false,
            Expr::Window(_, _, operator) => self.tree[operator].level() == Some(inner),
            _ => node.level() == Some(inner),
        };
        let doubtful = nodes.map(|node| is_doubtful(&node).then_some(node));
        let Some(first) = doubtful.iter().flatten().next() else { return };
        let sources = self.sources;
        self.tree.warnings.add(|| {
            let (mut pieces, mut start) = (Vec::new(), span.start);
            for node in doubtful.iter().flatten() {
                pieces.push(sources.excerpt(Span { start, end: node.span.start }));
                pieces.push(format!("({})", sources.excerpt(node.span)));
                start = node.span.end;
            }
            pieces.push(sources.excerpt(Span { start, ..span }));
            Fault::new(first.span, format!("this is read as `{}`", pieces.join(" ").trim()))
                .help(format!("{rule}, unlike in most textbooks; add parentheses to choose"))
        });
    }
}
