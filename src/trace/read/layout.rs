//! Which column or attribute each variable reads, and what becomes of a missing value.
//!
//! Two kinds of name have a meaning beyond their own column: `{has x}` says whether an event has a
//! value for `x`, and `{text x}` is a number that stands for the text of `x`.

use rustc_hash::{FxHashMap, FxHashSet};

use super::cells::{Kind, Labels};
use super::{LogOptions, Unreadable};
use crate::arith::Rat;
use crate::logic::spec::{Format, Formula, Node, Sort, Spec, Term};
use crate::syntax::text::excerpt;
use crate::trace::write::csv_headers;

pub(crate) const ACTIVITY: &str = "activity";
pub(crate) const TIME: &str = "time";
pub(crate) const HAS: &str = "has ";
pub(crate) const TEXT: &str = "text ";
/// Before the name of an attribute, keeps it from being taken for any of the above.
pub(crate) const EVENT: &str = "event:";
/// The enum value that stands for every text that the enum does not name.
pub(crate) const OTHER: &str = "(other)";
pub(crate) const NAME_KEY: &str = "concept:name";
pub(crate) const TIME_KEY: &str = "time:timestamp";

/// A value for each variable, or `None` where it is missing.
pub(super) type Row = [Option<Rat>];

/// A column or attribute that a variable can read.
pub(super) struct Source {
    /// As an XES key, and as a CSV header.
    pub(super) key: String,
    pub(super) header: String,
    pub(super) kind: Kind,
}

pub(super) struct Field {
    /// The best first. There are none if the variable plays no part.
    pub(super) sources: Vec<Source>,
    /// The variable `{has x}` of this one.
    presence: Option<usize>,
    /// Whether this is such a variable, which needs no column of its own.
    pub(super) is_presence: bool,
    /// The value where the log has none.
    default: Option<Rat>,
}

impl Field {
    /// Whether the specification says what it means for an event to lack this value.
    pub(super) fn is_optional(&self) -> bool {
        self.presence.is_some() || self.is_presence || self.sources.is_empty()
    }
}

pub(super) struct Layout<'a> {
    pub(super) spec: &'a Spec,
    /// By `VarId`.
    pub(super) fields: Vec<Field>,
    /// By `EnumId`.
    pub(super) labels: Vec<Labels<'a>>,
    carry_forward: bool,
}

