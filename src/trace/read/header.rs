//! Finds a log's delimiter, its header row, and the column of each name.
//!
//! No column serves two names, and a name that two columns fit equally well is an error.

use std::io::Read;

use csv::{Reader, ReaderBuilder, StringRecord};
use rustc_hash::FxHashMap;

use super::Unreadable;
use crate::syntax::text::excerpt;
use crate::trace::write::is_padding;

const DELIMITERS: [u8; 4] = *b";\t|,";
/// How many rows of titles and remarks may stand above the header.
const PREAMBLE: usize = 200;
/// A row added after the text, which cannot contain it. Only an open quote hides it.
const END: &str = "\0";

/// The rows of a text that are not blank.
pub(super) struct Rows<'a> {
    text: &'a str,
    reader: Reader<Box<dyn Read + 'a>>,
    pub(super) delimiter: u8,
    pub(super) record: StringRecord,
    /// The line on which `record` starts, from 1.
    pub(super) line: usize,
}

impl<'a> Rows<'a> {
    fn new(text: &'a str, delimiter: u8) -> Rows<'a> {
        let bytes: Box<dyn Read> =
            Box::new(text.as_bytes().chain(&b"\n"[..]).chain(END.as_bytes()));
        let mut builder = ReaderBuilder::new();
        builder.has_headers(false).flexible(true).delimiter(delimiter);
        Rows {
            text,
            reader: builder.from_reader(bytes),
            delimiter,
            record: StringRecord::new(),
            line: 0,
        }
    }

    /// Moves to the next row. False at the end.
    pub(super) fn advance(&mut self) -> Result<bool, Unreadable> {
        loop {
            let start = self.reader.position().clone();
            let found = self.reader.read_record(&mut self.record);
            let rest = self.text.as_bytes().get(start.byte() as usize..).unwrap_or_default();
            self.line = start.line() as usize + rest.iter().take_while(|&&b| b == b'\n').count();
            let refuse =
                |cause: String| Unreadable::new(cause).at(format_args!("row {}", self.line));
            if !found.map_err(|error| refuse(error.to_string()))? || self.record.as_slice() == END {
                return Ok(false);
            } else if self.record.as_slice().ends_with(END) {
                return Err(refuse("a quote opens here and is never closed".into()));
            } else if self.record.iter().any(|cell| !bare(cell).is_empty()) {
                return Ok(true);
            }
        }
    }
}

/// A cell without its padding, and without quotes that padding hid from the CSV reader.
pub(super) fn bare(cell: &str) -> &str {
    let cell = cell.trim_matches(is_padding);
    cell.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).map_or(cell, str::trim)
}

/// A name or a header without its braces, its case and the width of its spaces.
fn folded(text: &str) -> String {
    let text = text.strip_prefix('{').and_then(|rest| rest.strip_suffix('}')).unwrap_or(text);
    let words = text.split_whitespace().collect::<Vec<_>>().join(" ");
    words.replace("\\}", "}").to_uppercase().to_lowercase()
}

/// Positions in the list of names, by their headers.
struct Names {
    exact: FxHashMap<String, usize>,
    folded: FxHashMap<String, Vec<usize>>,
}

impl Names {
    fn new(names: &[String]) -> Names {
        let mut all = Names { exact: FxHashMap::default(), folded: FxHashMap::default() };
        for (index, name) in names.iter().enumerate() {
            all.exact.insert(name.clone(), index);
            all.folded.entry(folded(name)).or_default().push(index);
        }
        all
    }

    /// For each name that some column fits, the columns that fit it best.
    fn columns(&self, header: &StringRecord) -> FxHashMap<usize, Vec<usize>> {
        let (mut exact, mut loose) = (FxHashMap::<_, Vec<_>>::default(), Vec::new());
        for (column, cell) in header.iter().map(bare).enumerate() {
            match self.exact.get(cell) {
                Some(name) => exact.entry(*name).or_default().push(column),
                None => loose.extend(self.folded.get(&folded(cell)).map(|names| (column, names))),
            }
        }
        let mut all = exact.clone();
        for (column, names) in loose {
            let mut open = names.iter().filter(|name| !exact.contains_key(name));
            if let (Some(name), None) = (open.next(), open.next()) {
                all.entry(*name).or_default().push(column);
            }
        }
        all
    }
}

/// The rows, standing on the header, and the column of each name. The header is the first row
/// that has the most names; where delimiters tie, the one that cuts it into more cells wins.
pub(super) fn find<'a>(
    text: &'a str,
    names: &[String],
) -> Result<(Rows<'a>, Vec<usize>), Unreadable> {
    let index = Names::new(names);
    let mut best = None;
    for delimiter in DELIMITERS {
        let mut rows = Rows::new(text, delimiter);
        for row in 0..PREAMBLE {
            // With the wrong delimiter quotes need not pair; with the right one it is met again.
            if !rows.advance().unwrap_or(false) {
                break;
            }
            let found = index.columns(&rows.record).len();
            let merit = (found, std::cmp::Reverse(rows.line), rows.record.len());
            if best.is_none_or(|(so_far, _, _)| merit > so_far) {
                best = Some((merit, delimiter, row));
            }
            if found == names.len() {
                break;
            }
        }
    }
    let (delimiter, row) = best.map_or((b',', 0), |(_, delimiter, row)| (delimiter, row));
    let mut rows = Rows::new(text, delimiter);
    for _ in 0..=row {
        if !rows.advance()? {
            return Err(Unreadable::new("the trace is empty: every row is blank"));
        }
    }
    let found = index.columns(&rows.record);
    let column = |(position, name): (usize, &String)| match found.get(&position).map(Vec::as_slice)
    {
        Some([column]) => Ok(*column),
        Some([a, b, ..]) => {
            let name = excerpt(name);
            Err(Unreadable::new(format!("columns {} and {} are both `{name}`", a + 1, b + 1)))
        }
        _ => {
            let header = excerpt(&rows.record.iter().collect::<Vec<_>>().join(", "));
            Err(Unreadable::new(format!(
                "the column `{}` is missing from the header `{header}`",
                excerpt(name)
            ))
            .help("a trace is the JSON of `solve -m`, or CSV with a column for each variable"))
        }
    };
    let columns = names.iter().enumerate().map(column).collect::<Result<_, _>>();
    let columns = columns.map_err(|error| error.at(format_args!("row {}", rows.line)))?;
    Ok((rows, columns))
}
