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

/// `2n` random rows of `width` terms on `n` variables, with coefficients up to `most`. The goals are
/// eight sums of three rows, which are entailed, as most are that pass PRUNE's sample point, and
/// one new row.
fn problem(rng: &mut Rng, n: usize, width: usize, most: i64) -> (Vec<Constraint>, Vec<Constraint>) {
    let mut row = || {
        let mut vars = rng.choose_multiple(0..n, width);
        rng.shuffle(&mut vars);
        let signed = vars.into_iter().zip([1, -1].into_iter().cycle());
        let terms =
            signed.map(|(at, sign)| (Var::new(at, false), (sign * rng.i64(1..=most)).into()));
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
    let families = [
        ("differences", 2, 1, [4, 16, 64, 128]),
        ("sparse", 3, 3, [8, 16, 32, 48]),
        ("dense", usize::MAX, 9, [4, 8, 10, 16]),
    ];
    for (name, width, most, sizes) in families {
        let mut group = criterion.benchmark_group(name);
        group.sample_size(10);
        for n in sizes {
            let mut rng = Rng::with_seed(n as u64);
            let problems: Vec<_> =
                (0..10).map(|_| problem(&mut rng, n, width.min(n), most)).collect();
            for route in [Route::Exact, Route::Float] {
                let solve = |(rows, goals): &&(Vec<_>, Vec<_>)| {
                    Polyhedron::new(rows, route).entails_all(goals, &budget).unwrap()
                };
                group.bench_function(BenchmarkId::new(format!("{route:?}"), n), |bencher| {
                    bencher.iter(|| problems.iter().filter(solve).count());
                });
            }
        }
    }
}

criterion_group!(benches, entail);
criterion_main!(benches);
