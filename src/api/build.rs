//! Specifications built from Rust values.
//!
//! Each value holds its own text in the input language, with every name escaped and every operand
//! parenthesised. So it passes through the same checks as a file, and messages can quote it.

use std::collections::BTreeSet;
use std::fmt::{self, Display, Write};
use std::ops;

use super::{Error, Source, Specification};
use crate::logic::print;
use crate::logic::spec::{Binary, Comparison, Quantifier, Shift, Sort, Unary};

#[derive(Clone, Debug, Default)]
struct Phrase {
    text: String,
    /// The outermost operator, unless the phrase can be an operand as it stands.
    operator: Option<String>,
    /// A declaration for each free variable.
    declarations: BTreeSet<String>,
}

impl Phrase {
    fn primary(text: String) -> Phrase {
        Phrase { text, ..Phrase::default() }
    }

    fn enclosed(self) -> Phrase {
        match self.operator {
            Some(_) => Phrase { text: format!("({})", self.text), operator: None, ..self },
            None => self,
        }
    }

    fn append(&mut self, separator: &str, next: Phrase) {
        self.text.extend([separator, &next.text]);
        self.declarations.extend(next.declarations);
    }

    fn prefix(self, operator: impl Display) -> Phrase {
        let Phrase { text, declarations, .. } = self.enclosed();
        Phrase { text: format!("{operator} {text}"), operator: Some(String::new()), declarations }
    }

    fn infix(self, operator: impl Display, right: Phrase) -> Phrase {
        let operator = format!(" {operator} ");
        // A long chain grows in place.
        let chains = [" & ", " | ", " + "].contains(&operator.as_str());
        let continues = chains && self.operator.as_ref() == Some(&operator);
        let mut phrase = if continues { self } else { self.enclosed() };
        phrase.append(&operator, right.enclosed());
        Phrase { operator: Some(operator), ..phrase }
    }

    fn call(symbol: &str, arguments: impl IntoIterator<Item = Term>) -> Phrase {
        let mut phrase = Phrase::primary(format!("{}(", print::symbol(symbol)));
        for (index, argument) in arguments.into_iter().enumerate() {
            phrase.append(if index == 0 { "" } else { ", " }, argument.0);
        }
        phrase.text.push(')');
        phrase
    }

    fn into_source(mut self) -> Source {
        for declaration in &self.declarations {
            let _ = write!(self.text, ";\n{declaration}");
        }
        Source::new("<built>", &self.text)
    }
}

/// A numeric variable, from which to build a [`Term`].
#[derive(Clone, Debug)]
pub struct Variable {
    /// As typed.
    name: String,
    sort: Sort,
}

/// A number that depends on the trace. It has `+`, `-`, `*`, exact `/` and Euclidean `%`.
#[derive(Clone, Debug)]
pub struct Term(Phrase);

/// A formula. It has `&`, `|` and `!`, and converts to a [`Source`].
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
#[derive(Clone, Debug)]
pub struct Formula(Phrase);

