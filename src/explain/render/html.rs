//! One page that needs no other file and no network.
//!
//! The user's text reaches it only as JSON with every `<` escaped, and the script only ever puts
//! that text into text nodes.

use std::io::{self, Write};

use serde::Serialize;

use super::shadows::{Plots, plots};
use crate::budget::Budget;
use crate::explain::tableau::{Ending, Node, Tree};
use crate::logic::spec::{Sort, Spec, Variable};
use crate::trace::write::Json;

pub(crate) const STYLE: &str = include_str!("page/page.css");
/// What a page needs to plot a trace.
pub(crate) const CHART_SCRIPTS: [&str; 3] =
    [include_str!("page/dom.js"), include_str!("page/geometry.js"), include_str!("page/chart.js")];
const TREE_SCRIPTS: [&str; 4] = [
    include_str!("page/plot.js"),
    include_str!("page/panel.js"),
    include_str!("page/tree.js"),
    include_str!("page/main.js"),
];

pub(crate) struct Page<'a> {
    /// HTML with a comment where each of the style, the data and the script goes.
    pub(crate) template: &'a str,
    pub(crate) styles: &'a [&'a str],
    /// Joined into one module without their imports, so each comes after those that it imports.
    pub(crate) scripts: &'a [&'a str],
}

/// How a variable is plotted.
#[derive(Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Strip {
    Truth,
    Number,
    Name,
}

pub(crate) fn strips(spec: &Spec) -> Vec<(String, Strip)> {
    let strip = |variable: &Variable| match (variable.sort, variable.enumeration) {
        (Sort::Bool, _) => Strip::Truth,
        (_, Some(_)) => Strip::Name,
        (_, None) => Strip::Number,
    };
    spec.variables.iter().map(|variable| (variable.name.clone(), strip(variable))).collect()
}

/// `page/data.d.ts` describes it to the script.
#[derive(Serialize)]
struct Data<'a> {
    result: &'static str,
    conclusion: String,
    #[serde(flatten)]
    tree: &'a Tree,
    accounts: Vec<Vec<String>>,
    plots: Plots,
    variables: Vec<(String, Strip)>,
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
        variables: strips(spec),
        model: if let Ending::Accepted(run) = &tree.ending { Some(Json(spec, run)) } else { None },
    };
    let scripts = &[&CHART_SCRIPTS[..], &TREE_SCRIPTS].concat();
    Page { template: include_str!("page/page.html"), styles: &[STYLE], scripts }.write(&data, out)
}

impl Page<'_> {
    pub(crate) fn write(&self, data: &impl Serialize, out: &mut dyn Write) -> io::Result<()> {
        for line in self.template.lines() {
            match line.trim() {
                "<!-- style -->" => writeln!(out, "<style>\n{}</style>", self.styles.concat()),
                "<!-- data -->" => {
                    let json = serde_json::to_string(data)?.replace('<', "\\u003c");
                    writeln!(out, "<script id=\"data\" type=\"application/json\">{json}</script>")
                }
                "<!-- script -->" => {
                    let lines = self.scripts.iter().flat_map(|script| script.lines());
                    let script: Vec<_> =
                        lines.filter(|line| !line.starts_with("import ")).collect();
                    writeln!(out, "<script type=\"module\">\n{}\n</script>", script.join("\n"))
                }
                _ => writeln!(out, "{line}"),
            }?;
        }
        Ok(())
    }
}
