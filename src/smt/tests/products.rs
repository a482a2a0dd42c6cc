//! Incremental linearisation on planted points, and against every point of a box.

use fastrand::Rng;

use super::{grid, holds, variables};
use crate::arith::{Affine, Linear, Model, Rat, Relation, Var};
use crate::budget::Budget;
use crate::smt::{Circuit, Edge, Product, Solver};

/// The first three variables are free. Each later one is a product of terms in earlier ones.
fn products(rng: &mut Rng, vars: &[Var]) -> Vec<Product> {
    let product = |at: usize| {
        let mut factor = || {
            let reach = if rng.usize(..4) == 0 { at } else { 3 };
            let mut terms = vec![(vars[rng.usize(..reach)], 1.into())];
            terms.extend((rng.usize(..4) == 0).then(|| (vars[rng.usize(..3)], (-2).into())));
            Affine::from(Linear::new(terms, i64::from(rng.usize(..4) == 0).into()))
        };
        Product { factors: [factor(), factor()], result: vars[at] }
    };
    (3..vars.len()).map(product).collect()
}

fn multiplied(mut point: Model, products: &[Product]) -> Model {
    for Product { factors: [x, y], result } in products {
        point.set(*result, &x.value(&point) * &y.value(&point));
    }
    point
}

/// An atom that `point` meets, or just misses.
fn atom_near(rng: &mut Rng, circuit: &mut Circuit, vars: &[Var], point: &Model) -> Edge {
    let terms =
        (0..rng.usize(1..=2)).map(|_| (vars[rng.usize(..vars.len())], rng.i64(-2..=2).into()));
    let form = Affine::from(Linear::new(terms.collect(), 0.into()));
    let near = &form.value(point) + &rng.i64(-1..=1).into();
    let relation = [Relation::Eq, Relation::Le, Relation::Lt][rng.usize(..3)].clone();
    circuit.relate(form.difference(&(&near).into()), relation)
}

#[test]
fn a_planted_point_is_never_refuted_and_mostly_matched() {
    let (mut rng, budget) = (Rng::with_seed(41), Budget::unlimited());
    let mut matched = 0;
    for round in 0..300 {
        let vars = variables(6, round % 2 == 0);
        let mut solver = Solver::new(Circuit::new(vars.len()));
        solver.products = products(&mut rng, &vars);
        let denom = if vars[0].is_integer() { 1 } else { rng.i64(1..=3) };
        let free = vars[..3].iter().map(|v| (*v, Rat::new(&rng.i64(-9..=9).into(), &denom.into())));
        let planted = multiplied(free.collect(), &solver.products);
        let mut literals = Vec::new();
        for _ in 0..5 {
            let edge = atom_near(&mut rng, &mut solver.circuit, &vars, &planted);
            literals.push(edge.signed(holds(&solver.circuit, edge, &planted)));
        }
        assert!(solver.solve(&literals, &budget).unwrap(), "round {round}");
        assert!(literals.iter().all(|edge| holds(&solver.circuit, *edge, solver.model())));
        matched += usize::from(!solver.breaks_a_product());
        // The lemmas have stayed, and must all hold at the planted point.
        let pin = |var: &Var| Affine::from(*var).difference(&planted.get(*var).into());
        let pins: Vec<_> =
            vars.iter().map(|v| solver.circuit.relate(pin(v), Relation::Eq)).collect();
        assert!(solver.solve(&pins, &budget).unwrap(), "round {round}");
    }
    assert!(matched >= 280, "{matched}");
}

#[test]
fn integers_in_a_box_are_decided() {
    let (mut rng, budget) = (Rng::with_seed(42), Budget::unlimited());
    let (vars, mut answers) = (variables(6, true), [0, 0]);
    let corners = grid(&vars[..3], 3);
    for round in 0..200 {
        let mut solver = Solver::new(Circuit::new(vars.len()));
        solver.products = products(&mut rng, &vars);
        solver.effort.patience = u64::MAX;
        let points: Vec<_> =
            corners.iter().map(|p| multiplied(p.clone(), &solver.products)).collect();
        let mut literals = Vec::new();
        for _ in 0..3 {
            let point = &points[rng.usize(..points.len())];
            literals.push(atom_near(&mut rng, &mut solver.circuit, &vars, point));
        }
        for side in vars[..3].iter().flat_map(|v| [Linear::from(*v), Linear::from(*v).negated()]) {
            literals.push(solver.circuit.relate(side.offset(&(-3).into()), Relation::Le));
        }
        let meets = |point| literals.iter().all(|edge| holds(&solver.circuit, *edge, point));
        let expected = points.iter().any(meets);
        assert_eq!(solver.solve(&literals, &budget).unwrap(), expected, "round {round}");
        assert!(!expected || !solver.breaks_a_product(), "round {round}");
        answers[usize::from(expected)] += 1;
    }
    assert!(answers.iter().all(|count| *count > 40), "{answers:?}");
}
