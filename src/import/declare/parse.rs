//! Reads conditions, names and lists.
//!
//! Names and values hold spaces and need no quotes, so there are no tokens: an atom runs up to the
//! next connective or closing parenthesis, and is then split at its operator.

use rustc_hash::FxHashSet;

use super::condition::{
    Atom, Attribute, Condition, Event, Literal, Object, is_number, quoted_length,
};
use super::{place, refuse};
use crate::syntax::Fault;

/// Parentheses and negations inside one another.
const NESTING: usize = 200;

pub(super) const NAME_BYTES: usize = 500;

const ATOMS: &str = "write `A.x > 5`, `T.x is v`, `A.x not in (v, w)`, `T.x <= A.y` or `same x`";

/// What a condition may speak of.
pub(super) struct Scope<'s> {
    /// The whole file.
    pub(super) text: &'s str,
    /// Those that the model binds or gives a domain.
    pub(super) attributes: &'s FxHashSet<&'s str>,
    pub(super) has_target: bool,
}

pub(super) fn read<'a>(field: &'a str, scope: &Scope) -> Result<Condition<'a>, Fault> {
    let mut parser = Parser { rest: field, scope };
    let condition = parser.disjunction(0)?;
    match parser.rest.trim() {
        "" => Ok(condition),
        rest => Err(refuse(scope.text, rest, "follows a whole condition")),
    }
}

struct Parser<'a, 's> {
    rest: &'a str,
    scope: &'s Scope<'s>,
}

impl<'a> Parser<'a, '_> {
    fn disjunction(&mut self, depth: usize) -> Result<Condition<'a>, Fault> {
        let mut alternatives = Vec::new();
        loop {
            let mut conjuncts = vec![self.operand(depth)?];
            while self.eat("and") {
                conjuncts.push(self.operand(depth)?);
            }
            alternatives.push(Condition::All(conjuncts));
            if !self.eat("or") {
                return Ok(Condition::Any(alternatives));
            }
        }
    }

    fn eat(&mut self, word: &str) -> bool {
        after_word(self.rest, word).map(|rest| self.rest = rest).is_some()
    }

    fn operand(&mut self, depth: usize) -> Result<Condition<'a>, Fault> {
        self.rest = self.rest.trim_start();
        let start = self.rest;
        if depth > NESTING {
            let message = format!("is nested beyond the limit of {NESTING}");
            return Err(refuse(self.scope.text, start, &message));
        }
        if self.eat("not") {
            return Ok(Condition::Not(Box::new(self.operand(depth + 1)?)));
        }
        let Some(inside) = start.strip_prefix('(') else {
            let atom;
            (atom, self.rest) = start.split_at(atom_length(start));
            return self.atom(atom.trim_end());
        };
        self.rest = inside;
        let condition = self.disjunction(depth + 1)?;
        let rest = self.rest.trim_start().strip_prefix(')');
        self.rest = rest.ok_or_else(|| refuse(self.scope.text, &start[..1], "is never closed"))?;
        Ok(condition)
    }

    fn atom(&self, text: &'a str) -> Result<Condition<'a>, Fault> {
        let malformed = || match text {
            "" => Fault::new(place(self.scope.text, text), "a condition is missing here"),
            _ => refuse(self.scope.text, text, "is not a condition").help(ATOMS),
        };
        if let Some(truth) = Literal::new(text).truth() {
            return Ok(Condition::Constant(truth));
        }
        for (word, operator) in [("same", "="), ("different", "!=")] {
            if let Some(name) = after_word(text, word) {
                let subject = self.attribute(Event::Target, name, text)?;
                let object = Object::Attribute(Attribute { event: Event::Activation, ..subject });
                return Ok(Condition::Atom(Atom {
                    subject,
                    operator,
                    object,
                    is_arithmetic: false,
                }));
            }
        }
        let (left, (spelling, operator), right) = split(text).ok_or_else(malformed)?;
        let is_arithmetic = !spelling.starts_with(char::is_alphabetic);
        let (left, operator, right) = match is_number(left) && is_arithmetic {
            true => (right, mirrored(operator), left),
            false => (left, operator, right),
        };
        let (event, name) = reference(left).ok_or_else(malformed)?;
        let subject = self.attribute(event, name, left)?;
        // After a word, `B.Sc` is a value unless `Sc` is an attribute.
        let is_attribute = |(_, name): &(Event, &str)| {
            is_arithmetic || *name == subject.name || self.scope.attributes.contains(name)
        };
        let object = if spelling.ends_with("in") {
            let list = right.strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
            Object::Values(items(list.ok_or_else(malformed)?).map(Literal::new).collect())
        } else if let Some((event, name)) = reference(right).filter(is_attribute) {
            Object::Attribute(self.attribute(event, name, right)?)
        } else {
            Object::Values(vec![Literal::new(right)])
        };
        let atom = Atom { subject, operator, object, is_arithmetic };
        let is_unfit =
            |value: &Literal| value.text.is_empty() || atom.is_order() && !value.is_number();
        if atom.values().iter().any(is_unfit)
            || matches!(&atom.object, Object::Values(all) if all.is_empty())
        {
            return Err(malformed());
        }
        Ok(Condition::Atom(atom))
    }

    fn attribute(&self, event: Event, name: &'a str, whole: &str) -> Result<Attribute<'a>, Fault> {
        let name = checked_name(self.scope.text, name)?;
        if event == Event::Target && !self.scope.has_target {
            return Err(refuse(
                self.scope.text,
                whole,
                "reads the target in an activation condition",
            )
            .help("the second field is for the target, and `A.` reads the activating event"));
        }
        let has_sign =
            name.contains(['+', '*', '/', '<', '>', '=', '(', '$']) || name.contains(" - ");
        let is_suspect = has_sign || Literal { text: name, is_quoted: false }.is_suspect();
        if is_suspect && !self.scope.attributes.contains(name) {
            return Err(refuse(self.scope.text, name, "is not an attribute").help(ATOMS));
        }
        Ok(Attribute { event, name })
    }
}

/// What follows `word`, if `text` opens with it as a whole word, in any case.
fn after_word<'a>(text: &'a str, word: &str) -> Option<&'a str> {
    let (start, rest) = text.trim_start().split_at_checked(word.len())?;
    let is_whole = !rest.starts_with(|c: char| !c.is_whitespace() && c != '(');
    (start.eq_ignore_ascii_case(word) && is_whole).then_some(rest)
}

