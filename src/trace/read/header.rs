//! Finds a log's delimiter, its header row, and the column of each name.
//!
//! No column serves two names, and a name that two columns fit equally well is an error. No line
//! is read beyond a header that has all that is required, since the next may not be written yet.

use std::cmp::Reverse;
use std::io::{BufRead, Cursor, Read};

use csv::StringRecord;
use rustc_hash::FxHashMap;

use super::Unreadable;
use super::limits::PREAMBLE;
use super::records::{Records, bare};
use crate::syntax::text::excerpt;

const DELIMITERS: [u8; 4] = *b";\t|,";

/// Lines that are searched for the header, whatever they hold.
const SEARCHED_LINES: usize = 50 * PREAMBLE;

/// A column to look for.
pub(super) struct Wanted<'a> {
    /// The names that it may have, the best first. There is at least one.
    pub(super) names: Vec<&'a str>,
    pub(super) is_required: bool,
}

/// Where a wanted column is, and which of its names it has.
#[derive(Clone, Copy)]
pub(super) struct Found {
    pub(super) column: usize,
    pub(super) name: usize,
}

/// A name or a header without its braces, its case and the width of its spaces.
pub(super) fn folded(text: &str) -> String {
    let text = text.strip_prefix('{').and_then(|rest| rest.strip_suffix('}')).unwrap_or(text);
    let words = text.split_whitespace().collect::<Vec<_>>().join(" ");
    words.replace("\\}", "}").to_uppercase().to_lowercase()
}

/// For each name that some column fits, the columns that fit it best.
type Fits<'a> = FxHashMap<&'a str, Vec<usize>>;

/// The distinct names that are wanted, by their folded form.
struct Names<'a>(FxHashMap<String, Vec<&'a str>>);

impl<'a> Names<'a> {
    fn new(wanted: &[Wanted<'a>]) -> Names<'a> {
        let mut all = FxHashMap::<_, Vec<_>>::default();
        for name in wanted.iter().flat_map(|wanted| &wanted.names) {
            let alike = all.entry(folded(name)).or_default();
            if !alike.contains(name) {
                alike.push(*name);
            }
        }
        Names(all)
    }

    fn fits(&self, header: &StringRecord) -> Fits<'a> {
        let (mut exact, mut loose) = (Fits::default(), Vec::new());
        for (column, cell) in header.iter().map(bare).enumerate() {
            let Some(alike) = self.0.get(&folded(cell)) else { continue };
            match alike.iter().find(|name| **name == cell) {
                Some(name) => exact.entry(name).or_default().push(column),
                None => loose.push((column, alike)),
            }
        }
        let mut all = exact.clone();
        for (column, alike) in loose {
            let mut open = alike.iter().filter(|name| !exact.contains_key(*name));
            if let (Some(name), None) = (open.next(), open.next()) {
                all.entry(name).or_default().push(column);
            }
        }
        all
    }
}

/// How well a row serves as the header. Earlier fields count for more.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Merit {
    is_complete: bool,
    found: usize,
    line: Reverse<usize>,
    cells: usize,
}

impl Merit {
    fn of(row: &Records, names: &Names, wanted: &[Wanted]) -> Merit {
        let fits = names.fits(&row.record);
        let is_found = |wanted: &&Wanted| wanted.names.iter().any(|name| fits.contains_key(name));
        let found = wanted.iter().filter(is_found).count();
        let has_required = wanted.iter().all(|wanted| !wanted.is_required || is_found(&wanted));
        let is_complete = has_required && (found > 0 || wanted.is_empty());
        Merit { is_complete, found, line: Reverse(row.line), cells: row.record.len() }
    }
}

/// The place in the lines read so far at which the next row starts, under one delimiter.
#[derive(Clone, Copy, Default)]
struct Start {
    byte: usize,
    lines: usize,
    rows: usize,
}

/// The rows of `text`, standing on the header, and where each wanted column is. The header is the
/// first row with all that is required, under the delimiter that finds the most in it.
pub(super) fn find<'a>(
    mut text: impl BufRead + 'a,
    wanted: &[Wanted],
    limit: u64,
) -> Result<(Records<'a>, Vec<Option<Found>>), Unreadable> {
    let names = Names::new(wanted);
    let mut read = Vec::new();
    let mut starts = [Start::default(); DELIMITERS.len()];
    let mut best: Option<(Merit, u8, Start)> = None;
    for lines in 1..=SEARCHED_LINES {
        let line_start = read.len();
        let room = limit.saturating_sub(line_start as u64);
        let count = text.by_ref().take(room).read_until(b'\n', &mut read);
        if count.map_err(|cause| Unreadable::new(format!("cannot read the log: {cause}")))? == 0 {
            break;
        }
        let has_quote = read[line_start..].contains(&b'"');
        for (delimiter, start) in DELIMITERS.into_iter().zip(&mut starts) {
            if start.byte < line_start && !has_quote {
                continue;
            }
            let mut row = Records::new(&read[start.byte..], delimiter, start.lines, limit);
            // A quote that is still open may close on a later line.
            let Ok(is_row) = row.advance() else { continue };
            if is_row {
                let merit = Merit::of(&row, &names, wanted);
                if best.is_none_or(|(so_far, ..)| merit > so_far) {
                    best = Some((merit, delimiter, *start));
                }
            }
            *start = Start { byte: read.len(), lines, rows: start.rows + usize::from(is_row) };
        }
        let is_done = best.is_some_and(|(merit, ..)| merit.is_complete);
        if is_done || starts.iter().all(|start| start.rows > PREAMBLE) {
            break;
        }
    }
    let (delimiter, start) = best.map_or((b',', Start::default()), |best| (best.1, best.2));
    let rest = Cursor::new(read.split_off(start.byte)).chain(text);
    let mut rows = Records::new(rest, delimiter, start.lines, limit);
    if !rows.advance()? {
        return Err(Unreadable::new("the trace is empty: every row is blank"));
    }
    let fits = names.fits(&rows.record);
    let columns = wanted.iter().map(|wanted| locate(wanted, &fits, &rows.record));
    let columns = columns.collect::<Result<_, _>>();
    let columns = columns.map_err(|error| error.at(format_args!("row {}", rows.line)))?;
    Ok((rows, columns))
}

fn locate(
    wanted: &Wanted,
    fits: &Fits,
    header: &StringRecord,
) -> Result<Option<Found>, Unreadable> {
    let mut names = wanted.names.iter().enumerate();
    match names.find_map(|(name, text)| Some((name, fits.get(text)?.as_slice()))) {
        Some((name, [column])) => Ok(Some(Found { column: *column, name })),
        Some((name, [a, b, ..])) => {
            let name = excerpt(wanted.names[name]);
            Err(Unreadable::new(format!("columns {} and {} are both `{name}`", a + 1, b + 1)))
        }
        _ if !wanted.is_required => Ok(None),
        _ => {
            let name = excerpt(wanted.names[0]);
            let header = excerpt(&header.iter().collect::<Vec<_>>().join(", "));
            let cause = format!("the column `{name}` is missing from the header `{header}`");
            Err(Unreadable::new(cause).help(
                "a trace is the JSON of `solve -m`, or CSV with a column for each variable; \
                 `--column VARIABLE=COLUMN` names another",
            ))
        }
    }
}
