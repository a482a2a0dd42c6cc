//! Exports of NASA's FRET. Each component is a specification of its own.
//!
//! FRET has already turned each sentence into a formula for finite traces, `ftExpanded`, and that
//! is what is translated. An internal variable becomes a definition or, where it uses its own past,
//! a variable with an assumption.

mod component;
mod export;
mod expression;
mod parse;
mod scope;
mod sorts;
mod token;
mod warnings;
mod write;

use self::component::{Component, definition_fault};
use self::export::Export;
use self::write::Writer;
use super::Translation;
use super::translation::Rule;
use crate::logic::print;
use crate::logic::spec::Sort;
use crate::syntax::text::excerpt;
use crate::syntax::{Fault, Span};

/// The components that a message names.
const LISTED: usize = 50;

/// Whether this was plainly meant as an export: it has FRET's keys, or is JSON in a `.json` file.
pub(super) fn is_meant(name: &str, text: &str) -> bool {
    let start = text.trim_start();
    let is_json = start.strip_prefix('{').is_some_and(|rest| rest.trim_start().starts_with('"'))
        || serde_json::from_str::<serde::de::IgnoredAny>(text).is_ok();
    is_json && name.to_ascii_lowercase().ends_with(".json")
        || ["\"reqid\"", "\"requirements\""].iter().any(|key| text.contains(key))
}

pub(super) fn components(text: &str) -> Result<Vec<String>, Fault> {
    Ok(Export::read(text)?.components().into_iter().map(str::to_owned).collect())
}

/// `domain` is the sort of a number whose sort the export does not give.
pub(super) fn translate(
    text: &str,
    wanted: Option<&str>,
    domain: Option<Sort>,
) -> Result<Translation, Fault> {
    let export = Export::read(text)?;
    let name = choose(&export, wanted)?;
    let component = Component::read(&export, name)?;
    let mut sorts = component.sorts()?;
    let recursive = component.recursive();

    let warnings = warnings::drafts(&export, name).chain(warnings::liberties(&component));
    let mut translation = Translation { warnings: warnings.collect(), ..Default::default() };
    translation.comment(&format!("The component {name} of a FRET project."));
    let mut unsorted = Vec::new();
    for name in &component.names {
        if name.definition.is_none() || recursive.contains(&name.id) {
            let inferred = sorts.of(name.id);
            let given = name.row.and_then(|row| row.sort);
            let given = given.or(inferred.filter(|sort| *sort == Sort::Bool)).or(domain);
            let sort = given.or(inferred).unwrap_or(Sort::Real);
            unsorted.extend(given.is_none().then_some((name, sort)));
            translation.statement(&format!("{} : {sort}", print::name(&name.text)), name.span);
        }
    }
    translation.warnings.extend(warnings::unsorted(&unsorted));

    let is_formula: Vec<_> =
        component.names.iter().map(|name| sorts.of(name.id) == Some(Sort::Bool)).collect();
    let mut writer = Writer::new(&component, &mut sorts);
    for (name, is_formula) in component.names.iter().zip(is_formula) {
        let Some(definition) = name.definition else { continue };
        let body = writer.write(definition);
        let body = body.map_err(|why| definition_fault(&name.text, name.span, &why))?;
        let quoted = print::name(&name.text);
        let statement = if recursive.contains(&name.id) {
            let label = format!("definition of {}", name.text);
            let sign = if is_formula { "<->" } else { "=" };
            format!("assume {}: G({quoted} {sign} ({body}))", print::name(&label))
        } else {
            format!("define {quoted} = {body}")
        };
        translation.statement(&statement, name.span);
    }

    for rule in &component.rules {
        let mut write = |id| writer.write(id).map_err(|why| rule.fault(&why));
        let formula = write(rule.formula)?;
        let trigger = rule.trigger.map(write).transpose()?;
        let requirement = Rule {
            label: &print::name(&rule.label),
            formula: &formula,
            trigger: trigger.as_deref(),
            sentence: rule.row.sentence.as_deref(),
        };
        translation.blank_line();
        translation.requirement(requirement, rule.row.span);
    }
    Ok(translation)
}

fn choose<'a>(export: &'a Export, wanted: Option<&str>) -> Result<&'a str, Fault> {
    let all = export.components();
    let start = export.requirements.first().map_or(Span::default(), |first| first.span);
    let message = match (wanted, &all[..]) {
        (_, []) => {
            let remedy = "FRET gives a formula only to a sentence that it can parse";
            return Err(Fault::new(start, "no requirement here has a formula").help(remedy));
        }
        (None, [only]) => return Ok(only),
        (None, _) => format!("this project has {} components", all.len()),
        (Some(wanted), _) => match all.iter().find(|name| **name == wanted) {
            Some(name) => return Ok(name),
            None => format!("this project has no component `{}`", excerpt(wanted)),
        },
    };
    let names: Vec<_> = all.iter().take(LISTED).map(|name| excerpt(name)).collect();
    let more = if all.len() > LISTED { ", …" } else { "" };
    let remedy = format!("pick one with `--component`: {}{more}", names.join(", "));
    Err(Fault::new(start, message).help(remedy))
}
