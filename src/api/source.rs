//! Input, with a name for messages.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use std::sync::Arc;

use super::{Diagnostic, Error, Specification};
use crate::syntax::decode::{decode, normalise};
use crate::syntax::limits::INPUT_BYTES;
use crate::syntax::phrase::Script;
use crate::syntax::text::{excerpt, head};

/// The text of a specification, and the name by which messages refer to it.
///
/// It is in Secateur's language, or else a FRET export, a Declare model or a data Petri net, which
/// the name's extension tells apart. A `&str` converts to one, and so does a [`&Specification`](Specification).
#[derive(Clone, Debug)]
pub struct Source {
    pub(super) name: String,
    pub(super) text: String,
    /// The part of a FRET export to read.
    pub(super) component: Option<String>,
    /// The formulas that it was built from, which `text` only shows.
    pub(super) script: Option<Arc<Script>>,
}

impl Source {
    /// Text that is already decoded.
    pub fn new(name: &str, text: &str) -> Source {
        Source {
            name: name.to_owned(),
            text: normalise(text).into_owned(),
            component: None,
            script: None,
        }
    }

    /// Decodes UTF-8, UTF-16, UTF-32 or Windows-1252. Fails on what is not text.
    ///
    /// ```
    /// use secateur::{Source, Specification};
    ///
    /// let source = Source::from_bytes("menu.ltlf", b"F caf\xe9\r\n")?;
    /// let specification = Specification::read(source, None)?;
    /// assert_eq!(specification.variables().next().unwrap().0, "café");
    /// # Ok::<(), secateur::Error>(())
    /// ```
    pub fn from_bytes(name: &str, bytes: &[u8]) -> Result<Source, Error> {
        check_size(name, bytes)?;
        let text = decode(bytes).map_err(|cause| {
            refusal(name, format!("the input {cause}"), Some("save it as plain text, in UTF-8"))
        })?;
        Ok(Source { name: name.to_owned(), text, component: None, script: None })
    }

    /// Reads and decodes a stream. It stops at the limit on size, so an endless one is refused.
    pub fn from_reader(name: &str, reader: impl Read) -> Result<Source, Error> {
        let mut bytes = Vec::new();
        let read = reader.take(INPUT_BYTES as u64 + 1).read_to_end(&mut bytes);
        read.map_err(|cause| unreadable(name, &cause))?;
        Source::from_bytes(name, &bytes)
    }

    /// Reads and decodes a file.
    pub fn from_file(path: impl AsRef<Path>) -> Result<Source, Error> {
        let path = path.as_ref();
        let name = path.display().to_string();
        if path.is_dir() {
            let message = "this is a folder (a directory), not a file".into();
            return Err(refusal(&name, message, Some("name a file inside it")));
        }
        Source::from_reader(&name, File::open(path).map_err(|cause| unreadable(&name, &cause))?)
    }
}

impl From<&str> for Source {
    fn from(text: &str) -> Source {
        Source::new("<formula>", text)
    }
}

impl From<&Specification> for Source {
    fn from(specification: &Specification) -> Source {
        Source::new("<specification>", &specification.to_string())
    }
}

pub(super) fn check_size(name: &str, bytes: &[u8]) -> Result<(), Error> {
    if bytes.len() <= INPUT_BYTES {
        return Ok(());
    }
    let start = excerpt(head(&String::from_utf8_lossy(&bytes[..200]), 40));
    let limit = INPUT_BYTES >> 20;
    let message = format!("the input `{start}…` is larger than the limit of {limit} MB");
    Err(refusal(name, message, None))
}

fn unreadable(name: &str, cause: &io::Error) -> Error {
    refusal(name, format!("cannot read the input: {cause}"), None)
}

pub(crate) fn refusal(name: &str, message: String, remedy: Option<&str>) -> Error {
    Error::Input(Diagnostic::about_file(name, message, remedy.map(str::to_owned)))
}
