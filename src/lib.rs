//! Secateur decides whether temporal requirements over numbers can all hold on some finite trace.
//! The logic is LTLf modulo linear arithmetic and uninterpreted symbols. All arithmetic that
//! decides is exact, and no external solver is involved.
//!
//! For the library alone, depend on the crate with `default-features = false`.
//!
//! # Solve
//!
//! A [`Specification`] is a list of requirements. [`Specification::solve`] gives a [`Verdict`],
//! and a satisfiable one comes with a [`Trace`].
//!
//! ```
//! use secateur::{Options, Specification, Verdict};
//!
//! let text = "level : Int;
//!     starts: level = 0;
//!     fills:  G(wnext(level) = level + 2);
//!     full:   F(level = 6)";
//! let specification = Specification::parse(text, None)?;
//! let Verdict::Sat(trace) = specification.solve(&Options::default())?.verdict else {
//!     panic!("three steps fill it");
//! };
//! assert_eq!(trace.value("level", 3).unwrap().to_string(), "6");
//! # Ok::<(), secateur::Error>(())
//! ```
//!
//! Text that is no specification gives an [`Error`], which displays with the line at fault.
//!
//! # Build, and find the conflict
//!
//! A [`Formula`] can also be put together from Rust values. Where no trace exists, a [`Refutation`]
//! gives the requirements that conflict, and a proof for an SMT solver to check.
//!
//! ```
//! use secateur::{Options, Specification, Variable};
//!
//! let bid = Variable::real("bid");
//! let specification = Specification::build([
//!     ("opens", bid.now().equals(10)),
//!     ("rises", bid.wnext().at_least(bid.now()).always()),
//!     ("sells", bid.now().at_least(20).eventually()),
//!     ("bargain", bid.now().less_than(5).eventually()),
//! ])?;
//! let options = Options::default();
//! let core = specification.solve(&options)?.refutation.unwrap().core(&options)?;
//! assert!(core.members.iter().map(|m| &m.requirement).eq(["opens", "rises", "bargain"]));
//! # Ok::<(), secateur::Error>(())
//! ```
//!
//! # Limit and cancel
//!
//! The logic is undecidable, so a search may never end. [`Specification::classify`] tells where it
//! is certain to. [`Options`] limit time, memory and depth, and their [`Monitor`] cancels a call
//! from any thread. Reaching a limit is no error: the verdict is [`Verdict::Unknown`].
//!
//! ```
//! use std::time::Duration;
//! use secateur::{Options, Reason, Sort, Specification, Verdict};
//!
//! let text = "n = 0 & s = 0 & G(wnext(n) = n + 1 & wnext(s) = s + n) & F(s = 1e30)";
//! let triangle = Specification::parse(text, Some(Sort::Int))?;
//! assert!(!triangle.classify().decidable);
//!
//! let mut options = Options::default();
//! options.timeout = Some(Duration::from_secs(60));
//! let monitor = options.monitor.clone();
//! std::thread::spawn(move || monitor.cancel());
//! let Verdict::Unknown(unknown) = triangle.solve(&options)?.verdict else {
//!     panic!("no time to find out");
//! };
//! assert_eq!(unknown.reason, Reason::Cancelled);
//! # Ok::<(), secateur::Error>(())
//! ```
//!
//! # Check a log
//!
//! ```
//! use secateur::{Check, Options, Specification};
//!
//! let rules = Specification::parse("answered: G(request -> F[0,1] reply)", None)?;
//! let log = "request,reply\n1,0\n0,1\n1,0\n0,0\n";
//! let trace = rules.read_trace("log.csv", log.as_bytes())?;
//! let Check::False(violations) = rules.check(&trace, &Options::default())? else {
//!     panic!("the second request gets no reply");
//! };
//! assert_eq!(violations[0].instant, Some(2));
//! # Ok::<(), secateur::Error>(())
//! ```
//!
//! # Other questions
//!
//! - A [`Question`] asks for validity, entailment or equivalence, and answers with a counterexample.
//! - [`Specification::eliminate`] removes the quantifiers of a first-order formula.
//! - [`Specification::explain`] builds the tableau rule by rule, to look at.

mod budget;
mod ids;
mod stack;

mod arith;
mod smt;

mod syntax;

mod logic;

mod trace;

mod system;

mod history;

mod net;
mod search;

mod import;
mod session;

mod evidence;

mod analysis;
mod explain;
mod monitor;

mod qe;

mod api;

#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;

pub use api::*;
pub use budget::Monitor;
pub use logic::spec::Sort;
