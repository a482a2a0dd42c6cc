//! `secateur completions`.

use clap::{Args, CommandFactory};
use clap_complete::Shell;

use super::{Cli, Failure, Status, output};

/// Print a completion script for a shell
#[derive(Args)]
#[command(
    after_help = "Example:\n  secateur completions bash > secateur.bash && source secateur.bash"
)]
pub(super) struct Completions {
    /// The shell that will read the script
    shell: Shell,
}

impl Completions {
    pub(super) fn run(self) -> Result<Status, Failure> {
        // The generator panics if a write fails, so it writes to memory.
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut Cli::command(), "secateur", &mut script);
        output::print(|out| out.write_all(&script))?;
        Ok(Status::Answer)
    }
}
