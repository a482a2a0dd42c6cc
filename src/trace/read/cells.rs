//! The text of a cell or an attribute, to the value of a variable. CSV and XES share this.

use std::borrow::Cow;
use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::conventions::{Conventions, Evidence};
use super::header::folded;
use super::layout::{Layout, OTHER, TIME};
use super::timestamp::{self, Stamp};
use super::value::{Notation, Values, not_an_integer};
use super::{DateOrder, Unreadable};
use crate::arith::{Int, Rat};
use crate::logic::spec::{Enumeration, Format, Sort};
use crate::syntax::text::excerpt;
use crate::trace::text_code;
use crate::trace::write::csv_name;

/// How data tools write a missing number or truth value, in any case.
const MISSING: [&str; 7] = ["nan", "na", "n/a", "#n/a", "nat", "null", "none"];

/// Bytes in a text that has to be told from all others.
const TEXT_BYTES: usize = 10_000;

/// Different texts that an enum does not name, which are each compared with those that it does.
const COMPARED_TEXTS: usize = 1_000;

/// What a cell holds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    /// A truth value, a number or a timestamp.
    Plain(Sort),
    /// A value of the enum at this position.
    Label(usize),
    /// Any text, for which its [`text_code`] stands.
    Text,
}

/// The values of an enum, by name.
pub(super) struct Labels<'a> {
    enumeration: &'a Enumeration,
    /// As they are declared, and as a trace in CSV spells them.
    positions: FxHashMap<Cow<'a, str>, i64>,
    /// The same for the names that are numbers: a table with gaps saves `7` as `7.0`.
    numbers: FxHashMap<Rat, i64>,
    /// By folded name. `None` where two fold alike.
    folded: FxHashMap<String, Option<i64>>,
    /// The position of [`OTHER`].
    other: Option<i64>,
    /// Whether a text that is no name is a value of its own, beyond those of the enum.
    is_open: bool,
}

impl<'a> Labels<'a> {
    pub(super) fn new(enumeration: &'a Enumeration, is_open: bool) -> Labels<'a> {
        let numbered = enumeration.values.iter().zip(0..);
        let spaced = numbered.clone().map(|(name, at)| (with_plain_spaces(name), at));
        let declared = numbered.clone().map(|(name, at)| (name.into(), at));
        let written = numbered.clone().map(|(name, at)| (csv_name(name), at));
        let positions: FxHashMap<_, _> = spaced.chain(declared).chain(written).collect();
        let mut by_folding = FxHashMap::default();
        for (name, at) in numbered.clone() {
            by_folding.entry(folded(name)).and_modify(|two| *two = None).or_insert(Some(at));
        }
        let numbers = numbered.filter_map(|(name, at)| Some((decimal(name)?, at))).collect();
        let other = positions.get(OTHER).copied();
        Labels { enumeration, positions, numbers, folded: by_folding, other, is_open }
    }

    pub(super) fn other(&self) -> Option<Rat> {
        self.other.map(Rat::from)
    }

    /// The value of the enum that `text` stands for.
    pub(super) fn declared(&self, text: &str) -> Result<Rat, Unreadable> {
        self.named(text).or_else(|| self.other()).ok_or_else(|| {
            let Enumeration { name, values } = self.enumeration;
            let (text, name, values) = (excerpt(text), excerpt(name), excerpt(&values.join(" | ")));
            Unreadable::new(format!("`{text}` is not a value of {name} = {values}"))
                .help("a value named `{(other)}` stands for every text that its enum does not name")
        })
    }

    /// Where any text may occur, `a` and `A` are two. Elsewhere case counts only to tell names apart.
    pub(super) fn named(&self, text: &str) -> Option<Rat> {
        let exactly = |name: &str| self.positions.get(name).copied();
        let by_number = || {
            let number = if self.numbers.is_empty() { None } else { decimal(text) };
            self.numbers.get(&number?).copied()
        };
        let loosely = || {
            let is_truth = ["true", "false"].iter().any(|word| word.eq_ignore_ascii_case(text));
            if is_truth || !self.is_open && self.other.is_none() {
                return self.alike(text);
            }
            let unbraced = text.strip_prefix('{').and_then(|rest| rest.strip_suffix('}'));
            exactly(&with_plain_spaces(unbraced.unwrap_or(text)))
        };
        exactly(text).or_else(by_number).or_else(loosely).map(Rat::from)
    }

    /// The only name that differs from `text` in no more than case and spacing.
    fn alike(&self, text: &str) -> Option<i64> {
        *self.folded.get(&folded(text))?
    }
}

/// A space that does not break looks like any other.
fn with_plain_spaces(text: &str) -> Cow<'_, str> {
    let is_special = |c: char| c.is_whitespace() && !c.is_ascii();
    if text.is_ascii() { text.into() } else { text.replace(is_special, " ").into() }
}

