//! Linear constraints as people write them: `y > x + 1`, not `x - y + 1 < 0`.
//!
//! In [`Style::Written`], a row without auxiliary variables reads back as itself.

use std::cell::RefCell;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Phrase;
use crate::arith::{Affine, Constraint, Int, Linear, Rat, Relation, Var};
use crate::logic::print::{self, Printer};
use crate::logic::spec::{BoundId, Shift, Sort, Spec, SymbolId, VarId};
use crate::smt::Application;
use crate::system::{Definition, Layout, Tense};

/// How the instant of a state variable is shown.
#[derive(Clone, Copy)]
pub(crate) enum Style {
    /// As in the input, with these two shifts: `prev(x)`, `x`, `next(x)`.
    Written { back: Shift, ahead: Shift },
    /// As in the paper's Ω at this instant: `x₂`, `x₃`.
    Stepped(usize),
    /// As in the history constraint that leaves this instant: `x₂`, `x`.
    Leaving(usize),
}

impl Style {
    pub(crate) const PLAIN: Style = Style::Written { back: Shift::Prev, ahead: Shift::Next };
}

/// The names that a specification gives, and those that it leaves free.
pub(crate) struct Vocabulary<'a> {
    pub(crate) spec: &'a Spec,
    pub(crate) printer: Printer<'a>,
    /// Every name, without its final digits.
    stems: FxHashSet<&'a str>,
    /// The number of the user's variables. A later one is named by the text that it stands for.
    own: usize,
}

impl<'a> Vocabulary<'a> {
    pub(crate) fn new(spec: &'a Spec) -> Vocabulary<'a> {
        Vocabulary::with_helpers(spec, 0)
    }

    /// For a lowered specification, whose last variables are helpers.
    pub(crate) fn with_helpers(spec: &'a Spec, helpers: usize) -> Vocabulary<'a> {
        let variables = spec.variables.iter().chain(&spec.bound).map(|variable| &variable.name);
        let names = variables.chain(spec.symbols.iter().map(|symbol| &symbol.name));
        let stems = names.map(|name| name.trim_end_matches(|c: char| c.is_ascii_digit())).collect();
        Vocabulary { spec, printer: Printer::new(spec), stems, own: spec.variables.len() - helpers }
    }

    /// A variable as it would be typed.
    pub(crate) fn written(&self, id: VarId, shift: Shift) -> String {
        match shift {
            _ if id.index() < self.own => self.printer.variable(id, shift).into_owned(),
            Shift::Now => self.spec[id].name.clone(),
            _ => format!("{shift}({})", self.spec[id].name),
        }
    }

    /// `stem`, primed if it could be taken for one of the user's names, with or without a number.
    pub(crate) fn unused(&self, stem: &str) -> String {
        if self.stems.contains(stem) { format!("{stem}'") } else { stem.into() }
    }

    pub(crate) fn variable(&self, style: Style, id: VarId, shift: Shift) -> String {
        let offset = match shift {
            Shift::Prev | Shift::WeakPrev => -1,
            Shift::Now => 0,
            Shift::Next | Shift::WeakNext => 1,
        };
        let written = |shift| self.written(id, shift);
        match (style, offset) {
            (Style::Written { back, .. }, -1) => written(back),
            (Style::Written { ahead, .. }, 1) => written(ahead),
            (Style::Written { .. }, _) | (Style::Leaving(_), 1) => written(Shift::Now),
            (Style::Stepped(now) | Style::Leaving(now), _) => {
                written(Shift::Now) + &subscript(now as i64 + offset)
            }
        }
    }
}

fn subscript(number: i64) -> String {
    let lowered = |c: char| c.to_digit(10).and_then(|d| char::from_u32(0x2080 + d)).unwrap_or('₋');
    number.to_string().chars().map(lowered).collect()
}

/// A name for every variable of some rows.
pub(crate) struct Naming<'a> {
    pub(crate) words: &'a Vocabulary<'a>,
    pub(crate) style: Style,
    binders: &'a FxHashMap<Var, BoundId>,
    definitions: &'a FxHashMap<Var, Definition>,
    /// Each with whether it is a predicate's result.
    given: FxHashMap<Var, (String, bool)>,
    /// Variables that nothing names, numbered as they are met.
    anonymous: RefCell<FxHashMap<Var, usize>>,
}

impl<'a> Naming<'a> {
    pub(crate) fn new(
        words: &'a Vocabulary<'a>,
        style: Style,
        binders: &'a FxHashMap<Var, BoundId>,
        definitions: &'a FxHashMap<Var, Definition>,
    ) -> Naming<'a> {
        let (given, anonymous) = Default::default();
        Naming { words, style, binders, definitions, given, anonymous }
    }

