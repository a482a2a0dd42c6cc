//! The variables of a net, and the numbers and strings that they are compared with.

use roxmltree::Node;
use rustc_hash::FxHashMap;

use super::limits;
use super::xml::{Remarks, Value, tag};
use crate::arith::Rat;
use crate::net::{Type, Variable, VariableId};
use crate::syntax::{Fault, number};

/// What the names and strings of guards stand for.
pub(super) struct Scope {
    pub(super) variables: Vec<Variable>,
    ids: FxHashMap<String, VariableId>,
    pub(super) texts: Vec<String>,
    codes: FxHashMap<String, usize>,
}

impl Scope {
    pub(super) fn new() -> Scope {
        let (variables, ids, texts, codes) = Default::default();
        let mut scope = Scope { variables, ids, texts, codes };
        scope.code("");
        scope
    }

    pub(super) fn find(&self, name: &str) -> Option<VariableId> {
        self.ids.get(name).copied()
    }

    pub(super) fn code(&mut self, text: &str) -> usize {
        *self.codes.entry(text.to_owned()).or_insert_with(|| {
            self.texts.push(text.to_owned());
            self.texts.len() - 1
        })
    }

    /// Reads one `<variable>`.
    pub(super) fn declare(&mut self, element: Node, remarks: &mut Remarks) -> Result<(), Fault> {
        remarks.unread(element, &["id", "type", "minValue", "maxValue", "initialValue"])?;
        let field = |name| -> Result<_, Fault> {
            let value = Value::of_child(element, name)?.or(Value::of_attribute(element, name));
            Ok(value.filter(|value| !value.text.is_empty()))
        };
        let required = |name| {
            let missing = || Fault::new(tag(element), format!("this `variable` has no `{name}`"));
            field(name)?.ok_or_else(missing)
        };
        let (name, kind) = (required("name")?, kind(&required("type")?)?);
        let (mut least, mut most) = (None, None);
        for (key, open, bound) in
            [("minValue", "-Infinity", &mut least), ("maxValue", "Infinity", &mut most)]
        {
            match field(key)?.filter(|value| value.text != open) {
                Some(value) if matches!(kind, Type::Boolean | Type::Text) => {
                    let warning = value.fault("is ignored: only a number can have bounds");
                    remarks.warn_once("bounds", warning);
                }
                Some(value) => *bound = Some(decimal(&value)?),
                None => {}
            }
        }
        if let (Some(least), Some(most)) = (&least, &most) {
            let first = if kind == Type::Integer { least.ceil().into() } else { least.clone() };
            if first > *most {
                return Err(name.fault("has no value between its `minValue` and its `maxValue`"));
            }
        }
        let initial =
            field("initialValue")?.map_or(Ok(Rat::ZERO), |value| self.value(&value, kind))?;
        if self.ids.insert(name.text.clone(), VariableId::new(self.variables.len())).is_some() {
            return Err(name.fault("is the name of two variables"));
        }
        self.variables.push(Variable {
            name: name.text,
            kind,
            initial,
            least,
            most,
            span: name.span,
        });
        Ok(())
    }

    fn value(&mut self, value: &Value, kind: Type) -> Result<Rat, Fault> {
        match kind {
            Type::Boolean => truth(&value.text)
                .map(|truth| i64::from(truth).into())
                .ok_or_else(|| value.fault("is neither `true` nor `false`")),
            Type::Text => Ok(Rat::from(self.code(&value.text) as i64)),
            Type::Real => decimal(value),
            Type::Integer => Some(decimal(value)?)
                .filter(Rat::is_integer)
                .ok_or_else(|| value.fault("is not an integer")),
        }
    }
}

fn kind(name: &Value) -> Result<Type, Fault> {
    let class = name.text.rsplit('.').next().unwrap_or_default();
    match class.to_ascii_lowercase().as_str() {
        "boolean" | "bool" => Ok(Type::Boolean),
        // ProM's guards compare a date as a number of milliseconds.
        "integer" | "int" | "long" | "date" => Ok(Type::Integer),
        "real" | "double" | "float" => Ok(Type::Real),
        "string" => Ok(Type::Text),
        _ => Err(name
            .fault("is not a supported type")
            .help("the types are Boolean, Integer, Long, Date, Real, Double, Float and String")),
    }
}

pub(super) fn truth(word: &str) -> Option<bool> {
    [false, true].into_iter().find(|truth| word.eq_ignore_ascii_case(&truth.to_string()))
}

/// The exact value of a number as Java writes one: `-2`, `0.5`, `1.0E-4`.
pub(super) fn decimal(value: &Value) -> Result<Rat, Fault> {
    fn unsigned(text: &str) -> &str {
        text.strip_prefix(['-', '+']).unwrap_or(text)
    }
    let size = unsigned(&value.text);
    let (mantissa, exponent) = size.split_once(['e', 'E']).unwrap_or((size, "0"));
    let digits = mantissa.replacen('.', "", 1);
    let is_digits = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    if !is_digits(&digits) || !is_digits(unsigned(exponent)) {
        let fault = value.fault("is not a number");
        return Err(if size.contains(',') {
            fault.help("write a decimal point, as in `0.5`")
        } else {
            fault
        });
    }
    let exponent = unsigned(exponent).parse().unwrap_or(usize::MAX);
    if digits.len().max(exponent) > limits::DIGITS {
        return Err(value.fault(&format!("is beyond the limit of {} digits", limits::DIGITS)));
    }
    let size = number::value(size, value.span, &mut 0)?;
    Ok(if value.text.starts_with('-') { -&size } else { size })
}
