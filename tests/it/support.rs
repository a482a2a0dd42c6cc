//! Runs the binary, and reads what it says.

use std::io::Write;
use std::ops::Range;
use std::process::{Command, Output, Stdio};

use secateur::{Diagnostic, Error, Sort, Specification};
use tempfile::TempDir;

/// A finished run of the binary.
#[derive(Debug)]
pub struct Run {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl From<Output> for Run {
    fn from(output: Output) -> Run {
        Run {
            status: output.status.code().expect("the process was killed"),
            stdout: String::from_utf8(output.stdout).unwrap(),
            stderr: String::from_utf8(output.stderr).unwrap(),
        }
    }
}

impl Run {
    /// The first line of standard output, and the exit status.
    pub fn verdict(&self) -> (&str, i32) {
        (self.stdout.lines().next().unwrap_or_default(), self.status)
    }

    pub fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|error| panic!("{error}: {self:?}"))
    }

    /// Asserts exit status 2, no result, and a message that holds `cause`.
    #[track_caller]
    pub fn assert_refused(&self, cause: &str) {
        assert!(
            self.status == 2 && self.stdout.is_empty() && self.stderr.contains(cause),
            "{cause}: {self:?}"
        );
    }
}

/// The binary with `arguments`, and a pipe on each of its three streams.
pub fn command(arguments: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_secateur"));
    command.args(arguments).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

pub fn secateur(arguments: &[&str]) -> Run {
    secateur_with_input(arguments, b"")
}

pub fn secateur_with_input(arguments: &[&str], input: &[u8]) -> Run {
    let mut child = command(arguments).spawn().unwrap();
    let mut stdin = child.stdin.take().unwrap();
    std::thread::scope(|scope| {
        // The write fails if the binary refuses the input before its end.
        scope.spawn(move || drop(stdin.write_all(input)));
        child.wait_with_output().unwrap().into()
    })
}

/// The seeds of a property test. The variable `SEEDS` asks for more.
pub fn seeds(usual: u64) -> Range<u64> {
    0..std::env::var("SEEDS").map_or(usual, |count| count.parse().unwrap())
}

/// A temporary folder.
pub struct Folder(TempDir);

impl Folder {
    pub fn new() -> Folder {
        Folder(TempDir::new().unwrap())
    }

    pub fn path(&self, name: &str) -> String {
        self.0.path().join(name).to_str().unwrap().to_owned()
    }

    /// Writes a file, and returns its path.
    pub fn file(&self, name: &str, content: impl AsRef<[u8]>) -> String {
        std::fs::write(self.path(name), content).unwrap();
        self.path(name)
    }
}

/// The error that reading `text` must give.
#[track_caller]
pub fn rejection(text: &str, domain: Option<Sort>) -> Diagnostic {
    match Specification::parse(text, domain) {
        Err(Error::Input(diagnostic)) => diagnostic,
        other => panic!("{text:.200} gave {:?}", other.map(drop)),
    }
}
