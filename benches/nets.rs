//! Reading and analysing sound nets of growing size, through the library.
#![allow(clippy::unwrap_used, missing_docs)]

use criterion::{BenchmarkId, Criterion, criterion_group, criterion_main};
use secateur::{Options, Source, Specification};

/// `checks` tasks, each of which writes a score and is redone until that passes. They run side by
/// side, which gives 3 to that power markings, or else one after another.
fn net(checks: usize, is_parallel: bool) -> Source {
    let arc = |from: &str, to: &str| format!("<arc source='{from}' target='{to}'/>");
    let mut body = "<place id='i' initialMarking='1'/><place id='o' finalMarking='1'/>\
        <transition id='open'/><transition id='close'/>"
        .to_owned();
    body += &(arc("i", "open") + &arc("close", "o"));
    for at in 0..checks {
        let [due, scored, passed] = ["due", "scored", "passed"].map(|place| format!("{place}{at}"));
        body += &format!("<variables><variable type='Real' name='x{at}'/></variables>");
        body.extend([&due, &scored, &passed].map(|place| format!("<place id='{place}'/>")));
        let onward =
            if is_parallel || at + 1 == checks { passed.clone() } else { format!("due{}", at + 1) };
        for (name, guard, from, to) in [
            ("score", "_w >= 0", &due, &scored),
            ("redo", "_r &lt; 5", &scored, &due),
            ("pass", "_r >= 5", &scored, &onward),
        ] {
            let id = format!("{name}{at}");
            body += &format!("<transition id='{id}' guard='x{at}{guard}'/>");
            body += &(arc(from, &id) + &arc(&id, to));
        }
        body.extend((is_parallel || at == 0).then(|| arc("open", &due)));
        body.extend((onward == passed).then(|| arc(&passed, "close")));
    }
    Source::new("checks.pnmlx", &format!("<pnml><net><page>{body}</page></net></pnml>"))
}

fn nets(criterion: &mut Criterion) {
    for (family, is_parallel, sizes) in
        [("sequence", false, [10, 30, 100]), ("parallel", true, [2, 4, 6])]
    {
        let mut group = criterion.benchmark_group(family);
        group.sample_size(10);
        for size in sizes {
            let source = net(size, is_parallel);
            let read = || Specification::read(source.clone(), None).unwrap();
            group.bench_function(BenchmarkId::new("read", size), |bencher| bencher.iter(read));
            let net = read();
            group.bench_function(BenchmarkId::new("analyse", size), |bencher| {
                bencher.iter(|| {
                    assert_eq!(net.analyse(&Options::default()).unwrap().sound, Some(true))
                });
            });
        }
    }
}

criterion_group!(benches, nets);
criterion_main!(benches);
