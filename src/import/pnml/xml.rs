//! The XML of a net: parsing within limits, labels, and what to say of what we do not know.

use std::borrow::Cow;

use roxmltree::{Attribute, Document, Error, Node, ParsingOptions};
use rustc_hash::FxHashSet;

use super::limits;
use crate::import::translation::span;
use crate::syntax::text::excerpt;
use crate::syntax::{Fault, Span};

/// Any object may have these, and they say nothing of its behaviour.
const ANNOTATIONS: [&str; 5] = ["name", "graphics", "toolspecific", "position", "dimension"];

/// Labels of other kinds of net. To pass over one would be to analyse a different net.
const BEHAVIOUR: [&str; 11] = [
    "capacity",
    "color",
    "condition",
    "declaration",
    "guard",
    "hlinitialMarking",
    "hlinscription",
    "postcondition",
    "precondition",
    "priority",
    "type",
];

const MOST_WARNINGS: usize = 20;

/// XML allows nothing before its declaration, but editors leave blank lines there. The declaration
/// is then blanked, which keeps every offset. The text is decoded already.
pub(super) fn tidy(text: &str) -> Cow<'_, str> {
    let start = text.len() - text.trim_start().len();
    match text[start..].find("?>") {
        Some(end) if start > 0 && text[start..].starts_with("<?xml") => {
            let end = start + end + "?>".len();
            Cow::Owned(" ".repeat(end) + &text[end..])
        }
        _ => Cow::Borrowed(text),
    }
}

/// Nothing is fetched, and no entity is expanded but XML's own five and character references.
pub(super) fn parse(text: &str) -> Result<Document<'_>, Fault> {
    const ENTITY: &str = "<!ENTITY";
    if let Some(at) = text.find(ENTITY).filter(|at| text[..*at].contains("<!DOCTYPE")) {
        return Err(Fault::new(
            span(at..at + ENTITY.len()),
            "entity declarations are not supported",
        )
        .help("write the entity's text where it is used"));
    }
    count_attributes(text)?;
    let options =
        ParsingOptions { allow_dtd: true, nodes_limit: limits::XML_NODES, ..Default::default() };
    Document::parse_with_options(text, options).map_err(|error| malformed(text, &error))
}

/// Counts each `=` outside quotes in each start tag. No `<` can occur inside a tag.
fn count_attributes(text: &str) -> Result<(), Fault> {
    let mut start = 0;
    for piece in text.split('<') {
        let mut quote = None;
        let unquoted = piece.bytes().filter(|byte| {
            match quote {
                None if matches!(byte, b'"' | b'\'') => quote = Some(*byte),
                Some(open) if open == *byte => quote = None,
                _ => {}
            }
            quote.is_none()
        });
        let signs = unquoted.take_while(|byte| *byte != b'>').filter(|byte| *byte == b'=');
        if !piece.starts_with(['!', '?']) && start > 0 && signs.count() > limits::ATTRIBUTES {
            let message = format!("more attributes than the limit of {}", limits::ATTRIBUTES);
            return Err(Fault::new(span(start - 1..start), message));
        }
        start += piece.len() + 1;
    }
    Ok(())
}

fn malformed(text: &str, error: &Error) -> Fault {
    let position = error.pos();
    let at = match error {
        Error::UnclosedRootNode | Error::UnexpectedEndOfStream => text.trim_end().len(),
        _ => {
            let lines = text.split_inclusive('\n').take(position.row as usize - 1);
            let line: usize = lines.map(str::len).sum();
            let column = text[line..].char_indices().nth(position.col as usize - 1);
            column.map_or(text.len(), |(column, _)| line + column)
        }
    };
    let place = span(at..at + text[at..].chars().next().map_or(0, char::len_utf8));
    if *error == Error::NodesLimitReached {
        return Fault::new(
            place,
            format!("more XML nodes than the limit of {}", limits::XML_NODES),
        );
    }
    let cause = error.to_string().replace(&format!(" at {position}"), "");
    let fault = Fault::new(place, format!("this is not well-formed XML: {cause}"));
    match error {
        Error::MalformedEntityReference(_) => fault.help("write `&` as `&amp;`"),
        _ if text[at..].starts_with('<') && !matches!(error, Error::UnexpectedCloseTag(..)) => {
            fault.help("inside an attribute, write `<` as `&lt;`")
        }
        _ => fault,
    }
}

/// Whether an element has this name, in any namespace and letter case.
pub(super) fn is(element: Node, name: &str) -> bool {
    element.tag_name().name().eq_ignore_ascii_case(name)
}

pub(super) fn elements<'a, 'i>(parent: Node<'a, 'i>) -> impl Iterator<Item = Node<'a, 'i>> {
    parent.children().filter(Node::is_element)
}

