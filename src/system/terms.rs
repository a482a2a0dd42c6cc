//! Terms as piecewise linear expressions.
//!
//! `abs`, `min`, `max` and conditionals split into cases. `div`, `%`, symbols, products and quotients get an
//! auxiliary variable, shared by all terms with the same operands.
//!
//! Where a divisor is zero, the quotient's variable is free. The evaluator accepts a trace only if
//! that value does not matter, so no trace is lost, and an atom still contradicts its negation.

use super::literals::{Binding, BitMaker};
use super::{Culprit, Definition, Layout, Lowering, Site, Tense};
use crate::arith::{Affine, Constraint, Int, Linear, Rat, Relation, Var};
use crate::budget::Interrupt;
use crate::logic::spec::{FormulaId, Node, Shift, Sort, SymbolId, Term, TermId};
use crate::smt::{Application, Circuit, Edge, Product};

/// More cases than this are named by one variable, so that a sum of `abs` stays linear in size.
const MOST_CASES: usize = 8;

#[derive(Clone)]
pub(super) struct Value {
    /// Exactly one guard holds.
    pub(super) cases: Vec<(Edge, Affine)>,
    /// Gives the auxiliary variables their meaning. It can always be met.
    pub(super) defined: Edge,
}

impl From<Affine> for Value {
    fn from(affine: Affine) -> Value {
        Value { cases: vec![(Edge::TRUE, affine)], defined: Edge::TRUE }
    }
}

impl Value {
    /// `affine`, under all the conditions of `parts`.
    fn built_on(circuit: &mut Circuit, parts: &[&Value], affine: Affine) -> Value {
        Value { defined: circuit.and(parts.iter().map(|part| part.defined)), ..affine.into() }
    }

    fn scaled(mut self, factor: &Rat) -> Value {
        self.cases.iter_mut().for_each(|case| case.1 = case.1.scaled(factor));
        self
    }

    fn size(&self) -> usize {
        self.cases.iter().map(|case| case.1.numer.terms.len()).sum()
    }

    fn as_constant(&self) -> Option<Rat> {
        if let [(_, only)] = &self.cases[..] { only.as_constant() } else { None }
    }

    /// Bounds on `name`, which stands for the value, that hold in every case. With them the simplex
    /// bounds a sum of n names at once, where the solver would try 2ⁿ choices of cases.
    fn hull(&self, circuit: &mut Circuit, name: &Affine) -> Edge {
        let Some((_, first)) = self.cases.first() else { return Edge::TRUE };
        let minus = first.scaled(&-&Rat::ONE);
        let offsets = self
            .cases
            .iter()
            .map(|(_, case)| Some((Affine::sum([case, &minus].into_iter()).as_constant()?, case)));
        let at_most = |circuit: &mut Circuit, a: &Affine, b: &Affine| {
            circuit.relate(a.difference(b), Relation::Le)
        };
        let mut ordered = Vec::new();
        if let Some(mut offsets) = offsets.collect::<Option<Vec<_>>>() {
            offsets.sort_by(|a, b| a.0.cmp(&b.0));
            ordered.extend(offsets.first().map(|least| (least.1, name)));
            ordered.extend(offsets.last().map(|greatest| (name, greatest.1)));
        } else if let [(guard, a), (other, b)] = &self.cases[..]
            && *other == !*guard
        {
            let (a_is_less, b_is_less) = (at_most(circuit, a, b), at_most(circuit, b, a));
            if *guard == b_is_less || *other == a_is_less {
                ordered = vec![(a, name), (b, name)];
            } else if *guard == a_is_less || *other == b_is_less {
                ordered = vec![(name, a), (name, b)];
            }
        }
        let bounds: Vec<_> = ordered.into_iter().map(|(a, b)| at_most(circuit, a, b)).collect();
        circuit.and(bounds)
    }
}

#[derive(PartialEq, Eq, Hash)]
pub(super) enum Auxiliary {
    Floor(Affine),
    Apply(SymbolId, Vec<Affine>),
    Product([Affine; 2]),
    Quotient([Affine; 2]),
    WholeQuotient([Affine; 2]),
    Remainder([Affine; 2]),
}

