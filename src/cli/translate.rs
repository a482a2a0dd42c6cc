//! `secateur translate`.

use clap::Args;

use super::input::Inputs;
use super::{Failure, Status, output};
use crate::Specification;

/// Print a FRET export, a Declare model or a data Petri net in Secateur's own language
#[derive(Args)]
#[command(after_help = "Example:\n  secateur translate project.json --component pump > pump.ltlf")]
pub(super) struct Translate {
    #[command(flatten)]
    inputs: Inputs,
}

impl Translate {
    pub(super) fn run(self) -> Result<Status, Failure> {
        let [origin] = self.inputs.exactly()?;
        let source = origin.source()?;
        let text = source.translate(self.inputs.domain)?;
        Specification::read(source, self.inputs.domain)?.warnings().iter().for_each(output::note);
        output::print(|out| out.write_all(text.as_bytes()))?;
        Ok(Status::Answer)
    }
}
