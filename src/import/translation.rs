//! An imported file as statements of our language, each tied to the place that it came from.

use std::ops::Range;
use std::sync::Arc;

use crate::net::Net;
use crate::syntax::{Excerpts, Fault, Span};

/// What an importer yields. Its text is what `translate` prints, and what our parser reads.
#[derive(Debug, Default)]
pub(crate) struct Translation {
    pub(crate) statements: Excerpts,
    /// One formula for each requirement that has a trigger. They are checked, but not printed.
    pub(crate) triggers: Excerpts,
    /// One for each requirement, in order.
    pub(crate) remarks: Vec<Remarks>,
    /// With spans into the imported file.
    pub(crate) warnings: Vec<Fault>,
    /// The net that this states, if it states one.
    pub(crate) net: Option<Arc<Net>>,
}

/// What our language cannot say of a requirement.
#[derive(Debug)]
pub(crate) struct Remarks {
    pub(crate) sentence: Option<String>,
    pub(crate) has_trigger: bool,
}

/// A requirement of an imported file. `label`, `formula` and `trigger` are in our language.
pub(super) struct Rule<'a> {
    pub(super) label: &'a str,
    pub(super) formula: &'a str,
    /// Holds at the first instant of exactly the traces on which the trigger occurs.
    pub(super) trigger: Option<&'a str>,
    /// The file's own words for it.
    pub(super) sentence: Option<&'a str>,
}

/// A byte range of the imported file's text.
pub(super) fn span(range: Range<usize>) -> Span {
    Span { start: range.start as u32, end: range.end as u32 }
}

impl Translation {
    /// Adds a declaration, definition or assumption, given without its `;`.
    pub(super) fn statement(&mut self, text: &str, origin: Span) {
        self.statements.push(&format!("{text};\n"), origin);
    }

    pub(super) fn requirement(&mut self, rule: Rule<'_>, origin: Span) {
        let Rule { label, formula, trigger, sentence } = rule;
        if let Some(sentence) = sentence {
            self.comment(sentence);
        }
        self.statement(&format!("{label}: {formula}"), origin);
        if let Some(trigger) = trigger {
            self.triggers.push(&format!("{label}: {trigger};\n"), origin);
        }
        let sentence = sentence.map(str::to_owned);
        self.remarks.push(Remarks { sentence, has_trigger: trigger.is_some() });
    }

    /// Adds any text as a comment of one line.
    pub(super) fn comment(&mut self, text: &str) {
        let words = text.split(|c: char| c.is_whitespace() || c.is_control());
        let words: Vec<_> = words.filter(|word| !word.is_empty()).collect();
        self.statements.push(&format!("# {}\n", words.join(" ")), Span::default());
    }

    pub(super) fn blank_line(&mut self) {
        self.statements.push("\n", Span::default());
    }
}
