//! Which definition a name means, and the faults that can be found before any is used.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::syntax::text::excerpt;
use crate::syntax::tree::{DefinitionId, Expr, NameId, Node, Tree, Word};
use crate::syntax::{Fault, Sources, Span, name};

/// The most names of a cycle that a message lists.
const LISTED: usize = 8;

pub(super) struct Definitions<'a> {
    sources: &'a Sources,
    /// At most one for each file, with the span of that file.
    by_name: FxHashMap<NameId, Vec<(DefinitionId, Span)>>,
    /// By `DefinitionId`: its name, with a number if an earlier file defines that too.
    pub(super) names: Vec<String>,
}

impl<'a> Definitions<'a> {
    pub(super) fn new(tree: &Tree<'_>, sources: &'a Sources) -> Result<Definitions<'a>, Fault> {
        let mut all = Definitions { sources, by_name: FxHashMap::default(), names: Vec::new() };
        let declared: FxHashMap<_, _> =
            tree.declarations.iter().map(|(word, _)| (word.name, word.span)).collect();
        let taken: FxHashSet<&str> = tree.names.iter().map(|name| &**name).collect();
        for (index, definition) in tree.definitions.iter().enumerate() {
            let Word { name, span } = definition.word;
            let file = all.file(span);
            let namesakes = all.by_name.entry(name).or_default();
            let earlier = namesakes.iter().find(|(_, other)| *other == file);
            let earlier =
                earlier.map(|(id, _)| ("defined", tree.definitions[id.index()].word.span));
            if let Some((how, other)) =
                earlier.or_else(|| Some(("declared", *declared.get(&name)?)))
            {
                let (found, line) = (sources.excerpt(span), sources.place(other).line);
                let file = sources.file(other).map_or("", |file| &file.name);
                return Err(Fault::new(span, format!("`{found}` is also {how} at {file}:{line}"))
                    .help("rename one of them; a definition needs no declaration"));
            }
            namesakes.push((DefinitionId::new(index), file));
            let mut unique = tree.name(name).to_owned();
            while namesakes.len() > 1 && taken.contains(unique.as_str()) {
                unique = format!("{unique}_{}", namesakes.len());
            }
            all.names.push(unique);
        }
        tree.nodes.iter().try_for_each(|node| all.check_arity(tree, node))?;
        all.refuse_cycles(tree)?;
        Ok(all)
    }

    fn file(&self, span: Span) -> Span {
        self.sources.file(span).map_or(span, |file| file.span)
    }

    /// The definition that `node` uses: that of its own file, or else the first of its name.
    pub(super) fn used_by(&self, node: &Node) -> Option<DefinitionId> {
        let (Expr::Name(name) | Expr::Call(name, _)) = node.expr else { return None };
        let namesakes = self.by_name.get(&name)?;
        let own = namesakes.iter().find(|(_, file)| *file == self.file(node.span));
        own.or(namesakes.first()).map(|(id, _)| *id)
    }

    fn check_arity(&self, tree: &Tree<'_>, node: &Node) -> Result<(), Fault> {
        let Some(id) = self.used_by(node) else { return Ok(()) };
        let definition = &tree.definitions[id.index()];
        let wanted = definition.parameters.iter().len();
        let found =
            if let Expr::Call(_, list) = node.expr { tree.arguments(list).len() } else { 0 };
        if found == wanted {
            return Ok(());
        }
        let name = self.sources.excerpt(definition.word.span);
        Err(Fault::new(node.span, format!("`{name}` takes {wanted} argument(s), not {found}"))
            .help(format!("it is `{}`", self.sources.excerpt(definition.span))))
    }

    /// A depth-first search, with a stack of its own since a chain may be of any length.
    fn refuse_cycles(&self, tree: &Tree<'_>) -> Result<(), Fault> {
        #[derive(Clone, Copy, PartialEq)]
        enum Visit {
            Never,
            Open,
            Done,
        }
        let mut visits = vec![Visit::Never; tree.definitions.len()];
        let body = |index: usize| tree.nodes[tree.definitions[index].nodes.clone()].iter();
        for root in 0..visits.len() {
            let mut path =
                Vec::from_iter((visits[root] == Visit::Never).then(|| (root, body(root))));
            while let Some((index, rest)) = path.last_mut() {
                visits[*index] = Visit::Open;
                let Some((used, span)) =
                    rest.find_map(|node| Some((self.used_by(node)?.index(), node.span)))
                else {
                    visits[*index] = Visit::Done;
                    path.pop();
                    continue;
                };
                match visits[used] {
                    Visit::Never => path.push((used, body(used))),
                    Visit::Done => {}
                    Visit::Open => {
                        let cycle =
                            path.iter().map(|(index, _)| *index).skip_while(|index| *index != used);
                        return Err(self.cycle(cycle.collect(), span));
                    }
                }
            }
        }
        Ok(())
    }

    fn cycle(&self, members: Vec<usize>, span: Span) -> Fault {
        let quoted = |index: &usize| format!("`{}`", excerpt(&name::quote(&self.names[*index])));
        let mut steps: Vec<_> = members.iter().take(LISTED).map(quoted).collect();
        if members.len() > LISTED {
            steps.push(format!("{} more", members.len() - LISTED));
        }
        steps.extend(members.first().map(quoted));
        Fault::new(span, format!("these definitions form a cycle: {}", steps.join(" -> "))).help(
            "a definition is only short for its text; for a value that depends on its own past, use a variable and `prev`",
        )
    }

    /// Each statement as it was written, but for the names that had to be told apart.
    pub(super) fn texts(&self, tree: &Tree<'_>) -> Vec<String> {
        let text = |index: usize| {
            let definition = &tree.definitions[index];
            let body = tree.nodes[definition.nodes.clone()].iter();
            let uses = body.filter_map(|node| Some((node.span, self.used_by(node)?.index())));
            let mut renamed: Vec<_> = uses.chain([(definition.word.span, index)]).collect();
            renamed.retain(|(_, used)| {
                self.names[*used] != tree.name(tree.definitions[*used].word.name)
            });
            renamed.sort_unstable_by_key(|(span, _)| span.start);
            let (mut text, mut start) = (String::new(), definition.span.start);
            for (span, used) in renamed {
                text += self.sources.slice(Span { start, end: span.start });
                text += &name::quote(&self.names[used]);
                start = span.start + name::leading(self.sources.slice(span)).len() as u32;
            }
            text + self.sources.slice(Span { start, ..definition.span })
        };
        (0..tree.definitions.len()).map(text).collect()
    }
}
