//! The tuned constants of a session. None affects whether an answer is right.

/// The traces kept. Each new claim may be evaluated on all of them, which at this many costs about
/// as much as one small search.
pub(super) const KEPT_TRACES: usize = 32;
/// The values in the kept traces, beyond the latest: about a hundred megabytes.
pub(super) const KEPT_VALUES: usize = 4_000_000;
/// The ticks for evaluating one claim, which only a hard quantifier uses up.
pub(super) const EVALUATION: u64 = 20_000_000;
/// A repair of a trace up to this long costs about the same whatever the length. A longer one
/// counts as further from a question in proportion.
pub(super) const SHORT_TRACE: usize = 16;
/// The rounds of a repair that take in only the broken claims. Each later one doubles the focus, so
/// that a chain of requirements costs a logarithmic number of searches.
pub(super) const NARROW_ROUNDS: usize = 2;
/// A search of the focus gets the patience divided by this. Leaving claims out can make a
/// question harder, and the search of all of them must still have its turn.
pub(super) const FOCUS_SHARE: u64 = 4;
/// The ticks that a question gets at first, which settle nearly all; and the factor for each later
/// attempt, by which the earlier ones waste at most a third.
pub(crate) const FIRST_PATIENCE: u64 = 5_000_000;
pub(crate) const GROWTH: u64 = 4;
/// With fewer ticks, a doubt about what arithmetic cannot state may only be impatience.
pub(super) const SETTLED_DOUBT: u64 = 100_000_000;
