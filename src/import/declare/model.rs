//! The lines of a `.decl` file. Every name and value is a slice of its text, and so knows its place.

use rustc_hash::{FxHashMap, FxHashSet};

use super::condition::{Atom, Condition, Literal, is_number};
use super::parse::{self, NAME_BYTES, Scope, checked_name, items};
use super::template::{Direction, MOST_OCCURRENCES, Template};
use super::{place, refuse};
use crate::syntax::Fault;
use crate::trace::read::layout::OTHER;

const LINE_BYTES: usize = 1 << 20;

#[derive(Default)]
pub(super) struct Model<'a> {
    pub(super) text: &'a str,
    pub(super) activities: Vec<&'a str>,
    /// Pairs of an activity and one of its attributes.
    pub(super) binds: Vec<(&'a str, &'a str)>,
    /// Each with the attributes that have it. None has two that differ.
    pub(super) domains: Vec<(Vec<&'a str>, Domain<'a>)>,
    pub(super) constraints: Vec<Constraint<'a>>,
}

#[derive(PartialEq, Eq)]
pub(super) enum Domain<'a> {
    /// Both ends are numbers, and are included.
    Range {
        is_integer: bool,
        low: &'a str,
        high: &'a str,
    },
    List {
        values: Vec<Literal<'a>>,
        are_numbers: bool,
        are_truths: bool,
    },
}

pub(super) struct Constraint<'a> {
    pub(super) line: &'a str,
    pub(super) number: usize,
    /// The line up to its `]`.
    pub(super) head: &'a str,
    pub(super) template: Template,
    /// A unary template has the same twice.
    pub(super) activities: [&'a str; 2],
    pub(super) activation: Option<Condition<'a>>,
    pub(super) correlation: Option<Condition<'a>>,
    pub(super) window: Option<Window<'a>>,
}

/// Bounds on a distance in time. Both are numbers, and are included.
#[derive(Clone, Copy)]
pub(super) struct Window<'a> {
    pub(super) low: &'a str,
    pub(super) high: &'a str,
    /// Seconds in its unit.
    pub(super) unit: u32,
}

