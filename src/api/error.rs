//! What a call can fail with.

use super::Diagnostic;

/// Why a call gave no result. Running out of time or memory is no error: see
/// [`Verdict::Unknown`](crate::Verdict::Unknown).
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The input cannot be read, or is not a specification.
    #[error(transparent)]
    Input(Diagnostic),
    /// The system refused a thread.
    #[error("cannot start a thread: {0}")]
    Thread(#[source] std::io::Error),
    /// One of Secateur's checks on itself failed. This is a bug.
    #[error("internal error: {0}")]
    Internal(String),
}
