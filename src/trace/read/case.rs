//! One case of a log, from its first event to the run that is checked.

use super::layout::{ACTIVITY, Layout, OTHER, Row, TIME};
use super::limits::HELD_VALUES;
use super::{Unreadable, empty_columns, push};
use crate::arith::Rat;
use crate::logic::spec::Format;
use crate::syntax::text::excerpt;
use crate::trace::{Column, Run};

/// A whole case.
pub(crate) struct Case {
    /// How many cases start before it in the log.
    pub(crate) ordinal: usize,
    pub(crate) name: String,
    pub(crate) run: Run,
    /// By `VarId`: whether its value is missing at each instant. Empty if it never is.
    pub(crate) gaps: Vec<Vec<bool>>,
    /// The line of the file on which each event starts.
    pub(crate) lines: Vec<usize>,
}

/// Takes the cases of a log, in the order in which they end.
pub(crate) trait Cases {
    /// False if no more are wanted.
    fn take(&mut self, case: Case) -> bool;

    /// Forgets the cases so far: the log will be read again.
    fn restart(&mut self);

    /// Called for each piece of input, with or without a case. False if no more is wanted.
    fn proceed(&mut self) -> bool;
}

/// A case that may get more events.
pub(super) struct Unfinished {
    pub(super) ordinal: usize,
    /// A row for each event, end to end.
    values: Vec<Option<Rat>>,
    lines: Vec<usize>,
}

/// Makes cases, and keeps the values that they hold within the limit.
pub(super) struct Assembly<'a> {
    layout: &'a Layout<'a>,
    started: usize,
    held: usize,
    /// The variable `time` of a Declare model, until it is seen to fall.
    clock: Option<usize>,
    /// Its variable `activity`, until an event lacks that.
    activity: Option<usize>,
    pub(super) warnings: Vec<String>,
}

impl<'a> Assembly<'a> {
    pub(super) fn new(layout: &'a Layout) -> Assembly<'a> {
        let [clock, activity] = [TIME, ACTIVITY].map(|name| {
            let position = layout.spec.variables.iter().position(|each| each.name == name);
            let is_read = |at: &usize| !layout.fields[*at].sources.is_empty();
            position.filter(is_read).filter(|_| layout.spec.format == Format::Declare)
        });
        Assembly { layout, started: 0, held: 0, clock, activity, warnings: Vec::new() }
    }

    pub(super) fn start(&mut self) -> Unfinished {
        self.started += 1;
        Unfinished { ordinal: self.started - 1, values: Vec::new(), lines: Vec::new() }
    }

    /// Adds an event that has no values yet.
    pub(super) fn add_event<'c>(
        &mut self,
        case: &'c mut Unfinished,
        line: usize,
    ) -> Result<&'c mut Row, Unreadable> {
        self.held += self.layout.fields.len() + 1;
        if self.held > HELD_VALUES {
            let cause = format!("the unfinished cases pass the limit of {HELD_VALUES} values");
            return Err(Unreadable::new(cause).at(format_args!("line {line}")));
        }
        let start = case.values.len();
        case.values.resize(start + self.layout.fields.len(), None);
        case.lines.push(line);
        Ok(&mut case.values[start..])
    }

    /// `case` has at least one event. `shared` has what the case itself gives to all of them.
    pub(super) fn finish(&mut self, case: Unfinished, name: String, shared: &Row) -> Case {
        let Unfinished { ordinal, mut values, lines } = case;
        self.held -= values.len() + lines.len();
        let mut carried: Vec<Option<Rat>> = Vec::new();
        let mut columns = empty_columns(self.layout.spec);
        let mut gaps = vec![Vec::new(); columns.len()];
        for (instant, row) in values.chunks_mut(columns.len().max(1)).enumerate() {
            for (value, shared) in row.iter_mut().zip(shared).filter(|(value, _)| value.is_none()) {
                value.clone_from(shared);
            }
            let is_known =
                |at: usize| row[at].is_some() || carried.get(at).is_some_and(Option::is_some);
            if self.activity.take_if(|at| !is_known(*at)).is_some() {
                let (line, name) = (lines[instant], excerpt(&name));
                self.warnings.push(format!(
                    "line {line}: the case `{name}` has no activity here, which counts as `{OTHER}`"
                ));
            }
            self.layout.complete(row, &mut carried);
            for ((column, gaps), value) in columns.iter_mut().zip(&mut gaps).zip(row) {
                if value.is_none() {
                    gaps.resize(lines.len(), false);
                    gaps[instant] = true;
                }
                push(column, value.take().unwrap_or_default());
            }
        }
        if let Some(clock) = self.clock.filter(|&clock| gaps[clock].is_empty())
            && let Column::Numbers(times) = &columns[clock]
            && let Some(event) = times.windows(2).position(|pair| pair[1] < pair[0])
        {
            let (line, name) = (lines[event + 1], excerpt(&name));
            self.warnings.push(format!(
                "line {line}: time falls in the case `{name}`; events are taken in the file's order"
            ));
            self.clock = None;
        }
        let run = Run { len: lines.len(), columns, symbols: Vec::new() };
        Case { ordinal, name, run, gaps, lines }
    }
}

impl Unfinished {
    #[cfg(feature = "xml")]
    pub(super) fn is_empty(&self) -> bool {
        self.lines.is_empty()
    }
}
