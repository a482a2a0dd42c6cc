//! The tuned constants of `analyse`. Patience is in ticks for each technique.

/// The patience of the first round: enough for every technique to start, and for one more pass
/// over the circuit for each node of the specification.
pub(super) const BASE_PATIENCE: u64 = 400_000;
pub(super) const PATIENCE_PER_NODE: u64 = 300;
/// With no timeout, no round has more than this: some seconds for each hard question.
pub(super) const LAST_PATIENCE: u64 = 500_000_000;

/// The length of the first long trace sought. It has room for most triggers and responses, so it is
/// also the trace that later questions repair.
pub(super) const FIRST_LENGTH: usize = 4;
/// Whether a trace can have this many instants is always decided, or else reported as undecided.
pub(super) const HORIZON: usize = 64;
/// Beyond the horizon, one search of this patience tries to refute a trace of this length.
pub(super) const FAR: usize = 1_000_000_000;
pub(super) const FAR_PATIENCE: u64 = 4_000_000;

/// The instants at which triggers are brought together, in order of preference. At 1, a trigger
/// that looks one instant back can occur.
pub(super) const MEETING_INSTANTS: [usize; 3] = [1, 2, 0];
