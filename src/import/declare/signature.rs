//! The activities and attributes of some models, and the variable that stands for each attribute.
//!
//! A `.decl` file need not give an attribute a domain, and its conditions may name values outside
//! the one it has. So a sort is told from both, and attributes that are compared share one.

use std::borrow::Cow;

use rustc_hash::{FxHashMap, FxHashSet};

use super::condition::{Atom, Literal, Object};
use super::model::{Domain, Model};
use super::refuse;
use crate::logic::print::name;
use crate::syntax::Fault;
use crate::trace::read::layout::{ACTIVITY, EVENT, HAS, TEXT, TIME};
use crate::trace::text_code;

/// Before the name of a variable, its value at the activation.
pub(super) const FROZEN: &str = "A.";

/// The time of a case's first event.
pub(super) const START: &str = "case start";

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Truth,
    Number,
    /// One of an enum's values.
    Label,
    /// One of endlessly many texts, as an `Int`: it has no domain, and is compared with another.
    Text,
}

#[derive(Default)]
pub(super) struct Attribute<'m> {
    pub(super) name: &'m str,
    /// Those that bind it, in order and maybe repeated.
    pub(super) activities: Vec<&'m str>,
    /// One from each model that gives it one.
    pub(super) domains: Vec<&'m Domain<'m>>,
    /// Those whose subject it is.
    pub(super) atoms: Vec<&'m Atom<'m>>,
    /// The position of the first attribute of its class.
    pub(super) class: usize,
    /// The name of its variable, without [`TEXT`] or [`HAS`].
    stem: Cow<'m, str>,
}

/// Attributes that are compared with one another.
pub(super) struct Class {
    pub(super) kind: Kind,
    pub(super) members: Vec<usize>,
}

#[derive(Default)]
pub(super) struct Signature<'m> {
    /// Each once, in order.
    pub(super) declared: Vec<&'m str>,
    pub(super) undeclared: Vec<&'m str>,
    pub(super) attributes: Vec<Attribute<'m>>,
    positions: FxHashMap<&'m str, usize>,
    /// By the position of its first attribute.
    pub(super) classes: FxHashMap<usize, Class>,
    pub(super) has_time: bool,
}

