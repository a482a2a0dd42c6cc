//! A CSV log with a case column, whose cases may be interleaved.
//!
//! The first pass hopes that a case ends where the next one starts, and holds one at a time. If a
//! case comes back, or doubtful cells were read wrongly, a second pass follows. By then the last
//! row of each case is known, so a case is held from its first row to its last and no longer.

use std::hash::BuildHasher;
use std::io::{Read, Seek, SeekFrom};

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::case::{Assembly, Cases, Unfinished};
use super::conventions::Conventions;
use super::layout::Layout;
use super::limits::ITEM_BYTES;
use super::rows::Rows;
use super::text::Text;
use super::{LogOptions, Unreadable};

/// The line of each case's last row, by the hash of its name. Two names with one hash only cause a
/// second pass, and the earlier of them to be held to the end.
type LastLines = FxHashMap<u64, usize>;

/// The log is `start`, which has been read from `input`, and then the rest. Returns warnings.
pub(super) fn read(
    layout: &Layout,
    input: &mut (impl Read + Seek),
    start: &[u8],
    options: &LogOptions,
    cases: &mut dyn Cases,
) -> Result<Vec<String>, Unreadable> {
    let origin = input.stream_position()?.saturating_sub(start.len() as u64);
    let mut last_lines = LastLines::default();
    let mut rows = Rows::open(layout, Text::new(start.chain(&mut *input))?, options, ITEM_BYTES)?;
    let mut assembly = Assembly::new(layout);
    let settled = match first_pass(layout, &mut rows, &mut assembly, &mut last_lines, cases)? {
        Pass::Stopped => return Ok(Vec::new()),
        Pass::Interleaved => rows.settle()?,
        Pass::Done => match rows.settle()? {
            settled if settled.reads_as(&Conventions::default()) => {
                return Ok(warnings(layout, rows, assembly));
            }
            settled => settled,
        },
    };
    drop(rows);
    cases.restart();
    input.seek(SeekFrom::Start(origin))?;
    let mut rows = Rows::open(layout, Text::new(input)?, options, ITEM_BYTES)?;
    rows.cells.assumed = settled;
    let mut assembly = Assembly::new(layout);
    second_pass(layout, &mut rows, &mut assembly, &last_lines, cases)?;
    Ok(warnings(layout, rows, assembly))
}

fn warnings(layout: &Layout, rows: Rows, assembly: Assembly) -> Vec<String> {
    [rows.warnings, rows.cells.warnings(layout), assembly.warnings].concat()
}

enum Pass {
    Done,
    Interleaved,
    Stopped,
}

fn first_pass(
    layout: &Layout,
    rows: &mut Rows,
    assembly: &mut Assembly,
    last_lines: &mut LastLines,
    cases: &mut dyn Cases,
) -> Result<Pass, Unreadable> {
    let mut current: Option<(String, Unfinished)> = None;
    let mut is_interleaved = false;
    let mut discarded = vec![None; layout.fields.len()];
    while rows.advance(layout)? {
        let name = rows.case()?;
        let is_known = last_lines.insert(FxBuildHasher.hash_one(name), rows.line()).is_some();
        if let Some((name, case)) = current.take_if(|(current, _)| current != name) {
            is_interleaved = is_known;
            if !is_interleaved && !cases.take(assembly.finish(case, name, &[])) {
                return Ok(Pass::Stopped);
            }
        }
        if is_interleaved {
            rows.read(layout, &mut discarded)?;
        } else {
            let (_, case) = current.get_or_insert_with(|| (name.to_owned(), assembly.start()));
            rows.read(layout, assembly.add_event(case, rows.line())?)?;
        }
        if !cases.proceed() {
            return Ok(Pass::Stopped);
        }
    }
    let Some((name, case)) = current else { return Ok(Pass::Interleaved) };
    Ok(if cases.take(assembly.finish(case, name, &[])) { Pass::Done } else { Pass::Stopped })
}

fn second_pass(
    layout: &Layout,
    rows: &mut Rows,
    assembly: &mut Assembly,
    last_lines: &LastLines,
    cases: &mut dyn Cases,
) -> Result<(), Unreadable> {
    let mut unfinished: FxHashMap<String, Unfinished> = FxHashMap::default();
    while rows.advance(layout)? {
        let name = rows.case()?;
        let last_line = last_lines.get(&FxBuildHasher.hash_one(name)).copied().unwrap_or(0);
        if rows.line() > last_line {
            return Err(Unreadable::new("the log changed while it was read"));
        }
        let held = unfinished.remove_entry(name);
        let (name, mut case) = held.unwrap_or_else(|| (name.to_owned(), assembly.start()));
        rows.read(layout, assembly.add_event(&mut case, rows.line())?)?;
        let is_wanted = if rows.line() == last_line {
            cases.take(assembly.finish(case, name, &[]))
        } else {
            unfinished.insert(name, case);
            cases.proceed()
        };
        if !is_wanted {
            return Ok(());
        }
    }
    for (name, case) in unfinished {
        if !cases.take(assembly.finish(case, name, &[])) {
            break;
        }
    }
    Ok(())
}
