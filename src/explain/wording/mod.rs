//! Formulas, constraints and elimination steps as text, in the user's names.

mod formulas;
mod rows;
mod steps;

pub(super) use formulas::{Definition, Formulas};
pub(super) use rows::{Naming, Style, Vocabulary};
pub(super) use steps::{Working, narrate};

/// `parts` with `sign` between them, or `unit` if there are none.
fn joined(parts: impl IntoIterator<Item = String>, sign: &str, unit: &str) -> String {
    let parts: Vec<_> = parts.into_iter().collect();
    if parts.is_empty() { unit.into() } else { parts.join(sign) }
}

pub(super) fn conjunction(parts: impl IntoIterator<Item = String>) -> String {
    joined(parts, " & ", "True")
}

/// Text, and whether it needs parentheses to stand under another operator.
#[derive(Clone)]
pub(super) struct Phrase {
    pub(super) text: String,
    pub(super) compound: bool,
}

impl Phrase {
    pub(super) fn atom(text: String) -> Phrase {
        Phrase { text, compound: false }
    }

    pub(super) fn compound(text: String) -> Phrase {
        Phrase { text, compound: true }
    }

    /// A conjunction if `all`, else a disjunction.
    pub(super) fn junction(all: bool, parts: Vec<Phrase>) -> Phrase {
        <[Phrase; 1]>::try_from(parts).map_or_else(
            |parts| {
                let (sign, unit) = if all { (" & ", "True") } else { (" | ", "False") };
                let text = joined(parts.iter().map(Phrase::operand), sign, unit);
                Phrase { text, compound: !parts.is_empty() }
            },
            |[only]| only,
        )
    }

    pub(super) fn operand(&self) -> String {
        if self.compound { format!("({})", self.text) } else { self.text.clone() }
    }
}
