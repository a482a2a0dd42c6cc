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
    /// `F[a,b]`, with `a <= b`
    EventuallyWithin(u32, u32),
    /// `G[a,b]`, with `a <= b`
    AlwaysWithin(u32, u32),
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
            Unary::EventuallyWithin(a, b) => return write!(f, "F[{a},{b}]"),
            Unary::AlwaysWithin(a, b) => return write!(f, "G[{a},{b}]"),
        })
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
