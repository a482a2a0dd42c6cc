//! From the elements of a PNML file to a [`Net`]. Pages are flattened, as the standard says.

use std::collections::BTreeMap;

use roxmltree::Node;
use rustc_hash::FxHashMap;

use super::variables::Scope;
use super::xml::{self, Remarks, Value, elements, is, tag};
use super::{guard, limits};
use crate::net::{Condition, Identity, Marking, Net, PlaceId, Tokens, Transition, TransitionId};
use crate::syntax::Fault;
use crate::syntax::text::excerpt;

/// What a net or a page holds.
const CONTENTS: [&str; 10] = [
    "id",
    "type",
    "page",
    "place",
    "transition",
    "referencePlace",
    "referenceTransition",
    "arc",
    "variables",
    "finalmarkings",
];

/// What an id stands for.
#[derive(Clone, Copy)]
enum End {
    Place(PlaceId),
    Transition(TransitionId),
}

struct Reader {
    remarks: Remarks,
    scope: Scope,
    ids: FxHashMap<String, End>,
    places: Vec<Identity>,
    initial: Vec<Tokens>,
    /// What the places themselves say of the final marking.
    last: Vec<Tokens>,
    transitions: Vec<Transition>,
}

/// The net, and warnings about what the file has besides.
pub(super) fn net(text: &str) -> Result<(Net, Vec<Fault>), Fault> {
    let text = xml::tidy(text);
    let document = xml::parse(&text)?;
    let root = document.root_element();
    let net =
        xml::child(root, "net").map_err(|fault| fault.help("put each net in a file of its own"))?;
    let Some(net) = net.filter(|_| is(root, "pnml")) else {
        return Err(Fault::new(
            tag(root),
            "this is not a Petri net: it needs `<pnml>` with a `<net>` inside",
        ));
    };
    let mut reader = Reader {
        remarks: Remarks::default(),
        scope: Scope::new(),
        ids: FxHashMap::default(),
        places: Vec::new(),
        initial: Vec::new(),
        last: Vec::new(),
        transitions: Vec::new(),
    };
    reader.remarks.unread(root, &["net"])?;
    let objects = reader.flatten(net)?;
    let all = |name| objects.iter().copied().filter(move |object| is(*object, name));
    for list in all("variables") {
        reader.remarks.unread(list, &["variable"])?;
        for variable in elements(list).filter(|element| is(*element, "variable")) {
            reader.scope.declare(variable, &mut reader.remarks)?;
        }
    }
    all("place").try_for_each(|place| reader.place(place))?;
    all("transition").try_for_each(|transition| reader.transition(transition))?;
    reader.references(all("referencePlace").chain(all("referenceTransition")).collect())?;
    reader.arcs(all("arc"))?;
    let finals = reader.finals(net, all("finalmarkings"))?;
    if reader.initial.iter().all(|tokens| *tokens == 0) {
        let warning = Fault::new(tag(net), "no place has an initial token");
        reader.remarks.warn_once("initial", warning.help("give a place an `<initialMarking>`"));
    }
    let Reader { remarks, scope, places, initial, transitions, .. } = reader;
    let Scope { variables, texts, .. } = scope;
    let net = Net { places, transitions, variables, texts, initial: initial.into(), finals };
    Ok((net, remarks.warnings))
}

impl Reader {
    /// The elements of the net and of all its pages, in the file's order.
    fn flatten<'a, 'i>(&mut self, net: Node<'a, 'i>) -> Result<Vec<Node<'a, 'i>>, Fault> {
        let (mut pages, mut objects) = (vec![net], Vec::new());
        while let Some(page) = pages.pop() {
            self.remarks.unread(page, &CONTENTS)?;
            for element in elements(page) {
                if is(element, "page") { pages.push(element) } else { objects.push(element) }
            }
        }
        objects.sort_by_key(|object| object.range().start);
        Ok(objects)
    }

    fn identity(&mut self, element: Node, end: End) -> Result<Identity, Fault> {
        let id = Value::required(element, "id")?;
        if self.ids.insert(id.text.clone(), end).is_some() {
            return Err(id.fault("is the id of two places or transitions"));
        }
        let name = Value::of_child(element, "name")?.or(Value::of_attribute(element, "name"));
        let name = name.map(|name| name.text).filter(|name| !name.is_empty());
        Ok(Identity { name: name.unwrap_or_else(|| id.text.clone()), id: id.text, span: id.span })
    }