/// What a numeric column holds. A spreadsheet turns `1.5` into a date, so kinds must not mix.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Quantity {
    Number,
    Date,
    TimeOfDay,
}

/// The texts of a variable that its enum does not name.
#[derive(Clone, Default)]
struct Unnamed {
    /// Unless the enum has [`OTHER`].
    first: Option<String>,
    /// The hashes of those that have been compared with the names.
    compared: FxHashSet<u64>,
    /// The first that differs from a name only in case or spacing, and that name.
    near_miss: Option<[String; 2]>,
}

/// Reads the values of one pass over a log.
pub(super) struct Cells {
    pub(super) values: Values,
    pub(super) evidence: Evidence,
    /// How cells are read that could be read two ways.
    pub(super) assumed: Conventions,
    date_order: Option<DateOrder>,
    /// By `VarId`: what it has held so far.
    quantities: Vec<Option<Quantity>>,
    /// By `VarId`.
    unnamed: Vec<Unnamed>,
    /// Set whenever [`Cells::warnings`] may have changed.
    pub(super) has_news: bool,
}

impl Cells {
    pub(super) fn new(layout: &Layout, date_order: Option<DateOrder>) -> Cells {
        Cells {
            values: Values::default(),
            evidence: Evidence::default(),
            assumed: Conventions::default(),
            date_order,
            quantities: vec![None; layout.fields.len()],
            unnamed: vec![Unnamed::default(); layout.fields.len()],
            has_news: false,
        }
    }

    /// `None` if the value is missing.
    pub(super) fn read(
        &mut self,
        layout: &Layout,
        variable: usize,
        kind: Kind,
        text: &str,
        place: &dyn Fn() -> String,
    ) -> Result<Option<Rat>, Unreadable> {
        if text.is_empty() {
            return Ok(None);
        }
        let value = match kind {
            Kind::Text => coded(text, 0),
            Kind::Label(labels) => self.label(&layout.labels[labels], variable, text),
            Kind::Plain(sort) => self.plain(sort, variable, text, place),
        };
        match value {
            Err(_) if matches!(kind, Kind::Plain(_)) && is_missing(text) => Ok(None),
            value => value.map(Some).map_err(|error| error.at(place())),
        }
    }

    fn label(&mut self, labels: &Labels, variable: usize, text: &str) -> Result<Rat, Unreadable> {
        if !labels.is_open {
            return labels.declared(text);
        } else if let Some(value) = labels.named(text) {
            return Ok(value);
        }
        let Unnamed { first, compared, near_miss } = &mut self.unnamed[variable];
        if compared.len() < COMPARED_TEXTS && compared.insert(FxBuildHasher.hash_one(text)) {
            let name = labels.alike(text).map(|at| &labels.enumeration.values[at as usize]);
            *near_miss = near_miss.take().or(name.map(|name| [excerpt(text), excerpt(name)]));
            self.has_news = true;
        }
        if let Some(other) = labels.other() {
            return Ok(other);
        }
        first.get_or_insert_with(|| excerpt(text));
        coded(text, labels.enumeration.values.len())
    }

    /// What a log of many cases has given cause for. Unnamed texts are ordinary to a Declare model.
    pub(super) fn warnings(&self, layout: &Layout) -> Vec<String> {
        let is_declare = layout.spec.format == Format::Declare;
        let mut all = Vec::new();
        for (at, variable) in layout.spec.variables.iter().enumerate() {
            let name = excerpt(&variable.name);
            match &self.unnamed[at] {
                Unnamed { near_miss: Some([text, value]), .. } => all.push(format!(
                    "`{name}` has the text `{text}`, which is not `{value}`: case and spacing count"
                )),
                Unnamed { first: Some(text), .. } if !is_declare => all.push(format!(
                    "`{name}` has texts that its enum does not name, such as `{text}`"
                )),
                _ => {}
            }
            // A spreadsheet may save its dates as numbers of days.
            if is_declare && name == TIME && self.quantities[at] == Some(Quantity::Number) {
                all.push("the times are numbers and not dates, and are read as seconds".into());
            }
        }
        all
    }