impl<'a> Model<'a> {
    pub(super) fn read(text: &'a str) -> Result<Model<'a>, Fault> {
        let mut model = Model { text, ..Model::default() };
        let mut constraints = Vec::new();
        for (number, line) in (1..).zip(text.lines()) {
            if line.len() > LINE_BYTES {
                return Err(refuse(text, line, "is longer than the limit of 1 MB for a line"));
            }
            let line = without_comment(line);
            let template = line.split_once('[').map(|(template, _)| template);
            if line.is_empty() {
                continue;
            } else if let Some(activity) = after_keyword(line, "activity") {
                let activity = model.activity(activity)?;
                model.activities.push(activity);
            } else if let Some(bind) = after_keyword(line, "bind") {
                model.bind(bind)?;
            } else if template.is_some_and(|template| !template.contains(':')) {
                constraints.push((number, line));
            } else {
                model.domain(line)?;
            }
        }
        if model.activities.is_empty() && constraints.is_empty() {
            return Err(Fault::new(
                place(text, text),
                "the model has no activity and no constraint",
            ));
        }
        model.check_domains()?;
        let bound = model.binds.iter().map(|(_, attribute)| attribute);
        let attributes = bound.chain(model.domains.iter().flat_map(|(names, _)| names));
        let attributes: FxHashSet<&str> = attributes.copied().collect();
        let activities: FxHashSet<&str> = model.activities.iter().copied().collect();
        for (number, line) in constraints {
            let constraint = model.constraint(number, line, &activities, &attributes)?;
            model.constraints.push(constraint);
        }
        Ok(model)
    }

    fn activity(&self, name: &'a str) -> Result<&'a str, Fault> {
        match checked_name(self.text, name)? {
            OTHER => Err(refuse(self.text, name, "stands for every activity that has no name")),
            name => Ok(name),
        }
    }

    fn names(&self, list: &'a str) -> Result<Vec<&'a str>, Fault> {
        items(list).map(|name| checked_name(self.text, name)).collect()
    }

    fn bind(&mut self, line: &'a str) -> Result<(), Fault> {
        let at = separators(line).last().or_else(|| only_colon(line));
        let at = at.ok_or_else(|| {
            refuse(self.text, line, "names no attributes").help("write `bind ACTIVITY: x, y`")
        })?;
        let activity = self.activity(&line[..at])?;
        let attributes = self.names(&line[at + 1..])?;
        self.binds.extend(attributes.into_iter().map(|attribute| (activity, attribute)));
        Ok(())
    }

    fn domain(&mut self, line: &'a str) -> Result<(), Fault> {
        let at = separators(line).next().or_else(|| only_colon(line)).ok_or_else(|| {
            refuse(self.text, line, "is no line of a Declare model")
                .help("a line is `activity A`, `bind A: x`, `x: VALUES` or `Template[A, B] | | |`")
        })?;
        let (names, values) = (self.names(&line[..at])?, &line[at + 1..]);
        let words: Vec<_> = values.split_whitespace().collect();
        let is = |word: &str, keyword| word.eq_ignore_ascii_case(keyword);
        let domain = match words[..] {
            [kind, between, low, and, high]
                if (is(kind, "integer") || is(kind, "float"))
                    && is(between, "between")
                    && is(and, "and")
                    && is_number(low)
                    && is_number(high) =>
            {
                Domain::Range { is_integer: is(kind, "integer"), low, high }
            }
            [kind, between, ..] if is(between, "between") && !kind.ends_with(',') => {
                let remedy = "write `integer between 1 and 5` or `float between 0.5 and 9`";
                return Err(refuse(self.text, values.trim(), "is not a range").help(remedy));
            }
            _ => {
                let values: Vec<_> = items(values).map(Literal::new).collect();
                if values.is_empty() || names.is_empty() {
                    return Err(refuse(self.text, line, "needs both attributes and values"));
                }
                let are_numbers = values.iter().all(Literal::is_number);
                let are_truths = values.iter().all(|value| value.truth().is_some());
                Domain::List { values, are_numbers, are_truths }
            }
        };
        self.domains.push((names, domain));
        Ok(())
    }

    fn check_domains(&self) -> Result<(), Fault> {
        let mut known = FxHashMap::default();
        for (names, domain) in &self.domains {
            for name in names {
                let first = *known.entry(*name).or_insert(domain);
                if !std::ptr::eq(first, domain) && !first.has_values_of(domain) {
                    return Err(refuse(self.text, name, "already has another domain"));
                }
            }
        }
        Ok(())
    }

    fn constraint(
        &self,
        number: usize,
        line: &'a str,
        declared: &FxHashSet<&str>,
        attributes: &FxHashSet<&str>,
    ) -> Result<Constraint<'a>, Fault> {
        let mut fields = line.split('|').map(str::trim);
        let head = fields.next().unwrap_or(line);
        let (template, activities) = self.head(head, declared)?;
        let activation = fields.next().filter(|field| !field.is_empty());
        let (mut correlation, mut window) = (None, None);
        let has_targets = matches!(template, Template::Relation { .. });
        for (position, field) in fields.enumerate().filter(|(_, field)| !field.is_empty()) {
            match Window::read(field) {
                _ if window.is_some() || position > 1 => {
                    return Err(refuse(self.text, field, "is one field too many"));
                }
                Some(read) => window = Some(read),
                None if position == 0 && has_targets => correlation = Some(field),
                None => {
                    let remedy = match has_targets {
                        true => "write `0,2,h`, with the unit s, m, h or d",
                        false => {
                            "write `0,2,h`; this template has no target, and so no correlation"
                        }
                    };
                    return Err(refuse(self.text, field, "is not a time condition").help(remedy));
                }
            }
        }
        let read = |field: Option<&'a str>, has_target| {
            let scope = Scope { text: self.text, attributes, has_target };
            field.map(|field| parse::read(field, &scope)).transpose()
        };
        let (activation, correlation) = (read(activation, false)?, read(correlation, true)?);
        Ok(Constraint { line, number, head, template, activities, activation, correlation, window })
    }

    /// `Template[a, b]`
    fn head(
        &self,
        head: &'a str,
        declared: &FxHashSet<&str>,
    ) -> Result<(Template, [&'a str; 2]), Fault> {
        let parts = head.strip_suffix(']').and_then(|rest| rest.split_once('['));
        let (name, mut arguments) = parts.ok_or_else(|| {
            refuse(self.text, head, "does not end with `]`").help("each condition follows a `|`")
        })?;
        let mut template = Template::named(name)
            .ok_or_else(|| refuse(self.text, name.trim(), "is an unknown template"))?;
        let is_declared = |name: &str| declared.contains(name.trim());
        // `Existence[a, 2]` is `Existence2[a]`.
        if let (Template::Count(_, count @ 1), false) = (&mut template, is_declared(arguments))
            && let Some((activity, digits)) = arguments.rsplit_once(',')
            && let Ok(given) = digits.trim().parse()
        {
            *count = given;
            arguments = activity;
        }
        if matches!(template, Template::Count(_, count) if count > MOST_OCCURRENCES) {
            let message = format!("counts beyond the limit of {MOST_OCCURRENCES}");
            return Err(refuse(self.text, head, &message));
        }
        if !template.is_binary() {
            if arguments.contains(',') && !is_declared(arguments) {
                return Err(refuse(self.text, head, "needs one activity"));
            }
            return Ok((template, [self.activity(arguments)?; 2]));
        }
        // A declared name may hold a comma.
        let commas = arguments.match_indices(',').map(|(at, _)| at);
        let mut pairs: Vec<_> = commas.map(|at| [&arguments[..at], &arguments[at + 1..]]).collect();
        if pairs.len() > 1 {
            pairs.truncate(NAME_BYTES);
            pairs.retain(|pair| pair.iter().all(|name| is_declared(name)));
        }
        match pairs[..] {
            [[first, second]] => Ok((template, [self.activity(first)?, self.activity(second)?])),
            _ => Err(refuse(self.text, head, "needs two activities")),
        }
    }
}

impl<'a> Constraint<'a> {
    /// The activating activity, and the target's.
    pub(super) fn roles(&self, direction: Direction) -> [&'a str; 2] {
        let [first, second] = self.activities;
        if direction == Direction::Forward { [first, second] } else { [second, first] }
    }

    pub(super) fn atoms(&self) -> Vec<&Atom<'a>> {
        let mut all = Vec::new();
        self.activation.iter().chain(&self.correlation).for_each(|each| each.atoms(&mut all));
        all
    }
}

impl Domain<'_> {
    fn has_values_of(&self, other: &Domain) -> bool {
        let (Domain::List { values: these, .. }, Domain::List { values: those, .. }) =
            (self, other)
        else {
            return self == other;
        };
        let these: FxHashSet<_> = these.iter().map(|value| value.text).collect();
        these == those.iter().map(|value| value.text).collect()
    }
}

