//! The search's invariant as a function of a state.
//!
//! Its bits are matched with the translation's by their meaning. One that the translation lacks
//! joins the state unconstrained, which adds runs and so can never make a false proof pass.

use super::atoms::{Atoms, conversion, numeral, whole};
use super::state::{Slot, Slots};
use super::{joined, listed, signed};
use crate::arith::{Affine, Constraint, Int, Linear, Rat, Relation, Var};
use crate::budget::{Budget, Interrupt};
use crate::logic::spec::{Sort, SymbolId};
use crate::search::Invariant;
use crate::smt::{Application, Circuit};
use crate::system::{Cube, System};

/// What the invariant calls its state.
pub(super) const STATE: &str = "s";

/// The body of the function, and the slots that are its parameters.
pub(super) fn body(
    system: &System,
    invariant: &Invariant,
    atoms: &mut Atoms,
    budget: &Budget,
) -> Result<(String, Vec<Slot>), Interrupt> {
    let (slots, old_values) = Default::default();
    let mut writer = Writer { system, atoms, slots, old_values, factors: Circuit::new(0) };
    let mut cubes = |cubes: &[Cube], facts: &[Vec<Application>], positive| {
        let line = |(at, cube): (usize, &Cube)| {
            budget.spend(100 * (1 + cube.len()))?;
            let text = writer.cube(cube, facts.get(at).map_or(&[], Vec::as_slice));
            Ok((String::new(), signed(text, positive)))
        };
        cubes.iter().enumerate().map(line).collect::<Result<Vec<_>, Interrupt>>()
    };
    let mut parts = cubes(&invariant.outside, &[], false)?;
    let within = invariant.within.as_ref().map(|within| cubes(within, &invariant.facts, true));
    let body = match within.transpose()?.map(|within| listed("or", "false", &within)) {
        Some(within) if parts.is_empty() => within,
        within => {
            parts.extend(within.map(|within| (String::new(), within.trim_start().into())));
            listed("and", "true", &parts)
        }
    };
    Ok((body, writer.slots.all))
}

struct Writer<'a, 'b> {
    system: &'a System,
    atoms: &'a mut Atoms<'b>,
    slots: Slots,
    /// The variables of the cube in hand that are no part of the state.
    old_values: Vec<Var>,
    /// Splits a modulus into prime powers.
    factors: Circuit,
}

impl Writer<'_, '_> {
    fn name(&mut self, slot: Slot) -> String {
        self.slots.add(slot).name(&self.system.lowered.spec, STATE)
    }

    fn cube(&mut self, cube: &Cube, facts: &[Application]) -> String {
        let mut parts = Vec::with_capacity(cube.len());
        for literal in &cube.label {
            let bit = self.name(Slot::Bit(self.system.bit(literal.bit).meaning));
            parts.push(signed(bit, literal.positive));
        }
        parts.extend(cube.history.iter().map(|row| self.row(row)));
        parts.extend(facts.iter().map(|fact| self.fact(fact)));
        let body = joined("and", "true", &parts);
        if self.old_values.is_empty() {
            return body;
        }
        self.atoms.has_quantifier = true;
        let binder = |(at, var): (usize, Var)| format!("(old.{at} {})", sort_of(var));
        let binders: Vec<_> = self.old_values.drain(..).enumerate().map(binder).collect();
        format!("(exists ({}) {body})", binders.join(" "))
    }

    /// The search gives a predicate a numeric result, which is positive where it holds.
    fn fact(&mut self, fact: &Application) -> String {
        let id = SymbolId::new(fact.symbol as usize);
        let (symbol, mut call) = (&self.system.lowered.spec[id], vec![self.atoms.declare(id)]);
        let arguments = fact.arguments.iter().zip(&symbol.arguments);
        call.extend(arguments.map(|(argument, sort)| self.argument(argument, *sort)));
        let (call, sort) = (format!("({})", call.join(" ")), sort_of(fact.result));
        let result = self.variable(fact.result, sort);
        match symbol.result {
            Sort::Bool => format!("(= {result} (ite {call} 1.0 0.0))"),
            _ => format!("(= {result} {call})"),
        }
    }

    /// A constant or one old value.
    fn argument(&mut self, argument: &Affine, sort: Sort) -> String {
        match argument.numer.vars().next() {
            Some(var) => self.variable(var, sort),
            None => numeral(&Rat::new(&argument.numer.constant, &argument.denom), sort),
        }
    }

    fn row(&mut self, row: &Constraint) -> String {
        let operator = match row.relation() {
            Relation::Eq => "=",
            Relation::Ne => "distinct",
            Relation::Le => "<=",
            Relation::Lt => "<",
            Relation::Multiple(_) => return self.congruence(row.clone()),
            Relation::NotMultiple(_) => return signed(self.congruence(row.negated()), false),
        };
        // Each term goes to the side on which its coefficient is positive.
        let Linear { terms, constant } = row.expr();
        let sort = if row.expr().is_integer() { Sort::Int } else { Sort::Real };
        let mut sides = [Vec::new(), Vec::new()];
        for (var, coefficient) in terms {
            let term = self.multiple(&coefficient.abs(), *var, sort);
            sides[usize::from(coefficient.is_negative())].push(term);
        }
        if !constant.is_zero() {
            sides[usize::from(constant.is_negative())].push(whole(&constant.abs(), sort));
        }
        let [left, right] = sides.map(|side| joined("+", &whole(&Int::ZERO, sort), &side));
        format!("({operator} {left} {right})")
    }

    /// Remainders by prime powers, with the constant outside. Cubes then share their `mod` terms,
    /// and a solver need not relate them by arithmetic.
    fn congruence(&mut self, row: Constraint) -> String {
        let edge = self.factors.atom(Ok(row));
        let edges = self.factors.conjuncts(edge).into_iter();
        let rows: Vec<_> = edges.filter_map(|edge| self.factors.constraint(edge)).collect();
        let mut parts = Vec::new();
        for (row, modulus) in rows.iter().filter_map(|row| Some((row, row.modulus()?))) {
            let term =
                |(var, coefficient): &(Var, Int)| self.multiple(coefficient, *var, Sort::Int);
            let sum = joined("+", "0", &row.expr().terms.iter().map(term).collect::<Vec<_>>());
            let remainder = (-&row.expr().constant).modulo(modulus);
            parts.push(format!("(= (mod {sum} {modulus}) {remainder})"));
        }
        joined("and", "true", &parts)
    }

    fn multiple(&mut self, coefficient: &Int, var: Var, sort: Sort) -> String {
        let var = self.variable(var, sort);
        if coefficient.is_one() { var } else { format!("(* {} {var})", whole(coefficient, sort)) }
    }

    fn variable(&mut self, var: Var, sort: Sort) -> String {
        let name = match self.system.layout.source(var) {
            Some((id, false)) => self.name(Slot::Number(id)),
            Some((id, true)) => self.name(Slot::Previous(id)),
            None => {
                let at = self.old_values.iter().position(|old| *old == var).unwrap_or_else(|| {
                    self.old_values.push(var);
                    self.old_values.len() - 1
                });
                format!("old.{at}")
            }
        };
        if sort == sort_of(var) { name } else { format!("({} {name})", conversion(sort)) }
    }
}

fn sort_of(var: Var) -> Sort {
    if var.is_integer() { Sort::Int } else { Sort::Real }
}