impl<'a> Layout<'a> {
    /// In a log of `many_cases`, an enum need not name every text.
    pub(super) fn new(
        spec: &'a Spec,
        options: &LogOptions,
        many_cases: bool,
    ) -> Result<Layout<'a>, Unreadable> {
        let is_declare = spec.format == Format::Declare;
        let labels = spec.enums.iter().map(|each| Labels::new(each, is_declare || many_cases));
        let labels: Vec<_> = labels.collect();
        let names = spec.variables.iter().map(|variable| variable.name.as_str());
        let positions: FxHashMap<&str, usize> = names.zip(0..).collect();
        let mut fields = Vec::new();
        for (variable, header) in spec.variables.iter().zip(csv_headers(spec)) {
            let kind = match (variable.enumeration, variable.sort) {
                (Some(id), _) => Kind::Label(id.index()),
                // Domains play no part in checking a Declare model, and `integer` is one.
                (None, Sort::Int) if is_declare => Kind::Plain(Sort::Real),
                (None, sort) => Kind::Plain(sort),
            };
            let own = Source { key: variable.name.clone(), header, kind };
            let other = variable.enumeration.and_then(|id| labels[id.index()].other());
            let default = other.filter(|_| is_declare && variable.name == ACTIVITY);
            let sources = sources(own, variable.sort, is_declare);
            fields.push(Field { sources, presence: None, is_presence: false, default });
        }
        for (presence, variable) in spec.variables.iter().enumerate() {
            let name = variable.name.strip_prefix(HAS).filter(|_| variable.sort == Sort::Bool);
            let text = |name| positions.get(format!("{TEXT}{name}").as_str());
            if let Some(&subject) = name.and_then(|name| positions.get(name).or_else(|| text(name)))
            {
                fields[subject].presence = Some(presence);
                fields[subject].default = Some(Rat::ZERO);
                fields[presence].is_presence = true;
            }
        }
        for (variable, column) in &options.columns {
            let text = || positions.get(format!("{TEXT}{variable}").as_str());
            let Some(&position) = positions.get(variable.as_str()).or_else(text) else {
                let cause = format!("the specification has no variable `{}`", excerpt(variable));
                return Err(Unreadable::new(cause).help("write `--column VARIABLE=COLUMN`"));
            };
            let sources = &mut fields[position].sources;
            let kind = sources.last().map(|source| source.kind);
            let source = |kind| Source { key: column.clone(), header: column.clone(), kind };
            *sources = kind.map(source).into_iter().collect();
        }
        if is_declare {
            let read = read_by_requirements(spec);
            for (position, field) in fields.iter_mut().enumerate() {
                let is_read = read.contains(&position)
                    || field.presence.is_some_and(|presence| read.contains(&presence));
                if !is_read && !field.is_presence {
                    field.sources.clear();
                    field.default.get_or_insert(Rat::ZERO);
                }
            }
        }
        Ok(Layout { spec, fields, labels, carry_forward: options.carry_forward })
    }

    /// Fills in what an event lacks. `carried` has the last values of its case, and starts empty.
    pub(super) fn complete(&self, row: &mut Row, carried: &mut Vec<Option<Rat>>) {
        if self.carry_forward {
            carried.resize(row.len(), None);
            for (value, last) in row.iter_mut().zip(carried) {
                match value {
                    Some(_) => last.clone_from(value),
                    None => value.clone_from(last),
                }
            }
        }
        for (position, field) in self.fields.iter().enumerate() {
            if let Some(presence) = field.presence {
                let is_present = row[position].is_some();
                row[presence].get_or_insert_with(|| i64::from(is_present).into());
            }
            if row[position].is_none() {
                row[position] = field.default.clone();
            }
        }
    }
}

/// Where to look for the variable whose own column is `own`.
fn sources(own: Source, sort: Sort, is_declare: bool) -> Vec<Source> {
    let source = |key: &str, kind| Source { key: key.to_owned(), header: key.to_owned(), kind };
    let (name, kind) = match own.key.strip_prefix(TEXT) {
        Some(name) if sort == Sort::Int => (name, Kind::Text),
        _ => (own.key.as_str(), own.kind),
    };
    let standard: &[&str] = match own.key.as_str() {
        ACTIVITY => &[NAME_KEY],
        TIME => &[TIME_KEY, "timestamp"],
        _ => &[],
    };
    let key = name.strip_prefix(EVENT).unwrap_or(name);
    let mut others: Vec<_> = standard.iter().map(|key| source(key, kind)).collect();
    others.extend((key != own.key).then(|| source(key, kind)));
    // To a Declare model, `activity` and `time` in a log may be attributes like any other.
    let rank = usize::from(is_declare && !standard.is_empty());
    others.insert(rank, own);
    others
}

/// The positions of the variables that some requirement reads.
fn read_by_requirements(spec: &Spec) -> FxHashSet<usize> {
    let mut waiting: Vec<_> = spec.requirements.iter().map(|r| Node::Formula(r.formula)).collect();
    let (mut seen, mut read) = (FxHashSet::default(), FxHashSet::default());
    while let Some(node) = waiting.pop() {
        if !seen.insert(node) {
            continue;
        }
        waiting.extend(spec.parts(node));
        let variable = match node {
            Node::Term(id) => match spec[id] {
                Term::Var(variable, _) => Some(variable),
                _ => None,
            },
            Node::Formula(id) => match spec[id] {
                Formula::Proposition(variable) => Some(variable),
                _ => None,
            },
        };
        read.extend(variable.map(|variable| variable.index()));
    }
    read
}
