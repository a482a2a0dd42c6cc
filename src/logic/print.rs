//! Terms, formulas and specifications in the input language.
//!
//! What is printed reads back as the same tree, with no warning, and a formula takes one line.
//! Two things may differ: an `&` directly under an `&` is merged with it (so too for `|`), and a
//! quantified variable that has a state variable's name gets another. Printing recurses, so a deep
//! formula needs the deep stack.

use std::borrow::Cow;
use std::fmt::{self, Display, Formatter};

use num_bigint::BigInt;
use rustc_hash::FxHashSet;

use super::check::is_positional;
use super::spec::{
    Binary, BoundId, Formula, FormulaId, Shift, Spec, SymbolId, Term, TermId, Unary, VarId,
};
use crate::arith::{Int, Rat};
use crate::syntax::{habits, limits, token};

/// `name` as it is typed: in braces, if it needs them.
pub(crate) fn name(name: &str) -> Cow<'_, str> {
    if token::is_bare_name(name) { Cow::Borrowed(name) } else { Cow::Owned(braced(name)) }
}

/// The same for a function or predicate, whose name must not look like another tool's operator.
pub(crate) fn symbol(symbol: &str) -> Cow<'_, str> {
    if habits::prefix_word(symbol).is_some() { Cow::Owned(braced(symbol)) } else { name(symbol) }
}

fn braced(name: &str) -> String {
    // A final backslash would escape the closing brace, so no text has such a name. `{}` is refused
    // when it is read.
    let name = if name.ends_with('\\') { "" } else { name };
    format!("{{{}}}", name.replace('}', "\\}"))
}

/// How tightly an expression holds together, loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Tightness {
    Or,
    And,
    /// Arrows. They are always parenthesised under another operator, so that no reader can differ.
    Arrow,
    Temporal,
    Quantifier,
    Relation,
    Prefix,
    Sum,
    Product,
    Sign,
}

/// Prints parts of one specification. Making one takes time linear in its variables.
pub(crate) struct Printer<'a> {
    spec: &'a Spec,
    /// By `BoundId`, as typed.
    bound: Cow<'a, [String]>,
    spelling: Option<&'a dyn Fn(VarId, Shift) -> String>,
}

struct Shown<F>(F);

impl<F: Fn(&mut Formatter<'_>) -> fmt::Result> Display for Shown<F> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.0(f)
    }
}

impl<'a> Printer<'a> {
    pub(crate) fn new(spec: &'a Spec) -> Printer<'a> {
        let state: FxHashSet<&str> = spec.variables.iter().map(|v| v.name.as_str()).collect();
        let quantified: FxHashSet<&str> = spec.bound.iter().map(|v| v.name.as_str()).collect();
        let bound = spec.bound.iter().enumerate().map(|(index, variable)| {
            let mut text = variable.name.clone();
            if state.contains(text.as_str()) {
                while state.contains(text.as_str()) || quantified.contains(text.as_str()) {
                    text = format!("{text}_{index}");
                }
            }
            name(&text).into_owned()
        });
        Printer { spec, bound: bound.collect(), spelling: None }
    }

    /// The same printer, with each reading of a state variable written as `spelling` says.
    pub(crate) fn spelt<'b>(&'b self, spelling: &'b dyn Fn(VarId, Shift) -> String) -> Printer<'b> {
        Printer { spec: self.spec, bound: Cow::Borrowed(&self.bound), spelling: Some(spelling) }
    }

    pub(crate) fn variable(&self, id: VarId, shift: Shift) -> Cow<'a, str> {
        match self.spelling {
            Some(spelling) => spelling(id, shift).into(),
            None if shift == Shift::Now => name(&self.spec[id].name),
            None => format!("{shift}({})", name(&self.spec[id].name)).into(),
        }
    }

    pub(crate) fn bound(&self, id: BoundId) -> &str {
        &self.bound[id.index()]
    }

