//! Every tuned constant of the search, with its reason.
//!
//! None of them bears on soundness, or on termination in the decidable fragments. Work is counted
//! in the ticks of [`Budget`](crate::budget::Budget), about ten nanoseconds each.

// The portfolio.

/// The tableau runs alone for this long on a small system: starting a thread costs about as much.
pub(super) const HEAD_START: u64 = 15_000;
/// The circuit nodes of such a system. A larger one uses up the head start just to be loaded.
pub(super) const SMALL_SYSTEM: usize = 200;
/// Above this many circuit nodes, every technique but BMC starts late, by [`HUGE_SYSTEM_DELAY`]
/// ticks for each further node. BMC often answers first, in a fraction of their memory.
pub(super) const HUGE_SYSTEM: usize = 50_000;
pub(super) const HUGE_SYSTEM_DELAY: usize = 40;

/// A turn lasts the work so far divided by this, which is also how far a rival can overshoot.
pub(super) const TURN_DIVISOR: u64 = 8;
/// Shorter turns would be dominated by the switch between threads.
pub(super) const SHORTEST_TURN: u64 = 20_000;
/// Longer turns would delay an answer noticeably.
pub(super) const LONGEST_TURN: u64 = 1_000_000;
/// Without threads, every technique starts afresh with this many times the work that it last had.
pub(super) const RESTART_GROWTH: u64 = 4;

/// After one technique answers UNKNOWN, the others get as long again and this much more, so that a
/// quick UNKNOWN does not hide a verdict that takes a tenth of a second.
pub(super) const RESPITE: u64 = 10_000_000;
/// For the second search, on the under-approximation, after an UNKNOWN. It may never end, and half
/// a second is a fair wait when an answer is already in hand.
pub(super) const DETOUR: u64 = 50_000_000;

/// With this many eventualities or more, a specification counts as a set of temporal rules. The
/// protocols and programs of the corpus have at most two.
pub(super) const MANY_EVENTUALITIES: usize = 4;
/// A goal this many instants away is BMC's: it gets there in one query, and PDR needs a frame for
/// each instant. BMC answered every such case of the corpus that takes 12 ms.
pub(super) const FAR_HORIZON: u32 = 6;
/// A window up to this wide pins its goal down. On wider ones PDR with a counter is quicker.
pub(super) const NARROW_WINDOW: u32 = 16;
/// BMC also runs without counters if the windows' ends add up to no more than this. Writing them
/// out then takes a few milliseconds.
pub(super) const LONGEST_WRITTEN_WINDOWS: u64 = 2_000;

/// The shares of the work. They follow from timing each technique alone on each case of the corpus.
/// After a few tenths of a second all come back to half a share or more, since the guess has
/// failed.
pub(super) mod shares {
    #[derive(Clone, Copy)]
    pub(in crate::search) struct Share {
        /// The first reading of the clock. Techniques that cost more to set up start later.
        pub(in crate::search) start: u64,
        /// Pairs `(ticks, speed)`: from that much work on, each tick adds `speed` to the clock.
        /// Speed `n` is `1/n` of a share.
        pub(in crate::search) speeds: &'static [(u64, u64)],
    }

    const fn share(start: u64, speeds: &'static [(u64, u64)]) -> Share {
        Share { start, speeds }
    }