/// Defines a method for each `name => operator`, from one signature and body.
macro_rules! methods {
    ($($(#[$doc:meta])* $name:ident => $operator:expr,)* ; $op:ident, $parameters:tt -> $result:ty $body:block) => {
        $($(#[$doc])* pub fn $name $parameters -> $result { let $op = $operator; $body })*
    };
}

impl Variable {
    /// A variable of sort `Int`.
    pub fn int(name: &str) -> Variable {
        Variable { name: print::name(name).into_owned(), sort: Sort::Int }
    }

    /// A variable of sort `Real`.
    pub fn real(name: &str) -> Variable {
        Variable { sort: Sort::Real, ..Variable::int(name) }
    }

    fn declaration(&self) -> String {
        format!("{} : {}", self.name, self.sort)
    }

    /// Its value at the current instant.
    pub fn now(&self) -> Term {
        Term(self.phrase(self.name.clone()))
    }

    fn phrase(&self, text: String) -> Phrase {
        Phrase { declarations: [self.declaration()].into(), ..Phrase::primary(text) }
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
        ; shift, (&self) -> Term { Term(self.phrase(format!("{shift}({})", self.name))) }
    }
}

impl Term {
    /// A function applied to terms: `abs`, `min`, `max`, or else an uninterpreted one.
    pub fn apply(function: &str, arguments: impl IntoIterator<Item = Term>) -> Term {
        Term(Phrase::call(function, arguments))
    }

    /// `self div divisor`
    pub fn div_euclid(self, divisor: i64) -> Term {
        Term(self.0.infix("div", Term::from(divisor).0))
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
            Formula(self.0.infix(comparison, other.into().0))
        }
    }
}

impl Formula {
    /// A variable of sort `Bool`.
    pub fn proposition(name: &str) -> Formula {
        Formula(Variable { sort: Sort::Bool, ..Variable::int(name) }.now().0)
    }

    /// An uninterpreted predicate applied to terms.
    pub fn predicate(name: &str, arguments: impl IntoIterator<Item = Term>) -> Formula {
        Formula(Phrase::call(name, arguments))
    }

    methods! {
        /// `self -> other`
        implies => "->",
        /// `self <-> other`
        iff => "<->",
        /// `self U other`
        until => Binary::Until,
        /// `self R other`
        release => Binary::Release,
        /// `self W other`
        weak_until => Binary::WeakUntil,
        /// `self M other`
        strong_release => Binary::StrongRelease,
        /// `self S other`
        since => Binary::Since,
        /// `self T other`
        triggered => Binary::Triggered,
        ; operator, (self, other: Formula) -> Formula { Formula(self.0.infix(operator, other.0)) }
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
        ; operator, (self) -> Formula { Formula(self.0.prefix(operator)) }
    }

    methods! {
        /// `F[from,to] self`
        eventually_within => Unary::Eventually,
        /// `G[from,to] self`
        always_within => Unary::Always,
        ; operator, (self, from: u32, to: u32) -> Formula { Formula(self.0.prefix(format_args!("{operator}[{from},{to}]"))) }
    }

    methods! {
        /// `exists variable . body`
        exists => Quantifier::Exists,
        /// `forall variable . body`
        forall => Quantifier::Forall,
        ; quantifier, (variable: &Variable, mut body: Formula) -> Formula {
            body.0.declarations.remove(&variable.declaration());
            Formula(body.0.prefix(format_args!("{quantifier} {} .", variable.declaration())))
        }
    }
}

macro_rules! operators {
    ($($type:ident $trait:ident $method:ident $sign:literal,)*) => {$(
        impl<Right: Into<$type>> ops::$trait<Right> for $type {
            type Output = $type;

            fn $method(self, right: Right) -> $type {
                $type(self.0.infix($sign, right.into().0))
            }
        }
    )*};
}

operators! {
    Term Add add "+",
    Term Sub sub "-",
    Term Mul mul "*",
    Term Div div "/",
    Term Rem rem "%",
    Formula BitAnd bitand "&",
    Formula BitOr bitor "|",
}

impl ops::Neg for Term {
    type Output = Term;

    fn neg(self) -> Term {
        Term(self.0.prefix("-"))
    }
}

impl ops::Not for Formula {
    type Output = Formula;

    fn not(self) -> Formula {
        Formula(self.0.prefix("!"))
    }
}

impl From<i64> for Term {
    fn from(value: i64) -> Term {
        Term(Phrase::primary(value.to_string()))
    }
}

impl From<bool> for Formula {
    fn from(value: bool) -> Formula {
        Formula(Phrase::primary(value.to_string()))
    }
}

impl Display for Formula {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.text)
    }
}

impl From<Formula> for Source {
    fn from(formula: Formula) -> Source {
        formula.0.into_source()
    }
}

impl Specification {
    /// The conjunction of named formulas. It fails where their text would, as on a name with two
    /// sorts or a temporal operator under a quantifier.
    pub fn build<Name: AsRef<str>>(
        requirements: impl IntoIterator<Item = (Name, Formula)>,
    ) -> Result<Specification, Error> {
        let mut all = Phrase::default();
        for (name, formula) in requirements {
            let separator = if all.text.is_empty() { "" } else { ";\n" };
            all.append(&format!("{separator}{}: ", print::name(name.as_ref())), formula.0);
        }
        Specification::read(all.into_source(), None)
    }
}
