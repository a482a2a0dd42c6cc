//! A product of two linear terms, and the linear facts that bound it.

use crate::arith::{Affine, Constraint, Int, Linear, Model, Rat, Relation, Var};

/// `result = factors[0] · factors[1]`
#[derive(Clone, Debug)]
pub(crate) struct Product {
    pub(crate) factors: [Affine; 2],
    pub(crate) result: Var,
}

impl Product {
    /// The product of the factors' values.
    pub(super) fn value(&self, model: &Model) -> Rat {
        &self.factors[0].value(model) * &self.factors[1].value(model)
    }

    pub(crate) fn holds(&self, model: &Model) -> bool {
        *model.get(self.result) == self.value(model)
    }

    pub(super) fn is_square(&self) -> bool {
        self.factors[0] == self.factors[1]
    }

    pub(in crate::smt) fn operands(&self) -> impl Iterator<Item = Var> + '_ {
        self.factors.iter().flat_map(|factor| factor.numer.vars())
    }

    /// That one factor has its value in `model`, and what the result then is.
    pub(crate) fn fixing(&self, factor: usize, model: &Model) -> [Result<Constraint, bool>; 2] {
        self.fixing_at(factor, &self.factors[factor].value(model))
    }

    pub(super) fn fixing_at(&self, factor: usize, value: &Rat) -> [Result<Constraint, bool>; 2] {
        [
            Constraint::equal(&self.factors[factor], &value.into()),
            Constraint::equal(&self.result.into(), &self.factors[1 - factor].scaled(value)),
        ]
    }

    /// For `p = x·y` and the point `(a, b)`: positive multiples of `x - a`, of `y - b`, and of the
    /// height above the tangent plane, `p - b·x - a·y + a·b`. The height equals `(x - a)·(y - b)`,
    /// so its sign is the product of the other two.
    pub(super) fn tangent(&self, [a, b]: [&Rat; 2]) -> [Linear; 3] {
        let [x, y] = &self.factors;
        let plane = [x.scaled(b), y.scaled(a), (&-&(a * b)).into()];
        let height = Affine::from(self.result).difference(&Affine::sum(plane.iter()));
        [x.difference(&a.into()), y.difference(&b.into()), height]
    }

    /// Rows that hold at `model` and stand in for the product in a conjunction: the signs that the
    /// factors and the result have, and the tangent planes at the bounds that `rows` put on the
    /// factors (McCormick's envelope).
    pub(crate) fn envelope(&self, rows: &[Constraint], model: &Model) -> Vec<Constraint> {
        let mut envelope = Vec::new();
        let signs = self.tangent([&Rat::ZERO; 2]);
        if is_consistent(&signs, model) {
            envelope.extend(signs.iter().filter_map(|expr| sign_row(expr, model).ok()));
        }
        let [xs, ys] = self.factors.each_ref().map(|factor| bounds_in(rows, factor));
        for (a, b) in xs.iter().flat_map(|a| ys.iter().map(move |b| (a, b))) {
            let [.., height] = self.tangent([&a.0, &b.0]);
            let excess = if a.1 == b.1 { height.negated() } else { height };
            let row = Constraint::new(excess, Relation::Le);
            envelope.extend(row.ok().filter(|row| row.holds(model)));
        }
        envelope
    }
}

/// -1, 0 or 1.
pub(super) fn sign(value: &Rat) -> i64 {
    value.cmp(&Rat::ZERO) as i64
}

/// Whether the three parts of a [`Product::tangent`] have the signs that they must.
pub(super) fn is_consistent(tangent: &[Linear; 3], model: &Model) -> bool {
    let [x, y, height] = tangent.each_ref().map(|expr| sign(&expr.value(model)));
    x * y == height
}

/// Whether a number has few enough digits to be the point of a tangent plane. Each plane multiplies
/// two such numbers and moves the next model, so without a limit their length can double in every
/// round.
pub(super) fn is_short(value: &Rat) -> bool {
    value.numer().to_i64().is_some() && value.denom().to_i64().is_some()
}

fn sign_row(expr: &Linear, model: &Model) -> Result<Constraint, bool> {
    match sign(&expr.value(model)) {
        0 => Constraint::new(expr.clone(), Relation::Eq),
        1 => Constraint::new(expr.negated(), Relation::Lt),
        _ => Constraint::new(expr.clone(), Relation::Lt),
    }
}

/// The tightest constants that single rows put below and above `factor`, each with whether it is
/// the one above.
pub(super) fn bounds_in(rows: &[Constraint], factor: &Affine) -> Vec<(Rat, bool)> {
    let Some((lead, slope)) = factor.numer.terms.first() else { return Vec::new() };
    let (mut below, mut above) = (Vec::new(), Vec::new());
    for row in rows.iter().filter(|row| row.is_inequality() && row.expr().mentions(*lead)) {
        // Where the row is tight, its leading variable has this value.
        let edge = Affine::solve(row.expr(), *lead);
        let bound = factor.substitute(|var| (var == *lead).then_some(&edge)).as_constant();
        let is_upper = row.expr().coefficient(*lead).is_positive() == slope.is_positive();
        if is_upper { &mut above } else { &mut below }.extend(bound.filter(is_short));
    }
    let below = below.into_iter().max().map(|bound| (bound, false));
    below.into_iter().chain(above.into_iter().min().map(|bound| (bound, true))).collect()
}

/// The convergents of a number's continued fraction: ever closer, from below and above in turn,
/// and each the simplest fraction that is so close. The last is the number itself.
pub(super) fn convergents(value: &Rat) -> impl Iterator<Item = Rat> {
    let mut rest = Some(value.clone());
    let (mut older, mut last) = ((Int::ZERO, Int::ONE), (Int::ONE, Int::ZERO));
    std::iter::from_fn(move || {
        let number = rest.take()?;
        let whole = number.floor();
        rest = Rat::ONE.checked_div(&(&number - &whole.clone().into()));
        let next = (&(&whole * &last.0) + &older.0, &(&whole * &last.1) + &older.1);
        older = std::mem::replace(&mut last, next);
        Some(Rat::new(&last.0, &last.1))
    })
}