    pub(crate) fn term(&self, id: TermId) -> impl Display {
        Shown(move |f: &mut Formatter<'_>| self.write_term(f, id, Tightness::Sum))
    }

    pub(crate) fn formula(&self, id: FormulaId) -> impl Display {
        Shown(move |f: &mut Formatter<'_>| self.write_formula(f, id))
    }

    /// The declarations, then a line for each requirement.
    pub(crate) fn specification(&self) -> impl Display {
        Shown(move |f: &mut Formatter<'_>| {
            // A name can be both a variable and a symbol only while it is undeclared.
            let symbols: FxHashSet<_> = self.spec.symbols.iter().map(|s| &s.name).collect();
            let declared: Vec<_> =
                self.spec.variables.iter().filter(|v| !symbols.contains(&v.name)).collect();
            for run in declared.chunk_by(|a, b| a.sort == b.sort) {
                let names: Vec<_> = run.iter().map(|variable| name(&variable.name)).collect();
                writeln!(f, "{} : {};", names.join(", "), run[0].sort)?;
            }
            for requirement in &self.spec.requirements {
                if !is_positional(&requirement.label) {
                    write!(f, "{}: ", name(&requirement.label))?;
                }
                match self.formula(requirement.formula).to_string() {
                    word if habits::is_sort_word(&word) => writeln!(f, "{};", braced(&word)),
                    formula => writeln!(f, "{formula};"),
                }?;
            }
            if self.spec.requirements.is_empty() { writeln!(f, "True;") } else { Ok(()) }
        })
    }

    fn write_formula(&self, f: &mut Formatter<'_>, id: FormulaId) -> fmt::Result {
        match &self.spec[id] {
            Formula::Const(value) => f.write_str(if *value { "True" } else { "False" }),
            Formula::Proposition(variable) => f.write_str(&self.variable(*variable, Shift::Now)),
            Formula::BoundProposition(variable) => f.write_str(&self.bound[variable.index()]),
            Formula::Compare(comparison, a, b) => {
                write!(f, "{} {comparison} {}", self.term(*a), self.term(*b))
            }
            Formula::Predicate(symbol, arguments) => self.write_call(f, *symbol, arguments),
            Formula::Not(a) => match self.spec[*a] {
                Formula::Iff(a, b) => self.write_infix(f, a, &"xor", b),
                _ => self.write_prefix(f, &"!", "", *a),
            },
            Formula::And(parts) => self.write_junction(f, parts, Tightness::And),
            Formula::Or(parts) => self.write_junction(f, parts, Tightness::Or),
            Formula::Implies(a, b) => self.write_infix(f, *a, &"->", *b),
            Formula::Iff(a, b) => self.write_infix(f, *a, &"<->", *b),
            Formula::Unary(operator, a) => self.write_prefix(f, operator, " ", *a),
            Formula::Binary(operator, a, b) => self.write_infix(f, *a, operator, *b),
            Formula::Window(operator, window, a, b) => match self.abbreviation(*operator, *a) {
                Some(unary) => self.write_prefix(f, &format_args!("{unary}{window}"), " ", *b),
                None => self.write_infix(f, *a, &format_args!("{operator}{window}"), *b),
            },
            Formula::Let(variable, value, body) => {
                let variable = name(&self.spec[*variable].name);
                write!(f, "(let {variable} = {} in {})", self.term(*value), self.formula(*body))
            }
            Formula::Quantified(quantifier, variables, body) => {
                self.write_binders(f, quantifier, variables)?;
                self.write_operand(f, *body, self.tightness(*body) < Tightness::Quantifier)
            }
        }
    }

    /// The unary operator that says the same as `operator` with this left operand.
    fn abbreviation(&self, operator: Binary, left: FormulaId) -> Option<Unary> {
        let Formula::Const(left) = self.spec[left] else { return None };
        let all = [Unary::Eventually, Unary::Always, Unary::Once, Unary::Historically];
        all.into_iter().find(|unary| unary.as_binary() == Some((operator, left)))
    }

    fn tightness(&self, id: FormulaId) -> Tightness {
        match &self.spec[id] {
            Formula::Or(_) => Tightness::Or,
            Formula::And(_) => Tightness::And,
            Formula::Implies(..) | Formula::Iff(..) => Tightness::Arrow,
            Formula::Not(a) if matches!(self.spec[*a], Formula::Iff(..)) => Tightness::Arrow,
            Formula::Binary(..) => Tightness::Temporal,
            Formula::Window(operator, _, a, _) if self.abbreviation(*operator, *a).is_none() => {
                Tightness::Temporal
            }
            Formula::Quantified(..) => Tightness::Quantifier,
            Formula::Compare(..) => Tightness::Relation,
            _ => Tightness::Prefix,
        }
    }

    fn write_operand(
        &self,
        f: &mut Formatter<'_>,
        id: FormulaId,
        parenthesise: bool,
    ) -> fmt::Result {
        f.write_str(if parenthesise { "(" } else { "" })?;
        self.write_formula(f, id)?;
        f.write_str(if parenthesise { ")" } else { "" })
    }

    fn write_prefix(
        &self,
        f: &mut Formatter<'_>,
        operator: &dyn Display,
        gap: &str,
        a: FormulaId,
    ) -> fmt::Result {
        let parenthesise = self.tightness(a) < Tightness::Prefix;
        write!(f, "{operator}{}", if parenthesise { "" } else { gap })?;
        self.write_operand(f, a, parenthesise)
    }

    fn write_infix(
        &self,
        f: &mut Formatter<'_>,
        a: FormulaId,
        operator: &dyn Display,
        b: FormulaId,
    ) -> fmt::Result {
        self.write_operand(f, a, self.tightness(a) < Tightness::Relation)?;
        write!(f, " {operator} ")?;
        self.write_operand(f, b, self.tightness(b) < Tightness::Relation)
    }

    fn write_junction(
        &self,
        f: &mut Formatter<'_>,
        parts: &[FormulaId],
        own: Tightness,
    ) -> fmt::Result {
        let (sign, unit) = if own == Tightness::And { (" & ", "True") } else { (" | ", "False") };
        for (index, part) in parts.iter().enumerate() {
            f.write_str(if index > 0 { sign } else { "" })?;
            let tightness = self.tightness(*part);
            self.write_operand(f, *part, tightness != own && tightness < Tightness::Relation)?;
        }
        f.write_str(if parts.is_empty() { unit } else { "" })
    }

    fn write_binders(
        &self,
        f: &mut Formatter<'_>,
        quantifier: &dyn Display,
        variables: &[BoundId],
    ) -> fmt::Result {
        let typed = |id: &BoundId| format!("{} : {}", self.bound[id.index()], self.spec[*id].sort);
        write!(f, "{quantifier} {} . ", variables.iter().map(typed).collect::<Vec<_>>().join(", "))
    }

    fn write_call(&self, f: &mut Formatter<'_>, id: SymbolId, arguments: &[TermId]) -> fmt::Result {
        f.write_str(&symbol(&self.spec[id].name))?;
        for (index, argument) in arguments.iter().enumerate() {
            write!(f, "{}{}", if index == 0 { "(" } else { ", " }, self.term(*argument))?;
        }
        f.write_str(")")
    }

    fn write_term(&self, f: &mut Formatter<'_>, id: TermId, least: Tightness) -> fmt::Result {
        let term = &self.spec[id];
        let own = match term {
            Term::Sum(_) => Tightness::Sum,
            Term::Product(..)
            | Term::Quotient(..)
            | Term::Div(..)
            | Term::Mod(..)
            | Term::DivBy(..)
            | Term::ModBy(..) => Tightness::Product,
            Term::Number(value) if decimal(value).is_none() => Tightness::Product,
            _ => Tightness::Sign,
        };
        let at = |id: &TermId, least| {
            let id = *id;
            Shown(move |f: &mut Formatter<'_>| self.write_term(f, id, least))
        };
        let (left, right) = (|id| at(id, Tightness::Product), |id| at(id, Tightness::Sign));
        f.write_str(if own < least { "(" } else { "" })?;
        match term {
            Term::Number(value) => f.write_str(&number(value)),
            Term::Var(variable, shift) => f.write_str(&self.variable(*variable, *shift)),
            Term::Bound(variable) => f.write_str(&self.bound[variable.index()]),
            Term::Value(sort, index) => {
                f.write_str(&name(&self.spec[*sort].values[*index as usize]))
            }
            Term::Frozen(variable) => f.write_str(&name(&self.spec[*variable].name)),
            Term::Shifted(shift, a) => write!(f, "{shift}({})", self.term(*a)),
            Term::If(condition, a, b) => {
                write!(
                    f,
                    "(if {} then {} else {})",
                    self.formula(*condition),
                    self.term(*a),
                    self.term(*b)
                )
            }
            Term::DivBy(a, b) => write!(f, "{} div {}", left(a), right(b)),
            Term::ModBy(a, b) => write!(f, "{} % {}", left(a), right(b)),
            Term::Neg(a) => write!(f, "-{}", right(a)),
            Term::Sum(parts) if parts.is_empty() => f.write_str("0"),
            Term::Sum(parts) => {
                parts.iter().enumerate().try_for_each(|(index, part)| match &self.spec[*part] {
                    _ if index == 0 => self.write_term(f, *part, Tightness::Sum),
                    Term::Neg(a) => write!(f, " - {}", left(a)),
                    _ => write!(f, " + {}", left(part)),
                })
            }
            Term::Product(a, b) => write!(f, "{} * {}", left(a), right(b)),
            Term::Quotient(a, b) => write!(f, "{} / {}", left(a), right(b)),
            Term::Div(a, k) => write!(f, "{} div {}", left(a), number(&k.clone().into())),
            Term::Mod(a, k) => write!(f, "{} % {}", left(a), number(&k.clone().into())),
            Term::Abs(a) => write!(f, "abs({})", self.term(*a)),
            Term::Min(a, b) => write!(f, "min({}, {})", self.term(*a), self.term(*b)),
            Term::Max(a, b) => write!(f, "max({}, {})", self.term(*a), self.term(*b)),
            Term::Apply(symbol, arguments) => self.write_call(f, *symbol, arguments),
        }?;
        f.write_str(if own < least { ")" } else { "" })
    }
}

/// `value` as one literal, with its sign, or else as a fraction.
pub(crate) fn number(value: &Rat) -> String {
    let Some((digits, places)) = decimal(value) else { return value.to_string() };
    let sign = if value.is_negative() { "-" } else { "" };
    let digits = digits.abs().to_string();
    let most = limits::EXPONENT as usize;
    let zeros = (digits.len() - digits.trim_end_matches('0').len()).min(most);
    if places == 0 && zeros > 20 {
        return format!("{sign}{}e{zeros}", &digits[..digits.len() - zeros]);
    }
    let exponent = if places > digits.len() + 20 { places.min(most) } else { 0 };
    let places = places - exponent;
    let padded = "0".repeat((places + 1).saturating_sub(digits.len())) + &digits;
    let (whole, fraction) = padded.split_at(padded.len() - places);
    let point = if places > 0 { "." } else { "" };
    let power = if exponent > 0 { format!("e-{exponent}") } else { String::new() };
    format!("{sign}{whole}{point}{fraction}{power}")
}

/// The least `places` for which `value` is `digits / 10^places`, if there is one.
fn decimal(value: &Rat) -> Option<(Int, usize)> {
    if value.is_integer() {
        return Some((value.numer(), 0));
    }
    let denominator = value.denom().to_big();
    let twos = denominator.trailing_zeros()? as u32;
    let odd = denominator >> twos;
    // Only one power of five has this many bits. The comparison below is the exact test.
    let fives = ((odd.bits() - 1) as f64 / 5f64.log2()).ceil() as u32;
    let power = |base: u32, exponent| BigInt::from(base).pow(exponent);
    let places = twos.max(fives);
    (power(5, fives) == odd).then(|| {
        let scale = power(2, places - twos) * power(5, places - fives);
        ((value.numer().to_big() * scale).into(), places as usize)
    })
}