/// `A.x`, `T.x` or `B.x`.
fn reference(text: &str) -> Option<(Event, &str)> {
    match text.split_at_checked(2)? {
        ("A.", name) => Some((Event::Activation, name)),
        ("T." | "B.", name) => Some((Event::Target, name)),
        _ => None,
    }
}

/// The `and` in `A.unit is Ear and Nose` opens no condition, and so is part of the value.
fn atom_length(text: &str) -> usize {
    let opens_condition = |text: &str| {
        let text = text.trim_start();
        let words = ["not", "same", "different", "true", "false"];
        let first = text.split(|c: char| c.is_whitespace() || "<>=!".contains(c)).next();
        text.is_empty()
            || text.starts_with(['(', ')'])
            || reference(text).is_some()
            || words.iter().any(|word| after_word(text, word).is_some())
            || first.is_some_and(is_number)
    };
    let (mut depth, mut quoted_until, mut starts_word) = (0, 0, true);
    for (at, c) in text.char_indices() {
        if at < quoted_until {
            continue;
        }
        let rest = &text[at..];
        if starts_word && !c.is_whitespace() {
            quoted_until = at + quoted_length(rest).unwrap_or(0);
            let connected = after_word(rest, "and").or_else(|| after_word(rest, "or"));
            // In `A.state is OR`, the word is all of the value.
            let is_value = || {
                text[..at].split_whitespace().next_back().is_some_and(|word| {
                    ["is", "not", "="].iter().any(|operator| word.eq_ignore_ascii_case(operator))
                })
            };
            if depth == 0 && connected.is_some_and(opens_condition) && !is_value() {
                return at;
            }
        }
        match c {
            '(' => depth += 1,
            ')' if depth == 0 => return at,
            ')' => depth -= 1,
            _ => {}
        }
        starts_word = c.is_whitespace() || "(),=".contains(c);
    }
    text.len()
}

/// Each spelling of an operator, before those that it starts with, and ours for it.
const OPERATORS: [(&str, &str); 14] = [
    ("is not", "!="),
    ("is", "="),
    ("not in", "!="),
    ("in", "="),
    ("<=", "<="),
    (">=", ">="),
    ("!=", "!="),
    ("==", "="),
    ("<", "<"),
    (">", ">"),
    ("=", "="),
    ("≤", "<="),
    ("≥", ">="),
    ("≠", "!="),
];

/// An atom at its first operator.
fn split(atom: &str) -> Option<(&str, (&'static str, &'static str), &str)> {
    atom.char_indices().filter(|(_, c)| !c.is_whitespace()).find_map(|(at, _)| {
        let (left, rest) = atom.split_at(at);
        OPERATORS.into_iter().find_map(|operator @ (spelling, _)| {
            let right = if !spelling.starts_with(char::is_alphabetic) {
                rest.strip_prefix(spelling)?
            } else if left.ends_with(char::is_whitespace) {
                spelling.split(' ').try_fold(rest, after_word)?
            } else {
                return None;
            };
            // `A.time in queue > 5` has no list.
            let is_operator = !spelling.ends_with("in") || right.trim_start().starts_with('(');
            is_operator.then(|| (left.trim_end(), operator, right.trim_start()))
        })
    })
}

fn mirrored(operator: &'static str) -> &'static str {
    match operator {
        "<" => ">",
        ">" => "<",
        "<=" => ">=",
        ">=" => "<=",
        symmetric => symmetric,
    }
}

pub(super) fn checked_name<'a>(text: &str, name: &'a str) -> Result<&'a str, Fault> {
    match name.trim() {
        "" => Err(Fault::new(place(text, name), "a name is missing here")),
        name if name.len() > NAME_BYTES => {
            Err(refuse(text, name, &format!("is longer than the limit of {NAME_BYTES} bytes")))
        }
        name => Ok(name),
    }
}

/// The items of a list, between the commas that are not in quotes.
pub(super) fn items(list: &str) -> impl Iterator<Item = &str> {
    let mut rest = Some(list);
    let all = std::iter::from_fn(move || {
        let text = rest?.trim_start();
        let quoted = quoted_length(text).unwrap_or(0);
        let end = text[quoted..].find(',').map(|at| quoted + at);
        rest = end.map(|end| &text[end + 1..]);
        Some(text[..end.unwrap_or(text.len())].trim_end())
    });
    all.filter(|item| !item.is_empty())
}
