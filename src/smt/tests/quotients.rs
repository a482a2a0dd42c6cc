//! Elimination with quotients, and integers among reals, against a search for a witness.

use fastrand::Rng;

use super::{grid, holds, variables};
use crate::arith::{Constraint, Int, Linear, Model, Rat, Relation, Var};
use crate::budget::Budget;
use crate::smt::{Circuit, Edge, Solver, eliminate_with_quotients};

/// An atom on one bound variable or more, with coefficients up to `size`.
fn atom(rng: &mut Rng, circuit: &mut Circuit, [bound, free]: [&[Var]; 2], size: i64) -> Edge {
    let mut terms = vec![(free[rng.usize(..free.len())], rng.i64(-3..=3).into())];
    for _ in 0..rng.usize(1..=bound.len()) {
        terms.push((bound[rng.usize(..bound.len())], rng.i64(-size..=size).into()));
    }
    let expr = Linear::new(terms, rng.i64(-size..=size).into());
    let modulus = Int::from([3, 11, 19, 25][rng.usize(..4)]);
    let relation = match rng.usize(..if expr.is_integer() { 10 } else { 8 }) {
        0 => Relation::Eq,
        1 => Relation::Ne,
        2 | 3 => Relation::Lt,
        8 => Relation::Multiple(modulus),
        9 => Relation::NotMultiple(modulus),
        _ => Relation::Le,
    };
    circuit.relate(expr, relation)
}

/// Clauses of such atoms, with each bound variable kept within `-reach..=reach`.
fn boxed(rng: &mut Rng, circuit: &mut Circuit, vars: [&[Var]; 2], size: i64, reach: i64) -> Edge {
    let mut parts = Vec::new();
    for _ in 0..3 {
        let clause: Vec<_> =
            (0..rng.usize(1..=2)).map(|_| atom(rng, circuit, vars, size)).collect();
        parts.push(circuit.or(clause));
    }
    for side in vars[0].iter().flat_map(|var| [Linear::from(*var), Linear::from(*var).negated()]) {
        parts.push(circuit.atom(Constraint::new(side.offset(&Int::from(-reach)), Relation::Le)));
    }
    circuit.and(parts)
}

fn random_point(rng: &mut Rng, free: &[Var], reach: i64) -> Model {
    let mut value = |var: Var| {
        let denom = if var.is_integer() { 1 } else { rng.i64(1..=3) };
        Rat::new(&rng.i64(-reach..=reach).into(), &denom.into())
    };
    free.iter().map(|var| (*var, value(*var))).collect()
}

fn has_witness(circuit: &Circuit, body: Edge, witnesses: &[Model], point: &Model) -> bool {
    let mut point = point.clone();
    witnesses.iter().any(|witness| {
        witness.iter().for_each(|(var, value)| point.set(var, value.clone()));
        holds(circuit, body, &point)
    })
}

#[test]
fn elimination_with_quotients_agrees_with_a_search_for_a_witness() {
    let (mut rng, budget) = (Rng::with_seed(11), Budget::unlimited());
    let (mut with_quotients, mut unfinished, mut truths) = (0, 0, [0, 0]);
    for round in 0..240 {
        let (count, size, reach) = if round % 3 == 0 { (2, 12, 4) } else { (1, 60, 30) };
        let bound = variables(count, true);
        let free = [Var::new(2, true), Var::new(3, round % 2 == 0)];
        let mut circuit = Circuit::new(4);
        let body = boxed(&mut rng, &mut circuit, [&bound, &free], size, reach);
        let eliminate =
            || eliminate_with_quotients(&mut circuit, body, (&bound, &[]), None, &budget);
        // Two bound variables under several congruences can have thousands of cases.
        let Some((result, quotients)) = budget.within(2_000_000, eliminate).unwrap() else {
            unfinished += 1;
            continue;
        };
        with_quotients += usize::from(!quotients.is_empty());
        let witnesses = grid(&bound, reach);
        for _ in 0..30 {
            let mut point = random_point(&mut rng, &free, 2 * size);
            let found = has_witness(&circuit, body, &witnesses, &point);
            for quotient in &quotients {
                point.set(quotient.var, quotient.ratio.value(&point).floor().into());
            }
            assert_eq!(holds(&circuit, result, &point), found, "round {round} at {point:?}");
            truths[usize::from(found)] += 1;
        }
    }
    assert!(unfinished <= 8, "{unfinished}");
    assert!(with_quotients > 80 && truths.iter().all(|n| *n > 1000), "{with_quotients} {truths:?}");
}

#[test]
fn cases_without_quotients_are_right_for_integers_among_reals() {
    let (mut rng, budget) = (Rng::with_seed(12), Budget::unlimited());
    let (bound, free) = (variables(2, true), [Var::new(2, false), Var::new(3, false)]);
    let witnesses = grid(&bound, 3);
    for round in 0..80 {
        let mut circuit = Circuit::new(4);
        let body = boxed(&mut rng, &mut circuit, [&bound, &free], 3, 3);
        let result =
            crate::smt::eliminate(&mut circuit, body, (&bound, &[]), None, &budget).unwrap();
        for _ in 0..30 {
            let point = random_point(&mut rng, &free, 6);
            let found = has_witness(&circuit, body, &witnesses, &point);
            assert_eq!(holds(&circuit, result, &point), found, "round {round} at {point:?}");
        }
    }
}

#[test]
fn the_solver_finds_planted_points_of_both_sorts() {
    let (mut rng, budget) = (Rng::with_seed(13), Budget::unlimited());
    let (integers, reals) = (variables(3, true), [Var::new(3, false), Var::new(4, false)]);
    for round in 0..300 {
        let planted = random_point(&mut rng, &[&integers[..], &reals].concat(), 40);
        let mut solver = Solver::new(Circuit::new(5));
        let mut parts = Vec::new();
        for _ in 0..7 {
            let edge = atom(&mut rng, &mut solver.circuit, [&integers, &reals], 9);
            parts.push(edge.signed(holds(&solver.circuit, edge, &planted)));
        }
        assert!(solver.solve(&parts, &budget).unwrap(), "round {round}");
        assert!(parts.iter().all(|part| holds(&solver.circuit, *part, solver.model())));
        assert!(integers.iter().all(|var| solver.model().get(*var).is_integer()));
    }
}
