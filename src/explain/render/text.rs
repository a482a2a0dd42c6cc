//! Plain text. The last child of a node stays in its parent's column, so the branch that keeps
//! postponing runs down the margin, however long it is.

use std::io::{self, Write};

use crate::explain::tableau::{Ending, Tree};
use crate::explain::wording::Working;
use crate::logic::spec::Spec;
use crate::syntax::text::printable;
use crate::trace::write::table;

/// The last line is the verdict. `steps` adds the elimination behind each history.
pub(crate) fn write_text(
    spec: &Spec,
    tree: &Tree,
    steps: bool,
    out: &mut dyn Write,
) -> io::Result<()> {
    let mut line = |text: String| writeln!(out, "{}", printable(text.trim_end()));
    for definition in &tree.definitions {
        line(format!("{} := {}", definition.name, definition.formula))?;
    }
    if !tree.definitions.is_empty() {
        line(String::new())?;
    }
    // Each with its depth of side branches, and whether it starts one.
    let mut stack: Vec<_> = tree.nodes.first().map(|root| (root, 0, false)).into_iter().collect();
    while let Some((node, depth, forks)) = stack.pop() {
        let margin = "│  ".repeat(depth);
        let lead = if forks { "│  ".repeat(depth - 1) + "├─ " } else { margin.clone() };
        let poised = if node.poised {
            format!("  poised at instant {}", node.instant)
        } else {
            String::new()
        };
        line(format!("{lead}{} {}{poised}", node.id, node.set()))?;
        let margin = margin + if node.children.is_empty() { "  " } else { "│ " };
        if let Some(history) = &node.history {
            line(format!("{margin}h = {}", history.before))?;
            for text in workings(&history.cases).filter(|_| steps) {
                line(format!("{margin}    {text}"))?;
            }
            if history.after != history.before {
                line(format!("{margin}  ≡ {}", history.after))?;
            }
        }
        for (text, indent) in node.account().into_iter().zip(["", "  "]) {
            line(format!("{margin}{indent}{text}"))?;
        }
        for (at, child) in node.children.iter().rev().enumerate() {
            stack.push((&tree.nodes[*child], depth + usize::from(at > 0), at > 0));
        }
    }
    if !tree.nodes.is_empty() {
        line(String::new())?;
    }
    line(tree.conclusion(spec))?;
    if let Ending::Accepted(run) = &tree.ending {
        table(spec, run, &mut *out)?;
    }
    writeln!(out, "{}", tree.verdict())
}

pub(crate) fn workings(cases: &[Working]) -> impl Iterator<Item = String> {
    cases.iter().zip(1..).flat_map(|(case, number)| {
        let steps = case.steps.iter().map(|step| format!("  {}", step.text));
        let start = format!("case {number}: {}", case.before);
        [start].into_iter().chain(steps).chain([format!("  gives {}", case.after)])
    })
}
