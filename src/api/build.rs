//! Specifications built from Rust values.

use std::fmt::{self, Display};
use std::ops;
use std::sync::Arc;

use super::{Error, Number, Source, Specification};
use crate::logic::spec::{Binary, Comparison, Quantifier, Shift, Sort, Unary, Window};
use crate::syntax::phrase::{self, Part, Phrase, Script};
use crate::syntax::tree::Infix;

/// A numeric variable, from which to build a [`Term`].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Variable(phrase::Variable);

/// A number that depends on the trace. It has `+`, `-`, `*`, exact `/` and Euclidean `%`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Term(Phrase);

/// A formula. It has `&`, `|` and `!`, and converts to a [`Source`]. Two are equal if they were
/// built alike.
///
/// ```
/// use secateur::{Formula, Specification, Variable};
///
/// let x = Variable::int("x");
/// let counting = x.now().equals(0) & x.wnext().equals(x.now() + 1).always();
/// let done = (Formula::proposition("done") & x.now().at_least(3)).eventually();
/// let specification = Specification::build([("counting", counting), ("ends", done)])?;
/// assert_eq!(
///     specification.to_string(),
///     "x : Int;\ndone : Bool;\ncounting: x = 0 & G(wnext(x) = x + 1);\nends: F(done & x >= 3);\n"
/// );
/// # Ok::<(), secateur::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Formula(Phrase);