    pub(in crate::search) const ALONE: Share = share(0, &[(0, 1)]);
    /// It answers most small formulas, and few large ones.
    pub(in crate::search) const TABLEAU: Share = share(0, &[(0, 1), (300_000, 2)]);
    /// Its labels multiply with the rules. It was the quickest on no such case that takes 10 ms.
    pub(in crate::search) const TABLEAU_ON_RULES: Share =
        share(0, &[(0, 1), (50_000, 6), (5_000_000, 2)]);
    /// On protocols that only copy and compare, it and backward PDR give all the slow refutations.
    pub(in crate::search) const TABLEAU_ON_PROTOCOLS: Share = share(0, &[(0, 1)]);
    pub(in crate::search) const BMC: Share = share(10_000, &[(0, 1)]);
    /// Every other technique, when the goal lies at a [far horizon](super::FAR_HORIZON).
    pub(in crate::search) const BEHIND_BMC: Share = share(30_000, &[(0, 12), (1_000_000, 2)]);
    /// It and forward PDR find a protocol's flaws within milliseconds, or else seldom.
    pub(in crate::search) const BMC_ON_PROTOCOLS: Share =
        share(10_000, &[(0, 1), (300_000, 3), (10_000_000, 2)]);
    pub(in crate::search) const FORWARD_PDR_ON_PROTOCOLS: Share =
        share(30_000, &[(0, 1), (300_000, 3), (10_000_000, 2)]);
    /// Its work grows with the length of the windows, and that of its rivals does not.
    pub(in crate::search) const BMC_ON_WRITTEN_WINDOWS: Share =
        share(0, &[(0, 1), (10_000_000, 2)]);
    /// They answer the usual questions about a fixed delay of 1,000 instants within a tenth of a
    /// second, where the exact system takes seconds. Their own work does not grow with the delay.
    pub(in crate::search) const APPROXIMATED_WINDOWS: Share = share(0, &[(0, 1)]);
    pub(in crate::search) const PDR: Share = share(30_000, &[(0, 1)]);
    /// It refutes rules without data within a millisecond or two, and is slow to find their traces.
    pub(in crate::search) const BACKWARD_PDR_ON_PROPOSITIONS: Share =
        share(30_000, &[(0, 1), (100_000, 4), (5_000_000, 2)]);
    /// Widening and acceleration settle a small counter within a millisecond. After that the others
    /// are likelier to answer, for a while.
    pub(in crate::search) const LOOPS: Share =
        share(50_000, &[(0, 1), (100_000, 6), (2_000_000, 2)]);
    /// In a decidable fragment, or among many rules, they were never much quicker than the others.
    pub(in crate::search) const LOOPS_IN_RESERVE: Share = share(200_000, &[(0, 8), (2_000_000, 2)]);
}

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
/// it is loaded afresh. Each bound that is asserted is compared with all old atoms on its form. The
/// proof checker also loads a union of up to this many cubes at once.
pub(super) const CLUTTER: usize = 300;
/// A solver may also grow by this many times the size of what a reload would have to add again, so
/// that reloading takes a fixed part of the time.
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
/// Backwards it goes on for longer, since unsatisfiable cores are seldom near minimal there.
pub(super) const BACKWARD_FAILURES: usize = 5;

/// Backward PDR looks for symmetries after this much work, and this much more for each circuit
/// node. Most searches have ended by then.
pub(super) const SYMMETRY_DELAY: u64 = 200_000;
pub(super) const SYMMETRY_DELAY_FOR_A_NODE: u64 = 100;
/// The search for them may take this many times as much. Twenty processes need about three times.
pub(super) const SYMMETRY_FACTOR: u64 = 10;
/// After so many variables that look alike and cannot be exchanged, the rest of them are left
/// alone.
pub(super) const FAILED_EXCHANGES: usize = 4;
/// The most images of one lemma: enough for each ordered pair of 45 processes. Every query has to
/// satisfy them all.
pub(super) const LARGEST_ORBIT: usize = 2_000;

// Rebuilding a trace.

/// The literals that are solved together. More give rounder values, and take longer to solve.
pub(super) const STRETCH: usize = 150;

// Loop acceleration.

