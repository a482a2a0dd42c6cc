//! Fourier–Motzkin and Cooper on seeded random conjunctions.
#![allow(clippy::unwrap_used, missing_docs)]

use criterion::{BenchmarkId, Criterion, criterion_group, criterion_main};
use fastrand::Rng;
use secateur::{Elimination, Options, Sort, Specification};

/// `∃ u0 … . rows`, each row on two bound variables and a free one. Zero is a solution.
fn conjunction(sort: &str, bound: usize, row: impl Fn(&mut Rng, [String; 3]) -> String) -> String {
    let mut rng = Rng::with_seed(bound as u64);
    let rows = (0..3 * bound).map(|at| {
        let (u, v) = (at % bound, (at + rng.usize(1..=2)) % bound);
        let names = [format!("u{u}"), format!("u{v}"), format!("x{}", rng.usize(..3))];
        row(&mut rng, names)
    });
    let binders: Vec<_> = (0..bound).map(|at| format!("u{at} : {sort}")).collect();
    format!("exists {} . ({})", binders.join(", "), rows.collect::<Vec<_>>().join(" & "))
}

fn inequality(rng: &mut Rng, [u, v, x]: [String; 3]) -> String {
    format!(
        "{} * {u} - {} * {v} <= {} * {x} + {}",
        rng.i32(1..4),
        rng.i32(1..4),
        rng.i32(-1..=1),
        rng.i32(1..9)
    )
}

fn difference(rng: &mut Rng, [u, v, x]: [String; 3]) -> String {
    format!("{u} - {v} <= {x} + {}", rng.i32(0..9))
}

fn congruence(rng: &mut Rng, [u, v, x]: [String; 3]) -> String {
    format!("({u} + {} * {v} - {x}) % {} = 0", rng.i32(1..9), rng.i32(2..30))
}

fn eliminate(criterion: &mut Criterion) {
    type Row = fn(&mut Rng, [String; 3]) -> String;
    let families: [(_, _, Row); 3] = [
        ("fourier-motzkin", Sort::Real, inequality),
        ("cooper-bounds", Sort::Int, difference),
        ("cooper-congruences", Sort::Int, congruence),
    ];
    for (name, sort, row) in families {
        let mut group = criterion.benchmark_group(name);
        group.sample_size(10);
        for bound in [3, 4, 6] {
            let text = conjunction(if sort == Sort::Int { "Int" } else { "Real" }, bound, row);
            let formula = Specification::parse(&text, Some(sort)).unwrap();
            group.bench_function(BenchmarkId::from_parameter(bound), |bencher| {
                bencher.iter(|| {
                    let result = formula.eliminate(&Options::default()).unwrap();
                    assert!(!matches!(result, Elimination::Unknown(_)));
                });
            });
        }
    }
}

criterion_group!(benches, eliminate);
criterion_main!(benches);
