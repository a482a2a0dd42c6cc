//! Declare models with data and time, in the `.decl` format of RuM and Declare4Py.
//!
//! An instant is an event. Its activity is the enum variable `activity`, and each attribute `x` is
//! a variable beside `{has x}`, as the readers of logs expect. Binds and domains are assumptions,
//! and each constraint is one requirement.

mod condition;
mod declarations;
mod formula;
mod model;
mod parse;
mod part;
mod signature;
mod template;
mod warnings;

use rustc_hash::FxHashSet;

use super::Translation;
use super::translation::{Rule, span};
use crate::logic::print::name;
use crate::syntax::limits::INPUT_BYTES;
use crate::syntax::text::excerpt;
use crate::syntax::{Fault, Span};
use model::Model;
use signature::Signature;

/// The other Declare models of one question. They all share the declarations of the first.
#[derive(Clone, Copy, Default)]
pub(crate) struct Company<'a> {
    pub(crate) before: &'a [&'a str],
    pub(crate) after: &'a [&'a str],
}

/// Whether the first two lines declare activities or bind attributes, as no formula's do.
pub(super) fn opens_model(text: &str) -> bool {
    let lines = text.lines().map(str::trim).filter(|it| !it.is_empty() && !it.starts_with('#'));
    let declares = |line: &&str| {
        let rest = line.strip_prefix("activity ").or_else(|| line.strip_prefix("bind "));
        let is_name = rest.is_some_and(|rest| rest.starts_with(char::is_alphanumeric));
        is_name && !line.contains([';', '&', '|', '>'])
    };
    lines.take(2).filter(declares).count() == 2
}

pub(super) fn translate(text: &str, company: Company) -> Result<Translation, Fault> {
    let model = Model::read(text)?;
    // A fault in another model is reported when its turn comes.
    let before: Vec<_> = company.before.iter().flat_map(|text| Model::read(text)).collect();
    let after: Vec<_> = company.after.iter().flat_map(|text| Model::read(text)).collect();
    let signature = Signature::new(before.iter().chain([&model]).chain(&after));
    signature.check(&model)?;
    let mut out = Output { text, translation: Translation::default(), size: 0 };
    out.translation.warnings = warnings::about(&model, &signature);
    if before.is_empty() {
        declarations::write(&signature, &mut out)?;
    }
    out.translation.blank_line();
    let mut labels = FxHashSet::default();
    for constraint in &model.constraints {
        let label = match labels.insert(constraint.head) {
            true => constraint.head.to_owned(),
            false => format!("{} (line {})", constraint.head, constraint.number),
        };
        let formula = formula::of(constraint, &signature);
        let formula = formula.ok_or_else(|| out.too_large(constraint.line))?;
        let trigger = formula::trigger(constraint, &signature);
        out.grow(formula.len() + trigger.as_ref().map_or(0, String::len), constraint.line)?;
        let rule = Rule {
            label: &name(&label),
            formula: &formula,
            trigger: trigger.as_deref(),
            sentence: Some(constraint.line),
        };
        out.translation.requirement(rule, place(text, constraint.line));
    }
    Ok(out.translation)
}

/// A translation that stays within the size of an input.
struct Output<'a> {
    text: &'a str,
    translation: Translation,
    size: usize,
}

impl Output<'_> {
    /// `origin` is the part of the model that `statement` stands for.
    fn statement(&mut self, statement: &str, origin: &str) -> Result<(), Fault> {
        self.grow(statement.len(), origin)?;
        self.translation.statement(statement, place(self.text, origin));
        Ok(())
    }

    fn grow(&mut self, size: usize, origin: &str) -> Result<(), Fault> {
        self.size += size;
        if self.size > INPUT_BYTES { Err(self.too_large(origin)) } else { Ok(()) }
    }

    fn too_large(&self, origin: &str) -> Fault {
        let limit = INPUT_BYTES >> 20;
        let message = format!("the model's translation is larger than the limit of {limit} MB");
        Fault::new(place(self.text, origin), message)
    }
}

/// Where the slice `part` lies in `text`; the start of `text` if it is a slice of something else.
fn place(text: &str, part: &str) -> Span {
    let start = part.as_ptr().addr().checked_sub(text.as_ptr().addr());
    let start = start.filter(|start| start + part.len() <= text.len());
    start.map_or(Span::default(), |start| span(start..start + part.len()))
}

/// A fault in the slice `part` of `text`. The message reads after it.
fn refuse(text: &str, part: &str, message: &str) -> Fault {
    Fault::new(place(text, part), format!("`{}` {message}", excerpt(part)))
}
