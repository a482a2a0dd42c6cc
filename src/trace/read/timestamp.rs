//! Dates and times, as exact seconds since the start of 1970 in UTC.
//!
//! A time with no offset is taken as UTC, so that the machine's own zone changes nothing.

use jiff::civil::{Date, Time};
use jiff::fmt::strtime::{self, BrokenDownTime};
use jiff::fmt::temporal::Pieces;
use jiff::tz::Offset;

use super::DateOrder;
use crate::arith::Rat;

/// Dates that can be read in one way only. A year of two digits is tried after one of four.
const DATES: [&str; 15] = [
    "%Y-%m-%d",
    "%Y/%m/%d",
    "%Y.%m.%d",
    "%d.%m.%Y",
    "%d.%m.%y",
    "%d %b %Y",
    "%d %B %Y",
    "%d-%b-%Y",
    "%d-%b-%y",
    "%d/%b/%Y",
    "%b %d, %Y",
    "%B %d, %Y",
    "%b %d %Y",
    "%a, %d %b %Y",
    "%A, %B %d, %Y",
];

/// Each with the day first, and with the month first.
const ORDERED_DATES: [[&str; 2]; 3] =
    [["%d/%m/%Y", "%m/%d/%Y"], ["%d-%m-%Y", "%m-%d-%Y"], ["%d/%m/%y", "%m/%d/%y"]];

const TIMES: [&str; 4] = ["%I:%M:%S%.f %p", "%I:%M %p", "%H:%M:%S%.f", "%H:%M"];

const OFFSETS: [&str; 3] = ["%:z", "%z", "%:::z"];

/// No spelling is longer.
const LONGEST: usize = 100;

#[derive(Debug, PartialEq, Eq)]
pub(super) enum Stamp {
    Instant(Rat),
    /// A date that makes sense in one order only.
    Ordered(DateOrder, Rat),
    Either {
        day_first: Rat,
        month_first: Rat,
    },
    /// Seconds since midnight.
    TimeOfDay(Rat),
}

pub(super) fn read(text: &str) -> Option<Stamp> {
    if text.len() > LONGEST {
        return None;
    }
    if let Some(seconds) = iso(text) {
        return Some(Stamp::Instant(seconds));
    }
    // Spreadsheets put a narrow space before `AM`.
    let text = text.replace(char::is_whitespace, " ");
    for [day_first, month_first] in ORDERED_DATES {
        return Some(match (spelt(day_first, &text), spelt(month_first, &text)) {
            (Some(one), Some(other)) if one == other => Stamp::Instant(one),
            (Some(day_first), Some(month_first)) => Stamp::Either { day_first, month_first },
            (Some(seconds), None) => Stamp::Ordered(DateOrder::DayFirst, seconds),
            (None, Some(seconds)) => Stamp::Ordered(DateOrder::MonthFirst, seconds),
            (None, None) => continue,
        });
    }
    if let Some(seconds) = DATES.iter().find_map(|format| spelt(format, &text)) {
        return Some(Stamp::Instant(seconds));
    }
    let (time, offset) = clock(&text)?;
    seconds(Date::new(1970, 1, 1).ok()?, time, offset).map(Stamp::TimeOfDay)
}

/// ISO 8601 and RFC 3339.
fn iso(text: &str) -> Option<Rat> {
    let pieces = Pieces::parse(text).ok()?;
    // The offset of a zone's name would need a database of zones.
    let offset = match (pieces.to_numeric_offset(), pieces.time_zone_annotation()) {
        (None, Some(_)) => return None,
        (offset, _) => offset.unwrap_or(Offset::UTC),
    };
    seconds(pieces.date(), pieces.time().unwrap_or(Time::midnight()), offset)
}

/// A date in `format`, which a time may follow.
fn spelt(format: &str, text: &str) -> Option<Rat> {
    let (parsed, length) = BrokenDownTime::parse_prefix(format, text).ok()?;
    // `%Y` takes fewer than four digits too.
    let date = parsed.to_date().ok().filter(|date| date.year() >= 1000)?;
    let rest = text.get(length..)?;
    if rest.is_empty() {
        return seconds(date, Time::midnight(), Offset::UTC);
    }
    let (time, offset) = clock(rest.strip_prefix([' ', 'T', ',', ':'])?.trim_start())?;
    seconds(date, time, offset)
}

fn clock(text: &str) -> Option<(Time, Offset)> {
    let text = text.replace(',', ".");
    TIMES.iter().find_map(|format| {
        let (parsed, length) = BrokenDownTime::parse_prefix(format, &text).ok()?;
        Some((parsed.to_time().ok()?, offset(text.get(length..)?.trim_start())?))
    })
}

fn offset(text: &str) -> Option<Offset> {
    let text = ["UTC", "GMT", "Z"].iter().find_map(|zero| text.strip_prefix(zero)).unwrap_or(text);
    if text.is_empty() {
        return Some(Offset::UTC);
    }
    OFFSETS.iter().find_map(|format| strtime::parse(format, text).ok()?.offset())
}

fn seconds(date: Date, time: Time, offset: Offset) -> Option<Rat> {
    let instant = offset.to_timestamp(date.to_datetime(time)).ok()?;
    let whole = Rat::from(instant.as_second());
    Some(match i64::from(instant.subsec_nanosecond()) {
        0 => whole,
        nanoseconds => &whole + &Rat::new(&nanoseconds.into(), &1_000_000_000.into()),
    })
}
