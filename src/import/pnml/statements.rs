//! A net as statements of our language. Its traces are the runs that end in a final marking.
//!
//! An instant is a state, together with the transition that led to it. `net::replay` relies on two
//! things: the variables are declared in the order `fired`, places, data; and the last requirement
//! is the only one that speaks of the end.

use super::symbols::{Namespace, Symbols};
use crate::arith::Rat;
use crate::import::translation::{Rule, Translation};
use crate::logic::print;
use crate::net::{Condition, Net, Term, Tokens, Transition, Type, Variable, VariableId};
use crate::syntax::Span;
use crate::system::Tense;

pub(super) fn of(net: &Net) -> Translation {
    let symbols = Symbols::new(net);
    let mut writer =
        Writer { net, symbols, labels: Namespace::default(), out: Translation::default() };
    writer.declarations();
    writer.definitions();
    writer.firings();
    writer.frames();
    writer.ends();
    writer.out
}

struct Writer<'a> {
    net: &'a Net,
    symbols: Symbols,
    labels: Namespace,
    out: Translation,
}

impl Writer<'_> {
    fn section(&mut self, heading: &str) {
        self.out.blank_line();
        self.out.comment(heading);
    }

    fn require(&mut self, label: &str, formula: &str, origin: Span) {
        let label = &self.labels.claim(label, "rule");
        self.out.requirement(Rule { label, formula, trigger: None, sentence: None }, origin);
    }

    fn declarations(&mut self) {
        let Writer { net, symbols, out, .. } = self;
        out.comment("A data Petri net. An instant is a state, with the transition that led to it.");
        let values = std::iter::once(&symbols.none).chain(&symbols.transitions.shown);
        let values: Vec<_> = values.map(String::as_str).collect();
        out.statement(&format!("enum Transition = {}", values.join(" | ")), Span::default());
        out.statement(&format!("{} : Transition", symbols.fired), Span::default());
        out.statement(&format!("{} : Int", symbols.places.shown.join(", ")), Span::default());
        for (variable, symbol) in net.variables.iter().zip(&symbols.variables) {
            let sort = match variable.kind {
                Type::Boolean => "Bool",
                Type::Integer | Type::Text => "Int",
                Type::Real => "Real",
            };
            let range = range(variable).unwrap_or_default();
            out.statement(&format!("{symbol} : {sort}{range}"), variable.span);
        }
        if net.variables.iter().any(|variable| variable.kind == Type::Text) || net.texts.len() > 1 {
            self.section("Strings. Every other integer is some other string.");
            for (code, symbol) in self.symbols.texts.iter().enumerate() {
                self.out.statement(&format!("const {symbol} = {code}"), Span::default());
            }
        }
    }

    fn definitions(&mut self) {
        self.section("Transitions and places, by id and by name.");
        let Symbols { transitions, places, ended, .. } = &self.symbols;
        let mut definitions = Vec::new();
        for (at, id) in transitions.ids.iter().enumerate() {
            definitions.push((id, self.any_fired(&[at])));
        }
        for (name, bearers) in &transitions.names {
            definitions.push((name, self.any_fired(bearers)));
        }
        for (id, shown) in places.ids.iter().zip(&places.shown).filter(|(id, shown)| id != shown) {
            definitions.push((id, shown.clone()));
        }
        for (name, bearers) in places.names.iter().filter(|(_, bearers)| bearers.len() > 1) {
            let counts: Vec<_> = bearers.iter().map(|at| places.shown[*at].as_str()).collect();
            definitions.push((name, counts.join(" + ")));
        }
        let finals: Vec<_> =
            self.net.finals.iter().map(|end| self.marking(end).join(" & ")).collect();
        definitions.push((ended, finals.join(" | ")));
        for (name, body) in definitions {
            self.out.statement(&format!("define {name} = {body}"), Span::default());
        }
    }

    fn firings(&mut self) {
        self.section("What each transition needs and does.");
        for (at, transition) in self.net.transitions.iter().enumerate() {
            let effects = self.effects(transition);
            let effects = if effects.is_empty() { "True".into() } else { effects.join(" & ") };
            let formula = format!("G(X({}) -> ({effects}))", self.any_fired(&[at]));
            self.require(&transition.identity.id, &formula, transition.identity.span);
        }
    }

    fn effects(&self, transition: &Transition) -> Vec<String> {
        let places = &self.symbols.places.shown;
        let mut parts = Vec::new();
        for (place, weight) in &transition.takes {
            parts.push(format!("{} >= {weight}", places[place.index()]));
        }
        for (place, change) in transition.effect() {
            let (place, sign) = (&places[place.index()], if change < 0 { '-' } else { '+' });
            parts.push(format!("next({place}) = {place} {sign} {}", change.abs()));
        }
        match &transition.guard {
            Condition::Const(true) => {}
            Condition::And(conjuncts) => parts.extend(conjuncts.iter().map(|c| self.condition(c))),
            guard => parts.push(self.condition(guard)),
        }
        for id in &transition.writes {
            let variable = &self.net.variables[id.index()];
            if range(variable).is_none() {
                parts.extend(variable.bounds(*id).map(|bound| self.condition(&bound)));
            }
        }
        parts
    }

    /// A place or a variable changes only when a transition changes it.
    fn frames(&mut self) {
        self.section("What the others leave alone.");
        let net = self.net;
        let mut movers = vec![Vec::new(); net.places.len()];
        let mut writers = vec![Vec::new(); net.variables.len()];
        for (at, transition) in net.transitions.iter().enumerate() {
            transition.effect().iter().for_each(|(place, _)| movers[place.index()].push(at));
            transition.writes.iter().for_each(|variable| writers[variable.index()].push(at));
        }
        for (at, place) in net.places.iter().enumerate() {
            let kept = format!("next({0}) = {0}", self.symbols.places.shown[at]);
            self.frame(&format!("tokens in {}", place.id), &movers[at], &kept, place.span);
        }
        for (at, variable) in net.variables.iter().enumerate() {
            let symbol = &self.symbols.variables[at];
            let kept = match variable.kind {
                Type::Boolean => format!("(X {symbol} <-> {symbol})"),
                _ => format!("next({symbol}) = {symbol}"),
            };
            self.frame(&format!("value of {}", variable.name), &writers[at], &kept, variable.span);
        }
    }

    fn frame(&mut self, label: &str, changers: &[usize], kept: &str, origin: Span) {
        let others = match changers {
            [] => "True".to_owned(),
            _ => format!("!({})", self.any_fired(changers)),
        };
        self.require(label, &format!("G(X {others} -> {kept})"), origin);
    }

    fn ends(&mut self) {
        self.section("A run. Without `completes`, it may stop in any state.");
        let Symbols { fired, none, ended, .. } = &self.symbols;
        let mut start = vec![format!("{fired} = {none}")];
        start.extend(self.marking(&self.net.initial));
        for (variable, symbol) in self.net.variables.iter().zip(&self.symbols.variables) {
            let code = variable.initial.floor().to_usize().unwrap_or_default();
            start.push(match variable.kind {
                Type::Boolean if variable.initial.is_zero() => format!("!{symbol}"),
                Type::Boolean => symbol.clone(),
                Type::Text => format!("{symbol} = {}", self.symbols.texts[code]),
                _ => format!("{symbol} = {}", print::number(&variable.initial)),
            });
        }
        let rules = [
            ("starts", start.join(" & ")),
            ("fires", format!("G wX({fired} != {none})")),
            ("completes", format!("G(wX False -> {ended})")),
        ];
        rules.iter().for_each(|(label, formula)| self.require(label, formula, Span::default()));
    }

    fn marking(&self, marking: &[Tokens]) -> Vec<String> {
        let counts = self.symbols.places.shown.iter().zip(marking);
        counts.map(|(place, tokens)| format!("{place} = {tokens}")).collect()
    }

    fn any_fired(&self, transitions: &[usize]) -> String {
        let Symbols { fired, transitions: symbols, .. } = &self.symbols;
        let each = transitions.iter().map(|at| format!("{fired} = {}", symbols.shown[*at]));
        each.collect::<Vec<_>>().join(" | ")
    }

    /// It can stand as an operand of any connective.
    fn condition(&self, condition: &Condition) -> String {
        let joined = |parts: &[Condition], operator| {
            let parts: Vec<_> = parts.iter().map(|part| self.condition(part)).collect();
            format!("({})", parts.join(operator))
        };
        match condition {
            Condition::Const(truth) => if *truth { "True" } else { "False" }.to_owned(),
            Condition::Variable(id, Tense::Now) => self.variable(*id).to_owned(),
            Condition::Variable(id, Tense::Next) => format!("X {}", self.variable(*id)),
            Condition::Compare(comparison, a, b) => {
                format!("{} {comparison} {}", self.term(a), self.term(b))
            }
            Condition::Not(inner) => match **inner {
                Condition::Compare(..) => format!("!({})", self.condition(inner)),
                _ => format!("!{}", self.condition(inner)),
            },
            Condition::And(parts) => joined(parts, " & "),
            Condition::Or(parts) => joined(parts, " | "),
            Condition::Iff(sides) => joined(&sides[..], " <-> "),
        }
    }

    fn term(&self, term: &Term) -> String {
        let operand = |term: &Term| match term {
            Term::Number(_) | Term::Text(_) | Term::Variable(..) => self.term(term),
            _ => format!("({})", self.term(term)),
        };
        match term {
            Term::Number(number) => print::number(number),
            Term::Text(code) => self.symbols.texts[*code].clone(),
            Term::Variable(id, Tense::Now) => self.variable(*id).to_owned(),
            Term::Variable(id, Tense::Next) => format!("next({})", self.variable(*id)),
            Term::Neg(inner) => format!("-{}", operand(inner)),
            Term::Sum(terms) => {
                let signed = terms.iter().enumerate().map(|(at, term)| match term {
                    _ if at == 0 => self.term(term),
                    Term::Neg(inner) => format!(" - {}", operand(inner)),
                    _ => format!(" + {}", self.term(term)),
                });
                signed.collect()
            }
            Term::Product(parts) => format!("{} * {}", operand(&parts[0]), operand(&parts[1])),
            Term::Quotient(parts) => format!("{} / {}", operand(&parts[0]), operand(&parts[1])),
        }
    }

    fn variable(&self, id: VariableId) -> &str {
        &self.symbols.variables[id.index()]
    }
}

/// The bounds as the range of a declaration, if they hold at the first instant too.
fn range(variable: &Variable) -> Option<String> {
    let (least, most): (&Rat, &Rat) = variable.least.as_ref().zip(variable.most.as_ref())?;
    let holds = (least..=most).contains(&&variable.initial);
    holds.then(|| format!(" in [{}, {}]", print::number(least), print::number(most)))
}
