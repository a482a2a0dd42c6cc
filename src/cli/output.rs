//! Standard output and standard error. A reader that has gone away is no error.

use std::fmt::Display;
use std::io::{self, BufWriter, ErrorKind, Write};
use std::sync::atomic::{AtomicBool, Ordering};

use clap::{Args, ValueEnum};
use serde::Serialize;

use super::Failure;

static CLOSED: AtomicBool = AtomicBool::new(false);

// `-o readable|json`, to flatten into a command's arguments.
#[derive(Args, Clone, Copy)]
pub(super) struct Output {
    /// How to write the result
    #[arg(short = 'o', long = "output-format", value_name = "FORMAT", default_value = "readable")]
    pub(super) format: Format,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(super) enum Format {
    Readable,
    Json,
}

/// Writes a result to standard output, and flushes it.
pub(super) fn print(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Failure> {
    let mut out = BufWriter::with_capacity(1 << 16, io::stdout().lock());
    match write(&mut out).and_then(|()| out.flush()) {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => {
            CLOSED.store(true, Ordering::Relaxed)
        }
        Err(error) => return Err(Failure::Usage(format!("cannot write the result: {error}"))),
        Ok(()) => {}
    }
    Ok(())
}

/// Writes one line of JSON to standard output.
pub(super) fn print_json(value: &impl Serialize) -> Result<(), Failure> {
    print(|out| {
        serde_json::to_writer(&mut *out, value)?;
        writeln!(out)
    })
}

/// Whether standard output has lost its reader, so that further results are of no use.
pub(super) fn is_closed() -> bool {
    CLOSED.load(Ordering::Relaxed)
}

/// Writes a line to standard error. If that fails, there is nowhere to say so.
pub(super) fn note(text: impl Display) {
    let _ = io::stderr().write_all(format!("{text}\n").as_bytes());
}
