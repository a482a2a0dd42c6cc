//! The tuned constants of lowering. None can make a verdict wrong.

// Windows

/// The window end from which a counter is quicker than one obligation for each instant.
pub(crate) const LONG_WINDOW: u32 = 8;
/// The most pairs of counters that one window may have. Each is a choice at every instant.
pub(super) const MOST_PAIRS: u32 = 6;
/// The pairs that a window may have and not be crowded.
pub(super) const FEW_PAIRS: u32 = 2;
/// A window is distant if it opens after this many times the least length of a long one.
pub(super) const DISTANT: u32 = 4;

// Windows and `let`

/// A formula that is needed at more instants than this counts as needed at any number. Each instant
/// costs a copy of its counters or registers.
pub(super) const FEW_INSTANTS: usize = 3;
/// The eventualities at whose instants a weaker formula is exact. One is usually the question.
pub(super) const EXACT_EVENTUALITIES: usize = 2;

// `let`

/// The copies of its registers that the stronger formula gives a `let`.
pub(super) const COPIES: usize = 3;
/// A window that ends here or sooner is written out, which gives each instant a fixed distance.
pub(super) const SHORT_WINDOW: u32 = 8;

// Conditionals

/// An atom with more cases than this keeps its conditionals, so that size stays linear.
pub(super) const MOST_CASES: usize = 32;
