//! The tuned constants of `arith`, `smt` and `qe`, each with its reason. None can make a verdict wrong.

use std::time::Duration;

// The simplex

/// Pivots in one check after which a steep column is preferred to a sparse one. Sparse columns keep
/// the rows short, but a long check that ignores slopes wanders.
pub(super) const SPARSE_PIVOTS: usize = 4;
/// Pivots in one check, beyond one for each variable, after which Bland's rule takes over. That
/// rule cannot cycle but is slow, so this only has to be more than an ordinary check takes.
pub(super) const GREEDY_PIVOTS: usize = 400;

// Integer solutions

/// The nodes of the first turn of branch and bound. It and the Omega test take turns, each four
/// times as long as the last, so a poor choice costs a constant factor.
pub(super) const FIRST_BRANCH_NODES: usize = 12;
/// The ticks that the Omega test gets for each of those nodes: about what a node costs.
pub(super) const OMEGA_TICKS_PER_NODE: u64 = 2_000;
/// The most variables whose basis is reduced. That costs about their fourth power, and the larger
/// problems that arise are unrollings, whose rows are not thin.
pub(super) const BASIS_VARIABLES: usize = 40;
/// The steps of a reduction for each variable. Only rounding errors make it take so many.
pub(super) const BASIS_STEPS: usize = 2_000;
/// A form with at least this many values counts as unbounded. Each factor of four is an LP problem.
pub(super) const WIDEST_STRIP: i64 = 1 << 44;
/// In a conjunction over both sorts, a real with more pairs of bounds is dropped with its rows.
/// That stops Fourier–Motzkin from exploding, and the solver branches if it mattered.
pub(super) const MIXED_PAIRS: usize = 100;
/// The largest modulus whose residues the SAT solver lists one by one. The clauses grow with its
/// square; this takes in weekdays, months and four-bit counters.
pub(crate) const SMALL_MODULUS: i64 = 16;
/// Moduli are split into prime powers by trial division up to here, so that congruences to
/// different moduli share atoms. A larger prime factor only stays part of a larger atom.
pub(crate) const LARGEST_TRIAL_PRIME: i64 = 97;

// Elimination

/// The rows that a narrow projection may gain by pairing the bounds of one variable. This lets
/// three lower bounds meet three upper ones; more are split into cases.
pub(super) const NARROW_GROWTH: usize = 4;
/// An integer quantifier with more residues than this is eliminated by a quotient. A few residues
/// are the better result: they need no new variable, and read as `x % 2 = 0`.
pub(super) const FEW_RESIDUES: i64 = 8;
/// The ticks that `qe` gives to an attempt that it can do without: a fraction of a second.
pub(crate) const TIDYING: u64 = 20_000_000;

// LP entailment

/// With this many terms in rows that have a coefficient other than ±1, floating point goes first.
/// `cargo bench --bench entailment` has the routes cross there, as exact numbers outgrow a word.
pub(super) const FLOAT_TERMS: usize = 80;
/// The floating-point solver cannot poll the budget, so it gets this long, then twice as long, and
/// so on. Most problems take under a millisecond, and a user does not notice this wait.
pub(super) const FIRST_SLICE: Duration = Duration::from_millis(50);

// The order graph

/// Fewer difference rows than this are sifted by the simplex, whose first test often shows that
/// none can be redundant.
pub(super) const GRAPH_ROWS: usize = 8;
/// A disjunction with this many parts is worth a search of the order graph, which costs about as
/// much as refuting a few of them with the simplex.
pub(crate) const WIDE_GOAL: usize = 16;
/// The conflicts before such a search. The wait doubles after each that refutes less than it cost.
pub(crate) const GRAPH_PATIENCE: usize = 2;
/// The ticks that a refuted part is taken to save: a decision, a few pivots and a learned clause.
pub(crate) const CONFLICT_TICKS: u64 = 1_000;

// Products

/// The ticks that a query may go on for after its first broken product, since products are
/// undecidable. Each query that gives up halves this for its solver, so that a hopeless product does
/// not slow every later query.
pub(crate) const PRODUCT_PATIENCE: u64 = 5_000_000;
/// That halving stops here, which still leaves time for signs and bounds.
pub(crate) const LEAST_PRODUCT_PATIENCE: u64 = 200_000;
/// A tangent plane touches at a fraction whose numerator or denominator is below this, which gives
/// about twelve digits. Planes that close in on an irrational solution would otherwise never end.
pub(crate) const FINEST_FRACTION: i64 = 1 << 20;
/// The convergents of a factor's value that the search for a point tries. Each costs an LP check,
/// and the tangent planes bring the model closer between rounds.
pub(crate) const SIMPLE_FRACTIONS: usize = 4;
/// The divisors of an integer product that are tried in one round: about the cost of the round.
pub(crate) const TRIAL_DIVISORS: i64 = 20_000;
/// A product of sums is multiplied out if it has at most this many monomials: three terms by three.
pub(crate) const MOST_MONOMIALS: usize = 9;
/// Nested products are flattened up to this degree. Repeated squaring doubles it at every step.
pub(crate) const HIGHEST_DEGREE: usize = 8;

// The SAT solver. These are near the values of MiniSat and Glucose.

/// The conflicts in one unit of the Luby sequence of restarts.
pub(crate) const RESTART_UNIT: usize = 60;
/// The clauses to learn before unused ones are first forgotten, and the least between two times.
pub(crate) const FORGET_INTERVAL: usize = 2_000;
/// A learned clause with at most this many decision levels is never forgotten.
pub(crate) const LASTING_GLUE: u32 = 3;
/// How much more a conflict counts than the one before it, when variables are ranked.
pub(crate) const ACTIVITY_GROWTH: f64 = 1.06;
/// How far to look back for a proof that a learned literal is implied by the others. It also bounds
/// the recursion.
pub(crate) const MINIMISE_DEPTH: usize = 8;