    pub(crate) fn give(&mut self, var: Var, name: String, is_predicate: bool) {
        self.given.insert(var, (name, is_predicate));
    }

    pub(crate) fn name(&self, var: Var) -> String {
        let layout = Layout::new(self.words.spec);
        if let Some((id, previous)) = layout.source(var) {
            let (style, shift) = match (previous, layout.tense(var) == Some(Tense::Next)) {
                (false, false) => (self.style, Shift::Now),
                (false, true) => (self.style, Shift::Next),
                (true, false) => (self.style, Shift::Prev),
                (true, true) => (Style::PLAIN, Shift::Prev),
            };
            return self.words.variable(style, id, shift);
        }
        match (self.given.get(&var), self.binders.get(&var), self.definitions.get(&var)) {
            (Some((name, _)), ..) => name.clone(),
            (_, Some(bound), _) => self.words.printer.bound(*bound).into(),
            (.., Some(Definition::Application(call))) => self.call(call),
            (.., Some(Definition::Product(product))) => {
                product.factors.each_ref().map(|factor| self.factor(&factor.numer)).join(" * ")
            }
            _ => {
                let mut anonymous = self.anonymous.borrow_mut();
                let fresh = anonymous.len() + 1;
                format!("{}{}", self.words.unused("t"), anonymous.entry(var).or_insert(fresh))
            }
        }
    }

    pub(crate) fn call(&self, call: &Application) -> String {
        let arguments: Vec<_> = call.arguments.iter().map(|value| self.affine(value)).collect();
        let symbol = &self.words.spec[SymbolId::new(call.symbol as usize)];
        format!("{}({})", print::symbol(&symbol.name), arguments.join(", "))
    }

    pub(crate) fn calls_predicate(&self, call: &Application) -> bool {
        self.words.spec[SymbolId::new(call.symbol as usize)].result == Sort::Bool
    }

    /// If the row says that a predicate holds, or that it does not: which.
    pub(crate) fn predicate_sign(&self, row: &Constraint) -> Option<bool> {
        let [(var, _)] = &row.expr().terms[..] else { return None };
        let is_predicate = match (self.given.get(var), self.definitions.get(var)) {
            (Some((_, is_predicate)), _) => *is_predicate,
            (_, Some(Definition::Application(call))) => self.calls_predicate(call),
            _ => false,
        };
        (is_predicate && row.is_inequality()).then(|| !row.is_upper())
    }

    pub(crate) fn affine(&self, value: &Affine) -> String {
        match value.as_constant() {
            Some(constant) => print::number(&constant),
            None if value.denom.is_one() => self.linear(&value.numer),
            None => format!("{} / {}", self.factor(&value.numer), value.denom),
        }
    }

    pub(crate) fn linear(&self, expr: &Linear) -> String {
        self.sum(expr.terms.iter().cloned(), &expr.constant.clone().into())
    }

    fn factor(&self, expr: &Linear) -> String {
        let is_simple = expr.terms.len() == 1 && expr.constant.is_zero();
        if is_simple { self.linear(expr) } else { format!("({})", self.linear(expr)) }
    }

    /// What is added comes before what is subtracted.
    fn sum(&self, terms: impl Iterator<Item = (Var, Int)>, constant: &Rat) -> String {
        let mut parts: Vec<_> =
            terms.map(|(v, c)| (c.is_negative(), self.multiple(&c, v))).collect();
        parts.sort_by_key(|(negative, _)| *negative);
        if !constant.is_zero() || parts.is_empty() {
            let leads = constant.is_positive() && parts.first().is_some_and(|part| part.0);
            let at = if leads { 0 } else { parts.len() };
            parts.insert(at, (constant.is_negative(), print::number(&constant.abs())));
        }
        let signed = parts.into_iter().enumerate().map(|(at, (negative, text))| {
            [["", "-"], [" + ", " - "]][usize::from(at > 0)][usize::from(negative)].to_owned()
                + &text
        });
        signed.collect()
    }

