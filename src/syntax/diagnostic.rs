//! Errors and warnings about input. Each has a cause, and a place and a remedy where there is one.

use std::fmt;

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};

use super::text::{head, printable, tail};
use super::{Place, Sources, Span};

/// Characters shown on each side of the caret, and at most under it.
const CONTEXT: usize = 40;
const MOST_WARNINGS: usize = 20;

/// Something to say about a span. Boxed, so that the results of recursive passes stay small.
#[derive(Clone, Debug)]
pub(crate) struct Fault(Box<Remark>);

#[derive(Clone, Debug)]
struct Remark {
    span: Span,
    message: String,
    help: Option<String>,
}

impl Fault {
    pub(crate) fn new(span: Span, message: impl Into<String>) -> Fault {
        Fault(Box::new(Remark { span, message: message.into(), help: None }))
    }

    pub(crate) fn help(mut self, remedy: impl Into<String>) -> Fault {
        self.0.help = Some(remedy.into());
        self
    }

    pub(crate) fn error(self, sources: &Sources) -> Diagnostic {
        let Remark { span, message, help } = *self.0;
        let file = sources.file(span).map_or("", |file| &file.name);
        let mut diagnostic = Diagnostic::about_file(file, message, help);
        let (sources, span) = sources.original(span).unwrap_or((sources, span));
        diagnostic.0.quote = Some(Quote::new(sources, span));
        diagnostic
    }

    pub(crate) fn warning(self, sources: &Sources) -> Diagnostic {
        self.error(sources).into_warning()
    }
}

/// The first few warnings, and a count of the rest.
#[derive(Debug, Default)]
pub(crate) struct Warnings {
    kept: Vec<Fault>,
    dropped: usize,
}

impl Warnings {
    pub(crate) fn add(&mut self, warning: impl FnOnce() -> Fault) {
        if self.kept.len() < MOST_WARNINGS {
            self.kept.push(warning());
        } else {
            self.dropped += 1;
        }
    }

    pub(crate) fn finish(mut self, sources: &Sources) -> Vec<Diagnostic> {
        self.kept.sort_by_key(|warning| warning.0.span.start);
        let mut all: Vec<_> = self.kept.into_iter().map(|w| w.warning(sources)).collect();
        if let Some(last) = all.last().filter(|_| self.dropped > 0) {
            let message = format!("further warnings not shown: {}", self.dropped);
            all.push(Diagnostic::about_file(last.file(), message, None).into_warning());
        }
        all
    }
}

/// An error or a warning about input. It displays as a compiler's does, with the source line and
/// a caret.
#[derive(Clone, Debug)]
pub struct Diagnostic(Box<Report>);

#[derive(Clone, Debug)]
struct Report {
    is_warning: bool,
    file: String,
    quote: Option<Quote>,
    message: String,
    help: Option<String>,
}

/// One source line, clipped around the marked part.
#[derive(Clone, Debug)]
struct Quote {
    place: Place,
    before: String,
    marked: String,
    after: String,
}

impl Quote {
    fn new(sources: &Sources, span: Span) -> Quote {
        let (before, rest) = sources.around(span);
        let marked = first_line(head(sources.slice(span), CONTEXT));
        let before = tail(before, CONTEXT + 1).rsplit('\n').next().unwrap_or_default();
        let after = first_line(head(rest.get(marked.len()..).unwrap_or_default(), CONTEXT + 1));
        let ellipsis = |part: &str| if part.chars().count() > CONTEXT { "…" } else { "" };
        let show = |part: &str| printable(&part.replace('\t', " ")).into_owned();
        Quote {
            place: sources.place(span),
            before: format!("{}{}", ellipsis(before), show(tail(before, CONTEXT))),
            marked: show(marked),
            after: format!("{}{}", show(head(after, CONTEXT)), ellipsis(after)),
        }
    }
}

fn first_line(text: &str) -> &str {
    text.split('\n').next().unwrap_or_default()
}

impl Diagnostic {
    /// An error in a file as a whole.
    pub(crate) fn about_file(file: &str, message: String, help: Option<String>) -> Diagnostic {
        let file = file.to_owned();
        Diagnostic(Box::new(Report { is_warning: false, file, quote: None, message, help }))
    }

    pub(crate) fn into_warning(mut self) -> Diagnostic {
        self.0.is_warning = true;
        self
    }

    /// The cause, in one line.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// What to do about it.
    pub fn help(&self) -> Option<&str> {
        self.0.help.as_deref()
    }

    /// The name of the input.
    pub fn file(&self) -> &str {
        &self.0.file
    }

    /// The line, from 1. `None` if this is about the input as a whole.
    pub fn line(&self) -> Option<usize> {
        self.0.quote.as_ref().map(|quote| quote.place.line)
    }

    /// The column in characters, from 1. `None` if this is about the input as a whole.
    pub fn column(&self) -> Option<usize> {
        self.0.quote.as_ref().map(|quote| quote.place.column)
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Report { is_warning, file, quote, message, help } = &*self.0;
        let level = if *is_warning { Level::WARNING } else { Level::ERROR };
        let mut group = Group::with_title(level.primary_title(printable(message)));
        let origin = Origin::path(printable(file));
        group = match quote {
            None => group.element(origin),
            // The origin stands apart because a clipped line would give the wrong column.
            Some(Quote { place, before, marked, after }) => {
                let caret = AnnotationKind::Primary.span(before.len()..before.len() + marked.len());
                let line = Snippet::source(format!("{before}{marked}{after}"));
                group
                    .element(origin.line(place.line).char_column(place.column))
                    .element(line.line_start(place.line).annotation(caret))
            }
        };
        let remedy = help.iter().map(|help| Level::HELP.message(printable(help)));
        let text = Renderer::plain().term_width(400).render(&[group.elements(remedy)]);
        // The renderer heads a snippet that has no path of its own with an empty `:::` line.
        let lines: Vec<_> = text.lines().filter(|line| line.trim() != ":::").collect();
        f.write_str(&lines.join("\n"))
    }
}

impl std::error::Error for Diagnostic {}
