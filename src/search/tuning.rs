//! Every tuned constant of the search, with its reason.
//!
//! None of them bears on soundness, or on termination in the decidable fragments. Work is counted
//! in the ticks of [`Budget`](crate::budget::Budget), about ten nanoseconds each.

// The portfolio.

/// The tableau runs alone for this long on a small system: starting a thread costs about as much.
pub(super) const HEAD_START: u64 = 15_000;
/// The circuit nodes of such a system. A larger one uses up the head start just to be loaded.
pub(super) const SMALL_SYSTEM: usize = 200;
/// Above this many circuit nodes, the techniques that load the whole system three times start
/// late, by [`HUGE_SYSTEM_DELAY`] for each further node. Unrolling often answers first, in a
/// fraction of their memory.
pub(super) const HUGE_SYSTEM: usize = 50_000;
pub(super) const HUGE_SYSTEM_DELAY: usize = 40;

/// A turn lasts the work so far divided by this, which is also how far a rival can overshoot.
pub(super) const TURN_DIVISOR: u64 = 8;
/// Shorter turns would be dominated by the switch between threads.
pub(super) const SHORTEST_TURN: u64 = 20_000;
/// Longer turns would delay an answer noticeably.
pub(super) const LONGEST_TURN: u64 = 1_000_000;
/// Without threads, every technique starts afresh with this many times the work of the last round.
pub(super) const ROUND_GROWTH: u64 = 4;

/// After a doubt, the others get as long again and this much more, so that a quick doubt does not
/// hide a verdict that takes a tenth of a second.
pub(super) const RESPITE: u64 = 10_000_000;
/// For the search that avoids what arithmetic cannot state. It may never end, and half a second
/// is a fair wait for an UNKNOWN that is already in hand.
pub(super) const DETOUR: u64 = 50_000_000;

/// The tableau has a full share for this long, and half a share afterwards: it answers most
/// small formulas, and few large ones.
pub(super) const TABLEAU_PRIME: u64 = 300_000;
/// Where the other clocks start, in the order of what it costs to set each technique up.
pub(super) const BMC_START: u64 = 10_000;
pub(super) const PDR_START: u64 = 30_000;
pub(super) const LOOPS_START: u64 = 200_000;
/// Widening and acceleration have an eighth of a share for this long, while the others are likely
/// to answer, and half a share afterwards.
pub(super) const LOOPS_PROBATION: u64 = 2_000_000;

// Checking a proof.

/// A check leaves its technique's clock alone for this long, and for [`FREE_CHECK_FACTOR`] times
/// the work of the search. So the rivals wait for an ordinary check, and overtake a runaway one.
pub(super) const FREE_CHECK: u64 = 200_000;
pub(super) const FREE_CHECK_FACTOR: u64 = 4;
/// How often a query is repeated while its model breaks a product. Each repeat adds lemmas; the
/// search had the lemmas of all its earlier queries.
pub(super) const PRODUCT_RETRIES: usize = 16;

// Solvers that are asked many questions.

/// The circuit nodes that queries may leave in a solver, beyond as many as the system has, before
/// it is loaded afresh. Each bound that is asserted is compared with all old atoms on its form.
pub(super) const CLUTTER: usize = 300;
/// A solver also gets this many times the room of what would have to be put back into a new one,
/// so that loading takes a fixed part of the time.
pub(super) const RELOAD_MARGIN: usize = 4;

// The tableau.

/// The kept nodes that PRUNE tries for an entailment, among those that hold one state of the
/// successor. Each costs an LP problem or more.
pub(super) const ENTAILMENT_CANDIDATES: usize = 4;
/// A node that has been blocked more often than this is blocked for every parent, which saves
/// finding it again from each.
pub(super) const POPULAR_BLOCKS: u32 = 1;
/// The most nodes that are blocked in that way, since every query has to satisfy their clauses.
pub(super) const MOST_POPULAR: usize = 1_000;
/// After this much work, and each time that it doubles, the tableau tries to widen its unfinished
/// nodes. Formulas of finite memory have mostly been decided by then.
pub(super) const FIRST_WIDENING: u64 = 500_000;
/// An attempt gets the work so far divided by this, so all attempts take a fixed part of the time.
pub(super) const WIDENING_DIVISOR: u64 = 4;
/// With more unfinished nodes, an attempt would spend its work on taking one step from each.
pub(super) const WIDEST_FRONTIER: usize = 1_000;

// Property-directed reachability.

/// Generalisation gives up after this many literals in a row have had to stay.
pub(super) const FORWARD_FAILURES: usize = 2;
/// Backwards it goes on for longer, since an unsatisfiable core is seldom near the least there.
pub(super) const BACKWARD_FAILURES: usize = 5;

// Rebuilding a trace.

/// The literals that are solved together. More give rounder values, and take longer to solve.
pub(super) const STRETCH: usize = 150;

// Bounded model checking, widening and acceleration.