impl<'m> Signature<'m> {
    pub(super) fn new(models: impl Iterator<Item = &'m Model<'m>> + Clone) -> Signature<'m> {
        let mut signature = Signature::default();
        let mut named = FxHashSet::default();
        let declared = models.clone().flat_map(|model| &model.activities);
        signature.declared = declared.copied().filter(|name| named.insert(*name)).collect();
        for model in models {
            for (activity, attribute) in &model.binds {
                signature.add(attribute).activities.push(activity);
            }
            for (attributes, domain) in &model.domains {
                attributes.iter().for_each(|name| signature.add(name).domains.push(domain));
            }
            for constraint in &model.constraints {
                signature.has_time |= constraint.window.is_some();
                constraint.atoms().into_iter().for_each(|atom| signature.add_atom(atom));
            }
            let bound = model.binds.iter().map(|(activity, _)| *activity);
            let used = model.constraints.iter().flat_map(|constraint| constraint.activities);
            signature.undeclared.extend(bound.chain(used).filter(|name| named.insert(*name)));
        }
        signature.classify();
        signature
    }

    fn add(&mut self, name: &'m str) -> &mut Attribute<'m> {
        let position = *self.positions.entry(name).or_insert(self.attributes.len());
        if position == self.attributes.len() {
            self.attributes.push(Attribute { name, class: position, ..Attribute::default() });
        }
        &mut self.attributes[position]
    }

    fn add_atom(&mut self, atom: &'m Atom<'m>) {
        self.add(atom.subject.name).atoms.push(atom);
        if let Object::Attribute(object) = atom.object {
            self.add(object.name);
            let [a, b] = [atom.subject, object].map(|each| self.root(self.positions[each.name]));
            self.attributes[a.max(b)].class = a.min(b);
        }
    }

    /// The find of a union-find, with path halving.
    fn root(&mut self, mut position: usize) -> usize {
        while self.attributes[position].class != position {
            let grandparent = self.attributes[self.attributes[position].class].class;
            self.attributes[position].class = grandparent;
            position = grandparent;
        }
        position
    }

    fn classify(&mut self) {
        let mut members = FxHashMap::<_, Vec<_>>::default();
        for position in 0..self.attributes.len() {
            let root = self.root(position);
            self.attributes[position].class = root;
            members.entry(root).or_default().push(position);
        }
        let atoms = self.attributes.iter().flat_map(|attribute| &attribute.atoms);
        let compared: FxHashSet<_> =
            atoms.flat_map(|atom| atom.values()).map(|it| it.text).collect();
        for attribute in &mut self.attributes {
            // A variable that is spelt like a value could be taken for it.
            let is_taken = [ACTIVITY, TIME, START].contains(&attribute.name)
                || [HAS, TEXT, EVENT, FROZEN, "\""].iter().any(|it| attribute.name.starts_with(it))
                || compared.contains(attribute.name);
            attribute.stem = match is_taken {
                true => format!("{EVENT}{}", attribute.name).into(),
                false => attribute.name.into(),
            };
        }
        let class = |members: Vec<usize>| Class { kind: self.kind_of(&members), members };
        self.classes = members.into_iter().map(|(root, members)| (root, class(members))).collect();
    }

    fn kind_of(&self, members: &[usize]) -> Kind {
        let members = members.iter().map(|&member| &self.attributes[member]);
        let domains = || members.clone().flat_map(|member| &member.domains);
        let atoms = || members.clone().flat_map(|member| &member.atoms);
        let values = || atoms().flat_map(|atom| atom.values());
        let has_range = domains().any(|domain| matches!(domain, Domain::Range { .. }));
        let are_numbers = domains().all(|it| matches!(it, Domain::List { are_numbers: true, .. }))
            && values().all(Literal::is_number);
        let are_truths = domains().all(|it| matches!(it, Domain::List { are_truths: true, .. }))
            && values().all(|value| value.truth().is_some());
        let equals_number = atoms().any(|atom| atom.is_arithmetic && !atom.values().is_empty());
        let has_values = domains().next().is_some() || values().next().is_some();
        let is_compared = atoms().any(|atom| atom.values().is_empty());
        if has_range || atoms().any(|atom| atom.is_order()) || are_numbers && equals_number {
            Kind::Number
        } else if are_truths && has_values {
            Kind::Truth
        } else if is_compared && members.clone().any(|member| member.domains.is_empty()) {
            Kind::Text
        } else {
            Kind::Label
        }
    }

    /// Refuses what `model` says of an attribute that cannot be meant.
    pub(super) fn check(&self, model: &Model) -> Result<(), Fault> {
        let mut listed = FxHashSet::default();
        for (attributes, domain) in &model.domains {
            let Domain::List { values, .. } = domain else { continue };
            listed.extend(values.iter().map(|value| value.text));
            let is_numeric = attributes.iter().any(|name| self.kind(name) == Kind::Number);
            if let Some(value) = values.iter().find(|value| is_numeric && !value.is_number()) {
                let message = "is no number, and a condition compares its attribute as one";
                return Err(refuse(model.text, value.text, message));
            }
        }
        let atoms = model.constraints.iter().flat_map(|constraint| constraint.atoms());
        let mut values = atoms.flat_map(|atom| atom.values());
        match values.find(|value| value.is_suspect() && !listed.contains(value.text)) {
            None => Ok(()),
            Some(value) => {
                Err(refuse(model.text, value.text, "is neither a value nor a condition")
                    .help("an attribute follows `A.` or `T.`; a value like this one needs quotes"))
            }
        }
    }

    /// `name` is that of an attribute of one of the models, here and below.
    pub(super) fn attribute(&self, name: &str) -> &Attribute<'m> {
        &self.attributes[self.positions[name]]
    }

    pub(super) fn kind(&self, name: &str) -> Kind {
        self.classes[&self.attribute(name).class].kind
    }

    /// Without braces.
    pub(super) fn variable(&self, attribute: &str) -> String {
        let prefix = if self.kind(attribute) == Kind::Text { TEXT } else { "" };
        format!("{prefix}{}", self.attribute(attribute).stem)
    }

    /// The formula that says that the event has the attribute.
    pub(super) fn presence(&self, attribute: &str) -> String {
        name(&format!("{HAS}{}", self.attribute(attribute).stem)).into_owned()
    }

    /// The formula that compares the attribute with `value`.
    pub(super) fn compare(&self, attribute: &str, operator: &str, value: &Literal) -> String {
        let variable = self.variable(attribute);
        let variable = name(&variable);
        match self.kind(attribute) {
            Kind::Truth if value.truth() == Some(operator == "=") => variable.into_owned(),
            Kind::Truth => format!("!{variable}"),
            Kind::Number if value.is_number() => {
                format!("{variable} {operator} {}", number(value.text))
            }
            Kind::Number => if operator == "!=" { "True" } else { "False" }.into(),
            Kind::Label => format!("{variable} {operator} {}", name(value.text)),
            Kind::Text => format!("{variable} {operator} {}", text_constant(value.text)),
        }
    }
}

/// The name of the constant that stands for a text.
fn text_constant(text: &str) -> String {
    name(&format!("\"{text}\"")).into_owned()
}

pub(super) fn text_declaration(text: &str) -> String {
    format!("const {} = {}", text_constant(text), text_code(text))
}

/// A number of the model as a literal of ours, which has digits on both sides of its point.
pub(super) fn number(text: &str) -> String {
    let sign = if text.starts_with('-') { "-" } else { "" };
    let text = text.trim_start_matches(['-', '+']);
    let (mantissa, exponent) = text.split_at(text.find(['e', 'E']).unwrap_or(text.len()));
    let zero = if mantissa.starts_with('.') { "0" } else { "" };
    format!("{sign}{zero}{}{exponent}", mantissa.trim_end_matches('.'))
}
