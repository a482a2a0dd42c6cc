//! The JSON of an export: its requirements and its variables, each with its place in the file.

use std::collections::BTreeMap;

use serde_json::value::RawValue;

use crate::import::translation::span;
use crate::logic::spec::Sort;
use crate::syntax::{Fault, Span};

const SHAPE: &str = "a FRET export is an array of requirements, or an object with `requirements` \
                     and `variables`";

pub(super) struct Export {
    pub(super) requirements: Vec<Requirement>,
    pub(super) variables: Vec<Variable>,
}

pub(super) struct Requirement {
    pub(super) reqid: String,
    /// Its place among all the requirements of the file, from 1.
    pub(super) number: usize,
    /// Of the reqid, so that a message shows it.
    pub(super) span: Span,
    pub(super) project: Option<String>,
    pub(super) component: Option<String>,
    pub(super) sentence: Option<String>,
    pub(super) formula: Option<String>,
    pub(super) scope: Option<String>,
    pub(super) mode: Option<String>,
    pub(super) condition: Option<String>,
    pub(super) is_probabilistic: bool,
}

pub(super) struct Variable {
    pub(super) name: String,
    pub(super) span: Span,
    pub(super) project: Option<String>,
    pub(super) component: Option<String>,
    pub(super) sort: Option<Sort>,
    pub(super) definition: Option<Definition>,
}

pub(super) enum Definition {
    /// Of an `Internal` variable, in Lustre.
    Assignment(String),
    /// Of a `Mode`.
    Mode(String),
}

/// A JSON value that borrows from the file, and so knows where it stands.
#[derive(Clone, Copy)]
struct Json<'a> {
    file: &'a str,
    text: &'a str,
}

struct Object<'a> {
    whole: Json<'a>,
    members: BTreeMap<String, &'a RawValue>,
}

impl Export {
    pub(super) fn read(file: &str) -> Result<Export, Fault> {
        let root: &RawValue = serde_json::from_str(file).map_err(|error| broken(file, &error))?;
        let root = Json { file, text: root.get() };
        let (requirements, variables) = match root.object() {
            Some(object) if object.is_requirement() => (None, None),
            Some(object) => (object.get("requirements"), object.get("variables")),
            None => (Some(root), None),
        };
        let misshapen = |json: Json<'_>, what: &str| Fault::new(json.span(), what).help(SHAPE);
        let rows = |json: Option<_>| -> Result<Vec<Object<'_>>, Fault> {
            let Some(json): Option<Json<'_>> = json else { return Ok(Vec::new()) };
            let rows = json.array().ok_or_else(|| misshapen(json, "this is not an array"))?;
            let object = |row: Json<'_>| misshapen(row, "this is not an object");
            rows.into_iter().map(|row| row.object().ok_or_else(|| object(row))).collect()
        };
        let mut requirements = rows(requirements)?;
        requirements.extend(root.object().filter(Object::is_requirement));
        if requirements.is_empty() {
            return Err(misshapen(root, "this JSON holds no FRET requirements"));
        }
        if let Some(row) = requirements.iter().find(|row| !row.is_requirement()) {
            let message =
                "this is no FRET requirement: it has no `reqid`, `fulltext` or `semantics`";
            return Err(misshapen(row.whole, message));
        }
        let requirements = requirements.iter().zip(1..).map(|(row, at)| row.requirement(at));
        let variables = rows(variables)?;
        let variables = variables.iter().filter_map(|row| row.variable().transpose());
        Ok(Export {
            requirements: requirements.collect::<Result<_, _>>()?,
            variables: variables.collect::<Result<_, _>>()?,
        })
    }

    /// Those with a formula, in order of first appearance.
    pub(super) fn components(&self) -> Vec<&str> {
        let mut seen = rustc_hash::FxHashSet::default();
        let formalised = self.requirements.iter().filter(|each| each.formula.is_some());
        formalised.map(Requirement::component).filter(|name| seen.insert(*name)).collect()
    }
}

impl Requirement {
    pub(super) fn component(&self) -> &str {
        self.component.as_deref().unwrap_or_default()
    }
}

fn broken(file: &str, error: &serde_json::Error) -> Fault {
    let lines = file.split_inclusive('\n').take(error.line().saturating_sub(1));
    let offset = lines.map(str::len).sum::<usize>() + error.column().saturating_sub(1);
    let at = (0..=offset.min(file.len())).rfind(|at| file.is_char_boundary(*at)).unwrap_or(0);
    if error.is_eof() {
        let message = "the JSON ends too early: the file is empty or truncated";
        return Fault::new(span(at..at), message).help("export the project from FRET again");
    }
    let cause = error.to_string();
    let cause = cause.split(" at line ").next().unwrap_or_default();
    Fault::new(span(at..at), format!("this is not valid JSON: {cause}"))
}

impl<'a> Json<'a> {
    fn span(self) -> Span {
        let start = self.text.as_ptr().addr() - self.file.as_ptr().addr();
        span(start..start + self.text.len())
    }

