//! An XES log (IEEE 1849), one trace at a time.
//!
//! An event's own attributes are read, and those of its trace under `case:` and their key. What is
//! nested in an attribute, and what the log says of itself, is passed over. Only XML's five
//! predefined entities are known, so none is ever fetched or expanded.

use std::borrow::Cow;
use std::io::{Read, Take};

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};
use rustc_hash::FxHashMap;

use super::case::{Assembly, Cases, Unfinished};
use super::cells::{Cells, Kind, is_missing};
use super::layout::{Layout, NAME_KEY};
use super::limits::{ITEM_BYTES, NESTING};
use super::text::Text;
use super::{LogOptions, Unreadable};
use crate::arith::Rat;
use crate::logic::spec::Format;
use crate::syntax::decode::normalise;
use crate::syntax::text::excerpt;

const SCALARS: [&str; 8] = ["string", "date", "int", "float", "boolean", "id", "long", "double"];
const COLLECTIONS: [&str; 2] = ["list", "container"];
const DECLARATIONS: [&str; 3] = ["extension", "global", "classifier"];

/// What an open element is.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Element {
    Log,
    Trace,
    Event,
    PassedOver,
}

/// A variable that reads some key, which is its source of this `rank`.
#[derive(Clone, Copy)]
struct Binding {
    variable: usize,
    rank: usize,
    kind: Kind,
}

/// The values that an event or a trace has given so far.
struct Attributes {
    /// By `VarId`: each value, and the rank of its source.
    values: Vec<Option<Rat>>,
    ranks: Vec<usize>,
}

impl Attributes {
    fn new(variables: usize) -> Attributes {
        Attributes { values: vec![None; variables], ranks: vec![usize::MAX; variables] }
    }
}

struct Log<'a> {
    layout: &'a Layout<'a>,
    bindings: FxHashMap<&'a str, Vec<Binding>>,
    cells: Cells,
    assembly: Assembly<'a>,
    /// The trace that is open, its name, and its own attributes.
    case: Option<Unfinished>,
    name: Option<String>,
    shared: Attributes,
    event: Attributes,
    /// Where the open event or trace starts.
    line: usize,
    /// By `VarId`: whether the log has had a value for it.
    is_seen: Vec<bool>,
    traces: usize,
    empty_traces: usize,
}

/// Returns warnings.
pub(super) fn read(
    layout: &Layout,
    text: Text,
    options: &LogOptions,
    cases: &mut dyn Cases,
) -> Result<Vec<String>, Unreadable> {
    let mut log = Log::new(layout, options);
    let mut reader = Reader::from_reader(text.take(ITEM_BYTES));
    let mut buffer = Vec::new();
    let mut open: Vec<Element> = Vec::new();
    let mut has_root = false;
    while cases.proceed() {
        let (line, column) = reader.get_mut().get_mut().place();
        let place = || format!("line {line}, column {column}");
        let refuse = |cause: &str| Unreadable::new(cause).at(place());
        let closed = match next(&mut reader, &mut buffer).map_err(|error| error.at(place()))? {
            Event::Start(_) | Event::Empty(_) if has_root && open.is_empty() => {
                return Err(refuse("an element follows the end of the log"));
            }
            Event::Start(_) if open.len() == NESTING => {
                return Err(refuse(&format!("elements nest beyond the limit of {NESTING}")));
            }
            Event::Start(tag) => {
                open.push(log.open(open.last().copied(), &tag, line, &place)?);
                None
            }
            Event::Empty(tag) => Some(log.open(open.last().copied(), &tag, line, &place)?),
            Event::End(_) => open.pop(),
            Event::Eof if has_root => return log.warnings(),
            Event::Eof => return Err(refuse("the XML is broken: it ends before its log does")),
            Event::Text(text) if text.trim_ascii().is_empty() => None,
            Event::Text(_) | Event::CData(_) | Event::GeneralRef(_)
                if open.last() != Some(&Element::PassedOver) =>
            {
                return Err(refuse("text stands where XES has only elements"));
            }
            _ => None,
        };
        match closed {
            Some(Element::Log) => has_root = true,
            Some(Element::Event) => log.close_event()?,
            Some(Element::Trace) if !log.close_trace(cases)? => break,
            _ => {}
        }
    }
    Ok(Vec::new())
}