/// The ticks of the first turn of each of its two searches. Each later turn has twice as many.
pub(super) const FIRST_LEAPING_TURN: u64 = 500_000;
/// The forward search gets this multiple of each turn, since it gives proofs too. It is dropped if
/// one query takes it past [`FORWARD_OVERRUN`] times the turn.
pub(super) const FORWARD_TURNS: u64 = 2;
pub(super) const FORWARD_OVERRUN: u64 = 8;
/// Turn `n` adds the graph's cycles of `n` steps. The last turn takes seconds.
pub(super) const LEAPING_TURNS: usize = 10;
/// The forward search leaps over a cycle that can go round this often. Short loops count too, since
/// their lengths multiply when they nest.
pub(super) const FEWEST_ROUNDS: i64 = 3;
/// The same for the bounded search, where every leap is one more choice at every depth.
pub(super) const FEWEST_ROUNDS_IN_GRAPH: i64 = 9;
/// The steps and leaps in a cycle, inner ones included. Its rows go into one solver twice.
pub(super) const LONGEST_CYCLE: usize = 200;
/// The cycles tried at one node. The shortest may have no stride: `x' = -x` has one only when it is
/// taken twice.
pub(super) const CYCLES_FOR_A_NODE: usize = 6;
/// The ticks for the leaps of one cycle, so that one hard integer query cannot hold up a search.
pub(super) const CYCLE_ATTEMPT: u64 = 3_000_000;
/// The ticks that fruitless cycles may take before they are held to half of the work.
pub(super) const IDLE_ALLOWANCE: u64 = 100_000;
/// The inequalities of a cycle that are made tight in search of extreme strides. Each is a query.
pub(super) const MOST_TIGHTENED_ROWS: usize = 16;
/// What a step and a leap add to a node's priority, lowest first. So the states of all rounds are
/// expanded before those of the first few, which are then mostly found to be covered.
pub(super) const STEP_DISTANCE: usize = 8;
pub(super) const LEAP_DISTANCE: usize = 1;
/// The ticks for making a trace shorter once it is found: some tens of milliseconds.
pub(super) const SHORTENING: u64 = 3_000_000;
/// The states that a wrapping counter may be split into, one for each wrap: about 150 MB.
pub(super) const MOST_UNWRAPPED_STATES: usize = 400_000;
/// The graph's transitions and cycles are all copied at each depth of the bounded search.
pub(super) const MOST_TRANSITIONS: usize = 300;
pub(super) const MOST_TRANSITIONS_FROM_A_PLACE: usize = 40;
pub(super) const MOST_CYCLES_OF_A_LENGTH: usize = 40;
/// Up to this period, listing the residues one by one is as quick as finding their coset.
pub(super) const SHORT_PERIOD: i64 = 32;

// Widening.

/// The ticks for closing one set of regions under `step`: about a tenth of a second.
pub(super) const ABSTRACTION_ATTEMPT: u64 = 10_000_000;
/// Every region is an assumption of every query.
pub(super) const MOST_REGIONS: usize = 300;
/// The circuit nodes that a solver may gain for each region before it is loaded afresh: about the
/// rows of one.
pub(super) const ROOM_FOR_A_REGION: usize = 20;
/// The rises of a bound before it widens. The limit of a geometric series takes three values.
pub(super) const EXACT_RISES: usize = 3;
/// The rises by one grain before a bound is taken to have no limit.
pub(super) const GRAINY_RISES: usize = 150;
/// The grain divides the largest constant into at least this many steps.
pub(super) const GRAINS_IN_A_CONSTANT: i64 = 300;
/// The smallest constants of all atoms that serve every form as thresholds. Each may cost a query.
pub(super) const SHARED_THRESHOLDS: usize = 12;
/// Sums and differences are bounded among at most this many variables: 60 more forms.
pub(super) const MOST_PAIRED: usize = 6;
/// Each guard can double the regions.
pub(super) const MOST_GUARDS: usize = 16;
/// The most strides that span the cone. Fourier–Motzkin eliminates one variable for each.
pub(super) const MOST_STRIDES: usize = 10;
/// The residues of a modulus up to this get a region each.
pub(super) const MOST_RESIDUES: i64 = 32;
/// The most latch variables for which hulls are tried. Fourier–Motzkin eliminates one for each.
pub(super) const MOST_HULL_VARIABLES: usize = 12;
/// The exact hulls after each new dimension of a region, before its facets widen.
pub(super) const EXACT_JOINS: usize = 4;
/// The ticks for one hull. If they do not suffice, the facets widen instead.
pub(super) const JOIN_ATTEMPT: u64 = 500_000;
/// The facets kept of a hull, small coefficients first. The next hull's cost grows fast with them.
pub(super) const MOST_FACETS: usize = 24;

// Bounded model checking.

/// Beyond this many gates and values, the memory is better left to the other techniques.
pub(super) const LARGEST_UNROLLING: usize = 1_000_000;
/// An expression with more terms gets a variable, so that a running sum does not grow with the run.
pub(super) const LONGEST_VALUE: usize = 4;
