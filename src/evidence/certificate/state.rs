//! The variables of a state, and their names.
//!
//! A user's name keeps only ASCII letters, digits and `_`, and always follows a prefix and a dot.
//! So no two names meet, and none is a word of SMT-LIB.

use rustc_hash::FxHashSet;

use crate::logic::nnf::Strength;
use crate::logic::spec::{Sort, Spec, VarId};
use crate::system::{Meaning, Tense};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Slot {
    Number(VarId),
    /// A number's value one instant earlier.
    Previous(VarId),
    Bit(Meaning),
}

impl Slot {
    pub(super) fn sort(self, spec: &Spec) -> Sort {
        match self {
            Slot::Number(var) | Slot::Previous(var) => spec[var].sort,
            Slot::Bit(_) => Sort::Bool,
        }
    }

    /// Its name in the state that is called `state`.
    pub(super) fn name(self, spec: &Spec, state: &str) -> String {
        match self {
            Slot::Number(var) | Slot::Bit(Meaning::Proposition(var)) => {
                format!("{state}.{}", escape(&spec[var].name))
            }
            Slot::Previous(var) => format!("{state}.prev.{}", escape(&spec[var].name)),
            Slot::Bit(Meaning::First) => format!("{state}.is.first"),
            Slot::Bit(Meaning::Obligation(id)) => format!("{state}.must.{}", id.index()),
            Slot::Bit(Meaning::Unknown(strength, id)) => {
                let operator = if strength == Strength::Strong { "Y" } else { "Z" };
                format!("{state}.lacks.{operator}.{}", id.index())
            }
        }
    }

    pub(super) fn at(self, spec: &Spec, tense: Tense) -> String {
        self.name(spec, if tense == Tense::Now { "now" } else { "next" })
    }
}

/// Slots, each once, in the order of their first use.
#[derive(Default)]
pub(super) struct Slots {
    pub(super) all: Vec<Slot>,
    seen: FxHashSet<Slot>,
}

impl Slots {
    pub(super) fn add(&mut self, slot: Slot) -> Slot {
        if self.seen.insert(slot) {
            self.all.push(slot);
        }
        slot
    }
}

/// `name` with every other byte written as `%` and two hexadecimal digits.
pub(super) fn escape(name: &str) -> String {
    let mut escaped = String::with_capacity(name.len());
    for byte in name.bytes() {
        if byte.is_ascii_alphanumeric() || byte == b'_' {
            escaped.push(byte.into());
        } else {
            escaped += &format!("%{byte:02X}");
        }
    }
    escaped
}
