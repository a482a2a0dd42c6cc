//! The templates of Declare, by name.

/// The greatest *n* of `Existence`, `Absence` and `Exactly`.
pub(super) const MOST_OCCURRENCES: usize = 1000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Template {
    Count(Count, usize),
    Init,
    End,
    Choice,
    ExclusiveChoice,
    /// Each activation has a target or, if negated, none does.
    Relation {
        roles: Roles,
        reach: Reach,
        is_negated: bool,
    },
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Count {
    AtLeast,
    FewerThan,
    Exactly,
}

/// Which of the two activities activates. Under an ordered [`Reach`], the first comes first.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Roles {
    First,
    Second,
    Both,
}

/// From the activation to its target.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Direction {
    /// The first activity activates.
    Forward,
    Backward,
}

impl Roles {
    pub(super) fn directions(self) -> &'static [Direction] {
        match self {
            Roles::First => &[Direction::Forward],
            Roles::Second => &[Direction::Backward],
            Roles::Both => &[Direction::Forward, Direction::Backward],
        }
    }
}

/// Where a target may lie.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Reach {
    Anywhere,
    /// At the activation or beyond it.
    Ordered,
    /// Strictly beyond it, with no activation between.
    Alternate,
    /// At the neighbouring event.
    Chain,
}

impl Template {
    /// Case, spaces, hyphens and underscores do not count.
    pub(super) fn named(name: &str) -> Option<Template> {
        let is_gap = |c: char| c.is_whitespace() || "-_\u{2010}\u{2011}\u{2013}".contains(c);
        let name = name.replace(is_gap, "").to_ascii_lowercase();
        let word = name.trim_end_matches(|c: char| c.is_ascii_digit());
        let count = match &name[word.len()..] {
            "" => 1,
            digits => digits.parse().unwrap_or(usize::MAX),
        };
        Some(match (word, name.as_str()) {
            ("existence", _) => Template::Count(Count::AtLeast, count),
            ("absence", _) => Template::Count(Count::FewerThan, count),
            ("exactly", _) => Template::Count(Count::Exactly, count),
            (_, "init") => Template::Init,
            (_, "end") => Template::End,
            (_, "choice") => Template::Choice,
            (_, "exclusivechoice") => Template::ExclusiveChoice,
            _ => return Template::relation(&name),
        })
    }

    fn relation(name: &str) -> Option<Template> {
        let positive = name.strip_prefix("not");
        let name = positive.unwrap_or(name);
        let (reach, rest) = match (name.strip_prefix("alternate"), name.strip_prefix("chain")) {
            (Some(_), _) if positive.is_some() => return None,
            (Some(rest), _) => (Reach::Alternate, rest),
            (_, Some(rest)) => (Reach::Chain, rest),
            _ => (Reach::Ordered, name),
        };
        let (roles, reach) = match (rest, reach) {
            ("response", _) => (Roles::First, reach),
            ("precedence", _) => (Roles::Second, reach),
            ("succession", _) => (Roles::Both, reach),
            ("respondedexistence", Reach::Ordered) => (Roles::First, Reach::Anywhere),
            ("coexistence", Reach::Ordered) => (Roles::Both, Reach::Anywhere),
            _ => return None,
        };
        Some(Template::Relation { roles, reach, is_negated: positive.is_some() })
    }

    pub(super) fn is_binary(self) -> bool {
        !matches!(self, Template::Count(..) | Template::Init | Template::End)
    }
}