impl<'a> Window<'a> {
    fn read(field: &'a str) -> Option<Window<'a>> {
        let [low, high, unit] = field.split(',').map(str::trim).collect::<Vec<_>>()[..] else {
            return None;
        };
        let units = [("s", 1), ("m", 60), ("h", 3600), ("d", 86_400)];
        let (_, unit) = units.into_iter().find(|(name, _)| unit.eq_ignore_ascii_case(name))?;
        (is_number(low) && is_number(high)).then_some(Window { low, high, unit })
    }
}

/// A comment is a line that opens with `#` or `/`, or follows a `#` that stands alone.
fn without_comment(line: &str) -> &str {
    let line = line.trim();
    if line.starts_with(['#', '/']) {
        return "";
    }
    let stands_alone = |at: &usize| {
        line[..*at].ends_with(char::is_whitespace)
            && !line[at + 1..].starts_with(|c: char| !c.is_whitespace())
    };
    let comment = line.match_indices('#').map(|(at, _)| at).find(stands_alone);
    line[..comment.unwrap_or(line.len())].trim_end()
}

/// `Activity type: a, b` is a domain, so a keyword in another case counts only without a colon.
fn after_keyword<'a>(line: &'a str, keyword: &str) -> Option<&'a str> {
    let (word, rest) = line.split_once(char::is_whitespace)?;
    let may_be_domain = keyword == "activity" && separators(line).next().is_some();
    (word == keyword || word.eq_ignore_ascii_case(keyword) && !may_be_domain).then_some(rest)
}

/// Names hold colons, so the ones that separate are those before a space or the end.
fn separators(line: &str) -> impl Iterator<Item = usize> {
    let colons = line.match_indices(':').map(|(at, _)| at);
    colons.filter(|at| !line[at + 1..].starts_with(|c: char| !c.is_whitespace()))
}

fn only_colon(line: &str) -> Option<usize> {
    line.find(':').filter(|&at| line.rfind(':') == Some(at))
}