    fn inner(self, raw: &'a RawValue) -> Json<'a> {
        Json { text: raw.get(), ..self }
    }

    fn array(self) -> Option<Vec<Json<'a>>> {
        let items: Vec<&RawValue> = serde_json::from_str(self.text).ok()?;
        Some(items.into_iter().map(|item| self.inner(item)).collect())
    }

    fn object(self) -> Option<Object<'a>> {
        Some(Object { whole: self, members: serde_json::from_str(self.text).ok()? })
    }
}

impl<'a> Object<'a> {
    fn get(&self, key: &str) -> Option<Json<'a>> {
        self.members.get(key).filter(|raw| raw.get() != "null").map(|raw| self.whole.inner(raw))
    }

    fn object(&self, key: &str) -> Result<Object<'a>, Fault> {
        let Some(json) = self.get(key) else {
            return Ok(Object { whole: self.whole, members: BTreeMap::new() });
        };
        json.object().ok_or_else(|| Fault::new(json.span(), format!("`{key}` is not an object")))
    }

    /// `None` for a member that is missing or blank. A number reads as its digits.
    fn text(&self, key: &str) -> Result<Option<String>, Fault> {
        let Some(json) = self.get(key) else { return Ok(None) };
        if json.text.starts_with(|c: char| c.is_ascii_digit() || c == '-') {
            return Ok(Some(json.text.to_owned()));
        }
        let text: String = serde_json::from_str(json.text)
            .map_err(|_| Fault::new(json.span(), format!("`{key}` is not a string")))?;
        Ok(Some(text).filter(|text| !text.trim().is_empty()))
    }

    /// The same for a member in which FRET writes `"null"` for nothing.
    fn choice(&self, key: &str) -> Result<Option<String>, Fault> {
        Ok(self.text(key)?.filter(|text| text != "null"))
    }

    fn is_requirement(&self) -> bool {
        ["reqid", "fulltext", "semantics"].iter().any(|key| self.members.contains_key(*key))
    }

    fn requirement(&self, number: usize) -> Result<Requirement, Fault> {
        let semantics = self.object("semantics")?;
        let either = |newer, older| -> Result<_, Fault> {
            Ok(semantics.text(newer)?.or(semantics.text(older)?))
        };
        let condition = match semantics.choice("condition")? {
            Some(_) => either("regular_condition_SMV_ft", "regular_condition")?,
            None => None,
        };
        let response = semantics.choice("response")?;
        let formula = semantics.text("ftExpanded")?;
        let formula = formula.filter(|text| is_formula(text, response.as_deref()));
        // The oldest versions, which wrote no `ftExpanded`, give the scope in another form.
        let scope = match formula {
            Some(_) => semantics.object("scope")?.choice("type")?,
            None => None,
        };
        Ok(Requirement {
            reqid: self.text("reqid")?.unwrap_or_default(),
            number,
            span: self.get("reqid").unwrap_or(self.whole).span(),
            project: self.text("project")?,
            component: semantics.text("component_name")?,
            sentence: self.text("fulltext")?,
            formula,
            scope,
            mode: either("scope_mode_ft", "scope_mode")?,
            condition,
            is_probabilistic: semantics.choice("probability")?.is_some(),
        })
    }

    /// `None` for a row without an `idType`, which describes a Simulink model.
    fn variable(&self) -> Result<Option<Variable>, Fault> {
        let Some(role) = self.text("idType")? else { return Ok(None) };
        let Some(name) = self.text("variable_name")? else { return Ok(None) };
        let span = self.get("variable_name").unwrap_or(self.whole).span();
        let sort = match self.text("dataType")?.map(|name| name.to_lowercase()).as_deref() {
            None => None,
            Some("boolean" | "bool") => Some(Sort::Bool),
            Some("double" | "single" | "real" | "float") => Some(Sort::Real),
            Some(name)
                if name
                    .trim_start_matches("unsigned ")
                    .trim_start_matches('u')
                    .starts_with("int") =>
            {
                Some(Sort::Int)
            }
            // Such as a Simulink enum or bus. Its uses tell the sort.
            Some(_) => None,
        };
        let definition = match role.as_str() {
            "Internal" => self.text("assignment")?.map(Definition::Assignment),
            "Mode" => self.text("modeRequirement")?.map(Definition::Mode),
            _ => None,
        };
        let (project, component) = (self.text("project")?, self.text("component_name")?);
        Ok(Some(Variable { name, span, project, component, sort, definition }))
    }
}

/// Where FRET cannot formalise a sentence, it writes a remark (`Constants.js` and
/// `SemanticsAnalyzer.js` in its source). Early versions may instead leave a scope unexpanded, as in
/// `first_in_<b><i>m</i></b>`, or put the English words of an action into the formula.
fn is_formula(text: &str, response: Option<&str>) -> bool {
    let remarks = ["No meaning assigned.", "Under construction.", "Unhandled."];
    !remarks.contains(&text.trim())
        && !text.trim_start_matches(['!', ' ']).starts_with("Unexpected case")
        && !text.contains("_in_<b>")
        && !matches!(response, Some("action" | "act" | "order" | "not_order"))
}
