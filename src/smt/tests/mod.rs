//! Seeded random formulas against evaluation at points.

mod differences;
mod products;
mod quotients;
mod symbols;

use fastrand::Rng;

use super::*;
use crate::arith::{
    Constraint, Int, Linear, Model, Polyhedron, Rat, Relation, Route, Var, canonical,
};
use crate::budget::Budget;

fn random_constraint(rng: &mut Rng, vars: &[Var]) -> Result<Constraint, bool> {
    let size = [1, 3, 7][rng.usize(..3)];
    let terms = (0..rng.usize(1..=3))
        .map(|_| (vars[rng.usize(..vars.len())], rng.i64(-size..=size).into()));
    let expr = Linear::new(terms.collect(), rng.i64(-5..=5).into());
    let modulus = Int::from([2, 3, 4, 6, 9, 19][rng.usize(..6)]);
    let relation = match rng.usize(..if vars[0].is_integer() { 9 } else { 7 }) {
        0 => Relation::Eq,
        1 => Relation::Ne,
        2 | 3 => Relation::Lt,
        7 => Relation::Multiple(modulus),
        8 => Relation::NotMultiple(modulus),
        _ => Relation::Le,
    };
    Constraint::new(expr, relation)
}

fn random_formula(rng: &mut Rng, circuit: &mut Circuit, vars: &[Var], depth: usize) -> Edge {
    if depth == 0 {
        return circuit.atom(random_constraint(rng, vars));
    }
    let parts: Vec<_> =
        (0..rng.usize(1..=4)).map(|_| !random_formula(rng, circuit, vars, depth - 1)).collect();
    circuit.and(parts)
}

fn holds(circuit: &Circuit, edge: Edge, model: &Model) -> bool {
    edge.is_negated()
        != match &circuit[edge.node()] {
            Node::Atom(atom) => atom.holds(model),
            Node::And(parts) => parts.iter().all(|part| holds(circuit, *part, model)),
            _ => true,
        }
}

/// Every point with coordinates in `-reach..=reach`.
fn grid(vars: &[Var], reach: i64) -> Vec<Model> {
    vars.iter().fold(vec![Model::default()], |points, var| {
        let extended = |point: &Model, value: i64| {
            let mut point = point.clone();
            point.set(*var, value.into());
            point
        };
        points.iter().flat_map(|p| (-reach..=reach).map(|value| extended(p, value))).collect()
    })
}

fn variables(count: usize, integer: bool) -> Vec<Var> {
    (0..count).map(|index| Var::new(index, integer)).collect()
}

#[test]
fn models_satisfy_and_cores_exclude_every_point() {
    let (mut rng, budget) = (Rng::with_seed(2), Budget::unlimited());
    let mut answers = [0, 0];
    for round in 0..500 {
        let vars = variables(3, round % 3 != 0);
        let points = grid(&vars, 4);
        let mut solver = Solver::new(Circuit::new(3));
        let mut asserted = Vec::new();
        for _ in 0..4 {
            let mut draw = |depth| random_formula(&mut rng, &mut solver.circuit, &vars, depth);
            let (assertion, assumptions) = (!draw(2), [draw(1), draw(2), draw(3), draw(0)]);
            asserted.push(assertion);
            solver.assert(assertion);
            let satisfiable = solver.solve(&assumptions, &budget).unwrap();
            answers[usize::from(satisfiable)] += 1;
            let all = |more: &[Edge], point: &Model| {
                asserted.iter().chain(more).all(|edge| holds(&solver.circuit, *edge, point))
            };
            if satisfiable {
                assert!(all(&assumptions, solver.model()), "round {round}");
                assert!(
                    vars.iter().all(|v| !v.is_integer() || solver.model().get(*v).is_integer())
                );
            } else {
                assert!(solver.core().iter().all(|edge| assumptions.contains(edge)));
                assert!(!points.iter().any(|point| all(solver.core(), point)), "round {round}");
            }
        }
    }
    assert!(answers[0] > 200 && answers[1] > 200, "{answers:?}");
}

/// Values of `var` that meet every cell into which the formula's atoms cut its line.
fn witnesses(circuit: &Circuit, var: Var, point: &Model) -> Vec<Rat> {
    if var.is_integer() {
        return (-900..=900).map(Rat::from).collect();
    }
    let mut roots = vec![Rat::from(-1000), Rat::from(1000)];
    for atom in (0..circuit.len()).filter_map(|at| circuit.constraint(NodeId::new(at).into())) {
        roots.push(atom.expr().without(var).value(point).over(&-&atom.expr().coefficient(var)));
    }
    roots.sort();
    let middles: Vec<_> = roots.windows(2).map(|p| (&p[0] + &p[1]).over(&2.into())).collect();
    [roots, middles].concat()
}

#[test]
fn elimination_agrees_with_a_search_for_a_witness() {
    let (mut rng, budget) = (Rng::with_seed(3), Budget::unlimited());
    for round in 0..300 {
        let vars = variables(3, round % 2 == 0);
        let mut circuit = Circuit::new(3);
        let parts = [1, 1, 2].map(|depth| random_formula(&mut rng, &mut circuit, &vars, depth));
        let body = circuit.and(parts.into_iter().skip(round % 3));
        let result = eliminate(&mut circuit, body, (&vars[..1], &[]), None, &budget).unwrap();
        for mut point in grid(&vars[1..], 2) {
            let claimed = holds(&circuit, result, &point);
            let found = witnesses(&circuit, vars[0], &point).into_iter().any(|value| {
                point.set(vars[0], value);
                holds(&circuit, body, &point)
            });
            assert_eq!(claimed, found, "round {round} at {point:?}");
        }
    }
}

#[test]
fn canonical_form_keeps_the_solutions_and_ignores_the_order() {
    let (mut rng, budget) = (Rng::with_seed(4), Budget::unlimited());
    for round in 0..600 {
        let vars = variables(3, round % 2 == 0);
        let points = grid(&vars, 3);
        let seed = &points[rng.usize(..points.len())];
        let rows = (0..14).filter_map(|_| random_constraint(&mut rng, &vars).ok());
        let mut rows: Vec<_> = rows.filter(|row| row.holds(seed)).collect();
        let tidy = canonical(rows.clone(), &budget).unwrap();
        for point in &points {
            let all = |rows: &[Constraint]| rows.iter().all(|row| row.holds(point));
            assert_eq!(all(&rows), all(&tidy), "{rows:?} became {tidy:?}");
        }
        rng.shuffle(&mut rows);
        if !vars[0].is_integer() {
            assert_eq!(canonical(rows, &budget).unwrap(), tidy);
        }
    }
}

#[test]
fn both_lp_routes_agree_with_the_solver() {
    let (mut rng, budget) = (Rng::with_seed(5), Budget::unlimited());
    let (vars, mut proved) = (variables(3, false), 0);
    for _ in 0..1500 {
        let rows = (0..7).filter_map(|_| random_constraint(&mut rng, &vars).ok());
        let mut rows: Vec<_> = rows.filter(|row| *row.relation() != Relation::Ne).collect();
        let Some(goal) = rows.pop() else { continue };
        let mut solver = Solver::new(Circuit::new(3));
        let all = rows.iter().cloned().chain([goal.negated()]);
        let assumptions: Vec<_> = all.map(|row| solver.circuit.atom(Ok(row))).collect();
        let entailed = !solver.solve(&assumptions, &budget).unwrap();
        proved += usize::from(entailed);
        for route in [Route::Exact, Route::Float] {
            assert_eq!(Polyhedron::new(&rows, route).entails(&goal, &budget), Ok(entailed));
        }
    }
    assert!(proved > 200);
}
