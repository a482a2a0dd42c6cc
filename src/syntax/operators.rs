//! The sorts and operators of the language. Each displays as its first spelling.

use std::fmt;

/// What a variable ranges over.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Sort {
    /// The integers.
    Int,
    /// The reals. Traces hold rationals, which linear arithmetic cannot tell from them.
    Real,
    /// `true` and `false`.
    Bool,
}

/// The instant at which a term reads a variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Shift {
    Now,
    Next,
    WeakNext,
    Prev,
    WeakPrev,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Comparison {
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Unary {
    /// `X`
    Tomorrow,
    /// `wX`
    WeakTomorrow,
    /// `F`
    Eventually,
    /// `G`
    Always,
    /// `Y`
    Yesterday,
    /// `Z`
    WeakYesterday,
    /// `O`
    Once,
    /// `H`
    Historically,
}

/// `[from,to]`: the distances at which an operator looks, with `from <= to`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Window {
    pub(crate) from: u32,
    pub(crate) to: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Binary {
    /// `U`
    Until,
    /// `R`
    Release,
    /// `W`
    WeakUntil,
    /// `M`
    StrongRelease,
    /// `S`
    Since,
    /// `T`
    Triggered,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Quantifier {
    Exists,
    Forall,
}

impl Shift {
    pub(crate) fn looks_back(self) -> bool {
        matches!(self, Shift::Prev | Shift::WeakPrev)
    }
}

impl Unary {
    /// The binary operator, and the constant left operand, that `F`, `G`, `O` or `H` is short for.
    pub(crate) fn as_binary(self) -> Option<(Binary, bool)> {
        match self {
            Unary::Eventually => Some((Binary::Until, true)),
            Unary::Always => Some((Binary::Release, false)),
            Unary::Once => Some((Binary::Since, true)),
            Unary::Historically => Some((Binary::Triggered, false)),
            _ => None,
        }
    }
}

impl Binary {
    pub(crate) fn looks_back(self) -> bool {
        matches!(self, Binary::Since | Binary::Triggered)
    }

    /// `U` and `S`, which need the right operand at some instant, as against their duals.
    pub(crate) fn is_existential(self) -> bool {
        matches!(self, Binary::Until | Binary::Since)
    }
}

impl fmt::Display for Sort {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Sort::Int => "Int",
            Sort::Real => "Real",
            Sort::Bool => "Bool",
        })
    }
}

impl fmt::Display for Shift {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Shift::Now => "",
            Shift::Next => "next",
            Shift::WeakNext => "wnext",
            Shift::Prev => "prev",
            Shift::WeakPrev => "wprev",
        })
    }
}

impl fmt::Display for Comparison {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Comparison::Eq => "=",
            Comparison::Ne => "!=",
            Comparison::Lt => "<",
            Comparison::Le => "<=",
            Comparison::Gt => ">",
            Comparison::Ge => ">=",
        })
    }
}

impl fmt::Display for Unary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Unary::Tomorrow => "X",
            Unary::WeakTomorrow => "wX",
            Unary::Eventually => "F",
            Unary::Always => "G",
            Unary::Yesterday => "Y",
            Unary::WeakYesterday => "Z",
            Unary::Once => "O",
            Unary::Historically => "H",
        })
    }
}

impl fmt::Display for Window {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "[{},{}]", self.from, self.to)
    }
}

impl fmt::Display for Binary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Binary::Until => "U",
            Binary::Release => "R",
            Binary::WeakUntil => "W",
            Binary::StrongRelease => "M",
            Binary::Since => "S",
            Binary::Triggered => "T",
        })
    }
}

impl fmt::Display for Quantifier {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Quantifier::Exists => "exists",
            Quantifier::Forall => "forall",
        })
    }
}
