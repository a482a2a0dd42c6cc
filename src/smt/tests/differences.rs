//! The order graph against the simplex.

use fastrand::Rng;

use super::{holds, variables};
use crate::arith::{Constraint, Int, Linear, Model, OrderGraph, Rat, Relation, Var, canonical};
use crate::budget::Budget;
use crate::smt::{Circuit, Edge, Solver};

fn difference(rng: &mut Rng, vars: &[Var]) -> Option<Constraint> {
    let slope = [1, 1, 1, 2, 3][rng.usize(..5)];
    let mut terms = vec![(vars[rng.usize(..vars.len())], Int::from(slope))];
    terms.extend((rng.usize(..5) > 0).then(|| (vars[rng.usize(..vars.len())], Int::from(-slope))));
    let constant = if rng.bool() { 0 } else { rng.i64(-3..=3) };
    let relation = [Relation::Le, Relation::Le, Relation::Lt, Relation::Lt, Relation::Eq];
    let row =
        Constraint::new(Linear::new(terms, constant.into()), relation[rng.usize(..5)].clone());
    row.ok().map(|row| if rng.bool() { row } else { row.negated() })
}

/// Rows that hold at one point. Its values are few, so that many rows are tight.
fn planted_rows(rng: &mut Rng, vars: &[Var], tries: usize) -> Vec<Constraint> {
    let point: Model = vars.iter().map(|var| (*var, Rat::from(rng.i64(0..4)))).collect();
    (0..tries).filter_map(|_| difference(rng, vars)).filter(|row| row.holds(&point)).collect()
}

fn entails<'a>(rows: impl IntoIterator<Item = &'a Constraint>, goal: &Constraint) -> bool {
    let mut solver = Solver::new(Circuit::new(20));
    let all = rows.into_iter().cloned().chain([goal.negated()]);
    let assumptions: Vec<_> = all.map(|row| solver.circuit.atom(Ok(row))).collect();
    !solver.solve(&assumptions, &Budget::unlimited()).unwrap()
}

#[test]
fn a_path_is_found_just_where_the_rows_entail_the_goal() {
    let (mut rng, budget) = (Rng::with_seed(21), Budget::unlimited());
    let (vars, mut paths) = (variables(6, false), 0);
    for _ in 0..200 {
        let mut rows = planted_rows(&mut rng, &vars, 24);
        rows.retain(|row| *row.relation() != Relation::Ne);
        let goals = (0..15).filter_map(|_| difference(&mut rng, &vars));
        let goals: Vec<_> = goals.filter(|goal| !goal.is_equality()).collect();
        let mut graph = OrderGraph::new(&Vec::from_iter(&rows), &budget).unwrap().unwrap();
        let mut found = vec![false; goals.len()];
        let check = |goal: usize, path: &mut dyn Iterator<Item = usize>| {
            found[goal] = true;
            assert!(entails(path.map(|at| &rows[at]), &goals[goal]));
        };
        graph.entail(&Vec::from_iter(&goals), &budget, check).unwrap();
        for (goal, found) in goals.iter().zip(found) {
            assert_eq!(found, entails(&rows, goal), "{rows:?} and {goal:?}");
            paths += usize::from(found);
        }
    }
    assert!(paths > 300, "{paths}");
}

#[test]
fn the_reduction_keeps_the_solutions_and_no_needless_bound() {
    let (mut rng, budget) = (Rng::with_seed(22), Budget::unlimited());
    for round in 0..200 {
        let vars = variables(9, round % 3 == 0);
        let rows = planted_rows(&mut rng, &vars, 60);
        let tidy = canonical(rows.clone(), &budget).unwrap();
        assert!(rows.iter().all(|row| entails(&tidy, row)), "{rows:?} became {tidy:?}");
        let convex = || tidy.iter().filter(|row| *row.relation() != Relation::Ne);
        for bound in tidy.iter().filter(|row| row.is_inequality()) {
            assert!(!entails(convex().filter(|row| *row != bound), bound), "{bound:?} in {tidy:?}");
        }
    }
}

#[test]
fn a_wide_disjunction_holds_just_if_one_of_its_parts_can() {
    let (mut rng, budget) = (Rng::with_seed(23), Budget::unlimited());
    let (vars, mut answers) = (variables(10, false), [0, 0]);
    for round in 0..60 {
        let rows = planted_rows(&mut rng, &vars, 60);
        let candidates = (0..120).filter_map(|_| difference(&mut rng, &vars));
        let (mut parts, possible): (Vec<_>, Vec<_>) =
            candidates.partition(|part| entails(&rows, &part.negated()));
        let planted = possible.into_iter().next().filter(|_| round % 2 == 0);
        parts.extend(planted.clone());
        let mut solver = Solver::new(Circuit::new(10));
        let mut edges = |rows: &[Constraint]| -> Vec<Edge> {
            rows.iter().map(|row| solver.circuit.atom(Ok(row.clone()))).collect()
        };
        let (mut assumptions, parts) = (edges(&rows), edges(&parts));
        assumptions.push(solver.circuit.or(parts));
        let satisfiable = solver.solve(&assumptions, &budget).unwrap();
        assert_eq!(satisfiable, planted.is_some(), "round {round}");
        answers[usize::from(satisfiable)] += 1;
        if satisfiable {
            assert!(assumptions.iter().all(|edge| holds(&solver.circuit, *edge, solver.model())));
        } else {
            let core = solver.core().to_vec();
            assert!(!solver.solve(&core, &budget).unwrap(), "round {round}");
        }
    }
    assert!(answers.iter().all(|count| *count >= 25), "{answers:?}");
}
