//! Other tools' files: FRET exports, Declare models and data Petri nets.
//!
//! An importer writes its file as statements of our language, so one parser, one sort check and
//! one evaluator serve every format, and `translate` prints exactly what the other commands read.
//! The spans of an importer's faults are byte ranges of its file's text.

mod declare;
mod fret;
#[cfg(feature = "xml")]
mod pnml;
mod translation;

pub(crate) use declare::Company;
pub(crate) use translation::Translation;

use crate::logic::spec::{Format, Sort};
use crate::syntax::Fault;

/// The format that a file's extension names, or else the one that its first characters show.
pub(crate) fn detect(name: &str, text: &str) -> Format {
    let extension = name.rsplit_once('.').map(|(_, extension)| extension.to_ascii_lowercase());
    let start = text.trim_start();
    let opens_object = |text: &str| {
        text.strip_prefix('{').is_some_and(|members| members.trim_start().starts_with('"'))
    };
    match extension.as_deref() {
        Some("json") => Format::Fret,
        Some("decl") => Format::Declare,
        Some("pnml" | "pnmlx") => Format::Net,
        _ if start.starts_with("<?xml") || start.starts_with("<pnml") => Format::Net,
        _ if opens_object(start.strip_prefix('[').map_or(start, str::trim_start)) => Format::Fret,
        _ if declare::opens_model(text) => Format::Declare,
        _ => Format::Native,
    }
}

/// Whether a text that its importer refuses is still no text of ours. To our parser `{"a": 1}` is a
/// name in braces, and so is the start of a truncated export.
pub(crate) fn is_foreign(name: &str, text: &str) -> bool {
    detect(name, text) == Format::Fret && fret::is_meant(name, text)
}

/// The names of the parts of a file that are specifications of their own. Only FRET has any.
pub(crate) fn components(format: Format, text: &str) -> Result<Vec<String>, Fault> {
    match format {
        Format::Fret => fret::components(text),
        _ => Ok(Vec::new()),
    }
}

/// `None` for a file in our own language.
pub(crate) fn translate(
    format: Format,
    text: &str,
    component: Option<&str>,
    domain: Option<Sort>,
    company: Company,
) -> Result<Option<Translation>, Fault> {
    match format {
        Format::Native => Ok(None),
        Format::Fret => fret::translate(text, component, domain).map(Some),
        Format::Declare => declare::translate(text, company).map(Some),
        #[cfg(feature = "xml")]
        Format::Net => pnml::translate(text).map(Some),
        #[cfg(not(feature = "xml"))]
        Format::Net => Err(Fault::new(Default::default(), "this build cannot read Petri nets")
            .help("turn on the cargo feature `xml`")),
    }
}
