//! The variables of a model, and the assumptions that its binds and domains make.

use rustc_hash::FxHashSet;

use super::Output;
use super::condition::Literal;
use super::formula::occurs;
use super::model::Domain;
use super::signature::{Attribute, Class, Kind, Signature, number, text_declaration};
use crate::logic::print::name;
use crate::syntax::Fault;
use crate::trace::read::layout::{ACTIVITY, OTHER, TIME};

pub(super) fn write(signature: &Signature, out: &mut Output) -> Result<(), Fault> {
    let Signature { declared, undeclared, .. } = signature;
    let origin = declared.first().copied().unwrap_or_default();
    // The order tells `analyse` which are declared.
    let activities = declared.iter().chain([&OTHER]).chain(undeclared).copied();
    out.statement(&enumeration("Activity", activities), origin)?;
    out.statement(&format!("{ACTIVITY} : Activity"), origin)?;
    if let Some(first) = undeclared.first() {
        let never = undeclared.iter().map(|activity| format!("{ACTIVITY} != {}", name(activity)));
        let never = never.collect::<Vec<_>>().join(" & ");
        out.statement(&format!("assume {{undeclared activities}}: G({never})"), first)?;
    }
    if signature.has_time {
        out.translation.comment("In seconds.");
        out.statement(&format!("{TIME} : Real"), origin)?;
        let rises = format!("assume {{time never falls}}: G(wnext({TIME}) >= {TIME})");
        out.statement(&rises, origin)?;
    }
    let mut constants = FxHashSet::default();
    for (position, attribute) in signature.attributes.iter().enumerate() {
        let class = &signature.classes[&attribute.class];
        let is_first = attribute.class == position;
        let values = match class.kind {
            Kind::Label | Kind::Text if is_first => values(signature, class),
            _ => Vec::new(),
        };
        out.translation.blank_line();
        if class.kind == Kind::Label && is_first {
            let is_endless = attribute.domains.is_empty() && !values.contains(&OTHER);
            let values = values.into_iter().chain(is_endless.then_some(OTHER));
            out.statement(&enumeration(&enum_name(attribute), values), attribute.name)?;
        } else {
            for value in values.into_iter().filter(|value| constants.insert(*value)) {
                out.statement(&text_declaration(value), value)?;
            }
        }
        declare(signature, attribute, class, out)?;
    }
    Ok(())
}

fn enumeration<'a>(sort: &str, values: impl Iterator<Item = &'a str>) -> String {
    format!("enum {sort} = {}", values.map(name).collect::<Vec<_>>().join(" | "))
}

fn enum_name(first: &Attribute) -> String {
    name(&format!("{} values", first.name)).into_owned()
}

/// The texts that the domains of a class list, and then those that only its conditions name.
fn values<'m>(signature: &Signature<'m>, class: &Class) -> Vec<&'m str> {
    let members = class.members.iter().map(|&member| &signature.attributes[member]);
    let mut lists = FxHashSet::default();
    let domains = members.clone().flat_map(|member| &member.domains);
    let domains = domains.filter(|domain| lists.insert(std::ptr::from_ref(**domain)));
    let listed = domains.flat_map(|domain| match domain {
        Domain::List { values, .. } => values.as_slice(),
        Domain::Range { .. } => &[],
    });
    let named = members.flat_map(|member| &member.atoms).flat_map(|atom| atom.values());
    let mut seen = FxHashSet::default();
    listed.chain(named).map(|value| value.text).filter(|text| seen.insert(*text)).collect()
}

fn declare(
    signature: &Signature,
    attribute: &Attribute,
    class: &Class,
    out: &mut Output,
) -> Result<(), Fault> {
    let is_integer = |domain: &&Domain| matches!(domain, Domain::Range { is_integer: true, .. });
    let sort = match class.kind {
        Kind::Truth => "Bool".into(),
        Kind::Number if !attribute.domains.iter().any(is_integer) => "Real".into(),
        Kind::Number | Kind::Text => "Int".into(),
        Kind::Label => enum_name(&signature.attributes[attribute.class]),
    };
    let (variable, has) = (signature.variable(attribute.name), signature.presence(attribute.name));
    out.statement(&format!("{} : {sort}", name(&variable)), attribute.name)?;
    out.statement(&format!("{has} : Bool"), attribute.name)?;
    let mut assume = |what: &str, formula: String| {
        let label = format!("{what} of {}", attribute.name);
        out.statement(&format!("assume {}: G({formula})", name(&label)), attribute.name)
    };
    let mut seen = FxHashSet::default();
    let owners = attribute.activities.iter().filter(|activity| seen.insert(**activity));
    match owners.map(|activity| occurs(activity)).collect::<Vec<_>>().join(" | ").as_str() {
        "" => assume("binds", format!("!{has}"))?,
        owners => assume("binds", format!("{has} <-> ({owners})"))?,
    }
    let bounds = attribute.domains.iter().filter_map(|it| within(signature, attribute, class, it));
    let mut bounds: Vec<_> = bounds.map(|bound| format!("({bound})")).collect();
    bounds.dedup();
    match &bounds[..] {
        [] => Ok(()),
        [bound] => assume("domain", format!("{has} -> {bound}")),
        _ => assume("domain", format!("{has} -> ({})", bounds.join(" & "))),
    }
}

/// The formula that says that the attribute lies in `domain`. `None` if its sort says so.
fn within(
    signature: &Signature,
    attribute: &Attribute,
    class: &Class,
    domain: &Domain,
) -> Option<String> {
    let listed = match domain {
        Domain::List { values, .. } => values,
        Domain::Range { low, high, .. } => {
            let variable = signature.variable(attribute.name);
            return Some(format!("{} <= {} <= {}", number(low), name(&variable), number(high)));
        }
    };
    let compare = |operator, value: &Literal| signature.compare(attribute.name, operator, value);
    let lists = |truth| listed.iter().any(|value| value.truth() == Some(truth));
    match class.kind {
        Kind::Truth if lists(true) && lists(false) => None,
        Kind::Label if class.members.len() == 1 => {
            let listed: FxHashSet<_> = listed.iter().map(|value| value.text).collect();
            let others = values(signature, class).into_iter().filter(|text| !listed.contains(text));
            let others = others.map(|text| compare("!=", &Literal { text, is_quoted: true }));
            Some(others.collect::<Vec<_>>().join(" & ")).filter(|formula| !formula.is_empty())
        }
        _ => Some(listed.iter().map(|value| compare("=", value)).collect::<Vec<_>>().join(" | ")),
    }
}
