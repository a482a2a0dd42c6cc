//! The stated limits of traces and logs.

/// Bytes in one trace, which is read whole.
pub(super) const TRACE_BYTES: u64 = 1 << 30;

/// Bytes that a gzip stream may expand to.
#[cfg(feature = "xml")]
pub(super) const EXPANDED_BYTES: u64 = 8 << 30;

/// Bytes in one row, tag or comment of a log that is streamed.
pub(super) const ITEM_BYTES: u64 = 16 << 20;

/// Rows of titles and remarks above a CSV header.
pub(super) const PREAMBLE: usize = 200;

/// XML elements inside one another.
#[cfg(feature = "xml")]
pub(super) const NESTING: usize = 100;

/// Values in the cases that are unfinished at one time. Each event counts one more.
pub(super) const HELD_VALUES: usize = 50_000_000;