    fn place(&mut self, element: Node) -> Result<(), Fault> {
        self.remarks.unread(element, &["id", "initialMarking", "finalMarking"])?;
        let identity = self.identity(element, End::Place(PlaceId::new(self.places.len())))?;
        self.places.push(identity);
        for (label, marking) in
            [("initialMarking", &mut self.initial), ("finalMarking", &mut self.last)]
        {
            let value = Value::of_child(element, label)?.or(Value::of_attribute(element, label));
            marking.push(value.map_or(Ok(0), |value| tokens(&value))?);
        }
        Ok(())
    }

    fn transition(&mut self, element: Node) -> Result<(), Fault> {
        self.remarks
            .unread(element, &["id", "guard", "invisible", "readVariable", "writeVariable"])?;
        if let Some(misplaced) = xml::child(element, "guard")? {
            return Err(Fault::new(tag(misplaced), "a guard must be an attribute")
                .help("write `<transition guard=\"…\">`"));
        }
        let end = End::Transition(TransitionId::new(self.transitions.len()));
        let identity = self.identity(element, end)?;
        let attribute = xml::attribute(element, "guard");
        let (guard, mut writes) = match attribute {
            Some(guard) => {
                let range = guard.range_value();
                let written = &element.document().input_text()[range.clone()];
                guard::parse(guard.value(), written, range.start, &mut self.scope)?
            }
            None => (Condition::Const(true), Vec::new()),
        };
        for access in
            elements(element).filter(|e| is(*e, "writeVariable") || is(*e, "readVariable"))
        {
            let name = Value::of_label(access)?;
            let id = self
                .scope
                .find(&name.text)
                .ok_or_else(|| name.fault("is not a declared variable"))?;
            writes.extend(is(access, "writeVariable").then_some(id));
        }
        writes.sort_unstable();
        writes.dedup();
        let says = |node, key, word: &str| {
            Value::of_attribute(node, key)
                .is_some_and(|value| value.text.eq_ignore_ascii_case(word))
        };
        let invisible = says(element, "invisible", "true")
            || elements(element).any(|tool| says(tool, "activity", "$invisible$"));
        self.transitions.push(Transition {
            identity,
            invisible,
            takes: Vec::new(),
            gives: Vec::new(),
            guard,
            guard_text: attribute.map_or("", |guard| guard.value().trim()).to_owned(),
            writes,
        });
        Ok(())
    }

    /// A reference node stands for the node that it refers to, perhaps by way of other references.
    fn references(&mut self, references: Vec<Node>) -> Result<(), Fault> {
        let mut waiting = FxHashMap::<String, Vec<(Node, Value)>>::default();
        for element in &references {
            self.remarks.unread(*element, &["id", "ref"])?;
            let (id, target) =
                (Value::required(*element, "id")?, Value::required(*element, "ref")?);
            waiting.entry(target.text).or_default().push((*element, id));
        }
        let mut known: Vec<_> =
            waiting.keys().filter(|id| self.ids.contains_key(*id)).cloned().collect();
        while let Some(target) = known.pop() {
            let end = self.ids[&target];
            for (element, id) in waiting.remove(&target).unwrap_or_default() {
                if is(element, "referencePlace") != matches!(end, End::Place(_)) {
                    return Err(id.fault("refers to the other kind of node"));
                } else if self.ids.insert(id.text.clone(), end).is_some() {
                    return Err(id.fault("is the id of two places or transitions"));
                }
                known.push(id.text);
            }
        }
        match waiting.values().flatten().min_by_key(|(_, id)| id.span.start) {
            Some((_, id)) => Err(id.fault("does not lead to a place or a transition")),
            None => Ok(()),
        }
    }

    fn end(&self, element: Node, attribute: &str) -> Result<End, Fault> {
        let id = Value::required(element, attribute)?;
        self.ids
            .get(&id.text)
            .copied()
            .ok_or_else(|| id.fault("is not the id of a place or a transition"))
    }

