//! Graphviz's DOT. A poised node has a double border, and a dashed arrow marks each PRUNE.

use std::io::{self, Write};

use crate::explain::tableau::{Rule, Tree};
use crate::logic::spec::Spec;
use crate::syntax::text::printable;

/// Graphviz refuses a longer quoted string than 16 kB.
const PIECE: usize = 2000;

pub(crate) fn write_dot(spec: &Spec, tree: &Tree, out: &mut dyn Write) -> io::Result<()> {
    let mut caption: Vec<_> =
        tree.definitions.iter().map(|d| format!("{} := {}", d.name, d.formula)).collect();
    caption.push(format!("{}. {}", tree.verdict(), tree.conclusion(spec)));
    writeln!(out, "digraph tableau {{")?;
    writeln!(out, "  graph [ordering=out, labelloc=t, label={}];", quoted(&caption))?;
    writeln!(out, "  node [shape=box];")?;
    for node in &tree.nodes {
        let mut lines = vec![format!("{} {}", node.id, node.set())];
        lines.extend(node.history.iter().map(|history| format!("h ≡ {}", history.after)));
        if node.children.is_empty() {
            lines.extend(node.account());
        }
        let border = if node.poised { ", peripheries=2" } else { "" };
        writeln!(out, "  n{} [label={}{border}];", node.id, quoted(&lines))?;
        for (child, rule) in node.children.iter().filter_map(|child| Some((child, node.rule?))) {
            writeln!(out, "  n{} -> n{child} [label=\" {rule}\"];", node.id)?;
        }
        if let (Some(Rule::Prune), Some(repeat)) = (node.rule, &node.prune) {
            let style = "label=\" PRUNE\", style=dashed, constraint=false";
            writeln!(out, "  n{} -> n{} [{style}];", node.id, repeat.ancestor)?;
        }
    }
    writeln!(out, "}}")
}

/// Graphviz reads backslash escapes and HTML entities in a label.
fn quoted(lines: &[String]) -> String {
    let lines: Vec<_> = lines.iter().map(|line| printable(line)).collect();
    let mut text = String::from('"');
    for (count, c) in lines.join("\n").chars().enumerate() {
        if count > 0 && count % PIECE == 0 {
            text.push_str("\" + \"");
        }
        match c {
            '\n' => text.push_str("\\n"),
            '&' => text.push_str("&amp;"),
            '"' | '\\' => text.extend(['\\', c]),
            _ => text.push(c),
        }
    }
    text + "\""
}