fn next<'b>(
    reader: &mut Reader<Take<Text>>,
    buffer: &'b mut Vec<u8>,
) -> Result<Event<'b>, Unreadable> {
    buffer.clear();
    reader.get_mut().set_limit(ITEM_BYTES);
    let event = reader.read_event_into(buffer);
    if reader.get_ref().limit() == 0 {
        let limit = ITEM_BYTES >> 20;
        return Err(Unreadable::new(format!(
            "a tag or text is longer than the limit of {limit} MB"
        )));
    }
    event.map_err(|error| match error {
        quick_xml::Error::Io(cause) => Unreadable::new(format!("cannot read the log: {cause}")),
        error => broken(error),
    })
}

fn broken(error: impl std::fmt::Display) -> Unreadable {
    let cause = error.to_string();
    let cause = crate::syntax::text::head(&cause, 200);
    Unreadable::new(format!("the XML is broken: {cause}"))
}

/// The `key` and the `value` of an attribute's element.
fn key_and_value<'t>(tag: &'t BytesStart) -> Result<[Option<Cow<'t, str>>; 2], Unreadable> {
    let mut found = [None, None];
    for attribute in tag.attributes().with_checks(false) {
        let attribute = attribute.map_err(broken)?;
        let slot = match attribute.key.into_inner() {
            "key" => &mut found[0],
            "value" => &mut found[1],
            _ => continue,
        };
        let text = attribute.normalized_value(XmlVersion::Implicit1_0).map_err(broken)?;
        // A character reference may spell an accent that the decoder has not seen.
        let text = match text {
            Cow::Owned(text) => Cow::Owned(normalise(&text).into_owned()),
            borrowed => borrowed,
        };
        if slot.replace(text).is_some() {
            return Err(broken("an element has two keys or two values"));
        }
    }
    Ok(found)
}