    /// `|coefficient| * var`
    pub(crate) fn multiple(&self, coefficient: &Int, var: Var) -> String {
        match coefficient.is_unit() {
            true => self.name(var),
            false => format!("{} * {}", print::number(&coefficient.abs().into()), self.name(var)),
        }
    }

    /// With its innermost quantified variable on the left, or else one of the next instant.
    pub(crate) fn row(&self, row: &Constraint) -> String {
        let layout = Layout::new(self.words.spec);
        let ahead = row.vars().find(|var| layout.tense(*var) == Some(Tense::Next));
        let subject = row.vars().filter(|var| self.binders.contains_key(var)).last().or(ahead);
        self.arranged(row, subject.unwrap_or(row.expr().terms[0].0), subject.is_some())
    }

    /// With `var` alone on the left, as a bound on it.
    pub(crate) fn bound(&self, row: &Constraint, var: Var) -> String {
        if row.expr().mentions(var) { self.arranged(row, var, true) } else { self.row(row) }
    }

    /// For a row about one enum variable: each value's name, and whether the row allows it.
    fn choices(&self, row: &Constraint) -> Option<Vec<(&'a str, bool)>> {
        let ([(var, _)], spec) = (&row.expr().terms[..], self.words.spec) else { return None };
        let variable = match Layout::new(spec).source(*var) {
            Some((id, _)) => &spec[id],
            None => &spec[*self.binders.get(var)?],
        };
        let choice = |(index, name): (i64, &'a String)| {
            (name.as_str(), row.holds(&[(*var, Rat::from(index))].into_iter().collect()))
        };
        Some((0..).zip(&spec[variable.enumeration?].values).map(choice).collect())
    }

    /// Whether the row only says that an enum variable has one of its values.
    pub(crate) fn is_domain(&self, row: &Constraint) -> bool {
        self.choices(row).is_some_and(|choices| choices.iter().all(|(_, allowed)| *allowed))
    }

    /// The values that a row allows, or those that it rules out if they are fewer.
    fn among(&self, var: Var, choices: Vec<(&str, bool)>) -> String {
        let (allowed, excluded): (Vec<_>, Vec<_>) = choices.into_iter().partition(|each| each.1);
        let all = excluded.len() < allowed.len();
        let (values, sign) = if all { (excluded, "!=") } else { (allowed, "=") };
        let part = |(value, _): (&str, bool)| {
            Phrase::atom(format!("{} {sign} {}", self.name(var), print::name(value)))
        };
        let phrase = Phrase::junction(all, values.iter().copied().map(part).collect());
        if all { phrase.text } else { phrase.operand() }
    }

    fn arranged(&self, row: &Constraint, subject: Var, alone: bool) -> String {
        if let Some(choices) = self.choices(row) {
            return self.among(subject, choices);
        } else if let Some(holds) = self.predicate_sign(row) {
            return format!("{}{}", if holds { "" } else { "!" }, self.name(subject));
        } else if let Some(modulus) = row.modulus() {
            let Linear { terms, constant } = row.expr();
            let form = self.factor(&Linear { terms: terms.clone(), constant: Int::ZERO });
            let sign = if matches!(row.relation(), Relation::Multiple(_)) { "=" } else { "!=" };
            return format!("{form} % {modulus} {sign} {}", (-constant).modulo(modulus));
        }
        // Between integers, `x + 1 <= y` reads better as `x < y`.
        let expr = row.expr();
        let is_gap = expr.is_integer() && expr.terms.len() > 1 && expr.constant.is_one();
        let upper = expr.coefficient(subject).is_positive();
        let (mut terms, mut value) = row.form();
        let sign = match row.relation() {
            Relation::Le if is_gap => {
                value = Rat::ZERO;
                ["<", ">"][usize::from(!upper)]
            }
            Relation::Le => ["<=", ">="][usize::from(!upper)],
            Relation::Lt => ["<", ">"][usize::from(!upper)],
            Relation::Eq => "=",
            _ => "!=",
        };
        if upper != row.is_upper() {
            terms.iter_mut().for_each(|term| term.1 = -&term.1);
            value = -&value;
        }
        let (left, right): (Vec<_>, Vec<_>) =
            terms.into_iter().partition(|(var, c)| *var == subject || !alone && c.is_positive());
        let right = self.sum(right.into_iter().map(|(var, c)| (var, -&c)), &value);
        format!("{} {sign} {right}", self.sum(left.into_iter(), &Rat::ZERO))
    }
}
