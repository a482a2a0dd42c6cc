//! One page that needs no other file and no network.
//!
//! The user's text reaches it only as JSON with every `<` escaped, and the script only ever puts
//! that text into text nodes.

use std::io::{self, Write};

use serde::Serialize;

use super::shadows::{Plots, plots};
use crate::budget::Budget;
use crate::explain::tableau::{Ending, Node, Tree};
use crate::logic::spec::{Sort, Spec};
use crate::trace::write::Json;

const PAGE: &str = include_str!("page/page.html");
const STYLE: &str = include_str!("page/page.css");
/// Joined into one module without their imports, so each comes after those that it imports.
const SCRIPTS: [&str; 7] = [
    include_str!("page/dom.js"),
    include_str!("page/geometry.js"),
    include_str!("page/plot.js"),
    include_str!("page/chart.js"),
    include_str!("page/panel.js"),
    include_str!("page/tree.js"),
    include_str!("page/main.js"),
];

/// `page/data.d.ts` describes it to the script.
#[derive(Serialize)]
struct Data<'a> {
    result: &'static str,
    conclusion: String,
    #[serde(flatten)]
    tree: &'a Tree,
    accounts: Vec<Vec<String>>,
    plots: Plots,
    variables: Vec<(&'a str, bool)>,
    model: Option<Json<'a>>,
}

pub(crate) fn write_html(
    spec: &Spec,
    tree: &Tree,
    budget: &Budget,
    out: &mut dyn Write,
) -> io::Result<()> {
    let data = Data {
        result: tree.verdict(),
        conclusion: tree.conclusion(spec),
        tree,
        accounts: tree.nodes.iter().map(Node::account).collect(),
        plots: plots(spec, tree, budget),
        variables: spec.variables.iter().map(|v| (v.name.as_str(), v.sort == Sort::Bool)).collect(),
        model: if let Ending::Accepted(run) = &tree.ending { Some(Json(spec, run)) } else { None },
    };
    for line in PAGE.lines() {
        match line.trim() {
            "<!-- style -->" => writeln!(out, "<style>\n{STYLE}</style>"),
            "<!-- data -->" => {
                let json = serde_json::to_string(&data)?.replace('<', "\\u003c");
                writeln!(out, "<script id=\"data\" type=\"application/json\">{json}</script>")
            }
            "<!-- script -->" => {
                let lines = SCRIPTS.iter().flat_map(|script| script.lines());
                let script: Vec<_> = lines.filter(|line| !line.starts_with("import ")).collect();
                writeln!(out, "<script type=\"module\">\n{}\n</script>", script.join("\n"))
            }
            _ => writeln!(out, "{line}"),
        }?;
    }
    Ok(())
}
