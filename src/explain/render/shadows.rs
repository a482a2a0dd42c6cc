//! Each history projected onto every one and every two of its variables, for the page to plot.
//!
//! A projection is exact, over the integers too, or else it is left out.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;
use serde::Serialize;

use crate::arith::{Constraint, Int, Relation, Var};
use crate::budget::{Budget, Interrupt};
use crate::explain::cover::all_of;
use crate::explain::tableau::Tree;
use crate::logic::print::Printer;
use crate::logic::spec::{Shift, Sort, Spec, VarId};
use crate::smt::{Circuit, eliminate};
use crate::system::{Layout, Tense};

/// The pairs grow with the square of this.
const MOST_AXES: usize = 12;
/// Ticks for one projection, and for them all.
const EACH: u64 = 2_000_000;
const ALL: u64 = 200_000_000;

type Region = Vec<Vec<Constraint>>;

#[derive(Serialize)]
pub(super) struct Plots {
    axes: Vec<Axis>,
    /// By node, a place in `histories`.
    nodes: BTreeMap<usize, usize>,
    histories: Vec<Shadows>,
}

#[derive(Serialize)]
struct Axis {
    name: String,
    integer: bool,
}

#[derive(Serialize)]
struct Shadows {
    /// The axes that the history constrains.
    reads: Vec<usize>,
    /// By those of a plot's axes that it reads, ascending, with a comma between.
    regions: BTreeMap<String, Vec<Vec<Row>>>,
}

/// `Σ coefficient · axis + constant`, related to zero. Numbers are strings, so that none is rounded.
#[derive(Serialize)]
struct Row {
    terms: Vec<(usize, String)>,
    constant: String,
    relation: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    modulus: Option<String>,
}

pub(super) fn plots(spec: &Spec, tree: &Tree, budget: &Budget) -> Plots {
    let regions =
        tree.nodes.iter().filter_map(|node| Some((node.id, &node.history.as_ref()?.region)));
    let (layout, printer) = (Layout::new(spec), Printer::new(spec));
    let read: BTreeSet<_> = regions.clone().flat_map(|(_, region)| vars(region)).collect();
    let numeric =
        (0..spec.variables.len()).map(VarId::new).filter(|id| spec[*id].sort != Sort::Bool);
    let idle = numeric
        .map(|id| Layout::var(spec, id, false, Tense::Now))
        .filter(|var| !read.contains(var));
    let axes = read.iter().copied().chain(idle).filter_map(|var| Some((var, layout.source(var)?)));
    let (axes, names): (Vec<_>, Vec<_>) = axes
        .take(MOST_AXES)
        .map(|(var, (id, previous))| {
            let name = printer.variable(id, if previous { Shift::Prev } else { Shift::Now }).into();
            (var, Axis { name, integer: var.is_integer() })
        })
        .unzip();
    let mut plots = Plots { axes: names, nodes: BTreeMap::new(), histories: Vec::new() };
    let mut places = FxHashMap::default();
    for (node, region) in regions {
        let place = *places.entry(region).or_insert_with(|| {
            plots.histories.push(shadows(region, &axes, budget));
            plots.histories.len() - 1
        });
        plots.nodes.insert(node, place);
    }
    plots
}

fn vars(region: &Region) -> BTreeSet<Var> {
    region.iter().flatten().flat_map(Constraint::vars).collect()
}

fn shadows(region: &Region, axes: &[Var], budget: &Budget) -> Shadows {
    let all = vars(region);
    let reads: Vec<_> = (0..axes.len()).filter(|at| all.contains(&axes[*at])).collect();
    let mut subsets = vec![Vec::new()];
    for (at, second) in reads.iter().enumerate() {
        subsets.push(vec![*second]);
        subsets.extend(reads[..at].iter().map(|first| vec![*first, *second]));
    }
    let mut regions = BTreeMap::new();
    for subset in subsets {
        let goes: Vec<_> =
            all.iter().copied().filter(|var| subset.iter().all(|at| axes[*at] != *var)).collect();
        let shadow = match goes[..] {
            [] => Some(region.clone()),
            _ if budget.spent() > ALL => None,
            _ => budget.within(EACH, || project(region, &goes, budget)).ok().flatten(),
        };
        let key: Vec<_> = subset.iter().map(usize::to_string).collect();
        let rows = |rows: Vec<Constraint>| rows.iter().map(|row| Row::new(row, axes)).collect();
        regions.extend(shadow.map(|cases| (key.join(","), cases.into_iter().map(rows).collect())));
    }
    Shadows { reads, regions }
}

fn project(region: &Region, goes: &[Var], budget: &Budget) -> Result<Region, Interrupt> {
    budget.spend(100)?;
    let mut circuit = Circuit::new(vars(region).last().map_or(0, |var| var.index() + 1));
    let cases: Vec<_> = region.iter().map(|rows| all_of(&mut circuit, rows)).collect();
    let (body, mut log) = (circuit.or(cases), Vec::new());
    eliminate(&mut circuit, body, (goes, &[]), Some(&mut log), budget)?;
    Ok(log.into_iter().map(|case| case.after).collect())
}

impl Row {
    fn new(row: &Constraint, axes: &[Var]) -> Row {
        let term = |(var, coefficient): &(Var, Int)| {
            Some((axes.iter().position(|axis| axis == var)?, coefficient.to_string()))
        };
        Row {
            terms: row.expr().terms.iter().filter_map(term).collect(),
            constant: row.expr().constant.to_string(),
            relation: match row.relation() {
                Relation::Eq | Relation::Multiple(_) => "=",
                Relation::Ne | Relation::NotMultiple(_) => "!=",
                Relation::Le => "<=",
                Relation::Lt => "<",
            },
            modulus: row.modulus().map(ToString::to_string),
        }
    }
}
