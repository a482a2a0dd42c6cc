//! The tuned constants of the monitor. None affects whether a verdict is right.

use std::time::Duration;

/// The time for the searches of one row, where none is given and no fragment promises an end.
pub(super) const ROW_TIME: Duration = Duration::from_secs(1);
/// The ticks for each question that makes a conflict smaller: about a second.
pub(super) const CONFLICT_PATIENCE: u64 = 100_000_000;

/// The operands of a conjunction beyond which they are not compared in pairs, which is quadratic.
pub(super) const PAIRWISE: usize = 24;
/// How far a test of implication looks into two residuals. It is exponential in this.
pub(super) const IMPLICATION_DEPTH: usize = 6;
/// The cases into which the temporal conditions of one atom are split. Each doubles them.
pub(super) const LIFTED_CASES: usize = 64;
/// An atom that reads more rows than this is no part of a letter: it would be evaluated as many
/// times on every row, whether needed or not.
pub(super) const LETTER_REACH: u32 = 16;

/// The entries in any one cache before it is emptied: a few megabytes.
pub(super) const CACHE: usize = 1 << 16;
/// The searches without a continuation that are remembered. Each holds a residual for every part.
pub(super) const SETTLED: usize = 1 << 12;
/// The size of the residuals below which none is dropped: a few megabytes.
pub(super) const RESIDUALS: usize = 1 << 16;
/// The witnesses kept for one goal. Trying them all costs less than one search.
pub(super) const WITNESSES: usize = 2048;
/// The values and letters in them: about eight megabytes.
pub(super) const WITNESS_CELLS: usize = 500_000;
/// The latest witnesses whose rows are evaluated again before a search. Likewise.
pub(super) const REPLAYS: usize = 48;
/// The witnesses whose letters are tried on a residual with frozen values, which seldom recurs.
pub(super) const FROZEN_RECALLS: usize = 4;
/// A witness of up to so many rows is quicker to step through than to look up.
pub(super) const SHORT_WITNESS: usize = 2;
/// The rows of a witness whose values a region may vary. Projection is superlinear in them.
pub(super) const FREE_ROWS: usize = 8;
/// The ticks for projecting one region, which are about those of a small search.
pub(super) const PROJECTION: u64 = 500_000;

/// The nesting that fits any thread's stack, and the most that a deep one is trusted with.
pub(super) const SHALLOW: u32 = 48;
pub(super) const DEEPEST: u32 = 20_000;
/// The remembered rows that a search can be told of. Each nests its formula once more.
pub(super) const PINNED_ROWS: usize = 5_000;
