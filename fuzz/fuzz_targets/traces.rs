//! Any bytes are refused with a short message, or give a trace that survives being written as CSV.
#![no_main]

use std::sync::LazyLock;

use libfuzzer_sys::fuzz_target;
use secateur::{Sort, Specification, Trace};
use secateur_fuzz::{agree, holds};

static SPECIFICATIONS: LazyLock<[Specification; 4]> = LazyLock::new(|| {
    [
        "G(p -> X !p)",
        "y : Real; G(wnext(x) % 3 != x) & (p U y > 0.5) & F(1 / y < 2)",
        "G(f(x) >= x | q(x, wprev(x))) & exists u : Int . f(u) = x",
        "{a; b} < {=A} & F {=a} & G({é} | {\"})",
    ]
    .map(|text| Specification::parse(text, Some(Sort::Int)).unwrap())
});

fn assert_same(a: &Trace, b: &Trace) {
    assert_eq!(a.size(), b.size());
    for instant in 0..a.size() {
        assert!(a.variables().all(|(name, _)| a.value(name, instant) == b.value(name, instant)));
        assert!(a.functions(instant).eq(b.functions(instant)));
    }
}

fuzz_target!(|bytes: &[u8]| {
    let specification = &SPECIFICATIONS[bytes.len() % SPECIFICATIONS.len()];
    match specification.read_trace("input", bytes) {
        Err(error) => {
            let message = error.to_string();
            assert!(message.len() < 10_000 && !message.contains('\u{1b}'), "{message}");
        }
        Ok(trace) => {
            let mut csv = Vec::new();
            trace.write_csv(&mut csv).unwrap();
            trace.write_table(std::io::sink()).unwrap();
            let again = specification.read_trace("written", &csv[..]).unwrap();
            assert_same(&trace, &again);
            let text = String::from_utf8(csv).unwrap();
            agree(holds(specification, &trace), holds(specification, &again), &text);
        }
    }
});