impl<'a> Log<'a> {
    fn new(layout: &'a Layout<'a>, options: &LogOptions) -> Log<'a> {
        let mut bindings = FxHashMap::<_, Vec<_>>::default();
        for (variable, field) in layout.fields.iter().enumerate() {
            for (rank, source) in field.sources.iter().enumerate() {
                let binding = Binding { variable, rank, kind: source.kind };
                bindings.entry(source.key.as_str()).or_default().push(binding);
            }
        }
        let variables = layout.fields.len();
        Log {
            layout,
            bindings,
            cells: Cells::new(layout, options.date_order),
            assembly: Assembly::new(layout),
            case: None,
            name: None,
            shared: Attributes::new(variables),
            event: Attributes::new(variables),
            line: 0,
            is_seen: vec![false; variables],
            traces: 0,
            empty_traces: 0,
        }
    }

    fn open(
        &mut self,
        parent: Option<Element>,
        tag: &BytesStart,
        line: usize,
        place: &dyn Fn() -> String,
    ) -> Result<Element, Unreadable> {
        let name = tag.local_name().into_inner();
        let is_attribute = SCALARS.contains(&name) || COLLECTIONS.contains(&name);
        let refuse = |cause: String| Err(Unreadable::new(cause).at(place()));
        match (parent, name) {
            (Some(owner @ (Element::Event | Element::Trace)), _) if is_attribute => {
                self.attribute(owner, tag, name, place).map(|()| Element::PassedOver)
            }
            (None, "log") => Ok(Element::Log),
            (Some(Element::Log), "trace") => {
                self.case = Some(self.assembly.start());
                self.line = line;
                Ok(Element::Trace)
            }
            (Some(Element::Trace), "event") => {
                self.line = line;
                Ok(Element::Event)
            }
            (Some(Element::Log), "event") => refuse("this event is in no trace".into()),
            (Some(Element::Log), _) if is_attribute || DECLARATIONS.contains(&name) => {
                Ok(Element::PassedOver)
            }
            (Some(Element::PassedOver), _) if name != "trace" && name != "event" => {
                Ok(Element::PassedOver)
            }
            (None, _) => {
                refuse(format!("an XES log opens with `<log>`, not `<{}>`", excerpt(name)))
            }
            _ => refuse(format!("XES has no element `<{}>` here", excerpt(name))),
        }
    }

    fn attribute(
        &mut self,
        owner: Element,
        tag: &BytesStart,
        element: &str,
        place: &dyn Fn() -> String,
    ) -> Result<(), Unreadable> {
        let refuse = |cause: &str| Unreadable::new(cause).at(place());
        let [key, value] = key_and_value(tag).map_err(|error| error.at(place()))?;
        let mut key = key.ok_or_else(|| refuse("the attribute has no `key`"))?;
        let mut attributes = &mut self.event;
        if owner == Element::Trace {
            if key == NAME_KEY {
                self.name = value.as_deref().map(str::to_owned);
            }
            key = format!("case:{key}").into();
            attributes = &mut self.shared;
        }
        let Some(bindings) = self.bindings.get(key.trim()) else { return Ok(()) };
        let place = || format!("{} (`{}`)", place(), excerpt(&key));
        let refuse = |cause: &str| Unreadable::new(cause).at(place());
        let value = value.filter(|_| !COLLECTIONS.contains(&element));
        let value = value.ok_or_else(|| refuse("the attribute has no single `value`"))?;
        // A table that is saved as XES has NaN for its gaps, whatever the type of their column.
        let text = if element == "float" && is_missing(&value) { "" } else { value.trim() };
        for &Binding { variable, rank, kind } in bindings {
            if rank > attributes.ranks[variable] {
                continue;
            }
            let read = |cells: &mut Cells| cells.read(self.layout, variable, kind, text, &place);
            let value = self.cells.at_once(b',', read)?;
            if rank == attributes.ranks[variable] && value != attributes.values[variable] {
                return Err(refuse("the attribute is given twice, with different values"));
            }
            self.is_seen[variable] = true;
            attributes.ranks[variable] = rank;
            attributes.values[variable] = value;
        }
        Ok(())
    }

    fn close_event(&mut self) -> Result<(), Unreadable> {
        if let Some(case) = &mut self.case {
            self.assembly.add_event(case, self.line)?.swap_with_slice(&mut self.event.values);
        }
        self.event.ranks.fill(usize::MAX);
        Ok(())
    }

    /// False if no more cases are wanted.
    fn close_trace(&mut self, cases: &mut dyn Cases) -> Result<bool, Unreadable> {
        self.traces += 1;
        // Every Declare template says of no event what it says of one anonymous event.
        let is_empty = self.case.as_ref().is_some_and(Unfinished::is_empty);
        if is_empty && self.layout.spec.format == Format::Declare {
            self.shared.values.fill(None);
            self.close_event()?;
        }
        let name = self.name.take().unwrap_or_else(|| format!("trace {}", self.traces));
        let shared = std::mem::replace(&mut self.shared, Attributes::new(self.is_seen.len()));
        let Some(case) = self.case.take().filter(|case| !case.is_empty()) else {
            self.empty_traces += 1;
            return Ok(true);
        };
        Ok(cases.take(self.assembly.finish(case, name, &shared.values)))
    }

    fn warnings(self) -> Result<Vec<String>, Unreadable> {
        if self.traces == self.empty_traces {
            return Err(Unreadable::new("the log is empty: it has no trace with an event"));
        }
        let mut warnings = self.cells.warnings(self.layout);
        let unseen = self.layout.fields.iter().zip(&self.is_seen).filter(|(_, seen)| !**seen);
        for (field, _) in unseen.filter(|(field, _)| !field.is_presence) {
            let keys = field.sources.iter().map(|source| format!("`{}`", excerpt(&source.key)));
            let keys = keys.collect::<Vec<_>>().join(" or ");
            let absence = format!("no event has the attribute {keys}");
            if !field.is_optional() {
                let remedy =
                    "`--column VARIABLE=KEY` names another; a trace's own start with `case:`";
                return Err(Unreadable::new(absence).help(remedy));
            }
            warnings.extend((!keys.is_empty()).then_some(absence));
        }
        if self.empty_traces > 0 {
            let count = self.empty_traces;
            warnings.push(format!("traces that have no event, and are not checked: {count}"));
        }
        warnings.extend(self.assembly.warnings);
        Ok(warnings)
    }
}