    /// Arcs between the same two nodes add up.
    fn arcs<'a, 'i: 'a>(&mut self, arcs: impl Iterator<Item = Node<'a, 'i>>) -> Result<(), Fault> {
        let (mut takes, mut gives) = (BTreeMap::new(), BTreeMap::new());
        for arc in arcs {
            let read = ["id", "source", "target", "arctype", "type", "inscription", "weight"];
            self.remarks.unread(arc, &read)?;
            for label in ["arctype", "type"] {
                let kind = Value::of_child(arc, label)?.or(Value::of_attribute(arc, label));
                if let Some(kind) = kind.filter(|kind| !kind.text.eq_ignore_ascii_case("normal")) {
                    return Err(kind
                        .fault("arcs are not supported")
                        .help("every arc must be `normal`"));
                }
            }
            let total: &mut Tokens = match (self.end(arc, "source")?, self.end(arc, "target")?) {
                (End::Place(place), End::Transition(to)) => takes.entry((to, place)).or_default(),
                (End::Transition(from), End::Place(place)) => {
                    gives.entry((from, place)).or_default()
                }
                _ => return Err(Fault::new(tag(arc), "an arc must join a place and a transition")),
            };
            *total += self.weight(arc)?;
            if *total > limits::TOKENS {
                let message =
                    format!("the arcs here weigh more than the limit of {}", limits::TOKENS);
                return Err(Fault::new(tag(arc), message));
            }
        }
        for ((transition, place), weight) in takes {
            self.transitions[transition.index()].takes.push((place, weight));
        }
        for ((transition, place), weight) in gives {
            self.transitions[transition.index()].gives.push((place, weight));
        }
        Ok(())
    }

    /// ProM writes the weight as the arc's name. In the standard, a name is only a name.
    fn weight(&mut self, arc: Node) -> Result<Tokens, Fault> {
        let mut stated = None;
        for label in ["weight", "inscription"] {
            stated = Value::of_child(arc, label)?.or(Value::of_attribute(arc, label)).or(stated);
        }
        if let Some(name) = Value::of_child(arc, "name")?.filter(|_| stated.is_none()) {
            if name.text.trim_start_matches(['-', '+']).starts_with(|c: char| c.is_ascii_digit()) {
                stated = Some(name);
            } else if !name.text.is_empty() {
                let warning = name.fault("is read as the arc's name, and its weight as 1");
                self.remarks.warn_once("arc name", warning);
            }
        }
        let Some(weight) = stated else { return Ok(1) };
        Some(tokens(&weight)?)
            .filter(|count| *count > 0)
            .ok_or_else(|| weight.fault("is not a positive weight"))
    }

    /// Each `<marking>` is an alternative, to which the places' own `<finalMarking>` adds.
    fn finals<'a, 'i: 'a>(
        &mut self,
        net: Node,
        lists: impl Iterator<Item = Node<'a, 'i>>,
    ) -> Result<Vec<Marking>, Fault> {
        let mut finals = Vec::new();
        for list in lists {
            self.remarks.unread(list, &["marking"])?;
            for marking in elements(list).filter(|element| is(*element, "marking")) {
                if finals.len() == limits::FINAL_MARKINGS {
                    let message = format!("more final markings than the limit of {}", finals.len());
                    return Err(Fault::new(tag(marking), message));
                }
                finals.push(self.marking(marking)?);
            }
        }
        if finals.is_empty() {
            finals.push(self.last.clone().into());
        }
        finals.retain(|marking| marking.iter().any(|tokens| *tokens > 0));
        finals.sort_unstable();
        finals.dedup();
        if finals.is_empty() { Ok(vec![self.sink(net)?]) } else { Ok(finals) }
    }

    fn marking(&mut self, element: Node) -> Result<Marking, Fault> {
        self.remarks.unread(element, &["id", "place"])?;
        let mut marking = self.last.clone();
        for entry in elements(element).filter(|entry| is(*entry, "place")) {
            let End::Place(place) = self.end(entry, "idref")? else {
                return Err(Fault::new(tag(entry), "only a place can hold tokens"));
            };
            let count = tokens(&Value::of_label(entry)?)?;
            if count > 0 {
                marking[place.index()] = count;
            }
        }
        Ok(marking.into())
    }

    /// The standard has no final marking. That of a workflow net is one token in its only sink.
    fn sink(&mut self, net: Node) -> Result<Marking, Fault> {
        let mut marking = vec![1; self.places.len()];
        for (place, _) in self.transitions.iter().flat_map(|transition| &transition.takes) {
            marking[place.index()] = 0;
        }
        let help = "give a place `<finalMarking><text>1</text></finalMarking>`";
        let mut sinks = self.places.iter().zip(&marking).filter(|(_, tokens)| **tokens == 1);
        let (Some((sink, _)), None) = (sinks.next(), sinks.next()) else {
            return Err(Fault::new(tag(net), "the net has no final marking").help(help));
        };
        let message = format!(
            "the net has no final marking, so it is taken to be one token in `{}`",
            excerpt(&sink.id)
        );
        self.remarks.warnings.push(Fault::new(sink.span, message).help(help));
        Ok(marking.into())
    }
}

fn tokens(value: &Value) -> Result<Tokens, Fault> {
    let count = value.text.parse().ok().filter(|count| *count <= limits::TOKENS);
    count.ok_or_else(|| match value.text.as_str() {
        "" => Fault::new(value.span, "the number of tokens is missing"),
        _ => value.fault(&format!("is not a number of tokens from 0 to {}", limits::TOKENS)),
    })
}
