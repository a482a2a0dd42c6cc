//! Whole solves through the library, without reading or process start-up.
#![allow(clippy::unwrap_used, missing_docs)]

mod families;

use criterion::{BenchmarkId, Criterion, criterion_group, criterion_main};
use secateur::{Options, Sort, Specification, Verdict};

fn solve(criterion: &mut Criterion) {
    for family in &families::FAMILIES {
        let mut group = criterion.benchmark_group(family.name);
        group.sample_size(10);
        for size in family.sizes {
            let sort = if family.domain == "Int" { Sort::Int } else { Sort::Real };
            let specification = Specification::parse(&(family.text)(*size), Some(sort)).unwrap();
            group.bench_function(BenchmarkId::from_parameter(size), |bencher| {
                bencher.iter(|| match specification.solve(&Options::default()).unwrap().verdict {
                    Verdict::Sat(_) => assert!(family.satisfiable),
                    other => assert!(matches!(other, Verdict::Unsat) && !family.satisfiable),
                });
            });
        }
    }
}

criterion_group!(benches, solve);
criterion_main!(benches);
