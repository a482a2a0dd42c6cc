//! Formulas, constraints and elimination steps as text, in the user's names.

mod formulas;
mod rows;
mod steps;

pub(super) use formulas::{Definition, Formulas};
pub(crate) use rows::{Naming, Style, Vocabulary};
pub(crate) use steps::{Working, narrate};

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
pub(crate) struct Phrase {
    pub(crate) text: String,
    pub(crate) compound: bool,
}

impl Phrase {
    pub(crate) fn atom(text: String) -> Phrase {
        Phrase { text, compound: false }
    }

    pub(crate) fn compound(text: String) -> Phrase {
        Phrase { text, compound: true }
    }

    /// A conjunction if `all`, else a disjunction.
    pub(crate) fn junction(all: bool, parts: Vec<Phrase>) -> Phrase {
        <[Phrase; 1]>::try_from(parts).map_or_else(
            |parts| {
                let (sign, unit) = if all { (" & ", "True") } else { (" | ", "False") };
                let text = joined(parts.iter().map(Phrase::operand), sign, unit);
                Phrase { text, compound: !parts.is_empty() }
            },
            |[only]| only,
        )
    }

    pub(crate) fn operand(&self) -> String {
        if self.compound { format!("({})", self.text) } else { self.text.clone() }
    }
}
