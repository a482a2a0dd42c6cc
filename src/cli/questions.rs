//! `secateur valid`, `entails` and `equiv`.

use clap::Args;

use super::input::{Inputs, Origin};
use super::search::{Search, Wording};
use super::{Failure, Status, output};
use crate::{Error, Question, Sort};

/// Decide whether every trace satisfies a specification: VALID, INVALID or UNKNOWN
#[derive(Args)]
#[command(after_help = "Example:\n  secateur valid -d Int -f 'G(x > 0) -> G(x >= 1)'")]
pub(super) struct Valid {
    #[command(flatten)]
    asking: Asking,
}

/// Decide whether every trace that satisfies the first input satisfies the second
#[derive(Args)]
#[command(override_usage = "secateur entails [OPTIONS] <FILE | -f TEXT> <FILE | -f TEXT>")]
#[command(after_help = "Examples:\n  \
    secateur entails -d Real -f 'x = 1 & G(wnext(x) > x)' -f 'G(x > 0)'\n  \
    secateur entails rules.ltlf -f 'G(open -> F closed)'")]
pub(super) struct Entails {
    #[command(flatten)]
    asking: Asking,
}

/// Decide whether the same traces satisfy two inputs
#[derive(Args)]
#[command(override_usage = "secateur equiv [OPTIONS] <FILE | -f TEXT> <FILE | -f TEXT>")]
#[command(after_help = "Examples:\n  \
    secateur equiv -f 'a W b' -f '(a U b) | G a'\n  \
    secateur equiv old.ltlf new.ltlf")]
pub(super) struct Equiv {
    #[command(flatten)]
    asking: Asking,
}

#[derive(Args)]
struct Asking {
    #[command(flatten)]
    inputs: Inputs,
    /// Changes nothing: a counterexample is always printed
    #[arg(short, long, hide = true)]
    model: bool,
    #[command(flatten)]
    search: Search,
}

impl Valid {
    pub(super) fn run(self) -> Result<Status, Failure> {
        self.asking.run(|[claim], domain| Question::valid(claim.source()?, domain))
    }
}

impl Entails {
    pub(super) fn run(self) -> Result<Status, Failure> {
        self.asking.run(|[a, b], domain| Question::entails(a.source()?, b.source()?, domain))
    }
}

impl Equiv {
    pub(super) fn run(self) -> Result<Status, Failure> {
        self.asking.run(|[a, b], domain| Question::equiv(a.source()?, b.source()?, domain))
    }
}

impl Asking {
    fn run<const COUNT: usize>(
        &self,
        pose: fn([Origin; COUNT], Option<Sort>) -> Result<Question, Error>,
    ) -> Result<Status, Failure> {
        let (origins, domain) = (self.inputs.exactly()?, self.inputs.domain);
        let read = move || {
            let counterexamples = pose(origins, domain)?.counterexamples().clone();
            counterexamples.warnings().iter().for_each(output::note);
            Ok(counterexamples)
        };
        let wording = Wording {
            if_sat: "INVALID",
            if_unsat: "VALID",
            shows_trace: true,
            shows_core: false,
            hints: false,
            file: None,
        };
        self.search.run(&self.inputs, read, wording)
    }
}