/// Defines a method for each `name => operator`, from one signature and body.
macro_rules! methods {
    ($($(#[$doc:meta])* $name:ident => $operator:expr,)* ; $op:ident, $parameters:tt -> $result:ty $body:block) => {
        $($(#[$doc])* pub fn $name $parameters -> $result { let $op = $operator; $body })*
    };
}

fn call(symbol: &str, arguments: impl IntoIterator<Item = Term>) -> Phrase {
    let arguments: Vec<_> = arguments.into_iter().map(|argument| argument.0).collect();
    Phrase::new(Part::Call(symbol.into(), arguments.len()), arguments)
}

fn infix(operator: Infix, left: Phrase, right: Phrase) -> Phrase {
    Phrase::new(Part::Infix(operator), [left, right])
}

impl Variable {
    fn new(name: &str, sort: Sort) -> Variable {
        Variable(phrase::Variable { name: name.into(), sort })
    }

    /// A variable of sort `Int`.
    pub fn int(name: &str) -> Variable {
        Variable::new(name, Sort::Int)
    }

    /// A variable of sort `Real`.
    pub fn real(name: &str) -> Variable {
        Variable::new(name, Sort::Real)
    }

    /// Its value at the current instant.
    pub fn now(&self) -> Term {
        Term(Phrase::new(Part::Variable(self.0.clone()), []))
    }

    methods! {
        /// `next(x)`
        next => Shift::Next,
        /// `wnext(x)`
        wnext => Shift::WeakNext,
        /// `prev(x)`
        prev => Shift::Prev,
        /// `wprev(x)`
        wprev => Shift::WeakPrev,
        ; shift, (&self) -> Term { Term(Phrase::new(Part::Shifted(shift), [self.now().0])) }
    }
}

impl Term {
    /// A function applied to terms: `abs`, `min`, `max`, or else an uninterpreted one.
    pub fn apply(function: &str, arguments: impl IntoIterator<Item = Term>) -> Term {
        Term(call(function, arguments))
    }

    /// `self div divisor`
    pub fn div_euclid(self, divisor: i64) -> Term {
        Term(infix(Infix::Div, self.0, Term::from(divisor).0))
    }

    /// `if condition then yes else no`
    pub fn conditional(condition: Formula, yes: impl Into<Term>, no: impl Into<Term>) -> Term {
        Term(Phrase::new(Part::If, [condition.0, yes.into().0, no.into().0]))
    }

    methods! {
        /// `next(self)`
        next => Shift::Next,
        /// `wnext(self)`
        wnext => Shift::WeakNext,
        /// `prev(self)`
        prev => Shift::Prev,
        /// `wprev(self)`
        wprev => Shift::WeakPrev,
        ; shift, (self) -> Term { Term(Phrase::new(Part::Shifted(shift), [self.0])) }
    }

    methods! {
        /// `self = other`
        equals => Comparison::Eq,
        /// `self != other`
        differs_from => Comparison::Ne,
        /// `self < other`
        less_than => Comparison::Lt,
        /// `self <= other`
        at_most => Comparison::Le,
        /// `self > other`
        greater_than => Comparison::Gt,
        /// `self >= other`
        at_least => Comparison::Ge,
        ; comparison, (self, other: impl Into<Term>) -> Formula {
            Formula(infix(Infix::Compare(comparison), self.0, other.into().0))
        }
    }
}

impl Formula {
    /// A variable of sort `Bool`.
    pub fn proposition(name: &str) -> Formula {
        Formula(Variable::new(name, Sort::Bool).now().0)
    }

    /// An uninterpreted predicate applied to terms.
    pub fn predicate(name: &str, arguments: impl IntoIterator<Item = Term>) -> Formula {
        Formula(call(name, arguments))
    }

    /// `let variable = value in body`. The variable takes its sort from the value.
    pub fn freeze(variable: &Variable, value: Term, body: Formula) -> Formula {
        Formula(Phrase::new(Part::Let(variable.0.clone()), [value.0, body.0]))
    }

    methods! {
        /// `self -> other`
        implies => Infix::Implies,
        /// `self <-> other`
        iff => Infix::Iff,
        /// `self U other`
        until => Infix::Temporal(Binary::Until),
        /// `self R other`
        release => Infix::Temporal(Binary::Release),
        /// `self W other`
        weak_until => Infix::Temporal(Binary::WeakUntil),
        /// `self M other`
        strong_release => Infix::Temporal(Binary::StrongRelease),
        /// `self S other`
        since => Infix::Temporal(Binary::Since),
        /// `self T other`
        triggered => Infix::Temporal(Binary::Triggered),
        ; operator, (self, other: Formula) -> Formula { Formula(infix(operator, self.0, other.0)) }
    }

    methods! {
        /// `X self`
        tomorrow => Unary::Tomorrow,
        /// `wX self`
        weak_tomorrow => Unary::WeakTomorrow,
        /// `F self`
        eventually => Unary::Eventually,
        /// `G self`
        always => Unary::Always,
        /// `Y self`
        yesterday => Unary::Yesterday,
        /// `Z self`
        weak_yesterday => Unary::WeakYesterday,
        /// `O self`
        once => Unary::Once,
        /// `H self`
        historically => Unary::Historically,
        ; operator, (self) -> Formula { Formula(Phrase::new(Part::Unary(operator, None), [self.0])) }
    }

    methods! {
        /// `F[from,to] self`
        eventually_within => Unary::Eventually,
        /// `G[from,to] self`
        always_within => Unary::Always,
        /// `O[from,to] self`
        once_within => Unary::Once,
        /// `H[from,to] self`
        historically_within => Unary::Historically,
        ; operator, (self, from: u32, to: u32) -> Formula {
            Formula(Phrase::new(Part::Unary(operator, Some(Window { from, to })), [self.0]))
        }
    }

    methods! {
        /// `self U[from,to] other`
        until_within => Binary::Until,
        /// `self R[from,to] other`
        release_within => Binary::Release,
        /// `self S[from,to] other`
        since_within => Binary::Since,
        /// `self T[from,to] other`
        triggered_within => Binary::Triggered,
        ; operator, (self, from: u32, to: u32, other: Formula) -> Formula {
            Formula(Phrase::new(Part::Binary(operator, Window { from, to }), [self.0, other.0]))
        }
    }

    methods! {
        /// `exists variable . body`
        exists => Quantifier::Exists,
        /// `forall variable . body`
        forall => Quantifier::Forall,
        ; quantifier, (variable: &Variable, body: Formula) -> Formula {
            Formula(Phrase::new(Part::Quantified(quantifier, variable.0.clone()), [body.0]))
        }
    }
}

macro_rules! operators {
    ($($type:ident $trait:ident $method:ident $operator:ident,)*) => {$(
        impl<Right: Into<$type>> ops::$trait<Right> for $type {
            type Output = $type;

            fn $method(self, right: Right) -> $type {
                $type(infix(Infix::$operator, self.0, right.into().0))
            }
        }
    )*};
}

operators! {
    Term Add add Add,
    Term Sub sub Subtract,
    Term Mul mul Multiply,
    Term Div div Divide,
    Term Rem rem Mod,
    Formula BitAnd bitand And,
    Formula BitOr bitor Or,
}

impl ops::Neg for Term {
    type Output = Term;

    fn neg(self) -> Term {
        Term(Phrase::new(Part::Negative, [self.0]))
    }
}

impl ops::Not for Formula {
    type Output = Formula;

    fn not(self) -> Formula {
        Formula(Phrase::new(Part::Not, [self.0]))
    }
}

impl From<i64> for Term {
    fn from(value: i64) -> Term {
        Number::from(value).into()
    }
}

impl From<Number> for Term {
    fn from(value: Number) -> Term {
        Term(Phrase::new(Part::Number(value.0), []))
    }
}

impl From<bool> for Formula {
    fn from(value: bool) -> Formula {
        Formula(Phrase::new(Part::Constant(value), []))
    }
}

impl Display for Formula {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl From<Formula> for Source {
    fn from(formula: Formula) -> Source {
        source_of(Script::new([(None, formula.0)]))
    }
}

fn source_of(script: Script) -> Source {
    let text = script.text.clone();
    // With no formula, it is refused as any empty text is.
    let script = (!text.is_empty()).then(|| Arc::new(script));
    Source { name: "<built>".into(), text, component: None, script }
}

impl Specification {
    /// The conjunction of named formulas. It fails where their text would, as on a name with two
    /// sorts or a temporal operator under a quantifier.
    pub fn build<Name: AsRef<str>>(
        requirements: impl IntoIterator<Item = (Name, Formula)>,
    ) -> Result<Specification, Error> {
        let named = |(name, formula): (Name, Formula)| (Some(name.as_ref().into()), formula.0);
        Specification::read(source_of(Script::new(requirements.into_iter().map(named))), None)
    }
}
