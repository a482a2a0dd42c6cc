//! Congruence closure against Ackermann's reduction, with every instance asserted at the start.

use fastrand::Rng;

use super::{holds, variables};
use crate::arith::{Affine, Constraint, Linear, Relation, Var};
use crate::budget::Budget;
use crate::smt::{Application, Circuit, Edge, Solver};

/// The first three variables are free. Each later one is a symbol applied to earlier ones.
fn applications(rng: &mut Rng, vars: &[Var]) -> Vec<Application> {
    let call = |at: usize| {
        let symbol = rng.u32(..3);
        let argument = |_| {
            let offset = i64::from(rng.usize(..8) == 0);
            Linear::from(vars[rng.usize(..at)]).offset(&offset.into()).into()
        };
        let arguments = (0..=symbol / 2).map(argument).collect();
        Application { symbol, arguments, result: vars[at] }
    };
    (3..vars.len()).map(call).collect()
}

fn literal(rng: &mut Rng, circuit: &mut Circuit, vars: &[Var]) -> Edge {
    let [x, y] = [0; 2].map(|_| Linear::from(vars[rng.usize(..vars.len())]));
    match rng.usize(..10) {
        0 => circuit.relate(x.minus(&y), Relation::Le),
        1 => circuit.relate(x.offset(&rng.i64(-2..=0).into()), Relation::Eq).signed(rng.bool()),
        kind => circuit.relate(x.minus(&y), Relation::Eq).signed(kind < 7),
    }
}

fn congruence(circuit: &mut Circuit, a: &Application, b: &Application) -> Edge {
    let mut equal = |a: &Affine, b: &Affine| circuit.atom(Constraint::equal(a, b));
    let mut parts = vec![equal(&a.result.into(), &b.result.into())];
    parts.extend(a.arguments.iter().zip(&b.arguments).map(|(a, b)| !equal(a, b)));
    circuit.or(parts)
}

#[test]
fn the_closure_agrees_with_all_of_ackermanns_axioms() {
    let (mut rng, budget) = (Rng::with_seed(31), Budget::unlimited());
    let mut answers = [0, 0];
    for round in 0..400 {
        let vars = variables(11, round % 2 == 0);
        let calls = applications(&mut rng, &vars);
        let mut circuit = Circuit::new(vars.len());
        let literals: Vec<_> = (0..20).map(|_| literal(&mut rng, &mut circuit, &vars)).collect();
        let pairs = calls.iter().flat_map(|a| calls.iter().map(move |b| (a, b)));
        let pairs = pairs.filter(|(a, b)| a.symbol == b.symbol);
        let axioms: Vec<_> = pairs.map(|(a, b)| congruence(&mut circuit, a, b)).collect();
        let circuit = circuit.into();
        let [mut lazy, mut eager] = [0; 2].map(|_| Solver::new(Circuit::extending(&circuit)));
        lazy.applications = calls;
        axioms.iter().for_each(|axiom| eager.assert(*axiom));
        for query in literals.chunks(10) {
            let satisfiable = lazy.solve(query, &budget).unwrap();
            assert_eq!(satisfiable, eager.solve(query, &budget).unwrap(), "round {round}");
            let is_met = |edge: &Edge| holds(&circuit, *edge, lazy.model());
            assert!(!satisfiable || query.iter().chain(&axioms).all(is_met), "round {round}");
            answers[usize::from(satisfiable)] += 1;
        }
    }
    assert!(answers.iter().all(|count| *count > 100), "{answers:?}");
}

#[test]
fn free_arguments_are_told_apart_without_a_lemma() {
    let vars = variables(201, true);
    let mut solver = Solver::new(Circuit::new(vars.len()));
    let link =
        |pair: &[Var]| Application { symbol: 0, arguments: vec![pair[0].into()], result: pair[1] };
    solver.applications = vars.windows(2).map(link).collect();
    let ends = solver.circuit.atom(Constraint::equal(&vars[199].into(), &vars[200].into()));
    assert!(solver.solve(&[!ends], &Budget::unlimited()).unwrap());
    // The one lemma splits the disequality.
    assert_eq!(solver.lemmas.len(), 1);
}