/// The child of this name, of which there may be one.
pub(super) fn child<'a, 'i>(
    parent: Node<'a, 'i>,
    name: &str,
) -> Result<Option<Node<'a, 'i>>, Fault> {
    let mut named = elements(parent).filter(|element| is(*element, name));
    match (named.next(), named.next()) {
        (_, Some(second)) => {
            let owner = parent.tag_name().name();
            Err(Fault::new(tag(second), format!("this `{owner}` has a second `{name}`")))
        }
        (first, None) => Ok(first),
    }
}

pub(super) fn attribute<'a, 'i>(element: Node<'a, 'i>, name: &str) -> Option<Attribute<'a, 'i>> {
    element.attributes().find(|attribute| attribute.name().eq_ignore_ascii_case(name))
}

/// The start of an element's tag.
pub(super) fn tag(element: Node) -> Span {
    let range = element.range();
    let text = &element.document().input_text()[range.clone()];
    let length = text.find(|c: char| c.is_whitespace() || c == '>' || c == '/');
    span(range.start..range.start + length.unwrap_or(text.len()))
}

/// A text of the file, with its entities decoded.
pub(super) struct Value {
    pub(super) text: String,
    pub(super) span: Span,
}

impl Value {
    pub(super) fn of_attribute(element: Node, name: &str) -> Option<Value> {
        let attribute = attribute(element, name)?;
        Some(Value {
            text: attribute.value().trim().to_owned(),
            span: span(attribute.range_value()),
        })
    }

    pub(super) fn required(element: Node, name: &str) -> Result<Value, Fault> {
        Value::of_attribute(element, name).filter(|value| !value.text.is_empty()).ok_or_else(|| {
            Fault::new(
                tag(element),
                format!("this `{}` has no `{name}`", element.tag_name().name()),
            )
        })
    }

    /// What a label says: in its `<text>`, as the standard has it, or where other tools put it.
    pub(super) fn of_label(label: Node) -> Result<Value, Fault> {
        let inner = child(label, "text")?.or(child(label, "value")?);
        let stated = ["tokens", "value"].iter().find_map(|name| Value::of_attribute(label, name));
        let holder = inner.unwrap_or(label);
        let pieces = holder.children().filter(Node::is_text).filter_map(|piece| piece.text());
        let text = pieces.collect::<String>().trim().to_owned();
        match stated {
            Some(stated) if text.is_empty() || text == stated.text => Ok(stated),
            Some(stated) => {
                Err(stated.fault(&format!("contradicts the text `{}`", excerpt(&text))))
            }
            None => Ok(Value { text, span: span(holder.range()) }),
        }
    }

    pub(super) fn of_child(parent: Node, name: &str) -> Result<Option<Value>, Fault> {
        child(parent, name)?.map(Value::of_label).transpose()
    }

    /// An error that starts with this text.
    pub(super) fn fault(&self, complaint: &str) -> Fault {
        Fault::new(self.span, format!("`{}` {complaint}", excerpt(&self.text)))
    }
}

/// The warnings so far.
#[derive(Default)]
pub(super) struct Remarks {
    pub(super) warnings: Vec<Fault>,
    /// The subjects that have had theirs. A tool repeats its habits on every object.
    mentioned: FxHashSet<String>,
}

impl Remarks {
    pub(super) fn warn_once(&mut self, subject: &str, warning: Fault) {
        if self.warnings.len() < MOST_WARNINGS && self.mentioned.insert(subject.to_owned()) {
            self.warnings.push(warning);
        }
    }

    /// Accounts for every child and attribute of `element` that is not among those it is `read` for.
    pub(super) fn unread(&mut self, element: Node, read: &[&str]) -> Result<(), Fault> {
        let children = elements(element).map(|child| (child.tag_name().name(), tag(child)));
        let own = element.attributes().filter(|attribute| attribute.namespace().is_none());
        let attributes = own.map(|attribute| (attribute.name(), span(attribute.range_qname())));
        let owner = element.tag_name().name();
        for (name, place) in children.chain(attributes) {
            let among = |names: &[&str]| names.iter().any(|each| each.eq_ignore_ascii_case(name));
            if among(read) || among(&ANNOTATIONS) {
                continue;
            }
            let subject = format!("`{}` of `{owner}`", excerpt(name));
            if among(&BEHAVIOUR) {
                return Err(Fault::new(place, format!("{subject} is not supported")).help(
                    "only place/transition nets are read, with guards in the attribute `guard`",
                ));
            }
            self.warn_once(&subject, Fault::new(place, format!("{subject} is ignored")));
        }
        Ok(())
    }
}
