//! The rows of a CSV text that are not blank, as cells, one at a time.

use std::io::{Read, Take};

use csv::{Reader, ReaderBuilder, StringRecord};

use super::Unreadable;
use crate::trace::write::is_padding;

/// A row added after the text, which cannot contain it. Only an open quote hides it.
const END: &str = "\0";

/// The last line of a table that was copied from Markdown.
const FENCE: &str = "```";

pub(super) struct Records<'a> {
    reader: Reader<Take<Box<dyn Read + 'a>>>,
    /// Bytes in one row.
    limit: u64,
    /// The lines of the file before the text.
    skipped: usize,
    pub(super) delimiter: u8,
    pub(super) record: StringRecord,
    /// The line on which `record` starts, from 1.
    pub(super) line: usize,
}

impl<'a> Records<'a> {
    /// `text` is decoded, and starts after `skipped` lines of its file.
    pub(super) fn new(text: impl Read + 'a, delimiter: u8, skipped: usize, limit: u64) -> Self {
        let bytes: Box<dyn Read> = Box::new(text.chain(&b"\n"[..]).chain(END.as_bytes()));
        let mut builder = ReaderBuilder::new();
        builder.has_headers(false).flexible(true).delimiter(delimiter);
        let reader = builder.from_reader(bytes.take(limit));
        Records { reader, limit, skipped, delimiter, record: StringRecord::new(), line: skipped }
    }

    /// Moves to the next row, and reads no further than its end. False at the end of the text.
    pub(super) fn advance(&mut self) -> Result<bool, Unreadable> {
        loop {
            let before = self.skipped + self.reader.position().line() as usize;
            self.reader.get_mut().set_limit(self.limit);
            let found = self.reader.read_record(&mut self.record);
            let after = self.skipped + self.reader.position().line() as usize;
            let cells = self.record.as_slice();
            let is_open = cells.ends_with(END);
            // The reader passes over empty lines, so a row is counted back from its end.
            self.line = match after - before {
                1 => before,
                _ => after.saturating_sub(cells.matches('\n').count() + usize::from(!is_open)),
            };
            let refuse =
                |cause: String, line| Unreadable::new(cause).at(format_args!("row {line}"));
            if self.reader.get_ref().limit() == 0 {
                let limit = self.limit >> 20;
                let cause = format!("the row is longer than the limit of {limit} MB");
                return Err(refuse(cause, before).help("look for a quote that is never closed"));
            }
            let unread = |error| refuse(format!("cannot read the log: {error}"), after);
            if !found.map_err(unread)? || cells == END {
                return Ok(false);
            } else if is_open {
                return Err(refuse("a quote opens here and is never closed".into(), self.line));
            } else if self.record.iter().any(|cell| !bare(cell).is_empty()) && cells != FENCE {
                return Ok(true);
            }
        }
    }

    /// A cell of the row; empty beyond its end.
    pub(super) fn cell(&self, column: usize) -> &str {
        self.record.get(column).map_or("", bare)
    }
}

/// A cell without its padding, and without quotes that padding hid from the CSV reader.
pub(super) fn bare(cell: &str) -> &str {
    let cell = cell.trim_matches(is_padding);
    cell.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).map_or(cell, str::trim)
}
