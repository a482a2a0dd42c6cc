//! The two LP routes as the problem grows. `--lp auto` changes route where they cross.
//!
//! Entailment is not in the public interface, so its modules are compiled in here.
#![allow(clippy::unwrap_used, missing_docs)]

#[allow(dead_code, unused_imports)]
#[path = "../src/arith/mod.rs"]
mod arith;
#[allow(dead_code)]
#[path = "../src/budget.rs"]
mod budget;
#[path = "../src/ids.rs"]
mod ids;

use arith::{Constraint, Linear, Polyhedron, Relation, Route, Var};
use budget::{Budget, Limits};
use criterion::{BenchmarkId, Criterion, criterion_group, criterion_main};
use fastrand::Rng;

/// `2n` random rows of `width` terms on `n` variables. The goals are eight sums of three rows,
/// which are entailed, as most are that pass PRUNE's sample point, and one new row.
fn problem(n: usize, width: usize) -> (Vec<Constraint>, Vec<Constraint>) {
    let mut rng = Rng::with_seed(n as u64);
    let mut row = || {
        let vars = rng.choose_multiple(0..n, width).into_iter();
        let terms =
            vars.map(|at| (Var::new(at, false), (rng.i64(1..10) * [1, -1][rng.usize(..2)]).into()));
        Linear::new(terms.collect(), rng.i64(-99..0).into())
    };
    let rows: Vec<_> = (0..2 * n).map(|_| row()).collect();
    let add = |sum: Linear, at: usize| sum.minus(&rows[at % rows.len()].negated());
    let goals =
        (0..8).map(|at| [at, 3 * at + 1, 5 * at + 2].into_iter().fold(Linear::default(), add));
    let goals: Vec<_> = goals.chain([row()]).collect();
    let at_most_zero =
        |all: Vec<_>| all.into_iter().flat_map(|e| Constraint::new(e, Relation::Le)).collect();
    (at_most_zero(rows), at_most_zero(goals))
}

fn entail(criterion: &mut Criterion) {
    let budget = Budget::new(Limits::default());
    for (name, width, sizes) in
        [("sparse", 2, [4, 16, 64, 256, 512]), ("dense", usize::MAX, [4, 8, 12, 16, 32])]
    {
        let mut group = criterion.benchmark_group(name);
        group.sample_size(10);
        for n in sizes {
            let (rows, goals) = problem(n, width.min(n));
            for route in [Route::Exact, Route::Float] {
                group.bench_function(BenchmarkId::new(format!("{route:?}"), n), |bencher| {
                    bencher.iter(|| {
                        Polyhedron::new(&rows, route).entails_all(&goals, &budget).unwrap()
                    });
                });
            }
        }
    }
}

criterion_group!(benches, entail);
criterion_main!(benches);