    fn plain(
        &mut self,
        sort: Sort,
        variable: usize,
        text: &str,
        place: &dyn Fn() -> String,
    ) -> Result<Rat, Unreadable> {
        let widest = if sort == Sort::Int { Sort::Real } else { sort };
        let (value, quantity) = match self.values.read(widest, text) {
            Ok((value, notation)) => {
                (self.number(sort, value, notation, text, place)?, Quantity::Number)
            }
            Err(error) if sort == Sort::Bool => return Err(error),
            Err(error) => {
                let stamp = timestamp::read(text).ok_or(error)?;
                self.seconds(stamp, sort, text, place)?
            }
        };
        self.has_news |= self.quantities[variable].is_none();
        let first = *self.quantities[variable].get_or_insert(quantity);
        if first != quantity {
            let noun = |quantity| match quantity {
                Quantity::Number => "a number",
                Quantity::Date => "a date",
                Quantity::TimeOfDay => "a time of day",
            };
            let (text, this, first) = (excerpt(text), noun(quantity), noun(first));
            return Err(Unreadable::new(format!(
                "`{text}` is {this}, and the first value is {first}"
            )));
        }
        Ok(value)
    }

    /// `value` has its mark read as a decimal one.
    fn number(
        &mut self,
        sort: Sort,
        value: Rat,
        notation: Notation,
        text: &str,
        place: &dyn Fn() -> String,
    ) -> Result<Rat, Unreadable> {
        let is_unfit = sort == Sort::Int && !value.is_integer();
        self.evidence.note_number(notation, sort, is_unfit, text, place);
        match notation {
            Notation::Doubtful(mark) if self.assumed.sets_off_thousands(mark) => {
                Ok(value.times(&1000.into()))
            }
            // This stand-in counts for nothing: settling the doubt refuses it, or reads it anew.
            Notation::Doubtful(_) if is_unfit => Ok(value.floor().into()),
            _ if is_unfit => Err(not_an_integer(text, notation)),
            _ => Ok(value),
        }
    }

    fn seconds(
        &mut self,
        stamp: Stamp,
        sort: Sort,
        text: &str,
        place: &dyn Fn() -> String,
    ) -> Result<(Rat, Quantity), Unreadable> {
        let refuse = |fault: &str| Unreadable::new(format!("`{}` {fault}", excerpt(text)));
        let read = match stamp {
            Stamp::TimeOfDay(seconds) => (seconds, Quantity::TimeOfDay),
            Stamp::Instant(seconds) => (seconds, Quantity::Date),
            Stamp::Ordered(order, _) if self.date_order.is_some_and(|given| given != order) => {
                return Err(refuse("is no date in the order that was given"));
            }
            Stamp::Ordered(order, seconds) => {
                self.evidence.note_order(order);
                (seconds, Quantity::Date)
            }
            Stamp::Either { day_first, month_first } => {
                if self.date_order.is_none() {
                    self.evidence.doubt_order(text, place);
                }
                match self.date_order.or(self.assumed.date_order) {
                    Some(DateOrder::MonthFirst) => (month_first, Quantity::Date),
                    _ => (day_first, Quantity::Date),
                }
            }
        };
        if sort == Sort::Int && !read.0.is_integer() {
            return Err(refuse("has a fraction of a second, and the sort here is Int"));
        }
        Ok(read)
    }

    /// Runs `read` so that what it yields is final: a doubt is settled by what has been read so
    /// far, or else is an error.
    #[cfg(feature = "xml")]
    pub(super) fn at_once<T>(
        &mut self,
        delimiter: u8,
        mut read: impl FnMut(&mut Cells) -> Result<T, Unreadable>,
    ) -> Result<T, Unreadable> {
        let first = read(self)?;
        let settled = self.evidence.settle(delimiter, &self.assumed)?;
        let is_right = settled.reads_as(&self.assumed);
        self.assumed = settled;
        if is_right { Ok(first) } else { read(self) }
    }
}

/// The value of a short, plain decimal. `007` is a name, not a number.
fn decimal(text: &str) -> Option<Rat> {
    let digits = text.strip_prefix('-').unwrap_or(text);
    let is_padded = digits.starts_with('0') && digits.len() > 1 && !digits.starts_with("0.");
    let is_plain = digits.len() < 40 && digits.bytes().all(|it| it.is_ascii_digit() || it == b'.');
    let is_decimal = is_plain && !is_padded && digits.matches('.').count() <= 1;
    is_decimal.then(|| Values::default().plain(Sort::Real, text).ok())?
}

pub(super) fn is_missing(text: &str) -> bool {
    MISSING.iter().any(|word| word.eq_ignore_ascii_case(text))
}

fn coded(text: &str, offset: usize) -> Result<Rat, Unreadable> {
    if text.len() > TEXT_BYTES {
        return Err(Unreadable::new(format!(
            "the text is longer than the limit of {TEXT_BYTES} bytes"
        )));
    }
    Ok((&text_code(text) + &Int::from(offset as i64)).into())
}
