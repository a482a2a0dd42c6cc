//! From sources in any format to one checked specification.

use super::source::{check_size, refusal};
use super::{Diagnostic, Error, Source};
use crate::import::{self, Company, Translation};
use crate::logic::check::{Checked, check};
use crate::logic::spec::{Format, Requirement, Sort};
use crate::net::Net;
use crate::stack::on_deep_stack;
use crate::syntax::{self, Fault, Sources};

impl Source {
    /// The names of the components of a FRET export, each of which is a specification of its
    /// own. Any other input has none.
    pub fn components(&self) -> Result<Vec<String>, Error> {
        let format = import::detect(&self.name, &self.text);
        self.import(|| import::components(format, &self.text)).map(Option::unwrap_or_default)
    }

    /// The same input, of which only this one of its [`components`](Source::components) is read.
    pub fn component(&self, name: &str) -> Source {
        Source { component: Some(name.to_owned()), ..self.clone() }
    }

    /// The input in Secateur's own language, with comments. It is not sort-checked.
    /// `domain` is as for [`Specification::parse`](super::Specification::parse).
    pub fn translate(&self, domain: Option<Sort>) -> Result<String, Error> {
        Ok(match self.translation(domain, Company::default())? {
            Some((_, translation)) => translation.statements.into_text(),
            None => self.text.clone(),
        })
    }

    /// `None` for text in our own language.
    fn translation(
        &self,
        domain: Option<Sort>,
        company: Company,
    ) -> Result<Option<(Format, Translation)>, Error> {
        let format = import::detect(&self.name, &self.text);
        if format == Format::Native || self.script.is_some() {
            return Ok(None);
        }
        let translate =
            || import::translate(format, &self.text, self.component.as_deref(), domain, company);
        Ok(self.import(translate)?.flatten().map(|translation| (format, translation)))
    }

    /// Runs an importer. `None` if it fails on text in our own language, which may have any name.
    fn import<T: Send>(
        &self,
        importer: impl FnOnce() -> Result<T, Fault> + Send,
    ) -> Result<Option<T>, Error> {
        let attempt = || match importer() {
            Ok(result) => Ok(Some(result)),
            Err(fault) if import::is_foreign(&self.name, &self.text) => {
                Err(fault.error(&self.alone()))
            }
            Err(fault) => {
                let sources = self.alone();
                syntax::parse(&sources).map(|_| None).map_err(|_| fault.error(&sources))
            }
        };
        on_deep_stack(attempt).map_err(Error::Thread)?.map_err(Error::Input)
    }

    fn alone(&self) -> Sources {
        let mut sources = Sources::default();
        sources.add(&self.name, &self.text);
        sources
    }
}

fn declare_models(inputs: &[Source]) -> Vec<&str> {
    let models = inputs.iter().filter(|it| import::detect(&it.name, &it.text) == Format::Declare);
    models.map(|model| model.text.as_str()).collect()
}

/// Checks several inputs as one, so that a declaration in any of them serves all.
pub(super) fn check_together(
    inputs: impl IntoIterator<Item = Source>,
    domain: Option<Sort>,
) -> Result<Checked, Error> {
    read_together(inputs, domain).map(|(checked, _)| checked)
}

/// The same, and the net among the inputs if there is one.
pub(super) fn read_together(
    inputs: impl IntoIterator<Item = Source>,
    domain: Option<Sort>,
) -> Result<(Checked, Option<std::sync::Arc<Net>>), Error> {
    let mut sources = Sources::default();
    let mut imports = Vec::new();
    let mut warnings: Vec<Diagnostic> = Vec::new();
    let inputs: Vec<Source> = inputs.into_iter().collect();
    for (file, source) in inputs.iter().enumerate() {
        check_size(&source.name, source.text.as_bytes())?;
        if domain == Some(Sort::Bool) {
            let message = "the domain of numeric variables is Int or Real, not Bool".into();
            return Err(refusal(&source.name, message, None));
        }
        let [before, after] = [&inputs[..file], &inputs[file + 1..]].map(declare_models);
        let company = Company { before: &before, after: &after };
        let Some((format, mut translation)) = source.translation(domain, company)? else {
            match &source.script {
                Some(script) => sources.add_built(&source.name, script),
                None => sources.add(&source.name, &source.text),
            }
            continue;
        };
        let original = std::sync::Arc::new(source.alone());
        warnings.extend(translation.warnings.drain(..).map(|each| each.warning(&original)));
        // With declarations alone, a file of our language would have the requirement `True`.
        if translation.remarks.is_empty() {
            translation.statements.push("assume True;\n", Default::default());
        }
        sources.add_translated(&source.name, &translation.statements, &original);
        imports.push((file, format, translation, &source.name, original));
    }
    let inputs = sources.files().len();
    for (_, _, translation, name, original) in &imports {
        if !translation.triggers.is_empty() {
            sources.add_translated(name, &translation.triggers, original);
        }
    }
    let checked = on_deep_stack(|| check(sources, domain)).map_err(Error::Thread)?;
    let mut checked = checked.map_err(Error::Input)?;

    // The triggers were checked as the requirements of extra files.
    checked.files.truncate(inputs);
    let count = checked.files.last().map_or(0, |last| last.end);
    let mut triggers = checked.spec.requirements.split_off(count).into_iter();
    let net = imports.iter().find_map(|import| import.2.net.clone());
    for (file, format, translation, ..) in imports {
        checked.spec.format = format;
        let requirements = &mut checked.spec.requirements[checked.files[file].clone()];
        for (requirement, remarks) in requirements.iter_mut().zip(translation.remarks) {
            let trigger = if remarks.has_trigger { triggers.next() } else { None };
            requirement.trigger = trigger.map(|trigger: Requirement| trigger.formula);
            requirement.sentence = remarks.sentence;
        }
    }
    warnings.append(&mut checked.warnings);
    Ok((Checked { warnings, ..checked }, net))
}