impl Lowering<'_> {
    /// A new variable, which the innermost universal quantifier will eliminate.
    pub(super) fn local_var(&mut self, circuit: &mut Circuit, integer: bool) -> Var {
        let var = circuit.fresh_var(integer);
        self.scopes.last_mut().into_iter().for_each(|scope| scope.vars.push(var));
        var
    }

    /// The variable for a term that the circuit defines.
    fn defined_var(&mut self, circuit: &mut Circuit, key: Auxiliary, integer: bool) -> Var {
        if self.scopes.is_empty() {
            *self.auxiliaries.entry(key).or_insert_with(|| circuit.fresh_var(integer))
        } else {
            self.local_var(circuit, integer)
        }
    }

    /// The variable for a term that the solver enforces, which no elimination can look into.
    fn opaque_var(
        &mut self,
        circuit: &mut Circuit,
        key: Auxiliary,
        operands: &[Affine],
        integer: bool,
    ) -> Var {
        let mut vars = operands.iter().flat_map(|operand| operand.numer.vars());
        self.lost |= vars.any(|var| self.scopes.iter().any(|scope| scope.vars.contains(&var)));
        *self.auxiliaries.entry(key).or_insert_with(|| circuit.fresh_var(integer))
    }

    pub(super) fn difference(
        &mut self,
        circuit: &mut Circuit,
        a: TermId,
        b: TermId,
        bit: BitMaker,
    ) -> Result<Value, Interrupt> {
        let parts =
            vec![self.term(circuit, a, bit)?, self.term(circuit, b, bit)?.scaled(&-&Rat::ONE)];
        Ok(self.sum(circuit, parts))
    }

    fn term(
        &mut self,
        circuit: &mut Circuit,
        id: TermId,
        bit: BitMaker,
    ) -> Result<Value, Interrupt> {
        if !self.reads.is_shared(Node::Term(id)) {
            return self.evaluate(circuit, id, bit);
        }
        let is_lasting = self.scopes.is_empty() && self.reads.is_plain(id);
        let known = if is_lasting {
            self.values.get(&(id, self.reading))
        } else {
            self.memo.values.get(&id)
        };
        if let Some(value) = known {
            self.budget.spend(value.size())?;
            return Ok(value.clone());
        }
        let value = self.evaluate(circuit, id, bit)?;
        if is_lasting {
            self.values.insert((id, self.reading), value.clone());
        } else {
            self.memo.values.insert(id, value.clone());
        }
        Ok(value)
    }

    fn evaluate(
        &mut self,
        circuit: &mut Circuit,
        id: TermId,
        bit: BitMaker,
    ) -> Result<Value, Interrupt> {
        let spec = self.spec;
        let value = match &spec[id] {
            Term::Number(number) => Affine::from(number).into(),
            Term::Var(var, shift) => {
                let previous = matches!(shift, Shift::Prev | Shift::WeakPrev);
                let ahead =
                    matches!(shift, Shift::Next | Shift::WeakNext) || self.reading == Site::Next;
                self.remembered.extend(previous.then_some(*var));
                Affine::from(Layout::var(
                    spec,
                    *var,
                    previous,
                    if ahead { Tense::Next } else { Tense::Now },
                ))
                .into()
            }
            Term::Bound(bound) => match self.bindings.get(bound) {
                Some(Binding::Number(var)) => Affine::from(*var).into(),
                _ => {
                    self.lost = true;
                    Affine::from(&Rat::ZERO).into()
                }
            },
            Term::Value(_, index) => Affine::from(&Rat::from(i64::from(*index))).into(),
            Term::If(condition, a, b) => {
                let branches = [self.term(circuit, *a, bit)?, self.term(circuit, *b, bit)?];
                self.conditional(circuit, *condition, branches, bit)?
            }
            Term::DivBy(a, b) | Term::ModBy(a, b) => {
                let operands = [self.term(circuit, *a, bit)?, self.term(circuit, *b, bit)?];
                self.divide(circuit, id, operands)
            }
            // Lowering leaves these only where it cannot state them.
            Term::Frozen(_) | Term::Shifted(..) => {
                self.lost = true;
                Affine::from(&Rat::ZERO).into()
            }
            Term::Neg(a) => self.term(circuit, *a, bit)?.scaled(&-&Rat::ONE),
            Term::Sum(terms) => {
                let parts = terms
                    .iter()
                    .map(|term| self.term(circuit, *term, bit))
                    .collect::<Result<_, _>>()?;
                self.sum(circuit, parts)
            }
            Term::Product(a, b) | Term::Quotient(a, b) => {
                let operands = [self.term(circuit, *a, bit)?, self.term(circuit, *b, bit)?];
                self.multiply(circuit, id, operands)
            }
            Term::Div(a, k) | Term::Mod(a, k) => {
                let a = self.term(circuit, *a, bit)?;
                self.euclid(circuit, a, k, matches!(spec[id], Term::Mod(..)))
            }
            Term::Abs(a) => {
                let a = self.term(circuit, *a, bit)?;
                self.extreme(circuit, [a.clone().scaled(&-&Rat::ONE), a], true)
            }
            Term::Min(a, b) | Term::Max(a, b) => {
                let operands = [self.term(circuit, *a, bit)?, self.term(circuit, *b, bit)?];
                self.extreme(circuit, operands, matches!(spec[id], Term::Max(..)))
            }
            Term::Apply(symbol, terms) => self.apply(circuit, *symbol, terms, bit)?,
        };
        self.budget.spend(10 + 3 * value.size())?;
        Ok(value)
    }

    fn conditional(
        &mut self,
        circuit: &mut Circuit,
        condition: FormulaId,
        branches: [Value; 2],
        bit: BitMaker,
    ) -> Result<Value, Interrupt> {
        let is_total = branches.iter().all(|branch| branch.defined == Edge::TRUE);
        let (mut cases, mut defined) = (Vec::new(), Vec::new());
        for (branch, sign) in branches.into_iter().zip([true, false]) {
            let chosen = self.formula(circuit, (condition, sign), bit)?;
            defined.push(circuit.and([chosen, branch.defined]));
            for (guard, affine) in branch.cases {
                cases.push((circuit.and([chosen, guard]), affine));
            }
        }
        let defined = if is_total { Edge::TRUE } else { circuit.or(defined) };
        let mut value = Value { cases, defined };
        if value.cases.len() > MOST_CASES {
            self.single(circuit, &mut value);
        }
        Ok(value)
    }

    /// The value as one expression, with a variable for it if it has several cases.
    fn single(&mut self, circuit: &mut Circuit, value: &mut Value) -> Affine {
        if value.cases.len() != 1 {
            let integer = value.cases.iter().all(|case| case.1.numer.is_integer());
            let denom = value.cases.iter().fold(Int::ONE, |all, case| all.lcm(&case.1.denom));
            let name = Affine { numer: self.local_var(circuit, integer).into(), denom };
            let hull = value.hull(circuit, &name);
            let mut cases = Vec::new();
            for (guard, affine) in
                std::mem::replace(&mut value.cases, vec![(Edge::TRUE, name.clone())])
            {
                let equal = circuit.atom(Constraint::equal(&name, &affine));
                cases.push(circuit.and([guard, equal]));
            }
            let named = circuit.or(cases);
            value.defined = circuit.and([value.defined, named, hull]);
        }
        value.cases[0].1.clone()
    }

    /// Joins each case of one operand with each of the other.
    fn pairwise(
        &mut self,
        circuit: &mut Circuit,
        mut operands: [Value; 2],
        most: usize,
        join: impl Fn(&mut Circuit, &Affine, &Affine) -> Vec<(Edge, Affine)>,
    ) -> Value {
        if operands[0].cases.len() * operands[1].cases.len() > most {
            operands.iter_mut().for_each(|operand| _ = self.single(circuit, operand));
        }
        let [a, b] = &operands;
        let mut cases = Vec::new();
        for (left, right) in a.cases.iter().flat_map(|l| b.cases.iter().map(move |r| (l, r))) {
            for (guard, affine) in join(circuit, &left.1, &right.1) {
                let guard = circuit.and([left.0, right.0, guard]);
                cases.extend((guard != Edge::FALSE).then_some((guard, affine)));
            }
        }
        Value { cases, ..Value::built_on(circuit, &[a, b], (&Rat::ZERO).into()) }
    }

    fn sum(&mut self, circuit: &mut Circuit, mut parts: Vec<Value>) -> Value {
        let cases = parts.iter().fold(1, |all, part| part.cases.len().saturating_mul(all));
        if cases > MOST_CASES && parts.iter().filter(|part| part.cases.len() > 1).count() > 1 {
            parts.iter_mut().for_each(|part| _ = self.single(circuit, part));
        }
        let (plain, split): (Vec<_>, Vec<_>) =
            parts.into_iter().partition(|part| part.cases.len() == 1);
        let total = Affine::sum(plain.iter().map(|part| &part.cases[0].1));
        let total = Value::built_on(circuit, &plain.iter().collect::<Vec<_>>(), total);
        split.into_iter().fold(total, |total, part| {
            self.pairwise(circuit, [total, part], MOST_CASES, |_, a, b| {
                vec![(Edge::TRUE, Affine::sum([a, b].into_iter()))]
            })
        })
    }

    fn extreme(&mut self, circuit: &mut Circuit, operands: [Value; 2], greatest: bool) -> Value {
        self.pairwise(circuit, operands, MOST_CASES / 2, |circuit, a, b| {
            let second = circuit.relate(a.difference(b), Relation::Le).signed(greatest);
            vec![(!second, a.clone()), (second, b.clone())]
        })
    }

    fn euclid(&mut self, circuit: &mut Circuit, mut a: Value, k: &Int, remainder: bool) -> Value {
        let ratio = self.single(circuit, &mut a).scaled(&Rat::new(&Int::ONE, &k.abs()));
        let floor: Linear = match ratio.as_constant() {
            Some(constant) => constant.floor().into(),
            None => self.defined_var(circuit, Auxiliary::Floor(ratio.clone()), true).into(),
        };
        let excess = ratio.difference(&floor.clone().into());
        let below = circuit.relate(excess.negated(), Relation::Le);
        let near = circuit.relate(excess.clone().offset(&-&ratio.denom), Relation::Lt);
        let result = match remainder {
            true => Affine::new(excess.times(&k.abs()), &ratio.denom),
            false if k.is_negative() => floor.negated().into(),
            false => floor.into(),
        };
        Value { defined: circuit.and([a.defined, below, near]), ..result.into() }
    }

    pub(super) fn apply(
        &mut self,
        circuit: &mut Circuit,
        symbol: SymbolId,
        terms: &[TermId],
        bit: BitMaker,
    ) -> Result<Value, Interrupt> {
        let mut parts = terms
            .iter()
            .map(|term| self.term(circuit, *term, bit))
            .collect::<Result<Vec<_>, _>>()?;
        let arguments: Vec<_> = parts.iter_mut().map(|part| self.single(circuit, part)).collect();
        // A predicate's result is only compared with zero, so it need not be an integer.
        let integer = self.spec[symbol].result == Sort::Int;
        let result = self.opaque_var(
            circuit,
            Auxiliary::Apply(symbol, arguments.clone()),
            &arguments,
            integer,
        );
        let call = Application { symbol: symbol.index() as u32, arguments, result };
        self.definitions.insert(result, Definition::Application(call));
        Ok(Value::built_on(circuit, &parts.iter().collect::<Vec<_>>(), result.into()))
    }

    /// The product or quotient `id`.
    fn multiply(&mut self, circuit: &mut Circuit, id: TermId, [mut a, mut b]: [Value; 2]) -> Value {
        let quotient = matches!(self.spec[id], Term::Quotient(..));
        if !quotient && a.as_constant().is_some() {
            std::mem::swap(&mut a, &mut b);
        }
        let factor =
            b.as_constant().and_then(|k| if quotient { Rat::ONE.checked_div(&k) } else { Some(k) });
        if let Some(factor) = factor {
            // The cases of a multiple of zero would only split histories, perhaps without end.
            if factor.is_zero() {
                return Affine::from(&factor).into();
            }
            let conditions = Value::built_on(circuit, &[&a, &b], (&factor).into());
            return Value { cases: a.scaled(&factor).cases, ..conditions };
        }
        self.nonlinear = true;
        self.culprit.get_or_insert(Culprit::Nonlinear(id));
        let operands = [self.single(circuit, &mut a), self.single(circuit, &mut b)];
        if !quotient {
            let product = self.product(circuit, operands);
            return Value::built_on(circuit, &[&a, &b], product);
        }
        let result = self.defined_var(circuit, Auxiliary::Quotient(operands.clone()), false);
        let [dividend, divisor] = operands;
        let zero = circuit.relate(divisor.numer.clone(), Relation::Eq);
        let back = self.product(circuit, [result.into(), divisor]);
        let exact = circuit.atom(Constraint::equal(&back, &dividend));
        self.partial(circuit, id, [&a, &b], (zero, exact), result.into())
    }

    /// `div` or `%` by a term: `a = q·b + r` with `0 <= r < |b|`.
    fn divide(&mut self, circuit: &mut Circuit, id: TermId, [mut a, mut b]: [Value; 2]) -> Value {
        let remainder = matches!(self.spec[id], Term::ModBy(..));
        if let Some(divisor) = b.as_constant().filter(|divisor| !divisor.is_zero()) {
            let value = self.euclid(circuit, a, &divisor.numer(), remainder);
            return Value::built_on(circuit, &[&value, &b], value.cases[0].1.clone());
        }
        self.nonlinear = true;
        self.culprit.get_or_insert(Culprit::Nonlinear(id));
        let operands = [self.single(circuit, &mut a), self.single(circuit, &mut b)];
        let quotient = self.defined_var(circuit, Auxiliary::WholeQuotient(operands.clone()), true);
        let result = match remainder {
            true => self.defined_var(circuit, Auxiliary::Remainder(operands.clone()), true),
            false => quotient,
        };
        let [dividend, divisor] = operands;
        let multiple = self.product(circuit, [quotient.into(), divisor.clone()]);
        let minus = |value: &Affine| value.scaled(&-&Rat::ONE);
        let rest = Affine::sum([&dividend, &minus(&multiple)].into_iter());
        let natural = circuit.relate(rest.numer.negated(), Relation::Le);
        let below = [rest.difference(&divisor), rest.difference(&minus(&divisor))];
        let below = below.map(|excess| circuit.relate(excess, Relation::Lt));
        let below = circuit.or(below);
        let is_rest = remainder.then(|| circuit.atom(Constraint::equal(&result.into(), &rest)));
        let exact = circuit.and([natural, below].into_iter().chain(is_rest));
        let zero = circuit.relate(divisor.numer, Relation::Eq);
        self.partial(circuit, id, [&a, &b], (zero, exact), result.into())
    }

    /// The quotient `id`. It has any value where its divisor is `zero`; elsewhere `exact` defines it.
    fn partial(
        &mut self,
        circuit: &mut Circuit,
        id: TermId,
        [dividend, divisor]: [&Value; 2],
        (zero, exact): (Edge, Edge),
        result: Affine,
    ) -> Value {
        let own = Value { cases: Vec::new(), defined: circuit.or([zero, exact]) };
        // An auxiliary variable of the divisor has its meaning only where the divisor is defined.
        let zero = circuit.and([zero, divisor.defined]);
        self.quotient.get_or_insert(id);
        self.divisors.push((self.reading, zero));
        Value::built_on(circuit, &[dividend, divisor, &own], result)
    }

    fn product(&mut self, circuit: &mut Circuit, [a, b]: [Affine; 2]) -> Affine {
        let integer = a.numer.is_integer() && b.numer.is_integer();
        let mut factors = [a.numer, b.numer];
        factors.sort();
        let factors = factors.map(Affine::from);
        let result =
            self.opaque_var(circuit, Auxiliary::Product(factors.clone()), &factors, integer);
        self.definitions.insert(result, Definition::Product(Product { factors, result }));
        Affine { numer: result.into(), denom: &a.denom * &b.denom }
    }
}
