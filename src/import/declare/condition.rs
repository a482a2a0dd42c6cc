//! Activation and correlation conditions.

pub(super) enum Condition<'a> {
    Constant(bool),
    Atom(Atom<'a>),
    Not(Box<Condition<'a>>),
    All(Vec<Condition<'a>>),
    Any(Vec<Condition<'a>>),
}

/// It is false if an event lacks an attribute that it reads.
pub(super) struct Atom<'a> {
    pub(super) subject: Attribute<'a>,
    /// In our language.
    pub(super) operator: &'static str,
    pub(super) object: Object<'a>,
    /// Whether the operator was a sign, and not a word.
    pub(super) is_arithmetic: bool,
}

pub(super) enum Object<'a> {
    /// With `=` any of them, and with `!=` none. An order has one, which is a number.
    Values(Vec<Literal<'a>>),
    Attribute(Attribute<'a>),
}

#[derive(Clone, Copy)]
pub(super) struct Attribute<'a> {
    pub(super) event: Event,
    pub(super) name: &'a str,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Event {
    Activation,
    Target,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Literal<'a> {
    /// Without its quotes.
    pub(super) text: &'a str,
    pub(super) is_quoted: bool,
}

impl<'a> Literal<'a> {
    pub(super) fn new(text: &'a str) -> Literal<'a> {
        let is_quoted = quoted_length(text) == Some(text.len());
        let mut characters = text.chars();
        if is_quoted {
            characters.next();
            characters.next_back();
        }
        Literal { text: characters.as_str().trim(), is_quoted }
    }

    pub(super) fn is_number(&self) -> bool {
        is_number(self.text)
    }

    pub(super) fn truth(&self) -> Option<bool> {
        [true, false].into_iter().find(|truth| self.text.eq_ignore_ascii_case(&truth.to_string()))
    }

    /// Whether it may be the remains of a condition that does not parse.
    pub(super) fn is_suspect(&self) -> bool {
        let keywords = ["and", "or", "is", "in", "not", "same", "different"];
        let is_keyword = |word: &str| keywords.iter().any(|it| word.eq_ignore_ascii_case(it));
        let is_phrase = self.text.contains(char::is_whitespace);
        let has_keyword = is_phrase && self.text.split_whitespace().any(is_keyword);
        let has_sign = self.text.contains(['<', '>', '=', '&']) || self.text.starts_with('(');
        !self.is_quoted && (has_keyword || has_sign)
    }
}

impl<'a> Condition<'a> {
    pub(super) fn atoms<'c>(&'c self, all: &mut Vec<&'c Atom<'a>>) {
        match self {
            Condition::Constant(_) => {}
            Condition::Atom(atom) => all.push(atom),
            Condition::Not(part) => part.atoms(all),
            Condition::All(parts) | Condition::Any(parts) => {
                parts.iter().for_each(|part| part.atoms(all));
            }
        }
    }
}

impl<'a> Atom<'a> {
    pub(super) fn attributes(&self) -> impl Iterator<Item = Attribute<'a>> {
        let object = if let Object::Attribute(object) = self.object { Some(object) } else { None };
        [self.subject].into_iter().chain(object)
    }

    pub(super) fn values(&self) -> &[Literal<'a>] {
        if let Object::Values(values) = &self.object { values } else { &[] }
    }

    pub(super) fn is_order(&self) -> bool {
        self.operator.starts_with(['<', '>'])
    }
}

/// The length of the quoted text with which `text` opens.
pub(super) fn quoted_length(text: &str) -> Option<usize> {
    let quotes = [('"', '"'), ('\'', '\''), ('“', '”'), ('‘', '’')];
    let (open, close) = quotes.into_iter().find(|(open, _)| text.starts_with(*open))?;
    let inside = text[open.len_utf8()..].char_indices().take(1000).find(|(_, c)| *c == close)?;
    Some(open.len_utf8() + inside.0 + close.len_utf8())
}

/// A decimal with a sign and an exponent, if any.
pub(super) fn is_number(text: &str) -> bool {
    let is_plain = |c: char| c.is_ascii_digit() || "+-.eE".contains(c);
    text.chars().all(is_plain) && text.parse::<f64>().is_ok()
}
